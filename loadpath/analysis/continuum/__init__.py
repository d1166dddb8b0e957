"""Solid finite elements: the meshes and the factorisation that `beams` and `solids` share. It knows no `Design`.

    model, solid_parts          a solid model as plain data, and a shape as one of its parts
    surfaces, faces, slices     triangles: where two surfaces touch, what a load acts on, and a section
    meshing, prisms,            mesh each part
      plate_mesh, tetrahedra
    reference_elements,         give each element's matrices, and the field at any point
      part_mesh, element_loops
    weldment, dissection,       factorise a group of bonded parts, and join such groups by links
      multifrontal, saddle_point
    lanczos                     finds the lowest frequency or buckling factor
    stresses, wall_lines        linearise stress through the wall
    condensation, bays,         reduce a part to its ports, for the frame: docs/theory/condensed-parts.md
      condenser, condensed_cache
    worker                      runs a solver in a process that can be killed

NGSolve and Netgen are imported only in the solver's process.
"""

from loadpath.analysis.continuum.model import SolidModel

__all__ = ["SolidModel"]
