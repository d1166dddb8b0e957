"""Verification of a beam model by 3D solid finite elements. docs/theory/solid-model.md describes the method.

`verification_of` takes an `Evaluation` and returns a `Verification`. The modules, in the order of that work:

    governing, body_loads       choose the few poses and load cases to solve
    model_builder, patches,     turn the design into a `SolidModel`, which is plain data
      parts, anchors, grooves,
      plate_lines
    serving, solver             mesh and factorise it with `continuum`, in a process that can be killed
    substructures               joins the groups of bonded parts by their links
    buckling, stability         find the lowest buckling factor
    strength                    gives the allowable stress at each place
    comparison, counterparts    pair each beam check with the solids' figure
    refinement, convergence     repeat on finer meshes until the figures converge
    by_joints                   solve joint by joint, if the whole model is too large
    coverage, cache, result     list what was left unchecked; store and return the answer
    fields, calculix            write the fields, and an input deck for a second opinion

NGSolve and Netgen are imported only in the solver's process.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from loadpath.analysis.solids.result import SolidCheck, SurfaceField, Verification

if TYPE_CHECKING:
    from loadpath.analysis.solids.refinement import calculix_deck, verification_of

__all__ = ["SolidCheck", "SurfaceField", "Verification", "calculix_deck", "verification_of"]


def __getattr__(name: str) -> Any:
    """Import the functions at their first use. Every report needs the result classes, but not the geometry code."""
    if name in ("calculix_deck", "verification_of"):
        from loadpath.analysis.solids import refinement

        return getattr(refinement, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
