"""Checks a suite that someone has listed, or some records as they are."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from ivme.errors import InputError
from ivme.records.sets import Entry, RecordSet
from ivme.spectra import grids
from ivme.suites.factors import Limits
from ivme.suites.motions import Motion
from ivme.suites.options.rules import needs_brackets
from ivme.suites.options.scenario import ScenarioOptions, scenario_of
from ivme.suites.procedures.factors import Asked, Meaning, further_factors, with_listed_past
from ivme.suites.procedures.listing import listed_entry, meant_roles
from ivme.suites.procedures.source import Bench, MotionSource, roles_of
from ivme.suites.rules import Audit, Rules
from ivme.suites.rules.clauses import FactorLimits
from ivme.suites.rules.suitability import with_scenario
from ivme.suites.suite_file import Listed
from ivme_messages import Message, msg, term

_MOST_RECORDS = 200


@dataclass(frozen=True)
class Checked:
    rules: Rules
    audit: Audit
    source: MotionSource
    warnings: list[Message]


def rules_to_check(
    rules: Rules, scenario: ScenarioOptions | None, limits: Limits | None, causes: dict[str, Any]
) -> Rules:
    """Add the scenario and the limits on factors to a code's rules. `causes` are a disaggregation's."""
    if scenario:
        rules = with_scenario(rules, scenario_of(scenario, causes))
    return rules.with_clauses(FactorLimits(term("scale_limits"), limits)) if limits else rules


def check_suite(
    found: RecordSet,
    rules: Rules,
    listed: list[Listed],
    meaning: Meaning | None,
    warnings: list[Message],
    bench: Bench,
) -> Checked:
    """With nothing `listed`, the suite is all the records as they are. `warnings` are about the list."""
    wanted = [(listed_entry(row.record, found), row) for row in listed]
    entries: dict[str, Entry] = {}
    for entry, row in wanted:
        name = entry.record.id
        entries[name] = with_listed_past(entries.get(name, entry), row)
    found = replace(found, entries=list(entries.values()) or found.entries)
    if len(found.entries) > _MOST_RECORDS:
        raise InputError(
            msg(
                "a suite has at most {most} records, not {count}; see `suite`",
                most=_MOST_RECORDS,
                count=len(found.entries),
            )
        )
    if not listed and found.rejected:
        warnings = [*warnings, msg("the rejected files are no part of the suite that was checked")]

    source = MotionSource(found, bench, rules.measure, rules.target.damping, brackets=needs_brackets(rules))
    library = source.motions(grids.search_periods(rules.range_s), grids.library_bands(rules.range_s))
    for name, reason in source.refused.items():
        raise InputError(msg("suite: {name} cannot be checked: {reason}", name=name, reason=reason))
    rows = [_row(library.members, entry, row.component) for entry, row in wanted] or range(len(library))
    for place, times in Counter(rows).items():
        if times > 1:
            raise InputError(
                msg("suite: {name} is listed {times} times", name=library.members[place].name, times=times)
            )
    suite = library.take(rows)
    asked = [
        Asked(row, entries[member.record], roles_of(member.measure))
        for row, member in zip(listed, suite.members, strict=False)
    ]
    further, doubts = further_factors(asked, meaning)
    audit = rules.audit(suite, np.array(further or [1.0] * len(suite)), partial(source.at, suite.members))
    return Checked(rules, audit, source, doubts + warnings)


def _row(members: tuple[Motion, ...], entry: Entry, component: str) -> int:
    record = entry.record
    rows = {member.measure: row for row, member in enumerate(members) if member.record == record.id}
    if not rows.keys() & {"h1", "h2"} or (len(rows) == 1 and not component):
        return next(iter(rows.values()))
    names = {role: header.name for role, header in record.components.items()}
    meant = meant_roles(entry, component, rows)
    if len(meant) != 1:
        shown = (f"{role} ({names[role]})" if role in names else role for role in rows)
        choices = reduce(lambda one, other: msg("{one} or {other}", one=one, other=other), shown)
        raise InputError(
            msg(
                "suite: these rules take single components; give {record} the `component` {choices}",
                record=record.id,
                choices=choices,
            )
        )
    return rows[meant[0]]
