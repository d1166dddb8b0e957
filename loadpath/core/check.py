"""A check: one limit, how near the design comes to it, and the working that shows so."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

from loadpath.core.argument_types import ArgumentTypeError
from loadpath.core.check_identity import CheckId as CheckId
from loadpath.core.check_kinds import CheckKind as CheckKind
from loadpath.core.errors import InputError, SolveError

PASSES = 1 + 1e-9  # a size that meets a limit exactly must not fail on round-off
_BUILT_IN_KINDS: dict[str, CheckKind] = {kind.value: kind for kind in CheckKind}

# The unit and the meaning of each symbol in a formula.
Symbols = Mapping[str, tuple[str, str]]


class Term(NamedTuple):
    """One quantity in a check's working.

    Attributes:
        symbol: What the formulas call it.
        value: Its value, in `unit`.
        unit: Such as "MPa"; empty for a pure number.
        meaning: What it is, in a few words.
        formula: How it was worked out, as arithmetic on other terms' symbols; empty if it is given.

    Example:
        >>> from loadpath.core.check import Term
        >>> Term("A", 200.0, "mm^2", "area of the bar", "b t").formula
        'b t'
    """

    symbol: str
    value: float
    unit: str = ""
    meaning: str = ""
    formula: str = ""


class _LazyWorking:
    """A function that returns terms. Its deep copy is the terms, so that `dataclasses.asdict` gives plain data."""

    __slots__ = ("_function",)

    def __init__(self, function: Callable[[], Iterable[Term]]) -> None:
        self._function = function

    def __call__(self) -> Iterable[Term]:
        return self._function()

    def __deepcopy__(self, memo: dict[int, Any]) -> tuple[Term, ...]:
        return _with_plain_values(self())


def _with_plain_values(terms: Iterable[Term]) -> tuple[Term, ...]:
    return tuple(term._replace(value=float(term.value)) for term in terms)


class SituationKey(NamedTuple):
    """Names a situation: the reading of each axis, and a load case."""

    pose: Mapping[str, float]
    case: str


@dataclass(frozen=True)
class Check:
    """One limit, in the situation where the design comes nearest to it. It passes if `demand` is at most `capacity`.

    Attributes:
        name: What it is shown as, by custom "title: part". Of the checks of one name, only the worst is kept.
        kind: A `CheckKind`, or any other string.
        part: The name of the part that governs.
        demand: What the design asks, in `unit`.
        capacity: What is allowed, in `unit`, after any safety factor.
        unit: Of the demand and the capacity.
        formula: Reads "demand <= capacity, a remark; symbol = how that input is found; ...". The report puts the
            numbers into each piece that is arithmetic on the symbols of `terms`.
        case: The load case that governs, if it depends on one.
        pose: The reading of each axis where it governs.
        inputs: The numbers that went into `formula`, by symbol.
        reference: Where the formula is from.
        symbols: The unit and the meaning of each of `inputs`, as {"F": ("N", "axial load")}.
        working: Further terms, in the order in which they are worked out; or a function that returns them, which
            is called only when they are wanted. Read them from `terms`.
        depends_on: Every situation that it depends on, if that is more than its own. Read them from `situations`.
        known_as: Its identity, if its name differs from one design to the next. Read it from `identity`.
        corner: In a robust study, the value of each of its ranges where the check is at its worst.

    Raises:
        SolveError: If the demand or the capacity is not finite, or the capacity is not above zero.

    Example:
        >>> from loadpath import Check
        >>> check = Check(
        ...     "pin shear: hinge", "pin_shear", "hinge", 60.0, 80.0, "MPa", "F / A <= allowed",
        ...     inputs={"F": 3000, "A": 50}, symbols={"F": ("N", "load on the pin")},
        ... )
        >>> check.utilisation, check.passed, str(check.identity)
        (0.75, True, 'pin_shear/hinge')
        >>> check.terms[0]
        Term(symbol='F', value=3000.0, unit='N', meaning='load on the pin', formula='')
    """

    name: str
    kind: CheckKind | str
    part: str
    demand: float
    capacity: float
    unit: str
    formula: str
    case: str = ""
    pose: Mapping[str, float] = field(default_factory=dict)
    inputs: Mapping[str, float] = field(default_factory=dict)
    _: KW_ONLY
    reference: str = field(default="", repr=False, compare=False)
    symbols: Symbols = field(default_factory=dict, repr=False, compare=False)
    working: Iterable[Term] | Callable[[], Iterable[Term]] = field(default=(), repr=False, compare=False)
    depends_on: tuple[SituationKey, ...] = field(default=(), repr=False)
    known_as: CheckId | None = field(default=None, repr=False)
    corner: Mapping[str, float | str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", _BUILT_IN_KINDS.get(self.kind, self.kind))
        object.__setattr__(self, "demand", _number(self.demand, f'the demand of check "{self.name}"'))
        object.__setattr__(self, "capacity", _number(self.capacity, f'the capacity of check "{self.name}"'))
        if not callable(self.working):
            object.__setattr__(self, "working", tuple(self.working))
        elif not isinstance(self.working, _LazyWorking):
            object.__setattr__(self, "working", _LazyWorking(self.working))
        if not (math.isfinite(self.demand) and 0 < self.capacity < math.inf):
            raise SolveError(
                f'check "{self.name}" has a demand of {self.demand:g} and a capacity of {self.capacity:g}. '
                "Both must be finite, and the capacity above zero."
            )

    @property
    def utilisation(self) -> float:
        """Demand over capacity."""
        return self.demand / self.capacity

    @property
    def passed(self) -> bool:
        """Whether the utilisation is at most 1, to within round-off."""
        return self.utilisation <= PASSES

    @property
    def identity(self) -> CheckId:
        """What this limit is known by in every design of a study, whichever part or situation governs."""
        return self.known_as or CheckId.from_name(self.name, self.kind)

    @property
    def situations(self) -> tuple[SituationKey, ...]:
        """Every situation that must be solved to find this check again, its own first."""
        governing = SituationKey(self.pose, self.case)
        others = [SituationKey(*key) for key in self.depends_on if key != governing]
        return (governing, *others)

    @property
    def terms(self) -> tuple[Term, ...]:
        """Each of `inputs` with its unit and meaning, and then the terms of the working."""
        worked = self.worked_terms()
        worked_symbols = {term.symbol for term in worked}
        given = [
            Term(symbol, float(value), *self.symbols.get(symbol, ("", "")))
            for symbol, value in self.inputs.items()
            if symbol not in worked_symbols
        ]
        return (*given, *worked)

    def worked_terms(self) -> tuple[Term, ...]:
        """The terms of `working` alone."""
        return _with_plain_values(self.working() if callable(self.working) else self.working)

    def to_dict(self) -> dict[str, Any]:
        """The check as the JSON of a result gives it."""
        return {
            **self._plain_fields(),
            "utilisation": self.utilisation,
            "id": str(self.identity),
        }

    def to_record(self) -> dict[str, Any]:
        """The whole check as plain data that JSON can hold, for `from_record`."""
        return {
            **self._plain_fields(),
            "symbols": {symbol: self.symbols[symbol] for symbol in self.inputs if symbol in self.symbols},
            "working": self.worked_terms(),
            "depends_on": [(dict(pose), case) for pose, case in self.depends_on],
            "known_as": self.known_as,
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Check:
        """The check that `to_record` gave this data for.

        Args:
            record: What `to_record` returned, or the same after a passage through JSON.
        """
        fields = dict(record)
        fields["symbols"] = {symbol: tuple(described) for symbol, described in record["symbols"].items()}
        fields["working"] = [Term(*term) for term in record["working"]]
        fields["depends_on"] = tuple(SituationKey(*key) for key in record["depends_on"])
        fields["known_as"] = CheckId(*record["known_as"]) if record["known_as"] else None
        return cls(**fields)

    def _plain_fields(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": str(self.kind),
            "part": self.part,
            "demand": self.demand,
            "capacity": self.capacity,
            "unit": self.unit,
            "formula": self.formula,
            "case": self.case,
            "pose": dict(self.pose),
            "inputs": {symbol: float(value) for symbol, value in self.inputs.items()},
            "reference": self.reference,
            **({"corner": dict(self.corner)} if self.corner else {}),
        }

    def __getstate__(self) -> dict[str, Any]:
        """A function may not pickle, so its terms go in its place."""
        return {**vars(self), "working": self.worked_terms()}


@dataclass(frozen=True)
class NotApplicable:
    """A check that other designs of a study may have, and that does not apply to this one.

    Attributes:
        name: The name that the check has where it applies.
        kind: Its kind.
        part: The name of the part that it would check.
        reason: Why it does not apply, such as "the member is never in compression".
        known_as: As for a `Check`.

    Example:
        >>> from loadpath.core.check import NotApplicable
        >>> str(NotApplicable("column: tie", "column", "tie", "the member is never in compression").identity)
        'column/tie'
    """

    name: str
    kind: CheckKind | str
    part: str
    reason: str
    _: KW_ONLY
    known_as: CheckId | None = field(default=None, repr=False)

    @property
    def identity(self) -> CheckId:
        """The identity that the check has where it applies."""
        return self.known_as or CheckId.from_name(self.name, self.kind)

    def to_dict(self) -> dict[str, Any]:
        """As the JSON of a result gives it."""
        return {
            "name": self.name,
            "kind": str(self.kind),
            "part": self.part,
            "reason": self.reason,
            "id": str(self.identity),
        }


# What a rule finds of one limit.
CheckOutcome = Check | NotApplicable


@dataclass(frozen=True)
class Figure:
    """A result that has no limit, such as an efficiency or a traverse time.

    Attributes:
        name: What it is shown as.
        value: Its value, in `unit`.
        unit: Such as "s"; empty for a pure number.
        formula: How it is found.

    Raises:
        SolveError: If the value is not finite.

    Example:
        >>> from loadpath import Figure
        >>> Figure("traverse time", 4, "s", "travel / feed").value
        4.0
    """

    name: str
    value: float
    unit: str
    formula: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", _number(self.value, f'figure "{self.name}"'))
        if not math.isfinite(self.value):
            raise SolveError(f'figure "{self.name}" is {self.value}, not a finite number.')


def _number(value: Any, what: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ArgumentTypeError(f"{what} must be a number, not {value!r}.") from None


def envelope(checks: Iterable[CheckOutcome]) -> list[Check]:
    """The worst check of each limit, in the order in which the limits first come. No two share a name or an identity.

    Args:
        checks: Checks from any situations. Those that do not apply are passed over.

    Raises:
        InputError: If checks of different names state one identity, since one of them would be lost.

    Example:
        >>> from loadpath.core.check import Check, envelope
        >>> sags = [Check("sag", "deflection", "beam", mm, 2.0, "mm", "sag <= limit") for mm in (1.0, 1.5)]
        >>> [check.demand for check in envelope(sags)]
        [1.5]
    """
    worst: dict[str, Check] = {}
    for check in checks:
        if isinstance(check, NotApplicable):
            continue
        if check.name not in worst or check.utilisation > worst[check.name].utilisation:
            worst[check.name] = check
    # Identities that are read from different names differ, so only a stated one can collide.
    if any(check.known_as for check in worst.values()):
        _refuse_shared_identities(worst.values())
    return list(worst.values())


def _refuse_shared_identities(checks: Iterable[Check]) -> None:
    names: dict[CheckId, str] = {}
    for check in checks:
        first_name = names.setdefault(check.identity, check.name)
        if first_name != check.name:
            raise InputError(
                f'checks "{first_name}" and "{check.name}" are both known as "{check.identity}". '
                "Give each its own `known_as`, or give them one name to keep only the worse."
            )


def not_applicable(outcomes: Iterable[CheckOutcome]) -> list[NotApplicable]:
    """The limits among `outcomes` that apply nowhere, each once, with every reason that was given.

    A limit that has a check in any situation, or at any station of its member, applies.
    """
    checked: set[str] = set()
    unchecked: dict[str, NotApplicable] = {}
    for outcome in outcomes:
        if isinstance(outcome, Check):
            checked.add(outcome.name)
            continue
        first = unchecked.setdefault(outcome.name, outcome)
        if outcome.reason not in first.reason:
            unchecked[outcome.name] = replace(first, reason=f"{first.reason}; or {outcome.reason}")
    return [outcome for name, outcome in unchecked.items() if name not in checked]
