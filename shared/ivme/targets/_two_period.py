"""The spectrum that TBDY, NEHRP and ASCE 7 all draw from a short-period and a one-second ordinate."""

from collections.abc import Callable

import numpy as np

from ivme.errors import InputError
from ivme.targets.target import require_within
from ivme.units import FloatArray
from ivme_messages import Message, msg

MOST_G = 10.0
"""No map or code comes near it, so a larger value is in some other unit."""


def check_ordinates(**ordinates_g: float) -> None:
    for name, value in ordinates_g.items():
        require_within(name, value, 0, MOST_G, " g")


def order_notes(**short_then_long_g: float) -> tuple[Message, ...]:
    """Return a warning if the one-second ordinate is the larger."""
    (short, short_g), (long, long_g) = short_then_long_g.items()
    if long_g <= short_g:
        return ()
    return (
        msg(
            "{long} ({long_g:g}) is above {short} ({short_g:g}), which is rare: check that they are not "
            "swapped",
            long=long,
            long_g=long_g,
            short=short,
            short_g=short_g,
        ),
    )


def shape(
    short_g: float, one_second_g: float, tl_s: float
) -> tuple[Callable[[FloatArray], FloatArray], float, float]:
    """Return Sa(T), and the periods at which its plateau starts and ends."""
    end_s = one_second_g / short_g
    if end_s > tl_s:
        raise InputError(
            msg(
                "the plateau would end at SD1/SDS = {end_s:.3g} s, beyond TL = {tl_s:g} s; check that the "
                "short-period and one-second values are not swapped",
                end_s=end_s,
                tl_s=tl_s,
            )
        )
    start_s = 0.2 * end_s

    def sa_g(period_s: FloatArray) -> FloatArray:
        rising = np.minimum(0.4 + 0.6 * period_s / start_s, 1)
        return short_g * rising * (end_s / np.maximum(period_s, end_s)) * (tl_s / np.maximum(period_s, tl_s))

    return sa_g, start_s, end_s
