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

[[limits.deflection]]
at = "tip"
along = "z"
max = "2 mm"
"""


def edited(text, *changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def written(folder, text=JIB, name="jib.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path
