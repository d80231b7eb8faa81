"""The job kind `export`."""

from typing import Literal

import pyarrow as pa
from pydantic import Field

from ivme.errors import InputError
from ivme_jobs.kinds import JobKind
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_jobs.specs import JobSpec
from ivme_services.output.tables import table_of
from ivme_services.sections.records.record_files import RecordFormats, Units, add_record_files
from ivme_services.sections.records.record_report import RecordReport
from ivme_services.sections.records.record_set import RecordSet, record_loader
from ivme_services.sections.records.section import SOURCE_TASKS, RecordSource, plan_records


class ExportSpec(JobSpec):
    """Write records, processed if need be, as files for other programs."""

    kind: Literal["export"]
    records: RecordSource
    formats: RecordFormats = Field(["at2"], min_length=1)
    units: Units = "g"
    """Of the files written. AT2 is always in g."""


def _plan(spec: ExportSpec, planner: Planner) -> RecordSet:
    return plan_records(spec.records, planner)


def _combine(spec: ExportSpec, found: RecordSet, writer: ResultWriter) -> None:
    report, load = RecordReport(found), record_loader(writer.store)
    rows: list[dict[str, object]] = []
    for entry in found.entries:
        try:
            files = add_record_files(writer, load(entry), spec.formats, spec.units)
        except InputError as error:
            report.reject(entry.record, str(error))
        else:
            report.accept(entry.record)
            rows += ({"record": entry.record.id, "file": file} for file in files)
    writer.append("files", table_of(rows, {"record": pa.string(), "file": pa.string()}))
    report.write(writer)
    if "at2" in spec.formats and spec.units.lower() != "g":
        writer.warn(f"the AT2 files are in g, not {spec.units}: the format allows no other unit")


EXPORT = JobKind(ExportSpec, "spectra", version=2, plan=_plan, tasks=SOURCE_TASKS, combine=_combine)
