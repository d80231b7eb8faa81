"""The kind `isolation-comparison`, on the paper's building and seven pairs."""

import json
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.ivme.isolation.example import DD1, MODEL, TABLE_2, TABLE_5, files, one_second_g, write_spectrum
from tests.motions import quake
from tests.running import write_pair

SCALED = ["P-GO", "P-MY", "T1-GO", "T1-MY"]
QUICK = {"dt_s": 0.005, "check": False}


def run(cli, **keys):
    job = {"kind": "isolation-comparison", **MODEL, "records": "records", "target": DD1, "plots": False}
    return cli.run(json.dumps(job | keys))


@pytest.fixture
def seven(records):
    for name in TABLE_5:
        for file in files(name):
            shutil.copy(file, records)


def test_tables_2_and_5(cli, seven, tmp_path):
    """The paper's spectrum is only drawn. But its shape moves all seven factors alike, so it cancels."""
    go, my = (write_spectrum(tmp_path / f"{name}.csv", one_second_g(name)) for name in TABLE_2)
    outcome = run(cli, target=go, max_direction_target=my, methods=SCALED, analysis=QUICK)
    for name, printed in TABLE_2.items():
        assert outcome.column("static", "first_storey_shear_kn", spectrum=name).round() == printed["first_kn"]
    (ratios,) = outcome.rows("static", spectrum="MY/GO")
    keys = "displacement_m", "period_s", "base_shear_kn", "first_storey_shear_kn"
    assert_allclose([float(ratios[key]) for key in keys], [1.65, 1.07, 1.46, 1.42], atol=0.006)

    printed = np.array([TABLE_5[row["record"]] for row in outcome.rows("factors")]).T
    for column, factors in zip(("p_go", "p_my", "t1_go", "t1_my"), printed, strict=True):
        shares = outcome.column("factors", column) / factors
        assert_allclose(shares, shares.mean(), rtol=0.003)
        assert shares.mean() == pytest.approx(1, abs=0.05)


def test_the_five_ways_under_a_tbdy_spectrum_show_the_papers_trends(cli, seven):
    matching = {"period_range": [0.6, 5.5], "tolerance": 0.2, "mean_tolerance": 0.05}
    outcome = run(cli, matching=matching, analysis=QUICK, plots=True)
    moved_m = {method: row["disp_max_m"] for method, row in outcome.summary["comparison"].items()}
    assert list(moved_m) == [*SCALED, "matched", "static"]
    assert all(moved_m["matched"] < moved_m[method] < moved_m["static"] for method in SCALED)
    greatest_pct = 100 * (max(moved_m[method] for method in SCALED) / moved_m["matched"] - 1)
    assert outcome.summary["greatest_scaled"]["disp_max_over_matched_pct"] == pytest.approx(greatest_pct)
    assert moved_m["P-MY"] == pytest.approx(outcome.column("response", "disp_max_m", method="P-MY").mean())
    assert_allclose(
        *(outcome.column("mean", name, method="matched") for name in ("mean_g", "target_g")), 0.05
    )

    shear = {
        m: outcome.column("storeys", "shear_ratio_x", method=m, level=3).mean() for m in ("T1-GO", "matched")
    }
    (row,) = outcome.rows("shears", method="T1-GO", level=3)
    assert float(row["shear_ratio_x"]) == pytest.approx(shear["T1-GO"])
    assert float(row["shear_x_over_matched_pct"]) == pytest.approx(
        100 * (shear["T1-GO"] / shear["matched"] - 1)
    )
    static = outcome.column("shears", "shear_ratio_max", method="static", level=1)
    assert_allclose(static, outcome.summary["static"]["MY"]["first_storey_shear_ratio"])
    assert {path.stem for path in (outcome.out / "plots").iterdir()} == {"comparison", "spectra", "storeys"}


def test_a_record_that_fails_one_way_is_left_out_of_all(cli, records):
    write_pair(records, 1)
    write_pair(records, 2, quake(2, 400) * [[1], [0]])
    outcome = run(cli, methods=["T1-MY", "P-GO"], building={"base_mass_t": 34189}, plots=True)
    assert [row["record"] for row in outcome.rows("response")] == ["RSN1", "RSN1"]
    assert "no motion" in outcome.rows("rejected")[0]["reason"]


def test_no_usable_pair_is_an_error(cli, records):
    write_pair(records, 2, quake(2, 400) * [[1], [0]])
    outcome = run(cli)
    assert (outcome.status, "no motion" in outcome.text) == (2, True), outcome.text


def test_a_maximum_direction_spectrum_that_is_no_stronger_gets_a_warning(cli, records):
    write_pair(records, 1)
    outcome = run(cli, max_direction_target=DD1, methods="T1-MY")
    assert any("no stronger" in warning for warning in outcome.summary["warnings"])
    assert outcome.column("comparison", "not_converged").tolist() == [0, 0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"target": DD1 | {"max_direction": "bssc"}}, "goes in `max_direction_target`"),
        ({"isolator": MODEL["isolator"] | {"fy_kn": [1e4, 2e4]}}, "takes one design"),
        ({"bound": "lower"}, "needs `isolator.bounds`"),
        ({"scaling_range": [1.5, 0.2]}, "the lesser comes first"),
        ({"target": "short.csv"}, "never extrapolated, but is needed at 5."),
    ],
)
def test_bad_input(cli, records, tmp_path, keys, message):
    write_pair(records, 1)
    write_spectrum(tmp_path / "short.csv", 0.8, (0.1, 4))
    outcome = run(cli, **keys)
    assert outcome.status == 2
    assert message in " ".join(outcome.text.split())
