"""What is written for people and kept on disk.

- `shop`: the package that a shop works from (STEP, DXF, drawings, lists).
- `report`: the calculation report, as a web page.
- `stored`: the content of a result.json, and its comparison with a design that was rebuilt from it.

Import from those packages: this one loads none of them, since each needs its own slow libraries.
"""

__all__ = ["report", "shop", "stored"]
