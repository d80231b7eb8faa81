"""Two source models of north-west Türkiye, against OpenQuake 3.26.2 and against the direct sum."""

import csv
import gzip
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.reference_data import reference

FILES = {"koeri": ["source_model.xml"], "illustrative": ["area_sources.xml", "faults_and_background.xml"]}


def run_ini(cli, path):
    return cli("run", reference(f"hazard/turkey/{path}"), "--out", cli.folder / "out", out=cli.folder / "out")


def run(cli, model, out="out", **keys):
    """Run what the model's job.ini says, in Ivme's own terms."""
    folder = reference(f"hazard/turkey/{model}")
    branches = [{"name": n, "weight": 1 / len(FILES[model]), "path": str(folder / n)} for n in FILES[model]]
    job = {
        "kind": "hazard",
        "sources": {"branches": branches},
        "sites": str(folder / "site_model.csv"),
        "ground_motion": {"KAAH15": 0.3, "ASB14": 0.3, "CY08": 0.3, "Zh06": 0.1},
        "periods": [0, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 2, 3, 4],
        "levels_g": [float(f"{each:.4g}") for each in np.geomspace(0.001, 8, 40)],
        "steps": {"whole_steps": True},
        "plots": False,
    }
    return cli.run(json.dumps(job | keys), out=out)


def expected(model, name):
    path = reference(f"hazard/turkey/{model}/expected/{name}")
    with (gzip.open if name.endswith("gz") else open)(path, "rt") as file:
        return list(csv.DictReader(file))


def keyed(rows, label, *numbers):
    return {(row[label], *(float(row[n]) for n in numbers[:-1])): float(row[numbers[-1]]) for row in rows}


def ratios(found, wanted, above=0.0):
    assert found.keys() == wanted.keys()
    return np.array([found[key] / value for key, value in wanted.items() if value > above])


@pytest.mark.parametrize("model", FILES)
def test_spectra_and_curves_agree_with_openquake(cli, model):
    outcome = run_ini(cli, f"{model}/job.ini")
    found = keyed(outcome.rows("uhs"), "site", "return_period_yr", "period_s", "sa_g")
    spectra = ratios(found, keyed(expected(model, "uhs.csv"), "site", "return_period", "period", "sa_g"))
    assert spectra.size == 360
    assert_allclose(spectra, 1, atol=0.03)
    found = keyed(outcome.rows("curves"), "site", "period_s", "level_g", "poe")
    wanted = keyed(expected(model, "mean_curves.csv"), "site", "period", "level_g", "poe_50y")
    assert_allclose(ratios(found, wanted, 0.01), 1, atol=0.075)
    if model == "koeri":
        by_branch = outcome.rows("branch_curves")
        for name in ("KAAH15", "ASB14", "CY08", "Zh06"):
            rows = [row for row in by_branch if row["branch"].endswith(name)]
            wanted = [row for row in expected(model, "branch_curves.csv.gz") if row["gmpe"] == name]
            found = keyed(rows, "site", "period_s", "level_g", "poe")
            assert_allclose(
                ratios(found, keyed(wanted, "site", "period", "level_g", "poe_50y"), 0.01), 1, atol=0.075
            )


@pytest.mark.parametrize("model", FILES)
def test_collapsing_costs_under_half_a_per_cent(cli, model):
    keys = {"periods": [0, 0.75, 4], "investigation_time_yr": 1}
    quick, direct = (run(cli, model, each, summation=each, **keys) for each in ("collapsed", "direct"))
    for table, column, least in (("branch_curves", "poe", 1e-8), ("branch_uhs", "sa_g", 0)):
        found, exact = quick.column(table, column), direct.column(table, column)
        assert 0 < np.abs(found[exact > least] / exact[exact > least] - 1).max() < 0.005


def test_the_disaggregation_agrees_with_openquake(cli):
    outcome = run_ini(cli, "koeri/job_disagg.ini")
    for period_s in (0.0, 1.0):
        rows = [
            row for row in expected("koeri", "disagg_ist760_475y.csv") if float(row["period"]) == period_s
        ]
        wanted = {tuple(float(r[k]) for k in ("mag", "rrup", "eps")): float(r["fraction"]) for r in rows}
        found = {
            tuple(float(r[k]) for k in ("mw", "rrup_km", "epsilon")): float(r["fraction"])
            for r in outcome.rows("disaggregation", period_s=period_s)
        }
        assert sum(found.values()) == pytest.approx(1)
        assert max(abs(found.get(key, 0) - wanted.get(key, 0)) for key in found | wanted) < 0.005
        # The reference has only bins, so both means are of their centres.
        ours, theirs = (np.average(list(each), 0, list(each.values())) for each in (found, wanted))
        assert (np.abs(ours - theirs) < [0.005, 0.1, 0.01]).all()
        (summary,) = outcome.rows("disaggregation_summary", period_s=period_s)
        assert float(summary["mean_mw"]) == pytest.approx(theirs[0], abs=0.03)
        assert (float(summary["mode_mw"]), float(summary["mode_rrup_km"])) == max(wanted, key=wanted.get)[:2]


def test_the_rates_by_magnitude_at_openquakes_own_level(cli):
    """At Istanbul those below magnitude 7 are from the zone Z16, and those above from a fault."""
    rows = [row for row in expected("koeri", "disagg_ist760_475y.csv") if row["period"] == "0"]
    section = {"periods": 0, "sites": "ist760", "levels_g": float(rows[0]["level_g"])}
    outcome = run(cli, "koeri", periods=[0], disaggregation=section)
    for mw in np.arange(5.25, 8, 0.5):
        wanted = -np.log1p([-float(row["poe_50y"]) for row in rows if float(row["mag"]) == mw]).sum() / 50
        assert outcome.column("disaggregation", "annual_rate", mw=mw).sum() == pytest.approx(wanted, rel=0.01)
