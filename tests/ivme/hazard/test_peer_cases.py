"""Set 1 of the PEER verification tests, as jobs, against USGS nshmp-haz and Thomas et al. (2010)."""

import csv
import json

import numpy as np
import pytest

from tests.reference_data import reference


def compared(cli, case, table, **keys):
    """Return Ivme's annual probabilities and the table's."""
    folder = reference(f"hazard/peer-tests/set1-case{case}")
    with (folder / f"{table}.csv").open() as file:
        expected = {(r["site"], float(r["pga_g"])): float(r["annual_poe"]) for r in csv.DictReader(file)}
    job = {
        "kind": "hazard",
        "sources": str(folder / "source_model.xml"),
        "sites": str(folder / "sites.csv"),
        "ground_motion": "Sadigh97",
        "periods": [0],
        "levels_g": sorted({level for _, level in expected}),
        "investigation_time_yr": 1,
        "return_periods_yr": [],
        "max_distance_km": None,
        "plots": False,
    }
    rows = cli.run(json.dumps(job | keys)).rows("curves")
    found = {(row["site"], float(row["level_g"])): float(row["poe"]) for row in rows}
    return np.array([found[key] for key in expected]), np.array(list(expected.values()))


def errors_pct(found, expected):
    """Return the median and the worst where poe > 1e-5, and the worst as a share of the largest poe."""
    relative = np.abs(found[expected > 1e-5] / expected[expected > 1e-5] - 1)
    return 100 * np.array(
        [np.median(relative), relative.max(), np.abs(found - expected).max() / expected.max()]
    )


def on_fault(step_km, truncation=0):
    return {"steps": {"fault_km": step_km}, "truncation": truncation, "truncation_side": "upper"}


# The limits are what the data's own direct integration of the same settings reached.
@pytest.mark.parametrize(
    ("case", "keys", "worst_pct"),
    [
        ("1", on_fault(1), 0.01),
        ("2", on_fault(0.02), 8),
        ("4", on_fault(0.02), 8),
        ("5", on_fault(0.1), 8),
        ("6", on_fault(0.1), 8),
        ("7", on_fault(0.1), 8),
        ("8a", on_fault(0.1, None), 2),
        ("8b", on_fault(0.1, 2), 2),
        ("8c", on_fault(0.1, 3), 2),
        ("10", {"steps": {"area_km": 2}, "truncation": None}, 2),
        ("11", {"steps": {"area_km": 2}, "truncation": None}, 5),
    ],
)
def test_against_usgs(cli, case, keys, worst_pct):
    errors = errors_pct(*compared(cli, case, "expected_usgs", **keys))
    assert (errors < [0.7, worst_pct, 0.7]).all(), errors


@pytest.mark.parametrize(
    ("case", "steps"),
    [("2", {"fault_km": 0.02}), ("5", {"fault_km": 0.1}), ("10", {"area_km": 1}), ("11", {"area_km": 2})],
)
def test_against_the_tables_of_2010(cli, case, steps):
    errors = errors_pct(*compared(cli, case, "expected_peer2010", steps=steps, truncation=0))
    assert (errors[:2] < [0.5, 14]).all(), errors
