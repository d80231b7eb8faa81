import re
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import ivme
from ivme.spectra import grids
from ivme.suites import rules
from ivme.suites.correlation import Condition
from ivme.suites.durations import Bracket
from ivme.suites.selection import Brief, Conditional, NoSuiteError, Optimal, Ranked, select
from tests.made_up_suites import FLAT, PERIODS_S, finding, motions, wavy

RULES = rules.custom(FLAT, (0.2, 1.5), "srss", most_from_event=2)
METHODS = [Optimal(), Ranked(), Conditional(condition=Condition(1.0, 0.3))]
EACH_METHOD = pytest.mark.parametrize("method", METHODS, ids=lambda method: type(method).__name__)


def names(selection):
    return [member.record for member in selection.audit.suite.members]


def brute_force(library, count, limits, spread, shape_weight):
    """Return the least objective over every suite, each with its own linear program."""
    period_s = np.geomspace(0.2, 1.5, 1001)
    psa_g = np.exp([np.interp(np.log(period_s), np.log(PERIODS_S), np.log(row)) for row in library.psa_g])
    fit, misfit = np.exp(-np.log(psa_g).mean(axis=1)), np.log(psa_g).std(axis=1)
    bounds = np.column_stack([np.maximum(fit / spread, limits[0]), np.minimum(fit * spread, limits[1])])
    best = np.inf
    for rows in map(list, combinations(range(len(library)), count)):
        if max(Counter(library.members[row].event for row in rows).values()) <= 2:
            share = psa_g[rows] / count
            solved = linprog(share.mean(axis=1), -share.T[::4], -np.ones(251), bounds=bounds[rows])
            if solved.success:
                best = min(best, 100 * (solved.fun - 1 + shape_weight * misfit[rows].mean()))
    return best


@pytest.mark.parametrize(("seed", "shape_weight"), [(1, 0), (2, 0.02), (3, 1)])
def test_optimal_is_the_best_of_all_suites(seed, shape_weight):
    library = motions(wavy(seed, 9), list("aaaabbbcc"))
    method = Optimal(factor_spread=1.4, max_misfit=1, shape_weight=shape_weight, nodes=10_000)
    figures = select(library, RULES, Brief(count=3, limits=(0.7, 1.6)), method).figures
    best = brute_force(library, 3, (0.7, 1.6), 1.4, shape_weight)
    # The result keeps 0.05 % in hand, and rounds its factors up by as much as 0.1 %.
    assert best - 0.02 <= figures["objective_pct"] <= best + 0.2
    assert figures["lower_bound_pct"] <= best + 0.02
    assert figures["optimality_gap_pct"] <= 0.4


def test_the_lower_bound_holds_for_candidates_beyond_the_shortlist():
    library, brief = motions(wavy(4, 14)), Brief(count=2)
    hasty = Optimal(factor_spread=1.4, max_misfit=1, shape_weight=0, shortlist=0, nodes=1)
    figures = select(library, RULES, brief, hasty).figures
    assert figures["lower_bound_pct"] <= brute_force(library, 2, brief.limits, 1.4, 0) + 0.02


@pytest.mark.parametrize("seed", range(4))
def test_optimal_is_never_worse_than_ranked(seed):
    library, brief = motions(wavy(seed, 6 + 5 * seed, amplitude=0.9)), Brief(count=5)
    optimal, ranked = (select(library, RULES, brief, method).audit for method in (Optimal(), Ranked()))
    assert optimal.mean_excess_pct <= ranked.mean_excess_pct


def test_two_opposite_shapes_cancel_where_the_best_two_do_not():
    tilt = np.log(PERIODS_S / 0.55) / 20
    library = motions([1 + tilt, 1 + 1.1 * tilt, 1 - 2 * tilt])
    ranked, optimal = (select(library, RULES, Brief(count=2), method) for method in (Ranked(), Optimal()))
    assert (names(ranked), names(optimal)[-1]) == (["R0", "R1"], "R2")
    assert ranked.audit.mean_excess_pct > 5
    assert optimal.audit.mean_excess_pct < 0.7


def test_ranked_lifts_all_alike_and_no_further_than_needed():
    selection = select(motions(wavy(5, 20)), RULES, Brief(count=4), Ranked())
    lifts = selection.audit.factors / selection.pool.fit[selection.rows]
    assert lifts == pytest.approx(selection.figures["lift"], rel=1e-3)
    assert 1 + grids.RESOLUTION <= selection.audit.over_floor.min() + 1e-12 <= 1.002


def test_without_the_lift_a_failing_suite_says_so():
    selection = select(motions(wavy(5, 20)), RULES, Brief(count=4), Ranked(lift=False))
    assert (selection.audit.verdict, selection.audit.compliant) == ("fail", False)


def test_the_next_best_takes_the_place_of_an_excluded_record():
    library = motions([PERIODS_S**slope for slope in (0.04, 0.01, 0.03, 0.02, 0.05)])
    assert names(select(library, RULES, Brief(count=3), Ranked())) == ["R1", "R3", "R2"]
    assert names(select(library, RULES, Brief(count=3, exclude=("R1",)), Ranked())) == ["R3", "R2", "R0"]


@EACH_METHOD
def test_every_method_keeps_to_the_brief(method):
    library = motions(wavy(6, 24), list("aaaaaaaaaaaaaaaabbbcccdd"), usable_s=[1.0] * 4 + [9.0] * 20)
    brief = Brief(count=7, limits=(0.65, 1.5), include=("R5", "R23"), exclude=("R6", "R7"))
    selection = select(library, RULES, brief, method)
    chosen = set(names(selection))
    assert (selection.audit.verdict, len(chosen)) == ("pass", 7)
    assert chosen >= {"R5", "R23"}
    assert not chosen & {"R0", "R1", "R2", "R3", "R6", "R7"}
    assert max(Counter(library.members[row].event for row in selection.rows).values()) == 2
    assert 0.65 <= selection.audit.factors.min() <= selection.audit.factors.max() <= 1.5
    assert select(library, RULES, brief, method).audit.factors.tolist() == selection.audit.factors.tolist()


@EACH_METHOD
def test_a_suite_takes_one_component_of_a_record(method):
    library = motions(np.repeat(wavy(7, 5), 2, axis=0))
    members = [
        replace(m, record=f"R{n // 2}", measure=f"h{n % 2 + 1}") for n, m in enumerate(library.members)
    ]
    brief = Brief(count=4, include=("R4 h2",))
    suite = select(replace(library, members=tuple(members)), RULES, brief, method).audit.suite
    assert len({member.record for member in suite.members}) == 4
    assert "R4 h2" in [member.name for member in suite.members]


@EACH_METHOD
def test_a_shortfall_names_the_limit_and_a_remedy_that_works(method):
    library = motions([1, 0.9, 0.8, *[0.05] * 6])
    with pytest.raises(NoSuiteError) as refusal:
        select(library, RULES, Brief(count=7), method)
    message = str(refusal.value)
    assert "only 3 of the records qualify: 4 short" in message
    assert "6: needs a factor over the upper of `scale_limits`" in message
    assert "count: 3" in message
    upper = float(re.search(r"scale_limits: \[0.25, (\S+)\]", message)[1])
    assert select(library, RULES, Brief(count=7, limits=(0.25, upper)), method).audit.compliant


def test_too_few_earthquakes_are_named_as_the_cause():
    with pytest.raises(NoSuiteError, match=r"(?s)4 with at most 2 from an earthquake: 1 short.*count: 4"):
        select(motions([1] * 8, list("aaaabbbb")), RULES, Brief(count=5), Optimal())


def test_a_floor_out_of_reach_is_named_with_its_period():
    library = motions([np.where(PERIODS_S < 1.3, first, 0.8) for first in (1, 1.05, 1.1)])
    with pytest.raises(
        NoSuiteError, match=r"(?s)out of reach at 1\.\d+ s.* give 8[78](\.\d)? %.*scale_limits: "
    ):
        select(library, RULES, Brief(count=3, limits=(0.5, 1.1)), Optimal())


def test_the_users_balance_is_kept_and_named_when_it_blocks():
    library, brief = motions(wavy(8, 12, amplitude=0.6)), Brief(count=4)
    selection = select(library, RULES, brief, Optimal(factor_spread=1.15, max_misfit=0.25))
    ratios = selection.audit.factors / selection.pool.fit[selection.rows]
    assert 1 / 1.15 <= ratios.min() <= ratios.max() <= 1.15
    assert selection.pool.misfit[selection.rows].max() <= 0.25
    with pytest.raises(NoSuiteError, match=r"optimal: \{max_misfit: 0.3\}"):
        select(library, RULES, brief, Optimal(max_misfit=0.01))


def test_a_dip_that_the_search_missed_is_covered_within_the_limits():
    library = motions([1.0, 1.0, 0.9 * PERIODS_S**0.01, 0.9 * PERIODS_S**-0.01])

    def spectra_at(rows, period_s):
        suite = library.take(rows).at(period_s)
        return replace(suite, psa_g=suite.psa_g * (1 - 0.01 * np.exp(-(((period_s - 0.7) / 0.002) ** 2))))

    found = select(library, RULES, Brief(count=2, limits=(0.5, 1.1)), Optimal(), spectra_at).audit
    assert found.compliant
    assert found.factors.mean() >= 1 / 0.99


def test_pga_and_duration_are_constraints():
    short, long = (Bracket.of(np.array([level, *[1.0] * 14, level]), 1.0) for level in (0.0, 0.04))
    library = motions([1] * 6, pga_g=[0.5, 0.5, 0.5, 0.5, 2, 9], brackets=[(long,)] * 5 + [(short,)])
    selection = select(library, rules.dbybhy2007(FLAT, 1, 2, pga_g=1.25), Brief(count=3), Optimal())
    assert selection.audit.verdict == "pass"
    assert ("R4" in names(selection), "R5" in names(selection)) == (True, False)
    assert selection.audit.factors.min() >= 0.05 / 0.04


def test_the_balance_of_directions_is_a_constraint():
    """One of the best shapes is so lopsided that no turning of the others can make up for it."""
    library = motions([*[1.0] * 11, *(PERIODS_S**slope for slope in np.linspace(-0.1, 0.1, 4))])
    weak = np.array([0.01] + [1.0] * 14)[:, None]
    strong = np.array([9.0] + [1.0] * 14)[:, None]
    library = replace(library, components_g=np.stack([strong * library.psa_g, weak * library.psa_g], axis=1))
    selection = select(library, rules.asce7_16(FLAT, 1), Brief(count=11), Optimal())
    assert finding(selection.audit, "direction").verdict == "pass"
    assert "R0" not in names(selection)
    with pytest.raises(NoSuiteError, match=r"(?s)fails ASCE 7-16.*direction.*method: optimal"):
        select(library, rules.asce7_16(FLAT, 1), Brief(count=11), Ranked())


def test_records_of_unknown_earthquakes_are_a_last_resort():
    library = motions([1, 1, 1, *wavy(9, 3)], [None] * 3 + list("abc"))
    assert sorted(names(select(library, RULES, Brief(count=3), Ranked()))) == ["R3", "R4", "R5"]
    assert select(library, RULES, Brief(count=5), Ranked()).audit.verdict == "unchecked"


def test_conditional_matches_the_mean_and_the_variance():
    """The library is drawn from another distribution: wider, and tilted."""
    condition, period_s = Condition(1.0, 0.5), np.union1d(np.geomspace(0.2, 3, 40), [1.0])
    draws = np.random.default_rng(0).multivariate_normal(
        0.2 * np.log(period_s), 1.5 * condition.covariance(period_s), 1500, check_valid="ignore"
    )
    built = rules.custom(FLAT, (0.2, 3), "rotd50", ratio=None)
    method = Conditional(condition=condition)
    selection = select(motions(0.5 * np.exp(draws), period_s=period_s), built, Brief(count=30), method)
    assert selection.audit.factors == pytest.approx(2, rel=1e-3)
    logs = draws[selection.rows]
    assert logs.mean(axis=0) == pytest.approx(0, abs=0.05)
    assert logs.std(axis=0, ddof=1)[[0, -1]] == pytest.approx(
        0.5 * np.sqrt(1 - np.array([0.4444, 0.6087]) ** 2), rel=0.1
    )
    assert selection.figures["median_error_pct"] < 5


@pytest.mark.parametrize(
    ("brief", "words"),
    [
        (Brief(count=7), "asks for at least 11"),
        (Brief(count=11, include=("R99",)), "R99 is not among"),
        (Brief(count=11, include=("R1",), exclude=("R1",)), "both include and exclude"),
        (Brief(count=11, include=tuple(f"R{n}" for n in range(12))), "names 12 records"),
        (Brief(count=11, include=("R0", "R1", "R2", "R3")), "more than 3 of the included"),
        (Brief(count=11, limits=(4, 1)), "scale_limits"),
    ],
)
def test_a_brief_that_cannot_be_met_is_explained(brief, words):
    with pytest.raises(ivme.InputError, match=words):
        select(motions([1] * 14, list("aaaabcdefghijk")), rules.tbdy2018(FLAT, 1, 3), brief, Optimal())
