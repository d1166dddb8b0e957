"""A bolted plate: held by the ring round each bolt, and by seats, which are contacts with the floor that only push.

The seats stop the mean movement of the whole face, and of the face under each thing that stands on it. Their forces are
found for each load case and added to it as loads, so the frame stays linear, and the floor stiffens no mode.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from loadpath.analysis.beams.nodes import Nodes, PlateContact
from loadpath.analysis.beams.plate_shells import PlateShells, ShellPlace
from loadpath.core.vectors import Array, cross
from loadpath.design.motion import Placement
from loadpath.design.parts import Part, part_of
from loadpath.design.records import Joint
from loadpath.frame import Link, LoadCase, NodalLoad, Response, ShellLoad
from loadpath.frame.analysis import StaticSolver

SEAT_GIVE = 1e-8  # of a seat's own flexibility: it shares a load between seats that cover the same area


@dataclass(frozen=True, eq=False)
class PlateSeat:
    """A contact at `centre` that pushes a joint's first part along `normal`, and the other part, if any, back.

    Each of `ends` is a place on a plate, or else the name of a node.
    """

    part: Part
    centre: Array
    normal: Array
    ends: tuple[ShellPlace | str, ...]

    def loads(self, force: float, placement: Placement) -> list[NodalLoad | ShellLoad]:
        loads: list[NodalLoad | ShellLoad] = []
        for end, push in zip(self.ends, (force * self.normal, -force * self.normal), strict=False):
            if isinstance(end, str):
                loads.append(NodalLoad(end, placement.rotation @ push))
                continue
            nodal = np.zeros((len(end.shell.points), 6))
            nodal[end.nodes] = ((push @ end.rows[:, :3]).reshape(-1, 3) @ placement.rotation.T).reshape(-1, 6)
            loads.append(ShellLoad(end.shell.name, nodal=nodal))
        return loads

    def gap(self, response: Response, placement: Placement) -> float:
        """How far it has opened."""
        gap = 0.0
        for end, sense in zip(self.ends, (1, -1), strict=False):
            if isinstance(end, str):
                movement = response.displacement(end)
            else:
                movement = end.movement(response.shell_displacements(end.shell.name), placement)
            gap += sense * float(movement[:3] @ placement.rotation @ self.normal)
        return gap


SeatForces = dict[str, Mapping[PlateSeat, float]]  # in N, by load case


def is_bolted_plate(shells: PlateShells, joint: Joint) -> bool:
    """Whether the joint's bolts pass through a plate."""
    return joint.anchors is not None and any(bolted is joint for bolted, _ in shells.model.bolted)


class BoltedPlate:
    """A joint with anchors that holds one plate or two. Its `bolts` are links, with their axes in the home pose."""

    def __init__(self, nodes: Nodes, shells: PlateShells, joint: Joint, name: str) -> None:
        assert joint.anchors is not None
        self.joint = joint
        parts = [joint.point.part] if joint.other is None else [joint.point.part, part_of(joint.other)]
        on_plates = {part: shells.model.bolted[joint, part] for part in parts if (joint, part) in shells.model.bolted}
        plate, face = next(iter(on_plates.items()))
        self._axes = np.eye(3) if joint.axes is None else joint.axes

        positions = joint.anchors.positions
        along = np.array(joint.stiffness[:3]) / len(positions)
        is_axial = np.arange(3) == np.abs(self._axes @ face.normal).argmax()
        # A ring resists tilting by its second moment of area.
        about = np.where(is_axial, 0.0, along[is_axial] * (face.radius**2 + (joint.anchors.diameter / 2) ** 2) / 4)
        springs = (*along.tolist(), *about.tolist())
        self.bolts: list[Link] = []
        for number, position in enumerate(positions):
            ends = []
            for part in parts:
                if part in on_plates:
                    ring = shells.place(on_plates[part].rings[number])
                    nodes.contacts.append(PlateContact(part, ring.shell.on_mid_surface(position), face.radius))
                    ends.append(nodes.following(ring))
                else:
                    ends.append(nodes.holding(part.point(position), plate))
            node = nodes.on_arm(ends[0], parts[0], position)
            other = ends[1] if len(ends) > 1 else None
            self.bolts.append(Link(f"{name}, bolt {number + 1}", node, other, springs, joint.axes))

        normal = face.normal if plate is parts[0] else -face.normal
        self.seats: list[PlateSeat] = []
        for footprints in zip(*(rings.seats for rings in on_plates.values()), strict=True):
            places = dict(zip(on_plates, map(shells.place, footprints), strict=True))
            centre = footprints[0].centre
            seat_ends = tuple(places[part] if part in places else nodes.at(part.point(centre), plate) for part in parts)
            self.seats.append(PlateSeat(parts[0], centre, normal, seat_ends))

    def force(self, response: Response, seat_forces: Mapping[PlateSeat, float]) -> Array:
        """What the bolts and the seats together put on the other side, about the joint's point and in its axes."""
        assert self.joint.anchors is not None
        in_bolts = np.array([response.link_force(bolt.name) for bolt in self.bolts])
        in_seats = [-seat_forces[seat] * (self._axes @ seat.normal) for seat in self.seats]
        forces = np.array([*in_bolts[:, :3], *in_seats])
        positions = np.array([*self.joint.anchors.positions, *(seat.centre for seat in self.seats)])
        arms = (positions - self.joint.point.position) @ self._axes.T
        return np.concatenate([forces.sum(axis=0), in_bolts[:, 3:].sum(axis=0) + cross(arms, forces).sum(axis=0)])


class Seating:
    """Finds the seats' forces by the force method: no gap is negative, no force is, and a seat has one or the other."""

    def __init__(self, solver: StaticSolver, seats: Sequence[PlateSeat], placed: Mapping[Part, Placement]) -> None:
        self._solver = solver
        self._seats = seats
        self._placed = placed
        gaps = np.array([self._gaps(LoadCase("", seat.loads(1.0, placed[seat.part]))) for seat in seats])
        flexibility = (gaps + gaps.T) / 2
        own = flexibility.diagonal()
        self._lower = np.linalg.cholesky(flexibility + SEAT_GIVE * np.diag(own + own.max() + 1e-12))

    def _gaps(self, case: LoadCase) -> list[float]:
        response = self._solver.response(case)
        return [seat.gap(response, self._placed[seat.part]) for seat in self._seats]

    def seated(self, case: LoadCase) -> tuple[LoadCase, dict[PlateSeat, float]]:
        """The case with the seats' forces among its loads, and those forces."""
        pushes = nnls(self._lower.T, -np.linalg.solve(self._lower, self._gaps(case)))[0].tolist()
        loads = list(case.loads)
        for seat, push in zip(self._seats, pushes, strict=True):
            loads += seat.loads(push, self._placed[seat.part]) if push else []
        return replace(case, loads=loads), dict(zip(self._seats, pushes, strict=True))
