import csv

from pytest import approx  # noqa: PT013


def test_the_demo_runs_on_all_fifty_pairs_and_ends_with_a_suite(cli, tmp_path):
    result = cli("demo", "--out", tmp_path / "demo", out=tmp_path / "demo" / "spectra")
    assert (result.summary["records"], result.summary["rejected"]) == (50, 0)
    assert str(tmp_path / "demo" / "damping" / "plots") in result.text
    # The package's own table: Beverly Hills - Mulholland has a PGA of 0.52 g and a PGV of 63 cm/s.
    assert result.column("intensity", "pga_g", record="RSN953").max() == approx(0.52, abs=0.005)
    assert result.column("intensity", "pgv_cm_s", record="RSN953").max() == approx(63, abs=0.5)
    with (tmp_path / "demo" / "damping" / "damping.csv").open() as file:
        assert next(csv.DictReader(file))["records"] == "50"
    assert "TBDY 2018 suite: pass" in result.text
    assert (tmp_path / "demo" / "select" / "report.pdf").read_bytes().startswith(b"%PDF")
