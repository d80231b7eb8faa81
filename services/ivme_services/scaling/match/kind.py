"""The job kind `match`."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from ivme.errors import InputError
from ivme.matching.goal import Goal
from ivme.records.model import Component, Header, Record
from ivme.records.origins import total_factor
from ivme.suites.rules.clauses import some
from ivme.units import FloatArray
from ivme_jobs.planning import Outputs, Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Headline, Kind
from ivme_services.output.tables import GridTable, table_of
from ivme_services.scaling.making import tables
from ivme_services.scaling.making.suite import Suite, plan_suite, suite_rules, write_lifted
from ivme_services.scaling.making.views import VIEWS, Stage, View, caption, plan_views, view_periods
from ivme_services.scaling.match.spec import MatchSpec
from ivme_services.sections.arrays import unpacked
from ivme_services.sections.costs import matching_cost
from ivme_services.sections.matching.plan import MATCH_TASKS, MatchedRecord, MatchedSet, plan_matched
from ivme_services.sections.records.offered import offer_records
from ivme_services.sections.records.record_report import RecordReport
from ivme_services.sections.records.record_set import RecordSet, record_loader
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.spectra.oscillators import HUSID_FRACTIONS
from ivme_services.sections.suite.motion_source import MOTION_TASKS, roles_of
from ivme_services.sections.suite.result import total_factors
from ivme_services.sections.suite.scaling_spec import USUAL_LIMITS
from ivme_services.sections.target.section import describe_target, load_target

_MOST_RECORDS = 2000
_MOST_HISTORY_ROWS = 5_000_000
_STAGES = ("before", "after")
_LARGE_CHANGE = {"arias_m_s": 2.0, "d5_95_s": 1.5, "pgd_cm": 3.0}
_CHANGED = {"arias_m_s": "Arias intensity", "d5_95_s": "significant duration", "pgd_cm": "peak displacement"}


@dataclass(frozen=True)
class _Plan:
    found: RecordSet
    matched: MatchedSet
    suite: Suite | None
    views: Outputs

    @property
    def factor(self) -> float:
        return self.suite.factor if self.suite else 1.0


def _plan(spec: MatchSpec, planner: Planner) -> _Plan:
    goal = spec.goal(*spec.targets(planner.store))
    found = plan_records(spec.records, planner)
    if len(found.entries) > _MOST_RECORDS:
        raise InputError(
            f"records: a job matches at most {_MOST_RECORDS:,}, not {len(found.entries):,}; see `where`"
        )
    samples = sum(header.npts for record in found.records for header in record.components.values())
    if spec.histories and 2 * samples > _MOST_HISTORY_ROWS:
        raise InputError(
            f"histories: the table would have over {_MOST_HISTORY_ROWS:,} rows; match fewer records"
        )
    demands = suite_rules(spec, goal, load_target(spec.target, planner.store), len(found.entries))
    matched = plan_matched(found.entries, goal.targets, spec, planner, rejected=found.rejected)
    suite = plan_suite(matched.entries, demands, goal, planner)
    views = [_view(each, suite.factor if suite else 1.0) for each in matched.records]
    return _Plan(found, matched, suite, plan_views(views, goal, planner, plots=spec.plots))


def _view(each: MatchedRecord, factor: float) -> View:
    """The seed is raised with the suite, so that what differs is the work of matching alone."""
    record, places = each.entry.record, each.entry.samples
    before = Stage(
        {r: each.seed.samples[r] for r in places}, {r: factor * each.scale_factors[r] for r in places}
    )
    after = Stage(places, dict.fromkeys(places, factor), each.lead)
    captions = {measure: caption(measure, fit) for measure, fit in each.fits.items()}
    return View(record.id, next(iter(record.components.values())).dt_s, [before, after], captions)


def _combine(spec: MatchSpec, plan: _Plan, writer: ResultWriter) -> None:
    matched, goal, factor = plan.matched, plan.matched.goal, plan.factor
    writer.summary |= {"method": spec.method, "target": describe_target(goal.targets[0])}
    writer.summary |= tables.fit_summary((each.fits.values() for each in matched.records), goal)
    fits = [
        tables.fit_row(each.entry.record.id, measure, fit, factor)
        | {"scale_factor": factor * each.scale_factors.get(measure, next(iter(each.scale_factors.values())))}
        | total_factors(_fitted(each, measure), factor)
        | {"steps": each.steps[measure]}
        for each in matched.records
        for measure, fit in each.fits.items()
    ]
    writer.append("fit", table_of(fits, {}))

    load, changes, spectra_g = record_loader(writer.store), [], []
    axes = {"damping": goal.damping, "period_s": view_periods(goal)}
    spectra = GridTable(writer, "spectra", ["record", "measure"], axes, ["target_g", "before_g", "after_g"])
    husid = GridTable(
        writer, "husid", ["record", "component", "stage"], {"fraction": HUSID_FRACTIONS}, ["time_s"]
    )
    target_g = goal.sa_g(axes["period_s"])
    for each, view in zip(matched.records, plan.views, strict=True):
        record = load(each.entry)
        files = tables.write_motion(spec, record, factor, writer)
        changes += _changes(spec, each, load(each.seed), record, factor, files, husid, writer)
        psa_g = unpacked(view["psa_g"], len(each.fits), 2, *target_g.shape)
        for measure, stages_g in zip(each.fits, psa_g, strict=True):
            spectra.add([record.id, measure], [target_g, *stages_g])
            spectra_g.append(stages_g[:, 0])
        if spec.plots:
            stem = PurePosixPath(next(iter(files.values()))).stem.rpartition("_")[0]
            writer.add_file(f"plots/records/{stem}.png", view["png"])
    spectra.flush()
    husid.flush()
    writer.append("changes", table_of(changes, {}))
    if spec.plots:
        writer.add_file("plots/matched.png", _overview(goal, np.array(spectra_g)))

    if plan.suite:
        write_lifted(spec, plan.suite, writer)
    else:
        offer_records(writer, matched.entries)
    for warning in (*matched.warnings, *_doubts(spec, plan)):
        writer.warn(warning)
    _warn_of_changes(changes, writer)
    report = RecordReport(replace(plan.found, rejected=matched.rejected), goal.range_s[1])
    for each in matched.records:
        report.accept(each.seed.record, converged=each.converged)
    report.write(writer)


def _fitted(each: MatchedRecord, measure: str) -> dict[str, Header]:
    return {role: h for role, h in each.entry.record.components.items() if role in roles_of(measure)}


def _changes(
    spec: MatchSpec,
    each: MatchedRecord,
    seed: Record[Component],
    record: Record[Component],
    factor: float,
    files: dict[str, str],
    husid: GridTable,
    writer: ResultWriter,
) -> list[dict[str, object]]:
    """Return a record's rows of `changes`, and write those of `husid` and `histories`."""
    from ivme.matching.pulses import pulse_lost
    from ivme.records.intensity import husid_times

    rows = []
    for role, part in record.components.items():
        dt_s, scale = part.header.dt_s, factor * each.scale_factors[role]
        stages = (scale * seed.components[role].accel_g, 0), (factor * part.accel_g, each.lead)
        for stage, (accel_g, lead) in zip(_STAGES, stages, strict=True):
            labels = {"record": record.id, "component": role, "stage": stage}
            husid.add(list(labels.values()), [husid_times(accel_g, dt_s, HUSID_FRACTIONS) - lead * dt_s])
            if spec.histories:
                writer.append("histories", tables.labelled(labels, tables.histories(accel_g, dt_s, lead)))
        before, after = (tables.measured(accel_g, dt_s) for accel_g, _ in stages)
        row: dict[str, object] = {"record": record.id, "component": role, "file": files[role]}
        row |= {"scale_factor": scale, "total_factor": factor * total_factor(part.header)}
        row |= {"lead_s": round(each.lead * dt_s, 9)}
        for name in before:
            row |= {f"before_{name}": before[name], f"after_{name}": after[name]}
        rows.append(
            row | {"pulse_lost": role != "v" and pulse_lost(stages[0][0], stages[1][0], dt_s, each.lead)}
        )
    return rows


def _warn_of_changes(changes: list[dict[str, object]], writer: ResultWriter) -> None:
    if lost := [f"{row['record']} {row['component']}" for row in changes if row["pulse_lost"]]:
        writer.warn(
            f"matching took away much of the velocity pulse of {some(lost)}; compare `before_pgv_cm_s` with "
            "`after_pgv_cm_s`, and for a site near a fault scale such records in place of matching them"
        )
    for name, limit in _LARGE_CHANGE.items():
        pairs = np.array([[row[f"{stage}_{name}"] for stage in _STAGES] for row in changes], np.float64)
        far = pairs.max(axis=1) > limit * pairs.min(axis=1)
        if names := [
            f"{row['record']} {row['component']}" for row, flag in zip(changes, far, strict=True) if flag
        ]:
            writer.warn(
                f"matching changed the {_CHANGED[name]} by a factor of over {limit:g} for {some(names)}; "
                "a seed nearer the target's shape would keep more of its character"
            )


def _doubts(spec: MatchSpec, plan: _Plan) -> list[str]:
    records, target, (low, high) = plan.matched.records, plan.matched.goal.targets[0], USUAL_LIMITS
    notes = dict.fromkeys(note for each in plan.matched.goal.targets for note in each.notes)
    doubts = [note for note in notes if not (plan.suite and note in plan.suite.rules.target.notes)]
    doubts += tables.direction_doubts(plan.matched.goal)
    totals = {
        e.entry.record.id: [plan.factor * total_factor(h) for h in e.entry.record.components.values()]
        for e in records
    }
    if far := [name for name, each in totals.items() if min(each) < low or max(each) > high]:
        doubts.append(f"the seed's total factor is outside {low:g} to {high:g} for {some(far)}")
    shortest_s = plan.matched.goal.range_s[0]
    doubts += tables.coarse_doubts([each.entry.record for each in records], shortest_s)
    if target.direction != "vertical" and (upright := sum("v" in each.seed.samples for each in records)):
        fate = (
            "scaled but not matched" if spec.vertical == "scale" else "left out; `vertical: scale` keeps them"
        )
        doubts.append(f"the verticals of {upright} records are {fate}")
    return doubts


def _overview(goal: Goal, spectra_g: FloatArray) -> bytes:
    from ivme_services.scaling.making.plots import spectra_plot

    period_s, target = view_periods(goal), goal.targets[0]
    panels_g = {", scaled seeds": spectra_g[:, 0], ", matched": spectra_g[:, 1]}
    measure = "v" if target.direction == "vertical" else goal.measure
    title = f"Spectra at {100 * target.damping:g} % damping"
    return spectra_plot(title, measure, period_s, panels_g, target.sa_g(period_s))


MATCH = Kind(
    MatchSpec,
    "scaling",
    version=3,
    plan=_plan,
    tasks=(*MOTION_TASKS, *MATCH_TASKS, VIEWS),
    combine=_combine,
    headline=Headline("fit", means=("mean_misfit_pct", "worst_misfit_pct")),
    cost=lambda job, counts: [matching_cost(job, counts.records, counts.length)],
)
