"""The job file of the kind `site-factors`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ivme.errors import InputError
from ivme.hazard.site_factors import FV_END_S, RELATIONS, Averaging, check_periods
from ivme.targets.kale2017 import VS30_M_S
from ivme_messages import msg
from ivme_services.hazard.curves.calculation import TreeSpec
from ivme_services.hazard.curves.ground_motion import GroundMotion
from ivme_services.hazard.sites.section import Vs30
from ivme_services.sections.fields import Number, Periods

_MOST_FITS = 400
# The paper gives the ends of its 26 periods, and does not list them.
_PERIODS_S = [
    *(0.0, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6),
    *(0.7, 0.75, 0.8, 0.9, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 3.5, 4.0),
]


class SiteFactorsSpec(TreeSpec):
    """Corner periods and site factors from the hazard on several soils, with curves fitted to them."""

    kind: Literal["site-factors"]
    ground_motion: GroundMotion = {"ASB14": 0.3, "CY08": 0.3, "KAAH15": 0.3, "Zh06": 0.1}  # noqa: RUF012
    """Models with their weights. By default the tree of Kale (2017)."""
    periods: Periods = _PERIODS_S
    """In seconds, with 0, 0.2, 1 and `fv_end_s` among them. By default PGA and 26 from 0.03 to 4 s."""
    rock_vs30_m_s: Vs30 = VS30_M_S["rock"]
    """The reference. The soils are `sites.each_vs30_m_s`: by default 760, 520, 255 and 180."""
    fv_end_s: Number = Field(FV_END_S, ge=1, le=20)
    """Fv is the mean ratio of soil to rock from TS to this period."""
    averaging: Averaging = "periods"
    """The mean at the computed periods, as in the paper, or over ln T, which depends less on them."""
    plots: bool = True
    """Whether to draw plots."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        check_periods(self.period_s(), self.fv_end_s)
        if not self.return_periods():
            raise InputError(msg("return_periods_yr: site factors need at least one"))
        if len(self.soils()) < 2:
            raise InputError(msg("sites.each_vs30_m_s: give at least one soil besides the rock"))
        if (fits := len(RELATIONS) * len(self.soils()) * len(self.return_periods())) > _MOST_FITS:
            raise InputError(
                msg(
                    "there would be up to {count:,} fits, over the limit of {most}: give fewer "
                    "`sites.each_vs30_m_s` or `return_periods_yr`",
                    count=fits,
                    most=_MOST_FITS,
                )
            )
        return self

    def soils(self) -> list[float]:
        """Return every Vs30. The job's own order is kept, so that a `hazard` job shares the curves."""
        given = self.sites.each_vs30_m_s or list(VS30_M_S.values())
        return given if self.rock_vs30_m_s in given else [self.rock_vs30_m_s, *given]
