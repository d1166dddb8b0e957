"""How verification holds a fixed end, refines its mesh, and gives its verdict."""

import itertools
import json
import math

import pytest
from lightened import block, post_of
from solid_models import solids

import loadpath
from loadpath.analysis.continuum.model import MeshLevel
from loadpath.analysis.solids.comparison import Comparison
from loadpath.analysis.solids.convergence import LEVELS
from loadpath.analysis.solids.solver import SolidSolver

pytestmark = pytest.mark.slow


def test_a_fixed_end_is_held_over_its_face():
    """Vlasov: a short I-beam whose root cannot warp twists by T (L - tanh(k L) / k) / (G J), and not T L / (G J)."""
    design = loadpath.Design("stub", self_weight=False)
    beam = design.member("beam", "IPE 100", "S235", start=(0, 0, 0), along=(1, 0, 0), length=400)
    design.fix(beam.start)
    design.load(beam.end, moment=(10_000, 0, 0))
    design.limit_deflection(beam.end.moved(z=1000), mm=100, name="twist")
    section = loadpath.section("IPE 100").section
    torsion = 210_000 / 2.6 * section.j
    k = (torsion / (210_000 * section.iw)) ** 0.5
    twist = 10_000 * (400 - math.tanh(400 * k) / k) / torsion
    assert solids(design)["deflection: twist"].solid == pytest.approx(1000 * twist, rel=0.06)


def slotted():
    design, post = post_of(block(20, 40, 0, 200).cut(block(40, 20, 50, 150)))
    design.load(post.end, force=(0, 100, 0))
    return design, post


def test_each_level_gives_a_finer_mesh():
    solver = SolidSolver(Comparison(loadpath.check(slotted()[0])).builder.model)
    sizes = [solver.mesh([MeshLevel(*level)]) for level in LEVELS]
    assert all(later > 1.1 * earlier for earlier, later in itertools.pairwise(sizes))


def test_the_stored_result_has_one_verdict(tmp_path):
    """The limit is just over the figure of `check`, so that only the solids' error fails it."""
    design, post = slotted()
    design.limit_deflection(post.end, mm=1.0005 * loadpath.check(design).situations[0].displacement(post.end)[1])
    verification = loadpath.verify(design, out=tmp_path)
    stored = json.loads((tmp_path / "verify" / "result.json").read_text())
    assert verification.evaluation.feasible
    assert stored["passed"] is False and stored["feasible"] is False
    deflection = next(solid for solid in verification.checks if solid.check.kind == "deflection")
    assert deflection.error > 0 and deflection.ratio == pytest.approx(1, abs=0.03)
