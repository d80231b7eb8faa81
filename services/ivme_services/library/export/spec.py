"""The job file of the kind `export`."""

from typing import Literal

from pydantic import Field

from ivme_jobs.specs import JobSpec
from ivme_services.sections.records.record_files import RecordFormats, Units
from ivme_services.sections.records.section import RecordSource


class ExportSpec(JobSpec):
    """Write records, processed if need be, as files for other programs."""

    kind: Literal["export"]
    records: RecordSource
    formats: RecordFormats = Field(["at2"], min_length=1)
    units: Units = "g"
    """Of the files written. AT2 is always in g."""
