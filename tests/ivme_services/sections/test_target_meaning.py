"""A target means the same after any number of jobs, and after its table is read back."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore

TBDY = {"code": "tbdy2018", "ss": 1.25, "s1": 0.4, "site_class": "ZC", "level": "DD-2"}
PROFILE = [
    {"thickness_m": 40, "vs_m_s": 420},
    {"thickness_m": 4, "vs_m_s": 120, "cu_kpa": 18, "plasticity_index": 28, "water_content_pct": 55},
    {"thickness_m": 5, "vs_m_s": 700},
]
CAPPED = {"code": "ryteie2019", "building_use": "1b", "site_class": "ZD"}
CAPPED |= {"dd1": {"ss": 2.0, "s1": 0.6}, "dd2": {"ss": 1.0, "s1": 0.3}}
MEANING = (
    *("origin", "reduced", "r", "direction", "damping", "level", "return_period_yr", "factor", "governing"),
    *("importance", "site_class", "ss", "s1", "sds", "sd1", "vs30_m_s", "floor_ratio", "standard_sds"),
)


@pytest.fixture
def run(cli, tmp_path):
    (tmp_path / "own.csv").write_text("period_s,sa_g\n0,0.3\n0.1,0.75\n0.4,0.75\n3,0.1\n")

    def run(target, periods=(0, 0.3, 1, 3), out="out"):
        job = {"kind": "target", "target": target, "periods": periods, "plots": False}
        return cli.run(json.dumps(job), out=out)

    return run


@pytest.fixture
def latest(ivme_home):
    return lambda: {"job": next(JobBook(FolderStore(ivme_home), "local").ids())}


def meaning(outcome):
    return {key: outcome.summary.get(key) for key in MEANING}


def floor_row(outcome):
    (row,) = outcome.rows("compliance", clause="TBDY 2018, 2.4.1.2")
    return row["verdict"], float(row["reached"] or "nan")


@pytest.mark.parametrize(
    "target",
    [
        TBDY | {"factor": 0.7},
        TBDY | {"component": "vertical"},
        TBDY | {"site_class": None, "profile": PROFILE},
        TBDY | {"damping": 0.2, "damping_model": "ec8", "max_direction": "bssc"},
        CAPPED,
        {"code": "dbybhy2007", "zone": 1, "site_class": "Z2", "importance": 1.4, "r": 6},
        {"code": "asce7_10", "ss": 1.5, "s1": 0.6, "site_class": "C", "tl_s": 8, "level": "design"},
        {"code": "ec8", "agr": 0.3, "site_class": "B", "spectrum_type": 1, "importance": 0.8},
        {"code": "kale2017", "pga": 0.4, "site_class": "very_soft", "return_period_yr": 475},
        {"path": "own.csv", "reduced": True, "level": "dd 3"},
        {"path": "own.csv", "floor": TBDY},
    ],
)
def test_every_route_keeps_the_meaning(run, latest, target):
    first = run(target, out="0")
    for step, source in enumerate(("job", "job", "path", "job", "path"), 1):
        outcome = run(latest() if source == "job" else f"{step - 1}/target.csv", out=str(step))
        assert meaning(outcome) == meaning(first)
        assert_allclose(outcome.column("target", "sa_g"), first.column("target", "sa_g"), rtol=1e-12)


def test_factors_multiply_along_the_way_and_fail_the_floor(run, latest):
    run(TBDY | {"factor": 0.95})
    assert floor_row(run(latest() | {"factor": 0.96}, out="a")) == ("pass", 0.912)
    last = run({"path": "a/target.csv", "factor": 0.5})
    assert (floor_row(last), last.summary["factor"]) == (("fail", 0.456), pytest.approx(0.456))
    assert "45.6 %" in last.summary["warnings"][0]


def test_a_coarse_table_of_the_standard_spectrum_cuts_no_corner(run, latest):
    run(TBDY, [0, 3], out="a")
    for source in (latest(), "a/target.csv"):
        assert_allclose(run(source, [0.08, 0.4, 1]).column("target", "sa_g"), [1.5, 1.5, 0.6])


def test_an_exported_table_with_other_ordinates_is_no_longer_the_codes(run, tmp_path):
    run(TBDY, [0.4, 1, 3], out="a")
    text = (tmp_path / "a/target.csv").read_text()
    cells = [line.split(",") for line in text.splitlines()]
    cells[2][1] = "0.42"
    (tmp_path / "edited.csv").write_text("\n".join(map(",".join, cells)))
    outcome = run("edited.csv", [1])
    assert (outcome.summary["origin"], floor_row(outcome)) == ("table", ("fail", 0.7))
    assert "taken as a site-specific spectrum" in outcome.summary["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"level": "DD-1"}, "is for DD-2"),
        ({"reduced": True}, "elastic"),
        ({"direction": "vertical"}, "both horizontal and vertical"),
    ],
)
def test_a_key_that_contradicts_the_table_is_refused(run, keys, message):
    run(TBDY, out="a")
    outcome = run({"path": "a/target.csv"} | keys)
    assert outcome.status == 2
    assert message in outcome.text


def test_the_site_under_a_table_raises_it_to_the_floor(run):
    verdict, reached = floor_row(run("own.csv"))
    assert (verdict, np.isnan(reached)) == ("engineer", True)
    outcome = run({"path": "own.csv", "floor": TBDY})
    assert_allclose(outcome.column("target", "sa_g"), 0.9 * np.array([0.6, 1.5, 0.6, 0.2]))
    assert (floor_row(outcome), outcome.summary["level"]) == (("pass", 0.9), "DD-2")


def test_the_warning_on_ordinates_is_about_those_that_are_used(run, tmp_path):
    (tmp_path / "high.csv").write_text("period_s,sa_g\n0,4\n0.3,10\n3,1\n")
    assert "reaches 10 g" in run("high.csv").summary["warnings"][0]
    assert run({"path": "high.csv", "factor": 0.102}).summary["warnings"] == []
    assert "reaches 14.7 g" in run(TBDY | {"factor": 9.81}).summary["warnings"][0]


def test_a_doubtful_class_shows_both_spectra_in_a_later_jobs_report(cli, run, latest, tmp_path):
    run(TBDY | {"site_class": None, "profile": PROFILE, "factor": 0.8})
    outcome = run(latest())
    # ZE has Fs = 0.9 and F1 = 2.4 here.
    assert any("SDS 1.125 and SD1 0.960, against 1.500 and 0.600" in w for w in outcome.summary["warnings"])
    assert outcome.rows("compliance", clause="TBDY 2018, 16.4.1(b)")[0]["verdict"] == "engineer"
    report = tmp_path / "report.html"
    assert cli("report", latest()["job"], "--language", "tr", "--out", report).status == 0
    text = report.read_text("utf-8")
    for words in (
        "Türetildiği kaynak",
        "Elastik",
        "DD-2",
        "Spektrum çarpanı",
        "Zemin sınıfının gerekçesi",
        "2.4.1.2",
    ):
        assert words in text
    assert 'lang="en"' not in text
