import json

import numpy as np
import pytest

from tests import plain_spectra
from tests.running import write_pair

TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}
PAIRS = {"code": "asce7_10", "period_s": 1}
SINGLES = {"code": "ec8", "period_s": 1}
FACTORS = {"RSN1": 12.5, "RSN2": 10.25, "RSN3": 15}


def check(cli, **keys):
    job = {"kind": "check", "records": "records", "target": TBDY, "rules": PAIRS, "plots": False}
    return cli.run(json.dumps(job | keys))


def clause(outcome, words):
    (row,) = [row for row in outcome.rows("compliance") if words in row["check"]]
    return row


@pytest.fixture
def motions(records):
    return np.array([write_pair(records, rsn) for rsn in (1, 2, 3, 4)])


def test_the_value_reached_is_that_of_plain_code_and_the_advice_mends_a_failure(cli, motions):
    failing = check(cli, suite=dict.fromkeys(FACTORS, 1.0), plots=True)
    row = clause(failing, "least ratio")
    period_s = float(row["period_s"])
    srss = [
        np.hypot(*plain_spectra.rotated(*m, 0.01, [period_s], [0.05], [0, 90]).ravel()) for m in motions[:3]
    ]
    assert float(row["reached"]) == pytest.approx(np.mean(srss) / min(1.308, 0.45 / period_s))
    assert (row["required"], row["verdict"], failing.summary["compliant"]) == ("1", "fail", False)
    assert "FAILS ASCE 7-10, 16.1.3.2" in failing.summary["warnings"][0]
    assert any("unconfirmed" in warning for warning in failing.summary["warnings"])

    lift = float(row["note"].split("by ")[1].split()[0])
    assert check(cli, suite=dict.fromkeys(FACTORS, lift)).summary["compliant"]
    assert not check(cli, suite=dict.fromkeys(FACTORS, lift * 0.998)).summary["compliant"]
    assert not check(cli, suite=dict.fromkeys(FACTORS, lift), analysis="nonlinear").summary["compliant"]


@pytest.mark.parametrize(
    "data",
    [
        b"record,scale_factor\nRSN1,12.5\nRSN2,10.25\nRSN3,15\n",
        "Seçilen kayıtlar\n\nKayıt No;Ölçek Katsayısı\n1;12,5\n2;10,25\n3;15\n".encode("cp1254"),
        "Scale Factor\tRSN\tMw\r\n12.5\t1\t7\r\n10.25\t2\t7\r\n15\t3\t7\r\n".encode("utf-16"),
    ],
)
def test_a_table_of_factors_is_read_as_spreadsheets_save_it(cli, motions, tmp_path, data):
    (tmp_path / "suite.csv").write_bytes(data)
    rows = check(cli, suite="suite.csv").rows("suite")
    assert {row["record"]: float(row["scale_factor"]) for row in rows} == FACTORS


def test_components_are_named_by_role_or_by_azimuth(cli, motions):
    suite = [
        {"record": 1, "component": "h2", "scale_factor": 2},
        {"record": 1, "component": "000", "scale_factor": 3},
        {"record": "rsn2", "component": 90, "scale_factor": 4},
    ]
    outcome = check(cli, rules=SINGLES, suite=suite, formats=["one_column"])
    assert [row["measure"] for row in outcome.rows("suite")] == ["h2", "h1", "h2"]
    peaks_g = np.abs([2 * motions[0, 1], 3 * motions[0, 0], 4 * motions[1, 1]]).max(axis=1)
    assert float(clause(outcome, "PGA")["reached"]) == pytest.approx(peaks_g.mean())
    files = sorted((outcome.out / "records" / "one_column").glob("*_H?.txt"))
    assert [file.name for file in files] == ["RSN1-h1_H1.txt", "RSN1-h2_H2.txt", "RSN2_H2.txt"]
    assert np.loadtxt(files[0]) == pytest.approx(3 * motions[0, 0])


def test_without_a_suite_the_records_are_checked_as_they_are(cli, motions):
    outcome = check(cli, rules={"code": "TBDY 2018", "period_s": 1})
    assert outcome.column("suite", "scale_factor").tolist() == [1] * 4
    assert [clause(outcome, words)["reached"] for words in ("number", "earthquake")] == ["4", "4"]
    assert (outcome.summary["verdict"], outcome.summary["compliant"]) == ("fail", False)


def test_one_date_under_two_names_counts_as_one_until_the_suite_settles_it(cli, motions, tmp_path):
    (tmp_path / "events.csv").write_text("rsn,event\n1,Düzce\n2,Düzce\n3,Bolu\n4,Bolu\n", encoding="utf-8")
    source = {"path": "records", "metadata": "events.csv"}
    outcome = check(cli, records=source, rules={"code": "tbdy2018", "period_s": 1})
    row = clause(outcome, "earthquake")
    assert (row["verdict"], row["reached"]) == ("fail", "4")
    assert row["note"].startswith("Düzce / Bolu may be one earthquake")

    (tmp_path / "suite.csv").write_text("record,scale_factor,event\n1,1,A-01\n2,1,A-01\n3,1,B-02\n4,1,B-02\n")
    settled = check(cli, records=source, rules={"code": "tbdy2018", "period_s": 1}, suite="suite.csv")
    assert clause(settled, "earthquake")["verdict"] == "pass"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"suite": {"RSN11": 1}}, "RSN11 is not among the records"),
        ({"suite": {"RSN1": 1, "1": 2}}, "RSN1 is listed 2 times"),
        ({"suite": {"RSN1": -1}}, "scale_factor: should be greater than 0"),
        ({"suite": []}, "at least 1"),
        ({"suite": FACTORS, "rules": SINGLES}, "give RSN1 the `component` h1"),
        ({"rules": {"code": "tbdy2019", "period_s": 1}}, "did you mean `tbdy2018`"),
        ({"rules": {"code": "ec8"}}, "ec8 needs `period_s`"),
        ({"rules": SINGLES | {"isolated": True}}, "`isolated` has no use with ec8"),
        ({"rules": PAIRS | {"isolated": True}}, "needs two periods"),
        ({"rules": PAIRS | {"period_s": [2, 1]}}, "the lesser comes first"),
        ({"rules": PAIRS | {"period_s": 900}}, "from 180 to 1350 s"),
        ({"rules": {"code": "asce7-16", "period_s": 1, "dimensions": 2}}, "only for pairs"),
    ],
)
def test_bad_input_is_named(cli, motions, keys, words):
    outcome = check(cli, **keys)
    assert outcome.status == 2
    assert words in outcome.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("record,weight\nRSN1,2\n", "needs the columns `record` and `scale_factor`"),
        ("record,scale_factor\nRSN1,2\nRSN2,\n", "line 3 needs a record and a factor"),
        ("record,factor,scale\nRSN1,2,3\n", "could each be the factor"),
        ("record,scale_factor\nRSN1,2,5\n", "line 2 has 3 cells"),
        ("record,scale_factor\n", "lists no record"),
    ],
)
def test_a_doubtful_table_is_refused(cli, motions, tmp_path, text, words):
    (tmp_path / "suite.csv").write_text(text)
    outcome = check(cli, suite={"path": "suite.csv"})
    assert outcome.status == 2
    assert "suite.csv: " in outcome.text
    assert words in outcome.text


def test_one_recording_under_two_names_fails_the_count(cli, records, motions):
    write_pair(records, 5, motions[0][::-1])
    outcome = check(cli, suite={"RSN1": 99, "RSN2": 99, "RSN5": 99})
    row = clause(outcome, "number")
    assert (row["reached"], row["verdict"], outcome.summary["compliant"]) == ("2", "fail", False)
    assert "RSN5 repeats RSN1" in outcome.summary["warnings"][0]


def test_a_scaled_copy_under_a_new_name_fails_the_count(cli, records, motions):
    write_pair(records, 5, 2 * motions[0])
    row = clause(check(cli), "number")
    assert (row["verdict"], "RSN1 = RSN5" in row["note"]) == ("fail", True)


def test_a_selection_takes_only_one_of_a_record_and_its_scaled_copy(cli, records, motions):
    write_pair(records, 5, 2 * motions[0])
    rules = {"code": "custom", "period_range": [0.2, 1.5]}
    job = {"kind": "select", "records": "records", "target": TBDY, "rules": rules, "plots": False}
    job |= {"scale_limits": [0.01, 100], "formats": []}
    chosen = {row["record"] for row in cli.run(json.dumps(job | {"count": 4})).rows("suite")}
    assert chosen - {"RSN1", "RSN5"} == {"RSN2", "RSN3", "RSN4"}
    assert cli.run(json.dumps(job | {"count": 5})).status == 2


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (TBDY | {"component": "vertical"}, "no rule for scaling to a vertical spectrum"),
        ({"code": "dbybhy2007", "a0": 0.4, "site_class": "Z3", "r": 4}, "reduced by R"),
    ],
)
def test_a_written_target_is_still_known_to_be_vertical_or_reduced(cli, motions, target, words):
    assert cli.run(json.dumps({"kind": "target", "target": target, "plots": False}), out="made").status == 0
    assert words in check(cli, target={"path": "made/target.csv"}).text
