"""The same problems in OpenSeesPy, Pynite and sectionproperties, for comparison only."""

from __future__ import annotations

import numpy as np

from loadpath.core.outline import Outline, polygon
from loadpath.frame import Frame, LoadCase, NodalLoad


class OpenSees:
    """The model is kept between solves, and its sections are changed in place, which is its fastest way."""

    def __init__(self, frame: Frame, case: LoadCase) -> None:
        import openseespy.opensees as ops

        self.ops = ops
        self.count = len(frame.beams)
        self.tags = {name: i + 1 for i, name in enumerate(frame.nodes)}
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        for name, position in frame.nodes.items():
            ops.node(self.tags[name], *map(float, position))
        for link in frame.links:
            ops.fix(self.tags[link.node], *[int(stiffness > 0) for stiffness in link.stiffness])
        for i, beam in enumerate(frame.beams, start=1):
            along = np.subtract(frame.nodes[beam.end], frame.nodes[beam.start])
            section = beam.section
            ops.geomTransf("Linear", i, *np.cross(along, beam.up).astype(float).tolist())
            constants = (section.area, beam.modulus, beam.shear_modulus, section.j, section.iy, section.iz)
            ops.element("elasticBeamColumn", i, self.tags[beam.start], self.tags[beam.end], *constants, i)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for load in case.loads:
            ops.load(self.tags[load.node], *map(float, (*load.force, *load.moment)))
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandSPD")
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")

    def solve(self, families: list[list[int]], sections: np.ndarray) -> tuple[list, list]:
        """Members of one family share a row of `sections`: A, Iy, Iz, J."""
        ops = self.ops
        for tags, row in zip(families, sections.tolist(), strict=True):
            for name, value in zip(("A", "Iy", "Iz", "J"), row, strict=True):
                ops.setParameter("-val", value, "-ele", *tags, name)
        ops.reset()
        ops.analyze(1)
        return [ops.nodeDisp(tag) for tag in self.tags.values()], [
            ops.eleResponse(i + 1, "localForce") for i in range(self.count)
        ]


def in_pynite(frame: Frame, cases: list[LoadCase]):
    """Solve, and read every member's end forces. Pynite has no rigid links, so ties and joints become stiff bars."""
    from Pynite import FEModel3D

    model = FEModel3D()
    # A short bar cannot join two nodes in one place, so those become one node.
    places: dict[tuple[float, ...], str] = {}
    node = {name: places.setdefault(tuple(np.round(position, 3) + 0.0), name) for name, position in frame.nodes.items()}
    for place, name in places.items():
        model.add_node(name, *map(float, place))
    for beam in frame.beams:
        model.add_material(beam.name, beam.modulus, beam.shear_modulus, 0.3, 0.0)
        model.add_section(beam.name, beam.section.area, beam.section.iy, beam.section.iz, beam.section.j)
        model.add_member(beam.name, node[beam.start], node[beam.end], beam.name, beam.name)
    model.add_material("stiff", 2e6, 1e6, 0.3, 0.0)
    model.add_section("stiff", 1e4, 1e8, 1e8, 1e8)
    joined = [*frame.ties, *((link.node, link.other) for link in frame.links if link.other is not None)]
    for i, (first, second) in enumerate(joined):
        if node[first] != node[second]:
            model.add_member(f"stiff {i}", node[first], node[second], "stiff", "stiff")
    for link in frame.links:
        if link.other is None:
            model.def_support(node[link.node], *[stiffness > 0 for stiffness in link.stiffness])
    for case in cases:
        loads = [load for load in case.loads if isinstance(load, NodalLoad)]
        loads += [NodalLoad(mass.node, mass.mass * np.asarray(case.gravity)) for mass in frame.masses]
        for load in loads:
            for direction, value in zip(("FX", "FY", "FZ"), load.force, strict=True):
                if value:
                    model.add_node_load(node[load.node], direction, float(value), case.name)
        model.add_load_combo(case.name, {case.name: 1.0})
    model.analyze_linear(check_stability=False)
    for beam in frame.beams:
        for case in cases:
            model.members[beam.name].f(case.name)
    return model


def in_sectionproperties(outline: Outline, mesh_size: float = 0.0, coarse: bool = True):
    """On our own polygon of the outline. A coarse mesh has no quality refinement, and is its fastest."""
    import shapely
    from sectionproperties.analysis import Section
    from sectionproperties.pre import Geometry

    outer, *holes = (polygon(loop, outline.size)[0] for loop in outline.loops)
    section = Section(Geometry(shapely.Polygon(outer, holes)).create_mesh(mesh_size, coarse=coarse))
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    return section
