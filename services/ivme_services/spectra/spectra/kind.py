"""The job kind `spectra`."""

from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import oscillator_cost
from ivme_services.sections.records.section import SOURCE_TASKS, plan_records
from ivme_services.sections.spectra.oscillators import OSCILLATORS, Plan, plan_spectra
from ivme_services.spectra.response.plots import SpectraPlots
from ivme_services.spectra.response.tables import SpectraTables
from ivme_services.spectra.spectra.spec import SpectraSpec


def _plan(spec: SpectraSpec, planner: Planner) -> Plan:
    return plan_spectra(plan_records(spec.records, planner), spec.request(), planner)


def _combine(spec: SpectraSpec, plan: Plan, writer: ResultWriter) -> None:
    report = plan.report()
    tables = SpectraTables(writer, plan.request, by_angle=spec.angles is not None)
    plots = SpectraPlots(plan.request, len(plan.found.records))
    for record, spectra in plan.spectra(report):
        report.accept(record)
        tables.add(record.id, spectra)
        plots.add(record.id, spectra)
    tables.finish()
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
