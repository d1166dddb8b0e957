"""A post and a boom that meet at a corner, where the sizes decide which of them runs through."""

CORNER = """
format = 1
name = "corner"
members = [
  { name = "post", from = "foot", to = "knee", section = "post", material = "S235" },
  { name = "boom", from = "knee", to = "tip", section = "boom", material = "S235" },
]

[variables]
post = { choices = ["SHS 50x50x3", "SHS 50x50x4"] }
boom = { choices = ["SHS 40x40x2", "RHS 80x40x2", "RHS 100x50x3"] }

[parameters]
reach = "600 mm"
force = "100 N"

[nodes]
foot = [0, 0, 0]
knee = [0, 0, 200]
tip = ["reach", 0, 200]

[supports]
foot = "fixed"

[[loads]]
at = "tip"
force = [0, 0, "-force"]

[limits]
rigid_joints = true

[[limits.deflection]]
at = "tip"
along = "z"
max = "2 mm"

[prices]
S235 = 2
"""
