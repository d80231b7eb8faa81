"""The conditional spectrum: the distribution of ln Sa at all periods, given its value at one."""

from dataclasses import dataclass, replace

import numpy as np

from ivme.errors import InputError
from ivme.spectra.correlation import VALID_S, correlation
from ivme.targets.meaning import inherited
from ivme.targets.target import Target
from ivme.units import FloatArray
from ivme_messages import msg


@dataclass(frozen=True)
class Condition:
    """The conditioning period, and the ground-motion model's standard deviation of ln Sa."""

    period_s: float
    sigma_ln: float | tuple[tuple[float, float], ...]
    """One value, or rising periods each with its value: linear in ln T between them."""

    def sigma_at(self, period_s: FloatArray) -> FloatArray:
        if not isinstance(self.sigma_ln, tuple):
            return np.full(period_s.shape, self.sigma_ln, np.float64)
        knots_s, values = np.array(self.sigma_ln).T
        if period_s.min() < knots_s[0] * (1 - 1e-9) or period_s.max() > knots_s[-1] * (1 + 1e-9):
            raise InputError(
                msg(
                    "sigma_ln runs from {first:g} to {last:g} s, but is needed from {low:g} to {high:g} s",
                    first=knots_s[0],
                    last=knots_s[-1],
                    low=period_s.min(),
                    high=period_s.max(),
                )
            )
        return np.asarray(np.interp(np.log(period_s), np.log(knots_s), values))

    def covariance(self, period_s: FloatArray) -> FloatArray:
        """Return σi σj (ρij − ρic ρjc), which is singular at the conditioning period."""
        sigma, with_condition = self.sigma_at(period_s), correlation(period_s, self.period_s)
        between = correlation(period_s[:, None], period_s)
        return np.outer(sigma, sigma) * (between - np.outer(with_condition, with_condition))

    def epsilon(self, median: Target, sa_g: float) -> float:
        """Return by how many standard deviations `sa_g` lies over the median at the conditioning period."""
        at_s = np.array([self.period_s])
        return float((np.log(sa_g / median.sa_g(at_s)) / self.sigma_at(at_s))[0])

    def mean_spectrum(self, median: Target, epsilon: float) -> Target:
        """Return the conditional mean spectrum, exp(μ + ρ ε σ), of a scenario's median spectrum."""

        def formula(period_s: FloatArray) -> FloatArray:
            shift = correlation(period_s, self.period_s) * epsilon * self.sigma_at(period_s)
            return median.formula(period_s) * np.exp(shift)

        low_s, high_s = median.period_range_s
        return replace(
            median,
            code="conditional_mean",
            label=msg(
                "Conditional mean at {period_s:g} s of {label}", period_s=self.period_s, label=median.label
            ),
            formula=formula,
            period_range_s=(max(low_s, VALID_S[0]), min(high_s, VALID_S[1])),
            corners_s=tuple(sorted({*median.corners_s, self.period_s})),
            parameters={**inherited(median), "conditioning_period_s": self.period_s, "epsilon": epsilon},
        )
