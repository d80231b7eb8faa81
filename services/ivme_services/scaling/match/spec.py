"""The job file of the kind `match`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ivme.errors import InputError
from ivme.matching.goal import MOST_DAMPINGS
from ivme.matching.procedures.options import MatchOptions
from ivme.targets import Target
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.scaling.making.spec import MakingSpec
from ivme_services.sections.fields import Dampings
from ivme_services.sections.records.section import RecordSource
from ivme_services.sections.target.base import Earthquake
from ivme_services.sections.target.section import TargetSource, load_target


class MatchSpec(MatchOptions, MakingSpec):
    """Change records until their spectra match a target."""

    kind: Literal["match"]
    records: RecordSource
    target: TargetSource
    damping: Annotated[Dampings, Field(max_length=MOST_DAMPINGS)] | None = None
    """Match at each of these dampings at once. By default, at the target's own."""
    damping_model: str | None = Field(None, max_length=80)
    """How to convert the target to them: tbdy2018, ec8, asce7, rezaeian_2014, lin_chang_2003, ..."""
    scenario: Earthquake | None = None
    """What that model needs."""
    other_targets: list[TargetSource] = Field([], max_length=MOST_DAMPINGS - 1)
    """In place of `damping`: a target for each further damping, such as a table."""
    histories: bool = False
    """Also write the large table `histories`, with every sample before and after."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.damping and self.other_targets:
            raise InputError(msg("give `damping` or `other_targets`, not both"))
        if not self.damping and (self.damping_model or self.scenario):
            raise InputError(msg("`damping_model` and `scenario` need `damping`, the dampings to match at"))
        return self

    def targets(self, store: ObjectStore) -> list[Target]:
        """Return a target for each damping."""
        if not self.damping:
            return [load_target(each, store) for each in (self.target, *self.other_targets)]
        model = {
            key: getattr(self, key) or getattr(self.target, key) for key in ("damping_model", "scenario")
        }
        return [
            load_target(self.target.model_copy(update={"damping": d, **model}), store) for d in self.damping
        ]
