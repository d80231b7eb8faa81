"""How a suite is to be chosen."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from ivme.options import Number, Options, listed
from ivme.suites.correlation import Condition
from ivme.suites.options.rules import Count, LimitOptions, Positive, RulesSection
from ivme.suites.options.scenario import ScenarioOptions
from ivme.suites.selection import Conditional, Optimal, Ranked
from ivme.suites.selection.method import Method
from ivme.targets import Target
from ivme_messages import msg

_Names = Annotated[
    list[Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]],
    Field(max_length=10_000),
    BeforeValidator(listed),
]
_Sigma = Annotated[Number, Field(gt=0, le=2)]
_Sigmas = Annotated[
    Annotated[_Sigma, Tag("<one>")]
    | Annotated[list[tuple[Positive, _Sigma]], Field(min_length=2, max_length=1000), Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, list) else "<one>"),
]


class OptimalSection(Options):
    """The balance between a low mean spectrum and records that each fit well."""

    factor_spread: Number | None = Field(None, ge=1, le=100)
    """Each factor stays within this multiple of the record's own best fit. By default 1.3, or more
    where a suite needs it."""
    max_misfit: Positive | None = None
    """The most that a record's shape may depart from the target's, as the root mean square of ln(record /
    target). By default 0.3, or more where a suite needs it."""
    shape_weight: Number = Field(Optimal.shape_weight, ge=0, le=100)
    """A misfit of 0.1 in every record costs as much as 10 × this many per cent of excess."""
    shortlist: int = Field(Optimal.shortlist, ge=0, le=1000)
    """How many candidates, beyond twice `count`, enter branch and bound."""
    nodes: int = Field(Optimal.nodes, ge=1, le=100_000)
    """Of branch and bound."""


class RankedSection(Options):
    fit: Literal["log_mean", "fahjan2008"] = "log_mean"
    """`log_mean` fits over the rules' range. `fahjan2008` follows that paper's eight steps."""
    lift: bool = True
    """Raise all factors together until the suite complies."""


class ConditionalSection(Options):
    """With `epsilon` or `sa_g`, the target is a scenario's median. Without, it is the conditional mean."""

    period_s: Positive | None = None
    """The conditioning period. A hazard job's conditional spectrum gives it, and `sigma_ln`."""
    sigma_ln: _Sigmas | None = None
    """The ground-motion model's standard deviation: one value, or pairs of a period and a value."""
    epsilon: Number | None = Field(None, ge=-5, le=5)
    sa_g: Positive | None = None
    """At the conditioning period."""
    sigma_weight: Number = Field(Conditional.sigma_weight, ge=0, le=1000)
    seed: int = Field(0, ge=0, lt=2**32)
    lift: bool = True

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.epsilon is not None and self.sa_g is not None:
            raise ValueError(msg("give `epsilon` or `sa_g`, not both"))
        if isinstance(self.sigma_ln, list) and len(dict(self.sigma_ln)) < len(self.sigma_ln):
            raise ValueError(msg("sigma_ln gives a period twice"))
        return self

    def condition(self) -> Condition:
        sigma = self.sigma_ln
        assert self.period_s is not None
        assert sigma is not None
        return Condition(self.period_s, tuple(sorted(sigma)) if isinstance(sigma, list) else sigma)

    def mean_spectrum(self, target: Target) -> Target:
        condition = self.condition()
        epsilon = self.epsilon if self.sa_g is None else condition.epsilon(target, self.sa_g)
        return target if epsilon is None else condition.mean_spectrum(target, epsilon)


class SelectOptions(LimitOptions):
    rules: RulesSection
    method: Literal["optimal", "ranked", "conditional"] = "optimal"
    count: Count | None = None
    """By default the fewest for which the code lets the design take the mean response."""
    include: _Names = []  # noqa: RUF012
    """Records, or components such as `RSN175 h1`, that the suite must hold."""
    exclude: _Names = []  # noqa: RUF012
    usable_only: bool = True
    """Leave out records whose filter cuts into the rules' range of periods."""
    waveforms_only: bool = True
    """In a library with waveforms, leave out the records that are known only from a flatfile."""
    recorded_only: bool = True
    """Leave out artificial and simulated motions."""
    sound_only: bool = True
    """Leave out records that the quality screening flags."""
    scenario: ScenarioOptions | None = None
    """The magnitude, distance, ground and mechanism that the records should resemble."""
    margin: Number | None = Field(None, ge=1, le=2)
    """By which a suite from a flatfile is kept over the floor. By default, enough for most to hold on their
    waveforms."""
    spares: int | None = Field(None, ge=0, le=200, strict=True)
    """How many more records to list with such a suite. By default `count`."""
    optimal: OptimalSection | None = None
    ranked: RankedSection | None = None
    conditional: ConditionalSection | None = None

    @model_validator(mode="before")
    @classmethod
    def _conditional_by_default(cls, value: object) -> object:
        if isinstance(value, dict) and value.get("method") == "conditional" and not value.get("conditional"):
            return value | {"conditional": {}}
        return value

    @model_validator(mode="after")
    def _own_settings(self) -> Self:
        for name in ("optimal", "ranked", "conditional"):
            if getattr(self, name) and self.method != name:
                raise ValueError(
                    msg("`{name}` has no use with `method: {method}`", name=name, method=self.method)
                )
        given = self.conditional
        if given and None in (given.period_s, given.sigma_ln) and not self._has_hazard_job():
            raise ValueError(
                msg("this method needs the section `conditional`, with `period_s` and `sigma_ln`")
            )
        return self

    def _has_hazard_job(self) -> bool:
        return False

    def chosen_method(self) -> Method:
        if self.conditional:
            settings = self.conditional.model_dump(include={"sigma_weight", "seed", "lift"})
            return Conditional(condition=self.conditional.condition(), **settings)
        if self.method == "ranked":
            return Ranked(**(self.ranked or RankedSection()).model_dump())
        return Optimal(**(self.optimal or OptimalSection()).model_dump())
