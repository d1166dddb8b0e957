"""The material that a supplier's words name, and whether a part is made of it."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache

from loadpath.core.errors import InputError
from loadpath.stock.columns import plain_text
from loadpath.stock.materials import Material, material, material_key

# Words for a whole kind of metal. Stainless comes before steel, since its name may hold that word.
_METALS = {
    "stainless": r"stainless(?: steel)?|(?:acier |acero |acciaio )?inox\w*"
    r"|edelstahl\w*|rostfrei\w*|duplex|rvs|ss|v[24]a",
    "aluminium": r"alumin\w+|alu\w*|alum",
    "brass": r"brass|messing\w*|laiton|ottone|laton",
    "copper": r"copper|kupfer\w*|cuivre",
    "titanium": r"titan(?:ium)?",
    "plastic": r"plastics?|pvc|grp|frp|nylon|acrylic|kunststoff\w*",
    "steel": r"(?:mild |carbon )?steel|\w*stahl\w*|acier|acero|acciaio|staal",
}
_METAL = re.compile("|".join(rf"\b(?P<{metal}>{words})\b" for metal, words in _METALS.items()))
_DENSITIES = {  # kg/m^3
    "aluminium": (2500, 2950), "titanium": (4300, 4900), "steel": (7600, 8100), "stainless": (7600, 8100),
    "brass": (8300, 8850), "copper": (8850, 9000), "plastic": (800, 2300),
}  # fmt: skip
_GRADE = re.compile(r"[SE]\d{3}[A-Z\d+]*|1\.\d{4}|[1-7]\d{3}A?-?[TH]\d{1,4}|A\d{3,4}[A-C]?")
_ALLOY = re.compile(r"[13-7]\d{3}A?|[34]\d\d(?:L|TI)?")
MAX_WORDS = 4  # in the name of a grade


@lru_cache(maxsize=1024)
def grade_name(text: str) -> str:
    """A cell of a column of materials, by its bundled name if it has one. Any other may be the study's own."""
    return _bundled(text) or str(text)


@lru_cache(maxsize=1024)
def grades_in(text: str) -> tuple[str, ...]:
    """The grades that a heading or a description names; failing those, the kinds of metal."""
    return _split(text)[0]


def without_grades(text: str) -> str:
    return _split(text)[1]


@lru_cache(maxsize=1024)
def is_made_of(grade: str, made_of: Material) -> bool:
    """A grade such as "aluminium" or "6060" stands for every material of that kind, or every temper."""
    if material_key(made_of.name) in (material_key(grade), material_key(_bundled(grade) or "")):
        return True
    return any(_is_of(name, made_of) for name in grades_in(grade) or grade.split(" or "))


def density_of(grade: str) -> float | None:
    """In kg/m^3, if the grade names one bundled material."""
    bundled = [name for text in (grade, *grades_in(grade)) if (name := _bundled(text))]
    return material(bundled[0]).density if bundled else None


def _is_of(grade: str, made_of: Material) -> bool:
    if grade in _DENSITIES:
        low, high = _DENSITIES[grade]
        is_stainless = re.search(r"^SS|stainless|inox|\b1\.4\d{3}|\b3[01]\d", made_of.name, re.IGNORECASE) is not None
        return low <= made_of.density <= high and is_stainless == (grade == "stainless")
    name = material_key(made_of.name)
    return name == material_key(grade) or (_ALLOY.fullmatch(grade) is not None and grade.casefold() in name)


def _split(text: str) -> tuple[tuple[str, ...], str]:
    """The materials, and the rest of the text."""
    words = re.sub(r"[,;:](?!\d)|[()]| [-–] ", " ", text).split()
    metals = [str(match.lastgroup) for match in _METAL.finditer(plain_text(text))]
    grades: list[str] = []
    rest: list[str] = []
    while words:
        count, grade = _leading_grade(words, bool(metals))
        # A number beside an x is a size, even if it spells an alloy.
        if grade is None or {word.lower() for word in (*rest[-1:], *words[count : count + 1])} & {"x", "×", "mm"}:
            rest.append(words.pop(0))
        else:
            grades.append(grade)
            del words[:count]
    rest = [word for word in rest if not _METAL.fullmatch(plain_text(word)) and word.lower() not in ("mild", "carbon")]
    return tuple(dict.fromkeys(grades or metals)), " ".join(rest)


def _leading_grade(words: list[str], names_metal: bool) -> tuple[int, str | None]:
    """How many of the first words name a grade, and that grade or None."""
    for count in range(min(MAX_WORDS, len(words)), 0, -1):
        phrase = " ".join(words[:count])
        if re.search(r"\d", phrase) and not re.search(r"\d[x×]\d", phrase) and (bundled := _bundled(phrase)):
            return count, bundled
    first = words[0].upper()
    return 1, first if _GRADE.fullmatch(first) or (names_metal and _ALLOY.fullmatch(first)) else None


@lru_cache(maxsize=4096)
def _bundled(text: str) -> str | None:
    with suppress(InputError):
        return material(text).name
    return None
