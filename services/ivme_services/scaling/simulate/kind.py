"""The job kind `simulate`."""

import json
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.findings import EMPTY
from ivme.matching.crust import GENERIC_ROCK_MPS
from ivme.matching.goal import Fit, Goal
from ivme.matching.procedures import account
from ivme.matching.procedures.motion import goal_as_json
from ivme.matching.procedures.records import unconverged
from ivme.matching.procedures.suite import Suite, lifted_suite, suite_rules
from ivme.records.model import Header, Record
from ivme.records.origins import NOT_RECORDED
from ivme.records.report import RecordReport
from ivme.tables import GridTable, table_of
from ivme.targets import Target
from ivme.units import G_CM_S2, FloatArray
from ivme_jobs.objects import Json
from ivme_jobs.planning import Item, Outputs, Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import msg, term, verbatim
from ivme_services.kinds import Headline, Kind
from ivme_services.scaling.making import tables
from ivme_services.scaling.making.suite import write_lifted
from ivme_services.scaling.making.views import VIEWS, Stage, View, caption, plan_views, view_periods
from ivme_services.scaling.simulate.cost import cost, records_made
from ivme_services.scaling.simulate.spec import EnvelopeSection, SimulateSpec
from ivme_services.scaling.simulate.task import SIMULATION, point_source
from ivme_services.sections.arrays import unpacked
from ivme_services.sections.records.offered import offer_records
from ivme_services.sections.records.record_set import Entry, RecordSet, record_loader
from ivme_services.sections.suite.motion_source import MOTION_TASKS, ShardBench
from ivme_services.sections.target.section import describe_target, load_target

if TYPE_CHECKING:
    from ivme.matching.stochastic import PointSource

_MOST_SAMPLES, _SAMPLES_IN_SHARD = 3e7, 5e5
_MOST_DRAWN = 24
_NO_TARGET = Target(code="none", label=verbatim("none"), citation="", formula=np.ones_like)


@dataclass(frozen=True)
class _Plan:
    goal: Goal
    """For simulated motions, only the periods at which to show them."""
    source: "PointSource | None"
    entries: list[Entry]
    fits: dict[str, dict[str, Fit]]
    suite: Suite | None
    views: list[Outputs]


def _plan(spec: SimulateSpec, planner: Planner) -> _Plan:
    goal, source, params, samples = _method(spec, planner)
    if spec.count * spec.components * samples > _MOST_SAMPLES:
        raise InputError(
            msg(
                "count: the motions would have over {most:,.0f} samples; lower it, or raise dt",
                most=_MOST_SAMPLES,
            )
        )
    demands = suite_rules(spec, goal, goal.targets[0], spec.count)
    share = max(spec.components * samples / _SAMPLES_IN_SHARD, 1 / 64) if source else 1.0
    items = [Item(str(number), {"number": number}, share) for number in range(1, spec.count + 1)]
    params |= {"seed": spec.seed, "name": spec.stem, "dt_s": spec.dt, "components": spec.components}
    outputs = planner.batched(SIMULATION, params, items)
    planner.wait()

    entries, fits = [], {}
    for number, (place, row) in enumerate(zip(outputs.places, outputs.rows(["about"]), strict=True), 1):
        about = json.loads(row["about"])
        record = _record(spec, goal, number, about["headers"])
        measures = list(record.components) if goal.measure == "component" else [goal.measure]
        fits[record.id] = {name: Fit(**fit) for name, fit in zip(measures, about["fits"], strict=False)}
        record = replace(record, warnings=tuple(unconverged({record.id: fits[record.id]}, goal)))
        entries.append(Entry(record, {role: (*place, role) for role in record.components}))
    suite = lifted_suite(entries, demands, goal, ShardBench(planner))
    views = [
        _view(entry, fits[entry.record.id], spec.dt, suite.factor if suite else 1.0) for entry in entries
    ]
    drawn = plan_views(views[:_MOST_DRAWN], goal, planner, plots=spec.plots, target=not source)
    rest = plan_views(views[_MOST_DRAWN:], goal, planner, plots=False, target=not source)
    return _Plan(goal, source, entries, fits, suite, [drawn, rest])


def _method(spec: SimulateSpec, planner: Planner) -> tuple[Goal, "PointSource | None", Json, int]:
    """Return the goal, the source if any, the shards' parameters, and about how long a component is."""
    from ivme.matching.artificial import Envelope, check_artificial

    if spec.scenario:
        scenario = spec.scenario.model_dump(mode="json", exclude_none=True)
        source = point_source(scenario)
        shown = Goal((_NO_TARGET,), (max(2 * spec.dt, 0.01), 10.0))
        return shown, source, {"scenario": scenario}, source.samples(spec.dt)
    assert spec.target
    assert spec.period_range
    target, (low, high) = load_target(spec.target, planner.store), spec.period_range
    if target.direction == "vertical":
        raise InputError(
            msg("target: artificial motions are horizontal; `match` can fit a record's vertical")
        )
    goal = Goal((target,), (low, high), spec.measure, spec.tolerance, spec.mean_tolerance)
    envelope = Envelope(**(spec.envelope or EnvelopeSection()).model_dump())
    check_artificial(goal, envelope, spec.dt)
    samples = round((envelope.duration_s + 4 * high) / spec.dt)
    return goal, None, {"goal": goal_as_json(goal), "envelope": vars(envelope)}, samples


def _record(spec: SimulateSpec, goal: Goal, number: int, headers: Json) -> Record[Header]:
    """Each is an earthquake of its own to the codes' rules, being drawn independently of the others."""
    name = f"{spec.stem}-{spec.seed}-{number:04}"
    facts: dict[str, str | float] = {NOT_RECORDED: spec.origin, "event": name, "station": spec.origin}
    if scenario := spec.scenario:
        facts |= {"mw": scenario.mw, "rrup_km": scenario.distance_km}
        if vs30_m_s := scenario.vs30_m_s or (None if scenario.amplification else GENERIC_ROCK_MPS):
            facts["vs30_mps"] = vs30_m_s
        step = msg("simulated from a stochastic point source")
    else:
        facts["lowest_usable_freq_hz"] = 1 / goal.range_s[1]
        step = msg(
            "made for {label} from {low:g} to {high:g} s",
            label=goal.targets[0].label,
            low=goal.range_s[0],
            high=goal.range_s[1],
        )
    parts = {
        role: Header(
            file=f"{name}_{role.upper()}.AT2",
            name=f"{azimuth_deg:03}",
            dt_s=spec.dt,
            azimuth_deg=float(azimuth_deg),
            corrected=True,
            flags=(),
            history=(step,),
            metadata={NOT_RECORDED: spec.origin},
            **samples,
        )
        for azimuth_deg, (role, samples) in zip((0, 90), headers.items(), strict=False)
    }
    return Record(id=name, h1=parts["h1"], h2=parts.get("h2"), metadata=facts)


def _view(entry: Entry, fits: dict[str, Fit], dt_s: float, factor: float) -> View:
    captions = {measure: caption(measure, fit) for measure, fit in fits.items()}
    stage = Stage(entry.samples, dict.fromkeys(entry.samples, factor))
    captions = captions or {role: verbatim(role) for role in entry.samples}
    return View(entry.record.id, dt_s, [stage], captions, recorded=False)


def _combine(spec: SimulateSpec, plan: _Plan, writer: ResultWriter) -> None:
    goal, factor = plan.goal, plan.suite.factor if plan.suite else 1.0
    writer.summary |= {NOT_RECORDED: spec.origin, "seed": spec.seed}
    origin = term(spec.origin)
    writer.warn(
        msg("these motions are {origin}, not recorded; a design code may limit their use", origin=origin)
    )
    period_s, load = view_periods(goal), record_loader(writer.store)
    spectra = GridTable(writer, "spectra", ["record", "measure"], {"period_s": period_s}, ["psa_g"])
    rows, spectra_g, powers = [], [], np.zeros(1)
    for entry, view in zip(plan.entries, (row for part in plan.views for row in part), strict=True):
        record = load(entry)
        files = tables.write_motion(spec, record, factor, writer)
        for role, part in record.components.items():
            named = {"record": record.id, "component": role, "file": files[role]}
            rows.append({**named, **account.measured(factor * part.accel_g, spec.dt)})
            if plan.source:
                powers = powers + np.abs(np.fft.rfft(part.accel_g) * spec.dt * G_CM_S2) ** 2
        psa_g = unpacked(view["psa_g"], -1, period_s.size)
        for measure, each_g in zip(plan.fits[record.id] or record.components, psa_g, strict=True):
            spectra.add([record.id, measure], [each_g])
            spectra_g.append(each_g)
        if view["png"]:
            writer.add_file(f"plots/records/{record.id}.png", view["png"])
    spectra.flush()
    writer.append("motions", table_of(rows, {}))
    if plan.source:
        _write_model(spec, plan.source, np.sqrt(powers / len(rows)), writer)
    else:
        _write_fits(plan, factor, writer)
    if spec.plots:
        from ivme_services.scaling.making.plots import spectra_plot

        damping = 100 * goal.damping[0]
        title = msg("Artificial motions at {damping:g} % damping", damping=damping)
        if plan.source:
            title = msg("Simulated motions at {damping:g} % damping", damping=damping)
        target_g = None if plan.source else goal.sa_g(period_s)[0]
        picture = spectra_plot(title, goal.measure, period_s, {EMPTY: np.array(spectra_g)}, target_g)
        writer.add_file("plots/spectra.png", picture)

    if plan.suite:
        write_lifted(spec, plan.suite, writer)
    else:
        offer_records(writer, plan.entries)
    report = RecordReport(RecordSet(plan.entries))
    for entry in plan.entries:
        report.accept(replace(entry.record, warnings=()))
    report.write(writer)


def _write_fits(plan: _Plan, factor: float, writer: ResultWriter) -> None:
    target = plan.goal.targets[0]
    writer.summary["target"] = describe_target(target)
    writer.summary |= account.fit_summary((each.values() for each in plan.fits.values()), plan.goal)
    rows = [account.fit_row(name, *fit, factor) for name, each in plan.fits.items() for fit in each.items()]
    writer.append("fit", table_of(rows, {}))
    notes = () if plan.suite else target.notes
    coarse = account.coarse_doubts([entry.record for entry in plan.entries], plan.goal.range_s[0])
    for warning in (
        *unconverged(plan.fits, plan.goal),
        *account.direction_doubts(plan.goal),
        *coarse,
        *notes,
    ):
        writer.warn(warning)


def _write_model(
    spec: SimulateSpec, source: "PointSource", mean_cm_s: FloatArray, writer: ResultWriter
) -> None:
    frequency_hz = np.arange(1.0, mean_cm_s.size) / (source.samples(spec.dt) * spec.dt)
    curves = {"frequency_hz": frequency_hz, "model_cm_s": source.fourier_cm_s(frequency_hz)}
    writer.append("fourier", pa.table(curves | {"mean_cm_s": mean_cm_s[1:]}))
    writer.summary |= {
        name: getattr(source, name) for name in ("corner_hz", "duration_s", "effective_distance_km")
    }
    for doubt in source.doubts(spec.dt):
        writer.warn(doubt)
    if spec.plots:
        from ivme_services.scaling.making.plots import fourier_plot

        writer.add_file("plots/fourier.png", fourier_plot(**curves, mean_cm_s=mean_cm_s[1:]))


SIMULATE = Kind(
    SimulateSpec,
    "scaling",
    version=3,
    plan=_plan,
    tasks=(*MOTION_TASKS, SIMULATION, VIEWS),
    combine=_combine,
    headline=Headline("motions", means=("pga_g", "d5_95_s")),
    cost=cost,
    records_made=records_made,
)
