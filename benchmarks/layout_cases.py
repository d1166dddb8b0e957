"""Reference cases in which bars may be left out. docs/reference/case-files.md gives the two shapes of file."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from case_files import Case
from sizing_cases import problem_of

from loadpath import MechanismError
from loadpath.search import Outcome, Problem, least_volume, minimise_layouts

DEFAULT_TRIALS = 2000
NUMBER = r"(\d+(?:\.\d+)?)"
# Places on a rectangle, as shares of its length and its height.
ACROSS = {"left": 0.0, "right": 1.0}
UP = {"bottom": 0.0, "top": 1.0}
DIRECTIONS = {"down": (0, -1), "up": (0, 1), "left": (-1, 0), "right": (1, 0)}


def layouts_of(case: Case, seed: int, trials: int | None) -> dict[str, Any]:
    """One value and one layout for each entry of `expected`, whose own answers are never read."""
    inputs = case["inputs"]
    layouts = [
        _ground_structure(inputs, entry["problem"], entry.get("cells") or entry["recomputed_on"])
        if "problem" in entry
        else _truss(inputs, entry["areas"], seed, DEFAULT_TRIALS if trials is None else trials)
        for entry in case["expected"]
    ]
    return {"values": [layout.pop("value") for layout in layouts], "layouts": layouts}


def _ground_structure(inputs: Mapping[str, str], problem: str, cells: list[int]) -> dict[str, Any]:
    """`inputs` describe a rectangle in words, such as "2 long x 1 high; left edge pinned; load at the top right"."""
    size, *clauses = inputs[problem].lower().split(";")
    extent = [float(_found(rf"{NUMBER} {word}", size)) for word in ("(?:long|wide)", "(?:high|tall)")]
    shares = np.array(list(itertools.product(*(np.linspace(0, 1, count + 1) for count in cells))))
    held = np.zeros(shares.shape, dtype=bool)
    loads = np.zeros(shares.shape)
    load = str(inputs["load"]).lower()
    force = float(_found(NUMBER, load)) * np.array(DIRECTIONS[_found(r"(down|up|left|right)", load)])
    for clause in clauses:
        if "load" in clause:
            loads[_nodes_at(shares, clause)] += force
        elif "roller" in clause and "corners" in clause:
            first, second = _nodes_at(shares, clause)
            held[first] = True
            held[second, int(shares[first, 1] == shares[second, 1])] = True
        elif re.search(r"pin|fixed", clause) and "roller" not in clause:
            held[_nodes_at(shares, clause)] = True
        else:
            raise ValueError(f'"{clause.strip()}" is no support or load that is known here')
    allowable = str(inputs["allowable"]).lower()
    tension = float(_found(rf"{NUMBER}(?: in tension|$)", allowable))
    compression = re.search(rf"{NUMBER} in compression", allowable)
    truss = least_volume(
        shares * extent, held, loads, tension=tension, compression=compression and float(compression[1])
    )
    return {"value": truss.volume, "bars": len(truss.bars), "bars_used": int(np.count_nonzero(truss.areas))}


def _found(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    if match is None:
        raise ValueError(f'"{text.strip()}" cannot be read: it has nothing like {pattern}')
    return match[1]


def _nodes_at(shares: np.ndarray, clause: str) -> np.ndarray:
    """Of an edge, of its middle, of its two corners, or of one corner."""
    words = re.findall(r"[a-z]+", clause)
    wanted = [next(([sides[word]] for word in words if word in sides), None) for sides in (ACROSS, UP)]
    for axis in (0, 1):
        if wanted[axis] is None and {"mid", "middle", "centre", "center", "midspan"} & {*words}:
            wanted[axis] = [0.5]
        elif wanted[axis] is None and "corners" in words:
            wanted[axis] = [0.0, 1.0]
    is_there = np.ones(len(shares), dtype=bool)
    for axis, places in enumerate(wanted):
        if places is not None:
            is_there &= np.isclose(shares[:, axis, None], places).any(axis=1)
    if wanted == [None, None] or not is_there.any() or (None in wanted and "load" in words):
        raise ValueError(f'"{clause.strip()}" names no node of the grid')
    return np.flatnonzero(is_there)


def _truss(inputs: Mapping[str, Any], areas: str, seed: int, trials: int) -> dict[str, Any]:
    if "stress limit only" in areas and "from zero" in areas:
        return _stressed_truss(inputs)
    if areas == "continuous":
        design = dict(zip(("lower", "upper"), inputs["area_range"], strict=True))
    elif areas == "catalogue":
        design = {"choices": inputs["catalogue"]}
    elif whole := re.fullmatch(r"whole numbers (\d+) to (\d+)", areas):
        design = {"choices": list(range(int(whole[1]), int(whole[2]) + 1))}
    else:
        raise ValueError(f'unknown areas "{areas}"')
    result = minimise_layouts(
        lambda bars: _problem(inputs, bars, design), list(inputs["members"]), trials=trials, seed=seed
    )
    _, values, outcome = result.ranked[0]
    if outcome.error is not None:
        raise ValueError(outcome.error)
    return {
        "value": outcome.objective,
        "design": {name.removesuffix(" area"): area for name, area in values.items()},
        "analyses": result.evaluations,
        "feasible": outcome.feasible,
    }


def _is_flat(inputs: Mapping[str, Any]) -> bool:
    return not any(any(vector[2:]) for vector in (*inputs["nodes"].values(), *inputs["loads"].values()))


def _in_space(vector: list[float]) -> list[float]:
    return [*vector, 0.0][:3]


def _problem(inputs: Mapping[str, Any], bars: frozenset[Any], design: Mapping[str, Any]) -> Problem:
    """A node that has no bars is dropped. A mechanism, or a load on such a node, is a design that cannot be built."""
    members = {name: {"nodes": ends, "group": name} for name, ends in inputs["members"].items() if name in bars}
    used = {node for member in members.values() for node in member["nodes"]}
    if not used >= inputs["loads"].keys():
        return Problem([], lambda *_: Outcome(error="a load is on no bar."))
    nodes = {name: _in_space(at) for name, at in inputs["nodes"].items() if name in used}
    limits: dict[str, Any] = {"stress": dict.fromkeys(("tension", "compression"), inputs["stress_max"])}
    if inputs.get("displacement_max") is not None:
        limits["displacement"] = {"max": inputs["displacement_max"], "nodes": list(nodes), "dofs": ["ux", "uy", "uz"]}
    case = {
        "kind": "truss",
        "plane": "xy" if _is_flat(inputs) else None,
        "material": {"E": inputs["E"], "density": inputs["density"]},
        "nodes": nodes,
        "members": members,
        "groups": {name: {} for name in members},
        "supports": {node: ["ux", "uy", "uz"] for node in inputs["pinned"] if node in used},
        "loadcases": {"1": {"nodal": {node: [*_in_space(force), 0, 0, 0] for node, force in inputs["loads"].items()}}},
        "design": {"variable": "area", **design},
        "limits": limits,
    }
    try:
        return problem_of(case)
    except MechanismError as error:
        outcome = Outcome(error=str(error))
        return Problem([], lambda *_: outcome)


def _stressed_truss(inputs: Mapping[str, Any]) -> dict[str, Any]:
    names = list(inputs["nodes"])
    truss = least_volume(
        [_in_space(at) for at in inputs["nodes"].values()],
        [[name in inputs["pinned"]] * 3 for name in names],
        [_in_space(inputs["loads"].get(name, [0, 0])) for name in names],
        tension=inputs["stress_max"],
        bars=[[names.index(node) for node in ends] for ends in inputs["members"].values()],
    )
    areas = {name: area for name, area in zip(inputs["members"], truss.areas.tolist(), strict=True) if area}
    return {"value": truss.volume * inputs["density"], "design": areas}
