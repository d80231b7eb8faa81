"""Files that have lost their description earn no pass that the described files would not."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from ivme.suites import rules
from tests.ivme_services.sections.suite.suites import by_record, library, row_of, run
from tests.made_up_suites import FLAT, PERIODS_S, audit, finding, motions
from tests.matching_helpers import refusal

BARE = {"path": "chosen/records/csv"}
NEW_COLUMNS = ("total_factor", "pga_h1_g", "pga_h2_g")


@pytest.fixture
def chosen(cli, tmp_path):
    library(tmp_path)
    outcome = run(cli, "select", "chosen", formats=["csv"])
    for info in (outcome.out / "records/csv").glob("*_info.csv"):
        info.unlink()
    return outcome


def write_table(cli, rows, without=(), **cells):
    rows = [{name: cell for name, cell in (row | cells).items() if name not in without} for row in rows]
    with (cli.folder / "table.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, list(rows[0]))
        table.writeheader()
        table.writerows(rows)
    return "table.csv"


def test_a_table_of_the_first_release_knows_its_own_files(cli, chosen):
    table, factors = write_table(cli, chosen.rows("suite"), NEW_COLUMNS), by_record(chosen, "scale_factor")
    assert "scaled by their factors already" in refusal(run(cli, "check", "twice", records=BARE, suite=table))
    assert by_record(run(cli, "check", "sources", suite=table), "total_factor") == pytest.approx(factors)
    typed = run(cli, "check", "typed", records=BARE, suite=factors)
    assert "NOT scaled twice" in " ".join(typed.summary["warnings"])


def test_factors_typed_over_an_old_table_of_ones_are_not_taken_for_a_past(cli, chosen):
    ones = run(cli, "check", "ones")
    table = write_table(cli, ones.rows("suite"), NEW_COLUMNS, scale_factor="2")
    assert set(by_record(run(cli, "check", "twos", suite=table), "total_factor").values()) == {2}


def test_a_table_gives_its_marks_to_its_own_files_and_to_no_others(cli, chosen):
    table = write_table(cli, chosen.rows("suite"), matched="yes")
    own = run(cli, "check", "own", records=BARE, suite=table, factors="total")
    assert float(row_of(own, "2.5.3")["reached"]) > 0
    assert {row["matched"] for row in own.rows("suite")} == {"yes"}
    seeds = run(cli, "check", "seeds", suite=table, factors="total")
    assert "matched" not in seeds.rows("suite")[0]
    assert "NOT those records" in " ".join(seeds.summary["warnings"])


@pytest.mark.parametrize(("weakest", "verdict"), [(0.7, "fail"), (1.05, "pass")])
def test_the_matched_part_of_a_suite_is_held_at_all_periods(weakest, verdict):
    components_g = np.tile(np.where(PERIODS_S < 0.1, weakest, 1.05), (11, 2, 1))
    components_g[0] = 9
    suite = motions(components_g.sum(axis=1), components_g=components_g, matched=[False] + [True] * 10)
    result = audit(rules.tbdy2018(FLAT, 1.0, 3), suite)
    assert (finding(result, "matched components").reached, result.verdict) == (
        pytest.approx(weakest),
        verdict,
    )
    assert finding(result, "not marked as matched").verdict == "engineer"
    unmarked = replace(suite, members=tuple(replace(member, matched=False) for member in suite.members))
    assert audit(rules.tbdy2018(FLAT, 1.0, 3), unmarked).verdict == "pass"
