"""What is asked of the condenser, and what it answers. Both are plain data, in the part's own axes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from loadpath.analysis.continuum.model import Patch, SolidModel
from loadpath.core.vectors import Array, Indices


@dataclass(frozen=True, eq=False)
class SolidPiece:
    """Bonded parts that are meshed and factorised once, however many copies of them there are.

    Attributes:
        model: The parts, and the patches that the mesh must suit.
        ports: Where forces enter it. A patch with no region is the mean movement of its part's whole mass.
        cut_faces: Triangles (n, 3, 3) of the faces by which it is joined to other pieces.
    """

    model: SolidModel
    ports: Sequence[Patch]
    cut_faces: Sequence[Array] = ()


class PieceCopy(NamedTuple):
    """A piece, by its index, moved along Z."""

    piece: int
    shift: float = 0.0


class PortOfCopy(NamedTuple):
    """The indices of a copy, and of one of its piece's ports."""

    copy: int
    port: int


class Gap(NamedTuple):
    """The displacement of `port` minus that of `other`, each carried to `position` by a rigid arm."""

    port: PortOfCopy
    other: PortOfCopy
    position: Array


class HeldPort(NamedTuple):
    """The `directions` (n, 6) in which something holds a port, at `position`."""

    port: PortOfCopy
    position: Array
    directions: Array


@dataclass(frozen=True, eq=False)
class Condensation:
    """An elastic solid, to be reduced to the flexibility of some gaps.

    Attributes:
        pieces: Its different pieces.
        copies: Where they are.
        seams: The pairs of ports by which the copies are joined.
        gaps: Those between its ports that the frame has springs for.
        holds: How it is held when it buckles or vibrates by itself.
    """

    pieces: Sequence[SolidPiece]
    copies: Sequence[PieceCopy]
    seams: Sequence[tuple[PortOfCopy, PortOfCopy]]
    gaps: Sequence[Gap]
    holds: Sequence[HeldPort]


class CopyStresses(NamedTuple):
    """`tensors` (situations, points, 6) are at `points` on the surface of the `parts`, which are indices."""

    parts: Indices
    points: Array
    tensors: Array


@dataclass(frozen=True, eq=False)
class CondensedSolid:
    """The answer, as `arrays` that can be stored.

    A piece's stress is stored for a few patterns of load. Each copy has the amounts of those per unit of each force.
    """

    arrays: Mapping[str, Any]

    @property
    def flexibility(self) -> Array:
        """(6 gaps, 6 gaps)."""
        return np.asarray(self.arrays["flexibility"])

    @property
    def buckling_stress(self) -> float:
        """MPa: the uniform compression, from all sides at once, at which it would buckle between its holds."""
        return float(self.arrays["buckling_stress"])

    @property
    def hertz(self) -> float:
        """Its lowest natural frequency between its holds, with no mass but its own. NaN if that was not asked for."""
        return float(self.arrays["hertz"])

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(array.nbytes for array in self.arrays.values())

    def stresses(self, forces: Array) -> Iterator[CopyStresses]:
        """The linearised stress in each copy, under the gaps' forces (situations, 6 gaps)."""
        arrays = self.arrays
        for copy, (piece, shift) in enumerate(zip(arrays["pieces"], arrays["shifts"], strict=True)):
            amounts = (forces @ arrays[f"amounts {copy}"]).astype(np.float32)
            tensors = (amounts @ arrays[f"stresses {piece}"]).reshape(len(forces), -1, 6)
            yield CopyStresses(arrays[f"parts {piece}"], arrays[f"points {piece}"] + [0.0, 0.0, shift], tensors)
