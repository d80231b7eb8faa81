"""The section `scenario` of `select` and `check`: what the records should resemble."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ivme.options import Number, Options, listed
from ivme.records.metadata.mechanisms import MECHANISMS, mechanism_named
from ivme.suites.scenario import Scenario, around
from ivme_messages import msg

_ALSO_CALLED = {"magnitude": "mw", "distance_km": "rrup_km", "vs30": "vs30_mps", "vs30_m_s": "vs30_mps"}


def _in_order(values: list[float]) -> list[float]:
    if values[0] > values[-1]:
        raise ValueError(
            msg(
                "the lesser comes first, not {first:g} and then {second:g}",
                first=values[0],
                second=values[-1],
            )
        )
    return values


def _mechanism(text: str) -> str:
    if not (name := mechanism_named(text)):
        raise ValueError(
            msg(
                "`{name}` is unknown; the mechanisms are: {names}",
                name=text[:40],
                names=", ".join(MECHANISMS),
            )
        )
    return name


_ONE_OR_TWO = Field(min_length=1, max_length=2), BeforeValidator(listed), AfterValidator(_in_order)
_Magnitudes = Annotated[list[Annotated[Number, Field(ge=3, le=10)]], *_ONE_OR_TWO]
_Distances = Annotated[list[Annotated[Number, Field(ge=0, le=2000)]], *_ONE_OR_TWO]
_Velocities = Annotated[list[Annotated[Number, Field(ge=50, le=5000)]], *_ONE_OR_TWO]
_Mechanisms = Annotated[
    list[Annotated[str, AfterValidator(_mechanism)]], Field(max_length=5), BeforeValidator(listed)
]


class ScenarioOptions(Options):
    """The earthquake that makes the site's hazard, and the site's ground. Each is a value or a range."""

    mw: _Magnitudes | None = None
    """One value stands for 0.5 less to 0.5 more."""
    rrup_km: _Distances | None = None
    """One value, R, stands for R / 2 − 10 km to 2 R + 10 km."""
    rjb_km: _Distances | None = None
    """In place of `rrup_km`."""
    vs30_mps: _Velocities | None = None
    """One value stands for two thirds of it to one and a half times it."""
    mechanism: _Mechanisms = []  # noqa: RUF012
    """`strike slip`, `normal` or `reverse`, or a list of them."""
    strict: bool = False
    """In `select`: end with no suite, rather than take a record from outside the scenario."""

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, value: object) -> object:
        if not isinstance(value, dict):
            return value
        return {
            key if _ALSO_CALLED.get(key) in value else _ALSO_CALLED.get(key, key): v
            for key, v in value.items()
        }

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.rrup_km and self.rjb_km:
            raise ValueError(msg("give `rrup_km` or `rjb_km`, not both"))
        *keys, last = (key for key in type(self).model_fields if key != "strict")
        if not any(getattr(self, key) for key in (*keys, last)):
            raise ValueError(msg("give at least one of {names} and {last}", names=", ".join(keys), last=last))
        return self


def scenario_of(section: ScenarioOptions | None, causes: dict[str, Any]) -> Scenario:
    """`causes` are a disaggregation's ranges. A typed value comes before them."""
    given = causes | (section.model_dump(exclude_none=True) if section else {})
    by_rjb = "rjb_km" in given and ("rrup_km" not in given or (section and section.rjb_km))
    distance = "rjb_km" if by_rjb else "rrup_km"
    columns = {"mw": "mw", "distance_km": distance, "vs30_mps": "vs30_mps"}
    numbers = {quantity: given[column] for quantity, column in columns.items() if column in given}
    return Scenario(
        windows={q: around(q, v[0]) if len(v) == 1 else (v[0], v[1]) for q, v in numbers.items()},
        values={quantity: values[0] for quantity, values in numbers.items() if len(values) == 1},
        mechanisms=tuple(given.get("mechanism", ())),
        distance=distance,
    )
