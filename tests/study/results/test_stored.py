"""A result.json opens whatever has changed since, and says what has."""

import json
import shutil

import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paths import RELEASE_0_1_0
from studies import JIB, edited, written

import loadpath
from loadpath import InputError
from loadpath.analysis.solids.result import Verification
from loadpath.cli.main import main
from loadpath.output.stored import read_stored
from loadpath.study.files.reading import load_study
from loadpath.study.results.origin import origin_of

# Written by `loadpath optimize jib.toml` of release 0.1.0, which verified it. Never write it again.
RELEASED = RELEASE_0_1_0
RELEASED_RESULT = json.loads((RELEASED / "package/result.json").read_text(encoding="utf-8"))
PRICED = JIB + "[prices]\nS235 = 2.0\n"
BAR = """
from loadpath import Design, Y, Z
from sizes import LENGTH, PULL, UP
def build(p):
    design = Design("bar")
    bar = design.member("bar", "FLAT 40x20", "S235", start=(0, 0, 0), end=(LENGTH, 0, 0), up={"y": Y, "z": Z}[UP])
    design.fix(bar.start)
    design.load(bar.end, force=(PULL, 0, 0))
    return design
"""


def stored_from(study, **changes):
    """A result as a package has it, without the time that the package's other files take."""
    loaded = load_study(study)
    evaluation = loaded.evaluate(loaded.values())
    origin = origin_of(loaded, evaluation, study.parent)
    result = {"format": 1, **evaluation.to_dict(), "study": origin, **changes}
    return written(study.parent, json.dumps(result), "result.json")


def differences(result):
    return {(difference.kind, difference.name): difference for difference in loadpath.check(result).stored.differences}


@pytest.fixture
def result(tmp_path):
    return stored_from(written(tmp_path, PRICED))


@pytest.fixture
def released(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    return tmp_path / "package/result.json"


def test_nothing_differs_when_nothing_has_changed(result, capsys):
    assert main(["check", str(result), "--json"]) == 0
    stored = json.loads(capsys.readouterr().out)["stored"]
    assert stored["same"] and stored["differences"] == [] and stored["result"] == json.loads(result.read_text())
    assert "was 700.0, and is set to 500.0" in loadpath.check(result, {"height": 500}).stored.differences[0].text


def test_a_comment_changes_only_the_study(result, tmp_path):
    written(tmp_path, f"# for the north bay\n{PRICED}")
    assert list(differences(result)) == [("source", "jib.toml")]


def test_an_edited_parameter_that_the_stored_value_overrules_is_told(result, tmp_path):
    written(tmp_path, edited(PRICED, ("700 mm", "0.8 m")))
    assert 'now says 800 mm for "height", where the stored 700 mm was used' in loadpath.check(result).warnings[0]


def test_a_value_that_was_set_is_not_taken_for_an_edit(tmp_path):
    result = stored_from(written(tmp_path), parameters={"post": "SHS 60x60x3", "boom": "RHS 80x40x2", "height": 650})
    written(tmp_path, "# for the north bay\n" + edited(JIB, ('start = "SHS 100x100x3"', 'start = "SHS 50x50x2"')))
    assert "study_value" not in {kind for kind, _ in differences(result)}


@pytest.mark.parametrize(("search", "is_told"), [({}, True), ({"evaluations": 9}, False)])
def test_an_edited_start_value_is_told_unless_a_search_chose_the_stored_one(tmp_path, search, is_told):
    result = stored_from(written(tmp_path), **search)
    written(tmp_path, edited(JIB, ('start = "SHS 100x100x3"', 'start = "SHS 50x50x2"')))
    assert (("study_value", "post") in differences(result)) == is_told


def test_of_the_first_release_an_edited_parameter_is_told_with_its_doubt(released, tmp_path):
    study = tmp_path / "jib.toml"
    study.write_text(edited(study.read_text(), ("700 mm", "800 mm")))
    (edit,) = (difference for difference in differences(released).values() if difference.kind == "study_value")
    assert (edit.stored, edit.now) == (700, 800) and "does not record" in edit.text


def test_a_change_of_price_is_told(result, tmp_path):
    written(tmp_path, edited(PRICED, ("S235 = 2.0", "S235 = 3.0")))
    cost = differences(result)["cost", "cost"]
    assert cost.now == pytest.approx(1.5 * cost.stored)
    assert f"the cost was {cost.stored:.2f}, and is {cost.now:.2f}" in loadpath.check(result).warnings[0]


@pytest.mark.parametrize("has_identities", [True, False])
def test_checks_that_were_added_renamed_dropped_or_moved_are_each_named(result, has_identities):
    content = json.loads(result.read_text())
    checks = {check["name"]: check for check in content["checks"]}
    checks["stress: post"]["name"] = "strength of post"
    checks["buckling"] |= {"utilisation": 0.5}
    checks["old"] = checks.pop("stress: boom") | {"name": "old", "id": "old", "utilisation": 0.9}
    if not has_identities:  # as release 0.1.0 wrote them
        for check in checks.values():
            del check["id"]
    result.write_text(json.dumps(content | {"checks": list(checks.values())}))
    texts = {name: difference.text for (_, name), difference in differences(result).items()}
    assert set(texts) == {"strength of post", "buckling", "old", "stress: boom"}
    assert 'is now called "stress: post"' in texts["strength of post"] and "was at 0.500" in texts["buckling"]
    assert "no longer made" in texts["old"] and "is new" in texts["stress: boom"]


def test_a_check_is_followed_by_its_identity_when_its_name_and_its_figures_both_change(result):
    content = json.loads(result.read_text())
    (post,) = (check for check in content["checks"] if check["id"] == "stress/post")
    post |= {"name": "strength of post", "utilisation": 0.9}
    result.write_text(json.dumps(content))
    (difference,) = differences(result).values()
    assert 'is now called "stress: post"; it was at 0.900 of its limit' in difference.text


def test_a_load_and_its_limit_that_both_double_are_not_the_same(result):
    content = json.loads(result.read_text())
    first = content["checks"][0]
    first |= {"demand": 2 * first["demand"], "capacity": 2 * first["capacity"]}
    result.write_text(json.dumps(content))
    assert list(differences(result)) == [("check", first["name"])]


def test_a_stored_pass_or_verified_is_never_carried_over(tmp_path, capsys):
    result = stored_from(written(tmp_path), verified=True, verification={"checks": []})
    assert main(["check", str(result)]) == 0
    assert 'The stored "verified" is not carried over' in capsys.readouterr().out
    written(tmp_path, edited(JIB, ('"2 mm"', '"0.1 mm"')))
    assert main(["check", str(result), "--json"]) == 1
    now = json.loads(capsys.readouterr().out)
    assert not now["feasible"] and "verified" not in now and now["stored"]["result"]["verified"]
    assert [difference["kind"] for difference in now["stored"]["differences"][:2]] == ["verdict", "verified"]


def test_a_failure_by_solids_is_not_forgotten_by_a_check_with_beams(tmp_path):
    solids = {"checks": [{"name": "stress: post", "solid_utilisation": 1.4}]}
    result = stored_from(written(tmp_path), feasible=False, verification=solids)
    assert "FAILED by solid elements" in loadpath.check(result).warnings[0]


def test_parameters_that_the_study_has_lost_or_gained_are_named(result, tmp_path):
    written(tmp_path, PRICED.replace("height", "rise").replace("700 mm", "600 mm"))
    changes = differences(result)
    assert (changes["parameter", "height"].stored, changes["parameter", "rise"].now) == (700, 600)
    assert "100 mm from where it was" in changes["part", "boom"].text
    assert "NOT THE DESIGN" in loadpath.check(result).warnings[0]


@pytest.mark.parametrize(
    ("sizes", "words"),
    [("101, 50, 'z'", "has another shape"), ("100, 50, 'y'", "is rotated"), ("100, 9000, 'z'", None)],
)
def test_a_change_in_a_file_that_the_script_imports_is_found(tmp_path, sizes, words):
    written(tmp_path, "LENGTH, PULL, UP = 100, 50, 'z'", "sizes.py")
    written(tmp_path, BAR, "bar.py")
    result = stored_from(written(tmp_path, 'format = 1\nassembly = "bar.py"'))
    written(tmp_path, f"LENGTH, PULL, UP = {sizes}", "sizes.py")
    changes = differences(result)
    assert ("source", "sizes.py") in changes
    if words:
        assert words in changes["part", "bar"].text
    else:
        assert ("part", "bar") not in changes and ("check", "stress: bar") in changes


def test_of_two_studies_of_its_name_the_unchanged_one_is_taken(result, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    written(tmp_path / "here", PRICED)
    written(tmp_path, edited(JIB, ("24 in", "30 in")))
    assert differences(result) == {}


def test_a_result_of_the_first_release_opens_whole(released, capsys):
    assert main(["check", str(released), "--json"]) in (0, 1)
    now = json.loads(capsys.readouterr().out)
    assert now["stored"]["result"] == RELEASED_RESULT and now["stored"]["same_parts"]
    assert now["parameters"] == {"post": "SHS 60x60x3", "boom": "RHS 100x50x3", "height": 700}


@pytest.mark.parametrize("study", [None, "format = 1\n[[members"])
def test_what_was_stored_is_shown_when_the_study_is_gone_or_broken(released, tmp_path, capsys, study):
    (tmp_path / "jib.toml").unlink()
    if study:
        written(tmp_path, study)
    assert main(["check", str(released), "--report", str(tmp_path / "stored.html")]) == 2
    out, err = capsys.readouterr()
    page = (tmp_path / "stored.html").read_text(encoding="utf-8")
    assert all(check["name"] in out and check["name"] in page for check in RELEASED_RESULT["checks"])
    assert "9.013 kg" in out and "SHS 60x60x3" in out and "NOT CHECKED" in page and "jib.toml" in err
    assert main(["export", str(released), "--json"]) == 2
    answer = json.loads(capsys.readouterr().out)
    assert answer["stored"]["result"] == RELEASED_RESULT and not answer["stored"]["rebuilt"]


@pytest.mark.slow
def test_another_design_is_exported_as_another_and_the_stored_one_is_kept(released, tmp_path, monkeypatch):
    def unconverged(evaluation, status):
        return Verification(evaluation, failure_reason="the mesh did not converge")

    monkeypatch.setattr("loadpath.analysis.solids.refinement.verification_of", unconverged)
    written(tmp_path, edited(PRICED, ("24 in", "20 in")))
    out = loadpath.export(released, out=released.parent).folder
    result = json.loads(released.read_text(encoding="utf-8"))
    assert not result["verified"] and not result["stored"]["same_parts"]
    assert result["stored"]["result"] == RELEASED_RESULT
    assert "stored as verified, and is not now: the mesh did not converge" in result["warnings"][0]
    assert "THESE PARTS DIFFER" in pypdf.PdfReader(out / "drawings/assembly.pdf").pages[0].extract_text()
    assert "NOT THE STORED DESIGN" in (out / "report.html").read_text(encoding="utf-8")
    (kept,) = out.glob("earlier-packages/*/result.json")
    assert json.loads(kept.read_text(encoding="utf-8")) == RELEASED_RESULT

    again = loadpath.verify(released, out=out)
    assert again.evaluation.stored.same and loadpath.check(out / "verify/result.json").stored.same


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[1, 2", "damaged, or is not JSON: line 1"),
        ("[]", "not the result.json"),
        ('{"format": 2}', "format is 2"),
        ('{"format": 1, "parameters": {}}', '"checks" is missing'),
        ('{"format": 1, "mass_kg": NaN}', "damaged"),
        ('{"format": 1, "mass_kg": 1, "mass_kg": 2}', "given twice"),
        (json.dumps(RELEASED_RESULT | {"study": None}), "names no study"),
        (json.dumps(RELEASED_RESULT | {"verified": "no"}), '"verified" is not true or false'),
    ],
    ids=range(8),
)
def test_other_json_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(InputError, match=f"other.json: .*{words}"):
        loadpath.check(written(tmp_path, text, "other.json"))


def test_a_result_sends_the_terminal_no_codes(tmp_path, capsys):
    hiding = RELEASED_RESULT | {"name": "jib\x1b[8m", "warnings": ["\x1b[2J"], "parameters": {"\r": "\x9b"}}
    assert main(["check", str(written(tmp_path, json.dumps(hiding), "result.json"))]) == 2
    out = capsys.readouterr().out
    assert "Stored warning" in out and not {"\x1b", "\r", "\x9b"} & set(out)


@given(st.data())
def test_any_damage_is_read_or_refused_by_name(tmp_path_factory, data):
    content = json.loads(json.dumps(RELEASED_RESULT))
    table = data.draw(st.sampled_from([content, content["study"], content["checks"][0], content["verification"]]))
    table[data.draw(st.sampled_from(list(table)))] = data.draw(st.sampled_from([None, [], [0], {}, "", True, 10**400]))
    path = written(tmp_path_factory.mktemp("damaged"), json.dumps(content), "result.json")
    try:
        outcome = read_stored(path).path.name
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith("result.json")
