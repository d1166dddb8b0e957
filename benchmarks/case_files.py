"""Reference cases in JSON, turned into frames through the public API. docs/reference/case-files.md has the format."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from loadpath.frame import (
    DOFS,
    Beam,
    BeamSection,
    Frame,
    LineLoad,
    LoadCase,
    Mass,
    NodalLoad,
    analyse,
    spring,
    support,
)

Case = Mapping[str, Any]
OUT_OF_PLANE = {None: (), "xy": ("uz", "rx", "ry")}


def frame_of(case: Case, sections: Mapping[str, BeamSection] | None = None) -> Frame:
    """`sections` replaces the file's, by group."""
    beams = []
    for name, member in case["members"].items():
        group = case["groups"][member["group"]]
        material = {**case.get("material", {}), **group.get("material", {})}
        releases = member.get("releases", {})
        beams.append(
            Beam(
                name,
                *member["nodes"],
                section=(sections or {}).get(member["group"]) or _section(group["section"]),
                modulus=material["E"],
                shear_modulus=material.get("G", material["E"] / 2.6),
                density=material.get("density", 0.0),
                up=member.get("y_axis"),
                theory="bar" if case["kind"] == "truss" else case.get("theory", "timoshenko"),
                start_releases=releases.get("start", ()),
                end_releases=releases.get("end", ()),
            )
        )
    links = [support(node, held) for node, held in case.get("supports", {}).items()]
    links += [spring(node, **stiffness) for node, stiffness in case.get("springs", {}).items()]
    return Frame(
        case["nodes"],
        beams,
        links,
        masses=[Mass(node, mass) for node, mass in case.get("masses", {}).items()],
        held=OUT_OF_PLANE[case.get("plane")],
        rotary_inertia=case.get("rotary_inertia", case.get("theory") == "timoshenko"),
    )


def load_cases_of(case: Case) -> list[LoadCase]:
    cases = []
    for name, given in case.get("loadcases", {}).items():
        loads: list[NodalLoad | LineLoad] = []
        loads += [NodalLoad(node, load[:3], load[3:]) for node, load in given.get("nodal", {}).items()]
        loads += [LineLoad(member, force) for member, force in given.get("distributed", {}).items()]
        cases.append(LoadCase(name, loads, given.get("gravity", (0, 0, 0))))
    return cases


def values_of(case: Case) -> list[float]:
    """One value for each entry of `expected`. Static values are first-order, as in the cases' sources."""
    frame = frame_of(case)
    cases = load_cases_of(case)
    wanted = case["expected"]

    def highest_mode(quantity: str) -> int:
        return max((entry["mode"] for entry in wanted if entry["quantity"] == quantity), default=0)

    static = analyse(frame, cases)
    buckled = {entry["loadcase"] for entry in wanted if entry["quantity"] == "buckling_factor"}
    eigen = analyse(
        frame,
        [load_case for load_case in cases if load_case.name in buckled],
        buckling_modes=highest_mode("buckling_factor"),
        vibration_modes=highest_mode("frequency"),
    )

    def value(entry: Mapping[str, Any]) -> float:
        quantity = entry["quantity"]
        if quantity in ("frequency", "buckling_factor"):
            modes = eigen.modes if quantity == "frequency" else eigen[entry["loadcase"]].buckling
            if entry["mode"] > len(modes):
                raise ValueError(f"{quantity} {entry['mode']} is asked for, but the frame has only {len(modes)}")
            return modes[entry["mode"] - 1].value
        response = static[entry["loadcase"]]
        dof = DOFS.index(entry["dof"])
        if quantity == "displacement":
            return float(response.displacement(entry["node"])[dof])
        if quantity == "reaction":
            return float(response.reaction(entry["node"])[dof])
        if quantity == "end_moment_abs":
            return abs(float(response.forces(entry["member"], [1.0])[0, dof]))
        raise ValueError(f'unknown quantity "{quantity}"')

    return [value(entry) for entry in wanted]


def _section(given: Mapping[str, float]) -> BeamSection:
    # A plane frame may leave out what only acts out of its plane.
    iz = given.get("Iz", 0.0)
    return BeamSection(
        given["A"],
        iy=given.get("Iy", iz),
        iz=iz,
        j=given.get("J", iz),
        shear_area_y=given.get("Asy", math.inf),
        shear_area_z=given.get("Asz", math.inf),
    )
