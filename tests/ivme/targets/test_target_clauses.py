"""The rows of TBDY 2018 on a target, and the warnings on implausible ordinates."""

import numpy as np
import pytest

from ivme import targets
from ivme.findings import worst
from ivme.suites.correlation import Condition
from ivme.targets.clauses import tbdy2018_findings, tbdy2018_notes
from ivme.targets.floor import with_floor
from ivme.targets.meaning import inherited, stated
from ivme.targets.plausibility import ordinate_notes

RANGE_S = (0.2, 1.5)
# SDS = 1.2 × 1.25 = 1.5, SD1 = 1.5 × 0.4 = 0.6, TA = 0.08 s and TB = 0.4 s.
STANDARD = targets.tbdy2018(1.25, 0.4, "ZC")
PERIODS_S = np.array([0, 0.08, 0.2, 0.4, 0.7, 1, 2, 4, 6])
SA_G = np.array([0.6, 1.5, 1.5, 1.5, 0.6 / 0.7, 0.6, 0.3, 0.15, 0.1])


def row(target, clause="2.4.1.2"):
    (found,) = [each for each in tbdy2018_findings(target, RANGE_S) if each.clause.endswith(clause)]
    return found


def verdict(target):
    return worst(each.verdict for each in tbdy2018_findings(target, RANGE_S))


@pytest.mark.parametrize(
    ("factor", "expected", "warned"),
    [(1, "pass", False), (1.5, "pass", False), (0.9, "pass", True), (0.899, "fail", False)],
)
def test_a_factor_on_the_standard_spectrum(factor, expected, warned):
    vertical = targets.tbdy2018(1.25, 0.4, "ZC", vertical=True)
    converted = targets.to_maximum_direction(targets.to_damping(STANDARD, 0.2, "ec8"), "bssc")
    for target in (each.scaled(factor) for each in (STANDARD, vertical, converted)):
        assert (row(target).required, row(target).reached, verdict(target)) == (0.9, factor, expected)
        assert bool(tbdy2018_notes(target, RANGE_S)) == warned


@pytest.mark.parametrize("target", [targets.tabulated(PERIODS_S, SA_G / 2), targets.ec8(0.3, "B", 1)])
def test_without_the_site_the_floor_is_for_the_engineer_with_a_warning(target):
    assert {each.verdict for each in tbdy2018_findings(target, RANGE_S)} == {"engineer"}
    assert "2.4.1.2" in tbdy2018_notes(target, RANGE_S)[0]


def test_a_table_under_the_floor_is_raised_or_fails_even_outside_the_range():
    table = targets.tabulated(PERIODS_S, SA_G * np.where(PERIODS_S == 4, 0.6, 1))
    raised = with_floor(table, STANDARD)
    assert raised.sa_g(4) == pytest.approx(0.9 * 0.15)
    assert (row(raised).reached, verdict(raised), raised.parameters["site_class"]) == (0.9, "pass", "ZC")
    low = row(with_floor(table, STANDARD, 0.5))
    assert (low.verdict, low.reached, low.period_s) == ("fail", 0.6, 4)
    assert row(with_floor(table, STANDARD.scaled(0.8))).reached == 0.72
    assert row(raised.scaled(0.95)).reached == 0.855


def test_a_floor_of_a_lower_level_shows_nothing():
    table = stated(targets.tabulated(PERIODS_S, SA_G), level="DD-1")
    assert verdict(with_floor(table, stated(STANDARD, level="DD-2"))) == "unchecked"
    assert verdict(with_floor(table, stated(STANDARD, level="DD-1"))) == "pass"


def test_a_conditional_mean_is_held_to_the_floor_at_its_own_period():
    for epsilon, expected in ((0.5, "pass"), (-0.5, "fail")):
        mean = Condition(1.0, ((1.0, 0.6),)).mean_spectrum(STANDARD, epsilon).annotated(**inherited(STANDARD))
        assert (row(mean).reached, row(mean).period_s) == pytest.approx((np.exp(0.6 * epsilon), 1))
        assert (verdict(mean), row(mean, "2.5.2.2").verdict) == (expected, "engineer")


def test_the_cap_of_ryteie_is_named():
    capped = targets.ryteie2019("1b", "ZB", {"DD-1": (2.0, 0.6), "DD-2": (1.0, 0.3)})
    assert (verdict(capped), row(capped, "2.3.4").verdict) == ("pass", "engineer")
    assert "1.350 against 1.800" in tbdy2018_notes(capped, RANGE_S)[0]
    assert not tbdy2018_notes(targets.ryteie2019("1b", "ZB", {"DD-1": (1.4, 0.4), "DD-2": (1, 0.3)}), RANGE_S)


@pytest.mark.parametrize(
    ("period_s", "sa_g", "words"),
    [
        (PERIODS_S, SA_G * 9.81, "reaches 14.7 g"),
        (PERIODS_S, SA_G / 981, "only 0.00153 g"),
        (PERIODS_S[1:], (SA_G * PERIODS_S**2 / 4)[1:], "displacements"),
        ([0.02, 0.08, 0.4, 2], [0.026, 0.187, 0.937, 0.936], "velocities"),
        (1 / PERIODS_S[1:], SA_G[1:] * np.linspace(1.2, 1, 8), "frequencies"),
        (PERIODS_S, SA_G * np.where(PERIODS_S == 1, 0.1, 1), "0.06 g at 1 s"),
        (PERIODS_S, SA_G * np.where(PERIODS_S == 2, 10, 1), "3 g at 2 s"),
    ],
)
def test_an_implausible_table_is_warned_of(period_s, sa_g, words):
    (note,) = targets.tabulated(period_s, sa_g).notes
    assert words in note


@pytest.mark.parametrize("site_class", ["ZA", "ZC", "ZE"])
def test_no_spectrum_of_the_map_is_implausible(site_class):
    for ss, s1 in ((0.04, 0.012), (0.3, 0.15), (2.9, 0.85)):
        target = targets.tbdy2018(ss, s1, site_class)
        highest = targets.to_maximum_direction(targets.to_damping(target, 0.02, "tbdy2018"), "tbdy2018")
        assert not any(map(ordinate_notes, (target, highest, targets.to_damping(target, 0.3, "ec8"))))


def test_values_that_the_map_cannot_have_given():
    assert "0.032 times ss" in targets.tbdy2018(1.25, 0.04, "ZC").notes[0]
    assert "PGA" in targets.ryteie2019("2b", "ZC", {"DD-2": (0.5, 0.4)}).notes[0]
    assert "0.04 times sds" in targets.tbdy2018_from_design(1.5, 0.06).notes[0]
