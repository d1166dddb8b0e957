"""A response surface: a least-squares polynomial in the factors, scored by leave-one-out cross-validation."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath.core.vectors import Array
from loadpath.stock import profile
from loadpath.study.sweeps.factors import Factor, is_number
from loadpath.study.sweeps.observations import Observations, Unsupported, is_constant, options_of, subsample
from loadpath.study.variables import NONE

MAX_ROWS = 2000
MAX_TERMS = 400
MIN_SPARE_ROWS = 3  # beyond the number of terms
MIN_SCORE = 0.9  # at which anything is read from a surface
FEW_SECTIONS = 4  # up to which each section has a term of its own


class _Form(NamedTuple):
    has_products: bool
    has_squares: bool


_FORMS = {
    "linear": _Form(has_products=False, has_squares=False),
    "linear with products": _Form(has_products=True, has_squares=False),
    "quadratic": _Form(has_products=True, has_squares=True),
}


@dataclass(frozen=True)
class _Encoding:
    """Turns one factor's codes into its columns of the design matrix.

    A number is scaled to run from -1 to 1. A section or a name has a `table` of shape (options, columns).
    """

    table: Array | None = None
    in_logs: bool = False
    middle: float = 0.0
    half_range: float = 1.0
    can_curve: bool = False

    @property
    def width(self) -> int:
        return 1 if self.table is None else self.table.shape[1]

    def columns(self, codes: Array) -> Array:
        if self.table is not None:
            return self.table[codes.astype(int)]
        numbers = np.log(codes) if self.in_logs else codes
        return ((numbers - self.middle) / self.half_range)[:, None]


@dataclass(frozen=True)
class Surface:
    """A fitted polynomial.

    Attributes:
        form: "linear", "linear with products" or "quadratic".
        in_logs: Whether it is fitted to logarithms.
        score: R² of `left_out` against `actual`.
        actual: The response in the rows that could be left out.
        left_out: For each of those, what the fit to all other rows predicts.
        inputs: The codes of the rows that it was fitted to.
    """

    form: str
    in_logs: bool
    score: float
    actual: Array
    left_out: Array
    inputs: Array
    _encodings: Sequence[_Encoding]
    _coefficients: Array

    @property
    def has_products(self) -> bool:
        return _FORMS[self.form].has_products

    def predict(self, inputs: Array) -> Array:
        fitted = _design_matrix(self._encodings, inputs, _FORMS[self.form]) @ self._coefficients
        return np.exp(fitted) if self.in_logs else fitted


def fit_surface(observations: Observations, values: Array, *, with_products: bool = False) -> Surface | Unsupported:
    """The best of the forms that the rows can determine, in plain values or in logarithms, which suit power laws."""
    if observations.method == "oat":
        return Unsupported("No row changes two factors at once, so nothing is known away from the lines of the start.")
    usable = np.flatnonzero(observations.independent & ~np.isnan(values))
    usable = usable[subsample(len(usable), MAX_ROWS)]
    # A repeated row would predict its own twin.
    inputs, first_rows = np.unique(observations.inputs[usable], axis=0, return_index=True)
    actual = values[usable][first_rows]
    if is_constant(actual):
        return Unsupported("The result is the same in the rows that a surface would be fitted to.")
    # A user's rows may lie along lines too. If they determine the products, they do not.
    needs_products = with_products or observations.method == "rows"
    forms = [name for name, form in _FORMS.items() if form.has_products or not needs_products]
    log_choices = (False, True) if actual.min() > 0 else (False,)
    attempts = [_fit(observations, inputs, actual, form, in_logs) for form in forms for in_logs in log_choices]
    fits = [fit for fit in attempts if fit is not None]
    if not fits:
        return Unsupported(
            f"The {len(actual)} different rows with a result are too few, or too alike, to fit a surface in "
            f"{len(observations.factors)} factors and still test it. Run more rows with --method lhs, or vary fewer "
            "things."
        )
    return max(fits, key=lambda fit: round(fit.score, 9))


def _fit(observations: Observations, inputs: Array, actual: Array, form: str, in_logs: bool) -> Surface | None:
    """None if the rows cannot both determine this form and test it."""
    encodings = []
    for i, factor in enumerate(observations.factors):
        is_positive = observations.inputs[:, i].min() > 0
        encodings.append(_encoding_of(factor, inputs[:, i], in_logs and is_positive))
    term_count = sum(encoding.width for encoding in encodings)
    if _FORMS[form].has_products:
        term_count += sum(first.width * second.width for first, second in itertools.combinations(encodings, 2))
    if term_count > MAX_TERMS:
        return None
    matrix = _design_matrix(encodings, inputs, _FORMS[form])
    if len(actual) < matrix.shape[1] + MIN_SPARE_ROWS:
        return None
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    if singular[-1] < 1e-7 * singular[0]:
        return None
    target = np.log(actual) if in_logs else actual
    coefficients = right.T @ (left.T @ target / singular)

    # Without a row, its residual is that of the whole fit over (1 - leverage), so nothing is fitted again.
    # A row that alone determines a term, as the centre of a Box-Behnken design does, cannot be left out.
    leverage = (left**2).sum(axis=1)
    testable = 1 - leverage > 1e-7
    tested = actual[testable]
    if testable.mean() < 0.75 or is_constant(tested):
        return None
    residuals = target - left @ (left.T @ target)
    left_out = target[testable] - residuals[testable] / (1 - leverage[testable])
    if in_logs:
        left_out = np.exp(np.minimum(left_out, 100))
    score = 1 - float(((tested - left_out) ** 2).sum() / ((tested - tested.mean()) ** 2).sum())
    return Surface(form, in_logs, score, tested, left_out, inputs, encodings, coefficients)


def _encoding_of(factor: Factor, codes: Array, in_logs: bool) -> _Encoding:
    levels = np.unique(codes)
    if is_number(factor):
        ends = np.log(levels[[0, -1]]) if in_logs else levels[[0, -1]]
        half_range = float(np.ptp(ends)) / 2 or 1.0
        return _Encoding(in_logs=in_logs, middle=float(ends.mean()), half_range=half_range, can_curve=len(levels) > 2)
    options = options_of(factor)
    taken = levels.astype(int)
    if factor.kind == "section" and len(levels) > FEW_SECTIONS:
        # Too many sizes for a term each: the terms are the principal components of area and second moments.
        is_none = np.array([option == NONE for option in options])
        sizes = np.zeros((len(options), 3))
        profiles = [profile(option) for option in options if option != NONE]
        sizes[~is_none] = np.log([(size.area, *size.outline.second_moments[:2]) for size in profiles])
        if is_none.any():
            sizes = np.column_stack([sizes, is_none])
        sizes -= sizes[taken].mean(axis=0)
        _, spread, directions = np.linalg.svd(sizes[taken], full_matrices=False)
        kept = spread > 1e-3 * spread[0]
        return _Encoding(sizes @ directions[kept].T / spread[kept] * len(taken) ** 0.5, can_curve=True)
    # A dummy variable for each option but the first.
    return _Encoding((np.arange(len(options))[:, None] == taken[1:]).astype(float))


def _design_matrix(encodings: Sequence[_Encoding], inputs: Array, form: _Form) -> Array:
    linear = [encoding.columns(codes) for encoding, codes in zip(encodings, inputs.T, strict=True)]
    blocks = [np.ones((len(inputs), 1)), *linear]
    if form.has_products:
        for first, second in itertools.combinations(linear, 2):
            blocks.append((first[:, :, None] * second[:, None, :]).reshape(len(inputs), -1))
    if form.has_squares:
        blocks += [columns**2 for encoding, columns in zip(encodings, linear, strict=True) if encoding.can_curve]
    return np.hstack(blocks)
