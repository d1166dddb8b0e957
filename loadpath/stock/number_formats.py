"""The units and currency signs that a workbook's number format shows around a value."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|(?P<condition>\[[<>=][^\]]*\])'
    r"|\[[^\]]*\]|[_*].|(?P<digits>General|[0#?@][0#?,.]*(?:[Ee][+-]0+)?(?:\\? ?[#?]+/[#?\d]+|/[#?\d]+)?)"
    r"|(?P<end>;)|(?P<sign>.)",
    re.IGNORECASE,
)


class Affixes(NamedTuple):
    """`divisor` is 1000 for a format that shows 6000 as 6.0 m."""

    before: str = ""
    after: str = ""
    divisor: int = 1


@lru_cache(maxsize=256)
def affixes_of(number_format: str) -> Affixes | None:
    """For a positive number. None if the words depend on the number's size, or stand among its digits."""
    sections = [Affixes()]
    is_conditional = False
    has_digits = False
    for token in _TOKEN.finditer(number_format):
        before, after, divisor = sections[-1]
        text = token["quoted"] or token["escaped"] or token["currency"] or (token["sign"] or "").strip("%")
        is_conditional |= bool(token["condition"])
        if token["end"]:
            sections.append(Affixes())
            has_digits = False
        elif token["digits"]:
            if len(sections) == 1 and re.search(r"\w", after):
                return None
            thousands = len(token["digits"]) - len(token["digits"].rstrip(","))
            sections[-1] = Affixes(before, "", 1000**thousands)
            has_digits = True
        else:
            sections[-1] = Affixes(before, after + text, divisor) if has_digits else Affixes(before + text)
    if is_conditional and len(set(sections)) > 1:
        return None
    before, after, divisor = sections[0]
    if not re.search(r"[^\s().,+-]", before + after):
        return Affixes()
    return Affixes(before.lstrip(), after.rstrip(), divisor)
