"""The superstructure: lumped masses on linear shear springs, alike in both directions.

Level 0 is the slab on the isolators, and level i the floor on top of storey i. Units are t, kN, m and s.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ivme.errors import InputError
from ivme.spectra.inputs import check_damping
from ivme.units import G_M_S2, FloatArray
from ivme_messages import msg

ACCIDENTAL_ECCENTRICITY = 0.05
_WIDEST_MODES = 1e10
"""The greatest ratio of the modes' ω² at which the first still has six good digits."""


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(msg("{name} must be above 0, not {value:g}", name=name, value=value))


@dataclass(frozen=True)
class Storey:
    height_m: float
    mass_t: float
    """Of the floor on top of it."""
    stiffness_kn_m: float

    def __post_init__(self) -> None:
        require_positive(**vars(self))


@dataclass(frozen=True, eq=False)
class Modes:
    """Of the superstructure on a fixed base, the longest period first."""

    omega_rad_s: FloatArray
    mass_t: FloatArray
    """The effective masses, which add up to the superstructure's."""
    shapes: FloatArray
    """[floor, mode], each times its participation factor, so that every row adds up to 1."""


@dataclass(frozen=True)
class Building:
    """With no storeys it is a rigid mass."""

    base_mass_t: float
    storeys: tuple[Storey, ...] = ()
    """From the bottom up."""
    damping: float = 0.05
    """Of every fixed-base mode. It acts on motion relative to the base, so none leaks into the isolators."""

    def __post_init__(self) -> None:
        require_positive(base_mass_t=self.base_mass_t)
        check_damping(self.damping)

    @cached_property
    def masses_t(self) -> FloatArray:
        """By level."""
        return np.array([self.base_mass_t, *(storey.mass_t for storey in self.storeys)], np.float64)

    @cached_property
    def elevations_m(self) -> FloatArray:
        """By level, above the base slab."""
        return np.cumsum([0.0, *(storey.height_m for storey in self.storeys)])

    @cached_property
    def weights_above_kn(self) -> FloatArray:
        """What the isolators carry, and then each storey."""
        return G_M_S2 * np.cumsum(self.masses_t[::-1])[::-1]

    @property
    def mass_t(self) -> float:
        return float(self.masses_t.sum())

    @property
    def weight_kn(self) -> float:
        return G_M_S2 * self.mass_t

    @property
    def fixed_base_period_s(self) -> float:
        return 2 * math.pi / float(self.modes.omega_rad_s[0]) if self.storeys else 0.0

    @cached_property
    def modes(self) -> Modes:
        stiffness = np.array([storey.stiffness_kn_m for storey in self.storeys], np.float64)
        root_mass = np.sqrt(self.masses_t[1:])
        drifts = (np.eye(stiffness.size) - np.eye(stiffness.size, k=-1)) / root_mass
        squares, vectors = np.linalg.eigh(drifts.T @ (stiffness[:, None] * drifts))
        if squares.size and not squares[0] * _WIDEST_MODES > squares[-1]:
            raise InputError(
                msg(
                    "the storeys' masses or stiffnesses differ too widely for their modes to be found; "
                    "check their units, and merge a rigid storey with the floor under it"
                )
            )
        participation = root_mass @ vectors
        return Modes(np.sqrt(squares), participation**2, vectors * participation / root_mass[:, None])


@dataclass(frozen=True)
class Plan:
    """A rectangle of evenly spread isolators."""

    x_m: float
    y_m: float
    eccentricity_x_m: float = 0.0
    """From the isolators' centre of stiffness to the centre of mass."""
    eccentricity_y_m: float = 0.0

    def __post_init__(self) -> None:
        require_positive(x_m=self.x_m, y_m=self.y_m)
        for side_m, offset_m in self._sides():
            if not abs(offset_m) <= side_m / 2:
                raise InputError(
                    msg(
                        "an eccentricity of {offset_m:g} m lies outside a side of {side_m:g} m",
                        offset_m=offset_m,
                        side_m=side_m,
                    )
                )

    def torsion_factor(self) -> float:
        """Return 1 + 12 e y / (b² + d²) at the edge, for the worse direction (TBDY 2018, eq. 14.34).

        The centre of stiffness is taken at the middle of the plan, and e includes 5 % of the side.
        """
        return max(
            1 + 6 * (abs(offset_m) + ACCIDENTAL_ECCENTRICITY * side_m) * side_m / (self.x_m**2 + self.y_m**2)
            for side_m, offset_m in self._sides()
        )

    def _sides(self) -> list[tuple[float, float]]:
        return [(self.x_m, self.eccentricity_x_m), (self.y_m, self.eccentricity_y_m)]
