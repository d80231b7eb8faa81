"""The plot of a target spectrum."""

import textwrap

import numpy as np

from ivme.display import figures
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_messages import msg

_SHOWN = {
    "sds": "SDS = {:.3f} g",
    "sd1": "SD1 = {:.3f} g",
    "a0": "A0 = {:g}",
    "ag": "ag = {:.3g} g",
    **{
        f"{name}_s": name.upper() + " = {:.3f} s"
        for name in ("ta", "t0", "tb", "ts", "tc", "td", "tad", "tbd")
    },
}
_MOST_MARKS = 30


def target_plot(target: Target, period_s: FloatArray, *, displacement: bool) -> bytes:
    """Draw the true curve through its corners, however few periods the table has."""
    low_s = target.period_range_s[0]
    high_s = min(max(period_s.max(), 2 * low_s, 1.0), target.period_range_s[1])
    fine_s = np.union1d(np.linspace(low_s, high_s, 600), [t for t in target.corners_s if t <= high_s])
    curves = [("Acceleration", "Sa (g)", target.sa_g), ("Displacement", "Sd (m)", target.sd_m)][
        : 1 + displacement
    ]
    figure, axes = figures.panels(textwrap.shorten(target.label, 90).replace("$", r"\$"), len(curves))
    for panel, (title, ylabel, ordinates) in zip(axes, curves, strict=True):
        panel.plot(fine_s, ordinates(fine_s), linewidth=1.8, label=f"{100 * target.damping:g} % damping")
        if period_s.size <= _MOST_MARKS:
            panel.plot(
                period_s, ordinates(period_s), "o", markersize=4, clip_on=False, label=msg("In the table")
            )
        panel.set(title=title, xlabel="Period (s)", ylabel=ylabel, xlim=(0, high_s))
        panel.set_ylim(0, 1.08 * ordinates(fine_s).max())
    lines = [text.format(target.parameters[key]) for key, text in _SHOWN.items() if key in target.parameters]
    if target.parameters.get("approximate"):
        lines.append(msg("Approximate: from the grid"))
    for line in lines:
        axes[0].plot([], [], " ", label=line)
    return figures.png(figure)
