"""Hatzigeorgiou (2010). Its coefficients depend on the soil and the kind of motion; the user gives them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.damping.model import Coefficients, Limits, Model
from ivme.units import FloatArray
from ivme_messages import msg


@dataclass(frozen=True)
class HatzigeorgiouCoefficients(Coefficients):
    """As the paper prints them, for damping in percent. Take the set for displacement spectra."""

    c1: float
    c2: float
    c3: float
    c4: float
    c5: float


def hatzigeorgiou(
    period_s: ArrayLike, damping: ArrayLike, coefficients: HatzigeorgiouCoefficients
) -> FloatArray:
    """Return B, for 0.1-5 s and 0.5-50 % damping (Hatzigeorgiou 2010; the orientation study's eq. 7).

    1/B = 1 + (ξ − 5)(1 + c1 ln ξ + c2 ln²ξ)(c3 + c4 ln T + c5 ln²T), where ξ = 100 × `damping`.
    """
    return model(coefficients).evaluate(period_s, damping)


def departure(period_s: FloatArray, damping: FloatArray, k: HatzigeorgiouCoefficients) -> FloatArray:
    """Return 1/B − 1."""
    percent = 100 * damping
    ln_damping, ln_period = np.log(percent), np.log(period_s)
    damping_term = 1 + k.c1 * ln_damping + k.c2 * ln_damping**2
    period_term = k.c3 + k.c4 * ln_period + k.c5 * ln_period**2
    return (percent - 5) * damping_term * period_term


def model(coefficients: HatzigeorgiouCoefficients) -> Model:
    return Model(
        name="hatzigeorgiou_2010",
        label="Hatzigeorgiou 2010",
        note=msg(
            "0.1-5 s and 0.5-50 % damping (this range is unconfirmed). The coefficients are the user's."
        ),
        formula=lambda period_s, damping, _: 1 / (1 + departure(period_s, damping, coefficients)),
        period_limits_s=Limits(0.1, 5.0),
        damping_limits=Limits(0.005, 0.5),
    )
