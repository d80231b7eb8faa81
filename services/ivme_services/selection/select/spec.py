"""The job file of the kind `select`."""

from typing import Literal

from ivme.records.writers import FORMATS
from ivme.suites.options.selection import SelectOptions
from ivme_jobs.specs import InputFile
from ivme_services.sections.records.record_files import RecordFormats
from ivme_services.sections.suite.scaling_spec import ScalingSpec
from ivme_services.sections.suite.scenario import SiteScenario
from ivme_services.sections.target.disaggregation import DisaggregationFilter
from ivme_services.sections.target.job import JobResult


class SelectSpec(SelectOptions, ScalingSpec):
    """Choose records and their factors, so that the suite meets a code's rules."""

    kind: Literal["select"]
    scenario: SiteScenario | None = None
    """The magnitude, distance, ground and mechanism that the records should resemble."""
    shortlist: InputFile | None = None
    """A table of the only records to choose among, whose facts are joined to their waveforms. `ivme finish`
    writes it."""
    formats: RecordFormats = list(FORMATS)  # noqa: RUF012
    """In which to write the scaled records."""
    disaggregation: DisaggregationFilter | None = None

    def _has_hazard_job(self) -> bool:
        return isinstance(self.target, JobResult)
