"""How exact an evaluation is. A search trades exactness for speed, and each trade has a switch of its own here."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal, Self

# Situations, each as a pose's index in the design's list of poses and the name of a load case.
ActiveSituations = Collection[tuple[int, str]]

WeldChecks = Literal["each", "uncovered", "by force"]

TRIAL_BUCKLING_CUTOFF = 15.0


@dataclass(frozen=True, kw_only=True)
class Fidelity:
    """What an evaluation works out in full, and where it takes a short cut. The defaults take none.

    Attributes:
        measures_solids: Slice and weigh every solid with the CAD kernel. Otherwise sawn stock is measured from its
            outline, which gives the same figures far sooner.
        scans_travel: Search the whole travel for each check's worst pose. Otherwise only the design's own poses are
            solved.
        surveys_clearance: Look for collisions over the whole travel, and for overlaps between parts that never move.
            Otherwise only the poses that the caller names are looked at.
        amplifies_all: Solve again under the factored loads for every strength check. Otherwise that is skipped for
            the checks that it could not bring near their limits.
        buckling_cutoff: Look for no buckling factor above this many times the required one. None for no such cut-off.
        explains: Work out what a reader needs and a search does not: the figures, each part's share of a deflection,
            the design's own files, the joints' forces, and the list of what was not checked.
        documents: If it `explains`, also work out what only a report or a package shows: the reactions, the shares of
            deflections, the design's own files, and the error of the plates' mesh.
        interpolates_joints: Where walls and moduli are not those that were ordered, interpolate each joint between
            shell models at fixed steps. Otherwise, and for fatigue, it is solved with the very walls that it has.
        sizes_fastenings: Choose the smallest bolts and welds that pass. Otherwise the strongest that fit are checked,
            which gives the same verdict, and utilisations that do not jump from one design to the next.
        weld_checks: "each" weld is checked. With "uncovered", one that is as strong as a member's wall is left to
            that member's own check. "by force" checks each as its smallest fillet, to find where its force peaks.
        checks_fatigue: Check the limits on fatigue. One pose has no range, so these have a scan of their own.
        plate_refinement: What the size of every element of the plates' meshes is divided by.
        solid_buckling_cutoff: Solve for the buckling of a part that solid elements model only where its lower bound
            is under this many times the required factor.
        chatter_coarseness: A factor on the steps of spindle speed at which chatter is solved.
        flexible_bodies: The names of the bodies to model with solid elements; the rest are rigid. None for every made
            body that carries load.
        checked_fastenings: The names of the design's own fastenings to lay out and check, each of which must
            then have room. None for all.
        situations: Solve only these. None for every load case in every pose.
    """

    measures_solids: bool = True
    scans_travel: bool = True
    surveys_clearance: bool = True
    amplifies_all: bool = True
    buckling_cutoff: float | None = None
    explains: bool = True
    documents: bool = True
    interpolates_joints: bool = False
    sizes_fastenings: bool = True
    weld_checks: WeldChecks = "each"
    checks_fatigue: bool = True
    plate_refinement: float = 1.0
    solid_buckling_cutoff: float = 50.0
    chatter_coarseness: float = 1.0
    flexible_bodies: frozenset[str] | None = None
    checked_fastenings: frozenset[str] | None = None
    situations: frozenset[tuple[int, str]] | None = None

    def limited_to(self, situations: ActiveSituations | None) -> Self:
        """The same, solving only these situations. None lifts the limit."""
        return replace(self, situations=None if situations is None else frozenset(situations))


# For every result that a user sees.
FULL = Fidelity()
# For one trial of a search. Its winner is evaluated again in full.
TRIAL = Fidelity(
    measures_solids=False,
    scans_travel=False,
    surveys_clearance=False,
    amplifies_all=False,
    buckling_cutoff=TRIAL_BUCKLING_CUTOFF,
    explains=False,
    sizes_fastenings=False,
    weld_checks="uncovered",
    solid_buckling_cutoff=1.0,
)
# For one sample of a tolerance study, whose poses and clearances are those of the nominal design.
SAMPLE = Fidelity(
    measures_solids=False, scans_travel=False, surveys_clearance=False, documents=False, interpolates_joints=True
)
# For one of the many poses that the scan of the travel tries. The worst are solved again in full.
SCAN = Fidelity(
    scans_travel=False,
    surveys_clearance=False,
    amplifies_all=False,
    buckling_cutoff=100.0,
    explains=False,
    sizes_fastenings=False,
    weld_checks="by force",
    checks_fatigue=False,
    solid_buckling_cutoff=0.0,
    chatter_coarseness=2.0,
)
