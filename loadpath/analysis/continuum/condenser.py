"""Static condensation of a solid to its ports, by the force method. It runs in the solver's process.

Each piece floats free, and is factorised once for all its copies. With B the rows of its ports, K+ = L^-T L^-1 a
generalised inverse of its stiffness and R its rigid-body modes, forces q on its ports move them by

    B K+ B^T q + B R a

The forces in the seams between the copies, and each copy's rigid displacement a, follow from compatibility and
equilibrium.
"""

from __future__ import annotations

import itertools
import math
from collections import OrderedDict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from loadpath.analysis.continuum.condensation import Condensation, PortOfCopy, SolidPiece
from loadpath.analysis.continuum.lanczos import Eigenpair, Operator, greatest_eigenpairs
from loadpath.analysis.continuum.meshing import mesh_of
from loadpath.analysis.continuum.model import MeshLevel, Patch, rigid_arm
from loadpath.analysis.continuum.saddle_point import SaddlePointSolver
from loadpath.analysis.continuum.stresses import LinearisedStress, linearised_stress, sample_points
from loadpath.analysis.continuum.tetrahedra import forget_meshes
from loadpath.analysis.continuum.weldment import Weldment
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

LEVEL = MeshLevel(3, 1.0)
MAX_UNKNOWNS = 400_000  # of one piece
MAX_KEPT_UNKNOWNS = 120_000  # of the pieces that are kept for the next request
PATTERN_TOLERANCE = 4e-3  # of the greatest: a pattern of load with a smaller root of its energy is left out
ROUGH_STRAIN = 0.005  # a buckling stress over this share of the modulus is found only roughly
LEAST_GIVE = 1e-4  # of each gap's own flexibility: it keeps two ports on the same metal apart


class _Piece:
    """A piece, factorised. `reduced` is L^-1 B^T, and `rigid` is B R."""

    def __init__(self, piece: SolidPiece) -> None:
        self._piece = piece
        model = piece.model
        self.meshes = {number: mesh_of(model, number, LEVEL) for number in range(len(model.parts))}
        forget_meshes()
        if (unknowns := sum(mesh.size for mesh in self.meshes.values())) > MAX_UNKNOWNS:
            raise SolveError(f"it needs a mesh of {round(unknowns, -3):,} unknowns, of {MAX_UNKNOWNS:,} allowed.")
        self.weldment = Weldment(self.meshes, model.bonds, (), [patch for patch in model.patches if patch.stiffened])
        rows, self.centres = zip(*map(self._fit, piece.ports), strict=True)
        ports = sparse.vstack(rows, format="csr")
        self.rigid = ports @ self.weldment.rigid_body_modes
        self.reduced = self.weldment.factor.forward(ports.T.toarray(order="C"))
        self.flexibility = self.reduced.T @ self.reduced

    def _fit(self, port: Patch) -> tuple[sparse.csr_array, Array]:
        """The rows of a port, and its centre."""
        if port.triangles is not None or port.station is not None:
            rows, centre, _ = self.weldment.mean_displacement(port)
            return rows, centre
        mesh = self.meshes[port.part]
        span = self.weldment.spans[port.part]
        modes = self.weldment.rigid_body_modes[span] @ rigid_arm(self.weldment.centre - mesh.part.centre)
        momenta = np.array([mesh.mass_times(mode.copy(), 1.0) for mode in modes.T])
        dense = np.zeros((6, self.weldment.size))
        dense[:, span] = np.linalg.solve(momenta @ modes, momenta)
        return sparse.csr_array(dense), mesh.part.centre

    def deformations(self, port_forces: Array) -> Array:
        """(unknowns, n), under forces on its ports that are in equilibrium."""
        return self.weldment.factor.backward(self.reduced @ port_forces)

    @cached_property
    def lines(self) -> dict[int, LinearisedStress]:
        model = self._piece.model
        mesh = self.meshes[0]
        if not mesh.part.is_member:
            return {number: linearised_stress(model, self.meshes, number, is_close=True) for number in self.meshes}
        # A load that is spread over a whole section raises no peak, so only what holds a face hides any metal.
        joints = [self.weldment.points_of(patch)[0] for patch in model.patches if patch.stiffened]
        # The cells of a cut disturb the stress for about as far as they are thick.
        cuts = [sample_points(face, mesh.part.wall) for face in self._piece.cut_faces]
        return {0: LinearisedStress(mesh, joints, [], is_close=True, cuts=cuts)}

    def surface_stresses(self, unknowns: Array) -> Array:
        """(lines, 6): the linearised stress at the start of each line."""
        of_parts = [lines.linearised(unknowns[self.weldment.spans[number]]) for number, lines in self.lines.items()]
        return np.concatenate([membrane - bending for membrane, bending in of_parts])

    def softening(self, displacements: Array) -> Operator:
        """Multiplies by minus the geometric stiffness of these displacements."""
        spans = self.weldment.spans
        of_meshes = {
            number: mesh.geometric_stiffness(displacements[spans[number]]) for number, mesh in self.meshes.items()
        }

        def times(shape: Array) -> Array:
            product = np.zeros(len(shape))
            for number, of_mesh in of_meshes.items():
                product[spans[number]] = -of_mesh(shape[spans[number]])
            return product

        return times

    def under_unit_pressure(self) -> Array:
        """The displacements that give a stress of -1 MPa in every direction."""
        displacements = np.zeros(self.weldment.size)
        for number, mesh in self.meshes.items():
            strain = -(1 - 2 * mesh.part.poisson) / mesh.part.modulus
            displacements[self.weldment.spans[number]] = strain * mesh.positions.ravel()
        return displacements


_kept: OrderedDict[str, _Piece] = OrderedDict()


def _piece_of(key: str, piece: SolidPiece) -> _Piece:
    if key not in _kept:
        while sum(kept.weldment.size for kept in _kept.values()) > MAX_KEPT_UNKNOWNS:
            _kept.popitem(last=False)
        _kept[key] = _Piece(piece)
    _kept.move_to_end(key)
    return _kept[key]


class _Linked:
    """The copies, with `constraints` (n, all the ports' displacements) kept at zero."""

    def __init__(self, copies: Sequence[_Piece], spans: Sequence[slice], constraints: sparse.csr_array) -> None:
        self._copies = copies
        self._spans = spans
        self._constraints = constraints
        self._rigid = sparse.block_diag([copy.rigid for copy in copies], format="csr")
        flexibility = constraints @ self.moved_by(constraints.T.toarray())
        self._solve = SaddlePointSolver(flexibility, (constraints @ self._rigid).toarray())

    def moved_by(self, forces: Array) -> Array:
        """B K+ B^T times forces on the ports."""
        return np.vstack(
            [copy.flexibility @ forces[span] for copy, span in zip(self._copies, self._spans, strict=True)]
        )

    def reactions(self, free_movements: Array, resultants: Array) -> tuple[Array, Array]:
        """The constraints' forces on the ports, and the copies' rigid displacements."""
        solution = self._solve(np.vstack([self._constraints @ free_movements, -resultants]))
        forces, rigid_displacements = np.split(solution, [self._constraints.shape[0]])
        return -(self._constraints.T @ forces), rigid_displacements

    def port_forces(self, loads: Array) -> Array:
        """The loads on the ports together with the constraints' forces."""
        return loads + self.reactions(self.moved_by(loads), self._rigid.T @ loads)[0]


class Condenser:
    """Solves one `Condensation`. `keys` tell its pieces from those of earlier requests, which are used again."""

    def __init__(self, request: Condensation, keys: Sequence[str]) -> None:
        self._request = request
        self._pieces = list(map(_piece_of, keys, request.pieces))
        self._copies = [self._pieces[copy.piece] for copy in request.copies]
        self._copies_of = [
            [i for i, copy in enumerate(request.copies) if copy.piece == number] for number in range(len(keys))
        ]
        self._port_spans = _spans([len(copy.rigid) for copy in self._copies])
        self._spans = _spans([copy.weldment.size for copy in self._copies])
        seams = [self._gap_rows(port, other, self._centre(port)) for port, other in request.seams]
        self._seams = sparse.vstack([sparse.csr_array((0, self._port_spans[-1].stop)), *seams], format="csr")
        gaps = sparse.vstack([self._gap_rows(*gap) for gap in request.gaps])
        linked = _Linked(self._copies, self._port_spans, self._seams)
        self._port_forces = linked.port_forces(gaps.T.toarray())  # for a unit of each gap's force
        flexibility = self._port_forces.T @ linked.moved_by(self._port_forces)
        self._flexibility = (flexibility + flexibility.T) / 2 + LEAST_GIVE * np.diag(flexibility.diagonal())

    def condensed(self, vibrates: bool) -> dict[str, Any]:
        """The arrays of a `CondensedSolid`."""
        pieces, shifts = zip(*self._request.copies, strict=True)
        arrays = {
            "flexibility": self._flexibility,
            "pieces": np.array(pieces),
            "shifts": np.array(shifts),
            "buckling_stress": np.array(self._buckling_stress()),
            "hertz": np.array(self._lowest_frequency() if vibrates else math.nan),
        }
        for number in range(len(self._pieces)):
            arrays |= self._stress_arrays(number)
        return arrays

    def buckling_factor(self, forces: Array, far_above: float) -> float:
        """The lowest, between its holds, under the gaps' forces. One over `far_above` is found only roughly."""
        port_forces = self._port_forces @ forces[:, None]
        operators = [
            copy.softening(copy.deformations(port_forces[span])[:, 0])
            for copy, span in zip(self._copies, self._port_spans, strict=True)
        ]
        return _reciprocal(self._greatest_eigenpair(operators, 1 / far_above))

    def _centre(self, port: PortOfCopy) -> Array:
        shift = np.array([0.0, 0.0, self._request.copies[port.copy].shift])
        return np.asarray(self._copies[port.copy].centres[port.port] + shift)

    def _rows(self, port: PortOfCopy, position: Array) -> sparse.csr_array:
        """(6, all the ports' displacements): those of a point on a rigid arm from the port."""
        first = self._port_spans[port.copy].start + 6 * port.port
        entries = rigid_arm(position - self._centre(port)).ravel(), np.tile(first + np.arange(6), 6), 6 * np.arange(7)
        return sparse.csr_array(entries, shape=(6, self._port_spans[-1].stop))

    def _gap_rows(self, port: PortOfCopy, other: PortOfCopy, position: Array) -> sparse.csr_array:
        return self._rows(port, position) - self._rows(other, position)

    def _stress_arrays(self, number: int) -> dict[str, Any]:
        """The copies of a piece are loaded in few independent ways, and its stress is solved for those alone."""
        piece = self._pieces[number]
        copies = self._copies_of[number]
        scales = np.sqrt(self._flexibility.diagonal())
        loads = np.hstack([self._port_forces[self._port_spans[copy]] / scales for copy in copies])
        values, vectors = np.linalg.eigh(piece.flexibility)
        in_energy = (vectors * np.sqrt(values.clip(0))).T @ loads
        _, sizes, mixtures = np.linalg.svd(in_energy, full_matrices=False)
        mixtures = mixtures[sizes >= PATTERN_TOLERANCE * sizes[0]]
        patterns = piece.deformations(loads @ mixtures.T)
        stresses = [piece.surface_stresses(pattern).ravel() for pattern in np.ascontiguousarray(patterns.T)]
        arrays = {
            f"stresses {number}": np.array(stresses, dtype=np.float32),
            f"points {number}": np.concatenate([lines.starts for lines in piece.lines.values()]),
            f"parts {number}": np.repeat(list(piece.lines), [len(lines.starts) for lines in piece.lines.values()]),
        }
        for copy, amounts in zip(copies, np.hsplit(mixtures, len(copies)), strict=True):
            arrays[f"amounts {copy}"] = (amounts * scales).T
        return arrays

    @cached_property
    def _held(self) -> _Linked:
        holds = [
            sparse.csr_array(hold.directions) @ self._rows(hold.port, hold.position) for hold in self._request.holds
        ]
        return _Linked(self._copies, self._port_spans, sparse.vstack([self._seams, *holds], format="csr"))

    def _solve_held(self, forces: Array) -> Array:
        """The displacements under forces (unknowns, 1) on all the nodes. A piece's copies are solved at once."""
        free_movements = np.zeros(self._port_spans[-1].stop)
        resultants = np.zeros((len(self._copies), 6))
        reduced = []
        for piece, copies in zip(self._pieces, self._copies_of, strict=True):
            own = np.hstack([forces[self._spans[copy]] for copy in copies])
            reduced.append(piece.weldment.factor.forward(own))
            resultants[copies] = own.T @ piece.weldment.rigid_body_modes
            for copy, movement in zip(copies, reduced[-1].T @ piece.reduced, strict=True):
                free_movements[self._port_spans[copy]] = movement
        reactions, rigid = self._held.reactions(free_movements[:, None], resultants.reshape(-1, 1))
        displacements = np.zeros(len(forces))
        for piece, copies, own in zip(self._pieces, self._copies_of, reduced, strict=True):
            own += piece.reduced @ np.hstack([reactions[self._port_spans[copy]] for copy in copies])
            moved = (
                piece.weldment.factor.backward(own) + piece.weldment.rigid_body_modes @ rigid.reshape(-1, 6)[copies].T
            )
            for copy, displacement in zip(copies, moved.T, strict=True):
                displacements[self._spans[copy]] = displacement
        return displacements[:, None]

    def _greatest_eigenpair(self, operators: Sequence[Operator], small: float = 0.0) -> Eigenpair:
        """Of K^-1 A, with an operator for each copy's part of A."""

        def times(shape: Array) -> Array:
            return np.concatenate([of_copy(shape[span]) for of_copy, span in zip(operators, self._spans, strict=True)])

        start = np.random.default_rng(0).normal(size=(self._spans[-1].stop, 1))
        return greatest_eigenpairs(self._solve_held, [times], start, small)[0]

    def _buckling_stress(self) -> float:
        of_pieces = [piece.softening(piece.under_unit_pressure()) for piece in self._pieces]
        modulus = self._request.pieces[0].model.parts[0].modulus
        pair = self._greatest_eigenpair(
            [of_pieces[copy.piece] for copy in self._request.copies], 1 / (ROUGH_STRAIN * modulus)
        )
        return 1 / (pair.value + pair.residual)

    def _lowest_frequency(self) -> float:
        def mass_of(copy: _Piece) -> Operator:
            return lambda shape: copy.weldment.mass_times(shape, {})

        return math.sqrt(_reciprocal(self._greatest_eigenpair([mass_of(copy) for copy in self._copies]))) / math.tau


def _reciprocal(pair: Eigenpair) -> float:
    """A value within its residual of zero says only that there is no mode under the residual's reciprocal."""
    bound = max(pair.value, pair.residual)
    return 1 / bound if bound > 0 else math.inf


def _spans(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in itertools.pairwise(itertools.accumulate(sizes, initial=0))]
