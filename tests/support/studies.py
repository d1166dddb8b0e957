"""Small studies for the tests."""

JIB = """
format = 1
name = "jib"

[variables]
post = { choices = ["SHS 50x50x2", "SHS 60x60x3", "SHS 100x100x3"], start = "SHS 100x100x3" }
boom = { choices = ["RHS 40x20x2", "RHS 80x40x2", "RHS 100x50x3"], start = "RHS 100x50x3" }

[parameters]
height = "700 mm"

[nodes]
foot = [0, 0, 0]
knee = [0, 0, "height"]
top = [0, 0, 1000]
tip = ["24 in", 0, "height"]

[[members]]
name = "post"
from = "foot"
to = "top"
section = "post"
material = "S235"

[[members]]
name = "boom"
from = "knee"
to = "tip"
section = "boom"
material = "S235"

[supports]
foot = "fixed"

[[loads]]
case = "lift"
at = "tip"
force = [0, 0, "-40 kgf"]

[limits]
safety_factor = 2
rigid_joints = true

[[limits.deflection]]
at = "tip"
along = "z"
max = "2 mm"
"""

# A frame with every key, but for those of a section from a file. It needs PRICES beside it, as prices.csv.
EVERY_KEY = """
format = 1
name = "jib"
damping = 0.03
self_weight = true
mitre = true
quantity = 2
family = { sizes = { long = { reach = "1 m", quantity = 3 } }, share = ["post"] }
robust = { scale.wall = [0.9, 1], height = { within = "1 %" }, scale.load = { min = 1, max = 1.2, step = 0.1 } }

[variables]
post = { stock = ["SHS"], width = [100, 100], depth = [90, 110], wall = [2, 5], start = "SHS 100x100x4" }
spare = { choices = ["SHS 20x20x2"], optional = true }
metal = { choices = ["S235", "duplex"], start = "S235" }
height = { min = "600 mm", max = "800 mm", step = "10 mm", start = "700 mm" }
sheet = { stock = "PLATE", thickness = [2, 6], start = 4 }

[parameters]
reach = "900 mm"

[materials.duplex]
modulus = "200 GPa"
poisson = 0.3
density = 7800
yield = 450
ultimate = 650
tetmajer = [450, 1.6]
welded_yield = 400
welded_ultimate = 600
compressive = 900
welding = "preheat"

[[stock]]
file = "prices.csv"
mode = "extend"

[rates]
cut = 1.5
weld = "4 per ft"
plate_cut = 3
hole = 0.8
fastener = 0.3
size = 10
bought = { anchor = 2 }

[prices]
S235 = 1.9

[nodes]
foot = [0, 0, 0]
knee = [0, 0, "height"]
top = [0, 0, "height + 400"]
hook = ["0.8 * reach", 0, "height"]
tip = ["reach", 0, "height"]
shelf = [0, 0, 300]
shelf_end = [-300, 0, 300]
a = [2000, 0, 0]
b = [2200, 0, 0]
c = [2200, 200, 0]
d = [2000, 200, 0]
e = [2100, 0, 100]

[[members]]
from = "foot"
to = "top"
section = "post"
material = "metal"
length_factor = 2

[[members]]
name = "boom"
from = "knee"
to = "tip"
section = { shape = "rect_tube", width = "post.width", depth = 60, wall = 3, corner_radius = 6 }
material = "S235"
up = [0, 0, 1]
hinges = { knee = { rz = "50 kN*m/rad" }, to = ["ry"] }
theory = "euler-bernoulli"
through = false
colour = "#e0913a"

[[members]]
from = "top"
to = "hook"
section = { shape = "round_bar", diameter = 12 }
material = "S355"
hinges = ["from", "to"]
caps = true

[[members]]
name = "bracket"
from = "shelf"
to = "shelf_end"
section = "RHS 60x30x2"
material = "S235"
face_plates = { shelf = { thickness = 8, margin = 20, on = "foot-top", material = "S355" } }
gussets = { from = [{ thickness = 6, size = [100, 60], towards = "foot", on = "foot-top", material = "S355" }] }

[[members]]
from = "foot"
to = "shelf_end"
material = "S235"
section = { shape = "channel", width = 20, depth = 30, web = 3, flange = 4, root_radius = 2, toe_radius = 1, slope = 0 }

[[plates]]
at = "boom.to"
size = [160, 160]
thickness = 8
normal = "x"
up = [0, 0, 1]
ribs = { count = 2, thickness = 6, size = [60, 40] }
holes = { diameter = 9, pattern = [130, 130] }

[[plates]]
name = "tray"
corners = ["a", "b", "c", "d"]
thickness = "sheet"
material = "S235"
on_top = false
colour = "#e0913a"
anchors = { bolt = "M8", grade = "8.8", circle = 100, count = 2 }

[[plates]]
corners = ["a", "b", "e"]
thickness = "sheet"
material = "S235"
folded_from = "tray"
bend_radius = 5
windows = [{ size = [20, 20], at = [100, 40] }]
supports = [{ along = ["a", "e"], held = "pinned" }]

[supports]
foot = "fixed"
top = { uy = "200 N/mm" }
tip = ["uy"]

[[loads]]
name = "hoisting"
case = "lift"
at = "tip"
force = [0, 0, "-100 kgf"]
moment = [20000, 0, 0]
sudden = false

[[loads]]
case = "wind"
on = "boom"
per_length = [0, 0.05, 0]
between = [100, "reach"]

[[loads]]
case = "wind"
on = "tray"
pressure = "1 kPa"

[[loads]]
at = "knee"
unbalance = "100 g*mm"
speed = [200, "300 rpm"]
about = "y"

[[loads]]
at = "knee"
force = [0, 5, 0]
frequency = 4

[[masses]]
name = "hoist"
at = "hook"
mass = 15

[[masses]]
on = "boom"
mass = 2

[combinations]
storm = { lift = 1.25, wind = 1.5 }

[limits]
safety_factor = 2
ultimate_factor = 3
buckling_factor = 3
min_frequency = "10 Hz"
max_wall_ratio = 60
max_sizes = 9
max_mass = "200 kg"
max_cost = 5000
require = ["sheet <= post.wall"]
column_method = "johnson"
flush_joints = false
flexible_faces = false
rigid_joints = false
frequency_gap = 0.1
vibration = [{ name = "shake", at = "tip", along = "y", relative_to = "knee", max = "9 mm/s" }]
code = "EN 1993"
strength_cases = ["storm"]
gamma_m0 = 1.05
gamma_m1 = 1.1
gamma_m2 = 1.25
hot_finished = false
wheel_spacing = 100
tipping = { feet = ["foot", "shelf_end", "tip"], tilt = 5, factor = 1.2, friction = 0.4, cases = "storm" }
fatigue = [
    { case = "storm", cycles = 1000, factor = 1.2, category = "71 MPa", curve = "IIW" },
    { between = ["weight", "storm"], cycles = 10 },
]

[[limits.deflection]]
name = "tip"
at = "tip"
along = "z"
relative_to = "knee"
max = "2 mm"
cases = ["storm"]

[[limits.deflection]]
member = "bracket"
max = "L/200"
cantilever = false

[[limits.deflection]]
plate = "tray"
max = 1

[bracing]
section = "SHS 20x20x2"
material = "S235"
kinds = ["knee"]
on = ["boom"]
keep_clear = [{ name = "door", from = "foot", to = [100, 100, "height"] }]
min_angle = 35
max_braces = 4
divisions = 3
symmetry = false

[search]
trials = 200
seed = 0
objective = { maximize = "height" }
counts = "all"
"""
PRICES = "name,price per m\nSHS 100x100x4,30\n"


def edited(text, *changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def written(folder, text=JIB, name="jib.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def walk(value, key_path=()):
    """Every value in a document, with its key path."""
    if key_path:
        yield key_path, value
    if isinstance(value, dict | list):
        keys = value if isinstance(value, dict) else range(len(value))
        for key in keys:
            yield from walk(value[key], (*key_path, key))
