"""What a ground-motion model is told about an earthquake and a site."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ivme.errors import InputError
from ivme_messages import msg

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    """Earthquakes and sites, as numbers or arrays that broadcast together. Give what the model uses.

    The kernels reuse terms while the magnitude and the site stay the same from one scenario to the next, so
    they are fastest with distance along the last axis.
    """

    magnitude: ArrayLike | None = None
    """Moment magnitude."""
    rake_deg: ArrayLike | None = None
    """0 is left-lateral, 90 reverse, -90 (or 270) normal."""
    dip_deg: ArrayLike | None = None
    ztor_km: ArrayLike | None = None
    """Depth of the rupture's top edge."""
    width_km: ArrayLike | None = None
    """Down-dip width of the rupture."""
    hypo_depth_km: ArrayLike | None = None
    rjb_km: ArrayLike | None = None
    """Distance to the rupture's surface projection."""
    rrup_km: ArrayLike | None = None
    """Distance to the rupture."""
    rx_km: ArrayLike | None = None
    """Horizontal distance from the line of the top edge, positive on the side that the plane dips towards."""
    rhypo_km: ArrayLike | None = None
    vs30_m_s: ArrayLike | None = None
    vs30_measured: ArrayLike | None = False
    z1pt0_m: ArrayLike | None = np.nan
    """Depth to a shear-wave velocity of 1 km/s. Where NaN, each model takes its own default for the Vs30."""
    z2pt5_km: ArrayLike | None = np.nan
    """Depth to a shear-wave velocity of 2.5 km/s. NaN as for `z1pt0_m`."""


PREDICTORS = tuple(field.name for field in fields(Scenario))

WORDS = {
    "magnitude": (msg("magnitude"), ""),
    "rake_deg": (msg("rake"), "°"),
    "dip_deg": (msg("dip"), "°"),
    "ztor_km": (msg("Ztor"), " km"),
    "width_km": (msg("rupture width"), " km"),
    "hypo_depth_km": (msg("hypocentral depth"), " km"),
    "rjb_km": (msg("Rjb"), " km"),
    "rrup_km": (msg("Rrup"), " km"),
    "rx_km": (msg("Rx"), " km"),
    "rhypo_km": (msg("Rhypo"), " km"),
    "vs30_m_s": (msg("Vs30"), " m/s"),
    "vs30_measured": (msg("whether Vs30 was measured"), ""),
    "z1pt0_m": (msg("Z1.0"), " m"),
    "z2pt5_km": (msg("Z2.5"), " km"),
}
"""Each predictor's name and unit in a message."""

HAVE_DEFAULTS = ("z1pt0_m", "z2pt5_km")

_FAR_KM = 25_000.0
POSSIBLE = {
    "magnitude": (0.0, 10.5),
    "rake_deg": (-360.0, 360.0),
    "dip_deg": (0.0, 90.0),
    "ztor_km": (0.0, 1000.0),
    "width_km": (0.0, 2000.0),
    "hypo_depth_km": (-10.0, 1000.0),
    "rjb_km": (0.0, _FAR_KM),
    "rrup_km": (0.0, _FAR_KM),
    "rx_km": (-_FAR_KM, _FAR_KM),
    "rhypo_km": (0.0, _FAR_KM),
    "vs30_m_s": (10.0, 6000.0),
    "vs30_measured": (0.0, 1.0),
    "z1pt0_m": (0.0, 20_000.0),
    "z2pt5_km": (0.0, 50.0),
}
"""What a predictor can be at all. A value beyond is a wrong unit or a mark for "unknown", such as -999."""
_ROUNDING = 1e-6


def checked(scenario: Scenario, predictor: str, model: str) -> Floats:
    """Return a predictor's values, refusing absent and impossible ones. Rakes come back in (-180, 180]."""
    given = getattr(scenario, predictor)
    word, unit = WORDS[predictor]
    if given is None and predictor not in HAVE_DEFAULTS:
        raise InputError(
            msg(
                "{model} needs {quantity} ({key}), which the scenario does not give",
                model=model,
                quantity=word,
                key=predictor,
            )
        )
    values = np.asarray(np.nan if given is None else given, dtype=np.float64)
    known = values[~np.isnan(values)] if predictor in HAVE_DEFAULTS else values
    if not known.size:
        return values
    low, high = POSSIBLE[predictor]
    least, most = known.min(), known.max()
    for value in (least, most):
        if not low - _ROUNDING <= value <= high + _ROUNDING:
            raise InputError(
                msg(
                    "{quantity} ({key}) is {value:g}, but must be from {low:g} to {high:g}{unit}",
                    quantity=word,
                    key=predictor,
                    value=value,
                    low=low,
                    high=high,
                    unit=unit,
                )
            )
    if predictor == "rake_deg" and (least <= -180.0 or most > 180.0):
        return np.where(values > 180.0, values - 360.0, np.where(values <= -180.0, values + 360.0, values))
    return values
