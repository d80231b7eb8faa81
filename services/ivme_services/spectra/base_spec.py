"""The keys that `spectra` and `damping` have in common."""

from abc import abstractmethod
from typing import Self

from pydantic import Field, model_validator

from ivme.errors import InputError
from ivme.spectra.resampling import Resampling
from ivme_jobs.specs import JobSpec
from ivme_messages import msg
from ivme_services.sections.fields import Number, PeriodRange, Periods
from ivme_services.sections.records.section import RecordSource
from ivme_services.sections.spectra.oscillators import MOST_VALUES_A_RECORD, Request


class OscillatorSpec(JobSpec):
    records: RecordSource
    periods: Periods = PeriodRange(min=0.01, max=10, count=100)
    """In seconds: a list, in which 0 is PGA, or a range."""
    resampling: Resampling = "linear"
    """`linear` reproduces PEER. `band_limited` is truer at periods under ten time steps, and slower."""
    duration_threshold_g: Number = Field(0.05, gt=0)
    """The acceleration that bracketed and uniform duration count from."""
    plots: bool = True

    @abstractmethod
    def request(self) -> Request:
        """Return what the job needs of each record."""

    @model_validator(mode="after")
    def _small_enough(self) -> Self:
        request = self.request()
        values = max(request.values_a_record(), 180 * len(request.damping) * len(request.period_s))
        if values > MOST_VALUES_A_RECORD:
            raise InputError(
                msg(
                    "the job needs {values:,} values for each record, over the limit of {most:,.0f}; ask "
                    "for fewer periods or dampings, or a larger angles.step",
                    values=values,
                    most=MOST_VALUES_A_RECORD,
                )
            )
        return self
