"""Members of a study that touch are joined, or the study is refused with both named."""

import csv
import itertools
import math
import random

import numpy as np
import pytest
from studies import written

import loadpath
from loadpath import BuildError, Design, InputError, profile
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.design.trimming import end_cuts
from loadpath.output.shop.interference import interference_of
from loadpath.study.files.reading import load_study

E = 210e3
EULER = 'theory = "euler-bernoulli"'
RAIL = ("rail", "RHS 80x40x3", (0, 0, 0), (1000, 0, 0))


def study(folder, *members, fixed=((0, 0, 0),), load=None, more="", top="", measured=None):
    """Members are (name, section, start, end, further keys). `load` is a place and a force."""
    nodes = {}

    def node(place):
        return nodes.setdefault(tuple(place), f"n{len(nodes)}")

    tables = [
        f'[[members]]\nname = "{name}"\nsection = "{section}"\nmaterial = "S235"\n'
        f'from = "{node(start)}"\nto = "{node(end)}"\n' + "\n".join(keys)
        for name, section, start, end, *keys in members
    ]
    tables += ["[supports]", *(f'{node(place)} = "fixed"' for place in fixed)]
    if load:
        tables.append(f'[[loads]]\nat = "{node(load[0])}"\nforce = {list(load[1])}')
    if measured:
        tables.append(f'[[limits.deflection]]\nname = "it"\nat = "{node(load[0])}"\nalong = "{measured}"\nmax = 99')
    lines = [f"{name} = {list(place)}" for place, name in nodes.items()]
    text = "\n".join(["format = 1", "self_weight = false", top, "[nodes]", *lines, *tables, more])
    return written(folder, text, "frame.toml")


def built(path, **given):
    loaded = load_study(path)
    return loaded.design(loaded.values(given))


def quick(path):
    return evaluate(built(path), TRIAL)


def named(result, name):
    return next(check for check in result.checks if check.name == name)


def lengths(result):
    return {part.name: round(piece.sawn_length, 3) for part, piece in result.part_properties.items()}


def seams(design):
    return {frozenset(part.name for part in seam.parts) for seam in design.seams}


def assert_fits(result):
    fit = interference_of(result)
    assert (fit.overlaps, fit.floating) == ((), ())


def propped(folder, height, beam="RHS 80x40x2", prop="ROUND 12", **more):
    return study(
        folder,
        ("beam", beam, (0, 0, 0), (2000, 0, 0), EULER),
        ("prop", prop, (1000, 0, -2000), (1000, 0, height), EULER),
        fixed=[(0, 0, 0), (2000, 0, 0), (1000, 0, -2000)],
        load=((1000, 0, 0), (0, 0, -4000)),
        **more,
    )


@pytest.mark.parametrize("height", [-40.5, -40, -25, 15, 40])
def test_a_prop_on_a_face_or_inside_a_tube_takes_its_share_and_buckles(tmp_path, height):
    result = quick(propped(tmp_path, height, more="[limits]\nrigid_joints = true"))
    span = 2000 + height
    prop = E * 36 * math.pi / span
    beam = 192 * E * profile("RHS 80x40x2").outline.second_moments[0] / 2000**3
    clamped = 4 * math.pi**2 * E * (math.pi * 12**4 / 64) / span**2
    assert named(result, "buckling").capacity == pytest.approx(clamped / (4000 * prop / (prop + beam)), rel=0.01)
    assert lengths(result)["prop"] == 1960
    assert seams(result.design) == {frozenset(("beam", "prop"))}
    assert f'"prop" ends on "beam", {abs(height):g} mm from its axis' in result.warnings[0]


@pytest.mark.parametrize("height", [40, -40, 40.3, 39.7])
def test_a_tube_across_a_like_tube_halves_its_deflection(tmp_path, height):
    tube = "SHS 40x40x2 r0"
    ends = (0, 0, 0), (2000, 0, 0), (1000, -1000, height), (1000, 1000, height)
    members = ("p", tube, *ends[:2], EULER), ("q", tube, *ends[2:], EULER)
    result = quick(study(tmp_path, *members, fixed=ends, load=((1000, 0, height), (0, 0, -1000)), measured="z"))
    alone = 1000 * 2000**3 / (192 * E * (40**4 - 36**4) / 12)
    assert named(result, "deflection: it").demand == pytest.approx(alone / 2, rel=2e-3)
    assert any("taken for rounding" in warning for warning in result.warnings) == (abs(height) != 40)
    assert_fits(result)


@pytest.mark.parametrize(("height", "start"), [(60, -20), (60, 0), (20, 0), (-20, 20)])
def test_the_eccentricity_bends_the_rail(tmp_path, height, start):
    arm = ("arm", "SHS 40x40x2", (500, start, height), (500, 400, height))
    result = quick(study(tmp_path, RAIL, arm, load=(arm[3], (0, 100, 0))))
    support = next(joint for joint in result.design.joints if joint.other is None)
    assert np.abs(result.situations[0].joint_force(support)[3:]) == pytest.approx(
        [100 * abs(height), 0, 100 * 500], rel=1e-3, abs=5
    )
    assert lengths(result)["arm"] == (400 - start if height == 60 else 380)
    assert_fits(result)


def test_a_tube_that_runs_through_a_deeper_one_is_cut_in_two(tmp_path):
    result = quick(study(tmp_path, RAIL, ("x", "SHS 40x40x2", (500, -300, 20), (500, 400, 20))))
    assert lengths(result) == {"rail": 1000, "x (piece 1)": 280, "x (piece 2)": 380}
    assert_fits(result)


def test_a_rail_grows_to_cover_a_flush_corner(tmp_path):
    result = quick(study(tmp_path, RAIL, ("x", "SHS 40x40x2", (1000, 0, 20), (1000, 400, 20))))
    assert lengths(result) == {"rail": 1020, "x": 380}


def test_bars_that_lie_along_each_other_bend_as_one(tmp_path):
    members = [(name, "FLAT 20x40", (0, 0, z), (1000, 0, z), EULER) for name, z in (("low", 0), ("high", 20))]
    path = study(tmp_path, *members, fixed=[(0, 0, 0), (0, 0, 20)], load=((1000, 0, 20), (0, 0, -100)), measured="z")
    assert named(quick(path), "deflection: it").demand == pytest.approx(100e9 / (3 * E * 40**4 / 12), rel=0.01)


def test_a_smaller_tube_is_butted_flush_with_one_side(tmp_path):
    result = quick(study(tmp_path, RAIL, ("x", "SHS 40x40x3", (1000, 0, 20), (1500, 0, 20))))
    assert '"x" is butted to "rail", 20 mm from its axis' in result.warnings[0]


def test_braces_that_overlap_at_their_chord_are_coped(tmp_path):
    braces = [("a", "SHS 40x40x2", (520, 0, 0), (100, 0, 400)), ("b", "SHS 30x30x2", (480, 0, 0), (900, 0, 400))]
    result = quick(study(tmp_path, RAIL, *braces))
    assert '"b" is coped to "a"' in result.warnings[0]
    assert_fits(result)


def test_plates_go_on_an_eccentric_joint(tmp_path):
    plates = "face_plates = { from = { thickness = 6 } }", "gussets = { from = { thickness = 5, size = 60 } }"
    result = quick(study(tmp_path, RAIL, ("x", "SHS 30x30x2", (500, 0, 20), (500, 400, 20), *plates)))
    assert result.part_masses["x"] == pytest.approx(7.85e-6 * profile("SHS 30x30x2").area * 374)
    assert_fits(result)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (((500, -300, 50), (500, 300, 50)), "cut into each other by 10 mm"),
        (((500, 0, 55), (500, 300, 55)), "cut into each other"),
        (((200, 0, 30), (800, 0, 30)), "lie inside each other for 600 mm"),
    ],
)
def test_members_that_cut_into_each_other_are_refused(tmp_path, other, words):
    with pytest.raises(BuildError, match=f'"rail" and "x" {words}'):
        built(study(tmp_path, RAIL, ("x", "SHS 40x40x2", *other)))


def test_an_end_on_a_part_that_is_cut_away_is_refused(tmp_path):
    cross = ("cross", "SHS 60x60x3", (1000, -300, 0), (1000, 300, 0))
    with pytest.raises(BuildError, match='"x" ends on "rail" where that is cut away'):
        built(study(tmp_path, RAIL, cross, ("x", "ROUND 12", (985, 0, -400), (985, 0, -40))))


def test_a_narrow_miss_is_warned_of(tmp_path):
    design = built(propped(tmp_path, -43))
    assert not design.seams
    assert '"beam" nearly touches "prop"' in design.notes[0]


@pytest.mark.parametrize("apart", [0, 0.01, 6])
def test_crossed_rods_are_refused_by_name(tmp_path, apart):
    ends = (0, 0, 0), (1500, 0, 1000), (1500, apart, 0), (0, apart, 1000)
    rods = [(name, "ROUND 6", *ends[i : i + 2], 'theory = "bar"') for name, i in (("x1", 0), ("x2", 2))]
    with pytest.raises(BuildError, match=r'(?=.*"x1)(?=.*"x2).*give both tension_only = true'):
        built(study(tmp_path, *rods, fixed=ends))


@pytest.mark.parametrize("top", [(333.3, 0, 233.3), (333, 0, 233), (333, 0.4, 233)])
def test_a_node_that_misses_a_slope_by_rounding_is_moved_onto_it(tmp_path, top):
    members = ("slope", "SHS 40x40x2", (0, 0, 0), (1000, 0, 700)), ("post", "RHS 40x20x2", (*top[:2], -200), top)
    design = built(study(tmp_path, *members, load=((666.7, 0, 466.7), (0, 0, -100))))
    assert seams(design) == {frozenset(("slope", "post"))}
    assert design.parts["post"].up == pytest.approx([1, 0, 0], abs=1e-3)
    assert len(design.notes) == 1 and "taken for rounding" in design.notes[0]


def test_a_corner_typed_twice_is_mitred(tmp_path):
    result = quick(study(tmp_path, RAIL, ("x", RAIL[1], (1000.02, 0.01, 0), (1000, 500, 0))))
    assert lengths(result) == {"rail": 1020, "x": 520}


@pytest.mark.parametrize("end", [1414.214, 1414.5])
def test_a_load_to_a_rounded_length_stops_at_the_end(tmp_path, end):
    load = f'[[loads]]\non = "p"\nper_length = [0, 0, -1]\nbetween = [0, {end:.4f}]'
    design = built(study(tmp_path, ("p", "FLAT 60x20", (0, 0, 0), (1000, 1000, 0)), more=load))
    assert design.loads[0].between == pytest.approx((0, 1000 * math.sqrt(2)), abs=1e-6)
    assert "taken for rounding" in design.notes[0]


@pytest.mark.parametrize(
    ("section", "top", "up", "warns"),
    [
        ("FLAT 60x20", (0, 0.1, 1000), None, True),
        ("IPE 80", (100, 100, -1000), None, True),
        ("L 40x40x4", (1, 0, 1000), None, True),
        ("FLAT 60x20", (0, 0.1, 1000), (1, 0, 0), False),
        ("FLAT 60x20", (0, 0, 1000), None, False),
        ("FLAT 60x20", (0, 1000, 1000), None, False),
        ("SHS 40x40x2", (0, 0.1, 1000), None, False),
        ("CHS 40x2", (3, 1, 1000), None, False),
    ],
)
def test_a_lean_that_turns_a_section_is_warned_of(section, top, up, warns):
    design = Design("posts")
    for name in "ab":
        design.member(name, section, "S235", start=(0, 0, 0), end=top, up=up)
    assert ["has no up" in note and '"b"' in note for note in design.notes] == [True] * warns


@pytest.mark.parametrize(
    ("leg", "leg_top", "mitre", "expected"),
    [
        ("SHS 40x40x4", 650, True, (1205, 550, 610)),  # the Precious Plastic Shredder Pro's frame (CC BY-SA 4.0)
        ("SHS 40x40x4", 610, True, (1205, 550, 610)),
        ("SHS 40x40x4", 650, False, (1205, 470, 610)),
        ("RHS 80x40x3", 650, True, (1085, 470, 690)),
    ],
)
def test_cuts_are_symmetric_in_any_order(tmp_path, leg, leg_top, mitre, expected):
    corners = [(0, 0), (1165, 0), (1165, 510), (0, 510)]
    members = [(f"leg {i}", leg, (*corner, 0), (*corner, leg_top)) for i, corner in enumerate(corners)]
    for i, corner in enumerate(corners):
        members.append((f"{'long' if i % 2 else 'end'} {i}", "RHS 80x40x3", (*corners[i - 1], 650), (*corner, 650)))
    for seed in range(3):
        random.Random(seed).shuffle(members)
        result = quick(study(tmp_path, *members, top=f"mitre = {str(mitre).lower()}"))
        cut = {(name.split()[0], length) for name, length in lengths(result).items()}
        assert cut == set(zip(("long", "end", "leg"), expected, strict=True))


@pytest.mark.slow
def test_solid_elements_find_the_eccentric_joint_that_the_beams_have(tmp_path):
    rail = ("rail", "FLAT 20x20", (0, 0, 0), (300, 0, 0))
    arm = ("arm", "FLAT 20x20", (290, -10, 20), (290, 300, 20))
    verified = loadpath.verify(study(tmp_path, rail, arm, load=(arm[3], (0, 0, -50)), measured="z"))
    bending = 50 * (290**3 + 300**3) / (3 * E * 20**4 / 12)
    twisting = 50 * 300**2 * 290 / (E / 2.6 * 0.1406 * 20**4)
    deflection = next(solid for solid in verified.checks if solid.check.kind == "deflection")
    assert deflection.beam == pytest.approx(bending + twisting, rel=0.01)
    assert deflection.solid == pytest.approx(bending + twisting, rel=0.08)


def test_a_gusset_on_a_body_says_that_it_takes_members():
    design = Design("post")
    post = design.member("post", "SHS 40x40x2", "S235", start=(0, 0, 10), end=(0, 0, 500))
    base = design.body("base", loadpath.extrusion("FLAT 200x200", 10), "S235")
    design.weld(post.start, base)
    with pytest.raises(InputError, match='"base" is not a member'):
        design.gusset(post.start, on=base, thickness=5, size=50)


BEAMS = '[variables]\nbeam = { choices = ["RHS 80x40x2", "RHS 60x40x2", "RHS 100x40x2"] }'


def test_a_size_that_parts_two_members_is_no_design(tmp_path):
    path = propped(tmp_path, -40, "beam", "SHS 40x40x2", top=BEAMS)
    with pytest.raises(BuildError, match='"prop" ends on "beam" with the start values'):
        built(path, beam="RHS 60x40x2")
    assert lengths(evaluate(built(path, beam="RHS 100x40x2"), TRIAL))["prop"] == 1950


def test_a_size_that_brings_two_members_together_is_noted(tmp_path):
    design = built(propped(tmp_path, -50, "beam", top=BEAMS), beam="RHS 100x40x2")
    assert any("but not with their start values" in note for note in design.notes)


def test_a_variable_that_takes_a_prop_off_the_axis_and_away_is_warned_of(tmp_path):
    path = propped(tmp_path, "-drop", top="[variables]\ndrop = { min = 0, max = 100, start = 0 }")
    assert built(path).notes == []
    assert '"beam" and "prop" are joined with the start values' in built(path, drop=100).notes[0]


@pytest.mark.slow
def test_a_search_keeps_the_joint_and_the_package_has_its_cut(tmp_path):
    path = propped(tmp_path, "-beam.depth / 2", "beam", "SHS 40x40x2", top=BEAMS)
    search = loadpath.optimize(path, out=tmp_path / "out", verify=False)
    assert search.best.parameters["beam"] == "RHS 60x40x2"
    assert seams(search.best.design) == {frozenset(("beam", "prop"))}
    with (tmp_path / "out" / "cut_list.csv").open(encoding="utf-8-sig") as file:
        assert {row["name"]: float(row["length_mm"]) for row in csv.DictReader(file)} == {"beam": 2000, "prop": 1970}


def random_pair(seed):
    """A rail, and a member that ends or passes near it, at whole multiples of 10 mm so that many touch."""
    pick = random.Random(seed).choice
    sections = ["SHS 40x40x2", "RHS 80x40x3", "RHS 60x20x2 r0", "CHS 40x2", "FLAT 20x40", "UPE 80", "L 40x40x4"]
    near = np.array([pick([500, 500, 980, 1000, 1020]), pick([0, 0, 10, 20, 40, -20]), pick([0, 20, 30, 40, 60])])
    direction = np.array(pick([(0, 1, 0), (0, 0, 1), (1, 0, 0), (1, 1, 0), (-1, 0, 1), (0, 1, 1), (1, 2, 2)]))
    ends = (near - pick([0, 0, 200]) * direction).tolist(), (near + 300 * direction).tolist()
    return ("rail", pick(sections), *RAIL[2:]), ("x", pick(sections), *ends)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_solids_that_touch_are_joined_and_none_overlap(tmp_path, seed):
    members = random_pair(seed)
    try:
        design = built(study(tmp_path, *members, fixed=[members[0][2], members[1][3]]))
        cuts = end_cuts(design.welds)
        solids = {member: placed(cuts.shape(member).solid(), member) for member in design.members}
    except BuildError as error:
        solids = {}
        refusal = str(error)
    assert solids or ('"rail' in refusal and '"x' in refusal)
    for first, second in itertools.combinations(solids, 2):
        assert solids[first].intersect(solids[second], tol=1e-4).Volume() < 0.05
        is_joined = any({first, second} <= set(seam.parts) for seam in design.seams)
        if first.name[0] != second.name[0]:
            assert is_joined == (solids[first].distance(solids[second]) < 0.87)


def placed(solid, member):
    import cadquery as cq

    return solid.moved(cq.Location(cq.Plane(*(tuple(vector) for vector in (member.origin, *member.axes.T[::2])))))
