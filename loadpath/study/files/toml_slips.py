"""The likely cure for a study file that is not valid TOML."""

from __future__ import annotations

import re

from loadpath.core.units import INCH_HINT

_HEADER = re.compile(r"\s*(\[\[?)\s*([^\[\]=,#]+?)\s*\]\]?\s*(?:#.*)?")
_REPEATED = re.compile("overwrite|twice|redefine|mutate|duplicate", re.IGNORECASE)
_INCH_MARK = re.compile(r"""\d\s*(?:""|'')|[=\[,]\s*-?[\d./ ]*\d\s*["'″]""")
_LISTS = ("members", "loads", "masses", "stock", "limits.deflection")


def cure_for(error: str, text: str) -> str:
    """`error` is the parser's message."""
    number = re.search(r"at line (\d+)", error)
    lines = text.split("\n")[: int(number[1])] if number else text.rstrip().split("\n")
    line = lines[-1]
    if line.lstrip().startswith("```"):
        return "Remove the lines of ``` that came with the text."
    if _REPEATED.search(error):
        return _repeat_cure(lines)
    if re.search(r'"[^"]*\\', line) and re.search(r"hex|escape|\\|Illegal|Unterminated", error, re.IGNORECASE):
        return 'Within double quotes, a backslash starts an escape. Write a path with /, as in "C:/stock/prices.csv".'
    if _INCH_MARK.search(line):
        return f"Text and quantities need plain double quotes.{INCH_HINT}"
    if "table declaration" in error or "array declaration" in error:
        return "Close the heading's brackets, as in [nodes] or [[members]]."
    if "after a key" in error or "key part" in error:
        return 'Write key = value, with plain double quotes around a key that has spaces. Start a comment with "#".'
    if "Unclosed" in error or not number:
        return "Look there and just above for a missing comma, bracket or quote. Quantities need plain double quotes."
    return "Text and quantities need plain double quotes."


def _repeat_cure(lines: list[str]) -> str:
    """The last of the lines gives something a second time."""
    headers = [header for line in lines if (header := _HEADER.fullmatch(line))]
    if _HEADER.fullmatch(lines[-1]):
        name = headers[-1][2]
        alike = [header[1] for header in headers if header[2] == name]
        if len(alike) > 1 and ("[[" in alike or name in _LISTS):
            return f"Each entry of this list needs double brackets: write [[{name}]] every time."
        return f'"{name}" is already given above. Put all of it in one place.'
    key = lines[-1].partition("=")[0].strip()
    if "{" in lines[-1] or not headers:
        return "A key is given twice. Remove one."
    brackets, name = headers[-1].groups()
    if brackets == "[[":
        return f'"{key}" is given twice in one entry. If a new entry starts here, put a line [[{name}]] above it.'
    return f'"{key}" is given twice under [{name}]. Remove one, or put back a heading that is missing above it.'
