"""The job kind `select`."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np
import pyarrow as pa

import ivme
from ivme.errors import InputError
from ivme.records.origins import NOT_RECORDED, marks
from ivme.suites import grids
from ivme.suites.rules import Rules
from ivme.suites.rules.clauses import some
from ivme.suites.rules.suitability import with_scenario
from ivme.suites.selection import Brief, Conditional, Proposal, Selection, select
from ivme.suites.selection.blocking import NoSuiteError
from ivme.suites.selection.pool import FLAGGED
from ivme.suites.selection.ranked import FAHJAN_PERIODS_S, intensity
from ivme.suites.stand_ins import margin
from ivme_jobs.objects import Json
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Admission, Headline, Kind
from ivme_services.sections.records.record_set import RecordSet
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.suite.motion_source import MOTION_TASKS, MotionSource
from ivme_services.sections.suite.result import write_suite
from ivme_services.sections.suite.rules import needs_brackets
from ivme_services.sections.suite.scaling_spec import USUAL_LIMITS
from ivme_services.sections.suite.scenario import scenario_of
from ivme_services.sections.target.section import load_target
from ivme_services.selection.select.cost import check_search, cost, records_made
from ivme_services.selection.select.from_hazard import completed
from ivme_services.selection.select.shortlist import shortlisted
from ivme_services.selection.select.spares import write_spares
from ivme_services.selection.select.spec import SelectSpec

_VERSION = 3
_POOR_MISFIT = 0.5
_POOR_MATCH_PCT = 10


@dataclass(frozen=True)
class _Plan:
    selection: Selection
    source: MotionSource
    spec: SelectSpec
    """With what hazard jobs supply, of which `from_hazard` tells the summary."""
    from_hazard: Json


def _plan(spec: SelectSpec, planner: Planner) -> _Plan:
    target = load_target(spec.target, planner.store)
    spec, from_hazard = completed(spec, target, planner.store)
    rules = spec.rules.built(spec.conditional.mean_spectrum(target) if spec.conditional else target)
    if spec.scenario and (section := spec.scenario.disaggregation):
        from_hazard = {"disaggregation": section.causes(spec.target, target, planner.store)}
    scenario = scenario_of(spec.scenario, from_hazard.get("disaggregation", {}))
    rules = with_scenario(rules, scenario) if scenario.quantities else rules
    found = _candidates(spec, planner, spec.count or rules.usual_count)
    source = MotionSource(found, planner, rules.measure, target.damping, brackets=needs_brackets(rules))
    period_s, bands = grids.search_periods(rules.range_s), grids.library_bands(rules.range_s)
    if _by_fahjan(spec):
        period_s, bands = np.union1d(period_s, FAHJAN_PERIODS_S), [*bands, FAHJAN_PERIODS_S]
    library, count = source.motions(period_s, bands), spec.count or rules.usual_count

    def remember(name: str, search: Callable[[], Proposal]) -> Proposal:
        # The plan is replayed while the suite's spectra are computed, and the search is its costly part.
        output = {"formats", "units", "plots"}
        key = [ivme.__version__, _VERSION, name, spec.model_dump(mode="json", exclude=output)]
        table = planner.derived("proposals", key, lambda: pa.table({"json": [json.dumps(asdict(search()))]}))
        return Proposal(**json.loads(table["json"][0].as_py()))

    brief = Brief(
        count=count,
        limits=spec.limits() or USUAL_LIMITS,
        include=_ids(spec.include, source),
        exclude=_ids(spec.exclude, source),
        usable_only=spec.usable_only,
        sound_only=spec.sound_only,
        scenario=scenario,
        strict=bool(spec.scenario and spec.scenario.strict),
    )

    def chosen(demand: Rules) -> Selection:
        return select(
            library,
            demand,
            brief,
            spec.chosen_method(),
            lambda rows, period_s: source.at([library.members[row] for row in rows], period_s),
            lambda name, search: remember(f"{name} {demand.margin}", search),
        )

    wanted = spec.margin or margin(library.members, rules.measure, count)
    try:
        selection = chosen(replace(rules, margin=wanted))
    except NoSuiteError:
        if spec.margin or wanted == 1:
            raise
        selection = chosen(rules)
    return _Plan(selection, source, spec, from_hazard)


def _candidates(spec: SelectSpec, planner: Planner, count: int) -> RecordSet:
    found = plan_records(spec.records, planner, waveforms=False)
    if spec.shortlist:
        found = shortlisted(found, spec.shortlist, planner.store, count)
    if spec.recorded_only:
        found = _recorded(found)
    whole = [entry for entry in found.entries if entry.samples]
    if not spec.waveforms_only or len(whole) in (0, len(found.entries)):
        return found
    note = f"{len(found.entries) - len(whole)} records without waveforms are left out (`waveforms_only`)"
    return replace(found, entries=whole, warnings=[*found.warnings, note])


def _recorded(found: RecordSet) -> RecordSet:
    kept = [entry for entry in found.entries if NOT_RECORDED not in marks(entry.record.metadata)]
    if len(kept) == len(found.entries):
        return found
    note = (
        f"{len(found.entries) - len(kept)} of {len(found.entries)} motions are left out because they were "
        "not recorded, but are artificial or simulated; `recorded_only: false` takes them"
    )
    if not kept:
        raise InputError(f"records: {note}")
    return replace(found, entries=kept, warnings=[*found.warnings, note])


def _ids(names: list[str], source: MotionSource) -> tuple[str, ...]:
    """Read `175` and `rsn175` as `RSN175`, and a component's name as its record's."""
    known = {record.casefold(): record for record in source.entries}
    ids = []
    for name in names:
        record, role = (name[:-3], name[-3:].lower()) if name[-3:].lower() in (" h1", " h2") else (name, "")
        meant = known.get(record.casefold()) or known.get(f"rsn{record}", record)
        ids.append(name if name in source.entries else meant + role)
    return tuple(ids)


def _by_fahjan(spec: SelectSpec) -> bool:
    return spec.ranked is not None and spec.ranked.fit == "fahjan2008"


def _combine(spec: SelectSpec, plan: _Plan, writer: ResultWriter) -> None:
    spec, selection, pool = plan.spec, plan.selection, plan.selection.pool
    own = {"own_factor": pool.fit, "misfit": pool.misfit}
    if _by_fahjan(spec):
        own |= {"alpha_st": pool.fit / intensity(pool.rules.target), "relative_error_pct": pool.score}
    columns = [{name: float(values[row]) for name, values in own.items()} for row in selection.rows]
    write_suite(spec, pool.rules, selection.audit, plan.source, writer, columns)
    writer.summary |= {"method": spec.method, "scale_limits": list(pool.brief.limits), **selection.figures}
    writer.summary |= {"candidates": len(pool.ranking), **plan.from_hazard}

    members, order = pool.motions.members, np.lexsort((pool.score, pool.left_out != ""))
    candidates = {
        "record": [members[row].record for row in order],
        "measure": [members[row].measure for row in order],
        "event": pa.array([members[row].event for row in order], pa.string()),
        **{name: values[order] for name, values in own.items()},
        "own_total_factor": [members[row].total(pool.fit[row]) for row in order],
        "chosen": np.isin(order, selection.rows),
        "left_out": pool.left_out[order].tolist(),
    }
    writer.append("candidates", pa.table(candidates))

    if selection.audit.suite.stand_in:
        write_spares(selection, pool.brief.count if spec.spares is None else spec.spares, writer)
        writer.summary |= {"margin": pool.rules.margin} if spec.chosen_method().lifts else {}
        if pool.rules.margin == 1 or not spec.chosen_method().lifts:
            writer.warn(
                "the suite has no margin, and is likely to fall a few per cent short on its waveforms"
            )
    for warning in _doubts(selection):
        writer.warn(warning)

    method = spec.chosen_method()
    if isinstance(method, Conditional):
        writer.append("conditional", pa.table(vars(method.match(pool.rules, selection.audit))))
        median, sigma, lift = map(
            selection.figures.__getitem__, ("median_error_pct", "sigma_error_pct", "lift")
        )
        if max(median, sigma) > _POOR_MATCH_PCT:
            writer.warn(
                f"the suite is up to {median:.0f} % off the conditional median, and {sigma:.0f} % off its "
                f"standard deviation, after a lift of {lift:.3f}"
            )
    elif poor := [members[row].name for row in selection.rows if pool.misfit[row] > _POOR_MISFIT]:
        writer.warn(
            f"the shape is far from the target's, with a misfit over {_POOR_MISFIT}, for {some(poor)}"
        )
    names = {name for member in members for name in (member.record, member.name)}
    if idle := [name for name in pool.brief.exclude if name not in names]:
        writer.warn(f"exclude: no candidate is named {some(idle)}")
    plan.source.report().write(writer)


def _doubts(selection: Selection) -> Iterator[str]:
    pool, members = selection.pool, selection.audit.suite.members
    if pool.brief.released:
        released = ", ".join(f"`{name}`" for name in pool.brief.released)
        yield f"no suite was found within the whole scenario, so these only weighed in the choice: {released}"
    if flagged := [pool.motions.members[row].name for row in np.flatnonzero(pool.left_out == FLAGGED)]:
        yield (
            f"the quality screening flags {some(flagged)}, which are left out; `sound_only: false` takes them"
        )
    if again := [member.name for member in members if member.applied != (1.0,) * len(member.applied)]:
        yield (
            f"{some(again)} came scaled already; `scale_factor` multiplies them as they came, and "
            "`total_factor` counts from the motions as recorded"
        )


SELECT = Kind(
    SelectSpec,
    "selection",
    version=_VERSION,
    plan=_plan,
    tasks=MOTION_TASKS,
    combine=_combine,
    headline=Headline("suite", ("mean_excess_pct",), ("scale_factor", "total_factor")),
    cost=cost,
    records_made=records_made,
    admission=Admission(check_search, ("optimal", "count")),
)
