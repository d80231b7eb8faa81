"""The job file of the kind `target`."""

from typing import Literal

from pydantic import Field

from ivme_jobs.specs import JobSpec
from ivme_services.sections.fields import Periods
from ivme_services.sections.target.section import TargetSource


class TargetSpec(JobSpec):
    """A design spectrum, or any other target, as a table."""

    kind: Literal["target"]
    target: TargetSource
    compare: list[TargetSource] = Field([], max_length=8)
    """Other targets, to tabulate and draw beside it."""
    periods: Periods | None = None
    """In seconds. By default every 0.01 s up to 10 s where the target is defined, and its corners."""
    plots: bool = True
