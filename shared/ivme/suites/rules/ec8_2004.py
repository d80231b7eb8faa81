"""EN 1998-1:2004, 3.2.3.1."""

from ivme.findings import both
from ivme.suites.rules._accelerograms import accelerogram_rules
from ivme.suites.rules.clauses import ForEngineer
from ivme.suites.rules.model import Periods, Rules
from ivme.targets.target import Target
from ivme_messages import msg, verbatim


def ec8(target: Target, period_s: Periods, dimensions: int, *, pga_g: float | None = None) -> Rules:
    """`period_s` is T1. The mean PGA must reach ag·S."""
    clause = verbatim("EN 1998-1, 3.2.3.1")
    rules = accelerogram_rules("EN 1998-1", "ec8", clause, target, period_s, dimensions, pga_g)
    advice = msg(
        "with fewer than 7 records the largest response governs; no accelerogram acts in both directions at "
        "once; the national annex may differ"
    )
    return rules.with_clauses(ForEngineer(both(clause, "4.3.3.4.3"), advice, confirmed=False))
