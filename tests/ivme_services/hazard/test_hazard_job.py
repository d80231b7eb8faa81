"""The job kind `hazard`, through the command."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import truncnorm

from ivme.hazard.gmpe import Scenario, find_model
from ivme_services.hazard.curves import branches as branch_curves
from ivme_services.hazard.hazard import site_studies
from tests.ivme.hazard.source_helpers import FAULT, LAYER, PLANE, ZONE

SITE = {"name": "A", "lon": 29.4, "lat": 40.6, "vs30_m_s": 760}
SWAPPED = {"name": "B", "lon": 40.6, "lat": 29.4, "vs30_m_s": 760}
JOB = {
    "kind": "hazard",
    "sources": [ZONE, FAULT],
    "sites": [SITE],
    "ground_motion": {"KAAH15": 0.6, "ASB14": 0.4},
    "periods": [0, 0.2, 1],
    "plots": False,
}
SECOND_PASSES = {"disaggregation": {"periods": 1}, "conditional_spectrum": {"period_s": 1}}


@pytest.fixture
def run(cli):
    return lambda *options, out="out", **keys: cli.run(json.dumps(JOB | keys), *options, out=out)


def warned(outcome):
    return "\n".join(outcome.summary["warnings"])


def earthquake(name, mw, rate, north_km, **keys):
    law = {"law": "incremental", "magnitudes": [mw], "annual_rates": [rate], "scaling": "PointMSR"}
    return {"id": name, "point": [29.4, 40.6 + north_km / 111.19493], **LAYER, **PLANE, **law, **keys}


def test_a_tree_over_two_regions_against_the_closed_form(run):
    near, far = earthquake("N", 6.0, 0.02, 20), earthquake("D", 7.5, 0.01, 150, region="Deep")
    branches = [
        {"name": "low", "weight": 0.25, "inline": [near]},
        {"name": "high", "weight": 0.75, "inline": [near, far]},
    ]
    outcome = run(
        sources={"branches": branches},
        ground_motion={"active shallow crust": {"KAAH15": 0.6, "AkkarEtAlRjb2014": 0.4}, "Deep": "BA08"},
        max_distance_km={"Deep": 300, "default": 100},
        levels_g={"min": 0.001, "max": 2, "count": 200},
        fractiles=[1],
        disaggregation={"periods": 1, "levels_g": 0.03},
    )

    def rate(name, mw, annual_rate, rjb_km, level_g):
        motion = find_model(name).predict(
            Scenario(magnitude=mw, rjb_km=rjb_km, rake_deg=180, vs30_m_s=760), [1]
        )
        return annual_rate * truncnorm(-3, 3).sf((np.log(level_g) - motion.ln_median_g) / motion.sigma)

    def poes(level_g):
        crust = np.array([rate(name, 6.0, 0.02, 20, level_g) for name in ("ASB14", "KAAH15")])
        return -np.expm1(-50 * np.concatenate([crust, crust + rate("BA08", 7.5, 0.01, 150, level_g)]))

    weights, level_g = [0.1, 0.15, 0.3, 0.45], outcome.column("curves", "level_g", period_s=1.0)
    names = ["low: ASB14", "low: KAAH15", "high: ASB14 + BA08", "high: KAAH15 + BA08"]
    assert [row["branch"] for row in outcome.rows("branches")] == names
    assert_allclose(outcome.column("branches", "weight"), weights)
    close = {"rtol": 2e-3, "atol": 2e-6}
    assert_allclose(outcome.column("branch_curves", "poe", period_s=1.0), poes(level_g).ravel(), **close)
    assert_allclose(outcome.column("curves", "poe", period_s=1.0), weights @ poes(level_g), **close)
    assert_allclose(outcome.column("fractile_curves", "poe", period_s=1.0), poes(level_g).max(0), **close)
    spectra_g = outcome.column("uhs", "sa_g", period_s=1.0)
    assert_allclose(weights @ poes(spectra_g), -np.expm1(-50 / np.array([72, 475, 2475])), rtol=2e-3)

    crust = (0.4 * rate("ASB14", 6.0, 0.02, 20, 0.03) + 0.6 * rate("KAAH15", 6.0, 0.02, 20, 0.03))[0]
    parts = {("low", "N"): 0.25 * crust, ("high", "N"): 0.75 * crust}
    parts["high", "D"] = 0.75 * rate("BA08", 7.5, 0.01, 150, 0.03)[0]
    total = sum(parts.values())
    found = {
        (row["branch"], row["source"]): float(row["fraction"])
        for row in outcome.rows("disaggregation_sources")
    }
    assert found == pytest.approx({key: each / total for key, each in parts.items()}, rel=1e-3)
    (summary,) = outcome.rows("disaggregation_summary")
    deep = parts["high", "D"] / total
    means = [1 / total, 6 + 1.5 * deep, (1 - deep) * np.hypot(20, 8) + deep * np.hypot(150, 8)]
    assert_allclose(
        [float(summary[k]) for k in ("return_period_yr", "mean_mw", "mean_rrup_km")], means, rtol=1e-3
    )


def test_the_tables_and_plots_of_a_grid(run):
    grid = {"grid": {"box": [29, 40, 30, 41], "spacing_deg": 0.5}, "each_vs30_m_s": [760, 255]}
    sections = {name: keys | {"sites": 5} for name, keys in SECOND_PASSES.items()}
    outcome = run(
        sites=grid, periods=[0, 0.2], probabilities=[0.099912], fractiles=[0.16, 0.84], plots=True, **sections
    )
    assert list(outcome.rows("uhs")[0]) == ["site", "return_period_yr", "period_s", "sa_g"]
    assert list(outcome.rows("curves")[0]) == ["site", "period_s", "level_g", "poe"]
    assert {row["return_period_yr"] for row in outcome.rows("uhs")} == {"475"}
    assert [outcome.summary["tables"][name] for name in ("uhs", "sites", "disaggregation_summary")] == [
        54,
        18,
        2,
    ]
    plots = {
        "curves",
        "uhs",
        "branches",
        "map_vs30_760",
        "map_vs30_255",
        "disaggregation",
        "conditional_spectrum",
    }
    assert {path.stem for path in (outcome.out / "plots").iterdir()} == plots
    at = {"site": "5@255", "period_s": 1.0}
    assert outcome.column("conditional_spectrum", "sa_g", **at) == outcome.column("uhs", "sa_g", **at)
    assert outcome.column("disaggregation_summary", "level_g", **at) == outcome.column("uhs", "sa_g", **at)
    assert outcome.column("conditional_spectrum", "sigma_ln", **at) == 0

    alone = run(sites={"lon": 29.5, "lat": 40.5, "vs30_m_s": 255}, return_periods_yr=475, out="alone")
    assert_allclose(outcome.column("uhs", "sa_g", site="5@255"), alone.column("uhs", "sa_g"), rtol=1e-12)


def test_each_period_keeps_its_own_levels(run):
    outcome = run(periods=[1, 0], levels_g=[[0.2, 0.1], [0.1, 0.2, 0.4]], return_periods_yr=[])
    rows = [(float(row["period_s"]), float(row["level_g"])) for row in outcome.rows("curves")]
    assert rows == [(1, 0.1), (1, 0.2), (0, 0.1), (0, 0.2), (0, 0.4)]
    assert outcome.rows("uhs") == []


def test_the_result_does_not_depend_on_shards_or_threads(run, monkeypatch, tmp_path):
    keys = {"sites": [SITE | {"name": str(n), "lat": 40 + n / 4} for n in range(4)], **SECOND_PASSES}
    whole = run("--threads", 1, out="whole", **keys)
    monkeypatch.setenv("IVME_HOME", str(tmp_path / "other"))
    for module in (branch_curves, site_studies):
        monkeypatch.setattr(module, "SHARD_S", 1e-9)
    split = run("--threads", 2, out="split", **keys | {"ground_motion": {"ASB14": 0.4, "KAAH15": 0.6}})
    assert len(list((tmp_path / "other").rglob("hazard-curves/*/*.parquet"))) == 8
    for table in whole.summary["tables"]:
        assert whole.rows(table) == split.rows(table)


def test_only_new_models_and_sites_are_computed(run, ivme_home):
    def shards(**keys):
        assert run(**keys).status == 0
        return len(list(ivme_home.rglob("hazard-curves/*/*.parquet")))

    assert shards() == 2
    assert (
        shards(ground_motion={"KAAH15": 0.1, "ASB14": 0.9}, return_periods_yr=1000, investigation_time_yr=1)
        == 2
    )
    assert shards(ground_motion={"KAAH15": 0.5, "BA08": 0.5}) == 3
    assert shards(ground_motion="BA08", sites=[SITE | {"name": "again"}]) == 3
    assert shards(ground_motion="BA08", truncation=4) == 4


def test_one_site_beyond_the_sources_is_a_warning(run):
    outcome = run(sites=[SWAPPED, SITE], plots=True, **SECOND_PASSES)
    assert "site B is beyond all sources" in warned(outcome)
    assert "latitude and longitude are probably swapped" in warned(outcome)
    assert "3 levels are off their curves or never exceeded" in warned(outcome)
    assert np.isnan(outcome.column("uhs", "sa_g", site="B")).all()
    assert np.isnan(outcome.column("conditional_spectrum", "sa_g", site="B")).all()
    assert (outcome.column("uhs", "sa_g", site="A") > 0).all()
    assert not outcome.column("curves", "poe", site="B").any()


def test_a_return_period_off_the_curve_is_left_empty(run):
    outcome = run(periods=[0], levels_g={"min": 0.01, "max": 0.5}, return_periods_yr=[1, 475, 1e6])
    assert np.isnan(outcome.column("uhs", "sa_g")).tolist() == [True, False, True]
    implausible, low, high = outcome.summary["warnings"]
    assert "return_periods_yr" in implausible
    assert "1 years at site A and 0 s, whose curve runs from" in low
    assert "lower the least of levels_g" in low
    assert "raise the greatest of levels_g" in high


def test_a_models_range_is_warned_of_where_it_matters(run):
    def with_small(rate, **keys):
        sources = [earthquake("N", 7.0, 0.02, 20), earthquake("S", 4.5, rate, 5)]
        return warned(run(sources=sources, ground_motion="Zh06", **keys))

    assert with_small(1e-5) == ""
    assert "Zh06 was made for magnitude from 5 to 8.3, and is used down to 4.5. That gives" in with_small(0.1)
    assert with_small(0.1, min_magnitude=5) == ""
    assert "Zh06 has no period below 0.05 s" in with_small(1e-5, periods=[0.03])
    assert "KAAH15 was made for Vs30 from 150 to 1200" in warned(run(sites=SITE | {"vs30_m_s": 1400}))


def test_a_region_may_lose_all_its_earthquakes(run):
    small = earthquake("S", 4.0, 1.0, 5, region="Shallow")
    both = run(sources=[ZONE, FAULT, small], min_magnitude=5, **SECOND_PASSES)
    alone = run(out="alone", **SECOND_PASSES)
    for table, column in (
        ("uhs", "sa_g"),
        ("disaggregation", "fraction"),
        ("conditional_spectrum", "sigma_ln"),
    ):
        assert_allclose(both.column(table, column), alone.column(table, column), rtol=1e-9)


def test_other_doubts_are_warned_of(run):
    assert "give more levels_g" in warned(run(levels_g=[0.001, 0.01, 0.1, 0.6]))
    assert "no source is in the tectonic region Activ" in warned(run(min_magnitude={"Activ": 6}))


@pytest.mark.parametrize(
    "keys",
    [{"truncation": 0, "disaggregation": {}}, {"max_distance_km": None, "truncation": None, **SECOND_PASSES}],
)
def test_the_bins_add_up_to_the_curve_without_scatter_or_limits(run, keys):
    levels = {"min": 0.001, "max": 3, "count": 400}
    outcome = run(
        ground_motion="KAAH15", periods=[1], return_periods_yr=72, levels_g=levels, plots=True, **keys
    )
    assert outcome.column("disaggregation", "fraction").sum() == pytest.approx(1)
    assert outcome.column("disaggregation", "annual_rate").sum() == pytest.approx(1 / 72, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sites": [SWAPPED]}, "latitude and longitude are probably swapped"),
        ({"sites": SITE | {"lon": -120}}, "check that latitude and longitude are not swapped"),
        ({"levels_g": [0.001, 0.002]}, "a return period is outside the computed curve"),
        ({"levels_g": [0.1]}, "for curves alone, set `return_periods_yr: []`"),
        ({"return_periods_yr": 2}, "unless earthquakes in reach are rarer than that"),
        ({"investigation_time_yr": 1e6}, "shorten investigation_time_yr"),
        ({"ground_motion": {"KAAH15": 0.6, "ASB14": 0.3}}, "models sum to 0.9 (0.6 + 0.3), not to 1"),
        ({"ground_motion": {"Stable": {"ASB14": 0.5}}}, "ground_motion.Stable: the weights"),
        ({"ground_motion": {"CY08": 0.5, "ChiouYoungs2008": 0.5}}, "one model is given twice"),
        ({"ground_motion": "KAAH16"}, "the nearest is KAAH15"),
        ({"ground_motion": {"Active Shalow Crust": "ASB14"}}, "is `Active Shalow Crust` misspelt?"),
        ({"max_distance_km": {"Deep": 300}}, "max_distance_km: it has nothing for the sources' tectonic"),
        ({"periods": [5]}, "ends at 4 s"),
        ({"min_magnitude": 9}, "min_magnitude leaves none"),
        ({"steps": {"area_km": 0.01}}, "raise steps.area_km"),
        ({"steps": {"fault_km": 0.01, "magnitude": 0.01}}, "raise steps.fault_km"),
        (
            {"steps": {"area_km": 0.1}, "summation": "direct", "periods": {"min": 0.1, "max": 4}},
            "raise `steps`",
        ),
        ({"disaggregation": {"magnitude_bin": 0.001, "distance_bin_km": 0.01}}, "raise magnitude_bin or"),
        (
            {"disaggregation": {"sites": "AA"}},
            "disaggregation.sites: no site is named `AA`; did you mean `A`?",
        ),
        ({"disaggregation": {"levels_g": [0.1]}}, "it has 1 for 3 periods"),
        ({"conditional_spectrum": {"period_s": 1}, "truncation": 0}, "it needs scatter"),
        ({"periods": [0], "levels_g": [[0.1]], **SECOND_PASSES}, "add 1 s, with its own list in levels_g"),
        ({"levels_g": [[0.1], [0.2]]}, "it has 2 lists for 3 different periods"),
        ({"probabilities": 10}, "for 10 % write 0.1"),
        ({"probabilities": 0.1, "return_periods_yr": 475}, "not both"),
        ({"trunction": 3}, "did you mean `truncation`?"),
    ],
)
def test_bad_input_is_refused_by_its_cause(run, keys, message):
    outcome = run(**keys)
    assert outcome.status == 2, outcome.text
    assert message in " ".join(outcome.text.split())


def test_a_huge_tree_has_a_mean_but_no_list(run):
    keys = {"sources": [earthquake(str(n), 6.0, 0.01, n, region=f"R{n}") for n in range(16)], "periods": [0]}
    assert run(**keys).summary["branches"] == 2**16
    assert "65,536 branches, too many to list" in " ".join(run(fractiles=0.5, **keys).text.split())


def test_models_that_do_not_suit_the_sources_are_warned_of(run):
    slab = earthquake("D", 7.0, 0.01, 30, region="Slab", lower_depth_km=120, depth_km=90)
    keys = {"ground_motion": {"KAAH15": 0.4, "BA08": 0.4, "KG04": 0.2}}
    outcome = run(sources=[FAULT, slab], **keys)
    assert "`Slab` has earthquakes down to 90 km, but its models (BA08, KAAH15, KG04)" in warned(outcome)
    assert "all take the same ground-motion models" in warned(outcome)
    assert "KG04 predicts the larger horizontal, which is not converted" in warned(outcome)
    assert outcome.summary["horizontal_measures"] == {
        "BA08": "gmroti50",
        "KAAH15": "geomean",
        "KG04": "larger",
    }
    beyond = run(
        sources=[FAULT, slab | {"point": [29.4, 34.0]}], ground_motion={"default": "KAAH15"}, out="far"
    )
    assert "Slab" not in warned(beyond)
