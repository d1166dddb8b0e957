"""The frame of every report: one HTML file that needs no network, built from blocks.

A plain `str` is always shown as text. Only `Markup`, which the functions here return, goes in as HTML.
Plotly reads tags in its labels, so put any text of the user's through `label` before it goes into a figure.
"""

from __future__ import annotations

import contextlib
import html
import json
import os
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jinja2
from markupsafe import Markup

from loadpath.core.errors import ExportError
from loadpath.core.library import __version__
from loadpath.core.omissions import Omission
from loadpath.core.shown_units import shown_text, shown_unit
from loadpath.output.report.numbers import amount, number, utilisation

Tone = Literal["", "pass", "warn", "fail", "quiet"]
Block = Markup | str
HtmlCell = Markup | str | float | None

BLUE = "#1f5fa8"
RED = "#b3261e"
GREEN = "#0b7a3b"
AMBER = "#b26a00"
GREY = "#7b8794"
_NUMBER_OR_EMPTY = re.compile(r"(-?[\d.]+(e[-+]\d+)?)?")
_TITLE_AND_UNIT = re.compile(r"(?P<before>.+(?:, | \[))(?P<unit>[^],]+)(?P<after>]?)")
_ASSETS = Path(__file__).with_name("assets")


class Chapter(NamedTuple):
    """A chapter of a page. One with no blocks is left out."""

    title: str
    blocks: Sequence[Block]


class Tile(NamedTuple):
    """A headline figure."""

    title: str
    value: str
    detail: Block = ""
    tone: Tone = ""


def page(title: str, top: Sequence[Block], chapters: Sequence[Chapter]) -> str:
    """`top` is the first screen."""
    from plotly.offline import get_plotlyjs

    filled = [chapter for chapter in chapters if chapter.blocks]
    blocks = [*top, *(block for chapter in filled for block in chapter.blocks)]
    has_plots = any('<div class="plot"' in block for block in blocks)
    code = [get_plotlyjs(), asset("page.js")] if has_plots else [asset("page.js")]
    style = asset("page.css")
    programs = [Markup(script) for script in code]
    return str(render("page.html", title=title, top=top, chapters=filled, style=style, programs=programs))


def write_page(path: str | os.PathLike[str], text: str) -> None:
    """The file appears whole or not at all, and a failure leaves an earlier one as it was."""
    path = Path(path)
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        if path.exists() and not path.is_file():
            raise ExportError(f"{path}: this is a folder or a device. Name a file, such as report.html.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except (OSError, ValueError) as error:
        raise ExportError(f"{path}: the report cannot be written: {getattr(error, 'strerror', error)}.") from None
    finally:
        with contextlib.suppress(OSError, ValueError):
            draft.unlink()


def banner(headline: str, detail: str = "", tone: Tone = "") -> Markup:
    return Markup('<div class="banner {}"><strong>{}</strong> <span>{}</span></div>').format(tone, headline, detail)


def blocking_first(omissions: Iterable[Omission]) -> list[Omission]:
    return sorted(omissions, key=lambda omission: not omission.blocks)


def not_checked(omissions: Sequence[Omission]) -> Markup:
    """The list of what was not checked, for the first screen. It is never folded or cut short."""
    return render("not_checked.html", omissions=blocking_first(omissions)) if omissions else Markup()


def tiles(items: Iterable[Tile]) -> Markup:
    tile = Markup('<div class="tile {0.tone}"><h4>{0.title}</h4><strong>{0.value}</strong><p>{0.detail}</p></div>')
    return Markup('<div class="tiles">{}</div>').format(joined(tile.format(item) for item in items))


def heading(text: str) -> Markup:
    return Markup("<h3>{}</h3>").format(text)


def paragraph(text: Block, tone: Tone = "") -> Markup:
    return Markup('<p class="{}">{}</p>').format(tone, text)


def toned(text: str, tone: Tone) -> Markup:
    return Markup('<span class="{}">{}</span>').format(tone, text)


def bold(text: str) -> Markup:
    return Markup("<b>{}</b>").format(text)


def link(text: str, anchor: str) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(anchor, text)


def command(line: str) -> Markup:
    """A command to copy. One click selects it whole."""
    return Markup('<code class="command">{}</code>').format(line)


def bullets(items: Iterable[Block]) -> Markup:
    return Markup("<ul>{}</ul>").format(joined(Markup("<li>{}</li>").format(item) for item in items))


def columns(*blocks: Block) -> Markup:
    """Blocks side by side, two to a row."""
    cells = [Markup("<div>{}</div>").format(block) for block in blocks]
    return Markup('<div class="columns">{}</div>').format(joined(cells))


def folded(summary: str, *blocks: Block, shown: bool = False) -> Markup:
    """Blocks that open on a click. They are printed only if open."""
    details = Markup("<details{}><summary>{}</summary>{}</details>")
    return details.format(" open" if shown else "", summary, joined(blocks))


def table(header: Sequence[str], rows: Iterable[Sequence[HtmlCell]], caption: str = "") -> Markup:
    """Numbers are rounded to four digits, and columns of them are set to the right. None is an empty cell.

    A column of numbers under a heading such as "Force, N" or "mass [kg]" is converted if the report is in inches.
    """
    cells = [list(row) for row in rows]
    header = [_converted_column(title, index, cells) for index, title in enumerate(header)]
    texts = [[_cell_text(cell) for cell in row] for row in cells]
    right = []
    for index in range(len(header)):
        column = [row[index] for row in texts]
        right.append(any(column) and all(map(_NUMBER_OR_EMPTY.fullmatch, column)))
    return render("table.html", header=header, rows=texts, right=right, caption=caption)


def _converted_column(title: str, index: int, rows: list[list[HtmlCell]]) -> str:
    """Convert a column's cells in place, and return its heading. One that holds text keeps its unit."""
    titled = _TITLE_AND_UNIT.fullmatch(title)
    if titled is None or any(isinstance(row[index], str) and row[index] for row in rows):
        return title
    unit = shown_unit(titled["unit"])
    if unit.name == titled["unit"]:
        return title
    for row in rows:
        cell = row[index]
        if cell is not None and not isinstance(cell, str):
            row[index] = cell / unit.size
    return titled["before"] + unit.name + titled["after"]


def _cell_text(cell: HtmlCell) -> str:
    if cell is None:
        return ""
    return cell if isinstance(cell, str) else number(cell)


def plot(figure: Any, caption: str = "", *, height: int = 340) -> Markup:
    """A plotly Figure, or a dict of `data` and `layout`. It takes the page's style, and the width that it is given.

    A `width` in its layout is the least at which it can be read. On a narrower screen it scrolls sideways.
    """
    specification = figure if isinstance(figure, Mapping) else figure.to_plotly_json()
    layout = {key: value for key, value in specification.get("layout", {}).items() if key != "template"}
    height = int(layout.pop("height", height))
    least_width = int(layout.pop("width", 0))
    size = f"height:{height}px;--least-width:{least_width}px"
    frame = Markup('<figure><div><div class="plot" style="{}"></div>{}</div><figcaption>{}</figcaption></figure>')
    return frame.format(size, data({"data": specification["data"], "layout": layout}), caption)


def label(text: object) -> str:
    """Text that plotly shows as it is: as a title, a category, a trace's name or within a hover template."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def data(value: object) -> Markup:
    """JSON for the page's scripts. With no "<" in it, nothing inside can end its element."""
    from plotly.io.json import to_json_plotly

    plain_data = json.loads(to_json_plotly(value, engine="json"))
    text = json.dumps(plain_data, separators=(",", ":")).replace("<", "\\u003c")
    return Markup('<script type="application/json">{}</script>').format(Markup(text))


def joined(blocks: Iterable[Block]) -> Markup:
    return Markup("\n").join(blocks)


def asset(name: str) -> Markup:
    return Markup((_ASSETS / name).read_text(encoding="utf-8"))


def render(template: str, **values: object) -> Markup:
    """Fill a template in assets/. Every value that is not `Markup` is escaped."""
    return Markup(_templates().get_template(template).render(**values))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["version"] = __version__
    templates.filters |= {"number": number, "amount": amount, "utilisation": utilisation, "anchor": _anchor}
    templates.filters["shown"] = shown_text
    return templates


def _anchor(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())
