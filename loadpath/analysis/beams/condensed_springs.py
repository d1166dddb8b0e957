"""A design's condensed parts in its frame: the members' cuts and couplings, and the bodies' superelements."""

from __future__ import annotations

import bisect
from collections.abc import Mapping, Sequence

import numpy as np

from loadpath.analysis.beams.condensed_bodies import CondensedBodies
from loadpath.analysis.beams.condensed_members import CondensedMember, carrier_beam
from loadpath.analysis.beams.condensed_parts import CondensedParts
from loadpath.analysis.beams.nodes import BodyNode, Nodes
from loadpath.core.vectors import Array
from loadpath.design.parts import Member
from loadpath.frame import Beam, Coupling, Response, Superelement


class CondensedSprings:
    """It adds a node at each cut and each port to `nodes`, so it is made before any joint or load is."""

    def __init__(self, condensed: CondensedParts, nodes: Nodes) -> None:
        self.condensed = condensed
        self.bonded = {tie for solid in condensed.bodies for tie in solid.bonded}
        self._cuts = {
            member: [nodes.add_near(member, cut) for cut in solid.cuts] for member, solid in condensed.members.items()
        }
        self._ports: dict[CondensedBodies, list[str]] = {}
        for solid in condensed.bodies:
            names = [nodes.name(body) for body in solid.parts]
            names += [nodes.loose(body.point(centre)) for body, centre in solid.faces]
            self._ports[solid] = names
            for body in solid.parts:
                own = [port for port in solid.ports if port.use.part is body]
                nodes.on_bodies[body] = [BodyNode(use.position, use.partner, names[number]) for use, number in own]

    def fitted(self, beam: Beam, member: Member) -> Beam:
        """The member's beam, made stiff if a solid stands for it."""
        return carrier_beam(beam) if member in self._cuts else beam

    def couplings(self, nodes: Nodes, beams: Sequence[Beam], first_beam: Mapping[Member, int]) -> list[Coupling]:
        """In the pose of `nodes`. Each cut is at the start of a beam."""
        couplings = []
        for member, solid in self.condensed.members.items():
            numbers = [
                first_beam[member] + bisect.bisect_left(nodes.distances[member], cut) for cut in self._cuts[member]
            ]
            ends = [(beams[number].name, 0) for number in numbers]
            couplings.append(Coupling(member.name, ends, _flexibility(solid, nodes), np.diff(solid.sections).tolist()))
        return couplings

    def superelements(self, nodes: Nodes) -> list[Superelement]:
        return [
            Superelement(name_of(solid), hub, ports, _flexibility(solid, nodes))
            for solid, (hub, *ports) in self._ports.items()
        ]

    def forces(self, response: Response, nodes: Nodes) -> list[Array]:
        """For each solid, the forces (6 gaps,) in its own axes. Its springs are the frame's last."""
        solids = self.condensed.solids
        in_frame = response.coupling_forces()[-len(solids) :]
        return [
            (forces.reshape(-1, 3) @ _axes(solid, nodes)).ravel()
            for solid, forces in zip(solids, in_frame, strict=True)
        ]


def name_of(solid: CondensedMember | CondensedBodies) -> str:
    """What it is called among the shares of a deflection, and in its checks."""
    return " + ".join(part.name for part in solid.parts)


def _axes(solid: CondensedMember | CondensedBodies, nodes: Nodes) -> Array:
    first = solid.parts[0]
    return nodes.placed[first].rotation @ first.axes


def _flexibility(solid: CondensedMember | CondensedBodies, nodes: Nodes) -> Array:
    flexibility = solid.model.solve().flexibility
    turn = np.kron(np.eye(len(flexibility) // 3), _axes(solid, nodes))
    return np.asarray(turn @ flexibility @ turn.T)
