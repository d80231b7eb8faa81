"""The form of Lin & Chang (2003), and three published sets of coefficients for it.

The orientation study is a Turkish paper on how the damping reduction factor depends on the orientation of the
ground motion. Its eq. 8 is this form. It calls the right-hand side B, but that is the multiplier, 1/B.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.damping.model import Coefficients, Limits, Model
from ivme.units import FloatArray
from ivme_messages import Message, msg


@dataclass(frozen=True)
class LinChangCoefficients(Coefficients):
    """Of 1/B = 1 − (a0 + a1 ln β) T^b / (T + 1)^c, with β as a fraction and T in s."""

    a0: float
    a1: float
    b: float
    c: float


LIN_CHANG_2003 = LinChangCoefficients(1.303, 0.436, 0.30, 0.65)
"""Lin & Chang (2003), all sites."""
LIN_CHANG_2004_D = LinChangCoefficients(1.3243, 0.4426, 0.311, 0.664)
"""Lin & Chang (2004), site class D. Unconfirmed: recalled, not read in a source."""
ORIENTATION_STUDY = LinChangCoefficients(1.31, 0.44, 0.29, 0.60)
"""The orientation study's Table 4."""


def lin_chang(period_s: ArrayLike, damping: ArrayLike, coefficients: LinChangCoefficients) -> FloatArray:
    """Return B = 1 / (1 − (a0 + a1 ln β) T^b / (T + 1)^c) (Lin & Chang 2003).

    The range belongs to the coefficients, so the caller keeps to it. This raises `InputError` only at zero
    damping and where the multiplier is not positive.
    """
    return _model(coefficients).evaluate(period_s, damping)


def period_term(period_s: FloatArray, b: float, c: float) -> FloatArray:
    """Return T^b / (T + 1)^c; 0 for a rigid oscillator, which damping does not affect."""
    return np.where(period_s > 0, period_s**b / (period_s + 1) ** c, 0.0)


def _model(k: LinChangCoefficients) -> Model:
    return Model(
        name="lin_chang",
        label=msg("Lin & Chang's form"),
        note="",
        formula=lambda period_s, damping, _: (
            1 / (1 - (k.a0 + k.a1 * np.log(damping)) * period_term(period_s, k.b, k.c))
        ),
    )


def _published(coefficients: LinChangCoefficients, name: str, label: str, note: Message) -> Model:
    return replace(
        _model(coefficients),
        name=name,
        label=label,
        note=msg("0.01-10 s and 2-50 % damping (this range is unconfirmed). {note}", note=note),
        period_limits_s=Limits(0.01, 10.0),
        damping_limits=Limits(0.02, 0.5),
    )


MODELS = (
    replace(
        _model(ORIENTATION_STUDY),
        name="orientation_study",
        label=msg("Orientation study"),
        note=msg(
            "0.2-6 s and 10-30 % damping. Lin & Chang's form, fitted to B averaged over orientation for 30 "
            "pairs with Mw from 6.5, within 20 km, on site class D."
        ),
        period_limits_s=Limits(0.2, 6.0),
        damping_limits=Limits(0.1, 0.3),
    ),
    _published(LIN_CHANG_2003, "lin_chang_2003", "Lin & Chang 2003", msg("All sites.")),
    _published(
        LIN_CHANG_2004_D,
        "lin_chang_2004_d",
        msg("Lin & Chang 2004, class D (unconfirmed)"),
        msg(
            "Site class D. The coefficients are unconfirmed: recalled, not read in a source. Check them "
            "against the paper before using them in a design."
        ),
    ),
)
