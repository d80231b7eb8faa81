"""Choose records and factors together, for the least excess over the code's floor."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ivme.errors import InputError
from ivme.spectra import grids
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import MeanSpectrum
from ivme.suites.rules.directions import DirectionBalance
from ivme.suites.rules.model import Audit, Rules
from ivme.suites.selection._program import Program, best_factors
from ivme.suites.selection.method import Method, Proposal, liftable, lifted, rounded
from ivme.suites.selection.pool import PENALTY_PCT, Pool
from ivme.units import FloatArray
from ivme_messages import Message, msg, verbatim

_SPREAD = 1.3
_MISFIT = 0.3
_DEFAULTS = ((_SPREAD, _MISFIT, 0.45), (1.5, 0.4, 0.5), (2.0, 0.5, math.inf))
"""Tried in turn until there is a suite: a factor's spread, and the range of `max_misfit`."""
_CHOICE = 4
"""Within its range, the default `max_misfit` admits this many candidates for each place in the suite."""
_ROOM_TO_LIFT = 1.03
_RIVAL_PCT = 2.0
"""A suite that is this near to the best may overtake it once both are checked at close periods."""
_MOST_CANDIDATES = 400


@dataclass(frozen=True, kw_only=True)
class Optimal(Method):
    """The objective is the mean excess in per cent, plus 100 × `shape_weight` × the records' mean misfit."""

    factor_spread: float | None = None
    """Each factor stays within this multiple of the record's own best fit, either way."""
    max_misfit: float | None = None
    shape_weight: float = 0.02
    shortlist: int = 8
    """How many candidates, beyond twice the suite's size, branch and bound takes."""
    nodes: int = 30

    def resolved(self, pool: Pool) -> list["Optimal"]:
        """By default the settings admit the ranked suite, which the result therefore never loses to."""
        if not any(isinstance(clause, MeanSpectrum) for clause in pool.rules.clauses):
            raise InputError(msg("`optimal` needs a floor under the mean spectrum; give the rules a `ratio`"))
        spread, misfit = _SPREAD, _MISFIT
        for rows in _ranked(pool):
            start, high = np.clip(pool.fit[rows], pool.low[rows], pool.high[rows]), pool.high[rows]
            factors = lifted(pool.rules, pool.motions.take(rows), start, high, 0)
            if factors is not None:
                spread = max(spread, float((factors / start).max()) * _ROOM_TO_LIFT)
            misfit = max(misfit, _worst_misfit(pool, rows))
        ways = []
        for least_spread, least_misfit, most_misfit in _DEFAULTS:
            spread = self.factor_spread or _rounded_up(max(spread, least_spread))
            choice = pool.first(pool.near(pool.fit, spread).ranking, _CHOICE * pool.brief.count)
            for_choice = min(most_misfit, _worst_misfit(pool, choice))
            misfit = self.max_misfit or _rounded_up(max(misfit, least_misfit, for_choice))
            ways.append(replace(self, factor_spread=spread, max_misfit=misfit))
        return list(dict.fromkeys(ways))

    def screened(self, pool: Pool, library: Motions) -> Pool:
        spread, misfit = self.factor_spread or _SPREAD, self.max_misfit or _MISFIT
        pool = pool.near(pool.fit, spread)
        pool = pool.without(
            pool.misfit > misfit, msg("its misfit is over `optimal.max_misfit`, {misfit:g}", misfit=misfit)
        )
        # A forced record may lie outside the limits: it then centres on the nearest factor within them.
        limit = np.maximum(pool.low, pool.high)
        centre = np.where(
            pool.forced, np.clip(pool.fit, np.minimum(pool.low, pool.high), pool.high), pool.fit
        )
        low = np.clip(rounded(centre / spread, up=True), pool.low, limit)
        return replace(pool, low=low, high=np.clip(rounded(centre * spread, up=False), low, limit))

    def propose(self, pool: Pool, margin: float, *, any_suite: bool = False) -> Proposal:
        if pool.best() is None:
            return Proposal([])
        ranked = [rows for rows in _ranked(pool) if self._value(pool, rows, margin) < np.inf]
        if any_suite and ranked:
            return Proposal(ranked)
        # Turning pairs nearly always balances the two directions, so that is at first left until afterwards.
        simpler = _without_balance(pool.rules)
        found = self._searched(replace(pool, rules=simpler), margin, ranked, any_suite, turning=False)
        if found.suites and self._value(pool, found.suites[0], margin) == np.inf:
            turning = self._searched(pool, margin, ranked, any_suite, turning=True)
            found = replace(turning, bound=found.bound)
        suites = [list(rows) for rows in dict.fromkeys(tuple(sorted(each)) for each in found.suites + ranked)]
        values = [self._value(pool, rows, margin) for rows in suites]
        near = min(values, default=0) + _RIVAL_PCT
        return Proposal([rows for rows, v in zip(suites, values, strict=True) if v < near], found.bound)

    def factors(self, pool: Pool, rows: list[int], suite: Motions) -> FloatArray | None:
        solved = _fitted(pool, rows, suite, grids.RESOLUTION)
        return None if solved is None else solved[0]

    def objective(self, pool: Pool, rows: list[int], audit: Audit) -> float:
        return audit.mean_excess_pct + self._shape_cost(pool, rows)

    def figures(self, pool: Pool, rows: list[int], audit: Audit, bound: float | None) -> dict[str, float]:
        objective = self.objective(pool, rows, audit)
        least = min(objective, max(bound or 0.0, 0.0))
        return {
            "objective_pct": objective,
            "lower_bound_pct": least,
            "optimality_gap_pct": objective - least,
            "factor_spread": self.factor_spread or _SPREAD,
            "max_misfit": self.max_misfit or _MISFIT,
        }

    def looser(self) -> Iterator[list[tuple[Message, Method]]]:
        spreads = [each for each in (1.3, 1.5, 2, 3, 5, 10) if each > (self.factor_spread or _SPREAD)]
        yield [
            (verbatim(f"optimal: {{factor_spread: {v:g}}}"), replace(self, factor_spread=v)) for v in spreads
        ]
        misfits = [each for each in (0.3, 0.4, 0.5, 0.7, 1, 2) if each > (self.max_misfit or _MISFIT)]
        yield [(verbatim(f"optimal: {{max_misfit: {v:g}}}"), replace(self, max_misfit=v)) for v in misfits]

    def _searched(
        self, pool: Pool, margin: float, known: list[list[int]], any_suite: bool, *, turning: bool
    ) -> Proposal:
        """With `turning`, each pair is two candidates: as it is, and turned."""
        rows = np.repeat(pool.ranking, 1 + turning)
        motions = pool.motions.take(rows)
        if turning:
            motions = motions.turned(np.arange(rows.size) % 2 == 1)
        program = Program.of(pool, rows, motions, self.shape_weight, margin)
        wanted = np.isin(rows, [row for each in known for row in each]) | pool.forced[rows]
        size = self.shortlist + 2 * pool.brief.count
        relaxed = program.relaxed(np.flatnonzero(wanted | (np.arange(rows.size) < 2 * size)))
        if relaxed is None:
            return Proposal([])
        bound, added = relaxed
        order = np.argsort(np.where(pool.forced[rows], -np.inf, added), kind="stable")
        for most in (size, max(size, _MOST_CANDIDATES)):
            if solved := program.solved(np.sort(order[:most]), self.nodes, 1.0 if any_suite else 1e-4):
                # A suite with any other candidate costs at least what that candidate adds.
                others = bound + max(0.0, added[order[most:]].min(initial=np.inf))
                suite = solved[0] if any_suite else program.exchanged(solved[0], order)
                return Proposal([rows[suite].tolist()], max(bound, min(solved[1], others)))
            if most >= rows.size:
                break
        return Proposal([], bound)

    def _value(self, pool: Pool, rows: list[int], margin: float) -> float:
        usable = (pool.left_out[rows] == "").all()
        solved = _fitted(pool, rows, pool.motions.take(rows), margin) if usable else None
        return np.inf if solved is None else solved[1] + self._shape_cost(pool, rows)

    def _shape_cost(self, pool: Pool, rows: list[int]) -> float:
        return float((100 * self.shape_weight * pool.misfit[rows] + PENALTY_PCT * pool.penalty[rows]).mean())


def _ranked(pool: Pool) -> list[list[int]]:
    return liftable(pool.near(pool.fit, 1), Pool.best, 0).suites


def _without_balance(rules: Rules) -> Rules:
    return replace(rules, clauses=tuple(c for c in rules.clauses if not isinstance(c, DirectionBalance)))


def _fitted(pool: Pool, rows: list[int], suite: Motions, margin: float) -> tuple[FloatArray, float] | None:
    bounds, simpler = (pool.low[rows], pool.high[rows], margin), _without_balance(pool.rules)
    solved = best_factors(simpler, suite, *bounds)
    if solved is None or simpler.clauses == pool.rules.clauses:
        return solved
    for factors in (solved[0], np.clip(pool.fit[rows], *bounds[:2])):
        if balanced := best_factors(pool.rules, pool.rules.arranged(suite, factors), *bounds):
            return balanced
    return None


def _rounded_up(value: float) -> float:
    return math.ceil(100 * value - 1e-9) / 100


def _worst_misfit(pool: Pool, rows: list[int]) -> float:
    return float(pool.misfit[rows][~pool.forced[rows]].max(initial=0))
