"""Plots of spectra: against period, and against angle."""

from typing import TYPE_CHECKING

import numpy as np

from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, msg
from ivme_services.sections.spectra.oscillators import Request, Spectra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMED_RECORDS = 8
_FAINT_RECORDS = 200
_LABELS = {
    "geomean": msg("Geometric mean"),
    "srss": "SRSS",
    "rotd00": "RotD00",
    "rotd50": "RotD50",
    "rotd100": "RotD100",
}


class SpectraPlots:
    """Keeps only what the plots show, however many records pass through."""

    def __init__(self, request: Request, records: int) -> None:
        self._request = request
        self._order = np.argsort(request.period_s)
        self._period_s = np.array(request.period_s)[self._order]
        self._stride = -(-records // _FAINT_RECORDS)
        self._count = 0
        self._total_g = np.zeros(request.grid)
        self._faint: list[FloatArray] = []
        self._named: dict[str, Spectra] = {}
        self._all_pairs = True

    def add(self, record_id: str, spectra: Spectra) -> None:
        if len(self._named) < NAMED_RECORDS:
            self._named[record_id] = spectra
        if self._count % self._stride == 0:
            self._faint.append(_main_spectrum(spectra).copy())
        self._total_g += _main_spectrum(spectra)
        self._all_pairs &= "rotd50" in spectra.peaks
        self._count += 1

    def write_spectra(self, writer: ResultWriter) -> None:
        from ivme.display import figures

        if self._count == 1:
            title = msg("Spectra of {record}", record=figures.plain(next(iter(self._named))))
        elif self._all_pairs:
            title = msg("RotD50 of {count} records", count=self._count)
        else:
            title = msg("RotD50 of {count} records (or their one component)", count=self._count)
        shown = figures.spread(len(self._request.damping), figures.MOST_PANELS)
        figure, axes = figures.panels(title, len(shown))
        for panel, index in zip(axes, shown, strict=True):
            self._draw_spectra(panel, index)
            title = msg("Damping {percent:g} %", percent=100 * self._request.damping[index])
            panel.set(title=title, ylabel="PSA (g)")
            figures.period_axis(panel, self._period_s)
        top = max(panel.get_ylim()[1] for panel in axes)
        for panel in axes:
            panel.set_ylim(0, top)
        writer.add_file("plots/spectra.png", figures.png(figure))

    def _draw_spectra(self, panel: "Axes", index: int) -> None:
        from ivme.display.figures import line_style, plain

        style = line_style(self._period_s.size)
        if self._count == 1:
            curves = {
                _LABELS.get(m, m): peaks[0] for m, peaks in next(iter(self._named.values())).peaks.items()
            }
        elif self._count <= NAMED_RECORDS:
            curves = {plain(name): _main_spectrum(spectra) for name, spectra in self._named.items()}
        else:
            curves = {}
            faint = np.array(self._faint)[:, index, self._order].T
            lines = panel.plot(self._period_s, faint, color="#8fa9bd", linewidth=0.5, alpha=0.6, **style)
            lines[0].set_label(
                msg("Each record")
                if self._stride == 1
                else msg("One record in {stride}", stride=self._stride)
            )
        for label, psa_g in curves.items():
            panel.plot(self._period_s, psa_g[index, self._order], linewidth=1.2, label=label, **style)
        if self._count > 1:
            mean_g = self._total_g[index, self._order] / self._count
            panel.plot(self._period_s, mean_g, color="black", linewidth=2, label=msg("Mean"), **style)

    def write_polar(self, writer: ResultWriter) -> None:
        curves = {name: each.polar for name, each in self._named.items() if each.polar is not None}
        if curves:
            title = msg(
                "PSA (g) by angle from h1, damping {percent:g} %", percent=100 * self._request.damping[0]
            )
            title = of_first(title, len(curves)) if self._count > NAMED_RECORDS else title
            writer.add_file("plots/polar.png", polar_png(title, self._request, np.arange(180.0), curves))


def of_first(title: Message, count: int) -> Message:
    return msg("{title} (the first {count} records)", title=title, count=count)


def polar_png(
    title: Message, request: Request, angle_deg: FloatArray, curves: dict[str, FloatArray]
) -> bytes:
    """Draw a panel for each polar period, from curves that are [polar period, angle under 180°]."""
    from matplotlib.ticker import MaxNLocator

    from ivme.display import figures

    periods = [request.period_s[index] for index in request.polar_periods()]
    figure, axes = figures.panels(title, len(periods), projection="polar")
    theta = np.radians([*angle_deg, *(angle_deg + 180), 360])
    for index, (panel, period_s) in enumerate(zip(axes, periods, strict=True)):
        for name, values in curves.items():
            panel.plot(theta, np.resize(values[index], theta.size), linewidth=1.2, label=figures.plain(name))
        panel.set_title(msg("T = {period_s:.3g} s", period_s=period_s) if period_s else "PGA", y=1.09)
        panel.set_ylim(bottom=0)
        panel.set_xticks(np.radians([0, 90, 180, 270]))
        panel.yaxis.set_major_locator(MaxNLocator(4, prune="lower"))
        panel.tick_params(labelsize=8, pad=0)
    return figures.png(figure)


def _main_spectrum(spectra: Spectra) -> FloatArray:
    psa_g: FloatArray = spectra.peaks.get("rotd50", next(iter(spectra.peaks.values())))[0]
    return psa_g
