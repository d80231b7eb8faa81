"""The choice of records and factors as a mixed-integer linear program, solved by HiGHS.

Each candidate has a binary z, which says whether it is taken, and a factor f, with low·z ≤ f ≤ high·z. The
mean spectrum is linear in f, and so is every rule. Nothing here is limited by time, so the same problem
always gives the same answer.
"""

from collections import deque
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ivme.spectra import grids
from ivme.suites.motions import Indices, Motions
from ivme.suites.rules.model import Rules
from ivme.suites.selection.pool import PENALTY_PCT, Pool
from ivme.units import FloatArray

_NEW_COLUMNS = 60
_FIRST_ROWS = 150
_EXCHANGE_WORK = 30_000
"""The candidates that exchange looks at, times the square of the suite's size."""
_EXCHANGES = 60
_TABU = 9
_SUITES_SOLVED = 40
_PULL = 1e-3


@dataclass(frozen=True, eq=False)
class Program:
    """The objective is in per cent. The last axis of each array runs over the candidates."""

    count: int
    spectra: FloatArray
    """`spectra @ f ≥ least`. Here f is relative to the candidate's own fit."""
    least: FloatArray
    factor_cost: FloatArray
    choice_cost: FloatArray
    low: FloatArray
    high: FloatArray
    record: Indices
    event: Indices
    most_from_event: int
    forced: Indices
    """The records that must be taken."""

    @classmethod
    def of(cls, pool: Pool, rows: Indices, motions: Motions, shape_weight: float, margin: float) -> Self:
        count, fit = pool.brief.count, pool.fit[rows]
        spectra, least = pool.rules.constraints(motions, margin)
        return cls(
            count,
            spectra * fit / count,
            least,
            100 * _over_floor(pool.rules, motions) * fit / count,
            (100 * shape_weight * pool.misfit[rows] + PENALTY_PCT * pool.penalty[rows]) / count,
            pool.low[rows] / fit,
            pool.high[rows] / fit,
            pool.record[rows],
            pool.event[rows],
            pool.most_from_event,
            np.unique(pool.record[pool.forced]),
        )

    def relaxed(self, start: Indices) -> tuple[float, FloatArray] | None:
        """Let z be a fraction. Return that least objective, and what taking each candidate would add to it.

        Candidates enter only as they are found to help, so a library of thousands costs little.
        """
        from scipy.optimize import linprog

        some = np.unique(start)
        while True:
            cost, bounds, upper, limit, equal, value, events = self._matrices(some)
            solved = linprog(cost, upper, limit, equal, value, bounds, method="highs-ds")
            if not solved.success:
                if some.size == self.low.size:
                    return None
                some = np.arange(self.low.size)
                continue
            duals = solved.ineqlin.marginals
            by_event = np.zeros(self.event.max() + 1)
            by_event[events] = duals[self.least.size :][: events.size]
            slope = self.factor_cost + duals[: self.least.size] @ self.spectra
            added = np.minimum(slope * self.low, slope * self.high) + self.choice_cost
            added -= by_event[self.event] + solved.eqlin.marginals[0]
            helpful = np.setdiff1d(np.flatnonzero(added < -1e-7), some)
            if not helpful.size:
                added[some[solved.x[some.size :] > 1e-7]] = -np.inf
                return solved.fun - 100, added
            some = np.union1d(some, helpful[np.argsort(added[helpful], kind="stable")[:_NEW_COLUMNS]])

    def solved(self, some: Indices, nodes: int, gap: float) -> tuple[Indices, float] | None:
        """Return the best suite found among some candidates, and the least objective that they could give."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        cost, bounds, upper, limit, equal, value, _ = self._matrices(some)
        solved = milp(
            cost,
            integrality=np.repeat([0, 1], some.size),
            bounds=Bounds(*bounds.T),
            constraints=[LinearConstraint(upper, ub=limit), LinearConstraint(equal, value, value)],
            options={"node_limit": nodes, "mip_rel_gap": gap},
        )
        if solved.x is None:
            return None
        return some[solved.x[some.size :] > 0.5], solved.mip_dual_bound - 100

    def exchanged(self, suite: Indices, others: Indices) -> Indices:
        """Look for a better suite by exchanging records for `others`, which has the likeliest first.

        This reaches the candidates that branch and bound had no room for. It is a tabu search on estimates:
        a record that has left stays out for a while. The most promising suites on its way are then solved.
        """
        others, left = others[: _EXCHANGE_WORK // self.count**2], deque[int](maxlen=_TABU)
        seen: dict[tuple[int, ...], float] = {}
        current = suite
        for _ in range(_EXCHANGES):
            trials = self._neighbours(current, others[~np.isin(others, left)])
            if not trials.size:
                break
            estimates = self._estimates(trials).round(8)
            order = np.argsort(estimates, kind="stable")[:3]
            seen |= {tuple(sorted(trials[at].tolist())): estimates[at] for at in order}
            left.extend(np.setdiff1d(current, trials[order[0]]).tolist())
            current = trials[order[0]]
        promising = sorted(seen, key=seen.__getitem__)[:_SUITES_SOLVED]
        return min([suite, *map(np.array, promising)], key=self._objective)

    def _neighbours(self, suite: Indices, others: Indices) -> Indices:
        """Return [trial, member]: every suite, one exchange away, that keeps to the rules on records."""
        trials = np.tile(suite, (self.count, others.size, 1))
        trials[np.arange(self.count), :, np.arange(self.count)] = others
        entering = np.tile(others, self.count)[:, None]
        trials = trials.reshape(-1, self.count)
        records = self.record[trials]
        allowed = (records == self.record[entering]).sum(axis=1) == 1
        allowed &= (self.event[trials] == self.event[entering]).sum(axis=1) <= self.most_from_event
        allowed &= np.isin(records, self.forced).sum(axis=1) == self.forced.size
        return np.asarray(trials[allowed & ~np.isin(entering[:, 0], suite)])

    def _estimates(self, trials: Indices) -> FloatArray:
        """Estimate each suite's objective: fit its mean to the floor by least squares, and lift it."""
        floors = (self.spectra[self.least > 0] / self.least[self.least > 0, None]).T[trials]
        pull = _PULL * floors.shape[-1] / self.count
        normal = floors @ floors.swapaxes(1, 2) + pull * np.eye(self.count)
        fitted = np.linalg.solve(normal, floors.sum(axis=2, keepdims=True) + pull)[..., 0]
        fitted = np.clip(fitted, self.low[trials], self.high[trials])
        lift = 1 / (fitted[:, None] @ floors).min(axis=(1, 2))
        return np.asarray(
            (lift[:, None] * fitted * self.factor_cost[trials] + self.choice_cost[trials]).sum(1)
        )

    def _objective(self, suite: Indices) -> float:
        cost = self.factor_cost[suite]
        solved = _cheapest(cost, self.spectra[:, suite], self.least, self.low[suite], self.high[suite])
        return np.inf if solved is None else float(cost @ solved + self.choice_cost[suite].sum())

    def _matrices(self, some: Indices) -> tuple[Any, ...]:
        from scipy.sparse import block_array, csr_array, diags_array, eye_array

        size, record, event = some.size, self.record[some], self.event[some]
        events = np.flatnonzero(np.bincount(event) > self.most_from_event)
        shared = np.flatnonzero(np.bincount(record) > 1)
        upper = block_array(
            [
                [csr_array(-self.spectra[:, some]), None],
                [None, csr_array(events[:, None] == event, dtype=float)],
                [None, csr_array(shared[:, None] == record, dtype=float)],
                [-eye_array(size), diags_array(self.low[some])],
                [eye_array(size), diags_array(-self.high[some])],
            ]
        )
        limit = np.repeat([self.most_from_event, 1, 0], [events.size, shared.size, 2 * size])
        taken = np.vstack([np.ones(size), self.forced[:, None] == record])
        return (
            np.concatenate([self.factor_cost[some], self.choice_cost[some]]),
            np.column_stack([np.zeros(2 * size), np.append(self.high[some], np.ones(size))]),
            upper,
            np.concatenate([-self.least, limit]),
            np.hstack([np.zeros_like(taken), taken]),
            np.append(self.count, np.ones(self.forced.size)),
            events,
        )


def best_factors(
    rules: Rules, suite: Motions, low: FloatArray, high: FloatArray, margin: float
) -> tuple[FloatArray, float] | None:
    """Return the factors that give a suite its least mean excess, and that excess in per cent."""
    rows, least = rules.constraints(suite, margin)
    cost = 100 * _over_floor(rules, suite) * high / len(suite)
    solved = _cheapest(cost, rows * high / len(suite), least, low / high, np.ones(high.size))
    return None if solved is None else (np.clip(solved * high, low, high), float(cost @ solved) - 100)


def _cheapest(
    cost: FloatArray, rows: FloatArray, least: FloatArray, low: FloatArray, high: FloatArray
) -> FloatArray | None:
    from scipy.optimize import linprog

    # Few of the thousands of periods bind: the others enter only if they are broken.
    held = np.arange(least.size) % -(-least.size // _FIRST_ROWS) == 0
    bounds = np.column_stack([low, high])
    while True:
        solved = linprog(cost, -rows[held], -least[held], bounds=bounds, options={"presolve": False})
        if not solved.success:
            return None
        broken = (rows @ solved.x < least - 1e-9) & ~held
        if not broken.any():
            return np.asarray(solved.x)
        held |= broken


def _over_floor(rules: Rules, motions: Motions) -> FloatArray:
    average: FloatArray = motions.psa_g @ (
        grids.log_weights(motions.period_s) / rules.floor_g(motions.period_s)
    )
    return average
