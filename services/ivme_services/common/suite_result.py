"""What `check` and `select` both say of a suite: its tables, its verdict, its plot and its files."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

import numpy as np
import pyarrow as pa

from ivme.records.model import Component, Record
from ivme.suites import grids
from ivme.suites.durations import Bracket
from ivme.suites.events import same_day
from ivme.suites.factors import relative_error_pct
from ivme.suites.motions import Motion
from ivme.suites.repeats import look_alikes
from ivme.suites.rules import Audit, Rules
from ivme.suites.rules.clauses import Duration, some
from ivme.suites.rules.counts import MostFromEvent
from ivme_jobs.results import ResultWriter
from ivme_services.common.motion_source import MotionSource
from ivme_services.common.record_set import record_loader
from ivme_services.common.scaling_spec import ScalingSpec, write_scaled
from ivme_services.common.tables import GridTable, table_of
from ivme_services.common.target import describe_target

_FACTS = ("date", "year", "station", "mw", "mechanism", "rjb_km", "rrup_km", "vs30_mps")
_TEXT, _NUMBER = pa.string(), pa.float64()
_COMPLIANCE = {"clause": _TEXT, "check": _TEXT, "required": _NUMBER, "reached": _NUMBER, "period_s": _NUMBER}


def write_suite(
    spec: ScalingSpec,
    rules: Rules,
    audit: Audit,
    source: MotionSource,
    writer: ResultWriter,
    columns: Sequence[Mapping[str, object]] = (),
) -> None:
    """`columns` are more cells for each row of the table `suite`."""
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
    for warning in (
        *_verdict_warnings(rules, audit),
        *_record_warnings(rules, audit, source),
        *_event_warnings(rules, audit, source),
    ):
        writer.warn(warning)

    shown = suite.at(grids.search_periods(rules.range_s))
    if alike := [f"{one.name} and {other.name}" for one, other in look_alikes(shown)]:
        writer.warn(f"these have spectra of one shape, and may be one recording counted twice: {some(alike)}")
    scaled_g = factors[:, None] * shown.psa_g
    errors_pct = relative_error_pct(scaled_g, rules.floor_g(shown.period_s)).tolist()
    rows, load = [], record_loader(writer.store)
    for index, (member, factor) in enumerate(zip(suite.members, factors.tolist(), strict=True)):
        record = load(source.entries[member.record])
        row: dict[str, object] = {"record": member.record, "event": member.event, "scale_factor": factor}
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
    spectra = GridTable(
        writer, "scaled_spectra", ["record", "measure"], {"period_s": shown.period_s}, ["psa_g"]
    )
    for member, psa_g in zip(suite.members, scaled_g, strict=True):
        spectra.add([member.record, member.measure], [psa_g])
    spectra.flush()

    if spec.plots:
        from ivme_services.common.suite_plot import audit_plot

        writer.add_file("plots/suite.png", audit_plot(rules, audit))
    write_scaled(spec, source, zip(suite.members, factors.tolist(), strict=True), writer)


def _facts(rules: Rules, member: Motion, record: Record[Component], factor: float) -> dict[str, object]:
    facts: dict[str, object] = {name: record.metadata[name] for name in _FACTS if name in record.metadata}
    numbers = {"scaled_pga_g": factor * member.pga_g, "usable_s": member.usable_s}
    numbers["significant_duration_s"] = member.significant_s
    parts = {
        role: part
        for role, part in record.components.items()
        if role == member.measure or (member.measure not in record.components and role != "v")
    }
    if parts:
        threshold_g = next((c.threshold_g for c in rules.clauses if isinstance(c, Duration)), 0.05)
        numbers["bracketed_duration_s"] = min(
            Bracket.of(p.accel_g, p.header.dt_s).duration_at(factor, threshold_g) for p in parts.values()
        )
        numbers["record_duration_s"] = min((p.header.npts - 1) * p.header.dt_s for p in parts.values())
    facts |= {name: value for name, value in numbers.items() if not math.isnan(value)}
    return facts | {f"file_{role}": part.header.file for role, part in parts.items()}


def _verdict_warnings(rules: Rules, audit: Audit) -> list[str]:
    warnings = []
    for finding in audit.findings:
        what = f"{finding.clause} ({finding.check})"
        if finding.verdict == "fail":
            where = f" at {finding.period_s:.4g} s" if finding.period_s else ""
            values = f"{finding.reached:.5g}{where}, against {finding.required:.5g}"
            warnings.append(f"the suite FAILS {what}: {values}; {finding.note}".rstrip("; "))
        elif finding.verdict == "unchecked":
            warnings.append(f"the suite is NOT shown to comply: {what} could not be checked; {finding.note}")
    if audit.suite.stand_in:
        warnings.append(
            f"the result is PROVISIONAL: {audit.suite.stand_in}. On its waveforms such a suite is likely "
            "to fall a few per cent short: get them, and select from them or check them, before any design"
        )
    if doubtful := [f"{each.clause} ({each.check})" for each in audit.findings if not each.confirmed]:
        warnings.append(f"unconfirmed rules, to compare with the code's text: {'; '.join(doubtful)}")
    return [*warnings, *rules.notes, *rules.target.notes]


def _event_warnings(rules: Rules, audit: Audit, source: MotionSource) -> Iterator[str]:
    """Two archives may give one earthquake different names, and so hide a breach of the limit."""
    members = audit.suite.members
    most = min((each.most for each in rules.clauses if isinstance(each, MostFromEvent)), default=len(members))
    for group in same_day([source.entries[member.record].record.metadata for member in members]):
        events = sorted({event for index in group if (event := members[index].event)})
        if len(group) > most and len(events) > 1:
            yield (
                f"{len(group)} records of the suite share a date, and count as different earthquakes by "
                f"their names or ids; make sure that these differ: {'; '.join(events)}"
            )


def _record_warnings(rules: Rules, audit: Audit, source: MotionSource) -> list[str]:
    members, longest_s = audit.suite.members, rules.range_s[1]
    headers = [source.entries[member.record].record.components.values() for member in members]
    doubts = {
        f"not usable up to {longest_s:g} s": [member.usable_s * (1 + 1e-6) < longest_s for member in members],
        "of unknown usable period": [bool(np.isnan(member.usable_s)) for member in members],
        "uncorrected": [any(header.corrected is False for header in each) for each in headers],
    }
    named = {
        what: [m.name for m, flag in zip(members, flags, strict=True) if flag]
        for what, flags in doubts.items()
    }
    return [f"records of the suite that are {what}: {some(names)}" for what, names in named.items() if names]
