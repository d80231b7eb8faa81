"""Lin & Chang's form, fitted to observed damping factors."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.spectra.damping.lin_chang_2003 import LinChangCoefficients, lin_chang, period_term
from ivme.spectra.damping.model import REFERENCE_DAMPING, is_reference
from ivme.spectra.inputs import as_dampings, as_periods
from ivme.units import FloatArray
from ivme_messages import msg

# One more than the coefficients that shape a curve: its height, b and c.
_FEWEST_PERIODS = 4
_START_EXPONENTS = (-1.0, -0.3, 0.0, 0.3, 0.6, 1.0, 2.0, 4.0)
_REFINED_STARTS = 4
# A narrow band of periods hardly tells b from c; unbounded, the two can grow together until they overflow.
_GREATEST_EXPONENT = 20.0


@dataclass(frozen=True)
class LinChangFit:
    """The coefficients, and how well they give B at the points that were fitted."""

    coefficients: LinChangCoefficients
    rmse: float
    r2: float
    """NaN if the observed B does not vary."""
    max_error_pct: float
    """The greatest |fitted / observed − 1|, in percent."""


def fit_lin_chang(period_s: ArrayLike, damping: ArrayLike, b: ArrayLike) -> LinChangFit:
    """Fit the form of Lin & Chang (2003) to `b[damping, period]`, by least squares on B.

    B is 1 by definition at 5 % damping and at a period of 0, so those points are left out of the fit and of
    its statistics. If one damping remains, a0 and a1 are tied by B = 1 at 5 %.
    """
    periods_s, dampings, observed = _informative(period_s, damping, b)
    tied = np.ptp(np.log(dampings)) < 1e-9
    # Each column turns one free amplitude into (a0, a1).
    basis = np.array([[-math.log(REFERENCE_DAMPING)], [1.0]]) if tied else np.eye(2)
    damping_terms = np.column_stack([np.ones(dampings.size), np.log(dampings)]) @ basis
    solution = _least_squares(periods_s, damping_terms, observed)
    coefficients = LinChangCoefficients(*(basis @ solution[:-2]).tolist(), *solution[-2:].tolist())

    error = lin_chang(periods_s, dampings[:, np.newaxis], coefficients) - observed
    mean_square = float(np.mean(error**2))
    return LinChangFit(
        coefficients=coefficients,
        rmse=math.sqrt(mean_square),
        r2=1 - mean_square / float(observed.var()) if np.ptp(observed) > 0 else math.nan,
        max_error_pct=100 * float(np.abs(error / observed).max()),
    )


def _informative(
    period_s: ArrayLike, damping: ArrayLike, b: ArrayLike
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Check the observations, and return those that say something about the coefficients."""
    periods_s, dampings = as_periods(period_s), as_dampings(damping)
    try:
        observed = np.asarray(b, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(msg("b must be a table of numbers: {error}", error=error)) from None
    shape = (dampings.size, periods_s.size)
    if observed.shape != shape:
        raise InputError(
            msg(
                "b must have the shape (dampings, periods) = {shape}, not {given}",
                shape=shape,
                given=observed.shape,
            )
        )
    rows, columns = ~is_reference(dampings), periods_s > 0
    periods_s, dampings, observed = periods_s[columns], dampings[rows], observed[np.ix_(rows, columns)]
    if dampings.size == 0:
        raise InputError(msg("a fit needs a damping other than 0.05, where B is 1 by definition"))
    if dampings.min() == 0:
        raise InputError(msg("a fit cannot take a damping of 0, since the formula has its logarithm"))
    distinct = np.unique(periods_s).size
    if distinct < _FEWEST_PERIODS:
        raise InputError(
            msg(
                "a fit needs at least {least} different periods above 0, not {count}",
                least=_FEWEST_PERIODS,
                count=distinct,
            )
        )
    for row, column in np.argwhere(~(np.isfinite(observed) & (observed > 0)))[:1]:
        raise InputError(
            msg(
                "B must be a positive number, but is {observed:g} at a period of {period_s:g} s and a "
                "damping of {damping:g}",
                observed=observed[row, column],
                period_s=periods_s[column],
                damping=dampings[row],
            )
        )
    return periods_s, dampings, observed


def _least_squares(periods_s: FloatArray, damping_terms: FloatArray, observed: FloatArray) -> FloatArray:
    """Return (amplitudes..., b, c): the best of a grid of starts, each of the leading ones refined."""
    from scipy.optimize import least_squares

    b = observed.ravel()
    log_terms = np.tile(np.column_stack([np.log(periods_s), -np.log1p(periods_s)]), (len(observed), 1))

    def design(exponents: FloatArray) -> FloatArray:
        """Return the matrix that takes the amplitudes to 1 − 1/B."""
        return np.kron(damping_terms, period_term(periods_s, *exponents)[:, np.newaxis]).astype(np.float64)

    def residuals(x: FloatArray) -> FloatArray:
        # Infinite past the pole, so that the solver shortens its step and never crosses it.
        multiplier = 1 - design(x[-2:]) @ x[:-2]
        return 1 / multiplier - b if multiplier.min() > 0 else np.full(b.size, np.inf)

    def jacobian(x: FloatArray) -> FloatArray:
        matrix = design(x[-2:])
        reduction = (matrix @ x[:-2])[:, np.newaxis]
        return np.hstack([matrix, reduction * log_terms]) / (1 - reduction) ** 2

    def start(exponents: FloatArray) -> FloatArray:
        # 1/B is linear in the amplitudes, and an error in it is B² times as large in B.
        weighted = design(exponents) * b[:, np.newaxis] ** 2
        x = np.concatenate([np.linalg.lstsq(weighted, b**2 - b)[0], exponents])
        while np.isinf(residuals(x)[0]):
            x[:-2] /= 2
        return x

    starts = [start(np.array(pair)) for pair in product(_START_EXPONENTS, repeat=2)]
    starts.sort(key=lambda x: float(np.sum(residuals(x) ** 2)))
    limit = np.array([np.inf] * damping_terms.shape[1] + [_GREATEST_EXPONENT] * 2)
    results = [
        least_squares(
            residuals, x, jacobian, (-limit, limit), x_scale="jac", ftol=1e-13, xtol=1e-13, gtol=1e-13
        )
        for x in starts[:_REFINED_STARTS]
    ]
    return np.asarray(min(results, key=lambda result: result.cost).x)
