"""The frame as arrays, before any beam is subdivided: nodes, beams, links and rigid bodies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.frame_terms import RIGID, dof_vector
from loadpath.core.skyline import connected
from loadpath.core.vectors import Array, Indices
from loadpath.frame.beams import beam_table, member_axes
from loadpath.frame.constraints import constraints_of
from loadpath.frame.elements import rigid_arms
from loadpath.frame.model import Frame

_GLOBAL = np.eye(3)
_NO_INERTIA = np.zeros((3, 3))
_MOVING = np.diag([1.0, 1, 1, 0, 0, 0])


class FrameArrays:
    """Node 0 is the ground. A released beam end gets a node of its own, linked to the joint's."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.node_names = ["ground", *frame.nodes]
        self.node_index = {name: i for i, name in enumerate(frame.nodes, start=1)}
        self.beam_index = {beam.name: i for i, beam in enumerate(frame.beams)}
        if len(self.beam_index) < len(frame.beams):
            names = [beam.name for beam in frame.beams]
            raise InputError(f'two beams are named "{max(names, key=names.count)}".')
        self.positions = _positions(frame)
        self.size = float(np.ptp(self.positions, axis=0).max()) or 1.0
        self.ends = self._pairs([(beam.start, beam.end) for beam in frame.beams])
        length, axes = member_axes(frame.beams, self.positions[self.ends[:, 1]] - self.positions[self.ends[:, 0]])
        self.beams = beam_table(frame.beams, length, axes)
        self.held = np.array(dof_vector(dict.fromkeys(frame.held, 1.0))) > 0

        self.link_names = [link.name for link in frame.links]
        self._links = [
            (0 if link.other is None else self.node(link.other), self.node(link.node), link.stiffness, link.axes)
            for link in frame.links
        ]
        self._release_ends(axes)
        if self.held.any():
            plane = np.where(self.held, RIGID, 0.0).tolist()
            self._links += [(0, node, plane, None) for node in self.node_index.values()]
        self.body = connected(len(self.positions), self._pairs(frame.ties))  # the first node of each one's rigid body
        self.arms = self.positions - self.positions[self.body]
        self.from_body = rigid_arms(self.arms)
        self.mass = self._point_masses()
        self.first_idle_link = len(self._links)
        self._hold_idle_rotations()
        self._tabulate_links()
        self.constraints = constraints_of(self.body, self.link_ends, self._body_rows(), self.link_is_rigid, self.size)

    def node(self, name: str) -> int:
        if name not in self.node_index:
            raise InputError(f'unknown node "{name}". {suggestion(name, self.node_index)}')
        return self.node_index[name]

    def beam(self, name: str) -> int:
        if name not in self.beam_index:
            raise InputError(f'unknown beam "{name}". {suggestion(name, self.beam_index)}')
        return self.beam_index[name]

    def _pairs(self, pairs: Sequence[tuple[str, str]]) -> Indices:
        return np.array([(self.node(a), self.node(b)) for a, b in pairs], dtype=np.intp).reshape(-1, 2)

    def _release_ends(self, axes: Array) -> None:
        joints = []
        for i, beam in enumerate(self.frame.beams):
            for end, released in enumerate((beam.start_releases, beam.end_releases)):
                if released:
                    joint = int(self.ends[i, end])
                    with error_context(f'beam "{beam.name}", releases'):
                        stiffness = dof_vector(
                            released if isinstance(released, Mapping) else dict.fromkeys(released, 0.0), RIGID
                        )
                    self.ends[i, end] = len(self.node_names)
                    self._links.append((joint, len(self.node_names), stiffness, axes[i]))
                    self.node_names.append(f"{self.node_names[joint]} (released end of {beam.name})")
                    self.link_names.append(f"hinge at {self.node_names[joint]}")
                    joints.append(joint)
        self.positions = np.concatenate([self.positions, self.positions[joints]])

    def _point_masses(self) -> Array:
        masses = np.zeros((len(self.positions), 6, 6))
        points = self.frame.masses
        for point in points:
            if not 0 <= point.mass < np.inf:
                raise InputError(f'the mass at node "{point.node}" must be finite and not negative.')
        if points:
            own = np.multiply.outer([point.mass for point in points], _MOVING)
            own[:, 3:, 3:] = [_NO_INERTIA if point.inertia is None else point.inertia for point in points]
            np.add.at(masses, [self.node(point.node) for point in points], own)
        return masses

    def _hold_idle_rotations(self) -> None:
        """Hold rotations that turn no material, as at a truss joint. A moment on one is refused later."""
        is_point = self.body == np.arange(len(self.body))
        is_point[
            self.body[(np.abs(self.arms) > 1e-9 * self.size).any(axis=1) | self.mass[:, 3:, 3:].any(axis=(1, 2))]
        ] = False
        is_point[self.body[self.ends[~self.beams.is_bar | self.beams.centroid.any(axis=1)]]] = False
        is_point[0] = False
        turning: dict[int, list[Array]] = {int(node): [] for node in np.flatnonzero(is_point)}
        for other, node, stiffness, axes in self._links if turning else ():
            if np.abs(self.positions[other] - self.positions[node]).max() > 1e-9 * self.size:
                turning.pop(int(self.body[other]), None)
            for end in self.body[[other, node]].tolist():
                if end in turning:
                    turning[end] += list((_GLOBAL if axes is None else axes)[np.array(stiffness[3:]) > 0])
        for node, directions in turning.items():
            spread = np.zeros(3)
            axes = _GLOBAL
            if directions:
                spread, axes = np.linalg.eigh(np.array(directions).T @ np.array(directions))
            if (spread < 1e-12).any():
                self._links.append((0, node, [0.0] * 3 + np.where(spread < 1e-12, RIGID, 0.0).tolist(), axes.T))

    def _tabulate_links(self) -> None:
        links = self._links
        self.link_ends = np.array([link[:2] for link in links], dtype=np.intp).reshape(-1, 2)
        self.supported = np.where(self.link_ends[:, 0] == 0, self.link_ends[:, 1], -1)
        if any(len(link[2]) != 6 for link in links):
            raise InputError("a link needs six stiffnesses.")
        stiffness = np.array([link[2] for link in links], dtype=float).reshape(-1, 6)
        if not (stiffness >= 0).all():
            raise InputError(
                f'"{self.link_names[int(np.argmin((stiffness >= 0).all(axis=1)))]}" has a negative stiffness.'
            )
        self.link_is_rigid = np.isinf(stiffness)
        self.link_springs = np.where(self.link_is_rigid, 0.0, stiffness)
        self.link_axes = np.array([_GLOBAL if link[3] is None else link[3] for link in links]).reshape(-1, 3, 3)
        self.link_arms = self.positions[self.link_ends[:, 1]] - self.positions[self.link_ends[:, 0]]
        # How far each link opens, in global directions and in its own, from the movement of its two nodes.
        self.link_gaps = np.concatenate([-rigid_arms(self.link_arms), rigid_arms(0 * self.link_arms)], axis=2)
        self.link_rows = (self.link_axes[:, None] @ self.link_gaps.reshape(-1, 2, 3, 12)).reshape(-1, 6, 12)

    def _body_rows(self) -> Array:
        other = self.from_body[self.link_ends[:, 0]]
        node = self.from_body[self.link_ends[:, 1]]
        return np.concatenate([self.link_rows[:, :, :6] @ other, self.link_rows[:, :, 6:] @ node], axis=2)


def _positions(frame: Frame) -> Array:
    try:
        positions = np.array(list(frame.nodes.values()), dtype=float)
    except (TypeError, ValueError):
        positions = np.empty(0)
    if positions.shape != (len(frame.nodes), 3) or not np.isfinite(positions).all():
        raise InputError("a frame needs nodes, each with three finite coordinates.")
    return np.concatenate([positions[:1], positions])
