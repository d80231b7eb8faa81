"""Ruptures and their distances, against fine meshes and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme.errors import InputError
from ivme.hazard.discretisation import Discretisation, survey
from ivme.hazard.ruptures import Ruptures
from ivme.hazard.sources import GridSource
from ivme.hazard.sources.grids import shared_fields
from tests.ivme.hazard.made_up_sources import KM_PER_DEGREE, degrees, fault, point, seen_from, zone

SITES_KM = np.vstack([np.random.default_rng(1).uniform(-35, 45, (14, 2)), [(0, 0), (2, 1), (9, 14)]])
PEER = {"scaling": "PeerMSR", "aspect_ratio": 2.0}


def nearest_km(mesh, site_km):
    """Return Rjb and Rrup to points given as east, north and depth."""
    squares = ((mesh[..., :2] - site_km) ** 2).sum(-1)
    return np.sqrt(squares.min()), np.sqrt((squares + mesh[..., 2] ** 2).min())


@pytest.mark.parametrize(
    ("strike", "dip", "depth_km", "mw", "top_km", "length_km", "width_km"),
    [
        (35, 30, 10, 6.0, 10 - 50**0.5 / 4, 200**0.5, 50**0.5),  # centred on the hypocentre
        (200, 30, 1, 6.0, 0, 200**0.5, 50**0.5),  # slid down
        (110, 30, 19.5, 6.0, 20 - 50**0.5 / 2, 200**0.5, 50**0.5),  # slid up
        (300, 90, 5, 7.0, 0, 50, 20),  # fills the layer, and grows in length
    ],
)
def test_a_rectangle_against_a_mesh(strike, dip, depth_km, mw, top_km, length_km, width_km):
    ruptures = Ruptures([point({mw: 0.1}, plane=(strike, dip, 90), depth_km=depth_km, **PEER)])
    s, d = np.radians([strike, dip])
    along = np.array([np.sin(s), np.cos(s), 0])
    down = np.array([np.cos(s) * np.cos(d), -np.sin(s) * np.cos(d), np.sin(d)])
    top = np.array([0, 0, depth_km]) + down * (top_km - depth_km) / down[2]
    u, v = np.meshgrid(np.linspace(-0.5, 0.5, 401) * length_km, np.linspace(0, width_km, 201))
    mesh = top + u[..., None] * along + v[..., None] * down
    for site in SITES_KM:
        found = seen_from(ruptures, site)
        assert_allclose([found["rjb_km"][0], found["rrup_km"][0]], nearest_km(mesh, site), atol=0.03)
        assert_allclose(found["rx_km"], (site - top[:2]) @ [np.cos(s), -np.sin(s)], atol=1e-3)
        assert_allclose(found["rhypo_km"], np.linalg.norm([*site, depth_km]), atol=1e-3)
        assert_allclose([found["ztor_km"][0], found["width_km"][0]], [top_km, width_km], atol=1e-8)


@pytest.mark.parametrize("dip", [90.0, 40.0])
def test_ruptures_on_a_bent_fault_against_meshes(dip):
    trace = np.array([(0, -10), (3, 2), (2, 6), (10, 15), (11, 30)], float)
    source = fault({6.3: 0.6}, trace, dip, upper_depth_km=2.0, lower_depth_km=16.0, **PEER)
    ruptures = Ruptures([source], Discretisation(fault_km=7))
    knots = np.append(0, np.cumsum(np.hypot(*np.diff(trace, axis=0).T)))
    length, width, sine = (2 * 10**2.3) ** 0.5, (10**2.3 / 2) ** 0.5, np.sin(np.radians(dip))
    out = np.array([40, -11]) / np.hypot(40, 11) / np.tan(np.radians(dip))

    def starts(room):
        count = int(np.ceil(room / 7))
        return (np.arange(count) + 0.5) * room / count

    def at(s, z):
        places = [np.interp(s, knots, trace[:, k]) + z * out[k] for k in (0, 1)]
        return np.stack(np.broadcast_arrays(*places, z), -1)

    corners = [(s, 2 + sine * d) for d in starts(14 / sine - width) for s in starts(knots[-1] - length)]
    u, v = np.linspace(0, length, 401), np.linspace(0, width * sine, 121)[:, None]
    meshes = [at(np.union1d(s + u, knots[(s < knots) & (knots < s + length)]), z + v) for s, z in corners]
    for site in SITES_KM:
        found = seen_from(ruptures, site)
        assert_allclose(found["rate"], np.full(len(corners), 0.6 / len(corners)))
        assert_allclose(
            np.c_[found["rjb_km"], found["rrup_km"]], [nearest_km(m, site) for m in meshes], atol=0.04
        )
        middles = np.array([at(s + length / 2, z + width * sine / 2) for s, z in corners])
        assert_allclose(found["rhypo_km"], np.linalg.norm(middles - [*site, 0], axis=1), atol=2e-3)
        assert_allclose(found["hypo_depth_km"], middles[:, 2])
        for mesh, rx_km in zip(meshes, found["rx_km"], strict=True):
            steps, to_site = np.diff(mesh[0, :, :2], axis=0), site - (mesh[0, 1:, :2] + mesh[0, :-1, :2]) / 2
            crossed = to_site[:, 0] * steps[:, 1] - to_site[:, 1] * steps[:, 0]
            squares = (to_site**2).sum(1)
            assert rx_km == pytest.approx(
                (crossed / squares).sum() / (np.hypot(*steps.T) / squares).sum(), abs=0.01
            )


def test_a_site_on_the_trace_and_on_its_line():
    ruptures = Ruptures([fault({8.0: 1.0}, [(0, 0), (0, 10), (0, 30)], 45.0)])
    for north_km, expected_km in ((10, 0), (5, 0), (-4, 4), (37, 7)):
        found = seen_from(ruptures, (0, north_km))
        assert_allclose(
            [found[k][0] for k in ("rjb_km", "rrup_km", "rx_km")], [expected_km, expected_km, 0], atol=1e-5
        )
    assert seen_from(ruptures, (5, 9))["rx_km"] == pytest.approx(5, abs=1e-4)  # over the hanging wall


def test_whole_steps_make_a_mesh():
    source = fault({6.0: 1.0, 7.0: 1.0}, [(0, 0), (0, 100.4)], lower_depth_km=15.2, **PEER)
    found = seen_from(Ruptures([source], Discretisation(fault_km=2, whole_steps=True)), (0, -10))
    small = found["magnitude"] == 6
    # The fault has 50 by 8 cells; 14.1 by 7.1 km is 7 by 4 of them, and 1000 km² on 16 km is 31 by 8.
    assert (small.sum(), (~small).sum()) == (44 * 5, 20)
    assert (set(found["width_km"]), set(found["ztor_km"][small])) == ({8, 16}, {0, 2, 4, 6, 8})
    assert found["rjb_km"].min() == pytest.approx(10)


@pytest.mark.parametrize("east_km", [0, 180 * KM_PER_DEGREE - 12])
def test_whole_steps_make_a_concave_zone_a_plain_grid(east_km):
    corners = np.array([(0, 0), (23, 0), (23, -8), (12, -8), (12, -17), (0, -17)]) + np.array([east_km, 0])
    polygon = tuple(((lon + 180) % 360 - 180, lat) for lon, lat in degrees(*corners))
    ruptures = Ruptures([zone({5.0: 2.0}, polygon, scaling="PointMSR")], Discretisation(whole_steps=True))
    found = seen_from(ruptures, (east_km, 0))
    nodes = [(5, 5), (10, 5), (15, 5), (20, 5), (5, 10), (10, 10), (5, 15), (10, 15)]
    assert_allclose(found["rjb_km"], np.hypot(*np.transpose(nodes)), atol=0.01)
    assert_allclose(found["rate"], 2 / 8)


@pytest.mark.parametrize("whole_steps", [False, True])
def test_a_zone_smaller_than_a_step_keeps_its_rate(whole_steps):
    tiny = zone({5.0: 2.0}, degrees((0, 0), (0.3, 0), (0, 0.3)), scaling="PointMSR")
    found = seen_from(Ruptures([tiny], Discretisation(whole_steps=whole_steps)), (10.1, 0.1))
    assert_allclose([found["rate"], found["rjb_km"]], [[2], [10]], atol=1e-3)


def test_a_zone_is_even_up_to_its_edge():
    # A strip far narrower than the step, and askew to the grid.
    corners = degrees((0, 0), (30, 40), (30.8, 39.4), (0.8, -0.6))
    found = seen_from(Ruptures([zone({5.0: 2.0}, corners, scaling="PointMSR")]), (0.4, -0.3))
    assert found["rate"].sum() == pytest.approx(2)
    assert np.average(found["rjb_km"], weights=found["rate"]) == pytest.approx(25, abs=0.02)


@pytest.mark.parametrize(("lon", "lat"), [(29, 41), (180, -17), (-70, 78)])
def test_a_disc_anywhere_on_earth(lon, lat):
    bearing, angle, phi = np.linspace(0, 2 * np.pi, 360, endpoint=False), 300 / 6371, np.radians(lat)
    lats = np.arcsin(np.sin(phi) * np.cos(angle) + np.cos(phi) * np.sin(angle) * np.cos(bearing))
    east = np.arctan2(
        np.sin(bearing) * np.sin(angle) * np.cos(phi), np.cos(angle) - np.sin(phi) * np.sin(lats)
    )
    polygon = tuple(zip((lon + np.degrees(east) + 180) % 360 - 180, np.degrees(lats), strict=True))
    sources = [zone({5.0: 1.0}, polygon, scaling="PointMSR")]
    ruptures = Ruptures(sources)
    (whole,), (part,) = ruptures.near(lon, lat), ruptures.near(lon, lat, np.hypot(150, 10))
    assert whole.annual_rate @ whole.distances_km[0] == pytest.approx(200, rel=3e-4)
    assert part.annual_rate.sum() == pytest.approx(0.25, rel=5e-3)
    assert survey(sources, Discretisation()).counts[0] == pytest.approx(ruptures.count, rel=0.02)


def test_a_grid_is_its_points():
    by_point = [{5.0: 0.3, 6.0: 0.0, 7.0: 0.01}, {5.0: 0.2, 6.0: 0.05, 7.0: 0.0}] * 150
    points = [point(each, (row / 7, row % 9), (20, 50, 90)) for row, each in enumerate(by_point)]
    grid = GridSource(
        **shared_fields(points[0]),
        lons=np.array([each.lon for each in points]),
        lats=np.array([each.lat for each in points]),
        magnitudes=np.array([5.0, 6.0, 7.0]),
        annual_rates=np.array([[*each.values()] for each in by_point]),
    )
    one, other = (seen_from(Ruptures(each), (30, -5)) for each in (points, [grid]))
    assert one["rate"].size == 600
    for name in one:
        assert_allclose(other[name], one[name], rtol=1e-12)


def test_the_limit_is_on_rrup_and_loses_nothing_within():
    sources = [
        zone({5.0: 1.0, 7.8: 0.1}, degrees((0, 0), (300, 0), (300, 90)), (60, 20, 90)),
        fault({6.5: 1.0, 7.5: 0.1}, [(0, 100), (150, 130), (400, 120)], 15.0),
    ]
    ruptures = Ruptures(sources, Discretisation(area_km=2, min_mw=4))
    for site in ((-120, -40), (420, 30), (100, -90)):
        every, near = seen_from(ruptures, site), seen_from(ruptures, site, 100)
        assert_allclose(np.sort(near["rrup_km"]), np.sort(every["rrup_km"][every["rrup_km"] <= 100]))
    assert seen_from(ruptures, (2000, 0), 100) is None
    assert set(seen_from(Ruptures(sources, Discretisation(min_mw=7.5)), (0, 0))["magnitude"]) == {7.5, 7.8}


def test_many_ruptures_come_in_parts_that_keep_the_rate():
    ruptures = Ruptures([fault({5.0: 0.5}, [(0, 0), (0, 200)])], Discretisation(fault_km=0.06))
    parts = [each.annual_rate for each in ruptures.near(0, 0)]
    assert sum(map(len, parts)) == ruptures.count > 3 * max(map(len, parts))
    assert sum(map(np.sum, parts)) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("keys", "steps", "message"),
    [
        ({}, {"area_km": 0.01}, r"zone S would be cut from a grid .* raise steps.area_km \(now 0.01 km\)"),
        ({"spacing_km": 0.25}, {}, "epicentres, over the limit .* raise that source's own spacing"),
        (
            {},
            {"fault_km": 0.01},
            r"ruptures, over the limit .* most of all F: raise steps.fault_km \(now 0.01\)",
        ),
    ],
)
def test_too_fine_a_mesh_is_refused(keys, steps, message):
    square = zone({5.0: 1.0}, degrees((0, 0), (400, 0), (400, 400), (0, 400)), **keys)
    with pytest.raises(InputError, match=message):
        Ruptures([square, fault({5.0: 1.0, 5.5: 1.0, 6.0: 1.0}, [(0, 0), (0, 900)])], Discretisation(**steps))
