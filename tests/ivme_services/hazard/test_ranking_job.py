"""The kind `gmpe-ranking`, run as a user would."""

import csv
import math

import numpy as np
import pytest

import ivme
from ivme.hazard.gmpe import Scenario, find_model
from tests.reference_data import reference
from tests.running import write_pair

PERIODS = [0, 0.1, 0.2, 0.5, 0.75, 1, 1.5, 2, 3, 4]
SCORES = ["mean_z", "std_z", "lh", "llh_z", "llh", "mde", "sqrt_kappa", "edr", "nse"]


def job(records, **keys):
    return {"kind": "gmpe-ranking", "records": records, "periods": PERIODS, "trellis": None} | keys


def turkish(**keys):
    return {
        "flatfile": str(reference("hazard/ranking/flatfile.csv")),
        "units": "g",
        "measure": "geomean",
    } | keys


@pytest.mark.parametrize("subset", ["all", "esm2018", "tr2023"])
def test_the_scores_are_the_expected_ones(cli, subset):
    done = cli.run(job(turkish() if subset == "all" else turkish(where={"dataset": subset})))
    with reference("hazard/ranking/expected_scores.csv").open() as file:
        expected = {
            (r["model"], float(r["period"])): r for r in csv.DictReader(file) if r["subset"] == subset
        }
    found = {(row["model"], float(row["period_s"])): row for row in done.rows("scores")}
    assert found.keys() == expected.keys()
    for key, row in found.items():
        assert row["records"] == expected[key]["n"]
        for name in SCORES:  # The table has six decimals.
            assert float(row[name]) == pytest.approx(float(expected[key][name]), abs=1e-6), (key, name)
    assert not any("is missing" in warning for warning in done.summary["warnings"])


def test_the_ranking_its_trellis_and_its_plots(cli):
    trellis = {"magnitudes": 7, "rjb_km": [10, 50]}
    done = cli.run(job(turkish(), trellis=trellis, plots=True))
    published = {"KAAH15": 1.09, "ASB14": 1.14, "Bnd14": 1.18, "CY08": 1.24, "CF08": 1.41}
    published |= {"Zh06": 1.64, "AS08": 1.79, "BA08": 1.95, "CB08": 2.12, "KG04": 5.83}
    assert done.summary["by_edr"] == list(published)
    assert done.column("ranking", "edr").round(2).tolist() == list(published.values())
    assert done.column("ranking", "edr_rank").tolist() == list(range(1, 11))
    # As in Table 2 of Kale (2017).
    assert done.summary["best"] == {"edr": "KAAH15", "nse": "KAAH15", "lh": "Bnd14", "llh": "KAAH15"}
    warnings = "\n".join(done.summary["warnings"])
    for text in ("KG04 is not verified", "KG04 predicts the larger", "Bnd14 ends at 3 s", "152 of 694"):
        assert text in warnings

    median = find_model("ASB14").predict(Scenario(magnitude=7, rake_deg=0, rjb_km=50, vs30_m_s=760), 1)
    drawn = done.column("trellis", "median_g", model="ASB14", rjb_km=50.0, period_s=1.0)
    assert drawn == pytest.approx(np.exp(median.ln_median_g))
    assert np.isnan(done.column("trellis", "median_g", model="Bnd14", period_s=4.0)).all()
    plots = {"scores", "residuals", "trellis_spectra", "trellis_sigma", "trellis_distance"}
    assert {path.stem for path in (done.out / "plots").iterdir()} == plots


def test_averages_over_common_periods_and_records_within_range(cli):
    done = cli.run(job(turkish(), models=["BA08", "KG04"], average_over="common_periods", within_ranges=True))
    assert done.column("ranking", "periods").tolist() == [8, 8]
    by_period = done.column("scores", "llh", model="BA08")
    assert done.column("ranking", "llh", model="BA08") == pytest.approx(by_period[:8].mean())
    magnitudes = done.column("predictors", "magnitude")
    assert 5 <= magnitudes.min() < magnitudes.max() <= 7.5
    assert done.summary["records"] + done.summary["rejected"] == 694


@pytest.mark.parametrize(
    ("name", "fewest", "said"),
    [
        ("esm_sa_flatfile_2018.csv", 65, "Rjb is missing"),
        ("nga_w2_selected.csv.gz", 890, "RotD50 stands in"),
        ("Turkey_20230206_flatfile_geometric_mean.csv.gz", 489, "taken as geomean"),
        ("peer_search_rotd50/_SearchResults.csv", 100, "Sa at 0.01 s stands in for PGA"),
    ],
)
def test_published_flatfiles_are_ranked_as_they_come(cli, name, fewest, said):
    done = cli.run(job({"flatfile": str(reference(f"records/flatfiles/{name}"))}, periods=[0, 1, 4]))
    assert done.summary["records"] >= fewest
    assert any(said in warning for warning in done.summary["warnings"])
    # A wrong unit or column would put even the best model far off.
    assert np.abs(done.column("ranking", "mean_z")).min() < 0.5
    assert len(done.rows("scores")) == 28


SMALL = """record,mw,mechanism,rjb,repi,vs30,max_period,PGA (g),SA(0.2) (g),SA(0.3) (g),SA(1.0) (g)
a,6.0,reverse,10,,400,5,0.2,0.4,0.3,0.1
b,5.5,normal,,30,500,5,0.05,0.1,0.09,0.02
c,7.0,,50,,300,0.5,0.08,0.2,0.2,0.1
d,6.5,SS,20,,700,5,0.1,0.2,,0.06
e,7.2,SS,,80,400,5,0.05,0.1,0.1,0.05
f,6.1,SS,15,,,5,0.1,0.2,0.2,0.05
"""


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.csv").write_text(SMALL)
    return {"flatfile": "small.csv", "measure": "geomean"}


def test_gaps_are_estimated_or_rejected_and_always_told(cli, small):
    done = cli.run(job(small, models="ASB14", periods=[0, 0.25, 0.5, 1], residuals=True))
    reasons = {row["file"]: row["reason"] for row in done.rows("rejected")}
    assert reasons.keys() == {"e", "f"}
    assert "the source is no point" in reasons["e"]
    assert reasons["f"] == "it has no Vs30"
    assert done.column("predictors", "rake_deg").tolist() == [90, -90, 0, 0]
    assert done.rows("records", record="b")[0]["estimated"] == "rake_deg rjb_km"
    # No record has periods close enough around 0.5 s, nor d around 0.25 s; c is filtered at 1 s.
    assert done.column("scores", "period_s").tolist() == [0, 0.25, 1]
    assert done.column("scores", "records").tolist() == [4, 3, 3]
    between = 0.4 * (0.3 / 0.4) ** (math.log(1.25) / math.log(1.5))
    assert done.column("residuals", "observed_g", record="a") == pytest.approx([0.2, between, 0.1])
    warnings = "\n".join(done.summary["warnings"])
    for text in ("Rjb is missing for 1 of 4 records, and is taken as Repi", "nothing is scored at 0.5 s"):
        assert text in warnings


def test_waveforms_are_scored_from_files_and_from_a_library(cli, records, tmp_path):
    motions = [write_pair(records, rsn) for rsn in (1, 2, 3, 4)]
    rows = "".join(f"{n},{5 + n / 2},{10 * n},400,0\n" for n in (1, 2, 3))
    (tmp_path / "facts.csv").write_text("rsn,mw,rjb,vs30,rake\n" + rows)
    files = {"path": "records", "metadata": "facts.csv"}
    keys = {"models": ["KAAH15", "CY08"], "periods": [0, 1], "residuals": True}
    done = cli.run(job(files, **keys))
    assert [row["reason"] for row in done.rows("rejected")] == ["it has no moment magnitude"] * 2
    pair = ivme.rotated_spectra(*motions[1], 0.01, [0, 1], [0.05], [0, 90])[0]
    observed = done.column("residuals", "observed_g", record="RSN2", model="CY08")
    assert observed == pytest.approx(np.sqrt(pair.prod(axis=1)), rel=1e-6)
    for index, period in enumerate((0, 1)):
        alone = cli.run(job(files, **keys | {"periods": [period]}), out="alone")
        assert alone.column("residuals", "observed_g", record="RSN2", model="CY08") == [observed[index]]

    assert (
        cli.run(
            '{"kind": "import", "library": "firm", "records": {"path": "records", "metadata": "facts.csv"}}',
            out="i",
        ).status
        == 0
    )
    stored = cli.run(job({"library": "firm"}, **keys), out="stored")
    assert stored.column("scores", "llh") == pytest.approx(done.column("scores", "llh"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"models": ["Ozb04"]}, "no open source gives its coefficients"),
        ({"models": ["KG04"], "periods": [3]}, "KG04 ends at 2 s"),
        ({"periods": [0.5]}, "no 5 %-damped geomean value"),
        ({"records": {"job": "abc"}}, "may be scaled or matched"),
        ({"point_source_mw": 5, "periods": [1]}, "not 2. 4 rejected, for such reasons as: it has neither"),
        ({"estimate": False}, "`estimate` is off"),
        ({"columns": {"top": "x"}}, "`top` is not one of"),
        ({"columns": {"ztor_km": "Top"}}, "no column 'Top'"),
    ],
)
def test_bad_jobs_name_their_cause(cli, small, keys, message):
    done = cli.run(job(small) | keys)
    assert done.status == 2
    assert message in " ".join(done.text.split())
