"""Türkiye Bina Deprem Yönetmeliği (2018): section 2.5, and 14.14.4.2 for isolated buildings."""

from ivme.findings import EMPTY, Finding, both
from ivme.suites.rules.clauses import MeanSpectrum, OneFactor
from ivme.suites.rules.counts import LeastCount, MostFromEvent
from ivme.suites.rules.design_spectrum import target_notes
from ivme.suites.rules.matched import IfNotRecorded, IfPartlyMatched, IfScaled, MatchedEverywhere
from ivme.suites.rules.model import Periods, Rules, period_range, rules_label
from ivme.suites.rules.soundness import SOUNDNESS
from ivme.suites.rules.suitability import Suits
from ivme.targets.clauses import tbdy2018_findings, tbdy2018_notes
from ivme.targets.target import Target
from ivme_messages import Message, msg, verbatim


def tbdy2018(target: Target, period_s: Periods, dimensions: int, *, isolated: bool = False) -> Rules:
    """`period_s` is Tp. For an isolated building it is TM with upper-bound, then lower-bound, properties."""
    pairs = dimensions == 3
    ratio = 1.3 if pairs else 1.0
    scaling = _clause("2.5.2.1(b)" if pairs else "2.5.2.1(a)")
    range_s = period_range(period_s, 0.5, 1.25) if isolated else period_range(period_s, 0.2, 1.5)
    notes = target_notes(target, "TBDY 2018")
    return Rules(
        label=rules_label("TBDY 2018", dimensions, isolated),
        target=target,
        measure="srss" if pairs else "component",
        range_s=range_s,
        ratio=ratio,
        usual_count=11,
        notes=(*notes, *tbdy2018_notes(target, range_s)),
        clauses=(
            Suits(_clause("2.5.1.1"), note=msg("suitable records from the building's own region come first")),
            IfNotRecorded(
                _clause("2.5.1.2"),
                msg(
                    "suitable records are too few, and the motions reflect the source, the path and the site"
                ),
            ),
            LeastCount(_clause("2.5.1.3"), 11),
            MostFromEvent(_clause("2.5.1.3"), 3),
            MeanSpectrum(both(scaling, "14.14.4.2") if isolated else scaling, ratio),
            *[OneFactor(_clause("2.5.2.1"))] * pairs,
            IfScaled(
                _clause("2.5.2.1"), msg("the records are not for a soil response analysis (16.5.2, 16.10)")
            ),
            MatchedEverywhere(_clause("2.5.3"), 1.0, of_components=pairs),
            IfPartlyMatched(
                _clause("2.5.3"), msg("the records that are not marked as matched are only scaled")
            ),
            *SOUNDNESS,
        ),
        standing=(*(_of_isolation(pairs) if isolated else ()), *tbdy2018_findings(target, range_s)),
    )


def _clause(number: str) -> Message:
    return verbatim(f"TBDY 2018, {number}")


def _of_isolation(pairs: bool) -> tuple[Finding, ...]:
    clause, count = _clause("14.14.4.1"), msg("least number of horizontal components that act together")
    vertical = msg("the vertical component acts too, if the building's vertical period is over 0.1 s")
    return (
        Finding(clause, count, 2, 1 + pairs, None, "pass" if pairs else "fail", True, EMPTY),
        Finding(clause, vertical, None, None, None, "engineer", True, EMPTY),
    )
