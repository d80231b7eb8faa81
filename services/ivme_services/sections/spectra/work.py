"""How long a record's spectra take. Light to import, for plans and dry runs to share."""

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.spectra.resampling import Resampling, band_limited_factors, linear_parts
from ivme_messages import msg

LONGEST_RECORD_S = 60.0

_REFUSED_STEPS = 20_000_000
"""The kernel refuses at once a record for which one oscillator would take more."""
_USUAL_PARTS = 40
"""No ordinary set of periods divides a record's step more finely, on average."""


def spectra_s(
    npts: int, dt_s: float, periods: ArrayLike, dampings: int = 1, resampling: Resampling = "linear"
) -> float:
    """Return the seconds of CPU for one response of a pair. Refuse periods so short that it takes minutes."""
    period_s = np.asarray(periods, float)
    if not (period_s := period_s[period_s > 0]).size:
        return 0.0
    parts = linear_parts(dt_s, period_s)
    if resampling == "band_limited":
        parts = np.maximum(parts, band_limited_factors(dt_s, period_s))
    if npts * parts.max() > _REFUSED_STEPS:
        return 0.0
    seconds = npts * float(parts.sum()) * (6 + 0.9 * dampings) * 1e-9
    if seconds > LONGEST_RECORD_S and parts.mean() > _USUAL_PARTS:
        raise InputError(
            msg(
                "periods from {period_s:g} s would take about {seconds:,.0f} s of computing for one record, "
                "whose time step is {dt_s:g} s, and the limit is {most_s:g} s; start from a longer period "
                "(0 gives PGA), or give fewer periods or dampings",
                period_s=period_s.min(),
                seconds=seconds,
                dt_s=dt_s,
                most_s=LONGEST_RECORD_S,
            )
        )
    return seconds
