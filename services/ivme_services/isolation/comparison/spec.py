"""The job file of the kind `isolation-comparison`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme.targets.max_direction import Ratios
from ivme_jobs.specs import JobSpec, listed
from ivme_messages import msg
from ivme_services.isolation.building.sections import (
    AnalysisSection,
    BuildingSection,
    IsolatorSection,
    StaticChoices,
)
from ivme_services.isolation.comparison.plan import MATCHED
from ivme_services.sections.fields import Number
from ivme_services.sections.matching.plan import MatchOptions
from ivme_services.sections.records.section import RecordSource
from ivme_services.sections.target.section import TargetSource

_RANGE = Annotated[list[Annotated[Number, Field(ge=0.01, le=5)]], Field(min_length=2, max_length=2)]
_Way = Literal["P-GO", "P-MY", "T1-GO", "T1-MY", "matched"]
_Ways = Annotated[
    list[_Way],
    Field(min_length=1, max_length=20),
    BeforeValidator(listed),
    AfterValidator(lambda ways: list(dict.fromkeys(ways))),
]


class ComparisonSpec(JobSpec):
    """What the way of fitting records to a spectrum does to an isolated building's response."""

    kind: Literal["isolation-comparison"]
    building: BuildingSection
    isolator: IsolatorSection
    bound: Literal["nominal", "lower", "upper"] = "nominal"
    """Which of the isolator's properties to take."""
    records: RecordSource
    """Unscaled pairs."""
    target: TargetSource
    """The geometric-mean spectrum (GO), elastic and at 5 % damping."""
    max_direction: Ratios | None = None
    """The ratios that give the maximum-direction spectrum (MY); by default `huang_2008`."""
    max_direction_target: TargetSource | None = None
    """That spectrum itself, in place of ratios."""
    methods: _Ways = ["P-GO", "P-MY", "T1-GO", "T1-MY", "matched"]  # noqa: RUF012
    """P scales over a range of periods, and T1 at the effective period."""
    scaling_range: _RANGE = [0.2, 1.5]  # noqa: RUF012
    """For P, in effective periods."""
    matching: MatchOptions | None = None
    """By default each component is matched to the geometric-mean spectrum from 0.05 to 8 s."""
    static: StaticChoices = StaticChoices()
    analysis: AnalysisSection = AnalysisSection()
    plots: bool = True

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.isolator.count() > 1:
            raise InputError(
                msg("isolator: a comparison takes one design; the kind `isolation` sweeps several")
            )
        if self.bound != "nominal" and not self.isolator.bounds:
            raise InputError(msg("`bound: {bound}` needs `isolator.bounds`", bound=self.bound))
        if self.max_direction and self.max_direction_target:
            raise InputError(msg("give `max_direction` or `max_direction_target`, not both"))
        if self.scaling_range[0] >= self.scaling_range[1]:
            raise InputError(msg("scaling_range: the lesser comes first"))
        if self.matching and MATCHED not in self.methods:
            raise InputError(msg("`matching` has no use unless `methods` includes matched"))
        return self
