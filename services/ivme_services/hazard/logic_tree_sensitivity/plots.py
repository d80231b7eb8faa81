"""Plots of candidate logic trees against their median."""

import numpy as np
from numpy.typing import NDArray

from ivme.display.figures import COLOURS, MOST_PANELS, line_style, panels, period_axis, plain, png, spread
from ivme.hazard.sensitivity import Weights
from ivme.units import FloatArray
from ivme_messages import Message, msg

_MOST_RANKED = 20
_MOST_LINES = 200


def ranking_plot(
    trees: list[Weights], models: list[str], order: NDArray[np.intp], scores: FloatArray
) -> bytes:
    """Draw the weights of the best trees, beside their distance from the median."""
    shown = order[:_MOST_RANKED]
    title = (
        msg(
            "The best {shown} of {count} logic trees, the nearest to the median first",
            shown=shown.size,
            count=order.size,
        )
        if shown.size < order.size
        else msg("The {count} logic trees, the nearest to the median first", count=order.size)
    )
    figure, (left, right) = panels(title, 2)
    rows, filled = np.arange(shown.size), np.zeros(shown.size)
    for index, model in enumerate(models):
        widths = np.array([trees[each].get(model, 0.0) for each in shown])
        hatch = ("", "//", "..")[index // len(COLOURS) % 3]
        left.barh(
            rows, widths, left=filled, color=COLOURS[index % len(COLOURS)], hatch=hatch, label=plain(model)
        )
        filled += widths
    right.barh(rows, 100 * scores[shown], color=COLOURS[-1])
    left.set(xlabel=msg("Weight"), ylabel=msg("Tree"), xlim=(0, 1))
    right.set_xlabel(msg("RMS of ln(Sa / median) (%)"))
    for axes in (left, right):
        axes.set_yticks(rows, [str(each + 1) for each in shown], fontsize=8)
        axes.set_ylim(shown.size - 0.4, -0.6)
        axes.grid(False, axis="y")
    return png(figure)


def ratios_plot(
    ratios: FloatArray, best: int, label: Message, models: list[str], years: list[float], period_s: FloatArray
) -> bytes:
    """Draw Sa over the median, by tree (then model), return period and period."""
    count, rising = len(ratios) - len(models), np.argsort(period_s)
    rows, style = spread(len(years), MOST_PANELS), line_style(period_s.size)
    figure, all_axes = panels(
        msg("Spectra over the median of the trees: geometric mean of the sites"), len(rows)
    )
    for axes, row in zip(all_axes, rows, strict=True):
        x, y = period_s[rising], ratios[:, row, rising]
        lines = axes.plot(x, y[spread(count, _MOST_LINES)].T, color="#bbbbbb", linewidth=0.6, marker="_")
        lines[0].set_label(msg("The {count} candidate trees", count=count))
        for index, model in enumerate(models):
            colour = COLOURS[index % len(COLOURS)]
            axes.plot(
                x,
                y[count + index],
                "--",
                color=colour,
                linewidth=1.1,
                label=msg("{model} alone", model=plain(model)),
                **style,
            )
        axes.plot(x, y[best], color="black", linewidth=2, label=label, **style)
        axes.set_title(msg("{years:g} years", years=years[row]), fontsize=10)
        period_axis(axes, x)
        if axes is not all_axes[0]:
            axes.sharey(all_axes[0])
    all_axes[0].set_ylabel(msg("Sa / median"))
    all_axes[0].autoscale(axis="y")
    return png(figure)
