"""A suite suits its site, or the result says how it does not."""

import pytest

from ivme.suites.scenario import Scenario, around
from tests.ivme_services.sections.suite.suites import facts, library, row_of, run
from tests.matching_helpers import refusal

COUNT = 24


@pytest.fixture(autouse=True)
def motions(tmp_path):
    return library(tmp_path, COUNT, 300)


def numbers(outcome):
    return sorted(int(row["record"][3:]) for row in outcome.rows("suite"))


@pytest.mark.parametrize("method", ["ranked", "optimal"])
def test_candidates_outside_the_scenario_are_left_out(cli, method):
    outcome = run(
        cli, "select", "out", method=method, scenario={"magnitude": [6.25, 8], "distance_km": [0, 55]}
    )
    suited = [n for n in range(1, COUNT + 1) if facts(n)["mw"] >= 6.25 and facts(n)["rrup_km"] <= 55]
    assert set(numbers(outcome)) <= set(suited)
    assert outcome.rows("candidates", record="RSN1")[0]["left_out"] == "outside the scenario's `mw`"
    least, most = (pick(facts(n)["mw"] for n in numbers(outcome)) for pick in (min, max))
    assert (
        f"Mw is {least:g} to {most:g} in the suite, and 6.25 to 8 in the scenario"
        in row_of(outcome, "2.5.1.1")["note"]
    )
    (row,) = outcome.rows("scenario", quantity="mw")
    assert (float(row["suite_least"]), float(row["scenario_most"]), row["records_outside"]) == (least, 8, "0")
    assert outcome.summary["scenario"] == {"mw": [6.25, 8], "rrup_km": [0, 55]}


def test_too_narrow_a_scenario_weighs_and_says_so(cli):
    scenario = {"mw": [6, 8], "mechanism": "Ters"}
    outcome = run(cli, "select", "out", scenario=scenario)
    assert {n for n in range(8, COUNT + 1) if facts(n)["mechanism"] == "reverse"} <= set(numbers(outcome))
    assert min(numbers(outcome)) >= 8
    said = " ".join(outcome.summary["warnings"])
    assert "only weighed in the choice: `mechanism`" in said
    assert "outside the scenario's `mechanism`" in said
    assert "scenario: {strict: false}" in refusal(
        run(cli, "select", "out", scenario=scenario | {"strict": True})
    )


def test_without_one_the_first_warning_has_the_queries(cli):
    outcome = run(cli, "select", "out")
    small = sum(facts(n)["mw"] < 6.5 for n in numbers(outcome))
    assert outcome.summary["verdict"] == "pass"
    assert f"{small} of 11 records are under Mw 6.5" in outcome.summary["warnings"][0]
    assert "significant duration of" in outcome.summary["warnings"][0]


def test_a_check_names_the_records_outside_and_keeps_its_verdict(cli):
    suite = {f"RSN{n}": 8 for n in range(1, 12)}
    outcome = run(cli, "check", "out", suite=suite, scenario={"mw": 5.75, "vs30_m_s": [200, 800]})
    assert outcome.summary["verdict"] == "pass"
    assert outcome.summary["warnings"][0].endswith("outside the scenario's `mw`: RSN1, RSN11")


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({}, "at least one"),
        ({"mw": [7, 6]}, "lesser comes first"),
        ({"mechanism": "sideways"}, "strike slip"),
    ],
)
def test_a_bad_scenario_is_refused(cli, scenario, words):
    assert words in refusal(run(cli, "check", "out", scenario=scenario))


def test_a_record_gives_the_distance_that_it_has_and_oblique_faults_are_dip_slip():
    scenario = Scenario(windows={"distance_km": around("distance_km", 40)}, mechanisms=("reverse",))
    assert scenario.windows["distance_km"] == (10, 90)
    assert scenario.penalty({"repi_km": 50.0, "mechanism": "reverse oblique"}) == 0
    assert scenario.departure("distance_km", {"rrup_km": 190.0, "repi_km": 50.0}) == pytest.approx(1.5)
    assert scenario.departure("distance_km", {}) is None
