"""What the page is given to make its forms from: a text's data and lines, the schema, the stock and the templates."""

from __future__ import annotations

import bisect
import json
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from loadpath.core.errors import KeyPath, LoadpathError
from loadpath.editor.drawing import FrameSketch
from loadpath.editor.drawing.marks import sketch_data
from loadpath.stock import Family
from loadpath.stock.materials import material_names
from loadpath.stock.names import short_name
from loadpath.study.costs import Catalogue
from loadpath.study.data.schema import study_schema
from loadpath.study.files.parsing import parse_toml
from loadpath.study.files.spans import TextSpan, spans_of

TEMPLATES = Path(__file__).with_name("templates")
AISC_FAMILIES = ("W", "S", "C", "PIPE")
MAX_DEPTH = 4  # of the keys whose lines are given, as in limits.deflection.0.max

log = logging.getLogger("loadpath.editor")


def text_data(text: str, path: Path) -> dict[str, Any]:
    """`data` is None if the text is not valid TOML, and `sketch` is None if its variables cannot be read."""
    try:
        document = parse_toml(text)
    except LoadpathError:
        return {"data": None, "lines": [], "sketch": None}
    line_ends = [match.start() for match in re.finditer("\n", text)]
    lines = [
        (key_path, bisect.bisect_left(line_ends, span.start) + 1, bisect.bisect_left(line_ends, span.end) + 1)
        for key_path, span in _spans(spans_of(text), ())
    ]
    sketch = None
    try:
        sketch = sketch_data(FrameSketch(document, path))
    except LoadpathError:
        pass  # the check says why
    except Exception:
        log.exception("the frame cannot be drawn.")  # the text must stay open to be mended, whatever it holds
    # JSON has no dates, and no nan or inf.
    data = json.loads(json.dumps(document, default=str), parse_constant=str)
    return {"data": data, "lines": lines, "sketch": sketch}


def _spans(parent: TextSpan, key_path: KeyPath) -> Iterator[tuple[KeyPath, TextSpan]]:
    for key, span in parent.children.items():
        yield (*key_path, key), span
        if len(key_path) + 1 < MAX_DEPTH:
            yield from _spans(span, (*key_path, key))


def choices_data() -> dict[str, Any]:
    """What is the same for every study. A template's first line is a comment with its title."""
    templates = {path.stem: path.read_text(encoding="utf-8") for path in sorted(TEMPLATES.glob("*.toml"))}
    return {
        "schema": study_schema(),
        "materials": material_names(),
        "families": [*(str(family) for family in Family if family not in (Family.U, Family.I)), *AISC_FAMILIES],
        "templates": templates,
    }


def sizes_of(family: str, text: str, path: Path) -> list[str]:
    """The sizes that the study can buy: its supplier's, if it has one."""
    catalogue = Catalogue()
    with suppress(LoadpathError):
        catalogue = FrameSketch(parse_toml(text), path).study.catalogue
    return list(dict.fromkeys(short_name(size.name) for size in catalogue.sizes(family)))
