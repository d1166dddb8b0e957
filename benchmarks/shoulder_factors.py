"""Works out loadpath/checks/shoulder_factors.csv: the stress concentration at a shaft's shoulder, by finite elements.

    python benchmarks/shoulder_factors.py            writes the table
    python benchmarks/shoulder_factors.py --check    compares it, between its rows, with elements of a higher order

The shaft is a body of revolution, so each load is one Fourier term round it, solved on the half section with
NGSolve. The smaller diameter is 1. x is the radius and y runs along the axis, with the shoulder's face at y = 0.
"""

from __future__ import annotations

import itertools
import math
import sys
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

TABLE = Path(__file__).parents[1] / "loadpath" / "checks" / "shoulder_factors.csv"
DIAMETER_RATIOS = (1.002, 1.005, 1.01, 1.02, 1.035, 1.06, 1.1, 1.15, 1.2, 1.3, 1.5, 2, 3, 6)
FILLET_RATIOS = (0.01, 0.02, 0.05, 0.1, 0.17, 0.3)
POISSON = 0.3
SHEAR = 1 / (2 * (1 + POISSON))
LAME = POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
HEADING = f"""\
# Elastic stress concentration at a shoulder fillet, on the nominal stress of the smaller diameter d.
# Bending and tension: the greatest principal stress. Torsion: the greatest shear stress. Poisson's ratio is {POISSON}.
# Written by benchmarks/shoulder_factors.py from axisymmetric finite elements.
D/d,r/d,bending,torsion,tension
"""


def half_section(larger: float, fillet: float, order: int) -> tuple[ng.Mesh, object]:
    """The mesh, and points just under the fillet's surface. A fillet higher than its shoulder is cut short."""
    rise = (larger - 1) / 2
    sweep = math.acos(max(1 - rise / fillet, 0.0))
    start = fillet * math.sin(sweep)

    def on_fillet(angle: float, radius: float = fillet) -> tuple[float, float]:
        return 0.5 + fillet - radius * math.cos(angle), start - radius * math.sin(angle)

    geometry = SplineGeometry()
    fine = fillet * sweep / 10
    corners = [(0, -2 * larger), (larger / 2, -2 * larger), *([(larger / 2, 0)] if rise > fillet + 1e-9 else [])]
    before = [geometry.AppendPoint(*corner) for corner in corners]
    arc = [on_fillet(sweep), (0.5, start - fillet * math.tan(sweep / 2)), on_fillet(0)]
    curve = [geometry.AppendPoint(*point, maxh=fine) for point in arc]
    after = [geometry.AppendPoint(*corner) for corner in ((0.5, start + 2), (0, start + 2))]
    geometry.Append(["spline3", *curve], maxh=fine)
    names = {(before[0], before[1]): "held", (after[0], after[1]): "loaded"}
    for line in (*itertools.pairwise([*before, curve[0]]), *itertools.pairwise([curve[2], *after, before[0]])):
        geometry.Append(["line", *line], bc=names.get(line, "free"))
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=0.3 * larger, grading=0.4))
    mesh.Curve(order)
    probes = np.array([on_fillet(angle, fillet * (1 + 1e-5)) for angle in np.linspace(0, 0.9 * sweep, 80)])
    return mesh, mesh(probes[:, 0], probes[:, 1])


def strain(fields: tuple, waves: int) -> ng.CoefficientFunction:
    """Of radial and axial movements that go as cos(waves theta), and a tangential one that goes as its sine."""
    radial, tangential, axial = fields
    hoop = (radial + waves * tangential) / ng.x
    r_theta = (ng.grad(tangential)[0] - (tangential + waves * radial) / ng.x) / 2
    r_z = (ng.grad(radial)[1] + ng.grad(axial)[0]) / 2
    theta_z = (ng.grad(tangential)[1] - waves * axial / ng.x) / 2
    rows = (ng.grad(radial)[0], r_theta, r_z, r_theta, hoop, theta_z, r_z, theta_z, ng.grad(axial)[1])
    return ng.CoefficientFunction(rows, dims=(3, 3))


def stress(fields: tuple, waves: int) -> ng.CoefficientFunction:
    strains = strain(fields, waves)
    return 2 * SHEAR * strains + LAME * ng.Trace(strains) * ng.Id(3)


def factors(larger: float, fillet: float, order: int = 4) -> tuple[float, float, float]:
    """In bending, torsion and tension."""
    mesh, probes = half_section(larger, fillet, order)
    scalar = ng.H1(mesh, order=order, dirichlet="held")
    space = scalar * scalar * scalar
    trial, test = space.TnT()
    peaks = []
    # With no waves, twisting and stretching do not interact, so one solution holds both.
    for waves, traction in ((1, 2 * ng.x * test[2]), (0, 2 * ng.x * test[1] + test[2])):
        energy = ng.InnerProduct(stress(trial, waves), strain(test, waves)) * ng.x
        stiffness = ng.BilinearForm(energy.Compile() * ng.dx(bonus_intorder=2), symmetric=True).Assemble()
        load = ng.LinearForm(traction * ng.x * ng.ds("loaded", bonus_intorder=2)).Assemble()
        solution = ng.GridFunction(space)
        solution.vec.data = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
        stresses = stress(solution.components, waves)(probes).reshape(-1, 3, 3)
        if not waves:
            peaks.append(np.hypot(stresses[:, 0, 1], stresses[:, 1, 2]).max())
        peaks.append(np.linalg.eigvalsh(stresses[:, ::2, ::2]).max())
    bending, torsion, tension = map(float, peaks)
    return bending, torsion, tension


def write() -> None:
    solved = np.array([[factors(larger, fillet) for fillet in FILLET_RATIOS] for larger in DIAMETER_RATIOS])
    # Where a factor has stopped rising with D / d, the meshes' scatter must not make it fall.
    table = np.maximum.accumulate(solved, axis=0)
    print(f"raised to keep it monotonic by at most {(table / solved - 1).max():.2%}")
    sizes = itertools.product(DIAMETER_RATIOS, FILLET_RATIOS)
    rows = [
        f"{larger},{fillet}," + ",".join(f"{factor:.3f}" for factor in row)
        for (larger, fillet), row in zip(sizes, table.reshape(-1, 3), strict=True)
    ]
    TABLE.write_text(HEADING + "\n".join(rows) + "\n", encoding="utf-8")


def check() -> None:
    from loadpath.checks.shafts import shoulder_factors, shoulder_tension_factor

    errors = []
    for larger, fillet in itertools.product((1.027, 1.125, 1.4, 1.72, 4), (0.014, 0.032, 0.22)):
        read = (*shoulder_factors(larger, 1, fillet), shoulder_tension_factor(larger, 1, fillet))
        errors.append(np.divide(read, factors(larger, fillet, order=6)) - 1)
    print(f"the table is from {np.min(errors):+.2%} to {np.max(errors):+.2%} of the finer solution")


if __name__ == "__main__":
    check() if "--check" in sys.argv else write()
