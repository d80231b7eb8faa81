"""AFAD's grid against the ministry's printed sites, and made-up grids against a plane."""

import pytest

from ivme import InputError
from ivme.targets import HazardGrid
from tests.reference_data import reference

HEADER = "LON,LAT,Ss-DD2,S1-DD2\n"
PLANE = [
    f"{30.05 + j / 10:.2f},{39.05 + i / 10:.2f},{1 + 0.02 * i + 0.05 * j:.2f},0.3\n"
    for i in range(4)
    for j in range(4)
]


def grid_of(rows):
    return HazardGrid("".join([HEADER, *rows]).encode())


@pytest.fixture(scope="module")
def afad():
    return HazardGrid(reference("afad-grid/AFAD_TDTH_parametre.csv").read_bytes())


@pytest.mark.parametrize(
    ("lat", "lon", "level", "printed"),
    [
        (40.0, 38.0, "DD-2", (0.858, 0.283, 0.359, 24.465)),
        (41.002, 28.864, "DD-1", (1.897, 0.532, 0.749)),
        (41.002, 28.864, "DD-2", (1.090, 0.300, 0.448)),
        (41.002, 28.864, "DD-3", (0.414, 0.112, 0.179)),
        (41.002, 28.864, "DD-4", (0.264, 0.070, 0.114)),
        (39.545, 33.134, "DD-2", (0.437, 0.117)),
    ],
)
def test_the_ministrys_sites_within_one_percent(afad, lat, lon, level, printed):
    at = afad.at(lat, lon, level)
    assert (at.ss, at.s1, at.pga_g, at.pgv_cm_s)[: len(printed)] == pytest.approx(printed, rel=0.01)
    assert at.notes[0].startswith("approximate")


def test_swapped_coordinates(afad):
    with pytest.raises(InputError, match=r"seem swapped, as lat 41\.002"):
        afad.at(28.864, 41.002, "DD-2")
    assert "swapped, it is on the grid too" in afad.at(40, 38, "DD-2").notes[1]


@pytest.mark.parametrize(("lat", "lon"), [(39.05, 30.05), (39.35, 30.35), (39.17, 30.31), (39.35, 30.1)])
def test_a_plane_is_reproduced_up_to_the_edge(lat, lon):
    assert grid_of(PLANE).at(lat, lon, "DD-2").ss == pytest.approx(
        1 + 0.2 * (lat - 39.05) + 0.5 * (lon - 30.05)
    )


@pytest.mark.parametrize(
    ("rows", "site", "message"),
    [
        (PLANE, (39.351, 30.2, "DD-2"), "outside the hazard grid$"),
        (PLANE, (float("nan"), 30.2, "DD-2"), "outside"),
        (PLANE[1:], (39.1, 30.1, "DD-2"), "outside"),
        (PLANE, (39.1, 30.1, "DD-1"), "no column Ss-DD1"),
        (PLANE[:4], (39.05, 30.1, "DD-2"), "too few nodes"),
        ([*PLANE, "30.05,39.05,2,0.3\n"], (39.1, 30.1, "DD-2"), "lines 2 and 18"),
        ([*PLANE, "30.5,39.05,2,0.3\n"], (39.1, 30.1, "DD-2"), "line 18"),
        ([*PLANE, "30.45,39.05,-999,0.3\n"], (39.1, 30.1, "DD-2"), "line 18: Ss-DD2 cannot be -999"),
    ],
)
def test_bad_sites_and_grids(rows, site, message):
    with pytest.raises(InputError, match=message):
        grid_of(rows).at(*site)
