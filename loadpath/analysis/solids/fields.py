"""The solids' displacement and stress, as a VTU file and as pictures."""

from __future__ import annotations

import base64
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.analysis.continuum.surfaces import areas_and_normals
from loadpath.analysis.solids.result import SurfaceField
from loadpath.core.shown_units import shown_unit
from loadpath.core.vectors import Array
from loadpath.design.motion import describe

FORMAT = 1
WIDTH = 1100  # pixels
DRAWN_DISPLACEMENT = 0.04  # of the machine's size
_VTK_TRIANGLE = 5
_VTK_TYPES = {"float32": "Float32", "int32": "Int32", "uint8": "UInt8"}


def write_fields(surface: SurfaceField, folder: Path) -> None:
    """Write fields.vtu, displacement.png and stress.png into the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "fields.vtu").write_text(_vtu(surface), encoding="ascii")
    length = shown_unit("mm")
    magnitudes = np.linalg.norm(surface.displacement, axis=1) / length.size
    _draw(surface, magnitudes, float(magnitudes.max()), f"displacement, {length.name}", folder / "displacement.png")
    # The few points in sharp corners would wash out all the rest.
    unit = shown_unit("MPa")
    stress = surface.stress / unit.size
    _draw(surface, stress, float(np.quantile(stress, 0.998)), f"von Mises stress, {unit.name}", folder / "stress.png")


def _vtu(surface: SurfaceField) -> str:
    count = len(surface.triangles)
    cells = (
        _array("connectivity", surface.triangles.ravel(), "int32")
        + _array("offsets", 3 * np.arange(1, count + 1), "int32")
        + _array("types", np.full(count, _VTK_TRIANGLE), "uint8")
    )
    data = _array("displacement", surface.displacement, "float32") + _array("von_mises", surface.stress, "float32")
    return (
        f'<?xml version="1.0"?>\n<!-- loadpath fields, format {FORMAT}: mm and MPa -->\n'
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">\n'
        f'<UnstructuredGrid><Piece NumberOfPoints="{len(surface.points)}" NumberOfCells="{count}">\n'
        f'<PointData Vectors="displacement" Scalars="von_mises">\n{data}</PointData>\n'
        f"<Points>\n{_array('points', surface.points, 'float32')}</Points>\n<Cells>\n{cells}</Cells>\n"
        "</Piece></UnstructuredGrid>\n</VTKFile>\n"
    )


def _array(name: str, values: Any, kind: str) -> str:
    """One DataArray element, compressed."""
    raw = np.ascontiguousarray(values, dtype=np.dtype(kind).newbyteorder("<")).tobytes()
    packed = zlib.compress(raw)
    header = np.array([1, len(raw), len(raw), len(packed)], dtype="<u4").tobytes()
    text = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    width = values.shape[1] if values.ndim > 1 else 1
    attributes = f'type="{_VTK_TYPES[kind]}" Name="{name}" NumberOfComponents="{width}" format="binary"'
    return f"<DataArray {attributes}>{text}</DataArray>\n"


def _draw(surface: SurfaceField, values: Array, scale_top: float, label: str, path: Path) -> None:
    """Draw the deformed surface, coloured by a value at each of its points."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure

    size = np.ptp(surface.points, axis=0).max()
    greatest = np.linalg.norm(surface.displacement, axis=1).max()
    scale = float(f"{DRAWN_DISPLACEMENT * size / greatest:.1g}") if greatest > 0 else 1.0
    to_viewer = np.array([0.62, -0.66, 0.42]) / np.linalg.norm([0.62, -0.66, 0.42])
    right = np.cross([0.0, 0.0, 1.0], to_viewer) / np.hypot(*to_viewer[:2])
    in_view = (surface.points + scale * surface.displacement) @ np.array(
        [right, np.cross(to_viewer, right), to_viewer]
    ).T
    corners = in_view[surface.triangles]
    lighting = np.abs(areas_and_normals(corners)[1] @ [-0.3, 0.5, 0.81])
    value, light = _rasterised(corners, values[surface.triangles], lighting)
    colours = colormaps["turbo"]
    norm = Normalize(0, scale_top or 1.0)
    shaded = colours(norm(np.nan_to_num(value)))[:, :, :3] * (0.55 + 0.45 * light)[:, :, None]
    image = np.where(np.isnan(value)[:, :, None], 1.0, shaded)
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    axes = figure.add_subplot()
    axes.imshow(image, origin="lower")
    axes.set_axis_off()
    where = "; ".join(filter(None, (surface.case, describe(surface.pose), f"movement drawn {scale:g} times its size")))
    axes.set_title(where, fontsize=10, parse_math=False)
    figure.colorbar(
        ScalarMappable(norm, colours),
        ax=axes,
        label=label,
        shrink=0.7,
        extend="max" if values.max() > scale_top else "neither",
    )
    figure.savefig(path, dpi=130)


def _rasterised(corners: Array, values: Array, light: Array) -> tuple[Array, Array]:
    """The nearest triangle's value and light at each pixel. A depth buffer needs no screen and no OpenGL."""
    low = corners.min(axis=(0, 1))
    corners = (corners - low) * (WIDTH - 1) / np.ptp(corners[:, :, :2], axis=(0, 1)).max()
    width, height = np.ceil(corners[:, :, :2].max(axis=(0, 1))).astype(int) + 1
    first = np.ceil(corners[:, :, :2].min(axis=1)).astype(int)
    last = np.floor(corners[:, :, :2].max(axis=1)).astype(int)
    spans = last - first + 1
    flat = np.insert(corners[:, :, :2], 2, 1.0, axis=2)
    counts = spans.prod(axis=1) * (np.abs(np.linalg.det(flat)) > 1e-9)
    depth = np.full(height * width, -np.inf)
    value = np.full(height * width, np.nan)
    shade = np.zeros(height * width)
    drawn = np.flatnonzero(counts)
    for batch in np.split(drawn, np.flatnonzero(np.diff(np.cumsum(counts[drawn]) // 500_000)) + 1):
        in_batch = np.repeat(np.arange(len(batch)), counts[batch])
        place = np.arange(len(in_batch)) - (np.cumsum(counts[batch]) - counts[batch])[in_batch]
        triangle = batch[in_batch]
        y, x = np.divmod(place, spans[triangle, 0]) + first[triangle, ::-1].T
        weights = np.einsum(
            "nc,ncw->nw", np.column_stack([x, y, np.ones(len(x))]), np.linalg.inv(flat[batch])[in_batch]
        )
        inside = (weights >= -1e-9).all(axis=1)
        pixel = (y * width + x)[inside]
        weights = weights[inside]
        triangle = triangle[inside]
        near = (weights * corners[triangle, :, 2]).sum(axis=1)
        np.maximum.at(depth, pixel, near)
        is_nearest = near == depth[pixel]
        value[pixel[is_nearest]] = (weights * values[triangle]).sum(axis=1)[is_nearest]
        shade[pixel[is_nearest]] = light[triangle[is_nearest]]
    return value.reshape(height, width), shade.reshape(height, width)
