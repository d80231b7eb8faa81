"""`ivme.select`, `ivme.check` and `ivme.match`: the jobs' own procedures, on records in memory."""

import io
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pyarrow as pa

from ivme.errors import InputError, InputWarning
from ivme.interface.memory import MemoryBench
from ivme.interface.record import FilePath, Records, held
from ivme.interface.results import Matched, Suite
from ivme.matching.procedures.account import changes_of, describe_doubts, describe_fits
from ivme.matching.procedures.options import MatchOptions, SuiteOptions
from ivme.matching.procedures.records import match_records
from ivme.matching.procedures.suite import describe_lift, lifted_suite, suite_rules
from ivme.records.model import Component, Record
from ivme.suites.options.rules import LimitOptions, RulesSection
from ivme.suites.options.scenario import ScenarioOptions
from ivme.suites.options.selection import SelectOptions
from ivme.suites.procedures.account import describe_suite
from ivme.suites.procedures.checking import check_suite, rules_to_check
from ivme.suites.procedures.choosing import choose, describe_selection, own_fits, rules_to_meet
from ivme.suites.procedures.factors import Meaning
from ivme.suites.procedures.listing import Member, listed_in
from ivme.suites.procedures.source import MotionSource
from ivme.suites.rules import Audit, Rules
from ivme.suites.suite_file import Listed
from ivme.tables import Collected, table_of
from ivme.targets import Target
from ivme.targets.plausibility import ordinate_notes
from ivme_messages import Message, msg

_Records = Record[Component] | Iterable[Record[Component]]
_Listing: TypeAlias = Mapping[str, float] | Sequence[Mapping[str, Any]] | pa.Table | FilePath


class _CheckOptions(LimitOptions):
    rules: RulesSection
    factors: Meaning | None = None
    scenario: ScenarioOptions | None = None


class _MatchOptions(MatchOptions, SuiteOptions):
    pass


def select(records: _Records, target: Target, rules: Mapping[str, Any], **options: Any) -> Suite:
    """Choose records and their factors, so that the suite meets a code's rules.

    `rules` and the options, such as `count`, `scenario` and `scale_limits`, are those of a `select` job.
    """
    spec, bench, out = SelectOptions.of({"rules": rules, **options}), MemoryBench(records), Collected()
    selection, source = choose(bench.found, *rules_to_meet(spec, _examined(target), {}), spec, bench)
    describe_suite(selection.pool.rules, selection.audit, source, out, own_fits(spec, selection))
    describe_selection(spec, selection, out)
    source.report().write(out)
    return _suite(selection.pool.rules, selection.audit, source, out)


def check(
    records: _Records, target: Target, rules: Mapping[str, Any], suite: _Listing | None = None, **options: Any
) -> Suite:
    """Audit a suite against a code's rules. Without `suite`, it is all the records as they are.

    `suite` is factors by id, a list of rows, a table or a table's path. It, `rules` and the options
    (`factors`, `scenario`, `scale_limits` and `analysis`) are those of a `check` job.
    """
    spec, bench, out = _CheckOptions.of({"rules": rules, **options}), MemoryBench(records), Collected()
    demand = rules_to_check(spec.rules.built(_examined(target)), spec.scenario, spec.limits(), {})
    listed, doubts = _listed(suite)
    checked = check_suite(bench.found, demand, listed, spec.factors, doubts, bench)
    describe_suite(demand, checked.audit, checked.source, out, doubts=checked.warnings)
    checked.source.report().write(out)
    return _suite(demand, checked.audit, checked.source, out)


def match(
    records: _Records, target: Target | Sequence[Target], period_range: Sequence[float], **options: Any
) -> Matched:
    """Change records until their spectra match a target, or one target for each of several dampings.

    The options, such as `measure`, `tolerance`, `suite` and `rules`, are those of a `match` job.
    """
    spec = _MatchOptions.of({"period_range": period_range, **options})
    bench, out = MemoryBench(records), Collected()
    goal = spec.goal(*map(_examined, target if isinstance(target, list | tuple) else [target]))
    found = bench.found
    demands = suite_rules(spec, goal, goal.targets[0], len(found.entries))
    matched = match_records(found.entries, goal.targets, spec, bench.matched, rejected=found.rejected)
    lifted = lifted_suite(matched.entries, demands, goal, bench)
    factor = lifted.factor if lifted else 1.0

    describe_fits(spec, matched, factor, out)
    made = [bench.load(entry) for entry in matched.entries]
    changes = [
        change.row
        for each, record in zip(matched.records, made, strict=True)
        for change in changes_of(each, bench.load(each.seed), record, factor)
    ]
    out.append("changes", table_of(changes, {}))
    if lifted:
        describe_suite(lifted.rules, lifted.audit, lifted.source, out, lifted.columns, chosen=False)
        describe_lift(lifted, out)
    describe_doubts(spec, found, matched, lifted, changes, out)

    for warning in matched.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    suite = _suite(lifted.rules, lifted.audit, lifted.source, out) if lifted else None
    raised = Records(held(record).scaled(factor) for record in made)
    return Matched(raised, out.tables, out.summary, tuple(out.warnings), suite, goal)


def _examined(target: object) -> Target:
    if not isinstance(target, Target):
        raise InputError(
            msg("target: give a spectrum from `ivme.targets`, not a {type}", type=type(target).__name__)
        )
    return target.annotated(*ordinate_notes(target))


def _listed(suite: _Listing | None) -> tuple[list[Listed], list[Message]]:
    if suite is None:
        return [], []
    if isinstance(suite, str | os.PathLike):
        try:
            return listed_in(Path(suite).name, Path(suite).read_bytes())
        except OSError as error:
            raise InputError(
                msg("suite: cannot read {file}: {error}", file=suite, error=error.strerror)
            ) from None
        except InputError as error:
            raise InputError(msg("{name}: {error}", name=Path(suite).name, error=error)) from None
    if hasattr(suite, "__arrow_c_stream__") and hasattr(suite, "columns"):
        return listed_in("suite", _as_csv(suite))
    if isinstance(suite, Mapping):
        suite = [{"record": name, "scale_factor": factor} for name, factor in suite.items()]
    if not isinstance(suite, list | tuple) or not suite:
        raise InputError(
            msg("suite: give factors by id, a list of rows, or a table's path, with at least one record")
        )
    return [Listed(**Member.of(row).model_dump()) for row in suite], []


def _as_csv(table: object) -> bytes:
    """An Arrow table or a data frame is read as its file would be, with the same care for past factors."""
    from pyarrow import csv

    file = io.BytesIO()
    try:
        csv.write_csv(pa.table(table), file)
    except pa.ArrowException as error:
        raise InputError(msg("{name}: {error}", name="suite", error=error)) from None
    return file.getvalue()


def _suite(rules: Rules, audit: Audit, source: MotionSource, out: Collected) -> Suite:
    members = audit.suite.members
    scaled = zip(members, audit.factors.tolist(), strict=True)
    records = Records(held(source.alone(member, members)).scaled(factor) for member, factor in scaled)
    if not audit.compliant:
        warnings.warn(out.warnings[0], InputWarning, stacklevel=3)
    return Suite(records, out.tables, out.summary, tuple(out.warnings), rules, audit)
