"""The curve y = a - b exp(-c x^d) of Kale (2017, eqs. 3 and 4), and its least-squares fit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg

FEWEST_POINTS = 5

_STEEPNESS = (0.1, 10.0)
"""The range of -d. The paper's run from 0.47 to 4.5, and a steeper curve is a step between two points."""
_EXPONENT = (1e-3, 10.0)
"""c x^d is at least the first at the smallest x, and at most the second at the largest. Beyond, the points
see only a tail of the curve, and its coefficients run off to infinity with no gain in the fit."""
_GRID = 24
_POLISHED = 3


@dataclass(frozen=True)
class Weibull:
    """With d below 0, the curve goes from `a` at small x to `a - b` at large x."""

    a: float
    b: float
    c: float
    d: float

    def __call__(self, x: ArrayLike) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            y: FloatArray = self.a - self.b * np.exp(-self.c * np.asarray(x, np.float64) ** self.d)
        return y


@dataclass(frozen=True)
class WeibullFit:
    curve: Weibull
    sigma: float
    """The residuals' standard deviation, with four degrees of freedom taken by the fit."""
    r_squared: float
    """NaN if y does not vary."""
    at_limit: bool = False
    """Whether the search ended at a bound: the curve fits the points, but leaves its coefficients open."""


def fit_weibull(x: ArrayLike, y: ArrayLike, start: Weibull | None = None) -> WeibullFit:
    """Return the least-squares curve with c > 0 and d < 0, as in all of the paper's.

    It needs no starting values. Given c and d, a and b follow by linear least squares, so a grid can cover
    all the shapes, and its best few valleys are followed to the bottom. `start` is tried as one more.
    """
    from scipy.ndimage import minimum_filter
    from scipy.optimize import least_squares

    x, y = np.asarray(x, np.float64), np.asarray(y, np.float64)
    if x.ndim != 1 or x.shape != y.shape or not (np.isfinite([x, y]).all() and (x > 0).all()):
        raise InputError(msg("a Weibull fit needs a finite y for each x, and every x above 0"))
    if (distinct := np.unique(np.log(x).round(6)).size) < FEWEST_POINTS:
        raise InputError(
            msg(
                "a Weibull fit needs {fewest} points with different x, not {count}",
                fewest=FEWEST_POINTS,
                count=distinct,
            )
        )
    if y.std() <= 1e-12 * abs(y.mean()):
        return WeibullFit(Weibull(float(y.mean()), 0.0, 1.0, -1.0), 0.0, math.nan)

    shapes = _Shapes(np.log(x), (y - y.mean()) / y.std())
    nodes = (np.arange(_GRID) + 0.5) / _GRID
    costs = np.array([np.sum(shapes.residuals(steep, nodes[:, None]) ** 2, axis=1) for steep in nodes])
    valleys = np.argwhere(costs == minimum_filter(costs, size=3, mode="nearest"))
    starts = list(nodes[valleys[np.argsort(costs[tuple(valleys.T)], kind="stable")[:_POLISHED]]])
    if start is not None and 0 < start.c < math.inf and -math.inf < start.d < 0:
        starts.append(shapes.place_of(start))
    tolerances = {"xtol": 1e-12, "ftol": 1e-12, "gtol": 1e-14, "max_nfev": 200}
    found = [
        least_squares(lambda at: shapes.residuals(*at), at, bounds=(0, 1), **tolerances) for at in starts
    ]
    best = min(found, key=lambda each: each.cost).x

    c, d = shapes.coefficients(*best)
    slope, a = np.polynomial.Polynomial.fit(np.exp(-c * x**d), y, 1).convert().coef[::-1]
    curve = Weibull(float(a), float(-slope), c, d)
    squares = float(np.sum((y - curve(x)) ** 2))
    at_limit = bool(np.any(np.abs(best - 0.5) > 0.4999))
    return WeibullFit(curve, math.sqrt(squares / (x.size - 4)), 1.0 - squares / (x.size * y.var()), at_limit)


class _Shapes:
    """Maps the unit square, of steepness and position, onto every (c, d) within the bounds."""

    def __init__(self, ln_x: FloatArray, centred_y: FloatArray) -> None:
        self._top, self._below_top, self._y = float(ln_x.max()), ln_x.max() - ln_x, centred_y

    def _bounds(self, steep: float) -> tuple[float, float, float]:
        """Return -d, and the range of ln(c x^d) at the largest x."""
        power = _STEEPNESS[0] * math.pow(_STEEPNESS[1] / _STEEPNESS[0], steep)
        return power, math.log(_EXPONENT[0]) - power * float(self._below_top.max()), math.log(_EXPONENT[1])

    def residuals(self, steep: float, position: FloatArray | float) -> FloatArray:
        power, low, high = self._bounds(steep)
        ln_exponent = low + (high - low) * position + power * self._below_top
        basis = np.exp(-np.exp(np.minimum(ln_exponent, 10.0)))
        basis -= basis.mean(axis=-1, keepdims=True)
        slope = np.sum(basis * self._y, axis=-1, keepdims=True) / np.sum(basis**2, axis=-1, keepdims=True)
        residuals: FloatArray = self._y - slope * basis
        return residuals

    def coefficients(self, steep: float, position: float) -> tuple[float, float]:
        power, low, high = self._bounds(steep)
        return math.exp(low + (high - low) * position + power * self._top), -power

    def place_of(self, curve: Weibull) -> FloatArray:
        steep = min(max(math.log(-curve.d / _STEEPNESS[0], _STEEPNESS[1] / _STEEPNESS[0]), 0.0), 1.0)
        power, low, high = self._bounds(steep)
        return np.clip([steep, (math.log(curve.c) - power * self._top - low) / (high - low)], 0.0, 1.0)
