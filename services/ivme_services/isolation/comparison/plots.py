"""The plots of an `isolation-comparison` job."""

import numpy as np

from ivme.display import figures
from ivme.isolation.response import ACCELERATION, DEFORMATION, SHEAR
from ivme.units import FloatArray
from ivme_messages import msg, term
from ivme_services.isolation.building import plots
from ivme_services.isolation.building.statics import Solution
from ivme_services.isolation.comparison.plan import MEASURES, STATIC, Comparison

_GROUPS = ("x", "y", msg("Geometric\nmean"), msg("Greatest\nresultant"))


def drawn(plan: Comparison, means: dict[str, FloatArray]) -> dict[str, bytes]:
    images = {"comparison": _bars(plan, means), "spectra": _spectra(plan)}
    if plan.building.storeys:
        dynamic: dict[str, FloatArray] = {
            term(method): peaks for method, peaks in means.items() if method != STATIC
        }
        static: dict[str, tuple[Solution, str]] = {
            msg("static, {spectrum}", spectrum=name): (solution, plan.bound)
            for name, solution in plan.solutions.items()
        }
        images["storeys"] = plots.profiles(plan.building, dynamic, static)
    return images


def _bars(plan: Comparison, means: dict[str, FloatArray]) -> bytes:
    figure, axes = figures.panels(msg("Means of the peaks, by the way of fitting the records"), 3)
    width = 0.84 / len(means)
    for index, (colour, (method, peaks)) in enumerate(zip(figures.COLOURS, means.items(), strict=False)):
        values = peaks[0, DEFORMATION], peaks[0, SHEAR] / plan.building.weight_kn, peaks[-1, ACCELERATION]
        places = np.arange(4) + width * (index - (len(means) - 1) / 2)
        for panel, heights in zip(axes, values, strict=True):
            panel.bar(places, np.nan_to_num(heights), 0.92 * width, color=colour, label=term(method))
    names = msg("Isolator displacement (m)"), msg("Isolator shear / weight"), msg("Roof acceleration (g)")
    for panel, name in zip(axes, names, strict=True):
        panel.set_xticks(range(4), _GROUPS)
        panel.set_ylabel(name)
        panel.grid(visible=False, axis="x")
    return figures.png(figure)


def _spectra(plan: Comparison) -> bytes:
    figure, axes = figures.panels(msg("The fitted records"), len(plan.fitted))
    for panel, (method, fitted) in zip(axes, plan.fitted.items(), strict=True):
        target, period_s = plan.targets[fitted.spectrum], fitted.period_s
        kept = fitted.psa_g[[shaking.name not in plan.refused for shaking in fitted.shakings]]
        panel.plot(period_s, kept.T, color="#b5b5b5", linewidth=0.6)[0].set_label(msg("Records"))
        panel.plot(period_s, kept.mean(axis=0), color=figures.COLOURS[0], label=msg("Their mean"))
        if (known_s := period_s[target.covers(period_s)]).size:
            panel.plot(known_s, target.sa_g(known_s), color=figures.COLOURS[1], label=msg("Target"))
        effective_s = plan.solutions[fitted.spectrum].periods_s()[0]
        panel.axvline(effective_s, color="#555555", linestyle=":", linewidth=1, label=msg("Effective period"))
        ylabel = msg("PSA, {measure} (g)", measure=term(MEASURES[fitted.spectrum]))
        panel.set(xlabel=msg("Period (s)"), ylabel=ylabel, ylim=(0, None))
        panel.set_title(term(method), fontsize=10)
    return figures.png(figure)
