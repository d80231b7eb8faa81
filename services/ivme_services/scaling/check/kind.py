"""The job kind `check`."""

from ivme.suites.procedures.checking import Checked, check_suite, rules_to_check
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_services.kinds import Headline, Kind, listed_or_all
from ivme_services.scaling.check.spec import CheckSpec
from ivme_services.sections.costs import MB, motion_costs
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.suite.motion_source import MOTION_TASKS, ShardBench
from ivme_services.sections.suite.result import write_suite
from ivme_services.sections.suite.section import listed_rows
from ivme_services.sections.target.section import load_target


def _plan(spec: CheckSpec, planner: Planner) -> Checked:
    target = load_target(spec.target, planner.store)
    section = spec.scenario.disaggregation if spec.scenario else None
    causes = section.causes(spec.target, target, planner.store) if section else {}
    rules = rules_to_check(spec.rules.built(target), spec.scenario, spec.limits(), causes)
    listed, warnings = listed_rows(spec.suite, planner.store)
    found = plan_records(spec.records, planner, waveforms=False)
    return check_suite(found, rules, listed, spec.factors, warnings, ShardBench(planner))


def _combine(spec: CheckSpec, plan: Checked, writer: ResultWriter) -> None:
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
