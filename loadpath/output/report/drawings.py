"""What ties the report to the shop's files: the revision, and links to the drawings."""

from __future__ import annotations

from collections.abc import Iterable
from urllib.parse import quote

from markupsafe import Markup

from loadpath.core.text import capitalised
from loadpath.output.report.page import Block, Tile
from loadpath.output.shop.drawing_index import DrawingIndex, SheetReference


def links(references: Iterable[SheetReference]) -> Markup:
    """The files lie beside the report."""
    anchor = Markup('<a href="{}">{}</a>')
    return Markup(", ").join(anchor.format(quote(file), text) for text, file in dict.fromkeys(references))


def revision_tile(revision: str, index: DrawingIndex | None) -> Tile:
    detail: Block = "A package of this design has the same code on its drawings and STEP files."
    if index is not None:
        detail = Markup("As on the STEP files and the drawings: {}.").format(links(index.drawings))
        sentences = [f"Size: {index.size}.", *map(capitalised, index.changes)] if index.size else []
        detail += " " + " ".join(sentences)
    return Tile("Revision", revision, detail)
