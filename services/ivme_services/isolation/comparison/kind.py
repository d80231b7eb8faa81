"""The job kind `isolation-comparison`: the experiment of Atasever, Aydoğdu and Erkuş."""

from dataclasses import replace

import numpy as np

from ivme.errors import InputError
from ivme.isolation.response import Case
from ivme.matching.goal import RANGE_S
from ivme.records.origins import MATCHED as WAS_MATCHED
from ivme.records.origins import marks
from ivme.suites.factors import log_mean_factor
from ivme.targets import Target, to_maximum_direction
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, msg, some, verbatim
from ivme_services.isolation.building.doubts import UNCOUPLED, doubtful_units, solution_notes
from ivme_services.isolation.building.histories import HISTORIES, Shaking, plan_analyses
from ivme_services.isolation.building.sections import StaticSection
from ivme_services.isolation.building.shakings import whole_set
from ivme_services.isolation.building.statics import Choices, solve
from ivme_services.isolation.comparison.plan import MATCHED, MEASURES, Comparison, Fitted
from ivme_services.isolation.comparison.result import write_comparison
from ivme_services.isolation.comparison.spec import ComparisonSpec
from ivme_services.kinds import Cost, Headline, Kind
from ivme_services.sections.costs import MB
from ivme_services.sections.matching.plan import MATCH_TASKS, MatchOptions, plan_matched
from ivme_services.sections.records.record_set import Entry, RecordSet
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.suite.motion_source import MOTION_TASKS, MotionSource
from ivme_services.sections.target.section import load_target

_MOST_RECORDS = 200
_FIT_PERIODS = 200
_MATCHED_S = (0.05, 8.0)


def _targets(spec: ComparisonSpec, planner: Planner) -> dict[str, Target]:
    average = load_target(spec.target, planner.store)
    if average.direction != "horizontal":
        raise InputError(
            msg(
                "target: it must be a geometric-mean spectrum, but its direction is `{direction}`; a "
                "maximum-direction spectrum goes in `max_direction_target`",
                direction=average.direction,
            )
        )
    if not spec.max_direction_target:
        return {"GO": average, "MY": to_maximum_direction(average, spec.max_direction or "huang_2008")}
    return {"GO": average, "MY": load_target(spec.max_direction_target, planner.store)}


def _plan(spec: ComparisonSpec, planner: Planner) -> Comparison:
    building, targets = spec.building.built(), _targets(spec, planner)
    (design,) = spec.isolator.designs(building.weight_kn)
    design = replace(design, bounds={spec.bound: design.bounds[spec.bound]})
    static = StaticSection(method="atasever", **spec.static.model_dump())
    solutions = {name: solve(building, design, target, static) for name, target in targets.items()}
    # Each spectrum has its own effective period. The first of its periods is that, and the rest the range.
    shares = np.append(1.0, np.linspace(spec.scaling_range[0], spec.scaling_range[1], _FIT_PERIODS))
    periods_s = {name: _rounded(shares * each.periods_s()[0]) for name, each in solutions.items()}
    for name in (name for name in targets if f"P-{name}" in spec.methods):
        targets[name].sa_g(periods_s[name])  # refuses a target that is too short, before any work is done

    suite = whole_set(plan_records(spec.records, planner), pairs_only=True)
    if len(suite.shakings) > _MOST_RECORDS:
        raise InputError(
            msg(
                "a comparison takes at most {most} pairs, not {count}",
                most=_MOST_RECORDS,
                count=len(suite.shakings),
            )
        )
    entries, refused = [shaking.entry for shaking in suite.shakings], dict[str, Message]()
    spectra_g = {name: _spectra(entries, name, periods_s, planner, refused) for name in targets}
    entries = [entry for entry in entries if entry.record.id not in refused]
    choices = Choices.of(static, targets["GO"])
    named = {verbatim(name): each for name, each in solutions.items()}
    warnings = [*targets["GO"].notes, *targets["MY"].notes, *choices.doubts()]
    warnings += solution_notes(building, named, choices) + doubtful_units(building, [design])
    warnings += [UNCOUPLED] * (spec.isolator.coupled is None)
    if scaled := [each.name for each in suite.shakings if each.total_factor != 1]:
        warnings.append(
            msg(
                "these records were scaled already, so each method's factor is a further one: {names}; the "
                "table `factors` also gives the totals from the motions as recorded",
                names=some(scaled),
            )
        )
    if matched := [e.record.id for e in entries if WAS_MATCHED in marks(e.record.metadata)]:
        warnings.append(
            msg(
                "these records were matched already, so scaling them does NOT show how recorded motions "
                "act: {names}",
                names=some(matched),
            )
        )
    if (
        solutions["MY"].systems[spec.bound].displacement_m
        <= solutions["GO"].systems[spec.bound].displacement_m
    ):
        warnings.append(
            msg("`max_direction_target` is no stronger than `target`; are the two swapped, or the same?")
        )

    fitted: dict[str, Fitted] = {}
    for method in spec.methods:
        if method == MATCHED:
            fitted[method] = _matched(spec, entries, targets, periods_s, planner, refused, warnings)
        else:
            name = method[-2:]
            fitted[method] = _scaled(method, entries, spectra_g[name], periods_s[name], targets[name])
    stepping, cases = spec.analysis.built(), [Case(design.bounds[spec.bound])]
    analyses = {
        method: plan_analyses(building, each.shakings, cases, stepping, planner)
        for method, each in fitted.items()
    }
    planner.wait()
    for each in analyses.values():
        refused |= each.refusals()
    report = suite.report(refused, round(float(max(each.max() for each in periods_s.values())), 2))
    return Comparison(
        building, spec.bound, targets, choices, solutions, fitted, analyses, refused, report, warnings
    )


def _rounded(values: FloatArray) -> FloatArray:
    """The last bits differ between machines, and would change a shard's key."""
    return np.array([float(f"{value:.10g}") for value in values.tolist()])


def _spectra(
    entries: list[Entry],
    name: str,
    periods_s: dict[str, FloatArray],
    planner: Planner,
    refused: dict[str, Message],
) -> dict[str, FloatArray]:
    """Return a measure by record. Both ask for all the periods, and so share their shards."""
    all_s = np.unique(np.concatenate(list(periods_s.values())))
    source = MotionSource(RecordSet(entries), planner, MEASURES[name], 0.05)
    motions = source.motions(all_s)
    refused |= source.refused
    psa_g = motions.psa_g[:, np.searchsorted(all_s, periods_s[name])]
    return {member.record: row for member, row in zip(motions.members, psa_g, strict=True)}


def _scaled(
    method: str, entries: list[Entry], spectra_g: dict[str, FloatArray], period_s: FloatArray, target: Target
) -> Fitted:
    """Eqs. 10 and 11. The integral is over T, not ln T, with w(T) = 1: that gives the factors of Table 5."""
    psa_g = np.array([spectra_g[entry.record.id] for entry in entries])
    if method.startswith("P"):
        weights = np.concatenate([[0.5], np.ones(period_s.size - 3), [0.5]])
        factors = log_mean_factor(psa_g[:, 1:], target.sa_g(period_s[1:]), weights)
    else:
        factors = log_mean_factor(psa_g[:, :1], target.sa_g(period_s[:1]))
    shakings = [
        Shaking(entry.record.id, entry, ("h1", "h2"), factor)
        for entry, factor in zip(entries, _rounded(factors).tolist(), strict=True)
    ]
    return Fitted(method[-2:], shakings, period_s[1:], factors[:, None] * psa_g[:, 1:])


def _matched(
    spec: ComparisonSpec,
    entries: list[Entry],
    targets: dict[str, Target],
    periods_s: dict[str, FloatArray],
    planner: Planner,
    refused: dict[str, Message],
    warnings: list[Message],
) -> Fitted:
    name = "MY" if spec.matching and spec.matching.measure == "rotd100" else "GO"
    (low_s, high_s), needed_s = targets[name].period_range_s, periods_s[name]
    longest_s = min(max(_MATCHED_S[1], round(float(needed_s.max()) + 0.05, 1)), high_s, RANGE_S[1])
    options = spec.matching or MatchOptions(period_range=[max(_MATCHED_S[0], low_s), longest_s])
    matched = plan_matched(entries, targets[name], options, planner)
    warnings += matched.warnings
    if not options.period_range[0] <= needed_s[0] <= options.period_range[1]:
        warnings.append(
            msg("the records are not matched at the effective period, {period_s:.3g} s", period_s=needed_s[0])
        )
    reasons, kept = (
        {each.file: each.reason for each in matched.rejected},
        {e.record.id for e in matched.entries},
    )
    for record in (entry.record for entry in entries if entry.record.id not in kept):
        refused[record.id] = msg(
            "it cannot be matched: {reason}", reason=reasons[record.components["h1"].file]
        )
    spectra_g = _spectra(matched.entries, name, periods_s, planner, refused)
    shakings = [Shaking(e.record.id, e, ("h1", "h2")) for e in matched.entries if e.record.id in spectra_g]
    psa_g = np.array([spectra_g[shaking.name][1:] for shaking in shakings])
    return Fitted(name, shakings, needed_s[1:], psa_g, options.period_range)


def _combine(spec: ComparisonSpec, plan: Comparison, writer: ResultWriter) -> None:
    write_comparison(plan, spec.analysis.built(), spec.plots, writer)


COMPARISON = Kind(
    ComparisonSpec,
    "isolation",
    version=2,
    plan=_plan,
    tasks=(*MOTION_TASKS, *MATCH_TASKS, HISTORIES),
    combine=_combine,
    headline=Headline("comparison"),
    cost=lambda job, counts: [Cost(counts.records * 1.5 * max(1, counts.length), counts.records * MB)],
)
