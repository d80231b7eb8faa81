"""The job kind `match`."""

from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from ivme.errors import InputError
from ivme.matching.goal import Goal
from ivme.matching.procedures.account import Change, changes_of, describe_doubts, describe_fits
from ivme.matching.procedures.records import MatchedRecord, MatchedSet
from ivme.matching.procedures.suite import Suite, lifted_suite, suite_rules
from ivme.tables import GridTable, table_of
from ivme.units import FloatArray
from ivme_jobs.planning import Outputs, Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import msg
from ivme_services.kinds import Headline, Kind
from ivme_services.scaling.making import tables
from ivme_services.scaling.making.suite import write_lifted
from ivme_services.scaling.making.views import VIEWS, Stage, View, caption, plan_views, view_periods
from ivme_services.scaling.match.spec import MatchSpec
from ivme_services.sections.arrays import unpacked
from ivme_services.sections.costs import matching_cost
from ivme_services.sections.matching.plan import MATCH_TASKS, plan_matched
from ivme_services.sections.records.offered import offer_records
from ivme_services.sections.records.record_set import RecordSet, record_loader
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.spectra.oscillators import HUSID_FRACTIONS
from ivme_services.sections.suite.motion_source import MOTION_TASKS, ShardBench
from ivme_services.sections.target.section import load_target

_MOST_RECORDS = 2000
_MOST_HISTORY_ROWS = 5_000_000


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
            msg(
                "records: a job matches at most {most:,}, not {count:,}; see `where`",
                most=_MOST_RECORDS,
                count=len(found.entries),
            )
        )
    samples = sum(header.npts for record in found.records for header in record.components.values())
    if spec.histories and 2 * samples > _MOST_HISTORY_ROWS:
        raise InputError(
            msg(
                "histories: the table would have over {most:,} rows; match fewer records",
                most=_MOST_HISTORY_ROWS,
            )
        )
    demands = suite_rules(spec, goal, load_target(spec.target, planner.store), len(found.entries))
    matched = plan_matched(found.entries, goal.targets, spec, planner, rejected=found.rejected)
    suite = lifted_suite(matched.entries, demands, goal, ShardBench(planner))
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
    describe_fits(spec, matched, factor, writer)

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
        parts = changes_of(each, load(each.seed), record, factor)
        changes += [{"record": record.id, "component": p.role, "file": files[p.role]} | p.row for p in parts]
        _write_histories(spec, record.id, parts, husid, writer)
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
    describe_doubts(spec, plan.found, matched, plan.suite, changes, writer)


def _write_histories(
    spec: MatchSpec, name: str, parts: list[Change], husid: GridTable, writer: ResultWriter
) -> None:
    from ivme.records.intensity import husid_times

    for part in parts:
        for stage, accel_g, lead in (("before", part.before_g, 0), ("after", part.after_g, part.lead)):
            labels, dt_s = {"record": name, "component": part.role, "stage": stage}, part.dt_s
            husid.add(list(labels.values()), [husid_times(accel_g, dt_s, HUSID_FRACTIONS) - lead * dt_s])
            if spec.histories:
                writer.append("histories", tables.labelled(labels, tables.histories(accel_g, dt_s, lead)))


def _overview(goal: Goal, spectra_g: FloatArray) -> bytes:
    from ivme_services.scaling.making.plots import spectra_plot

    period_s, target = view_periods(goal), goal.targets[0]
    panels_g = {msg("scaled seeds"): spectra_g[:, 0], msg("matched"): spectra_g[:, 1]}
    measure = "v" if target.direction == "vertical" else goal.measure
    title = msg("Spectra at {damping:g} % damping", damping=100 * target.damping)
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
