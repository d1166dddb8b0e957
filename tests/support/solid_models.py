"""Small designs for the tests of the solid solver, and a way to solve them on one mesh."""

import loadpath
from loadpath.analysis.continuum.model import MeshLevel
from loadpath.analysis.solids.comparison import Comparison
from loadpath.analysis.solids.solver import SolidSolver
from loadpath.stock.profiles import rect_tube

STEEL = loadpath.Material("steel", 200_000, 0.3, 7850, 300)
STAINLESS = loadpath.Material("stainless", 193_000, 0.29, 8000, 215)
E = 200_000
G = 200_000 / 2.6


def solids(design, level=(3, 1.0)):
    """The solids' figures on one mesh, solved in this process, by the name of their check."""
    comparison = Comparison(loadpath.check(design))
    solver = SolidSolver(comparison.builder.model)
    solver.mesh([MeshLevel(*level)] * len(comparison.builder.model.parts))
    solver.factorise()
    results = comparison.measure(lambda method, *arguments: getattr(solver, method)(*arguments))
    return {measured.check.name: measured for measured in results.values()}


def cantilever(section, length=1000, self_weight=False):
    design = loadpath.Design("cantilever", self_weight=self_weight)
    beam = design.member("beam", section, STEEL, start=(0, 0, 0), along=(1, 0, 0), length=length)
    design.fix(beam.start)
    return design, beam


def tee(arm_width, rounded=False):
    """Converged solid models with shared nodes (NGSolve, order 4) give 4.2 mm at 40 wide, and 0.61 mm at 100."""
    design = loadpath.Design("tee", self_weight=False)
    sizes = (100, 100, 3), (arm_width, 80, 2)
    sections = [rect_tube(width=w, depth=d, wall=t, corner_radius=2 * t * rounded) for w, d, t in sizes]
    post = design.member("post", sections[0], STAINLESS, start=(0, 0, 0), end=(0, 0, 1000))
    arm = design.member("arm", sections[1], STAINLESS, start=(0, 0, 700), end=(600, 0, 700))
    design.weld(arm.start, post)
    design.fix(post.start)
    design.load(arm.end, force=(0, 0, -400))
    design.limit_deflection(arm.end, along="z", mm=1)
    return design, post, arm


def railed(section, across, rail="HGH15CA", material="S235", length=800):
    """A rail on top of a tube whose ends are fixed, with one block that is pushed down and then sideways."""
    from parts.rails import rail_unit

    design = loadpath.Design("railed", self_weight=False)
    tube = design.member("tube", section, material, start=(0, 0, 0), along=(1, 0, 0), length=length)
    design.fix(tube.start)
    design.fix(tube.end)
    start = tube.point((150, across, tube.profile.depth / 2))
    size = loadpath.stock.profile_rail(rail)
    (block,) = rail_unit(
        design, "rail", size, on=tube, start=start, length=length - 300, up=(0, 0, 1), blocks_at=[length / 2 - 150],
        stiffness=200e3, locked=True,
    )  # fmt: skip
    centre = block.joint.point
    for case, direction in (("down", (0, 0, -1)), ("sideways", (0, 1, 0))):
        design.load(centre, force=[1000 * share for share in direction], case=case)
        design.limit_deflection(centre, mm=10, along=direction, cases=case, name=case)
    return design
