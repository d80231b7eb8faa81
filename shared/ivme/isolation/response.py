"""What goes into one time history, and what comes out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.isolation.building import require_positive
from ivme.isolation.isolators import Isolator
from ivme.units import FloatArray
from ivme_messages import msg

TOLERANCE = 0.005
"""For the change of any peak when the step is halved, and for the energy balance."""
DEFORMATION, SHEAR, ACCELERATION = range(3)
ENERGIES = ("input", "kinetic", "strain", "damping", "hysteretic")
_BRISK = 0.05
"""Kinetic energy, over the greatest input."""


@dataclass(frozen=True)
class Case:
    isolator: Isolator
    factor: float = 1.0
    angle_deg: float = 0.0
    """Of the building's x axis, from h1 towards h2."""

    def __post_init__(self) -> None:
        require_positive(factor=self.factor)
        if not math.isfinite(self.angle_deg):
            raise InputError(
                msg("angle_deg must be a finite number, not {angle_deg}", angle_deg=self.angle_deg)
            )


@dataclass(frozen=True, eq=False)
class Response:
    peaks: FloatArray
    """[level, quantity, (x, y, resultant)]. The quantities are the deformation under the level (m), the
    shear under it with the damping forces (kN), and its absolute acceleration (g)."""
    energy_kj: FloatArray
    """`ENERGIES` at the end, relative to the ground, and then the greatest input at any time."""
    dt_s: float
    step_change: float = math.nan
    """The greatest relative change of a peak between two steps, one half the other. NaN if not checked."""
    history: FloatArray | None = None
    """[sample, level, quantity, (x, y)], at the record's own step."""

    @property
    def energy_error(self) -> float:
        return float(energy_error(self.energy_kj))

    @property
    def converged(self) -> bool:
        return bool(converged(self.energy_kj, np.array(self.step_change)))


def energy_error(energy_kj: FloatArray) -> FloatArray:
    """Return the input that the other energies leave unexplained, over the greatest input.

    The hysteretic energy is the yield force times the slip, not the work done on the isolators, with which
    Newmark's method would balance whatever its step.
    """
    most_kj = energy_kj[..., 5]
    missing_kj = np.abs(energy_kj[..., 0] - energy_kj[..., 1:5].sum(axis=-1))
    return np.asarray(missing_kj / np.where(most_kj > 0, most_kj, 1))


def converged(energy_kj: FloatArray, step_change: FloatArray) -> np.typing.NDArray[np.bool_]:
    return np.asarray((energy_error(energy_kj) <= TOLERANCE) & ~(step_change > TOLERANCE))


def may_peak_later(
    isolators: Sequence[Isolator], displacement_m: FloatArray, energy_kj: FloatArray
) -> np.typing.NDArray[np.bool_]:
    """Return where free vibration could pass the peaks so far. The arrays begin [..., isolator].

    It could if the building still moves briskly, or holds more energy than its isolators did at their peak.
    """
    k2, strength, yield_m = np.array([(i.k2_kn_m, i.strength_kn, i.yield_m) for i in isolators]).T
    held_kj = (k2 * displacement_m**2 + strength / yield_m * np.minimum(displacement_m, yield_m) ** 2) / 2
    kinetic_kj, strain_kj, most_kj = (energy_kj[..., index] for index in (1, 2, 5))
    return np.asarray((kinetic_kj > _BRISK * most_kj) | (kinetic_kj + strain_kj > held_kj))


def with_geomean(peaks: FloatArray) -> FloatArray:
    """Turn the last axis (x, y, resultant) into (x, y, geometric mean, resultant)."""
    return np.insert(peaks, 2, np.sqrt(peaks[..., 0] * peaks[..., 1]), axis=-1)
