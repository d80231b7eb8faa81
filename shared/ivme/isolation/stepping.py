"""How a time history is stepped, and how much work that is. Light to import, for plans to use."""

import math
from dataclasses import dataclass
from typing import Literal

from ivme.errors import InputError
from ivme.isolation.building import Building, require_positive
from ivme.isolation.isolators import Isolator
from ivme_messages import msg

Method = Literal["iterated", "unbalanced_force"]

_STEPS_A_PERIOD = 15
_FIRST_STEP_S = (0.002, 0.01)
"""A mode quicker than the least of these follows its load as if static, unless halving shows otherwise."""
_MOST_HALVINGS = 7
_MOST_WORK = 1e10
_MOST_SAMPLES = 5_000_000


@dataclass(frozen=True)
class Stepping:
    method: Method = "iterated"
    """`iterated` ends each step in equilibrium. `unbalanced_force` takes one solution with the tangent
    stiffness, and adds the force that it misses to the next step (Atasever, Aydoğdu and Erkuş, eqs. 6-8)."""
    dt_s: float | None = None
    """The longest step; a record's own is divided evenly. Without it, the step is halved as need be."""
    check: bool = True
    """Whether a given step is compared with half of it."""
    tail_s: float = 0.0
    """Free vibration after the record's end."""

    def __post_init__(self) -> None:
        if self.dt_s is not None:
            require_positive(dt_s=self.dt_s)
        if not 0 <= self.tail_s < math.inf:
            raise InputError(msg("tail_s must be 0 or more, not {tail_s:g}", tail_s=self.tail_s))

    @property
    def checked(self) -> bool:
        return self.check or self.dt_s is None

    def samples(self, npts: int, dt_s: float) -> int:
        return npts + math.ceil(self.tail_s / dt_s)

    def first_parts(self, building: Building, isolator: Isolator, dt_s: float) -> int:
        """Return into how many steps the record's own is divided at first."""
        if self.dt_s:
            return max(1, math.ceil(dt_s / self.dt_s - 1e-9))
        # No mode of the whole is quicker than this, with the isolators stuck.
        springs_kn_m = isolator.k1_kn_m + sum(storey.stiffness_kn_m for storey in building.storeys[:1])
        omega = max([math.sqrt(springs_kn_m / building.base_mass_t), *building.modes.omega_rad_s[-1:]])
        step_s = min(max(2 * math.pi / omega / _STEPS_A_PERIOD, _FIRST_STEP_S[0]), _FIRST_STEP_S[1])
        return 1 << max(0, math.ceil(math.log2(dt_s / step_s) - 1e-9))


def work(building: Building, steps: float) -> float:
    """Return the cost of running up to eight cases, roughly in nanoseconds."""
    storeys = len(building.storeys)
    return steps * (100 + 60 * storeys + 1.5 * storeys**2)


def check_work(building: Building, samples: int, parts: int, stepping: Stepping) -> None:
    steps = samples * parts * (2 if stepping.checked else 1)
    if samples > _MOST_SAMPLES or work(building, steps) > _MOST_WORK:
        raise InputError(
            msg(
                "it would take {steps:.3g} time steps, which is too many for this building; trim the "
                "record, or give a longer `dt_s` or a shorter `tail_s`",
                steps=steps,
            )
        )


def may_refine(building: Building, samples: int, parts: int, first_parts: int) -> bool:
    return parts < first_parts << _MOST_HALVINGS and work(building, 2 * samples * parts) <= _MOST_WORK
