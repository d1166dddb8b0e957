"""The parts of a scene: their triangles, where they stand, and which rows of a solved shape move them."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from loadpath.core.errors import error_context
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, Indices
from loadpath.design.cuts import SQUARE, Plane, Trim, coped_prism, trim_of, trimmed_shape
from loadpath.design.design import Design
from loadpath.design.parts import Member, Part
from loadpath.design.shapes import prism, resolved
from loadpath.output.report import movements
from loadpath.output.report.meshes import DisplayMesh, gridded, mesh_of, prism_mesh
from loadpath.output.report.numbers import utilisation
from loadpath.output.report.verdict import RankedCheck
from loadpath.output.shop.solids import part_colours

MAX_SLICES = 16  # of one member
ALL_SLICES = 1000  # of all members together, to keep a large frame's file small


def scene_parts(
    design: Design,
    trims: Mapping[Member, Trim],
    sampler: movements.MovementSampler | None,
    worst: Mapping[str, RankedCheck],
    exact: bool,
) -> dict[str, Any]:
    """A scene's `meshes` and `parts`. Parts of one shape share a mesh. Without a `sampler` they cannot be bent."""
    spines = {} if sampler is None else _spines(sampler)
    slices = max(2, min(ALL_SLICES // max(len(design.members), 1), MAX_SLICES))
    meshes: dict[int, tuple[int, DisplayMesh]] = {}
    parts = []
    for part, colour in part_colours(design.parts.values()).items():
        spine = spines.get(design.mounted_bodies.get(part, part), {})  # type: ignore[call-overload]
        with error_context(f'part "{part.name}"'):
            if "along" in spine:
                mesh = _mesh(part, trims, exact, tuple((spine["along"] @ part.axes).round(9).tolist()), slices)
            elif "divisions" in spine:
                mesh = gridded(_mesh(part, trims, exact), *spine["divisions"])
            else:
                mesh = _mesh(part, trims, exact)
        index, _ = meshes.setdefault(id(mesh), (len(meshes), mesh))
        parts.append(
            {
                "name": part.name,
                "mesh": index,
                "matrix": np.column_stack([part.axes, part.origin]).tolist(),
                "ends": [part.start.position.tolist(), part.end.position.tolist()]
                if isinstance(part, Member)
                else None,
                "spine": spine,
                "colour": "#" + bytes(round(255 * share) for share in colour).hex(),
                **_described(part, worst.get(part.name), is_solved=sampler is not None),
            }
        )
    arrays = [{name: packed(values) for name, values in vars(mesh).items()} for _, mesh in meshes.values()]
    return {"meshes": arrays, "parts": parts}


def packed(values: Array | Indices) -> dict[str, str]:
    """An array as base64, in the smallest type that geometry.js reads and that holds it."""
    if values.dtype.kind == "f":
        kind = "f4"
    elif values.max(initial=0) < 2**16 - 1:  # WebGL takes the greatest index for a break in a strip
        kind = "u2"
    else:
        kind = "u4"
    return {"kind": kind, "bytes": base64.b64encode(values.astype(f"<{kind}").tobytes()).decode()}


def _described(part: Part, worst: RankedCheck | None, is_solved: bool) -> dict[str, Any]:
    section = part.profile.name if isinstance(part, Member) and part.profile is not None else ""
    lines = [", ".join(filter(None, (part.name, section, part.material.name)))]
    if is_solved:
        lines.append(
            "no check of its own" if worst is None else f"{utilisation(worst.utilisation)}, {worst.check.name}"
        )
    return {
        "section": section,
        "text": "\n".join(lines),
        "check": None if worst is None else worst.rank - 1,
        "utilisation": None if worst is None else worst.utilisation,
        "fails": worst is not None and not worst.passed,
    }


def _spines(sampler: movements.MovementSampler) -> dict[Part, dict[str, Any]]:
    """For each part that moves by itself: its first row in a movement, and the line or the grid of its rows."""
    spines = {}
    row = 0
    for part in movements.carriers(sampler.evaluation):
        spine = {"row": row, "stations": 1, "origin": part.origin.tolist()}
        if isinstance(part, Member):
            spine |= {"stations": movements.STATIONS, "along": part.along.tolist(), "length": part.length}
        elif (grid := sampler.grids.get(part)) is not None:
            spine |= {"origin": grid.origin.tolist(), "steps": grid.steps.tolist(), "divisions": grid.divisions}
        spines[part] = spine
        row += sampler.row_count(part)
    return spines


def _mesh(
    part: Part, trims: Mapping[Member, Trim], exact: bool, along: Any = (0.0, 0.0, 1.0), slices: int = 1
) -> DisplayMesh:
    """Sawn stock and plain plates need no CAD kernel. Unless the mesh is to be `exact`, their copes are left on."""
    if isinstance(part, Member):
        trim = trim_of(part, trims)
        if part.profile is not None and not (exact and trim.copes):
            return prism_mesh(part.profile.outline, trim.start, trim.end, slices)
        return mesh_of(trimmed_shape(part, trim) if part in trims else part.shape, along, slices)
    shape = part.shape if part.shape.recipe is coped_prism else resolved(part.shape)
    is_prism = shape.recipe is prism or (shape.recipe is coped_prism and not exact)
    if is_prism and (slices == 1 or abs(along[2]) == 1):
        outline, length = cast(tuple[Outline, float], shape.args[:2])
        return prism_mesh(outline, Plane(0.0, SQUARE), Plane(length, SQUARE), slices)
    return mesh_of(part.shape, along, slices)
