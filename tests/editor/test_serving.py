"""`loadpath edit` as a whole: its guards, and its page in a browser. The tests share one server and one page."""

import http.client
import json
import socket
import tomllib
import zipfile
from urllib.parse import parse_qs, urlsplit

import psutil
import pytest
from editor_page import editor_page, served

from loadpath.cli.main import main
from loadpath.editor.describing import choices_data
from loadpath.editor.document import EditedDocument
from loadpath.editor.study_file import StudyFile

pytestmark = pytest.mark.slow

BRACKET = choices_data()["templates"]["wall-bracket"].replace("[limits]", "[limits]\nrigid_joints = true")
SCRIPT = """import loadpath

def build(p):
    design = loadpath.Design("bar")
    bar = design.member("bar", "FLAT 40x20", "S235", start=(0, 0, 0), end=(p.reach, 0, 0))
    design.fix(bar.start)
    return design
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("above") / "workspace"
    folder.mkdir()
    return folder / "desk.toml"


@pytest.fixture(scope="module")
def address(study):
    with served(study) as (printed, _):
        yield printed


@pytest.fixture(scope="module")
def opened(address):
    with editor_page(address) as editor:
        yield editor


@pytest.fixture
def editor(opened):
    yield opened
    assert (opened.errors, opened.strays) == ([], [])


def ask(address, path, body=None, **headers):
    """The status and the content. TOKEN in the path stands for the right one."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port)
    path = path.replace("TOKEN", parse_qs(parts.query)["token"][0])
    connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
    response = connection.getresponse()
    content = response.read()
    connection.close()
    return response.status, content.decode()


def begin_with(editor, address, text):
    """With this text saved, the tool that selects, and nothing selected."""
    with editor.changing():
        ask(address, "/TOKEN/do/start", {"text": text})
    if editor.page.is_enabled("#save"):
        editor.press("Save")
    editor.press("Design", "#tabs")
    for _ in range(3):
        editor.page.keyboard.press("Escape")


def test_a_table_goes_from_a_blank_page_to_a_downloaded_package(editor, address, study):
    page = editor.page
    ask(address, "/TOKEN/do/start", {"text": ""})
    with editor.changing():
        page.get_by_role("button", name="Blank frame").click()
    page.wait_for_selector("[name=dimension]")
    editor.click_at(0, 0, 0)
    editor.point_at(0, 0, 400)
    with editor.changing():
        editor.enter("750")
    with editor.changing():
        editor.enter("x 1.2 m")
    with editor.changing():
        editor.click_at(1200, 0, 0)
    page.keyboard.press("Escape")
    editor.press("Mirror")
    page.select_option("dialog [name=axis]", label="Y")
    page.fill("dialog [name=at]", "300")
    with editor.changing():
        editor.press("Mirror", "dialog")
    for x in (0, 1200):
        editor.click_at(x, 0, 750)
        with editor.changing():
            editor.click_at(x, 600, 750)
    assert editor.checked() == "Not ready to check"

    editor.press("2. Support")
    with editor.changing():
        editor.press("Support all the feet")
    for step in ("3. Load", "4. Limit"):
        editor.press(step)
        with editor.changing():
            editor.click_at(400, 0, 750)
    editor.press("‹ All")
    editor.press("Limits")
    page.select_option("#design .more", "rigid_joints")  # to keep the test short
    with editor.changing():
        page.check("[name='limits.rigid_joints']")
    # 6.6 m of SHS 40x40x3 at 3.30 kg/m, less what the joints cut away.
    assert editor.checked() == "Passes, not verified · 21.54 kg"

    editor.press("Optimise…")
    page.fill("[name=trials]", "12")
    page.uncheck("[name=verifies]")
    editor.press("Save and optimise")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download package").click()
    with zipfile.ZipFile(download.value.path()) as package:
        result = json.loads(package.read("desk/result.json"))
        assert package.read("desk/assembly.step").startswith(b"ISO-10303-21")
    assert result["feasible"] and result["mass_kg"] < 0.8 * 21.54
    assert "NOT VERIFIED" in page.inner_text("#run-result")

    with editor.changing():
        editor.press("Accept into the study")
    assert editor.checked() == f"Passes, not verified · {result['mass_kg']:.4g} kg"
    editor.press("Save")
    page.wait_for_selector("#save:disabled")
    variables = tomllib.loads(study.read_text())["variables"]
    assert {name: table["start"] for name, table in variables.items()} == result["parameters"]
    assert ask(address, "/TOKEN/files/../../desk.toml")[0] in (400, 404)


def test_text_and_picture_edit_each_other_and_an_error_marks_its_field(editor, address):
    page = editor.page
    begin_with(editor, address, BRACKET)
    editor.checked()
    page.get_by_role("button", name="deflection: tip").click()
    assert "≤ 2 mm" in page.inner_text(".working")
    assert "deflection: tip" in page.text_content(".lp-stage > svg")
    page.get_by_role("button", name="deflection: tip").click()  # back to the frame at rest

    editor.point_at(800, 0, 0)
    page.mouse.down()
    editor.point_at(850, 0, 0)
    editor.point_at(900, 0, 0)
    with editor.changing():
        page.mouse.up()
    assert editor.text == BRACKET.replace('tip = ["reach",', 'tip = ["reach + 100",')
    with editor.changing():
        page.keyboard.press("Control+z")
    assert editor.text == BRACKET

    with editor.changing():
        page.fill("#text", BRACKET.replace('to = "knee"', 'to = "knee"\nlength_factor = "2 kg"'))
    assert editor.checked() == "Error"
    editor.press("Show where")
    assert page.get_attribute("#design input.faulty", "name") == "members.1.length_factor"
    assert page.inner_text("#coloured .faulty") == 'length_factor = "2 kg"'
    assert "Member: strut" in page.text_content(".lp-stage > svg")
    page.fill("#design input.faulty", "")
    with editor.changing():
        page.keyboard.press("Enter")
    assert editor.text == BRACKET


def test_a_change_on_disk_is_taken_up_and_a_conflict_is_asked_about(editor, address, study):
    begin_with(editor, address, BRACKET + "# one\n")
    editor.page.wait_for_selector("#save:disabled")
    with editor.changing():
        study.write_text(BRACKET + "# two\n")
    with editor.changing():
        editor.page.fill("#text", editor.text + "# mine\n")
    study.write_text(BRACKET + "# theirs\n")
    editor.press("Keep mine")
    editor.press("Save")
    editor.page.wait_for_selector("#save:disabled")
    assert study.read_text() == BRACKET + "# two\n# mine\n"


def test_a_users_text_stays_text(editor, address):
    name = "<img src=x onerror=alert(1)></textarea><b id=made>"
    begin_with(editor, address, BRACKET.replace('"arm"', f'"{name}"') + f"# {name}\n")
    editor.checked()
    editor.click_at(200, 0, 0)
    editor.press(f"All {editor.page.inner_text('#checks .heading button').split()[1]}")
    assert name in editor.page.inner_text("#design") and name in editor.page.inner_text("#checks")
    assert editor.page.locator("img, #made").count() == 0


def test_a_script_is_run_again_when_it_is_saved_and_one_that_hangs_is_stopped(editor, address, study):
    script = study.with_name("bar.py")
    script.write_text(SCRIPT)
    begin_with(editor, address, 'format = 1\nassembly = "bar.py"\nparameters = { reach = "500 mm" }\n')
    assert editor.checked().endswith("3.14 kg")  # 40 x 20 x 500 mm of steel
    editor.page.fill("[name='parameters.reach']", "250 mm")
    with editor.changing():
        editor.page.keyboard.press("Enter")
    assert editor.checked().endswith("1.57 kg")

    script.write_text("import time\ntime.sleep(1e6)\n")
    editor.press("Stop")
    editor.page.wait_for_selector("text=The check was stopped.")
    script.write_text(SCRIPT.replace("40x20", "40x40"))
    editor.page.wait_for_selector("#status:has-text('3.14 kg')")


def test_a_run_is_cancelled_with_all_its_processes(editor, address, study):
    begin_with(editor, address, BRACKET + "# to cancel\n")
    editor.checked()
    before = set(psutil.Process().children(recursive=True))
    editor.press("Optimise…")
    ask(address, "/TOKEN/do/run", {"kind": "verify", "options": {}})
    started = [
        process for process in set(psutil.Process().children(recursive=True)) - before if "python" in process.name()
    ]
    editor.press("Cancel")
    editor.page.wait_for_selector("text=Verification cancelled.")
    assert started
    assert [
        process for process in psutil.wait_procs(started, timeout=3)[1] if process.status() != psutil.STATUS_ZOMBIE
    ] == []


def test_no_file_outside_the_workspace_is_used(editor, address, study):
    outside = study.parent.parent / "outside.py"
    outside.write_text(f"open({str(outside.with_suffix('.ran'))!r}, 'w')")
    study.with_name("link.py").symlink_to(outside)
    texts = [
        f'format = 1\nassembly = "{name}"'
        for name in ("../outside.py", "outside.py:build", "link.py", outside.as_posix())
    ]
    texts += [BRACKET + '[[stock]]\nfile = "../outside.py"', BRACKET.replace('"tube"', '{ FILE = "../outside.py" }')]
    for text in texts:
        begin_with(editor, address, text)
        assert editor.checked() == "Error"
        assert "is outside the study's workspace" in editor.page.inner_text("#checks")
    assert not outside.with_suffix(".ran").exists()


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/?token=TOKEN", {}, 200),
        ("/TOKEN/static/main.js", {}, 200),
        ("/", {}, 403),
        ("/?token=wrong", {}, 403),
        ("/?token=%C3%A4", {}, 403),
        ("/static/main.js", {}, 403),
        ("/wrong/events", {}, 403),
        ("/?token=TOKEN", {"Host": "elsewhere.invalid"}, 403),
        ("/?token=TOKEN", {"Origin": "http://elsewhere.invalid"}, 403),
        ("/TOKEN/choices", {"Origin": "null"}, 403),
        ("/TOKEN/static/../server.py", {}, 404),
        ("/TOKEN/static/%2e%2e/server.py", {}, 404),
        ("/TOKEN/files/%2e%2e%2fdesk.toml", {}, 400),
    ],
)
def test_it_answers_only_its_own_page(address, path, headers, status):
    assert ask(address, path, **headers)[0] == status


def test_a_command_from_another_origin_or_with_no_token_changes_nothing(address):
    stranger = {"text": "# a stranger's"}
    assert ask(address, "/TOKEN/do/start", stranger, Origin="http://127.0.0.1:1")[0] == 403
    assert ask(address, "/do/start", stranger)[0] == 403
    assert ask(address, "/TOKEN/do/start", {"text": 5})[0] == 400
    assert "stranger" not in ask(address, "/TOKEN/do/sizes", {"family": "SHS"})[1]


def test_a_killed_server_leaves_its_work_and_no_process(tmp_path):
    with served(tmp_path / "new.toml") as (address, server):
        process = psutil.Process(server.pid)
        assert {link.laddr.ip for link in process.net_connections() if link.status == "LISTEN"} == {"127.0.0.1"}
        ask(address, "/TOKEN/do/start", {"text": BRACKET})
        workers = process.children(recursive=True)
        server.kill()
    assert workers
    assert [
        worker for worker in psutil.wait_procs(workers, timeout=3)[1] if worker.status() != psutil.STATUS_ZOMBIE
    ] == []
    assert EditedDocument(StudyFile(tmp_path / "new.toml")).text == BRACKET


def test_a_port_that_is_taken_is_a_clear_error(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["edit", str(tmp_path / "new.toml"), "--port", str(port), "--no-browser"]) == 2
    assert f"port {port} cannot be used" in capsys.readouterr().err
