"""Türkiye Bina Deprem Yönetmeliği (2018): section 2.5, and 14.14.4.2 for isolated buildings."""

from ivme.suites.rules.clauses import ForEngineer, MeanSpectrum
from ivme.suites.rules.counts import LeastCount, MostFromEvent
from ivme.suites.rules.matched import IfMatched, IfNotRecorded, MatchedMean
from ivme.suites.rules.model import Periods, Rules, period_range, target_notes
from ivme.targets.target import Target


def tbdy2018(target: Target, period_s: Periods, dimensions: int, *, isolated: bool = False) -> Rules:
    """`period_s` is Tp. For an isolated building it is TM with upper-bound, then lower-bound, properties."""
    pairs = dimensions == 3
    ratio = 1.3 if pairs else 1.0
    scaling = f"TBDY 2018, 2.5.2.1({'b' if pairs else 'a'})" + " and 14.14.4.2" * isolated
    notes = target_notes(target, "TBDY 2018")
    if isolated and not pairs:
        notes += ("TBDY 2018, 14.14.4 asks for pairs of components in an isolated building's analysis",)
    return Rules(
        label=f"TBDY 2018, {dimensions}D" + ", isolated" * isolated,
        target=target,
        measure="srss" if pairs else "component",
        range_s=period_range(period_s, 0.5, 1.25) if isolated else period_range(period_s, 0.2, 1.5),
        ratio=ratio,
        usual_count=11,
        notes=notes,
        clauses=(
            ForEngineer("TBDY 2018, 2.5.1.1", "magnitudes, distances, mechanisms and sites suit the hazard"),
            IfNotRecorded(
                "TBDY 2018, 2.5.1.2",
                "suitable records are too few, and the motions reflect the source, the path and the site",
            ),
            LeastCount("TBDY 2018, 2.5.1.3", 11),
            MostFromEvent("TBDY 2018, 2.5.1.3", 3),
            MeanSpectrum(scaling, ratio),
            MatchedMean("TBDY 2018, 2.5.3", 1.0, of_components=pairs),
            IfMatched("TBDY 2018, 2.5.3", "the matched mean reaches the target at all periods"),
        ),
    )
