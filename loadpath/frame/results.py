"""What an analysis returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from loadpath.errors import InputError, SolveError, suggestion
from loadpath.frame.mesh import Mesh
from loadpath.frame.statics import State
from loadpath.vectors import Array, Indices, cross

_POWERS = np.arange(5)
# Coefficients of x (1 - x), of its square, and of that square's slope.
_PARABOLA, _BELL, _BELL_SLOPE = np.array([[0, 1, -1, 0, 0], [0, 0, 1, -2, 1], [0, 2, -6, 4, 0]], dtype=float)[
    :, :, None
]


@dataclass(frozen=True)
class Mode:
    """A buckling shape (`value` is its load factor) or a vibration shape (Hz). Its size is arbitrary."""

    value: float
    _mesh: Mesh = field(repr=False)
    _unknowns: Array = field(repr=False)

    def displacement(self, node: str) -> Array:
        return np.array(self._mesh.node_movements(self._unknowns)[self._mesh.skeleton.node(node)])

    def displacements(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """(points, 6), global, at fractions of the beam's length."""
        elements, at = _locate(self._mesh, beam, fractions)
        return _evaluated(self._global_quartics[elements], at)[:, 0]

    @cached_property
    def _global_quartics(self) -> Array:
        return _global(self._mesh, _quartics(self._mesh, self._mesh.element_movements(self._unknowns)))


@dataclass(frozen=True)
class Response:
    """The frame under one load case. Past its buckling load it has no equilibrium, and says so if asked for one.

    Forces in a beam are N, Vy, Vz, T, My, Mz and the bimoment, in its local axes, as they act on a cut face
    that looks towards its end: tension is positive. T is about the shear centre.
    """

    case: str
    buckling: tuple[Mode, ...]
    _solved: State | None = field(repr=False)
    _highest_factor: float = field(repr=False)

    @property
    def buckling_factor(self) -> float:
        """The lowest, or else the highest that was looked for."""
        return self.buckling[0].value if self.buckling else self._highest_factor

    @property
    def stable(self) -> bool:
        return self._solved is not None

    @property
    def second_order(self) -> bool:
        return self._state.second_order

    @property
    def greatest_rotation(self) -> float:
        """Radians, at any node."""
        return float(np.abs(self._state.node_movements[:, 3:]).max())

    @property
    def _state(self) -> State:
        if self._solved is None:
            raise SolveError(f'load case "{self.case}" is past the buckling load: the frame has no stable position.')
        return self._solved

    def displacement(self, node: str) -> Array:
        """ux, uy, uz, rx, ry, rz: global."""
        return np.array(self._state.node_movements[self._state.mesh.skeleton.node(node)])

    def reaction(self, node: str) -> Array:
        """Global force and moment that the node's supports and springs put on the frame."""
        return np.array(self._state.reactions[self._state.mesh.skeleton.node(node)])

    def link_force(self, link: str) -> Array:
        """Force and moment that the link's node puts on the link, in the link's axes."""
        names = self._state.mesh.skeleton.link_names
        if link not in names:
            raise InputError(f'unknown link "{link}". {suggestion(link, names)}')
        return np.array(self._state.link_forces[names.index(link)])

    def forces(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """(points, 7) at fractions of the beam's length."""
        return self._forces(*_locate(self._state.mesh, beam, fractions))[:, 0]

    def displacements(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """(points, 6), global, at fractions of the beam's length."""
        return self.displacements_at(*_place(self._state.mesh, beam, fractions))

    def displacements_at(self, beams: Indices, fractions: Array) -> Array:
        """(points, 6), global, each at a fraction of a beam that is given by its place in the frame's list."""
        elements, at = _elements(self._state.mesh, beams, fractions)
        return _evaluated(self._global_quartics[elements], at)[:, 0]

    def forces_at(self, beams: Indices, fractions: Array) -> Array:
        """(points, 7), with the points given as for `displacements_at`."""
        return self._forces(*_elements(self._state.mesh, beams, fractions))[:, 0]

    def critical_forces(self) -> tuple[Indices, Array, Array]:
        """Beams, fractions and forces (points, 7) at every element's ends and wherever a moment peaks."""
        mesh = self._state.mesh
        elements = np.arange(len(mesh.beam))
        at = np.tile([0.0, 0.5, 1.0], (len(elements), 1))
        forces = self._forces(elements, at)
        start, middle, end = np.moveaxis(forces[:, :, 4:6], 1, 0)
        bow = 4 * (start - 2 * middle + end)
        peaks = 0.5 - np.divide(end - start, bow, out=np.full(bow.shape, np.inf), where=bow != 0)
        element, plane = np.nonzero((peaks > 0) & (peaks < 1))
        peak = peaks[element, plane]
        forces = np.concatenate([forces.reshape(-1, 7), self._forces(element, peak[:, None])[:, 0]])
        element, along = np.concatenate([np.repeat(elements, 3), element]), np.concatenate([at.ravel(), peak])
        beams = mesh.beam[element]
        return beams, (mesh.place[element] + along) / mesh.counts[beams], forces

    @cached_property
    def _local_quartics(self) -> Array:
        """(elements, 5, 6): the ends' cubics, plus what line loads add between clamped ends."""
        state = self._state
        elements, table = state.mesh.elements, state.mesh.elements.beams
        quartics = _quartics(state.mesh, state.element_movements)
        line, length = state.line * ~table.is_bar[:, None], elements.length
        twist = line[:, 3] * ~elements.cubic_twist / np.maximum(table.torsion, 1e-300)
        slack = np.column_stack([state.line[:, 0] / table.axial, line[:, 1:3] / table.shear, twist])
        quartics[:, :, :4] += _PARABOLA * (slack * length[:, None] ** 2 / 2)[:, None]
        flexure = (line[:, 1:3] / np.maximum(table.bending, 1e-300) * length[:, None] ** 3 / 24)[:, None]
        quartics[:, :, 1:3] += _BELL * flexure * length[:, None, None]
        quartics[:, :, 4:] += _BELL_SLOPE * flexure[:, :, ::-1] * [-1.0, 1.0]
        return quartics

    @cached_property
    def _global_quartics(self) -> Array:
        return _global(self._state.mesh, self._local_quartics)

    def _forces(self, elements: Indices, at: Array) -> Array:
        state = self._state
        table = state.mesh.elements.beams
        forces = state.forces(elements, at)
        forces[:, :, 6] *= table.warping[elements, None] > 0
        if state.second_order and len(elements):
            self._follow_deformation(forces, elements, at)
        forces[table.is_bar[elements], :, 1:] = 0.0
        if table.angle.any():
            cosine, sine = np.cos(table.angle[elements])[:, None, None], np.sin(table.angle[elements])[:, None, None]
            y, z = forces[:, :, [1, 4]], forces[:, :, [2, 5]]
            forces[:, :, [1, 4]], forces[:, :, [2, 5]] = cosine * y - sine * z, sine * y + cosine * z
        return forces

    def _follow_deformation(self, forces: Array, elements: Indices, at: Array) -> None:
        """Add the moment of the axial force on the element's bow, and turn the forces with the section."""
        state = self._state
        table, ends = state.mesh.elements.beams, state.element_movements[elements, None]
        moved = _evaluated(self._local_quartics[elements], at)
        bow = moved[:, :, 1:3] - ends[:, :, 1:3] - at[:, :, None] * (ends[:, :, 7:9] - ends[:, :, 1:3])
        lever = (table.centroid - table.shear_centre)[elements, None, ::-1] * [1.0, -1.0]
        force, moment, turn = forces[:, :, :3], forces[:, :, 3:6], moved[:, :, 3:] * ~table.is_bar[elements, None, None]
        moment[:, :, 1:] += force[:, :, :1] * (lever - bow[:, :, ::-1] * [1.0, -1.0])
        # The end moments go with a rotation vector, so they have already turned half of the way.
        moment -= cross(turn, moment) / 2
        force -= cross(turn, force)
        moment[:, :, 1:] -= force[:, :, :1] * lever


@dataclass(frozen=True)
class Solution:
    """`solution["lift"]` is the response to that load case."""

    responses: Mapping[str, Response]
    modes: tuple[Mode, ...]

    def __getitem__(self, case: str) -> Response:
        if case not in self.responses:
            raise InputError(f'unknown load case "{case}". {suggestion(case, self.responses)}')
        return self.responses[case]


def _place(mesh: Mesh, beam: str, fractions: Sequence[float] | Array) -> tuple[Indices, Array]:
    along = np.asarray(fractions, dtype=float).ravel()
    if not ((along >= 0) & (along <= 1)).all():
        raise InputError(f'places along beam "{beam}" are fractions of its length, from 0 to 1.')
    return np.full(len(along), mesh.skeleton.beam(beam)), along


def _elements(mesh: Mesh, beams: Indices, fractions: Array) -> tuple[Indices, Array]:
    counts = mesh.counts[beams]
    place = np.minimum((fractions * counts).astype(np.intp), counts - 1)
    return mesh.first[beams] + place, (fractions * counts - place)[:, None]


def _locate(mesh: Mesh, beam: str, fractions: Sequence[float] | Array) -> tuple[Indices, Array]:
    return _elements(mesh, *_place(mesh, beam, fractions))


def _quartics(mesh: Mesh, movements: Array) -> Array:
    """(elements, 5, 6): each field's coefficients of the powers of x / length."""
    quartics = np.zeros((len(movements), 5, 6))
    quartics[:, :4] = (
        (mesh.elements.shapes.reshape(-1, 24, 14) @ movements[:, :, None]).reshape(-1, 6, 4).swapaxes(1, 2)
    )
    return quartics


def _evaluated(quartics: Array, at: Array) -> Array:
    return at[:, :, None] ** _POWERS @ quartics


def _global(mesh: Mesh, local: Array) -> Array:
    """Movement of the line between the nodes, from that of the centroid and the shear centre."""
    table, turn = mesh.elements.beams, local[:, :, 3:]
    moved = local[:, :, :3].copy()
    moved[:, :, 0] -= turn[:, :, 1] * table.centroid[:, 1:] - turn[:, :, 2] * table.centroid[:, :1]
    moved[:, :, 1:] += turn[:, :, :1] * (table.shear_centre[:, None, ::-1] * [1.0, -1.0])
    return np.concatenate([moved @ table.axes, turn @ table.axes], axis=2)
