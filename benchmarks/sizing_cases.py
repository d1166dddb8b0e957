"""Minimum-mass reference cases, turned into search problems through the public API."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from case_files import Case, frame_of, load_cases_of

from loadpath.frame import DOFS, BeamSection, Reanalysis, analyse, frequency_slopes
from loadpath.search import Interval, Options, Outcome, Problem, minimise

SIZES = {"area": ("area",), "rectangle": ("b", "h")}
STEP = 1e-7  # of a size


class Sizing:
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
        self.densities = [beam.density for beam in self.beams]
        loads = load_cases_of(case)
        self.statics = Reanalysis(frame, loads) if loads else None
        stress = self.limits.get("stress", {})

        def allowed(key: str) -> np.ndarray:
            return np.array([[_entry(stress.get(key), member["group"], "") or math.inf] for member in members])

        self.allowed_tension = allowed("tension")
        self.allowed_compression = allowed("compression")

        self._analysed = lru_cache(maxsize=64)(self._analyse)

    def measure(self, values: Mapping[str, Any], _: object = None) -> Outcome:
        table, statics, vibration = self._analysed(tuple(values.values()))
        hertz = vibration and np.array([mode.value for mode in vibration.modes])
        responses = (statics.displacements, statics.forces) if statics else (None, None)
        return self._outcome(values, table, *responses, hertz)

    def estimate(self, values: Mapping[str, Any], changes: Sequence[tuple[str, Any]], _: object) -> list[Outcome]:
        """From the slopes: linear in a size where that raises a utilisation, and in 1 / size where it relieves one."""
        centre = self.measure(values)
        at_centre = np.array([centre.objective, *centre.utilisations.values()])
        names = list(dict.fromkeys(name for name, _ in changes))
        slopes = dict(zip(names, self.slopes(values, names), strict=True))
        outcomes = []
        for name, value in changes:
            change = slopes[name] * (value - values[name])
            objective, *utilisations = (
                at_centre + np.where(slopes[name] < 0, values[name] / value, 1) * change
            ).tolist()
            outcomes.append(Outcome(objective, dict(zip(centre.utilisations, utilisations, strict=True))))
        return outcomes

    def slopes(self, values: Mapping[str, Any], names: Sequence[str]) -> np.ndarray:
        """(names, 1 + constraints): of the mass and the utilisations, on the factorisation of the design itself."""
        table, statics, vibration = self._analysed(tuple(values.values()))
        centre = self.measure(values)
        # The solution's slopes are exact. The formulas before and after it are differenced, over a tiny step.
        steps = np.array([STEP * values[name] for name in names])
        nearby = [{**values, name: values[name] + step} for name, step in zip(names, steps, strict=True)]
        tables = np.array([self._table(design) for design in nearby])
        changes = np.subtract(tables, table, where=np.isfinite(table), out=np.zeros_like(tables))
        displacements = forces = hertz = [None] * len(names)
        if statics:
            moved = statics.slopes(changes)
            displacements = statics.displacements + moved.displacements
            forces = statics.forces + moved.forces
        if vibration:
            shifts = np.diagonal(frequency_slopes(vibration, changes).matrices, axis1=1, axis2=2)
            hertz = [mode.value for mode in vibration.modes] + shifts
        outcomes = map(self._outcome, nearby, tables, displacements, forces, hertz)
        responses = np.array([[outcome.objective, *outcome.utilisations.values()] for outcome in (centre, *outcomes)])
        return (responses[1:] - responses[0]) / steps[:, None]

    def _analyse(self, design: tuple[float, ...]) -> tuple[np.ndarray, Any, Any]:
        values = dict(zip((f"{group} {size}" for group in self.groups for size in self.sizes), design, strict=True))
        table = self._table(values)
        statics = self.statics and self.statics.solve(*table[:, :4].T, table[:, 4:])
        vibration = None
        if self.least_hertz:
            vibration = analyse(frame_of(self.case, self._sections(values)), vibration_modes=len(self.least_hertz))
        return table, statics, vibration

    def _sections(self, values: Mapping[str, Any]) -> dict[str, BeamSection]:
        return {group: _section(*(values[f"{group} {size}"] for size in self.sizes)) for group in self.groups}

    def _table(self, values: Mapping[str, Any]) -> np.ndarray:
        by_group = self._sections(values)
        members = self.case["members"].values()
        sections = [
            by_group.get(member["group"], beam.section) for member, beam in zip(members, self.beams, strict=True)
        ]
        return np.array([(s.area, s.iy, s.iz, s.j, s.shear_area_y, s.shear_area_z) for s in sections])

    def _outcome(self, values: Mapping[str, Any], table: np.ndarray, moved: Any, forces: Any, hertz: Any) -> Outcome:
        utilisations = {} if moved is None else dict(self._static_limits(table, moved, forces))
        if hertz is not None:
            pairs = zip(self.least_hertz, hertz, strict=False)
            utilisations |= {f"frequency {i + 1}": least / value for i, (least, value) in enumerate(pairs)}
        if "h_over_b_max" in self.limits:
            ratios = {group: values[f"{group} h"] / values[f"{group} b"] for group in self.groups}
            utilisations |= {f"h/b {group}": ratio / self.limits["h_over_b_max"] for group, ratio in ratios.items()}
        return Outcome(float(table[:, 0] * self.lengths @ self.densities), utilisations)

    def _static_limits(
        self, table: np.ndarray, displacements: np.ndarray, forces: np.ndarray
    ) -> Iterator[tuple[str, float]]:
        area, iy, iz = table[:, :3].T
        if "stress" in self.limits:
            # A rectangle's section modulus is sqrt(I A / 3). A bar has none, and no moment either.
            moduli = np.maximum(np.sqrt(np.column_stack([iy, iz]) * area[:, None] / 3), 1e-300)[:, None]
            bending = (np.abs(forces[..., 4:]) / moduli).sum(axis=3)
            axial = forces[..., 0] / area[:, None]
            worst = np.maximum((bending + axial) / self.allowed_tension, (bending - axial) / self.allowed_compression)
            yield from ((f"stress {i}", value) for i, value in enumerate(worst.max(axis=2).ravel().tolist()))
        if "displacement" in self.limits:
            limit = self.limits["displacement"]
            nodes = list(self.case["nodes"])
            limited_nodes = [nodes.index(node) for node in limit["nodes"]]
            limited_dofs = [DOFS.index(dof) for dof in limit["dofs"]]
            moved = displacements[:, limited_nodes][..., limited_dofs]
            yield from (
                (f"displacement {i}", value) for i, value in enumerate((np.abs(moved) / limit["max"]).ravel().tolist())
            )


def problem_of(case: Case) -> Problem:
    sizing = Sizing(case)
    return Problem(
        list(_dimensions(case["design"], sizing.groups, sizing.sizes)), sizing.measure, estimate=sizing.estimate
    )


def default_trials(case: Case, problem: Problem) -> int:
    if any(isinstance(dimension, Options) for dimension in problem.dimensions):
        return 500
    return 400 if len(problem.dimensions) > 20 or "frequency_min" in case["limits"] else 150


def optimum_of(case: Case, seed: int, trials: int | None = None) -> dict[str, Any]:
    problem = problem_of(case)
    result = minimise(problem, trials=default_trials(case, problem) if trials is None else trials, seed=seed)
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
