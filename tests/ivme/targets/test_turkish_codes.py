"""TBDY 2018, RYTEİE 2019 and DBYBHY 2007, against the ministry's worked values and the codes' equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme import InputError
from ivme.targets import (
    dbybhy2007,
    exceedance_probability,
    return_period_yr,
    ryteie2019,
    tbdy2018,
    tbdy2018_from_design,
)


@pytest.mark.parametrize(
    ("ss", "s1", "printed"),
    [
        (0.858, 0.283, {"sds": 0.772, "sd1": 0.226}),
        (1.090, 0.300, {"sds": 0.981, "sd1": 0.240, "ta_s": 0.049, "tb_s": 0.245}),
        (0.437, 0.117, {"sds": 0.393, "sd1": 0.094, "ta_s": 0.048, "tb_s": 0.238}),
    ],
)
def test_the_ministrys_examples_on_zb(ss, s1, printed):
    parameters = tbdy2018(ss, s1, "ZB").parameters
    assert {name: round(parameters[name], 3) for name in printed} == printed


@pytest.mark.parametrize(
    ("site_class", "ss", "s1", "fs", "f1"),
    [
        ("ZA", 1.0, 0.3, 0.8, 0.8),
        ("ZC", 0.625, 0.55, 1.25, 1.45),
        ("ZD", 1.09, 0.25, 1.064, 2.1),
        ("ZE", 0.1, 0.05, 2.4, 4.2),
        ("ZE", 1.125, 0.35, 1.0, 2.6),
        ("ZE", 2.5, 0.9, 0.8, 2.0),
    ],
)
def test_site_factors_are_linear_between_entries_and_constant_outside(site_class, ss, s1, fs, f1):
    parameters = tbdy2018(ss, s1, site_class).parameters
    assert_allclose([parameters["sds"], parameters["sd1"]], [ss * fs, s1 * f1], rtol=1e-12)


def test_each_branch_of_tbdy():
    target = tbdy2018_from_design(1.0, 0.5)
    assert_allclose(target.sa_g([0, 0.05, 0.1, 0.3, 0.5, 2, 6, 10]), [0.4, 0.7, 1, 1, 1, 0.25, 0.5 / 6, 0.03])
    assert target.corners_s == (0.1, 0.5, 6)
    assert_allclose(target.sd_m([0, 1, 6, 9]), np.array([0, 0.5, 3, 3]) * 9.80665 / (4 * np.pi**2))


def test_the_vertical_spectrum_ends_at_three_seconds():
    target = tbdy2018_from_design(1.0, 0.6, vertical=True)
    assert_allclose(target.sa_g([0, 0.02, 0.04, 0.2, 1, 3]), [0.32, 0.56, 0.8, 0.8, 0.16, 0.16 / 3])
    with pytest.raises(InputError, match=r"from 0 to 3 s.*at 3\.01 s"):
        target.sa_g([1, 3.01])


@pytest.mark.parametrize(
    ("site_class", "ta_s", "tb_s"), [("Z1", 0.1, 0.3), ("Z2", 0.15, 0.4), ("Z3", 0.15, 0.6), ("Z4", 0.2, 0.9)]
)
def test_each_branch_of_dbybhy(site_class, ta_s, tb_s):
    sa_g = dbybhy2007(0.4, site_class, 1.5).sa_g([0, ta_s / 2, ta_s, tb_s, 2 * tb_s])
    assert_allclose(sa_g, 0.6 * np.array([1, 1.75, 2.5, 2.5, 2.5 * 0.5**0.8]))


def test_dbybhy_is_reduced_by_ra_or_by_a_constant():
    periods = [0, 0.075, 0.15, 2]
    elastic = dbybhy2007(0.4, "Z3").sa_g(periods)
    assert_allclose(elastic / dbybhy2007(0.4, "Z3", r=8).sa_g(periods), [1.5, 4.75, 8, 8])
    constant = dbybhy2007(0.4, "Z3", r=8, reduction="constant")
    assert_allclose(elastic / constant.sa_g(periods), 8)
    assert "below TA" in constant.notes[0]


@pytest.mark.parametrize(
    ("a0", "importance", "shape_factor", "printed"), [(0.3, 1, 5.08, 1.524), (0.4, 1.5, 3.53, 2.118)]
)
def test_fahjans_examples_of_a0_times_importance(a0, importance, shape_factor, printed):
    periods = [0, 0.1, 0.5, 3]
    ratio = dbybhy2007(a0, "Z3", importance).sa_g(periods) / dbybhy2007(1, "Z3").sa_g(periods)
    assert_allclose(ratio * shape_factor, printed)


@pytest.mark.parametrize(
    ("probability", "years", "printed"), [(0.02, 50, 2475), (0.1, 50, 475), (0.5, 50, 72), (0.5, 30, 43)]
)
def test_return_periods_of_the_four_levels(probability, years, printed):
    assert round(return_period_yr(probability, years)) == printed
    assert exceedance_probability(return_period_yr(probability, years), years) == pytest.approx(probability)


BAHCELIEVLER = {"DD-1": (1.897, 0.532), "DD-2": (1.090, 0.300)}


@pytest.mark.parametrize(
    ("use", "site_class", "governing", "sds", "sd1"),
    [
        ("2b", "ZB", "DD-2", 0.981, 0.24),
        ("1b", "ZB", "1.5 × DD-2", 1.5 * 0.981, 1.5 * 0.24),
        # The rule compares SDS, not Ss: on ZE, 1.5 × 1.09 × 1.028 is above 1.897 × 0.8.
        ("1a", "ZE", "DD-1", 1.897 * 0.8, 0.532 * 2.136),
    ],
)
def test_ryteie_takes_its_level_from_the_use(use, site_class, governing, sds, sd1):
    target = ryteie2019(use, site_class, BAHCELIEVLER)
    assert target.parameters["governing"] == governing
    assert_allclose(target.sa_g([0, 2]), [0.4 * sds, sd1 / 2])


def test_ryteie_caps_dd1_when_the_two_are_equal():
    target = ryteie2019("1c", "ZB", {"DD-1": (1.2, 0.5), "DD-2": (0.8, 0.2)})
    assert_allclose(target.sa_g(1), 1.5 * 0.2 * 0.8)


@pytest.mark.parametrize(("height", "ratio"), [("low_rise", 1), ("mid_rise", 1.4)])
def test_ryteie_on_zf(height, ratio):
    periods = [0, 0.1, 0.5, 3, 10]
    on_ze = tbdy2018(1.09, 0.3, "ZE").sa_g(periods)
    assert_allclose(ryteie2019("2b", "ZF", BAHCELIEVLER, height).sa_g(periods), ratio * on_ze)


def test_doubtful_values_are_noted():
    assert tbdy2018(1.09, 0.3, "ZC").notes == dbybhy2007(0.3, "Z1").notes == ()
    assert "swapped" in tbdy2018(0.3, 1.09, "ZC").notes[0]
    assert "any zone" in dbybhy2007(0.04, "Z1").notes[0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tbdy2018(1, 0.3, "ZF"), "site response analysis"),
        (lambda: tbdy2018(1, 0.3, "Z2"), "one of ZA"),
        (lambda: tbdy2018(109, 30, "ZC"), "ss must be.* 10 g"),
        (lambda: tbdy2018(1, 0, "ZC"), "s1 must be above 0"),
        (lambda: tbdy2018(float("nan"), 0.3, "ZC"), "ss must be"),
        (lambda: tbdy2018(0.1, 1, "ZC"), "beyond TL"),
        (lambda: tbdy2018(1, 0.3, "ZC").sa_g(-1), "negative"),
        (lambda: ryteie2019("2b", "ZF", BAHCELIEVLER), "low_rise or mid_rise"),
        (lambda: ryteie2019("2b", "ZF", BAHCELIEVLER, "high_rise"), "site response"),
        (lambda: ryteie2019("1a", "ZC", {"DD-2": (1, 0.3)}), "at DD-1"),
        (lambda: ryteie2019("1a", "ZC", {"DD-1": (1, 0.3), "DD-2": (2, 0.5)}), "swapped"),
        (lambda: return_period_yr(10), "for 10 % write 0.1"),
        (lambda: exceedance_probability(0), "above 0"),
        (lambda: dbybhy2007(2, "Z1"), "a0 must be"),
        (lambda: dbybhy2007(0.4, "ZC"), "one of Z1"),
        (lambda: dbybhy2007(0.4, "Z1", r=1), "elastic"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
