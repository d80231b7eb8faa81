"""Match the mean and the variance of a conditional spectrum, by simulation and greedy exchange."""

from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.suites.correlation import Condition
from ivme.suites.motions import Motions
from ivme.suites.rules.model import Audit, Rules
from ivme.suites.selection.method import Method, Proposal, liftable
from ivme.suites.selection.pool import Pool
from ivme.units import FloatArray
from ivme_messages import msg

_PERIODS = 30
_DRAWS = 20
_MOST_SWEEPS = 20


@dataclass(frozen=True, eq=False)
class Match:
    """The distribution that was aimed at, and the suite's."""

    period_s: FloatArray
    target_median_g: FloatArray
    suite_median_g: FloatArray
    target_sigma_ln: FloatArray
    suite_sigma_ln: FloatArray


@dataclass(frozen=True, kw_only=True)
class Conditional(Method):
    """The rules' target is the conditional mean spectrum. Every record is scaled to it at one period."""

    condition: Condition
    sigma_weight: float = 2.0
    """Of the squared errors in the standard deviation, against 1 for those in the mean."""
    seed: int = 0
    lift: bool = True

    @property
    def lifts(self) -> bool:
        return self.lift

    def own_periods(self) -> tuple[float, ...]:
        return (self.condition.period_s,)

    def screened(self, pool: Pool, library: Motions) -> Pool:
        (low_s, high_s), at_s = pool.rules.range_s, self.condition.period_s
        if not low_s <= at_s <= high_s:
            raise InputError(
                msg(
                    "the conditioning period, {period_s:g} s, is outside the rules' range, {low:g} to "
                    "{high:g} s",
                    period_s=at_s,
                    low=low_s,
                    high=high_s,
                )
            )
        if pool.brief.count < 2:
            raise InputError(msg("matching a variance needs a count of at least 2"))
        return pool.near(self._conditioned(pool.rules, library), 1)

    def propose(self, pool: Pool, margin: float, *, any_suite: bool = False) -> Proposal:
        period_s = self._periods(pool.rules)
        mean, covariance = np.log(_median_g(pool.rules, period_s)), self.condition.covariance(period_s)
        scaled_g = (
            np.minimum(np.maximum(pool.fit, pool.low), pool.high)[:, None] * pool.motions.at(period_s).psa_g
        )
        residuals, sigma = np.log(scaled_g) - mean, _sigma(covariance)
        drawn = self._drawn(covariance, pool.brief.count)

        def choose(some: Pool) -> list[int] | None:
            rows = some.best()
            return rows and self._exchanged(some, rows, residuals, drawn, sigma)

        if self.lift:
            return liftable(pool, choose, margin)
        return Proposal([rows] if (rows := choose(pool)) else [])

    def factors(self, pool: Pool, rows: list[int], suite: Motions) -> FloatArray:
        return np.clip(self._conditioned(pool.rules, suite), pool.low[rows], pool.high[rows])

    def match(self, rules: Rules, audit: Audit) -> Match:
        """Compare the suite, as it is finally scaled, with the conditional spectrum."""
        period_s = self._periods(rules)
        logs = np.log(audit.factors[:, None] * audit.suite.at(period_s).psa_g)
        sigma = _sigma(self.condition.covariance(period_s))
        return Match(period_s, _median_g(rules, period_s), np.exp(logs.mean(0)), sigma, logs.std(0, ddof=1))

    def figures(self, pool: Pool, rows: list[int], audit: Audit, bound: float | None) -> dict[str, float]:
        match = self.match(pool.rules, audit)
        away = match.period_s != self.condition.period_s
        errors = {
            "median_error_pct": match.suite_median_g / match.target_median_g,
            "sigma_error_pct": match.suite_sigma_ln[away] / match.target_sigma_ln[away],
        }
        worst = {name: float(100 * np.abs(ratio - 1).max()) for name, ratio in errors.items()}
        return super().figures(pool, rows, audit, bound) | worst

    def _periods(self, rules: Rules) -> FloatArray:
        """Return log-spaced periods, with the conditioning period in place of the nearest."""
        period_s = np.geomspace(*rules.range_s, _PERIODS)
        period_s[np.abs(np.log(period_s / self.condition.period_s)).argmin()] = self.condition.period_s
        return period_s

    def _conditioned(self, rules: Rules, motions: Motions) -> FloatArray:
        at_s = np.array([self.condition.period_s])
        return _median_g(rules, at_s) / motions.at(at_s).psa_g[:, 0]

    def _error(self, mean: FloatArray, deviation: FloatArray, sigma: FloatArray) -> FloatArray:
        return np.asarray((mean**2 + self.sigma_weight * (deviation - sigma) ** 2).sum(axis=-1))

    def _drawn(self, covariance: FloatArray, count: int) -> FloatArray:
        """Return the best of several Latin hypercube samples of the residuals, as [spectrum, period]."""
        from scipy.special import ndtri

        generator, size = np.random.default_rng(self.seed), len(covariance)
        strata = generator.random((_DRAWS, count, size)).argsort(axis=1)
        normal = ndtri((strata + generator.uniform(1e-9, 1 - 1e-9, strata.shape)) / count)
        # The symmetric root is unique, where eigenvectors alone are not.
        values, vectors = np.linalg.eigh(covariance)
        draws = normal @ (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        errors = self._error(draws.mean(axis=1), draws.std(axis=1, ddof=1), _sigma(covariance))
        best: FloatArray = draws[errors.argmin()]
        return best

    def _exchanged(
        self, pool: Pool, rows: list[int], residuals: FloatArray, drawn: FloatArray, sigma: FloatArray
    ) -> list[int]:
        """Give each place the record nearest to a drawn spectrum; then exchange records while that helps."""
        count, candidates = len(rows), pool.ranking
        for sweep in range(_MOST_SWEEPS):
            before = list(rows)
            for place in range(count):
                others = rows[:place] + rows[place + 1 :]
                crowd = np.bincount(pool.event[others], minlength=pool.event.max() + 1)
                free = ~np.isin(pool.record[candidates], pool.record[others])
                free &= crowd[pool.event[candidates]] < pool.most_from_event
                if pool.forced[rows[place]]:
                    free &= pool.record[candidates] == pool.record[rows[place]]
                trials = residuals[candidates[free]]
                if sweep == 0:
                    errors = ((trials - drawn[place]) ** 2).sum(axis=1)
                else:
                    mean = (residuals[others].sum(axis=0) + trials) / count
                    squares = (residuals[others] ** 2).sum(axis=0) + trials**2 - count * mean**2
                    errors = self._error(mean, np.sqrt(np.maximum(squares, 0) / (count - 1)), sigma)
                rows[place] = int(candidates[free][errors.argmin()])
            if sweep and rows == before:
                break
        return rows


def _median_g(rules: Rules, period_s: FloatArray) -> FloatArray:
    """A floor above the target, such as 1.3 for an SRSS, raises the aim. One under it is only a tolerance."""
    return max(rules.ratio, 1.0) * rules.target.sa_g(period_s)


def _sigma(covariance: FloatArray) -> FloatArray:
    return np.sqrt(np.maximum(np.diag(covariance), 0))
