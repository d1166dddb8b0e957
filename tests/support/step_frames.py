"""Frames that are drawn with CadQuery alone and saved as STEP, for the tests of the import."""

import re
import tomllib

import cadquery as cq
import numpy as np
from scipy.spatial.transform import Rotation

import loadpath
from loadpath.study.files import load_study

STEEL = 7850e-9  # kg/mm^3


def across(start, end, up=None):
    """A workplane at the start, whose Y is `up`, and the length to extrude."""
    along = np.subtract(end, start).astype(float)
    if up is None:
        up = (0, 0, 1) if np.hypot(*along[:2]) else (1, 0, 0)
    plane = cq.Plane(tuple(start), tuple(np.cross(up, along)), tuple(along))
    return cq.Workplane(plane), float(np.linalg.norm(along))


def bar(start, end, depth, width, radius=0, up=None):
    plane, length = across(start, end, up)
    sketch = cq.Sketch().rect(width, depth)
    return plane.placeSketch(sketch.vertices().fillet(radius) if radius else sketch).extrude(length).val().Solids()[0]


def tube(start, end, depth, width, wall, radius=0, up=None):
    bore = bar(start, end, depth - 2 * wall, width - 2 * wall, max(radius - wall, 0), up)
    return bar(start, end, depth, width, radius, up).cut(bore).Solids()[0]


def rod(start, end, diameter):
    plane, length = across(start, end)
    return plane.circle(diameter / 2).extrude(length).val()


def pipe(start, end, diameter, wall):
    plane, length = across(start, end)
    return plane.circle(diameter / 2).circle(diameter / 2 - wall).extrude(length).val()


def prism(start, end, corners, up=None):
    plane, length = across(start, end, up)
    return plane.polyline(corners).close().extrude(length).val()


def tumbled(shape, seed):
    """Turned and moved at random. Also the rotation."""
    random = np.random.default_rng(seed)
    rotation = Rotation.from_quat(random.normal(size=4))
    vector = rotation.as_rotvec(degrees=True)
    turned = shape.rotate((0, 0, 0), tuple(vector), float(np.linalg.norm(vector)))
    return turned.translate(tuple(random.uniform(-500, 500, 3))), rotation


def imported(folder, solids, seed=None, **options):
    """The solids, with no names, saved and imported."""
    shape = cq.Compound.makeCompound(solids)
    (shape if seed is None else tumbled(shape, seed)[0]).exportStep(str(folder / "frame.step"))
    return loadpath.import_step(folder / "frame.step", folder / "frame.toml", **options)


def document_of(result):
    return tomllib.loads(result.study.read_text(encoding="utf-8"))


def fill_in(result):
    """Remove the comment signs from the suggested supports, load and limit, as the study says to."""
    head, mark, blanks = result.study.read_text(encoding="utf-8").partition("# FILL IN:")
    result.study.write_text(head + re.sub(r"(?m)^# (?!FILL IN)", "", mark + blanks), encoding="utf-8")
    return result.study


def design_of(study, **values):
    loaded = load_study(study)
    return loaded.design(loaded.values(values))


def listed(result):
    return sorted((member.section, round(member.length, 2)) for member in result.members)


def steel_kg(solids):
    return STEEL * sum(solid.Volume() for solid in solids)
