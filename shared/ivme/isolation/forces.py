"""The static method's shear, spread over the height."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ivme.isolation.building import Building
from ivme.isolation.static import Equivalent
from ivme.targets.target import require_one_of
from ivme.units import FloatArray

Distribution = Literal["york_ryan", "asce7_16", "tbdy2018"]

YORK_RYAN, ASCE, ASCE_ABRUPT = 2.2, 2.5, 3.5
"""The coefficient c of the damping in the exponent 1 − cξ. The last is for loops with a sharp corner."""


@dataclass(frozen=True, eq=False)
class StoreyForces:
    force_kn: FloatArray
    """By level."""
    below_kn: float | None = None
    """The shear under the base slab, where it is not the sum of the forces: R does not reduce it."""

    @property
    def shear_kn(self) -> FloatArray:
        """Under the base slab, and then in each storey."""
        shear_kn = np.cumsum(self.force_kn[::-1])[::-1]
        return shear_kn if self.below_kn is None else np.concatenate([[self.below_kn], shear_kn[1:]])


def storey_forces(
    building: Building,
    system: Equivalent,
    distribution: Distribution,
    *,
    coefficient: float | None = None,
    r_factor: float = 1,
    least_kn: float = 0,
) -> StoreyForces:
    """Spread the shear Sa·W / (B·R), or `least_kn` if that is more. It leaves out TBDY's 1.3 (eq. 14.35).

    `tbdy2018` spreads it by weight × height (eq. 14.37). The other two pass (Ws/W)^(1 − cξ) of it to the
    first storey, and spread that by weight × height^k with k = 14 ξ Tfb (ASCE 7-16, 17.5.5). York and Ryan's
    (2008) c gives the first-storey shears of Atasever, Aydoğdu and Erkuş.
    """
    require_one_of("distribution", distribution, get_args(Distribution))
    total_kn = max(system.base_shear_kn / (system.amplification * r_factor), least_kn)
    if not building.storeys:
        return StoreyForces(np.array([total_kn]))
    masses_t, heights = building.masses_t[1:], building.elevations_m[1:] / building.elevations_m[-1]
    passed, power = 1.0, 1.0
    if distribution != "tbdy2018":
        if coefficient is None:
            coefficient = YORK_RYAN if distribution == "york_ryan" else ASCE
        passed = (masses_t.sum() / building.mass_t) ** (1 - coefficient * system.damping)
        power = 14 * system.damping * building.fixed_base_period_s
    shares = masses_t * heights**power
    return StoreyForces(total_kn * np.concatenate([[1 - passed], passed * shares / shares.sum()]))
