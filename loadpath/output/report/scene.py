"""A design or a result as the plain data that the 3D viewer draws."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import SurfaceField, Verification
from loadpath.core.check import CheckId, CheckKind
from loadpath.core.errors import ExportError, LoadpathError
from loadpath.core.shown_units import shown_unit
from loadpath.design.design import Design
from loadpath.design.motion import Pose, describe
from loadpath.design.parts import Member
from loadpath.design.trimming import end_cuts
from loadpath.output.report import actions, movements
from loadpath.output.report.meshes import coarsened
from loadpath.output.report.numbers import utilisation
from loadpath.output.report.picture import FAILING, SCALE, UNCHECKED
from loadpath.output.report.places import CheckPlaces
from loadpath.output.report.plates import ShellField, stress_fields
from loadpath.output.report.scene_parts import packed, scene_parts
from loadpath.output.report.search_record import Search
from loadpath.output.report.verdict import RankedCheck, colouring_checks, governing_check, ranked_checks

MAX_TRIANGLES = 120_000  # of the stress field
_MODES_OF_CHECKS = {
    CheckId(CheckKind.FREQUENCY): movements.VIBRATION,
    CheckId(CheckKind.BUCKLING): movements.BUCKLING_TITLE,
}


def scene_of(
    shown: Evaluation | Design,
    *,
    modes: bool = False,
    exact: bool = False,
    verification: Verification | None = None,
    search: Search | None = None,
) -> dict[str, Any]:
    """What the viewer's `setScene` takes. It can be written as JSON, and its text is the user's own, unescaped.

    Args:
        shown: A result, or a design that has not been solved. That needs no supports, and may have no parts.
        modes: Whether to solve again for the modes of buckling and vibration.
        exact: Whether to have the CAD kernel cut the copes. Without it, stock is drawn as it is sawn.
        verification: The result's check with solid elements, for their stresses and utilisations.
        search: The search that found it, which knows the limits that cost mass.
    """
    design = shown if isinstance(shown, Design) else shown.design
    with design.showing():
        scene: dict[str, Any] = {
            "axes": _axes(design),
            "loads": [[case, marks] for case, marks in actions.load_marks(design).items()],
            "supports": actions.support_marks(design),
            "masses": actions.mass_marks(design),
            "units": {"length": list(shown_unit("mm")), "stress": list(shown_unit("MPa"))},
            "colours": {"scale": list(SCALE), "failing": FAILING, "unchecked": UNCHECKED},
        }
        loaded = [case for case, marks in scene["loads"] if marks]
        if isinstance(shown, Design):
            scene |= _unsolved(design, exact)
        else:
            scene |= _solved(shown, modes, exact, verification, search)
    # It opens in the pose, and with the loads, of the first check that has any.
    checks = scene["checks"]
    by_priority = checks if scene["governing"] is None else [checks[scene["governing"]], *checks]
    cases = [check["case"] for check in by_priority if check["case"] in loaded]
    scene["case"] = next(iter([*cases, *loaded, *design.combinations]), "")
    scene["pose"] = next((check["pose"] for check in by_priority if check["pose"]), [])
    return scene


def _unsolved(design: Design, exact: bool) -> dict[str, Any]:
    try:
        parts = scene_parts(design, end_cuts(design.welds, design.end_welds, design.saw_cuts).trims, None, {}, exact)
    except LoadpathError:
        # A design whose joints cannot be cut is the one that most needs to be looked at.
        parts = scene_parts(design, {}, None, {}, exact)
    views = [{"kind": "utilisation", "title": "Parts", "group": ""}]
    return {**parts, "solved": False, "checks": [], "governing": None, "views": views, "surface": None, "notes": []}


def _solved(
    evaluation: Evaluation, modes: bool, exact: bool, verification: Verification | None, search: Search | None
) -> dict[str, Any]:
    checks = ranked_checks(evaluation, verification)
    sampler = movements.MovementSampler(evaluation)
    mode_shapes, notes = movements.modes(sampler) if modes else ([], [])
    shapes = [*movements.deflected_shapes(sampler), *mode_shapes]
    surface = None if verification is None else verification.surface
    trims = {
        part: made.trim for part, made in evaluation.part_properties.items() if isinstance(part, Member) and made.trim
    }
    places = CheckPlaces(evaluation)
    governing = governing_check(checks, search)
    return {
        **scene_parts(evaluation.design, trims, sampler, colouring_checks(checks), exact),
        "solved": True,
        "checks": [_check(ranked, places, shapes) for ranked in checks],
        "governing": None if governing is None else governing.rank - 1,
        "views": _views(shapes, stress_fields(evaluation), surface),
        "surface": None if surface is None else _surface(surface),
        "notes": notes,
    }


def _check(ranked: RankedCheck, places: CheckPlaces, shapes: list[movements.Movement]) -> dict[str, Any]:
    """What a click on it shows: its place, and the deflected shape or the mode that it limits."""
    check = ranked.worst
    # A gap's check names the mode that is nearest to the running speed.
    rank = int(check.inputs.get("mode", 0)) if check.kind == CheckKind.VIBRATION else 0
    group = movements.VIBRATION if rank else _MODES_OF_CHECKS.get(check.identity)
    views = []
    for index, shape in enumerate(shapes, start=1):
        is_its_situation = not shape.is_mode and (shape.case, shape.pose) == (check.case, check.pose)
        if shape.group == group or (check.kind == CheckKind.DEFLECTION and is_its_situation):
            views.append(index)
    source = " by the solids" if ranked.by_solids else ""
    return {
        "name": check.name,
        "kind": str(check.kind),
        **places.of(check, is_of_a_mode=group is not None),
        "utilisation": utilisation(ranked.utilisation) + source,
        "passed": ranked.passed,
        "case": check.case,
        "pose": list(check.pose.items()),
        "view": next(iter(views[max(rank - 1, 0) :]), 0),
    }


def _views(
    shapes: list[movements.Movement], fields: Iterable[ShellField], surface: SurfaceField | None
) -> list[dict[str, Any]]:
    """The entries of the menu: utilisation, each of the shapes, the plates' stresses, and the solids' results."""
    views: list[dict[str, Any]] = [{"kind": "utilisation", "title": "Utilisation", "group": ""}]
    for shape in shapes:
        view = _view("mode" if shape.is_mode else "deflected", shape.group, shape.title, shape.case, shape.pose)
        views.append({**view, "moved": packed(shape.displacements), "swings": shape.group == movements.VIBRATION})
    for field in fields:
        view = _view("plates", "Stress in plates", field.situation.case, field.situation.case, field.situation.pose)
        shells = {name: packed(values) for name, values in field._asdict().items() if name != "situation"}
        views.append({**view, "shells": shells})
    if surface is not None:
        for kind, title in (("stress", "von Mises stress"), ("solid", "deflected shape")):
            views.append(_view(kind, "Solid elements", title, surface.case, surface.pose))
    return views


def _view(kind: str, group: str, title: str, case: str, pose: Pose) -> dict[str, Any]:
    view = {"kind": kind, "group": group, "title": title, "case": case}
    return {**view, "pose": list(pose.items()), "where": describe(pose)}


def _axes(design: Design) -> list[dict[str, Any]]:
    """`order` is the one in which they act: an axis that is carried by another comes first."""
    acting = sorted(design.pose_axes.values(), key=lambda axis: len(axis.parts))
    return [
        {
            "name": axis.name,
            "order": acting.index(axis),
            "parts": sorted(part.name for part in axis.parts),
            "direction": axis.direction.tolist(),
            "pivot": None if axis.pivot is None else axis.pivot.tolist(),
            "home": axis.home,
            "travel": list(axis.travel),
        }
        for axis in design.pose_axes.values()
    ]


def _surface(field: SurfaceField) -> dict[str, Any]:
    count = len(field.points)
    arrays = (field.points, field.displacement, field.stress)
    arrays_match = [array.shape for array in arrays] == [(count, 3), (count, 3), (count,)]
    has_triangles = field.triangles.shape[1:] == (3,) and len(field.triangles) > 0
    if not (arrays_match and has_triangles and 0 <= field.triangles.min() <= field.triangles.max() < count):
        raise ExportError("the solids' stress field cannot be drawn: its points, triangles and values do not match.")
    if not all(np.isfinite(array).all() for array in arrays):
        raise ExportError("the solids' stress field cannot be drawn: it holds values that are not finite.")
    kept, triangles = coarsened(field.points, field.triangles, field.stress, MAX_TRIANGLES)
    return {
        "points": packed(field.points[kept]),
        "displacement": packed(field.displacement[kept]),
        "stress": packed(field.stress[kept]),
        "triangles": packed(triangles),
        # A few points at sharp corners would take up the whole scale.
        "top": float(np.percentile(field.stress, 99.5, method="higher")),
        "peak": float(field.stress.max()),
    }
