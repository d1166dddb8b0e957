"""Bodies that only hang on the machine, and may stay rigid masses."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from loadpath.analysis.beams.layout import DOWN
from loadpath.analysis.solids.parts import triangles_of
from loadpath.analysis.solids.surfaces import areas_and_normals
from loadpath.core.units import TONNE_PER_KG
from loadpath.core.vectors import Array, cross, length
from loadpath.design.design import Design
from loadpath.design.load_paths import loaded_bodies
from loadpath.design.parts import LENGTH_TOLERANCE, Part, part_of
from loadpath.design.records import WEIGHT

MAX_CARRIED = 0.1  # of a made body's own mass may hang on it, as its screws do
MAX_STRESS = 0.25  # of the allowed stress, by the estimate of what its own weight does
MIN_FREQUENCY = 2.0  # times the limit, by the estimate for its overhang
SLICES = 40


def nonstructural_bodies(design: Design) -> set[Part]:
    """Bodies that hang on one other part and pass no load on, such as a cover or a screw head.

    A made one must also be held in one place, carry next to nothing, and be far too stout to mind its own weight.
    """
    # For each part, its neighbours and where they hold it.
    holds: defaultdict[Part, defaultdict[Part, list[Array]]] = defaultdict(lambda: defaultdict(list))
    for joint in design.joints:
        if joint.other is not None:
            holds[joint.point.part][part_of(joint.other)].append(joint.point.position)
            holds[part_of(joint.other)][joint.point.part].append(joint.point.position)
    for body, member in design.mounted_bodies.items():
        holds[body][member] += []
        holds[member][body] += []
    working = {*design.members, *loaded_bodies(design)}
    carried: defaultdict[Part, float] = defaultdict(float)
    found: set[Part] = set()
    while leaves := [
        part for part in design.parts.values() if part not in working | found and len(holds[part].keys() - found) < 2
    ]:
        for part in leaves:
            hosts = holds[part].keys() - found
            is_slight = part.bought or (
                carried[part] <= MAX_CARRIED * _kg(part)
                and all(_is_stout(design, part, host, holds[part][host]) for host in hosts)
            )
            (found if is_slight else working).add(part)
            for host in hosts:
                carried[host] += carried[part] + _kg(part)
    return found


def _kg(part: Part) -> float:
    return part.material.kg(part.shape.measures.volume)


def _is_stout(design: Design, part: Part, host: Part, places: list[Array]) -> bool:
    if not places:
        return True  # it is laid on a member, which bears it all along
    if any(length(place - places[0]) > LENGTH_TOLERANCE for place in places):
        return False  # it braces its host
    material = part.material
    limits = design.limits
    skin = triangles_of(part.shape)
    tonnes_per_volume = material.kg(1.0) * TONNE_PER_KG
    factor = max(abs(factors.get(WEIGHT, 0.0)) for factors in design.combinations.values()) * design.self_weight
    held_at = (places[0] - part.origin) @ part.axes
    bending = max(_bending(skin, held_at, axis) for axis in range(3))
    stress = factor * tonnes_per_volume * length(DOWN) * bending
    if stress > MAX_STRESS * material.yield_strength / limits.safety_factor:
        return False
    if limits.min_frequency is None:
        return True
    # A cantilevered strip, as thick as the body's mean wall and as long as it stands out from its host's box.
    in_host = (part.origin + skin.reshape(-1, 3) @ part.axes.T - host.origin) @ host.axes
    low, high = host.shape.measures.bounds
    overhang = float(np.linalg.norm(in_host - in_host.clip(low, high), axis=1).max())
    wall = 2 * part.shape.measures.volume / areas_and_normals(skin)[0].sum()
    wave_speed = math.sqrt(material.modulus / tonnes_per_volume)
    hertz = 1.875**2 / math.tau * wall / math.sqrt(12) * wave_speed / max(overhang, LENGTH_TOLERANCE) ** 2
    return bool(hertz >= MIN_FREQUENCY * limits.min_frequency)


def _bending(skin: Array, held_at: Array, axis: int) -> float:
    """mm: the greatest stress over the weight of a unit volume, as a cantilever along one axis, whichever way is up.

    A section's modulus is taken as that of a plate of its area and mean wall, which is low for a bar or a tube.
    """
    edges = np.linspace(skin[:, :, axis].min(), skin[:, :, axis].max(), SLICES + 1)
    # Off the round numbers, where faces and corners lie.
    stations = edges[:-1] + 0.4871 * np.diff(edges)
    areas, perimeters = np.array([_section(skin, axis, station) for station in stations]).T
    outward = np.sign(stations - held_at[axis])
    arms = np.maximum(outward[:, None] * (stations - stations[:, None]), 0.0)
    moments = arms @ (areas * np.diff(edges))
    has_metal = areas > 0
    moduli = areas[has_metal] ** 2 / (3 * perimeters[has_metal])
    return float((moments[has_metal] / moduli).max(initial=0.0))


def _section(skin: Array, axis: int, station: float) -> tuple[float, float]:
    """The area and the perimeter of a closed surface's section."""
    is_past = skin[:, :, axis] > station
    following = np.roll(is_past, -1, axis=1)
    ends = []
    for rows, corners in (np.nonzero(~is_past & following), np.nonzero(is_past & ~following)):
        start = skin[rows, corners]
        end = skin[rows, (corners + 1) % 3]
        ends.append(start + (end - start) * ((station - start[:, axis]) / (end - start)[:, axis])[:, None])
    return abs(float(cross(*ends)[:, axis].sum())) / 2, float(np.linalg.norm(ends[1] - ends[0], axis=1).sum())
