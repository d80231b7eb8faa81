"""Corner periods and site factors from uniform hazard spectra (Kale 2017, sections 3 and 4)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg

Averaging = Literal["periods", "log_period"]
"""The mean of the ratios at the computed periods, as in the paper, or their integral mean over ln T."""

ANCHORS_S = (0.0, 0.2, 1.0)
"""The periods whose ordinates the method reads."""
FV_END_S = 4.0

RELATIONS = {
    "ts_pga": ("pga_rock_g", "ts_s"),
    "fa_pga": ("pga_rock_g", "fa"),
    "fa_ss": ("ss_rock_g", "fa"),
    "fv_s1": ("s1_rock_g", "fv"),
}
"""What the paper fits (Tables 3, 4 and 5), as the fields of `SiteFactors` that are x and y."""


@dataclass(frozen=True, eq=False)
class SiteFactors:
    """Arrays of one shape: that of the spectra without their last axis. NaN where a spectrum has a gap."""

    pga_rock_g: FloatArray
    ss_rock_g: FloatArray
    """Sa(0.2 s) on rock."""
    s1_rock_g: FloatArray
    """Sa(1 s) on rock."""
    ss_g: FloatArray
    s1_g: FloatArray
    t0_s: FloatArray
    ts_s: FloatArray
    """The soil's Sa(1 s) / Sa(0.2 s) (eq. 1)."""
    fa: FloatArray
    """The mean ratio of soil to rock from T0 to TS. NaN if the band holds no period."""
    fv: FloatArray
    """The same from TS to the end of the long-period band."""


def check_periods(period_s: ArrayLike, fv_end_s: float = FV_END_S) -> None:
    """Refuse periods that lack one which the method needs."""
    periods_s = np.asarray(period_s, np.float64)
    needed_s = dict.fromkeys((*ANCHORS_S, fv_end_s))
    if lacking := [f"{t:g}" for t in needed_s if not np.isclose(periods_s, t, rtol=1e-9, atol=0).any()]:
        raise InputError(
            msg(
                "site factors need the periods 0 (PGA), 0.2 and 1 s, and {fv_end_s:g} s where Fv's band "
                "ends; add {periods}",
                fv_end_s=fv_end_s,
                periods=", ".join(lacking),
            )
        )


def site_factors(
    period_s: ArrayLike,
    rock_g: ArrayLike,
    soil_g: ArrayLike,
    *,
    fv_end_s: float = FV_END_S,
    averaging: Averaging = "periods",
) -> SiteFactors:
    """Return the factors of spectra [..., period]. Rock and soil broadcast together."""
    check_periods(period_s, fv_end_s)
    periods_s, order = np.unique(np.asarray(period_s, np.float64), return_index=True)
    rock, soil = np.broadcast_arrays(np.asarray(rock_g, np.float64), np.asarray(soil_g, np.float64))
    if rock.shape[-1:] != np.shape(period_s):
        raise InputError(msg("the spectra's last axis must be as long as the periods"))
    rock, soil = (np.where(each > 0, each, np.nan)[..., order] for each in (rock, soil))
    pga, short, long = (int(np.abs(periods_s - anchor).argmin()) for anchor in ANCHORS_S)
    ts_s = soil[..., long] / soil[..., short]
    t0_s, ratio = 0.2 * ts_s, (soil / rock)[..., 1:]
    mean = _mean_at_periods if averaging == "periods" else _mean_over_log_period
    return SiteFactors(
        pga_rock_g=rock[..., pga],
        ss_rock_g=rock[..., short],
        s1_rock_g=rock[..., long],
        ss_g=soil[..., short],
        s1_g=soil[..., long],
        t0_s=t0_s,
        ts_s=ts_s,
        fa=mean(periods_s[1:], ratio, t0_s[..., None], ts_s[..., None]),
        fv=mean(periods_s[1:], ratio, ts_s[..., None], np.array([fv_end_s])),
    )


def _mean_at_periods(
    period_s: FloatArray, ratio: FloatArray, low_s: FloatArray, high_s: FloatArray
) -> FloatArray:
    inside = (period_s >= low_s * (1 - 1e-9)) & (period_s <= high_s * (1 + 1e-9))
    return _weighted(ratio, inside.astype(np.float64))


def _mean_over_log_period(
    period_s: FloatArray, ratio: FloatArray, low_s: FloatArray, high_s: FloatArray
) -> FloatArray:
    """The ratio is straight in ln T between periods, so each piece's mean is its value at the middle."""
    ln_period = np.log(period_s)
    start = np.maximum(ln_period[:-1], np.log(low_s))
    end = np.minimum(ln_period[1:], np.log(high_s))
    along = ((start + end) / 2 - ln_period[:-1]) / np.diff(ln_period)
    return _weighted(ratio[..., :-1] + along * np.diff(ratio), end - start)


def _weighted(values: FloatArray, weights: FloatArray) -> FloatArray:
    used = weights > 0
    total = np.sum(weights, axis=-1, where=used)
    mean: FloatArray = np.sum(values * weights, axis=-1, where=used) / np.where(total > 0, total, np.nan)
    return mean
