"""The job file of the kind `damping`."""

from typing import Literal

from pydantic import field_validator

from ivme.errors import InputError
from ivme.spectra.damping.model import REFERENCE_DAMPING
from ivme_messages import msg
from ivme_services.sections.fields import Angles, Dampings, PeriodRange, Periods, period_values
from ivme_services.sections.spectra.oscillators import Request
from ivme_services.spectra.base_spec import OscillatorSpec
from ivme_services.spectra.damping.models import Models
from ivme_services.spectra.response.groups import Groups


class DampingSpec(OscillatorSpec):
    """The damping factor B = PSA(5 %) / PSA(β) by angle, record and group, beside published models."""

    kind: Literal["damping"]
    periods: Periods = PeriodRange(min=0.05, max=10, count=100)
    """In seconds: a list, or a range."""
    damping: Dampings = [0.1, 0.2, 0.3]  # noqa: RUF012
    """The values of β, as fractions of critical."""
    angles: Angles = Angles()
    groups: Groups | None = Groups()
    models: Models = Models()

    @field_validator("angles")
    @classmethod
    def _even(cls, angles: Angles) -> Angles:
        if abs(len(angles.degrees()) * angles.step - 180) > 1e-6:
            raise InputError(
                msg(
                    "step must divide 180° evenly, or the mean over angles is biased; not {step:g}",
                    step=angles.step,
                )
            )
        return angles

    def request(self) -> Request:
        return Request(
            period_s=period_values(self.periods),
            damping=list(dict.fromkeys([REFERENCE_DAMPING, *self.damping])),
            angle_deg=self.angles.degrees(),
            responses=["psa"],
            resampling=self.resampling,
            duration_threshold_g=self.duration_threshold_g,
        )
