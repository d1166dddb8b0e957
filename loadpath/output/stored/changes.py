"""What differs between two designs, from their plain data alone."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from loadpath.core.omissions import listed
from loadpath.core.shown_units import shown_amount, shown_text
from loadpath.output.stored.built import BuiltDesign, BuiltJoint, BuiltPart
from loadpath.output.stored.reading import printable
from loadpath.output.stored.result import BEAM_TOLERANCE, SIZE_TOLERANCE, StoredCheck, Value


@dataclass(frozen=True)
class Change:
    """One thing that differs between designs A and B. `loadpath.compare` gives them, and has an example.

    Attributes:
        name: That of the parameter, joint, part or check.
        a: In A: a parameter's value, a joint or a part in words, or a check's utilisation. None if A lacks it.
        b: The same in B.
        text: The difference in words.
    """

    name: str
    a: Value | None
    b: Value | None
    text: str


def size_changes(a: BuiltDesign, b: BuiltDesign) -> Iterator[Change]:
    """The variables and parameters, the number of machines, and the ranges that the checks hold over."""
    first, second = ({"quantity": it.quantity, **it.result.parameters, **_ranges(it)} for it in (a, b))
    for name in dict.fromkeys([*first, *second]):
        before = first.get(name)
        after = second.get(name)
        are_numbers = isinstance(before, float) and isinstance(after, float)
        if before != after and not (are_numbers and math.isclose(float(before or 0), float(after or 0), rel_tol=1e-12)):
            unit = b.parameter_units.get(name) or a.parameter_units.get(name, "")
            yield _change(name, before, after, value_text(before, unit), value_text(after, unit))


def _ranges(design: BuiltDesign) -> dict[str, Value]:
    robust = design.result.content.get("robust")
    ranges = robust.get("ranges") if isinstance(robust, dict) else None
    if not isinstance(ranges, dict):
        return {}
    return {
        printable(f"range of {name}"): " to ".join(
            f"{end:.7g}" if isinstance(end, float) else printable(end) for end in ends
        )
        for name, ends in ranges.items()
        if isinstance(ends, list)
    }


def value_text(value: Value | None, unit: str = "") -> str:
    if value is None or isinstance(value, str):
        return shown_text(value or "", digits=7)
    return "{:.7g} {}".format(*shown_amount(value, unit)).strip()


def _change(name: str, a: Value | None, b: Value | None, before: str, after: str) -> Change:
    text = f"new: {after}" if a is None else f"gone: was {before}" if b is None else f"was {before}, is {after}"
    return Change(name, a, b, text)


def cut_changes(a: BuiltDesign, b: BuiltDesign) -> list[Change]:
    """The joints at which another member runs through, or that have gained or lost a mitre."""
    pairs = _paired(a.cuts, b.cuts)
    return [_joint_change(before, after) for before, after in pairs if before and after and before.text != after.text]


def joint_changes(a: BuiltDesign, b: BuiltDesign) -> list[Change]:
    """Those that are cut otherwise, and then those that are new, gone or only fastened otherwise."""
    changes = cut_changes(a, b)
    recut = {change.name: index for index, change in enumerate(changes)}
    for before, after in _paired(a.fastenings, b.fastenings):
        if before and after and before.parts == after.parts and _pieces(before) == _pieces(after):
            continue
        change = _joint_change(before, after)
        if before and after and (index := recut.pop(change.name, None)) is not None:
            cut = changes[index]
            changes[index] = _in_words(cut.name, f"{cut.a}, with {change.a}", f"{cut.b}, with {change.b}")
        else:
            changes.append(change)
    return changes


def _pieces(joint: BuiltJoint) -> list[list[str]]:
    """The order in which its welds are listed means nothing."""
    return sorted(sorted(fastening.split(", ")) for fastening in joint.text.split("; "))


def _joint_change(before: BuiltJoint | None, after: BuiltJoint | None) -> Change:
    has_same_parts = before is not None and after is not None and before.parts == after.parts
    first, second = (
        joint and shown_text(joint.text) + ("" if has_same_parts else f", joining {listed(sorted(joint.parts))}")
        for joint in (before, after)
    )
    return _in_words(next(joint.name for joint in (after, before) if joint), first, second)


def _in_words(name: str, first: str | None, second: str | None) -> Change:
    text = f"before: {first}; now: {second}" if first and second else f"new: {second}" if second else f"gone: {first}"
    return Change(name, first, second, text)


def _paired(
    first: Sequence[BuiltJoint] | None, second: Sequence[BuiltJoint] | None
) -> Iterator[tuple[BuiltJoint | None, BuiltJoint | None]]:
    """By name and parts, then by parts alone, since a name may depend on the chord, and then by name alone."""
    if first is None or second is None:
        return
    earlier = list(first)
    later = list(second)
    for fields in (slice(0, 2), slice(1, 2), slice(0, 1)):
        waiting = defaultdict(list)
        for joint in earlier:
            waiting[joint[fields]].append(joint)
        unpaired = []
        for joint in later:
            if waiting[joint[fields]]:
                yield waiting[joint[fields]].pop(0), joint
            else:
                unpaired.append(joint)
        earlier = [joint for joints in waiting.values() for joint in joints]
        later = unpaired
    yield from ((joint, None) for joint in earlier)
    yield from ((None, joint) for joint in later)


def comparable_parts(a: BuiltDesign, b: BuiltDesign) -> tuple[dict[str, BuiltPart], dict[str, BuiltPart]]:
    """Hardware is left out if one of the two does not list it."""
    if a.has_part_revisions and b.has_part_revisions:
        return dict(a.parts), dict(b.parts)
    older = {name for design in (a, b) if not design.has_part_revisions for name in design.parts}
    first, second = (
        {name: part for name, part in design.parts.items() if part.measures or name in older} for design in (a, b)
    )
    return first, second


def part_changes(a: BuiltDesign, b: BuiltDesign) -> Iterator[Change]:
    """A part that has only moved is the same part."""
    first, second = comparable_parts(a, b)
    for name in dict.fromkeys([*second, *first]):
        before = first.get(name)
        after = second.get(name)
        texts = [part and part_text(part) for part in (before, after)]
        if before is None or after is None:
            yield _change(name, texts[0], texts[1], texts[0] or "", texts[1] or "")
        elif difference := part_difference(before, after):
            yield Change(name, texts[0], texts[1], difference)


def part_text(part: BuiltPart) -> str:
    if part.section:
        size = [shown_text(part.section), *(f"{_length(extent)} long" for extent in part.extents[2:])]
    else:
        size = [_box(part)] if part.extents else []
    return ", ".join([*size, part.material, *map(shown_text, part.notes)] if size else [part.material, _kg(part.kg)])


def part_difference(before: BuiltPart, after: BuiltPart) -> str:
    """In words. Empty if they are the same part."""
    has_revisions = bool(before.revision and after.revision)
    if has_revisions and before.revision == after.revision:
        return ""
    phrases = []
    if before.material != after.material:
        phrases.append(f"was of {before.material}, is of {after.material}")
    if before.section and after.section and before.section != after.section:
        phrases.append(shown_text(f"was {before.section}, is {after.section}"))
    if not has_revisions:
        return "; ".join(phrases) or _by_measures(before, after)
    if before.section and after.section:
        if before.extents[2:] != after.extents[2:] and before.extents and after.extents:
            phrases.append(f"was {_length(before.extents[2])} long, is {_length(after.extents[2])}")
    elif sorted(before.extents) != sorted(after.extents):
        phrases.append(f"was {_box(before)}, is {_box(after)}")
    if set(before.notes) != set(after.notes):
        notes = ["; ".join(part.notes) or "no note" for part in (before, after)]
        phrases.append(shown_text("was {}, is {}".format(*notes)))
    return "; ".join(phrases) or "its cuts, holes, threads, fits or finish differ"


def _by_measures(before: BuiltPart, after: BuiltPart) -> str:
    """The mass and the radii of gyration, which do not depend on where the part is."""
    first, second = ([part.kg] for part in (before, after))
    if before.measures and after.measures:
        first, second = ([it.kg, *sorted(it.measures[4:])] for it in (before.measures, after.measures))
    if all(math.isclose(*pair, rel_tol=SIZE_TOLERANCE, abs_tol=1e-7) for pair in zip(first, second, strict=True)):
        return ""
    return f"has another shape: it was {_kg(first[0])}, and is {_kg(second[0])}"


def _length(mm: float) -> str:
    return value_text(round(mm, 3), "mm")


def _box(part: BuiltPart) -> str:
    sizes = [shown_amount(extent, "mm") for extent in sorted(part.extents, reverse=True)]
    return " x ".join(f"{size:.6g}" for size, _ in sizes) + "".join(f" {unit}" for _, unit in sizes[:1])


def _kg(kg: float) -> str:
    return "{:.5g} {}".format(*shown_amount(kg, "kg"))


def check_changes(a: BuiltDesign, b: BuiltDesign) -> list[Change]:
    """With the highest utilisation first. Those of the solid model are compared if both designs have them."""
    by_identity = all(check.identity for design in (a, b) for check in design.result.checks)
    first, second = (
        {check.identity if by_identity else check.name: check for check in design.result.checks} for design in (a, b)
    )
    pairs: list[tuple[Any, Any]] = [(first.get(key), second.get(key)) for key in dict.fromkeys([*second, *first])]
    changes = [_check_change(*pair) for pair in pairs if not _is_same_check(*pair)]
    solids_a = a.result.solid_checks
    solids_b = b.result.solid_checks
    for name in solids_a.keys() & solids_b.keys() if solids_a and solids_b else ():
        before, after = (solids[name] for solids in (solids_a or {}, solids_b or {}))
        if abs(before - after) > BEAM_TOLERANCE:
            changes.append(_change(f"{name}, by solid elements", before, after, f"{before:.3f}", f"{after:.3f}"))
    return sorted(changes, key=lambda change: (-max(float(change.a or 0), float(change.b or 0)), change.name))


def _is_same_check(before: StoredCheck | None, after: StoredCheck | None) -> bool:
    if before is None or after is None or before.passed != after.passed:
        return False
    same_limit = math.isclose(before.capacity, after.capacity, rel_tol=BEAM_TOLERANCE)
    same_demand = math.isclose(before.demand, after.demand, rel_tol=BEAM_TOLERANCE, abs_tol=1e-9)
    return abs(before.utilisation - after.utilisation) <= BEAM_TOLERANCE and (same_limit or same_demand)


def _check_change(before: StoredCheck | None, after: StoredCheck | None) -> Change:
    def text(check: StoredCheck | None) -> str:
        if check is None:
            return ""
        demand, unit = shown_amount(check.demand, check.unit)
        capacity, _ = shown_amount(check.capacity, check.unit)
        return f"{float(f'{demand:.4g}'):.10g} against {float(f'{capacity:.4g}'):.10g} {unit}".strip() + (
            "" if check.passed else " (FAILS)"
        )

    name = next(check.name for check in (after, before) if check)
    utilisations = [None if check is None else check.utilisation for check in (before, after)]
    return _change(name, utilisations[0], utilisations[1], text(before), text(after))


def not_compared(a: BuiltDesign, b: BuiltDesign) -> Iterator[str]:
    """What one of the two does not record, or records in another way."""
    for label, design in (("A", a), ("B", b)):
        if not design.has_part_revisions:
            yield (
                f"{label} records no part revisions, so parts are compared by stock, material, mass and inertia. "
                "Holes for fastenings, threads, fits, mirror images and hardware are not compared."
            )
        if design.cuts is None:
            yield f"{label} does not record which member runs through each joint, so that is not compared."
        if design.fastenings is None:
            yield f"{label} does not record what fastens its joints, so that is not compared."
        if design.result.cost is not None and "costing" not in design.result.content:
            yield f"{label}'s cost is that of the metal alone, as release 0.1.0 gave it."
    if (a.result.solid_checks is None) != (b.result.solid_checks is None):
        yield "only one of the two was solved with solid elements, so only the beam model's checks are compared."
