"""ASCE 7-10, ASCE 7-16 and the NEHRP 2015 provisions on which 7-16 rests: section 11.4 of each.

The site coefficients are Tables 11.4-1 and 11.4-2, as the USGS's design web service (public domain) has them.
"""

from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.targets._two_period import check_ordinates, order_notes, shape
from ivme.targets.target import Target, require_one_of, require_within
from ivme_messages import Message, msg

Edition = Literal["asce7_10", "asce7_16", "nehrp2015"]
Level = Literal["design", "mce"]

_NAMES = {"asce7_10": "ASCE 7-10", "asce7_16": "ASCE 7-16", "nehrp2015": "NEHRP 2015"}
_SS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_S1 = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
# Fa at each Ss, and Fv at each S1.
_2010 = {
    "A": ((0.8,) * 5, (0.8,) * 5),
    "B": ((1.0,) * 5, (1.0,) * 5),
    "C": ((1.2, 1.2, 1.1, 1.0, 1.0), (1.7, 1.6, 1.5, 1.4, 1.3)),
    "D": ((1.6, 1.4, 1.2, 1.1, 1.0), (2.4, 2.0, 1.8, 1.6, 1.5)),
    "E": ((2.5, 1.7, 1.2, 0.9, 0.9), (3.5, 3.2, 2.8, 2.4, 2.4)),
}
_2015 = {
    "A": ((0.8,) * 6, (0.8,) * 6),
    "B": ((0.9,) * 6, (0.8,) * 6),
    "B-ESTIMATED": ((1.0,) * 6, (1.0,) * 6),
    "C": ((1.3, 1.3, 1.2, 1.2, 1.2, 1.2), (1.5, 1.5, 1.5, 1.5, 1.5, 1.4)),
    "D": ((1.6, 1.4, 1.2, 1.1, 1.0, 1.0), (2.4, 2.2, 2.0, 1.9, 1.8, 1.7)),
    "D-DEFAULT": ((1.6, 1.4, 1.2, 1.2, 1.2, 1.2), (2.4, 2.2, 2.0, 1.9, 1.8, 1.7)),
    "E": ((2.4, 1.7, 1.3, 1.2, 1.2, 1.2), (4.2, 3.3, 2.8, 2.4, 2.2, 2.0)),
}


def asce7(edition: Edition, ss: float, s1: float, site_class: str, tl_s: float, level: Level) -> Target:
    """Return the design spectrum, or the MCER one at 1.5 times it. The maps are for the maximum direction."""
    require_one_of(msg("the edition"), edition, _NAMES)
    require_one_of("level", level, ("design", "mce"))
    check_ordinates(ss=ss, s1=s1)
    require_within("tl_s", tl_s, 0, 20, " s")
    name, table = _NAMES[edition], _2010 if edition == "asce7_10" else _2015
    if site_class == "F":
        raise InputError(
            msg("{name} has no spectrum for site class F: it needs a site response analysis", name=name)
        )
    require_one_of("site_class", site_class, table)
    fa_row, fv_row = table[site_class]
    fa, fv = (
        float(np.interp(ss, _SS[: len(fa_row)], fa_row)),
        float(np.interp(s1, _S1[: len(fv_row)], fv_row)),
    )
    sms, sm1 = fa * ss, fv * s1
    share = 1.0 if level == "mce" else 2 / 3
    sa_g, t0_s, ts_s = shape(share * sms, share * sm1, tl_s)
    return Target(
        code=edition,
        label=msg("{code} MCER, class {site_class}", code=name, site_class=site_class)
        if level == "mce"
        else msg("{code} design, class {site_class}", code=name, site_class=site_class),
        citation=f"{name}, 11.4",
        formula=sa_g,
        corners_s=(t0_s, ts_s, tl_s),
        plateau_start_s=t0_s,
        direction="maximum",
        parameters={"level": level, "site_class": site_class, "ss": ss, "s1": s1, "fa": fa, "fv": fv},
        notes=(*order_notes(ss=ss, s1=s1), *_soft_site_notes(edition, ss, s1, site_class)),
    ).annotated(sms=sms, sm1=sm1, sds=sms * 2 / 3, sd1=sm1 * 2 / 3, t0_s=t0_s, ts_s=ts_s, tl_s=tl_s)


def _soft_site_notes(edition: Edition, ss: float, s1: float, site_class: str) -> list[Message]:
    if edition == "asce7_10" or site_class[0] not in "DE":
        return []
    soft, notes = site_class == "E", []
    if soft and edition == "asce7_16" and (ss > 0.75 or s1 > 0.1):
        raise InputError(
            msg(
                "for site class E, the tables of ASCE 7-16 stop at ss 0.75 and s1 0.1 and refer to a "
                "site-specific analysis (11.4.8); give its spectrum as a table, or use nehrp2015"
            )
        )
    if s1 >= 0.2 or (soft and ss >= 1):
        notes.append(
            msg(
                "{code} calls for a site-specific analysis on class {site_class} at this ss and s1; this is "
                "the tables' spectrum, with none of that clause's exceptions or increases applied",
                code=_NAMES[edition],
                site_class=site_class,
            )
        )
    if soft and ss > 0.75:
        notes.append(
            msg("sources differ on Fa for class E from Ss 1.0; this takes the USGS's 1.2, the highest")
        )
    return notes
