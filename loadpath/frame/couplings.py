"""The frame's couplings and superelements as arrays: the beam ends that they cut, and their stiffness matrices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.core.errors import InputError, error_context
from loadpath.core.vectors import Array, Indices
from loadpath.frame.beams import BeamTable
from loadpath.frame.model import Coupling, Superelement

SYMMETRY_TOLERANCE = 1e-6  # of the geometric mean of the two diagonal entries


class CouplingBatch(NamedTuple):
    """The couplings that have p cuts each, or the superelements that have p ports."""

    couplings: list[int]  # their places in the frame's list
    cuts: Indices  # (n, p): their cuts' places among all the frame's cuts
    stiffness: Array  # (n, 6 p, 6 p), global


def cut_ends(couplings: Sequence[Coupling], beam_number: Callable[[str], int]) -> list[tuple[int, int]]:
    """The beam and the end of every cut, coupling by coupling."""
    cuts: dict[tuple[int, int], str] = {}
    for coupling in couplings:
        with error_context(f'coupling "{coupling.name}"'):
            if not len(coupling.ends):
                raise InputError("it cuts no beam.")
            for beam, end in coupling.ends:
                if end not in (0, 1):
                    raise InputError(f'the end of beam "{beam}" must be 0 for its start or 1 for its end, not {end!r}.')
                cut = beam_number(beam), int(end)
                if cut in cuts:
                    raise InputError(f'that end of beam "{beam}" is cut already, by "{cuts[cut]}".')
                cuts[cut] = coupling.name
    return list(cuts)


def coupling_batches(couplings: Sequence[Coupling], beams: BeamTable, cut_beams: Indices) -> list[CouplingBatch]:
    """Check and invert the flexibilities. `cut_beams` has the beam of every cut."""
    is_bar = beams.is_bar[cut_beams]
    batches = []
    for numbers, cuts in _by_count([len(coupling.ends) for coupling in couplings]):
        flexibility = _checked_flexibilities([couplings[number] for number in numbers], cuts.shape[1])
        if is_bar[cuts].any():
            stiffness = _with_bars(flexibility, beams.take(cut_beams[cuts].ravel()), is_bar[cuts])
        else:
            stiffness = np.linalg.inv(flexibility).astype(float, copy=False)
        batches.append(CouplingBatch(numbers, cuts, (stiffness + stiffness.swapaxes(1, 2)) / 2))
    return batches


def superelement_batches(
    superelements: Sequence[Superelement], first_number: int, first_cut: int
) -> list[CouplingBatch]:
    """Each port counts as a cut. They are numbered on from the couplings and their cuts."""
    batches = []
    for numbers, ports in _by_count([len(body.ports) for body in superelements]):
        stiffness = np.linalg.inv(_checked_flexibilities([superelements[i] for i in numbers], ports.shape[1]))
        symmetric = (stiffness + stiffness.swapaxes(1, 2)) / 2
        batches.append(CouplingBatch([first_number + i for i in numbers], first_cut + ports, symmetric))
    return batches


def string_stiffness(couplings: Sequence[Coupling], beams: BeamTable, cut_beams: Indices) -> Array:
    """(cuts, 6, 6): the geometric stiffness on each cut's extension, for a unit of tension in its beam."""
    lengths = []
    for coupling in couplings:
        if len(coupling.lengths) not in (0, len(coupling.ends)) or not all(length > 0 for length in coupling.lengths):
            raise InputError(f'coupling "{coupling.name}" needs a length above zero for each cut, or for none.')
        lengths += list(coupling.lengths) or [np.inf] * len(coupling.ends)
    cut = beams.take(cut_beams)
    along = cut.axes[:, 0, :, None] * cut.axes[:, 0, None, :]
    matrices = np.zeros((len(lengths), 6, 6))
    matrices[:, :3, :3] = np.eye(3) - along
    matrices[:, 3:, 3:] = (cut.bending.sum(axis=1) / cut.axial)[:, None, None] * along
    return matrices / np.array(lengths)[:, None, None]


def _by_count(counts: Sequence[int]) -> Iterator[tuple[list[int], Indices]]:
    """For each count of cuts: the numbers of the couplings that have it, and the places of their cuts among all."""
    by_count = defaultdict(list)
    for number, count in enumerate(counts):
        by_count[count].append(number)
    first_cut = np.cumsum([0, *counts])
    for count, numbers in sorted(by_count.items()):
        yield numbers, first_cut[numbers, None] + np.arange(count)


def _checked_flexibilities(couplings: Sequence[Coupling | Superelement], count: int) -> Array:
    size = 6 * count
    for coupling in couplings:
        if np.shape(coupling.flexibility) != (size, size):
            raise InputError(
                f'coupling "{coupling.name}" has {count} cuts, so its flexibility must be {size} x {size}.'
            )
    matrices = np.array([coupling.flexibility for coupling in couplings], dtype=float)
    if not _are_definite(matrices):
        name = next(c.name for c, matrix in zip(couplings, matrices, strict=True) if not _are_definite(matrix[None]))
        raise InputError(f'the flexibility of coupling "{name}" must be finite, symmetric and positive definite.')
    return matrices


def _are_definite(matrices: Array) -> bool:
    if not np.isfinite(matrices).all():
        return False
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return False
    scale = np.sqrt(np.diagonal(matrices, axis1=1, axis2=2))
    asymmetry = np.abs(matrices - matrices.swapaxes(1, 2))
    return bool((asymmetry <= SYMMETRY_TOLERANCE * scale[:, :, None] * scale[:, None, :]).all())


def _with_bars(flexibility: Array, beams: BeamTable, is_bar: NDArray[np.bool_]) -> Array:
    """The stiffness S (S^T F S)^-1 S^T, where the columns of S are the forces that the cut beams can pass on."""
    along = beams.axes[:, 0]
    offset = np.einsum("nk,nkd->nd", beams.centroid, beams.axes[:, 1:])
    axial_only = np.zeros((len(along), 6, 6))
    axial_only[:, :, 0] = np.hstack([along, np.cross(offset, along)])
    blocks = np.where(is_bar.reshape(-1, 1, 1), axial_only, np.eye(6)).reshape(*is_bar.shape, 6, 6)
    passed = np.einsum("npab,pq->npaqb", blocks, np.eye(is_bar.shape[1])).reshape(flexibility.shape)
    reduced = passed.swapaxes(1, 2) @ flexibility @ passed
    # A one on the diagonal for each unused column of S keeps the matrices of one size, and changes nothing.
    reduced += np.eye(passed.shape[1]) * ~passed.any(axis=1, keepdims=True)
    return np.asarray(passed @ np.linalg.inv(reduced) @ passed.swapaxes(1, 2))
