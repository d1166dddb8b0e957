"""A still picture of the machine, for notebooks and for browsers that cannot run the 3D view."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup

from loadpath.core.vectors import Array, Indices, cross, direction
from loadpath.output.report.meshes import mesh_of
from loadpath.output.report.verdict import RankedCheck
from loadpath.output.shop.solids import ColouredSolid

# From a utilisation of 0 to 1. The steps differ in lightness too, and red is kept for what fails.
SCALE = ("#3b6fb6", "#4fa8c2", "#8fcf9f", "#e8e06a", "#f5b342")
FAILING = "#d01c1c"
UNCHECKED = "#c4c9cf"
# pixels at most; it is drawn at twice that
WIDTH = 520
HEIGHT = 380
_EYE = direction((0.62, -1.0, 0.5), "the eye")
_RIGHT = direction((1.0, 0.62, 0.0), "the picture's right")
_VIEW = np.array([_RIGHT, cross(_RIGHT, _EYE), _EYE])
_LIGHT = direction((-0.35, -0.55, 0.75), "the light")


def picture(solids: Sequence[ColouredSolid], worst: Mapping[str, RankedCheck] | None = None) -> Markup:
    """Parts have their own colours or, given the `worst` check of each, that of its utilisation."""
    from matplotlib.image import imsave

    corners = []
    colours = []
    for placed in solids:
        mesh = mesh_of(placed.shape)
        global_points = mesh.points @ placed.matrix[:3, :3].T + placed.matrix[:3, 3]
        view_points = global_points @ _VIEW.T
        corners.append(view_points[mesh.triangles])
        colour = placed.colour if worst is None else _colour(worst.get(placed.part.name))
        colours.append(np.tile(colour, (len(mesh.triangles), 1)))
    file = io.BytesIO()
    image = _rasterised(np.vstack(corners), np.vstack(colours))
    imsave(file, image, format="png")
    tag = Markup('<img alt="The machine" width="{}" style="max-width:100%" src="data:image/png;base64,{}">')
    return tag.format(image.shape[1] // 2, base64.b64encode(file.getvalue()).decode())


def _colour(check: RankedCheck | None) -> tuple[float, ...]:
    from matplotlib.colors import LinearSegmentedColormap, to_rgb

    if check is None:
        return to_rgb(UNCHECKED)
    if not check.passed:
        return to_rgb(FAILING)
    colour_map = LinearSegmentedColormap.from_list("utilisation", SCALE)
    return to_rgb(colour_map(float(check.utilisation)))


def _rasterised(corners: Array, colours: Array) -> Array:
    """An image (rows, columns, 4), by a depth buffer. The triangles (n, 3, 3) have axes right, down and to the eye."""
    corners = corners - corners.min(axis=(0, 1))
    corners *= 2 / (corners.max(axis=(0, 1))[:2] / (WIDTH, HEIGHT)).max()
    width, height = (corners.max(axis=(0, 1))[:2] + 2).astype(int)
    normals = -cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])  # these axes are left-handed
    facing = normals[:, 2] > 1e-6
    corners = corners[facing]
    normals = normals[facing]
    colours = colours[facing]
    triangle, column, row = _covered_pixels(corners)
    across = np.column_stack([column, row]) - corners[triangle, 0, :2]
    depth = corners[triangle, 0, 2] - (across * normals[triangle, :2]).sum(axis=1) / normals[triangle, 2]
    nearest = np.full((height, width), -np.inf)
    np.maximum.at(nearest, (row, column), depth)
    visible = depth == nearest[row, column]
    shade = 0.55 + 0.45 * np.maximum(normals @ _LIGHT / np.linalg.norm(normals, axis=1), 0.0)
    image = np.zeros((height, width, 4))
    opaque_colours = np.column_stack([colours * shade[:, None], np.ones(len(shade))])
    image[row[visible], column[visible]] = opaque_colours[triangle[visible]]
    return image


def _covered_pixels(corners: Array) -> tuple[Indices, Indices, Indices]:
    """Triangle, column and row of every pixel within each triangle, by scan lines."""
    triangle, row = _ranges(corners[:, :, 1].min(axis=1), corners[:, :, 1].max(axis=1))
    start = corners[triangle]
    end = np.roll(corners, 1, axis=1)[triangle]
    meets = (start[:, :, 1] > row[:, None]) != (end[:, :, 1] > row[:, None])
    fraction = (row[:, None] - start[:, :, 1]) / np.where(meets, end[:, :, 1] - start[:, :, 1], 1.0)
    x = start[:, :, 0] + fraction * (end[:, :, 0] - start[:, :, 0])
    left = x.min(axis=1, where=meets, initial=4 * WIDTH)
    right = x.max(axis=1, where=meets, initial=0)
    line, column = _ranges(left, right)
    return triangle[line], column, row[line]


def _ranges(low: Array, high: Array) -> tuple[Indices, Indices]:
    """The whole numbers from each low to below its high, and the pair that each belongs to."""
    first = np.ceil(low).astype(np.intp)
    counts = np.maximum(np.ceil(high).astype(np.intp) - first, 0)
    pair = np.repeat(np.arange(len(counts)), counts)
    starts = counts.cumsum() - counts
    steps_from_first = np.arange(len(pair)) - starts[pair]
    return pair, first[pair] + steps_from_first
