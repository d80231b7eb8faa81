import json
from itertools import permutations

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.hazard.logic_tree import LogicTree, Part
from ivme.hazard.sensitivity import Deviations, Forest, candidate_trees
from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import validate
from ivme_services.hazard.logic_tree_sensitivity.spec import USUAL_PATTERNS, Candidates
from tests.ivme.hazard.source_helpers import FAULT, ZONE

MODELS = ["ASB14", "CY08", "KAAH15", "Zh06"]
SHARED = {
    "sources": [ZONE | {"region": "Volcanic"}, FAULT],
    "sites": {"inline": [{"lon": 29.5, "lat": 40.6}, {"lon": 30.2, "lat": 41}], "vs30_m_s": 760},
    "periods": [0, 1],
    "return_periods_yr": [475, 2475],
    "steps": {"area_km": 20, "fault_km": 10},
    "plots": False,
}
JOB = SHARED | {"kind": "logic-tree-sensitivity", "candidates": {"models": MODELS}}


def test_the_usual_patterns_give_the_papers_counts_and_hold_its_tree():
    assert sum(len(list(permutations(MODELS, len(pattern)))) for pattern in USUAL_PATTERNS) == 144
    trees = Candidates(models=MODELS, weight_below={"Zh06": 0.5}).weights()
    assert len(trees) == 39
    assert {"ASB14": 0.3, "CY08": 0.3, "KAAH15": 0.3, "Zh06": 0.1} in trees


def test_trees_are_the_distinct_orders_after_those_given():
    given = {"c": 0.2, "b": 0.2, "a": 0.6}
    trees = candidate_trees(
        ["abc", "ab"], [[0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.5, 0.5]], {"a": 0.6}, [given]
    )
    assert trees == [
        given,
        {"a": 0.2, "b": 0.6, "c": 0.2},
        {"a": 0.2, "b": 0.2, "c": 0.6},
        {"a": 0.5, "b": 0.5},
    ]
    with pytest.raises(InputError, match="over 2,000 trees"):
        candidate_trees(["abcdefghijklmnop"], [list(np.arange(1, 17) / 136)], {"a": 0.001})


def test_a_forest_gives_the_mean_over_each_trees_branches():
    regions, rng = {"one": ["x", "y"], "two": ["y"]}, np.random.default_rng(0)
    weights = [{"a": 0.2, "b": 0.8}, {"b": 0.5, "c": 0.5}, {"a": 1.0}]
    trees = [LogicTree({"one": 0.3, "two": 0.7}, regions, {"x": each, "y": each}) for each in weights]
    rates = {Part(s, r, m): rng.uniform(0, 0.05, (2, 3)) for s in regions for r in regions[s] for m in "abc"}
    for found, tree in zip(Forest(trees).mean_poe(rates, 50), trees, strict=True):
        each = [w * (1 - np.exp(-50 * sum(rates[part] for part in parts))) for parts, w in tree.branches()]
        assert found == pytest.approx(sum(each), rel=1e-12)


def test_deviations_by_hand():
    deviations = Deviations((4, 1, 2))
    first = deviations.add(np.exp([[[0, 1]], [[0.1, 1]], [[0.4, np.nan]], [[9, 9]]]), 3)
    deviations.add(np.exp([[[0, 2]], [[-0.2, 3]], [[0.3, 3.5]], [[9, 9]]]), 3)
    np.testing.assert_allclose(first, [[np.exp(0.1), np.nan]])
    found = deviations.measures(overall=True)
    off = np.array([[-0.1, 0, -1], [0, -0.2, 0], [0.3, 0.3, 0.5], [8.9, 9, 6]])
    assert found["rms_ln_ratio"] == pytest.approx(np.sqrt((off**2).mean(1)))
    assert found["mean_ln_ratio"] == pytest.approx(off.mean(1))
    assert found["largest_ln_ratio"] == pytest.approx([1, 0.2, 0.5, 9])
    assert found["nearest_pct"] == pytest.approx([100 / 3, 200 / 3, 0, 0])


def test_the_ranking_is_that_of_separate_hazard_jobs_which_reuse_the_curves(cli, ivme_home):
    candidates = {
        "groups": [["ASB14", "KAAH15"]],
        "patterns": [[0.9, 0.1]],
        "trees": [{"ASB14": 0.4, "KAAH15": 0.6}],
    }
    result = cli.run(
        json.dumps(JOB | {"candidates": candidates, "other_regions": {"volcanic": "CY08"}, "plots": True})
    )
    shards = sorted(ivme_home.rglob("shards/**/*.parquet"))
    spectra = []
    for tree in "123":
        weights = {row["model"]: float(row["weight"]) for row in result.rows("tree_weights", tree=tree)}
        job = SHARED | {"kind": "hazard", "ground_motion": {"default": weights, "Volcanic": "CY08"}}
        spectra.append(cli.run(json.dumps(job), out=tree).column("uhs", "sa_g"))
    assert shards == sorted(ivme_home.rglob("shards/**/*.parquet")) != []
    median = np.median(spectra, axis=0)
    assert result.column("spread", "median_g") == pytest.approx(median)
    assert result.column("spread", "greatest_g") == pytest.approx(np.max(spectra, axis=0))
    scores = np.sqrt((np.log(spectra / median) ** 2).mean(1))
    assert result.column("trees", "rms_ln_ratio") == pytest.approx(np.sort(scores), abs=1e-12)
    assert result.summary["best_tree"] == scores.argmin() + 1 == 1
    assert result.summary["ground_motion"]["default"] == candidates["trees"][0]
    assert result.column("uhs", "sa_g") == pytest.approx(spectra[0])
    assert result.summary["files"] == ["plots/ranking.png", "plots/ratios.png"]


def test_ordinates_off_a_curve_are_left_out_with_a_warning(cli):
    result = cli.run(json.dumps(JOB | {"return_periods_yr": [1, 475], "plots": True}))
    assert result.summary["ordinates"] == 4
    assert "4 of 8 ordinates are off some tree's curve" in result.text
    assert np.isnan(result.column("deviations", "rms_ln_ratio", return_period_yr=1.0)).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"other_regions": {"Volcanik": "CY08"}}, "no source is in 'Volcanik'"),
        ({"other_regions": {"Volcanic": "CY08", "Active Shallow Crust": "CY08"}}, "no candidate applies"),
        ({"sites": {"lon": 40.6, "lat": 29.5, "vs30_m_s": 760}}, "swapped"),
        ({"return_periods_yr": []}, "give at least one"),
    ],
)
def test_faults_of_the_job_are_named(cli, keys, message):
    result = cli.run(json.dumps(JOB | keys))
    assert (result.status, message in " ".join(result.text.split())) == (2, True), result.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"models": MODELS, "patterns": [[0.5, 0.4]]}, r"patterns\[0\]: the weights of a pattern sum to 0.9"),
        ({"models": MODELS[:2]}, "a median needs 3 different trees, and these make 0"),
        ({"models": MODELS, "patterns": [[0.2] * 5]}, "a pattern has 5 weights"),
        ({"groups": [MODELS[:2]]}, "no pattern has 2 weights"),
        ({"models": [*MODELS, "KaleEtAl2015Turkey"]}, "given twice"),
        ({"models": ["ASB15"]}, "the nearest is ASB14"),
        ({"models": MODELS, "weight_below": {"BA08": 0.5}}, "BA08, which is in no group"),
    ],
)
def test_faults_of_the_candidates_are_named(keys, message):
    with pytest.raises(BadInputError, match=message):
        validate(Candidates, keys)
