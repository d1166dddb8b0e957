"""The compiled sparse algebra, against dense NumPy and SciPy's graphs."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from loadpath.core.skyline import Skyline, connected, narrow_numbering

seeds = st.integers(0, 10**6)


def random_blocks(random, size):
    """Some unknowns are missing or repeated in a row, and some entries are zero."""
    groups = [random.integers(-1, size, (random.integers(0, size), 4)), np.arange(size)[:, None]]
    halves = [random.normal(size=(len(group), *[group.shape[1]] * 2)) for group in groups]
    halves[0] *= random.random(halves[0].shape) < 0.5
    blocks = [halves[0] @ halves[0].swapaxes(1, 2), 0.01 + halves[1] ** 2]
    whole = np.zeros((size + 1, size + 1))
    for group, block in zip(groups, blocks, strict=True):
        np.add.at(whole, (group[:, :, None], group[:, None, :]), block)
    return groups, blocks, whole[:-1, :-1]


@settings(max_examples=100)
@given(seeds, st.integers(1, 40))
def test_it_assembles_multiplies_and_solves_as_a_dense_matrix_does(seed, size):
    random = np.random.default_rng(seed)
    groups, blocks, whole = random_blocks(random, size)
    matrix = Skyline(size, groups)
    x = random.normal(size=size)
    values = matrix.assemble(blocks)
    np.testing.assert_allclose(matrix.dense(values), whole, atol=1e-12)
    np.testing.assert_allclose(matrix.multiplier(values)(x), whole @ x, atol=1e-10)
    np.testing.assert_allclose(matrix.factorise(values)(x), np.linalg.solve(whole, x), atol=1e-8)


@given(seeds, st.integers(1, 40), st.sampled_from([0.99, 1.01, np.nan]))
def test_it_factorises_only_what_is_positive_definite(seed, size, share):
    groups, blocks, whole = random_blocks(np.random.default_rng(seed), size)
    matrix = Skyline(size, groups)
    shifted = matrix.assemble([blocks[0], blocks[1] - share * np.linalg.eigvalsh(whole)[0]])
    assert (matrix.factorise(shifted) is not None) == (share < 1)


@given(seeds, st.integers(1, 40))
def test_a_numbering_gives_each_unknown_a_number_of_its_own(seed, size):
    groups, _, _ = random_blocks(np.random.default_rng(seed), size)
    *numbers, none = narrow_numbering(size, groups[0])
    assert sorted(numbers) == list(range(size)) and none == -1


@given(seeds)
def test_a_shuffled_chain_is_numbered_from_end_to_end(seed):
    random = np.random.default_rng(seed)
    chain = random.permutation(50)
    links = random.permutation(np.column_stack([chain[:-1], chain[1:]]))
    assert (np.abs(np.diff(narrow_numbering(50, links)[chain])) == 1).all()


@given(seeds, st.integers(1, 60))
def test_each_node_is_given_the_first_of_its_piece(seed, count):
    pairs = np.random.default_rng(seed).integers(0, count, (2 * count // 3, 2))
    _, piece = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (count, count)), directed=False)
    assert connected(count, pairs).tolist() == [piece.tolist().index(label) for label in piece]
