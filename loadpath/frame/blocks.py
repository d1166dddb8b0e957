"""Products of many small matrices, one for each element, link or node. Column -1 is no unknown."""

from __future__ import annotations

import numpy as np

from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array, Indices


@compiled
def times(matrices: Array, vectors: Array) -> Array:
    products = np.zeros((len(matrices), matrices.shape[1]))
    for item in range(len(matrices)):
        for i in range(matrices.shape[1]):
            total = 0.0
            for j in range(matrices.shape[2]):
                total += matrices[item, i, j] * vectors[item, j]
            products[item, i] = total
    return products


@compiled
def transposed_times(matrices: Array, vectors: Array) -> Array:
    products = np.zeros((len(matrices), matrices.shape[2]))
    for item in range(len(matrices)):
        for i in range(matrices.shape[1]):
            value = vectors[item, i]
            for j in range(matrices.shape[2] if value != 0 else 0):
                products[item, j] += matrices[item, i, j] * value
    return products


@compiled
def congruent(maps: Array, blocks: Array) -> Array:
    """Each map's transpose, times its symmetric block, times the map. Maps are mostly zeros."""
    count, height, width = maps.shape
    products = np.zeros((count, width, width))
    half = np.zeros((height, width))
    for item in range(count):
        for i in range(height):
            is_used = False
            for k in range(width):
                half[i, k] = 0.0
            for j in range(height):
                value = blocks[item, i, j]
                if value != 0:
                    is_used = True
                    for k in range(width):
                        half[i, k] += value * maps[item, j, k]
            for j in range(width if is_used else 0):
                value = maps[item, i, j]
                for k in range(width if value != 0 else 0):
                    products[item, j, k] += value * half[i, k]
    return products


@compiled
def weighted_squares(rows: Array, weights: Array) -> Array:
    """For each item, the sum of its rows' outer products, each by its weight."""
    count, height, width = rows.shape
    products = np.zeros((count, width, width))
    for item in range(count):
        for i in range(height):
            for j in range(width):
                value = weights[item, i] * rows[item, i, j]
                for k in range(width if value != 0 else 0):
                    products[item, j, k] += value * rows[item, i, k]
    return products


@compiled
def picked(columns: Indices, unknowns: Array) -> Array:
    values = np.zeros((len(columns), columns.shape[1]))
    for item in range(len(columns)):
        for j in range(columns.shape[1]):
            if columns[item, j] >= 0:
                values[item, j] = unknowns[columns[item, j]]
    return values


@compiled
def summed_rows(count: int, places: Indices, rows: Array) -> Array:
    """(count, width): the sum of the rows at each place. Those at places outside that range are left out."""
    sums = np.zeros((count, rows.shape[1]))
    for item in range(len(places)):
        for j in range(rows.shape[1] if 0 <= places[item] < count else 0):
            sums[places[item], j] += rows[item, j]
    return sums


def spread(maps: Array, columns: Indices, unknowns: Array) -> Array:
    """Each of `maps` applied to its own columns of the unknowns."""
    return times(maps, picked(columns, unknowns))
