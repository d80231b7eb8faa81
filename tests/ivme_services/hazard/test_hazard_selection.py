"""Selections that take their filters and their conditional spread from a hazard job."""

import csv
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from tests.ivme_services.hazard.test_hazard_targets import HAZARD, run_hazard

PERIODS_S = np.geomspace(0.05, 4, 25)
SELECT = {
    "kind": "select",
    "records": {"flatfile": "records.csv", "measure": "rotd50", "units": "g"},
    "rules": {"code": "tbdy2018", "dimensions": 2, "period_s": 1.0},
    "scale_limits": [0.01, 100],
    "plots": False,
}


@pytest.fixture
def facts(tmp_path):
    """Write a flatfile of made-up spectra, and return each record's magnitude and distance."""
    random = np.random.default_rng(0)
    facts = {f"R{n}": (round(random.uniform(5.5, 8), 2), round(random.uniform(0, 60), 1)) for n in range(200)}
    with (tmp_path / "records.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["record", "event", "mw", "rrup_km", *(f"T{each:.3f}S" for each in PERIODS_S)])
        for name, known in facts.items():
            shape = np.minimum(1, 0.4 / PERIODS_S) * np.exp(np.cumsum(random.normal(0, 0.17, PERIODS_S.size)))
            rows.writerow([name, f"E{name}", *known, *shape])
    return facts


def test_a_conditional_selection_within_the_disaggregation(cli, ivme_home, facts):
    hazard, source = run_hazard(cli, ivme_home)
    keys = {
        "target": source | {"conditioning_period_s": 1},
        "method": "conditional",
        "disaggregation": {"job": source["job"], "share": 0.8, "distance_margin_km": 5},
    }
    outcome = cli.run(json.dumps(SELECT | keys))
    at, ranges = {"return_period_yr": 475.0, "period_s": 1.0}, outcome.summary["disaggregation"]
    fraction = hazard.column("disaggregation", "fraction", **at)
    for column, reach in (("mw", 0.25), ("rrup_km", 5 + 5)):
        centres = hazard.column("disaggregation", column, **at)
        low, high = np.quantile(centres, [0.1, 0.9], weights=fraction, method="inverted_cdf")
        assert ranges[column] == [max(low - reach, 0), high + reach]
    ends = np.array([ranges["mw"], ranges["rrup_km"]]).T
    inside = {name for name, known in facts.items() if ((ends[0] <= known) & (known <= ends[1])).all()}
    assert 11 < len(inside) < 100
    assert {row["record"] for row in outcome.rows("candidates")} == inside

    # The rules' range ends at two of the hazard job's own periods.
    aimed = {
        name: outcome.column("conditional", name)
        for name in ("period_s", "target_sigma_ln", "target_median_g")
    }
    own = {"return_period_yr": 475.0, "conditioning_period_s": 1.0}
    for period_s in (0.2, 1.0, 1.5):
        row = np.abs(aimed["period_s"] - period_s).argmin()
        for theirs, ours in (("target_sigma_ln", "sigma_ln"), ("target_median_g", "sa_g")):
            wanted = hazard.column("conditional_spectrum", ours, period_s=period_s, **own)
            assert_allclose(aimed[theirs][row], wanted, atol=1e-7)


def test_what_cannot_be_taken_is_refused(cli, ivme_home, facts):
    _, source = run_hazard(cli, ivme_home)
    conditional = {"target": source | {"conditioning_period_s": 1}, "method": "conditional"}
    section = {"job": source["job"], "period_s": 1}
    for keys, message in (
        ({"disaggregation": {"job": source["job"]}}, "disaggregation: set `period_s`; it has 0.2, 1"),
        ({"disaggregation": {"job": "none"}}, "disaggregation.job: there is no job"),
        (
            {"disaggregation": section, "records": SELECT["records"] | {"where": {"Magnitude": [6, 7]}}},
            "records.where and disaggregation both filter `mw`",
        ),
        ({"method": "conditional"}, "conditional: give `period_s` and `sigma_ln`, or take the target"),
        (conditional | {"conditional": {"epsilon": 1}}, "the target is a conditional mean already"),
        (conditional | {"conditional": {"period_s": 0.2}}, "but the target is conditioned on 1 s"),
    ):
        outcome = cli.run(json.dumps(SELECT | {"target": source} | keys))
        assert outcome.status == 2
        assert message in " ".join(outcome.text.split())


def test_the_links_hold_inside_a_study(cli, facts):
    def study(hazard):
        link = {"step": "hazard"}
        target = link | {"return_period_yr": 2475, "conditioning_period_s": 1}
        select = SELECT | {"target": target, "method": "conditional", "disaggregation": link | {"by": "mw"}}
        return cli.run(json.dumps({"kind": "study", "steps": {"hazard": hazard, "suite": select}}))

    assert len(study(HAZARD).rows("suite")) == 11
    refused = study(HAZARD | {"disaggregation": None})
    assert "has no disaggregation" in " ".join(refused.text.split())


def test_a_study_is_no_target_and_no_disaggregation(cli, ivme_home, facts):
    code = {"code": "tbdy2018", "sds": 1.0, "sd1": 0.4}
    steps = {
        key: {"kind": "target", "target": code, "plots": False} for key in ("uhs", "target", "disaggregation")
    }
    assert cli.run(json.dumps({"kind": "study", "steps": steps}), out="study").status == 0
    study = {"job": next(JobBook(FolderStore(ivme_home), "local").ids())}
    for key in ("target", "disaggregation"):
        refused = cli.run(json.dumps(SELECT | {"target": code, key: study}))
        assert refused.status == 2
        assert f"{key}.job: job {study['job']} is a study" in " ".join(refused.text.split())
