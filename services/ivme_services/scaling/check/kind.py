"""The job kind `check`."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ivme.errors import InputError
from ivme.suites import grids
from ivme.suites.motions import Motion
from ivme.suites.rules import Audit, Rules
from ivme.suites.rules.clauses import FactorLimits
from ivme.suites.rules.suitability import with_scenario
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Headline, Kind, listed_or_all
from ivme_services.scaling.check.spec import CheckSpec
from ivme_services.sections.costs import MB, motion_costs
from ivme_services.sections.records.record_set import Entry
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.suite.factors import Asked, further_factors, with_listed_past
from ivme_services.sections.suite.motion_source import MOTION_TASKS, MotionSource, roles_of
from ivme_services.sections.suite.result import write_suite
from ivme_services.sections.suite.rules import needs_brackets
from ivme_services.sections.suite.scenario import scenario_of
from ivme_services.sections.suite.section import listed_entry, listed_rows, meant_roles
from ivme_services.sections.target.section import load_target

_MOST_RECORDS = 200


@dataclass(frozen=True)
class _Plan:
    rules: Rules
    audit: Audit
    source: MotionSource
    warnings: list[str]


def _plan(spec: CheckSpec, planner: Planner) -> _Plan:
    rules = spec.rules.built(load_target(spec.target, planner.store))
    if spec.scenario:
        section = spec.scenario.disaggregation
        causes = section.causes(spec.target, rules.target, planner.store) if section else {}
        rules = with_scenario(rules, scenario_of(spec.scenario, causes))
    if limits := spec.limits():
        rules = rules.with_clauses(FactorLimits("scale_limits", limits))
    listed, warnings = listed_rows(spec.suite, planner.store)
    found = plan_records(spec.records, planner, waveforms=False)
    wanted = [(listed_entry(row.record, found), row) for row in listed]
    entries: dict[str, Entry] = {}
    for entry, row in wanted:
        name = entry.record.id
        entries[name] = with_listed_past(entries.get(name, entry), row)
    found = replace(found, entries=list(entries.values()) or found.entries)
    if len(found.entries) > _MOST_RECORDS:
        raise InputError(
            f"a suite has at most {_MOST_RECORDS} records, not {len(found.entries)}; see `suite`"
        )
    if not listed and found.rejected:
        warnings.append("the rejected files are no part of the suite that was checked")

    source = MotionSource(found, planner, rules.measure, rules.target.damping, brackets=needs_brackets(rules))
    library = source.motions(grids.search_periods(rules.range_s), grids.library_bands(rules.range_s))
    for name, reason in source.refused.items():
        raise InputError(f"suite: {name} cannot be checked: {reason}")
    rows = [_row(library.members, entry, row.component) for entry, row in wanted] or range(len(library))
    for place, times in Counter(rows).items():
        if times > 1:
            raise InputError(f"suite: {library.members[place].name} is listed {times} times")
    suite = library.take(rows)
    asked = [
        Asked(row, entries[member.record], roles_of(member.measure))
        for row, member in zip(listed, suite.members, strict=False)
    ]
    further, doubts = further_factors(asked, spec.factors)
    audit = rules.audit(suite, np.array(further or [1.0] * len(suite)), partial(source.at, suite.members))
    return _Plan(rules, audit, source, doubts + warnings)


def _row(members: tuple[Motion, ...], entry: Entry, component: str) -> int:
    record = entry.record
    rows = {member.measure: row for row, member in enumerate(members) if member.record == record.id}
    if not rows.keys() & {"h1", "h2"} or (len(rows) == 1 and not component):
        return next(iter(rows.values()))
    names = {role: header.name for role, header in record.components.items()}
    meant = meant_roles(entry, component, rows)
    if len(meant) != 1:
        choices = " or ".join(f"{role} ({names[role]})" if role in names else role for role in rows)
        raise InputError(
            f"suite: these rules take single components; give {record.id} the `component` {choices}"
        )
    return rows[meant[0]]


def _combine(spec: CheckSpec, plan: _Plan, writer: ResultWriter) -> None:
    write_suite(spec, plan.rules, plan.audit, plan.source, writer, doubts=plan.warnings)
    plan.source.report().write(writer)


CHECK = Kind(
    CheckSpec,
    "scaling",
    version=3,
    plan=_plan,
    tasks=MOTION_TASKS,
    combine=_combine,
    headline=Headline("suite", ("mean_excess_pct", "least_excess_pct")),
    cost=lambda job, counts: motion_costs(
        job, counts, listed_or_all(job, counts.records), stored_bytes=1.5 * MB
    ),
)
