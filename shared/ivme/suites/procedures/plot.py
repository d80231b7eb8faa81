"""The plot of scaled records, their mean and the target."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivme.display import figures
from ivme.suites.rules import Audit, Rules
from ivme.units import FloatArray
from ivme_messages import Message, msg, verbatim

_MOST_RECORDS = 200
_MEASURES = {
    "component": msg("Components"),
    "geomean": msg("Geometric means"),
    "srss": verbatim("SRSS"),
    "v": msg("Verticals"),
}


def measure_title(measure: str) -> Message:
    return _MEASURES.get(measure) or verbatim(measure.replace("rotd", "RotD"))


def draw_scaled(panel: Axes, measure: str, period_s: FloatArray, scaled_g: FloatArray) -> None:
    """Draw the records, [record, period], and their mean."""
    style = figures.line_style(period_s.size)
    faint_g = scaled_g[figures.spread(len(scaled_g), _MOST_RECORDS)].T
    faint = panel.plot(period_s, faint_g, color="#8fa9bd", linewidth=0.6, **style)
    faint[0].set_label(msg("Each scaled record"))
    panel.plot(period_s, scaled_g.mean(axis=0), color="black", linewidth=1.8, label=msg("Mean"), **style)
    panel.set(title=measure_title(measure), ylabel="PSA (g)")
    panel.set_ylim(bottom=0)
    figures.period_axis(panel, period_s)


def audit_figure(rules: Rules, audit: Audit) -> Figure:
    period_s = audit.suite.period_s
    told = {"label": rules.label, "count": len(audit.suite)}
    title = {
        "pass": msg("{label}: the suite of {count} complies", **told),
        "provisional": msg("{label}: the suite of {count} complies on a stand-in only", **told),
        "unchecked": msg("{label}: the suite of {count} NOT shown to comply", **told),
        "fail": msg("{label}: the suite of {count} FAILS", **told),
    }[audit.verdict]
    figure, (spectra, excess) = figures.panels(title, 2)
    draw_scaled(spectra, rules.measure, period_s, audit.factors[:, None] * audit.suite.psa_g)
    whole, safe = rules.target.label, rules.target.label[:60].replace("$", r"\$")
    label = msg("Target: {label}", label=Message(safe, whole.id, whole.values))
    spectra.plot(period_s, rules.target.sa_g(period_s), color=figures.COLOURS[0], linewidth=1.3, label=label)
    if rules.ratio != 1:
        label = msg("Floor: {ratio:g} × target", ratio=rules.ratio)
        spectra.plot(period_s, rules.floor_g(period_s), "--", color=figures.COLOURS[1], lw=1.3, label=label)

    excess_pct = 100 * (audit.over_floor - 1)
    lowest = int(np.argmin(excess_pct))
    excess.axhline(0, linestyle="--", color=figures.COLOURS[1], linewidth=1.3)
    excess.plot(period_s, excess_pct, color="black", linewidth=1.2)
    excess.plot(period_s[lowest], excess_pct[lowest], "o", color=figures.COLOURS[1], clip_on=False)
    figures.period_axis(excess, period_s)
    told = {"mean": audit.mean_excess_pct, "least": excess_pct[lowest], "period_s": period_s[lowest]}
    title = msg("Average {mean:.1f} %; least {least:.2f} % at {period_s:.3g} s", **told)
    excess.set(title=title, ylabel=msg("Mean over the floor (%)"))
    for panel in (spectra, excess):
        panel.set_xlim(*rules.range_s)
    return figure
