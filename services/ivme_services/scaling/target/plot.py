"""The plot of a target spectrum."""

import textwrap
from collections.abc import Iterator

import numpy as np

from ivme.display import figures
from ivme.targets import Target
from ivme.targets.target import Parameters
from ivme.units import FloatArray
from ivme_messages import Message, msg

_CORNERS = ("ta", "t0", "tb", "ts", "tc", "td", "tad", "tbd")
_MOST_MARKS = 30


def target_plot(target: Target, period_s: FloatArray, *, displacement: bool) -> bytes:
    """Draw the true curve through its corners, however few periods the table has."""
    low_s = target.period_range_s[0]
    high_s = min(max(period_s.max(), 2 * low_s, 1.0), target.period_range_s[1])
    fine_s = np.union1d(np.linspace(low_s, high_s, 600), [t for t in target.corners_s if t <= high_s])
    curves = [(msg("Acceleration"), "Sa (g)", target.sa_g), (msg("Displacement"), "Sd (m)", target.sd_m)][
        : 1 + displacement
    ]
    safe = textwrap.shorten(target.label, 90).replace("$", r"\$")
    figure, axes = figures.panels(Message(safe, target.label.id, target.label.values), len(curves))
    for panel, (title, ylabel, ordinates) in zip(axes, curves, strict=True):
        label = msg("{percent:g} % damping", percent=100 * target.damping)
        panel.plot(fine_s, ordinates(fine_s), linewidth=1.8, label=label)
        if period_s.size <= _MOST_MARKS:
            panel.plot(
                period_s, ordinates(period_s), "o", markersize=4, clip_on=False, label=msg("In the table")
            )
        panel.set(title=title, xlabel=msg("Period (s)"), ylabel=ylabel, xlim=(0, high_s))
        panel.set_ylim(0, 1.08 * ordinates(fine_s).max())
    for line in _symbols(target.parameters):
        axes[0].plot([], [], " ", label=line)
    return figures.png(figure)


def _symbols(held: Parameters) -> Iterator[Message]:
    for key in (key for key in ("sds", "sd1") if key in held):
        yield msg("{symbol} = {value:.3f} g", symbol=key.upper(), value=held[key])
    if "a0" in held:
        yield msg("{symbol} = {value:g}", symbol="A0", value=held["a0"])
    if "ag" in held:
        yield msg("{symbol} = {value:.3g} g", symbol="ag", value=held["ag"])
    for key in (key for key in _CORNERS if f"{key}_s" in held):
        yield msg("{symbol} = {value:.3f} s", symbol=key.upper(), value=held[f"{key}_s"])
    if held.get("approximate"):
        yield msg("Approximate: from the grid")
