"""The job keys that fix hazard curves, which every kind that computes them shares."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from ivme.errors import InputError
from ivme.hazard.discretisation import Discretisation
from ivme.hazard.gmpe import find_model
from ivme.hazard.scatter import Scatter
from ivme.targets import return_period_yr
from ivme.units import FloatArray
from ivme_jobs.jobs import JobBook
from ivme_jobs.specs import JobSpec, Section, listed
from ivme_messages import msg
from ivme_services.hazard.curves.ground_motion import DEFAULT, GroundMotion, Regional, by_region, for_region
from ivme_services.hazard.sites.section import Sites
from ivme_services.hazard.sources.section import Sources
from ivme_services.sections.fields import Number, Periods, period_values, tidy

MOST_PERIODS = 300
MOST_LEVELS = 500
USUAL_RETURN_PERIODS_YR = (72.0, 475.0, 2475.0)

Level = Annotated[Number, Field(ge=1e-9, le=1000)]
_LevelList = Annotated[list[Level], Field(min_length=1, max_length=MOST_LEVELS)]
_Few = Field(max_length=50)


class LevelRange(Section):
    """Levels of acceleration in g, evenly spaced in their logarithm."""

    min: Level = 1e-4
    max: Level = 10.0
    count: int = Field(61, ge=2, le=MOST_LEVELS)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise InputError(msg("min ({min:g}) must be less than max ({max:g})", min=self.min, max=self.max))
        return self


def _form_of_levels(value: object) -> str:
    if isinstance(value, dict | LevelRange):
        return "<range>"
    return "<lists>" if isinstance(value, list) and value and isinstance(value[0], list) else "<list>"


Levels = Annotated[
    Annotated[LevelRange, Tag("<range>")]
    | Annotated[_LevelList, Tag("<list>")]
    | Annotated[list[_LevelList], Field(max_length=MOST_PERIODS), Tag("<lists>")],
    Discriminator(_form_of_levels),
]


class Steps(Section):
    """How finely the sources are cut into ruptures."""

    fault_km: Number = Field(Discretisation.fault_km, ge=0.01, le=50)
    """The longest step by which a rupture floats over a fault."""
    area_km: Number = Field(Discretisation.area_km, ge=0.01, le=500)
    """The spacing of epicentres in a zone that does not give its own."""
    magnitude: Number = Field(Discretisation.magnitude, ge=0.005, le=1)
    """The width of the bins into which a law of rates is cut."""
    whole_steps: bool = False
    """Mesh the sources as OpenQuake does: faults in whole steps, and zones as plain grids of equal rates."""


class CalculationSpec(JobSpec):
    sources: Sources
    sites: Sites
    periods: Periods
    """In seconds, where 0 is PGA."""
    levels_g: Levels = Field(default_factory=LevelRange)
    """Of the curves: a range, a list, or a list for each period."""
    investigation_time_yr: Number = Field(50.0, ge=1e-3, le=1e6)
    """The time in which a curve gives the probability of exceedance."""
    return_periods_yr: (
        Annotated[list[Annotated[Number, Field(ge=0.01, le=1e9)]], _Few, BeforeValidator(listed)] | None
    ) = None
    """Of the uniform hazard spectra. By default 72, 475 and 2475."""
    probabilities: Annotated[list[Number], _Few, BeforeValidator(listed)] | None = None
    """Of exceedance in the investigation time, in place of `return_periods_yr`."""
    truncation: Annotated[Number, Field(ge=0, le=100)] | None = 3.0
    """Of the scatter of ground motion, in standard deviations. 0 leaves the median, and null all of it."""
    truncation_side: Literal["both", "upper"] = "both"
    max_distance_km: Regional[Annotated[Number, Field(gt=0, le=20_000)]] | None = 200.0
    """Ruptures with a larger Rrup are left out. One value, or one for each tectonic region."""
    min_magnitude: Regional[Annotated[Number, Field(ge=0, le=10)]] | None = None
    """Smaller earthquakes are left out. One value, or one for each tectonic region."""
    steps: Steps = Field(default_factory=Steps)
    summation: Literal["collapsed", "direct"] = "collapsed"
    """`direct` sums every rupture as it is. `collapsed` first replaces those that are alike by a few."""
    model_versions: SkipJsonSchema[dict[str, str]] = Field({}, max_length=200)
    """Set at submission, whatever it held before, so that a changed model gives a new result."""

    @field_validator("truncation")
    @classmethod
    def _not_nearly_zero(cls, value: float | None) -> float | None:
        return 0.0 if value is not None and value < 1e-6 else value

    @model_validator(mode="after")
    def _sound_calculation(self) -> Self:
        if self.return_periods_yr is not None and self.probabilities is not None:
            raise InputError(msg("give `return_periods_yr` or `probabilities`, not both"))
        if (count := len(period_values(self.periods))) > MOST_PERIODS:
            raise InputError(
                msg("periods: there are {count}, and the most is {most}", count=count, most=MOST_PERIODS)
            )
        if (
            isinstance(self.levels_g, list)
            and isinstance(self.levels_g[0], list)
            and len(self.levels_g) != count
        ):
            raise InputError(
                msg(
                    "levels_g: it has {count} lists for {periods} different periods",
                    count=len(self.levels_g),
                    periods=count,
                )
            )
        if any(not 0.01 <= years <= 1e9 for years in self.return_periods()):
            raise InputError(msg("probabilities: each must stand for a return period from 0.01 to 1e9 years"))
        return self

    def models(self) -> list[str]:
        """Return the names of all the ground-motion models that the job uses."""
        raise NotImplementedError

    def pinned(self, book: JobBook) -> Self:
        versions = {model.name: model.version for model in map(find_model, self.models())}
        return super().pinned(book).model_copy(update={"model_versions": versions})

    def period_s(self) -> FloatArray:
        return np.array(period_values(self.periods))

    def level_g(self) -> FloatArray:
        """Return rising levels by period. A period that has fewer than another repeats its last."""
        given, count = self.levels_g, self.period_s().size
        if isinstance(given, LevelRange):
            given = tidy(np.geomspace(given.min, given.max, given.count).tolist())
        lists = [np.unique(each) for each in (given if isinstance(given[0], list) else [given] * count)]
        most = max(each.size for each in lists)
        return np.array([np.pad(each, (0, most - each.size), "edge") for each in lists])

    def return_periods(self) -> list[float]:
        """Return them in years. One that a probability gives to four digits is a whole number."""
        if self.probabilities is None:
            given = USUAL_RETURN_PERIODS_YR if self.return_periods_yr is None else self.return_periods_yr
            return list(dict.fromkeys(given))
        exact = [min(return_period_yr(each, self.investigation_time_yr), 1e18) for each in self.probabilities]
        return tidy(
            [round(each) if math.isclose(each, round(each), rel_tol=1e-4) else each for each in exact]
        )

    def scatter(self) -> Scatter:
        return Scatter(self.truncation, self.truncation_side == "upper")

    def limit_km(self, region: str) -> float | None:
        given = self.max_distance_km
        return for_region("max_distance_km", given, region) if isinstance(given, dict) else given

    def discretisation(self, region: str) -> Discretisation:
        given = self.min_magnitude
        if isinstance(given, dict):
            given = for_region("min_magnitude", {DEFAULT: 0.0} | given, region)
        return Discretisation(**self.steps.model_dump(), min_mw=given or 0.0)


class TreeSpec(CalculationSpec):
    """A calculation with one tree of ground-motion models."""

    ground_motion: GroundMotion
    """Models with their weights: the same everywhere, or under each tectonic region."""

    def models(self) -> list[str]:
        return sorted({name for weights in by_region(self.ground_motion).values() for name in weights})
