"""Applying one of the page's operations to a study's text."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.core.errors import InputError, KeyPath
from loadpath.editor.drawing import adding, moving, references, varying
from loadpath.editor.drawing.frame_edit import FrameEdit
from loadpath.editor.drawing.sketch import FrameSketch
from loadpath.study.files.editing import with_values
from loadpath.study.files.parsing import parse_toml


class EditOutcome(NamedTuple):
    """The new text, what the page is to select, and what it is to tell the user."""

    text: str
    selected: list[KeyPath] | None = None
    note: str = ""


OPERATIONS: dict[str, Callable[..., None]] = {
    "add_member": adding.add_member,
    "add_sheet": adding.add_sheet,
    "add_end_plate": adding.add_end_plate,
    "add_support": adding.add_support,
    "support_lowest": adding.support_lowest,
    "attach": adding.attach,
    "move": moving.move,
    "set_length": moving.set_length,
    "copy": moving.copy,
    "mirror": moving.mirror,
    "delete": references.delete,
    "make_variable": varying.make_variable,
    "vary_sections": varying.vary_sections,
    "accept": varying.accept,
}


def applied(text: str, study: Path, operation: str, arguments: dict[str, Any]) -> EditOutcome:
    """Besides `OPERATIONS` there are "set" and "rename". "set" needs only valid TOML, so it can mend a study."""
    arguments = {key: _with_key_paths(key, value) for key, value in arguments.items()}
    try:
        document = parse_toml(text)
    except InputError as error:
        raise InputError(f"mend the text first. It is {error}", line=error.line) from None
    if operation == "set":
        value = parse_toml(f"value = {arguments['toml']}")["value"] if "toml" in arguments else arguments["value"]
        return EditOutcome(with_values(text, [(path, value) for path in arguments["paths"]]))
    sketch = FrameSketch(document, study)
    if operation == "rename":
        path = arguments["path"]
        selected = ("nodes", " ".join(arguments["name"].split())) if path[0] == "nodes" else path
        return EditOutcome(references.renamed(text, sketch, path, arguments["name"]), [selected])
    edit = FrameEdit(sketch)
    with sketch.units.in_errors():
        OPERATIONS[operation](edit, **arguments)
    return EditOutcome(with_values(text, edit.changes), edit.selected, edit.note)


def _with_key_paths(key: str, value: Any) -> Any:
    """JSON has lists in place of tuples."""
    if key in ("paths", "selection"):
        return [tuple(path) for path in value]
    return tuple(value) if key == "path" else value
