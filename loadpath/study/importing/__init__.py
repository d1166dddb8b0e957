"""Writing a study of a frame that was drawn elsewhere, and saved as STEP.

`recognition` reads each solid as members or as a plate, from its `surface`, and `naming` finds their stock names.
`upright` turns the frame. `wireframe` carries the members' ends to nodes, `plating` places the plates, and `following`
makes the nodes follow the section sizes. `writing` gives the text, which `run` builds before it writes it.
"""

from loadpath.study.importing.run import import_step

__all__ = ["import_step"]
