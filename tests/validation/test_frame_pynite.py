"""First-order statics of random space frames, against the finite element program Pynite."""

from dataclasses import replace

import numpy as np
import pytest
from random_frames import E, G, assert_close, random_frame, solved

from loadpath.frame import (
    NodalLoad,
)


def in_pynite(frame, loads):
    from Pynite import FEModel3D

    model = FEModel3D()
    model.add_material("steel", E, G, 0.25, 0)
    for name, position in frame.nodes.items():
        model.add_node(name, *position)
    for beam in frame.beams:
        model.add_section(beam.name, beam.section.area, beam.section.iy, beam.section.iz, beam.section.j)
        model.add_member(beam.name, beam.start, beam.end, "steel", beam.name)
        model.def_releases(beam.name, Ryj="ry" in beam.end_releases, Rzj="rz" in beam.end_releases)
    model.def_support("n0", *[True] * 6)
    model.def_support("n4", True, True, True)
    model.def_support_spring("n7", "DZ", 250.0)
    for load in loads:
        if isinstance(load, NodalLoad):
            for direction, value in zip(("FX", "FY", "FZ", "MX", "MY", "MZ"), (*load.force, *load.moment), strict=True):
                model.add_node_load(load.node, direction, value)
        else:
            for direction, value in zip(("FX", "FY", "FZ"), load.force, strict=True):
                model.add_member_dist_load(load.beam, direction, value, value)
    model.analyze_linear(check_stability=False)
    return model


@pytest.mark.parametrize("seed", range(8))
def test_random_frames_agree_with_pynite(seed):
    frame, loads = random_frame(seed)
    # Pynite keeps a member's depth towards global Y.
    frame = replace(frame, beams=[replace(beam, up=(0, 1, 0)) for beam in frame.beams])
    ours = solved(frame, *loads)
    peer = in_pynite(frame, loads)
    combination = "Combo 1"
    for part, names in ((slice(3), ("DX", "DY", "DZ")), (slice(3, 6), ("RX", "RY", "RZ"))):
        theirs = [[getattr(peer.nodes[node], name)[combination] for name in names] for node in frame.nodes]
        assert_close([ours.displacement(node)[part] for node in frame.nodes], theirs)
    for part, names in ((slice(3), ("RxnFX", "RxnFY", "RxnFZ")), (slice(3, 6), ("RxnMX", "RxnMY", "RxnMZ"))):
        theirs = [[getattr(peer.nodes[node], name)[combination] for name in names] for node in ("n0", "n4", "n7")]
        assert_close([ours.reaction(node)[part] for node in ("n0", "n4", "n7")], theirs)
    members = [peer.members[beam.name] for beam in frame.beams]
    theirs = [[abs(member.moment(name, 0.3 * member.L())) for name in ("My", "Mz")] for member in members]
    assert_close([np.abs(ours.forces(beam.name, [0.3])[0, 4:6]) for beam in frame.beams], theirs)
