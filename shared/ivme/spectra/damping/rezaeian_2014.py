"""Rezaeian, Bozorgnia, Idriss, Abrahamson, Campbell & Silva (2014), Earthquake Spectra 30(2), 939-963.

For RotD50 from shallow crustal earthquakes. `rezaeian_2014.csv` is the paper's Table 1, as the USGS's
nshmp-haz (public domain) gives it. Between its periods, ln B is linear in ln T.
"""

import math
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.damping.model import REFERENCE_DAMPING, Limits, Model, Scenario, is_reference
from ivme.units import FloatArray
from ivme_messages import msg

_LABEL = msg("Rezaeian et al. 2014")
_MW = Limits(4.5, 8.0)
_RRUP_KM = Limits(0.0, 200.0)


def rezaeian(period_s: ArrayLike, damping: ArrayLike, mw: float, rrup_km: float) -> FloatArray:
    """Return the median B, for 0.01-10 s, 0.5-30 % damping, Mw 4.5-8 and up to 200 km.

    −ln B = b0 + b1 L + b2 L² + (b3 + b4 L + b5 L²) Mw + (b6 + b7 L + b8 L²) ln(Rrup + 1), where L is the
    logarithm of the damping in percent. The regression is not quite 1 at 5 %; as the USGS does, this gives 1.
    """
    return MODEL.evaluate(period_s, damping, Scenario(mw, rrup_km))


def rezaeian_sigma(period_s: ArrayLike, damping: ArrayLike) -> FloatArray:
    """Return the standard deviation of ln B: |a0 ln(β / 5 %) + a1 ln²(β / 5 %)|."""
    periods_s, dampings = MODEL.checked(period_s, damping)
    a0, a1 = _at_periods(periods_s, _table()[10:])
    ln_ratio = np.log(dampings / REFERENCE_DAMPING)
    sigma: FloatArray = np.abs(a0 * ln_ratio + a1 * ln_ratio**2)
    return sigma


@cache
def _table() -> FloatArray:
    """Return the rows period_s, b0 to b8, a0 and a1."""
    lines = files("ivme.spectra.damping").joinpath("rezaeian_2014.csv").read_text("ascii").splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)


def _at_periods(period_s: FloatArray, rows: FloatArray) -> list[FloatArray]:
    ln_period, ln_tabulated = np.log(period_s), np.log(_table()[0])
    return [np.interp(ln_period, ln_tabulated, row) for row in rows]


def _b(period_s: FloatArray, damping: FloatArray, scenario: Scenario) -> FloatArray:
    mw, rrup_km = scenario.require(_LABEL, "mw", "rrup_km")
    _MW.require(mw, "mw", _LABEL)
    _RRUP_KM.require(rrup_km, "rrup_km", _LABEL)
    b = _table()[1:10]
    constant, linear, quadratic = _at_periods(period_s, b[:3] + b[3:6] * mw + b[6:] * math.log1p(rrup_km))
    ln_damping = np.log(100 * damping)
    ln_multiplier = constant + linear * ln_damping + quadratic * ln_damping**2
    return np.where(is_reference(damping), 1.0, np.exp(-ln_multiplier))


MODEL = Model(
    name="rezaeian_2014",
    label=_LABEL,
    note=msg(
        "0.01-10 s and 0.5-30 % damping; Mw 4.5-8 and up to 200 km (these two limits are unconfirmed). The "
        "median for RotD50, from shallow crustal earthquakes."
    ),
    formula=_b,
    period_limits_s=Limits(0.01, 10.0),
    damping_limits=Limits(0.005, 0.3),
    needs_scenario=True,
)
