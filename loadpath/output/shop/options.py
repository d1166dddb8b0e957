"""What a user may choose about the shop's files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypedDict

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.unit_systems import INCH, UnitSystem
from loadpath.core.units import quantity
from loadpath.stock import Material, Profile

SCHEMAS = ("ap214", "ap242")
MM_PER_UNIT = {"mm": 1.0, "in": 25.4}
# mm: beyond these, a unit was forgotten
SHORTEST_BAR = 100.0
WIDEST_KERF = 20.0
INCH_DEFAULTS = {"bar_length": 240 * INCH, "kerf": INCH / 8, "supplier_bars": True}


class BarSupplier(Protocol):
    """What the cut list asks of a supplier's table."""

    def bars(self, size: Profile, made_of: Material | None, /) -> Sequence[tuple[float, float | None]]:
        """Each bar length in mm that the size is sold in, with its price per metre if there is one."""

    def price_per_m(self, size: Profile, made_of: Material | None, length: float, /) -> float | None:
        """The lowest price of the size, in bars that hold this length if there are any."""

    def lists(self, size: Profile, /) -> bool:
        """Whether the size is in the table."""


class ShopKeywords(TypedDict, total=False):
    """`ShopOptions` as a user gives them. Lengths are in the study's units, or text such as "20 ft"."""

    step_schema: str
    step_unit: str
    bar_length: float | str
    kerf: float | str
    size: str


@dataclass(frozen=True)
class ShopOptions:
    """How the shop's files are written.

    Attributes:
        step_schema: "ap214" or "ap242".
        step_unit: "mm" or "in". Drawings, DXF files and lists are in the design's own units.
        bar_length: The length that stock is sold in, in mm.
        kerf: The width of a saw cut, in mm.
        supplier_bars: Whether a length in the supplier's table takes the place of `bar_length`.
        size: The name of this size of the product, for the drawings. If it is empty, they say what tells it apart.
    """

    step_schema: str = "ap214"
    step_unit: str = "mm"
    bar_length: float = 6000.0
    kerf: float = 3.0
    supplier_bars: bool = True
    size: str = ""


def require_shop_options(given: Mapping[str, object]) -> None:
    """Refuse what is wrong whatever the study's units turn out to be."""
    try:
        shop_options(given)
    except InputError as error:
        try:
            options_for(UnitSystem.IN, UnitSystem.IN, given)
        except InputError:
            raise error from None


def options_for(
    shown: str, bare: UnitSystem, given: Mapping[str, object], stored: Mapping[str, object] | None = None
) -> ShopOptions:
    """The options of a design whose units are `shown`. Bare lengths are in `bare` if `given`, and in mm if `stored`."""
    typed = dict(given)
    for name in typed.keys() & {"bar_length", "kerf"}:
        with error_context(name.replace("_", " ")):
            typed[name] = bare.quantity(_as_quantity(typed[name]), "length")
    with bare.in_errors():
        return shop_options(INCH_DEFAULTS if shown == UnitSystem.IN else {}, stored or {}, typed)


def shop_options(*layers: Mapping[str, object]) -> ShopOptions:
    """The defaults, with each layer of `ShopKeywords` laid over those before it."""
    options = ShopOptions()
    for layer in layers:
        for name, value in layer.items():
            if name not in vars(options):
                raise InputError(f'unknown option "{name}". {suggestion(name, vars(options))}')
            with error_context(name.replace("_", " ")):
                options = _with_option(options, name, value)
    return options


def _with_option(options: ShopOptions, name: str, value: object) -> ShopOptions:
    if name == "supplier_bars":
        return replace(options, supplier_bars=bool(value))
    if name == "size":
        if not isinstance(value, str) or not value.isprintable():
            raise InputError(f'{value!r} is not a name, such as "large".')
        return replace(options, size=value.strip())
    if name == "step_schema":
        return replace(options, step_schema=_one_of(value, SCHEMAS))
    if name == "step_unit":
        return replace(options, step_unit=_one_of("in" if value in ("inch", "inches") else value, tuple(MM_PER_UNIT)))
    mm = quantity(_as_quantity(value), "length")
    if name == "bar_length":
        if mm < SHORTEST_BAR:
            raise InputError(f'{mm:g} mm is too short for a bar. Give its unit, as in "6 m".')
        return replace(options, bar_length=mm, supplier_bars=False)
    if not 0 <= mm <= WIDEST_KERF:
        raise InputError(f"{mm:g} mm is not from 0 to {WIDEST_KERF:g} mm.")
    return replace(options, kerf=mm)


def _as_quantity(value: object) -> float | str:
    return value if isinstance(value, int | float) else str(value)


def _one_of(value: object, known: tuple[str, ...]) -> str:
    if str(value).lower() not in known:
        raise InputError(f'"{value}" is not {" or ".join(known)}.')
    return str(value).lower()
