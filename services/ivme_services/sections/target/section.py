"""The key `target`, which any job can hold: a design code, a table, or another job's result."""

import difflib
from typing import Annotated, get_args

from pydantic import BeforeValidator, Discriminator, Tag, field_validator

from ivme.errors import InputError
from ivme.targets import Target, read_spectrum
from ivme.targets.target import Direction
from ivme.targets.target import describe_target as describe_target
from ivme.text.table import name_key
from ivme.units import one_g_in
from ivme_jobs.objects import Json
from ivme_jobs.specs import InputFile
from ivme_jobs.store import ObjectStore
from ivme_messages import about, msg, reason
from ivme_services.sections.target.base import Damping, Store, TargetForm, opened
from ivme_services.sections.target.codes import (
    Asce7,
    Dbybhy2007,
    Ec8,
    Kale2017,
    Ryteie2019,
    Supplied,
    Tbdy2018,
)
from ivme_services.sections.target.job import JobResult


class UserTable(Supplied):
    path: InputFile
    """Periods and accelerations, as text or xlsx."""
    units: str | None = None
    """The unit of acceleration, where the column's heading does not give it."""
    column: str | None = None
    """The heading of the spectrum, where the table has several."""
    table_damping: Damping | None = None
    """The table's own damping, if it is not 0.05."""
    direction: Direction | None = None
    """What the table's ordinates are. By default what a column `direction` says, or `horizontal`."""
    reduced: bool | None = None
    """Whether the table is divided by a behaviour factor. By default what its heading says, or elastic."""

    @field_validator("units")
    @classmethod
    def _known(cls, units: str | None) -> str | None:
        if units is not None:
            one_g_in(units)
        return units

    def supplied(self, store: Store) -> Target:
        with opened(store, self.path) as (name, data):
            return read_spectrum(
                data,
                label=name,
                units=self.units,
                column=self.column,
                damping=self.table_damping,
                direction=self.direction,
                reduced=self.reduced,
                level=self.level,
            )


_CODES: dict[str, type[TargetForm]] = {
    code: form
    for form in (Tbdy2018, Ryteie2019, Dbybhy2007, Ec8, Asce7, Kale2017)
    for code in get_args(form.model_fields["code"].annotation)
}
_SOURCES = ("code", "path", "job")


def _with_one_source(value: object) -> object:
    if isinstance(value, TargetForm):
        return value
    if isinstance(value, str):
        return {"path": value}
    if not isinstance(value, dict):
        raise InputError(msg("should be a mapping with `code`, `path` or `job`"))
    given = [key for key in _SOURCES if key in value]
    if len(given) != 1:
        misspelt = [key for key in value if difflib.get_close_matches(str(key).lower(), _SOURCES, 1, 0.7)]
        if misspelt and not given:
            raise InputError(
                msg("give exactly one of `code`, `path` and `job` (is `{key}` misspelt?)", key=misspelt[0])
            )
        raise InputError(msg("give exactly one of `code`, `path` and `job`"))
    return value | {"code": _known_code(str(value["code"]))} if "code" in value else value


def _known_code(text: str) -> str:
    by_key = {name_key(code): code for code in _CODES}
    if name_key(text) in by_key:
        return by_key[name_key(text)]
    if name_key(text) == "asce722":
        raise InputError(
            msg("ASCE 7-22 takes its spectrum from the USGS at 22 periods; give that as a table (`path`)")
        )
    values = {"code": text[:40], "names": ", ".join(_CODES)}
    if near := difflib.get_close_matches(name_key(text), by_key, 1):
        raise InputError(
            msg(
                "the code `{code}` is unknown; did you mean `{near}`? The codes are: {names}",
                near=by_key[near[0]],
                **values,
            )
        )
    raise InputError(msg("the code `{code}` is unknown; the codes are: {names}", **values))


def _tag(value: Json | TargetForm) -> str:
    if isinstance(value, TargetForm):
        return f"<{type(value).__name__}>"
    form = _CODES[value["code"]] if "code" in value else UserTable if "path" in value else JobResult
    return f"<{form.__name__}>"


TargetSource = Annotated[
    Annotated[Tbdy2018, Tag("<Tbdy2018>")]
    | Annotated[Ryteie2019, Tag("<Ryteie2019>")]
    | Annotated[Dbybhy2007, Tag("<Dbybhy2007>")]
    | Annotated[Ec8, Tag("<Ec8>")]
    | Annotated[Asce7, Tag("<Asce7>")]
    | Annotated[Kale2017, Tag("<Kale2017>")]
    | Annotated[UserTable, Tag("<UserTable>")]
    | Annotated[JobResult, Tag("<JobResult>")],
    Discriminator(_tag),
    BeforeValidator(_with_one_source),
]


def load_target(source: TargetSource, store: ObjectStore) -> Target:
    """Return the spectrum that a job's `target` describes. Repeat its `notes` as the result's warnings."""
    try:
        return source.build(store)
    except InputError as error:
        raise InputError(about("target", reason(error))) from None
