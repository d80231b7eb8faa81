"""How often a source has earthquakes of each size. Every kind gives bin centres and annual rates."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ivme.errors import InputError
from ivme.hazard.sources.checks import within
from ivme.units import FloatArray
from ivme_messages import msg

MOST_BINS = 2000
LARGEST_MW = 10.0
MOST_PER_YEAR = 1e7

_LN10 = math.log(10)
_BOX_WIDTH = 0.5
_BOX_LEVEL_BELOW = 1.0


class Bins(NamedTuple):
    """Magnitudes in rising order, and the number of earthquakes a year that each stands for."""

    magnitudes: FloatArray
    annual_rates: FloatArray


def moment_nm(mw: float) -> float:
    """Return the seismic moment, log10 M0 = 1.5 Mw + 9.05 (Hanks and Kanamori 1979)."""
    return math.pow(10, 1.5 * mw + 9.05)


def _above(sigmas: float) -> float:
    """Return the share of a normal law above so many standard deviations."""
    return math.erfc(sigmas / math.sqrt(2)) / 2


def _moment_between(a: float, b: float, low: float, high: float) -> float:
    """Return the moment rate of a Gutenberg-Richter law between two magnitudes."""
    growth, span = (1.5 - b) * _LN10, high - low
    integral = math.expm1(growth * span) / growth if growth else span
    return b * _LN10 * math.pow(10, a - b * low) * moment_nm(low) * integral


def bin_edges(low: float, high: float, width: float) -> FloatArray:
    """Return edges a width apart from `low`. The last bin ends at `high`, so may be narrower."""
    within(msg("the width of the magnitude bins"), width, 0.005, 1)
    count = max(1, math.ceil((high - low) / width - 1e-6))
    return np.append(low + width * np.arange(count), high)


def _binned(edges: FloatArray, exceeding: FloatArray) -> Bins:
    return Bins(np.round((edges[:-1] + edges[1:]) / 2, 9), np.maximum(-np.diff(exceeding), 0.0))


def _check_range(low: float, high: float) -> None:
    within(msg("the smallest magnitude"), low, 0, LARGEST_MW)
    within(msg("the largest magnitude"), high, 0, LARGEST_MW)
    if high - low < 1e-6:
        raise InputError(
            msg("the largest magnitude, {high:g}, is not above the smallest, {low:g}", high=high, low=low)
        )


@dataclass(frozen=True)
class GutenbergRichter:
    """The law log10 N(>= M) = a - b M, cut off at both ends: a bin has the rate N(lower) - N(upper)."""

    a: float
    b: float
    min_mw: float
    max_mw: float

    def __post_init__(self) -> None:
        within(msg("the b value"), self.b, 0.01, 5)
        _check_range(self.min_mw, self.max_mw)
        within(msg("the a value"), self.a, -30, math.log10(MOST_PER_YEAR) + self.b * self.min_mw)

    @classmethod
    def from_rate(cls, annual_rate: float, b: float, min_mw: float, max_mw: float) -> Self:
        """Return the law that has so many earthquakes a year between its two magnitudes."""
        unit = cls(0.0, b, min_mw, max_mw)
        within(msg("the annual rate"), annual_rate, 0, MOST_PER_YEAR, above=True)
        return replace(unit, a=math.log10(annual_rate / (10 ** (-b * min_mw) - 10 ** (-b * max_mw))))

    @property
    def moment_rate_nm_yr(self) -> float:
        """The seismic moment released in a year."""
        return _moment_between(self.a, self.b, self.min_mw, self.max_mw)

    def releasing(self, moment_rate_nm_yr: float) -> Self:
        """Return the law with the a value that releases this moment."""
        within(msg("the moment rate in N m a year"), moment_rate_nm_yr, 0, 1e25, above=True)
        return replace(self, a=self.a + math.log10(moment_rate_nm_yr / self.moment_rate_nm_yr))

    def bins(self, width: float) -> Bins:
        """Return bins of this width."""
        edges = bin_edges(self.min_mw, self.max_mw, width)
        return _binned(edges, 10 ** (self.a - self.b * edges))


@dataclass(frozen=True)
class Characteristic:
    """Earthquakes of one magnitude, or scattered about it as a normal law cut at `truncation` sigmas."""

    mw: float
    annual_rate: float
    sigma: float = 0.0
    truncation: float = 2.0

    def __post_init__(self) -> None:
        within(msg("the magnitude"), self.mw, 0, LARGEST_MW)
        within(msg("the annual rate"), self.annual_rate, 0, MOST_PER_YEAR)
        within(msg("the magnitude's sigma"), self.sigma, 0, 1)
        within(msg("the magnitude's truncation"), self.truncation, 0.01, 6)
        reach = self.sigma * self.truncation
        within(msg("an end of the magnitude range"), [self.mw - reach, self.mw + reach], 0, LARGEST_MW)

    @property
    def moment_rate_nm_yr(self) -> float:
        """The seismic moment released in a year."""
        shift, cut = 1.5 * _LN10 * self.sigma, self.truncation
        share = (_above(shift - cut) - _above(shift + cut)) / (_above(-cut) - _above(cut))
        return self.annual_rate * moment_nm(self.mw) * math.exp(shift**2 / 2) * share

    def releasing(self, moment_rate_nm_yr: float) -> Self:
        """Return the law with the rate that releases this moment."""
        return replace(self, annual_rate=moment_rate_nm_yr / replace(self, annual_rate=1.0).moment_rate_nm_yr)

    def bins(self, width: float) -> Bins:
        """Return equal bins of at most this width, placed evenly about the magnitude."""
        reach = self.sigma * self.truncation
        if reach < 1e-6:
            return Bins(np.array([self.mw]), np.array([self.annual_rate]))
        steps = np.linspace(-reach, reach, bin_edges(-reach, reach, width).size)
        above = np.array([_above(step / self.sigma) for step in steps])
        return _binned(self.mw + steps, self.annual_rate * above / (above[0] - above[-1]))


@dataclass(frozen=True)
class YoungsCoppersmith:
    """An exponential part, then a box half a unit wide about `mw` (Youngs and Coppersmith 1985).

    The box is as high as the exponential density one unit below the box's lower edge.
    """

    b: float
    min_mw: float
    mw: float
    characteristic_rate: float
    """Earthquakes a year within the box."""
    width: float | None = None
    """A bin width of its own, which then holds whatever the calculation asks for."""

    def __post_init__(self) -> None:
        within(msg("the b value"), self.b, 0.01, 5)
        within(msg("the characteristic magnitude"), self.mw, 0, LARGEST_MW - _BOX_WIDTH / 2)
        within(msg("the smallest magnitude"), self.min_mw, 0, self._box_start)
        within(msg("the characteristic rate"), self.characteristic_rate, 0, 1e3, above=True)
        if self.width is not None:
            within(msg("the width of the magnitude bins"), self.width, 0.005, _BOX_WIDTH)

    @property
    def _box_start(self) -> float:
        return self.mw - _BOX_WIDTH / 2

    @property
    def _a(self) -> float:
        density = self.characteristic_rate / _BOX_WIDTH
        return math.log10(density / (self.b * _LN10)) + self.b * (self._box_start - _BOX_LEVEL_BELOW)

    @property
    def moment_rate_nm_yr(self) -> float:
        """The seismic moment released in a year."""
        mean = (moment_nm(self._box_start + _BOX_WIDTH) - moment_nm(self._box_start)) / (1.5 * _LN10)
        box = self.characteristic_rate / _BOX_WIDTH * mean
        return box + _moment_between(self._a, self.b, self.min_mw, self._box_start)

    def releasing(self, moment_rate_nm_yr: float) -> Self:
        """Return the law with the rate that releases this moment."""
        factor = moment_rate_nm_yr / self.moment_rate_nm_yr
        return replace(self, characteristic_rate=self.characteristic_rate * factor)

    def with_total_moment(self, moment_rate_nm_yr: float) -> Self:
        """Return `releasing` as in the paper's eq. 16, where earthquakes below `min_mw` release some too."""
        if self.b >= 1.5:
            raise InputError(msg("a total moment rate needs a b value below 1.5, not {b:g}", b=self.b))
        below = self.b / (1.5 - self.b) * 10 ** (self._a - self.b * self.min_mw) * moment_nm(self.min_mw)
        return self.releasing(moment_rate_nm_yr / (1 + below / self.moment_rate_nm_yr))

    def bins(self, width: float) -> Bins:
        """Return bins of this width. One that straddles the box's edge has its share of both parts."""
        start, end = self._box_start, self._box_start + _BOX_WIDTH
        edges = bin_edges(self.min_mw, end, self.width or width)
        box = self.characteristic_rate * np.minimum((end - edges) / _BOX_WIDTH, 1.0)
        return _binned(edges, box + 10 ** (self._a - self.b * np.minimum(edges, start)))


@dataclass(frozen=True)
class Incremental:
    """Rates given magnitude by magnitude, at any spacing."""

    magnitudes: tuple[float, ...]
    annual_rates: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.magnitudes) != len(self.annual_rates):
            raise InputError(
                msg(
                    "there are {magnitudes} magnitudes but {rates} rates",
                    magnitudes=len(self.magnitudes),
                    rates=len(self.annual_rates),
                )
            )
        within(msg("the number of rates"), len(self.magnitudes), 1, MOST_BINS)
        within(msg("a magnitude"), self.magnitudes, 0, LARGEST_MW)
        within(msg("an annual rate"), self.annual_rates, 0, MOST_PER_YEAR)

    @classmethod
    def evenly(cls, first_mw: float, width: float, annual_rates: tuple[float, ...]) -> Self:
        """Return rates at equal steps from the centre of the first bin."""
        within(msg("the width of the magnitude bins"), width, 0, LARGEST_MW, above=True)
        return cls(
            tuple(round(first_mw + width * step, 9) for step in range(len(annual_rates))), annual_rates
        )

    def bins(self, width: float) -> Bins:
        """Return the rates as they were given, whatever the width."""
        magnitudes, places = np.unique(self.magnitudes, return_inverse=True)
        return Bins(magnitudes, np.bincount(places, self.annual_rates).astype(float))


Rates = GutenbergRichter | Characteristic | YoungsCoppersmith | Incremental
