"""What every method of selection does, and the lifting of factors that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ivme.suites.motions import Motions
from ivme.suites.rules.model import Audit, Rules
from ivme.suites.selection.pool import Pool
from ivme.units import FloatArray
from ivme_messages import Message, msg

_DIGITS = 4


@dataclass(frozen=True)
class Proposal:
    """Suites found at the periods of the search, not yet checked. It is plain JSON."""

    suites: list[list[int]]
    """Each as rows of the library."""
    bound: float | None = None
    """No suite has a lower objective."""


@dataclass(frozen=True)
class Method(ABC):
    @property
    def lifts(self) -> bool:
        """Whether the factors are raised until the suite complies."""
        return True

    def own_periods(self) -> tuple[float, ...]:
        """Return the periods that the method needs beyond the rules' own."""
        return ()

    def resolved(self, pool: Pool) -> Sequence["Method"]:
        """Return the method with its open settings filled in: as is best, and then ever more loosely."""
        return [self]

    @abstractmethod
    def screened(self, pool: Pool, library: Motions) -> Pool:
        """Return the pool with the method's own fits, bounds and exclusions."""

    @abstractmethod
    def propose(self, pool: Pool, margin: float, *, any_suite: bool = False) -> Proposal:
        """Search for suites that clear the rules by the fraction `margin`."""

    def factors(self, pool: Pool, rows: list[int], suite: Motions) -> FloatArray | None:
        """Return a proposed suite's factors before any lift, given its spectra at the periods of a check."""
        return np.clip(pool.fit[rows], pool.low[rows], pool.high[rows])

    def objective(self, pool: Pool, rows: list[int], audit: Audit) -> float:
        return audit.mean_excess_pct

    def figures(self, pool: Pool, rows: list[int], audit: Audit, bound: float | None) -> dict[str, float]:
        """Return what the result should say of the method's work."""
        start = self.factors(pool, rows, audit.suite)
        return {} if start is None else {"lift": float(np.median(audit.factors / start))}

    def looser(self) -> Iterator[list[tuple[Message, "Method"]]]:
        """Yield a ladder for each of the method's own settings: ever looser values, each with its wording."""
        yield from ()


def lifted(
    rules: Rules, suite: Motions, factors: FloatArray, high: FloatArray, margin: float
) -> FloatArray | None:
    """Return the factors raised together, each up to its limit, until the mean clears every floor."""
    rows, least = rules.constraints(suite, margin)
    rows, least = rows[least > 0] / len(suite), least[least > 0]
    while (shortfall := least - rows @ factors).max(initial=0) > 1e-12:
        free = factors < high
        if not free.any():
            return None
        factors = np.minimum(factors * (1 + (shortfall / (rows @ (factors * free))).max()), high)
    return factors


def liftable(pool: Pool, choose: Callable[[Pool], list[int] | None], margin: float) -> Proposal:
    """Choose a suite again and again, without the records that lifting would take over their limit."""
    while rows := choose(pool):
        low, high = pool.low[rows], pool.high[rows]
        start, caps = np.clip(pool.fit[rows], low, high), np.where(pool.forced[rows], high, np.inf)
        factors = lifted(pool.rules, pool.motions.take(rows), start, caps, margin)
        if factors is None:
            break
        if (factors <= high).all():
            return Proposal([rows])
        # The lift is the suite's, not a record's: another suite may need less. So only the worst goes.
        worst = np.arange(len(pool.motions)) == rows[(factors / high).argmax()]
        pool = pool.without(worst, msg("lifted too far"))
    return Proposal([])


def rounded(factors: FloatArray, *, up: bool) -> FloatArray:
    """Return the factors to four significant digits, so that they can be typed as they are."""
    scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(factors)))
    whole: FloatArray = np.ceil(factors * scale - 1e-9) if up else np.floor(factors * scale + 1e-9)
    return whole / scale
