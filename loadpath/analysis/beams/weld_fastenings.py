"""A weld as a fastening: its size from its forces, its check, and its runs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from loadpath.analysis.beams.fatigue_details import DutyCycles
from loadpath.analysis.beams.fatigue_roots import root_detail
from loadpath.analysis.beams.fidelity import WeldChecks
from loadpath.analysis.beams.member_checks import STRESS_SYMBOLS, allowable_stress
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.weld_sites import EndSite, WeldForce, WeldSite
from loadpath.checks.fastenings import fillet_stress
from loadpath.checks.weld_sizes import SIXTEENTH, THROAT, full_strength_leg, least_leg, stock_legs
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.omissions import Omission
from loadpath.core.vectors import length
from loadpath.design.fastenings import Details, Fastening, WeldForm, WeldRun
from loadpath.design.heat_zones import Fillet
from loadpath.design.parts import Part
from loadpath.design.records import Limits
from loadpath.design.shapes import Shape
from loadpath.design.weld_paths import BUTT, OPEN, WeldPath
from loadpath.stock.materials import FILLER_ULTIMATE

SIZED_UTILISATION = 0.9  # at most, for a size that is chosen, so that it does not seem to govern the design
MAX_FATIGUE_LEG = 1.5  # times the leg that is as strong as the wall: a larger fillet is seldom laid
FOR_FATIGUE = (
    "These welds are checked for fatigue. Fuse each root, leave no undercut, crater or arc strike, and do not stop at "
    "a corner. Inspect them, and add no weld or hole that is not drawn."
)
MAX_FACET = 15.0  # mm: a shorter line of weld that follows another is a piece of a curve
SYMBOLS = {
    **STRESS_SYMBOLS,
    "f": ("N/mm", "force per length of weld"),
    "leg": ("mm", "leg of the fillet"),
    "F": ("N", "resultant force on the weld"),
    "M": ("N mm", "resultant moment about its centre"),
    "L": ("mm", "length of the weld"),
    "Le": ("mm", "effective length, which carries the load"),
    "stress": ("MPa", "stress in the wall at the weld"),
    "t": ("mm", "thickness of the wall that one weld carries"),
    "full_leg": ("mm", "leg of a fillet that is as strong as that wall"),
}
THROAT_SYMBOLS = SYMBOLS | {"Sy": ("MPa", "least yield strength of the parts, as welded, and the filler")}
THROAT_REFERENCE = (
    "The elastic method, with all of the force as shear on the throat; tested against the weld groups of the AISC "
    "Manual, part 8. Effective lengths on tubes after EN 1993-1-8 and AISC 360"
)
WALL_REFERENCE = "A weld of full strength is checked as the wall that it joins; after EN 1993-1-8, 4.5.3.2 and 4.7.1"


@dataclass(frozen=True, eq=False, kw_only=True)
class WeldFastening(Fastening):
    """The weld at one `site`.

    Attributes:
        leg: That of its fillets, if it is given or has been chosen. Otherwise it is as strong as its wall.
        given: What the design says of it beside its leg.
        is_wall_checked: Whether it was chosen to be as strong as its wall, because no lesser fillet would do.
        identity: That of its check, if its name may change from one design to the next.
        scope: Which checks the fidelity asks for.
        beads: For each of its `stretches`, the solids of its metal. Only a package has them.
    """

    kind: str = "weld"
    site: WeldSite
    leg: float | None = None
    given: Fillet | None = None
    is_wall_checked: bool = False
    identity: CheckId | None = None
    scope: WeldChecks = "each"
    beads: tuple[tuple[Shape, ...], ...] = ()

    @property
    def _is_inches(self) -> bool:
        return self.site.layout.design.units == "in"

    @cached_property
    def _full_leg(self) -> float:
        return max(full_strength_leg(self.site.wall, self.site.part.material, metal) for metal in self.site.metals)

    @cached_property
    def _legs(self) -> list[float]:
        """Its choices, from the practical minimum to one that is as strong as its wall."""
        thinner = min(self.site.thickness_near(part, self.position) for part in (self.site.part, self.site.other))
        return stock_legs(least_leg(thinner, self._is_inches), self._full_leg, self._is_inches)

    @property
    def is_undersized(self) -> bool:
        # The practical minimum goes by the walls that are ordered.
        is_as_ordered = not self.site.layout.design.ordered_profiles or not self.site.layout.design.made_fastenings
        return is_as_ordered and self.fillet_leg < self._legs[0] - 1e-6

    @property
    def fillet_leg(self) -> float:
        return self.leg or self._legs[-1]

    @property
    def _is_all_groove(self) -> bool:
        """Whether it has no fillet, and is simply welded through."""
        return self.site.forms <= {BUTT, OPEN}

    @property
    def has_root(self) -> bool:
        """Whether some of its wall is left unfused, as it is under any fillet."""
        is_full_size = self.leg is None or self.is_wall_checked or self.leg >= self._full_leg
        return not (is_full_size and self._is_all_groove)

    @cached_property
    def _fatigue_legs(self) -> list[float]:
        return stock_legs(self._legs[0], MAX_FATIGUE_LEG * self._full_leg, self._is_inches)

    @property
    def fatigue_leg(self) -> float:
        """That at which its root is checked. Until it is sized, the largest that it may be given."""
        return self.leg or self._fatigue_legs[-1]

    @cached_property
    def _limits(self) -> Limits:
        limits = self.site.layout.design.limits
        factor = self.given and self.given.safety_factor
        return replace(limits, safety_factor=factor) if factor else limits

    @cached_property
    def _on_throat(self) -> tuple[float, dict[str, float]]:
        """The shear stress that is allowed, and the strength and the factor that give it."""
        if self.given is not None and self.given.strength is not None:
            strengths = {"Sy": self.given.strength, "n": self._limits.safety_factor}
            return strengths["Sy"] / (math.sqrt(3) * strengths["n"]), strengths
        choices = [allowable_stress(metal, self._limits, welded=True) for metal in self.site.metals]
        allowed, _, strengths = min(choices, key=lambda choice: choice[0])
        return allowed / math.sqrt(3), strengths

    def sized(self, situations: Sequence[Situation]) -> WeldFastening:
        if self.leg is not None:
            return self
        sized = self._sized_for_strength(situations)
        design = self.site.layout.design
        root = root_detail(self.site, 1.0, self.name) if design.fatigue_limits and sized.has_root else None
        if root is None or not (states := DutyCycles(design).states_among(situations)):
            return sized
        needed = DutyCycles(design).wear_in(root, states).utilisation / SIZED_UTILISATION
        leg = next((leg for leg in self._fatigue_legs if leg >= needed), self._fatigue_legs[-1])
        return replace(sized, leg=max(leg, sized.fillet_leg))

    @property
    def chosen_size(self) -> Hashable:
        return self.leg, self.is_wall_checked

    def as_made(self, made: WeldFastening) -> WeldFastening:
        return self if self.leg is not None else replace(self, leg=made.leg, is_wall_checked=made.is_wall_checked)

    def enlarged(self, made: WeldFastening, situations: Sequence[Situation]) -> WeldFastening:
        if self.leg is not None:
            return self
        own = self.sized(situations)
        is_wall_checked = own.is_wall_checked or made.is_wall_checked
        leg = max(own.fillet_leg, made.fillet_leg, self._legs[-1] if is_wall_checked else 0.0)
        return replace(self, leg=leg, is_wall_checked=is_wall_checked)

    def _sized_for_strength(self, situations: Sequence[Situation]) -> WeldFastening:
        # A hinge in the model hides the moment that the weld will get, so the wall must be the one to yield.
        is_hinged = isinstance(self.site, EndSite) and self.site.is_hinged
        if not self.site.unknown_because and not self._is_all_groove and not is_hinged:
            force = self.site.line_force(situations).value
            needed = fillet_stress(force, 1.0) / self._on_throat[0]
            for leg in self._legs:
                if needed <= SIZED_UTILISATION * leg:
                    return replace(self, leg=leg)
        return replace(self, leg=self._legs[-1], is_wall_checked=True)

    def checks(self, situations: Sequence[Situation]) -> Iterator[Check]:
        site = self.site
        if (self.leg is None and self.scope == "uncovered" and site.is_covered) or not situations:
            return
        if site.unknown_because or (self.given is not None and self.given.has_own_check and not site.is_uneven):
            return
        if self.scope == "by force":
            yield self._throat_check(situations, self.leg or self._legs[0])
        elif self.leg is None or self.is_wall_checked:
            yield self._wall_check(situations)
        else:
            check = self._throat_check(situations, self.leg)
            yield check if check.passed or self.leg < self._full_leg else self._wall_check(situations)

    def _throat_check(self, situations: Sequence[Situation], leg: float) -> Check:
        force = self.site.line_force(situations)
        allowed, strengths = self._on_throat
        inputs = {"f": force.value, "leg": leg, **strengths}
        formula = f"f / (0.707 leg) <= {next(iter(strengths))} / (sqrt(3) n), {self.site.method}"
        return self._check(situations, force, fillet_stress(force.value, leg), allowed, formula, inputs)

    def _wall_check(self, situations: Sequence[Situation]) -> Check:
        stress = self.site.wall_stress(situations)
        allowed, allowed_formula, strengths = allowable_stress(self.site.wall_material, self._limits, welded=True)
        inputs = {"stress": stress.value, **strengths, "t": self.site.wall}
        inputs |= {"leg": self.fillet_leg, "full_leg": self._full_leg}
        formula = f"stress <= {allowed_formula}, since the weld is as strong as the wall"
        demand = stress.value
        if self.fillet_leg < self._full_leg - 1e-6 and not self._is_all_groove:
            # The wall has come thicker than the one that the fillet was chosen for.
            demand *= self._full_leg / self.fillet_leg
            formula = f"stress full_leg / leg <= {allowed_formula}, since the weld is as strong as a thinner wall"
        return self._check(situations, stress, demand, allowed, formula, inputs)

    def _check(
        self,
        situations: Sequence[Situation],
        force: WeldForce,
        demand: float,
        capacity: float,
        formula: str,
        inputs: dict[str, float],
    ) -> Check:
        situation = situations[force.situation]
        is_of_wall = "stress" in inputs
        return Check(
            name=f"weld: {self.name}",
            kind=CheckKind.WELD,
            part=self.site.part.name,
            demand=demand,
            capacity=capacity,
            unit="MPa",
            formula=formula,
            case=situation.case,
            pose=situation.pose,
            inputs=inputs | force.inputs,
            reference=WALL_REFERENCE if is_of_wall else THROAT_REFERENCE,
            symbols=SYMBOLS if is_of_wall else THROAT_SYMBOLS,
            known_as=self.identity,
        )

    @property
    def description(self) -> str:
        sizes = dict.fromkeys(f"{self._shown(run.size)} {run.form}" for run in self.details.welds)
        return ", ".join(sizes) or f"{self._shown(self.fillet_leg)} fillet"

    def _shown(self, size: float) -> str:
        if not self._is_inches:
            return f"{size:.3g} mm"
        sixteenths = round(size / SIXTEENTH)
        if abs(size / SIXTEENTH - sixteenths) > 1e-6 or sixteenths > 15:
            return f"{size / SIXTEENTH / 16:.3g} in"
        common = math.gcd(sixteenths, 16)
        return f"{sixteenths // common}/{16 // common} in"

    def stretches(self) -> Iterator[tuple[WeldPath, WeldForm, Part, list[int]]]:
        """For each run: its path, its form, what it stands on, and its pieces of that path."""
        for path in self.site.paths:
            stretches = path.stretches()
            if path.is_double:
                form, host, _ = max(stretches, key=lambda stretch: stretch[0] != "fillet")
                stretches = [(form, host, [0, 1])]
            yield from ((path, *stretch) for stretch in stretches)

    @property
    def weld_length(self) -> float:
        return self.site.welded_length

    def detailed(self) -> Details:
        runs: list[WeldRun] = []
        for number, (path, form, host, pieces) in enumerate(self.stretches()):
            beads = self.beads[number] if self.beads else ()
            traced = pieces[:1] if path.is_double else pieces
            run = WeldRun(
                parts=(self.site.part, host),
                form=form,
                size=self.fillet_leg if form == "fillet" else round(self.fused_depth(path), 6),
                length=float(path.lengths[pieces].sum()),
                path=np.concatenate([path.starts[traced], path.ends[traced[-1:]]]),
                is_all_round=path.is_closed and len(pieces) == len(path.lengths),
                is_double=path.is_double,
                bead=beads[0] if beads else None,
                further_beads=beads[1:],
            )
            if runs and (joined := _continued(runs[-1], run)):
                runs[-1] = joined
            else:
                runs.append(run)
        return Details(welds=tuple(runs), instructions=tuple(self._instructions(runs)))

    def fused_depth(self, path: WeldPath) -> float:
        """Of a groove weld: the whole wall, or else as much as the throat of the fillets that it stands in for."""
        if len(path.lengths) == 1:
            return self.site.part.stock_size.size
        if self.leg is None or self.is_wall_checked or self.leg >= self._full_leg:
            return self.site.groove_depth
        step = SIXTEENTH / 2 if self._is_inches else 0.5
        return min(self.site.groove_depth, step * math.ceil(THROAT * self.leg / step))

    def _instructions(self, runs: Sequence[WeldRun]) -> Iterator[str]:
        if not runs:
            yield f"Weld {self.name} all round where they touch, with a {self._shown(self.fillet_leg)} fillet."
        if all(metal.is_steel for metal in self.site.metals):
            strength = "70 ksi" if self._is_inches else f"{FILLER_ULTIMATE:g} MPa"
            yield f"Use a filler that suits the steel, with a tensile strength of at least {strength}."
        else:
            yield "Use a filler that suits the metal, and is at least as strong as that is beside a weld."
        if any(run.form != "fillet" for run in runs):
            yield "Fuse butt and flare bevel welds to the depth given. Bevel or gap the edges as that needs."
        if self.site.layout.design.fatigue_limits:
            yield FOR_FATIGUE

    def omissions(self) -> Iterator[Omission]:
        if (
            isinstance(self.site, EndSite)
            and not self.site.is_butt
            and self.site.other in self.site.layout.nodes.plates
        ):
            yield Omission(
                "weld_spread", "A weld round a member's end on a plate is checked as if the plate were rigid."
            )
        text = "Welds are taken as sound and continuous. Their distortion and residual stress are not checked."
        yield Omission("weld_quality", text)


def _continued(run: WeldRun, following: WeldRun) -> WeldRun | None:
    """Both as one, if the second is a short piece that carries the first on, as round a notch for a tube."""
    kinds = {(each.parts, each.form, each.size, each.is_double) for each in (run, following)}
    if len(kinds) > 1 or following.length > MAX_FACET or length(run.path[-1] - following.path[0]) > run.size:
        return None
    beads = run.beads + following.beads
    path = np.concatenate([run.path, following.path[1:]])
    total = run.length + following.length
    return replace(run, length=total, path=path, bead=next(iter(beads), None), further_beads=beads[1:])
