"""Minimum-mass reference cases, turned into search problems through the public API."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from case_files import Case, frame_of, load_cases_of

from loadpath.frame import DOFS, BeamSection, Reanalysis, analyse
from loadpath.search import Interval, Options, Outcome, Problem, minimise

SIZES = {"area": ("area",), "rectangle": ("b", "h")}


class _Sizing:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.limits = case["limits"]
        self.sizes = SIZES[case["design"]["variable"]]
        self.groups = [name for name, group in case["groups"].items() if "section" not in group]
        members = case["members"].values()
        self.lengths = np.array([math.dist(*(case["nodes"][node] for node in member["nodes"])) for member in members])
        # The mode after the last must meet its limit too. Saying so shows the search both sides of a crossing.
        self.least_hertz = [*self.limits.get("frequency_min", ()), *self.limits.get("frequency_min", ())[-1:]]
        frame = frame_of(case, {group: _section(*[1.0] * len(self.sizes)) for group in self.groups})
        self.beams = frame.beams
        loads = load_cases_of(case)
        self.statics = Reanalysis(frame, loads) if loads else None
        stress = self.limits.get("stress", {})

        def allowed(key: str) -> np.ndarray:
            return np.array([[_entry(stress.get(key), member["group"], "") or math.inf] for member in members])

        self.allowed_tension = allowed("tension")
        self.allowed_compression = allowed("compression")

    def measure(self, values: Mapping[str, Any], _: object) -> Outcome:
        chosen = {group: [values[f"{group} {size}"] for size in self.sizes] for group in self.groups}
        by_group = {group: _section(*dimensions) for group, dimensions in chosen.items()}
        members = self.case["members"].values()
        sections = [
            by_group.get(member["group"], beam.section) for member, beam in zip(members, self.beams, strict=True)
        ]
        table = np.array([(s.area, s.iy, s.iz, s.j, s.shear_area_y, s.shear_area_z) for s in sections])
        utilisations = dict(self._static_limits(table))
        if self.least_hertz:
            modes = analyse(frame_of(self.case, by_group), vibration_modes=len(self.least_hertz)).modes
            utilisations |= {
                f"frequency {i + 1}": least / modes[i].value for i, least in enumerate(self.least_hertz[: len(modes)])
            }
        if "h_over_b_max" in self.limits:
            utilisations |= {f"h/b {group}": h / b / self.limits["h_over_b_max"] for group, (b, h) in chosen.items()}
        return Outcome(float(table[:, 0] * self.lengths @ [beam.density for beam in self.beams]), utilisations)

    def _static_limits(self, table: np.ndarray) -> Iterator[tuple[str, float]]:
        if self.statics is None:
            return
        area, iy, iz, j = table[:, :4].T
        solution = self.statics.solve(area, iy, iz, j, table[:, 4:])
        if "stress" in self.limits:
            # A rectangle's section modulus is sqrt(I A / 3). A bar has none, and no moment either.
            moduli = np.maximum(np.sqrt(np.column_stack([iy, iz]) * area[:, None] / 3), 1e-300)[:, None]
            bending = (np.abs(solution.forces[..., 4:]) / moduli).sum(axis=3)
            axial = solution.forces[..., 0] / area[:, None]
            worst = np.maximum((bending + axial) / self.allowed_tension, (bending - axial) / self.allowed_compression)
            yield from ((f"stress {i}", value) for i, value in enumerate(worst.max(axis=2).ravel().tolist()))
        if "displacement" in self.limits:
            limit = self.limits["displacement"]
            nodes = list(self.case["nodes"])
            limited_nodes = [nodes.index(node) for node in limit["nodes"]]
            limited_dofs = [DOFS.index(dof) for dof in limit["dofs"]]
            moved = solution.displacements[:, limited_nodes][..., limited_dofs]
            yield from (
                (f"displacement {i}", value) for i, value in enumerate((np.abs(moved) / limit["max"]).ravel().tolist())
            )


def problem_of(case: Case) -> Problem:
    sizing = _Sizing(case)
    return Problem(list(_dimensions(case["design"], sizing.groups, sizing.sizes)), sizing.measure)


def optimum_of(case: Case, seed: int, trials: int | None = None) -> dict[str, Any]:
    problem = problem_of(case)
    is_hard = len(problem.dimensions) > 20 or "frequency_min" in case["limits"]
    result = minimise(problem, trials=trials or (3000 if is_hard else 1000), seed=seed)
    values, outcome = result.ranked[0]
    design: list[Any] = list(values.values())
    if case["design"]["variable"] == "rectangle":
        design = [{"b": b, "h": h} for b, h in zip(design[::2], design[1::2], strict=True)]
    return {"mass": outcome.objective, "design": design, "analyses": result.evaluations, "feasible": outcome.feasible}


def _dimensions(design: Mapping[str, Any], groups: list[str], sizes: tuple[str, ...]) -> Iterator[Interval | Options]:
    for group in groups:
        for size in sizes:
            choices, lower, upper = (_entry(design.get(key), group, size) for key in ("choices", "lower", "upper"))
            if choices:
                yield Options(f"{group} {size}", tuple(sorted(map(float, choices))))
            else:
                yield Interval(f"{group} {size}", float(lower), float(upper))


def _entry(given: Any, group: str, size: str) -> Any:
    """A value may be given once, or by group, or by size, or by both."""
    for key in (group, size):
        if isinstance(given, Mapping) and key in given:
            given = given[key]
    return None if isinstance(given, Mapping) else given


def _section(*sizes: float) -> BeamSection:
    if len(sizes) == 1:
        return BeamSection(sizes[0])
    b, h = sizes
    long = max(sizes)
    short = min(sizes)
    torsion = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    return BeamSection(b * h, h * b**3 / 12, b * h**3 / 12, torsion, b * h * 5 / 6, b * h * 5 / 6)
