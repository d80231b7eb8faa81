"""Corner periods, site factors and their Weibull fits, on plain arrays."""

import math

import numpy as np
import pytest
from scipy.optimize import curve_fit

from ivme.errors import InputError
from ivme.hazard.site_factors import site_factors
from ivme.hazard.weibull import Weibull, fit_weibull
from ivme.targets.kale2017 import published_fits

PERIODS = np.array([0, 0.05, 0.1, 0.2, 0.4, 1, 2, 4, 6])
ROCK = np.array([0.4, 0.5, 0.8, 1.0, 0.7, 0.3, 0.15, 0.06, 0.03])
RATIO = np.array([1.0, 1.1, 1.2, 1.3, 1.7, 2.0, 2.2, 2.7, 9.0])


def test_the_factors_are_means_over_the_soils_own_bands():
    found = site_factors(PERIODS, ROCK, ROCK * RATIO)
    assert (found.ts_s, found.t0_s) == pytest.approx((0.6 / 1.3, 0.12 / 1.3))
    assert (found.fa, found.fv) == pytest.approx((1.4, 2.3))
    assert (found.pga_rock_g, found.ss_rock_g, found.s1_rock_g) == (0.4, 1.0, 0.3)
    backwards = site_factors(PERIODS[::-1], ROCK[::-1], (ROCK * RATIO)[::-1], fv_end_s=2)
    assert (backwards.fa, backwards.fv) == pytest.approx((1.4, 2.1))


def test_the_mean_over_ln_t_is_the_integral():
    ratio = 2 + 0.3 * np.log(np.maximum(PERIODS, 0.01))
    found = site_factors(PERIODS, ROCK, ROCK * ratio, averaging="log_period")
    assert found.fa == pytest.approx(2 + 0.15 * math.log(found.t0_s * found.ts_s))
    assert found.fv == pytest.approx(2 + 0.15 * math.log(found.ts_s * 4))


@pytest.mark.parametrize("averaging", ["periods", "log_period"])
def test_a_gap_spoils_only_what_needs_it(averaging):
    soil = np.tile(2 * ROCK, (4, 1))
    soil[1, 6], soil[2, 3], soil[3, 8] = np.nan, 0.0, np.nan
    found = site_factors(PERIODS, ROCK, soil, averaging=averaging)
    np.testing.assert_allclose([found.fa, found.fv], [[2, 2, np.nan, 2], [2, np.nan, np.nan, 2]])


def test_missing_periods_are_named():
    with pytest.raises(InputError, match=r"add 0\.2, 4"):
        site_factors([0, 1], [1, 1], [1, 1])


def levels(relation, years):
    """About what a site near the fault and one far from it see on rock."""
    scale = {"pga": 1.0, "ss": 2.4, "s1": 0.7}[relation[3:]] * {72: 0.5, 475: 1.0, 2475: 1.7}[years]
    return scale * np.geomspace(0.08, 0.9, 40)


WILD = [
    None,
    Weibull(0, 0, 1e-30, -50),
    Weibull(1e6, -1e6, 1e9, -1e-3),
    Weibull(1, 1, 1, 1),
    Weibull(-3, 9, 40, -9),
]


def test_every_published_curve_is_recovered_from_any_start():
    for index, ((relation, _, years), published) in enumerate(published_fits().items()):
        x = levels(relation, years)
        fit = fit_weibull(x, published.curve(x), WILD[index % len(WILD)])
        assert vars(fit.curve) == pytest.approx(vars(published.curve), rel=1e-6)
        assert fit.sigma < 1e-9
        assert not fit.at_limit


def test_with_scatter_the_fit_is_as_good_as_one_started_at_the_truth():
    rng = np.random.default_rng(5)
    for (relation, _, years), published in list(published_fits().items())[::4]:
        x = np.repeat(levels(relation, years), 5)
        y = published.curve(x) + rng.normal(0, published.sigma, x.size)
        truth = list(vars(published.curve).values())
        local = Weibull(*curve_fit(lambda x, *p: Weibull(*p)(x), x, y, truth, maxfev=20_000)[0])
        fits = [fit_weibull(x, y, start) for start in WILD[:3]]
        squares = np.sum((y - fits[0].curve(x)) ** 2)
        assert squares <= np.sum((y - local(x)) ** 2) * (1 + 1e-6)
        assert [fit.sigma for fit in fits] == pytest.approx([math.sqrt(squares / 196)] * 3, rel=1e-6)
        assert fits[0].sigma == pytest.approx(published.sigma, rel=0.15)
        assert fits[0].r_squared == pytest.approx(np.corrcoef(y, fits[0].curve(x))[0, 1] ** 2)


def test_points_that_do_not_fix_the_curve():
    x = np.geomspace(0.1, 1, 12)
    flat = fit_weibull(x, np.full(12, 1.3))
    assert flat.curve(x) == pytest.approx(1.3)
    assert math.isnan(flat.r_squared)
    straight = fit_weibull(x, 2 - x)
    assert straight.at_limit
    assert straight.r_squared > 0.999
    with pytest.raises(InputError, match="5 points with different x, not 2"):
        fit_weibull([1, 1, 1, 2, 2, 2], [1, 2, 3, 4, 5, 6])
    with pytest.raises(InputError, match="above 0"):
        fit_weibull(x - 0.1, x)
