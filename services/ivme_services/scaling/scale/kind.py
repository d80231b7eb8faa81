"""The job kind `scale`."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.records.report import RecordReport
from ivme.suites import factors
from ivme.suites.motions import Motions
from ivme.suites.selection.ranked import intensity
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_jobs.results import ResultWriter
from ivme_messages import msg, some, term
from ivme_services.kinds import Headline, Kind
from ivme_services.scaling.scale.spec import ScaleSpec
from ivme_services.sections.costs import motion_costs
from ivme_services.sections.records.section import plan_records
from ivme_services.sections.suite.motion_source import MOTION_TASKS, MotionSource
from ivme_services.sections.suite.scaling_spec import USUAL_LIMITS, write_scaled
from ivme_services.sections.target.section import describe_target, load_target

_DIRECTIONS = {"v": "vertical", "srss": "srss", "rotd100": "maximum"}


@dataclass(frozen=True, eq=False)
class _Scaled:
    measure: str
    source: MotionSource
    motions: Motions
    psa_g: FloatArray
    """Unscaled, at the job's periods in the job's order."""
    factors: FloatArray


def _plan(spec: ScaleSpec, planner: Planner) -> tuple[Target, list[_Scaled], RecordReport]:
    target = load_target(spec.target, planner.store)
    asked_s = spec.period_list()
    period_s = np.array(asked_s if spec.period_s is None else [*asked_s, spec.period_s])
    target_g = target.sa_g(period_s)
    flexible_s = np.unique(period_s[period_s > 0])
    found, scaled = plan_records(spec.records, planner, waveforms=False), []
    for measure in spec.measure:
        source = MotionSource(found, planner, measure, target.damping)
        motions = source.motions(flexible_s)
        pga_g = np.array([member.pga_g for member in motions.members])
        if period_s.min() == 0 and not (pga_g > 0).all():
            unknown = [member.name for member in motions.members if not member.pga_g > 0]
            raise InputError(
                msg("periods: 0 stands for the PGA, which is unknown for {names}", names=some(unknown))
            )
        places = np.searchsorted(flexible_s, period_s, side="right")
        psa_g = np.column_stack([pga_g, motions.psa_g])[:, places]
        fitted = _factors(spec, psa_g, target_g, np.array([member.total(1) for member in motions.members]))
        scaled.append(_Scaled(measure, source, motions, psa_g[:, : len(asked_s)], fitted))

    report = RecordReport(found, float(period_s.max()))
    for record in found.records:
        reasons = [each.source.refused[record.id] for each in scaled if record.id in each.source.refused]
        if len(reasons) == len(scaled):
            report.reject(record, reasons[0])
        else:
            report.accept(replace(record, warnings=(*record.warnings, *reasons)))
    return target, scaled, report


def _factors(spec: ScaleSpec, psa_g: FloatArray, target_g: FloatArray, had: FloatArray) -> FloatArray:
    """`had` are the records' total factors so far."""
    match spec.method:
        case "least_squares":
            return factors.least_squares_factor(psa_g, target_g)
        case "log_mean":
            return factors.log_mean_factor(psa_g, target_g, spec.weights)
        case "single_period":
            return np.asarray(target_g[-1] / psa_g[:, -1])
        case "common":
            return np.full(len(psa_g), factors.common_factor(psa_g, target_g))
        case "joint":
            return factors.joint_factors(psa_g / had[:, None], target_g, spec.limits() or USUAL_LIMITS) / had


def _combine(spec: ScaleSpec, plan: tuple[Target, list[_Scaled], RecordReport], writer: ResultWriter) -> None:
    target, scaled, report = plan
    period_s = np.array(spec.period_list())
    target_g = target.sa_g(period_s)
    limits = spec.limits() or (USUAL_LIMITS if spec.method == "joint" else None)
    writer.summary |= {"method": spec.method, "target": describe_target(target)}
    writer.summary |= {"scale_limits": limits and list(limits), "mean_relative_error_pct": {}}
    for each in scaled:
        members, scaled_g = each.motions.members, each.factors[:, None] * each.psa_g
        totals = each.factors * [member.total(1) for member in members]
        columns: dict[str, object] = {
            "record": [member.record for member in members],
            "measure": [member.measure for member in members],
            "scale_factor": each.factors,
            "total_factor": totals,
            "relative_error_pct": factors.relative_error_pct(scaled_g, target_g),
        }
        if target.code == "dbybhy2007" and target.parameters.get("reduction") != "code":
            columns["alpha_st"] = each.factors / intensity(target)
        if limits:
            columns["within_limits"] = within = (totals >= limits[0] * (1 - 1e-12)) & (
                totals <= limits[1] * (1 + 1e-12)
            )
            if outside := [member.name for member, ok in zip(members, within, strict=True) if not ok]:
                told = {"low": limits[0], "high": limits[1], "names": some(outside)}
                writer.warn(msg("the total factor is outside {low:g} to {high:g} for {names}", **told))
        writer.append("factors", pa.table(columns))
        mean_g = scaled_g.mean(axis=0)
        curves = {"period_s": period_s, "target_g": target_g, "mean_g": mean_g}
        writer.append("mean", pa.table({"measure": [each.measure] * period_s.size, **curves}))
        error_pct = float(factors.relative_error_pct(mean_g, target_g))
        writer.summary["mean_relative_error_pct"][each.measure] = error_pct
        if each.motions.stand_in:
            writer.warn(
                msg(
                    "the factors for {measure} are approximate: {stand_in}",
                    measure=each.measure,
                    stand_in=each.motions.stand_in,
                )
            )
        if _DIRECTIONS.get(each.measure, "horizontal") != target.direction:
            writer.warn(
                msg(
                    "{measure} is fitted as it is to a target whose direction is {direction}",
                    measure=each.measure,
                    direction=term(target.direction),
                )
            )
        fitted = zip(members, each.factors.tolist(), strict=True)
        write_scaled(spec, each.source, fitted, writer, offer=len(scaled) == 1)
    for note in target.notes:
        writer.warn(note)
    report.write(writer)
    if spec.plots:
        writer.add_file("plots/scaled.png", _plot(spec, scaled, period_s, target_g))


def _plot(spec: ScaleSpec, scaled: list[_Scaled], period_s: FloatArray, target_g: FloatArray) -> bytes:
    from ivme.display import figures
    from ivme.suites.procedures.plot import draw_scaled

    shown, order = scaled[: figures.MOST_PANELS], np.argsort(period_s)
    figure, axes = figures.panels(
        msg("Records scaled by the method {method}", method=term(spec.method)), len(shown)
    )
    style = {"color": figures.COLOURS[1], "linewidth": 1.5, **figures.line_style(period_s.size)}
    for panel, each in zip(axes, shown, strict=True):
        panel.plot(period_s[order], target_g[order], label=msg("Target"), zorder=3, **style)
        draw_scaled(panel, each.measure, period_s[order], each.factors[:, None] * each.psa_g[:, order])
    return figures.png(figure)


SCALE = Kind(
    ScaleSpec,
    "scaling",
    version=2,
    plan=_plan,
    tasks=MOTION_TASKS,
    combine=_combine,
    headline=Headline("factors", means=("scale_factor", "total_factor", "relative_error_pct")),
    cost=motion_costs,
)
