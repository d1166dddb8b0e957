"""Reading the nodes, members and supports of a frame that a study describes itself."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from loadpath import stock
from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.frame_terms import DOFS, RIGID, THEORIES
from loadpath.stock import Profile
from loadpath.stock.materials import Material, material, material_key, material_names
from loadpath.study.expressions import Expression, Kinds, Values, expression
from loadpath.study.files.fields import Fields, folded, lookup, typed
from loadpath.study.workspace import beside

MAX_MEMBERS = 10_000
MAX_NODES = 20_000

PLATE_KEYS = ("face_plates", "gussets")
MEMBER_KEYS = ("name", "from", "to", "section", "material", "up", "hinges", "theory", "length_factor", "colour")
SHAPES: dict[str, Callable[..., Profile]] = {
    "rect_tube": stock.rect_tube,
    "round_tube": stock.round_tube,
    "round_bar": stock.round_bar,
    "flat_bar": stock.flat_bar,
    "angle": stock.angle,
    "channel": stock.channel,
    "i_beam": stock.i_beam,
}
_SUPPORTS = {"fixed": DOFS, "pinned": DOFS[:3]}

Triple = tuple[Expression, ...]
Springs = Mapping[str, Expression]
MaterialOf = Callable[[Values], Material]


@dataclass(frozen=True)
class Context:
    """What names in the frame's tables can refer to. `notes` collects warnings from the files that they name."""

    kinds: Kinds
    materials: Mapping[str, Material]
    choices: Mapping[str, tuple[Any, ...]]
    folder: Path
    notes: list[str]
    profile: Callable[[str], Profile] = stock.profile

    def triple(self, given: object, kind: str) -> Triple:
        if not isinstance(given, list):
            raise InputError("a list of three values is wanted, for X, Y and Z.")
        if len(given) != 3:
            commas = ' A decimal comma needs quotes: "1,5".' if len(given) > 3 else ""
            raise InputError(f"three values are wanted, for X, Y and Z, but there are {len(given)}.{commas}")
        return tuple(expression(value, kind, self.kinds) for value in given)

    def variable(self, word: str) -> str | None:
        return word if word in self.kinds else next((name for name in self.kinds if folded(name) == folded(word)), None)


@dataclass(frozen=True)
class MemberEntry:
    """`hinges` gives the stiffness of each released direction, for the start (0) and the end (1).

    `plates` are tables that are still to be read, since they may name other members.
    """

    name: str
    ends: tuple[str, str]
    section: Callable[[Values], Profile]
    material: MaterialOf
    up: Triple | None
    hinges: Mapping[int, Springs]
    theory: Any
    length_factor: float | None
    colour: str | None
    plates: Mapping[str, object]


def read_nodes(table: dict[str, Any], context: Context) -> dict[str, Triple]:
    if len(table) > MAX_NODES:
        raise InputError(f"there are {len(table)} nodes, and the limit is {MAX_NODES}.")
    nodes = {}
    for name, given in table.items():
        with error_context(f'nodes "{name}"'):
            nodes[name] = context.triple(given, "length")
    return nodes


def read_members(tables: list[Any], nodes: Mapping[str, Triple], context: Context) -> dict[str, MemberEntry]:
    if not 0 < len(tables) <= MAX_MEMBERS:
        raise InputError(f"a frame needs from 1 to {MAX_MEMBERS} [[members]], but there are {len(tables)}.")
    members: dict[str, MemberEntry] = {}
    files: dict[str, Profile] = {}
    for number, table in enumerate(tables, start=1):
        with error_context(place_of("members", number, table)):
            entry = _member(Fields(table, MEMBER_KEYS + PLATE_KEYS), nodes, context, files)
            if members.setdefault(entry.name, entry) is not entry:
                raise InputError("another member has this name. Give each its own.")
    return members


def read_supports(table: dict[str, Any], nodes: Mapping[str, Triple], context: Context) -> dict[str, Springs]:
    if not table:
        raise InputError('the frame has no supports. Add a [supports] table, with a line such as: foot = "fixed"')
    supports = {}
    for name, given in table.items():
        with error_context(f'supports "{name}"'):
            held = _SUPPORTS[lookup(given.strip(), _SUPPORTS, "kind of support")] if isinstance(given, str) else given
            supports[lookup(name, nodes, "node")] = _springs(
                list(held) if isinstance(held, tuple) else held, RIGID, context
            )
    return supports


def place_of(array: str, number: int, table: object) -> str:
    name = table.get("name") if isinstance(table, dict) else None
    return f'{array} "{name}"' if isinstance(name, str) else f"{array}, entry {number}"


def end_of(word: str, ends: tuple[str, str]) -> int:
    """0 for "from" or the name of that node, and 1 for "to" or the name of that."""
    sides = {"from": 0, "to": 1, ends[0]: 0, ends[1]: 1}
    return sides[lookup(word, sides, "end of this member")]


def _member(fields: Fields, nodes: Mapping[str, Triple], context: Context, files: dict[str, Profile]) -> MemberEntry:
    if any(isinstance(fields.raw(key), list) for key in ("from", "to")):
        raise InputError("from and to take the names of nodes, not coordinates. Name the points under [nodes].")
    start, end = (fields.named(key, nodes, "node") for key in ("from", "to"))
    if start == end:
        raise InputError(f'it has zero length: it runs from "{start}" to "{start}". Give it two different nodes.')
    with error_context("up"):
        up = context.triple(fields.raw("up"), "number") if "up" in fields else None
    with error_context("hinges"):
        hinges = _hinges(fields.table.get("hinges", []), (start, end), context)
    return MemberEntry(
        name=fields.get("name", str, f"{start}-{end}"),
        ends=(start, end),
        section=_section(fields.raw("section"), context, files),
        material=material_of(fields.get("material", str), context),
        up=up,
        hinges=hinges,
        theory=fields.named("theory", dict.fromkeys(THEORIES), "theory") if "theory" in fields else "timoshenko",
        length_factor=fields.quantity("length_factor", "number") if "length_factor" in fields else None,
        colour=fields.get("colour", str) if "colour" in fields else None,
        plates={key: fields.raw(key) for key in PLATE_KEYS if key in fields},
    )


def _hinges(given: object, ends: tuple[str, str], context: Context) -> dict[int, Springs]:
    """A list of ends frees both bending moments at each. A table gives each end's own directions or springs."""
    table = given if isinstance(given, dict) else {typed(end, str): ["ry", "rz"] for end in typed(given, list)}
    return {end_of(end, ends): _springs(free, 0.0, context) for end, free in table.items()}


def _springs(given: object, listed: float, context: Context) -> Springs:
    """A list of directions, which all get the stiffness `listed`; or a table of stiffnesses by direction."""
    table = given if isinstance(given, dict) else dict.fromkeys(typed(name, str) for name in typed(given, list))
    if not table:
        raise InputError(f"it names no direction. Choose from {', '.join(DOFS)}.")
    springs = {}
    for name, stiffness in table.items():
        direction = lookup(name, dict.fromkeys(DOFS), "direction")
        named = {"none": listed, "fixed": RIGID, "rigid": RIGID, "free": 0.0}.get(str(stiffness).lower())
        kind = "force per length" if direction.startswith("u") else "rotational stiffness"
        with error_context(name):
            springs[direction] = expression(stiffness, kind, context.kinds) if named is None else Constant(named)
    return springs


class Constant(Expression):
    """Unlike arithmetic, it may be infinite."""

    def __init__(self, value: float) -> None:
        super().__init__(str(value), lambda _: value)

    def __call__(self, values: Values) -> float:
        return self._value(values)


def _section(given: object, context: Context, files: dict[str, Profile]) -> Callable[[Values], Profile]:
    if isinstance(given, dict) and any(key.lower() == "file" for key in given):
        with error_context("section"):
            if repr(given) not in files:
                files[repr(given)] = _from_file(
                    Fields(given, ("file", "solid", "outline", "unit", "scale", "axis")), context
                )
        drawn = files[repr(given)]
        return lambda _: drawn
    if isinstance(given, dict):
        with error_context("section"):
            return _shape(given, context)
    with error_context("section"):
        name = typed(given, str)
    variable = context.variable(name)
    if variable is not None:
        if context.kinds[variable] != "section":
            raise InputError(
                f'the variable "{variable}" is not a section. Give it stock = "SHS", or choices of section names.'
            )
        return lambda values: values[variable]
    sections = [each for each, kind in context.kinds.items() if kind == "section"]
    if sections and not any(letter.isdigit() for letter in name):
        raise InputError(f'unknown section variable "{name}". {suggestion(name, sections)}')
    fixed = context.profile(name)
    return lambda _: fixed


def _shape(table: dict[str, Any], context: Context) -> Callable[[Values], Profile]:
    make = SHAPES[Fields(table, ("shape", *table)).named("shape", SHAPES, "shape")]
    takes = inspect.signature(make).parameters
    fields = Fields(table, ("shape", *takes))
    sizes = {}
    for key, parameter in takes.items():
        if key in fields or parameter.default is parameter.empty:
            given = fields.raw(key)
            with error_context(key):
                sizes[key] = expression(given, "number" if key == "slope" else "length", context.kinds)
    return lambda values: _made(make, tuple((key, size(values)) for key, size in sizes.items()))


@lru_cache(maxsize=1024)
def _made(make: Callable[..., Profile], sizes: tuple[tuple[str, float], ...]) -> Profile:
    return make(**dict(sizes))


def _from_file(fields: Fields, context: Context) -> Profile:
    from loadpath.design.sections.files import profile_from_file

    choices: dict[str, Any] = {key: fields.get(key, int) for key in ("solid", "outline") if key in fields}
    choices |= {key: fields.raw(key) for key in ("scale", "axis") if key in fields}
    unit = fields.get("unit", str) if "unit" in fields else None
    path = beside(context.folder, fields.get("file", str))
    drawn, notes = profile_from_file(path, unit=unit, **choices)
    context.notes.extend(note if path.name in note else f"{path.name}: {note}" for note in notes)
    return drawn


def material_of(name: str, context: Context) -> MaterialOf:
    variable = context.variable(name)
    if variable is None:
        fixed = _named_material(name, context)
        return lambda _: fixed
    if context.kinds[variable] != "name":
        raise InputError(f'the variable "{variable}" is not a material. Give it choices of material names.')
    for option in context.choices[variable]:
        _named_material(option, context)
    return lambda values: _named_material(values[variable], context)


def _named_material(name: str | Material, context: Context) -> Material:
    if isinstance(name, Material):
        return name
    own = {material_key(key): value for key, value in context.materials.items()}
    try:
        return context.materials.get(name) or own.get(material_key(name)) or material(name)
    except InputError:
        known = [*context.materials, *context.choices, *material_names()]
        raise InputError(f'unknown material "{name}". {suggestion(name, known)}') from None
