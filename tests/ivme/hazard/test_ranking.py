"""The scores, and the rules for missing predictors."""

import csv
import math

import numpy as np
import pytest
from scipy.stats import norm

from ivme.errors import InputError
from ivme.hazard.ranking import ranks, score
from ivme.hazard.ranking_columns import PredictorColumns
from ivme.hazard.ranking_estimates import Estimator
from tests.reference_data import reference


def test_a_perfect_model_has_the_scores_of_a_normal_distribution():
    z = norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    median = np.random.default_rng(0).normal(-3, 2, z.size)
    found = score(median + 0.6 * z, median, np.full(z.size, 0.6))
    assert (found.mean_z, found.std_z, found.lh) == pytest.approx((0, 1, 0.5), abs=1e-4)
    assert found.llh == pytest.approx(norm(0, 0.6).entropy() / math.log(2), abs=1e-4)
    assert found.llh_z == pytest.approx(norm.entropy() / math.log(2), abs=1e-4)
    assert found.nse == pytest.approx(4 / 4.36, abs=3e-3)


def test_mde_is_the_sum_over_bins():
    rng = np.random.default_rng(2)
    residual, sigma = rng.normal(0.3, 1, 50), rng.uniform(0.3, 1.1, 50)
    edges = np.arange(100 * math.ceil(max(abs(residual) + 3 * sigma)) + 1)[:, None] / 100
    within = norm.cdf(edges, residual, sigma) - norm.cdf(-edges, residual, sigma)
    each = np.sum((edges[1:] - 0.005) * np.diff(within, axis=0), axis=0)
    median = rng.normal(size=50)
    assert score(median + residual, median, sigma).mde == pytest.approx(np.sqrt(np.mean(each**2)), rel=1e-9)


def test_undefined_scores_are_nan_and_have_no_rank():
    ones, rising = np.ones(4), np.arange(4.0)
    assert math.isnan(score(ones, rising, ones).nse)
    assert math.isnan(score(rising, ones, ones).edr)
    assert ranks(np.array([2, math.nan, 1, 2]), "edr") == [2, None, 1, 2]
    assert ranks(np.array([0.3, 0.5]), "lh") == [2, 1]
    with pytest.raises(InputError, match="at least 3 records"):
        score(ones[:2], ones[:2], ones[:2])


def test_point_sources_are_filled_in_as_in_the_reference_flatfile():
    with reference("hazard/ranking/flatfile.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["geometry"] == "point"]
    assert len(rows) == 389
    given = {"magnitude": "mag", "dip_deg": "dip", "hypo_depth_km": "hypo_depth", "repi_km": "repi"}
    for row in rows:
        estimator = Estimator({name: float(row[key]) for name, key in given.items()}, point_source_mw=7)
        for key in ("width", "ztor", "rjb", "rrup", "rx"):
            assert estimator[f"{key}_km"] == pytest.approx(float(row[key]), rel=2e-5, abs=1e-4)


def test_distances_follow_from_one_another():
    assert Estimator({"rrup_km": 13, "ztor_km": 5})["rjb_km"] == 12
    assert Estimator({"rhypo_km": 13, "repi_km": 12})["hypo_depth_km"] == 5
    assert Estimator({"magnitude": 5, "rhypo_km": 13, "hypo_depth_km": 5})["rjb_km"] == 12
    # Above the middle of a fault that dips at 30° from the surface.
    above = Estimator({"rjb_km": 0, "ztor_km": 0, "dip_deg": 30, "width_km": 20})
    assert (above["rx_km"], above["rrup_km"]) == pytest.approx((5 * 3**0.5, 2.5 * 3**0.5))
    assert Estimator({"magnitude": 5, "rrup_km": 2})["ztor_km"] == 2


@pytest.mark.parametrize(
    ("mechanism", "angles"), [("reverse", (90, 40)), ("normal oblique", (-50, 50)), ("", (0, 90))]
)
def test_the_mechanism_gives_rake_and_dip(mechanism, angles):
    estimator = Estimator({}, mechanism)
    assert (estimator["rake_deg"], estimator["dip_deg"]) == angles
    assert list(estimator.rules) == ["rake_deg", "dip_deg"]


@pytest.mark.parametrize(
    ("given", "wanted", "message"),
    [
        ({"magnitude": 7.4, "repi_km": 80}, "rjb_km", "at M 7.4 the source is no point"),
        ({"magnitude": 6}, "rrup_km", "it has no distance"),
        ({"magnitude": 6}, "vs30_m_s", "it has no Vs30"),
        ({}, "width_km", "no moment magnitude"),
    ],
)
def test_what_no_rule_gives_is_refused(given, wanted, message):
    with pytest.raises(InputError, match=message):
        Estimator(given)[wanted]


def read(record, **chosen):
    return PredictorColumns.of([record], chosen).read(record)


def test_columns_are_read_in_their_units():
    peer = {"Northern CA/Southern CA - S4 Z2.5 (m)": 5140.0, "Measured/Inferred Class": "0", "dip_deg": 110}
    assert read(peer) == {"z2pt5_km": 5.14, "vs30_measured": 1, "dip_deg": 70}
    assert read({"z2pt5_km": 2, "Ztor": "1,5", "vs30measured": "YANLIŞ", "width": "NA"}) == {
        "z2pt5_km": 2,
        "ztor_km": 1.5,
        "vs30_measured": 0,
    }
    assert read({"Üst": 3, "ztor": 9}, ztor_km="üst") == {"ztor_km": 3}


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"z1": 0.35}, "seems to be in km"),
        ({"z2pt5": 2500}, "2500 cannot be z2pt5_km"),
        ({"z1pt0_m": "1,250"}, "a decimal or a number of thousands"),
        ({"ztor": "deep"}, "'deep' is not a number"),
        ({"vs30_measured": 2}, "neither yes"),
    ],
)
def test_doubtful_cells_are_refused(record, message):
    with pytest.raises(InputError, match=message):
        read(record)
