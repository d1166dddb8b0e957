"""A change of a frame's sections, joints and masses, as initial strains of the frame that was solved.

A part that gains the flexibility df, and then carries the forces s, is the old part with the initial strain e = df s.
Any e relieves the old forces s0 by Z e, which takes one back-substitution. So the changed frame's forces follow from

    e + df Z e = df s0
"""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from loadpath.core.errors import InputError, suggestion
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array, Indices
from loadpath.frame.beam_group import BeamGroup
from loadpath.frame.beams import BeamTable, beam_table
from loadpath.frame.elements import BeamElements
from loadpath.frame.groups import ElementGroup, GroupForces, sparse_map
from loadpath.frame.loads import LoadArrays, with_more_weight
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.model import Beam, BeamSection
from loadpath.frame.spring_groups import CouplingGroup

MAX_STEPS = 8  # of GMRES. The first is exact to first order, and for any change of a statically determinate frame
STEP_TOLERANCE = 0.01  # of the initial strains: a smaller residual needs no further step
SAME_AXES = 1e-6  # in radians, and as a fraction of the square root of a section's area


@dataclass(frozen=True)
class FrameChange:
    """A change that leaves a frame's nodes, supports and loads as they are. Self-weight follows it.

    Attributes:
        beams: Each takes the place of the beam of its name. Only its section, its moduli and its masses are read.
            Its principal axes, its centroid and its shear centre must stay where they are.
        flexibilities: By the names of couplings, their new flexibilities.
        masses: By the names of nodes, the tonnes that each gains or loses.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, FrameChange
        >>> thicker = Beam("tie", "wall", "tip", BeamSection(area=100), modulus=200e3, theory="bar")
        >>> FrameChange([thicker], masses={"tip": 0.002}).beams[0].section.area
        100
    """

    beams: Sequence[Beam] = ()
    flexibilities: Mapping[str, Array] = field(default_factory=dict)
    masses: Mapping[str, float] = field(default_factory=dict)


def has_same_axes(first: BeamSection, second: BeamSection) -> bool:
    """Whether two sections have the same principal axes, centroid and shear centre."""
    shift = max(math.dist(first.centroid, second.centroid), math.dist(first.shear_centre, second.shear_centre))
    return shift <= SAME_AXES * math.sqrt(first.area) and abs(first.angle - second.angle) <= SAME_AXES


class NaturalStrains:
    """The natural deformations of a mesh's beam elements, and then the extensions of its couplings, as one vector.

    Attributes:
        stiffness: The natural forces from the strains, block diagonal.
        forces: The natural forces from the mesh's unknowns.
        couplings: By name, each one's rows and its flexibility.
    """

    def __init__(self, mesh: FrameMesh) -> None:
        self.mesh = mesh
        groups = _strained_groups(mesh)
        strains = sparse.vstack([sparse_map(group.rows, group.columns[0], mesh.size) for group in groups], "csr")
        blocks = [sparse.diags_array(mesh.elements.rigidities.ravel())]
        self._starts = [0, mesh.elements.rigidities.size]
        self.couplings: dict[str, tuple[Indices, Array]] = {}
        couplings = mesh.arrays.frame.couplings
        for group in mesh.couplings:
            count, size, _ = group.springs.shape
            places = np.arange(count * size).reshape(count, size)
            blocks.append(sparse_map(group.springs, places, places.size))
            for number, rows in zip(group.couplings, self._starts[-1] + places, strict=True):
                if number < len(couplings):  # the others are superelements
                    self.couplings[couplings[number].name] = rows, np.asarray(couplings[number].flexibility)
            self._starts.append(self._starts[-1] + places.size)
        self.stiffness = sparse.csr_array(sparse.block_diag(blocks, "csr"))
        self.forces = sparse.csr_array(self.stiffness @ strains)

    def in_groups(self, natural_forces: Array, mesh: FrameMesh) -> dict[ElementGroup, GroupForces]:
        """Natural forces as the forces of each group that has any, in this mesh or a changed one."""
        forces: dict[ElementGroup, GroupForces] = {}
        for group, start, stop in zip(_strained_groups(mesh), self._starts, self._starts[1:], strict=False):
            own = natural_forces[start:stop].reshape(group.rows.shape[:2])
            if own.any():
                forces[group] = group.from_natural(own, len(mesh.arrays.positions))
        return forces

    @cached_property
    def element_masses(self) -> Array:
        return self.mesh.elements.mass(self.mesh.arrays.frame.rotary_inertia)


class Strained(NamedTuple):
    """A state of the changed frame: its unknowns, and the initial strains of the rows that have changed."""

    unknowns: Array
    initial: Array


class MeshChange:
    """A `FrameChange` on the mesh of a solution.

    Attributes:
        mesh: The mesh with the new sections, to recover results on. Its couplings are the old ones.
    """

    def __init__(self, strains: NaturalStrains, change: FrameChange) -> None:
        self._strains = strains
        self._old = old = strains.mesh
        arrays = old.arrays
        numbers = np.array([arrays.beam(beam.name) for beam in change.beams], dtype=np.intp)
        table = _table_with(old, numbers, change.beams)
        self._more_in_beams = table.mass - arrays.beams.mass
        self._more_at_nodes = np.zeros(len(arrays.positions))
        for node, tonnes in change.masses.items():
            self._more_at_nodes[arrays.node(node)] += tonnes
        self._elements = np.flatnonzero(np.isin(old.beam_of_element, numbers))

        self.mesh = copy.copy(old)
        self.mesh.elements = BeamElements(
            table.take(old.beam_of_element), old.elements.length, old.elements.cubic_twist
        )
        self.mesh.beams = old.beams.with_elements(self.mesh.elements)
        self.mesh.groups = [self.mesh.beams, *old.groups[1:]]
        self._find_flexibilities(change.flexibilities)
        self._to_forces = strains.forces[self._rows]
        self._to_loads = self._to_forces.T.tocsr()
        self._stiffness = strains.stiffness[self._rows][:, self._rows]

    def _find_flexibilities(self, of_couplings: Mapping[str, Array]) -> None:
        """The rows that change, the flexibility that they gain, and weights that make their strains comparable."""
        before = self._old.elements.rigidities.ravel()
        after = self.mesh.elements.rigidities.ravel()
        changed = np.flatnonzero((before != after) & (before > 0))
        rows = [changed]
        weights = [before[changed]]
        entries = [1 / after[changed] - 1 / before[changed]]
        columns = [np.arange(len(changed))]
        widths = [np.ones(len(changed), dtype=np.intp)]
        count = len(changed)
        for name, flexibility in of_couplings.items():
            if name not in self._strains.couplings:
                raise InputError(f'unknown coupling "{name}". {suggestion(name, self._strains.couplings)}')
            own, old = self._strains.couplings[name]
            if np.shape(flexibility) != old.shape or not np.isfinite(flexibility).all():
                raise InputError(f'the flexibility of coupling "{name}" must be finite, and of shape {old.shape}.')
            rows.append(own)
            weights.append(1 / old.diagonal())
            entries.append((flexibility - old).ravel())
            columns.append(np.tile(count + np.arange(len(own)), len(own)))
            widths.append(np.full(len(own), len(own)))
            count += len(own)
        self._rows = np.concatenate(rows)
        self._weights = np.concatenate(weights)
        self._gains = np.pad(after[changed] / before[changed] - 1, (0, count - len(changed)))
        starts = np.concatenate([[0], *widths]).cumsum()
        self._more = sparse.csr_array((np.concatenate(entries), np.concatenate(columns), starts), (count, count))

    def loading(self, loading: LoadArrays) -> LoadArrays:
        """A case's loads with the new self-weight. It is the same object if that has not changed."""
        if not loading.gravity.any() or not (self._more_in_beams.any() or self._more_at_nodes.any()):
            return loading
        return with_more_weight(loading, self._old.arrays, self._more_in_beams, self._more_at_nodes)

    def natural_forces(self, unknowns: Array) -> Array:
        """Those in the rows that change, if the old frame has these unknowns."""
        return np.asarray(self._to_forces @ unknowns)

    def strained(self, unknowns: Array, solve: Operator) -> Strained:
        """The changed frame under the loads that give the old one these unknowns, by a few steps of GMRES."""
        target = self._more @ self.natural_forces(unknowns)
        size = math.sqrt(target @ (self._weights * target))
        if not size:
            return Strained(unknowns, target)
        basis = [target / size]
        movements = []
        hessenberg = np.zeros((MAX_STEPS + 1, MAX_STEPS))
        wanted = size * np.eye(MAX_STEPS + 1)[0]
        for step in range(MAX_STEPS):
            movements.append(solve(self._to_loads @ basis[step]))
            relief = self._stiffness @ basis[step] - self._to_forces @ movements[step]
            image = basis[step] + self._more @ relief
            for number, earlier in enumerate(basis):
                hessenberg[number, step] = earlier @ (self._weights * image)
                image -= hessenberg[number, step] * earlier
            hessenberg[step + 1, step] = math.sqrt(image @ (self._weights * image))
            known = hessenberg[:, : step + 1]
            shares = np.linalg.lstsq(known, wanted, rcond=None)[0]
            if np.linalg.norm(known @ shares - wanted) <= STEP_TOLERANCE * size or not hessenberg[step + 1, step]:
                break
            basis.append(image / hessenberg[step + 1, step])
        return Strained(unknowns + shares @ movements, shares @ basis[: len(shares)])

    def relieved(self, state: Strained) -> dict[ElementGroup, GroupForces]:
        """By group, what must be taken from the forces that `mesh` gives for the state's unknowns.

        What is left is in equilibrium however large the change, as the new stiffness times those unknowns is not.
        """
        natural_forces = np.zeros(self._strains.stiffness.shape[0])
        natural_forces[self._rows] = self._stiffness @ state.initial + self._gains * self.natural_forces(state.unknowns)
        return self._strains.in_groups(natural_forces, self.mesh)

    def more_mass(self, shapes: Array) -> Array:
        """x^T dM x, for shapes x (modes, unknowns)."""
        old = self._old
        chosen = self._elements
        new = self.mesh.elements
        changed = BeamElements(new.beams.take(chosen), new.length[chosen], new.cubic_twist[chosen])
        more = changed.mass(old.arrays.frame.rotary_inertia) - self._strains.element_masses[chosen]
        padded = np.vstack([shapes.T, np.zeros(len(shapes))])  # column -1 stands for zero
        in_elements = old.beams.maps[chosen] @ padded[old.beams.columns[0][chosen]]
        nodes = np.flatnonzero(self._more_at_nodes)
        at_nodes = old.node_maps[nodes, :3] @ padded[old.node_columns[nodes]]
        of_beams = (in_elements.swapaxes(1, 2) @ more @ in_elements).sum(axis=0)
        return np.asarray(of_beams + np.einsum("n,nki,nkj->ij", self._more_at_nodes[nodes], at_nodes, at_nodes))


def _strained_groups(mesh: FrameMesh) -> list[BeamGroup | CouplingGroup]:
    return [mesh.beams, *mesh.couplings]


def _table_with(mesh: FrameMesh, numbers: Indices, beams: Sequence[Beam]) -> BeamTable:
    """The mesh's table of beams, with the stiffnesses and the masses of these in the rows `numbers`."""
    table = mesh.arrays.beams
    for number, beam in zip(numbers, beams, strict=True):
        old = mesh.arrays.frame.beams[number]
        if beam.theory != old.theory or not has_same_axes(beam.section, old.section):
            raise InputError(
                f'beam "{beam.name}" must keep its theory, principal axes, centroid and shear centre. Use analyse().'
            )
    new = beam_table(beams, table.length[numbers], table.axes[numbers])
    columns = {}
    for name in ("axial", "bending", "shear", "torsion", "warping", "mass", "rotary", "polar", "wagner"):
        columns[name] = getattr(table, name).copy()
        columns[name][numbers] = getattr(new, name)
    return replace(table, **columns)
