"""The damping factors of design codes. None depends on period."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.damping.model import REFERENCE_DAMPING, Model
from ivme.units import FloatArray
from ivme_messages import Message, msg

_ASCE7_B = {0.02: 0.8, 0.05: 1.0, 0.1: 1.2, 0.2: 1.5, 0.3: 1.7, 0.4: 1.9, 0.5: 2.0}
_NEHRP_B = {
    0.02: 0.8, 0.05: 1.0, 0.1: 1.2, 0.2: 1.5, 0.3: 1.8, 0.4: 2.1,
    0.5: 2.4, 0.6: 2.7, 0.7: 3.0, 0.8: 3.3, 0.9: 3.6, 1.0: 4.0,
}  # fmt: skip
_EC8_LEAST_ETA = 0.55
_AASHTO_GREATEST_B = 1.7
_UNUSED_PERIOD_S = 1.0


def asce7(damping: ArrayLike) -> FloatArray:
    """Return B for isolated structures (ASCE 7, Table 17.5-1): linear between entries, constant outside."""
    return _ASCE7.evaluate(_UNUSED_PERIOD_S, damping)


def nehrp(damping: ArrayLike) -> FloatArray:
    """Return B for structures with damping systems (NEHRP, as in ASCE 7-16 chapter 18), for T ≥ T0."""
    return _NEHRP.evaluate(_UNUSED_PERIOD_S, damping)


def ec8(damping: ArrayLike) -> FloatArray:
    """Return B = 1/η, with η = √(10 / (5 + ξ %)) ≥ 0.55 (EN 1998-1:2004), for T ≥ TB."""
    return _EC8.evaluate(_UNUSED_PERIOD_S, damping)


def aashto(damping: ArrayLike) -> FloatArray:
    """Return BL = (ξ / 0.05)^0.3 ≤ 1.7 (AASHTO Guide Specifications for Seismic Isolation Design)."""
    return _AASHTO.evaluate(_UNUSED_PERIOD_S, damping)


def _code(name: str, label: str, b: Callable[[FloatArray], FloatArray], note: Message) -> Model:
    return Model(name=name, label=label, note=note, formula=lambda _period_s, damping, _scenario: b(damping))


def _table(b_by_damping: dict[float, float]) -> Callable[[FloatArray], FloatArray]:
    return lambda damping: np.interp(damping, list(b_by_damping), list(b_by_damping.values()))


_ASCE7 = _code(
    "asce7",
    "ASCE 7",
    _table(_ASCE7_B),
    msg("Table 17.5-1, for isolated structures. Any period. Constant below 2 % and above 50 % damping."),
)
_NEHRP = _code(
    "nehrp",
    "NEHRP",
    _table(_NEHRP_B),
    msg(
        "The table for damping systems, as in ASCE 7-16 chapter 18. Constant below 2 % damping. Given at "
        "every period, but too large below the spectrum's corner T0, where the code runs it linearly to 1 "
        "at T = 0 (that rule is unconfirmed, and is not applied)."
    ),
)
_EC8 = _code(
    "ec8",
    "Eurocode 8",
    lambda damping: 1 / np.maximum(np.sqrt(10 / (5 + 100 * damping)), _EC8_LEAST_ETA),
    msg(
        "1/η of EN 1998-1:2004. The floor η ≥ 0.55 holds B at 1.82 from 28 % damping. Given at every "
        "period, but below the corner TB the code's spectrum takes only part of η, and none at T = 0."
    ),
)
_AASHTO = _code(
    "aashto",
    "AASHTO",
    lambda damping: np.minimum((damping / REFERENCE_DAMPING) ** 0.3, _AASHTO_GREATEST_B),
    msg(
        "For isolated bridges. Any period; damping above 0. Unconfirmed: the cap of 1.7, which is applied, "
        "and the rule that damping above 30 % calls for a nonlinear time history."
    ),
)

MODELS = (_ASCE7, _NEHRP, _EC8, _AASHTO)
