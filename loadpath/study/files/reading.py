"""Reading a study file. docs/reference/study-files.md describes the format."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from loadpath.core.errors import InputError, error_context
from loadpath.core.text import read_text
from loadpath.core.units import quantity
from loadpath.core.vectors import positive
from loadpath.design.records import Limits
from loadpath.stock.columns import common_currency
from loadpath.stock.materials import Material, material
from loadpath.stock.supplier import Offer, read_price_list
from loadpath.study.costs import Catalogue
from loadpath.study.files.fields import Fields, parse_toml, separator_warnings, typed
from loadpath.study.frames.builder import FRAME_KEYS, FRAME_LIMITS, FrameStudy
from loadpath.study.frames.entries import Context, place_of
from loadpath.study.overrides import LIMITS
from loadpath.study.parameters import Parameters
from loadpath.study.scripts import Script
from loadpath.study.study import Study
from loadpath.study.variables import (
    Choice,
    Variable,
    as_used,
    read_parameter,
    read_variable,
    stock_warnings,
    variable_uses,
)
from loadpath.study.workspace import beside, find_study

FORMAT = 1
MAX_VARIABLES = 200
KEYS = (
    "format", "name", "assembly", "variables", "parameters", "materials", "stock", "prices", "limits", "search", "sweep"
)  # fmt: skip
SEARCH_KEYS = ("trials", "seed", "objective")
SWITCHES = ("flush_joints", "flexible_faces")
WELDED_KEYS = ("welded_yield", "welded_ultimate")
SWEEP_KEYS = ("method", "samples", "seed", "vary", "rows", "scatter", "responses")


def load_study(study: str | os.PathLike[str]) -> Study:
    path = find_study(study)
    with error_context(path.name):
        document = parse_toml(read_text(path))
        _check_format(document)
        return _study(path.resolve(), Fields(document, (*KEYS, *FRAME_KEYS)))


def _study(path: Path, fields: Fields) -> Study:
    name = fields.get("name", str, path.stem)
    materials = {key: _material(key, table) for key, table in fields.get("materials", dict, {}).items()}
    catalogue = _catalogue(fields, path.parent, materials)
    variables = _variables(fields, catalogue)
    with error_context("search"):
        search = Fields(fields.get("search", dict, {}), SEARCH_KEYS)
        trials = search.get("trials", int) if "trials" in search else None
        seed = search.get("seed", int, 0)
        objective = (
            search.named("objective", dict.fromkeys(("mass", "cost")), "objective") if "objective" in search else "mass"
        )
        if objective == "cost" and not catalogue.has_prices:
            raise InputError(
                "the objective is cost, but there are no prices. Add a [[stock]] file that has them, or [prices]."
            )
    with error_context("sweep"):
        sweep = Fields(fields.table.get("sweep", {}), SWEEP_KEYS).table
    with error_context("limits"):
        limit_fields = Fields(fields.get("limits", dict, {}), (*LIMITS, "column_method", *SWITCHES, *FRAME_LIMITS))
        limits = _limits(limit_fields)
    build: Callable[[Parameters], Any]
    if "assembly" in fields:
        for table, keys in ((fields, FRAME_KEYS), (limit_fields, FRAME_LIMITS)):
            table.refuse(keys, "is for a frame that the study describes itself, but this one names an assembly script")
        with error_context("assembly"):
            build = _script(path, fields.get("assembly", str))
    elif "nodes" in fields or "members" in fields:
        kinds = variable_uses(variables)
        names = {
            key: each.options or (each.start,)
            for key, each in variables.items()
            if isinstance(each, Choice) and each.kind == "name"
        }
        build = FrameStudy(
            name,
            fields,
            limit_fields,
            Context(kinds, materials, names, path.parent, [], profile=catalogue.profile),
            variables,
        )
        variables = {key: as_used(variable, kinds) for key, variable in variables.items()}
    else:
        raise InputError('it describes no machine. Add [nodes] and [[members]], or assembly = "script.py:build".')
    # A frame warns of its own numbers.
    doubts = separator_warnings(fields.table) if "assembly" in fields else []
    notes = (*doubts, *stock_warnings(fields.get("variables", dict, {}), catalogue), *catalogue.notes)
    return Study(name, path, build, variables, materials, limits, catalogue, objective, trials, seed, sweep, notes)


def _catalogue(fields: Fields, folder: Path, materials: Mapping[str, Material]) -> Catalogue:
    given = fields.table.get("stock", [])
    offers: list[Offer] = []
    replaced: set[str] = set()
    notes: list[str] = []
    currency = ""
    for number, table in enumerate([given] if isinstance(given, dict) else fields.get("stock", list, []), start=1):
        with error_context(place_of("stock", number, table)):
            entry = Fields(table, ("file", "mode"))
            extends = "mode" in entry and entry.named("mode", dict.fromkeys(("replace", "extend")), "mode") == "extend"
            listed = read_price_list(beside(folder, entry.get("file", str)))
            common = common_currency(currency, listed.currency)
            if common is None:
                raise InputError(f"its prices are in {listed.currency}, and an earlier file's in {currency}. Use one.")
        currency = common
        offers += listed.offers
        notes += listed.notes
        replaced |= {offer.family for offer in listed.offers if not extends}
    per_kg = {}
    for key, price in fields.get("prices", dict, {}).items():
        with error_context(f'prices "{key}"'):
            per_kg[(materials.get(key) or material(key)).name] = positive(quantity(price, "number"), "a price per kg")
    return Catalogue(tuple(offers), frozenset(replaced), per_kg, tuple(notes))


def _check_format(document: dict[str, Any]) -> None:
    version = next((value for key, value in document.items() if key.lower() == "format"), None)
    if version is None:
        raise InputError(f"it does not say its format. Start it with the line: format = {FORMAT}")
    if isinstance(version, str):
        raise InputError(
            f'its format is the text "{version}", not a number. Write it without quotes: format = {FORMAT}'
        )
    if version != FORMAT or isinstance(version, bool):
        raise InputError(
            f"its format is {version!r}, but this loadpath reads format {FORMAT}. A newer one may read it."
        )


def _variables(fields: Fields, catalogue: Catalogue) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    if len(fields.get("variables", dict, {})) > MAX_VARIABLES:
        raise InputError(f"there are {len(fields.raw('variables'))} variables, and the limit is {MAX_VARIABLES}.")
    for table in ("variables", "parameters"):
        for name, given in fields.get(table, dict, {}).items():
            with error_context(f'{table} "{name}"'):
                if name in variables or name == "materials" or "=" in name:
                    raise InputError('this name is taken, or holds "=". Choose another.')
                variables[name] = (
                    read_variable(name, given, catalogue) if table == "variables" else read_parameter(name, given)
                )
    return variables


def _material(name: str, table: object) -> Material:
    with error_context(f'materials "{name}"'):
        fields = Fields(
            table, ("modulus", "poisson", "density", "yield", "ultimate", "tetmajer", *WELDED_KEYS, "welding")
        )
        line = [quantity(value, "stress") for value in fields.get("tetmajer", list, [])]
        if len(line) not in (0, 2):
            raise InputError("tetmajer needs two stresses, a and b, of the line a - b * slenderness.")
        values = [
            fields.quantity(*key) for key in (("modulus", "stress"), ("poisson", "number"), ("density", "density"))
        ]
        strength = fields.quantity("yield", "stress")
        ultimate = fields.quantity("ultimate", "stress") if "ultimate" in fields else None
        welded: dict[str, Any] = {key: fields.quantity(key, "stress") for key in WELDED_KEYS if key in fields}
        if "welding" in fields:
            welded["welding"] = fields.get("welding", str)
    tetmajer = (line[0], line[1]) if line else None
    return Material(name, values[0], values[1], values[2], strength, ultimate, tetmajer, **welded)


def _limits(fields: Fields) -> dict[str, Any]:
    limits: dict[str, Any] = {key: fields.quantity(key, kind) for key, kind in LIMITS.items() if key in fields}
    if "column_method" in fields:
        limits["column_method"] = typed(fields.raw("column_method"), str).lower()
    limits |= {key: fields.get(key, bool) for key in SWITCHES if key in fields}
    Limits(**limits)
    return limits


def _script(study: Path, assembly: str) -> Script:
    file, _, function = assembly.replace("\\", "/").rpartition(":")
    if not function.isidentifier():
        file = assembly.replace("\\", "/")
        function = "build"
    script = beside(study.parent, file).resolve()
    root = script.parent.parent if script.parent.name == "assemblies" else study.parent
    return Script(script, function, root)
