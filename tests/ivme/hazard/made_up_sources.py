"""Sources for the tests of the calculation, and plain code that knows where their ruptures are."""

import numpy as np

from ivme.hazard.sources import AreaSource, Depth, FaultSource, Incremental, NodalPlane, PointSource

KM_PER_DEGREE = 6371 * np.pi / 180
LAYER = {"upper_depth_km": 0.0, "lower_depth_km": 20.0}


def degrees(*places_km):
    """Near the equator, east and north in km are a plane to a few parts in 100,000."""
    return tuple((east / KM_PER_DEGREE, north / KM_PER_DEGREE) for east, north in places_km)


def rates(by_magnitude):
    return Incremental(tuple(map(float, by_magnitude)), tuple(by_magnitude.values()))


def _spread(by_magnitude, plane, depth_km, keys):
    shape = {"planes": (NodalPlane(*plane),), "depths": (Depth(depth_km),)}
    return {"id": "S", "rates": rates(by_magnitude)} | shape | LAYER | keys


def point(by_magnitude, at_km=(0, 0), plane=(0, 90, 0), depth_km=10.0, **keys):
    ((lon, lat),) = degrees(at_km)
    return PointSource(lon=lon, lat=lat, **_spread(by_magnitude, plane, depth_km, keys))


def zone(by_magnitude, polygon, plane=(0, 90, 0), depth_km=10.0, **keys):
    return AreaSource(polygon=polygon, **_spread(by_magnitude, plane, depth_km, keys))


def fault(by_magnitude, trace_km, dip_deg=90.0, **keys):
    own = {"id": "F", "trace": degrees(*trace_km), "dip_deg": dip_deg, "rake_deg": 90.0}
    return FaultSource(rates=rates(by_magnitude), **own | LAYER | keys)


def seen_from(ruptures, at_km, limit_km=np.inf):
    """Return every predictor of every rupture in reach, and its `rate`."""
    parts = [
        ruptures.predictors(each.scenario, each.distances_km) | {"rate": each.annual_rate}
        for each in ruptures.near(*degrees(at_km)[0], limit_km)
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else None
