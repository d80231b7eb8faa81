import csv
import math
import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import curve_fit

from ivme.errors import InputError
from ivme.spectra.damping import (
    LIN_CHANG_2003,
    LIN_CHANG_2004_D,
    ORIENTATION_STUDY,
    HatzigeorgiouCoefficients,
    LinChangCoefficients,
    MollaioliCoefficients,
    Scenario,
    aashto,
    asce7,
    ec8,
    fit_lin_chang,
    hatzigeorgiou,
    hubbard_mavroeidis,
    lin_chang,
    mollaioli,
    nehrp,
    published_models,
    pulse_period_from_magnitude,
    rezaeian,
    rezaeian_sigma,
)
from tests.reference_data import reference

# Made up, so that each term can be followed by hand. They are not the papers' coefficients.
HATZIGEORGIOU = HatzigeorgiouCoefficients(-0.3, 0.02, -0.09, 0.01, 0.004)
MOLLAIOLI = MollaioliCoefficients(-0.3, 0.02, -0.09, 0.01, 0.004, 1.1)

MODELS = {model.name: model for model in published_models(hatzigeorgiou=HATZIGEORGIOU, mollaioli=MOLLAIOLI)}
SCENARIO = Scenario(mw=7.0, rrup_km=10.0, pulse_period_s=2.0)
PERIODS_S = np.geomspace(0.2, 6, 20)
DAMPINGS = np.array([0.1, 0.2, 0.3])

FUNCTIONS = {
    "orientation_study": lambda t, d: lin_chang(t, d, ORIENTATION_STUDY),
    "lin_chang_2003": lambda t, d: lin_chang(t, d, LIN_CHANG_2003),
    "lin_chang_2004_d": lambda t, d: lin_chang(t, d, LIN_CHANG_2004_D),
    "hubbard_mavroeidis_2011": lambda t, d: hubbard_mavroeidis(t, d, 2.0),
    "rezaeian_2014": lambda t, d: rezaeian(t, d, 7.0, 10.0),
    "hatzigeorgiou_2010": lambda t, d: hatzigeorgiou(t, d, HATZIGEORGIOU),
    "mollaioli_2014": lambda t, d: mollaioli(t, d, MOLLAIOLI),
    "asce7": lambda t, d: asce7(d + 0 * t),
    "nehrp": lambda t, d: nehrp(d + 0 * t),
    "ec8": lambda t, d: ec8(d + 0 * t),
    "aashto": lambda t, d: aashto(d + 0 * t),
}


def table(name):
    return list(csv.DictReader(reference(f"coefficients/{name}.csv").read_text().splitlines()))


def plain_form(periods_s, dampings, a0, a1, b, c):
    return 1 / (1 - np.outer(a0 + a1 * np.log(dampings), periods_s**b / (periods_s + 1) ** c))


class TestCodes:
    def test_the_orientation_studys_table_5(self):
        assert_allclose(asce7(DAMPINGS), [1.2, 1.5, 1.7])
        assert_allclose(nehrp(DAMPINGS), [1.2, 1.5, 1.8])
        assert_allclose(ec8([0.1, 0.2]), [1.2, 1.6], atol=0.05)

    def test_every_tabulated_value(self):
        functions = {"asce7_isolation": asce7, "nehrp_damping_systems": nehrp}
        for row in table("damping_B_tables"):
            damping = min(float(row["damping_percent"]) / 100, 1 - 1e-12)
            assert functions[row["table"]](damping) == pytest.approx(float(row["B"]))

    def test_tables_are_linear_between_entries_and_constant_outside(self):
        assert_allclose(asce7([0, 0.01, 0.15, 0.45, 0.9]), [0.8, 0.8, 1.35, 1.95, 2.0])
        assert_allclose(nehrp([0.01, 0.25, 0.95]), [0.8, 1.65, 3.8])

    def test_ec8_keeps_the_floor_that_table_5_ignores(self):
        assert_allclose(ec8([0, 0.05, 0.175, 0.3, 0.5]), [0.5**0.5, 1, 1.5, 1 / 0.55, 1 / 0.55])

    def test_aashto_is_a_capped_power_law(self):
        assert_allclose(aashto([0.05, 0.1, 0.2, 0.3, 0.5]), [1, 2**0.3, 4**0.3, 1.7, 1.7])


class TestPapers:
    def test_lin_chang_is_the_reciprocal_of_the_printed_formula(self):
        # By hand: a = 1.31 + 0.44 ln 0.2 = 0.60185, and 2^0.29 / 3^0.6 = 0.63245.
        assert lin_chang(2, 0.2, ORIENTATION_STUDY) == pytest.approx(1 / (1 - 0.60185 * 0.63245), rel=1e-4)
        assert lin_chang(0, 0.2, ORIENTATION_STUDY) == 1

    def test_the_orientation_formula_is_near_the_mean_b_of_its_records(self):
        mean_b = lin_chang(PERIODS_S, DAMPINGS[:, None], ORIENTATION_STUDY).mean(axis=1)
        assert_allclose(mean_b, [1.235, 1.615, 1.946], rtol=0.04)

    def test_lin_chang_coefficients_are_the_tabulated_ones(self):
        rows = {
            tuple(float(row[key]) for key in ("a0", "a1", "b", "c")) for row in table("lin_chang_damping")
        }
        assert {astuple(k) for k in (LIN_CHANG_2003, LIN_CHANG_2004_D, ORIENTATION_STUDY)} <= rows

    def test_rezaeian_agrees_with_usgs_and_pygmm(self):
        assert_allclose(1 / rezaeian([1, 3], 0.2, 7, 10), [0.5881, 0.6322], atol=5e-5)
        assert rezaeian_sigma(1, 0.2) == pytest.approx(0.1555, abs=5e-5)

    @pytest.mark.parametrize(("percent", "mw", "rrup_km"), [(0.5, 4.5, 0), (2, 6, 35), (30, 8, 200)])
    def test_rezaeian_at_every_tabulated_period(self, percent, mw, rrup_km):
        for text in table("rezaeian2014_rotd50"):
            row = {key: float(value) for key, value in text.items()}
            ln_dsf = sum(
                row[f"b{3 * i + power}"] * math.log(percent) ** power * predictor
                for i, predictor in enumerate([1, mw, math.log(rrup_km + 1)])
                for power in range(3)
            )
            x = math.log(percent / 5)
            at = row["period_s"], percent / 100
            assert rezaeian(*at, mw, rrup_km) == pytest.approx(math.exp(-ln_dsf))
            assert rezaeian_sigma(*at) == pytest.approx(abs(row["a0"] * x + row["a1"] * x**2))

    def test_rezaeian_interpolates_in_log_log_and_is_one_at_five_percent(self):
        low, middle, high = rezaeian([5, math.sqrt(5 * 7.5), 7.5], 0.3, 6, 10)
        assert middle == pytest.approx(math.sqrt(low * high))
        assert_array_equal(rezaeian(PERIODS_S, 0.05, 6, 10), 1)
        assert_array_equal(rezaeian_sigma(PERIODS_S, 0.05), 0)

    def test_hubbard_mavroeidis_on_both_sides_of_its_peak(self):
        rise = 3.4 * 0.2**1.3
        peak = rise / 0.83**1.3
        b = hubbard_mavroeidis(3 * np.array([0, 0.415, 0.83, 1, 2]), 0.2, 3)
        assert_allclose(b - 1, [0, peak / 2, peak, rise, rise / 2**1.3])

    def test_magnitude_7_has_the_pulse_period_that_the_orientation_study_prints(self):
        assert pulse_period_from_magnitude(7) == pytest.approx(3.27, abs=0.005)

    def test_hatzigeorgiou_and_mollaioli_by_hand(self):
        # At 20 %: 1 − 0.3 ln 20 + 0.02 ln²20 = 0.280769. At ln T = −2: −0.09 − 0.02 + 0.016 = −0.094.
        departure = 15 * 0.280769 * -0.094
        period_s = math.exp(-2)
        assert 1 / hatzigeorgiou(period_s, 0.2, HATZIGEORGIOU) == pytest.approx(1 + departure, rel=1e-5)
        expected = 1 + departure * 1.1 * math.exp(0.3)
        assert 1 / mollaioli(period_s, 0.2, MOLLAIOLI) == pytest.approx(expected, rel=1e-5)
        assert hatzigeorgiou(1, 0.05, HATZIGEORGIOU) == mollaioli(1, 0.05, MOLLAIOLI) == 1

    @pytest.mark.parametrize(
        ("call", "message"),
        [
            (lambda: asce7(5), "for 5 % write 0.05"),
            (lambda: ec8([0.1, math.nan]), "not nan"),
            (lambda: nehrp(-0.1), "not -0.1"),
            (lambda: aashto(0), "no positive damping factor"),
            (lambda: lin_chang(-1, 0.2, LIN_CHANG_2003), "cannot be negative"),
            (lambda: lin_chang(1, 0, LIN_CHANG_2003), "damping of 0"),
            (lambda: lin_chang([1, 2, 3], [0.1, 0.2], LIN_CHANG_2003), "broadcast"),
            (lambda: lin_chang([0, 1], 0.2, LinChangCoefficients(9, 0, 1, 1)), "period of 1 s"),
            (lambda: rezaeian(11, 0.2, 7, 10), "period_s from 0.01 to 10, not 11"),
            (lambda: rezaeian(1, 0.4, 7, 10), "damping from 0.005 to 0.3, not 0.4"),
            (lambda: rezaeian(1, 0.2, 9, 10), "mw from 4.5 to 8, not 9"),
            (lambda: rezaeian(1, 0.2, 7, 300), "rrup_km from 0 to 200"),
            (lambda: rezaeian_sigma(1, 0.4), "not 0.4"),
            (lambda: hubbard_mavroeidis(1, 0.6, 2), "from 0.1 to 0.5"),
            (lambda: hubbard_mavroeidis(1, 0.2, 0), "pulse_period_s cannot be 0"),
            (lambda: pulse_period_from_magnitude(7.9), "not 7.9"),
            (lambda: mollaioli(1, 0.02, MOLLAIOLI), "not 0.02"),
            (lambda: HatzigeorgiouCoefficients(1, 1, math.nan, 1, 1), "c3 must be a finite"),
        ],
    )
    def test_bad_input_is_named(self, call, message):
        with pytest.raises(InputError, match=message):
            call()


class TestComparison:
    def test_which_models_there_are(self):
        assert list(MODELS) == list(FUNCTIONS)
        assert set(MODELS) - {m.name for m in published_models()} == {"hatzigeorgiou_2010", "mollaioli_2014"}
        assert {m.name for m in MODELS.values() if m.needs_scenario} == {
            "hubbard_mavroeidis_2011",
            "rezaeian_2014",
        }

    @pytest.mark.parametrize("name", FUNCTIONS)
    def test_predict_is_the_function_by_damping_and_period(self, name):
        model, periods_s = MODELS[name], [0.2, 1.0, 3.0, 5.0]
        one_by_one = [[FUNCTIONS[name](t, d) for t in periods_s] for d in DAMPINGS]
        assert_allclose(FUNCTIONS[name](np.array(periods_s), DAMPINGS[:, None]), one_by_one)
        scenario = SCENARIO if model.needs_scenario else Scenario()
        assert_allclose(model.predict(periods_s, DAMPINGS, scenario), one_by_one)

    @pytest.mark.parametrize(
        ("name", "period_range_s", "damping_range"),
        [
            ("orientation_study", (0.2, 6), (0.1, 0.3)),
            ("lin_chang_2003", (0.01, 10), (0.02, 0.5)),
            ("lin_chang_2004_d", (0.01, 10), (0.02, 0.5)),
            ("hubbard_mavroeidis_2011", (0, 20), (0.1, 0.5)),
            ("rezaeian_2014", (0.01, 10), (0.005, 0.3)),
            ("hatzigeorgiou_2010", (0.1, 5), (0.005, 0.5)),
            ("mollaioli_2014", (0.1, 8), (0.05, 0.5)),
            ("ec8", (0, 20), (0, 0.9)),
        ],
    )
    def test_nan_exactly_outside_the_range(self, name, period_range_s, damping_range):
        periods_s = np.array([0, 0.005, 0.01, 0.05, 0.1, 0.2, 5, 6, 8, 10, 20])
        dampings = np.array([0, 0.005, 0.02, 0.05, 0.1, 0.3, 0.4, 0.5, 0.9])
        inside = np.outer(
            dampings.clip(*damping_range) == dampings, periods_s.clip(*period_range_s) == periods_s
        )
        assert_array_equal(np.isnan(MODELS[name].predict(periods_s, dampings, SCENARIO)), ~inside)

    def test_rounding_does_not_push_a_value_out_of_range(self):
        assert np.isfinite(MODELS["rezaeian_2014"].predict([1], [0.1 * 3], SCENARIO)).all()

    def test_a_multiplier_of_zero_or_less_gives_nan(self):
        models = published_models(hatzigeorgiou=HatzigeorgiouCoefficients(0, 0, -0.05, 0, 0))
        (model,) = (m for m in models if m.name == "hatzigeorgiou_2010")
        assert_allclose(model.predict([1], [0.15, 0.25, 0.4], Scenario())[:, 0], [2, np.nan, np.nan])

    def test_the_pulse_period_comes_from_magnitude_only_when_absent(self):
        predict = MODELS["hubbard_mavroeidis_2011"].predict
        at_the_pulse = 1 + 3.4 * 0.2**1.3
        assert_allclose(predict([3.27], [0.2], Scenario(mw=7)), at_the_pulse, rtol=1e-3)
        assert_allclose(predict([1.5], [0.2], Scenario(mw=7, pulse_period_s=1.5)), at_the_pulse)
        assert np.isfinite(predict([1], [0.2], Scenario(mw=7.62))).all()

    @pytest.mark.parametrize("name", ["hubbard_mavroeidis_2011", "rezaeian_2014"])
    def test_an_earthquake_outside_the_range_gives_nan(self, name):
        b = MODELS[name].predict(PERIODS_S, DAMPINGS, Scenario(mw=9, rrup_km=50))
        assert b.shape == (3, 20)
        assert np.isnan(b).all()

    @pytest.mark.parametrize(
        ("name", "scenario", "message"),
        [
            ("rezaeian_2014", Scenario(), "needs mw and rrup_km"),
            ("rezaeian_2014", Scenario(mw=7), "needs rrup_km"),
            ("rezaeian_2014", Scenario(mw=math.nan, rrup_km=5), "needs mw in"),
            ("rezaeian_2014", Scenario(mw=7, rrup_km=-999), "rrup_km cannot be -999"),
            ("hubbard_mavroeidis_2011", Scenario(rrup_km=5), "needs pulse_period_s or mw"),
        ],
    )
    def test_missing_metadata_is_named(self, name, scenario, message):
        with pytest.raises(InputError, match=message):
            MODELS[name].predict(PERIODS_S, DAMPINGS, scenario)

    @pytest.mark.parametrize("name", ["lin_chang_2004_d", "mollaioli_2014", "nehrp", "aashto"])
    def test_notes_say_what_is_unconfirmed(self, name):
        assert "unconfirmed" in MODELS[name].note.lower()


class TestFit:
    @pytest.mark.parametrize(
        "truth",
        [(1.31, 0.44, 0.29, 0.6), (1.4532, 0.4872, 0.354, 0.81), (0.4, 0.1, -0.2, 0.1), (20, 6, 2.5, 5.5)],
    )
    @pytest.mark.parametrize("dampings", [[0.1, 0.2, 0.3], [0.02, 0.5]])
    def test_recovers_the_coefficients(self, truth, dampings):
        fit = fit_lin_chang(PERIODS_S, dampings, plain_form(PERIODS_S, dampings, *truth))
        assert_allclose(astuple(fit.coefficients), truth, rtol=1e-6)
        assert (fit.rmse, fit.r2, fit.max_error_pct) == pytest.approx((0, 1, 0), abs=1e-6)

    @pytest.mark.parametrize("seed", range(5))
    def test_is_the_least_squares_solution_on_b(self, seed):
        truth = astuple(LIN_CHANG_2003)
        b = plain_form(PERIODS_S, DAMPINGS, *truth) * np.random.default_rng(seed).lognormal(0, 0.08, (3, 20))
        best, _ = curve_fit(lambda _, *k: plain_form(PERIODS_S, DAMPINGS, *k).ravel(), None, b.ravel(), truth)
        error = plain_form(PERIODS_S, DAMPINGS, *best) - b
        fit = fit_lin_chang(PERIODS_S, DAMPINGS, b)
        assert_allclose(astuple(fit.coefficients), best, rtol=1e-3)
        assert fit.rmse == pytest.approx(np.sqrt(np.mean(error**2)))
        assert fit.r2 == pytest.approx(1 - np.sum(error**2) / np.sum((b - b.mean()) ** 2))
        assert fit.max_error_pct == pytest.approx(100 * np.abs(error / b).max(), rel=1e-3)
        assert fit == fit_lin_chang(PERIODS_S, DAMPINGS, b)

    @pytest.mark.parametrize("dampings", [[0.2], [0.02], [0.05, 0.2], [0.2, 0.2]])
    def test_one_damping_is_tied_to_five_percent(self, dampings):
        truth = (0.44 * math.log(20), 0.44, 0.29, 0.6)
        fit = fit_lin_chang(PERIODS_S, dampings, plain_form(PERIODS_S, dampings, *truth))
        assert_allclose(astuple(fit.coefficients), truth, rtol=1e-6)

    def test_points_that_are_one_by_definition_do_not_count(self):
        b = plain_form(PERIODS_S, DAMPINGS, *astuple(LIN_CHANG_2003)) + 0.05 * np.sin(PERIODS_S)
        padded = np.pad(b, ((1, 0), (1, 0)), constant_values=1)
        assert fit_lin_chang([0, *PERIODS_S], [0.05, *DAMPINGS], padded) == fit_lin_chang(
            PERIODS_S, DAMPINGS, b
        )

    @pytest.mark.parametrize("band_s", [(0.01, 10), (2, 2.2), (0.01, 0.02), (100, 1000)])
    def test_data_unlike_the_form_is_fitted_no_worse_than_by_its_mean(self, band_s):
        b = np.random.default_rng(1).lognormal(0.5, 0.8, (3, 12))
        assert fit_lin_chang(np.geomspace(*band_s, 12), DAMPINGS, b).r2 >= 0

    def test_b_of_one_everywhere(self):
        fit = fit_lin_chang(PERIODS_S, DAMPINGS, np.ones((3, 20)))
        assert fit.rmse == 0
        assert math.isnan(fit.r2)

    @pytest.mark.parametrize(
        ("periods_s", "dampings", "b", "message"),
        [
            ([0, 1, 2, 2, 3], [0.2], [[1.5] * 5], "at least 4 different periods above 0, not 3"),
            ([1, 2, 3, 4], [0.05], [[1] * 4], "other than 0.05"),
            ([1, 2, 3, 4], [0], [[0.5] * 4], "damping of 0"),
            ([1, 2, 3, 4], [20], [[1.5] * 4], "write 0.2"),
            ([1, 2, 3, 4], [0.2], [[1.5]] * 4, "shape"),
            ([1, 2, 3, 4], [0.2], [[1.5, math.nan, 1.5, 1.5]], "nan at a period of 2 s"),
            ([1, 2, 3, 4], [0.2], [[1.5, 1.5, 0, 1.5]], "0 at a period of 3 s"),
        ],
    )
    def test_bad_input_is_named(self, periods_s, dampings, b, message):
        with pytest.raises(InputError, match=message):
            fit_lin_chang(periods_s, dampings, b)


def test_importing_the_models_loads_neither_scipy_nor_the_compiler():
    code = "import sys, ivme.spectra.damping; assert not {'scipy', 'numba'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
