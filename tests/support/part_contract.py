"""The contract of every part generator: a valid solid over its whole parameter range, or a clear refusal."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import BuildError
from loadpath.design.shapes import measured


def sizes(low, high):
    """Sizes in steps of 0.1 mm, as a drawing has them."""
    return st.integers(round(10 * low), round(10 * high)).map(lambda tenths: tenths / 10)


def assert_weighed_as_its_solid(shape):
    """A search weighs many shapes from their outlines alone."""
    quick = shape.measures
    whole = measured(shape.solid())
    size = np.ptp(whole.bounds, axis=0).max()
    assert quick.volume == pytest.approx(whole.volume, rel=1e-4)
    np.testing.assert_allclose(quick.centroid, whole.centroid, atol=1e-4 * size)
    np.testing.assert_allclose(quick.inertia, whole.inertia, atol=1e-3 * np.trace(whole.inertia))
    np.testing.assert_allclose(quick.bounds, whole.bounds, atol=1e-2 * size)


def assert_contract(generator, examples=15, **strategies):
    built = []

    @settings(max_examples=examples)
    @given(st.fixed_dictionaries(strategies))
    def holds(arguments):
        refusal = None
        try:
            assert generator(**arguments) == generator(**arguments)
            solid = generator(**arguments).solid()
        except BuildError as error:
            refusal = str(error)
        if refusal is None:
            assert solid.isValid() and len(solid.Solids()) == 1 and solid.Volume() > 0
            assert_weighed_as_its_solid(generator(**arguments))
            built.append(arguments)
        else:
            # The generator must name the cause itself, not leave it to the kernel to fail.
            assert not any(words in refusal for words in ("CAD kernel", "must be one solid", "not a valid solid"))

    holds()
    assert built, "every example was refused"
