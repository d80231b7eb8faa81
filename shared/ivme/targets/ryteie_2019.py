"""Riskli Yapıların Tespit Edilmesine İlişkin Esaslar (2019), as the ministry's training slides give it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from ivme.errors import InputError
from ivme.targets.target import Target, require_one_of
from ivme.targets.tbdy_2018 import map_notes, site_factors, tbdy2018_from_design
from ivme_messages import msg, verbatim

Height = Literal["low_rise", "mid_rise", "high_rise"]

_LEVEL_BY_USE = dict.fromkeys(("1a", "1b", "1c", "1d"), "DD-1") | dict.fromkeys(("2a", "2b", "2c"), "DD-2")
_ZF_OVER_ZE = {"low_rise": 1.0, "mid_rise": 1.4}
_CAP = 1.5
_LONGEST_S = 10.0


def ryteie2019(
    building_use: str,
    site_class: str,
    mapped: Mapping[str, tuple[float, float]],
    height: Height | None = None,
) -> Target:
    """Return the assessment spectrum. `mapped` holds (Ss, S1) at `DD-2`, and at `DD-1` for uses 1a to 1d.

    Those uses take DD-1, or 1.5 × the DD-2 spectrum where 1.5 SDS(DD-2) ≤ SDS(DD-1). Only ZF needs `height`.
    """
    require_one_of("building_use", building_use, _LEVEL_BY_USE)
    level = _LEVEL_BY_USE[building_use]
    for needed in sorted({level, "DD-2"} - mapped.keys()):
        raise InputError(
            msg(
                "building use {building_use} needs ss and s1 at {needed}",
                building_use=building_use,
                needed=needed,
            )
        )

    def at(level: str, multiplier: float = 1.0) -> Target:
        ss, s1 = mapped[level]
        fs, f1 = _site_factors(ss, s1, site_class, height)
        target = tbdy2018_from_design(multiplier * ss * fs, multiplier * s1 * f1)
        return replace(target, notes=map_notes(ss, s1)).annotated(ss=ss, s1=s1, fs=fs, f1=f1)

    target, governing = at(level), level
    if level == "DD-1":
        if any(rare < common for rare, common in zip(mapped["DD-1"], mapped["DD-2"], strict=True)):
            raise InputError(msg("ss and s1 cannot be lower at DD-1 than at DD-2; are the levels swapped?"))
        capped = at("DD-2", _CAP)
        sds_dd1, sds_capped = (float(each.parameters["sds"]) for each in (target, capped))
        if round(sds_capped - sds_dd1, 12) <= 0:
            target, governing = capped, "1.5 × DD-2"
        target = target.annotated(sds_dd1=sds_dd1, sds_dd2=sds_capped / _CAP)
    if height == "high_rise":
        target = target.annotated(msg("RYTEİE 2019's own chapter on high-rise buildings (6) is not applied"))
    return replace(
        target,
        code="ryteie2019",
        label=verbatim(f"RYTEİE 2019, {site_class}, {governing}"),
        citation=msg("RYTEİE 2019, on the spectrum of TBDY 2018, 2.3.4"),
        period_range_s=(0.0, _LONGEST_S),
    ).annotated(building_use=building_use, site_class=site_class, level=level, governing=governing)


def _site_factors(ss: float, s1: float, site_class: str, height: Height | None) -> tuple[float, float]:
    if site_class != "ZF":
        return site_factors(ss, s1, site_class)
    if height is None or height not in _ZF_OVER_ZE:
        raise InputError(
            msg(
                "on site class ZF, RYTEİE 2019 gives a spectrum only for a height of low_rise or mid_rise; "
                "any other building needs a site response analysis"
            )
        )
    fs, f1 = site_factors(ss, s1, "ZE")
    return fs * _ZF_OVER_ZE[height], f1 * _ZF_OVER_ZE[height]
