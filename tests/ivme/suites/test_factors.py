import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import ivme
from ivme.records import load_records
from ivme.records.intensity import intensity_measures
from ivme.spectra.correlation import correlation
from ivme.suites import factors
from ivme.suites.correlation import Condition
from ivme.suites.durations import Bracket
from ivme.suites.events import event_labels
from ivme.targets import dbybhy2007
from tests.made_up_suites import FLAT, wavy
from tests.motions import quake
from tests.reference_data import reference

FAHJAN_S = np.arange(1, 501) / 100


def peer_component(name):
    (path,) = reference("records/peer").glob(f"*_{name}.AT2")
    (record,), _ = load_records([path])
    (part,) = record.components.values()
    return part.accel_g, part.header.dt_s


@pytest.mark.parametrize(
    ("name", "site", "printed"),
    [
        ("H-E12230", "Z2", 8.31),
        ("H-E12140", "Z2", 7.01),
        ("H-E12140", "Z3", 8.46),
        ("B-WSM090", "Z2", 5.10),
        ("H-E05140", "Z2", 2.39),
        ("H-BRA315", "Z2", 4.58),
        ("KOCAELI_DZC180", "Z3", 3.53),
        ("H-E07230", "Z4", 2.69),
        ("GYN090", "Z1", 7.21),
    ],
)
def test_factors_in_the_tables_of_fahjan_2008(name, site, printed):
    psa_g = ivme.response_spectrum(*peer_component(name), FAHJAN_S, [0.05])[0]
    shape = dbybhy2007(1, site).sa_g(FAHJAN_S)
    assert factors.least_squares_factor(psa_g, shape) == pytest.approx(printed, rel=0.025)


def test_least_squares_is_where_a_numerical_search_ends():
    record, target = wavy(1, 2)
    found = minimize_scalar(lambda factor: ((factor * record - target) ** 2).sum(), tol=1e-12)
    assert factors.least_squares_factor(record, target) == pytest.approx(found.x, rel=1e-7)


def test_log_mean_weighs_the_ratios():
    assert factors.log_mean_factor([1, 1], [2, 8]) == pytest.approx(4)
    assert factors.log_mean_factor([1, 1], [1, 16], [3, 1]) == pytest.approx(2)


def test_relative_error_counts_both_signs():
    assert factors.relative_error_pct([1.1, 1.4], [1, 2]) == pytest.approx(20)


def test_joint_factors_recover_an_exact_mixture():
    records, true = wavy(2, 4), np.array([0.6, 1.0, 1.7, 2.5])
    assert factors.joint_factors(records, true @ records / 4, (0.25, 4)) == pytest.approx(true, rel=1e-5)


def test_joint_factors_meet_the_optimality_conditions_at_their_bounds():
    records, target = wavy(3, 6), wavy(4, 1)[0]
    found = factors.joint_factors(records, target, (0.8, 1.3))
    slope = records @ (found @ records / 6 - target)
    low, high = np.isclose(found, 0.8), np.isclose(found, 1.3)
    assert (low | high).any()
    assert (slope[low] > 0).all()
    assert (slope[high] < 0).all()
    assert slope[~low & ~high] == pytest.approx(0, abs=1e-6)


def test_joint_factors_that_the_periods_leave_open_are_the_records_own():
    assert factors.joint_factors([[0.5], [1.0], [2.0]], [1.0], (0.1, 9)) == pytest.approx([2, 1, 0.5])


@pytest.mark.parametrize("record", [[1, 0], [1, np.nan], [1, -1], [1, 1, 1], []])
def test_a_spectrum_that_cannot_be_fitted_is_refused(record):
    with pytest.raises(ivme.InputError):
        factors.least_squares_factor(record, [1, 1])


@pytest.mark.parametrize("factor", [0.1, 0.3, 1, 4])
def test_the_bracket_gives_the_scaled_records_duration(factor):
    accel_g = quake(5)[0]
    over = np.flatnonzero(np.abs(factor * accel_g) >= 0.05)
    expected_s = 0.01 * np.ptp(over) if over.size else 0
    assert Bracket.of(accel_g, 0.01).duration_at(factor, 0.05) == pytest.approx(expected_s)
    interpolated_s = intensity_measures(factor * accel_g, 0.01).bracketed_duration_s
    assert 0 <= interpolated_s - expected_s <= 0.02


def test_the_least_factor_is_just_enough():
    bracket = Bracket.of(quake(6)[0], 0.01)
    least = bracket.least_factor(10, 0.05)
    assert bracket.duration_at(least, 0.05) >= 10 > bracket.duration_at(least * 0.9999, 0.05)
    assert bracket.least_factor(15.01, 0.05) == np.inf


def test_one_earthquake_is_known_under_its_spellings():
    labels = event_labels(
        [
            {"event": "Chi-Chi, Taiwan", "year": 1999},
            {"event": "CHI-CHI TAIWAN"},
            {"event": "chi chi taiwan", "event_id": "137", "year": 1999},
            {"event_id": "137"},
            {"event": "Chi-Chi, Taiwan-02", "year": 1999},
            {"event": "Unknown"},
            {},
        ]
    )
    assert labels == [*["Chi-Chi, Taiwan"] * 4, "Chi-Chi, Taiwan-02", None, None]


def test_two_earthquakes_of_one_name_stay_apart_and_a_record_of_either_is_unknown():
    years = [{"event": "Düzce", "year": 1999}, {"event": "Duzce", "year": 2022}, {"event": "Düzce"}]
    ids = [{"event": "Maraş", "event_id": day, "date": f"2023-02-{day}"} for day in ("06", "20")]
    assert event_labels(years + ids) == ["Düzce", "Duzce", None, "Maraş", "Maraş (20)"]


def test_a_shortened_name_is_the_one_earthquake_that_it_can_mean():
    def count(*names, **facts):
        return len(
            set(event_labels([{"event": name, "year": 1999} for name in names] + [facts] * bool(facts)))
        )

    assert count("Kocaeli", "Kocaeli, Turkey", "1999 Kocaeli") == count("Northridge", "Northridge-01") == 1
    assert count("Chi-Chi, Taiwan", "Chi-Chi, Taiwan-02") == count("Düzce", "Düzce artçı") == 2
    assert count("Düzce", event="Duzce, Turkey", year=2022) == 2
    assert count("Imperial Valley", "Imperial Valley-06") == 1
    several = ("Superstition Hills", "Superstition Hills-01", "Superstition Hills-02")
    assert event_labels([{"event": name} for name in several]) == [None, *several[1:]]


def test_afads_number_is_the_one_named_earthquake_of_its_day():
    peer = {"event": "Duzce, Turkey", "date": "11/12/1999", "mw": 7.14}
    afad = {"event": "199911121657", "event_id": "997", "date": "1999-11-12"}
    aftershock = {"event": "199911121717", "date": "1999-11-12", "mw": 5.2}
    assert event_labels([afad, peer, aftershock]) == ["Duzce, Turkey", "Duzce, Turkey", "199911121717"]
    doublet = [{"event": name, "date": "2023-02-06"} for name in ("202302060117", "202302061024", "Elbistan")]
    assert len(set(event_labels(doublet))) == 3


def test_another_catalogues_id_or_a_placeholder_does_not_split_an_earthquake():
    same = [
        {"event": "202302060117", "event_id": each, "date": "2023-02-06"} for each in ("13194", "-1", "us6")
    ]
    assert event_labels([*same, {"event_id": "-1"}]) == [*["202302060117"] * 3, None]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (1, 2, 0.7490),
        (0.2, 1, 0.4444),
        (0.05, 0.1, 0.9421),
        (0.15, 0.05, 0.9153),
        (0.05, 1, 0.4157),
        (3, 3, 1),
    ],
)
def test_correlations_of_baker_and_jayaram(first, second, expected):
    assert correlation(first, second) == pytest.approx(expected, abs=5e-5)


def test_the_conditional_spectrum_by_hand():
    condition = Condition(1.0, ((0.5, 0.5), (1.0, 0.6), (2.0, 0.7)))
    epsilon = condition.epsilon(FLAT, np.exp(1.2))
    assert epsilon == pytest.approx(2)
    expected = np.exp([1.2, 0.7490 * 2 * 0.7])
    assert condition.mean_spectrum(FLAT, epsilon).sa_g([1, 2]) == pytest.approx(expected, rel=1e-4)
    variances = np.diag(condition.covariance(np.array([1.0, 2.0])))
    assert variances == pytest.approx([0, 0.49 * (1 - 0.7490**2)], abs=1e-4)
    with pytest.raises(ivme.InputError, match="sigma_ln runs from"):
        condition.covariance(np.array([0.1, 1.0]))
