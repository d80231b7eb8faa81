"""The conditional spectrum over all ruptures and ground-motion models (Lin et al. 2013, their exact method).

Given Sa at one period, each rupture has the mean μ + ρ ε σ and the variance σ² (1 − ρ²) at another. The
spectrum is their mixture, each weighted by its part in the hazard. ρ is that of Baker and Jayaram (2008).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ivme.hazard.curves import Hazard, Soil
from ivme.hazard.disaggregation import motion_epsilon
from ivme.hazard.gmpe.model import PGA_PERIOD_S
from ivme.spectra.correlation import correlation
from ivme.units import FloatArray

Given = Literal["occurrence", "exceedance"]
"""Whether a rupture's weight is its rate of causing just that Sa, or of exceeding it."""


def _correlations(period_s: FloatArray, at: int) -> FloatArray:
    as_spectral_s = np.maximum(period_s, PGA_PERIOD_S)
    return np.where(as_spectral_s == as_spectral_s[at], 1.0, correlation(as_spectral_s, as_spectral_s[at]))


def conditional_moments(
    hazard: Hazard,
    lon_deg: float,
    lat_deg: float,
    soil: Soil,
    period_s: FloatArray,
    at: int,
    level_g: FloatArray,
    given: Given = "occurrence",
) -> FloatArray:
    """Return sums over ruptures, as `[level, sum, period]`, for levels of Sa at `period_s[at]`.

    They are of the weight w, and of w m, w m² and w σ², where m is the conditional mean of ln(Sa / level).
    Those of several branches add up, weighted. A level that is NaN has none.
    """
    rho = _correlations(period_s, at)[:, None]
    sums = np.zeros((level_g.size, 4, period_s.size))
    for nearby in hazard.ruptures.near(lon_deg, lat_deg, hazard.max_distance_km):
        predictors = hazard.ruptures.predictors(nearby.scenario, nearby.distances_km)
        for part, motion in hazard.motions(predictors, soil, period_s):
            for level in np.flatnonzero(~np.isnan(level_g)):
                epsilon = motion_epsilon(level_g[level], motion.ln_median_g[at], motion.sigma[at])
                if given == "occurrence":
                    chance = hazard.scatter.density(epsilon) / np.maximum(motion.sigma[at], 1e-12)
                else:
                    chance = hazard.scatter.exceeding(epsilon)
                some = np.flatnonzero(chance)
                weight, sigma = nearby.annual_rate[part][some] * chance[some], motion.sigma[:, some]
                mean = motion.ln_median_g[:, some] - np.log(level_g[level]) + rho * epsilon[some] * sigma
                sums[level, 0] += weight.sum()
                sums[level, 1:] += [(each * weight).sum(1) for each in (mean, mean**2, sigma**2)]
    return sums


@dataclass(frozen=True, eq=False)
class ConditionalSpectrum:
    """By level and period. NaN for a level that no rupture causes."""

    sa_g: FloatArray
    """The exponential of the mean of ln Sa."""
    sigma_ln: FloatArray
    equivalent_sigma_ln: FloatArray
    """The σ with which one scenario would have the same conditional spread, σ √(1 − ρ²)."""

    @staticmethod
    def of(sums: FloatArray, period_s: FloatArray, at: int, level_g: FloatArray) -> "ConditionalSpectrum":
        free = 1 - _correlations(period_s, at) ** 2
        with np.errstate(invalid="ignore", divide="ignore"):
            mean, square, variance = np.moveaxis(sums[:, 1:] / sums[:, :1], 1, 0)
            spread = variance * free + np.maximum(square - mean**2, 0)
            equivalent = np.where(free > 0, spread / free, variance)
        mean[:, at], spread[:, at] = 0 * mean[:, at], 0 * spread[:, at]  # exact, and still NaN if it was
        return ConditionalSpectrum(level_g[:, None] * np.exp(mean), np.sqrt(spread), np.sqrt(equivalent))
