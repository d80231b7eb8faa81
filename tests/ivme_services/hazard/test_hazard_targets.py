"""A hazard job's spectra as targets, with TBDY's floor."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from tests.ivme.hazard.source_helpers import FAULT, ZONE

HAZARD = {
    "kind": "hazard",
    "sources": [ZONE, FAULT | {"a": 4.0, "min_mw": 6.5, "max_mw": 7.5}],
    "sites": [{"name": "A", "lon": 29.4, "lat": 40.65, "vs30_m_s": 500}],
    "ground_motion": {"KAAH15": 0.6, "ASB14": 0.4},
    "periods": [0, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3],
    "return_periods_yr": [475, 2475],
    "disaggregation": {"periods": [0.2, 1], "distance_bin_km": 10},
    "conditional_spectrum": {"period_s": [0.2, 1]},
    "plots": False,
}


def run_hazard(cli, ivme_home):
    """Return the outcome, and the keys that name its 475 years."""
    outcome = cli.run(json.dumps(HAZARD), out="hazard")
    assert outcome.status == 0, outcome.text
    return outcome, {"job": next(JobBook(FolderStore(ivme_home), "local").ids()), "probability": 0.1}


@pytest.fixture
def target(cli):
    def run(source, periods=HAZARD["periods"]):
        return cli.run(json.dumps({"kind": "target", "target": source, "periods": periods, "plots": False}))

    return run


def test_the_uniform_hazard_or_a_conditional_mean(cli, ivme_home, target):
    hazard, source = run_hazard(cli, ivme_home)
    assert_allclose(
        target(source).column("target", "sa_g"), hazard.column("uhs", "sa_g", return_period_yr=475.0)
    )
    conditional = target(source | {"conditioning_period_s": 1})
    wanted = hazard.column("conditional_spectrum", "sa_g", return_period_yr=475.0, conditioning_period_s=1.0)
    assert_allclose(conditional.column("target", "sa_g"), wanted)
    assert conditional.summary["label"] == "conditional mean, given 1 s, at A, 475 years"
    for keys, message in (
        ({"table": "conditional_spectrum"}, "set `conditioning_period_s`; it has 0.2, 1"),
        ({"conditioning_period_s": 2}, "has no conditioning_period_s 2"),
        ({"conditioning_period_s": 1, "table": "uhs"}, "it does not apply to the table `uhs`"),
        ({"floor_ratio": 0.8}, "floor_ratio needs `floor`"),
        ({"floor": {"code": "tbdy2018", "sds": 1, "sd1": 0.4, "component": "vertical"}}, "floor is vertical"),
    ):
        assert message in " ".join(target(source | keys).text.split())


def test_the_target_keeps_the_site_and_the_level(cli, ivme_home, target):
    hazard, source = run_hazard(cli, ivme_home)
    (site,) = hazard.rows("sites")
    summary = target(source).summary
    assert (summary["origin"], summary["level"]) == ("uniform_hazard", "DD-2")
    assert all(summary[key] == float(site[key]) for key in ("lat", "lon", "vs30_m_s"))
    assert "is for DD-2" in " ".join(target(source | {"level": "DD-1"}).text.split())


def test_the_floor_holds_between_the_jobs_periods_too(cli, ivme_home, target):
    _, source = run_hazard(cli, ivme_home)
    period_s = np.linspace(0, 3, 601)
    own_g = target(source, period_s.tolist()).column("target", "sa_g")
    sds, sd1 = 0.8 * own_g.max(), 1.3 * own_g[200]
    corner_s = sd1 / sds
    code_g = np.minimum(sds * np.minimum(0.4 + 3 * period_s / corner_s, 1), sd1 / np.maximum(period_s, 1e-9))
    assert 0.1 < (own_g < 0.9 * code_g).mean() < 0.95
    floored = target(source | {"floor": {"code": "tbdy2018", "sds": sds, "sd1": sd1}}, period_s.tolist())
    assert_allclose(floored.column("target", "sa_g"), np.maximum(own_g, 0.9 * code_g))
    assert any("is raised to 90 % of" in each for each in floored.summary["warnings"])
    crossing_s = period_s[np.flatnonzero(own_g < 0.9 * code_g)[0]]
    assert any(crossing_s - 0.005 < corner <= crossing_s for corner in floored.summary["corners_s"])


def test_gaps_in_a_spectrum_do_not_reach_a_target_unseen(cli, ivme_home, target):
    keys = {"periods": [0, 0.2, 1], "levels_g": {"min": 0.001, "max": 0.5}, "return_periods_yr": [72, 2475]}
    cli.run(json.dumps(HAZARD | keys), out="hazard")
    source = {"job": next(JobBook(FolderStore(ivme_home), "local").ids())}
    warnings = target(source | {"return_period_yr": 72}, [0.5]).summary["warnings"]
    assert any("no period between 0 and 0.2 s, 0.2 and 1 s" in each for each in warnings)
    for more in ({}, {"conditioning_period_s": 0.2}):
        refused = target(source | {"return_period_yr": 2475} | more, [0.5])
        assert refused.status == 2
        assert "the job has no ordinate at" in " ".join(refused.text.split())
