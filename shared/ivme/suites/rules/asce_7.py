"""ASCE/SEI 7-10 and 7-16: scaled records by chapter 16, or by chapter 17 for isolated buildings."""

from ivme.errors import InputError
from ivme.findings import both
from ivme.suites.rules.clauses import ForEngineer, MeanOnAverage, MeanSpectrum, OneFactor, Unchecked
from ivme.suites.rules.counts import LeastCount
from ivme.suites.rules.design_spectrum import own_spectrum, target_notes
from ivme.suites.rules.directions import DirectionBalance
from ivme.suites.rules.matched import IfMatched, IfNotRecorded, MatchedMean
from ivme.suites.rules.model import Clause, Periods, Rules, period_range, rules_label
from ivme.suites.rules.soundness import SOUNDNESS
from ivme.suites.rules.suitability import Suits
from ivme.targets.target import Target
from ivme_messages import Message, msg, verbatim

_ORIGIN = ("asce7", "nehrp")


def asce7_10(
    target: Target, period_s: Periods, dimensions: int, *, isolated: bool = False, near_fault: bool = False
) -> Rules:
    """`period_s` is T. For an isolated building it is TD, then TM."""
    pairs = dimensions == 3
    if isolated and not pairs:
        raise InputError(msg("ASCE 7-10, 17.3.2 is a rule for pairs: it needs `dimensions: 3`"))
    is_mce = target.parameters.get("level") == "mce"
    clause = verbatim("ASCE 7-10, " + ("17.3.2" if isolated else "16.1.3.2" if pairs else "16.1.3.1"))
    return Rules(
        label=rules_label("ASCE 7-10", dimensions, isolated),
        target=target,
        measure="srss" if pairs else "component",
        range_s=period_range(period_s, 0.5, 1.25) if isolated else period_range(period_s, 0.2, 1.5),
        ratio=1.0,
        usual_count=7,
        notes=target_notes(target, "ASCE 7-10", "maximum"),
        clauses=(
            LeastCount(both("ASCE 7-10, 16.1.3", "16.1.4"), 3, mean_from=7, confirmed=False),
            MeanSpectrum(clause, 1.0, confirmed=pairs and not isolated),
            *([_near_fault(clause, near_fault)] if pairs else []),
            *_of_any_suite(clause, target, pairs),
        ),
        # The design spectrum, which this edition scales to, is two thirds of MCER.
        standing=(own_spectrum(target, _ORIGIN, clause, 0.666 if is_mce and not isolated else 1.0),),
    )


def asce7_16(
    target: Target,
    period_s: Periods,
    *,
    isolated: bool = False,
    near_fault: bool = False,
    upper_multiple: float = 2.0,
    mass_period_s: float | None = None,
) -> Rules:
    """`period_s` is the first mode's in each direction, and the target is MCER.

    For an isolated building it is TM with upper-bound, then lower-bound, properties. `mass_period_s` is the
    period of the mode by which 90 % of the mass is taken in.
    """
    if not 1.5 <= upper_multiple <= 2:
        raise InputError(
            msg(
                "upper_multiple is 2, or down to 1.5 where justified; not {upper_multiple:g}",
                upper_multiple=upper_multiple,
            )
        )
    if isolated:
        clause, range_s = verbatim("ASCE 7-16, 17.3.3"), period_range(period_s, 0.75, 1.25)
        clauses = [
            LeastCount(clause, 7, confirmed=False),
            MeanSpectrum(clause, 1.0, confirmed=False),
            IfMatched(clause, msg("the further rules for matched records are met"), confirmed=False),
            _near_fault(clause, near_fault),
        ]
    else:
        clause, (low_s, high_s) = verbatim("ASCE 7-16, 16.2"), period_range(period_s, 0.2, upper_multiple)
        range_s = min(low_s, mass_period_s or low_s), high_s
        matching = verbatim("ASCE 7-16, 16.2.3.3")
        general = msg("Ivme's reading of a mean that matches or exceeds the target in general")
        clauses = [
            LeastCount(clause, 11),
            MeanSpectrum(clause, 0.9),
            MatchedMean(matching, 1.1, confirmed=False),
            IfMatched(matching, msg("near a fault, the pulses survive matching"), confirmed=False),
            MeanOnAverage(clause, confirmed=False, note=general),
            _near_fault(clause, near_fault),
        ]
        if not near_fault:
            clauses.append(DirectionBalance(clause, 0.1, confirmed=False))
        if mass_period_s is None:
            what = msg("the range starts low enough to take in 90 % of the mass (`mass_period_s`)")
            clauses.append(ForEngineer(clause, what, confirmed=False))
    if target.parameters.get("level") == "design":
        raise InputError(msg("ASCE 7-16 scales records to the MCER spectrum; give the target `level: mce`"))
    if target.parameters.get("level") != "mce":
        clauses.append(ForEngineer(clause, msg("the target is the MCER spectrum")))
    return Rules(
        label=rules_label("ASCE 7-16", 3, isolated),
        target=target,
        measure="srss" if isolated else "rotd100",
        range_s=range_s,
        ratio=1.0 if isolated else 0.9,
        usual_count=7 if isolated else 11,
        notes=target_notes(target, "ASCE 7-16", "maximum"),
        clauses=(*clauses, *_of_any_suite(clause, target, pairs=True)),
        standing=(own_spectrum(target, _ORIGIN, clause),),
    )


def _of_any_suite(clause: Message, target: Target, pairs: bool) -> list[Clause]:
    averaged = target.direction == "horizontal"
    return [
        Suits(clause),
        IfNotRecorded(
            clause,
            msg("suitable records are too few, and the motions reflect the source, the path and the site"),
        ),
        *[OneFactor(clause)] * pairs,
        *[ForEngineer(clause, msg("the target is a maximum response (RotD100), not a geometric mean"))]
        * averaged,
        ForEngineer(clause, msg("the building needs no vertical component"), confirmed=False),
        *SOUNDNESS,
    ]


def _near_fault(clause: Message, near_fault: bool) -> Clause:
    if near_fault:
        note = msg("Ivme does not rotate records to a fault's strike")
        return Unchecked(
            clause, msg("fault-normal and fault-parallel components"), confirmed=False, note=note
        )
    return ForEngineer(clause, msg("the site is not near a fault (`near_fault`)"), confirmed=False)
