"""The list of rules. A rule reads the results, and yields checks and cautions. To add a check, add a rule here."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from loadpath.analysis.beams.bars import bar_frequencies
from loadpath.analysis.beams.caps import cap_findings
from loadpath.analysis.beams.cautions import flush_checks, joint_cautions, member_cautions
from loadpath.analysis.beams.chatter_checks import chatter_findings
from loadpath.analysis.beams.code_checks import code_checks
from loadpath.analysis.beams.condensed_checks import solid_buckling_checks, solid_frequency_checks, solid_stress_checks
from loadpath.analysis.beams.condensed_parts import unsolved_omissions
from loadpath.analysis.beams.deflection_checks import deflection_checks
from loadpath.analysis.beams.fastening_checks import fastening_checks, with_fastenings
from loadpath.analysis.beams.fatigue_checks import fatigue_checks
from loadpath.analysis.beams.hole_checks import hole_checks
from loadpath.analysis.beams.joint_resistance import inapplicable_formulas, resistance_checks
from loadpath.analysis.beams.load_factors import is_strength_check, required_buckling_factor, with_amplification
from loadpath.analysis.beams.member_checks import member_checks, strength_checks
from loadpath.analysis.beams.member_forces import member_forces_of
from loadpath.analysis.beams.plate_checks import plate_checks
from loadpath.analysis.beams.reactions import equilibrium_checks
from loadpath.analysis.beams.results import Results
from loadpath.analysis.beams.stability_checks import naming_its_plate, stability_checks
from loadpath.analysis.beams.stock_count import stock_count_checks
from loadpath.analysis.beams.tipping_checks import tipping_checks
from loadpath.analysis.beams.vibration_checks import vibration_findings
from loadpath.analysis.beams.weld_doubts import unweldable_pairs
from loadpath.analysis.beams.weld_finding import chord_ends
from loadpath.analysis.beams.welded_checks import joint_buckling_checks, joint_stress_checks
from loadpath.core.charts import Chart
from loadpath.core.check import Check, CheckKind, CheckOutcome, Figure, NotApplicable, envelope, not_applicable
from loadpath.core.errors import InputError
from loadpath.core.omissions import Omission
from loadpath.design.fastenings import Fastening
from loadpath.design.rules import CheckRule

# What a rule yields. A string is a caution, which becomes one of the result's warnings.
Finding = Check | NotApplicable | Omission | Chart | Figure | str
BUCKLED = "the frame buckles under"  # how that caution starts, by which a sweep knows it
_SECOND_ORDER_KINDS = (CheckKind.STRESS, CheckKind.LOCAL_BUCKLING)


class Needs(Enum):
    """What a rule has to see."""

    GEOMETRY = auto()  # no pose and no load, so the scan of the travel skips it
    EACH_SITUATION = auto()  # one at a time will do, so it gets them in batches and the worst check is kept
    ALL_SITUATIONS = auto()  # all together, as a stress range or a life does


class Rule(NamedTuple):
    """With `is_factored`, its checks of strength are repeated under the factored loads, and the worse is kept."""

    apply: Callable[[Results], Iterable[Finding]]
    needs: Needs
    is_factored: bool = True


@dataclass
class Findings:
    """What the rules have yielded: the worst of each check, the limits that did not apply, and all the rest."""

    fastenings: Sequence[Fastening] = ()
    checks: list[Check] = field(default_factory=list)
    not_applicable: list[NotApplicable] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)

    def add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if isinstance(finding, str):
                self.cautions.append(finding)
            elif isinstance(finding, NotApplicable):
                self.not_applicable.append(finding)
            elif isinstance(finding, Omission):
                self.omissions.append(finding)
            elif isinstance(finding, Chart):
                self.charts.append(finding)
            elif isinstance(finding, Figure):
                self.figures.append(finding)
            else:
                self.checks.append(finding)


def findings_of(results: Results, rules: Sequence[Rule]) -> Findings:
    """Size the fastenings, and apply the rules in their order."""
    results = with_fastenings(results)
    findings = Findings(results.fastenings)
    for needs, group in itertools.groupby(rules, key=lambda rule: rule.needs):
        neighbours = list(group)
        # Neighbouring rules share each batch, so that its forces are worked out once.
        batches = results.batches() if needs is Needs.EACH_SITUATION else [results]
        for batch in batches:
            for rule in neighbours:
                findings.add(_with_factored_loads(rule, batch) if rule.is_factored else rule.apply(batch))
            findings.checks = envelope(findings.checks)
    findings.not_applicable = not_applicable([*findings.checks, *findings.not_applicable])
    return findings


def rules_with(script_rules: Sequence[CheckRule]) -> list[Rule]:
    """The built-in rules, and then those that a script has added, as every machine element does."""
    return [*RULES, *map(_from_script, script_rules)]


def script_checks(yielded: Any) -> list[Check]:
    """The checks that a script's rule gave."""
    return [outcome for outcome in _script_outcomes(yielded) if isinstance(outcome, Check)]


def _script_outcomes(yielded: Any) -> list[CheckOutcome]:
    """What a script's rule gave, as a list. It may give one check by itself."""
    is_single = yielded is None or isinstance(yielded, CheckOutcome)
    outcomes: list[Any] = [yielded] if is_single else list(yielded)
    if not all(isinstance(outcome, CheckOutcome) for outcome in outcomes):
        raise InputError("a rule must yield loadpath.Check objects.")
    return outcomes


def _rigid_joints(results: Results) -> Iterable[Finding]:
    return joint_cautions(results.design, results.joints, results.connections)


def _flush_joints(results: Results) -> Iterable[Finding]:
    return flush_checks(results.design, results.connections)


def _stability(results: Results) -> Iterator[Finding]:
    required = required_buckling_factor(results.design)
    checks: list[Check] = []
    for model, solution, has_vibration in results.solved:
        checks += stability_checks(model, solution, has_vibration, required)
        for case, response in solution.responses.items():
            if not response.stable:
                yield f'{BUCKLED} load case "{case}", so no other check covers that case there.'
    yield from (naming_its_plate(check, results.solved) for check in envelope(checks))


def _members(results: Results) -> Iterator[Finding]:
    design = results.design
    yield from member_cautions(design, results.member_forces)
    outcomes = list(member_checks(design, results.member_forces))
    yield from not_applicable(outcomes)
    checks = envelope(outcomes)
    affected = [check for check in checks if check.kind in _SECOND_ORDER_KINDS]
    amplified = results.amplifier.amplified(results.situations, affected)
    if amplified is not None:
        amplified_forces = member_forces_of(results.part_properties, amplified)
        checks = _amplified(checks, strength_checks(design, amplified_forces))
    yield from checks


def _plates(results: Results) -> Iterable[Finding]:
    return plate_checks(results.design, results.situations)


def _solid_stresses(results: Results) -> Iterable[Finding]:
    return solid_stress_checks(results.situations)


def _solid_modes(results: Results) -> Iterator[Finding]:
    yield from solid_buckling_checks(results.situations, results.fidelity.solid_buckling_cutoff)
    yield from solid_frequency_checks(results.situations)


def _unsolved_members(results: Results) -> Iterable[Finding]:
    return [omission.text for omission in unsolved_omissions(results.layout.springs.condensed) if omission.blocks]


def _deflections(results: Results) -> Iterable[Finding]:
    return deflection_checks(results.design, results.situations)


def _bar_frequencies(results: Results) -> Iterable[Finding]:
    return bar_frequencies(results.design, results.situations)


def _joint_resistances(results: Results) -> Iterable[Finding]:
    return resistance_checks(results.layout.formula_joints, results.design.limits, results.situations)


def _joints_without_formulas(results: Results) -> Iterable[Finding]:
    return inapplicable_formulas(results.layout.formula_joints)


def _welds(results: Results) -> Iterator[Finding]:
    if results.fidelity.explains:
        yield from chord_ends(results.layout)
        yield from (omission.text for omission in unweldable_pairs(results.fastenings))


def _equilibrium(results: Results) -> Iterable[Finding]:
    return envelope(check for held in results.solved for check in equilibrium_checks(held.model))


def _stock_count(results: Results) -> Iterable[Finding]:
    return stock_count_checks(results.design)


def _tipping(results: Results) -> Iterable[Finding]:
    return tipping_checks(results.layout, results.poses)


RULES = (
    Rule(_rigid_joints, Needs.GEOMETRY),
    Rule(_stability, Needs.ALL_SITUATIONS, is_factored=False),  # Its required factor covers the one on strength.
    Rule(_members, Needs.EACH_SITUATION, is_factored=False),  # It repeats just those checks that need it.
    Rule(code_checks, Needs.EACH_SITUATION, is_factored=False),  # Its cases are already factored.
    Rule(_plates, Needs.EACH_SITUATION),
    Rule(_solid_stresses, Needs.EACH_SITUATION),
    Rule(_solid_modes, Needs.EACH_SITUATION, is_factored=False),
    Rule(_deflections, Needs.EACH_SITUATION),
    Rule(_bar_frequencies, Needs.EACH_SITUATION),
    Rule(_joint_resistances, Needs.EACH_SITUATION),
    Rule(fastening_checks, Needs.EACH_SITUATION),
    Rule(hole_checks, Needs.EACH_SITUATION),
    Rule(joint_stress_checks, Needs.EACH_SITUATION),
    Rule(joint_buckling_checks, Needs.EACH_SITUATION, is_factored=False),  # It has a factor of its own.
    Rule(fatigue_checks, Needs.ALL_SITUATIONS, is_factored=False),
    Rule(vibration_findings, Needs.ALL_SITUATIONS, is_factored=False),
    Rule(chatter_findings, Needs.ALL_SITUATIONS, is_factored=False),
    Rule(_equilibrium, Needs.ALL_SITUATIONS, is_factored=False),
    Rule(_tipping, Needs.ALL_SITUATIONS, is_factored=False),  # It reads no solution.
    Rule(_unsolved_members, Needs.GEOMETRY),
    Rule(_welds, Needs.GEOMETRY),
    Rule(_flush_joints, Needs.GEOMETRY),
    Rule(_stock_count, Needs.GEOMETRY),
    Rule(cap_findings, Needs.GEOMETRY, is_factored=False),
    Rule(_joints_without_formulas, Needs.GEOMETRY),
)
# Those that are applied again on a finer mesh of the plates, to measure its error.
MESH_RULES = tuple(rule for rule in RULES if rule.apply in (_stability, _plates, _deflections, vibration_findings))


def _from_script(script_rule: CheckRule) -> Rule:
    def apply(results: Results) -> list[CheckOutcome]:
        return _script_outcomes(script_rule(results.situations)) if results.situations else []

    return Rule(apply, Needs.ALL_SITUATIONS)


def _with_factored_loads(rule: Rule, results: Results) -> list[Finding]:
    """To second order, n times the load gives more than n times the stress. A safety factor must hold on the load."""
    findings = list(rule.apply(results))
    checks = envelope(finding for finding in findings if isinstance(finding, Check))
    amplified = results.amplifier.amplified(results.situations, filter(is_strength_check, checks))
    if amplified is None:
        return findings
    repeated = rule.apply(replace(results, situations=amplified))
    checks = _amplified(checks, [finding for finding in repeated if isinstance(finding, Check)])
    return [*checks, *(finding for finding in findings if not isinstance(finding, Check))]


def _amplified(in_service: Sequence[Check], under_factored_loads: Iterable[CheckOutcome]) -> list[Check]:
    """Each strength check with the second-order effects of the factored loads, where those make it worse."""
    by_name = {check.name: check for check in envelope(under_factored_loads)}
    checks = []
    for check in in_service:
        is_affected = check.kind in _SECOND_ORDER_KINDS or is_strength_check(check)
        if is_affected and check.name in by_name:
            checks.append(with_amplification(check, by_name[check.name]))
        else:
            checks.append(check)
    return checks
