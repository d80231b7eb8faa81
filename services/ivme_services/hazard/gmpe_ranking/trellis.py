"""Models side by side for a grid of scenarios (Kale 2017, figure 4)."""

from collections.abc import Sequence

import numpy as np

from ivme.hazard.gmpe import PREDICTORS, GroundMotionModel, Scenario
from ivme.hazard.ranking_estimates import Estimator
from ivme.tables import GridTable
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import msg, verbatim
from ivme_services.hazard.gmpe_ranking.spec import Trellis
from ivme_services.sections.fields import tidy

_STEPS = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.5)
_PERIODS_S = np.array(tidy([0.0, *(step * decade for decade in (0.01, 0.1, 1) for step in _STEPS), 10.0]))
_DISTANCES_KM = np.geomspace(1.0, 200.0, 40)
_DECAY_PERIODS_S = np.array([0.0, 0.2, 1.0])


def trellis_scenario(trellis: Trellis, rjb_km: Sequence[float]) -> Scenario:
    """Return scenarios [magnitude, distance]. The geometry follows the rules for a record that lacks it."""
    site = {"rake_deg": trellis.rake_deg, "vs30_m_s": trellis.vs30_m_s, "vs30_measured": 1.0}
    grid = [[Estimator(site | {"magnitude": m, "rjb_km": r}) for r in rjb_km] for m in trellis.magnitudes]
    return Scenario(**{name: [[each[name] for each in row] for row in grid] for name in PREDICTORS})


def _curves(model: GroundMotionModel, scenario: Scenario, period_s: FloatArray) -> FloatArray:
    """Return the median and sigma [2, period, magnitude, distance], NaN beyond the model's last period."""
    curves = np.full((2, period_s.size, *np.shape(np.asarray(scenario.magnitude))), np.nan)
    reached = period_s <= model.period_range_s[1]
    predicted = model.predict(scenario, period_s[reached])
    curves[:, reached] = np.exp(predicted.ln_median_g), predicted.sigma
    return curves


def write_trellis(
    trellis: Trellis, models: list[GroundMotionModel], longest_s: float, writer: ResultWriter, *, plots: bool
) -> None:
    period_s = _PERIODS_S[max(longest_s, 1.0) >= _PERIODS_S]
    scenario = trellis_scenario(trellis, trellis.rjb_km)
    spectra = np.array([np.moveaxis(_curves(model, scenario, period_s), 1, -1) for model in models])
    axes = {"magnitude": trellis.magnitudes, "rjb_km": trellis.rjb_km, "period_s": period_s.tolist()}
    table = GridTable(writer, "trellis", ["model"], axes, ["median_g", "sigma"])
    for model, values in zip(models, spectra, strict=True):
        table.add([model.name], list(values))
    table.flush()
    if bridged := [model.name for model in models if model.period_range_s[0] > period_s[1]]:
        writer.warn(
            msg("the trellis interpolates from PGA to the first period of {names}", names=", ".join(bridged))
        )
    if not plots:
        return
    from ivme_services.hazard.gmpe_ranking.trellis_plot import Grid

    far = trellis_scenario(trellis, _DISTANCES_KM.tolist())
    decay = np.array([_curves(model, far, _DECAY_PERIODS_S)[0].swapaxes(0, 1) for model in models])
    names, rows = [model.name for model in models], [msg("M {mw:g}", mw=m) for m in trellis.magnitudes]
    site = msg("Vs30 {vs30:g} m/s, rake {rake:g}°", vs30=trellis.vs30_m_s, rake=trellis.rake_deg)
    distances = [msg("Rjb {distance:g} km", distance=each) for each in trellis.rjb_km]
    periods = [msg("T = {period_s:g} s", period_s=each) for each in _DECAY_PERIODS_S[1:]]
    by_period = Grid(names, rows, distances, period_s[1:], msg("Period (s)"))
    by_distance = Grid(names, rows, [verbatim("PGA"), *periods], _DISTANCES_KM, verbatim("Rjb (km)"))
    sa, median_g, sigma = verbatim("Sa (g)"), spectra[:, 0, ..., 1:], spectra[:, 1, ..., 1:]
    for name, image in (
        ("spectra", by_period.png(msg("Median spectra: {site}", site=site), sa, median_g)),
        ("sigma", by_period.png(msg("Total sigma: {site}", site=site), msg("σ of ln Sa"), sigma, log=False)),
        ("distance", by_distance.png(msg("Medians against distance: {site}", site=site), sa, decay)),
    ):
        writer.add_file(f"plots/trellis_{name}.png", image)
