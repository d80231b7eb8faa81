"""Hubbard & Mavroeidis (2011), for near-fault records with a velocity pulse."""

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.damping.model import Limits, Model, Scenario, lacking
from ivme.spectra.damping.mollaioli_2014 import pulse_period_from_magnitude
from ivme.units import FloatArray
from ivme_messages import msg

_LABEL = "Hubbard & Mavroeidis 2011"
_PEAK_RATIO = 0.83


def hubbard_mavroeidis(period_s: ArrayLike, damping: ArrayLike, pulse_period_s: float) -> FloatArray:
    """Return B, for 10-50 % damping (Hubbard & Mavroeidis 2011; the orientation study's eq. 6).

    B = 1 + 3.4 (β / x)^1.3 for x = T/Tp ≥ 0.83. Below that it falls linearly to 1 at x = 0.
    """
    scenario = Scenario(pulse_period_s=pulse_period_s)
    scenario.require(_LABEL, "pulse_period_s")
    return MODEL.evaluate(period_s, damping, scenario)


def _pulse_period_s(scenario: Scenario) -> float:
    if scenario.known("pulse_period_s"):
        return scenario.require(_LABEL, "pulse_period_s")[0]
    if scenario.known("mw"):
        return pulse_period_from_magnitude(*scenario.require(_LABEL, "mw"))
    raise lacking(_LABEL, msg("{first} or {second}", first="pulse_period_s", second="mw"))


def _b(period_s: FloatArray, damping: FloatArray, scenario: Scenario) -> FloatArray:
    ratio = period_s / _pulse_period_s(scenario)
    ramp = np.minimum(ratio / _PEAK_RATIO, 1.0)
    return 1 + 3.4 * damping**1.3 * (ramp / np.maximum(ratio, _PEAK_RATIO) ** 1.3)


MODEL = Model(
    name="hubbard_mavroeidis_2011",
    label=_LABEL,
    note=msg(
        "10-50 % damping, any period. For records with a velocity pulse. Where pulse_period_s is absent it "
        "is estimated from mw (5.0-7.6; Mollaioli et al. 2014), whether or not the record has a pulse. The "
        "paper's branch above 50 % is left out, because its exponent is unconfirmed."
    ),
    formula=_b,
    damping_limits=Limits(0.1, 0.5),
    needs_scenario=True,
)
