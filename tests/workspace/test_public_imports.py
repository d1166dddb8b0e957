"""Users copy the scripts in parts/ and assemblies/, so those must import only what a release promises to keep."""

import ast

from paths import ROOT

PUBLIC_MODULES = ("outline", "vectors", "stock", "checks", "elements")


def imported_modules(script):
    for node in ast.walk(ast.parse(script.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_scripts_import_only_public_paths():
    scripts = [*ROOT.glob("parts/*.py"), *ROOT.glob("assemblies/*.py")]
    private = [
        f"{script.name}: {module}"
        for script in scripts
        for module in imported_modules(script)
        if module.startswith("loadpath.") and module.split(".")[1] not in PUBLIC_MODULES
    ]
    assert scripts and private == []
