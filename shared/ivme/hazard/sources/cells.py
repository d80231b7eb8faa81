"""A lattice of longitudes and latitudes over a polygon."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.hazard.sources.outlines import Outline, check_polygon, unwrapped
from ivme.units import FloatArray
from ivme_messages import msg


@dataclass(frozen=True, eq=False)
class Lattice:
    """Rows of one latitude from the south, and columns of one longitude from the west."""

    lons: FloatArray
    """They run on across the 180th meridian."""
    lats: FloatArray
    inside: NDArray[np.bool_]
    """By row and column."""

    def points(self) -> tuple[FloatArray, FloatArray]:
        """Return the longitudes and latitudes of the points inside, row by row."""
        rows, columns = np.nonzero(self.inside)
        lons = self.lons[columns]
        return np.where(abs(lons) > 180, np.round((lons + 180) % 360 - 180, 9), lons), self.lats[rows]


def covers(polygon: Outline, lons: FloatArray, lats: FloatArray) -> NDArray[np.bool_]:
    """Return which points are in the polygon or on its edge, which is straight in longitude and latitude."""
    import shapely

    corners = unwrapped(polygon)
    shape = shapely.Polygon(corners).buffer(1e-7, join_style="mitre")
    shapely.prepare(shape)
    return np.asarray(shapely.intersects_xy(shape, beside(lons, corners[:, 0].mean()), lats))


def beside(lons: FloatArray, reference: float) -> FloatArray:
    """Return the longitudes within half a turn of another."""
    return np.asarray(lons - 360 * np.round((lons - reference) / 360))


def lattice(polygon: Outline, step_lon: float, step_lat: float, most: int, *, centres: bool) -> Lattice:
    """Return points from the south-west corner of the polygon's box, or the `centres` of cells from there."""
    check_polygon(polygon)
    corners = unwrapped(polygon)
    steps, shift = np.array([step_lon, step_lat]), 0.5 * centres
    counts = np.maximum(np.floor(np.ptp(corners, axis=0) / steps - shift + 1e-6) + 1, 1)
    if math.prod(counts) > most:
        raise InputError(
            msg(
                "the grid would have {count:,.0f} points, over {most:,}; widen its spacing",
                count=math.prod(counts),
                most=most,
            )
        )
    lons, lats = (
        np.round(start + step * (np.arange(count) + shift), 9)
        for start, step, count in zip(corners.min(axis=0), steps, counts, strict=True)
    )
    inside = covers(polygon, *np.meshgrid(lons, lats))
    if not inside.any():
        raise InputError(msg("no point of the grid lies in the polygon; narrow its spacing"))
    return Lattice(lons, lats, inside)
