"""Lightened columns, 600 mm tall, and a cantilever of any solid."""

import cadquery as cq

from loadpath import Design, Material, X, Y, Z, generator

STEEL = Material("steel", 200_000, 0.3, 7850, 300)
E = 200_000


def block(width, depth, bottom=0.0, top=600.0, x=0.0, y=0.0):
    return cq.Workplane().workplane(offset=bottom).center(x, y).rect(width, depth).extrude(top - bottom)


@generator
def column(style, opening=100, rib=15, wall=8, end=25):
    count = 6 if style == "pockets" else 4
    length = (550 - (count - 1) * rib) / count
    bays = [(25 + k * (length + rib), 25 + k * (length + rib) + length) for k in range(count)]
    solid = block(100, 160).cut(block(100 - 2 * wall, 160 - 2 * wall, end, 600 - end))
    solid = block(100, 100) if style == "pockets" else solid
    for low, high in bays:
        cutters = {
            "pockets": block(100 - 2 * wall, 100, low, high, y=-wall),
            "windows": block(200, opening, low, high),
            "one-wall": block(100, opening, low, high, x=50),
            "holes": cq.Workplane("YZ").center(0, (low + high) / 2).circle(opening / 2).extrude(100, both=True),
        }
        solid = solid.cut(cutters[style])
    return solid


def post_of(solid, material=STEEL):
    design = Design("post", self_weight=False)
    post = design.member("post", solid, material, start=(0, 0, 0), along=Z, up=Y)
    design.fix(post.start)
    return design, post


def tool_column(solid):
    """500 N on a tool that stands 200 mm out from the top."""
    design, post = post_of(solid, "6061-T6")
    tool = post.point((0, 200, 600))
    for name, direction, limit in (("y", Y, 0.2), ("x", X, 0.4)):
        design.load(tool, force=[500 * share for share in direction], case=name)
        design.limit_deflection(tool, mm=limit, along=direction, name=name)
    return design


def ladder(bays=6, pitch=100, width=60, chord=8, rung=8, thickness=20):
    """A flat bar with windows, between solid ends. It is a Vierendeel girder in its depth."""
    solid = block(thickness, width + chord, 0, bays * pitch + rung)
    for bay in range(bays):
        solid = solid.cut(block(100, width - chord, bay * pitch + rung, (bay + 1) * pitch))
    return solid


def by_name(result):
    return {check.name: check for check in result.checks}


def omissions(result):
    return {omission.kind: omission for omission in result.not_checked}
