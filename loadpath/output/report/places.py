"""Where each check is on the machine, for the 3D view to mark."""

from __future__ import annotations

from typing import Any

from loadpath.analysis.beams.deflection_checks import named_limits
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import Check, CheckKind
from loadpath.design.parts import Member, Point
from loadpath.design.records import DeflectionLimit
from loadpath.output.report.actions import point_mark
from loadpath.output.report.joints import joint_names_of


class CheckPlaces:
    """The joints and the limited points of one design, by the names that its checks give them."""

    def __init__(self, evaluation: Evaluation) -> None:
        design = evaluation.design
        self._name = design.name
        self._parts = design.parts
        self._points = {name: limit.at for name, limit in named_limits(design) if isinstance(limit, DeflectionLimit)}
        self._joints = {joint.name: (list(joint.parts), list(joint.position)) for joint in evaluation.joints}
        for fastening in evaluation.fastenings:
            self._joints[fastening.name] = ([part.name for part in fastening.parts], fastening.position.tolist())

    def of(self, check: Check, is_of_a_mode: bool) -> dict[str, Any]:
        """The `parts` that it is on, and its point `at` if it has one. That is in the home pose, on `part`."""
        # A check on the whole machine has the design's name, which a part may have too.
        if check.part not in self._parts or (is_of_a_mode and check.part == self._name):
            return {"part": None, "parts": [], "at": None}
        place = {"part": check.part, "parts": [check.part], "at": None}
        if (point := self._point_of(check)) is not None:
            mark = point_mark(point, "")
            return place | {key: mark[key] for key in ("part", "at", "moves") if key in mark}
        for name in joint_names_of(check):
            if name in self._joints:
                parts, position = self._joints[name]
                return place | {"parts": list(dict.fromkeys([check.part, *parts])), "at": position}
        return place

    def _point_of(self, check: Check) -> Point | None:
        part = self._parts[check.part]
        inputs = check.inputs
        if check.name in self._points:
            return self._points[check.name]
        if isinstance(part, Member) and "distance" in inputs:
            return part.at(min(max(inputs["distance"], 0.0), part.length))
        if check.kind == CheckKind.PLATE and all(axis in inputs for axis in "xyz"):
            return part.point([inputs[axis] for axis in "xyz"])
        return None
