"""The job kind `isolation`."""

from dataclasses import replace

from ivme.errors import InputError
from ivme.isolation import Building
from ivme.isolation.checks import level_of
from ivme.isolation.response import DEFORMATION, Case
from ivme.suites.procedures.listing import listed_entry
from ivme.targets import Target
from ivme.targets.meaning import require_one_site
from ivme_jobs.planning import Planner
from ivme_jobs.results import Result
from ivme_messages import about, msg, reason
from ivme_services.isolation.building import doubts
from ivme_services.isolation.building.histories import HISTORIES, plan_analyses
from ivme_services.isolation.building.sections import Design
from ivme_services.isolation.building.shakings import component_set, listed_set, whole_set
from ivme_services.isolation.building.statics import Static
from ivme_services.isolation.isolation.cost import cost
from ivme_services.isolation.isolation.result import Dynamic, IsolationPlan, write_result
from ivme_services.isolation.isolation.spec import IsolationSpec
from ivme_services.isolation.isolation.suite_audit import audit_suite
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.records.section import RecordSource, plan_records
from ivme_services.sections.suite import section as suite_section
from ivme_services.sections.suite.motion_source import MOTION_TASKS
from ivme_services.sections.target.section import load_target

_MOST_ANALYSES, _MOST_HISTORY_ROWS = 2_000_000, 5_000_000
_PLOTTED = 6


def _plan(spec: IsolationSpec, planner: Planner) -> IsolationPlan:
    building, designs = spec.building.built(), spec.designs()
    static = greatest = dynamic = None
    if spec.target:
        static = greatest = Static.of(building, designs, load_target(spec.target, planner.store), spec.static)
    if static and spec.dd1_target:
        try:
            greatest = _at_dd1(spec, static, load_target(spec.dd1_target, planner.store))
        except InputError as error:
            raise InputError(about("dd1_target", reason(error))) from None
    if spec.records:
        dynamic = _shake(spec, spec.records, building, designs, planner)
        if static and greatest:
            audited = audit_suite(dynamic.suite, dynamic.refused, static, greatest, planner)
            dynamic = replace(dynamic, audited=audited)
    return IsolationPlan(building, designs, static, greatest, dynamic)


def _at_dd1(spec: IsolationSpec, static: Static, target: Target) -> Static:
    if static.choices.method != "tbdy2018" or level_of(static.target) != "DD-2":
        raise InputError(msg("it is for TBDY 2018's method, beside a `target` with `level: DD-2`"))
    if level_of(target) != "DD-1":
        raise InputError(msg("give the site's spectrum with `level: DD-1`"))
    require_one_site(static.target, target)
    section = spec.static.model_copy(update={"method": "tbdy2018", "r_factor": None})
    greatest = Static.of(spec.building.built(), spec.designs(), target, section)
    for name in static.solutions.keys() & greatest.solutions.keys():
        lesser, greater = (each.solutions[name].systems["nominal"] for each in (static, greatest))
        if greater.displacement_m <= lesser.displacement_m:
            raise InputError(msg("it is no stronger than `target`; are the two swapped, or the same?"))
    return greatest


def _of_components(records: RecordSource, planner: Planner) -> bool:
    """Return whether they are a suite under rules for single components. Two of one record are no pair."""
    result = Result.find(planner.store, records.result) if records.result else None
    return result is not None and "rules" in result.summary and result.summary.get("measure") == "component"


def _shake(
    spec: IsolationSpec, records: RecordSource, building: Building, designs: list[Design], planner: Planner
) -> Dynamic:
    rows, warnings = suite_section.listed_rows(spec.suite, planner.store)
    found, stepping = plan_records(records, planner), spec.analysis.built()
    if rows:
        suite = listed_set(found, rows)
    else:
        suite = (component_set if _of_components(records, planner) else whole_set)(found)
    suite, of_factors = suite.scaled(spec.scale_factor, spec.factors)
    warnings = of_factors + warnings
    if not suite.pairs:
        warnings.append(msg("each horizontal component acts alone"))
    elif any(section.coupled is None for section in spec.isolators()):
        warnings.append(doubts.UNCOUPLED)
    isolators = [isolator for design in designs for isolator in design.bounds.values()]
    cases = [Case(isolator, angle_deg=angle) for isolator in isolators for angle in spec.degrees()]
    if (count := len(cases) * len(suite.shakings)) > _MOST_ANALYSES:
        raise InputError(
            msg(
                "the job has {count:,} time histories, and the most is {most:,}; take fewer designs, raise "
                "`angles.step`, or narrow `records.where`",
                count=count,
                most=_MOST_ANALYSES,
            )
        )
    names = {listed_entry(name, suite.found, "histories").record.id for name in spec.histories}
    wanted = [shaking for shaking in suite.shakings if shaking.entry.record.id in names]
    size = sum(shaking.samples(stepping) for shaking in wanted) * len(isolators) * building.masses_t.size
    if size > _MOST_HISTORY_ROWS:
        raise InputError(
            msg(
                "histories: they would take {size:,} rows, and the most is {most:,}",
                size=size,
                most=_MOST_HISTORY_ROWS,
            )
        )
    analyses = plan_analyses(building, suite.shakings, cases, stepping, planner)
    straight = [Case(isolator) for isolator in isolators] if wanted else []
    asked = plan_analyses(building, wanted, straight, stepping, planner, "all")
    planner.wait()

    refused = analyses.refusals()
    for name, why in refused.items() if rows else ():
        raise InputError(msg("suite: {name} cannot be run: {reason}", name=name, reason=why))
    reach_m = [
        (float(peaks[0, 0, DEFORMATION, 3]), shaking)
        for block in replace(analyses, chunks=analyses.chunks[: int(spec.plots)]).blocks(refused)
        for shaking, peaks in zip(block.shakings, block.peaks, strict=True)
    ]
    largest = [shaking for _, shaking in sorted(reach_m, key=lambda each: -each[0])[:_PLOTTED]]
    plotted = plan_analyses(building, largest, cases[:1] if largest else [], stepping, planner, "isolators")
    planner.wait()
    return Dynamic(suite, analyses, refused, asked, plotted, warnings)


ISOLATION = Kind(
    IsolationSpec,
    "isolation",
    version=2,
    plan=_plan,
    tasks=(*MOTION_TASKS, HISTORIES),
    combine=write_result,
    headline=Headline(
        "response",
        (
            "static.lower.displacement_m",
            "static.displacement_m",
            "response.disp_max_m",
            "static.base_shear_kn",
        ),
        otherwise="static",
    ),
    cost=cost,
)
