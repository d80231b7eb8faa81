"""What a suite's result warns of, the gravest first."""

import math
from collections.abc import Iterator, Sequence

from ivme.records.quality.flags import FLAGS, flags
from ivme.suites.procedures.source import MotionSource
from ivme.suites.rules import Audit, Rules
from ivme.suites.rules.model import named
from ivme.suites.rules.suitability import SYMBOLS, Suits
from ivme.suites.scenario import Scenario
from ivme_messages import Message, joined, msg, some, term

# No code sets these. They are where reviewers begin to ask.
_SMALL_MW, _FAR_KM, _BRIEF_S, _LARGE_FACTOR = 6.5, 100.0, 5.0, 4.0


def suite_warnings(
    rules: Rules, audit: Audit, source: MotionSource, doubts: Sequence[Message], *, chosen: bool
) -> Iterator[Message]:
    """`doubts` are about the suite as it was given. `chosen` says that the job could have had a scenario."""
    yield from (*_of_the_verdict(rules, audit), *doubts)
    if suits := next((clause for clause in rules.clauses if isinstance(clause, Suits)), None):
        yield from _of_the_scenario(suits.scenario, audit) if suits.scenario.quantities else ()
        if chosen and (queries := joined("; ", _queries(suits.scenario, audit))):
            if suits.scenario.quantities:
                yield msg("a reviewer may query the suite; {queries}", queries=queries)
            else:
                yield msg(
                    "no `scenario` shows that the records suit the site, and a reviewer would query it; "
                    "{queries}",
                    queries=queries,
                )
    if doubtful := joined("; ", (named(each) for each in audit.findings if not each.confirmed)):
        yield msg("unconfirmed rules, to compare with the code's text: {names}", names=doubtful)
    yield from (*rules.notes, *rules.target.notes)
    yield from _of_the_records(rules, audit, source)


def _of_the_verdict(rules: Rules, audit: Audit) -> Iterator[Message]:
    for finding in sorted(audit.findings, key=lambda each: each.verdict != "fail"):
        rule, note, at_s = named(finding), finding.note, finding.period_s
        if finding.verdict == "fail" and finding.reached is not None and finding.required is not None:
            told = {"reached": finding.reached, "required": finding.required}
            values = msg("{reached:.5g}, against {required:.5g}", **told)
            if at_s:
                values = msg("{reached:.5g} at {at_s:.4g} s, against {required:.5g}", at_s=at_s, **told)
            yield msg("the suite FAILS {rule}: {details}", rule=rule, details=joined("; ", (values, note)))
        elif finding.verdict == "fail" and note:
            yield msg("the suite FAILS {rule}; {note}", rule=rule, note=note)
        elif finding.verdict == "fail":
            yield msg("the suite FAILS {rule}", rule=rule)
        elif finding.verdict == "unchecked":
            why = joined("; ", (msg("{rule} could not be checked", rule=rule), note))
            yield msg("the suite is NOT shown to comply: {why}", why=why)
    if audit.suite.stand_in:
        yield msg(
            "the result is PROVISIONAL: {stand_in}. It does not comply until it has been checked on the "
            "records' waveforms: get them, and select from them or check them, before any design",
            stand_in=audit.suite.stand_in,
        )


def _of_the_scenario(scenario: Scenario, audit: Audit) -> Iterator[Message]:
    for each in scenario.compared(audit.suite.members):
        if each.quantity not in scenario.quantities:
            continue
        if each.outside:
            yield msg(
                "records of the suite that are outside the scenario's `{quantity}`: {names}",
                quantity=term(each.quantity),
                names=some(each.outside),
            )
        if each.unknown:
            yield msg(
                "records of the suite whose `{quantity}` is unknown: {names}",
                quantity=term(each.quantity),
                names=some(each.unknown),
            )
        if each.quantity == "distance_km" and set(each.columns) - {scenario.distance}:
            others = ", ".join(SYMBOLS[name] for name in each.columns if name != scenario.distance)
            yield msg(
                "for records that lack {symbol}, the scenario is compared with {others}",
                symbol=SYMBOLS[scenario.distance],
                others=others,
            )


def _queries(scenario: Scenario, audit: Audit) -> Iterator[Message]:
    members, count = audit.suite.members, len(audit.suite)
    totals = [member.total(factor) for member, factor in zip(members, audit.factors.tolist(), strict=True)]
    usual = Scenario(windows={"mw": (_SMALL_MW, math.inf), "distance_km": (0, _FAR_KM)})
    magnitudes, distances, *_ = usual.compared([member for member in members if not member.not_recorded])
    if "mw" not in scenario.quantities:
        if magnitudes.outside:
            yield msg(
                "{count} of {size} records are under Mw {mw:g}: {names}",
                count=len(magnitudes.outside),
                size=count,
                mw=_SMALL_MW,
                names=some(magnitudes.outside),
            )
        if magnitudes.unknown:
            yield msg(
                "Mw is unknown for {count} of {size} records", count=len(magnitudes.unknown), size=count
            )
    if "distance_km" not in scenario.quantities and distances.outside:
        yield msg(
            "{count} of {size} records are from beyond {far_km:g} km: {names}",
            count=len(distances.outside),
            size=count,
            far_km=_FAR_KM,
            names=some(distances.outside),
        )
    brief = sorted(
        (m.significant_s, m.name, total)
        for m, total in zip(members, totals, strict=True)
        if m.significant_s < _BRIEF_S
    )
    for lasts_s, name, total in brief[:3]:
        yield msg(
            "{name} has a significant duration of {lasts_s:.1f} s, at a total factor of {total:.1f}",
            name=name,
            lasts_s=lasts_s,
            total=total,
        )
    if large := [m.name for m, total in zip(members, totals, strict=True) if total > _LARGE_FACTOR * 1.0001]:
        yield msg("the total factor is over {most:g} for {names}", most=_LARGE_FACTOR, names=some(large))


def _of_the_records(rules: Rules, audit: Audit, source: MotionSource) -> Iterator[Message]:
    members, longest_s = audit.suite.members, rules.range_s[1]

    def doubted(doubt: str) -> list[str]:
        return [member.name for member in members if doubt in member.doubts]

    if names := doubted("direction"):
        yield msg(
            "it is NOT stated that the components of {names} are horizontal; they are taken to be, and "
            "`file_h1`, `file_h2` and `file_v` in a metadata table would settle it",
            names=some(names),
        )
    found = {member.name: flags(source.entries[member.record].record, vertical=False) for member in members}
    for flag, meaning in FLAGS.items():
        if names := [name for name in doubted("quality") if flag in found[name]]:
            yield msg(
                "records of the suite that FAILED the quality screening ({meaning}): {names}",
                meaning=meaning,
                names=some(names),
            )
    if names := doubted("unconverged"):
        yield msg("records of the suite whose matching did NOT converge: {names}", names=some(names))
    if names := [member.name for member in members if member.usable_s * (1 + 1e-6) < longest_s]:
        yield msg(
            "records of the suite that are not usable up to {longest_s:g} s: {names}",
            longest_s=longest_s,
            names=some(names),
        )
    if names := [member.name for member in members if math.isnan(member.usable_s)]:
        yield msg("records of the suite that are of unknown usable period: {names}", names=some(names))
    if names := doubted("uncorrected"):
        yield msg("records of the suite that are uncorrected: {names}", names=some(names))
