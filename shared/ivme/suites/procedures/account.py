"""What `check` and `select` both say of a suite: its tables, its verdict and its warnings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict

import pyarrow as pa

from ivme.records.model import Component, Header, Record
from ivme.records.origins import marks, total_factor
from ivme.spectra import grids
from ivme.suites.durations import Bracket
from ivme.suites.factors import relative_error_pct
from ivme.suites.motions import Motion
from ivme.suites.procedures.source import MotionSource
from ivme.suites.procedures.warnings import suite_warnings
from ivme.suites.rules import Audit, Rules
from ivme.suites.rules.clauses import Duration
from ivme.suites.rules.suitability import Suits
from ivme.suites.scenario import Scenario
from ivme.tables import GridTable, Sink, table_of
from ivme.targets.target import describe_target
from ivme_messages import Message

FACTS = ("date", "year", "station", "mw", "mechanism", "rjb_km", "rrup_km", "vs30_mps")
_TEXT, _NUMBER = pa.string(), pa.float64()
_COMPLIANCE = {"clause": _TEXT, "check": _TEXT, "required": _NUMBER, "reached": _NUMBER, "period_s": _NUMBER}


def describe_suite(
    rules: Rules,
    audit: Audit,
    source: MotionSource,
    writer: Sink,
    columns: Sequence[Mapping[str, object]] = (),
    *,
    chosen: bool = True,
    doubts: Sequence[Message] = (),
) -> None:
    """`columns` are more cells for each row of the table `suite`. For the rest, see `suite_warnings`."""
    suite, factors = audit.suite, audit.factors
    writer.summary |= {
        "compliant": audit.compliant,
        "verdict": audit.verdict,
        "rules": rules.label,
        "measure": rules.measure,
        "period_range_s": list(rules.range_s),
        "periods_checked": suite.period_s.size,
        "suite_size": len(suite),
        "mean_excess_pct": audit.mean_excess_pct,
        "least_excess_pct": float(100 * (audit.over_floor.min() - 1)),
        "target": describe_target(rules.target),
    }
    for warning in suite_warnings(rules, audit, source, doubts, chosen=chosen):
        writer.warn(warning)

    shown = suite.at(grids.search_periods(rules.range_s))
    scaled_g = factors[:, None] * shown.psa_g
    errors_pct = relative_error_pct(scaled_g, rules.floor_g(shown.period_s)).tolist()
    rows = []
    for index, (member, factor) in enumerate(zip(suite.members, factors.tolist(), strict=True)):
        record = source.bench.load(source.entries[member.record])
        row: dict[str, object] = {"record": member.record, "event": member.event, "scale_factor": factor}
        row |= {"total_factor": member.total(factor)}
        row |= {"measure": member.measure, "relative_error_pct": errors_pct[index]}
        row |= {**(columns[index] if columns else {}), **_facts(rules, member, record, factor)}
        if suite.components_g is not None:
            row["along_x"] = "h2" if member.turned else "h1"
        rows.append(row)
    writer.append("suite", table_of(rows, {"record": _TEXT, "event": _TEXT, "scale_factor": _NUMBER}))
    writer.append("compliance", table_of([asdict(finding) for finding in audit.findings], _COMPLIANCE))

    target_g = rules.target.sa_g(suite.period_s)
    curves = {"target_g": target_g, "floor_g": rules.ratio * target_g, "mean_g": suite.mean_g(factors)}
    writer.append("mean", pa.table({"period_s": suite.period_s, **curves, "over_floor": audit.over_floor}))
    if wider := audit.wider:
        curves = {"target_g": rules.target.sa_g(wider.suite.period_s)}
        curves["mean_g"] = wider.suite.mean_g(wider.factors)
        writer.append(
            "matched_mean", pa.table({"period_s": wider.suite.period_s, **curves, "ratio": wider.over_floor})
        )
    for clause in rules.clauses:
        if isinstance(clause, Suits):
            _write_scenario(clause.scenario, audit, writer)
    spectra = GridTable(
        writer, "scaled_spectra", ["record", "measure"], {"period_s": shown.period_s}, ["psa_g"]
    )
    for member, psa_g in zip(suite.members, scaled_g, strict=True):
        spectra.add([member.record, member.measure], [psa_g])
    spectra.flush()


def _facts(rules: Rules, member: Motion, record: Record[Component], factor: float) -> dict[str, object]:
    facts: dict[str, object] = {name: record.metadata[name] for name in FACTS if name in record.metadata}
    facts |= marks(record.metadata)
    numbers = {"scaled_pga_g": factor * member.pga_g, "usable_s": member.usable_s}
    numbers["significant_duration_s"] = member.significant_s
    parts = {
        role: part
        for role, part in record.components.items()
        if role == member.measure or (member.measure not in record.components and role != "v")
    }
    numbers |= total_factors({role: part.header for role, part in parts.items()}, factor)
    numbers |= {f"pga_{role}_g": factor * part.header.pga_g for role, part in parts.items()}
    if parts:
        threshold_g = next((c.threshold_g for c in rules.clauses if isinstance(c, Duration)), 0.05)
        numbers["bracketed_duration_s"] = min(
            Bracket.of(p.accel_g, p.header.dt_s).duration_at(factor, threshold_g) for p in parts.values()
        )
        numbers["record_duration_s"] = min((p.header.npts - 1) * p.header.dt_s for p in parts.values())
    facts |= {name: value for name, value in numbers.items() if not math.isnan(value)}
    return facts | {f"file_{role}": part.header.file for role, part in parts.items()}


def total_factors(headers: Mapping[str, Header], factor: float = 1.0) -> dict[str, float]:
    """Return the column `total_factor` of some components, and one for each of them if they differ."""
    totals = {role: factor * total_factor(header) for role, header in headers.items()}
    apart = not math.isclose(min(totals.values(), default=1), max(totals.values(), default=1), rel_tol=1e-9)
    own = {f"total_factor_{role}": total for role, total in totals.items()} if apart else {}
    return {"total_factor": max(totals.values(), default=factor), **own}


def _write_scenario(scenario: Scenario, audit: Audit, writer: Sink) -> None:
    rows = []
    for each in scenario.compared(audit.suite.members):
        if each.quantity != "mechanism":
            low, high = scenario.windows.get(each.quantity, (None, None))
            name = each.columns[0] if len(each.columns) == 1 else each.quantity
            row = {"quantity": name, "scenario": scenario.values.get(each.quantity)}
            row |= {"scenario_least": low, "scenario_most": high}
            row |= {"suite_least": each.least, "suite_mean": each.mean, "suite_most": each.most}
            outside = None if low is None else len(each.outside)
            rows.append(row | {"records_outside": outside, "records_unknown": len(each.unknown)})
    numbers = dict.fromkeys(list(rows[0])[1:-2], _NUMBER)
    writer.append("scenario", table_of(rows, {"quantity": _TEXT, **numbers, "records_outside": pa.int64()}))
    if scenario.quantities:
        windows = {
            name.replace("distance_km", scenario.distance): list(w) for name, w in scenario.windows.items()
        }
        writer.summary["scenario"] = windows | (
            {"mechanism": list(scenario.mechanisms)} if scenario.mechanisms else {}
        )
