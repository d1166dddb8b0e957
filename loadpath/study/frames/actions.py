"""Reading a frame's loads, masses and limits. Each becomes a step that adds it to a frame once that is laid out."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from loadpath.core.errors import BuildError, InputError, error_context
from loadpath.core.units import plain_number
from loadpath.design.design import SERVICE
from loadpath.design.records import FRICTION
from loadpath.study.expressions import Expression, expression
from loadpath.study.files.fields import Fields, folded, lookup, tidy_name, typed
from loadpath.study.frames.entries import Context, MemberEntry, Triple, place_of
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.roots import root_and_tip

Step = Callable[[PlacedFrame], None]

LOAD_KEYS = ("name", "case", "at", "on", "force", "moment", "per_length", "between")
MASS_KEYS = ("name", "at", "on", "mass")
DEFLECTION_KEYS = ("name", "at", "along", "relative_to", "member", "cantilever", "max", "cases")
TIPPING_KEYS = ("feet", "tilt", "factor", "friction", "cases")
_SHARE_OF_LENGTH = re.compile(r"\s*(?P<word>L|length)\s*/\s*(?P<ratio>[\d.,]+)\s*", re.IGNORECASE)


class Actions:
    def __init__(self, nodes: Mapping[str, Triple], members: Mapping[str, MemberEntry], context: Context) -> None:
        self._nodes = nodes
        self._members = members
        self._context = context
        self._cases: dict[str, None] = {"weight": None}
        self.steps: list[tuple[str, Step]] = []

    def read(self, study: Fields, limits: Fields) -> None:
        self._each("loads", study.get("loads", list, []), LOAD_KEYS, self._load)
        self._each("masses", study.get("masses", list, []), MASS_KEYS, self._mass)
        loaded = dict(self._cases)
        for given, table in study.get("combinations", dict, {}).items():
            with error_context("combinations"):
                name = tidy_name(given)
            self._add(f'combinations "{name}"', self._combination, name, table, loaded)
            self._cases[name] = None
        with error_context("limits"):
            deflections = limits.table.get("deflection", [])
            deflections = [deflections] if isinstance(deflections, dict) else limits.get("deflection", list, [])
        self._each("limits.deflection", deflections, DEFLECTION_KEYS, self._deflection)
        if "tipping" in limits:
            self._add("limits.tipping", lambda: self._tipping(Fields(limits.raw("tipping"), TIPPING_KEYS)))

    def _each(self, array: str, tables: list[Any], keys: tuple[str, ...], reader: Callable[[Fields], Step]) -> None:
        for number, table in enumerate(tables, start=1):
            self._add(place_of(array, number, table), lambda each: reader(Fields(each, keys)), table)

    def _add(self, place: str, reader: Callable[..., Step], *arguments: object) -> None:
        with error_context(place):
            self.steps.append((place, reader(*arguments)))

    def _triple(self, fields: Fields, key: str, kind: str) -> Triple:
        with error_context(key):
            return self._context.triple(fields.table.get(key, [0, 0, 0]), kind)

    def _value(self, fields: Fields, key: str, kind: str, default: float | None = None) -> Expression:
        given = fields.raw(key) if default is None else fields.table.get(key, default)
        with error_context(key):
            return expression(given, kind, self._context.kinds)

    def _load(self, fields: Fields) -> Step:
        given = fields.get("case", str, SERVICE)
        with error_context("case"):
            case = next((known for known in self._cases if folded(known) == folded(given)), tidy_name(given))
        self._cases[case] = None
        if fields.one_of("at", "on") == "at":
            fields.refuse(("per_length", "between"), "goes with on = a member, not with at = a node")
            if "force" not in fields and "moment" not in fields:
                raise InputError("it has neither a force nor a moment.")
            node = fields.named("at", self._nodes, "node")
            force = self._triple(fields, "force", "force")
            moment = self._triple(fields, "moment", "moment")
            return lambda frame: frame.design.load(
                frame.point(node), force=frame.numbers(force), moment=frame.numbers(moment), case=case
            )

        fields.refuse(("moment",), "acts at a node: add one on the member, and write at = its name")
        member = fields.named("on", self._members, "member")
        is_total = fields.one_of("force", "per_length") == "force"
        load = (
            self._triple(fields, "force", "force")
            if is_total
            else self._triple(fields, "per_length", "force per length")
        )
        with error_context("between"):
            between = [expression(end, "length", self._context.kinds) for end in fields.get("between", list, [])]
            if len(between) != 2 * ("between" in fields):
                raise InputError("give two distances from the member's start, such as [100, 400].")

        def step(frame: PlacedFrame) -> None:
            pieces = frame.pieces[member]
            low, high = frame.stretch(member, frame.numbers(between))
            per_mm = (np.array(frame.numbers(load)) / (high - low if is_total else 1.0)).tolist()
            for piece in pieces:
                if min(high, piece.length) > max(low, 0.0):
                    frame.design.line_load(piece, per_mm, between=(max(low, 0.0), min(high, piece.length)), case=case)
                low = low - piece.length
                high = high - piece.length

        return step

    def _mass(self, fields: Fields) -> Step:
        at_node = fields.one_of("at", "on") == "at"
        place = fields.named("at", self._nodes, "node") if at_node else fields.named("on", self._members, "member")
        name = fields.get("name", str, place)
        kg = self._value(fields, "mass", "mass")

        def step(frame: PlacedFrame) -> None:
            if at_node:
                frame.design.payload(name, kg=kg(frame.values), at=frame.point(place))
                return
            span = sum(piece.length for piece in frame.pieces[place])
            for piece in frame.pieces[place]:
                frame.design.payload(name, kg=kg(frame.values) * piece.length / span, at=piece)

        return step

    def _combination(self, name: str, table: object, cases: Mapping[str, None]) -> Step:
        given = typed(table, dict)
        factors = {
            lookup(case, cases, "load case"): expression(value, "number", self._context.kinds)
            for case, value in given.items()
        }
        if len(factors) < len(given):
            raise InputError("it names one load case twice. Give each case one factor.")
        return lambda frame: frame.design.combination(
            name, {case: factor(frame.values) for case, factor in factors.items()}
        )

    def _checked_cases(self, fields: Fields) -> list[str] | None:
        given = fields.table.get("cases")
        with error_context("cases"):
            names = None if given is None else [given] if isinstance(given, str) else typed(given, list)
            return None if names is None else [lookup(typed(name, str), self._cases, "load case") for name in names]

    def _deflection(self, fields: Fields) -> Step:
        cases = self._checked_cases(fields)
        if fields.one_of("at", "member") == "member":
            return self._bending(fields, cases)
        fields.refuse(("cantilever",), "goes with member = a member, not with at = a node")
        share = _SHARE_OF_LENGTH.fullmatch(str(fields.raw("max")))
        if share and self._context.variable(share["word"]) is None:
            raise InputError(
                f'max: "{share[0]}" is a share of a member\'s length, and a node has none. Write member = a member '
                f'in place of at, or give the length, as in "1200 mm / {share["ratio"]}".'
            )
        node = fields.named("at", self._nodes, "node")
        limit = self._value(fields, "max", "length")
        other = fields.named("relative_to", self._nodes, "node") if "relative_to" in fields else None
        if other == node:
            raise InputError("at and relative_to are the same node, so nothing would be measured.")
        along: Any = fields.table.get("along")
        if along is not None:
            along = (
                fields.named("along", dict.fromkeys("xyz"), "direction")
                if isinstance(along, str)
                else self._triple(fields, "along", "number")
            )
        name = fields.get(
            "name",
            str,
            node + (f" along {along}" if isinstance(along, str) else "") + (f" from {other}" if other else ""),
        )
        return lambda frame: frame.design.limit_deflection(
            frame.point(node),
            mm=limit(frame.values),
            along=frame.numbers(along) if isinstance(along, tuple) else along,
            relative_to=None if other is None else frame.point(other),
            name=name,
            cases=cases,
        )

    def _bending(self, fields: Fields, cases: list[str] | None) -> Step:
        fields.refuse(("along", "relative_to"), "goes with at = a node, not with member = a member")
        member = fields.named("member", self._members, "member")
        cantilever = fields.get("cantilever", bool, False)
        share = _SHARE_OF_LENGTH.fullmatch(str(fields.raw("max")))
        ratio, limit = (plain_number(share["ratio"]), None) if share else (None, self._value(fields, "max", "length"))
        name = fields.get("name", str, member)

        def step(frame: PlacedFrame) -> None:
            piece, *others = frame.pieces[member]
            if others:
                raise BuildError(f'"{member}" is cut where another member crosses it. Limit a node on it instead.')
            if limit is not None and not limit(frame.values) > 0:
                raise InputError("max must be above zero.")
            mm = None if limit is None else limit(frame.values)
            start, end = root_and_tip(frame.design, piece) if cantilever else (piece.start, piece.end)
            frame.design.limit_bending(start, end, ratio=ratio, mm=mm, cantilever=cantilever, name=name, cases=cases)

        return step

    def _tipping(self, fields: Fields) -> Step:
        with error_context("feet"):
            feet = [lookup(typed(name, str), self._nodes, "node") for name in fields.get("feet", list, [])]
        tilt = self._value(fields, "tilt", "angle", 0.0)
        factor = self._value(fields, "factor", "number", 1.0)
        friction = self._value(fields, "friction", "number", FRICTION)
        cases = self._checked_cases(fields)
        return lambda frame: frame.design.limit_tipping(
            [frame.point(name) for name in feet or frame.supported],
            tilt=tilt(frame.values),
            factor=factor(frame.values),
            friction=friction(frame.values),
            cases=cases,
        )
