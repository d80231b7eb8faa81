import gzip
import json
import math
import zipfile

import numpy as np
import pytest
import yaml

from ivme.hazard.sources import Characteristic, GridSource, GutenbergRichter, Incremental, read_nrml
from ivme_jobs.errors import BadInputError
from ivme_services.hazard.sources.plan import load_sources
from tests.ivme.hazard.source_helpers import (
    FAULT,
    FAULT_XML,
    LAW,
    LAYER,
    PLANE,
    ZONE,
    ZONE_XML,
    Planning,
    source_model,
    synthetic_catalogue,
)

NORTH_KM = 6371 * math.pi / 180


@pytest.fixture
def plan(tmp_path):
    return Planning(tmp_path)


def without(entry, *keys):
    return {key: value for key, value in entry.items() if key not in keys}


def geojson(*entries, **members):
    features = []
    for entry in entries:
        if "trace" in entry:
            geometry = {"type": "MultiLineString", "coordinates": [[[*place, 0] for place in entry["trace"]]]}
        else:
            geometry = {"type": "Polygon", "coordinates": [[*entry["polygon"], entry["polygon"][0]]]}
        keys = {key.upper(): value for key, value in without(entry, "polygon", "trace").items()}
        features.append(
            {"type": "Feature", "geometry": geometry, "properties": {"fid": 1, "mw": None, **keys}}
        )
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def test_every_form_gives_the_same_sources(plan):
    model = source_model(ZONE_XML, FAULT_XML)
    own = {
        "defaults": LAYER | PLANE | LAW,
        "sources": [without(s, *LAYER, *PLANE, *LAW) for s in (ZONE, FAULT)],
    }
    with zipfile.ZipFile(plan.folder / "m.zip", "w") as archive:
        archive.writestr("a.xml", source_model(ZONE_XML))
        archive.writestr("b.yaml", yaml.dump([FAULT]))
    for form in (
        plan.write("m.xml", model),
        plan.write("m.xml.gz", gzip.compress(model.encode("utf-16"))),
        plan.write("m.yaml", yaml.dump(own)),
        plan.write("m.geojson", geojson(ZONE, FAULT)),
        "m.zip",
        [ZONE, FAULT],
        {
            "path": plan.write("z.geojson", geojson(without(ZONE, *LAYER))),
            "inline": [FAULT],
            "defaults": LAYER,
        },
    ):
        assert plan.sources(form) == read_nrml(model.encode()), form


def test_a_branch_is_read_once_whatever_its_name_and_weight(plan):
    zones, faults = {"name": "zones", "inline": [ZONE]}, {"name": "faults", "inline": [FAULT]}
    tree = plan.tree({"branches": [zones | {"weight": 0.3}, faults | {"weight": 0.7}]})
    assert [(branch.name, branch.weight) for branch in tree.branches] == [("zones", 0.3), ("faults", 0.7)]
    again = plan.tree([faults | {"weight": 1, "name": "x"}, zones | {"weight": 0}])
    assert [branch.reference for branch in again.branches] == [tree.branches[1].reference]
    assert plan.shards_run == 2


def test_branches_add_to_and_change_what_the_tree_has(plan):
    changes = [{"type": "fault", "add_max_mw": 0.5, "keep_moment": True}, {"sources": "Z", "b": 0.9}]
    branches = [
        {"name": "a", "weight": 0.5},
        {"name": "b", "weight": 0.5, "inline": [ZONE], "changes": changes},
    ]
    tree = plan.tree({"inline": [FAULT], "branches": branches})
    (before,), (after, zone) = (load_sources(plan.store, branch.reference) for branch in tree.branches)
    assert zone.rates == GutenbergRichter(3.5, 0.9, 5, 6.5)
    # With b = 1, the moment rate grows as 10^(M/2).
    assert after.rates.max_mw == 7
    assert 10 ** (after.rates.a - before.rates.a) == pytest.approx((10**3.25 - 10**2.5) / (10**3.5 - 10**2.5))


def test_magnitudes_are_rounded_only_on_request(plan):
    zone = ZONE | {"min_mw": 4.76, "max_mw": 6.53}
    assert plan.sources([zone])[0].rates.max_mw == 6.53
    assert plan.sources({"inline": [zone], "round_magnitudes": True})[0].rates == GutenbergRichter(
        3.5, 1, 4.8, 6.5
    )


def test_a_slip_rate_gives_the_rate_of_peer_case_2(plan):
    fault = {"trace": [[0, 0], [0, 25 / NORTH_KM]], "upper_depth_km": 0, "lower_depth_km": 12, "dip_deg": 90}
    (source,) = plan.sources([fault | {"rake_deg": 0, "law": "characteristic", "mw": 6, "slip_mm_yr": 2}])
    assert isinstance(source.rates, Characteristic)
    assert source.rates.annual_rate == pytest.approx(3e10 * 25e3 * 12e3 * 2e-3 / 10**18.05)


def test_other_laws_and_points(plan):
    bare = without(ZONE, *LAW)
    listed = bare | {"law": "incremental", "magnitudes": [5, 6], "annual_rates": [0.1, 0.01]}
    assert plan.sources([listed])[0].rates == Incremental((5, 6), (0.1, 0.01))
    points = [
        without(ZONE, "polygon", "a") | {"id": n, "point": [29, 40 + n], "annual_rate": n} for n in (1, 2)
    ]
    (grid,) = plan.sources(points, step=0.5)
    assert isinstance(grid, GridSource)
    assert (grid.lats.tolist(), grid.magnitudes.tolist()) == ([41, 42], [5.25, 5.75, 6.25])
    assert grid.annual_rates.sum(axis=1) == pytest.approx([1, 2])


def test_a_smoothed_source_in_a_file_or_in_the_job(plan):
    rows = "".join(
        f"{y:.0f},{lon},{lat},{mw}\n" for y, lon, lat, mw in zip(*synthetic_catalogue(1), strict=True)
    )
    plan.write("quakes.csv", "year,lon,lat,mw\n" + rows)
    since = [{"mw": 5, "since": 1950}, {"mw": 4, "since": 1990}, {"mw": 6, "since": 1900}]
    smoothing = {"catalogue": "quakes.csv", "completeness": since, "end_year": 2019}
    entry = without(ZONE, "a", "b") | {"max_mw": 7.5, "smoothing": smoothing}
    files = [plan.write("m.yaml", yaml.dump([entry])), "quakes.csv"]
    tree, (grid,) = plan.tree(files), plan.sources(files)
    assert [grid] == plan.sources([entry])
    fit = tree.branches[0].fits[0]["row"]
    assert (tree.warnings, fit["cells"]) == ([], 100)
    assert fit["b"] == pytest.approx(1, abs=3 * fit["b_sigma"])
    assert grid.annual_rates.sum() == pytest.approx(fit["annual_rate"])
    assert fit["annual_rate"] == pytest.approx(1, rel=0.2)
    assert np.unique(grid.lons) == pytest.approx(29.05 + 0.1 * np.arange(10))
    with pytest.raises(BadInputError, match=r"no tables named quakes.csv; list it beside the source file"):
        plan.tree("m.yaml")
    with pytest.raises(BadInputError, match=r"quakes.csv: no source smooths this table"):
        plan.tree({"path": "quakes.csv", "inline": [ZONE]})


def two_branches(first, second):
    return {"inline": [ZONE], "branches": [{"name": "a", "weight": first}, {"name": "b", "weight": second}]}


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        (two_branches(0.5, 0.4), r"weights of the source models sum to 0.9 \(0.5 \+ 0.4\), not to 1"),
        ({}, "give path, inline or branches"),
        (
            [ZONE | {"polygon": [[29, 40], [30, 41], [30, 40], [29, 41]]}],
            "'Z': the polygon crosses itself near longitude 29.5000",
        ),
        ([ZONE | {"polygon": [[29, 40], [30, 41], [31, 42]]}], "'Z': the polygon encloses no area"),
        ([ZONE | {"polygon": [[5e5, 4e6], [6e5, 4e6], [6e5, 5e6]]}], "coordinates are in degrees"),
        ([FAULT | {"trace": [[29, 40], [29, 40]]}], "'F': the trace has no length"),
        ([FAULT | {"trace": [[29, 40], [30, 40], [29.5, 40]]}], "'F': the trace crosses or doubles back"),
        ([FAULT | {"lower_depth_km": 0}], "is not below the upper"),
        ([FAULT | {"strike_deg": 10}], "strike_deg has no use"),
        ([FAULT | {"annual_rate": 1}], "give a or annual_rate, not both"),
        ([FAULT | {"max_mw": 4}], "the largest magnitude, 4, is not above the smallest, 5"),
        ([FAULT | {"scaling": "Mine"}], "scaling relation 'Mine' is not supported"),
        ([FAULT | {"mw": 7}], "need another `law`"),
        ([without(FAULT, "b")], "'F': b is missing"),
        ([ZONE | {"depth_km": 20}], "outside the seismogenic layer"),
        (
            [without(ZONE, "depth_km") | {"depths": [{"depth_km": 5, "weight": 0.5}]}],
            "hypocentral depths sum to 0.5",
        ),
        (
            {"inline": [ZONE | {"id": n} for n in range(300)], "defaults": {"trace": [[0, 0]] * 20_000}},
            "over 5,000,000 rates",
        ),
        ([ZONE, ZONE], "the id 'Z' is also"),
        ({"inline": [ZONE], "changes": [{"sources": "Y", "b": 1}]}, "names the source 'Y'"),
        ({"inline": [ZONE], "changes": [{"dip_deg": 50}]}, "only a fault's dip"),
    ],
)
def test_faults_are_named(plan, sources, message):
    with pytest.raises(BadInputError, match=message):
        plan.tree(sources)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (yaml.dump([ZONE | {"max_mww": 7}]), "m: source 'Z': max_mww: unknown key; did you mean `max_mw`"),
        (geojson(ZONE | {"owner": "x"}), "(?s)owner: unknown key.*ignore_properties"),
        (
            geojson(ZONE, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32636"}}),
            "EPSG::32636; export it",
        ),
        (geojson(FAULT).replace("40.5, 0]", "40.5, -5]"), r"feature 1 \(F\): its coordinates have heights"),
        (geojson(ZONE).replace("[[[29", "[[[0, 0]], [[29"), "has a hole"),
        (geojson(ZONE, default={"scaling": "PeerMSR"}), "default: unknown key; did you mean `defaults`"),
        (geojson(ZONE, region="Volcanic"), "region must be among a feature's `properties`"),
        ("just words", "not a source model"),
        ("sources: &a [*a]", "with its aliases written out"),
        (
            "a: &a0 [1, 1]\n" + "".join(f"b{n}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
            "aliases written out",
        ),
    ],
)
def test_faults_in_files_are_named(plan, content, message):
    with pytest.raises(BadInputError, match=message):
        plan.tree(plan.write("m", content))


def test_listed_properties_are_passed_over(plan):
    path = plan.write("m.geojson", geojson(ZONE | {"owner": "x"}))
    assert plan.sources({"path": path, "ignore_properties": ["Owner"]}) == plan.sources([ZONE])


def test_defaults_that_no_source_takes_are_warned_of(plan):
    nrml = {"path": plan.write("m.xml", source_model(ZONE_XML)), "defaults": {"scaling": "PeerMSR"}}
    own = plan.write(
        "m.yaml", yaml.dump({"defaults": {"slip_mm_yr": 2, "sigma_mw": 0.1}, "sources": [FAULT]})
    )
    assert "has a use for scaling." in plan.tree(nrml).warnings[0]
    assert "has a use for sigma_mw." in plan.tree(own).warnings[0]


def test_a_change_finds_its_region_in_any_case(plan):
    inline = [ZONE, FAULT | {"region": "active shallow crust"}]
    found = plan.sources({"inline": inline, "changes": [{"region": "Active Shallow Crust", "b": 0.9}]})
    assert [source.rates.b for source in found] == [0.9, 0.9]
