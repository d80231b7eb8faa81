"""The job file of the kind `simulate`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ivme.errors import InputError
from ivme.matching.goal import Measure
from ivme.matching.procedures.options import MatchedRange, Tolerance
from ivme_jobs.specs import Section
from ivme_messages import msg
from ivme_services.scaling.making.spec import MakingSpec
from ivme_services.sections.fields import Number
from ivme_services.sections.target.section import TargetSource

_Seconds = Annotated[Number, Field(ge=0.1, le=600)]
_Spreading = tuple[Annotated[Number, Field(ge=1, le=2000)], Annotated[Number, Field(ge=-1, le=3)]]
_Amplified = tuple[Annotated[Number, Field(ge=1e-3, le=1000)], Annotated[Number, Field(ge=0.01, le=100)]]
_FOR_TARGET = ("period_range", "measure", "tolerance", "mean_tolerance", "envelope", "suite", "rules")


class EnvelopeSection(Section):
    """How an artificial motion's strength varies. The padding that matching needs comes on top."""

    duration_s: _Seconds = 30.0
    rise_s: _Seconds = 3.0
    strong_s: _Seconds = 10.0
    """The stationary part."""


class ScenarioSection(Section):
    """An earthquake, a path and a site. The defaults are Campbell's (2003) for western North America."""

    mw: Number = Field(ge=3, le=8.5)
    distance_km: Number = Field(ge=0, le=1000)
    """To the rupture."""
    vs30_m_s: Number | None = Field(None, ge=150, le=2800)
    """By default 620, a generic rock's. With `amplification` it is only a fact that the records carry."""
    depth_km: Number | None = Field(None, ge=0, le=300)
    """Added to the distance in quadrature. By default one that grows with the magnitude."""
    stress_bar: Number = Field(100.0, ge=1, le=2000)
    kappa_s: Number = Field(0.04, ge=0, le=0.3)
    q0: Number = Field(180.0, ge=10, le=10_000)
    """The path's quality factor is q0 × f^q_exponent."""
    q_exponent: Number = Field(0.45, ge=0, le=1)
    spreading: list[_Spreading] = Field([(1.0, 1.0), (40.0, 0.5)], min_length=1, max_length=10)
    """Pairs of a distance in km, the first of them 1, and the power by which amplitude falls from there."""
    path_duration_s_km: Number = Field(0.05, ge=0, le=1)
    shear_velocity_km_s: Number = Field(3.5, ge=2, le=5)
    """At the source."""
    density_g_cm3: Number = Field(2.8, ge=2, le=4)
    amplification: list[_Amplified] = Field([], max_length=1000)
    """Pairs of a frequency in Hz and the undamped amplification from the source up, in place of Vs30's."""


class SimulateSpec(MakingSpec):
    """Make motions that were never recorded: artificial ones from `target`, or simulated from `scenario`."""

    kind: Literal["simulate"]
    target: TargetSource | None = None
    scenario: ScenarioSection | None = None
    count: int = Field(11, ge=1, le=1000, strict=True)
    """How many records."""
    seed: int = Field(0, ge=0, lt=2**32, strict=True)
    """With the name and a record's number it fixes that record, whatever the count."""
    name: str | None = Field(None, pattern=r"^[A-Za-z][A-Za-z0-9-]{0,39}$")
    """The start of each record's id. By default `artificial` or `simulated`."""
    components: Literal[1, 2] = 2
    """Independent horizontals in each record."""
    dt: Number = Field(0.01, ge=0.001, le=0.05)
    """The time step, in seconds."""
    period_range: MatchedRange | None = None
    """Over which to meet the target, in seconds."""
    measure: Measure = "component"
    tolerance: Tolerance = 0.10
    mean_tolerance: Tolerance = 0.02
    envelope: EnvelopeSection | None = None

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        if (self.target is None) == (self.scenario is None):
            raise InputError(
                msg("give either `target`, for artificial motions, or `scenario`, for simulated ones")
            )
        if self.target and not self.period_range:
            raise InputError(msg("period_range: missing; artificial motions meet the target over it"))
        for key in _FOR_TARGET if self.scenario else ():
            if getattr(self, key) != type(self).model_fields[key].default:
                raise InputError(
                    msg("`{key}` has no use with `scenario`; a `match` job can take these records", key=key)
                )
        if self.measure != "component" and self.components == 1:
            raise InputError(msg("{measure} needs `components: 2`", measure=self.measure))
        return self

    @property
    def stem(self) -> str:
        """The start of each id."""
        return self.name or self.origin

    @property
    def origin(self) -> str:
        return "simulated" if self.scenario else "artificial"
