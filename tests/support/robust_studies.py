"""Small studies with `robust` ranges."""

from pathlib import Path

# A cantilever, whose stress and deflection have closed forms.
ARM = """
format = 1
self_weight = false
{robust}
nodes = {{ wall = [0, 0, 0], tip = ["reach", 0, 0] }}
members = [{{ name = "arm", from = "wall", to = "tip", section = "tube", material = "S235" }}]
supports = {{ wall = "fixed" }}
loads = [{{ at = "tip", force = [0, 0, "-F"] }}]
parameters = {{ reach = "1000 mm", F = "1000 N" }}
variables.tube = {{ stock = "SHS", width = [40, 70], wall = [2, 4], start = "SHS 60x60x4" }}
prices = {{ S235 = 2 }}

[limits]
safety_factor = 1.5
deflection = [{{ name = "tip", at = "tip", along = "z", max = "6 mm" }}]
"""

# A post with an arm on each side. The post bends under the difference of their loads, and so has two worst corners.
BALANCE = """
format = 1
self_weight = false
{robust}
nodes = {{ foot = [0, 0, 0], top = [0, 0, 800], left = [-600, 0, 800], right = [600, 0, 800] }}
members = [
  {{ name = "post", from = "foot", to = "top", section = "post", material = "S235" }},
  {{ name = "beam", from = "left", to = "right", section = "beam", material = "S235" }},
]
supports = {{ foot = "fixed" }}
loads = [{{ at = "left", force = [0, 0, "-A"] }}, {{ at = "right", force = [0, 0, "-B"] }}]
parameters = {{ A = "1000 N", B = "900 N" }}

[variables]
post.choices = ["SHS 30x30x2", "SHS 40x40x2", "SHS 40x40x3", "SHS 50x50x2", "SHS 50x50x4"]
post.start = "SHS 50x50x4"
beam = {{ choices = ["SHS 50x50x2", "SHS 50x50x3", "SHS 60x60x2", "SHS 60x60x3"], start = "SHS 60x60x3" }}

[limits]
safety_factor = 1.5
rigid_joints = {rigid}
deflection = [{{ name = "left", at = "left", along = "z", max = "7 mm" }}]
"""


def written(folder: Path, template: str, ranges: str = "", rigid: bool = True, name: str = "study") -> Path:
    """The study with `robust = { ranges }`, or with no such key."""
    path = folder / f"{name}.toml"
    robust = f"robust = {{ {ranges} }}" if ranges else ""
    path.write_text(template.format(robust=robust, rigid=str(rigid).lower()))
    return path
