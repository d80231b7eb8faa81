"""The job kind `damping`: how the damping factor B varies with period, damping and direction."""

import numpy as np

from ivme.errors import InputError
from ivme.spectra.damping.observed import GroupFactors, PairFactors, error_pct, pair_factors
from ivme.tables import GridTable
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, msg, reason
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import oscillator_cost
from ivme_services.sections.records.section import SOURCE_TASKS, plan_records
from ivme_services.sections.spectra.oscillators import OSCILLATORS, Plan, Request, Spectra, plan_spectra
from ivme_services.spectra.damping.comparison import Comparison
from ivme_services.spectra.damping.spec import DampingSpec
from ivme_services.spectra.response.groups import ALL, stronger_peak
from ivme_services.spectra.response.plots import NAMED_RECORDS, SpectraPlots, of_first, polar_png
from ivme_services.spectra.response.tables import SpectraTables


def _plan(spec: DampingSpec, planner: Planner) -> Plan:
    found = plan_records(spec.records, planner)
    if spec.groups:
        spec.groups.check(found.records)
    return plan_spectra(found, spec.request(), planner)


def _factors(spectra: Spectra, rows: list[int]) -> PairFactors:
    if spectra.rotated is None:
        raise InputError(msg("a damping study needs both horizontal components, and this record has one"))
    return pair_factors(
        spectra.rotated[0][:, rows], spectra.peaks["h1"][0, rows], spectra.peaks["h2"][0, rows]
    )


def _combine(spec: DampingSpec, plan: Plan, writer: ResultWriter) -> None:
    request, report = plan.request, plan.report()
    rows = [0, *map(request.damping.index, spec.damping)]
    grid = {"damping": spec.damping, "period_s": request.period_s}
    shape = len(spec.damping), len(request.period_s)
    shared = ["b_rotated_mean", "b_geomean", "shortcut_error_pct", "b_rotated_min", "b_rotated_max"]
    by_group = GridTable(
        writer,
        "damping",
        ["group"],
        grid,
        [*shared, "b_mean_of_min", "b_mean_of_max", "b_rotated_std", "records"],
    )
    by_record = GridTable(writer, "damping_by_record", ["record", "group"], grid, [*shared, "b_h1", "b_h2"])
    by_angle = GridTable(
        writer, "damping_by_angle", ["record"], {"angle_deg": request.angle_deg, **grid}, ["b"]
    )
    tables, plots = (
        SpectraTables(writer, request, by_angle=False),
        SpectraPlots(request, len(plan.found.records)),
    )
    comparison = Comparison(spec.models.published(), request.period_s, spec.damping)

    groups, ranks = {ALL: GroupFactors(shape)}, {ALL: (-1, 0.0)}
    polar: dict[str, FloatArray] = {}
    highest = int(np.argmax(spec.damping))
    for record, spectra in plan.spectra(report):
        try:
            b = _factors(spectra, rows)
        except InputError as error:
            report.reject(record, reason(error))
            continue
        rank, group = spec.groups.place(record, spectra) if spec.groups else (ranks[ALL], ALL)
        if group not in groups:
            groups[group], ranks[group] = GroupFactors(shape), rank
        memberships = list(dict.fromkeys([ALL, group]))
        for name in memberships:
            groups[name].add(b)
        comparison.add(memberships, spec.models.scenario(record), b.rotated_mean)
        by_record.add([record.id, group], [*_shared_columns(b), b.h1, b.h2])
        by_angle.add([record.id], [b.by_angle])
        report.accept(record, group=group, stronger_pgv_cm_s=stronger_peak(spectra))
        tables.add(record.id, spectra)
        plots.add(record.id, spectra)
        if len(polar) < NAMED_RECORDS:
            polar[record.id] = b.by_angle[:, highest, request.polar_periods()].T
    report.require_records()

    groups = {name: groups[name] for name in sorted(groups, key=lambda name: (ranks[name], name))}
    writer.keep(name for name in groups if isinstance(name, Message))
    for name, each in groups.items():
        spread = each.mean_of_min, each.mean_of_max, each.rotated_std, np.full(shape, each.count)
        by_group.add([name], [*_shared_columns(each), *spread])
    for table in (by_group, by_record, by_angle):
        table.flush()
    tables.finish()
    report.write(writer)
    _summarise(spec, request, groups, writer)
    curves = comparison.write(writer, groups)
    writer.save_tables()
    if spec.plots:
        from ivme_services.spectra.damping.plots import write_damping_plots

        write_damping_plots(writer, request.period_s, spec.damping, groups, curves)
        title = msg("B at {damping:g} % damping, by angle from h1", damping=100 * spec.damping[highest])
        title = of_first(title, len(polar)) if groups[ALL].count > len(polar) else title
        writer.add_file("plots/polar.png", polar_png(title, request, np.array(request.angle_deg), polar))
        plots.write_spectra(writer)


def _shared_columns(b: PairFactors | GroupFactors) -> list[FloatArray]:
    return [b.rotated_mean, b.geomean, error_pct(b.geomean, b.rotated_mean), b.rotated_min, b.rotated_max]


def _summarise(
    spec: DampingSpec, request: Request, groups: dict[str, GroupFactors], writer: ResultWriter
) -> None:
    whole = groups[ALL]
    shortcut = np.abs(error_pct(whole.geomean, whole.rotated_mean)).max(axis=1)
    writer.summary |= {
        "resampling": spec.resampling,
        "groups": {name: each.count for name, each in groups.items()},
        "damping": [
            {"damping": damping, "b_rotated_mean": float(b.mean()), "max_shortcut_error_pct": float(error)}
            for damping, b, error in zip(spec.damping, whole.rotated_mean, shortcut, strict=True)
        ],
    }
    if max(spec.damping) > 0.5 or max(request.period_s) > 10:
        writer.warn(msg("the geometric-mean shortcut was shown to hold only up to 10 s and 50 % damping"))


DAMPING = Kind(
    DampingSpec,
    "spectra",
    version=2,
    plan=_plan,
    tasks=(*SOURCE_TASKS, OSCILLATORS),
    combine=_combine,
    headline=Headline("damping", curve="b_rotated_mean", panels="damping", one_of="group"),
    cost=lambda job, counts: [oscillator_cost(job, counts, len(job["damping"]) + 1)],
)
