"""Section properties, from outlines, from slices of solids and from CAD files.

`properties` solves one outline by finite elements (`boundary`, `triangles`, `elasticity`, `walls`). `stations` slices a
solid along its length (`slicing`, `bridged`). `files` reads STEP and STL solids (`step_file`, `stl_file`, `axis`,
`surface`) and DXF drawings (`dxf_file`, `views` and their helpers).
"""

from loadpath.design.sections.lookup import section
from loadpath.design.sections.plot import plot_section

__all__ = ["plot_section", "section"]
