"""Smoothed seismicity: a catalogue's epicentres spread over a grid (Frankel 1995)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.hazard.sources.catalogue import Catalogue
from ivme.hazard.sources.cells import Lattice, beside, covers, lattice
from ivme.hazard.sources.checks import within
from ivme.hazard.sources.model import DEEPEST_KM
from ivme.hazard.sources.outlines import KM_PER_DEGREE, Outline, check_polygon
from ivme.hazard.sources.recurrence import Completeness, Method, Recurrence, fit_recurrence
from ivme.hazard.sphere import RADIUS_KM
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg

MOST_CELLS = 200_000
_REACH = 3.0
_MOST_PRODUCTS = 5e9
_MOST_ROW_PAIRS = 200_000
_FEW_EVENTS = 50


@dataclass(frozen=True)
class Smoothing:
    """How a catalogue becomes a grid."""

    polygon: Outline
    completeness: Completeness
    max_mw: float
    bandwidth_km: float = 50.0
    """Frankel's correlation distance c, in exp(-d²/c²). It is √2 standard deviations."""
    spacing_deg: float = 0.1
    uniform_share: float = 0.0
    """The share of the rate that is spread evenly, so that quiet places keep some."""
    method: Method = "weichert"
    b: float | None = None
    rounding: float | None = None
    max_depth_km: float | None = None

    def __post_init__(self) -> None:
        check_polygon(self.polygon)
        within(msg("the bandwidth in km"), self.bandwidth_km, 0.1, 500)
        within(msg("the spacing in degrees"), self.spacing_deg, 0.001, 2)
        within(msg("the uniform share"), self.uniform_share, 0, 1)


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The law of the whole polygon, and the share of its rate that each cell has."""

    recurrence: Recurrence
    lons: FloatArray
    lats: FloatArray
    shares: FloatArray
    warnings: tuple[Message, ...]
    effort: float
    """The work that it took, where 1 is the most allowed: a few seconds."""


def smooth(catalogue: Catalogue, how: Smoothing) -> Smoothed:
    """Fit the earthquakes in the polygon, and spread the fitted rate as the same earthquakes are spread."""
    inside = covers(how.polygon, catalogue.lons, catalogue.lats)
    if not inside.any():
        swapped = covers(how.polygon, catalogue.lats, catalogue.lons).any()
        none = msg("none of the catalogue's {count:,} earthquakes is in the polygon", count=inside.size)
        raise InputError(
            joined("; ", [none, msg("longitude and latitude may be swapped") if swapped else None])
        )
    if how.max_depth_km is not None:
        _check_depths(catalogue.depths_km)
        inside &= ~(catalogue.depths_km > how.max_depth_km)
    local = catalogue.where(inside)
    fit = fit_recurrence(local.mw, local.years, how.completeness, how.max_mw, how.method, how.b, how.rounding)
    events = local.where(fit.used)
    cells = lattice(how.polygon, how.spacing_deg, how.spacing_deg, MOST_CELLS, centres=True)
    areas = cells.inside * np.cos(np.radians(cells.lats))[:, None]
    spread = smoothed_counts(cells, _counts(cells, events.lons, events.lats), how.bandwidth_km)
    shares = (1 - how.uniform_share) * spread / spread.sum() + how.uniform_share * areas / areas.sum()
    lons, lats = Lattice(cells.lons, cells.lats, shares > 0).points()
    doubts = tuple(_doubts(catalogue, local, fit, how))
    return Smoothed(fit, lons, lats, shares[shares > 0], doubts, _effort(cells, how.bandwidth_km))


def _check_depths(depths_km: FloatArray) -> None:
    if not (known := depths_km[~np.isnan(depths_km)]).size:
        raise InputError(msg("max_depth_km is given, but the catalogue has no depths"))
    if (middle := np.median(known)) < 0 or middle > DEEPEST_KM:
        raise InputError(
            msg(
                "max_depth_km is given, but the catalogue's median depth is {depth:g}; depths must be "
                "positive downwards, and in km unless the heading says (m)",
                depth=middle,
            )
        )


def _counts(cells: Lattice, lons: FloatArray, lats: FloatArray) -> FloatArray:
    """Count each epicentre in the nearest of the cells that are inside."""
    from scipy.spatial import KDTree

    rows, columns = np.nonzero(cells.inside)
    tree = KDTree(np.column_stack([cells.lons[columns], cells.lats[rows]]))
    nearest = tree.query(np.column_stack([beside(lons, cells.lons.mean()), lats]))[1]
    counts = np.zeros(cells.inside.shape)
    counts[cells.inside] = np.bincount(nearest, minlength=rows.size)
    return counts


def _neighbours(cells: Lattice, reach_km: float) -> tuple[FloatArray, NDArray[np.intp], NDArray[np.intp]]:
    """Return the haversine of each offset in longitude, and the range of rows that each row reaches."""
    along = np.sin(np.radians(cells.lons - cells.lons[0]) / 2) ** 2
    starts = np.searchsorted(cells.lats, cells.lats - reach_km / KM_PER_DEGREE)
    return along, starts, np.searchsorted(cells.lats, cells.lats + reach_km / KM_PER_DEGREE, side="right")


def _effort(cells: Lattice, bandwidth_km: float) -> float:
    along, starts, stops = _neighbours(cells, reach_km := _REACH * bandwidth_km)
    narrowest_km = 2 * RADIUS_KM * np.cos(np.radians(cells.lats)).min() * np.sqrt(along)
    pairs, reached = int((stops - starts).sum()), int((narrowest_km <= reach_km).sum())
    return max(pairs / _MOST_ROW_PAIRS, pairs * along.size * 2 * reached / _MOST_PRODUCTS)


def smoothed_counts(cells: Lattice, counts: FloatArray, bandwidth_km: float) -> FloatArray:
    """Return Frankel's eq. 1: the mean of the counts within 3c of each cell, weighted by exp(-d²/c²).

    Counts are taken per area, as cells narrow to the poles. Only cells inside take part, so that a uniform
    density stays uniform up to the edge.
    """
    if _effort(cells, bandwidth_km) > 1:
        raise InputError(msg("the bandwidth spans too many cells; widen spacing_deg"))
    lats, width, reach_km = np.radians(cells.lats), cells.lons.size, _REACH * bandwidth_km
    areas = cells.inside * np.cos(lats)[:, None]
    along, starts, stops = _neighbours(cells, reach_km)
    sums, weights = np.zeros(counts.shape), np.zeros(counts.shape)
    for row, lat in enumerate(lats):
        for other in range(starts[row], stops[row]):
            haversine = math.sin((lats[other] - lat) / 2) ** 2 + math.cos(lat) * math.cos(lats[other]) * along
            distances = 2 * RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
            half = np.exp(-((distances[distances <= reach_km] / bandwidth_km) ** 2))
            if half.size:
                kernel, middle = (
                    np.concatenate([half[:0:-1], half]),
                    slice(half.size - 1, half.size - 1 + width),
                )
                sums[row] += np.convolve(counts[other], kernel)[middle]
                weights[row] += np.convolve(areas[other], kernel)[middle]
    return np.asarray(np.divide(areas * sums, weights, out=np.zeros(counts.shape), where=cells.inside))


def _shortfall(fit: Recurrence) -> list[Message]:
    """Tell if the smallest magnitudes are too few for the law, which then has too low a b value."""
    from scipy.special import pdtr

    lowest = fit.edges[:-1] < fit.edges[0] + 0.1 - 1e-6
    fitted = fit.years * -np.diff(10 ** (fit.a - fit.b * fit.edges))
    found, due = fit.counts[lowest].sum(), fitted[lowest].sum()
    if found >= 0.9 * due or pdtr(found, due) > 0.005:
        return []
    return [
        msg(
            "only {found:,.0f} earthquakes are below Mw {mw:.2f}, where the fit expects {due:,.0f}; if the "
            "catalogue is not complete there, the fit is wrong: raise the smallest `mw` in `completeness`",
            found=found,
            mw=fit.edges[lowest.sum()],
            due=due,
        )
    ]


def _doubts(catalogue: Catalogue, local: Catalogue, fit: Recurrence, how: Smoothing) -> list[Message]:
    """Return what a user should know before trusting the fit."""
    doubts, events = [*catalogue.warnings, *_shortfall(fit)], local.where(fit.used)
    end, recent, earliest = (
        how.completeness.end_year,
        how.completeness.since[0][1],
        how.completeness.since[-1][1],
    )
    if (count := events.mw.size) < _FEW_EVENTS:
        doubts.append(msg("the fit rests on only {count} earthquakes", count=count))
    if not how.b and not 0.6 <= fit.b <= 1.5:
        doubts.append(msg("the fitted b value, {b:.2f}, is unusual; check the completeness", b=fit.b))
    if catalogue.unused:
        doubts.append(
            msg(
                "these columns of the catalogue are not used: {names}", names=", ".join(catalogue.unused[:20])
            )
        )
    if other := events.converted.sum():
        doubts.append(
            msg(
                "{other:,} of the {count:,} magnitudes used are not marked as Mw, and are taken for it",
                other=other,
                count=count,
            )
        )
    if larger := (local.mw > how.max_mw + 1e-9).sum():
        doubts.append(
            msg(
                "earthquakes above max_mw ({max_mw:g}) must be carried by other sources; the polygon has "
                "{larger:,}, up to {mw:g}",
                max_mw=how.max_mw,
                larger=larger,
                mw=local.mw.max(),
            )
        )
    first, last = int(catalogue.years.min()), int(catalogue.years.max())
    # A gap at either end lowers the rates, and matters if several earthquakes were due in it.
    late = max((first - year) * 10 ** (fit.a - fit.b * mw) for mw, year in how.completeness.since)
    if late > 3 or (end - last) * 10 ** (fit.a - fit.b * how.completeness.since[0][0]) > 3:
        doubts.append(
            msg(
                "the catalogue runs from {first} to {last}, but is taken as complete from {earliest} to "
                "{end}; the empty years lower the rates",
                first=first,
                last=last,
                earliest=earliest,
                end=end,
            )
        )
    yearly = np.bincount(
        (events.years[events.years >= recent] - recent).astype(int), minlength=end + 1 - recent
    )
    if yearly.size >= 5 and yearly.mean() >= 1:
        ratio = yearly.var(ddof=1) / yearly.mean()
        if ratio > max(2, 1 + 4 * math.sqrt(2 / (yearly.size - 1))):
            doubts.append(
                msg(
                    "the yearly counts since {recent} vary {ratio:.1f} times as much as those of "
                    "independent earthquakes (the most are in {busiest}); remove aftershocks, or check the "
                    "completeness",
                    recent=recent,
                    ratio=ratio,
                    busiest=recent + yearly.argmax(),
                )
            )
    return doubts
