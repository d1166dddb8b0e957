"""A checked design as placed solids, with their colours."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.placed import PlacedSolid, solids_in
from loadpath.core.errors import InputError
from loadpath.design.motion import Pose
from loadpath.design.parts import Part

_PALETTE = ("#7f9fbf", "#c9a66b", "#8fb58f", "#c08585", "#a393bf", "#7fb5b5", "#b5b57f", "#a0a7ad")


@dataclass(frozen=True, eq=False)
class ColouredSolid(PlacedSolid):
    """A placed solid with its `colour`, which is sRGB from 0 to 1."""

    colour: tuple[float, float, float]
    kg: float


def placed_solids(evaluation: Evaluation, pose: Pose | None = None) -> list[ColouredSolid]:
    colours = part_colours(evaluation.part_properties)
    return [
        ColouredSolid(
            solid.part, solid.shape, solid.matrix, colours[solid.part], evaluation.part_properties[solid.part].kg
        )
        for solid in solids_in(evaluation.design, evaluation.part_properties, pose or {})
    ]


def part_colours(parts: Iterable[Part]) -> dict[Part, tuple[float, float, float]]:
    """Parts without a colour of their own get one by material and section."""
    kinds: dict[object, str] = {}
    colours = {}
    for part in parts:
        kind = (part.material.name, getattr(part, "profile", None))
        colour = part.colour or kinds.setdefault(kind, _PALETTE[len(kinds) % len(_PALETTE)])
        colours[part] = _rgb(colour, part)
    return colours


def _rgb(colour: str, part: Part) -> tuple[float, float, float]:
    from matplotlib.colors import to_rgb

    try:
        return to_rgb(colour)
    except ValueError:
        raise InputError(f'part "{part.name}": "{colour}" is not a colour. Write one such as "#3d7fb8".') from None
