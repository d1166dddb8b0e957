"""The optimum with continuous sizes, in words for the report and the terminal."""

from __future__ import annotations

from loadpath.core.shown_units import shown_text
from loadpath.output.report.search_record import ContinuousRecord


def gap_text(optimum: ContinuousRecord) -> str:
    share = 100 * optimum.gap_kg / optimum.mass_kg
    if share < 0.05:
        text = "With continuous sizes, nothing lighter was found nearby."
    else:
        text = shown_text(
            f"With continuous sizes it would weigh {optimum.mass_kg:.4g} kg (not verified): keeping to the listed "
            f"sizes costs {'' if optimum.converged else 'at least '}{optimum.gap_kg:.3g} kg, or {share:.1f} %."
        )
    return text + (f" These kept their values: {', '.join(optimum.held)}." if optimum.held else "")


def limit_cost_rows(optimum: ContinuousRecord) -> list[tuple[str, str]]:
    return [(limit, shown_text(f"{cost:.3g} kg")) for limit, cost in optimum.limit_costs.items()]


LIMIT_COST_HEADINGS = ("Limit, with continuous sizes", "Cost of 1 % tighter")
