"""The job file of the kind `hazard`."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme.hazard.conditional import Given
from ivme.units import FloatArray
from ivme_jobs.specs import Section, listed
from ivme_messages import about, msg
from ivme_services.hazard.curves.calculation import MOST_PERIODS, Level, TreeSpec
from ivme_services.sections.fields import Number, Period, period_values, tidy

_Periods = Annotated[
    list[Period], Field(min_length=1, max_length=MOST_PERIODS), BeforeValidator(listed), AfterValidator(tidy)
]
_SiteNames = Annotated[
    list[Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]],
    Field(min_length=1, max_length=10_000),
    BeforeValidator(listed),
]
_LONGEST_CORRELATED_S = 10.0


class DisaggregationSection(Section):
    """Which earthquakes exceed the uniform hazard spectra."""

    periods: _Periods | None = None
    """By default all the job's."""
    sites: _SiteNames | None = None
    """By default all."""
    levels_g: Annotated[list[Level], Field(max_length=MOST_PERIODS), BeforeValidator(listed)] | None = None
    """One for each period, in place of the uniform hazard spectra."""
    magnitude_bin: Number = Field(0.5, ge=0.001, le=10)
    distance_bin_km: Number = Field(20.0, ge=0.001, le=20_000)
    """Of Rrup."""
    epsilon_bins: int = Field(6, ge=1, le=1000)
    """Between the ends of the truncation, or from −3 to 3 without one. The outer two are open."""
    epsilon: Literal["exceeding", "threshold"] = "exceeding"
    """That of the motions above the level, or the one at which a rupture just reaches it."""


class ConditionalSpectrumSection(Section):
    """The distribution of the spectrum, given the uniform hazard at one period."""

    period_s: _Periods
    """The conditioning period, or several."""
    sites: _SiteNames | None = None
    """By default all."""
    given: Given = "occurrence"
    """Whether a rupture is weighted by its rate of causing just that Sa, or of exceeding it."""


class HazardSpec(TreeSpec):
    """Seismic hazard: curves, uniform hazard spectra, disaggregation and conditional spectra."""

    kind: Literal["hazard"]
    fractiles: Annotated[
        list[Annotated[Number, Field(ge=0, le=1)]],
        Field(max_length=20),
        BeforeValidator(listed),
        AfterValidator(tidy),
    ] = []  # noqa: RUF012
    """Over the branches of the logic tree, such as 0.16, 0.5 and 0.84."""
    branch_curves: bool | None = None
    """Whether to give every branch's curves and spectra. By default, if they fit in a million rows."""
    disaggregation: DisaggregationSection | None = None
    conditional_spectrum: ConditionalSpectrumSection | None = None
    plots: bool = True

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if (count := self.period_s().size) > MOST_PERIODS:
            raise InputError(
                msg(
                    "periods: there are {count} in all, and the most is {most}",
                    count=count,
                    most=MOST_PERIODS,
                )
            )
        if section := self.disaggregation:
            count = len(section.periods or self.period_s())
            if section.levels_g is not None and len(section.levels_g) != count:
                raise InputError(
                    msg(
                        "disaggregation.levels_g: it has {count} for {periods} periods",
                        count=len(section.levels_g),
                        periods=count,
                    )
                )
            if section.levels_g is None and not self.return_periods():
                raise InputError(msg("disaggregation: it needs a return period, or its own levels_g"))
        if self.conditional_spectrum:
            if not self.return_periods():
                raise InputError(about("conditional_spectrum", msg("it needs a return period")))
            if self.truncation == 0:
                raise InputError(
                    msg("conditional_spectrum: it needs scatter, which `truncation: 0` takes away")
                )
            if self.period_s().max() > _LONGEST_CORRELATED_S:
                raise InputError(msg("conditional_spectrum: the correlations between periods end at 10 s"))
        return self

    def period_s(self) -> FloatArray:
        """Return `periods`, with any others that are disaggregated or conditioned on."""
        own = period_values(self.periods)
        more = [
            *((self.disaggregation.periods or []) if self.disaggregation else []),
            *(self.conditional_spectrum.period_s if self.conditional_spectrum else []),
        ]
        if not (added := [each for each in more if not np.isclose(each, own, 1e-9, 0).any()]):
            return np.array(own)
        if isinstance(self.levels_g, list) and isinstance(self.levels_g[0], list):
            raise InputError(
                msg("periods: add {period} s, with its own list in levels_g", period=f"{added[0]:g}")
            )
        return np.unique([*own, *added])

    def places_of(self, period_s: list[float]) -> list[int]:
        """Return where periods that the job names lie among all."""
        every_s = self.period_s()
        return [int(np.abs(every_s - each).argmin()) for each in period_s]
