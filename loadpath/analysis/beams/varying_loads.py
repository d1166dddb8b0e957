"""A load that varies along a member, as the uniform loads and the point loads that the frame's beams take."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loadpath.design.records import PointLoad, SpreadLoad

STEPS = 16


def stepped(load: SpreadLoad) -> Iterator[PointLoad | SpreadLoad]:
    """Uniform steps, and a small force at each end.

    A step of length h lacks the couple of the load's slope s, which is a force of s h^2 / 12 at one of its ends and the
    opposite at the other. Between steps those cancel. With the two that remain, the reactions of a determinate beam and
    its moment between any two steps are exact, and its shear is out by under 0.1 % of a triangular load.
    """
    assert load.end_force is not None
    start, end = load.between
    distances = np.linspace(start, end, STEPS + 1).tolist()
    for number, between in enumerate(itertools.pairwise(distances)):
        yield replace(load, force=load.force_at((number + 0.5) / STEPS), between=between, end_force=None)
    couple = (load.end_force - load.force) * (end - start) / (12 * STEPS**2)
    yield PointLoad(load.case, load.point_at(0.0), -couple, np.zeros(3))
    yield PointLoad(load.case, load.point_at(1.0), couple, np.zeros(3))
