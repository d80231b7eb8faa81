"""The job file of the kind `gmpe-ranking`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from ivme.errors import InputError
from ivme.hazard.gmpe import find_model
from ivme.hazard.ranking_columns import QUANTITIES
from ivme.hazard.ranking_estimates import POINT_SOURCE_MW
from ivme_jobs.jobs import JobBook
from ivme_jobs.specs import JobSpec, Section, listed
from ivme_messages import msg
from ivme_services.sections.fields import Number, Periods, period_values
from ivme_services.sections.records.section import RecordSource

MOST_MODELS = 36
MOST_PERIODS = 200

_Text = Annotated[str, Field(min_length=1, max_length=200)]


class Trellis(Section):
    """The scenarios in which the models are compared. By default those of Kale (2017, figure 4)."""

    magnitudes: Annotated[list[Annotated[Number, Field(ge=3, le=9.5)]], BeforeValidator(listed)] = Field(
        [5.0, 6.0, 7.0, 8.0], min_length=1, max_length=5
    )
    """A row of panels each."""
    rjb_km: Annotated[list[Annotated[Number, Field(ge=0, le=1000)]], BeforeValidator(listed)] = Field(
        [2.5, 50.0, 100.0], min_length=1, max_length=4
    )
    """A column of panels each."""
    vs30_m_s: Number = Field(760.0, ge=100, le=3000)
    """Taken as measured."""
    rake_deg: Number = Field(0.0, ge=-180, le=180)
    """It also sets the dip."""


class RankingSpec(JobSpec):
    """Ground-motion models scored and ranked against records."""

    kind: Literal["gmpe-ranking"]
    records: RecordSource
    """A flatfile, a library or waveforms, with magnitude, distance and Vs30."""
    models: Annotated[
        list[_Text],
        Field(min_length=1, max_length=MOST_MODELS),
        BeforeValidator(listed),
        AfterValidator(lambda names: list(dict.fromkeys(find_model(name).name for name in names))),
    ] = ["KAAH15", "ASB14", "Bnd14", "CY08", "Zh06", "CF08", "AS08", "BA08", "CB08", "KG04"]  # noqa: RUF012
    """By default the candidates of Kale (2017) that Ivme has."""
    periods: Periods = [0.0, 0.1, 0.2, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0]  # noqa: RUF012
    """In seconds. A model is scored at those that it reaches."""
    measure: Literal["geomean", "rotd50"] = "geomean"
    """What is observed. Where a record has only the other, that stands in."""
    average_over: Literal["own_periods", "common_periods"] = "own_periods"
    """Each model's scores are averaged over the periods that it reaches, or over those that all reach."""
    usable_periods: bool = True
    """Leave a record out beyond the longest period that its filter leaves whole."""
    within_ranges: bool = False
    """Reject a record that is outside the range of any of the models."""
    estimate: bool = True
    """Estimate missing predictors. Otherwise reject the record."""
    point_source_mw: Number = Field(POINT_SOURCE_MW, ge=0, le=10)
    """Up to this magnitude the epicentral distance may stand in for Rjb."""
    columns: dict[str, _Text] = Field({}, max_length=len(QUANTITIES))
    """The column that holds a predictor, where its name is not a usual one: `{ztor_km: Top}`."""
    residuals: bool = False
    """Add a table with a row for each model, record and period."""
    trellis: Trellis | None = Trellis()
    """`null` leaves out the trellis table and plots."""
    plots: bool = True
    """Whether to draw plots."""
    model_versions: SkipJsonSchema[dict[_Text, _Text]] = Field({}, max_length=MOST_MODELS)
    """Set at submission, so that a changed model is not served an older result."""

    @field_validator("columns")
    @classmethod
    def _known(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in columns:
            if name not in QUANTITIES:
                raise InputError(
                    msg("`{name}` is not one of {names}", name=name[:40], names=", ".join(QUANTITIES))
                )
        return columns

    @model_validator(mode="after")
    def _scorable(self) -> Self:
        if self.records.job:
            raise InputError(
                msg("records.job: a job's records may be scaled or matched; give them as recorded")
            )
        periods = self.period_list()
        if len(periods) > MOST_PERIODS:
            raise InputError(
                msg("periods: at most {most}, not {count}", most=MOST_PERIODS, count=len(periods))
            )
        for model in map(find_model, self.models):
            model.checked_periods(periods[0])
        return self

    def period_list(self) -> list[float]:
        return sorted(period_values(self.periods))

    def pinned(self, book: JobBook) -> Self:
        versions = {name: find_model(name).version for name in self.models}
        return super().pinned(book).model_copy(update={"model_versions": versions})
