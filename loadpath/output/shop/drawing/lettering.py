"""Text in any script. Letters that no font has are drawn as boxes, and stay text to a search or a copy."""

from __future__ import annotations

import itertools
import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

MISSING = "\N{WHITE SQUARE}"
# PDF readers supply these fonts themselves. Each has the letters of a national character set.
_EAST_ASIAN = {"HeiseiKakuGo-W5": "shift_jis", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
_RIGHT_TO_LEFT = re.compile(r"[\u0590-\u08ff](?:[\u0590-\u08ff ]*[\u0590-\u08ff])?")


@lru_cache(maxsize=4096)
def runs_of(text: str, bold: bool = False) -> tuple[tuple[str, str], ...]:
    """Fonts, each with the letters that it draws, from left to right."""
    composed = " ".join(unicodedata.normalize("NFC", text).split())
    ordered = _RIGHT_TO_LEFT.sub(lambda words: words[0][::-1], composed)
    runs: list[tuple[str, str]] = []
    for letter in ordered:
        font = _font_for(letter, bold)
        glyph = letter
        if font is None:
            font = _dejavu(bold)
            glyph = MISSING
        if runs and runs[-1][0] == font:
            runs[-1] = (font, runs[-1][1] + glyph)
        else:
            runs.append((font, glyph))
    return tuple(runs)


def can_draw(text: str) -> bool:
    return all(letter.isspace() or _font_for(letter, False) for letter in unicodedata.normalize("NFC", text))


def width_of(text: str, size: float, bold: bool = False) -> float:
    return sum(pdfmetrics.stringWidth(letters, font, size) for font, letters in runs_of(text, bold))


def shortened(text: str, max_width: float, size: float, bold: bool = False) -> str:
    if width_of(text, size, bold) <= max_width:
        return text
    return text[: _fitting(text, max_width - size, size, bold)].rstrip() + "…"


def wrapped(text: str, max_width: float, size: float) -> list[str]:
    lines = []
    rest = " ".join(text.split())
    while rest:
        count = _fitting(rest, max_width, size, False)
        if count < len(rest) and " " in rest[1 : count + 1]:
            count = rest.rindex(" ", 0, count + 1)
        lines.append(rest[:count])
        rest = rest[count:].lstrip()
    return lines


def _fitting(text: str, max_width: float, size: float, bold: bool) -> int:
    """How many letters fit, and one at least."""
    widths = itertools.accumulate(width_of(letter if letter.strip() else ".", size, bold) for letter in text)
    return max(sum(1 for _ in itertools.takewhile(lambda width: width <= max_width, widths)), 1)


@cache
def _font_for(letter: str, bold: bool) -> str | None:
    if ord(letter) <= 0xFFFF and ord(letter) in pdfmetrics.getFont(_dejavu(bold)).face.charToGlyph:
        return _dejavu(bold)
    for font, charset in _EAST_ASIAN.items():
        if len(letter.encode(charset, errors="ignore")) == 2:
            if font not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(UnicodeCIDFont(font))
            return font
    return None


@cache
def _dejavu(bold: bool) -> str:
    name = "DejaVuSans-Bold" if bold else "DejaVuSans"
    pdfmetrics.registerFont(TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
    return name
