"""The rules of the library's layout that import-linter cannot hold. docs/architecture.md gives the reasons."""

import ast
import functools
import graphlib
import re
from collections import defaultdict

import grimp
from paths import ROOT

import loadpath

LIBRARY = ROOT / "loadpath"
PUBLIC_PATHS = {"errors", "outline", "vectors"}


@functools.cache
def modules():
    """Each file's syntax tree, by its path in the library."""
    return {path.relative_to(LIBRARY).as_posix(): ast.parse(path.read_bytes()) for path in LIBRARY.rglob("*.py")}


def test_no_loose_module_lies_beside_the_packages():
    assert {path.stem for path in LIBRARY.glob("*.py")} == {"__init__", "__main__", *PUBLIC_PATHS}


def test_no_modules_import_each_other_in_a_circle():
    """Imports for typing and inside functions count too."""
    graph = grimp.build_graph("loadpath", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(modules())


def test_the_library_imports_nothing_from_its_own_public_face():
    """That would hide which package a name comes from. Only the front end may."""
    graph = grimp.build_graph("loadpath", cache_dir=None)
    for face in ("loadpath", *(f"loadpath.{name}" for name in PUBLIC_PATHS)):
        assert [name for name in graph.find_modules_that_directly_import(face) if ".cli." not in name] == []


def test_no_module_is_imported_or_named_by_a_string():
    """A string would pass the rule on layers unseen, and would not follow a module that is moved."""
    own_modules = [name.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for name in modules()]
    own_name = re.compile(rf"loadpath\.({'|'.join(re.escape(name) for name in own_modules if '.' in name)})\b")
    offences = []
    for path, tree in modules().items():
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            name = getattr(node, "id", None) or getattr(node, "attr", None)
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings
            if name in ("import_module", "__import__") or (is_text and own_name.search(node.value)):
                offences.append(f"{path}:{node.lineno}")
    assert offences == []


def test_every_module_says_what_it_is_for():
    assert [path for path, tree in modules().items() if not ast.get_docstring(tree)] == []


def test_every_package_has_a_face():
    faces = {path: tree for path, tree in modules().items() if path.endswith("__init__.py")}
    assert {path.rpartition("/")[0] for path in modules()} == {path.rpartition("/")[0] for path in faces}
    assert [path for path, tree in faces.items() if "__all__ = " not in ast.unparse(tree)] == []


def test_a_class_name_has_one_meaning():
    homes = defaultdict(list)
    for path, tree in modules().items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_every_public_name_is_the_one_that_type_checkers_see():
    (for_typing,) = (
        node
        for node in modules()["__init__.py"].body
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    )
    seen = {}
    exec(ast.unparse(for_typing.body), seen)
    assert all(getattr(loadpath, name) is seen[name] for name in loadpath.__all__)


def test_every_package_has_its_tests():
    packages = {path.parent.name for path in LIBRARY.glob("*/__init__.py")}
    assert [name for name in packages if not list((ROOT / "tests" / name).rglob("test_*.py"))] == []
