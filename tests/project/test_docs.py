"""The examples in the docs are run as a reader would run them, and the links are followed.

A fenced block's first line says what the test does with it:

    toml file=NAME   is added to that file, as is a block in any other language with `file=`
    python           is run, unless it says `python skip`
    sh               is run, on the pages in `COMMANDS_RUN_ON`. A line that should fail says "exit status 1"
    text output      must be in what the commands before it printed. A line of "..." stands for any lines
"""

import re
import shlex
from pathlib import Path

import pytest
from paths import ROOT

from loadpath.cli.main import main

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Elsewhere the commands take minutes, or need a cluster or a reader's own file.
COMMANDS_RUN_ON = (
    "first-frame.md",
    "first-script.md",
    "study-files.md",
    "cheat-sheet.md",
    "add-plates.md",
    "find-a-robust-optimum.md",
    "inches.md",
    "loads.md",
    "supports.md",
    "vibration.md",
)
SWEEPS = "run-a-sweep.md"  # tests/study/sweeps/test_manual.py runs its examples


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def has_examples(page):
    return page.name in COMMANDS_RUN_ON or (page.name != SWEEPS and "```python\n" in text_of(page))


def run_command(line):
    words = shlex.split(line, comments=True)[1:]
    if words[0] == "optimize":
        words += ["--no-verify", "--trials", "12"]  # A whole run takes minutes, and has tests of its own.
    assert main(words) == (1 if "exit status 1" in line else 0), line


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=name_of)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    examples_run = 0
    for language, option, text in BLOCK.findall(text_of(page)):
        if option.startswith("file="):
            file = Path(option.removeprefix("file="))
            file.parent.mkdir(exist_ok=True)
            with file.open("a", encoding="utf-8") as growing:
                growing.write(text + "\n")
        elif option == "output":
            printed = capsys.readouterr().out
            for excerpt in re.split(r"^\.\.\.\n", text, flags=re.MULTILINE):
                assert excerpt in printed
        elif language == "python" and option != "skip":
            exec(text, namespace)
            examples_run += 1
        elif language == "sh" and page.name in COMMANDS_RUN_ON:
            for line in text.splitlines():
                run_command(line)
            examples_run += 1
    assert examples_run


def prose_of(page):
    return BLOCK.sub("", text_of(page))


def anchors_of(page):
    """As GitHub makes them: a heading in lower case, without punctuation, and with hyphens for its spaces."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """The file and the anchor of each link within the project."""
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def test_links_lead_to_a_file_and_a_heading():
    anchors = {page: anchors_of(page) for page in PAGES}
    broken = [
        f"{name_of(page)}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors[target])
    ]
    assert broken == []


def test_every_page_is_in_an_index():
    indexes = [page for page in PAGES if page.name == "README.md"]
    listed = {target for index in indexes for target, _ in links_of(index)}
    assert [name_of(page) for page in PAGES if page not in listed] == []


def test_the_files_that_the_docs_name_exist():
    pattern = r"(?<![\w/])(?:loadpath|tests|benchmarks|scripts|\.ci)/[\w./-]*[\w/]"
    named = {(name_of(page), path) for page in PAGES for path in re.findall(pattern, text_of(page))}
    assert sorted((page, path) for page, path in named if not (ROOT / path).exists()) == []


def test_the_pages_that_the_source_names_exist():
    folders = ("loadpath", "parts", "assemblies", "optimize", "benchmarks", "scripts")
    files = [
        file for folder in folders for file in (ROOT / folder).rglob("*") if file.suffix in (".py", ".toml", ".csv")
    ]
    named = {(name_of(file), page) for file in files for page in re.findall(r"docs/[\w/-]+\.md", text_of(file))}
    assert sorted((file, page) for file, page in named if not (ROOT / page).exists()) == []
