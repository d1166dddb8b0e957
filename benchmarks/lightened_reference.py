"""A cantilever by NGSolve alone, which shares no code with loadpath: the reference of lightened_parts.py.

python benchmarks/lightened_reference.py PART.brep MODULUS POISSON DENSITY ELEMENTS_ACROSS

It is clamped over its face at z = 0, and loaded over its far face. It prints JSON: the flexibilities of that face, the
lowest frequency and the buckling load, each from elements of order 3 and of order 4 on one mesh.
"""

import json
import math
import sys

import netgen.occ
import ngsolve as ng
import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh


def greatest_eigenvalue(matrix, stiffness, inverse, is_free):
    source, target = stiffness.CreateColVector(), stiffness.CreateColVector()

    def operator(of):
        def times(values):
            source.FV().NumPy()[:] = 0
            source.FV().NumPy()[is_free] = values
            target.data = of * source
            return target.FV().NumPy()[is_free].copy()

        return LinearOperator((is_free.sum(),) * 2, times, dtype=float)

    start = np.random.default_rng(0).normal(size=is_free.sum())
    options = {"M": operator(stiffness), "Minv": operator(inverse), "which": "LA", "tol": 1e-3, "ncv": 14, "v0": start}
    return eigsh(operator(matrix), 1, **options)[0][0]


def figures(mesh, order, modulus, poisson, density):
    shear = modulus / (2 * (1 + poisson))

    def stress(displacement):
        strain = ng.Sym(ng.Grad(displacement))
        return 2 * shear * (strain + poisson / (1 - 2 * poisson) * ng.Trace(strain) * ng.Id(3))

    mesh.Curve(order)
    space = ng.VectorH1(mesh, order=order, dirichlet="foot")
    u, v = space.TnT()
    is_free = np.array(list(space.FreeDofs()))
    stiffness = ng.BilinearForm(ng.InnerProduct(stress(u), ng.Grad(v)) * ng.dx, symmetric=True).Assemble().mat
    inverse = stiffness.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    top = ng.ds("top")
    area, polar = (ng.Integrate(field * top, mesh) for field in (ng.CF(1), ng.x**2 + ng.y**2))
    tractions = {
        "x": ng.CF((1, 0, 0)) / area,
        "y": ng.CF((0, 1, 0)) / area,
        "twist": ng.CF((-ng.y, ng.x, 0)) / polar,
        "thrust": ng.CF((0, 0, -1)) / area,
    }
    found = {}
    solution = ng.GridFunction(space)
    for name, traction in tractions.items():
        load = ng.LinearForm(traction * v * top).Assemble().vec
        solution.vec.data = inverse * load
        found[name] = ng.InnerProduct(load, solution.vec)
    softening = ng.BilinearForm(-ng.InnerProduct(ng.Grad(u) * stress(solution), ng.Grad(v)) * ng.dx, symmetric=True)
    found["buckling"] = 1 / greatest_eigenvalue(softening.Assemble().mat, stiffness, inverse, is_free)
    mass = ng.BilinearForm(density * 1e-12 * u * v * ng.dx, symmetric=True).Assemble().mat
    found["frequency"] = 1 / (math.tau * math.sqrt(greatest_eigenvalue(mass, stiffness, inverse, is_free)))
    return found | {"unknowns": space.ndof}


if __name__ == "__main__":
    shape = netgen.occ.OCCGeometry(sys.argv[1]).shape
    low, high = shape.bounding_box
    for face in shape.faces:
        face.name = "foot" if face.center.z < 1e-4 else "top" if face.center.z > high.z - 1e-4 else "side"
    size = max(high.x - low.x, high.y - low.y) / float(sys.argv[5])
    options = {"maxh": size, "curvaturesafety": 1.0, "segmentsperedge": 0.5, "closeedgefac": 0, "grading": 0.7}
    meshed = ng.Mesh(netgen.occ.OCCGeometry(shape).GenerateMesh(**options))
    print(json.dumps({order: figures(meshed, order, *map(float, sys.argv[2:5])) for order in (3, 4)}))
