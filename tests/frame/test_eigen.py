"""No mode is invented or lost, however far apart the eigenvalues lie."""

import numpy as np
import pytest
from scipy.linalg import eigh

from loadpath.core.matrices import pattern
from loadpath.frame.eigen import largest_eigenpairs


@pytest.mark.parametrize("lowest", [0.0, -1.0], ids=["vibration", "buckling"])
@pytest.mark.parametrize("seed", range(10))
def test_chains_on_soft_springs_against_a_dense_solver(seed, lowest):
    """Two equal chains, so that every value comes twice. Buckling has a matrix of either sign."""
    rng = np.random.default_rng(seed)
    links = np.array([(i, i + 1) for i in range(99) if i != 49])
    layout = pattern(100, [links, np.arange(100)[:, None]])
    springs = np.tile(rng.uniform(1, 100, 49), 2)[:, None, None] * np.array([[1.0, -1], [-1, 1]])
    stiffness = layout.assemble([springs, np.full((100, 1, 1), 10 ** rng.uniform(-9, -4))])
    matrix = layout.assemble([0 * springs, np.tile(rng.uniform(lowest, 2, 50), 2)[:, None, None]])
    values, vectors = largest_eigenpairs(layout, matrix, stiffness, layout.factorise(stiffness), 8, 0.0)
    dense = layout.dense(stiffness)
    assert values == pytest.approx(eigh(layout.dense(matrix), dense, eigvals_only=True)[::-1][:8], rel=1e-3)
    assert vectors.T @ dense @ vectors == pytest.approx(np.eye(8), abs=1e-2)
