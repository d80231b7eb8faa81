"""The section `rules`, and the limits on scale factors."""

import difflib
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from ivme.errors import InputError
from ivme.options import Number, Options, listed
from ivme.suites import rules
from ivme.suites.factors import LIMITS_BY_ANALYSIS, Analysis, Limits
from ivme.suites.rules.clauses import Duration
from ivme.suites.rules.model import Measure, Periods
from ivme.targets import Target
from ivme.text.table import name_key
from ivme_messages import msg

Code = Literal["tbdy2018", "dbybhy2007", "ec8", "asce7_10", "asce7_16", "custom"]
Positive = Annotated[Number, Field(gt=0, le=1000)]
Count = Annotated[int, Field(ge=1, le=200, strict=True)]


def _rising(pair: list[float]) -> list[float]:
    if pair[0] > pair[-1]:
        raise ValueError(
            msg("the lesser comes first, not {first:g} and then {second:g}", first=pair[0], second=pair[-1])
        )
    if pair[-1] == 0:
        raise ValueError(msg("the greater must be above 0"))
    return pair


Bounds = Annotated[
    list[Annotated[Number, Field(ge=0, le=10_000)]],
    Field(min_length=2, max_length=2),
    AfterValidator(_rising),
]
_OneOrTwo = Annotated[
    list[Positive], Field(min_length=1, max_length=2), BeforeValidator(listed), AfterValidator(_rising)
]

USUAL_LIMITS = (0.25, 4.0)

_BUILDING = ("period_s", "dimensions")
_KEYS: dict[str, tuple[str, ...]] = {
    "tbdy2018": (*_BUILDING, "isolated"),
    "dbybhy2007": (*_BUILDING, "pga_g", "duration", "duration_threshold_g"),
    "ec8": (*_BUILDING, "pga_g"),
    "asce7_10": (*_BUILDING, "isolated", "near_fault"),
    "asce7_16": (*_BUILDING, "isolated", "near_fault", "upper_multiple", "mass_period_s"),
    "custom": ("period_range", "measure", "ratio", "least_records", "most_from_event"),
}


class RulesSection(Options):
    """A code, and what its rules need to know of the building."""

    code: Code
    period_s: _OneOrTwo | None = None
    """The building's first period, or the shorter and the longer of two."""
    dimensions: Literal[1, 2, 3] | None = None
    """3 takes pairs; 1 and 2 take single components. By default 2 for `dbybhy2007` and `ec8`, else 3."""
    isolated: bool = False
    """`period_s` is then the effective period with upper-bound, and with lower-bound, properties."""
    near_fault: bool = False
    upper_multiple: Positive = 2.0
    """Where ASCE 7-16's range ends, as a multiple of the longest period."""
    mass_period_s: Positive | None = None
    """The period of the mode by which 90 % of the mass is taken in."""
    pga_g: Positive | None = None
    """A0, or ag·S. By default the target's."""
    duration: Literal["bracketed", "significant", "both"] = "bracketed"
    duration_threshold_g: Positive = 0.05
    period_range: Bounds | None = None
    measure: Measure = "rotd50"
    ratio: Positive | None = 1.0
    """The floor of the mean spectrum, as a multiple of the target. `null` sets none."""
    least_records: Count = 1
    most_from_event: Count | None = None

    @field_validator("code", mode="before")
    @classmethod
    def _however_spelt(cls, value: object) -> str:
        by_key: dict[str, str] = {name_key(code): code for code in get_args(Code)}
        if (key := name_key(str(value))) not in by_key:
            told = {"name": str(value)[:40], "codes": ", ".join(by_key.values())}
            if near := difflib.get_close_matches(key, by_key, 1):
                told["near"] = by_key[near[0]]
                raise ValueError(
                    msg("`{name}` is unknown; did you mean `{near}`? The codes are: {codes}", **told)
                )
            raise ValueError(msg("`{name}` is unknown; the codes are: {codes}", **told))
        return by_key[key]

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        own = _KEYS[self.code]
        for key, field in type(self).model_fields.items():
            if key not in ("code", *own) and getattr(self, key) != field.default:
                raise ValueError(
                    msg(
                        "`{key}` has no use with {code}, whose keys are {names}",
                        key=key,
                        code=self.code,
                        names=", ".join(own),
                    )
                )
        if getattr(self, own[0]) is None:
            raise ValueError(msg("{code} needs `{key}`", code=self.code, key=own[0]))
        if self.isolated and len(self.period_s or ()) != 2:
            raise ValueError(
                msg(
                    "an isolated building needs two periods in `period_s`: the effective period with "
                    "upper-bound properties, then with lower-bound ones (for asce7_10, TD and TM)"
                )
            )
        if self.code == "asce7_16" and self.dimensions in (1, 2):
            raise ValueError(msg("ASCE 7-16 has rules only for pairs, with `dimensions: 3`"))
        if self.isolated and (self.mass_period_s or self.upper_multiple != 2):
            raise ValueError(msg("`mass_period_s` and `upper_multiple` have no use for an isolated building"))
        return self

    def built(self, target: Target) -> rules.Rules:
        try:
            return self._built(target)
        except InputError as error:
            raise InputError(msg("rules: {error}", error=error)) from None

    def _built(self, target: Target) -> rules.Rules:
        given = self.period_s or self.period_range or []
        span: Periods = given[0], given[-1]
        dimensions = self.dimensions or (2 if self.code in ("dbybhy2007", "ec8") else 3)
        options = self.model_dump(include=set(_KEYS[self.code]) - {*_BUILDING, "period_range"})
        match self.code:
            case "tbdy2018":
                return rules.tbdy2018(target, span, dimensions, **options)
            case "dbybhy2007":
                return rules.dbybhy2007(target, span, dimensions, **options)
            case "ec8":
                return rules.ec8(target, span, dimensions, **options)
            case "asce7_10":
                return rules.asce7_10(target, span, dimensions, **options)
            case "asce7_16":
                return rules.asce7_16(target, span, **options)
            case "custom":
                return rules.custom(target, (given[0], given[-1]), **options)


class LimitOptions(Options):
    scale_limits: Bounds | None = None
    """The least and the largest total factor, from the motion as recorded."""
    analysis: Analysis | None = None
    """Sets the limits that Fahjan (2008) advises: up to 4, 0.5 to 2, and up to 2."""

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.scale_limits and self.analysis:
            raise ValueError(msg("give `scale_limits` or `analysis`, not both"))
        return self

    def limits(self) -> Limits | None:
        if self.scale_limits:
            return self.scale_limits[0], self.scale_limits[1]
        return LIMITS_BY_ANALYSIS[self.analysis] if self.analysis else None


def needs_brackets(built: rules.Rules) -> bool:
    return any(isinstance(clause, Duration) and clause.definition == "bracketed" for clause in built.clauses)
