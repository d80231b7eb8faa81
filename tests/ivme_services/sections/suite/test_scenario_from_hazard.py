"""A scenario takes its magnitudes and distances from a hazard job's disaggregation."""

import json

import numpy as np

from tests.ivme_services.hazard.test_hazard_targets import HAZARD, run_hazard
from tests.ivme_services.sections.suite.suites import RULES, SOURCE, TBDY, facts, library, run

AT = {"return_period_yr": 475.0, "period_s": 1.0}


def central(hazard, column, reach):
    centres, shares = (hazard.column("disaggregation", name, **AT) for name in (column, "fraction"))
    low, high = np.quantile(centres, [0.05, 0.95], weights=shares, method="inverted_cdf")
    return [max(low - reach, 0), high + reach]


def test_select_check_and_a_study_step_take_the_same_ranges(cli, ivme_home, tmp_path):
    library(tmp_path, 24, 300)
    hazard, source = run_hazard(cli, ivme_home)
    wanted = {"mw": central(hazard, "mw", 0.25), "rrup_km": central(hazard, "rrup_km", 5)}
    scenario = {"job": source["job"], **AT}

    chosen = run(cli, "select", "chosen", scenario=scenario)
    assert chosen.summary["scenario"] == wanted

    checked = run(cli, "check", "checked", scenario=scenario | {"rrup_km": [0, 30], "vs30_mps": 450})
    assert checked.summary["scenario"] == wanted | {"rrup_km": [0, 30], "vs30_mps": [300, 675]}
    outside = sum(not wanted["mw"][0] <= facts(rsn)["mw"] <= wanted["mw"][1] for rsn in range(1, 25))
    (row,) = [row for row in checked.rows("scenario") if row["quantity"] == "mw"]
    assert int(row["records_outside"]) == outside > 0

    step = {"kind": "check", "records": SOURCE, "target": TBDY, "rules": RULES, "plots": False}
    steps = {"hazard": HAZARD, "suite": step | {"scenario": {"step": "hazard", **AT}}}
    study = cli.run(
        json.dumps({"kind": "study", "steps": steps, "tables": {"suite": ["scenario"]}}), out="study"
    )
    assert study.status == 0, study.text
    (row,) = [row for row in study.rows("suite-scenario") if row["quantity"] == "mw"]
    assert [float(row["scenario_least"]), float(row["scenario_most"])] == wanted["mw"]
