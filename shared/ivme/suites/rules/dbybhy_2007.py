"""Deprem Bölgelerinde Yapılacak Binalar Hakkında Yönetmelik (2007), as Fahjan (2008, 5.4) gives its rules."""

from typing import Literal

from ivme.suites.rules._accelerograms import accelerogram_rules
from ivme.suites.rules.clauses import Duration
from ivme.suites.rules.model import Periods, Rules, period_range
from ivme.targets.target import Target
from ivme_messages import verbatim

_CLAUSE = verbatim("DBYBHY 2007 (Fahjan 2008, 5.4)")


def dbybhy2007(
    target: Target,
    period_s: Periods,
    dimensions: int,
    *,
    pga_g: float | None = None,
    duration: Literal["bracketed", "significant", "both"] = "bracketed",
    duration_threshold_g: float = 0.05,
) -> Rules:
    """`period_s` is T1. The mean PGA must reach A0, without the importance factor.

    The code does not say how the strong part's duration is measured. Fahjan (2008, 5.7) gives both ways.
    """
    importance = float(target.parameters.get("importance", 1)) if target.origin == "dbybhy2007" else 1.0
    least_s = max(15.0, period_range(period_s, 5, 5)[1])
    durations = (
        Duration(_CLAUSE, least_s, definition, duration_threshold_g)
        for definition in ("bracketed", "significant")
        if duration in (definition, "both")
    )
    rules = accelerogram_rules(
        "DBYBHY 2007", "dbybhy2007", _CLAUSE, target, period_s, dimensions, pga_g, importance
    )
    return rules.with_clauses(*durations)
