"""The job file of the kind `spectra`."""

from typing import Literal

from ivme_services.sections.fields import Angles, Dampings, period_values
from ivme_services.sections.spectra.oscillators import Request
from ivme_services.spectra.base_spec import OscillatorSpec


class SpectraSpec(OscillatorSpec):
    """Response spectra and intensity measures of every record."""

    kind: Literal["spectra"]
    damping: Dampings = [0.05]  # noqa: RUF012
    """Fractions of critical, from 0 to under 1."""
    angles: Angles | None = None
    """Adds the table `rotated`."""
    true_response: bool = False
    """Adds true absolute acceleration and relative velocity."""

    def request(self) -> Request:
        return Request(
            period_s=period_values(self.periods),
            damping=self.damping,
            angle_deg=self.angles.degrees() if self.angles else [],
            responses=["psa", "sa", "sv"] if self.true_response else ["psa"],
            resampling=self.resampling,
            duration_threshold_g=self.duration_threshold_g,
        )
