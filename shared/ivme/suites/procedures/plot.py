"""The plot of scaled records, their mean and the target."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivme.display import figures
from ivme.suites.rules import Audit, Rules
from ivme.units import FloatArray
from ivme_messages import msg

_MOST_RECORDS = 200
_MEASURES = {"component": "Components", "geomean": "Geometric means", "srss": "SRSS", "v": "Verticals"}
_VERDICTS = {
    "pass": "complies",
    "provisional": msg("complies on a stand-in only"),
    "unchecked": msg("NOT shown to comply"),
    "fail": "FAILS",
}


def draw_scaled(panel: Axes, measure: str, period_s: FloatArray, scaled_g: FloatArray) -> None:
    """Draw the records, [record, period], and their mean."""
    style = figures.line_style(period_s.size)
    faint_g = scaled_g[figures.spread(len(scaled_g), _MOST_RECORDS)].T
    panel.plot(period_s, faint_g, color="#8fa9bd", linewidth=0.6, **style)[0].set_label("Each scaled record")
    panel.plot(period_s, scaled_g.mean(axis=0), color="black", linewidth=1.8, label="Mean", **style)
    panel.set(title=_MEASURES.get(measure, measure.replace("rotd", "RotD")), ylabel="PSA (g)")
    panel.set_ylim(bottom=0)
    figures.period_axis(panel, period_s)


def audit_figure(rules: Rules, audit: Audit) -> Figure:
    period_s = audit.suite.period_s
    title = msg(
        "{label}: the suite of {count} {verdicts}",
        label=rules.label,
        count=len(audit.suite),
        verdicts=_VERDICTS[audit.verdict],
    )
    figure, (spectra, excess) = figures.panels(title, 2)
    draw_scaled(spectra, rules.measure, period_s, audit.factors[:, None] * audit.suite.psa_g)
    label = f"Target: {rules.target.label:.60}".replace("$", r"\$")
    spectra.plot(period_s, rules.target.sa_g(period_s), color=figures.COLOURS[0], linewidth=1.3, label=label)
    if rules.ratio != 1:
        label = f"Floor: {rules.ratio:g} × target"
        spectra.plot(period_s, rules.floor_g(period_s), "--", color=figures.COLOURS[1], lw=1.3, label=label)

    excess_pct = 100 * (audit.over_floor - 1)
    lowest = int(np.argmin(excess_pct))
    excess.axhline(0, linestyle="--", color=figures.COLOURS[1], linewidth=1.3)
    excess.plot(period_s, excess_pct, color="black", linewidth=1.2)
    excess.plot(period_s[lowest], excess_pct[lowest], "o", color=figures.COLOURS[1], clip_on=False)
    figures.period_axis(excess, period_s)
    least = msg(
        "{excess_pct:.2f} % at {period_s:.3g} s", excess_pct=excess_pct[lowest], period_s=period_s[lowest]
    )
    excess.set(
        title=f"Average {audit.mean_excess_pct:.1f} %; least {least}",
        ylabel=msg("Mean over the floor (%)"),
    )
    for panel in (spectra, excess):
        panel.set_xlim(*rules.range_s)
    return figure
