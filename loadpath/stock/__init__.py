"""Materials, and the profiles and components that can be bought, with their sizes in CSV tables."""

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
    "profile",
    "profile_rail",
    "rect_tube",
    "round_bar",
    "round_tube",
    "stock_sizes",
]
