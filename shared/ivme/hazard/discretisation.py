"""How finely sources are cut into ruptures, and how many that makes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.hazard import sphere
from ivme.hazard.geometry import FaultPlane, centred, floating, rectangles, zone_in_plane
from ivme.hazard.sources import AreaSource, FaultSource, GridSource, PointSource, Source
from ivme.hazard.sources.model import DEEPEST_KM
from ivme.units import FloatArray
from ivme_messages import Message, msg

MOST_RUPTURES = 200_000_000
MOST_POINTS = 2_000_000
"""Epicentres, which are held in memory. Their ruptures are not."""
MOST_SHAPES = 1_000_000
"""Ruptures that differ in more than their place on the map."""
_MOST_CELLS = 5_000_000


@dataclass(frozen=True)
class Discretisation:
    fault_km: float = 2.0
    """The longest step by which a rupture floats over a fault."""
    area_km: float = 5.0
    """The spacing of epicentres in a zone that does not give its own."""
    magnitude: float = 0.1
    whole_steps: bool = False
    """Whether sources are meshes: a fault's sizes are rounded to whole steps, and a zone is a plain grid."""
    min_mw: float = 0.0
    """Bins whose centres lie below are left out."""

    def bins(self, source: Source) -> tuple[FloatArray, FloatArray]:
        """Return the magnitudes that count, and their annual rates. A grid's are by point and magnitude."""
        if isinstance(source, GridSource):
            mw, rates = source.magnitudes, source.annual_rates
        else:
            mw, rates = source.rates.bins(self.magnitude)
        kept = (mw >= self.min_mw - 1e-9) & np.atleast_2d(rates).any(0)
        return np.round(mw[kept], 9), rates[..., kept]

    def spacing_km(self, source: AreaSource) -> float:
        return source.spacing_km or self.area_km


@dataclass(frozen=True, eq=False)
class Survey:
    """By source: a circle that holds its ruptures, and about how many they are."""

    centres: FloatArray
    radii_km: FloatArray
    counts: FloatArray
    magnitudes: tuple[float, float]
    """The least and the greatest of all."""
    depths_km: FloatArray
    """Of the deepest hypocentre, or of a fault's middle."""

    def within(self, sites: FloatArray, limit_km: float) -> FloatArray:
        """Return roughly how many ruptures are in reach of each unit vector, and 0 only where none is."""
        counts = self.counts * np.minimum((limit_km + 50) / (self.radii_km + 1), 1) ** 2
        found = [
            (
                (sphere.apart_km(self.centres, some[:, None]) <= 1.02 * (self.radii_km + limit_km)) * counts
            ).sum(1)
            for some in np.array_split(sites, len(sites) * counts.size // 200_000 + 1)
        ]
        return np.concatenate(found)

    def farthest_km(self, site: FloatArray) -> float:
        """Return a distance that no rupture's Rrup exceeds."""
        across_km = (sphere.apart_km(self.centres, site) + self.radii_km)[self.counts > 0].max(initial=0)
        return float(np.hypot(1.02 * across_km, DEEPEST_KM))


def survey(sources: Sequence[Source], steps: Discretisation) -> Survey:
    """Estimate the ruptures. If they are too many, raise `InputError` with the setting to change."""
    rows = np.zeros((len(sources), 7))
    ends, shapes_so_far = [], 0.0
    for row, source in zip(rows, sources, strict=True):
        if (mw := steps.bins(source)[0]).size:
            row[:] = _size(source, mw, steps)
            ends += [float(mw[0]), float(mw[-1])]
            if (shapes_so_far := shapes_so_far + row[5]) > MOST_SHAPES:
                break
    points, shapes, counts = rows[:, 4:].T
    for amounts, most, what in (
        (points, MOST_POINTS, msg("epicentres")),
        (shapes, MOST_SHAPES, msg("different ruptures")),
        (counts, MOST_RUPTURES, msg("ruptures")),
    ):
        if amounts.sum() > most:
            largest = sources[int(amounts.argmax())]
            raise InputError(
                msg(
                    "the sources would make some {count:,.0f} {what}, over the limit of {most:,}, and most "
                    "of all {source}: {remedy}",
                    count=amounts.sum(),
                    what=what,
                    most=most,
                    source=largest.id,
                    remedy=_remedy(
                        largest, steps, of_shapes=amounts is shapes, of_ruptures=amounts is counts
                    ),
                )
            )
    magnitudes = min(ends, default=10.0), max(ends, default=0.0)
    return Survey(rows[:, :3], rows[:, 3], counts, magnitudes, np.array(list(map(_depth_km, sources))))


def _depth_km(source: Source) -> float:
    if isinstance(source, FaultSource):
        return (source.upper_depth_km + source.lower_depth_km) / 2
    return max(each.depth_km for each in source.depths)


def _remedy(
    source: Source, steps: Discretisation, *, of_shapes: bool = False, of_ruptures: bool = False
) -> Message:
    by_magnitude = msg("{key} (now {value})", key="steps.magnitude", value=f"{steps.magnitude:g}")
    if isinstance(source, FaultSource):
        setting = msg("{key} (now {value})", key="steps.fault_km", value=f"{steps.fault_km:g}")
    elif of_shapes:
        return msg("raise {setting}, or give fewer planes and depths", setting=by_magnitude)
    elif isinstance(source, AreaSource):
        key = msg("that source's own spacing") if source.spacing_km else "steps.area_km"
        setting = msg("{key} (now {value})", key=key, value=f"{steps.spacing_km(source):g} km")
        if not of_ruptures:
            return msg("raise {setting}", setting=setting)
    else:
        return msg("use a coarser grid, or fewer planes and depths")
    return msg("raise {setting} or {other}", setting=setting, other=by_magnitude)


def _size(source: Source, mw: FloatArray, steps: Discretisation) -> tuple[float, ...]:
    """Return the centre, the radius, and the numbers of epicentres, shapes and ruptures."""
    if isinstance(source, FaultSource):
        plane = FaultPlane.of(source)
        along, down = floating(source, plane, mw, steps.fault_km, steps.whole_steps)
        count = (along.positions * down.positions).sum()
        return *plane.frame[2], plane.radius_km + steps.fault_km, 0, down.positions.sum(), count
    if isinstance(source, AreaSource):
        frame, outline_km = zone_in_plane(source.polygon)
        step_km, (x, y) = steps.spacing_km(source), outline_km.T
        if (cells := (np.ptp(outline_km, axis=0) / step_km + 1).prod()) > _MOST_CELLS:
            raise InputError(
                msg(
                    "the zone {zone} would be cut from a grid of {cells:,.0f} cells, over the limit of "
                    "{most_cells:,}: {remedy}",
                    zone=source.id,
                    cells=cells,
                    most_cells=_MOST_CELLS,
                    remedy=_remedy(source, steps),
                )
            )
        area_km2 = abs((x * np.roll(y, -1) - y * np.roll(x, -1)).sum()) / 2
        edge_km = np.hypot(x - np.roll(x, -1), y - np.roll(y, -1)).sum()
        points, radius_km = area_km2 / step_km**2 + 0.64 * edge_km / step_km + 1, np.hypot(x, y).max()
    else:
        lons, lats = (
            (source.lon, source.lat) if isinstance(source, PointSource) else (source.lons, source.lats)
        )
        frame, vectors = centred(np.column_stack([lons, lats]))
        points, radius_km = len(vectors), sphere.apart_km(vectors, frame[2]).max()
    shapes = mw.size * len(source.planes) * len(source.depths)
    reach_km = rectangles(source, mw[-1:])["reach_km"].max()
    return *frame[2], radius_km + reach_km, points, shapes, points * shapes
