"""The records as they are run, against the code's rules for each design's own target and range of periods."""

from dataclasses import dataclass, field

import numpy as np

from ivme.errors import InputError
from ivme.isolation.checks import Check
from ivme.spectra import grids
from ivme.suites import rules
from ivme.suites.motions import Motions
from ivme.suites.rules import Audit, Rules
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_messages import Message, msg, reason, verbatim
from ivme_services.isolation.building.shakings import Suite
from ivme_services.isolation.building.statics import Static
from ivme_services.sections.records.record_set import RecordSet
from ivme_services.sections.suite.motion_source import MotionSource

CLAUSES = {"tbdy2018": verbatim("TBDY 2018, 14.14.4.2"), "asce7_16": verbatim("ASCE 7-16, 17.3.3")}

_MOST_RECORDS = 200
_HIDDEN_DIP = 4e-3
"""Twice the deepest dip that has been found between the periods at which a sweep's designs are checked."""
_TOO_NEAR = msg("a sweep's spectra cannot settle so small a margin: run this design alone")


@dataclass(frozen=True)
class Audited:
    checks: dict[str, list[Check]] = field(default_factory=dict)
    """By design."""
    recordings: int = 0
    """How many different ones the suite has; 0 if that is not known."""
    warnings: list[Message] = field(default_factory=list)


def not_audited(clause: Message, why: Message) -> list[Check]:
    what = msg("the records are selected and scaled for the building's own target and range of periods")
    return [Check("suite", clause, what, "unchecked", note=why)]


def audit_suite(
    suite: Suite, refused: dict[str, Message], static: Static, greatest: Static, planner: Planner
) -> Audited:
    """`static` has the target, and `greatest` the effective periods. Only a plan may call this."""
    shakings = [each for each in suite.shakings if each.name not in refused]
    if (clause := CLAUSES.get(static.choices.method)) is None or not shakings:
        return Audited()

    def none(why: Message) -> Audited:
        return Audited({name: not_audited(clause, why) for name in greatest.solutions})

    if not suite.pairs:
        return none(msg("the code asks for pairs of components"))
    if len(shakings) > _MOST_RECORDS:
        return none(
            msg(
                "a suite has at most {most_records} records: list them in `suite`", most_records=_MOST_RECORDS
            )
        )
    checks, own, periods_s = {}, {}, []
    for name, solution in greatest.solutions.items():
        needed_s, end_s = solution.scaling_range_s(static.choices.method)[1], static.target.period_range_s[1]
        if needed_s > end_s:
            why = msg(
                "the target ends at {end_s:g} s, and the range needs {needed_s:.4g} s",
                end_s=end_s,
                needed_s=needed_s,
            )
            checks[name] = not_audited(clause, why)
            continue
        try:
            own[name] = _rules(static, solution.periods_s())
            periods_s += solution.periods_s()
        except InputError as error:
            checks[name] = not_audited(clause, reason(error))
    if not own:
        return Audited(checks)

    widest = _rules(static, periods_s)
    source = MotionSource(RecordSet([each.entry for each in shakings]), planner, widest.measure, 0.05)
    try:
        motions = source.motions(grids.search_periods(widest.range_s), grids.library_bands(widest.range_s))
    except InputError as error:
        return none(reason(error))
    for name, why in source.refused.items():
        return none(msg("{name} cannot be checked: {reason}", name=name, reason=why))
    factors, computed = np.array([each.factor for each in shakings]), list[Motions]()

    def spectra_at(period_s: FloatArray) -> Motions:
        computed.append(source.at(motions.members, period_s))
        return computed[-1]

    whole = widest.audit(motions, factors, spectra_at)
    # A sweep's designs share the spectra of the widest range, so that their number costs nothing.
    known = computed[0]
    for more in computed[1:]:
        known = known.merged(more)
    for name, each in own.items():
        if each.range_s == widest.range_s:
            checks[name] = [Check.of("suite", finding) for finding in whole.findings]
        else:
            checks[name] = _within(each.audit(motions, factors, known.at), whole)
    recordings = len({member.recording for member in motions.members})
    return Audited(checks, recordings, list(widest.notes))


def _rules(static: Static, periods_s: list[float]) -> Rules:
    span_s = min(periods_s), max(periods_s)
    if static.choices.method == "tbdy2018":
        return rules.tbdy2018(static.target, span_s, 3, isolated=True)
    return rules.asce7_16(static.target, span_s, isolated=True)


def _within(audit: Audit, whole: Audit) -> list[Check]:
    """Interpolated spectra settle a narrow pass only where the exact ones pass over the widest range."""
    met = {(each.clause, each.check) for each in whole.findings if each.verdict == "pass"}
    checks = []
    for each in audit.findings:
        narrow = each.period_s and each.reached and each.reached < (each.required or 0) * (1 + _HIDDEN_DIP)
        doubtful = bool(narrow) and (each.clause, each.check) not in met
        checks.append(Check.of("suite", each).withheld([_TOO_NEAR] * doubtful))
    return checks
