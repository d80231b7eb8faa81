"""Rules that belong to no code: a project's own criteria."""

from ivme.spectra.grids import Range
from ivme.suites.rules.clauses import MeanSpectrum
from ivme.suites.rules.counts import LeastCount, MostFromEvent
from ivme.suites.rules.model import Clause, Measure, Rules
from ivme.suites.rules.soundness import SOUNDNESS
from ivme.targets.target import Target
from ivme_messages import msg

_CLAUSE = msg("user's rule")


def custom(
    target: Target,
    range_s: Range,
    measure: Measure,
    *,
    ratio: float | None = 1.0,
    least_records: int = 1,
    most_from_event: int | None = None,
) -> Rules:
    """With no `ratio`, the mean spectrum has no floor."""
    clauses: list[Clause] = [LeastCount(_CLAUSE, least_records)]
    if most_from_event is not None:
        clauses.append(MostFromEvent(_CLAUSE, most_from_event))
    if ratio is not None:
        clauses.append(MeanSpectrum(_CLAUSE, ratio))
    return Rules(
        label=msg("custom rules"),
        target=target,
        measure=measure,
        range_s=range_s,
        ratio=ratio or 1.0,
        usual_count=least_records if least_records > 1 else 7,
        clauses=(*clauses, *SOUNDNESS),
    )
