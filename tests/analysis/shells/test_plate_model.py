"""A design's plates as shells: which parts are meshed, and how what touches them is joined."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import Design, Panel, Ribs, X, Y, Z, extrusion
from loadpath.analysis.shells.plate_model import meshed_plates, plate_model
from loadpath.elements.bolts import BoltPattern, bolt_rectangle, bolted_joint
from loadpath.stock.bolts import bolt
from loadpath.vectors import direction, rotation

SEEDED = settings(max_examples=6, derandomize=True, deadline=None)
DIRECTIONS = st.tuples(st.integers(1, 5), st.integers(-5, 5), st.integers(-5, 5))


def post_on_a_body(held):
    design = Design("pedestal")
    base = design.body("base", extrusion("FLAT 300x300", 10), "S235")
    post = design.member("post", "SHS 100x100x4", "S235", start=base.at(z=10), along=Z, length=800)
    design.attach(post.start, base)
    if held == "bolts":
        pattern = BoltPattern(bolt("M12"), bolt_rectangle(240, 240), plate=10)
        bolted_joint(design, base.at(), None, pattern, along=Z, up=Y, solids=False)
    elif held == "face":
        design.fix(base.at())
    elif held == "corner":
        design.load(base.at(140, 140), force=(0, 0, -100))
    return design


def bracket(turn=None, shift=(0, 0, 0)):
    """An upright on a cross plate, with a block on its face, a shaft in its bore, and a ribbed post beside it."""
    turn = np.eye(3) if turn is None else turn
    x, y, z = turn.T
    design = Design("bracket")

    def at(*position):
        return turn @ position + shift

    cross = design.plate("cross", "S235", size=(400, 200), thickness=15, at=at(0, 0, 0), along=z, up=y)
    upright = design.plate(
        "upright", "S235", size=(120, 200), thickness=12, at=at(120, 0, 115), along=x, up=z, holes=[(0, 0, 16)]
    )
    design.attach(upright, cross)
    block = design.body("block", extrusion("FLAT 60x40", 40), "S235", at=at(132, 0, 170), along=x, up=z)
    design.attach(block, upright)
    design.load(block.at(), force=(0, 0, -100))
    shaft = design.member("shaft", "ROUND 16", "S235", start=at(120, 0, 115), along=x, up=z, length=200)
    design.attach(shaft.at(6), upright)
    post = design.member("post", "SHS 60x60x3", "S235", start=at(-80, 0, 15), along=z, up=x, length=500)
    design.attach(post.start, cross)
    corners = [at(-110, 0, 15), at(-170, 0, 15), at(-110, 0, 95)]
    rib = design.plate("rib", "S235", corners=corners, thickness=6)
    design.attach(rib, cross)
    design.attach(rib, post)
    return design


def rigid_motion(points):
    shift = np.array([0.3, -0.2, 0.5])
    spin = np.array([0.02, 0.01, -0.03])
    return np.concatenate([shift + np.cross(spin, points), np.broadcast_to(spin, points.shape)], axis=-1)


def tied_points(model, name):
    return model.points[next(tie.nodes for tie in model.ties if tie.part.name == name)]


@pytest.mark.parametrize(("held", "is_meshed"), [("bolts", True), ("corner", True), ("face", False), (None, False)])
def test_a_flat_body_on_a_members_end_is_meshed_if_it_bends(held, is_meshed):
    assert bool(meshed_plates(post_on_a_body(held))) == is_meshed


def test_rigid_joints_leave_a_body_rigid():
    design = post_on_a_body("bolts")
    design.set_limits(rigid_joints=True)
    assert plate_model(design) is None


def test_each_bolt_holds_a_ring_and_the_post_has_a_seat():
    [bolts] = plate_model(post_on_a_body("bolts")).bolted.values()
    assert sorted(np.abs(ring.centre).tolist() for ring in bolts.rings) == [[120, 120, 0]] * 4
    assert bolts.radius == pytest.approx(0.75 * 12 + 10 * np.tan(np.radians(30)), rel=1e-3)
    assert (len(bolts.seats), bolts.normal.tolist()) == (2, [0, 0, 1])


def test_parts_are_joined_where_they_touch():
    design = bracket()
    model = plate_model(design)
    assert model.replaced == set(design.joints)
    assert np.abs(tied_points(model, "block") - (126, 0, 170)).max(axis=0) == pytest.approx((0, 17, 27), abs=3.1)
    assert np.abs(tied_points(model, "shaft") - (126, 0, 115)).max() <= 8
    upright = model.of(design.parts["upright"])
    [foot] = [seam.nodes for seam in model.seams if seam.nodes[0] in upright.nodes]
    assert np.ptp(model.points[foot], axis=0) == pytest.approx((0, 120, 0))
    assert model.points[foot, 2] == pytest.approx(15)
    assert upright.unmeshed_holes == ()  # the shaft fills its bore
    [stub] = model.stubs
    assert stub.low == 0
    assert stub.high > 80  # past the rib


def test_the_shells_weigh_what_the_plates_do():
    design = bracket()
    model = plate_model(design)
    corners = model.points[model.quads]
    areas = np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]), axis=1) / 2
    volume = 400 * 200 * 15 + (120 * 200 - np.pi * 8**2) * 12 + 60 * 80 / 2 * 6
    assert areas @ (model.thickness * model.density) == pytest.approx(volume * 7.85e-9)


@SEEDED
@given(DIRECTIONS, st.floats(0.1, 3.0))
def test_the_model_moves_with_the_design_and_no_connection_resists_a_rigid_motion(axis, angle):
    turn = rotation(direction(axis, "axis"), angle)
    shift = np.array([700.0, -30.0, 55.0])
    design = bracket(turn, shift)
    model = plate_model(design)
    at_home = plate_model(bracket())
    assert model.points == pytest.approx(at_home.points @ turn.T + shift, abs=1e-4)
    assert [seam.nodes.tolist() for seam in model.seams] == [seam.nodes.tolist() for seam in at_home.seams]
    motion = rigid_motion(model.points)
    for nodes, hosts, rows in model.seams:
        assert np.einsum("kmij,kmj->ki", rows, motion[hosts]) == pytest.approx(motion[nodes])
    cross = design.parts["cross"]
    for position in (cross.on(13, 31).position, cross.at(199, 99, 150).position):
        for centre, nodes, rows in (model.footprint(cross, position), model.point(cross, position)):
            assert np.einsum("mij,mj->i", rows, motion[nodes]) == pytest.approx(rigid_motion(centre))


def test_no_node_of_a_ribbed_box_follows_two_things():
    low = [(0, 0, 0), (400, 0, 0), (400, 300, 0), (0, 300, 0)]
    high = [(x, y, 200) for x, y, _ in low]
    walls = [Panel(f"wall {i}", [low[i - 1], low[i], high[i], high[i - 1]], "S235", 2) for i in range(4)]
    design = Design("box")
    design.panels(Panel("floor", low[::-1], "S235", 2, ribs=Ribs(1, 2, 20)), Panel("lid", high, "S235", 2), *walls)
    model = plate_model(design)
    followers = np.concatenate([seam.nodes for seam in model.seams])
    assert len(set(followers.tolist())) == len(followers)
    assert len(model.seams) >= 13  # twelve edges and the rib


def test_a_plate_that_lies_on_a_tube_follows_its_sections():
    design = Design("shelf")
    tube = design.member("tube", "RHS 60x40x3 r0", "S235", start=(-300, 0, 0), along=X, length=600)
    shelf = design.plate("shelf", "S235", size=(400, 300), thickness=4, at=(0, 0, 30), up=Y)
    design.attach(shelf, tube)
    model = plate_model(design)
    [seam] = model.member_seams
    assert np.abs(model.points[seam.nodes]).max(axis=0) == pytest.approx((200, 20, 32), abs=0.1)
    assert seam.distances == pytest.approx(model.points[seam.nodes, 0] + 300)


def test_a_stepped_shaft_stands_on_a_plate_by_its_round_end():
    from loadpath.analysis.shells.flat_parts import flat_part
    from parts.shafts import stepped_shaft

    design = Design("pivot")
    plate = design.plate("plate", "S235", size=(200, 200), thickness=8)
    shaft = design.member("shaft", stepped_shaft([(40, 20), (70, 30)]), "S235", start=(0, 0, 8), along=(0, 0, 1))
    assert flat_part(plate).contact(shaft).area == pytest.approx(3.1416 * 20**2, rel=0.01)
