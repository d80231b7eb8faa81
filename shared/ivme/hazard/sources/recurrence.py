"""Maximum-likelihood Gutenberg-Richter fits to a catalogue that is complete for longer at larger sizes."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.hazard.sources.checks import within
from ivme.hazard.sources.rates import GutenbergRichter
from ivme.units import FloatArray
from ivme_messages import joined, msg

Method = Literal["weichert", "aki_utsu"]

FEWEST_EVENTS = 10
_LN10 = math.log(10)
_B_RANGE = (0.2, 3.0)
_FINEST_STEP = 0.001


@dataclass(frozen=True)
class Completeness:
    """From which year on a catalogue has every earthquake of each magnitude and above."""

    since: tuple[tuple[float, int], ...]
    """Pairs of a magnitude and a first year, by rising magnitude."""
    end_year: int
    """The last year, counted whole."""

    def __post_init__(self) -> None:
        within(msg("the number of completeness periods"), len(self.since), 1, 50)
        for (small, late), (large, early) in pairwise(self.since):
            if large <= small or early > late:
                raise InputError(
                    msg(
                        "completeness: Mw {small:g} since {late} and Mw {large:g} since {early} disagree; a "
                        "larger magnitude must be complete for at least as long",
                        small=small,
                        late=late,
                        large=large,
                        early=early,
                    )
                )
        if self.since[0][1] > self.end_year:
            raise InputError(
                msg(
                    "completeness begins in {since}, after the end in {end_year}",
                    since=self.since[0][1],
                    end_year=self.end_year,
                )
            )

    def years_at(self, mw: FloatArray) -> FloatArray:
        """Return for how many years each magnitude is complete: 0 below the smallest."""
        spans = np.array([0.0, *(self.end_year + 1 - year for _, year in self.since)])
        return spans[np.searchsorted([magnitude - 1e-9 for magnitude, _ in self.since], mw)]

    def holds(self, mw: FloatArray, years: FloatArray) -> NDArray[np.bool_]:
        """Return which earthquakes fall in the period in which their size is complete."""
        return (years <= self.end_year) & (self.end_year - years < self.years_at(mw))


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The law log10 N(>= M) = a - b M as fitted, and the counts that it was fitted to."""

    a: float
    b: float
    b_sigma: float
    """The standard error, or 0 for a b value that was given."""
    used: NDArray[np.bool_]
    """Which of the earthquakes count."""
    edges: FloatArray
    """The lower edge of each bin of magnitude, and the upper edge of the last."""
    counts: FloatArray
    years: FloatArray


def rounding_of(mw: FloatArray) -> float:
    """Return the step of the magnitudes: 0.1 once twice as many lie on it as would by chance.

    Finer magnitudes can be rounded further. Rounded ones that are taken as exact raise b by up to 12 %.
    """
    for step, least_share in ((0.1, 0.2), (0.01, 0.9)):
        if np.mean(_on_step(mw, step)) >= least_share:
            return step
    return _FINEST_STEP


def _on_step(mw: FloatArray, step: float) -> NDArray[np.bool_]:
    return np.asarray(abs(mw / step - np.round(mw / step)) < 1e-3)


def _first_bin(mw: FloatArray, smallest: float, step: float) -> int:
    """Return the first bin that is whole. Finer magnitudes that are cut off at its centre fill only half."""
    first = math.ceil(smallest / step - 1e-6)
    finer = mw[~_on_step(mw, step)]
    many = step > 0.01 and finer.size >= max(FEWEST_EVENTS, 0.1 * mw.size)
    return first + 1 if many and finer.min() > first * step else first


def fit_recurrence(
    mw: FloatArray,
    years: FloatArray,
    completeness: Completeness,
    max_mw: float,
    method: Method = "weichert",
    b: float | None = None,
    rounding: float | None = None,
) -> Recurrence:
    """Fit a and, unless it is given, b. A magnitude rounded to 0.1 and given as 4.0 stands for 3.95 to 4.05.

    `weichert` (1980, eqs. 6, 9 and 10) fits a law cut off at `max_mw` to the earthquakes up to there.
    `aki_utsu` (Aki 1965, Utsu 1966; for several periods, Kijko and Smit 2012) fits an unbounded law to all.
    """
    smallest = completeness.since[0][0]
    large = mw[mw > smallest - 0.3]
    step = rounding or rounding_of(large if large.size else np.zeros(1))
    steps = np.floor(mw / step + 0.5 + 1e-9).astype(int)
    first, last = _first_bin(large, smallest, step), math.floor(max_mw / step + 1e-6)
    if last <= first:
        raise InputError(
            msg(
                "max_mw, {max_mw:g}, is not above the smallest complete magnitude, {smallest:g}",
                max_mw=max_mw,
                smallest=smallest,
            )
        )
    used = completeness.holds(steps * step, years) & (steps >= first)
    if method == "weichert":
        used &= steps <= last
    else:
        last = int(steps[used].max(initial=last))
    if used.sum() < (fewest := 1 if b else FEWEST_EVENTS):
        few = msg(
            "{count} earthquakes are within the periods of completeness, and a fit needs {fewest}",
            count=used.sum(),
            fewest=fewest,
        )
        raise InputError(joined("; ", [few, None if b else msg("give b, or widen the polygon")]))
    centres = np.asarray(np.arange(first, last + 1) * step, float)
    counts = np.bincount(steps[used] - first, minlength=centres.size).astype(float)
    spans = completeness.years_at(centres)
    edges = np.append(centres, centres[-1] + step) - step / 2
    if method == "weichert":
        b, sigma, rate = _weichert(centres, counts, spans, b)
        a = GutenbergRichter.from_rate(rate, b, max(edges[0], 0), min(edges[-1], 10)).a
    else:
        # An earthquake's own threshold is the smallest magnitude that was complete in its year.
        lowest = np.searchsorted(spans, completeness.end_year - years[used], side="right")
        mean_excess = float(np.mean(steps[used] * step - edges[lowest]))
        b, sigma = (b, 0.0) if b else (found := 1 / (_LN10 * mean_excess), found / math.sqrt(used.sum()))
        _check_b(b)
        a = math.log10(used.sum() / (np.diff(spans, prepend=0) @ 10 ** (-b * edges[:-1])))
    return Recurrence(a, b, sigma, used, edges, counts, spans)


def _check_b(b: float) -> None:
    if not _B_RANGE[0] <= b <= _B_RANGE[1]:
        raise InputError(
            msg(
                "the b value is outside {low:g} to {high:g}: the magnitudes do not follow a "
                "Gutenberg-Richter law; check the completeness",
                low=_B_RANGE[0],
                high=_B_RANGE[1],
            )
        )


def _weichert(
    centres: FloatArray, counts: FloatArray, spans: FloatArray, b: float | None
) -> tuple[float, float, float]:
    """Return b, its standard error, and the annual rate in all the bins."""
    from scipy.optimize import brentq

    above, total = centres - centres[0], float(counts.sum())

    def shares(b: float) -> FloatArray:
        weights = spans * 10 ** (-b * above)
        return np.asarray(weights / weights.sum())

    def excess(b: float) -> float:
        return float((shares(b) - counts / total) @ above)

    sigma = 0.0
    if not b:
        b = (
            float(brentq(excess, *_B_RANGE, xtol=1e-12))
            if excess(_B_RANGE[0]) * excess(_B_RANGE[1]) < 0
            else 0
        )
        _check_b(b)
        sigma = 1 / (_LN10 * math.sqrt(total * (shares(b) @ above**2 - (shares(b) @ above) ** 2)))
    falling = 10 ** (-b * above)
    return b, sigma, total * float(falling.sum() / (spans @ falling))
