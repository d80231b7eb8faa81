"""A suite as someone has listed it: records by name, and their factors."""

import difflib
from collections.abc import Iterable

from pydantic import ConfigDict, Field

from ivme.errors import InputError
from ivme.options import Number, Options
from ivme.records.model import prefixed
from ivme.records.sets import Entry, RecordSet, nothing_usable
from ivme.suites.procedures.past import with_cells
from ivme.suites.suite_file import Listed, read_suite
from ivme.text.table import name_key
from ivme_messages import Message, joined, lines_of, msg, reason


class Member(Options):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    record: str
    """Its id. `175` also finds `RSN175`."""
    scale_factor: Number = Field(gt=0, le=10_000)
    component: str = ""
    """`h1`, `h2` or the component's own name, where the rules take single components."""
    event: str = ""
    """Names a record's earthquake, or settles a doubt about it."""


def listed_in(name: str, data: bytes) -> tuple[list[Listed], list[Message]]:
    """Return the rows of a suite's file, and warnings about it."""
    rows, warnings = read_suite(data)
    return with_cells(rows, data), prefixed(name, warnings)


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
    lines = [msg("{key}: {name} is not among the records", key=key, name=name[:80])]
    if near:
        lines = [joined("; ", (lines[0], msg("is it {name}?", name=near[0])))]
    if found.rejected:
        lines += [msg("These files were rejected:"), *lines_of(reason(nothing_usable(found.rejected)))[1:]]
    raise InputError(joined("\n", lines))


def meant_roles(entry: Entry, component: str, roles: Iterable[str]) -> list[str]:
    """Return those of the roles that a row's `component` names."""
    names = {role: header.name for role, header in entry.record.components.items()}
    key = name_key(component).lstrip("0")
    return [r for r in roles if component and key in (r, name_key(names.get(r, r)).lstrip("0"))]
