"""The job kind `spectra`."""

from tempfile import TemporaryFile

from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import oscillator_cost
from ivme_services.sections.records.section import SOURCE_TASKS, plan_records
from ivme_services.sections.spectra.oscillators import OSCILLATORS, Plan, plan_spectra
from ivme_services.spectra.response.plots import SpectraPlots
from ivme_services.spectra.response.tables import SpectraTables
from ivme_services.spectra.spectra.spec import SpectraSpec
from ivme_services.spectra.spectra.statistics import StatisticsTables


def _plan(spec: SpectraSpec, planner: Planner) -> Plan:
    found = plan_records(spec.records, planner)
    if spec.statistics and spec.statistics.groups:
        spec.statistics.groups.check(found.records)
    return plan_spectra(found, spec.request(), planner)


def _combine(spec: SpectraSpec, plan: Plan, writer: ResultWriter) -> None:
    report = plan.report()
    tables = SpectraTables(writer, plan.request, by_angle=spec.angles is not None and spec.rotated_table)
    plots = SpectraPlots(plan.request, len(plan.found.records))
    with TemporaryFile() as file:
        statistics = StatisticsTables(spec.statistics, plan.request, file) if spec.statistics else None
        for record, spectra in plan.spectra(report):
            report.accept(record, **(statistics.add(record, spectra) if statistics else {}))
            tables.add(record.id, spectra)
            plots.add(record.id, spectra)
        tables.finish()
        if statistics:
            statistics.write(writer)
    report.write(writer)
    writer.summary["resampling"] = spec.resampling
    writer.save_tables()
    if spec.plots:
        plots.write_spectra(writer)
        plots.write_polar(writer)


SPECTRA = Kind(
    SpectraSpec,
    "spectra",
    version=2,
    plan=_plan,
    tasks=(*SOURCE_TASKS, OSCILLATORS),
    combine=_combine,
    headline=Headline("spectra"),
    cost=lambda job, counts: [oscillator_cost(job, counts, len(job["damping"]))],
)
