"""The plots of a ranking: scores against period, and residuals against the predictors."""

import numpy as np

from ivme.display import figures
from ivme.units import FloatArray
from ivme_messages import msg
from ivme_services.hazard.gmpe_ranking.sample import Sample
from ivme_services.hazard.gmpe_ranking.trellis_plot import model_style, plain_log_ticks

_TITLES = {
    "edr": msg("EDR (smaller is better)"),
    "nse": msg("NSE (larger is better)"),
    "lh": msg("LH (0.5 for a perfect model)"),
    "llh": msg("LLH (smaller is better)"),
}
_AGAINST = {"magnitude": msg("Magnitude"), "rjb_km": "Rjb (km)", "vs30_m_s": "Vs30 (m/s)"}
_BINS = 8


def scores_plot(sample: Sample, values: dict[str, FloatArray]) -> bytes:
    """Kale (2017), figure 3."""
    figure, axes = figures.panels(msg("Scores on {count} records", count=len(sample.ids)), len(_TITLES))
    for panel, (name, title) in zip(axes, _TITLES.items(), strict=True):
        for index, model in enumerate(sample.models):
            known = np.isfinite(scores := values[name][index])
            style = model_style(index) | {"marker": "o", "markersize": 3.0 * (known.sum() < 25)}
            panel.plot(sample.period_s[known], scores[known], label=figures.plain(model.name), **style)
        panel.set(title=title, ylabel=name.upper())
        figures.period_axis(panel, sample.period_s)
        known = values[name][np.isfinite(values[name])]
        # One poor model must not flatten the rest.
        if name in ("edr", "llh") and known.size and known.max() > 4 * known.min() > 0:
            panel.set_yscale("log")
            plain_log_ticks(panel.yaxis, (1.0, 1.5, 2.0, 3.0, 5.0, 7.0))
    return figures.png(figure)


def residuals_plot(sample: Sample, period_s: FloatArray, residuals: list[FloatArray]) -> bytes:
    """Draw the mean of each model's `residuals[period, record]` in bins of a predictor."""
    against = {name: label for name, label in _AGAINST.items() if np.isfinite(sample.predictors[name]).any()}
    against = against or {"magnitude": _AGAINST["magnitude"]}
    figure, axes = figures.panels(
        msg("Mean residuals: above 0, the model predicts too little"), len(against) * len(period_s)
    )
    for place, panel in enumerate(axes):
        row, column = divmod(place, len(against))
        name, label = list(against.items())[column]
        used = np.isfinite(residuals[0][row]) & np.isfinite(sample.predictors[name])
        title = msg("T = {period_s:g} s", period_s=period_s[row]) if period_s[row] else "PGA"
        panel.set(title=title, xlabel=label, ylabel=msg("ln(observed / median)"))
        panel.axhline(0.0, color="black", linewidth=0.8)
        if not used.any():
            continue
        x = sample.predictors[name][used]
        edges = np.quantile(x, np.linspace(0, 1, min(_BINS, 1 + x.size // 10) + 1)[1:-1])
        bins = np.unique(np.searchsorted(edges, x), return_inverse=True)[1]
        sizes = np.bincount(bins)
        for index, (model, each) in enumerate(zip(sample.models, residuals, strict=True)):
            means = (np.bincount(bins, x) / sizes, np.bincount(bins, each[row, used]) / sizes)
            panel.plot(
                *means, marker="o", markersize=3, label=figures.plain(model.name), **model_style(index)
            )
    return figures.png(figure)
