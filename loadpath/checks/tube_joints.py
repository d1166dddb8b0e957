"""What the resistances of welded tube joints share: the tubes, a resistance with its working, and their range.

The formulas are those of EN 1993-1-8:2005, chapter 7, with a partial factor of 1. The standard itself was not opened:
docs/theory/checks.md says what each was compared with. Index 0 is the chord, 1 the brace and 2 a second brace. An angle
is between a brace and the chord, in degrees. A gap is between the toes of two braces, and is negative for an overlap.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from loadpath.core.check import Term

REFERENCE = (
    "EN 1993-1-8:2005, chapter 7, from secondary sources; the design's safety factor replaces its partial factors"
)
CHORD_FACE = "chord face"
SIDE_WALL = "chord side wall"
CHORD_SHEAR = "chord shear"
DISTORTION = "chord distortion"
PUNCHING = "punching"
BRACE_WIDTH = "brace's effective width"

MIN_WALL = 2.5  # mm
MAX_WALL = 25.0  # mm
MIN_ANGLE = 30.0
MIN_OVERLAP = 0.25  # of the overlapping brace's footprint
MAX_STRENGTH = 460.0  # MPa
MAX_RECTANGULAR_WALL_RATIO = 35.0
MAX_ROUND_WALL_RATIO = 50.0
MAX_ROUND_WALL_RATIO_IN_X = 40.0
MIN_ROUND_WALL_RATIO = 10.0
MULTIPLANAR_FACTOR = 0.9  # for a joint that has braces in a second plane
_ROUND_OFF = 1e-6  # so that a size exactly on a limit is inside it


class JointTube(NamedTuple):
    """A chord or a brace. Its depth lies in the plane of the joint; a round tube's width and depth are its diameter."""

    width: float
    depth: float
    wall: float
    strength: float
    area: float
    is_round: bool = False
    modulus: float = 210_000.0

    def terms(self, index: int) -> list[Term]:
        """Its sizes and strength, under the symbols that the formulas use."""
        role = ("chord", "brace", "second brace")[index]
        sizes = {"d": self.width} if self.is_round else {"b": self.width, "h": self.depth}
        return [
            *(Term(f"{symbol}{index}", size, "mm", role) for symbol, size in sizes.items()),
            Term(f"t{index}", self.wall, "mm", role),
            Term(f"fy{index}", self.strength, "MPa", role),
        ]


class Resistance(NamedTuple):
    """The force (N) or moment (N mm) in a brace at which its joint fails in one `mode`.

    Attributes:
        formula: Arithmetic on `terms`, and on those of `joint_terms`.
        falls_with_chord_stress: Whether it is to be multiplied by the chord stress factor.
    """

    mode: str
    symbol: str
    value: float
    formula: str
    terms: tuple[Term, ...] = ()
    falls_with_chord_stress: bool = False

    @property
    def working(self) -> tuple[Term, ...]:
        unit = "N mm" if self.symbol.startswith("M") else "N"
        return (*self.terms, Term(self.symbol, self.value, unit, self.mode, self.formula))


def joint_terms(chord: JointTube, brace: JointTube, angle: float) -> list[Term]:
    """The terms that every formula may use."""
    chord_width = "d0" if chord.is_round else "b0"
    brace_width = "d1" if brace.is_round else "b1"
    return [
        *chord.terms(0),
        *brace.terms(1),
        Term("theta", angle, "deg", "between brace and chord"),
        Term("beta", brace.width / chord.width, "", "width ratio", f"{brace_width} / {chord_width}"),
        Term("gamma", chord.width / (2 * chord.wall), "", "chord's slenderness", f"{chord_width} / (2 t0)"),
    ]


def sine_of(angle: float) -> float:
    return math.sin(math.radians(angle))


def steel_factor(strength: float) -> float:
    """The factor on every resistance for a steel that is stronger than S355, and so less ductile."""
    return 0.9 if strength > 355 else 1.0


def walls_outside_range(chord: JointTube, brace: JointTube, *, is_cross: bool = False) -> Iterator[str]:
    """Each way in which a wall is too thin or too thick for the formulas."""
    for role, tube in (("chord", chord), ("brace", brace)):
        ratio = max(tube.width, tube.depth) / tube.wall
        limit = _max_wall_ratio(tube, is_cross and role == "chord")
        if tube.wall < MIN_WALL - _ROUND_OFF:
            yield f"the {role}'s wall is {tube.wall:g} mm, under {MIN_WALL:g} mm"
        if ratio > limit + _ROUND_OFF:
            yield f"the {role} is {ratio:.3g} walls across, over {limit:.3g}"
    if chord.wall > MAX_WALL:
        yield f"the chord's wall is {chord.wall:g} mm, over {MAX_WALL:g} mm"
    if chord.is_round and chord.width / chord.wall < MIN_ROUND_WALL_RATIO - _ROUND_OFF:
        yield f"the chord is {chord.width / chord.wall:.3g} walls across, under {MIN_ROUND_WALL_RATIO:g}"


def _max_wall_ratio(tube: JointTube, is_crossed: bool) -> float:
    """The table's limit, or that of a class 2 section in compression if it is lower."""
    if tube.is_round:
        return min(MAX_ROUND_WALL_RATIO_IN_X if is_crossed else MAX_ROUND_WALL_RATIO, 70 * 235 / tube.strength)
    return min(MAX_RECTANGULAR_WALL_RATIO, 38 * math.sqrt(235 / tube.strength) + 3)


def shape_outside_range(chord: JointTube, brace: JointTube, angle: float) -> Iterator[str]:
    """Each way in which the joint's proportions or steel are outside the formulas' range."""
    if chord.is_round and not brace.is_round:
        yield "the brace is rectangular, on a round chord"
        return
    low, high = (0.2, 1.0) if chord.is_round else (0.4, 0.8) if brace.is_round else (0.25, 1.0)
    beta = brace.width / chord.width
    if not low - _ROUND_OFF <= beta <= high + _ROUND_OFF:
        yield f"the brace is {beta:.3g} times as wide as the chord, outside {low:g} to {high:g}"
    if angle < MIN_ANGLE - _ROUND_OFF:
        yield f"the brace meets the chord at {angle:.3g} degrees, under {MIN_ANGLE:g}"
    for role, tube in (("chord", chord), ("brace", brace)):
        if not 0.5 - _ROUND_OFF <= tube.depth / tube.width <= 2 + _ROUND_OFF:
            yield f"one side of the {role} is over twice the other"
        if tube.strength > MAX_STRENGTH:
            yield f"the {role} yields at {tube.strength:g} MPa, over {MAX_STRENGTH:g} MPa"


def k_width_ratio(chord: JointTube, brace: JointTube, second: JointTube) -> float:
    """The beta of a K joint: the mean of its braces' sides, over the chord's width."""
    return (brace.width + brace.depth + second.width + second.depth) / (4 * chord.width)


def max_k_gap(chord: JointTube, brace: JointTube, second: JointTube) -> float:
    """The gap beyond which two braces are two Y joints. That for a round chord is loadpath's own: its diameter."""
    if chord.is_round:
        return chord.width
    return max(1.5 * (1 - k_width_ratio(chord, brace, second)) * chord.width, brace.wall + second.wall)


def gap_outside_range(chord: JointTube, brace: JointTube, second: JointTube, gap: float) -> Iterator[str]:
    """Each way in which a K joint with a gap is outside the formulas' range."""
    least = brace.wall + second.wall
    if not chord.is_round:
        least = max(least, 0.5 * (1 - k_width_ratio(chord, brace, second)) * chord.width)
        beta = min(brace.width, second.width) / chord.width
        least_beta = max(0.35, 0.1 + 0.01 * chord.width / chord.wall)
        if beta < least_beta - _ROUND_OFF:
            yield f"a brace of this K joint is {beta:.3g} times as wide as the chord, under {least_beta:.3g}"
    if gap < least - _ROUND_OFF:
        yield f"the gap between the braces is {gap:.3g} mm, under {least:.3g} mm"


def overlap_outside_range(overlapping: JointTube, overlapped: JointTube, overlap: float) -> Iterator[str]:
    """The same for an `overlap`, which is a share of the overlapping brace's footprint."""
    if not MIN_OVERLAP - _ROUND_OFF <= overlap <= 1 + _ROUND_OFF:
        yield f"the braces overlap by {100 * overlap:.0f} %, outside {100 * MIN_OVERLAP:.0f} to 100"
    if not overlapping.is_round and not 0.75 - _ROUND_OFF <= overlapping.width / overlapped.width <= 1 + _ROUND_OFF:
        yield "the overlapping brace is not 0.75 to 1 times as wide as the other"
