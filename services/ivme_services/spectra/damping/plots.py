"""Plots of B against period."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ivme.display import figures
from ivme.spectra.damping.observed import GroupFactors
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, joined, msg
from ivme_services.spectra.damping.comparison import Curve
from ivme_services.spectra.response.groups import ALL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_GROUPS = 7


def write_damping_plots(
    writer: ResultWriter,
    period_s: list[float],
    damping: list[float],
    groups: Mapping[str, GroupFactors],
    curves: list[Curve],
) -> None:
    order = np.argsort(period_s)
    x_s = np.array(period_s)[order]
    marks = figures.line_style(x_s.size)
    whole = groups[ALL]

    def each_panel(name: str, title: Message) -> Iterator[tuple["Axes", int]]:
        shown = figures.spread(len(damping), figures.MOST_PANELS)
        count = msg("{count} records", count=whole.count) if whole.count > 1 else msg("1 record")
        figure, axes = figures.panels(joined(", ", [title, count]), len(shown))
        for panel, index in zip(axes, shown, strict=True):
            yield panel, index
            panel.set(
                title=msg("Damping {percent:g} %", percent=100 * damping[index]),
                ylabel=msg("B = PSA(5 %) / PSA(β)"),
            )
            figures.period_axis(panel, x_s)
        writer.add_file(name, figures.png(figure))

    def line(panel: "Axes", b: FloatArray, label: str, **style: object) -> None:
        panel.plot(x_s, b[order], label=label, **{"linewidth": 1.1, **marks, **style})

    largest = set(sorted(groups, key=lambda name: -groups[name].count)[: _MOST_GROUPS + 1]) - {ALL}
    for panel, i in each_panel("plots/damping.png", msg("Damping factor, mean over angles")):
        for low, high, shade, label in (
            (whole.rotated_min, whole.rotated_max, "#ececec", msg("Least to greatest of all")),
            (whole.mean_of_min, whole.mean_of_max, "#d0d0d0", msg("Mean range over angles")),
        ):
            panel.fill_between(x_s, low[i, order], high[i, order], color=shade, linewidth=0, label=label)
        for name in (name for name in groups if name in largest):
            label = msg("{label} ({number})", label=figures.plain(name), number=groups[name].count)
            line(panel, groups[name].rotated_mean[i], label)
        line(panel, whole.rotated_mean[i], msg("All records"), color="black", linewidth=2)
        line(panel, whole.geomean[i], msg("Geometric-mean shortcut"), color="#e69f00", linestyle=(0, (2, 2)))

    for panel, i in each_panel("plots/models.png", msg("Published damping factors")):
        for number, curve in enumerate(curves):
            dashes = "-" if number < len(figures.COLOURS) // 2 + 2 else "--"
            line(panel, curve.predicted[i], curve.label, linestyle=dashes)
        line(panel, whole.rotated_mean[i], msg("These records"), color="black", linewidth=2)
