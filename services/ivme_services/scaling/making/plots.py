"""The plots of matched and simulated motions."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivme.display import figures
from ivme.matching.procedures.account import measured
from ivme.suites.procedures.plot import draw_scaled, measure_title
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg
from ivme_services.scaling.making.tables import histories

_HISTORIES = {
    "accel_g": msg("Acceleration (g)"),
    "velocity_cm_s": msg("Velocity (cm/s)"),
    "displacement_cm": msg("Displacement (cm)"),
    "husid": msg("Share of Arias intensity"),
}
_BEFORE = {"color": figures.COLOURS[4], "label": msg("Scaled seed")}
_AFTER = {"color": figures.COLOURS[0], "label": msg("Matched")}

Trace = tuple[FloatArray, int]
"""Samples in g, and how many of them come before time 0."""


def record_plot(
    title: Message,
    dt_s: float,
    traces: Mapping[str, Sequence[Trace]],
    period_s: FloatArray,
    spectra_g: Mapping[Message, Sequence[FloatArray]],
    target_g: FloatArray | None,
) -> bytes:
    """Draw a column for each component, under the spectra. A sequence is before and after, or after alone.

    `traces` are by role and `spectra_g` by caption, each [damping, period] like `target_g`.
    """
    width, height = 5.6 * len(traces) + 3.6, 11.5
    figure = Figure(figsize=(width, height), dpi=100)
    figure.suptitle(title, y=1 - 0.12 / height)
    sides = {"left": 0.85 / width, "right": 1 - 3 / width, "wspace": 0.17}
    upper = figure.add_gridspec(1, len(spectra_g), bottom=0.71, top=0.925, **sides)
    for place, (caption, curves) in enumerate(spectra_g.items()):
        panel = figure.add_subplot(upper[place])
        for psa_g, style in zip(curves, (_BEFORE, _AFTER)[-len(curves) :], strict=True):
            label = style["label"] if len(curves) > 1 else msg("The motion")
            panel.plot(period_s, psa_g.T, color=style["color"], linewidth=1.2)[0].set_label(label)
        if target_g is not None:
            panel.plot(period_s, target_g.T, "--", color="black", linewidth=0.9)[0].set_label(msg("Target"))
        panel.set(ylabel="PSA (g)", ylim=(0, None))
        panel.set_title(caption, fontsize=10)
        figures.period_axis(panel, period_s)
    lower = figure.add_gridspec(4, len(traces), bottom=0.05, top=0.63, hspace=0.12, **sides)
    for place, (role, each) in enumerate(traces.items()):
        _draw_histories([figure.add_subplot(lower[row, place]) for row in range(4)], role, each, dt_s)
    for panel in figure.axes:
        panel.grid(color="#e3e3e3", linewidth=0.6)
        panel.set_axisbelow(True)
    return figures.png(figure)


def _draw_histories(panels: list[Axes], role: str, traces: Sequence[Trace], dt_s: float) -> None:
    for (accel_g, lead), style in zip(traces, (_BEFORE, _AFTER)[-len(traces) :], strict=True):
        curves = histories(accel_g, dt_s, lead)
        for panel, (name, label) in zip(panels, _HISTORIES.items(), strict=True):
            weight = 0.5 if name == "accel_g" else 0.9
            panel.plot(curves["time_s"], curves[name], color=style["color"], linewidth=weight, alpha=0.85)
            panel.set_xlim(curves["time_s"][0], curves["time_s"][-1])
            panel.set_ylabel(label, fontsize=9)
            panel.tick_params(labelbottom=name == "husid", labelsize=9)
    values = [measured(accel_g, dt_s) for accel_g, _ in traces]
    arias, lasts = (
        joined(" → ", (msg("{value:.3g}", value=each[name]) for each in values))
        for name in ("arias_m_s", "d5_95_s")
    )
    told = {"role": role, "arias": arias, "lasts": lasts}
    title = msg("{role}: Arias intensity {arias} m/s; duration (5–95 %) {lasts} s", **told)
    panels[0].set_title(title, fontsize=10)
    panels[-1].set_xlabel(msg("Time (s)"))


def spectra_plot(
    title: Message,
    measure: str,
    period_s: FloatArray,
    panels_g: Mapping[Message, FloatArray],
    target_g: FloatArray | None,
) -> bytes:
    """Draw every motion, [motion, period], and their mean, in a panel for each caption."""
    figure, axes = figures.panels(title, len(panels_g))
    for panel, (caption, psa_g) in zip(axes, panels_g.items(), strict=True):
        draw_scaled(panel, measure, period_s, psa_g)
        panel.lines[0].set_label(msg("Each motion"))
        panel.set_title(joined(", ", (measure_title(measure), caption)))
        if target_g is not None:
            panel.plot(period_s, target_g, "--", color=figures.COLOURS[1], linewidth=1.3, label=msg("Target"))
    top = max(panel.get_ylim()[1] for panel in axes)
    for panel in axes:
        panel.set_ylim(0, top)
    return figures.png(figure)


def fourier_plot(frequency_hz: FloatArray, model_cm_s: FloatArray, mean_cm_s: FloatArray) -> bytes:
    figure, (panel,) = figures.panels(msg("Fourier amplitude of acceleration"), 1)
    panel.loglog(frequency_hz, mean_cm_s, label=msg("The motions' root mean square"))
    panel.loglog(frequency_hz, model_cm_s, "--", color="black", linewidth=1, label=msg("Model"))
    panel.set(
        xlabel=msg("Frequency (Hz)"), ylabel=msg("Amplitude (cm/s)"), ylim=(model_cm_s.max() / 2000, None)
    )
    return figures.png(figure)
