"""The job kind `select`."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass

import pyarrow as pa

from ivme.release import version
from ivme.suites.procedures.choosing import choose, describe_selection, own_fits, rules_to_meet
from ivme.suites.procedures.source import MotionSource
from ivme.suites.selection import Proposal, Selection
from ivme_jobs.objects import Json
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Admission, Headline, Kind
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.suite.motion_source import MOTION_TASKS, ShardBench
from ivme_services.sections.suite.result import write_suite
from ivme_services.sections.target.section import load_target
from ivme_services.selection.select.cost import check_search, cost, records_made
from ivme_services.selection.select.from_hazard import completed
from ivme_services.selection.select.shortlist import shortlisted
from ivme_services.selection.select.spec import SelectSpec

_VERSION = 3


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
    if spec.scenario and (section := spec.scenario.disaggregation):
        from_hazard = {"disaggregation": section.causes(spec.target, target, planner.store)}
    rules, scenario = rules_to_meet(spec, target, from_hazard.get("disaggregation", {}))
    found = plan_records(spec.records, planner, waveforms=False)
    if spec.shortlist:
        found = shortlisted(found, spec.shortlist, planner.store, spec.count or rules.usual_count)

    def remember(name: str, search: Callable[[], Proposal]) -> Proposal:
        # The plan is replayed while the suite's spectra are computed, and the search is its costly part.
        output = {"formats", "units", "plots"}
        key = [version(), _VERSION, name, spec.model_dump(mode="json", exclude=output)]
        table = planner.derived("proposals", key, lambda: pa.table({"json": [json.dumps(asdict(search()))]}))
        return Proposal(**json.loads(table["json"][0].as_py()))

    selection, source = choose(found, rules, scenario, spec, ShardBench(planner), remember)
    return _Plan(selection, source, spec, from_hazard)


def _combine(spec: SelectSpec, plan: _Plan, writer: ResultWriter) -> None:
    spec, selection = plan.spec, plan.selection
    write_suite(spec, selection.pool.rules, selection.audit, plan.source, writer, own_fits(spec, selection))
    describe_selection(spec, selection, writer)
    writer.summary |= plan.from_hazard
    plan.source.report().write(writer)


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
