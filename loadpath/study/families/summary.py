"""A family's result in words and tables, for the terminal and for its page alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.omissions import listed
from loadpath.core.shown_units import shown_text, shown_unit
from loadpath.output.report.numbers import amount, number, number_in, utilisation
from loadpath.output.report.verdict import governing_checks, ranked_checks, verdict
from loadpath.stock.names import short_name
from loadpath.study.families.result import FamilyResult
from loadpath.study.objective import Objective

MAX_ROWS_NAMED = 20

TextTable = tuple[tuple[str, ...], list[tuple[str, ...]]]  # a heading, and rows


def headline(result: FamilyResult[Any]) -> str:
    count = len(result.family)
    if result.failing:
        verb = "does" if len(result.failing) == 1 else "do"
        return f"{len(result.failing)} of its {count} sizes {verb} NOT PASS: {listed(result.failing)}"
    if not result.evaluations_by_size:
        return "every size's sweep passes"
    sizes = "its one size passes" if count == 1 else f"{'both' if count == 2 else f'all {count}'} sizes pass"
    return f"{sizes}, verified with solid elements" if result.verified else f"{sizes}, but it is NOT VERIFIED"


def sizes_table(result: FamilyResult[Any]) -> TextTable:
    """A column for each size. Of the values, it has the sections, those that are shared and those that differ."""
    designs = result.evaluations_by_size
    solids = result.verifications
    checks = {size: ranked_checks(design, solids[size]) for size, design in designs.items()}
    rows = [("verdict", *(verdict(checks[size], solids[size])[0] for size in designs))]
    governing = [governing_checks(ranked, 1) for ranked in checks.values()]
    texts = [f"{worst[0].check.name}, {utilisation(worst[0].utilisation)}" if worst else "" for worst in governing]
    rows.append(("governing check", *texts))

    def add_row(title: str, text_of: Callable[[Evaluation], str]) -> None:
        rows.append((title, *map(text_of, designs.values())))

    if any(design.unfastened for design in designs.values()):
        add_row("fastenings", lambda design: "NOT READY TO BUILD" if design.unfastened else "")
    add_row(f"mass, {shown_unit('kg').name}", lambda design: number_in(design.mass_kg, "kg"))
    add_row("quantity", lambda design: str(design.design.quantity))
    if any(design.cost is not None for design in designs.values()):
        add_row("cost of one, from its own bars", lambda design: "" if design.cost is None else f"{design.cost:.2f}")
    members = [member for design in designs.values() for member in design.design.members]
    sections = {_value_text(short_name(member.profile.name)) for member in members if member.profile is not None}
    for name in dict.fromkeys(name for design in designs.values() for name in design.parameters):
        values = [_value_text(design.parameters.get(name, "")) for design in designs.values()]
        if name in result.shared:
            rows.append((f"{_titled(name, designs)} (shared)", *values))
        elif (len(set(values)) > 1 or values[0] in sections) and name != "quantity":
            rows.append((_titled(name, designs), *values))
    return ("", *designs), rows


def alone_table(result: FamilyResult[Any]) -> TextTable | None:
    """Each size as it would be by itself."""
    if result.sharing_cost is None:
        return None
    designs = result.evaluations_by_size
    alone = result.sharing_cost.alone
    unit = shown_unit("kg").name
    rows = [
        (f"mass, {unit}", *(number_in(design.mass_kg, "kg") for design in alone.values())),
        (f"sharing adds, {unit}", *(number_in(designs[size].mass_kg - alone[size].mass_kg, "kg", 3) for size in alone)),
    ]
    objective = Objective.parse(next(iter(result.family.values())).objective)
    if objective.is_own:
        for title, of_each in (("", alone), (", in the family", designs)):
            found = [objective.in_evaluation(design) for design in of_each.values()]
            rows.append((objective.name + title, *(amount(own.value, own.unit) if own else "" for own in found)))
    for name in next(iter(alone.values())).parameters:
        if any(alone[size].parameters.get(name) != designs[size].parameters.get(name) for size in alone):
            values = [_value_text(design.parameters.get(name, "")) for design in alone.values()]
            rows.append((_titled(name, alone), *values))
    return ("by itself", *alone), rows


def sharing_text(result: FamilyResult[Any]) -> str:
    cost = result.sharing_cost
    if cost is None or result.batch_kg is None:
        return ""
    percent = number(abs(100 * cost.batch_extra_kg / (result.batch_kg - cost.batch_extra_kg)), 2)
    change = f"{'saves' if cost.batch_extra_kg < 0 else 'adds'} {amount(abs(cost.batch_extra_kg), 'kg', 3)}"
    text = f"Sharing {listed(list(result.shared))} {change} ({percent} %)"
    if cost.batch_extra_cost is not None:
        text += f" and {'saves' if cost.batch_extra_cost < -0.005 else 'adds'} {abs(cost.batch_extra_cost):.2f} in cost"
    return (
        f"{text}, over {_machines(result)}. That is against the best design that was found for each size by itself, "
        "which is not verified with solid elements."
    )


def total_text(result: FamilyResult[Any]) -> str:
    cost = "" if result.batch_cost is None else f", at a cost of {result.batch_cost:.2f} with bars cut across the sizes"
    costings = [design.costing for design in result.evaluations_by_size.values() if design.costing is not None]
    unpriced = [name for costing in costings for name in costing.unpriced] if cost else []
    left_out = f" That leaves out {listed(unpriced)}, for lack of a price." if unpriced else ""
    return f"{amount(result.batch_kg or 0.0, 'kg')} for {_machines(result)}{cost}.{left_out}"


def common_rows_text(rows: Sequence[int]) -> str:
    more = f" and {len(rows) - MAX_ROWS_NAMED} more" if len(rows) > MAX_ROWS_NAMED else ""
    return f"Rows that pass in every size: {', '.join(map(str, rows[:MAX_ROWS_NAMED])) or 'none'}{more}."


def order_table(result: FamilyResult[Any]) -> TextTable:
    rows: list[tuple[str, ...]] = []
    for line in result.order:
        quantity = f"{line.quantity} x {amount(line.bar_length, 'mm', 6)}" if line.bar_length else str(line.quantity)
        rows.append((line.kind, line.description, line.material, quantity, line.uses_text))
    return ("to order", "description", "material", "quantity", "used in"), rows


def _machines(result: FamilyResult[Any]) -> str:
    count = sum(design.design.quantity for design in result.evaluations_by_size.values())
    return "one machine" if count == 1 else f"all {count} machines"


def _titled(name: str, designs: Mapping[str, Evaluation]) -> str:
    """With the unit of a bare number. In a study in inches, the values carry their own."""
    for design in designs.values():
        if design.origin is not None and isinstance(design.parameters.get(name), int | float):
            return ", ".join(filter(None, (name, design.origin.units[name])))
    return name


def _value_text(value: float | str) -> str:
    return shown_text(value, digits=7) if isinstance(value, str) else f"{value:.7g}"
