"""Checks on the arguments of a spectrum. Light to import, so that job files can share the same rules."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg

LONGEST_PERIOD_S = 1000.0


def check_period(period_s: float) -> float:
    """Return the period, or raise `InputError`."""
    if period_s < 0:
        raise InputError(
            msg("a period cannot be negative, and {period_s:g} is (0 stands for PGA)", period_s=period_s)
        )
    if not period_s <= LONGEST_PERIOD_S:
        raise InputError(
            msg(
                "a period must be a number of seconds up to {most_s:g}, not {period_s:g}",
                most_s=LONGEST_PERIOD_S,
                period_s=period_s,
            )
        )
    return period_s


def check_damping(damping: float) -> float:
    """Return the damping ratio, or raise `InputError`."""
    if 1 <= damping < 100:
        raise InputError(
            msg(
                "damping is a fraction of critical, from 0 to under 1, not {given:g}; for {given:g} % write "
                "{fraction}",
                given=damping,
                fraction=f"{damping / 100:g}",
            )
        )
    if not 0 <= damping < 1:
        raise InputError(
            msg("damping is a fraction of critical, from 0 to under 1, not {given:g}", given=damping)
        )
    return damping


def check_time_step(dt_s: float) -> float:
    """Return the time step, or raise `InputError`."""
    if not 1e-9 <= dt_s < math.inf:
        raise InputError(
            msg("the time step dt must be a positive number of seconds, not {dt_s:g}", dt_s=dt_s)
        )
    return float(dt_s)


def as_numbers(values: ArrayLike, name: str) -> FloatArray:
    """Return a number or a flat sequence as a contiguous array of at least one finite value."""
    try:
        array = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            msg("{name} must be a sequence of numbers: {error}", name=name, error=error)
        ) from None
    if array.ndim != 1:
        raise InputError(
            msg("{name} must be a flat sequence, but has the shape {shape}", name=name, shape=array.shape)
        )
    if array.size == 0:
        raise InputError(msg("{name} is empty", name=name))
    finite = np.isfinite(array)
    if not finite.all():
        index = int(finite.argmin())
        if np.isnan(array[index]):
            raise InputError(msg("{name}[{index}] is NaN", name=name, index=index))
        raise InputError(msg("{name}[{index}] is infinite", name=name, index=index))
    return array


def as_periods(values: ArrayLike) -> FloatArray:
    periods_s = as_numbers(values, "periods")
    check_period(periods_s.min())
    check_period(periods_s.max())
    return periods_s


def as_dampings(values: ArrayLike) -> FloatArray:
    damping = as_numbers(values, "damping")
    check_damping(damping.min())
    check_damping(damping.max())
    return damping
