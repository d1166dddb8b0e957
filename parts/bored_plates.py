"""Plates that bend as members and are bored for shafts and screws, and sizes that must leave room."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from loadpath import Check, Design, Material, Member, Situation, section, stock
from loadpath.design.heat_zones import heat_zones
from loadpath.vectors import Array, VectorLike
from parts.plates import strip

Bore = tuple[Array, float]  # a global point on its axis, and its diameter


def bored_plate(
    design: Design,
    name: str,
    material: Material | str,
    *,
    start: VectorLike,
    end: VectorLike,
    normal: VectorLike,
    width: float,
    thickness: float,
    bores: Sequence[Bore] = (),
    colour: str | None = None,
) -> Member:
    """A plate whose centre line runs from `start` to `end`, with its thickness along `normal`.

    It bends as a whole plate, since shafts fill its bores. Its stress is checked again on the metal beside them.
    """
    whole = stock.flat_bar(width=width, depth=thickness)
    if not bores:
        return design.member(name, whole, material, start=start, end=end, up=normal, colour=colour)
    chord = np.subtract(end, start)
    length = round(float(np.linalg.norm(chord)), 6)
    middle = np.add(start, end) / 2
    along = chord / length
    across = np.cross(normal, along)
    holes = [(_tidy((at - middle) @ across), _tidy((at - middle) @ along), diameter) for at, diameter in bores]
    solid = strip(width, length, thickness, holes)
    plate = design.member(name, solid, material, start=start, end=end, up=normal, core=whole, colour=colour)
    _limit_net_stress(design, plate, whole, holes)
    return plate


def at_least(design: Design, name: str, part: str, size: float, needed: float, formula: str, **inputs: float) -> float:
    """`size`, or `needed` if that is more. Then the parts still go together, but the design fails this check."""
    design.add_rule(lambda _: [Check(f"fit: {name}", "fit", part, needed, size, "mm", formula, inputs=inputs)])
    return max(size, needed)


def _tidy(size: float | Array) -> float:
    """Rounded, so that like plates are one shape."""
    return round(float(size), 6) + 0.0


def _limit_net_stress(
    design: Design, plate: Member, whole: stock.Profile, holes: Sequence[tuple[float, float, float]]
) -> None:
    rows = sorted({along for _, along, _ in holes})
    lost = [sum(diameter for _, along, diameter in holes if abs(along - row) < diameter / 2) for row in rows]
    # A shaft's load enters at its bore, so look just before it and just past it.
    distances = (np.array(rows)[:, None] + plate.length / 2 + [-0.5, 0.5]).ravel()
    raised = np.repeat(whole.width / (whole.width - np.array(lost)), 2)

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        field = section(whole).section.stress
        safety = design.limits.safety_factor
        formula = "sigma width / (width - bores) <= Sy / n, sigma the von Mises stress of the whole section"
        zone = heat_zones(design).get(plate)
        strengths = np.full(len(distances), plate.material.yield_strength)
        if zone is not None:
            strengths[zone.covers(distances)] = zone.material.yield_strength
        for situation in situations:
            stresses = field.von_mises(situation.forces(plate, distances)).max(axis=1)
            worst = int((stresses * raised / strengths).argmax())
            strength = strengths[worst]
            inputs = {"sigma": stresses[worst], "width": whole.width, "bores": lost[worst // 2]}
            inputs |= {"distance": distances[worst], "Sy": strength, "n": safety}
            sides = (stresses[worst] * raised[worst], strength / safety)
            where = (situation.case, situation.pose)
            name = f"stress at the bores: {plate.name}"
            yield Check(name, "net_stress", plate.name, *sides, "MPa", formula, *where, inputs)

    design.add_rule(rule)
