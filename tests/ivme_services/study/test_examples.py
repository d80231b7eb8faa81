"""Every example runs, as in a fresh clone after `make demo`."""

import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from ivme_services.cli.demo import write_records

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(EXAMPLES, folder / "examples")
    write_records(folder / "out" / "demo")
    return folder


def fahjan(outcome):
    assert {row["compliant"] for row in outcome.rows("suite-summary")} == {"true"}
    assert_allclose(outcome.column("design", "sa_g", period_s=0.25), 2.5 * 0.4)  # every class's plateau


def ryteie(outcome):
    # The slides' site: on ZB, SDS is 0.981 for DD-2. A school takes 1.5 times that, which is under DD-1's.
    assert_allclose(outcome.column("design-summary", "sds", building="School"), 1.5 * 0.981)
    assert len(outcome.rows("suite", building="Housing")) == 11
    assert (outcome.out / "suite/case-2/report.pdf").read_bytes().startswith(b"%PDF")


def atasever(outcome):
    for coupled in ("false", "true"):
        methods = {row["method"] for row in outcome.rows("ways", coupled=coupled)}
        assert methods >= {"P-GO", "P-MY", "T1-GO", "T1-MY", "matched"}


def damping(outcome):
    # The paper's fit gives a mean B of about 1.6 at 20 %.
    assert_allclose(
        outcome.column("factors", "b_rotated_mean", group="all", damping=0.2).mean(), 1.6, rtol=0.05
    )


def kale(outcome):
    assert len(outcome.rows("ranking")) == 4
    assert outcome.rows("trees")
    assert outcome.rows("factors-fits")
    assert_allclose(outcome.column("proposed-summary", "sds"), 1.317, atol=5e-5)  # Fa from its Table 5


def chain(outcome):
    assert [row["compliant"] for row in outcome.rows("matched-summary")] == ["true"]
    assert [step["jobs"] for step in outcome.summary["steps"].values()] == [1, 1, 1, 1, 3]
    assert len(outcome.rows("response")) == 3 * 3 * 11  # frictions, bounds and records
    # More friction, less travel. The suite's range covers each effective period.
    travel_m = outcome.column("response-summary", "response.disp_max_m")
    assert travel_m.tolist() == sorted(travel_m, reverse=True)
    for bound in ("lower", "upper"):
        periods_s = outcome.column("response-summary", f"static.{bound}.period_s")
        assert all(1.5 <= period_s <= 3.2 for period_s in periods_s)
    assert [row["verdict"] for row in outcome.rows("response-summary")] == ["pass"] * 3


CHECKS = {
    "fahjan-2008": fahjan,
    "ryteie-2019": ryteie,
    "atasever": atasever,
    "damping-factors": damping,
    "kale-2017": kale,
    "site-to-response": chain,
}


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_an_example_runs(cli, clone, tmp_path, name):
    outcome = cli("run", clone / "examples" / f"{name}.yaml", "--out", tmp_path / "out", out=tmp_path / "out")
    assert (outcome.summary["failed"], outcome.summary["rejected"]) == (0, 0)
    CHECKS[name](outcome)
