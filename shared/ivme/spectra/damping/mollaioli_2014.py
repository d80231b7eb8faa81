"""Mollaioli, Liberatore & Lucchini (2014), Engineering Structures 78, for pulse-like records.

The coefficients depend on the pulse period; the user gives them.
"""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ivme.spectra.damping.hatzigeorgiou_2010 import HatzigeorgiouCoefficients, departure
from ivme.spectra.damping.model import Coefficients, Limits, Model
from ivme.units import FloatArray
from ivme_messages import msg

# 5.0-7.6 to one decimal: Chi-Chi, which PEER lists as 7.62, is inside.
_MW = Limits(4.95, 7.65)


@dataclass(frozen=True)
class MollaioliCoefficients(Coefficients):
    """As the paper prints them for one bin of pulse periods, for damping in percent."""

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float


def mollaioli(period_s: ArrayLike, damping: ArrayLike, coefficients: MollaioliCoefficients) -> FloatArray:
    """Return B, for 0.1-8 s and 5-50 % damping (Mollaioli et al. 2014; the orientation study's eq. 5).

    1/B = 1 − (5 − ξ)(1 + a ln ξ + b ln²ξ)(c + d ln T + e ln²T)(1 − γ(1 − f T^−0.15)), where
    ξ = 100 × `damping`, and γ = 1 above 5 %. Sources disagree on the switch γ, so less damping is refused.
    """
    return model(coefficients).evaluate(period_s, damping)


def pulse_period_from_magnitude(mw: float) -> float:
    """Return the pulse period in s, from ln Tp = −5.52 + 0.958 Mw, for Mw 5.0-7.6 (Mollaioli et al. 2014)."""
    _MW.require(mw, "mw", msg("The pulse period of Mollaioli et al. 2014"))
    return math.exp(-5.52 + 0.958 * mw)


def model(k: MollaioliCoefficients) -> Model:
    shared = HatzigeorgiouCoefficients(k.a, k.b, k.c, k.d, k.e)
    return Model(
        name="mollaioli_2014",
        label=msg("Mollaioli et al. 2014"),
        note=msg(
            "0.1-8 s and 5-50 % damping (the lower limits are Ivme's). For pulse-like records on sites B-D, "
            "with Mw 5-7.6 and pulse periods of 0.4-9 s. The coefficients are the user's, and one set is "
            "applied to every record. Unconfirmed: sources print the last bracket differently; it is taken "
            "as f T^-0.15."
        ),
        formula=lambda period_s, damping, _: (
            1 / (1 + departure(period_s, damping, shared) * k.f * period_s**-0.15)
        ),
        period_limits_s=Limits(0.1, 8.0),
        damping_limits=Limits(0.05, 0.5),
    )
