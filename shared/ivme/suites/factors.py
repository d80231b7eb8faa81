"""Scale factors that fit spectra to a target. Spectra are [record, period], or one record's [period]."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg

Limits = tuple[float, float]
Analysis = Literal["linear", "nonlinear", "liquefaction"]

LIMITS_BY_ANALYSIS: dict[Analysis, Limits] = {
    "linear": (0.0, 4.0),
    "nonlinear": (0.5, 2.0),
    "liquefaction": (0.0, 2.0),
}
"""The least and the largest factor that Fahjan (2008, section 5.3) advises."""

MOST_JOINT_RECORDS = 500
_TIE_BREAK = 1e-4


def least_squares_factor(record_g: ArrayLike, target_g: ArrayLike) -> FloatArray:
    """Return the factor that minimises the squared misfit (Fahjan 2008, eq. 3)."""
    record, target = _checked(record_g, target_g)
    return np.asarray((record * target).sum(axis=-1) / (record * record).sum(axis=-1))


def log_mean_factor(record_g: ArrayLike, target_g: ArrayLike, weights: ArrayLike | None = None) -> FloatArray:
    """Return the factor that makes the weighted mean of the logarithmic misfit zero.

    This is eq. 11 of Atasever, Aydoğdu and Erkuş, each weight being a period's w(T) dT. At a single period
    it is their eq. 10.
    """
    record, target = _checked(record_g, target_g)
    shares = np.ones(target.size) if weights is None else np.asarray(weights, np.float64)
    if shares.shape != target.shape:
        raise InputError(
            msg("there are {periods} periods but {weights} weights", periods=target.size, weights=shares.size)
        )
    if not (np.isfinite(shares).all() and shares.min() >= 0 and shares.max() > 0):
        raise InputError(msg("weights must be 0 or more, and not all 0"))
    return np.asarray(np.exp(np.average(np.log(target / record), axis=-1, weights=shares)))


def common_factor(records_g: ArrayLike, target_g: ArrayLike) -> float:
    """Return the one factor that fits the records' mean by least squares (Fahjan 2008, 4.3 a)."""
    records, target = _checked(records_g, target_g)
    return float(least_squares_factor(np.atleast_2d(records).mean(axis=0), target))


def joint_factors(records_g: ArrayLike, target_g: ArrayLike, limits: Limits) -> FloatArray:
    """Return the factors within limits whose mean spectrum fits best by least squares (Fahjan 2008, 4.3 c).

    Where many sets of factors fit equally well, as with more records than periods, it is the set nearest to
    the records' own factors.
    """
    from scipy.optimize import lsq_linear

    records, target = _checked(np.atleast_2d(np.asarray(records_g)), target_g)
    count = len(records)
    if count > MOST_JOINT_RECORDS:
        raise InputError(
            msg(
                "joint scaling takes at most {most} records, not {count}",
                most=MOST_JOINT_RECORDS,
                count=count,
            )
        )
    if limits[0] == limits[1]:
        return np.full(count, limits[0])
    own = least_squares_factor(records, target)
    fitted = records.T * own / (count * np.linalg.norm(target))
    pull = _TIE_BREAK / count
    solved = lsq_linear(
        np.vstack([fitted, pull * np.eye(count)]),
        np.concatenate([target / np.linalg.norm(target), np.full(count, pull)]),
        bounds=(limits[0] / own, limits[1] / own),
        method="bvls",
        tol=1e-15,
        max_iter=20 * count,
    )
    factors: FloatArray = np.clip(solved.x * own, *limits)
    return factors


def relative_error_pct(scaled_g: ArrayLike, target_g: ArrayLike) -> FloatArray:
    """Return the mean over the periods of |scaled − target| / target (Fahjan 2008, eqs. 6 and 7)."""
    scaled, target = _checked(scaled_g, target_g)
    return np.asarray(100 * np.abs(scaled / target - 1).mean(axis=-1))


def _checked(record_g: ArrayLike, target_g: ArrayLike) -> tuple[FloatArray, FloatArray]:
    record, target = np.asarray(record_g, np.float64), np.asarray(target_g, np.float64)
    if target.ndim != 1 or not record.size or record.shape[-1:] != target.shape:
        raise InputError(
            msg(
                "the spectra, of shape {shape}, and the target, of shape {target_shape}, must have the same "
                "periods",
                shape=record.shape,
                target_shape=target.shape,
            )
        )
    for name, values in ((msg("a record's spectrum"), record), (msg("the target"), target)):
        if not (np.isfinite(values).all() and values.min() > 0):
            raise InputError(msg("{name} must be finite and above 0 at every period", name=name))
    return record, target
