"""American designations of shapes, such as W6X9, HSS4X4X1/4 and Pipe2STD."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from loadpath.core.errors import InputError

SERIES = ("W", "M", "HP", "S", "C", "MC", "HSS", "PIPE")
DESIGN_WALL = 0.93  # of the nominal wall of an HSS or a pipe, as AISC's tables of properties take it
MIN_METRIC_WALL = 2.0  # thicker than any HSS in inches, and thinner than any in mm

_DECIMAL = r"(?:\d{1,4}(?:[._]\d{1,4})?|\.\d{1,4})"
_FRACTION = r"(?:\d{1,2}[-_ ])?\d{1,2}[/_][1-9]\d?"
_SIZE = rf"(?:{_FRACTION}|{_DECIMAL})"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?P<series>W|M|HP|S|C|MC|WT|MT|ST) ?(?P<sizes>{_DECIMAL}X{_DECIMAL})",
        rf"(?P<series>HSS) ?(?P<sizes>{_DECIMAL}X{_DECIMAL})",
        rf"(?P<series>HSS|L|2L) ?(?P<sizes>{_SIZE}X{_SIZE}X{_SIZE})",
        rf"(?P<series>PIPE) ?(?P<sizes>{_SIZE}) ?(?P<weight>STD|XX?S|SCH ?\d{{1,3}})",
    )
]


class Designation(NamedTuple):
    """`text` is as AISC's manual spells it, and `sizes` are the numbers in it."""

    text: str
    series: str
    sizes: tuple[float, ...]

    @property
    def is_metric_tube(self) -> bool:
        return self.sizes[-1] >= MIN_METRIC_WALL


def designation_of(name: str) -> Designation | None:
    """The designation that a name is, or None. An underscore may stand for . or - or /, as in C15X33_9 and L2X2X1_8."""
    text = " ".join(name.upper().split())
    text = re.sub(r" ?[X×] ?(?=[\d.])", "X", text)
    text = re.sub(r'"| ?IN$', "", text)
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return None
    written = match["sizes"].split("X")
    sizes = [size.replace("_", ".") if len(written) == 2 else _as_fraction(size) for size in written]
    series = match["series"]
    if series == "PIPE":
        return Designation(f"Pipe{sizes[0]}{match['weight'].replace(' ', '')}", series, (_number(sizes[0]),))
    numbers = tuple(map(_number, sizes))
    if series == "HSS" and numbers[-1] < MIN_METRIC_WALL:
        sizes = [f"{size:.3f}" if len(sizes) == 2 else _in_sixteenths(size) for size in numbers]
    return Designation(series + "X".join(sizes), series, numbers)


def designation_in(name: str) -> Designation | None:
    """The designation in brackets at the end of a profile's name, or None."""
    return designation_of(name[name.rfind("(") + 1 : -1]) if name.endswith(")") else None


def design_wall(nominal: float) -> float:
    """The design wall of an HSS or a pipe. A nominal wall such as 0.188 in stands for 3/16."""
    sixteenths = round(nominal * 16) / 16
    exact = sixteenths if abs(nominal - sixteenths) < 6e-4 else nominal
    return round(DESIGN_WALL * exact + 1e-9, 3 if nominal < MIN_METRIC_WALL else 2)


def _as_fraction(size: str) -> str:
    *whole, last = re.split("[-_/ ]", size)
    if not whole:
        return size
    if int(whole[-1]) >= int(last) or int(last) not in (2, 4, 8, 16, 32, 64):
        if "/" in size or len(whole) > 1:
            raise InputError(f'"{size}" is not a fraction of an inch. Write one and a half as 1-1/2 or 1.5.')
        return f"{whole[0]}.{last}"
    return f"{'-'.join(whole)}/{last}"


def _number(size: str) -> float:
    if "/" not in size:
        return float(size)
    *whole, numerator, denominator = map(int, re.split("[-/]", size))
    return sum(whole) + numerator / denominator


def _in_sixteenths(size: float) -> str:
    whole, numerator = divmod(round(size * 16), 16)
    if not numerator or abs(whole + numerator / 16 - size) > 6e-4:
        return f"{size:g}"
    common = math.gcd(numerator, 16)
    fraction = f"{numerator // common}/{16 // common}"
    return f"{whole}-{fraction}" if whole else fraction
