"""Solid verification against CalculiX, on tube frames and a plate frame. Needs `ccx` (Debian's calculix-ccx).

python benchmarks/second_opinion.py
"""

import subprocess
import tempfile
from pathlib import Path

import loadpath
from loadpath.analysis.solids.refinement import calculix_deck, verification_of
from loadpath.core.check import CheckKind


def frame(post, beam, up):
    """A post with an arm, and a stub hanging from that."""
    design = loadpath.Design("frame")
    column = design.member("post", post, "S235", start=(0, 0, 0), end=(0, 0, 360), up=(1, 0, 0))
    arm = design.member("arm", beam, "S235", start=(0, 0, 280), end=(300, 0, 280), up=up)
    stub = design.member("stub", beam, "S235", start=(300, 0, 280), end=(300, 0, 140), up=(1, 0, 0) if up[2] else up)
    design.weld(arm.start, column)
    design.weld(arm.end, stub)
    design.fix(column.start)
    design.load(stub.end, force=(100, 50, -400))
    design.limit_deflection(stub.end, mm=5)
    return design


FRAMES = {
    "tube frame": lambda: frame("SHS 60x60x4", "RHS 50x30x3", (0, 0, 1)),
    "flush tube frame": lambda: frame("SHS 50x50x4", "SHS 50x50x3", (0, 0, 1)),
    "plate frame": lambda: frame("FLAT 15x100", "FLAT 12x60", (0, 0, 1)),
}


def by_calculix(evaluation, fineness):
    """The probe's movement in the last step, and the number of nodes."""
    deck = calculix_deck(evaluation, fineness)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "frame.inp").write_text(deck)
        done = subprocess.run(["ccx", "frame"], cwd=folder, capture_output=True, text=True, check=False)
        assert "ERROR" not in done.stdout, done.stdout[-2000:]
        node, *moved = Path(folder, "frame.dat").read_text().split()[-4:]
    return sum(float(component) ** 2 for component in moved) ** 0.5, int(node)


if __name__ == "__main__":
    for name, build in FRAMES.items():
        evaluation = loadpath.check(build())
        ours = next(solid for solid in verification_of(evaluation).checks if solid.check.kind == CheckKind.DEFLECTION)
        print(f"{name}: beams {ours.beam:.4f} mm, solids {ours.solid:.4f} mm (error {100 * ours.error:.1f} %)")
        for fineness in (1.0, 1.5, 2.2):
            mm, nodes = by_calculix(evaluation, fineness)
            print(f"  CalculiX, {nodes:,} nodes: {mm:.4f} mm; ours is {100 * (ours.solid / mm - 1):+.1f} %", flush=True)
