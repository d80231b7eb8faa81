"""The job kind `export`."""

import pyarrow as pa

from ivme.errors import InputError
from ivme.records.report import RecordReport
from ivme.tables import table_of
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import msg, reason
from ivme_services.kinds import Headline, Kind
from ivme_services.library.export.spec import ExportSpec
from ivme_services.sections.records.record_files import add_record_files
from ivme_services.sections.records.record_set import RecordSet, record_loader
from ivme_services.sections.records.section import SOURCE_TASKS, plan_records


def _plan(spec: ExportSpec, planner: Planner) -> RecordSet:
    return plan_records(spec.records, planner)


def _combine(spec: ExportSpec, found: RecordSet, writer: ResultWriter) -> None:
    report, load = RecordReport(found), record_loader(writer.store)
    rows: list[dict[str, object]] = []
    for entry in found.entries:
        try:
            files = add_record_files(writer, load(entry), spec.formats, spec.units)
        except InputError as error:
            report.reject(entry.record, reason(error))
        else:
            report.accept(entry.record)
            rows += ({"record": entry.record.id, "file": file} for file in files)
    writer.append("files", table_of(rows, {"record": pa.string(), "file": pa.string()}))
    report.write(writer)
    if "at2" in spec.formats and spec.units.lower() != "g":
        writer.warn(
            msg("the AT2 files are in g, not {units}: the format allows no other unit", units=spec.units)
        )


EXPORT = Kind(
    ExportSpec,
    "spectra",
    version=2,
    plan=_plan,
    tasks=SOURCE_TASKS,
    combine=_combine,
    headline=Headline("records"),
)
