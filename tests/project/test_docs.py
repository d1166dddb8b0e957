"""The examples in the docs are run as a reader would run them."""

import re
import shlex
from pathlib import Path

import pytest
from paths import ROOT

from loadpath.cli.main import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", ["tutorial/first-frame", "reference/study-files", "reference/scripts", "reference/commands"]
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = 0
    for language, file, text in BLOCK.findall((ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            with open(file, "a", encoding="utf-8") as growing:
                growing.write(text + "\n")
        elif language == "python":
            exec(text, {})
            ran += 1
        elif language == "sh":
            for line in text.splitlines():
                words = shlex.split(line, comments=True)[1:]
                # Solids would take minutes, and have tests of their own.
                assert main(words + ["--no-verify"] * (words[0] == "optimize")) == ("exit status 1" in line), line
                ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
