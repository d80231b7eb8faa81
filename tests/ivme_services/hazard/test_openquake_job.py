import numpy as np
import pytest

from ivme_jobs.errors import BadInputError
from ivme_services.jobfile.reading import read_job_file
from ivme_services.registry import REGISTRY
from tests.ivme.hazard.source_helpers import (
    FAULT_XML,
    ZONE_XML,
    Planning,
    branch_set,
    logic_tree,
    model_set,
    source_model,
    write_job,
)
from tests.reference_data import reference

LEVELS = "intensity_measure_types_and_levels"
FIRST_SET = branch_set("sourceModel", ("b", "model.xml", 1))
DISAGGREGATION = {"calculation_mode": "disaggregation", "distance_bin_width": 10, "poes": 0.1}


def spec_of(path):
    return REGISTRY.parse(read_job_file(path))


def sites_of(folder, files=None, **settings):
    return Planning(folder).sites(read_job_file(write_job(folder, files, **settings))["sites"])


def test_the_reference_jobs():
    spec = spec_of(reference("hazard/turkey/illustrative/job.ini"))
    assert [(each.name, each.weight) for each in spec.sources.branches] == [("area", 0.5), ("faults", 0.5)]
    assert spec.ground_motion == {
        "Active Shallow Crust": {"ASB14": 0.3, "CY08": 0.3, "KAAH15": 0.3, "Zh06": 0.1}
    }
    assert spec.periods == [0, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 2, 3, 4]
    assert (spec.return_periods(), spec.level_g().shape, spec.truncation) == ([72, 475, 2475], (10, 40), 3)
    assert (spec.steps.fault_km, spec.steps.area_km, spec.max_distance_km) == (2, 5, 200)
    assert (spec.branch_curves, spec.disaggregation, spec.sources.warnings) == (True, None, [])
    spec = spec_of(reference("hazard/turkey/koeri/job_disagg.ini"))
    bins = spec.disaggregation
    assert (bins.magnitude_bin, bins.distance_bin_km, bins.epsilon_bins, bins.epsilon) == (
        0.5,
        20,
        6,
        "exceeding",
    )
    assert (spec.sites.inline[0].lon, spec.sites.vs30_m_s, spec.sites.z1pt0_m) == (28.98, 760, 23.5)


def test_a_job_runs_with_its_files_in_other_folders(cli, tmp_path):
    files = {
        "trees/sources.xml": logic_tree(branch_set("sourceModel", ("b", "../m/z.xml\n ..\\m\\f.xml", 1))),
        "m/z.xml": source_model(ZONE_XML),
        "m/f.xml": source_model(FAULT_XML),
        "sites.csv": "custom_site_id,lon,lat,vs30\nsapanca,29.5,40.6,760\n",
    }
    usual = cli("run", write_job(tmp_path / "a"), "--out", tmp_path / "x", out=tmp_path / "x")
    settings = {
        "source_model_logic_tree_file": "trees/sources.xml",
        "sites": None,
        "site_model_file": "sites.csv",
    }
    job = write_job(tmp_path / "b", files, **settings, number_of_logic_tree_samples=10)
    moved = cli("run", job, "--out", tmp_path / "y", out=tmp_path / "y")
    assert moved.column("curves", "poe", site="sapanca") == pytest.approx(
        usual.column("curves", "poe"), rel=1e-6
    )
    assert "takes every branch" in " ".join(moved.summary["warnings"])


def test_settings_that_are_honoured(tmp_path):
    settings = {
        LEVELS: "{'SA(1)': logscale(0.01, 1, 3),  # a comment\n  'PGA': [0.1, 0.2]}",
        "maximum_distance": "{'Active Shallow Crust': 150, 'default': 300.}",
        "minimum_magnitude": '"5.5"',
        "calculation_mode": "Classical",
        "quantile_hazard_curves": "0.16, 0.84",
        "gsim": "[BooreAtkinson2008]",
        "gsim_logic_tree_file": None,
        "use_rates": "False",
        "random_seed": 23,
        "pointsource_distance": 50,
        "std": "true",
    }
    spec = spec_of(write_job(tmp_path, **settings))
    assert (spec.periods, spec.levels_g) == ([0, 1], [[0.1, 0.2], [0.01, 0.1, 1]])
    assert (spec.limit_km("Active Shallow Crust"), spec.limit_km("Volcanic"), spec.min_magnitude) == (
        150,
        300,
        5.5,
    )
    assert (spec.fractiles, spec.ground_motion, spec.return_periods()) == (
        [0.16, 0.84],
        {"default": {"BA08": 1}},
        [],
    )
    assert [note.split(":")[0] for note in spec.sources.warnings] == [
        "pointsource_distance, ps_grid_spacing",
        "std",
    ]


def test_a_disaggregation_at_given_levels(tmp_path):
    settings = {
        "iml_disagg": "{'SA(1.0)': 0.1, 'PGA': 0.3}",
        LEVELS: None,
        "poes": None,
        "epsilon_star": "true",
    }
    section = spec_of(write_job(tmp_path, **DISAGGREGATION | settings)).disaggregation
    assert (section.periods, section.levels_g, section.epsilon) == ([0, 1], [0.3, 0.1], "threshold")


def test_the_ways_to_give_sites(tmp_path):
    sites = sites_of(tmp_path, sites="29 40, 30 41 0", siteid="A B", reference_vs30_type="measured")
    assert (sites.names, sites.lats.tolist(), sites.measured.all()) == (["A", "B"], [40, 41], True)
    files = {"s.csv": "29,40\n30.0,41\n", "m.csv": "lon,lat,vs30,z1pt0\n30,41,400,-999\n29,40,300,90\n"}
    sites = sites_of(tmp_path, files, sites=None, sites_csv="s.csv", site_model_file="m.csv")
    np.testing.assert_equal([sites.vs30_m_s, sites.z1pt0_m], [[300, 400], [90, np.nan]])
    sites = sites_of(tmp_path, sites=None, region="29 40, 30 40, 30 41, 29 41", region_grid_spacing=50)
    assert (len(sites), sites.is_grid) == (6, True)


def test_the_paths_of_a_tree(tmp_path):
    tree = logic_tree(
        '<logicTreeBranchingLevel branchingLevelID="1">',
        branch_set("sourceModel", ("p", "model.xml", 0.6), ("q", "model.xml", 0.4), ("r", "lost.xml", 0)),
        "</logicTreeBranchingLevel>",
        branch_set(
            "bGRRelative",
            ("up", "+0.1", 0.5),
            ("down", "-0.1", 0.5),
            applyToBranches="p",
            applyToSourceType="area",
        ),
        branch_set("maxMagGRAbsolute", ("m", "7", 1), applyToSources="F Z"),
    )
    sources = spec_of(write_job(tmp_path, {"sources.xml": tree})).sources
    branches = sources.branches
    assert ["'ms' has no applyToBranches" in warning for warning in sources.warnings] == [True]
    assert [(each.name, each.weight) for each in branches] == [
        ("p~up~m", 0.3),
        ("p~down~m", 0.3),
        ("q~m", 0.4),
    ]
    assert [change.model_dump(exclude_defaults=True) for change in branches[1].changes] == [
        {"type": "area", "add_b": -0.1, "keep_moment": True},
        {"sources": ["F", "Z"], "max_mw": 7},
    ]


def test_a_model_that_is_lacking_matters_only_where_there_are_sources(tmp_path):
    tree = logic_tree(model_set("ChiouYoungs2008"), model_set("YoungsEtAl1997SSlab", region="Subduction"))
    assert list(spec_of(write_job(tmp_path, {"models.xml": tree})).ground_motion) == ["Active Shallow Crust"]
    slab = source_model(ZONE_XML).replace("Active Shallow Crust", "Subduction")
    with pytest.raises(
        BadInputError, match="Subduction: there is no ground-motion model 'YoungsEtAl1997SSlab'"
    ):
        spec_of(write_job(tmp_path, {"models.xml": tree, "model.xml": slab}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"calculation_mode": "event_based"}, "calculation_mode = event_based is not supported"),
        ({"use_rates": "true"}, "use_rates = true is not supported: Ivme takes the mean"),
        ({"minimum_distance": 5}, "minimum_distance = 5 is not supported"),
        (
            {"amplification_csv": "a.csv", "source_id": "F"},
            "(?s)amplification_csv = a.csv.*source_id = F is not",
        ),
        ({"minimum_magnitud": 5}, "did you mean minimum_magnitude"),
        (
            {"truncation_level": None, "truncation_levl": 3},
            r"truncation_level is missing \(is truncation_levl",
        ),
        ({"investigation_time": "50,0"}, "investigation_time is '50,0'"),
        ({"poes": "0,1 0,02"}, "with a decimal point"),
        ({"poes": 0.1, "poes_disagg": 0.02}, "are one setting, but differ"),
        ({"maximum_distance": "[(5, 100), (7, 200)]"}, "maximum_distance by magnitude is not supported"),
        ({LEVELS: '{"PGV": [1, 2]}'}, "PGV is not supported"),
        ({LEVELS: '{"SA(1)": [1], "SA(1.0)": [2]}'}, "is given twice"),
        ({LEVELS: '{"PGA": [0,1, 0,2]}'}, "must be rising numbers"),
        ({LEVELS: '{"PGA": [0.1, 0.2'}, "check its brackets"),
        ({LEVELS: '{"PGA": list(range(9))}'}, "is not a positive number"),
        ({LEVELS: '{"PGA": logscale(0.1, 1, 1e9)}'}, "a count from 2 to 500"),
        ({"sites": "29 40 1.5"}, "a depth of 1.5 km is not supported"),
        ({"sites": "29,5 40,6"}, "is not a longitude and a latitude"),
        ({"sites": None}, "there are no sites"),
        ({"reference_vs30_value": None}, "reference_vs30_value is missing"),
        ({"gsim_logic_tree_file": "lost.xml"}, "cannot read .*lost.xml"),
        ({"mean": "true\nmean = false"}, "line 12: option 'mean' in section 'general' already exists"),
        ({"mean": "true\n[more]\ntruncation_level = 2"}, "truncation_level is given twice"),
        (DISAGGREGATION | {"poes": None}, "needs poes or iml_disagg"),
        (DISAGGREGATION | {"disagg_bin_edges": "{'mag': [5, 6]}"}, "disagg_bin_edges = .* is not supported"),
    ],
)
def test_settings_are_refused_by_name(tmp_path, settings, message):
    with pytest.raises(BadInputError, match=message):
        spec_of(write_job(tmp_path, **settings))


@pytest.mark.parametrize(
    ("name", "sets", "message"),
    [
        (
            "sources.xml",
            [branch_set("sourceModel", ("b", "model.xml", 0.9))],
            "sources.xml: branch set 'bs': .* sum to 0.9",
        ),
        ("sources.xml", [branch_set("sourceModel", ("b", "lost.xml", 1))], "it names lost.xml"),
        (
            "sources.xml",
            [FIRST_SET, branch_set("setMSRAbsolute", ("c", "x", 1))],
            'uncertaintyType="setMSRAbsolute" is not',
        ),
        ("sources.xml", [FIRST_SET, branch_set("abGRAbsolute", ("c", "4", 1))], "abGRAbsolute takes 2"),
        (
            "sources.xml",
            [FIRST_SET, branch_set("bGRAbsolute", ("c", "1", 1), applyToBranches="x")],
            "names 'x'",
        ),
        (
            "sources.xml",
            [FIRST_SET, *[branch_set("bGRRelative", ("c", "0", 0.5), ("d", "0", 0.5))] * 60],
            "256 source models",
        ),
        (
            "sources.xml",
            [
                FIRST_SET,
                branch_set("bGRRelative", ("b", "0.1", 1)),
                branch_set("maxMagGRAbsolute", ("c", "7", 1), applyToBranches="b"),
            ],
            "'b', which is the branchID in several earlier sets",
        ),
        ("models.xml", [model_set("[BooreAtkinson2008]\nsigma_mu_epsilon = 1")], "a model with parameters"),
        (
            "models.xml",
            [model_set("BA08").replace("Model>", 'Model minimum_distance="5">', 1)],
            "attribute minimum_distance",
        ),
        (
            "models.xml",
            [model_set("BA08").replace("Weight>", 'Weight imt="PGA">', 1)],
            "weights by intensity measure",
        ),
        ("models.xml", [model_set("BA08"), model_set("CY08")], "an earlier set is for"),
    ],
)
def test_trees_are_refused_by_name(tmp_path, name, sets, message):
    with pytest.raises(BadInputError, match=message):
        spec_of(write_job(tmp_path, {name: logic_tree(*sets)}))
