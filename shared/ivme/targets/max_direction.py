"""From an average horizontal spectrum to the greatest over all directions."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.findings import EMPTY
from ivme.targets.target import Target, require_one_of
from ivme.units import FloatArray
from ivme_messages import Message, msg

Ratios = Literal["shahi_baker_2014", "bssc", "tbdy2018", "nehrp2009", "huang_2008", "asce7_16"]


@dataclass(frozen=True)
class _Ratios:
    citation: str
    by_period_s: dict[float, float]
    note: Message = EMPTY
    logarithmic: bool = False
    """Whether the ratio is linear in ln T, rather than in T."""


_SHAHI_BAKER = {
    0.01: 1.1924, 0.02: 1.1912, 0.03: 1.1877, 0.05: 1.1865, 0.075: 1.1877, 0.1: 1.1877, 0.15: 1.1996,
    0.2: 1.2056, 0.25: 1.2165, 0.3: 1.2190, 0.4: 1.2288, 0.5: 1.2288, 0.75: 1.2374, 1.0: 1.2411,
    1.5: 1.2423, 2.0: 1.2436, 3.0: 1.2473, 4.0: 1.2599, 5.0: 1.2649, 7.5: 1.2853, 10.0: 1.2943,
}  # fmt: skip
_RATIOS = {
    "shahi_baker_2014": _Ratios(msg("Shahi & Baker 2014, Table 1"), _SHAHI_BAKER, logarithmic=True),
    "bssc": _Ratios(msg("BSSC, as the USGS applies it"), {0.2: 1.2, 1.0: 1.25, 10.0: 1.3}),
    "tbdy2018": _Ratios(msg("TBDY 2018, eqs. 14.28 and 14.30"), {1.0: 1.3}),
    "nehrp2009": _Ratios(
        msg("the NEHRP 2009 maps"),
        {0.2: 1.1, 1.0: 1.3},
        msg(
            "the NEHRP 2009 maps give maximum-direction ratios only at 0.2 and 1 s; elsewhere they are "
            "interpolated or held constant"
        ),
    ),
    "huang_2008": _Ratios(
        msg("NEHRP 2009, after Huang et al. 2008"),
        {0.3: 1.1, 0.5: 1.2, 1.0: 1.3, 2.0: 1.3, 3.0: 1.4},
        msg(
            "unconfirmed: the maximum-direction ratios after Huang et al. 2008 have not been checked "
            "against a source; the one at 3 s is the least sure"
        ),
    ),
    "asce7_16": _Ratios(
        "ASCE 7-16, 21.2",
        {0.2: 1.1, 1.0: 1.3, 5.0: 1.5},
        msg(
            "unconfirmed: the maximum-direction ratios have not been checked against the text of ASCE 7-16, "
            "21.2"
        ),
    ),
}


def to_maximum_direction(target: Target, ratios: Ratios) -> Target:
    """Return the target times a published ratio, which is held constant beyond its first and last period."""
    require_one_of("max_direction", ratios, _RATIOS)
    if target.direction != "horizontal":
        raise InputError(
            msg(
                "max_direction converts an average horizontal spectrum, but the direction of {label} is "
                "`{direction}`",
                label=target.label,
                direction=target.direction,
            )
        )
    chosen = _RATIOS[ratios]
    knots_s, values = np.array(list(chosen.by_period_s.items())).T
    axis = np.log if chosen.logarithmic else np.positive

    def sa_g(period_s: FloatArray) -> FloatArray:
        ratio: FloatArray = np.interp(axis(np.maximum(period_s, knots_s[0])), axis(knots_s), values)
        return target.formula(period_s) * ratio

    bends_s = knots_s[target.covers(knots_s)].tolist() if knots_s.size > 1 else []
    return replace(
        target,
        label=msg("{label}, maximum direction", label=target.label),
        citation=msg(
            "{citation}; maximum direction by {source}", citation=target.citation, source=chosen.citation
        ),
        formula=sa_g,
        corners_s=tuple(sorted({*target.corners_s, *bends_s})),
        direction="maximum",
    ).annotated(*filter(None, [chosen.note]), max_direction=ratios)
