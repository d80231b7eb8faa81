"""The end of a magnitude law that lies half-way between two bins goes up, as in OpenQuake."""

import csv

from numpy.testing import assert_allclose

from tests.reference_data import reference


def test_openquakes_area_source_demo(cli, tmp_path):
    """Its largest magnitude is 6.5, and its bins are 0.2 wide."""
    folder = reference("hazard/openquake-jobs/demo-AreaSource")
    outcome = cli("run", folder / "job.ini", "--out", tmp_path / "out", out=tmp_path / "out")
    names = {(float(row["lon"]), float(row["lat"])): row["site"] for row in outcome.rows("sites")}
    _, _, *rows = csv.reader((folder / "expected/hazard_uhs-mean.csv").read_text().splitlines())
    assert len(rows) == 3
    for lon, lat, *expected_g in (map(float, row) for row in rows):
        sa_g = outcome.column("uhs", "sa_g", site=names[lon, lat])
        assert_allclose(sa_g, expected_g, rtol=0.001)
