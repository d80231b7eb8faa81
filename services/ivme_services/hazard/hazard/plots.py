"""Plots of a hazard job: curves, spectra, disaggregation and conditional spectra."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FixedLocator, FuncFormatter, NullFormatter, NullLocator

from ivme.display.figures import COLOURS, MOST_PANELS, line_style, panels, period_axis, plain, png, spread
from ivme.hazard.conditional import ConditionalSpectrum
from ivme.hazard.disaggregation import Bins
from ivme.hazard.logic_tree import LogicTree
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, verbatim
from ivme_services.hazard.curves.branches import BranchCurves
from ivme_services.hazard.hazard.conditioning import Conditioning
from ivme_services.hazard.hazard.disaggregating import Shown
from ivme_services.hazard.hazard.spec import HazardSpec
from ivme_services.hazard.hazard.tables import Kept, branch_name

USUAL_PERIODS_S = (0.0, 0.2, 1.0)
"""Those that the codes map."""
_MOST_LINES = 6
_MOST_BRANCHES = 100
_MOST_BARS = 2500


def ordinate_name(period_s: float) -> Message:
    return msg("Sa({period_s:.3g} s)", period_s=period_s) if period_s else verbatim("PGA")


def _site_title(curves: BranchCurves, index: int) -> Message:
    sites = curves.sites
    return msg("{site}, Vs30 {vs30:g} m/s", site=plain(sites.names[index]), vs30=sites.vs30_m_s[index])


def _of(title: Message, shown: int, curves: BranchCurves) -> Message:
    if shown < (count := len(curves.sites)):
        return msg("{title}, at {shown} of {count:,} sites", title=title, shown=shown, count=count)
    return title


def _years(years: float) -> Message:
    return msg("{years:.5g} years", years=years)


def _signed(value: float) -> Message:
    return msg("{minus}{value:.2g}", minus="−" if value < 0 else "", value=abs(value))


def _named(axes: Axes, title: Message, x_label: Message, y_label: Message) -> None:
    """Label only the outer panels, and at fixed places: finding room for text takes as long as drawing it."""
    place = axes.get_subplotspec()
    assert place
    axes.set_title(title, size=10, y=1.0)
    axes.set(xlabel=x_label if place.is_last_row() else "", ylabel=y_label if place.is_first_col() else "")
    axes.xaxis.set_label_coords(0.5, -0.11)
    axes.yaxis.set_label_coords(-0.165, 0.5)


def _ticks_in_view(axis: Axis, places: Iterable[float]) -> None:
    """Matplotlib builds the ticks beyond an axis's ends too, and ticks are the slowest part of a panel."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(FixedLocator([each for each in places if low <= each <= high]))


def _decades(axes: Axes) -> None:
    """Label log axes in plain numbers. Minor ticks and typeset powers would take most of the job's time."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
        axis.set_minor_formatter(NullFormatter())
        low, high = np.log10(axis.get_view_interval())
        steps, stride = (1, 2, 5) if high - low < 2 else (1,), int((high - low) // 8) + 1
        powers = range(math.floor(low), math.ceil(high) + 1, stride)
        _ticks_in_view(axis, [step * 10.0**power for power in powers for step in steps])
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("e-0", "e-")))


def _shown_periods(period_s: FloatArray) -> list[int]:
    """Return those nearest to the codes' own, and then others, evenly spread."""
    usual = [int(np.abs(period_s - each).argmin()) for each in USUAL_PERIODS_S]
    others = np.argsort(period_s)[spread(period_s.size, _MOST_LINES)][::-1].tolist()
    return sorted(list(dict.fromkeys(usual + others))[:_MOST_LINES], key=period_s.item)


def curves_plot(curves: BranchCurves, kept: list[Kept]) -> bytes:
    years = curves.spec.investigation_time_yr
    figure, all_axes = panels(_of(msg("Mean hazard curves"), len(kept), curves), len(kept))
    marked = -np.expm1(-years / np.array(curves.spec.return_periods()))
    highest = max([site.mean.poe.max() for site in kept] + [*marked, 1e-12])
    periods = _shown_periods(curves.period_s)
    for axes, site in zip(all_axes, kept, strict=True):
        axes.set(xscale="log", yscale="log", ylim=(min([1e-4 * highest, *marked / 10]), 1.5 * highest))
        axes.set_xlim(curves.level_g.min() / 1.05, curves.level_g.max() * 1.05)
        _decades(axes)
        for period in periods:
            poe, label = site.mean.poe[period], ordinate_name(curves.period_s[period])
            axes.plot(
                curves.level_g[period], np.where(poe > 0, poe, np.nan), label=label, **line_style(poe.size)
            )
        if marked.size:
            each_yr = (msg("{years:.4g}", years=each) for each in curves.spec.return_periods()[:8])
            label = msg("{years} years", years=joined(", ", each_yr))
            left, right = axes.get_xlim()
            axes.hlines(marked[:8], left, right, colors="#555555", linestyles=":", label=label, linewidth=0.9)
        chance = (
            msg("Probability of exceedance in 1 year")
            if years == 1
            else msg("Probability of exceedance in {years:g} years", years=years)
        )
        _named(axes, _site_title(curves, site.mean.curves.index), msg("Level (g)"), chance)
    return png(figure)


def _spectrum_axes(axes: Axes, period_s: FloatArray, title: Message) -> None:
    period_axis(axes, period_s)
    _named(axes, title, msg("Period (s)"), verbatim("Sa (g)"))
    axes.set_ylim(0, None)
    axes.locator_params("y", nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        _ticks_in_view(axis, axis.get_majorticklocs())


def spectra_plots(
    spec: HazardSpec, curves: BranchCurves, tree: LogicTree, kept: list[Kept]
) -> dict[str, bytes]:
    """Return the uniform hazard spectra, and those of the first site's branches."""
    order, years = np.argsort(curves.period_s), spec.return_periods()
    period_s, style = curves.period_s[order], line_style(order.size)
    figure, all_axes = panels(_of(msg("Uniform hazard spectra, 5 % damping"), len(kept), curves), len(kept))
    for axes, site in zip(all_axes, kept, strict=True):
        for row, colour in zip(spread(len(years), _MOST_LINES), COLOURS, strict=False):
            axes.plot(period_s, site.mean.sa_g[row, order], color=colour, label=_years(years[row]), **style)
            if site.fractiles_g is not None and len(spec.fractiles) > 1:
                ends = site.fractiles_g[[np.argmin(spec.fractiles), np.argmax(spec.fractiles)], row][:, order]
                label = msg(
                    "Its fractiles {least:g} to {most:g}", least=min(spec.fractiles), most=max(spec.fractiles)
                )
                axes.fill_between(
                    period_s, ends[0], ends[1], color=colour, alpha=0.15, linewidth=0, label=label
                )
        _spectrum_axes(axes, period_s, _site_title(curves, site.mean.curves.index))
    images = {"uhs": png(figure)}

    site = next((each for each in kept if each.mean.curves.ruptures), kept[0])
    if site.branches_g is not None and (count := len(site.branches_g)) > 1:
        rows, branches = spread(len(years), 3), tree.branches()
        figure, all_axes = panels(
            msg("Branches at {site}", site=_site_title(curves, site.mean.curves.index)), len(rows)
        )
        for axes, row in zip(all_axes, rows, strict=True):
            for at in spread(count, _MOST_BRANCHES):
                name, weight = plain(branch_name(branches[at])), branches[at].weight
                named = {"label": msg("{name} ({weight:.3g})", name=name, weight=weight)}
                grey = {
                    "color": "#aaaaaa",
                    "label": ""
                    if at
                    else msg("{shown} of {count:,} branches", shown=min(count, _MOST_BRANCHES), count=count),
                }
                own = style | (named if count <= len(COLOURS) else grey)
                axes.plot(period_s, site.branches_g[at, row, order], linewidth=1, **own)
            axes.plot(
                period_s, site.mean.sa_g[row, order], color="black", linewidth=2, label=msg("Mean"), **style
            )
            _spectrum_axes(axes, period_s, _years(years[row]))
        images["branches"] = png(figure)
    return images


def disaggregation_plot(bins: Bins, causes: list[Shown]) -> bytes:
    """Draw a box in each bin of magnitude and distance, whose area is its share, in bands of epsilon."""
    shown = [causes[at] for at in spread(len(causes), MOST_PANELS)]
    title = msg(
        "Disaggregation at {site}: area is the share of exceedances", site=plain(shown[0].summary["site"])
    )
    figure, all_axes = panels(title, len(shown))
    mw, rrup_km, _ = bins.centres()
    starts = np.arange(0, bins.shape[2], math.ceil(bins.shape[2] / 8))
    edges = bins.epsilon_edges[[*starts, -1]]
    colours = colormaps["RdYlBu_r"](np.linspace(0.03, 0.97, starts.size))
    for axes, each in zip(all_axes, shown, strict=True):
        share, about = each.fraction.sum(2), each.summary
        largest = np.argsort(-share, axis=None, kind="stable")[: min(np.count_nonzero(share), _MOST_BARS)]
        rows, columns = np.unravel_index(largest, share.shape)
        half = 0.47 * np.sqrt(share[rows, columns] / share.max())
        left, right = (rrup_km[columns] + side * half * bins.distance_width_km for side in (-1, 1))
        stacked = (
            np.cumsum(np.add.reduceat(each.fraction[rows, columns], starts, 1), 1)
            / share[rows, columns, None]
        )
        heights = (
            mw[rows, None]
            + (2 * np.pad(stacked, ((0, 0), (1, 0))) - 1) * half[:, None] * bins.magnitude_width
        )
        for band, colour in enumerate(colours):
            low, high = heights[:, band], heights[:, band + 1]
            corners = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
            label = (
                msg("ε {low} to {high}", low=_signed(edges[band]), high=_signed(edges[band + 1]))
                if bins.epsilon_end
                else msg("Median")
            )
            axes.add_collection(PolyCollection(list(corners), facecolors=[colour], linewidths=0, label=label))
        axes.plot(about["mean_rrup_km"], about["mean_mw"], "k+", markersize=11, label=msg("Mean"))
        farthest = min(np.searchsorted(np.cumsum(share.sum(0)), 0.995) + 2, share.shape[1])
        axes.set_xlim(0, max(farthest * bins.distance_width_km, 1.1 * about["mean_rrup_km"]))
        axes.set_ylim(mw[0] - bins.magnitude_width / 2, mw[-1] + bins.magnitude_width / 2)
        axes.set(xlabel="Rrup (km)", ylabel="Mw")
        ordinate, years = ordinate_name(about["period_s"]), _years(about["return_period_yr"])
        level = msg(
            "{ordinate} > {level:.3g} g, {years}", ordinate=ordinate, level=about["level_g"], years=years
        )
        means = {name: about[f"mean_{name}"] for name in ("mw", "rrup_km", "epsilon")}
        mean = msg("mean Mw {mw:.2f}, {rrup_km:.1f} km, ε {epsilon:.2f}", **means)
        axes.set_title(joined("\n", [level, mean]), size=10)
    return png(figure)


def conditional_plot(plan: Conditioning, curves: BranchCurves, spectra: list[ConditionalSpectrum]) -> bytes:
    order, years = np.argsort(curves.period_s), curves.spec.return_periods()
    period_s, style, rows = curves.period_s[order], line_style(order.size), spread(len(years), MOST_PANELS)
    figure, all_axes = panels(
        msg("Conditional spectra at {site}", site=_site_title(curves, plan.study.sites[0])), len(rows)
    )
    for axes, row in zip(all_axes, rows, strict=True):
        axes.plot(
            period_s,
            plan.spectra_g[0, order, row],
            "k--",
            linewidth=1.2,
            label=msg("Uniform hazard"),
            **style,
        )
        for at, colour in zip(spread(len(spectra), 4), COLOURS, strict=False):
            mean_g, factor = spectra[at].sa_g[row, order], np.exp(spectra[at].sigma_ln[row, order])
            label = msg("Given {ordinate}, ± σ", ordinate=ordinate_name(curves.period_s[plan.at[at]]))
            axes.plot(period_s, mean_g, color=colour, label=label, **style)
            axes.fill_between(
                period_s, mean_g / factor, mean_g * factor, color=colour, alpha=0.15, linewidth=0
            )
        _spectrum_axes(axes, period_s, _years(years[row]))
    return png(figure)
