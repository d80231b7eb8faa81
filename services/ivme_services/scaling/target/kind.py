"""The job kind `target`."""

from dataclasses import asdict

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.tables import table_of
from ivme.targets import Target, exceedance_probability
from ivme.targets.clauses import on_its_own
from ivme.targets.meaning import as_columns
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import about, reason
from ivme_services.kinds import Headline, Kind
from ivme_services.scaling.target.comparison import write_comparison
from ivme_services.scaling.target.spec import TargetSpec
from ivme_services.sections.fields import period_values
from ivme_services.sections.target.section import describe_target, load_target

_COMPLIANCE = (
    dict.fromkeys(("clause", "check"), pa.string())
    | dict.fromkeys(("required", "reached", "period_s"), pa.float64())
    | {"verdict": pa.string(), "confirmed": pa.bool_(), "note": pa.string()}
)


def _plan(spec: TargetSpec, planner: Planner) -> list[Target]:
    targets = [load_target(spec.target, planner.store)]
    for index, source in enumerate(spec.compare):
        try:
            targets.append(source.build(planner.store))
        except InputError as error:
            raise InputError(about(f"compare[{index}]", reason(error))) from None
    return targets


def _default_periods_s(target: Target) -> FloatArray:
    steps_s = np.arange(1001) / 100
    periods_s = np.union1d(steps_s[target.covers(steps_s)], target.corners_s)
    return np.delete(periods_s, np.flatnonzero(np.diff(periods_s) < 1e-9))


def _combine(spec: TargetSpec, targets: list[Target], writer: ResultWriter) -> None:
    target = targets[0]
    period_s = _default_periods_s(target) if spec.periods is None else np.array(period_values(spec.periods))
    columns = {"period_s": period_s, "sa_g": target.sa_g(period_s)}
    # A spectrum reduced by R gives design forces, and no displacement.
    if not target.reduced:
        columns["sd_m"] = target.sd_m(period_s)
    marks = as_columns(target)
    writer.append("target", pa.table(columns | {key: [mark] * period_s.size for key, mark in marks.items()}))
    writer.summary |= describe_target(target)
    if years := target.parameters.get("return_period_yr"):
        writer.summary["probability_in_50_yr"] = exceedance_probability(float(years))
    findings, notes = on_its_own(target)
    if findings:
        writer.append("compliance", table_of(list(map(asdict, findings)), _COMPLIANCE))
    for note in (*target.notes, *notes):
        writer.warn(note)
    if spec.plots:
        from ivme_services.scaling.target.plot import target_plot

        writer.add_file("plots/target.png", target_plot(target, period_s, displacement="sd_m" in columns))
    if spec.compare:
        write_comparison(targets, period_s, writer, plots=spec.plots)


TARGET = Kind(
    TargetSpec,
    "scaling",
    version=3,
    plan=_plan,
    tasks=(),
    combine=_combine,
    headline=Headline("target", ("sds", "sd1"), curve="sa_g"),
)
