"""Statistics over records, against closed forms and the standard library."""

import math
import statistics
from io import BytesIO

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from ivme_services.spectra.spectra import spool
from tests import plain_spectra
from tests.motions import quake
from tests.running import at2, write_pair

PERIODS = [0.2, 1.0]


def write_multiples(records, factors, azimuths=lambda _: ("000", "090")):
    """One motion at several sizes, so that each statistic is its spectrum times a known number."""
    motion = [np.round(each, 4) for each in quake(3, 300)]
    for rsn, factor in enumerate(factors, 1):
        for name, accel in zip(azimuths(rsn), motion, strict=True):
            content = at2(factor * accel, 0.01, name, f"Station {rsn}")
            (records / f"RSN{rsn}_TEST_ST{name}.AT2").write_bytes(content)
    return motion


def test_multiples_of_one_motion_by_angle_with_no_rotated_table(cli, records):
    motion = write_multiples(records, [4, 1, 8, 2])
    asked = {"statistics": {"fractiles": [0, 0.25, 1]}, "rotated_table": False}
    result = cli.run({"periods": PERIODS, "angles": {"step": 60}} | asked)
    psa = np.moveaxis(plain_spectra.rotated(*motion, 0.01, PERIODS, [0.05], [0, 60, 120]), -1, 0).ravel()

    assert "rotated" not in result.summary["tables"]
    for column, factor in {"mean_g": 3.75, "median_g": 3, "log_mean_g": math.sqrt(8)}.items():
        assert result.column("rotated_statistics", column) == approx(factor * psa, 1e-9)
        assert result.column("statistics", column, measure="h1") == approx(factor * psa[:2], 1e-9)
    assert result.column("rotated_statistics", "ln_std") == approx(math.log(2) * math.sqrt(5 / 3), 1e-9)
    assert result.column("rotated_fractiles", "psa_g") == approx(np.outer([1, 1.75, 8], psa).ravel(), 1e-9)
    assert not any("compass" in warning for warning in result.summary["warnings"])


def test_angles_from_unlike_azimuths_get_a_warning(cli, records):
    write_multiples(records, [1, 2], lambda rsn: (f"0{rsn}0", f"1{rsn - 1}0"))
    result = cli.run({"periods": PERIODS, "angles": {"step": 90}, "statistics": True})
    assert any("not one compass direction" in warning for warning in result.summary["warnings"])
    assert "rotated" in result.summary["tables"]


def test_groups_count_only_the_records_that_have_a_measure(cli, records):
    for rsn in range(1, 6):
        write_pair(records, rsn)
    (records / "RSN6_TEST_ST000.AT2").write_bytes(at2(quake(6, 300)[0], 0.01, "000", "Station 6"))
    (records.parent / "facts.csv").write_text("record,mw\nRSN1,6\nRSN2,7\nRSN3,6.5\nRSN4,7.5\nRSN6,6.1\n")
    asked = {"groups": {"by": "mw", "edges": [7]}}
    source = {"path": "records", "metadata": "facts.csv"}
    result = cli.run({"records": source, "periods": [1], "statistics": asked})

    members = {"all": range(1, 7), "mw < 7": (1, 3, 6), "mw >= 7": (2, 4), "mw unknown": (5,)}
    assert [row["group"] for row in result.rows("statistics", measure="h1")] == list(members)
    assert result.rows("records", record="RSN6")[0]["group"] == "mw < 7"
    for group, rsns in members.items():
        for measure in ("h1", "rotd50"):
            rows = [row for n in rsns for row in result.rows("spectra", record=f"RSN{n}", measure=measure)]
            psa = [float(row["psa_g"]) for row in rows]
            [found] = result.rows("statistics", group=group, measure=measure)
            assert float(found["records"]) == len(psa) == len(rsns) - (measure != "h1" and 6 in rsns)
            assert float(found["median_g"]) == approx(statistics.median(psa), 1e-9)
            if len(psa) == 1:
                assert found["ln_std"] == ""
                continue
            assert float(found["ln_std"]) == approx(statistics.stdev(map(math.log, psa)), 1e-9)
            cuts = statistics.quantiles(psa, n=100, method="inclusive")
            fractiles = result.column("fractiles", "psa_g", group=group, measure=measure)
            assert fractiles == approx([cuts[15], cuts[83]], 1e-9)


def test_a_metadata_column_named_group_is_kept(cli, records):
    write_pair(records, 1)
    (records.parent / "facts.csv").write_text("record,group,mw\nRSN1,near,6\n")
    source = {"path": "records", "metadata": "facts.csv"}
    [row] = cli.run({"records": source, "statistics": {"groups": "mw"}}).rows("records")
    assert (row["group"], row["listed_group"]) == ("mw 6", "near")


def test_edges_that_share_six_digits_part_the_groups(cli, records):
    write_multiples(records, [1, 2])
    (records.parent / "facts.csv").write_text("record,day\nRSN1,20230206\nRSN2,20230220\n")
    source = {"path": "records", "metadata": "facts.csv"}
    asked = {"groups": {"by": "day", "edges": [20230201, 20230210, 20230228]}}
    rows = cli.run({"records": source, "periods": [1], "statistics": asked}).rows("statistics", measure="h1")
    counts = {"all": "2", "day 20230201 to 20230210": "1", "day 20230210 to 20230228": "1"}
    assert {row["group"]: row["records"] for row in rows} == counts


@pytest.mark.parametrize("most_held", [1, 20, 1000])
def test_the_spool_gives_back_every_value_however_little_it_holds(monkeypatch, most_held):
    monkeypatch.setattr(spool, "_MOST_HELD", most_held)
    values, held = np.arange(63.0).reshape(9, 7), spool.Spool(BytesIO())
    for place, row in enumerate(values):
        held.add(place % 2, row)
    found = np.vstack(list(held.blocks([1, 0], 7)))
    assert found.T.tolist() == [*values[1::2].tolist(), *values[::2].tolist()]
    assert list(held.blocks(["absent"], 7)) == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"statistics": {"fractiles": [84]}}, "statistics.fractiles"),
        ({"statistics": {"groups": "magnitude"}}, "no record has a value for `magnitude`"),
        ({"angles": {"step": 10}, "rotated_table": False}, "add `statistics: true`"),
    ],
)
def test_what_cannot_be_given_is_refused(cli, records, keys, words):
    write_pair(records, 1)
    result = cli.run({"periods": [1]} | keys)
    assert (result.status, words in result.text) == (2, True), result.text
