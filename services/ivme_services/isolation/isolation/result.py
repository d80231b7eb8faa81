"""What an `isolation` job has planned, and the result that is made of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ivme.isolation import Building
from ivme.tables import table_of
from ivme_jobs.results import ResultWriter
from ivme_messages import Message
from ivme_services.isolation.building import doubts, response_tables
from ivme_services.isolation.building.histories import Analyses
from ivme_services.isolation.building.response_tables import Audit, Means
from ivme_services.isolation.building.sections import Design
from ivme_services.isolation.building.shakings import Suite
from ivme_services.isolation.building.statics import Static, write_static
from ivme_services.isolation.isolation.evidence import Evidence, Shaken
from ivme_services.isolation.isolation.spec import IsolationSpec
from ivme_services.isolation.isolation.suite_audit import Audited
from ivme_services.isolation.isolation.verdicts import write_verdicts
from ivme_services.sections.target.section import describe_target

_LONGEST_PERIOD_S = 10.0


@dataclass(frozen=True)
class Dynamic:
    suite: Suite
    analyses: Analyses
    refused: dict[str, Message]
    asked: Analyses
    """With whole histories."""
    plotted: Analyses
    warnings: list[Message]
    audited: Audited = field(default_factory=Audited)


class IsolationPlan(NamedTuple):
    building: Building
    designs: list[Design]
    static: Static | None
    greatest: Static | None
    """Under `dd1_target`; without that, `static` itself."""
    dynamic: Dynamic | None


def write_result(spec: IsolationSpec, plan: IsolationPlan, writer: ResultWriter) -> None:
    building, designs, static, greatest, dynamic = plan
    writer.summary |= {"designs": len(designs), "weight_kn": building.weight_kn}
    writer.summary["fixed_base_period_s"] = building.fixed_base_period_s
    for warning in doubts.doubtful_units(building, designs):
        writer.warn(warning)
    if static and greatest:
        summary = write_static(building, static, greatest, spec.building.torsion_factor(), writer)
        writer.summary |= {
            "target": describe_target(static.target),
            **({"static": summary} if len(designs) == 1 else {}),
        }
        if greatest is not static:
            writer.summary["dd1_target"] = describe_target(greatest.target)
    means = _write_dynamic(spec, plan, dynamic, writer) if dynamic else None
    warnings = list(dynamic.audited.warnings) if dynamic else []
    write_verdicts(list(_evidence(spec, plan, means)), writer)
    if static and greatest:
        warnings += doubts.static_warnings(building, static, greatest)
    if dynamic and means:
        by_case = [design for design in designs for _ in range(len(design.bounds) * len(spec.degrees()))]
        warnings += doubts.steep_sliders(zip(by_case, means.greatest_m.tolist(), strict=True))
    for warning in dict.fromkeys(warnings):
        writer.warn(warning)
    _write_designs(designs, writer)
    if spec.plots:
        from ivme_services.isolation.building import plots

        writer.save_tables()
        solutions = list(static.solutions.values()) if static else []
        drawn = plots.of_designs(building, designs, solutions, means, spec.degrees())
        if static and len(designs) == 1:
            drawn["static"] = plots.capacity(building, solutions[0], static.target)
        if dynamic:
            histories = [
                (each.name, rows) for each, _, rows in dynamic.plotted.histories(spec.analysis.built())
            ]
            drawn |= plots.of_histories(building, histories, designs)
        for name, image in drawn.items():
            writer.add_file(f"plots/{name}.png", image)


def _write_designs(designs: list[Design], writer: ResultWriter) -> None:
    keys = ("k1_kn_m", "k2_kn_m", "fy_kn", "strength_kn", "yield_m", "viscous_kn_s_m", "coupled")
    rows = []
    for design in designs:
        for bound, isolator in design.bounds.items():
            row = {"design": design.name, "bound": bound, **{key: getattr(isolator, key) for key in keys}}
            if design.slides:
                nominal = design.bounds["nominal"]
                row["friction"] = design.inputs["friction"] * (isolator.strength_kn / nominal.strength_kn)
                row["radius_m"] = design.inputs["radius_m"] * (nominal.k2_kn_m / isolator.k2_kn_m)
            rows.append(row | design.inputs if bound == "nominal" else row)
    writer.append("isolators", table_of(rows, {"design": pa.string()}))


def _write_dynamic(spec: IsolationSpec, plan: IsolationPlan, dynamic: Dynamic, writer: ResultWriter) -> Means:
    building, designs, _, greatest, _ = plan
    if greatest:
        longest_s = max(s.scaling_range_s(greatest.choices.method)[1] for s in greatest.solutions.values())
    else:
        softest_kn_m = min(isolator.k2_kn_m for design in designs for isolator in design.bounds.values())
        longest_s = 2 * math.pi * math.sqrt(building.mass_t / softest_kn_m) if softest_kn_m else math.inf
    report = dynamic.suite.report(dynamic.refused, round(min(longest_s, _LONGEST_PERIOD_S), 2))

    names, bounds = zip(*((design.name, bound) for design in designs for bound in design.bounds), strict=True)
    labels, turns, audit = {"design": names, "bound": bounds}, len(spec.degrees()), Audit()
    by_case = {name: np.repeat(np.array(cells, object), turns).tolist() for name, cells in labels.items()}
    means = response_tables.write_responses(dynamic.analyses, dynamic.refused, by_case, audit, writer)
    angle_deg = np.tile(spec.degrees(), len(names))
    rotated = response_tables.mean_table(building, {**by_case, "angle_deg": angle_deg}, means)
    straight = rotated.filter(pa.array(angle_deg == 0)).drop_columns("angle_deg")
    writer.append("response_mean", straight)
    writer.append("storeys_mean", response_tables.storey_table(building, dict(labels), means.peaks[::turns]))
    if turns > 1:
        writer.append("rotated_mean", rotated)
    response_tables.write_histories(dynamic.asked.histories(spec.analysis.built()), labels, writer)
    if len(designs) == 1:
        nominal, *others = straight.drop_columns(["design", "bound"]).to_pylist()
        writer.summary["response"] = nominal | dict(zip(bounds[1:], others, strict=True))
    audit.write(spec.analysis.built(), writer)
    for warning in dynamic.warnings:
        writer.warn(warning)
    report.write(writer)
    return means


def _evidence(spec: IsolationSpec, plan: IsolationPlan, means: Means | None) -> Iterator[Evidence]:
    """Each design's. Its cases are side by side among the means: by bound, and then by angle."""
    start, turns, dynamic = 0, len(spec.degrees()), plan.dynamic
    for design in plan.designs:
        shaken, own = None, slice(start, start := start + turns * len(design.bounds), turns)
        if means and dynamic:
            lost = dynamic.suite.unfit or dynamic.refused or dynamic.suite.found.rejected
            shaken = Shaken(
                means=means.peaks[own],
                pairs=(dynamic.audited.recordings or means.records) * dynamic.suite.pairs,
                step_checked=spec.analysis.built().checked,
                converged=not means.not_converged[own].any(),
                at_rest=not means.still_moving[own].any(),
                complete=bool(spec.suite) or not lost,
                suite=dynamic.audited.checks.get(design.name, []),
            )
        yield Evidence(spec, plan.building, design, plan.static, plan.greatest, shaken)
