"""The keys of an `isolation` job."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from ivme.errors import InputError
from ivme.suites.procedures.factors import Meaning
from ivme_jobs.specs import JobSpec, listed
from ivme_messages import msg
from ivme_services.isolation.building.sections import (
    MOST_DESIGNS,
    AnalysisSection,
    BuildingSection,
    Design,
    Isolators,
    IsolatorSection,
    StaticSection,
)
from ivme_services.sections.fields import Angles, Number
from ivme_services.sections.records.section import RecordSource
from ivme_services.sections.suite import section as suite_section
from ivme_services.sections.target.section import TargetSource

_MOST_CASES = 10_000


class IsolationSpec(JobSpec):
    """An isolated building: the static method under `target`, and time histories under `records`."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    kind: Literal["isolation"]
    building: BuildingSection
    isolator: Isolators
    """One, or a list of designs."""
    target: TargetSource | None = None
    """An elastic spectrum at 5 % damping, for the static method."""
    dd1_target: TargetSource | None = None
    """Beside a `target` of TBDY 2018's DD-2: the site's DD-1 spectrum, on which some of its checks rest."""
    static: StaticSection = StaticSection()
    records: RecordSource | None = None
    """For time histories. h1 acts along x, and h2 along y."""
    suite: suite_section.Suite | None = None
    """The records to run and their factors: a list, a mapping or a table. Without it, all of them."""
    scale_factor: Number = Field(1.0, ge=1e-6, le=10_000)
    """Multiplies every record."""
    factors: Meaning | None = None
    """For records that are scaled already: `further` scales them again, and `total` counts `suite` and
    `scale_factor` from the motions as recorded. By default they are further factors, but one that a record
    already has is refused."""
    analysis: AnalysisSection = AnalysisSection()
    angles: Angles | None = None
    """Repeats every time history with the building turned by each angle."""
    histories: Annotated[list[str], Field(max_length=200), BeforeValidator(listed)] = []  # noqa: RUF012
    """The records whose whole histories are wanted."""
    plots: bool = True

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.target is None and self.records is None:
            raise InputError(
                msg("give `target` for the static method, `records` for time histories, or both")
            )
        needs = dict.fromkeys(
            ("suite", "scale_factor", "factors", "analysis", "angles", "histories"), "records"
        )
        for key, needed in (needs | {"static": "target", "dd1_target": "target"}).items():
            if getattr(self, needed) is None and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError(msg("`{key}` has no use without `{needed}`", key=key, needed=needed))
        if self.factors == "total" and self.suite is None and self.scale_factor == 1:
            raise InputError(
                msg(
                    "`factors: total` needs `suite` or `scale_factor`; without it, records are run as they "
                    "come"
                )
            )
        if (count := sum(section.count() for section in self.isolators())) > MOST_DESIGNS:
            raise InputError(
                msg(
                    "isolator: there are {count:,} designs, and the most is {most}",
                    count=count,
                    most=MOST_DESIGNS,
                )
            )
        designs = self.designs()
        if len({design.name for design in designs}) < count:
            raise InputError(msg("isolator: two designs have one `name`"))
        if (cases := sum(len(design.bounds) for design in designs) * len(self.degrees())) > _MOST_CASES:
            raise InputError(
                msg(
                    "the designs, bounds and angles make {cases:,} analyses of each record, and the most is "
                    "{most:,}; raise `angles.step`",
                    cases=cases,
                    most=_MOST_CASES,
                )
            )
        return self

    def isolators(self) -> list[IsolatorSection]:
        return self.isolator if isinstance(self.isolator, list) else [self.isolator]

    def designs(self) -> list[Design]:
        weight_kn, designs = self.building.built().weight_kn, list[Design]()
        for section in self.isolators():
            designs += section.designs(weight_kn, len(designs) + 1)
        return designs

    def degrees(self) -> list[float]:
        return self.angles.degrees() if self.angles else [0.0]
