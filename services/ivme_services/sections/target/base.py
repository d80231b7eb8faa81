"""What every form of `target` shares: the conversions, and the way its files are opened."""

import difflib
import math
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from ivme.errors import InputError
from ivme.spectra.damping import Scenario
from ivme.spectra.damping.model import LacksScenarioError
from ivme.spectra.inputs import check_damping
from ivme.targets import Target, to_damping, to_maximum_direction
from ivme.targets.max_direction import Ratios
from ivme.targets.plausibility import ordinate_notes
from ivme_jobs.specs import Section
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import about, msg, reason
from ivme_services.sections.fields import Number

Damping = Annotated[Number, AfterValidator(check_damping)]
Store = ObjectStore | None
"""None while a job is only being checked."""


class NeedsStoreError(Exception):
    """The target cannot be checked any further without its files."""


def present(store: Store) -> ObjectStore:
    if store is None:
        raise NeedsStoreError
    return store


@contextmanager
def opened(store: Store, reference: str) -> Iterator[tuple[str, bytes]]:
    """Give an upload's name and content, and name it in any complaint."""
    reader, upload = present(store), Upload.of(reference)
    name = upload.name or msg("the uploaded file")
    try:
        yield name, reader.get(upload.key)
    except InputError as error:
        raise InputError(about(name, reason(error))) from None


class Earthquake(Section):
    """What some damping models need."""

    mw: Number | None = Field(None, gt=0, le=10)
    rrup_km: Number | None = Field(None, ge=0)
    pulse_period_s: Number | None = Field(None, gt=0)


class TargetForm(Section):
    damping: Damping | None = None
    """The damping wanted, as a fraction. By default the spectrum's own, which for a code is 0.05."""
    damping_model: str | None = None
    """How to get there from 5 %: tbdy2018, ec8, asce7, nehrp, aashto, rezaeian_2014, lin_chang_2003, ..."""
    scenario: Earthquake | None = None
    max_direction: Ratios | None = None
    """The ratios by which to convert an average horizontal spectrum to the maximum direction."""
    factor: Number = Field(1.0, gt=0, le=1000)
    """Multiplies every ordinate."""

    @abstractmethod
    def unconverted(self, store: Store) -> Target:
        """Return the spectrum as its source gives it."""

    def build(self, store: Store) -> Target:
        if self.damping_model and self.damping is None:
            raise InputError(msg("damping_model needs `damping`, the damping to convert to"))
        source = target = self.unconverted(store)
        if self.damping is not None and not math.isclose(self.damping, target.damping):
            if not self.damping_model:
                raise InputError(
                    msg(
                        "the spectrum's damping is {damping:g}; to convert it to {wanted:g}, set "
                        "damping_model (tbdy2018, ec8, asce7, rezaeian_2014, ...)",
                        damping=target.damping,
                        wanted=self.damping,
                    )
                )
            scenario = Scenario(**(self.scenario or Earthquake()).model_dump())
            try:
                target = to_damping(target, self.damping, self.damping_model, scenario)
            except LacksScenarioError as error:
                raise InputError(msg("{label} needs {names} in `scenario`", **reason(error).values)) from None
        if self.max_direction:
            target = to_maximum_direction(target, self.max_direction)
        target = target if self.factor == 1 else target.scaled(self.factor)
        # Doubts about the source's ordinates give way to those about the ordinates that will be used.
        outdated = ordinate_notes(source) if target is not source else ()
        notes = tuple(note for note in target.notes if note not in outdated)
        return replace(target, notes=notes).annotated(*ordinate_notes(target))

    @model_validator(mode="before")
    @classmethod
    def _own_keys(cls, value: object) -> object:
        """Suggest only this form's keys: another form's would be refused in turn."""
        faults = []
        for key in value if isinstance(value, dict) else ():
            if key not in cls.model_fields:
                near = difflib.get_close_matches(str(key).lower(), cls.model_fields, 1)
                hint = (
                    msg("did you mean `{name}`?", name=near[0])
                    if near
                    else msg("the keys are {names}", names=", ".join(cls.model_fields))
                )
                context = {"error": InputError(msg("unknown key; {hint}", hint=hint))}
                faults.append(InitErrorDetails(type="value_error", loc=(str(key),), input=key, ctx=context))
        if faults:
            raise ValidationError.from_exception_data(cls.__name__, faults)
        return value

    @model_validator(mode="after")
    def _sound(self) -> Self:
        """Refuse at submission whatever can be known to be wrong by then."""
        with suppress(NeedsStoreError):
            self.build(None)
        return self
