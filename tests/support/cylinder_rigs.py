"""A cylinder of 40 mm bore with a C45 rod of 28 mm, as sections and as a plain stepped column."""

from loadpath import Design, X, material
from loadpath.checks.cylinders import Tube

C45 = material("C45")
ROD = Tube(C45, 28)
BARREL = Tube(material("E355"), 50, 40)
ROD_EI = 210_000 * 30_171.86
BARREL_EI = 210_000 * 181_132.45
SLENDER = "euler-bernoulli"  # the closed forms leave out shear strain
ACROSS = ("uy", "uz", "rx")


def named(evaluation):
    return {check.name.removesuffix(": ram"): check for check in evaluation.checks}


def hold(design, first, second, mounting):
    cap, rod = mounting.split("-")
    design.support(first, ("ux", *ACROSS, *(("ry", "rz") if cap == "fixed" else ())))
    design.support(second, {"pinned": ACROSS, "fixed": (*ACROSS, "ry", "rz"), "free": ("rx",)}[rod])


def welded_column(exposed, mounting, theory):
    design = Design("column", self_weight=False)
    barrel = design.member("barrel", "CHS 50x5", "E355", start=(0, 0, 0), along=X, length=630, theory=theory)
    rod = design.member("rod", "ROUND 28", C45, start=barrel.end, along=X, length=exposed, theory=theory)
    design.attach(barrel.end, rod.start)
    hold(design, barrel.start, rod.end, mounting)
    design.load(rod.end, force=(-1000, 0, 0))
    return design
