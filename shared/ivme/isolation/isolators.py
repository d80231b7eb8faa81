"""The isolation layer as one bilinear spring, and its upper- and lower-bound properties."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.isolation.building import require_positive
from ivme.units import FloatArray
from ivme_messages import msg

Unit = Literal["lead_rubber", "high_damping_rubber", "slider"]
Factors = tuple[float, float]
"""The lower bound's and the upper bound's."""

SLIDER_YIELD_M = 0.0005

# TBDY 2018, Tables 14.2 and 14.3: ageing, testing and production, for the strength and then for k2.
_SPREAD = (0.85, 1.15)
_TBDY: dict[Unit, tuple[tuple[Factors, Factors, Factors], ...]] = {
    "lead_rubber": (((1.0, 1.1), (0.7, 1.3), _SPREAD), ((1.0, 1.3), (0.9, 1.3), _SPREAD)),
    "high_damping_rubber": (((1.0, 1.3), (0.7, 1.3), _SPREAD), ((1.0, 1.4), (0.9, 1.3), _SPREAD)),
    "slider": (((1.0, 1.2), (0.7, 1.3), _SPREAD), ((1.0, 1.0), (1.0, 1.0), (1.0, 1.0))),
}


@dataclass(frozen=True)
class Isolator:
    """All the isolators together: a linear spring, an elastic-plastic spring and a dashpot, side by side."""

    strength_kn: float
    """The characteristic strength Q, at which the loop crosses zero displacement."""
    k2_kn_m: float
    yield_m: float
    viscous_kn_s_m: float = 0.0
    coupled: bool = False
    """Whether the two directions share a circular yield surface, rather than each yielding alone."""

    def __post_init__(self) -> None:
        for name in ("strength_kn", "k2_kn_m", "viscous_kn_s_m"):
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(
                    msg("{name} must be 0 or more, not {value:g}", name=name, value=getattr(self, name))
                )
        require_positive(yield_m=self.yield_m)
        require_positive(k1_kn_m=self.k1_kn_m)

    @property
    def k1_kn_m(self) -> float:
        return self.k2_kn_m + self.strength_kn / self.yield_m

    @property
    def fy_kn(self) -> float:
        return self.k1_kn_m * self.yield_m

    def force_kn(self, displacement_m: ArrayLike) -> FloatArray:
        """Return the force on first loading."""
        reach_m = np.asarray(displacement_m, np.float64)
        return self.k2_kn_m * reach_m + self.strength_kn * np.minimum(reach_m / self.yield_m, 1)

    def loop_area_kj(self, displacement_m: ArrayLike) -> FloatArray:
        """Return the energy that yielding takes in one cycle of this amplitude."""
        return 4 * self.strength_kn * np.maximum(np.asarray(displacement_m, np.float64) - self.yield_m, 0)

    def modified(self, strength: float, stiffness: float) -> "Isolator":
        """Return the isolator with Q and k2 multiplied. The yield displacement stays, so k1 follows."""
        return replace(self, strength_kn=strength * self.strength_kn, k2_kn_m=stiffness * self.k2_kn_m)


def bilinear(
    k1_kn_m: float, k2_kn_m: float, fy_kn: float, *, viscous_kn_s_m: float = 0.0, coupled: bool = False
) -> Isolator:
    """Return lead-rubber bearings, or any others with kinematic hardening (TBDY 2018, annex 14A)."""
    require_positive(k1_kn_m=k1_kn_m, fy_kn=fy_kn)
    if k2_kn_m > k1_kn_m:
        raise InputError(
            msg(
                "k2_kn_m ({k2_kn_m:.10g}) is above k1_kn_m ({k1_kn_m:.10g}); k1 is the stiffness before "
                "yield, and k2 the lesser one after it",
                k2_kn_m=k2_kn_m,
                k1_kn_m=k1_kn_m,
            )
        )
    return Isolator(fy_kn * (1 - k2_kn_m / k1_kn_m), k2_kn_m, fy_kn / k1_kn_m, viscous_kn_s_m, coupled)


def slider(
    friction: float,
    radius_m: float,
    weight_kn: float,
    *,
    yield_m: float = SLIDER_YIELD_M,
    viscous_kn_s_m: float = 0.0,
    coupled: bool = False,
) -> Isolator:
    """Return curved sliders under a constant load: Q = μW and k2 = W/R (TBDY 2018, annex 14B)."""
    require_positive(friction=friction, radius_m=radius_m, weight_kn=weight_kn)
    return Isolator(friction * weight_kn, weight_kn / radius_m, yield_m, viscous_kn_s_m, coupled)


def bound_factors(ageing: Factors, testing: Factors, production: Factors) -> Factors:
    """Return λ for the lower and the upper bound (TBDY 2018, eqs. 14.9 and 14.10)."""
    lower, upper = ((1 + 0.75 * (a - 1)) * t * p for a, t, p in zip(ageing, testing, production, strict=True))
    return lower, upper


def tbdy2018_bounds(unit: Unit) -> tuple[Factors, Factors]:
    """Return the factors on the strength and on k2 that TBDY 2018 sets for isolators without tests."""
    strength, stiffness = _TBDY[unit]
    return bound_factors(*strength), bound_factors(*stiffness)
