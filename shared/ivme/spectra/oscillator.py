"""Peak responses of linear oscillators to a ground motion, along any horizontal direction."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ivme.errors import InputError
from ivme.spectra import _recurrence
from ivme.spectra._kernel import oscillator_peaks
from ivme.spectra._projection import Directions, directions
from ivme.spectra.inputs import as_dampings, as_numbers, as_periods, check_time_step
from ivme.spectra.resampling import Resampling, band_limited, band_limited_factors, linear_parts
from ivme.units import FloatArray
from ivme_messages import msg

Response = Literal["psa", "sa", "sv"]
"""Pseudo-acceleration ω²·|u|, true absolute acceleration, or true relative velocity."""

_RESPONSES = {
    "psa": _recurrence.PSEUDO_ACCELERATION,
    "sa": _recurrence.ABSOLUTE_ACCELERATION,
    "sv": _recurrence.RELATIVE_VELOCITY,
}
_MOST_STEPS = 20_000_000
"""For one oscillator. The kernel holds 36 bytes a step."""


def rotated_spectra(
    h1: ArrayLike,
    h2: ArrayLike,
    dt: float,
    periods: ArrayLike,
    damping: ArrayLike,
    angles_deg: ArrayLike,
    *,
    response: Response = "psa",
    resampling: Resampling = "linear",
) -> FloatArray:
    """Return the peak response to h1·cos θ + h2·sin θ, as an array [damping, period, angle].

    `dt` and `periods` are in seconds, period 0 is the peak ground acceleration, and damping is a fraction.
    The result is in the unit of h1 and h2; for `sv`, in that unit times seconds. The longer component is cut
    to the shorter. The work is done on the calling thread, which releases the interpreter lock.
    """
    x, y = as_numbers(h1, "h1"), as_numbers(h2, "h2")
    dt_s, period_s, ratios = check_time_step(dt), as_periods(periods), as_dampings(damping)
    angles = directions(as_numbers(angles_deg, "angles_deg"))
    for name, value, known in (("response", response, Response), ("resampling", resampling, Resampling)):
        if value not in get_args(known):
            raise InputError(
                msg(
                    "{name} must be one of {names}, not {value!r}",
                    name=name,
                    names=", ".join(get_args(known)),
                    value=value,
                )
            )
    x, y = x[: y.size], y[: x.size]

    peaks = np.zeros((ratios.size, period_s.size, angles.slot.size))
    if response != "sv" and (period_s == 0).any():
        rigid = np.array([np.inf]), np.zeros(1), np.ones(1, np.intp)
        pga = np.empty((1, angles.slot.size))
        oscillator_peaks(x, y, *rigid, _RESPONSES["sa"], angles, pga, np.zeros(1, np.intp))
        peaks[:, period_s == 0] = pga
    order = np.argsort(period_s)[np.count_nonzero(period_s == 0) :]
    if order.size == 0 or x.size == 1:  # nothing flexible, or no time for it to move
        return peaks
    if resampling == "linear":
        _flexible(x, y, dt_s, period_s, order, ratios, response, angles, peaks)
    else:
        factors = band_limited_factors(dt_s, period_s[order])
        for factor in np.unique(factors).tolist():
            some = order[factors == factor]
            _check_steps(x.size * factor, period_s[some[0]])
            fine = band_limited(x, factor), band_limited(y, factor), dt_s / factor
            _flexible(*fine, period_s, some, ratios, response, angles, peaks)
    return peaks


def response_spectrum(
    accel: ArrayLike,
    dt: float,
    periods: ArrayLike,
    damping: ArrayLike,
    *,
    response: Response = "psa",
    resampling: Resampling = "linear",
) -> FloatArray:
    """Return the peak response to one component, as an array [damping, period]. See `rotated_spectra`."""
    x = as_numbers(accel, "accel")
    still = np.zeros_like(x)
    return rotated_spectra(x, still, dt, periods, damping, [0], response=response, resampling=resampling)[
        ..., 0
    ]


def _check_steps(steps: float, period_s: float) -> None:
    if steps > _MOST_STEPS:
        raise InputError(
            msg(
                "the period {period_s:g} s would take {steps:,.0f} steps on this record, over the limit of "
                "{most_steps:,}; start from a longer period (0 gives PGA)",
                period_s=period_s,
                steps=steps,
                most_steps=_MOST_STEPS,
            )
        )


def _flexible(
    x: FloatArray,
    y: FloatArray,
    dt_s: float,
    periods_s: FloatArray,
    chosen: NDArray[np.intp],
    damping: FloatArray,
    response: Response,
    angles: Directions,
    peaks: FloatArray,
) -> None:
    """Fill in the peaks at the chosen periods, which are positive and rising."""
    period_s = periods_s[chosen]
    parts = linear_parts(dt_s, period_s)
    _check_steps(x.size * parts[0], period_s[0])
    omega = 2.0 * np.pi / period_s
    oscillator_peaks(
        x,
        y,
        np.repeat(omega * dt_s, damping.size),
        np.tile(damping, period_s.size),
        np.repeat(parts.astype(np.intp), damping.size),
        _RESPONSES[response],
        angles,
        peaks.reshape(-1, angles.slot.size),
        (chosen[:, None] + periods_s.size * np.arange(damping.size)).ravel(),
    )
    if response == "sv":
        peaks[:, chosen] /= omega[:, None]
