"""The keys of every job that makes motions."""

from ivme.matching.procedures.options import SuiteOptions
from ivme_jobs.specs import JobSpec
from ivme_services.sections.records.record_files import RecordFormats, Units


class MakingSpec(SuiteOptions, JobSpec):
    """A job that makes motions. They are always written as `records/*.AT2`."""

    formats: RecordFormats = []  # noqa: RUF012
    """More formats, each in a folder under `records/`."""
    units: Units = "g"
    """Of those files. AT2 is always in g."""
    plots: bool = True
