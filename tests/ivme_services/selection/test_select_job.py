import json
import shutil
from collections import Counter

import numpy as np
import pytest

import ivme
from ivme.records.writers import FORMATS
from tests import plain_spectra
from tests.motions import quake
from tests.reference_data import reference
from tests.running import write_pair

TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}
RULES = {"code": "tbdy2018", "dimensions": 3, "period_s": 1.0}
FLATFILE = "records/flatfiles/nga_west2_rotd50_30periods.csv.gz"
QUICK = {"shortlist": 0, "nodes": 1}


def select(cli, out="out", **keys):
    job = {"kind": "select", "records": "records", "target": TBDY, "rules": RULES, "plots": False}
    return cli.run(json.dumps(job | {"formats": ["at2"]} | keys), out=out)


@pytest.fixture(scope="module")
def peer_home(tmp_path_factory):
    return tmp_path_factory.mktemp("peer-home")


@pytest.fixture
def peer(peer_home, monkeypatch):
    """The real pairs, in a store that the tests share, so that their spectra are computed once."""
    monkeypatch.setenv("IVME_HOME", str(peer_home))
    folder = reference("records/peer")
    return {"path": str(folder / "*.AT2"), "metadata": str(folder / "flatfile.csv")}


def exported(outcome):
    """Return each record's time step and horizontal components, read from the AT2 files by plain code."""
    suite = []
    for row in outcome.rows("suite"):
        files = sorted((outcome.out / "records" / "at2").glob(f"{row['record']}_H?.AT2"))
        texts = [file.read_text().split("\n", 4) for file in files]
        dt_s = float(texts[0][3].split("DT=")[1].split()[0])
        suite.append((dt_s, [np.array(text[4].split(), float) for text in texts]))
    return suite


def plain_mean(outcome, measure, low_s, high_s):
    """Return periods and the mean there: over the range, and where the result says that it is lowest."""
    lowest = np.argsort(outcome.column("mean", "over_floor"))[[0, 40, 120]]
    period_s = np.append(np.geomspace(low_s, high_s, 8), outcome.column("mean", "period_s")[lowest])
    angles = range(0, 180, 1 if measure is np.max else 90)
    peaks = [
        plain_spectra.rotated(parts[0], parts[-1], dt_s, period_s, [0.05], angles)[0]
        for dt_s, parts in exported(outcome)
    ]
    return period_s, measure(np.array(peaks), axis=-1).mean(axis=0)


def tbdy_g(period_s):
    return np.minimum(1.308, 0.45 / period_s)


def test_the_interfaces_job_gives_a_suite_that_plain_code_finds_compliant(cli, peer):
    job = {"kind": "select", "records": peer, "target": TBDY, "rules": RULES, "scale_limits": [0.25, 4]}
    outcome = cli.run(json.dumps(job))
    summary, suite = outcome.summary, outcome.rows("suite")
    assert (summary["compliant"], summary["verdict"], summary["method"]) == (True, "pass", "optimal")
    assert list(suite[0])[:3] == ["record", "event", "scale_factor"]
    assert len({row["record"] for row in suite}) == 11
    assert max(Counter(row["event"] for row in suite).values()) <= 3
    assert all(0.25 <= float(row["scale_factor"]) <= 4 for row in suite)
    period_s, mean_g = plain_mean(outcome, np.linalg.norm, 0.2, 1.5)
    assert 1 <= (mean_g / (1.3 * tbdy_g(period_s))).min() <= 1.002
    assert 0 < summary["optimality_gap_pct"] < summary["objective_pct"]
    assert summary["mean_excess_pct"] < 3
    assert sorted(path.name for path in (outcome.out / "records").iterdir()) == sorted(FORMATS)
    assert (outcome.out / "plots" / "suite.png").read_bytes().startswith(b"\x89PNG")

    again = {"kind": "check", "target": TBDY, "rules": RULES, "plots": False}
    for keys in ({"records": peer, "suite": "out/suite.csv"}, {"records": "out/records/at2"}):
        checked = cli.run(json.dumps(again | keys), out="checked").summary
        assert checked["verdict"] == "pass"
        assert checked["least_excess_pct"] == pytest.approx(summary["least_excess_pct"], abs=0.01)


def test_ranked_components_meet_tbdy_in_two_dimensions(cli, peer):
    source = peer | {"where": {"mw": [6.5, 7.6]}}
    outcome = select(cli, records=source, rules=RULES | {"dimensions": 2}, method="ranked", include=[175])
    assert all(len(parts) == 1 for _, parts in exported(outcome))
    assert "RSN175" in [row["record"] for row in outcome.rows("suite")]
    assert outcome.column("suite", "mw").min() >= 6.5
    period_s, mean_g = plain_mean(outcome, np.mean, 0.2, 1.5)
    assert 1 <= (mean_g / tbdy_g(period_s)).min() <= 1.002


def test_a_suite_for_dbybhy_is_long_and_strong_enough(cli, peer):
    target = {"code": "dbybhy2007", "a0": 0.4, "importance": 1.0, "site_class": "Z3"}
    rules = {"code": "dbybhy2007", "period_s": 3.5}
    outcome = select(cli, records=peer, target=target, rules=rules, optimal=QUICK)
    suite = [(dt_s, np.abs(accel_g)) for dt_s, (accel_g,) in exported(outcome)]
    assert len(suite) == 7
    assert min(dt_s * np.ptp(np.flatnonzero(size_g >= 0.05)) for dt_s, size_g in suite) >= 17.5
    assert np.mean([size_g.max() for _, size_g in suite]) >= 0.4
    assert np.nanmin(outcome.column("suite", "usable_s")) >= 7
    period_s, mean_g = plain_mean(outcome, np.mean, 0.7, 7)
    assert (mean_g / (0.6 / period_s) ** 0.8).min() >= 0.9


def test_a_suite_for_asce_7_16_holds_in_the_maximum_direction_and_along_both_axes(cli, peer):
    outcome = select(cli, records=peer, rules={"code": "asce7_16", "period_s": 2}, optimal=QUICK)
    assert outcome.summary["verdict"] == "pass"
    period_s, mean_g = plain_mean(outcome, np.max, 0.4, 4)
    assert (mean_g / tbdy_g(period_s)).min() >= 0.9
    (balance,) = [row for row in outcome.rows("compliance") if "direction" in row["check"]]
    at_s, turns = [float(balance["period_s"])], {"h1": [0, 90], "h2": [90, 0]}
    along = [
        plain_spectra.rotated(*parts, dt_s, at_s, [0.05], turns[row["along_x"]])[0, 0]
        for (dt_s, parts), row in zip(exported(outcome), outcome.rows("suite"), strict=True)
    ]
    assert abs(np.mean(along, axis=0)[0] / np.mean(along) - 1) == pytest.approx(
        float(balance["reached"]), 1e-4
    )


def test_a_conditional_suite_passes_through_the_conditioning_value(cli, peer):
    rules = {"code": "custom", "period_range": [0.2, 3], "measure": "geomean", "ratio": None}
    conditional = {"period_s": 1, "sigma_ln": [[0.1, 0.6], [5, 0.6]], "sa_g": 0.6}
    outcome = select(cli, records=peer, rules=rules, method="conditional", conditional=conditional, count=12)
    for dt_s, parts in exported(outcome):
        peaks = plain_spectra.rotated(*parts, dt_s, [1], [0.05], [0, 90])
        assert np.sqrt(peaks.prod()) == pytest.approx(0.6, rel=1e-3)
    first = outcome.rows("conditional")[0]
    assert float(first["target_median_g"]) == pytest.approx(1.308 * (0.6 / 0.45) ** 0.4444, rel=1e-4)
    assert float(first["target_sigma_ln"]) == pytest.approx(0.6 * np.sqrt(1 - 0.4444**2), rel=1e-4)
    assert outcome.summary["median_error_pct"] < 15


def test_the_eight_steps_of_fahjan_2008_give_his_tables_columns(cli):
    """Table 2 ranks H-E12230 first, and gives H-BRA315 less than 15 s over 0.05 g."""
    names = ("H-E12230", "H-E12140", "B-WSM090", "H-BRA315", "ABY090")
    outcome = select(
        cli,
        records=[str(next(reference("records/peer").glob(f"*_{name}.AT2"))) for name in names],
        target={"code": "dbybhy2007", "a0": 0.3, "site_class": "Z2"},
        rules={"code": "dbybhy2007", "period_s": 1, "pga_g": 0.25},
        method="ranked",
        ranked={"fit": "fahjan2008", "lift": False},
        count=3,
    )
    first = outcome.rows("suite")[0]
    assert "H-E12230" in first["file_h2"]
    printed = {"alpha_st": 8.31, "scale_factor": 0.3 * 8.31, "record_duration_s": 39.0}
    printed |= {"significant_duration_s": 19.4, "bracketed_duration_s": 27.8}
    assert {name: float(first[name]) for name in printed} == pytest.approx(printed, rel=0.025)
    (dt_s, (scaled_g,)), period_s = exported(outcome)[0], np.arange(1, 501) / 100
    target_g = 0.3 * np.minimum(1 + 10 * period_s, 2.5) * np.minimum(1, 0.4 / period_s) ** 0.8
    errors = np.abs(ivme.response_spectrum(scaled_g, dt_s, period_s, [0.05]) / target_g - 1)
    assert float(first["relative_error_pct"]) == pytest.approx(100 * errors.mean(), rel=1e-5)
    assert "too short" in outcome.rows("candidates", record="RSN161")[0]["left_out"]


def test_a_suite_from_a_flatfile_is_provisional(cli):
    source = {"flatfile": str(reference(FLATFILE)), "where": {"vs30_mps": [360, 760], "mechanism": "SS"}}
    outcome = select(cli, records=source, optimal=QUICK)
    assert (outcome.summary["compliant"], outcome.summary["verdict"]) == (False, "provisional")
    assert "PROVISIONAL: √2 × RotD50" in outcome.summary["warnings"][0]
    assert {row["mechanism"] for row in outcome.rows("suite")} == {"strike slip"}
    undated = select(cli, records=source, method="ranked", rules={"code": "dbybhy2007", "period_s": 1})
    assert (undated.summary["compliant"], undated.summary["verdict"]) == (False, "unchecked")


def test_other_sites_and_buildings_reuse_the_librarys_spectra(cli, records, ivme_home):
    for rsn in range(1, 9):
        write_pair(records, rsn, quake(rsn, 600))
    keys = {"method": "ranked", "count": 3, "scale_limits": [0.01, 100]}

    def shards_of_all_records():
        indexes = [json.loads(path.read_bytes()) for path in ivme_home.rglob("oscillators/*/*.json")]
        return sum(len(items) == 8 for index in indexes for items in index["shards"].values())

    assert select(cli, rules={"code": "asce7_10", "period_s": 0.3}, **keys).summary["compliant"]
    other = {"target": TBDY | {"site_class": "ZE"}, "rules": {"code": "ec8", "period_s": 1.1}}
    assert select(cli, **other, **keys).summary["compliant"]
    assert shards_of_all_records() == 1


def test_a_library_prefers_its_waveforms_to_its_flatfile(cli, records, tmp_path):
    for rsn in (1, 2, 3):
        write_pair(records, rsn, quake(rsn, 600, pga=1.5))
    (tmp_path / "table.csv").write_text("record,T0.05,T0.068,T0.344,T1.0\nA,1.1,1.3,1.3,0.45\n")
    for source in ("records", {"flatfile": "table.csv", "measure": "srss", "units": "g"}):
        assert cli.run(json.dumps({"kind": "import", "library": "firm", "records": source})).status == 0
    keys = {"records": {"library": "firm"}, "rules": {"code": "asce7_10", "period_s": 0.3}, "count": 3}
    whole, mixed = select(cli, **keys), select(cli, out="mixed", waveforms_only=False, margin=1, **keys)
    assert (whole.summary["verdict"], mixed.summary["verdict"]) == ("pass", "provisional")
    assert mixed.rows("suite")[0]["record"] == "A"
    assert len(list((mixed.out / "records" / "at2").iterdir())) == 4


def test_seven_wanted_and_three_within_the_limit_is_a_stated_shortfall(cli, records):
    for rsn in range(1, 10):
        write_pair(records, rsn, quake(rsn, 600, pga=1.5 if rsn <= 3 else 0.05))
    for path in records.glob("RSN1_*"):
        shutil.copy(path, path.with_name(f"copy of {path.name}"))
    outcome = select(cli, rules={"code": "asce7_10", "period_s": 0.3}, count=7)
    assert outcome.status == 2
    assert "only 3 of the records qualify: 4 short" in outcome.text
    assert "6: needs a factor over the upper of `scale_limits`" in outcome.text
    assert not (outcome.out / "suite.csv").exists()


def test_copies_and_versions_of_a_recording_count_once(cli, records):
    first, second = (write_pair(records, rsn, quake(rsn, 600, pga=1.5)) for rsn in (1, 2))
    write_pair(records, 3, first)
    write_pair(records / "scaled", 2, 1.1 * np.array(second))
    keys = {"rules": {"code": "asce7_10", "period_s": 0.3}, "count": 3}
    assert "only 2 of the records qualify, counting each recording once" in select(cli, **keys).text
    assert "RSN1 and RSN3 are of one recording" in select(cli, include=[1, 3], **keys).text


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"count": 7}, "asks for at least 11"),
        ({"include": ["RSN9"]}, "RSN9 is not among"),
        ({"method": "conditional"}, "needs the section `conditional`"),
        ({"ranked": {"lift": False}}, "no use with `method: optimal`"),
        ({"method": "ranked", "ranked": {"fit": "fahjan2008"}}, "need a DBYBHY 2007 target"),
        (
            {"method": "conditional", "conditional": {"period_s": 3, "sigma_ln": 0.6}},
            "outside the rules' range",
        ),
        ({"rules": {"code": "custom", "period_range": [0.2, 1], "ratio": None}}, "needs a floor"),
        ({"optimal": {"factor_spread": 0.5}}, "optimal.factor_spread"),
        ({"formats": ["word"]}, "the formats are"),
    ],
)
def test_bad_input_is_named(cli, records, keys, words):
    write_pair(records, 1)
    outcome = select(cli, **keys)
    assert outcome.status == 2
    assert words in outcome.text
