"""One look for every plot. Matplotlib's global state is left alone, so threads may draw at once."""

import io
import math
import os
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from ivme.display import wording
from ivme.units import FloatArray
from ivme_messages import Message, msg

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c564b", "#555555")
"""Okabe and Ito's colours, which stay distinct to colour-blind readers, and three more."""

MOST_PANELS = 6

_PANEL_IN, _MARGIN_IN, _LEGEND_IN = (4.3, 3.6), 0.45, 3.0


class Plot(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self)


def finished(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    """Add the legend, and save the figure if there is a path, in the format that its ending names."""
    add_legend(figure)
    if path is not None:
        figure.savefig(path)
    return figure


def plain(text: str) -> str:
    """Make a user's text safe as a label: no formula between dollar signs, not hidden by a leading `_`."""
    short = text if len(text) <= 52 else f"{text[:30]}…{text[-21:]}"  # ids often differ only at the end
    safe = " " * short.startswith("_") + short.replace("$", r"\$")
    return Message(safe, text.id, text.values) if isinstance(text, Message) and text.id != "{text}" else safe


def spread(count: int, most: int) -> list[int]:
    """Return up to `most` indices, evenly spread over `count` things."""
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def panels(title: str, count: int, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure with room for a legend on its right. The layout is fixed: solving one takes longer."""
    columns = count if count <= 3 else math.ceil(count / 2)
    rows = math.ceil(count / columns)
    width, height = columns * _PANEL_IN[0] + _LEGEND_IN, rows * _PANEL_IN[1] + 2 * _MARGIN_IN
    figure = Plot(figsize=(width, height), dpi=110)
    figure.suptitle(title, y=1 - 0.12 / height)
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.85 / width,
        right=1 - _LEGEND_IN / width,
        bottom=0.6 / height,
        top=1 - 0.95 / height,
        wspace=0.25,
        hspace=0.42,
    )
    axes = [figure.add_subplot(grid[divmod(index, columns)], **options) for index in range(count)]
    for each in axes:
        each.grid(color="#e3e3e3", linewidth=0.6)
        each.set_axisbelow(True)
        each.set_prop_cycle(color=COLOURS)
    return figure, axes


def period_axis(axes: Axes, period_s: FloatArray) -> None:
    """Label the x axis, on a log scale unless the periods include 0 or span little."""
    axes.set_xlabel(msg("Period (s)"))
    low, high = period_s.min(), period_s.max()
    if low > 0 and high >= 10 * low:
        axes.set_xscale("log")
        steps = (1, 2, 5) if high <= 300 * low else (1,)
        axes.xaxis.set_major_locator(FixedLocator([k * 10.0**n for n in range(-6, 4) for k in steps]))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.set_xlim(low, high)


def line_style(points: int) -> dict[str, Any]:
    """Mark the points of a curve that has only a few."""
    return {"marker": "o", "markersize": 3.5} if points < 8 else {}


def add_legend(figure: Figure) -> None:
    """Name the first panel's lines, on the right."""
    corner = (1 - (_LEGEND_IN - 0.3) / figure.get_figwidth(), 1 - 0.9 / figure.get_figheight())
    handles, labels = figure.axes[0].get_legend_handles_labels()
    words = wording.current()
    labels = [textwrap.fill(words(label) if words else label, 28) for label in labels]
    figure.legend(handles, labels, loc="upper left", bbox_to_anchor=corner, frameon=False, fontsize=8.5)


def png(figure: Figure) -> bytes:
    """Add the legend, and render."""
    add_legend(figure)
    return rendered(figure)


def rendered(figure: Figure) -> bytes:
    """Render in the language of the job at hand. The file names any other than English, for reports."""
    image, metadata = io.BytesIO(), dict[str, str | None](Software=None)
    if words := wording.current():
        wording.reword(figure, words)
        metadata["Language"] = words.language
    FigureCanvasAgg(figure).print_png(image, metadata=metadata, pil_kwargs={"compress_level": 3})  # type: ignore[no-untyped-call]
    return image.getvalue()
