"""The job kind `spectra`."""

from typing import Literal

from ivme_jobs.kinds import JobKind
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.sections.fields import Angles, Dampings, period_values
from ivme_services.sections.records.section import SOURCE_TASKS, plan_records
from ivme_services.sections.spectra.oscillators import OSCILLATORS, Plan, Request, plan_spectra
from ivme_services.spectra.base_spec import OscillatorSpec
from ivme_services.spectra.spectra.plots import SpectraPlots
from ivme_services.spectra.spectra.tables import SpectraTables


class SpectraSpec(OscillatorSpec):
    """Response spectra and intensity measures of every record."""

    kind: Literal["spectra"]
    damping: Dampings = [0.05]  # noqa: RUF012
    """Fractions of critical, from 0 to under 1."""
    angles: Angles | None = None
    """Adds the table `rotated`."""
    true_response: bool = False
    """Adds true absolute acceleration and relative velocity."""

    def request(self) -> Request:
        return Request(
            period_s=period_values(self.periods),
            damping=self.damping,
            angle_deg=self.angles.degrees() if self.angles else [],
            responses=["psa", "sa", "sv"] if self.true_response else ["psa"],
            resampling=self.resampling,
            duration_threshold_g=self.duration_threshold_g,
        )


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


SPECTRA = JobKind(
    SpectraSpec, "spectra", version=2, plan=_plan, tasks=(*SOURCE_TASKS, OSCILLATORS), combine=_combine
)
