"""Parts of a job file that many kinds share."""

import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ivme.errors import InputError
from ivme.options import Number as Number
from ivme.records import ReadOptions
from ivme.spectra.inputs import check_damping, check_period
from ivme_jobs.specs import Section, listed
from ivme_messages import msg

MOST_PERIODS = 5000
MOST_DAMPINGS = 100


def _distinct(values: list[float]) -> list[float]:
    return list(dict.fromkeys(value + 0.0 for value in values))  # adding 0.0 turns −0.0 into 0.0


Period = Annotated[Number, AfterValidator(check_period)]
Dampings = Annotated[
    list[Annotated[Number, AfterValidator(check_damping)]],
    Field(min_length=1, max_length=MOST_DAMPINGS),
    BeforeValidator(listed),
    AfterValidator(_distinct),
]


class PeriodRange(Section):
    """Evenly spaced periods, in seconds."""

    min: Period
    max: Period
    count: int = Field(100, ge=2, le=MOST_PERIODS)
    spacing: Literal["log", "linear"] = "log"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise InputError(msg("min ({min:g}) must be less than max ({max:g})", min=self.min, max=self.max))
        if self.min == 0 and self.spacing == "log":
            raise InputError(msg("log spacing cannot start at 0; raise min, or use `spacing: linear`"))
        return self


_PeriodList = Annotated[
    list[Period],
    Field(min_length=1, max_length=MOST_PERIODS),
    BeforeValidator(listed),
    AfterValidator(_distinct),
]
Periods = Annotated[
    Annotated[_PeriodList, Tag("<list>")] | Annotated[PeriodRange, Tag("<range>")],
    Discriminator(lambda value: "<range>" if isinstance(value, dict | PeriodRange) else "<list>"),
]


def tidy(values: list[float]) -> list[float]:
    """Round away the noise of a computed grid, so that 0.07 is 0.07 on every machine."""
    return _distinct([float(f"{value:.12g}") for value in values])


def period_values(periods: list[float] | PeriodRange) -> list[float]:
    if isinstance(periods, list):
        return periods
    spaced = np.geomspace if periods.spacing == "log" else np.linspace
    return tidy(spaced(periods.min, periods.max, periods.count).tolist())


class Angles(Section):
    """Directions from 0° up to, but not including, 180°, measured from h1 towards h2."""

    step: Number = Field(10.0, ge=0.01, le=180)
    """Degrees between directions."""

    def degrees(self) -> list[float]:
        return [angle for angle in tidy(np.arange(0.0, 180.0, self.step).tolist()) if angle < 180]


class ReadingOptions(Section):
    """What record files do not say themselves. Where a file does say, it wins, with a warning."""

    units: str | None = None
    """The unit of acceleration: g, m/s2, cm/s2, gal, ..."""
    dt: Number | None = None
    """The time step, in seconds. Samples at uneven times are interpolated to it."""
    columns: list[str] = Field([], max_length=1000)
    """What each column of plain text holds: time, skip, acc, or a direction (h1, NS, v). Or `wrapped`."""

    @field_validator("dt", mode="before")
    @classmethod
    def _either_decimal_mark(cls, value: object) -> object:
        return value.replace(",", ".") if isinstance(value, str) else value

    @field_validator("columns", mode="before")
    @classmethod
    def _words(cls, value: object) -> object:
        if isinstance(value, str):
            return re.findall(r"[^\s,;]+", value)
        # YAML reads an azimuth as a number.
        return (
            [str(each) if type(each) is int else each for each in value] if isinstance(value, list) else value
        )

    @field_validator("units", "dt", "columns")
    @classmethod
    def _known(cls, value: Any, info: ValidationInfo) -> Any:
        ReadOptions(**{"dt_s" if info.field_name == "dt" else str(info.field_name): value})
        return value

    def read_options(self) -> ReadOptions:
        return ReadOptions(units=self.units, dt_s=self.dt, columns=tuple(self.columns))
