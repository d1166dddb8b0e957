"""Materials, and the profiles and components that can be bought. Their sizes are in the CSV files of tables/.

- Materials: `materials`.
- Profiles: `profiles` and `tslots` draw them, `names` reads their trade names, and `families` lists their kinds.
- American shapes: `designations` reads their names, `aisc` has their tables, and `american` reads a supplier's.
- Plate and sheet: `thicknesses`.
- Components: `components`, `bolts`, `lead_screws`, `linear_motion` and `transmission`.
- A supplier's price list: `supplier` reads it. The cells come from `sheets`, their meaning from `columns` and
  `subheadings`, each row's profile from `listed` and `dimensions`, and its price from `prices`.
"""

from loadpath.stock.components import BallScrew, ProfileRail, ball_screw, profile_rail
from loadpath.stock.families import Family
from loadpath.stock.materials import Material, material
from loadpath.stock.names import profile, stock_sizes
from loadpath.stock.profiles import (
    Profile,
    angle,
    channel,
    flat_bar,
    i_beam,
    rect_tube,
    round_bar,
    round_tube,
)
from loadpath.stock.thicknesses import plate_thicknesses

__all__ = [
    "BallScrew",
    "Family",
    "Material",
    "Profile",
    "ProfileRail",
    "angle",
    "ball_screw",
    "channel",
    "flat_bar",
    "i_beam",
    "material",
    "plate_thicknesses",
    "profile",
    "profile_rail",
    "rect_tube",
    "round_bar",
    "round_tube",
    "stock_sizes",
]
