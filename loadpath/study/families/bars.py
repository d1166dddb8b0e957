"""What a family costs when the pieces of all its sizes are cut from the same bars."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.unit_systems import UnitSystem
from loadpath.output.shop.family_order import PooledStock, pooled_stock
from loadpath.output.shop.stock_orders import Purchasing
from loadpath.search.problem import LotPrice, Piece, Value
from loadpath.study.bar_prices import BarPrices
from loadpath.study.estimating import bar_prices, kg_per_m, price_of_bars, purchasing_for
from loadpath.study.study import Study


class FamilyBarPrices:
    """A `JointProblem`'s `lots`. Prices are for one set: each size as many times as its count."""

    def __init__(self, study: Study) -> None:
        self._of_one_machine = BarPrices(study)

    def __call__(self, option: Value, pieces: Sequence[Piece]) -> LotPrice:
        of_set = []
        for piece in pieces:
            count, length, material, density, quantity, units = piece.details
            sets = max(quantity // count, 1)
            of_set += [Piece(piece.option, piece.price / count, (length, material, density, sets, units))] * count
        return self._of_one_machine(option, of_set)


def purchasing_of(study: Study, evaluations: Mapping[str, Evaluation]) -> Purchasing:
    units = UnitSystem(next(iter(evaluations.values())).design.units)
    return purchasing_for(1, units, study.catalogue, study.bar_options)


def batch_cost(
    study: Study, evaluations: Mapping[str, Evaluation], pooled: Sequence[PooledStock] | None = None
) -> float | None:
    """Of all the machines of all the sizes. None if any size has no cost."""
    costings = [evaluation.costing for evaluation in evaluations.values() if evaluation.costing is not None]
    if len(costings) < len(evaluations):
        return None
    if pooled is None:
        pooled = pooled_stock(evaluations, purchasing_of(study, evaluations))
    costs = [costing.batch - costing.quantity * price_of_bars(costing) for costing in costings]
    for stock in pooled:
        per_kg = study.catalogue.per_kg.get(stock.material.name, 0.0)
        by_mass = per_kg * kg_per_m(stock.section, stock.material.density)
        costs += [count * price for count, _, price in bar_prices(stock.lots, by_mass)]
        costs.append(study.catalogue.rates.size or 0.0)
    return math.fsum(costs)
