"""The keys of every job that makes motions."""

from ivme_jobs.specs import JobSpec
from ivme_services.sections.records.record_files import RecordFormats, Units
from ivme_services.sections.suite.rules import RulesSection


class MakingSpec(JobSpec):
    """A job that makes motions. They are always written as `records/*.AT2`."""

    suite: bool = False
    """Raise all the motions by one factor, until their mean is nowhere in the range under the target."""
    rules: RulesSection | None = None
    """A code's rules, which the suite is raised to meet too, and is checked against. It implies `suite`."""
    formats: RecordFormats = []  # noqa: RUF012
    """More formats, each in a folder under `records/`."""
    units: Units = "g"
    """Of those files. AT2 is always in g."""
    plots: bool = True
