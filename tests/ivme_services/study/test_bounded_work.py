"""Small job files that ask for much work are refused at once, or a dry run tells what they cost."""

import json
import re

import pytest

from ivme_jobs.errors import TooLargeError
from ivme_jobs.store import FolderStore
from ivme_services.gateway.admission import check_work
from ivme_services.limits import Limits
from ivme_services.registry import REGISTRY
from tests.running import write_pair

TARGET = {"code": "tbdy2018", "ss": 1, "s1": 0.3, "site_class": "ZC"}
SPECTRA = {"kind": "spectra", "records": "records", "plots": False}
SELECT = {
    "kind": "select",
    "records": "records",
    "target": TARGET,
    "rules": {"code": "tbdy2018", "period_s": 1},
}
SLIDER = {"type": "slider", "friction": 0.05, "radius_m": 3}
ISOLATION = {"kind": "isolation", "records": "records", "building": {"base_mass_t": 900}, "isolator": SLIDER}
ZONE = {
    "id": "z",
    "polygon": [[28, 40], [30, 40], [30, 42], [28, 42]],
    "a": 4,
    "b": 1,
    "min_mw": 5,
    "max_mw": 7,
}
HAZARD = {
    "kind": "hazard",
    "sources": {
        "inline": [
            ZONE
            | {
                "depth_km": 10,
                "strike_deg": 0,
                "dip_deg": 90,
                "upper_depth_km": 0,
                "lower_depth_km": 20,
                "rake_deg": 0,
            }
        ]
    },
    "sites": [{"lon": 29, "lat": 41 + n / 100, "vs30_m_s": 760} for n in range(10)],
    "ground_motion": {"ASB14": 1},
    "periods": [0, 1],
}


@pytest.fixture
def dry(cli, records, tmp_path):
    for rsn in range(1, 31):
        write_pair(records, rsn)

    def run(job):
        (tmp_path / "job.yaml").write_text(json.dumps(job))
        return cli("run", tmp_path / "job.yaml", "--dry-run")

    return run


def seconds(outcome):
    assert outcome.status == 0, outcome.text
    amount, unit = re.search(r"roughly ([\d.,]+) (s|min|h) of CPU", outcome.text).groups()
    return float(amount.replace(",", "")) * {"s": 1, "min": 60, "h": 3600}[unit]


TINY = {"periods": {"min": 3e-6, "max": 4e-6, "count": 2000}}


@pytest.mark.parametrize(
    "job",
    [
        SPECTRA | TINY,
        SPECTRA | TINY | {"kind": "damping"},
        SPECTRA | TINY | {"kind": "scale", "target": TARGET},
    ],
    ids=lambda job: job["kind"],
)
def test_periods_far_below_the_time_step_are_refused_by_the_run_and_the_dry_run(cli, dry, job):
    for outcome in (dry(job), cli.run(job)):
        assert (outcome.status, "start from a longer period" in outcome.text) == (2, True), outcome.text


@pytest.mark.parametrize(
    ("job", "keys"),
    [
        (SPECTRA, {"periods": {"min": 2e-5, "max": 3e-5, "count": 1000}}),
        (
            SPECTRA | {"periods": {"min": 0.01, "max": 1, "count": 1000}},
            {"records": {"path": "records", "processing": {"highpass_hz": 0.001}}},
        ),
        (SELECT, {"optimal": {"shortlist": 1000, "nodes": 100_000}}),
        (SELECT, {"rules": {"code": "tbdy2018", "period_s": 5e-5}}),
        (ISOLATION, {"analysis": {"dt_s": 1e-6}}),
        (HAZARD, {"steps": {"area_km": 0.3}, "summation": "direct"}),
        (
            {"kind": "simulate", "target": TARGET, "period_range": [0.1, 2]},
            {"dt": 0.001, "envelope": {"duration_s": 200}},
        ),
    ],
    ids=["periods", "pads", "nodes", "rules", "steps", "ruptures", "samples"],
)
def test_the_estimate_follows_the_work(dry, job, keys):
    assert seconds(dry(job | keys)) > 5 * seconds(dry(job))


def test_a_server_refuses_a_search_of_hours_alone_or_in_a_study(tmp_path):
    def admit(job):
        check_work(REGISTRY.parse(job), FolderStore(tmp_path), Limits())

    admit(SELECT | {"optimal": {"shortlist": 100, "nodes": 1000}})
    step = SELECT | {"optimal": {"shortlist": 1000, "nodes": "$n"}}
    study = {"kind": "study", "steps": {"suite": step}, "sweep": {"grid": {"n": [10, 50_000]}}}
    for job in (SELECT | {"optimal": {"shortlist": 1000, "nodes": 50_000}}, study):
        with pytest.raises(TooLargeError, match="IVME_MAX_SEARCH_S"):
            admit(job)
