"""A response surface: a polynomial in the factors, scored on rows that it was not fitted to."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.core.vectors import Array
from loadpath.stock import profile
from loadpath.study.sweeps.factors import Factor, is_number
from loadpath.study.sweeps.observations import Observations, Unsupported, is_constant, options_of, some_of

MAX_ROWS = 2000
MAX_TERMS = 400
SPARE_ROWS = 3
TRUSTED = 0.9  # the least score at which anything is read from a surface
FEW_SECTIONS = 4
_FORMS = {"linear": (False, False), "linear with products": (True, False), "quadratic": (True, True)}


@dataclass(frozen=True)
class _Terms:
    """One factor's columns in the fit. `table` (options, columns) is for a section or a name."""

    table: Array | None
    in_logs: bool = False
    middle: float = 0.0
    reach: float = 1.0
    can_curve: bool = False

    def of(self, codes: Array) -> Array:
        if self.table is not None:
            return self.table[codes.astype(int)]
        return (((np.log(codes) if self.in_logs else codes) - self.middle) / self.reach)[:, None]


@dataclass(frozen=True)
class Surface:
    """`score` is R² of `left_out`: each of the `actual` values as the fit to all other rows predicts it."""

    form: str
    in_logs: bool
    score: float
    actual: Array
    left_out: Array
    inputs: Array
    _terms: Sequence[_Terms]
    _coefficients: Array

    @property
    def has_products(self) -> bool:
        return _FORMS[self.form][0]

    def predict(self, inputs: Array) -> Array:
        fitted = _matrix(self._terms, inputs, self.form) @ self._coefficients
        return np.exp(fitted) if self.in_logs else fitted


def fit_surface(seen: Observations, values: Array, *, with_products: bool = False) -> Surface | Unsupported:
    """The best of the forms that the rows can settle, in plain values or in logarithms, which suit power laws."""
    if seen.method == "oat":
        return Unsupported("No row changes two factors at once, so nothing is known away from the lines of the start.")
    usable = np.flatnonzero(seen.independent & ~np.isnan(values))
    usable = usable[some_of(len(usable), MAX_ROWS)]
    # A repeated row would predict its own twin.
    inputs, first = np.unique(seen.inputs[usable], axis=0, return_index=True)
    actual = values[usable][first]
    if is_constant(actual):
        return Unsupported("The result is the same in the rows that a surface would be fitted to.")
    # A user's rows may lie along lines too. If they settle the products, they do not.
    forms = list(_FORMS)[int(with_products or seen.method == "rows") :]
    fits = [
        _fitted(seen, inputs, actual, form, in_logs)
        for form in forms
        for in_logs in ((False, True) if actual.min() > 0 else (False,))
    ]
    found = [fit for fit in fits if fit is not None]
    if not found:
        return Unsupported(
            f"The {len(actual)} different rows with a result are too few, or too alike, to fit a surface in "
            f"{len(seen.factors)} factors and still test it. Run more rows with --method lhs, or vary fewer things."
        )
    return max(found, key=lambda fit: round(fit.score, 9))


def _fitted(seen: Observations, inputs: Array, actual: Array, form: str, in_logs: bool) -> Surface | None:
    terms = [
        _terms(factor, codes, in_logs and every.min() > 0)
        for factor, codes, every in zip(seen.factors, inputs.T, seen.inputs.T, strict=True)
    ]
    widths = np.array([each.of(codes[:1]).shape[1] for each, codes in zip(terms, inputs.T, strict=True)])
    products = (widths.sum() ** 2 - (widths**2).sum()) // 2 * _FORMS[form][0]
    if widths.sum() + products > MAX_TERMS:
        return None
    matrix = _matrix(terms, inputs, form)
    target = np.log(actual) if in_logs else actual
    if len(actual) < matrix.shape[1] + SPARE_ROWS:
        return None
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    if singular[-1] < 1e-7 * singular[0]:
        return None
    # A row that alone settles a term, as the centre of a Box-Behnken design does, cannot be left out.
    slack = 1 - (left**2).sum(axis=1)
    testable = slack > 1e-7
    if testable.mean() < 0.75 or is_constant(actual[testable]):
        return None
    left_out = target[testable] - (target - left @ (left.T @ target))[testable] / slack[testable]
    left_out = np.exp(np.minimum(left_out, 100)) if in_logs else left_out
    tested = actual[testable]
    score = 1 - float(((tested - left_out) ** 2).sum() / ((tested - tested.mean()) ** 2).sum())
    return Surface(form, in_logs, score, tested, left_out, inputs, terms, right.T @ (left.T @ target / singular))


def _terms(factor: Factor, codes: Array, in_logs: bool) -> _Terms:
    present = np.unique(codes)
    if is_number(factor):
        ends = np.log(present[[0, -1]]) if in_logs else present[[0, -1]]
        return _Terms(None, in_logs, float(ends.mean()), float(np.ptp(ends)) / 2 or 1.0, len(present) > 2)
    options = options_of(factor)
    places = present.astype(int)
    if factor.kind == "section" and len(present) > FEW_SECTIONS:
        # Too many sizes for a term each. Their areas and second moments say what they are.
        sizes = np.log([(each.area, *each.outline.second_moments[:2]) for each in map(profile, options)])
        sizes -= sizes[places].mean(axis=0)
        _, spread, directions = np.linalg.svd(sizes[places], full_matrices=False)
        kept = spread > 1e-3 * spread[0]
        return _Terms(sizes @ directions[kept].T / spread[kept] * len(places) ** 0.5, can_curve=True)
    return _Terms((np.arange(len(options))[:, None] == places[1:]).astype(float))


def _matrix(terms: Sequence[_Terms], inputs: Array, form: str) -> Array:
    has_products, has_squares = _FORMS[form]
    blocks = [each.of(codes) for each, codes in zip(terms, inputs.T, strict=True)]
    pairs = itertools.combinations(blocks, 2) if has_products else ()
    products = [(first[:, :, None] * second[:, None, :]).reshape(len(inputs), -1) for first, second in pairs]
    squares = [block**2 for each, block in zip(terms, blocks, strict=True) if has_squares and each.can_curve]
    return np.hstack([np.ones((len(inputs), 1)), *blocks, *products, *squares])
