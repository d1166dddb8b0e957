"""A study's frame and its braces for one set of values, with the names that the study gives them."""

from __future__ import annotations

from loadpath.study.data.bare_units import reading_in
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.variants import FrameVariants, PlacedBrace
from loadpath.study.parameters import Parameters
from loadpath.study.study import Study, Values


def unbraced_frame(study: Study, values: Values) -> PlacedFrame:
    assert isinstance(study.build, FrameVariants)
    with reading_in(study.units), study.units.in_errors():
        return study.build.unbraced_frame(Parameters(study.resolved(values), study.materials))


def placed_braces(study: Study, values: Values) -> list[PlacedBrace]:
    """There are none in a study without [bracing]."""
    if not isinstance(study.build, FrameVariants) or study.build.rules is None:
        return []
    with reading_in(study.units), study.units.in_errors():
        return study.build.braces_in(unbraced_frame(study, values))
