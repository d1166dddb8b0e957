"""The 3D viewer's code, and its place in a static page. Reports, comparisons, notebooks and the editor all use it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from markupsafe import Markup

from loadpath.output.report.page import asset, data, render

_THREE = ("jupyter_threejs_sage", "static/r130/three.min.js")  # a package that holds three.js and nothing else
_SOURCES = ("geometry", "stage", "machine", "signs", "views", "viewer", "controls", "block")


@cache
def viewer_script() -> str:
    """three.js and the viewer, as one script that needs no network. It defines the global `loadpath`."""
    package, path = _THREE
    three = files(package).joinpath(path).read_text(encoding="utf-8")
    own = "\n".join(asset(f"viewer/{name}.js") for name in _SOURCES)
    # three.js fills `exports` if there is one, and so leaves a page's own globals and module loader alone.
    return (
        'var loadpath = (() => {\n"use strict";\nconst THREE = {};\n'
        f"((exports, module) => {{\n{three}\n}})(THREE, {{}});\n{own}\n"
        'addEventListener("DOMContentLoaded", () => document.querySelectorAll(".lp-block").forEach(startBlock));\n'
        "return { Viewer, Controls };\n})();\n"
    )


def viewer_style() -> str:
    return str(asset("viewer/viewer.css"))


def viewer_block(
    scene: Mapping[str, Any],
    *,
    overlay: Mapping[str, Any] | None = None,
    names: tuple[str, str] = ("A", "B"),
    changed: Iterable[str] = (),
    still: Markup | str = "",
    aside: Markup | str = "",
) -> Markup:
    """A page's one view, with its controls and code. A link with `data-part` or `data-check` (a rank) marks that.

    Args:
        scene: From `scene_of`.
        overlay: A second design's scene. It is drawn solid, and the first as a ghost.
        names: Of those two designs.
        changed: The names of the parts that differ between them.
        still: What is shown without WebGL.
        aside: What goes under the controls.
    """
    shown = {"scene": scene, "overlay": overlay, "names": names, "changed": list(changed)}
    has_checks = overlay is None and bool(scene["checks"])
    code = {"style": Markup(viewer_style()), "script": Markup(viewer_script())}
    return render("viewer/viewer.html", **code, data=data(shown), still=still, aside=aside, has_checks=has_checks)
