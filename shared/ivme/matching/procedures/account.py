"""What is said of matched and simulated motions: their fit, what changed, and the doubts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ivme.matching.goal import Fit, Goal
from ivme.matching.procedures.options import MatchOptions
from ivme.matching.procedures.records import MatchedRecord, MatchedSet
from ivme.matching.procedures.suite import Suite
from ivme.records.model import Component, Header, Record
from ivme.records.origins import total_factor
from ivme.records.report import RecordReport
from ivme.records.sets import RecordSet
from ivme.suites.options.rules import USUAL_LIMITS
from ivme.suites.procedures.account import total_factors
from ivme.suites.procedures.source import roles_of
from ivme.tables import Sink, table_of
from ivme.targets.target import describe_target
from ivme.units import FloatArray
from ivme_messages import Message, msg, some, term

MEASURES = ("pga_g", "pgv_cm_s", "pgd_cm", "arias_m_s", "cav_m_s", "d5_75_s", "d5_95_s")
_FEWEST_STEPS = 5
_STAGES = ("before", "after")
_LARGE_CHANGE = {"arias_m_s": 2.0, "d5_95_s": 1.5, "pgd_cm": 3.0}
_CHANGED = {"arias_m_s": "Arias intensity", "d5_95_s": "significant duration", "pgd_cm": "peak displacement"}


def fit_row(record: str, measure: str, fit: Fit, factor: float) -> dict[str, object]:
    """The misfits are from the target times the suite's `factor`. The ratios are to the target itself."""
    return {
        "record": record,
        "measure": measure,
        "converged": fit.converged,
        "mean_misfit_pct": 100 * fit.mean_misfit,
        "worst_misfit_pct": 100 * fit.worst_misfit,
        "worst_period_s": fit.worst_period_s,
        "worst_damping": fit.worst_damping,
        "least_ratio": factor * fit.least_ratio,
        "greatest_ratio": factor * fit.greatest_ratio,
    }


def fit_summary(fits: Iterable[Iterable[Fit]], goal: Goal) -> dict[str, object]:
    """`fits` are by record."""
    by_record = [list(each) for each in fits]
    converged = sum(all(fit.converged for fit in each) for each in by_record)
    return {
        "matched_range_s": list(goal.range_s),
        "matched_measure": goal.measure,
        "damping": goal.damping.tolist(),
        "converged": converged,
        "not_converged": len(by_record) - converged,
        "mean_misfit_pct": 100 * float(np.mean([fit.mean_misfit for each in by_record for fit in each])),
        "worst_misfit_pct": 100 * max(fit.worst_misfit for each in by_record for fit in each),
    }


def direction_doubts(goal: Goal) -> list[Message]:
    direction = goal.targets[0].direction
    if direction in ("vertical", "maximum" if goal.measure == "rotd100" else "horizontal"):
        return []
    return [
        msg(
            "the measure {measure} is matched as it is to a target whose direction is {direction}",
            measure=goal.measure,
            direction=term(direction),
        )
    ]


def coarse_doubts(records: Iterable[Record[Header]], shortest_s: float) -> list[Message]:
    """Under five steps a period, a spectrum depends by over 10 % on the motion between the samples."""
    steps_s = {record.id: next(iter(record.components.values())).dt_s for record in records}
    names = [name for name, dt_s in steps_s.items() if shortest_s < _FEWEST_STEPS * dt_s * (1 - 1e-9)]
    doubt = msg(
        "period_range starts under {steps} time steps for {names}; there the match holds only if the "
        "analysis divides each step and runs straight between the samples",
        steps=_FEWEST_STEPS,
        names=some(names),
    )
    return [doubt] if names else []


def measured(accel_g: FloatArray, dt_s: float) -> dict[str, float]:
    """Return a component's intensity measures, and the state in which it ends."""
    from ivme.records.intensity import intensity_measures, velocity_and_displacement

    measures = intensity_measures(accel_g, dt_s)
    velocity_cm_s, displacement_cm = velocity_and_displacement(accel_g, dt_s)
    return {name: getattr(measures, name) for name in MEASURES} | {
        "final_velocity_cm_s": float(velocity_cm_s[-1]),
        "final_displacement_cm": float(displacement_cm[-1]),
        "length_s": round((accel_g.size - 1) * dt_s, 9),
    }


def describe_fits(spec: MatchOptions, matched: MatchedSet, factor: float, writer: Sink) -> None:
    """`factor` is the suite's."""
    goal = matched.goal
    writer.summary |= {"method": spec.method, "target": describe_target(goal.targets[0])}
    writer.summary |= fit_summary((each.fits.values() for each in matched.records), goal)
    fits = [
        fit_row(each.entry.record.id, measure, fit, factor)
        | {"scale_factor": factor * each.scale_factors.get(measure, next(iter(each.scale_factors.values())))}
        | total_factors(_fitted(each, measure), factor)
        | {"steps": each.steps[measure]}
        for each in matched.records
        for measure, fit in each.fits.items()
    ]
    writer.append("fit", table_of(fits, {}))


@dataclass(frozen=True, eq=False)
class Change:
    """One component before and after, both raised with the suite, and its row of the table `changes`."""

    role: str
    dt_s: float
    lead: int
    before_g: FloatArray
    after_g: FloatArray
    row: dict[str, object]


def changes_of(
    each: MatchedRecord, seed: Record[Component], record: Record[Component], factor: float
) -> list[Change]:
    from ivme.matching.pulses import pulse_lost

    changes = []
    for role, part in record.components.items():
        dt_s, scale = part.header.dt_s, factor * each.scale_factors[role]
        before_g, after_g = scale * seed.components[role].accel_g, factor * part.accel_g
        before, after = measured(before_g, dt_s), measured(after_g, dt_s)
        row: dict[str, object] = {"record": record.id, "component": role}
        row |= {"scale_factor": scale, "total_factor": factor * total_factor(part.header)}
        row |= {"lead_s": round(each.lead * dt_s, 9)}
        for name in before:
            row |= {f"before_{name}": before[name], f"after_{name}": after[name]}
        row["pulse_lost"] = role != "v" and pulse_lost(before_g, after_g, dt_s, each.lead)
        changes.append(Change(role, dt_s, each.lead, before_g, after_g, row))
    return changes


def describe_doubts(
    spec: MatchOptions,
    found: RecordSet,
    matched: MatchedSet,
    suite: Suite | None,
    changes: list[dict[str, object]],
    writer: Sink,
) -> None:
    """Give the warnings, and account for every record that was `found`."""
    for warning in (*matched.warnings, *_doubts(spec, matched, suite)):
        writer.warn(warning)
    _warn_of_changes(changes, writer)
    report = RecordReport(replace(found, rejected=matched.rejected), matched.goal.range_s[1])
    for each in matched.records:
        report.accept(each.seed.record, converged=each.converged)
    report.write(writer)


def _fitted(each: MatchedRecord, measure: str) -> dict[str, Header]:
    return {role: h for role, h in each.entry.record.components.items() if role in roles_of(measure)}


def _warn_of_changes(changes: list[dict[str, object]], writer: Sink) -> None:
    if lost := [f"{row['record']} {row['component']}" for row in changes if row["pulse_lost"]]:
        writer.warn(
            msg(
                "matching took away much of the velocity pulse of {names}; compare `before_pgv_cm_s` with "
                "`after_pgv_cm_s`, and for a site near a fault scale such records in place of matching them",
                names=some(lost),
            )
        )
    for name, limit in _LARGE_CHANGE.items():
        pairs = np.array([[row[f"{stage}_{name}"] for stage in _STAGES] for row in changes], np.float64)
        far = pairs.max(axis=1) > limit * pairs.min(axis=1)
        if names := [
            f"{row['record']} {row['component']}" for row, flag in zip(changes, far, strict=True) if flag
        ]:
            writer.warn(
                msg(
                    "matching changed the {quantity} by a factor of over {limit:g} for {names}; a seed "
                    "nearer the target's shape would keep more of its character",
                    quantity=term(_CHANGED[name]),
                    limit=limit,
                    names=some(names),
                )
            )


def _doubts(spec: MatchOptions, matched: MatchedSet, suite: Suite | None) -> list[Message]:
    records, target, (low, high) = matched.records, matched.goal.targets[0], USUAL_LIMITS
    notes = dict.fromkeys(note for each in matched.goal.targets for note in each.notes)
    doubts = [note for note in notes if not (suite and note in suite.rules.target.notes)]
    doubts += direction_doubts(matched.goal)
    factor = suite.factor if suite else 1.0
    totals = {
        e.entry.record.id: [factor * total_factor(h) for h in e.entry.record.components.values()]
        for e in records
    }
    if far := [name for name, each in totals.items() if min(each) < low or max(each) > high]:
        doubts.append(
            msg(
                "the seed's total factor is outside {low:g} to {high:g} for {names}",
                low=low,
                high=high,
                names=some(far),
            )
        )
    shortest_s = matched.goal.range_s[0]
    doubts += coarse_doubts([each.entry.record for each in records], shortest_s)
    if target.direction != "vertical" and (upright := sum("v" in each.seed.samples for each in records)):
        scaled = msg("the verticals of {count} records are scaled but not matched", count=upright)
        omitted = msg(
            "the verticals of {count} records are left out; `vertical: scale` keeps them", count=upright
        )
        doubts.append(scaled if spec.vertical == "scale" else omitted)
    return doubts
