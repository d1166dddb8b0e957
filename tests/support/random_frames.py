"""Beams and random frames for the tests of the frame solver."""

import numpy as np

from loadpath.frame import (
    DOFS,
    Beam,
    BeamSection,
    Frame,
    LineLoad,
    LoadCase,
    NodalLoad,
    analyse,
    spring,
    support,
)

E = 200e3
G = 80e3
SECTION = BeamSection(area=1000, iy=4e5, iz=1e6, j=6e5, shear_area_y=600, shear_area_z=300)


def beam(start="a", end="b", section=SECTION, **options):
    return Beam(f"{start}{end}", start, end, section, E, G, **options)


def solved(frame, *loads, **options):
    return analyse(frame, [LoadCase("case", loads, **options)])["case"]


def random_frame(seed):
    """A tree of rigid joints, so that it is no mechanism, and further members that may be hinged."""
    random = np.random.default_rng(seed)
    nodes = {f"n{i}": tuple(random.uniform(-2000, 2000, 3)) for i in range(9)}
    pairs = [(int(random.integers(i)), i) for i in range(1, 9)]
    pairs += [
        pair for pair in {tuple(sorted(random.choice(9, 2, replace=False))) for _ in range(7)} if pair not in pairs
    ]
    beams = []
    for number, (i, k) in enumerate(pairs):
        section = BeamSection(*random.uniform((500, 1e5, 1e5, 1e5), (5000, 1e7, 1e7, 1e7)))
        releases = [name for name in ("ry", "rz") if number > 7 and random.random() < 0.5]
        beams.append(beam(f"n{i}", f"n{k}", section, theory="euler-bernoulli", end_releases=releases))
    loads = [NodalLoad(name, random.normal(0, 1e3, 3), random.normal(0, 1e5, 3)) for name in nodes]
    loads += [LineLoad(beam.name, random.normal(0, 1, 3)) for beam in beams]
    return Frame(nodes, beams, [support("n0"), support("n4", DOFS[:3]), spring("n7", uz=250.0)]), loads


def assert_close(ours, theirs, tolerance=1e-6):
    assert np.abs(np.array(ours) - theirs).max() <= tolerance * np.abs(theirs).max()
