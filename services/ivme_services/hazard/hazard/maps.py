"""Maps of the uniform hazard, over the outlines of the sources."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ivme.display.figures import rendered, spread
from ivme.hazard.sources import AreaSource, FaultSource
from ivme.units import FloatArray
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.hazard.curves.branches import BranchCurves
from ivme_services.hazard.hazard.plots import USUAL_PERIODS_S, ordinate_name
from ivme_services.hazard.sources.plan import load_sources

_FEWEST_LISTED_PLACES = 20
_PANEL_IN = 4.2
_COLOURS = "YlOrRd"


def maps(curves: BranchCurves, sa_g: FloatArray, store: ObjectStore) -> dict[str, bytes]:
    """Return a figure for each of up to four soils: up to three return periods by three periods."""
    sites = curves.sites
    soils = len(curves.spec.sites.each_vs30_m_s) or 1
    if (places := len(sites) // soils) < (4 if sites.is_grid else _FEWEST_LISTED_PLACES):
        return {}
    sources = [
        each for branch in curves.sources.branches[:4] for each in load_sources(store, branch.reference)
    ]
    zones = {(*each.polygon, each.polygon[0]): None for each in sources if isinstance(each, AreaSource)}
    faults = {each.trace: None for each in sources if isinstance(each, FaultSource)}
    images = {}
    for soil in spread(soils, 4):
        some = slice(soil * places, (soil + 1) * places)
        vs30 = np.unique(sites.vs30_m_s[some])
        ground = (
            msg("Vs30 {vs30:g} m/s", vs30=vs30[0]) if vs30.size == 1 else msg("each site on its own ground")
        )
        figure, all_axes = _drawn(curves, sites.lons[some], sites.lats[some], sa_g[some])
        figure.suptitle(msg("Uniform hazard, {ground}", ground=ground), y=1 - 0.12 / figure.get_figheight())
        for axes in all_axes:
            axes.add_collection(LineCollection(list(zones), colors="#666666", linewidths=0.4), autolim=False)
            axes.add_collection(LineCollection(list(faults), colors="black", linewidths=0.9), autolim=False)
        images["map" if soils == 1 else f"map_vs30_{vs30[0]:.12g}"] = rendered(figure)
    return images


def _drawn(
    curves: BranchCurves, lons: FloatArray, lats: FloatArray, sa_g: FloatArray
) -> tuple[Figure, list[Axes]]:
    years = curves.spec.return_periods()
    rows = spread(len(years), 3)
    nearest = {int(np.abs(curves.period_s - each).argmin()) for each in USUAL_PERIODS_S}
    columns = sorted(
        nearest if curves.period_s.size > 3 else range(curves.period_s.size), key=curves.period_s.item
    )
    squeeze = max(math.cos(math.radians(float(lats.mean()))), 0.05)
    height_in = _PANEL_IN * float(
        np.clip((np.ptp(lats) + 0.01) / (squeeze * (np.ptp(lons) + 0.01)), 0.4, 1.3)
    )
    cell_in = _PANEL_IN + 1.6, height_in + 0.95
    size_in = np.array([len(columns) * cell_in[0] + 0.2, len(rows) * cell_in[1] + 0.55])
    figure, all_axes = Figure(figsize=tuple(size_in), dpi=100), []
    for (down, row), (across, period) in ((a, b) for a in enumerate(rows[::-1]) for b in enumerate(columns)):
        left, bottom = across * cell_in[0] + 0.8, down * cell_in[1] + 0.6
        axes, bar = (
            figure.add_axes(tuple(np.array([x, bottom, width, height_in]) / np.tile(size_in, 2)))
            for x, width in ((left, _PANEL_IN), (left + _PANEL_IN + 0.1, 0.13))
        )
        figure.colorbar(_field(axes, lons, lats, sa_g[:, row, period], curves.sites.is_grid), bar)
        axes.set_aspect(1 / squeeze)
        axes.set_title(
            msg(
                "{ordinate} in g, {years:.5g} years",
                ordinate=ordinate_name(curves.period_s[period]),
                years=years[row],
            ),
            size=10,
        )
        axes.set(xlabel="" if down else msg("Longitude (°)"), ylabel="" if across else msg("Latitude (°)"))
        all_axes.append(axes)
    return figure, all_axes


def _field(axes: Axes, lons: FloatArray, lats: FloatArray, sa_g: FloatArray, is_grid: bool) -> ScalarMappable:
    """Colour each site, with nothing interpolated between them."""
    top_g = float(np.nanmax(sa_g, initial=1e-6))
    (x, column), (y, row) = (np.unique(each.round(9), return_inverse=True) for each in (lons, lats))
    if is_grid and min(x.size, y.size) > 1 and all(np.ptp(np.diff(each)) < 1e-4 for each in (x, y)):
        cells = np.full((y.size, x.size), np.nan)
        cells[row, column] = sa_g
        return axes.pcolormesh(x, y, cells, shading="nearest", cmap=_COLOURS, vmin=0, vmax=top_g)
    area = float(np.clip(12_000 / lons.size, 1, 45))
    edges = "#777777" if area > 15 else "none"
    return axes.scatter(
        lons, lats, area, sa_g, cmap=_COLOURS, vmin=0, vmax=top_g, edgecolors=edges, linewidths=0.3
    )
