"""The ways in which a design stands on the floor, each with the limit on its tipping."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.holding import Restraint
from loadpath.checks.tipping import footprint
from loadpath.core.errors import BuildError
from loadpath.design.design import Design
from loadpath.design.records import FRICTION, Joint, TippingLimit

_ON_A_LEVEL_FLOOR = TippingLimit(feet=(), tilt=0.0, factor=1.0, cases=None)


class Stance(NamedTuple):
    """The `limit` names its cases, and has no feet if they span no area. `friction` is None if anything is anchored."""

    limit: TippingLimit
    friction: float | None


def stances_of(design: Design) -> Iterator[Stance]:
    """The design's own limit, and that of a level floor for the other cases in which it stands loose."""
    given = design.tipping_limit
    covered = [] if given is None else design.checked_cases(given.cases)
    groups = defaultdict(list)
    for case, factors in design.combinations.items():
        if case in covered or case not in design.measuring_cases:
            groups[design.supports_of(factors), case in covered].append(case)
    for (own, is_covered), cases in groups.items():
        supports = [joint for joint in design.joints if joint.other is None and Restraint(own).acts(design, joint)]
        limit = replace(given if given and is_covered else _ON_A_LEVEL_FLOOR, cases=tuple(cases))
        friction = None if own is None and design.edge_supports else _friction(supports, limit)
        feet = tuple(joint.point for joint in supports)
        if is_covered and own is None:
            yield Stance(limit, friction)
        elif friction is not None:
            yield Stance(replace(limit, feet=feet if _span_an_area(supports) else ()), friction)
        elif is_covered and given is not None and given.cases is not None:
            yield Stance(replace(limit, feet=feet), None)


def _friction(supports: Sequence[Joint], limit: TippingLimit) -> float | None:
    frictions = [joint.footing.friction for joint in supports if joint.footing and joint.footing.kind != "sling"]
    if not supports or len(frictions) < len(supports):
        return None
    return min(frictions if limit.friction == FRICTION else [*frictions, limit.friction])


def _span_an_area(supports: Sequence[Joint]) -> bool:
    """The check of equilibrium covers feet that are in a line, or at several heights."""
    try:
        footprint(np.array([joint.point.position for joint in supports]))
    except BuildError:
        return False
    return True
