"""Intensity measures of one component: peaks, energy and durations.

Every integral is by the trapezoidal rule, from rest, with no baseline correction. That is PEER's rule.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ivme._jit import inlined, kernel
from ivme.errors import InputError
from ivme.spectra.inputs import as_numbers, check_time_step
from ivme.units import G_CM_S2, G_M_S2, FloatArray
from ivme_messages import msg


@dataclass(frozen=True)
class IntensityMeasures:
    """The scalar measures of one acceleration history (Fahjan 2008, section 5.7)."""

    pga_g: float
    pgv_cm_s: float
    pgd_cm: float
    arias_m_s: float
    """π/(2g) ∫a² dt (Fahjan 2008, eq. 9)."""
    cav_m_s: float
    """Cumulative absolute velocity, ∫|a| dt, with no threshold."""
    d5_75_s: float
    """Significant duration: from 5 % to 75 % of the Arias intensity."""
    d5_95_s: float
    """Significant duration: from 5 % to 95 % of the Arias intensity."""
    bracketed_duration_s: float
    """From the first to the last moment at which |a| exceeds the threshold."""
    uniform_duration_s: float
    """The total time for which |a| exceeds the threshold."""


def intensity_measures(accel_g: ArrayLike, dt_s: float, *, threshold_g: float = 0.05) -> IntensityMeasures:
    """Return the measures of one component. `threshold_g` is for the bracketed and uniform durations."""
    samples_g, dt_s = as_numbers(accel_g, "accel_g"), check_time_step(dt_s)
    if not 0 <= threshold_g < math.inf:
        raise InputError(
            msg(
                "threshold_g must be an acceleration of 0 g or more, not {threshold_g:g}",
                threshold_g=threshold_g,
            )
        )
    values = _measures(samples_g, dt_s, float(threshold_g))
    _check_no_overflow(sum(values))
    return IntensityMeasures(*values)


def husid_curve(accel_g: ArrayLike, dt_s: float) -> FloatArray:
    """Return the fraction of the Arias intensity reached at each sample; zeros if there is no energy."""
    check_time_step(dt_s)
    energy = _checked_energy(accel_g)
    if energy[-1] > 0:
        energy /= energy[-1]
    return energy


def husid_times(accel_g: ArrayLike, dt_s: float, fractions: ArrayLike) -> FloatArray:
    """Return the time, in s from the first sample, at which the Husid curve first reaches each fraction."""
    dt_s = check_time_step(dt_s)
    levels = as_numbers(fractions, "fractions")
    for level in (levels.min(), levels.max()):
        if not 0 <= level <= 1:
            raise InputError(
                msg("a fraction of the Arias intensity is from 0 to 1, not {level:g}", level=level)
            )
    return _times_to_reach(_checked_energy(accel_g), dt_s, levels)


def velocity_and_displacement(accel_g: ArrayLike, dt_s: float) -> tuple[FloatArray, FloatArray]:
    """Return the ground's velocity in cm/s and its displacement in cm, at each sample."""
    velocity_cm_s, displacement_cm = _histories(as_numbers(accel_g, "accel_g"), check_time_step(dt_s))
    _check_no_overflow(displacement_cm[-1])
    return velocity_cm_s, displacement_cm


def _checked_energy(accel_g: ArrayLike) -> FloatArray:
    energy = _energy(as_numbers(accel_g, "accel_g"))
    _check_no_overflow(energy[-1])
    return energy


def _check_no_overflow(total: float) -> None:
    if not math.isfinite(total):
        raise InputError(msg("accel_g is too large to integrate: it cannot be a ground motion in g"))


@inlined
def _advance(
    velocity_cm_s: float, displacement_cm: float, before_g: float, after_g: float, dt_s: float
) -> tuple[float, float]:
    """Return the velocity and the displacement one step later."""
    next_cm_s = velocity_cm_s + (before_g + after_g) * (0.5 * dt_s * G_CM_S2)
    return next_cm_s, displacement_cm + (velocity_cm_s + next_cm_s) * (0.5 * dt_s)


@inlined
def _step_energy(before_g: float, after_g: float) -> float:
    """Return ∫a² over one step, in g² × steps."""
    return 0.5 * (before_g * before_g + after_g * after_g)


@inlined
def _steps_to_reach(energy: FloatArray, fraction: float) -> float:
    level = fraction * energy[-1]
    # With `np.searchsorted` in it, loading this kernel would import SciPy's linear algebra.
    after, last = 0, energy.size - 1
    while after < last:
        middle = (after + last) // 2
        after, last = (middle + 1, last) if energy[middle] < level else (after, middle)
    if after == 0:
        return 0.0
    return float(after - (energy[after] - level) / (energy[after] - energy[after - 1]))


@inlined
def _share_above(before_g: float, after_g: float, level_g: float) -> float:
    """Return the part of a step, 0 to 1, for which the line between two samples is over a level."""
    low, high = min(before_g, after_g), max(before_g, after_g)
    if high <= level_g:
        return 0.0
    return 1.0 if low >= level_g else (high - level_g) / (high - low)


@inlined
def _overhang(outermost_g: float, neighbour_g: float, threshold_g: float) -> float:
    """Return the part of a step by which the bracket reaches past its first or last sample."""
    return _share_above(abs(outermost_g), math.copysign(1.0, outermost_g) * neighbour_g, threshold_g)


@inlined
def _steps_over_threshold(accel_g: FloatArray, threshold_g: float) -> tuple[float, float]:
    """Return the bracketed and the uniform duration, in steps. Some sample must exceed the threshold."""
    first, last = 0, accel_g.size - 1
    while abs(accel_g[first]) <= threshold_g:
        first += 1
    while abs(accel_g[last]) <= threshold_g:
        last -= 1
    ends = 0.0
    if first > 0:
        ends += _overhang(accel_g[first], accel_g[first - 1], threshold_g)
    if last < accel_g.size - 1:
        ends += _overhang(accel_g[last], accel_g[last + 1], threshold_g)
    inside = 0.0
    bracket_g = accel_g[first : last + 1]
    for i in range(1, bracket_g.size):
        before_g, after_g = bracket_g[i - 1], bracket_g[i]
        if max(abs(before_g), abs(after_g)) > threshold_g:
            inside += _share_above(before_g, after_g, threshold_g)
            inside += _share_above(-before_g, -after_g, threshold_g)
    return last - first + ends, min(inside, last - first) + ends


@kernel
def _measures(accel_g: FloatArray, dt_s: float, threshold_g: float) -> tuple[float, ...]:
    """Return the fields of `IntensityMeasures`, in order."""
    energy = np.empty(accel_g.size)
    energy[0] = total = absolute = velocity_cm_s = displacement_cm = pgv_cm_s = pgd_cm = 0.0
    before_g = accel_g[0]
    pga_g = abs(before_g)
    for i in range(1, accel_g.size):
        after_g = accel_g[i]
        velocity_cm_s, displacement_cm = _advance(velocity_cm_s, displacement_cm, before_g, after_g, dt_s)
        total += _step_energy(before_g, after_g)
        energy[i] = total
        absolute += abs(before_g) + abs(after_g)
        pga_g = max(pga_g, abs(after_g))
        pgv_cm_s = max(pgv_cm_s, abs(velocity_cm_s))
        pgd_cm = max(pgd_cm, abs(displacement_cm))
        before_g = after_g
    onset = _steps_to_reach(energy, 0.05)
    bracketed, uniform = _steps_over_threshold(accel_g, threshold_g) if pga_g > threshold_g else (0.0, 0.0)
    return (
        pga_g,
        pgv_cm_s,
        pgd_cm,
        0.5 * math.pi * G_M_S2 * total * dt_s,
        0.5 * G_M_S2 * absolute * dt_s,
        (_steps_to_reach(energy, 0.75) - onset) * dt_s,
        (_steps_to_reach(energy, 0.95) - onset) * dt_s,
        bracketed * dt_s,
        uniform * dt_s,
    )


@kernel
def _energy(accel_g: FloatArray) -> FloatArray:
    energy = np.empty(accel_g.size)
    energy[0] = total = 0.0
    for i in range(1, accel_g.size):
        total += _step_energy(accel_g[i - 1], accel_g[i])
        energy[i] = total
    return energy


@kernel
def _times_to_reach(energy: FloatArray, dt_s: float, fractions: FloatArray) -> FloatArray:
    times_s = np.empty(fractions.size)
    for i in range(fractions.size):
        times_s[i] = _steps_to_reach(energy, fractions[i]) * dt_s
    return times_s


@kernel
def _histories(accel_g: FloatArray, dt_s: float) -> tuple[FloatArray, FloatArray]:
    velocity_cm_s, displacement_cm = np.zeros(accel_g.size), np.zeros(accel_g.size)
    for i in range(1, accel_g.size):
        velocity_cm_s[i], displacement_cm[i] = _advance(
            velocity_cm_s[i - 1], displacement_cm[i - 1], accel_g[i - 1], accel_g[i], dt_s
        )
    return velocity_cm_s, displacement_cm
