"""The assembly as a mesh for viewers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

from loadpath.core.errors import ExportError
from loadpath.core.vectors import Array, Indices
from loadpath.design.shapes import Shape
from loadpath.output.shop.mesh import mesh_of
from loadpath.output.shop.solids import ColouredSolid

# glTF is in metres, with Y up.
TO_GLTF = np.array([[1e-3, 0, 0, 0], [0, 0, 1e-3, 0], [0, -1e-3, 0, 0], [0, 0, 0, 1]])


def triangles_of(shape: Shape) -> tuple[Array, Indices]:
    """Vertices (n, 3) in mm, and triangles (m, 3)."""
    return mesh_of(shape).vertices, mesh_of(shape).triangles


def write_glb(path: Path, solids: Sequence[ColouredSolid]) -> None:
    scene = trimesh.Scene()
    for placed in solids:
        mesh = trimesh.Trimesh(*triangles_of(placed.shape), process=False)
        mesh.apply_transform(TO_GLTF @ placed.matrix)
        linear = [channel**2.2 for channel in placed.colour]  # glTF takes linear colours, not sRGB
        mesh.visual = TextureVisuals(
            material=PBRMaterial(baseColorFactor=[*linear, 1.0], metallicFactor=0.2, roughnessFactor=0.6)
        )
        scene.add_geometry(mesh, node_name=f"part: {placed.part.name}", geom_name=placed.part.name)
    path.write_bytes(scene.export(file_type="glb", include_normals=True))
    read = trimesh.load_scene(path, file_type="glb")
    if len(read.geometry) != len(solids) or not np.allclose(read.bounds, scene.bounds, atol=1e-5, rtol=1e-5):
        raise ExportError(f"{path.name} does not read back as the assembly.")
