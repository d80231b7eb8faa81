"""The kind `study`, through the command."""

import io
import json
from collections import Counter

import openpyxl
import pytest
from numpy.testing import assert_allclose

from ivme_jobs import embedded
from ivme_jobs.garbage import collect
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from tests.ivme.hazard.test_gmpe_interface import PLUG_IN, install  # noqa: F401
from tests.running import write_pair

# TBDY 2018, Tables 2.1 and 2.2: on ZB, SDS is 0.9 Ss and SD1 is 0.8 S1. On ZA both factors are 0.8.
DESIGN = {
    "kind": "target",
    "target": {"code": "tbdy2018", "ss": "$ss", "s1": 0.3, "site_class": "ZB"},
    "periods": [0.2, 1],
    "plots": False,
}
FIT = {"kind": "scale", "records": "records", "target": {"step": "design"}, "periods": [0.2], "plots": False}
SPECTRA = {"kind": "spectra", "records": {"step": "fit"}, "periods": [0.2], "plots": False}


@pytest.fixture
def study(cli, records):
    for rsn in (1, 2, 3):
        write_pair(records, rsn)

    def run(steps, *options, **keys):
        return cli.run(json.dumps({"kind": "study", "steps": steps, "plots": False} | keys), *options)

    return run


@pytest.fixture
def ran(monkeypatch):
    """The shards that have been run."""
    shards, run_shard = [], embedded.run_shard
    monkeypatch.setattr(embedded, "run_shard", lambda *given: (run_shard(*given), shards.append(given[2])))
    return shards


def refusal(outcome):
    assert outcome.status == 2, outcome.text
    return outcome.text


def test_a_chain_over_a_grid(study):
    steps = {"design": DESIGN, "fit": FIT, "after": SPECTRA}
    outcome = study(steps, sweep={"grid": {"ss": [0.8, 1.0, 1.2]}}, plots=True)
    assert_allclose(outcome.column("design", "sa_g", period_s=0.2), [0.72, 0.9, 1.08])
    assert_allclose(outcome.column("design-summary", "sds"), [0.72, 0.9, 1.08])
    # Each record, scaled at one period, then has the target's ordinate there.
    rows = outcome.rows("after", measure="rotd50")
    assert [(row["case"], row["ss"], row["record"]) for row in rows[2:4]] == [
        ("1", "0.8", "RSN3"),
        ("2", "1", "RSN1"),
    ]
    assert_allclose(
        [float(row["psa_g"]) for row in rows], [0.9 * float(row["ss"]) for row in rows], rtol=1e-9
    )
    assert [row["state"] for row in outcome.rows("cases")] == ["succeeded"] * 3
    assert json.loads((outcome.out / "design/case-3/summary.json").read_bytes())["sds"] == pytest.approx(1.08)
    for name in ("design", "design-curves", "fit"):
        assert (outcome.out / f"plots/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_step_gives_what_the_same_job_gives_alone(study, cli):
    target = DESIGN["target"] | {"ss": 1.1}
    alone = cli.run(json.dumps(FIT | {"target": target}), out="alone").rows("factors")
    outcome = study({"fit": FIT | {"target": DESIGN["target"]}}, sweep={"grid": {"ss": [0.7, 1.1]}})
    assert outcome.rows("fit", case=2) == [{"case": "2", "ss": "1.1"} | row for row in alone]


def test_steps_may_come_in_any_order_and_need_no_sweep(study):
    outcome = study(
        {"after": SPECTRA, "fit": FIT, "design": DESIGN | {"target": DESIGN["target"] | {"ss": 1}}}
    )
    assert_allclose(outcome.column("after", "psa_g", measure="rotd50"), 0.9)
    assert list(outcome.summary["steps"]) == ["design", "fit", "after"]


def test_a_value_of_one_step_sets_a_key_of_another(study):
    plateau_end = {"step": "design", "value": "tb_s", "times": 2}
    outcome = study(
        {"design": DESIGN, "at": DESIGN | {"periods": [plateau_end]}}, sweep={"grid": {"ss": [1, 2]}}
    )
    assert_allclose(outcome.column("at", "sa_g"), [0.45, 0.9])  # SD1 / (2 TB) is SDS / 2
    wrong = {"design": DESIGN, "at": DESIGN | {"periods": [plateau_end | {"value": "tb"}]}}
    assert "has no `tb`; there it has" in refusal(study(wrong, sweep={"grid": {"ss": 1}}))


def test_each_record_is_computed_once_though_the_cases_filter_differently(study, cli, records, ran):
    for rsn in range(4, 9):
        write_pair(records, rsn)
    assert cli.run(json.dumps({"kind": "import", "library": "firm", "records": "records"})).status == 0
    job = SPECTRA | {"records": {"library": "firm", "where": {"rsn": {"min": "$from"}}}}
    outcome = study({"all": job}, sweep={"grid": {"from": [1, 3, 5]}})
    assert Counter(row["case"] for row in outcome.rows("all", measure="h1")) == {"1": 8, "2": 6, "3": 4}
    assert sum(len(shard.items) for shard in ran if shard.task == "oscillators") == 8


def test_a_step_that_no_parameter_touches_runs_and_is_listed_once(study, ran):
    steps = {"raw": SPECTRA | {"records": "records"}, "design": DESIGN}
    outcome = study(steps, sweep={"grid": {"ss": {"min": 0.5, "max": 1.5, "count": 5}}})
    assert [(row["case"], row["ss"]) for row in outcome.rows("raw", measure="h1")] == [("", "")] * 3
    assert {name: step["jobs"] for name, step in outcome.summary["steps"].items()} == {"raw": 1, "design": 5}
    ran.clear()
    study(steps, sweep={"grid": {"ss": [0.5, 1.5, 2.0]}})
    assert len(ran) == 1


@pytest.mark.parametrize(
    ("bad", "step", "cause"),
    [
        ({"ss": "high"}, "design", "target.ss"),
        ({"folder": "nowhere"}, "fit", "no such file or folder"),
        ({"folder": "junk"}, "fit", "no usable record"),
        ({"period": 5}, "fit", "5"),
    ],
)
def test_a_case_that_fails_is_reported_and_the_rest_finish(study, tmp_path, bad, step, cause):
    (tmp_path / "junk").write_text("not a record")
    good = {"ss": 1, "folder": "records", "period": 0.2}
    steps = {"design": DESIGN, "fit": FIT | {"records": "$folder", "periods": ["$period"]}, "after": SPECTRA}
    outcome = study(steps, sweep={"cases": [good, good | bad, good | {"ss": 0.8}]})
    cases = outcome.rows("cases")
    assert [row["state"] for row in cases] == ["succeeded", "failed", "succeeded"]
    assert (cases[1]["failed_step"], cause in cases[1]["error"]) == (step, True), cases[1]
    assert {row["case"] for row in outcome.rows("after")} == {"1", "3"}
    assert outcome.summary["warnings"][0].startswith("1 of 3 cases FAILED (case 2)")


def test_a_shard_that_fails_takes_only_its_own_case(study, tmp_path):
    (tmp_path / "good.csv").write_text(
        "record,RotD50 T0.1 (g),RotD50 T0.2 (g),RotD50 T1 (g)\nA,0.5,0.45,0.1\n"
    )
    (tmp_path / "bad.csv").write_bytes(b"\0\1\2" * 99)
    job = FIT | {"records": {"flatfile": "$file"}, "target": DESIGN["target"] | {"ss": 1}}
    outcome = study({"fit": job}, sweep={"grid": {"file": ["bad.csv", "good.csv"]}})
    assert "bad.csv" in outcome.rows("cases")[0]["error"]
    assert_allclose(outcome.column("fit", "scale_factor", case=2), 2)


def test_it_resumes_where_it_was_stopped(study, monkeypatch, ran):
    steps, sweep = {"design": DESIGN, "fit": FIT, "after": SPECTRA}, {"grid": {"ss": [0.8, 1.0]}}
    run_shard = embedded.run_shard

    def interrupted(*given):
        if len(ran) >= 6:
            raise KeyboardInterrupt
        run_shard(*given)

    with monkeypatch.context() as patch:
        patch.setattr(embedded, "run_shard", interrupted)
        assert "interrupted" in study(steps, "--threads", 1, sweep=sweep).text
    assert_allclose(study(steps, sweep=sweep).column("after", "psa_g", measure="rotd50", case=1), 0.72)
    assert max(Counter(shard.key for shard in ran).values()) == 1


def test_garbage_collection_spares_the_steps_results(study, ivme_home, ran):
    steps = {"design": DESIGN, "fit": FIT}
    study(steps, sweep={"grid": {"ss": [0.8, 1.0]}})
    assert collect(FolderStore(ivme_home), older_than_s=0).objects > 0
    ran.clear()
    outcome = study(steps | {"after": SPECTRA}, sweep={"grid": {"ss": [0.8, 1.0]}})
    assert_allclose(outcome.column("after", "psa_g", measure="rotd50", case=2), 0.9)
    assert {shard.params["spec"]["kind"] for shard in ran if "spec" in shard.params} == {"spectra"}


def test_an_import_feeds_later_steps(study, records):
    load = {"kind": "import", "library": "firm", "records": "records"}
    steps = {"load": load, "all": SPECTRA | {"records": {"step": "load", "where": {"rsn": {"min": 2}}}}}
    assert len(study(steps).rows("all", measure="h1")) == 2
    write_pair(records, 4)
    assert len(study(steps).rows("all", measure="h1")) == 3
    stale = {"load": load, "all": SPECTRA | {"records": {"library": "firm"}}}
    assert "write {step: load} in place of" in refusal(study(stale))


def test_it_sees_a_library_and_a_job_as_they_are_at_submission(study, cli, records, ivme_home):
    cli.run(json.dumps(DESIGN | {"target": DESIGN["target"] | {"ss": 1}}))
    job = next(JobBook(FolderStore(ivme_home), "local").ids())
    steps = {"fit": FIT | {"records": {"library": "firm"}, "target": {"job": job}}}
    assert "no library `firm`" in refusal(study(steps))
    for count in (4, 5):
        write_pair(records, count)
        cli.run(json.dumps({"kind": "import", "library": "firm", "records": "records"}))
        assert len(study(steps).rows("fit")) == count


def test_cases_cannot_share_a_library_that_they_fill_differently(study):
    load = {"kind": "import", "library": "firm", "records": "$files"}
    steps = {"load": load, "all": SPECTRA | {"records": {"step": "load"}}}
    files = ["records/RSN1_*", "records/RSN2_*"]
    assert "a library of its own" in refusal(study(steps, sweep={"grid": {"files": files}}))
    cases = [{"files": each, "name": name} for each, name in zip(files, "ab", strict=True)]
    outcome = study(steps | {"load": load | {"library": "$name"}}, sweep={"cases": cases})
    assert [(row["name"], row["record"]) for row in outcome.rows("all", measure="h1")] == [
        ("a", "RSN1"),
        ("b", "RSN2"),
    ]
    stale = {"load": load | {"records": "records"}, "all": SPECTRA | {"records": {"library": "$name"}}}
    assert "write {step: load} in place of" in refusal(study(stale, sweep={"grid": {"name": "firm"}}))


def test_a_changed_plug_in_is_not_served_an_old_result(study, cli, tmp_path, install):  # noqa: F811
    rows = "".join(f"r{n},{5 + n / 4},{10 * n},{0.1 / n}\n" for n in range(1, 6))
    (tmp_path / "flat.csv").write_text("record,mw,rjb,SA(1.0) (g)\n" + rows)
    load = {"kind": "import", "library": "firm", "records": {"flatfile": "flat.csv", "measure": "geomean"}}
    assert cli.run(json.dumps(load)).status == 0
    rank = {"kind": "gmpe-ranking", "records": {"library": "firm"}, "models": "Mine", "periods": [1]}
    found = []
    for constant in (-5, -6):
        install(PLUG_IN.format(constant=constant))
        outcome = study({"rank": rank | {"plots": False}}, tables={"rank": "scores"})
        found.append(outcome.column("rank-scores", "mean_z")[0])
    assert found[1] - found[0] == pytest.approx(1 / 0.7)  # the model's sigma is 0.7


def workbook(*sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        "Bina,SS,Zemin sınıfı\n007,0.8,ZB\n=İğdır Şğ,1.25,ZA\n".encode(),
        "Binalar 2026;;\r\nBina;SS;Zemin sınıfı\r\n007;0,8;ZB\r\n;;\r\n=İğdır Şğ;1,250; ZA\r\n".encode(
            "cp1254"
        ),
        workbook([["Bina", "SS", "Zemin sınıfı"], ["007", 0.8, "ZB"], ["'=İğdır Şğ", 1.25, "ZA"]]),
        "Bina,SS,Zemin sınıfı\n007,0.8,ZB\n=İğdır Şğ,1.25,ZA\nTOPLAM,2.05,\n".encode(),
    ],
    ids=["plain", "Turkish Excel", "xlsx", "with a total"],
)
def test_a_spreadsheet_of_buildings(study, tmp_path, data):
    (tmp_path / "binalar").write_bytes(data)
    design = DESIGN | {"target": DESIGN["target"] | {"site_class": "$zemin_sinifi", "s1": "$s1"}}
    outcome = study({"design": design}, sweep={"table": "binalar", "grid": {"s1": [0.3, 0.4]}})
    rows = outcome.rows("design-summary")
    assert [row["Bina"] for row in rows] == ["007", "007", "'=İğdır Şğ", "'=İğdır Şğ"]
    assert_allclose([float(row["sds"]) for row in rows], [0.72, 0.72, 1, 1])
    assert_allclose([float(row["sd1"]) for row in rows], [0.24, 0.32, 0.24, 0.32])


def test_it_does_not_guess_among_two_sheets_of_cases(study, tmp_path):
    (tmp_path / "two.xlsx").write_bytes(
        workbook([["name", "ss"], ["A", 1]], [["name", "ss", "note"], ["A", 2, "superseded"]])
    )
    assert "could each be the table" in refusal(study({"design": DESIGN}, sweep={"table": "two.xlsx"}))


def test_a_cell_in_quotation_marks_is_text(study, tmp_path, records):
    records.rename(tmp_path / "2023")
    (tmp_path / "cases.xlsx").write_bytes(workbook([["folder"], ['"2023"']]))
    outcome = study({"all": SPECTRA | {"records": "$folder"}}, sweep={"table": "cases.xlsx"})
    assert len(outcome.rows("all", measure="h1", folder="2023")) == 3


def test_a_blank_cell_leaves_its_key_out_and_says_so(study, tmp_path):
    (tmp_path / "cases.csv").write_text('ss,factor,periods\n1,2,0.2\n1,,"[0.2, 1]"\n')
    design = DESIGN | {"target": DESIGN["target"] | {"factor": "$factor"}, "periods": "$periods"}
    outcome = study({"design": design}, sweep={"table": "cases.csv"})
    assert_allclose(outcome.column("design", "sa_g"), [1.8, 0.9, 0.24])
    assert "factor is blank in case 2" in outcome.text


def test_a_parameter_named_as_a_column_keeps_both(study):
    design = DESIGN | {"target": DESIGN["target"] | {"ss": "$sa_g"}}
    (row,) = study({"design": design}, sweep={"grid": {"sa_g": 1}}).rows("design", period_s=0.2)
    assert (row["case_sa_g"], row["sa_g"]) == ("1", "0.9")


def test_a_suite_that_does_not_comply_heads_the_warnings(study):
    rules = {"code": "tbdy2018", "dimensions": 3, "period_s": 1.0}
    check = {
        "kind": "check",
        "records": "records",
        "target": DESIGN["target"],
        "rules": rules,
        "plots": False,
    }
    outcome = study({"audit": check}, sweep={"grid": {"ss": [1, 1.1]}}, tables={"audit": "mean"})
    assert outcome.summary["warnings"][0] == "step audit is NOT shown to comply in cases 1-2"
    assert outcome.summary["steps"]["audit"]["tables"] == ["audit", "audit-compliance", "audit-mean"]


def test_a_provisional_suite_heads_the_warnings(study, tmp_path):
    rows = "".join(f"r{n},Quake {n},0.5,0.45,0.1\n" for n in range(3))
    (tmp_path / "flat.csv").write_text(f"record,event,RotD50 T0.1 (g),RotD50 T0.2 (g),RotD50 T1 (g)\n{rows}")
    rules = {"code": "custom", "period_range": [0.1, 0.2], "measure": "rotd50", "least_records": 3}
    check = {"kind": "check", "records": {"flatfile": "flat.csv"}, "target": DESIGN["target"], "rules": rules}
    outcome = study({"audit": check | {"plots": False}}, sweep={"grid": {"ss": [0.3, 0.4]}})
    assert outcome.summary["warnings"][0] == "step audit is PROVISIONAL, and not for design, in cases 1-2"


@pytest.mark.parametrize(
    ("steps", "sweep", "cause"),
    [
        ({"design": DESIGN}, {"grid": {"sss": [1]}}, "is it `$sss`?"),
        ({"design": DESIGN}, {"grid": {"ss": [1], "s1": [1]}}, "no step uses `s1`"),
        (
            {"design": DESIGN | {"perods": 1}},
            {"grid": {"ss": [1, 2]}},
            "steps.design: perods: unknown key; did",
        ),
        ({"fit": FIT}, {}, "there is no step `design`"),
        ({"design": FIT}, {}, "wait for each other"),
        ({"cases": DESIGN}, {}, "cannot be named"),
        ({"Çatı": DESIGN}, {}, "small ASCII letters"),
        ({"inner": {"kind": "study"}}, {}, "cannot be a study"),
        ({"design": DESIGN}, {"grid": {"ss": [{"step": "design"}]}}, "cannot name a step"),
        ({"design": DESIGN}, {"cases": [{"ss": 1}], "grid": {"ss": [1]}}, "both in the grid"),
        ({"design": DESIGN}, {"cases": [{"Ss": 2}], "grid": {"ss": [1]}}, "both in the grid"),
        ({"design": DESIGN}, {"cases": [{"ss": 1}, {"Ss": 2}]}, "`ss` and `Ss`"),
        ({"design": DESIGN}, {"table": "absent.csv"}, "cannot read"),
        ({"design": DESIGN}, {"grid": {"ss": [float("nan")]}}, "finite numbers"),
        (
            {"design": DESIGN | {"periods": "$at"}},
            {"grid": {"ss": list(range(1, 200)), "at": list(range(99))}},
            "19,701 cases",
        ),
    ],
)
def test_a_fault_of_the_whole_study_is_refused_before_any_work(study, ran, steps, sweep, cause):
    assert cause in refusal(study(steps, sweep=sweep))
    assert not ran


def test_each_job_of_a_step_gets_its_report(study):
    outcome = study({"design": DESIGN}, sweep={"grid": {"ss": [1, 2]}}, reports="design", language="tr")
    pages = [(outcome.out / f"design/case-{case}/report.html").read_text(encoding="utf-8") for case in (1, 2)]
    assert ['lang="tr"' in page for page in pages] == [True, True]
    assert ["1,8" in page.partition("<body")[2].partition("<img")[0] for page in pages] == [False, True]
    assert (outcome.out / "design/case-2/report.pdf").read_bytes().startswith(b"%PDF")
