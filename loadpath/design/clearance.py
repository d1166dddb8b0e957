"""Whether a joint's plates keep clear of the parts that they are not welded to. It needs no CAD kernel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array, cross
from loadpath.design.cuts import Trim, trim_of
from loadpath.design.ends import envelope
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part
from loadpath.design.records import JointPlate, Weld


def refuse_clashes(welds: Sequence[Weld], trims: Mapping[Member, Trim]) -> None:
    """Raise a `BuildError` for a plate that runs into a member or a plate. Only near pairs are tested."""
    plates = [plate for weld in welds for plate in weld.plates]
    if not plates:
        return
    members = list(dict.fromkeys(member for weld in welds for member in weld.members))
    starts = np.array([part.origin for part in members])
    along = np.array([part.along for part in members])
    sizes = np.array([envelope(part).size for part in members])
    lengths = np.array([part.length for part in members])
    middles = np.array([plate.corners.mean(axis=0) for plate in plates])
    radii = np.array([np.linalg.norm(np.ptp(plate.corners, axis=0)) for plate in plates])
    for i, plate in enumerate(plates):
        offset = middles[i] - starts
        nearest = np.clip((offset * along).sum(axis=1), -sizes, lengths + sizes)
        to_members = np.linalg.norm(offset - nearest[:, None] * along, axis=1)
        for k in np.flatnonzero(to_members < radii[i] + sizes):
            member = members[k]
            if member not in (plate.chord, *plate.others) and _meets_member(plate, member, trim_of(member, trims)):
                raise _clash(plate, member)
        to_earlier_plates = np.linalg.norm(middles[:i] - middles[i], axis=1)
        for k in np.flatnonzero(to_earlier_plates < radii[:i] + radii[i]):
            other = plates[k]
            if other.body not in plate.others and plate.body not in other.others and _meets_plate(plate, other):
                raise _clash(plate, other.body)


def _clash(plate: JointPlate, other: Part) -> BuildError:
    return BuildError(f'"{plate.body.name}" runs into "{other.name}". Make the plate smaller, or put it elsewhere.')


def _meets_plate(first: JointPlate, second: JointPlate) -> bool:
    """The separating axis test: two convex solids are apart if a plane lies between them."""
    normals = _plane_normals(np.concatenate([_edges(first), _edges(second)]))
    first_bottom = (first.corners @ normals.T).min(axis=0)
    second_top = (second.corners @ normals.T).max(axis=0)
    return not (first_bottom > second_top - LENGTH_TOLERANCE).any()


def _meets_member(plate: JointPlate, member: Member, trim: Trim) -> bool:
    """The separating axis test. Copes are left out, which errs towards a clash."""
    cuts = trim.start, trim.end
    in_cuts = [(1.0, 0.0, cut.slopes[0]) for cut in cuts] + [(0.0, 1.0, cut.slopes[1]) for cut in cuts]
    normals = _plane_normals(np.concatenate([_edges(plate) @ member.axes, [(0.0, 0.0, 1.0)], in_cuts]))
    corners = (plate.corners - member.origin) @ member.axes
    outline = envelope(member)
    for (x, y, z), nearest in zip(normals.tolist(), (corners @ normals.T).min(axis=0).tolist(), strict=True):
        reach = max(cut.height * z + outline.reach(x + z * cut.slopes[0], y + z * cut.slopes[1]) for cut in cuts)
        if nearest > reach - LENGTH_TOLERANCE:
            return False
    return True


def _edges(plate: JointPlate) -> Array:
    """The directions of a plate's edges."""
    underside = plate.corners[: len(plate.corners) // 2]
    return np.vstack([underside - np.roll(underside, 1, axis=0), plate.body.axes[:, 2]])


def _plane_normals(lines: Array) -> Array:
    """Both unit normals of every plane that two of the lines span."""
    normals = cross(lines[:, None], lines[None, :]).reshape(-1, 3)
    sizes = np.linalg.norm(normals, axis=1)
    return np.asarray(np.unique((normals[sizes > 1e-9] / sizes[sizes > 1e-9, None]).round(12), axis=0))
