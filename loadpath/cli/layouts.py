"""The layouts that `optimize` compared, for people to read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from loadpath.cli.tables import print_table, with_unit
from loadpath.core.shown_units import shown_unit

if TYPE_CHECKING:
    from loadpath.study.optimisation.optimum import Optimisation


def print_layouts(result: Optimisation) -> None:
    if not result.layouts:
        return
    winner = result.layouts[0]
    mass = shown_unit("kg")
    is_by_mass = result.objective == "mass"
    figure = result.objective_figure
    rows = []
    for layout in result.layouts:
        verdict = "passes in the search's model" if layout.feasible else "fails in the sizes that were tried"
        verdict = "this design" if layout is winner else "passed over" if layout.rejection else verdict
        objective = [] if is_by_mass else [with_unit(layout.objective, "" if figure is None else figure.unit)]
        rows.append((layout.summary, f"{layout.mass_kg / mass.size:.2f}", *objective, verdict))
    name = result.objective if figure is None else figure.name
    print_table(("layout", f"mass, {mass.name}", *([] if is_by_mass else [name]), ""), rows)
    if winner.braces:
        length = shown_unit("mm")

        def place(point: tuple[float, ...]) -> str:
            return ", ".join(f"{coordinate / length.size:.5g}" for coordinate in point)

        braces = [(brace.name, brace.section, place(brace.start), place(brace.end)) for brace in winner.braces]
        print_table(("proposed brace", "section", f"from, {length.name}", f"to, {length.name}"), braces)
    if result.plain_study is not None:
        print(f"This layout as a study of its own, to copy and edit: {result.plain_study}\n")
