"""The sections `building`, `isolator`, `static` and `analysis`."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from ivme import isolation
from ivme.errors import InputError
from ivme.isolation import Building, Isolator, Plan, Storey
from ivme.isolation.checks import Performance
from ivme.isolation.forces import Distribution
from ivme.isolation.isolators import SLIDER_YIELD_M, Factors, Unit, tbdy2018_bounds
from ivme.isolation.static import DampingFactor
from ivme.isolation.stepping import Method, Stepping
from ivme_jobs.specs import Section, listed
from ivme_messages import msg
from ivme_services.sections.fields import Number
from ivme_services.sections.target.base import Damping

MOST_STOREYS, MOST_DESIGNS = 100, 500


def _above_zero(value: float) -> float:
    if value <= 0:
        raise InputError(msg("must be above 0, not {value:g}", value=value))
    if value < 1e-6:
        raise InputError(msg("must be above 0 by at least 1e-6, not {value:g}", value=value))
    return value


_Size = Annotated[Number, Field(le=1e13), AfterValidator(_above_zero)]
_Length = Annotated[Number, Field(le=1000), AfterValidator(_above_zero)]
_Offset = Annotated[Number, Field(ge=-1000, le=1000)]
_Sizes = Annotated[list[_Size], Field(min_length=1, max_length=MOST_DESIGNS), BeforeValidator(listed)]
_SizesFromZero = Annotated[
    list[Annotated[Number, Field(ge=0, le=1e13)]],
    Field(min_length=1, max_length=MOST_DESIGNS),
    BeforeValidator(listed),
]
_Factors = Annotated[list[Annotated[Number, Field(ge=0.1, le=10)]], Field(min_length=2, max_length=2)]


class StoreySection(Section):
    height_m: Annotated[_Size, Field(le=100)]
    mass_t: _Size
    """Of the floor on top of the storey."""
    stiffness_kn_m: _Size
    """In shear, the same in both directions."""


class PlanSection(Section):
    x_m: _Length
    """The plan's side along x."""
    y_m: _Length
    eccentricity_x_m: _Offset = 0.0
    """From the isolators' centre of stiffness to the centre of mass, without the accidental 5 %."""
    eccentricity_y_m: _Offset = 0.0


class BuildingSection(Section):
    """A shear building. With no storeys it is a rigid mass."""

    base_mass_t: _Size
    """Of the slab on the isolators."""
    damping: Damping = 0.05
    """Of every fixed-base mode."""
    storeys: list[StoreySection] = Field([], max_length=MOST_STOREYS)
    """From the bottom up."""
    plan: PlanSection | None = None
    """For the torsion factor."""
    vertical_period_s: _Length | None = None
    """Above 0.1 s, TBDY 2018 bars the static method and asks for the vertical component."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        _ = self.built().modes, self.torsion_factor()
        return self

    def built(self) -> Building:
        storeys = tuple(Storey(**storey.model_dump()) for storey in self.storeys)
        return Building(self.base_mass_t, storeys, self.damping)

    def torsion_factor(self) -> float | None:
        return Plan(**self.plan.model_dump()).torsion_factor() if self.plan else None


class BoundFactors(Section):
    strength: _Factors = [1.0, 1.0]  # noqa: RUF012
    """The lower and the upper factor on the characteristic strength, or on the friction."""
    stiffness: _Factors = [1.0, 1.0]  # noqa: RUF012
    """The lower and the upper factor on k2."""

    @model_validator(mode="after")
    def _around_one(self) -> Self:
        for name, (lower, upper) in self:
            if not lower <= 1 <= upper:
                raise InputError(
                    msg(
                        "{name} is [lower, upper] on either side of 1, not [{lower:g}, {upper:g}]",
                        name=name,
                        lower=lower,
                        upper=upper,
                    )
                )
        return self


_Bounds = Annotated[
    Annotated[Literal["tbdy2018", "tbdy2018_high_damping"], Tag("<code>")]
    | Annotated[BoundFactors, Tag("<factors>")],
    Discriminator(lambda value: "<code>" if isinstance(value, str) else "<factors>"),
]
_KEYS = {"bilinear": ("k1_kn_m", "k2_kn_m", "fy_kn"), "slider": ("friction", "radius_m", "yield_m")}


@dataclass(frozen=True)
class Design:
    name: str
    slides: bool
    inputs: dict[str, float]
    """As the job gave them."""
    bounds: dict[str, Isolator]
    """`nominal` first; perhaps `lower` and `upper` too."""


class IsolatorSection(Section):
    """All the isolators together. A list in place of a number sweeps it: every combination is a design."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    type: Literal["bilinear", "slider"]
    name: str = Field("", max_length=60)
    k1_kn_m: _Sizes | None = None
    """The stiffness before yield."""
    k2_kn_m: _SizesFromZero | None = None
    """The stiffness after yield."""
    fy_kn: _Sizes | None = None
    """The yield force."""
    friction: _Sizes | None = None
    """The coefficient of friction, as a fraction."""
    radius_m: _Sizes | None = None
    """The slider's effective radius."""
    yield_m: _Sizes | None = None
    """The slider's displacement before it slides; by default 0.0005."""
    viscous_kn_s_m: _SizesFromZero = [0.0]  # noqa: RUF012
    """A linear dashpot beside the isolators."""
    coupled: bool | None = None
    """Whether the two directions share a circular yield surface. If not given, they do not."""
    bounds: _Bounds | None = None
    """Adds lower- and upper-bound properties: TBDY 2018's defaults, or your own factors."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        own = _KEYS[self.type]
        for key in (key for keys in _KEYS.values() for key in keys):
            if key not in own and getattr(self, key):
                raise InputError(
                    msg(
                        "`{key}` has no use with the type {type}, whose keys are {names}",
                        key=key,
                        type=self.type,
                        names=", ".join(own),
                    )
                )
            if key in own and key != "yield_m" and not getattr(self, key):
                raise InputError(msg("the type {type} needs `{key}`", type=self.type, key=key))
        if (friction := max(self.friction or [0])) >= 1:
            raise InputError(
                msg(
                    "friction is a fraction; for {percent:g} % write {fraction}",
                    percent=friction,
                    fraction=f"{friction / 100:g}",
                )
            )
        if (yield_m := max(self.yield_m or [0])) > 0.05:
            raise InputError(
                msg("yield_m is in metres, and at most 0.05 for a slider, not {yield_m:g}", yield_m=yield_m)
            )
        if self.type == "slider" and self.bounds == "tbdy2018_high_damping":
            raise InputError(
                msg("the bounds `tbdy2018_high_damping` are for rubber; a slider takes `tbdy2018`")
            )
        if self.count() > MOST_DESIGNS:
            raise InputError(
                msg(
                    "the lists make {count:,} designs, and the most is {most}",
                    count=self.count(),
                    most=MOST_DESIGNS,
                )
            )
        self.designs(1.0)
        return self

    def count(self) -> int:
        return math.prod(map(len, self._values().values()))

    def designs(self, weight_kn: float, first: int = 1) -> list[Design]:
        """They are named by number, from `first` on, unless the section has a name."""
        values, designs = self._values(), []
        for index, numbers in enumerate(product(*values.values())):
            inputs = dict(zip(values, numbers, strict=True))
            if self.type == "slider":
                nominal = isolation.slider(**inputs, weight_kn=weight_kn, coupled=bool(self.coupled))
            else:
                nominal = isolation.bilinear(**inputs, coupled=bool(self.coupled))
            bounds = {"nominal": nominal}
            if self.bounds:
                by_bound = zip(("lower", "upper"), *self._factors(), strict=True)
                bounds |= {bound: nominal.modified(strength, k2) for bound, strength, k2 in by_bound}
            name = self.name and self.name + f" {index + 1}" * (self.count() > 1)
            designs.append(Design(name or str(first + index), self.type == "slider", inputs, bounds))
        return designs

    def _values(self) -> dict[str, list[float]]:
        return {key: getattr(self, key) or [SLIDER_YIELD_M] for key in (*_KEYS[self.type], "viscous_kn_s_m")}

    def _factors(self) -> tuple[Factors, Factors]:
        if isinstance(own := self.bounds, BoundFactors):
            return (own.strength[0], own.strength[1]), (own.stiffness[0], own.stiffness[1])
        rubber: Unit = "lead_rubber" if self.bounds == "tbdy2018" else "high_damping_rubber"
        return tbdy2018_bounds("slider" if self.type == "slider" else rubber)


Isolators = Annotated[
    Annotated[IsolatorSection, Tag("<one>")]
    | Annotated[list[IsolatorSection], Field(min_length=1, max_length=MOST_DESIGNS), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]
StaticMethod = Literal["atasever", "tbdy2018", "asce7_16"]


class StaticChoices(Section):
    damping_factor: DampingFactor | None = None
    """By default the method's own."""
    distribution: Distribution | None = None
    """Of the shear over the height; by default the method's own."""
    coefficient: Number | None = Field(None, ge=0, le=5)
    """c in (Ws/W)^(1 − cξ). By default 2.2 for `york_ryan`; 2.5 for `asce7_16`, or 3.5 with sliders."""


class StaticSection(StaticChoices):
    method: StaticMethod | None = None
    """By default `tbdy2018` or `asce7_16` for a target of those codes, and else `atasever`."""
    performance: Performance | None = None
    """TBDY 2018's performance target for the superstructure. It sets the limit on drift, and R at DD-2."""
    r_factor: Number | None = Field(None, ge=1, le=2)
    """Divides the storey forces, but not the substructure's: TBDY's R, or ASCE's RI. By default 1, or that of
    `performance`."""
    wind_kn: Number = Field(0.0, ge=0, le=1e13)
    """The design wind force, under which the shear may not fall."""


class AnalysisSection(Section):
    method: Method = "iterated"
    """`iterated` ends every step in equilibrium; `unbalanced_force` corrects it in the next step."""
    dt_s: Number | None = Field(None, ge=1e-6, le=1)
    """The longest time step. By default it is halved until the peaks stand still."""
    check: bool = True
    """Whether a given `dt_s` is compared with half of it."""
    tail_s: Number = Field(0.0, ge=0, le=600)
    """Free vibration after each record's end."""

    @model_validator(mode="after")
    def _checked(self) -> Self:
        if not self.check and self.dt_s is None:
            raise InputError(msg("`check: false` needs `dt_s`: the check is what chooses the step"))
        return self

    def built(self) -> Stepping:
        return Stepping(**self.model_dump())
