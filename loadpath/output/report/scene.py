"""The 3D view: the data that assets/model.js draws."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
from markupsafe import Markup

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Field
from loadpath.core.errors import ExportError, error_context
from loadpath.core.vectors import Array, Indices
from loadpath.design.design import Design
from loadpath.design.motion import Pose, describe
from loadpath.design.parts import Member
from loadpath.output.report import actions, movements
from loadpath.output.report.meshes import DisplayMesh, coarsened, mesh_of
from loadpath.output.report.numbers import utilisation
from loadpath.output.report.page import data, label, render
from loadpath.output.report.picture import FAILING, SCALE, UNCHECKED, picture
from loadpath.output.report.search_record import Search
from loadpath.output.report.verdict import Judged, leading, saving_texts, worst_by_part
from loadpath.output.shop.solids import Placed, placed_solids

MAX_SLICES = 16  # of one member
ALL_SLICES = 1000  # of all members together, to keep a large frame's file small
MAX_TRIANGLES = 120_000  # of the stress field
LISTED = 10  # checks beside the view


def model_view(evaluation: Evaluation, checks: list[Judged], surface: Field | None, search: Search | None) -> Markup:
    design = evaluation.design
    solids = placed_solids(evaluation)
    found, notes = movements.modes(evaluation)
    shapes = [*movements.deflected_shapes(evaluation), *found]
    worst = worst_by_part(checks)
    meshes, parts = _parts(evaluation, solids, worst)
    views: list[dict[str, Any]] = [{"kind": "utilisation", "title": "Utilisation", "group": ""}]
    views += [
        {**_view("mode" if each.is_mode else "deflected", *each[:4]), "moved": _packed(each.moved)} for each in shapes
    ]
    if surface is not None:
        titles = {"stress": "von Mises stress", "solid": "deflected shape"}
        views += [_view(kind, "Solid elements", title, surface.case, surface.pose) for kind, title in titles.items()]
    loads = actions.load_marks(design)
    listed = leading(checks, LISTED, search)
    scene = {
        "meshes": [{name: _packed(values) for name, values in mesh._asdict().items()} for mesh in meshes],
        "parts": parts,
        "axes": _axes(design),
        "pose": next((list(each.worst.pose.items()) for each in (*listed, *checks) if each.worst.pose), []),
        "checks": [_check(each, design, shapes) for each in checks],
        "governing": listed[0].place if listed else None,
        "views": views,
        "loads": list(loads.items()),
        "supports": actions.support_marks(design),
        "surface": None if surface is None else _surface(surface),
        "colours": {"scale": SCALE, "failing": FAILING, "unchecked": UNCHECKED},
    }
    return render(
        "model.html",
        scene=data(scene),
        views=views,
        cases=list(loads),
        first_case=next((each.worst.case for each in (*listed, *checks) if loads.get(each.worst.case)), ""),
        axes=list(design.axes.values()),
        checks=listed,
        savings=saving_texts(checks, search),
        notes=notes,
        still=picture(solids, worst),
    )


def _check(judged: Judged, design: Design, shapes: list[movements.Movement]) -> dict[str, Any]:
    """What a click on it shows. A check of the whole machine has no part to mark, so its mode is drawn."""
    check = judged.worst
    group = {"frequency": movements.VIBRATION, "buckling": movements.BUCKLING}.get(check.name)
    return {
        "name": check.name,
        "part": check.part if check.part in design.parts and group is None else None,
        "label": label(check.name),
        "utilisation": utilisation(judged.utilisation) + " by the solids" * judged.by_solids,
        "case": check.case,
        "pose": list(check.pose.items()),
        "view": next((place for place, shape in enumerate(shapes, start=1) if shape.group == group), 0),
    }


def _view(kind: str, group: str, title: str, case: str, pose: Pose) -> dict[str, Any]:
    view = {"kind": kind, "group": group, "title": title, "case": case}
    return {**view, "pose": list(pose.items()), "where": describe(pose)}


def _parts(
    evaluation: Evaluation, solids: list[Placed], worst: dict[str, Judged]
) -> tuple[list[DisplayMesh], list[dict[str, Any]]]:
    """Parts of one shape share a mesh. Each names its first row in a movement, and the line that its rows lie on."""
    design = evaluation.design
    carriers = movements.carriers(evaluation)
    counts = [movements.STATIONS if isinstance(part, Member) else 1 for part in carriers]
    first_rows = dict(zip(carriers, np.cumsum([0, *counts]).tolist(), strict=False))
    most = min(MAX_SLICES, ALL_SLICES // max(len(design.members), 1))
    meshes: dict[int, DisplayMesh] = {}
    parts = []
    for placed in solids:
        part = placed.part
        carrier = design.mounted_bodies.get(part, part)  # type: ignore[call-overload]
        spine = {"row": first_rows[carrier], "stations": 1, "origin": carrier.origin.tolist()}
        with error_context(f'part "{part.name}"'):
            if isinstance(carrier, Member):
                spine |= {"stations": movements.STATIONS, "along": carrier.along.tolist(), "length": carrier.length}
                mesh = mesh_of(placed.shape, tuple((carrier.along @ part.axes).round(9).tolist()), max(most, 2))
            else:
                mesh = mesh_of(placed.shape)
        meshes.setdefault(id(mesh), mesh)
        check = worst.get(part.name)
        used = "no check of its own" if check is None else f"{utilisation(check.utilisation)}, {check.check.name}"
        parts.append(
            {
                "name": part.name,
                "mesh": list(meshes).index(id(mesh)),
                "matrix": placed.matrix[:3].tolist(),
                "spine": spine,
                "utilisation": None if check is None else check.utilisation,
                "fails": check is not None and not check.passed,
                "text": f"{label(part.name)}<br>{label(used)}",
            }
        )
    return list(meshes.values()), parts


def _axes(design: Design) -> list[dict[str, Any]]:
    """`order` is the one in which they act: an axis that is carried by another comes first."""
    acting = sorted(design.axes.values(), key=lambda axis: len(axis.parts))
    return [
        {
            "name": axis.name,
            "order": acting.index(axis),
            "parts": sorted(part.name for part in axis.parts),
            "direction": axis.direction.tolist(),
            "pivot": None if axis.pivot is None else axis.pivot.tolist(),
            "home": axis.home,
            "travel": axis.travel,
        }
        for axis in design.axes.values()
    ]


def _surface(field: Field) -> dict[str, Any]:
    count = len(field.points)
    values = (field.points, field.displacement, field.stress)
    fits = [each.shape for each in values] == [(count, 3), (count, 3), (count,)] and field.triangles.shape[1:] == (3,)
    if not (fits and len(field.triangles) and 0 <= field.triangles.min() <= field.triangles.max() < count):
        raise ExportError("the solids' stress field cannot be drawn: its points, triangles and values do not match.")
    if not all(np.isfinite(each).all() for each in values):
        raise ExportError("the solids' stress field cannot be drawn: it holds values that are not finite.")
    kept, triangles = coarsened(field.points, field.triangles, field.stress, MAX_TRIANGLES)
    return {
        "points": _packed(field.points[kept]),
        "displacement": _packed(field.displacement[kept]),
        "stress": _packed(field.stress[kept]),
        "triangles": _packed(triangles),
        # A few points at sharp corners would take up the whole scale.
        "top": float(np.percentile(field.stress, 99.5, method="higher")),
        "peak": float(field.stress.max()),
    }


def _packed(values: Array | Indices) -> dict[str, str]:
    kind = "f4" if values.dtype.kind == "f" else "u2" if values.max(initial=0) < 2**16 else "u4"
    return {"kind": kind, "bytes": base64.b64encode(values.astype(f"<{kind}").tobytes()).decode()}
