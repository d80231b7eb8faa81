"""How well a ground-motion model predicts records: LH, LLH, EDR and NSE (Kale 2017, section 2.1)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, ndtr

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg

FEWEST_RECORDS = 3
"""EDR fits a line, which passes through any two."""
LARGER_IS_BETTER = {"edr": False, "llh": False, "lh": True, "nse": True}
"""The scores that rank models."""

_EDR_STEP = 0.01
_EDR_SIGMAS = 3.0
_ROOT_2_PI = math.sqrt(2.0 * math.pi)


@dataclass(frozen=True)
class Scores:
    """One model at one period. z is ln(observed / median) over the total sigma."""

    mean_z: float
    std_z: float
    lh: float
    """Scherbaum, Cotton & Smit (2004): the median probability of a larger |z|. A perfect model has 0.5."""
    llh: float
    """Scherbaum, Delavaud & Riggelsen (2009): the mean of -log2 of the density of ln(observed)."""
    llh_z: float
    """The same for the density of z, which a larger sigma always improves."""
    mde: float
    sqrt_kappa: float
    edr: float
    """Kale & Akkar (2013): the modified Euclidean distance `mde`, times `sqrt_kappa` for bias and trend."""
    nse: float
    """Nash & Sutcliffe (1970): the share of the observations' variance that the medians explain."""


def score(ln_observed: FloatArray, ln_median: FloatArray, sigma: FloatArray) -> Scores:
    """Score the predictions for some records. A score that the data leave undefined is NaN."""
    if not ln_observed.shape == ln_median.shape == sigma.shape == (ln_observed.size,):
        raise InputError(msg("give one observation, one median and one sigma for each record"))
    if ln_observed.size < FEWEST_RECORDS:
        raise InputError(
            msg(
                "scoring needs at least {fewest} records, not {count}",
                fewest=FEWEST_RECORDS,
                count=ln_observed.size,
            )
        )
    if not (np.isfinite([ln_observed, ln_median, sigma]).all() and sigma.min() > 0.0):
        raise InputError(msg("scoring needs finite observations and medians, and sigmas above 0"))
    residual = ln_observed - ln_median
    z = residual / sigma
    llh_z = float(np.mean(z**2) / 2.0 + math.log(_ROOT_2_PI)) / math.log(2.0)
    mde = math.sqrt(np.mean(_expected_distances(residual, sigma) ** 2))

    sqrt_kappa = nse = math.nan
    if np.ptp(ln_observed) > 0.0:
        observed, median = ln_observed - ln_observed.mean(), ln_median - ln_median.mean()
        off_line = median - observed * (observed @ median) / (observed @ observed)
        nse = float(1.0 - (residual @ residual) / (observed @ observed))
        if off_line @ off_line > 1e-20 * z.size:
            sqrt_kappa = math.sqrt((residual @ residual) / (off_line @ off_line))
    return Scores(
        mean_z=float(z.mean()),
        std_z=float(z.std()),
        lh=float(np.median(erfc(np.abs(z) / math.sqrt(2.0)))),
        llh=llh_z + float(np.log2(sigma).mean()),
        llh_z=llh_z,
        mde=mde,
        sqrt_kappa=sqrt_kappa,
        edr=sqrt_kappa * mde,
        nse=nse,
    )


def _expected_distances(residual: FloatArray, sigma: FloatArray) -> FloatArray:
    """Return each record's MDE: the sum of x P(x) over bins of |D| 0.01 wide, D being its normal error.

    The bins end at the first whole number beyond every |residual| + 3 sigma. By Euler and Maclaurin's formula
    the sum is the integral plus a term from each end, so the thousand bins need not be visited.
    """
    reach = math.ceil(np.max(np.abs(residual) + _EDR_SIGMAS * sigma))
    total = np.zeros_like(residual)
    for mean in (residual, -residual):
        start, end = -mean / sigma, (reach - mean) / sigma
        fall = (np.exp(-(start**2) / 2.0) - np.exp(-(end**2) / 2.0)) / _ROOT_2_PI
        total += mean * (ndtr(end) - ndtr(start)) + fall * (sigma + _EDR_STEP**2 / (12.0 * sigma))
    return total


def ranks(values: FloatArray, name: str) -> list[int | None]:
    """Return each model's place by one score, from 1. Equal scores share a place, and NaN has none."""
    losses = -values if LARGER_IS_BETTER[name] else values
    return [None if math.isnan(loss) else 1 + int(np.sum(losses < loss)) for loss in losses]
