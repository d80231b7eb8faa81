"""A grid of panels with a curve for each model in each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ivme.display import figures
from ivme.units import FloatArray
from ivme_messages import Message, joined

_PANEL_IN, _LEGEND_IN = (3.1, 2.2), 3.0
_DASHES = ("-", "--", ":", "-.")


def model_style(index: int) -> dict[str, Any]:
    """One model looks the same in every plot."""
    lap, colour = divmod(index, len(figures.COLOURS))
    return {"color": figures.COLOURS[colour], "linestyle": _DASHES[lap % len(_DASHES)], "linewidth": 1.4}


def plain_log_ticks(axis: Axis, steps: tuple[float, ...] = (1.0,)) -> None:
    axis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


@dataclass(frozen=True, eq=False)
class Grid:
    models: list[str]
    rows: list[Message]
    columns: list[Message]
    x: FloatArray
    x_label: Message

    def png(self, title: Message, y_label: Message, curves: FloatArray, *, log: bool = True) -> bytes:
        """Draw `curves[model, row, column, x]`, the panels of a row on the same axes."""
        width = len(self.columns) * _PANEL_IN[0] + _LEGEND_IN + 0.9
        height = len(self.rows) * _PANEL_IN[1] + 1.5
        figure = Figure(figsize=(width, height), dpi=110)
        figure.suptitle(title, y=1 - 0.12 / height)
        margins = {"left": 0.9 / width, "right": 1 - _LEGEND_IN / width, "bottom": 0.6 / height}
        grid = figure.add_gridspec(
            len(self.rows), len(self.columns), top=1 - 0.9 / height, wspace=0.08, hspace=0.22, **margins
        )
        for row, column in np.ndindex(len(self.rows), len(self.columns)):
            panel = figure.add_subplot(grid[row, column], xscale="log", yscale="log" if log else "linear")
            for index, name in enumerate(self.models):
                panel.plot(
                    self.x, curves[index, row, column], label=figures.plain(name), **model_style(index)
                )
            panel.set_title(joined(", ", [self.rows[row], self.columns[column]]), fontsize=9.5, pad=3, y=1.0)
            panel.set(xlim=(self.x[0], self.x[-1]), xlabel=self.x_label, ylabel=y_label)
            low, high = np.nanmin(curves[:, row]), np.nanmax(curves[:, row])
            panel.set_ylim((low / 1.3, high * 1.3) if log else (low - 0.04, high + 0.04))
            panel.grid(color="#e3e3e3", linewidth=0.6)
            plain_log_ticks(panel.xaxis)
            if log:
                plain_log_ticks(panel.yaxis)
            panel.label_outer()
        return figures.png(figure)
