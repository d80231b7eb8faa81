import numpy as np
import pytest

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError
from tests.ivme.hazard.source_helpers import Planning, nrml
from tests.reference_data import reference

BOX = {"box": [29, 40, 30, 41], "spacing_deg": 0.5}


@pytest.fixture
def plan(tmp_path):
    return Planning(tmp_path)


def test_a_sites_own_ground_wins_over_the_sections(plan):
    listed = [
        {"name": "İzmit", "lon": 29.9, "lat": 40.8, "vs30_m_s": 300, "measured": True},
        {"lon": 29, "lat": 41},
    ]
    sites = plan.sites({"inline": listed, "vs30_m_s": 760, "z1pt0_m": 40})
    assert sites.names == ["İzmit", "2"]
    assert sites.vs30_m_s.tolist() == [300, 760]
    assert sites.measured.tolist() == [True, False]
    assert sites.z1pt0_m.tolist() == [40, 40]
    assert np.isnan(sites.z2pt5_km).all()
    assert plan.sites(listed[0]).names == plan.sites(listed[:1]).names == ["İzmit"]


def test_openquakes_site_model(plan):
    sites = plan.sites(str(reference("hazard/turkey/koeri/site_model.csv")))
    assert (len(sites), sites.names[6], sites.warnings) == (12, "ist255", [])
    assert (sites.lons[6], sites.lats[6], sites.vs30_m_s[6], sites.z1pt0_m[6]) == (
        28.98001,
        41.01,
        255,
        330.9,
    )
    assert not sites.measured.any()


@pytest.mark.parametrize(
    "table",
    [
        "Saha\nAd;Enlem;Boylam;Vs30;Z1.0 (km);Z2.5 (m);Measured\nŞile;41,2;29,6;450;0,12;900;evet\n".encode(
            "cp1254"
        ),
        "name\tlon\tlat\tvs30_m_s\tz1pt0_m\tz2pt5_km\tmeasured\r\nŞile\t29.6\t41.2\t450\t120\t0.9\tTRUE\r\n".encode(
            "utf-16"
        ),
        nrml(
            '<siteModel><site custom_site_id="Şile" lon="29.6" lat="41.2" vs30="450" vs30Type="measured" '
            'z1pt0="120" z2pt5="0.9" backarc="False"/></siteModel>'
        ),
    ],
)
def test_tables_as_users_save_them(plan, table):
    sites = plan.sites(plan.write("sites", table))
    assert (sites.names, sites.measured.tolist(), sites.warnings) == (["Şile"], [True], [])
    found = [sites.lons, sites.lats, sites.vs30_m_s, sites.z1pt0_m, sites.z2pt5_km]
    assert np.ravel(found) == pytest.approx([29.6, 41.2, 450, 120, 0.9])


def test_minus_999_leaves_a_depth_to_the_model_and_other_columns_are_named(plan):
    sites = plan.sites(
        {
            "path": plan.write("s.csv", "lon,lat,vs30,z1pt0,slope\n29,41,760,-999,2\n29,40,760,,2\n"),
            "z1pt0_m": 30,
        }
    )
    np.testing.assert_equal(sites.z1pt0_m, [np.nan, 30])
    assert sites.warnings == ["s.csv: these columns are not used: slope"]


def test_a_grid_of_224_sites_on_four_soils(plan):
    grid = {"box": [29, 39.6, 32, 42.2], "spacing_deg": 0.2}
    sites = plan.sites({"grid": grid, "each_vs30_m_s": [760, 520, 255, 180]})
    assert (len(sites), sites.is_grid, sites.warnings) == (4 * 224, True, [])
    assert (sites.names[224], sites.places[224], sites.vs30_m_s[224]) == ("1@520", "1", 520)
    assert (sites.lons[223], sites.lats[223], sites.lons[3]) == (32, 42.2, 29.6)


def test_a_grid_keeps_to_its_polygon_and_its_spacing_in_km(plan):
    triangle = plan.sites(
        {"grid": {"polygon": [[29, 40], [30, 40], [29, 41]], "spacing_deg": 0.25}, "vs30_m_s": 760}
    )
    assert len(triangle) == 5 + 4 + 3 + 2 + 1
    sites = plan.sites({"grid": {"box": [29, 59.5, 30, 60.5], "spacing_km": 11.119493}, "vs30_m_s": 760})
    assert np.diff(np.unique(sites.lats)) == pytest.approx(0.1)
    assert np.diff(np.unique(sites.lons)) == pytest.approx(0.2)


def test_ground_from_the_nearest_row(plan):
    model = plan.write("m.csv", "lon,lat,vs30\n29,40,300\n30,40,600\n")
    sites = plan.sites({"inline": [{"lon": 29.99, "lat": 40}, {"lon": 29, "lat": 40.1}], "nearest": model})
    assert sites.vs30_m_s.tolist() == [600, 300]
    assert "'2', from 11 km" in sites.warnings[0]


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ({"lon": 29, "lat": 41}, "site '1' has no Vs30"),
        ([{"name": "A", "lon": 29, "lat": 41}] * 2, "2 sites are named 'A'"),
        ({"vs30_m_s": 760}, "give one of inline, path and grid"),
        ({"grid": BOX | {"spacing_deg": 1e-4}}, "100,020,001 points.*widen its spacing"),
        ({"grid": BOX | {"spacing_deg": 0.01}, "each_vs30_m_s": list(range(200, 210))}, "102,010 sites"),
        ({"grid": BOX | {"box": [30, 40, 29, 41]}}, "west below east"),
        ({"grid": {"polygon": [[0, 0], [1, 1], [1, 0], [0, 1]], "spacing_km": 5}}, "crosses itself"),
        ("lon,lat,vs30\n29,41,0.76\n", "s.csv: line 2: vs30 is 0.76; it must be from 50"),
        ("lon,lat,vs30\n29,41,760\n500000,41,760\n", "line 3: lon is 500000"),
        ("lon,lat,vs30\n29,,760\n", "line 2: lat is empty"),
        ("name,lon,lat,vs30\n,-,-,-\nA,29,41,760\nToplam,29,41,760\n", "line 4 is a row of totals"),
        ("lon,vs30\n29,760\n", "no column gives the latitude"),
        ("lon,lat,vs30,vs30measured\n29,41,760,maybe\n", "line 2: vs30measured is 'maybe'"),
        ("lon,lat,vs30,depth\n29,41,760,2\n", "below or above the ground"),
    ],
)
def test_faults_are_named(plan, sites, message):
    with pytest.raises((BadInputError, InputError), match=message):
        plan.sites(plan.write("s.csv", sites) if isinstance(sites, str) else sites)
