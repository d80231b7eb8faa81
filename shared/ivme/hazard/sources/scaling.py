"""Scaling relations: the median area of a rupture, from its magnitude and rake."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import msg


class _Relation(NamedTuple):
    """The intercept and slope of log10(area in km2) against magnitude, for each style of faulting."""

    strike_slip: tuple[float, float]
    reverse: tuple[float, float]
    normal: tuple[float, float]


def _for_all(intercept: float, slope: float) -> _Relation:
    return _Relation(*[(intercept, slope)] * 3)


SCALING_RELATIONS = {
    # Wells and Coppersmith (1994), Table 2A.
    "WC1994": _Relation((-3.42, 0.90), (-3.99, 0.98), (-2.87, 0.82)),
    # Leonard (2014), Table 4.
    "Leonard2014_Interplate": _Relation((-3.99, 1.0), (-4.0, 1.0), (-4.0, 1.0)),
    # Thingbaijam, Mai and Goda (2017), for crustal earthquakes.
    "ThingbaijamStrikeSlip": _for_all(-3.486, 0.942),
    "ThingbaijamReverseFault": _for_all(-4.362, 1.049),
    "ThingbaijamNormalFault": _for_all(-2.551, 0.808),
    # Strasser, Arango and Bommer (2010).
    "StrasserInterface": _for_all(-3.476, 0.952),
    "StrasserIntraslab": _for_all(-3.225, 0.890),
    # The PEER verification tests (Thomas et al. 2010).
    "PeerMSR": _for_all(-4.0, 1.0),
    # A square of 10 m, which stands for a point.
    "PointMSR": _for_all(-4.0, 0.0),
    # The source characterisation of the central and eastern United States (2011).
    "CEUS2011": _for_all(-4.366, 1.0),
}
"""By the names that NRML files use."""


def check_scaling(name: str) -> None:
    """Refuse a relation that is not known."""
    if name not in SCALING_RELATIONS:
        known = ", ".join(SCALING_RELATIONS)
        raise InputError(
            msg(
                "the scaling relation {name!r} is not supported; these are: {names}",
                name=name[:60],
                names=known,
            )
        )


def rupture_area_km2(scaling: str, mw: ArrayLike, rake_deg: float) -> FloatArray:
    """Return the median area. A rake within 45 degrees of horizontal, or at 45, is strike-slip."""
    check_scaling(scaling)
    relation = SCALING_RELATIONS[scaling]
    if abs(rake_deg) <= 45 or abs(rake_deg) >= 135:
        intercept, slope = relation.strike_slip
    else:
        intercept, slope = relation.reverse if rake_deg > 0 else relation.normal
    return np.asarray(10 ** (intercept + slope * np.asarray(mw, float)))
