"""Damping factors of real motions, B = Sa(5 %) / Sa(β), and how they vary with direction."""

from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg


@dataclass(frozen=True, eq=False)
class PairFactors:
    """B of one pair. Arrays are [damping, period] unless noted."""

    by_angle: FloatArray
    """[angle, damping, period]"""
    h1: FloatArray
    h2: FloatArray
    geomean: FloatArray
    """The shortcut that needs no rotation: B of the two components' geometric-mean spectrum."""
    rotated_mean: FloatArray
    rotated_min: FloatArray
    rotated_max: FloatArray


def pair_factors(rotated: FloatArray, h1: FloatArray, h2: FloatArray) -> PairFactors:
    """Return B from spectra whose first damping is 5 %, for the dampings that follow it.

    `rotated` is [angle, damping, period], and `h1` and `h2` are [damping, period].
    """
    if (np.minimum(rotated.min(axis=0), np.minimum(h1, h2)) <= 1e-9 * rotated.max(axis=0)).any():
        raise InputError(
            msg("B is undefined: the motion is silent, or runs along one line and not at all across it")
        )
    by_angle, b1, b2 = rotated[:, :1] / rotated[:, 1:], h1[:1] / h1[1:], h2[:1] / h2[1:]
    return PairFactors(
        by_angle, b1, b2, np.sqrt(b1 * b2), by_angle.mean(axis=0), by_angle.min(axis=0), by_angle.max(axis=0)
    )


class GroupFactors:
    """Running statistics of B over a group of pairs. Arrays are [damping, period]."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.count = 0
        self.rotated_mean = np.zeros(shape)
        """The mean over angles, and then over pairs."""
        self.geomean = np.zeros(shape)
        self.rotated_min = np.full(shape, np.inf)
        """The least of any pair at any angle."""
        self.rotated_max = np.zeros(shape)
        self.mean_of_min = np.zeros(shape)
        """The mean over pairs of each one's least."""
        self.mean_of_max = np.zeros(shape)
        self._squares = np.zeros(shape)

    def add(self, pair: PairFactors) -> None:
        self.count += 1
        self._squares += (pair.rotated_mean - self.rotated_mean) ** 2 * (1 - 1 / self.count)  # Welford 1962
        for mean, value in (
            (self.rotated_mean, pair.rotated_mean),
            (self.geomean, pair.geomean),
            (self.mean_of_min, pair.rotated_min),
            (self.mean_of_max, pair.rotated_max),
        ):
            mean += (value - mean) / self.count
        np.minimum(self.rotated_min, pair.rotated_min, out=self.rotated_min)
        np.maximum(self.rotated_max, pair.rotated_max, out=self.rotated_max)

    @property
    def rotated_std(self) -> FloatArray:
        """The sample standard deviation of the pairs' means over angles; NaN for one pair."""
        return np.sqrt(self._squares / (self.count - 1 or np.nan))


def error_pct(estimate: FloatArray, observed: FloatArray) -> FloatArray:
    return 100.0 * (estimate / observed - 1.0)
