"""The job file of the kind `spectra`."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from ivme.errors import InputError
from ivme_messages import msg
from ivme_services.sections.fields import Angles, Dampings, period_values
from ivme_services.sections.spectra.oscillators import MOST_VALUES_A_RECORD, Request
from ivme_services.spectra.base_spec import OscillatorSpec
from ivme_services.spectra.spectra.statistics import COLUMNS, Statistics


class SpectraSpec(OscillatorSpec):
    """Response spectra and intensity measures of every record."""

    kind: Literal["spectra"]
    damping: Dampings = [0.05]  # noqa: RUF012
    """Fractions of critical, from 0 to under 1."""
    angles: Angles | None = None
    """Adds the table `rotated`."""
    true_response: bool = False
    """Adds true absolute acceleration and relative velocity."""
    statistics: Statistics | None = None
    """Adds means, medians and fractiles over the records. `true` gives the usual ones."""
    rotated_table: bool = True
    """Whether to write `rotated`, the largest table. The statistics by angle do not need it."""

    @field_validator("statistics", mode="before")
    @classmethod
    def _bare_no(cls, value: object) -> object:
        return None if value is False else value

    @model_validator(mode="after")
    def _statistics_fit(self) -> Self:
        if self.statistics:
            values = self.request().values_a_record() * (len(COLUMNS) + len(self.statistics.fractiles))
            if values > MOST_VALUES_A_RECORD:
                raise InputError(
                    msg(
                        "the statistics need {values:,} values for each group, over the limit of "
                        "{most:,.0f}; ask for fewer fractiles, periods or dampings, or a larger angles.step",
                        values=values,
                        most=MOST_VALUES_A_RECORD,
                    )
                )
        elif self.angles and not self.rotated_table:
            raise InputError(
                msg("with `rotated_table: false`, no table would use `angles`; add `statistics: true`")
            )
        return self

    def request(self) -> Request:
        return Request(
            period_s=period_values(self.periods),
            damping=self.damping,
            angle_deg=self.angles.degrees() if self.angles else [],
            responses=["psa", "sa", "sv"] if self.true_response else ["psa"],
            resampling=self.resampling,
            duration_threshold_g=self.duration_threshold_g,
        )
