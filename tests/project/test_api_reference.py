"""The API reference is current and complete, and so are the docstrings that it is written from."""

import importlib.util
import re
import sys

import griffe
import pytest
from paths import RELEASE_0_1_0, ROOT


@pytest.fixture(scope="module")
def script():
    spec = importlib.util.spec_from_file_location("api_reference", ROOT / "scripts" / "api_reference.py")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def reference(script):
    return script.Reference()


def test_the_pages_are_current(script, reference):
    committed = {page.name: page.read_text(encoding="utf-8") for page in script.FOLDER.glob("*.md")}
    written = reference.pages()
    stale = sorted(name for name in committed | written if committed.get(name) != written.get(name))
    assert stale == [], "run `make docs`"


def test_every_public_name_has_a_full_docstring(reference):
    assert sorted(set(reference.gaps())) == []


def test_every_call_of_the_first_release_is_described(script, reference):
    names = (RELEASE_0_1_0 / "names.txt").read_text(encoding="utf-8")
    promised = set(re.findall(r"^([\w.]+):(\w+)\(", names, re.MULTILINE))
    modules = [module for page in reference.modules.values() for module in page]
    listed = {(module.path, name) for module in modules for name, _ in script.exported(module)}
    assert sorted(promised - listed) == []


def test_an_argument_that_a_docstring_leaves_out_is_a_gap(script):
    source = '''
def area(width, depth):
    """The area of a rectangle.

    Args:
        width: In mm. The
            depth: is on a continued line.
    """
'''
    with griffe.temporary_visited_module(source) as module:
        assert list(script.function_gaps(module["area"])) == ["module.area: Args lacks depth"]
