"""What a title or a subheading says of the rows under it: their shape, material and unit."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from loadpath.stock.columns import PRICE_WORDS, StatedUnits, plain_text, stated_units
from loadpath.stock.grades import grades_in, without_grades

TUBE = "tube"
SQUARE_BAR = "square bar"
_BAR = r"[ -]?(?:section|profil|bar|iron|stahl|steel|eisen|shape|beam|trager)\w*"
# Keys in capitals are families. The first pattern that takes a word keeps it from the later ones.
_SHAPES = {
    "TSLOT": r"t[ -]?slot\w*|nutprofil\w*",
    "oval": r"(?:flat[ -])?\w*oval\w*(?: tub\w+)?|ellip\w+(?: tub\w+)?|half[ -]round|halbrund\w*",
    "hexagon": r"hex\w*(?: tub\w+| rods?)?|sechskant\w*|octag\w+",
    "L": rf"angles?|\w*winkel\w*|cornieres?|angul(?:os?|ar\w*)|angolar\w+|hoek\w+|cantoneiras?|rsa|l{_BAR}",
    "channel": rf"channels?|up[nea]|unp|pfc|purlins?|[uc]{_BAR}|(?:fers?|profiles?|perfil\w*) (?:en )?[uc]",
    "tee": rf"tees?|t{_BAR}|(?:fers?|profiles?|perfil\w*) (?:en )?t",
    "zed": rf"zeds?|z{_BAR}|top[ -]hat",
    TUBE: r"tub(?:es?|ing|os?|i)|pipes?|hollow|box|\w*rohre?|hohlprofil\w*|[rsc]hs|hss|erw|kokers?|buis|buizen",
    "beam": rf"[ih]{_BAR}|beams?|joists?|ip[en]|he[abm]|poutrelles?",
    "FLAT": r"flats?|flach\w*|plats?|pletinas?|strips?",
    "ROUND": r"(?:solid rounds?|round (?:\w+ )?bars?)|rods?|rund(?:stahl|stab|stange|material)\w*|ronds? pleins?",
    SQUARE_BAR: r"solid squares?|square (?:\w+ )?bars?|vierkant(?:stahl|stab|stange)\w*|carres? pleins?",
}
_SHAPE = re.compile("|".join(rf"\b({words})\b" for words in _SHAPES.values()))
_INCHES = re.compile(r"\bin inch(?:es)?\b|\((?:in|inch|inches)\)|\bin zoll\b")
_MILLIMETRES = re.compile(r"\bin (?:mm|millimet\w+)\b|\(mm\)")
_FORMS = {"equal", "unequal", "square", "rectangular", "rect", "round", "circular", "section", "bar", "iron"}
# Words of a subheading that say nothing of the shape.
_NEUTRAL = {
    "page", "of", "continued", "cont", "new", "stock", "stocked", "ex", "items", "item", "price", "prices", "list",
    "net", "on", "request", "in", "mm", "inch", "inches", "all", "sizes", "size", "dimensions", "grade", "per", "metre",
    "meter", "foot", "kg", "eur", "gbp", "usd", "galvanised", "galvanized", "black", "bright", "primed", "polished",
    "brushed", "anodised", "anodized", "mill", "finish", "hot", "cold", "rolled", "formed", "drawn", "dip", "welded",
    "seamless", "light", "heavy", "medium", "standard", "special", "offer", "offers", "and", "to", "order", "en", "din",
    "astm", "small", "large", "thin", "thick", "wall", "walled", "verzinkt", "blank", "schwarz", "seite",
}  # fmt: skip


@dataclass(frozen=True)
class RowContext:
    """What the title and the subheadings above a row say of it.

    `heading` is the last line that named a shape, or that was not understood: then `shapes` is empty. `grade` is the
    material, and `unit` that of the sizes. `shape_is_inner` says that shapes are subheadings within a material's part
    of the list. `grade_is_with_shape` says that the material was named with the shape, and so ends with it.
    """

    shapes: tuple[str, ...] = ()
    heading: str = ""
    grade: str | None = None
    unit: str = ""
    shape_is_inner: bool = False
    grade_is_with_shape: bool = False
    title_grade: str | None = None
    price: StatedUnits = field(default_factory=StatedUnits)  # what "Prices in EUR per m" gives

    def under_title(self, text: str) -> RowContext:
        """A title may hold the firm's name, so "Acme Steel" alone does not make all its rows steel."""
        shapes = shapes_in(text)
        grades = grades_in(text)
        is_firm = grades == ("steel",) and not shapes and not re.search("mild|carbon", text, re.IGNORECASE)
        grade = grades[0] if len(grades) == 1 and not is_firm else self.grade
        context = self.with_shapes(text) if shapes else self
        return replace(context, grade=grade, title_grade=grade).with_units(text)

    def under_subheading(self, text: str) -> RowContext:
        shapes = shapes_in(text)
        grades = grades_in(text)
        grade = " or ".join(grades)
        context = self.with_units(text)
        words = set(re.findall(r"[^\W\d_]+", plain_text(without_grades(text))))
        if shapes or words - _NEUTRAL:
            context = replace(context.with_shapes(text), shape_is_inner=self.grade is not None and not grades)
            if self.grade_is_with_shape:
                context = replace(context, grade=self.title_grade)
            return replace(context, grade=grade or context.grade, grade_is_with_shape=bool(grades and shapes))
        if grades and self.shape_is_inner:
            context = context.with_shapes(text)
        return replace(context, grade=grade, grade_is_with_shape=False) if grades else context

    def with_shapes(self, text: str) -> RowContext:
        return replace(self, shapes=shapes_in(text), heading=text)

    def with_units(self, text: str) -> RowContext:
        plain = plain_text(text)
        unit = self.unit
        if _INCHES.search(plain):
            unit = "in"
        elif _MILLIMETRES.search(plain):
            unit = "mm"
        # A line such as "Cutting price 2 EUR per piece" is not about the rows.
        words = re.findall(r"\w+", plain)
        is_of_prices = {*PRICE_WORDS, "preise"} & set(words[:2]) and words[0] in (*PRICE_WORDS, "preise", "all", "net")
        stated = stated_units(text) if is_of_prices else StatedUnits()
        basis = stated if stated.per else self.price
        money = stated if stated.currency or stated.in_cents else self.price
        price = StatedUnits(per=basis.per, count=basis.count, currency=money.currency, in_cents=money.in_cents)
        return replace(self, unit=unit, price=price)


def is_only_a_shape(text: str) -> bool:
    """True of "black square tube", but not of "angle bracket"."""
    rest = set(re.findall(r"[^\W\d_]+", _SHAPE.sub(" ", plain_text(text))))
    return len(shapes_in(text)) == 1 and rest <= _NEUTRAL | _FORMS and not re.search(r"\d|pipe", text, re.IGNORECASE)


@lru_cache(maxsize=1024)
def shapes_in(text: str) -> tuple[str, ...]:
    """Every shape that the words name: a family, TUBE, SQUARE_BAR, or the trade's word for one that has no family."""
    names = list(_SHAPES)
    matches = _SHAPE.finditer(plain_text(text).replace("_", " "))
    return tuple(dict.fromkeys(names[(match.lastindex or 1) - 1] for match in matches))
