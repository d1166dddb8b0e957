"""Small frames whose members are a matter of choice."""

SIZES = '["SHS 30x30x2", "SHS 40x40x2", "SHS 50x50x2", "SHS 60x60x2"]'

# It sways under a push at its top. Its feet are hinges in its own plane.
PORTAL = f"""
format = 1
name = "portal"
defaults = {{ material = "S235" }}
parameters = {{ span = 1200 }}

[variables]
post = {{ choices = {SIZES}, start = "SHS 60x60x2" }}
beam = {{ choices = {SIZES}, start = "SHS 60x60x2" }}

[nodes]
a = [0, 0, 0]
b = [0, 0, 900]
c = ["span", 0, 900]
d = ["span", 0, 0]

[[members]]
name = "left"
from = "a"
to = "b"
section = "post"

[[members]]
name = "right"
from = "d"
to = "c"
section = "post"

[[members]]
name = "top"
from = "b"
to = "c"
section = "beam"

[supports]
a = ["ux", "uy", "uz", "rx"]
d = ["ux", "uy", "uz", "rx"]

[[loads]]
case = "push"
at = "b"
force = [600, 0, 0]

[limits]
rigid_joints = true

[[limits.deflection]]
at = "b"
along = "x"
max = 1.5
"""

BRACED_PORTAL = PORTAL + '\n[bracing]\nsection = "SHS 20x20x1.5"\n'

# A cantilever, whose tip may stand on a prop.
PROPPED = """
format = 1
name = "propped"
self_weight = false
defaults = { material = "S235", theory = "euler-bernoulli" }

[variables]
arm = { choices = ["SHS 30x30x2", "SHS 40x40x2", "SHS 60x60x2"], start = "SHS 40x40x2" }
prop = { choices = ["SHS 20x20x1.5", "SHS 25x25x2"], optional = true }

[nodes]
wall = [0, 0, 500]
knee = [800, 0, 500]
tip = [1000, 0, 500]
foot = [800, 0, 0]

[[members]]
name = "arm"
from = "wall"
to = "tip"
section = "arm"

[[members]]
name = "prop"
from = "foot"
to = "knee"
section = "prop"

[supports]
wall = "fixed"
foot = "pinned"

[[loads]]
case = "lift"
at = "tip"
force = [0, 0, -200]

[limits]
rigid_joints = true

[[limits.deflection]]
name = "sag"
at = "tip"
along = "z"
max = 2
"""

_KNEE = '{ choices = ["SHS 20x20x1.5", "SHS 30x30x2"], optional = true }'
KNEED_PORTAL = (
    PORTAL.replace("[nodes]", f"knee = {_KNEE}\ntie = {_KNEE}\n[nodes]")
    + """
[[members]]
from = [0, 0, 300]
to = [500, 0, 900]
section = "knee"

[[members]]
from = [0, 0, 150]
to = ["span", 0, 150]
section = "tie"
"""
)
