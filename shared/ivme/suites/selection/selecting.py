"""Search a library, settle the factors on close periods, and check the result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ivme.findings import EMPTY
from ivme.spectra import grids
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import FactorLimits
from ivme.suites.rules.model import Audit, Rules, named
from ivme.suites.selection.blocking import no_suite
from ivme.suites.selection.method import Method, Proposal, lifted, rounded
from ivme.suites.selection.pool import Brief, Pool
from ivme.units import FloatArray
from ivme_messages import Message, msg, term

SpectraAt = Callable[[list[int], FloatArray], Motions]
"""Gives some rows of the library at any periods."""
Remember = Callable[[str, Callable[[], Proposal]], Proposal]
"""Runs a search, or recalls what the search of that name found."""

_MARGINS = (0.0, 0.005, 0.015, 0.04)
"""A suite whose factors are at their limits cannot be lifted over a dip that the search did not see."""
_WIDER_LIFT = 1.1
"""Matched records that need more than this, outside the rules' range, were not matched there."""


@dataclass(frozen=True, eq=False)
class Selection:
    rows: list[int]
    """Of the library, the best fit first."""
    audit: Audit
    pool: Pool
    figures: dict[str, float]
    """The method's own: its optimality gap, its lift, or its errors."""


def select(
    library: Motions,
    rules: Rules,
    brief: Brief,
    method: Method,
    spectra_at: SpectraAt | None = None,
    remember: Remember = lambda _, search: search(),
) -> Selection:
    """Return a suite that fails no clause, or raise `NoSuiteError`.

    A suite fails only if the method is told not to lift, or by a row that no suite can change; its audit then
    says so. Without `spectra_at`, the suite is checked on the library's spectra, interpolated.
    """
    spectra_at = spectra_at or (lambda rows, period_s: library.take(rows).at(period_s))
    rules = rules.with_clauses(FactorLimits(term("scale_limits"), brief.limits))
    quantities, causes = brief.scenario.quantities, [EMPTY]
    for held in range(len(quantities), len(quantities) - 1 if brief.strict else -1, -1):
        unscreened = Pool.of(library, rules, replace(brief, released=quantities[held:]))
        for way in method.resolved(unscreened):
            pool, bound = way.screened(unscreened, library), None
            for margin in _MARGINS:
                proposal = remember(f"{way} {margin} {held}", partial(way.propose, pool, margin))
                if not proposal.suites:
                    break
                bound = proposal.bound if margin == 0 else bound
                if settled := _best(pool, way, proposal, spectra_at, causes):
                    rows, audit = settled
                    return Selection(rows, audit, pool, way.figures(pool, rows, audit, bound))
    raise no_suite(library, pool, way, method, causes[-1])


def _best(
    pool: Pool, method: Method, proposal: Proposal, spectra_at: SpectraAt, causes: list[Message]
) -> tuple[list[int], Audit] | None:
    """Return the best of the proposed suites that holds at close periods. Add any failure to `causes`."""
    settled = []
    for proposed in proposal.suites:
        rows = sorted(proposed, key=lambda row: (pool.score[row], row))
        audit = _settled(pool, method, rows, partial(spectra_at, rows))
        if audit is None:
            continue
        failed = [
            each for each in audit.findings if each.verdict == "fail" and each not in pool.rules.standing
        ]
        if failed and method.lifts:
            causes.append(msg("the suite that was chosen fails {rule}", rule=named(failed[0])))
        else:
            settled.append((rows, audit))
    return min(settled, key=lambda each: method.objective(pool, *each), default=None)


def _settled(
    pool: Pool, method: Method, rows: list[int], spectra_at: Callable[[FloatArray], Motions]
) -> Audit | None:
    rules, high = pool.rules, pool.high[rows]
    suite = spectra_at(np.union1d(rules.check_periods(pool.motions.take(rows)), method.own_periods()))
    factors = method.factors(pool, rows, suite)
    if factors is not None and method.lifts:
        factors = lifted(rules, suite, factors, high, grids.RESOLUTION)
    if factors is None:
        return None
    suite = rules.refined(suite, factors, spectra_at)
    if method.lifts:
        factors = lifted(rules, suite, factors, high, grids.RESOLUTION)
        if factors is None:
            return None
        if beyond := rules.beyond(suite, factors, spectra_at):
            part = beyond[0].clauses[0].concerns(suite)
            most = np.minimum(high, _WIDER_LIFT * factors)[part]
            higher = lifted(beyond[0], beyond[1].suite, factors[part], most, 2 * grids.RESOLUTION)
            factors[part] = factors[part] if higher is None else higher
        factors = np.clip(rounded(factors, up=True), factors, high)
    return rules.completed(rules.judge(suite, factors), spectra_at)
