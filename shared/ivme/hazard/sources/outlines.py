"""Checks of the polygons and traces that users draw."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.hazard.sources.checks import within
from ivme.hazard.sphere import RADIUS_KM
from ivme.units import FloatArray
from ivme_messages import msg

KM_PER_DEGREE = RADIUS_KM * np.pi / 180
MOST_VERTICES = 20_000

Outline = tuple[tuple[float, float], ...]
"""Points as (longitude, latitude), in degrees."""

_SHORTEST_TRACE_KM = 0.01
_LONGEST_TRACE_KM = 5000.0
_SMALLEST_AREA_KM2 = 1e-4


def check_places(lons: ArrayLike, lats: ArrayLike) -> None:
    """Refuse coordinates that are not degrees of longitude and latitude."""
    try:
        within(msg("a longitude"), lons, -180, 180)
        within(msg("a latitude"), lats, -90, 90)
    except InputError as error:
        raise InputError(msg("{error} (coordinates are in degrees, longitude first)", error=error)) from None


def outline(points: Iterable[Sequence[float]], *, closed: bool) -> Outline:
    """Return the points without immediate repeats and, if `closed`, without a last one that is the first."""
    kept: list[tuple[float, float]] = []
    for lon, lat in points:
        if not kept or (lon, lat) != kept[-1]:
            kept.append((float(lon), float(lat)))
    return tuple(kept[:-1] if closed and len(kept) > 1 and kept[0] == kept[-1] else kept)


def unwrapped(points: Outline) -> FloatArray:
    """Return the points with longitudes that run on across the 180th meridian."""
    within(msg("the number of points"), len(points), 0, MOST_VERTICES)
    array = np.array(points, float)
    check_places(array[:, 0], array[:, 1])
    array[:, 0] = np.unwrap(array[:, 0], period=360)
    return array


def check_polygon(points: Outline) -> None:
    """Refuse a polygon that encloses nothing, or crosses or touches itself."""
    import shapely

    if len(set(points)) < 3:
        raise InputError(
            msg("the polygon has {count} distinct corners; it needs at least 3", count=len(set(points)))
        )
    polygon = shapely.Polygon(array := unwrapped(points))
    if np.ptp(array[:, 0]) >= 180:
        raise InputError(msg("the polygon spans 180 degrees of longitude or more; split it"))
    if polygon.convex_hull.area * KM_PER_DEGREE**2 < _SMALLEST_AREA_KM2:
        raise InputError(msg("the polygon encloses no area: its corners lie on one line"))
    if not polygon.is_valid:
        place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
        if not place:
            raise InputError(msg("the polygon crosses itself; list its corners in order around it"))
        raise InputError(
            msg(
                "the polygon crosses itself near longitude {lon:.4f}, latitude {lat:.4f}; list its corners "
                "in order around it",
                lon=float(place[1]),
                lat=float(place[2]),
            )
        )


def trace_length_km(points: Outline) -> float:
    """Return the length along great circles."""
    lon, lat = np.radians(points).T
    across = np.cos(lat[:-1]) * np.cos(lat[1:]) * np.sin(np.diff(lon) / 2) ** 2
    haversine = np.minimum(np.sin(np.diff(lat) / 2) ** 2 + across, 1.0)
    return float(2 * RADIUS_KM * np.arcsin(np.sqrt(haversine)).sum())


def check_trace(points: Outline) -> None:
    """Refuse a trace that has no length or no direction, or crosses itself."""
    import shapely

    if len(set(points)) < 2:
        raise InputError(msg("the trace has no length; it needs at least 2 distinct points"))
    line = shapely.LineString(unwrapped(points))
    within(msg("the trace's length in km"), trace_length_km(points), _SHORTEST_TRACE_KM, _LONGEST_TRACE_KM)
    if line.is_closed:
        raise InputError(msg("the trace ends where it begins, so has no direction"))
    if not line.is_simple:
        raise InputError(
            msg("the trace crosses or doubles back on itself; list its points in order along it")
        )
