"""How far the thin wall under a rail gives when a block bears on it.

A length of the member is solved as shells, with its ends clamped and the rail as a beam along it. The give is the
block's movement less that of the member's section as a whole, which the frame has already.
"""

from __future__ import annotations

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.analysis.beams.nodes import extent_along
from loadpath.analysis.beams.part_properties import beam_section
from loadpath.analysis.shells.flat_mesh import as_pairs, graded_fractions, nearest_on
from loadpath.analysis.shells.flat_parts import ALIGNED, TOUCH, plane_points
from loadpath.analysis.shells.joint_model import stub_reach
from loadpath.analysis.shells.midlines import Ring, divided, midline_of
from loadpath.analysis.shells.plate_mesh import region_of
from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.parts import Body, Member, part_of
from loadpath.design.records import Joint
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.stations import stations_of
from loadpath.frame import Beam, Frame, LoadCase, NodalLoad, Shell, ShellSupport, ShellTie, analyse
from loadpath.frame.elements import rigid_arms
from loadpath.stock.materials import Material
from loadpath.stock.profiles import Profile

STRIPS_PER_SIZE = 6
LAYER_GROWTH = 0.5  # mm of element length for each mm from the block
SAMPLES = (np.arange(32) + 0.5) / 32


class RailSeat(NamedTuple):
    """A rail on a member. Points are complex numbers in the member's section.

    Attributes:
        profile: The member's section.
        material: The member's.
        half_length: Of the length that is solved.
        rail: The rail's section.
        rail_material: The rail's.
        origin: The rail's own origin.
        up: The direction of the rail's own Y.
        is_reversed: Whether the rail's own Z runs against the member's.
        footprint: The two ends of the line on which it bears.
        centre: Where the block's springs are.
        block_length: Along the rail.
    """

    profile: Profile
    material: Material
    half_length: float
    rail: Section
    rail_material: Material
    origin: complex
    up: complex
    is_reversed: bool
    footprint: tuple[complex, complex]
    centre: complex
    block_length: float


def rail_seat(design: Design, joint: Joint) -> RailSeat | None:
    """None unless the joint is on a body of one section that lies along a flat, thin wall of a member."""
    rail = None if joint.other is None else part_of(joint.other)
    if joint.is_tie or design.limits.rigid_joints or not isinstance(rail, Body) or rail not in design.mounted_bodies:
        return None
    member = design.mounted_bodies[rail]
    profile = member.profile
    axes = member.axes.T @ rail.axes
    if profile is None or len(midline_of(profile) or ()) < 2 or math.hypot(axes[0, 2], axes[1, 2]) > ALIGNED:
        return None
    section = _only_section(rail)
    if section is None:
        return None
    origin = _in_section(member, rail.origin)
    plan = shapely.transform(
        region_of((section.outline.outer,)), lambda xy: xy @ axes[:2, :2].T + (origin.real, origin.imag)
    )
    touching = plan.buffer(TOUCH).intersection(region_of(profile.outline.loops).boundary)
    if touching.length < 10 * TOUCH:
        return None
    corners = plane_points(touching).round(3).tolist()
    ends = max(itertools.combinations(corners, 2), key=lambda pair: abs(pair[0] - pair[1]))
    low, high = extent_along(joint.point.part, member)
    half_length = round(min(stub_reach(profile), member.length / 2), 3)
    return RailSeat(
        profile=profile,
        material=member.material,
        half_length=half_length,
        rail=section,
        rail_material=rail.material,
        origin=origin,
        up=complex(*axes[:2, 1].round(9)),
        is_reversed=bool(axes[2, 2] < 0),
        footprint=ends,
        centre=_in_section(member, joint.point.position),
        block_length=round(min(high - low, profile.outline.size, half_length), 3),
    )


def _only_section(rail: Body) -> Section | None:
    try:
        first, *others = stations_of(rail.shape, False)
    except BuildError:
        return None
    return None if others else first.section


def _in_section(member: Member, position: Array) -> complex:
    x, y, _ = ((position - member.origin) @ member.axes).round(6).tolist()
    return complex(x, y)


def seat_flexibility(seat: RailSeat, distance: float = 0.0) -> Array:
    """(6, 6), in the member's axes: the give at a distance along the rail from a block, per force on that block."""
    stations, gives = _gives(seat)
    return np.array([np.interp(distance, stations, entry) for entry in gives.reshape(-1, 36).T]).reshape(6, 6)


@lru_cache(maxsize=1024)
def _gives(seat: RailSeat) -> tuple[Array, Array]:
    """Distances from the block, and the flexibility at each. Along the rail, the wall is taken not to give."""
    ring = _ring(seat)
    stations = _stations(seat)
    count = len(ring.points)
    positions = np.column_stack([np.tile(as_pairs(ring.points), (len(stations), 1)), stations.repeat(count)])
    layer = np.column_stack([ring.strips, ring.strips[:, ::-1] + count])
    quads = np.concatenate([layer + count * level for level in range(len(stations) - 1)])
    thickness = np.tile(ring.thickness, len(stations) - 1)
    walls = Shell("walls", positions, quads, thickness, seat.material.modulus, seat.material.poisson)

    first, second = seat.footprint
    across = (ring.points - first) / (second - first) * abs(second - first)
    is_beside = (across.real > -TOUCH) & (across.real < abs(second - first) + TOUCH)
    under = np.flatnonzero(is_beside & (np.abs(across.imag) < np.abs(across.imag[is_beside]).min() + TOUCH))
    rail = {f"rail {level}": (seat.origin.real, seat.origin.imag, z) for level, z in enumerate(stations.tolist())}
    names = list(rail)
    ties = [ShellTie(name, "walls", under + count * level, name) for level, name in enumerate(names)]
    ends = ShellSupport("ends", "walls", np.flatnonzero(np.abs(positions[:, 2]) == stations[-1]))
    metal = seat.rail_material
    up = seat.up.real, seat.up.imag, 0.0
    beams = [
        Beam(start, start, end, beam_section(seat.rail), metal.modulus, metal.shear_modulus, up=up)
        for start, end in itertools.pairwise(names[::-1] if seat.is_reversed else names)
    ]

    middle = len(stations) // 2
    centre = np.array([seat.centre.real, seat.centre.imag, 0.0])
    bearing = names[middle - 1 : middle + 2]
    fits = _best_fit(np.array([rail[name] for name in bearing]) - centre)
    cases = [
        LoadCase(str(i), [NodalLoad(name, fit[i, :3], fit[i, 3:]) for name, fit in zip(bearing, fits, strict=True)])
        for i in range(6)
    ]
    solution = analyse(Frame(rail, beams, shells=[walls], shell_connections=[*ties, ends]), cases)
    of_section = _section_fit(ring, positions[middle * count : (middle + 1) * count] - centre)
    to_centre = rigid_arms((centre - rail[names[middle]])[None])[0]
    gives = np.zeros((len(stations), 6, 6))
    for i, case in enumerate(cases):
        response = solution[case.name]
        of_rail = np.array([response.displacement(name) for name in names])
        gives[:, :, i] = of_rail @ to_centre.T
        gives[middle, :, i] = np.einsum("nij,nj->i", fits, of_rail[middle - 1 : middle + 2])
        sections = response.shell_displacements("walls").reshape(len(stations), count, 6)[:, :, :3]
        gives[:, :, i] -= np.einsum("nij,snj->si", of_section, sections)
    gives[:, 2] = gives[:, :, 2] = 0.0
    return stations[middle:], gives[middle:]


def _ring(seat: RailSeat) -> Ring:
    """The walls in strips, with a node under each edge of the rail."""
    walls = midline_of(seat.profile)
    assert walls is not None
    strip = seat.profile.outline.size / STRIPS_PER_SIZE
    fractions = []
    for wall in walls:
        places, distances = nearest_on(wall.edge, np.array(seat.footprint))
        near = wall.thickness / 4 / wall.edge.length
        under = places[(distances < wall.thickness) & (places > near) & (places < 1 - near)]
        cuts = np.unique([0.0, *under, 1.0])
        counts = np.ceil(np.diff(cuts) * max(wall.edge.length / strip, abs(wall.edge.sweep) / 0.8)).astype(int)
        parts = [np.linspace(*ends, n + 1)[1:] for ends, n in zip(itertools.pairwise(cuts), counts, strict=True)]
        fractions.append(np.concatenate([[0.0], *parts]))
    return divided(walls, fractions)


def _stations(seat: RailSeat) -> Array:
    """The rings' places along the member. The block bears on the middle three."""
    first = max(seat.block_length / 3, seat.profile.outline.size / 20)
    length = seat.half_length - first
    half = first + length * graded_fractions(length, first + LAYER_GROWTH * length * SAMPLES)
    return np.concatenate([-half[::-1], [0.0], half])


def _best_fit(arms: Array) -> Array:
    """(n, 6, 6): what each of some nodes in a line adds to their mean rigid movement at the arms' root."""
    middle = arms.mean(axis=0)
    motions = rigid_arms(arms - middle)
    # The nodes' own rotations settle only the roll about their line.
    weighted = motions.swapaxes(1, 2) * [1, 1, 1, 0, 0, 1]
    return np.asarray(rigid_arms(-middle[None])[0] @ np.linalg.inv((weighted @ motions).sum(axis=0)) @ weighted)


def _section_fit(ring: Ring, arms: Array) -> Array:
    """(nodes, 6, 3): the same for a section. A wall's movement counts only in its own plane, where a dent has none."""
    tangents = np.column_stack([as_pairs(ring.tangents), np.zeros(len(ring.strips))])
    in_plane = tangents[:, :, None] * tangents[:, None, :] + np.diag([1e-6, 1e-6, 1.0])
    weights = np.zeros((len(arms), 3, 3))
    np.add.at(weights, ring.strips, (in_plane * (ring.lengths * ring.thickness)[:, None, None])[:, None])
    motions = rigid_arms(arms)[:, :3]
    weighted = motions.swapaxes(1, 2) @ weights
    return np.asarray(np.linalg.inv((weighted @ motions).sum(axis=0)) @ weighted)
