"""Türkiye Bina Deprem Yönetmeliği (2018), chapter 2."""

import numpy as np

from ivme.errors import InputError
from ivme.targets._two_period import check_ordinates, order_notes, shape
from ivme.targets.target import Target, require_one_of
from ivme.units import FloatArray
from ivme_messages import Message, msg

RETURN_PERIOD_YR = {"DD-1": 2475, "DD-2": 475, "DD-3": 72, "DD-4": 43}
"""The ground-motion levels (2.2)."""
TL_S = 6.0
FLOOR_RATIO = 0.9
"""The least ratio of a site-specific spectrum to the standard one (2.4.1.2)."""

_LEAST_RATIO, _MOST_RATIO = 0.09, 0.62
_SS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_FS = {
    "ZA": (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    "ZB": (0.9, 0.9, 0.9, 0.9, 0.9, 0.9),
    "ZC": (1.3, 1.3, 1.2, 1.2, 1.2, 1.2),
    "ZD": (1.6, 1.4, 1.2, 1.1, 1.0, 1.0),
    "ZE": (2.4, 1.7, 1.3, 1.1, 0.9, 0.8),
}
_S1 = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_F1 = {
    "ZA": (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    "ZB": (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    "ZC": (1.5, 1.5, 1.5, 1.5, 1.5, 1.4),
    "ZD": (2.4, 2.2, 2.0, 1.9, 1.8, 1.7),
    "ZE": (4.2, 3.3, 2.8, 2.4, 2.2, 2.0),
}


def site_factors(ss: float, s1: float, site_class: str) -> tuple[float, float]:
    """Return Fs and F1 (Tables 2.1 and 2.2): linear between entries, constant outside."""
    check_ordinates(ss=ss, s1=s1)
    if site_class == "ZF":
        raise InputError(
            msg(
                "TBDY 2018 has no spectrum for site class ZF: it needs a site response analysis (16.5), "
                "whose spectrum can be given as a table"
            )
        )
    require_one_of("site_class", site_class, _FS)
    return float(np.interp(ss, _SS, _FS[site_class])), float(np.interp(s1, _S1, _F1[site_class]))


def map_notes(ss: float, s1: float) -> tuple[Message, ...]:
    """Warn of a pair that is far from any on the map, whose nodes have S1/Ss from 0.187 to 0.587."""
    if s1 > ss or _LEAST_RATIO <= s1 / ss <= _MOST_RATIO:
        return order_notes(ss=ss, s1=s1)
    return (
        msg(
            "s1 is {ratio:.3g} times ss, and the hazard map has 0.19 to 0.59: check both for a typing "
            "error, that they are of one level, and that neither is the PGA",
            ratio=s1 / ss,
        ),
    )


def tbdy2018(ss: float, s1: float, site_class: str, *, vertical: bool = False) -> Target:
    """Return the elastic spectrum from the map's Ss and S1 at any one level (eq. 2.1)."""
    fs, f1 = site_factors(ss, s1, site_class)
    target = _spectrum(ss * fs, s1 * f1, f"TBDY 2018, {site_class}", vertical)
    return target.annotated(*map_notes(ss, s1), ss=ss, s1=s1, site_class=site_class, fs=fs, f1=f1)


def tbdy2018_from_design(sds: float, sd1: float, *, vertical: bool = False) -> Target:
    """Return the elastic spectrum from SDS and SD1, which already hold the site factors."""
    check_ordinates(sds=sds, sd1=sd1)
    notes = order_notes(sds=sds, sd1=sd1)
    if sd1 < _LEAST_RATIO * sds:
        notes = (
            msg(
                "sd1 is only {ratio:.3g} times sds, as at no site on the hazard map: check both",
                ratio=sd1 / sds,
            ),
        )
    return _spectrum(sds, sd1, "TBDY 2018", vertical).annotated(*notes)


def _spectrum(sds: float, sd1: float, label: str, vertical: bool) -> Target:
    horizontal_g, ta_s, tb_s = shape(sds, sd1, TL_S)
    parameters = {"sds": sds, "sd1": sd1, "ta_s": ta_s, "tb_s": tb_s, "tl_s": TL_S}
    if not vertical:
        return Target(
            code="tbdy2018",
            label=label,
            citation="TBDY 2018, 2.3.4",
            formula=horizontal_g,
            corners_s=(ta_s, tb_s, TL_S),
            plateau_start_s=ta_s,
            parameters=parameters,
        )
    tad_s, tbd_s, tld_s = ta_s / 3, tb_s / 3, TL_S / 2

    def vertical_g(period_s: FloatArray) -> FloatArray:
        return sds * np.minimum(0.32 + 0.48 * period_s / tad_s, 0.8) * tbd_s / np.maximum(period_s, tbd_s)

    return Target(
        code="tbdy2018",
        label=msg("{label}, vertical", label=label),
        citation="TBDY 2018, 2.3.5",
        formula=vertical_g,
        period_range_s=(0.0, tld_s),
        corners_s=(tad_s, tbd_s),
        plateau_start_s=tad_s,
        direction="vertical",
        parameters=parameters | {"tad_s": tad_s, "tbd_s": tbd_s, "tld_s": tld_s},
    )
