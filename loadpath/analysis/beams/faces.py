"""An estimate of how a tube's face gives under a member that lands on it, for `flexible_faces`.

The forms are those of a rigid footprint on a plate. The constants are fitted to solid models of twenty square
T-joints of rectangular tube, with faces 30 to 150 mm wide and 12 to 50 walls across. It is right to within 45 % for
bending along the chord and within a factor of three across it: enough to steer a search, not to sign a design off.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from loadpath.analysis.beams.member_checks import allowable_stress
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check, CheckKind
from loadpath.core.vectors import cross
from loadpath.design.design import Design
from loadpath.design.trimming import BraceConnection
from loadpath.stock.families import RECTANGULAR_TUBES


class ChordFace:
    """`along` is the member's own direction of rotation that rocks it along the chord, and `across` the other."""

    def __init__(self, connection: BraceConnection) -> None:
        member = connection.member
        chord = connection.chord
        assert member.profile is not None and chord.profile is not None and chord.profile.wall
        self.connection = connection
        self.breadth = min(connection.breadth, connection.face_breadth)
        self.place = member, connection.end * member.length
        is_deep_along = abs(member.up @ chord.along) > abs(cross(member.along, member.up) @ chord.along)
        self.along, self.across = ("rz", "ry") if is_deep_along else ("ry", "rz")
        self.height = member.profile.depth if is_deep_along else member.profile.width
        self.tube = chord.profile.wall
        self.wall = (self.tube**3 + connection.face_plate**3) ** (1 / 3)
        self.gap = (connection.face_breadth - self.breadth) / 2
        self.side = chord.profile.depth + chord.profile.width - connection.face_breadth

    def springs(self) -> dict[str, float]:
        """N mm per radian."""
        modulus = self.connection.chord.material.modulus
        gap = max(self.gap, self.wall / 10)
        plate = modulus * self.wall**3 / 10.92
        slender = self.height / gap
        along = 1 / (plate * (0.34 * slender**3 + 9.3 * slender**2 + 11.6)) + 5.9 / (
            modulus * self.tube * self.height**2
        )
        across = 1 / (plate * (9.3 * slender * (self.breadth / gap) ** 2 + 33))
        across += 4.9 * (self.side / self.tube) ** 0.5 / (modulus * self.tube * self.breadth**2)
        return {self.along: 1 / along, self.across: 1 / across}

    def stress(self, forces: Mapping[str, float]) -> float:
        """MPa, as solid verification would judge it."""
        terms = (
            (forces[self.along] / self.height, 0.48, 2.3, 3.5),
            (forces[self.across] / self.breadth, 0.69, 3.2, 12.0),
            (forces["ux"], 1.9, 2.9, 5.3),
        )
        return sum(
            abs(force) / (self.wall**2 * (first * self.height / (self.gap + walls * self.wall) + second))
            for force, first, second, walls in terms
        )


def faces_of(design: Design, connections: Sequence[BraceConnection]) -> list[ChordFace]:
    if not design.limits.flexible_faces:
        return []
    faces = []
    for connection in connections:
        member = connection.member
        chord_profile = connection.chord.profile
        is_on_tube = chord_profile is not None and chord_profile.family in RECTANGULAR_TUBES
        carries_moment = member.theory != "bar" and (member, connection.end) not in design.releases
        if is_on_tube and member.profile and carries_moment:
            faces.append(ChordFace(connection))
    return faces


def face_checks(design: Design, faces: Sequence[ChordFace], situations: Sequence[Situation]) -> Iterator[Check]:
    """The member's own corners are stressed much as the face is, so both get the figure."""
    if not situations:
        return
    for face in faces:
        member = face.connection.member
        chord = face.connection.chord
        end = face.connection.end
        forces = [situation.forces(member, [end * member.length])[0] for situation in situations]
        stresses = [face.stress({"ux": row[0], "ry": row[4], "rz": row[5]}) for row in forces]
        worst = situations[int(np.argmax(stresses))]
        for part, share in ((chord, 1.0), (member, 0.8)):
            capacity, limit, inputs = allowable_stress(part, design.limits)
            formula = f"estimate for the joint of {member.name} on {chord.name} <= {limit}"
            where = worst.case, worst.pose, inputs
            reference = "loadpath's own estimate for a tube's face, fitted to solid models of twenty T-joints"
            yield Check(
                f"stress: {part.name}",
                CheckKind.STRESS,
                part.name,
                share * max(stresses),
                capacity,
                "MPa",
                formula,
                *where,
                reference=reference,
            )
