"""The kind `site-factors`, run as a user would."""

import csv
import json

import numpy as np
import pytest
from scipy.stats import norm

from ivme.hazard.gmpe import Scenario, find_model
from ivme.targets import kale2017_from_spectral
from tests.reference_data import reference

RATE = 0.02
POINT = {
    "id": "one",
    "point": [30.0, 40.0],
    "law": "incremental",
    "magnitudes": [6.5],
    "annual_rates": [RATE],
    "scaling": "PointMSR",
    "upper_depth_km": 0,
    "lower_depth_km": 20,
    "depth_km": 10,
    "strike_deg": 90,
    "dip_deg": 90,
    "rake_deg": 0,
}
NORTH_KM = np.geomspace(3, 120, 8)
PLACES = [{"name": f"s{n}", "lon": 30.0, "lat": 40 + km / 111.195} for n, km in enumerate(NORTH_KM)]
PERIODS = [0, 0.1, 0.2, 0.3, 0.5, 1, 2, 4]
CALCULATION = {
    "sources": [POINT],
    "sites": {"inline": PLACES, "each_vs30_m_s": [255, 760]},
    "ground_motion": {"KAAH15": 1},
    "periods": PERIODS,
    "return_periods_yr": [475, 1000],
    "levels_g": {"min": 1e-3, "max": 5, "count": 200},
    "truncation": None,
    "plots": False,
}


def run(cli, out="out", **keys):
    return cli.run(json.dumps({"kind": "site-factors"} | CALCULATION | keys), out=out)


def by_hand(period_s, rock_g, soil_g):
    ts_s, ratios = soil_g[period_s.index(1)] / soil_g[period_s.index(0.2)], np.divide(soil_g, rock_g)
    fa = np.mean([ratio for t, ratio in zip(period_s, ratios, strict=True) if 0.2 * ts_s <= t <= ts_s])
    return ts_s, fa, np.mean([ratio for t, ratio in zip(period_s, ratios, strict=True) if t >= ts_s])


def factors(done, **where):
    return [done.column("site_factors", name, **where)[0] for name in ("ts_s", "fa", "fv")]


def test_one_earthquake_gives_the_closed_form(cli):
    done = run(cli, plots=True)
    scenario = Scenario(magnitude=6.5, rake_deg=0, rjb_km=NORTH_KM[:, None], vs30_m_s=[760, 255])
    motion = find_model("KAAH15").predict(scenario, PERIODS)
    sa_g = np.exp(motion.ln_median_g + norm.isf(1 / 475 / RATE) * motion.sigma)
    for n in range(len(PLACES)):
        found = factors(done, site=f"s{n}", vs30_m_s=255.0, return_period_yr=475.0)
        assert found == pytest.approx(by_hand(PERIODS, *sa_g[:, n].T), rel=2e-3)
    assert done.column("site_factors", "fa", vs30_m_s=760.0).tolist() == [1] * 16

    where = {"vs30_m_s": 255.0, "return_period_yr": 475.0}
    x, y = (done.column("site_factors", name, **where) for name in ("s1_rock_g", "fv"))
    assert x == pytest.approx(sa_g[PERIODS.index(1), :, 0], rel=2e-3)
    (fit,) = done.rows("fits", relation="fv_s1", **where)
    a, b, c, d = (float(fit[name]) for name in "abcd")
    misfit = y - (a - b * np.exp(-c * x**d))
    assert float(fit["sigma"]) == pytest.approx(np.sqrt(misfit @ misfit / 4))
    assert float(fit["r_squared"]) > 0.95
    published = [kale2017_from_spectral(3, s1, "soft", 475).parameters["fv"] for s1 in x]
    assert float(fit["mean_above_published"]) == pytest.approx(np.mean(y - published))
    assert np.isnan(done.column("fits", "published_a", return_period_yr=1000.0)).all()
    assert len(done.rows("fits")) == done.summary["fits"] == 10
    plots = {path.stem for path in (done.out / "plots").iterdir()}
    assert plots >= {"ts_pga", "fa_pga", "fa_ss", "fv_s1", "spectra"}


def test_a_hazard_job_shares_its_curves(cli, ivme_home):
    def stored():
        return {path for path in ivme_home.rglob("*.parquet") if "hazard-curves" in path.parts}

    hazard = run(cli, kind="hazard", out="hazard")
    before = stored()
    done = run(cli, averaging="log_period")
    assert before
    assert stored() == before
    assert sorted(done.rows("uhs"), key=str) == sorted(hazard.rows("uhs"), key=str)


def test_the_factors_agree_with_those_of_openquakes_spectra(cli):
    folder = reference("hazard/turkey/koeri")
    with (folder / "expected/uhs.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["return_period"] == "475"]
    periods = sorted({float(row["period"]) for row in rows})
    sites = [{"name": "ist", "lon": 28.98, "lat": 41.01}, {"name": "ank", "lon": 32.86, "lat": 39.93}]
    job = {
        "kind": "site-factors",
        "sources": {"path": str(folder / "source_model.xml"), "round_magnitudes": True},
        "sites": {"inline": sites, "each_vs30_m_s": 255},
        "periods": periods,
        "return_periods_yr": 475,
    }
    done = cli.run(json.dumps(job))
    for site in ("ist", "ank"):
        spectra = [
            [float(row["sa_g"]) for row in rows if row["site"] == f"{site}{vs30}"] for vs30 in (760, 255)
        ]
        assert factors(done, site=site, vs30_m_s=255.0) == pytest.approx(by_hand(periods, *spectra), rel=0.01)
    assert any("5 of 5 curves are not fitted" in warning for warning in done.summary["warnings"])


def test_periods_too_sparse_for_a_mean_are_warned_of(cli):
    done = run(cli, periods=[0, 0.1, 0.2, 1, 2, 4], return_periods_yr=475)
    assert "no period lies between 0.2 and 1 s" in " ".join(done.summary["warnings"])


def test_a_site_beyond_the_sources_is_left_out_of_the_fits(cli):
    sites = {"inline": [{"name": "far", "lon": 40, "lat": 30}, *PLACES]}
    done = run(
        cli,
        sites=sites,
        rock_vs30_m_s=800,
        return_periods_yr=475,
        ground_motion={"BA08": 0.5, "Sadigh97": 0.5},
    )
    assert done.summary["vs30_m_s"] == [800, 760, 520, 255, 180]
    assert np.isnan(done.column("site_factors", "fa", site="far")).all()
    assert set(done.column("fits", "sites")) == {8}
    assert np.isnan(done.column("fits", "published_a")).all()
    warnings = "\n".join(done.summary["warnings"])
    for text in ("beyond all sources", "left empty in 5 of 45 rows", "Sadigh97 does not depend on Vs30"):
        assert text in warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"periods": [0, 0.2, 1, 3]}, "add 4"),
        ({"return_periods_yr": []}, "need at least one"),
        ({"sites": {"inline": PLACES, "each_vs30_m_s": 760}}, "one soil besides the rock"),
        ({"ground_motion": "Bnd14"}, "Bnd14 ends at 3 s"),
    ],
)
def test_bad_jobs_name_their_cause(cli, keys, message):
    done = run(cli, **keys)
    assert done.status == 2
    assert message in " ".join(done.text.split())
