"""The package that a shop builds from. Every file is read back and checked before the package is released.

- The whole: `package`, `documents`, `folder`, `options`, `verdict`, `verification`, `search_files`.
- From solids to parts: `solids`, `interference`, `items`, `congruence`, `made_parts`.
- A part's features: `surfaces`, `plates`, `saw_cuts`, `keyways`, `fits`.
- How they go together: `weldments`, `stages`, `drawing_index`, and the `revision` of the whole.
- What has changed: `part_revisions`, `build_record`, `change_list`, `succession`.
- What to buy: `stock_orders`, `bar_lengths`, `bars`, `bought`.
- The formats: `step`, `dxf`, `glb`, `bom`, `cut_list`, `joint_list`, and the `drawing` package.
"""

from loadpath.output.shop.interference import interference_of
from loadpath.output.shop.options import ShopOptions
from loadpath.output.shop.package import Package, write_package

__all__ = ["Package", "ShopOptions", "interference_of", "write_package"]
