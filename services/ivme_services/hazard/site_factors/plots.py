"""The plots of the kind `site-factors`, after figures 6, 7, 9 and 10 of Kale (2017)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ivme.display import figures
from ivme.hazard.site_factors import SiteFactors
from ivme.units import FloatArray
from ivme_messages import msg
from ivme_services.hazard.site_factors.fits import Relation
from ivme_services.hazard.site_factors.spec import SiteFactorsSpec

_LABELS = {
    "ts_pga": (msg("The end of the plateau"), msg("PGA on rock (g)"), "TS (s)"),
    "fa_pga": (msg("The short-period factor, from PGA"), msg("PGA on rock (g)"), "Fa"),
    "fa_ss": (msg("The short-period factor"), msg("Sa(0.2 s) on rock (g)"), "Fa"),
    "fv_s1": (msg("The long-period factor"), msg("Sa(1 s) on rock (g)"), "Fv"),
}
_MOST_POINTS = 1500


def _colours(spec: SiteFactorsSpec) -> dict[float, str]:
    """As many of the soils are drawn as there are colours."""
    soils = spec.soils()
    shown = [soils[index] for index in figures.spread(len(soils), len(figures.COLOURS))]
    return dict(zip(shown, figures.COLOURS, strict=False))


def relation_plots(spec: SiteFactorsSpec, found: list[Relation]) -> Iterator[tuple[str, bytes]]:
    every_yr, colours = spec.return_periods(), _colours(spec)
    years = [every_yr[index] for index in figures.spread(len(every_yr), figures.MOST_PANELS)]
    for name, (title, x_label, y_label) in _LABELS.items():
        own = [each for each in found if each.name == name and each.vs30_m_s in colours and each.y.size]
        figure, axes = figures.panels(title, len(years))
        for vs30_m_s in dict.fromkeys(each.vs30_m_s for each in own):
            axes[0].plot(
                [],
                [],
                "o",
                color=colours[vs30_m_s],
                markersize=4,
                label=msg("Vs30 {vs30:g} m/s", vs30=vs30_m_s),
            )
        if any(each.fit for each in own):
            axes[0].plot([], [], color="black", label=msg("Fitted"))
        if any(each.published for each in own):
            axes[0].plot([], [], "--", color="black", linewidth=1.1, label="Kale (2017)")
        for panel, period_yr in zip(axes, years, strict=True):
            for each in (each for each in own if each.return_period_yr == period_yr):
                colour, shown = colours[each.vs30_m_s], figures.spread(each.y.size, _MOST_POINTS)
                dots = (
                    {"markersize": 3, "markeredgewidth": 0, "alpha": 0.45}
                    if len(shown) > 30
                    else {"markersize": 4}
                )
                panel.plot(each.x_g[shown], each.y[shown], "o", color=colour, **dots)
                if each.fit:
                    x_g = np.geomspace(each.x_g.min(), each.x_g.max(), 150)
                    panel.plot(x_g, each.fit.curve(x_g), color=colour, linewidth=1.8, zorder=3)
                if each.published:
                    x_g = np.geomspace(0.9 * each.x_g.min(), 1.1 * each.x_g.max(), 150)
                    panel.plot(x_g, each.published.curve(x_g), "--", color=colour, linewidth=1.1, zorder=3)
            panel.set(
                title=msg("{years:g} years", years=period_yr), xlabel=x_label, ylabel=y_label, xlim=(0, None)
            )
        limits = [panel.get_ylim() for panel in axes if np.isfinite(panel.dataLim.intervaly).all()]
        for panel in axes if limits else ():
            panel.set_ylim(np.min(limits), np.max(limits))
        yield name, figures.png(figure)


def spectra_plot(
    spec: SiteFactorsSpec, places: list[str], sa_g: FloatArray, factors: SiteFactors
) -> bytes | None:
    """Draw the site of median hazard, at the return period nearest 475 years, if any site is complete.

    `sa_g` is by soil, site, return period and period.
    """
    years, soils, order = spec.return_periods(), spec.soils(), np.argsort(spec.period_s())
    level = int(np.abs(np.log(np.array(years) / 475)).argmin())
    whole = np.flatnonzero(np.isfinite(factors.fa + factors.fv + factors.pga_rock_g)[:, :, level].all(axis=0))
    if not whole.size:
        return None
    site = whole[np.argsort(factors.pga_rock_g[0, whole, level], kind="stable")[whole.size // 2]]
    period_s, spectra_g = spec.period_s()[order], sa_g[:, site, level][:, order]
    title = msg("Site {site}, {years:g} years", site=figures.plain(places[site]), years=years[level])
    figure, (spectra, ratios) = figures.panels(title, 2)
    for vs30_m_s, colour in _colours(spec).items():
        soil = soils.index(vs30_m_s)
        t0_s, ts_s, ss_g, fa, fv = (
            getattr(factors, name)[soil, site, level] for name in ("t0_s", "ts_s", "ss_g", "fa", "fv")
        )
        dots: dict[str, Any] = {"color": colour, "marker": "o", "markersize": 3, "linestyle": ""}
        spectra.plot(period_s, spectra_g[soil], label=msg("Vs30 {vs30:g} m/s", vs30=vs30_m_s), **dots)
        fine_s = np.union1d(np.linspace(0, period_s[-1], 300), [t0_s, ts_s])
        shape = np.minimum(0.4 + 0.6 * fine_s / t0_s, 1) * ts_s / np.maximum(fine_s, ts_s)
        spectra.plot(fine_s, ss_g * shape, color=colour, linewidth=1.2)
        if vs30_m_s != spec.rock_vs30_m_s:
            ratios.plot(
                period_s[1:], (spectra_g[soil] / spectra_g[soils.index(spec.rock_vs30_m_s)])[1:], **dots
            )
            ratios.hlines([fa, fv], [t0_s, ts_s], [ts_s, spec.fv_end_s], colors=colour, linewidth=1.6)
    spectra.set(title=msg("Uniform hazard, and design shape"), xlabel=msg("Period (s)"), ylabel="Sa (g)")
    spectra.set(xlim=(0, period_s[-1]), ylim=(0, None))
    ratios.set(title=msg("Soil over rock, with Fa and Fv"), ylabel=msg("Ratio"))
    figures.period_axis(ratios, period_s[1:])
    return figures.png(figure)
