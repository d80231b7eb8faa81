"""Hazard curves: the annual rate at which each level is exceeded, summed over ruptures (Cornell 1968)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.hazard.collapse import collapse
from ivme.hazard.gmpe import GroundMotionModel, Prediction, Scenario, outside_ranges
from ivme.hazard.ruptures import Ruptures
from ivme.hazard.scatter import Scatter
from ivme.units import FloatArray
from ivme_messages import msg

CERTAIN = 1 - 1e-12
"""From this probability on, too few digits are left to tell the rate."""
_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class Soil:
    """The ground at a site. Without a depth, each model takes its own default for the Vs30."""

    vs30_m_s: float
    vs30_measured: bool = False
    z1pt0_m: float | None = None
    z2pt5_km: float | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    annual_rate: FloatArray
    """By soil, period and level."""
    outside_rate: FloatArray
    """The part that comes from ruptures outside the model's declared ranges."""
    outside: dict[str, tuple[float, float]]
    """The least and the greatest value of each predictor whose range those leave."""
    ruptures: int
    """In reach of the site."""


@dataclass(frozen=True, eq=False)
class Hazard:
    """Ruptures, and one model of the motion that they cause."""

    ruptures: Ruptures
    model: GroundMotionModel
    scatter: Scatter = Scatter()  # noqa: RUF009
    max_distance_km: float = math.inf
    """Of Rrup."""

    def curves(
        self,
        lon_deg: float,
        lat_deg: float,
        soils: Sequence[Soil],
        period_s: ArrayLike,
        level_g: ArrayLike,
        *,
        direct: bool = False,
    ) -> Curves:
        """Return the curves of one place on several soils. The levels may be by period.

        With `direct`, or where `can_collapse` denies it, every rupture is summed as it is.
        """
        periods_s = self.model.checked_periods(period_s)
        levels_g = np.atleast_2d(np.asarray(level_g, float))
        if not (levels_g > 0).all() or (np.diff(levels_g) < 0).any():
            raise InputError(msg("the levels must be above 0, and rise"))
        ln_level = np.log(np.broadcast_to(levels_g, (periods_s.size, levels_g.shape[1])), order="C")
        totals = np.zeros((len(soils), 2, *ln_level.shape))
        extremes: dict[str, tuple[float, float]] = {}
        count = 0
        for nearby in self.ruptures.near(lon_deg, lat_deg, self.max_distance_km):
            count += nearby.annual_rate.size
            if direct or not can_collapse(self.model, self.scatter):
                scenario, rate, distances_km = nearby.scenario, nearby.annual_rate, nearby.distances_km
            else:
                scenario, nodes = collapse(
                    self.ruptures, nearby, [*self.model.predictors, *self.model.ranges]
                )
                rate, distances_km = nodes[0], nodes[1:]
            given = self.ruptures.predictors(scenario, distances_km)
            apart = np.zeros(rate.size, bool)
            for name, outside in outside_ranges(self.model, Scenario(**given)).items():
                if name in given and outside.any():
                    apart |= outside
                    ends = [*extremes.get(name, ()), given[name][outside].min(), given[name][outside].max()]
                    extremes[name] = float(min(ends)), float(max(ends))
            for soil, total in zip(soils, totals, strict=True):
                for part, motion in self.motions(given, soil, periods_s):
                    self.scatter.add_exceedances(
                        total, ln_level, motion.ln_median_g, motion.sigma, rate[part], apart[part]
                    )
        return Curves(totals.sum(1), totals[:, 1], extremes, count)

    def motions(
        self, given: Mapping[str, FloatArray], soil: Soil, period_s: FloatArray
    ) -> Iterator[tuple[slice, Prediction]]:
        """Yield the model's predictions for so many of the ruptures at a time."""
        count, size = given["magnitude"].size, max(_AT_ONCE // period_s.size, 16)
        for start in range(0, count, size):
            part = slice(start, min(start + size, count))
            site = asdict(soil) | {"vs30_m_s": np.full(part.stop - start, soil.vs30_m_s)}
            scenario = Scenario(**{name: values[part] for name, values in given.items()}, **site)
            yield part, self.model.predict(scenario, period_s)


def can_collapse(model: GroundMotionModel, scatter: Scatter) -> bool:
    return model.collapsible and scatter.smooth


def level_at(level_g: FloatArray, poe: FloatArray, wanted: float) -> FloatArray:
    """Return the level that has the wanted probability. Levels are along the last axis.

    Between them the rate, −ln(1 − poe), is straight on log-log axes: unlike the probability, it does not bend
    on nearing 1. Where the curve does not span the probability, the result is NaN: nothing is extrapolated,
    and that includes the steps from the last probability of 1 and to the first of 0.
    """
    above = (poe >= wanted).sum(-1, keepdims=True)
    around = np.clip(np.concatenate([above - 1, above], -1), 0, poe.shape[-1] - 1)
    low_g, high_g = np.moveaxis(np.take_along_axis(np.broadcast_to(level_g, poe.shape), around, -1), -1, 0)
    more, less = np.moveaxis(np.take_along_axis(poe, around, -1), -1, 0)
    with np.errstate(all="ignore"):
        start, stop, at = (np.log(-np.log1p(-each)) for each in (more, less, wanted))
        between = low_g * (high_g / low_g) ** ((at - start) / (stop - start))
    spanned = (more > wanted) & (wanted > less) & (less > 0)
    found = np.where(spanned, between, np.where(more == wanted, low_g, np.nan))
    return np.where(more < CERTAIN, found, np.nan)
