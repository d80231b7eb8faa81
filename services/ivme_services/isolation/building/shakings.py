"""Which records shake the building, with which components and factors."""

from collections import Counter
from dataclasses import dataclass, field, replace

from ivme.errors import InputError
from ivme.records.report import RecordReport
from ivme.suites.procedures.factors import Asked, Meaning, further_factors, with_listed_past
from ivme.suites.procedures.listing import listed_entry, meant_roles
from ivme.suites.suite_file import Listed
from ivme.text.table import name_key
from ivme_messages import Message, msg
from ivme_services.isolation.building.histories import Shaking
from ivme_services.sections.records.record_set import Entry, RecordSet
from ivme_services.sections.spectra.oscillators import PAIR_MEASURES

_HORIZONTALS = ("h1", "h2")


@dataclass(frozen=True)
class Suite:
    """All pairs, or all single components: a mean over both would be of nothing."""

    found: RecordSet
    shakings: list[Shaking]
    unfit: dict[str, Message]
    """Why a record is left out, by id."""
    rows: list[Listed] = field(default_factory=list)
    """One for each shaking, if the job lists them."""

    @property
    def pairs(self) -> bool:
        return len(self.shakings[0].roles) == 2

    def scaled(self, factor: float, meaning: Meaning | None) -> tuple["Suite", list[Message]]:
        """Return the suite with its rows' factors and one for every record, and the warnings."""
        rows = self.rows or [Listed(each.name, factor) for each in self.shakings]
        asked = [Asked(row, each.entry, each.roles) for row, each in zip(rows, self.shakings, strict=True)]
        common, key = (factor, "suite") if self.rows else (1.0, "scale_factor")
        factors, warnings = further_factors(asked, meaning, common, key)
        shakings = [replace(each, factor=own) for each, own in zip(self.shakings, factors, strict=True)]
        return replace(self, shakings=shakings), warnings

    def report(self, refused: dict[str, Message], longest_period_s: float) -> RecordReport:
        """`refused` says why a shaking could not be run, by name."""
        reasons = self.unfit | {
            s.entry.record.id: refused[s.name] for s in self.shakings if s.name in refused
        }
        report = RecordReport(self.found, longest_period_s)
        for record in self.found.records:
            if record.id in reasons:
                report.reject(record, reasons[record.id])
            else:
                report.accept(record)
        report.require_records()
        return report


def whole_set(found: RecordSet, *, pairs_only: bool = False) -> Suite:
    """Take every record as it is. Lone horizontals are run only if there is no pair."""
    unfit = {entry.record.id: reason for entry in found.entries if (reason := _unfit(entry, _roles(entry)))}
    usable = [entry for entry in found.entries if entry.record.id not in unfit]
    if pairs_only or any(len(_roles(entry)) == 2 for entry in usable):
        lone = msg("it has only one horizontal component, and the suite is made of pairs")
        unfit |= {entry.record.id: lone for entry in usable if len(_roles(entry)) == 1}
    shakings = [Shaking(e.record.id, e, _roles(e)) for e in usable if e.record.id not in unfit]
    suite = Suite(found, shakings, unfit)
    if not shakings:
        suite.report({}, 0)
    return suite


def component_set(found: RecordSet) -> Suite:
    """Take each horizontal alone, as a suite for two-dimensional analysis means them."""
    rows = [Listed(e.record.id, 1.0, role) for e in found.entries for role in _roles(e)]
    return replace(listed_set(found, rows), rows=[]) if rows else whole_set(found)


def listed_set(found: RecordSet, rows: list[Listed]) -> Suite:
    """Take the records that a `suite` lists, as they come. None may be missing."""
    shakings = []
    for row in rows:
        entry = with_listed_past(listed_entry(row.record, found), row)
        name, roles = entry.record.id, _roles(entry)
        if row.component and name_key(row.component) not in PAIR_MEASURES[2:]:
            meant = meant_roles(entry, row.component, roles)
            if len(meant) != 1:
                raise InputError(
                    msg(
                        "suite: {name} has no horizontal component called {component:.40}",
                        name=name,
                        component=row.component,
                    )
                )
            name, roles = f"{name}-{meant[0]}", (meant[0],)
        if reason := _unfit(entry, roles):
            raise InputError(msg("suite: {name} cannot be run: {reason}", name=name, reason=reason))
        shakings.append(Shaking(name, entry, roles))
    for name, times in Counter(shaking.name for shaking in shakings).items():
        if times > 1:
            raise InputError(msg("suite: {name} is listed {times} times", name=name, times=times))
    lone = [shaking.name for shaking in shakings if len(shaking.roles) == 1]
    if 0 < len(lone) < len(shakings):
        raise InputError(
            msg("suite: it mixes pairs with single components, such as {lone}; run them apart", lone=lone[0])
        )
    entries = {shaking.entry.record.id: shaking.entry for shaking in shakings}
    return Suite(replace(found, entries=list(entries.values())), shakings, {}, rows)


def _roles(entry: Entry) -> tuple[str, ...]:
    return tuple(role for role in _HORIZONTALS if role in entry.samples)


def _unfit(entry: Entry, roles: tuple[str, ...]) -> Message | None:
    headers = [entry.record.components[role] for role in roles]
    if not headers:
        return msg("it has no horizontal component")
    if not any(header.pga_g > 0 and header.npts > 1 for header in headers):
        return msg("it has no motion")
    return None
