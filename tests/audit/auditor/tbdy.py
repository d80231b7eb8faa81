"""TBDY 2018: the spectrum of 2.3, the bounds of 14.12.1 and the static method of 14.14.2."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

from .motions import G

RETURN_PERIODS = {"DD-1": 2475, "DD-2": 475, "DD-3": 72, "DD-4": 43}
DRIFT_LIMITS = {"KK": 0.005, "SH": 0.01, "KH": 0.015}
REDUCTIONS = {"KK": 1.2, "SH": 1.5}

# Tables 2.1 and 2.2
_SS, _S1 = [0.25, 0.5, 0.75, 1, 1.25, 1.5], [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
_SITE_FACTORS = {
    "ZC": ([1.3, 1.3, 1.2, 1.2, 1.2, 1.2], [1.5, 1.5, 1.5, 1.5, 1.5, 1.4]),
    "ZD": ([1.6, 1.4, 1.2, 1.1, 1.0, 1.0], [2.4, 2.2, 2.0, 1.9, 1.8, 1.7]),
}
# Table 14.2, lead-rubber: ageing, test and production, for the strength and then the second stiffness
_LEAD_RUBBER = {
    "nominal": ((1, 1, 1), (1, 1, 1)),
    "lower": ((1, 0.7, 0.85), (1, 0.9, 0.85)),
    "upper": ((1.1, 1.3, 1.15), (1.3, 1.3, 1.15)),
}


class Spectrum:
    def __init__(self, target):
        short, long = _SITE_FACTORS[target["site_class"]]
        self.fs, self.f1 = np.interp(target["ss"], _SS, short), np.interp(target["s1"], _S1, long)
        self.sds, self.sd1 = target["ss"] * self.fs, target["s1"] * self.f1
        self.ta, self.tb, self.tl = 0.2 * self.sd1 / self.sds, self.sd1 / self.sds, 6

    def __call__(self, periods):
        t = np.maximum(periods, 1e-9)
        branches = [(0.4 + 0.6 * t / self.ta) * self.sds, self.sds, self.sd1 / t]
        return np.select([t <= self.ta, t <= self.tb, t <= self.tl], branches, self.sd1 * self.tl / t**2)


@dataclass(frozen=True)
class Isolator:
    strength: float
    k2: float
    yield_m: float

    @property
    def fy(self):
        return self.force(self.yield_m)

    def force(self, displacement):
        return self.strength + self.k2 * displacement


def lead_rubber_bounds(k1, k2, fy):
    """Eqs. 14.9 and 14.10. The yield displacement stays, as the manual says."""
    bounds = {}
    for name, factors in _LEAD_RUBBER.items():
        strength, stiffness = ((1 + 0.75 * (ageing - 1)) * test * made for ageing, test, made in factors)
        bounds[name] = Isolator(strength * fy * (1 - k2 / k1), stiffness * k2, fy / k1)
    return bounds


def static_solution(mass_t, isolator, spectrum):
    """Eqs. 14.28 to 14.32, 14A.1 and 14A.2. `design_shear` is eq. 14.35 or 14.36 before R."""

    def at(d):
        force = isolator.force(d)
        period = 2 * np.pi * np.sqrt(mass_t * d / force)
        damping = 4 * isolator.strength * (d - isolator.yield_m) / (2 * np.pi * force * d)
        sa = float(spectrum(period)) * np.sqrt(10 / (5 + 100 * damping)) * G
        return SimpleNamespace(
            d=1.3 * sa * (period / (2 * np.pi)) ** 2,
            period=period,
            damping=damping,
            force=force,
            design_shear=sa * mass_t,
        )

    return at(brentq(lambda d: at(d).d - d, 2 * isolator.yield_m, 5, xtol=1e-13))


def torsion_factor(plan):
    """Eq. 14.33 at the plan's edge, with the accidental 5 %, in the worse direction."""
    sides = [(plan[f"{axis}_m"], plan.get(f"eccentricity_{axis}_m", 0)) for axis in "xy"]
    diagonal = sum(side**2 for side, _ in sides)
    return max(1 + side / 2 * 12 * (abs(e) + 0.05 * side) / diagonal for side, e in sides)
