from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import ivme
from ivme import targets
from ivme.records import load_records
from ivme.records.flatfiles import read_flatfile
from ivme.spectra import grids
from ivme.suites import rules
from ivme.suites.correlation import Condition
from ivme.suites.durations import Bracket
from ivme.suites.events import event_labels
from ivme.suites.motions import Motion, Motions
from ivme.suites.stand_ins import recipes
from tests.made_up_suites import FLAT, PERIODS_S, audit, finding, motions, wavy
from tests.reference_data import reference

SPECTRUM = "least ratio of the mean"


@pytest.mark.parametrize(
    ("built", "measure", "range_s", "ratio", "count", "confirmed"),
    [
        (rules.tbdy2018(FLAT, 2, 2), "component", (0.4, 3), 1.0, 11, True),
        (rules.tbdy2018(FLAT, 2, 3), "srss", (0.4, 3), 1.3, 11, True),
        (rules.tbdy2018(FLAT, (1, 2), 3), "srss", (0.2, 3), 1.3, 11, True),
        (rules.tbdy2018(FLAT, (3, 4), 3, isolated=True), "srss", (1.5, 5), 1.3, 11, True),
        (rules.dbybhy2007(FLAT, 2, 2), "component", (0.4, 4), 0.9, 3, True),
        (rules.ec8(FLAT, 2, 2), "component", (0.4, 4), 0.9, 3, True),
        (rules.ec8(FLAT, 2, 3), "geomean", (0.4, 4), 0.9, 3, True),
        (rules.asce7_10(FLAT, 2, 3), "srss", (0.4, 3), 1.0, 3, True),
        (rules.asce7_10(FLAT, 2, 2), "component", (0.4, 3), 1.0, 3, False),
        (rules.asce7_10(FLAT, (3, 4), 3, isolated=True), "srss", (1.5, 5), 1.0, 3, False),
        (rules.asce7_16(FLAT, (1, 2)), "rotd100", (0.2, 4), 0.9, 11, True),
        (rules.asce7_16(FLAT, 2, upper_multiple=1.5, mass_period_s=0.1), "rotd100", (0.1, 3), 0.9, 11, True),
        (rules.asce7_16(FLAT, (3, 4), isolated=True), "srss", (2.25, 5), 1.0, 7, False),
    ],
)
def test_each_code_draws_its_line_where_it_should(built, measure, range_s, ratio, count, confirmed):
    assert (built.measure, built.range_s) == (measure, pytest.approx(range_s))
    enough, weak = audit(built, motions([ratio] * count)), audit(built, motions([ratio * 0.9999] * count))
    assert (finding(enough, SPECTRUM).verdict, finding(weak, SPECTRUM).verdict) == ("pass", "fail")
    assert finding(enough, "number of records").verdict == "pass"
    assert finding(audit(built, motions([2] * (count - 1))), "number of records").verdict == "fail"
    assert finding(enough, SPECTRUM).confirmed == confirmed
    assert ("unconfirmed" in finding(enough, SPECTRUM).note) != confirmed
    assert not weak.compliant


def test_the_governing_period_is_that_of_a_narrow_dip():
    period_s = np.array([0.1, 0.7, 0.7031, 0.706, 2.0])
    result = audit(rules.tbdy2018(FLAT, 1, 2), motions([[1.1, 1.1, 0.95, 1.1, 1.1]] * 11, period_s=period_s))
    found = finding(result, SPECTRUM)
    assert (found.verdict, found.required) == ("fail", 1)
    assert found.period_s == pytest.approx(0.7031, rel=2e-4)
    assert found.reached == pytest.approx(0.95, abs=0.005)


def test_the_excess_is_averaged_over_the_logarithm_of_the_period():
    rising = motions([1.3 * PERIODS_S / 0.2] * 11)
    expected = 100 * ((7.5 - 1) / np.log(7.5) - 1)
    assert audit(rules.tbdy2018(FLAT, 1, 3), rising).mean_excess_pct == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("events", "verdict"),
    [
        (list("aaabbbcccdd"), "pass"),
        (list("aaaabbbcccd"), "fail"),
        ([*"aaabbbcccd", None], "unchecked"),
        ([*"aabbccddee", None], "pass"),
        ([*"aaaabbccdd", None], "fail"),
        ([None] * 11, "unchecked"),
    ],
)
def test_three_from_an_earthquake_is_passed_only_if_it_is_certain(events, verdict):
    result = audit(rules.tbdy2018(FLAT, 1, 3), motions([2] * 11, events))
    assert (result.verdict, result.compliant) == (verdict, verdict == "pass")


def test_the_ministrys_example_suite_has_eleven_records_and_two_from_an_earthquake():
    """The slides on RYTEİE 2019 list these records, and show their spectrum only as a figure."""
    path = reference("records/flatfiles/NGA-West2_flatfile.csv.gz")
    flatfile = read_flatfile(path.read_bytes(), path.name)
    numbers = (139, 832, 1111, 1166, 1633, 1787, 2734, 1165, 4097, 2897, 3943)
    events = event_labels([flatfile.metadata(flatfile.ids.index(f"RSN{rsn}")) for rsn in numbers])
    result = audit(rules.tbdy2018(FLAT, 1, 3), motions([2] * 11, events))
    most = finding(result, "earthquake")
    assert (result.verdict, most.reached, most.note) == ("pass", 2, "Kocaeli, Turkey")


def test_dbybhy_holds_the_mean_pga_to_a0_and_the_duration_to_the_scaled_record():
    built = rules.dbybhy2007(targets.dbybhy2007(0.4, "Z2", 1.5), 4.0, 2)
    lasting = (Bracket.of(np.array([0.03, *[0] * 9, 0.2, *[0] * 10, 0.04]), 1.0),)
    suite = motions([3] * 3, pga_g=[0.1, 0.2, 0.3], brackets=[lasting] * 3)
    doubled, weaker = audit(built, suite, 2), audit(built, suite, 1.5)
    pga, duration = finding(doubled, "PGA"), finding(doubled, "duration")
    assert (pga.required, pga.reached, duration.required, duration.reached) == pytest.approx(
        (0.4, 0.4, 20, 21)
    )
    assert doubled.verdict == "pass"
    assert (finding(weaker, "PGA").verdict, finding(weaker, "duration").reached) == ("fail", 11)
    assert "largest response" in finding(doubled, "number").note


def test_what_cannot_be_checked_does_not_comply():
    for built, words in [
        (rules.dbybhy2007(FLAT, 1, 2), "duration"),
        (rules.dbybhy2007(FLAT, 1, 2, duration="significant"), "duration"),
        (rules.ec8(targets.tabulated([0.1, 5], [1, 1]), 1, 2), "PGA"),
        (rules.asce7_16(FLAT, 1), "direction"),
        (rules.asce7_10(FLAT, 1, 3, near_fault=True), "fault-normal"),
    ]:
        result = audit(built, motions([2] * 11, pga_g=[2] * 11))
        assert (finding(result, words).verdict, result.compliant) == ("unchecked", False)


def test_ec8_holds_the_mean_pga_to_ag_s():
    built = rules.ec8(replace(FLAT, formula=lambda period_s: np.where(period_s == 0, 0.36, 1.0)), 1, 2)
    found = finding(audit(built, motions([2] * 3, pga_g=[0.3, 0.35, 0.4])), "PGA")
    assert (found.required, found.reached, found.verdict) == (0.36, pytest.approx(0.35), "fail")


def test_asce_7_16_is_not_met_by_ninety_per_cent_everywhere():
    result = audit(rules.asce7_16(FLAT, 1), motions([0.95] * 11))
    assert (finding(result, SPECTRUM).verdict, finding(result, "average").verdict) == ("pass", "fail")


def test_pairs_are_turned_for_the_best_balance_of_directions():
    parts = wavy(7, 22, amplitude=0.8).reshape(11, 2, -1)
    suite = motions(parts.max(axis=1), components_g=parts)
    result = audit(rules.asce7_16(FLAT, 1), suite)
    fine = result.suite.components_g

    def departure(turns):
        return np.abs(fine[np.arange(11), list(turns)].mean(axis=0) / fine.mean(axis=(0, 1)) - 1).max()

    reached = finding(result, "direction").reached
    assert reached == pytest.approx(departure(int(member.turned) for member in result.suite.members))
    assert reached == pytest.approx(min(departure((0, *each)) for each in product((0, 1), repeat=10)))


def test_a_stand_in_is_stated():
    (recipe,) = recipes("srss", ["rotd50"])
    assert recipe.made({"rotd50": np.ones(1)}, np.ones(1)) == pytest.approx(np.sqrt(2))
    result = audit(rules.tbdy2018(FLAT, 1, 3), motions([2] * 11, stand_ins=[(recipe.note,)] * 11))
    assert result.verdict == "provisional"
    assert "√2 × RotD50" in finding(result, SPECTRUM).note
    (exact,) = recipes("srss", ["h1", "h2", "rotd50"])
    assert (exact.note, exact.made({"h1": np.array([3.0]), "h2": np.array([4.0])}, np.ones(1))) == ("", 5)
    (maximum,) = recipes("rotd100", ["rotd50"])
    assert maximum.made({"rotd50": np.ones(1)}, np.ones(1)) == pytest.approx(1.241, abs=5e-4)
    assert recipes("v", ["rotd50"]) == []


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (replace(FLAT, damping=0.2), "5 % damping"),
        (targets.tbdy2018(1, 0.3, "ZC", vertical=True), "vertical"),
        (targets.dbybhy2007(0.4, "Z2", r=8), "reduced by R"),
        (Condition(1, 0.6).mean_spectrum(targets.dbybhy2007(0.4, "Z2", r=8), 1), "reduced by R"),
        (targets.tabulated([0.3, 5], [1, 1]), "never extrapolated"),
    ],
)
def test_a_target_that_the_rules_do_not_fit_is_refused(target, words):
    with pytest.raises(ivme.InputError, match=words):
        rules.tbdy2018(target, 1, 3)


def test_a_floor_under_the_codes_own_is_stated():
    target = targets.dbybhy2007(0.4, "Z2", 1.5)
    assert rules.dbybhy2007(target.scaled(1.2), 1, 2, pga_g=0.48).notes == ()
    assert "under the target's 0.4 g" in rules.dbybhy2007(target, 1, 2, pga_g=0.3).notes[0]
    assert "only 0.5 × the spectrum" in rules.tbdy2018(target.scaled(0.5), 1, 3).notes[0]
    assert "not the design spectrum" in rules.ec8(Condition(1, 0.6).mean_spectrum(target, 1), 1, 2).notes[0]


def test_most_buildings_share_one_band_of_periods():
    (low,), (high,) = grids.library_bands((0.04, 0.3)), grids.library_bands((1.6, 12))
    assert low.tolist() == high.tolist()
    periods_s = np.concatenate(grids.library_bands((0.002, 100)))
    assert (periods_s.min() <= 0.002, periods_s.max() >= 100) == (True, True)


@pytest.mark.parametrize(("range_s", "count"), [((0.04, 0.3), 3), ((0.04, 0.3), 11), ((0.3, 2.2), 3)])
def test_no_dip_hides_between_the_periods_of_a_check(range_s, count):
    """The hardest target follows the mean itself at the check's periods, so that every dip could govern."""
    paths = sorted(reference("records/peer").glob("*0.AT2"))[3::13][:count]
    parts = [part for path in paths for part in load_records([path])[0][0].components.values()]
    members = tuple(Motion(str(n), "h1", dt_s=part.header.dt_s) for n, part in enumerate(parts))

    def spectra_at(period_s):
        psa_g = [ivme.response_spectrum(p.accel_g, p.header.dt_s, period_s, [0.05])[0] for p in parts]
        return Motions(members, period_s, np.array(psa_g))

    coarse = spectra_at(grids.check_periods(range_s, (), (member.dt_s for member in members)))
    factors = 1 / coarse.psa_g.mean(axis=1)
    target = targets.tabulated(coarse.period_s, coarse.mean_g(factors))
    reported = rules.custom(target, range_s, "component").audit(coarse, factors, spectra_at).over_floor.min()
    dense = spectra_at(np.geomspace(*range_s, 30_011))
    true = (dense.mean_g(factors) / target.sa_g(dense.period_s)).min()
    assert true < 1
    assert true >= reported * (1 - grids.RESOLUTION)
