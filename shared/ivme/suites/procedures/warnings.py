"""What a suite's result warns of, the gravest first."""

import math
from collections.abc import Iterator, Sequence

from ivme.records.quality.flags import FLAGS, flags
from ivme.suites.procedures.source import MotionSource
from ivme.suites.rules import Audit, Rules
from ivme.suites.rules.clauses import some
from ivme.suites.rules.suitability import SYMBOLS, Suits
from ivme.suites.scenario import Scenario

# No code sets these. They are where reviewers begin to ask.
_SMALL_MW, _FAR_KM, _BRIEF_S, _LARGE_FACTOR = 6.5, 100.0, 5.0, 4.0


def suite_warnings(
    rules: Rules, audit: Audit, source: MotionSource, doubts: Sequence[str], *, chosen: bool
) -> Iterator[str]:
    """`doubts` are about the suite as it was given. `chosen` says that the job could have had a scenario."""
    yield from (*_of_the_verdict(rules, audit), *doubts)
    if suits := next((clause for clause in rules.clauses if isinstance(clause, Suits)), None):
        yield from _of_the_scenario(suits.scenario, audit) if suits.scenario.quantities else ()
        if chosen and (queries := "; ".join(_queries(suits.scenario, audit))):
            if suits.scenario.quantities:
                yield f"a reviewer may query the suite; {queries}"
            else:
                yield (
                    "no `scenario` shows that the records suit the site, and a reviewer would query it; "
                    f"{queries}"
                )
    if doubtful := [f"{each.clause} ({each.check})" for each in audit.findings if not each.confirmed]:
        yield f"unconfirmed rules, to compare with the code's text: {'; '.join(doubtful)}"
    yield from (*rules.notes, *rules.target.notes)
    yield from _of_the_records(rules, audit, source)


def _of_the_verdict(rules: Rules, audit: Audit) -> Iterator[str]:
    for finding in sorted(audit.findings, key=lambda each: each.verdict != "fail"):
        what = f"{finding.clause} ({finding.check})"
        if finding.verdict == "fail" and finding.reached is not None and finding.required is not None:
            where = f" at {finding.period_s:.4g} s" if finding.period_s else ""
            values = f"{finding.reached:.5g}{where}, against {finding.required:.5g}"
            yield f"the suite FAILS {what}: {values}; {finding.note}".rstrip("; ")
        elif finding.verdict == "fail":
            yield f"the suite FAILS {what}; {finding.note}".rstrip("; ")
        elif finding.verdict == "unchecked":
            yield f"the suite is NOT shown to comply: {what} could not be checked; {finding.note}".rstrip(
                "; "
            )
    if audit.suite.stand_in:
        yield (
            f"the result is PROVISIONAL: {audit.suite.stand_in}. It does not comply until it has been "
            "checked "
            "on the records' waveforms: get them, and select from them or check them, before any design"
        )


def _of_the_scenario(scenario: Scenario, audit: Audit) -> Iterator[str]:
    for each in scenario.compared(audit.suite.members):
        if each.quantity not in scenario.quantities:
            continue
        if each.outside:
            yield (
                f"records of the suite that are outside the scenario's `{each.quantity}`: "
                f"{some(each.outside)}"
            )
        if each.unknown:
            yield f"records of the suite whose `{each.quantity}` is unknown: {some(each.unknown)}"
        if each.quantity == "distance_km" and set(each.columns) - {scenario.distance}:
            others = ", ".join(SYMBOLS[name] for name in each.columns if name != scenario.distance)
            yield (
                f"for records that lack {SYMBOLS[scenario.distance]}, the scenario is compared with {others}"
            )


def _queries(scenario: Scenario, audit: Audit) -> Iterator[str]:
    members, count = audit.suite.members, len(audit.suite)
    totals = [member.total(factor) for member, factor in zip(members, audit.factors.tolist(), strict=True)]
    usual = Scenario(windows={"mw": (_SMALL_MW, math.inf), "distance_km": (0, _FAR_KM)})
    magnitudes, distances, *_ = usual.compared([member for member in members if not member.not_recorded])
    if "mw" not in scenario.quantities:
        if magnitudes.outside:
            yield (
                f"{len(magnitudes.outside)} of {count} records are under Mw {_SMALL_MW:g}: "
                f"{some(magnitudes.outside)}"
            )
        if magnitudes.unknown:
            yield f"Mw is unknown for {len(magnitudes.unknown)} of {count} records"
    if "distance_km" not in scenario.quantities and distances.outside:
        yield (
            f"{len(distances.outside)} of {count} records are from beyond {_FAR_KM:g} km: "
            f"{some(distances.outside)}"
        )
    brief = sorted(
        (m.significant_s, m.name, total)
        for m, total in zip(members, totals, strict=True)
        if m.significant_s < _BRIEF_S
    )
    for lasts_s, name, total in brief[:3]:
        yield f"{name} has a significant duration of {lasts_s:.1f} s, at a total factor of {total:.1f}"
    if large := [m.name for m, total in zip(members, totals, strict=True) if total > _LARGE_FACTOR * 1.0001]:
        yield f"the total factor is over {_LARGE_FACTOR:g} for {some(large)}"


def _of_the_records(rules: Rules, audit: Audit, source: MotionSource) -> Iterator[str]:
    members, longest_s = audit.suite.members, rules.range_s[1]

    def doubted(doubt: str) -> list[str]:
        return [member.name for member in members if doubt in member.doubts]

    if names := doubted("direction"):
        yield (
            f"it is NOT stated that the components of {some(names)} are horizontal; they are taken to be, "
            "and "
            "`file_h1`, `file_h2` and `file_v` in a metadata table would settle it"
        )
    found = {member.name: flags(source.entries[member.record].record, vertical=False) for member in members}
    for flag, meaning in FLAGS.items():
        if names := [name for name in doubted("quality") if flag in found[name]]:
            yield f"records of the suite that FAILED the quality screening ({meaning}): {some(names)}"
    if names := doubted("unconverged"):
        yield f"records of the suite whose matching did NOT converge: {some(names)}"
    if names := [member.name for member in members if member.usable_s * (1 + 1e-6) < longest_s]:
        yield f"records of the suite that are not usable up to {longest_s:g} s: {some(names)}"
    if names := [member.name for member in members if math.isnan(member.usable_s)]:
        yield f"records of the suite that are of unknown usable period: {some(names)}"
    if names := doubted("uncorrected"):
        yield f"records of the suite that are uncorrected: {some(names)}"
