"""Curves, trees, disaggregation and the conditional spectrum, against closed forms and simulation."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ivme.errors import InputError
from ivme.hazard.conditional import ConditionalSpectrum, conditional_moments
from ivme.hazard.curves import Hazard, Soil, level_at
from ivme.hazard.disaggregation import Bins, disaggregate, mode
from ivme.hazard.discretisation import Discretisation
from ivme.hazard.gmpe import GroundMotionModel, Scenario, find_model, model_names
from ivme.hazard.logic_tree import LogicTree, branch_poes, fractiles
from ivme.hazard.ruptures import Ruptures
from ivme.hazard.scatter import Scatter
from ivme.spectra.correlation import correlation
from tests.ivme.hazard.made_up_sources import degrees, fault, point, zone

ROCK = Soil(760.0)
PERIODS_S = np.array([0.0, 0.2, 1.0, 2.0])
LEVELS_G = np.geomspace(1e-3, 5, 60)
# Two earthquakes: magnitude, distance and annual rate.
MW, RJB_KM, RATE = np.array([(5.6, 12.0, 0.05), (7.4, 45.0, 0.008)]).T


def two_earthquakes(scatter=Scatter(None)):  # noqa: B008
    """Return the hazard, and each earthquake's ln median and sigma by period."""
    sources = [point({m: rate}, (r, 0), id=f"M{m}") for m, r, rate in zip(MW, RJB_KM, RATE, strict=True)]
    model = find_model("KAAH15")
    motion = model.predict(Scenario(magnitude=MW, rjb_km=RJB_KM, rake_deg=0, vs30_m_s=760), PERIODS_S)
    return Hazard(Ruptures(sources), model, scatter), motion.ln_median_g, motion.sigma


@pytest.mark.parametrize(
    ("scatter", "exceeding"),
    [
        (Scatter(None), stats.norm.sf),
        (Scatter(3), stats.truncnorm(-3, 3).sf),
        (Scatter(0.5), stats.truncnorm(-0.5, 0.5).sf),
        (Scatter(2, upper_only=True), stats.truncnorm(-np.inf, 2).sf),
        (Scatter(0), lambda epsilon: epsilon < 0),
        (Scatter(0, upper_only=True), lambda epsilon: epsilon < 0),
    ],
)
def test_the_sum_over_two_earthquakes(scatter, exceeding):
    hazard, mean, sigma = two_earthquakes(scatter)
    epsilon = (np.log(LEVELS_G)[:, None] - mean[:, None]) / sigma[:, None]
    found = hazard.curves(0, 0, [ROCK], PERIODS_S, LEVELS_G)
    assert_allclose(
        found.annual_rate[0], exceeding(epsilon) @ RATE, rtol=2e-4, atol=1e-9 * (scatter.truncation or 0)
    )
    assert_allclose(scatter.exceeding(epsilon), exceeding(epsilon), atol=1e-11)
    assert (found.ruptures, found.outside) == (2, {})


def test_ruptures_outside_a_models_range_are_counted_apart():
    sources = [point({4.6: 1.0, 6.0: 0.1, 8.4: 0.001}, (20, 0))]
    found, inside = (
        Hazard(Ruptures(each), find_model("Zh06")).curves(0, 0, [ROCK], [0], LEVELS_G)
        for each in (sources, [point({6.0: 0.1}, (20, 0))])
    )
    assert found.outside == {"magnitude": (4.6, 8.4)}
    assert_allclose(found.annual_rate - found.outside_rate, inside.annual_rate, atol=1e-15)
    with pytest.raises(InputError, match="levels must be above 0, and rise"):
        two_earthquakes()[0].curves(0, 0, [ROCK], [0], [0.2, 0.1])


@pytest.fixture(scope="module")
def dipping():
    law = {round(mw, 2): 0.3 * 10 ** (5 - mw) for mw in np.arange(5.05, 7.6, 0.25)}
    sources = [
        zone(law, degrees((-70, -60), (60, -70), (80, 50), (-40, 70)), (40, 35, 90)),
        fault({mw: rate / 3 for mw, rate in law.items() if mw > 6}, [(0, -60), (8, 0), (5, 70)], 35.0),
    ]
    return Ruptures(sources, Discretisation(area_km=3, fault_km=1.5))


@pytest.mark.parametrize("name", model_names())
def test_collapsing_costs_under_half_a_per_cent_with_every_model(dipping, name):
    # Over the hanging wall, on the trace, over the footwall, and outside the zone.
    for truncation in (3, None):
        hazard = Hazard(dipping, find_model(name), Scatter(truncation), 200)
        for place in degrees((20, 3), (8, 0), (-6, 20), (150, -30))[:: 1 if truncation else 3]:
            quick, direct = (
                hazard.curves(*place, [Soil(270.0)], [0, 2], LEVELS_G, direct=each).annual_rate
                for each in (False, True)
            )
            assert not np.array_equal(quick, direct)
            assert_allclose(quick[direct > 1e-7], direct[direct > 1e-7], rtol=0.005)


def test_a_users_model_is_summed_directly_unless_it_allows_the_shortcut(dipping):
    def equation(period_s, x):
        out = np.full((4, period_s.size, x["rx_km"].size), 0.5)
        out[0] = x["magnitude"] - 5 - np.log(x["rrup_km"] + 10) + np.exp(-((x["rx_km"] + 5) ** 2) / 9)
        return out

    keys = {"predictors": ("magnitude", "rrup_km", "rx_km"), "period_range_s": (0.1, 4), "equation": equation}
    of_footwall = GroundMotionModel(name="Mine", citation="", **keys)
    usual, direct, collapsed = (
        Hazard(dipping, model).curves(*degrees((-6, 20))[0], [ROCK], [0], LEVELS_G, direct=each).annual_rate
        for model, each in (
            (of_footwall, False),
            (of_footwall, True),
            (replace(of_footwall, collapsible=True), False),
        )
    )
    assert np.array_equal(usual, direct)
    assert np.abs(collapsed / direct - 1).max() > 0.005
    with pytest.raises(InputError, match="measure is 'RotD100'"):
        replace(of_footwall, measure="RotD100")


def test_a_close_truncation_is_summed_directly(dipping):
    hazard = Hazard(dipping, find_model("ASB14"), Scatter(1.0))
    quick, direct = (
        hazard.curves(0, 0, [ROCK], [0], LEVELS_G, direct=each).annual_rate for each in (False, True)
    )
    assert np.array_equal(quick, direct)


def test_a_level_is_read_on_log_axes_and_never_extrapolated():
    level_g = np.array([0.1, 0.2, 0.4, 0.8])
    rates = np.array([0.004 * level_g**-2, [0.4, 0.1, 0, 0], 3.2 * level_g**-2])

    def at(rate):
        return level_at(level_g, -np.expm1(-rates), -np.expm1(-rate))

    assert_allclose(at(0.04), [0.1**0.5, np.nan, np.nan])
    assert_allclose(at(0.2)[:2], [0.02**0.5] * 2)
    assert_allclose(at(0.1)[1], 0.2)
    assert_allclose(at(10), [np.nan, np.nan, 0.32**0.5])
    assert np.isnan([at(each) for each in (0.001, 25, 100)]).all()


def test_the_mean_of_a_tree_is_that_of_its_branches_probabilities():
    models = {"crust": {"A": 0.6, "B": 0.3, "C": 0.1}, "slab": {"D": 0.25, "E": 0.75}}
    tree = LogicTree({"one": 0.7, "two": 0.3}, {"one": ["crust", "slab"], "two": ["crust"]}, models)
    random = np.random.default_rng(0)
    rates = {part: random.uniform(0, 0.05, 3) * [1, 1e-3, 1e-14] for part in tree.parts()}
    listed = [
        (0.7 * a * b, rates["one", "crust", m] + rates["one", "slab", n])
        for m, a in models["crust"].items()
        for n, b in models["slab"].items()
    ] + [(0.3 * a, rates["two", "crust", m]) for m, a in models["crust"].items()]
    weights, poes = np.array([each[0] for each in listed]), -np.expm1([-50 * each[1] for each in listed])
    assert tree.branch_count == 9
    assert_allclose([each.weight for each in tree.branches()], weights)
    assert_allclose(branch_poes(tree.branches(), rates, 50), poes)
    assert_allclose(tree.mean_poe(rates, 50), weights @ poes, rtol=1e-12)


def test_fractiles():
    values = np.random.default_rng(0).random((8, 3, 2))
    wanted = [0, 0.05, 0.16, 0.5, 0.84, 1]
    assert_allclose(
        fractiles(values, [1 / 8] * 8, wanted),
        np.quantile(values, wanted, 0, method="interpolated_inverted_cdf"),
    )
    by_hand = fractiles(np.array([3.0, 1.0, 9.0, 2.0]), [0.2, 0.5, 0.0, 0.3], [0.1, 0.65, 0.9, 1.0])
    assert_allclose(by_hand, [1, 1.5, 2.5, 3])


@pytest.mark.parametrize("truncation", [3.0, None])
def test_disaggregation_of_two_earthquakes(truncation):
    hazard, mean, sigma = two_earthquakes(Scatter(truncation))
    law = stats.truncnorm(-3, 3) if truncation else stats.norm
    level_g, threshold = np.array([[0.12, np.nan]]), (np.log(0.12) - mean[0]) / sigma[0]
    exceeding = RATE * law.sf(threshold)
    edges = np.array([-np.inf, -2, -1, 0, 1, 2, np.inf])
    for kind in ("exceeding", "threshold"):
        bins = Bins(0.5, 5.6, 7.4, 20.0, 100.0, 6, 3.0, kind)
        causes = disaggregate(hazard, 0, 0, ROCK, PERIODS_S[:1], level_g, bins)
        expected = np.zeros((4, 5, 6))
        for cell, rate, start in zip([(0, 0), (3, 2)], RATE, threshold, strict=True):
            beyond = (
                law.sf(np.maximum(edges, start)) if kind == "exceeding" else law.sf(start) * (edges <= start)
            )
            expected[cell] = -rate * np.diff(beyond)
        assert_allclose(causes.binned[0, 0], expected, atol=1e-8)
        epsilon = (
            [law.expect(lb=each, conditional=True) for each in threshold]
            if kind == "exceeding"
            else threshold
        )
        means = np.average([MW, epsilon], 1, exceeding)
        assert_allclose(causes.means[0, 0, [0, 2]], means, rtol=1e-5)
        assert_allclose(causes.by_source[0, 0], exceeding, rtol=1e-5)
        assert mode(causes.binned[0, 0]) == (0, 0, expected[0, 0].argmax())
        assert not causes.binned[0, 1].any()
    assert [each[at] for each, at in zip(bins.centres(), (3, 2, 0), strict=True)] == [7.25, 50, -2.5]


def test_the_conditional_spectrum_against_simulated_earthquakes():
    hazard, mean, sigma = two_earthquakes()
    level_g, random = np.array([0.06]), np.random.default_rng(2)
    periods_s = np.maximum(PERIODS_S, 0.01)
    which = random.choice(2, 1_500_000, p=RATE / RATE.sum())
    draws = random.multivariate_normal(np.zeros(4), correlation(periods_s[:, None], periods_s), which.size)
    ln_sa = mean.T[which] + sigma.T[which] * draws
    near = ln_sa[np.abs(ln_sa[:, 2] - np.log(0.06)) < 0.03]

    sums = conditional_moments(hazard, 0, 0, ROCK, PERIODS_S, 2, level_g)
    found = ConditionalSpectrum.of(sums, PERIODS_S, 2, level_g)
    assert_allclose(np.log(found.sa_g[0]), near.mean(0), atol=0.012)
    assert_allclose(found.sigma_ln[0], near.std(0) * [1, 1, 0, 1], atol=0.012)
    assert found.sa_g[0, 2] == 0.06
    rho = correlation(periods_s, 1.0)
    assert_allclose(found.equivalent_sigma_ln * np.sqrt(1 - rho**2), found.sigma_ln, atol=1e-7)

    sums = conditional_moments(hazard, 0, 0, ROCK, PERIODS_S, 2, level_g, "exceedance")
    epsilon = (np.log(0.06) - mean[2]) / sigma[2]
    expected = np.average(mean + rho[:, None] * epsilon * sigma, 1, RATE * stats.norm.sf(epsilon))
    assert_allclose(np.log(ConditionalSpectrum.of(sums, PERIODS_S, 2, level_g).sa_g[0]), expected, atol=1e-4)
