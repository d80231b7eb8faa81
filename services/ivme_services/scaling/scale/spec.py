"""The job file of the kind `scale`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme_jobs.specs import listed
from ivme_messages import msg
from ivme_services.sections.fields import MOST_PERIODS, Number, Period, Periods, period_values
from ivme_services.sections.suite.scaling_spec import ScalingSpec

_Measure = Literal["h1", "h2", "v", "component", "geomean", "srss", "rotd00", "rotd50", "rotd100"]
_Measures = Annotated[
    list[_Measure],
    Field(min_length=1),
    BeforeValidator(listed),
    AfterValidator(lambda names: list(dict.fromkeys(names))),
]


class ScaleSpec(ScalingSpec):
    """The factors that fit records to a target."""

    kind: Literal["scale"]
    periods: Periods | None = None
    """Over which to fit, and to measure the error. Each period counts alike."""
    measure: _Measures = ["rotd50"]  # noqa: RUF012
    """One or several. `component` gives h1 and h2 a factor each."""
    method: Literal["least_squares", "log_mean", "single_period", "common", "joint"] = "least_squares"
    """The first three fit each record alone. The last two fit the records' mean."""
    period_s: Period | None = None
    """For `single_period`, unless `periods` has only one."""
    weights: list[Annotated[Number, Field(ge=0)]] | None = Field(None, max_length=MOST_PERIODS)
    """For `log_mean`: one for each of `periods`."""

    @model_validator(mode="after")
    def _fitting(self) -> Self:
        for key, method in (("period_s", "single_period"), ("weights", "log_mean")):
            if getattr(self, key) is not None and self.method != method:
                raise InputError(
                    msg(
                        "`{key}` has no use with the method {method}, only with {own}",
                        key=key,
                        method=self.method,
                        own=method,
                    )
                )
        if self.periods is None and self.period_s is None:
            raise InputError(msg("periods: missing"))
        count = len(self.period_list())
        if self.method == "single_period" and self.period_s is None and count > 1:
            raise InputError(msg("single_period needs `period_s`, or just one of `periods`"))
        if self.weights is not None and (len(self.weights) != count or not any(self.weights)):
            raise InputError(
                msg("weights: give one for each of the {count} periods, not all of them 0", count=count)
            )
        if self.formats and len(self.measure) > 1:
            raise InputError(msg("to write scaled records, give one `measure`"))
        return self

    def period_list(self) -> list[float]:
        return [self.period_s or 0.0] if self.periods is None else period_values(self.periods)
