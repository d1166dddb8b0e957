"""The cast column of a small drilling and milling machine, lightened by windows in its sides.

Z is up, and the spindle stands out along Y. All its figures are assumed. See docs/how-to/optimise-your-own-solid.md.
"""

from __future__ import annotations

from loadpath import Design, Parameters, X, Y, Z
from parts.lightened import windowed_column

WIDTH = 120.0
DEPTH = 180.0
END = 25.0  # the plates that the base and the head are bolted to
CORNER = 10.0  # a casting has no sharp inside corner
HEAD_SIZE = (160.0, 240.0, 200.0)


def build(p: Parameters) -> Design:
    """The column on its base, at the parameters of optimize/lightened-column.toml."""
    machine = Design("lightened-column")
    solid = windowed_column(
        WIDTH, DEPTH, p.height, p.wall, windows=p.windows, opening=p.opening, rib=p.rib, end=END, radius=CORNER
    )
    column = machine.member("column", solid, "EN-GJL-250", start=(0, 0, 0), along=Z, up=Y)
    machine.fix(column.start)

    tool = column.point((0, p.throat, p.height))
    machine.payload("head", kg=p.head, at=column.point((0, p.throat / 2, p.height + HEAD_SIZE[2] / 2)), size=HEAD_SIZE)
    machine.load(tool, force=(p.cut, 0, 0), case="cut along X")
    machine.load(tool, force=(0, p.cut, 0), case="cut along Y")
    machine.load(tool, force=(0, 0, p.thrust), case="drilling")
    machine.limit_deflection(tool, mm=p.tolerance, along=X, name="tool along X")
    machine.limit_deflection(tool, mm=p.tolerance, along=Y, name="tool along Y")
    return machine
