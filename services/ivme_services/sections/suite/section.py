"""The section `suite`: records and their scale factors, as a list, a mapping or a table."""

import difflib
from collections.abc import Iterable
from typing import Annotated

from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag

from ivme.errors import InputError
from ivme.suites.suite_file import Listed, read_suite
from ivme.text.table import name_key
from ivme_jobs.specs import InputFile, Section
from ivme_jobs.store import ObjectStore
from ivme_services.sections.fields import Number
from ivme_services.sections.records.record_set import Entry, RecordSet, nothing_usable
from ivme_services.sections.suite.past import with_cells
from ivme_services.sections.target.base import opened


class Member(Section):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    record: str
    """Its id. `175` also finds `RSN175`."""
    scale_factor: Number = Field(gt=0, le=10_000)
    component: str = ""
    """`h1`, `h2` or the component's own name, where the rules take single components."""
    event: str = ""
    """Names a record's earthquake, or settles a doubt about it."""


class SuiteFile(Section):
    path: InputFile
    """A table with the columns `record` and `scale_factor`; perhaps `component` and `event` too."""


def _spelt_out(value: object) -> object:
    if isinstance(value, str):
        return {"path": value}
    if isinstance(value, dict) and "path" not in value:
        return [{"record": record, "scale_factor": factor} for record, factor in value.items()]
    return value


Suite = Annotated[
    Annotated[list[Member], Field(min_length=1), Tag("<list>")] | Annotated[SuiteFile, Tag("<file>")],
    Discriminator(lambda value: "<file>" if isinstance(value, dict | SuiteFile) else "<list>"),
    BeforeValidator(_spelt_out),
]


def listed_rows(suite: list[Member] | SuiteFile | None, store: ObjectStore) -> tuple[list[Listed], list[str]]:
    """Return the suite's rows, and warnings about its file."""
    if not isinstance(suite, SuiteFile):
        return [Listed(**member.model_dump()) for member in suite or ()], []
    with opened(store, suite.path) as (name, data):
        rows, warnings = read_suite(data)
        rows = with_cells(rows, data)
    return rows, [f"{name}: {warning}" for warning in warnings]


def listed_entry(name: str, found: RecordSet, key: str = "suite") -> Entry:
    by_id = {entry.record.id: entry for entry in found.entries}
    if name in by_id:
        return by_id[name]
    alike = [each for each in by_id if name_key(each) in (name_key(name), f"rsn{name_key(name)}")]
    if len(alike) == 1:
        return by_id[alike[0]]
    # A number that is nearly right is another record altogether.
    numbered = name_key(name).removeprefix("rsn").isdigit()
    near = alike if alike or numbered else difflib.get_close_matches(name, by_id, 1)
    lines = [f"{key}: {name:.80} is not among the records" + "".join(f"; is it {n}?" for n in near[:1])]
    if found.rejected:
        lines += ["These files were rejected:", *str(nothing_usable(found.rejected)).splitlines()[1:]]
    raise InputError("\n".join(lines))


def meant_roles(entry: Entry, component: str, roles: Iterable[str]) -> list[str]:
    """Return those of the roles that a row's `component` names."""
    names = {role: header.name for role, header in entry.record.components.items()}
    key = name_key(component).lstrip("0")
    return [r for r in roles if component and key in (r, name_key(names.get(r, r)).lstrip("0"))]
