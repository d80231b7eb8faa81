"""Motions that were not recorded, or were matched, say so wherever they go."""

import json

import pytest

from ivme.records import load_records
from ivme.records.writers import FORMATS
from tests.matching_helpers import TBDY, last_job, refusal, run
from tests.motions import quake
from tests.running import write_pair


@pytest.fixture
def simulated(cli, ivme_home):
    outcome = run(cli, "simulate", "made", scenario={"mw": 6, "distance_km": 10}, count=2)
    assert outcome.summary["not_recorded"] == "simulated"
    return last_job(ivme_home)


def facts(cli, column):
    outcome = run(cli, "spectra", "shown", records={"library": "firm"}, periods=[1])
    return {row["record"]: row.get(column, "") for row in outcome.rows("records")}


@pytest.mark.parametrize("by_job", [True, False])
def test_a_library_marks_them_whatever_a_table_says(cli, simulated, by_job):
    marked = dict.fromkeys(("simulated-0-0001", "simulated-0-0002"), "simulated")
    assert (
        run(cli, "import", library="firm", records={"job": simulated} if by_job else "made/records").status
        == 0
    )
    assert facts(cli, "not_recorded") == marked
    (cli.folder / "table.csv").write_text("record,mw,not_recorded\nsimulated-0-0001,6.1,no\n")
    again = run(cli, "import", library="firm", records={"path": "made/records", "metadata": "table.csv"})
    assert again.summary["added"] == 0
    assert facts(cli, "mw")["simulated-0-0001"] == "6.1"
    assert facts(cli, "not_recorded") == marked


def test_both_marks_survive_matching_processing_a_library_and_every_format(cli, simulated, ivme_home):
    assert run(cli, "match", records={"job": simulated}, target=TBDY, period_range=[0.2, 0.5]).status == 0
    source = {"job": last_job(ivme_home), "processing": {"highpass_hz": 0.5, "apply_to": "all"}}
    assert run(cli, "import", "in", library="firm", records=source).status == 0
    source = {"library": "firm", "where": {"record": "simulated-0-0001"}}
    outcome = run(cli, "export", "exported", records=source, formats=list(FORMATS))
    for layout in FORMATS:
        (record,), _ = load_records(sorted((outcome.out / "records" / layout).iterdir()))
        assert (record.metadata["not_recorded"], record.metadata["matched"]) == ("simulated", "yes"), layout


def test_selection_takes_them_only_when_asked(cli, records, simulated):
    write_pair(records, 1)
    assert run(cli, "import", library="firm", records=["records", "made/records"]).summary["added"] == 3
    job = {"target": TBDY, "count": 1, "scale_limits": [0.01, 100], "formats": [], "method": "ranked"}
    job |= {"rules": {"code": "custom", "period_range": [0.2, 0.4]}}
    plain = run(cli, "select", records={"library": "firm"}, **job)
    assert [row["record"] for row in plain.rows("candidates")] == ["RSN1"]
    assert "2 of 3 motions are left out because they were not recorded" in " ".join(plain.summary["warnings"])
    assert (
        len(run(cli, "select", records={"library": "firm"}, recorded_only=False, **job).rows("candidates"))
        == 3
    )
    assert "`recorded_only: false` takes them" in refusal(
        run(cli, "select", records={"job": simulated}, **job)
    )


def test_a_matched_record_is_not_taken_for_its_seed(cli, records):
    write_pair(records, 1, quake(1, 800))
    assert run(cli, "match", "made", records="records", target=TBDY, period_range=[0.2, 0.5]).status == 0
    (cli.folder / "flat.csv").write_text(
        "rsn,event,station,RotD50 T=0.2s (g),RotD50 T=1.0s (g)\n1,A,S,0.5,0.2\n"
    )
    for source in ({"flatfile": "flat.csv"}, "made/records", "records"):
        assert run(cli, "import", library="firm", records=source).status == 0
    assert facts(cli, "matched") == {"RSN1": "", "RSN1@2": "yes"}
    rules = {"code": "custom", "period_range": [0.2, 0.4]}
    checked = run(cli, "check", records={"library": "firm"}, target=TBDY, rules=rules)
    assert "RSN1@2 repeats RSN1" in json.dumps(checked.rows("compliance"))
