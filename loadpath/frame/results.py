"""What an analysis returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from loadpath.core.errors import InputError, SolveError, suggestion
from loadpath.core.vectors import Array, Indices
from loadpath.frame import along
from loadpath.frame.mesh import Mesh
from loadpath.frame.statics import StaticSolution
from loadpath.frame.stored_states import StoredState, second_order_state


@dataclass(frozen=True)
class Mode:
    """A buckling shape (`value` is its load factor) or a vibration shape (Hz). Its size is arbitrary."""

    value: float
    _mesh: Mesh = field(repr=False)
    _unknowns: Array = field(repr=False)

    def displacement(self, node: str) -> Array:
        return np.array(self._mesh.node_movements(self._unknowns)[self._mesh.arrays.node(node)])

    def displacements(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """(points, 6), global, at fractions of the beam's length."""
        return _movements(self._mesh, self._quartics, *_place(self._mesh, beam, fractions))

    @cached_property
    def _quartics(self) -> Array:
        return along.quartics_of(self._mesh.elements.shapes, self._mesh.element_movements(self._unknowns))


@dataclass(frozen=True)
class Response:
    """The frame under one load case. Past its buckling load it has no equilibrium, and says so if asked for one.

    Forces in a beam are N, Vy, Vz, T, My, Mz and the bimoment, in its local axes, as they act on a cut face
    that looks towards its end: tension is positive. T is about the shear centre.
    """

    case: str
    buckling: tuple[Mode, ...]
    _solved: StoredState | None = field(repr=False)
    _highest_factor: float = field(repr=False)
    _stiffness: Array = field(repr=False)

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
    def load_factor(self) -> float:
        """The factor on the loads under which second-order effects were taken."""
        return self._state.load_factor

    @property
    def greatest_displacement(self) -> float:
        """The largest component, at any node."""
        return float(np.abs(self._state.node_movements[:, :3]).max())

    @property
    def greatest_rotation(self) -> float:
        """Radians, at any node."""
        return float(np.abs(self._state.node_movements[:, 3:]).max())

    @property
    def cases_in_memory(self) -> int:
        """How many cases of this solution can be read in turn, amplified too, with none worked out again."""
        return 1 if self._solved is None else max(1, self._solved.cache.capacity // 3)

    @property
    def _state(self) -> StaticSolution:
        if self._solved is None:
            raise SolveError(f'load case "{self.case}" is past the buckling load: the frame has no stable position.')
        return self._solved.state

    def amplified(self, load_factor: float) -> Response:
        """The second-order response to `load_factor` times the loads, divided by that factor. It may not be stable."""
        mesh = self._state.mesh
        assert self._solved is not None
        first_order = self._solved.first_order or self._solved
        solve = mesh.pattern.factorise(self._stiffness + load_factor * first_order.state.geometric.matrix)
        return replace(self, _solved=second_order_state(first_order, solve, load_factor))

    def virtual_work(self, virtual: Response) -> tuple[Array, dict[str, float]]:
        """The work of another case's forces on this one's strains: in each beam, and in each spring link by name.

        The other case must load the nodes alone, so that the bows that line loads add between nodes do no work.
        """
        real = self._state
        unit = virtual._state
        elements = real.mesh.elements
        strains = [(elements.deformations @ state.element_movements[:, :, None])[:, :, 0] for state in (real, unit)]
        in_elements = (elements.rigidities * strains[0] * strains[1]).sum(axis=1)
        arrays = real.mesh.arrays
        in_links = {}
        for link in np.flatnonzero(arrays.link_springs.any(axis=1)):
            is_spring = arrays.link_springs[link] > 0
            products = (real.link_forces[link] * unit.link_forces[link])[is_spring]
            in_links[arrays.link_names[link]] = float((products / arrays.link_springs[link, is_spring]).sum())
        return np.bincount(real.mesh.beam, weights=in_elements).astype(float), in_links

    def displacement(self, node: str) -> Array:
        """ux, uy, uz, rx, ry, rz: global."""
        return np.array(self._state.node_movements[self._state.mesh.arrays.node(node)])

    def reaction(self, node: str) -> Array:
        """Global force and moment that the node's supports and springs put on the frame."""
        return np.array(self._state.reactions[self._state.mesh.arrays.node(node)])

    def link_force(self, link: str) -> Array:
        """Force and moment that the link's node puts on the link, in the link's axes."""
        names = self._state.mesh.arrays.link_names
        if link not in names:
            raise InputError(f'unknown link "{link}". {suggestion(link, names)}')
        return np.array(self._state.link_forces[names.index(link)])

    def forces(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """(points, 7) at fractions of the beam's length."""
        return self.forces_at(*_place(self._state.mesh, beam, fractions))

    def displacements(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """(points, 6), global, at fractions of the beam's length."""
        return self.displacements_at(*_place(self._state.mesh, beam, fractions))

    def displacements_at(self, beams: Indices, fractions: Array) -> Array:
        """(points, 6), global, each at a fraction of a beam that is given by its place in the frame's list."""
        return _movements(self._state.mesh, self._loaded.quartics, beams, fractions)

    def forces_at(self, beams: Indices, fractions: Array) -> Array:
        """(points, 7), with the points given as for `displacements_at`."""
        return along.forces_at(self._loaded, *_elements(self._state.mesh, beams, fractions))

    def critical_forces(self) -> tuple[Indices, Array, Array]:
        """Beams, fractions and forces (points, 7) at every element's ends and wherever a moment peaks."""
        mesh = self._state.mesh
        elements, halves = np.divmod(np.arange(3 * len(mesh.beam)), 3)
        forces = along.forces_at(self._loaded, elements, halves / 2)
        peaking, peaks = along.moment_peaks(forces)
        forces = np.concatenate([forces, along.forces_at(self._loaded, peaking, peaks)])
        elements = np.concatenate([elements, peaking])
        at = np.concatenate([halves / 2, peaks])
        beams = mesh.beam[elements]
        return beams, (mesh.place[elements] + at) / mesh.counts[beams], forces

    @property
    def _loaded(self) -> along.Loaded:
        return self._state.loaded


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
    at = np.array(fractions, dtype=float).ravel()
    if not ((at >= 0) & (at <= 1)).all():
        raise InputError(f'places along beam "{beam}" are fractions of its length, from 0 to 1.')
    return np.full(len(at), mesh.arrays.beam(beam)), at


def _elements(mesh: Mesh, beams: Indices, fractions: Array) -> tuple[Indices, Array]:
    places = np.ascontiguousarray(beams, dtype=np.intp), np.ascontiguousarray(fractions, dtype=float)
    return along.elements_at(mesh.first, mesh.counts, *places)


def _movements(mesh: Mesh, quartics: Array, beams: Indices, fractions: Array) -> Array:
    table = mesh.elements.beams
    places = _elements(mesh, beams, fractions)
    return along.movements_at(quartics, table.axes, table.centroid, table.shear_centre, *places)
