"""What a motion is matched to, and how near it has come."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ivme.errors import InputError
from ivme.spectra import grids
from ivme.targets.target import Target, require_one_of, require_within
from ivme.units import FloatArray
from ivme_messages import msg

Measure = Literal["component", "geomean", "rotd50", "rotd100"]
"""`component` matches each component alone. The others match a pair together."""
Method = Literal["wavelet", "frequency"]

RANGE_S = (0.01, 20.0)
DAMPINGS = (0.005, 0.5)
MOST_DAMPINGS = 4


@dataclass(frozen=True)
class Fit:
    """|Sa / target − 1| over the whole range, at periods 0.1 % apart. Of several dampings, the worse."""

    mean_misfit: float
    """Averaged over ln T."""
    worst_misfit: float
    worst_period_s: float
    worst_damping: float
    least_ratio: float
    greatest_ratio: float
    converged: bool


@dataclass(frozen=True, eq=False)
class Goal:
    """A target for each damping, the periods over which to meet them, and how closely."""

    targets: tuple[Target, ...]
    range_s: grids.Range
    measure: Measure = "component"
    tolerance: float = 0.10
    """The worst misfit of a motion that has converged, as a fraction."""
    mean_tolerance: float = 0.02

    def __post_init__(self) -> None:
        check_range(self.range_s)
        require_one_of("measure", self.measure, get_args(Measure))
        require_within("tolerance", self.tolerance, 0, 1)
        require_within("mean_tolerance", self.mean_tolerance, 0, 1)
        if not 1 <= len({target.damping for target in self.targets}) == len(self.targets) <= MOST_DAMPINGS:
            raise InputError(
                msg("matching takes from 1 to {most} targets, each at its own damping", most=MOST_DAMPINGS)
            )
        low, high = self.range_s
        for target in self.targets:
            if not DAMPINGS[0] <= target.damping <= DAMPINGS[1]:
                raise InputError(
                    msg(
                        "the damping must be from {low:g} to {high:g}, not {damping:g}",
                        low=DAMPINGS[0],
                        high=DAMPINGS[1],
                        damping=target.damping,
                    )
                )
            if not target.covers(self.range_s).all():
                first, last = target.period_range_s
                raise InputError(
                    msg(
                        "the target ({label}) covers {first:g} to {last:g} s, not the whole period_range of "
                        "{low:g} to {high:g} s; it is never extrapolated, so narrow the range or extend it",
                        label=target.label,
                        first=first,
                        last=last,
                        low=low,
                        high=high,
                    )
                )
            if not (target.sa_g(self.periods(0.01)) > 1e-9).all():
                raise InputError(
                    msg("the target ({label}) falls to 0 inside the period_range", label=target.label)
                )

    @property
    def damping(self) -> FloatArray:
        return np.array([target.damping for target in self.targets])

    def periods(self, step: float) -> FloatArray:
        """Return periods from end to end, with at most `step` between their logarithms."""
        low, high = self.range_s
        return np.geomspace(low, high, math.ceil(math.log(high / low) / step) + 1)

    def sa_g(self, period_s: FloatArray) -> FloatArray:
        """Return the targets as [damping, period]."""
        return np.array([target.sa_g(period_s) for target in self.targets])

    def psa_g(self, motion_g: FloatArray, dt_s: float, period_s: FloatArray) -> FloatArray:
        """Return the measure of a motion [component, sample], as [damping, period]."""
        from ivme.spectra.measures import pair_spectra
        from ivme.spectra.oscillator import response_spectrum

        if self.measure in ("component", "geomean"):
            each = [response_spectrum(accel_g, dt_s, period_s, self.damping) for accel_g in motion_g]
            return np.asarray(np.prod(each, axis=0) ** (1 / len(each)))
        pair = pair_spectra(motion_g[0], motion_g[1], dt_s, period_s, self.damping)
        return pair.rotd50 if self.measure == "rotd50" else pair.rotd100

    def ratio(self, motion_g: FloatArray, dt_s: float, period_s: FloatArray) -> FloatArray:
        return self.psa_g(motion_g, dt_s, period_s) / self.sa_g(period_s)

    def near(self, ratio: FloatArray, share: float = 1.0) -> bool:
        """Return whether ratios [damping, evenly spaced period] are within a share of the tolerances."""
        misfit = np.abs(ratio - 1)
        worst, mean = misfit.max(), misfit.mean(axis=1).max()
        return bool(worst <= share * self.tolerance and mean <= share * self.mean_tolerance)

    def fit(self, motion_g: FloatArray, dt_s: float) -> Fit:
        """Measure a motion at the periods at which a suite is checked, which no method matches at."""
        corners_s = [corner for target in self.targets for corner in target.corners_s]
        period_s = grids.check_periods(self.range_s, corners_s, [dt_s])
        ratio = self.ratio(motion_g, dt_s, period_s)
        misfit = np.abs(ratio - 1)
        row, column = np.unravel_index(misfit.argmax(), misfit.shape)
        mean, worst = float((misfit * grids.log_weights(period_s)).sum(axis=1).max()), float(misfit.max())
        where = float(period_s[column]), float(self.damping[row])
        converged = worst <= self.tolerance and mean <= self.mean_tolerance
        return Fit(mean, worst, *where, float(ratio.min()), float(ratio.max()), converged)


def check_range(range_s: grids.Range) -> None:
    low, high = range_s
    if not (RANGE_S[0] <= low and low * 1.05 <= high <= RANGE_S[1]):
        raise InputError(
            msg(
                "the range must lie within {least:g} to {most:g} s and rise by 5 % or more, not run from "
                "{low:g} to {high:g} s",
                least=RANGE_S[0],
                most=RANGE_S[1],
                low=low,
                high=high,
            )
        )


def check_nyquist(dt_s: float, shortest_s: float) -> None:
    if shortest_s < 2 * dt_s * (1 - 1e-9):
        raise InputError(
            msg(
                "period_range starts at {shortest_s:g} s ({highest_hz:.4g} Hz), beyond the record's Nyquist "
                "frequency of {nyquist_hz:.4g} Hz (time step {dt_s:g} s); start at {least_s:g} s or later",
                shortest_s=shortest_s,
                highest_hz=1 / shortest_s,
                nyquist_hz=0.5 / dt_s,
                dt_s=dt_s,
                least_s=2 * dt_s,
            )
        )


def check_method(method: Method, goal: Goal) -> None:
    require_one_of("method", method, get_args(Method))
    if method == "frequency" and len(goal.targets) > 1:
        raise InputError(msg("the method `frequency` matches one damping; `wavelet` matches several"))
