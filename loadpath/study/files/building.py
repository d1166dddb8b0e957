"""Building a `Study` from its plain data."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from loadpath.core.errors import InputError, at_key, file_context, key_context
from loadpath.core.unit_systems import UnitSystem
from loadpath.core.units import quantity
from loadpath.core.vectors import positive
from loadpath.design.records import Limits
from loadpath.stock.columns import common_currency
from loadpath.stock.materials import Material, material
from loadpath.stock.supplier import Offer, read_price_list
from loadpath.study.costs import Catalogue
from loadpath.study.data.bare_units import bare_units, reading_in
from loadpath.study.data.places import entries, named_place
from loadpath.study.data.study_tables import LimitsTable, MaterialTable, StudyData
from loadpath.study.duties import DutyStep, duty_steps
from loadpath.study.expression_parser import VariableUses
from loadpath.study.families.definition import definition_of
from loadpath.study.files.separators import separator_warnings
from loadpath.study.frames import FrameContext, FrameStudy
from loadpath.study.frames.bracing import bracing_variables
from loadpath.study.frames.variants import FrameVariants
from loadpath.study.functions import StudyFunction
from loadpath.study.inch_arithmetic import refuse_hidden_stresses
from loadpath.study.objective import OBJECTIVE_KEY, Objective, read_objective
from loadpath.study.parameters import Parameters
from loadpath.study.rates import read_rates
from loadpath.study.relations import read_relations
from loadpath.study.robust import read_ranges
from loadpath.study.scripts import Script
from loadpath.study.shafts import ShaftStudy
from loadpath.study.study import NO_PRICES, Study
from loadpath.study.variables import (
    Variable,
    as_used,
    optional_names,
    read_parameter,
    read_variable,
    stock_warnings,
    variable_uses,
)
from loadpath.study.workspace import beside

MAX_VARIABLES = 200
Builder: TypeAlias = FrameStudy | FrameVariants | ShaftStudy


def build_study(data: StudyData, path: Path, function: StudyFunction | None = None) -> Study:
    """The `Study` that the data describes. The file at `path` is not read, but files that the data names are.

    `path` gives the study its default name, and the folder in which its script, stock files and drawings are found.
    A `function` takes the place of the script.
    """
    units = UnitSystem(data.units)
    with file_context(path), reading_in(units), units.in_errors():
        study = _study(data, path.resolve(), function)
        definition_of(study)  # for its errors
    return study


def _study(data: StudyData, path: Path, function: StudyFunction | None) -> Study:
    name = path.stem if data.name is None else data.name
    materials = {key: _material(key, table) for key, table in data.materials.items()}
    catalogue = _catalogue(data, path.parent, materials)
    variables = _variables(data, catalogue)
    with key_context("bracing"):
        variables |= bracing_variables(data, variables, catalogue)
    with key_context("search"), key_context("objective"):
        objective = read_objective(data.search, variables)
    if objective == Objective("cost") and not catalogue.has_prices:
        raise InputError(f"search: the objective is cost, but {NO_PRICES}", key_path=OBJECTIVE_KEY)
    if "max_cost" in data.limits and not catalogue.has_prices:
        raise InputError(f"limits: there is a max_cost, but {NO_PRICES}", key_path=("limits", "max_cost"))
    with key_context("limits"):
        limits = _limits(data.limits)

    notes = [*stock_warnings(data.variables, catalogue), *catalogue.notes]
    number_warnings = separator_warnings(data.as_document(), catalogue.units is UnitSystem.IN)
    build: Callable[[Parameters], Any]
    duty: list[DutyStep] = []
    if data.assembly is not None:
        with key_context("assembly"):
            build = function or _script(path, data.assembly)
        notes = number_warnings + notes + _bare_number_warnings(variables)
        # Only the script knows what a bare number is, so it gets that as typed, and a quantity in mm or N.
        variables |= {key: replace(bare, units=UnitSystem.MM) for key, bare in variables.items() if bare.kind is None}
        of_script = FrameContext(variables, variable_uses(variables), materials, catalogue, path.parent, notes)
        duty += duty_steps(data.limits, of_script)
    else:

        def frame(variables: Mapping[str, Variable], uses: VariableUses) -> Builder:
            context = FrameContext(variables, uses, materials, catalogue, path.parent, notes=list(number_warnings))
            duty[:] = duty_steps(data.limits, context)
            return _builder_of(data, variables)(name, data, context)

        build, variables = _frame_and_variables(data, variables, frame)
        if isinstance(build, ShaftStudy):
            variables = build.bores | variables
    with key_context("limits"):
        relations = read_relations(data.limits.require, variables)
    study = Study(
        name=name,
        path=path,
        build=build,
        variables=variables,
        materials=materials,
        limits=limits,
        catalogue=catalogue,
        objective=str(objective),
        relations=relations,
        counts=data.search.counts,
        trials=data.search.trials,
        seed=data.search.seed,
        sweep=data.sweep.as_document(),
        notes=tuple(notes),
        duty=tuple(duty),
        data=data,
    )
    return replace(study, ranges=read_ranges(data.robust, variables, study.variable))


def _builder_of(data: StudyData, variables: Mapping[str, Variable]) -> type[Builder]:
    optional = optional_names(variables)
    if not data.shafts:
        return FrameVariants if optional or data.bracing is not None else FrameStudy
    if optional:
        raise InputError("a shaft cannot be left out.", key_path=("variables", optional[0], "optional"))
    return ShaftStudy


def _frame_and_variables(
    data: StudyData,
    typed: Mapping[str, Variable],
    frame: Callable[[Mapping[str, Variable], VariableUses], Builder],
) -> tuple[Builder, dict[str, Variable]]:
    """The frame, and the variables with the kinds that its expressions give the bare ones."""
    uses = variable_uses(typed)
    build = frame(typed, uses)
    try:
        refuse_hidden_stresses(uses.products, lambda name: uses.used_as.get(name, set()))
    except InputError as error:
        error.key_path = ("parameters" if error.key_path[0] in data.parameters else "variables", *error.key_path)
        raise
    variables = {key: as_used(variable, uses) for key, variable in typed.items()}
    sizes = {key: variables[key].units.unit_of(variables[key].kind).size for key in uses.used_as}
    converted = {key: variables[key] for key, size in sizes.items() if size != 1}
    if converted:
        # Their values are now in mm, N and kg, as all others are, so the frame is read again to take them so.
        uses = variable_uses(typed)
        uses.sizes = sizes
        build = frame({**typed, **converted}, uses)
    return build, variables


def _bare_number_warnings(variables: Mapping[str, Variable]) -> list[str]:
    """For a script's study in inches."""
    bare = [name for name, variable in variables.items() if variable.kind is None and variable.units is UnitSystem.IN]
    if not bare:
        return []
    return [
        f'units = "in" does not reach the bare numbers of {", ".join(bare)}: the script gets them as typed, and works '
        'in metric units. Unless each is a count or a ratio, give it its unit, as in "24 in".'
    ]


def _material(name: str, table: MaterialTable) -> Material:
    with named_place("materials", name).context():
        tetmajer = table.numbers_at("tetmajer")
        numbers = {key: table.number_at(key) for key in table.quantity_keys() if key != "tetmajer"}
    # A Material's errors name it. Most are about several values together, but none may be negative.
    negative = [key for key, number in numbers.items() if number < 0]
    with at_key("materials", name, *negative[:1]):
        return Material(
            name,
            modulus=numbers["modulus"],
            poisson=numbers["poisson"],
            density=numbers["density"],
            yield_strength=numbers["yield"],
            ultimate_strength=numbers.get("ultimate"),
            tetmajer=(tetmajer[0], tetmajer[1]) if tetmajer else None,
            welded_yield=numbers.get("welded_yield"),
            welded_ultimate=numbers.get("welded_ultimate"),
            compressive_strength=numbers.get("compressive"),
            expansion=numbers.get("expansion"),
            welding=table.welding or "",  # type: ignore[arg-type]
        )


def _catalogue(data: StudyData, folder: Path, materials: Mapping[str, Material]) -> Catalogue:
    offers: list[Offer] = []
    replaced: set[str] = set()
    notes: list[str] = []
    currency = ""
    for place, table in entries(data.stock, "stock"):
        with place.context(), at_key("file"):
            price_list = read_price_list(beside(folder, table.file))
            common = common_currency(currency, price_list.currency)
            if common is None:
                raise InputError(
                    f"its prices are in {price_list.currency}, and an earlier file's in {currency}. Use one."
                )
        currency = common
        offers += price_list.offers
        notes += price_list.notes
        if table.mode == "replace":
            replaced |= {offer.family for offer in price_list.offers}

    per_kg = {}
    for name, price in data.prices.items():
        with named_place("prices", name).context():
            mass = bare_units().bare_unit("mass")
            number = positive(quantity(price, "number"), f"a price per {mass.name}") / mass.size
            priced = materials.get(name) or material(name)
        per_kg[priced.name] = number
    with key_context("rates"):
        rates = read_rates(data.rates)
    return Catalogue(tuple(offers), frozenset(replaced), per_kg, tuple(notes), bare_units(), rates)


def _variables(data: StudyData, catalogue: Catalogue) -> dict[str, Variable]:
    """The variables, and then the fixed parameters."""
    if len(data.variables) > MAX_VARIABLES:
        raise InputError(
            f"there are {len(data.variables)} variables, and the limit is {MAX_VARIABLES}.", key_path=("variables",)
        )
    variables: dict[str, Variable] = {}
    for name, table in data.variables.items():
        with named_place("variables", name).context():
            _require_usable(name, variables)
            variables[name] = read_variable(name, table, catalogue)
    for name, value in data.parameters.items():
        with named_place("parameters", name).context():
            _require_usable(name, variables)
            variables[name] = read_parameter(name, value)
    return variables


def _require_usable(name: str, variables: Mapping[str, Variable]) -> None:
    if name in variables or name == "materials" or "=" in name:
        raise InputError('this name is taken, or holds "=". Choose another.')


def _limits(table: LimitsTable) -> dict[str, Any]:
    """The limits on the whole machine that the study gives, as keywords for `Design.set_limits`."""
    limits: dict[str, Any] = {}
    for key in table.given_keys():
        if key in ("fatigue", "require") or key in table.frame_keys:
            continue
        value = table.number_at(key) if table.kind_at(key) else table[key]
        limits[key] = str(value).lower() if key == "column_method" else value
        with at_key(key):
            Limits(**{key: limits[key]})
    return limits


def _script(study: Path, assembly: str) -> Script:
    """`assembly` is "script.py:function", or the script alone if its function is called build."""
    assembly = assembly.replace("\\", "/")
    file, _, function = assembly.rpartition(":")
    if not function.isidentifier():
        file = assembly
        function = "build"
    script = beside(study.parent, file).resolve()
    root = script.parent.parent if script.parent.name == "assemblies" else study.parent
    return Script(script, function, root)
