from pathlib import Path

import pytest

from ivme_services.jobfile.reading import read_job_file
from ivme_services.registry import REGISTRY

EXAMPLES = Path(__file__).resolve().parents[3] / "examples" / "hazard"


@pytest.mark.parametrize("kind", ["hazard", "logic-tree-sensitivity", "site-factors"])
def test_the_jobs_are_sound_and_share_one_model(kind):
    spec = REGISTRY.parse(read_job_file(EXAMPLES / f"{kind}.yaml"))
    assert (spec.kind, spec.sources) == (
        kind,
        REGISTRY.parse(read_job_file(EXAMPLES / "hazard.yaml")).sources,
    )


def test_the_model_runs_and_says_that_it_is_not_for_design(cli, tmp_path):
    result = cli("run", EXAMPLES / "hazard.yaml", "--out", tmp_path / "out", out=tmp_path / "out")
    assert "NOT FOR DESIGN" in result.text
    # The catalogue was drawn from the zones.
    (fit,), zones = result.rows("catalogue_fits"), result.column("sources", "annual_rate", branch="zones")
    assert float(fit["annual_rate"]) == pytest.approx(zones.sum(), rel=0.25)
    assert result.column("catalogue_rates", "events")[0] == int(fit["events"])
    assert (
        result.column("uhs", "sa_g", site="near", period_s=0.0)
        > result.column("uhs", "sa_g", site="far", period_s=0.0)
    ).all()
    assert (result.out / "plots" / "catalogue_fits.png").exists()
