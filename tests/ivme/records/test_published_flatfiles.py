"""The producers' own flatfiles, against values read with the csv module."""

import csv
import gzip
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme.records.flatfiles import read_flatfile
from ivme.records.metadata.mechanisms import mechanism_of_rake
from ivme.records.metadata.table import read_metadata
from tests.reference_data import reference

FULL = "NGA-West2_flatfile.csv.gz"
ESM = "esm_sa_flatfile_2018.csv"
TURKEY = "Turkey_20230206_flatfile_geometric_mean.csv.gz"
SEARCH_ROTD50, SEARCH_SRSS, SEARCH_SCALED = (
    f"peer_search_{kind}/_SearchResults.csv" for kind in ("rotd50", "srss", "scaled")
)
ROTD50 = [
    "NGAWest2-1000.csv.gz",
    "nga_w2_selected.csv.gz",
    "nga_west2_rotd50_30periods.csv.gz",
    SEARCH_ROTD50,
]


@cache
def flatfile(name):
    return read_flatfile(reference(f"records/flatfiles/{name}").read_bytes(), name)


def plain_rows(name, delimiter=","):
    with (gzip.open if name.endswith(".gz") else open)(
        reference(f"records/{name}"), "rt", encoding="utf-8"
    ) as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def compared(table, measure, rows):
    """Check a measure against reference rows at the periods that both have. Return how many values did."""
    spectra, count = table.spectra_of(measure), 0
    for row in rows:
        if f"RSN{row['rsn']}" in table.ids:
            for period_s, value in zip(
                spectra.periods_s, spectra.psa_g[table.ids.index(f"RSN{row['rsn']}")], strict=True
            ):
                if expected := row.get(f"T{period_s:.3f}"):
                    assert value == pytest.approx(float(expected), rel=2e-4)
                    count += 1
    return count


@pytest.mark.parametrize(
    ("name", "count"),
    [
        *zip(ROTD50, (1000, 928, 4491, 101), strict=True),
        *{FULL: 21540, ESM: 98, TURKEY: 489, SEARCH_SRSS: 21, SEARCH_SCALED: 10}.items(),
    ],
)
def test_every_row_loads_as_a_flatfile_and_as_metadata(name, count):
    table = flatfile(name)
    assert (len(set(table.ids)), table.rejected) == (count, ())
    assert set(table.record_warnings.values()) <= {("it has no spectra",)}
    assert len(read_metadata(reference(f"records/flatfiles/{name}").read_bytes(), name).rows) == count


@pytest.mark.parametrize("name", ROTD50)
def test_rotd50_is_peers(name):
    assert compared(flatfile(name), "rotd50", plain_rows("reference/peer_rotd50.csv")) > 1000


@pytest.mark.parametrize("name", [SEARCH_ROTD50, SEARCH_SRSS, SEARCH_SCALED])
def test_a_search_gives_the_components_as_recorded(name):
    rows = plain_rows("reference/peer_components.csv")
    for role in ("h1", "h2"):
        assert compared(flatfile(name), role, [row for row in rows if row["component"].lower() == role]) > 100
    assert ("rotd50" in [spectra.measure for spectra in flatfile(name).spectra]) == (name == SEARCH_ROTD50)


def test_srss_of_a_scaled_search_is_peers_divided_by_its_factor():
    assert flatfile(SEARCH_SCALED).spectra_of("srss").psa_g[0, 0] == pytest.approx(
        0.57269332 / 1.4457, rel=1e-4
    )


@pytest.mark.parametrize("name", [FULL, *ROTD50, SEARCH_SRSS, SEARCH_SCALED])
def test_peers_layouts_agree_on_the_metadata(name):
    table = flatfile(name)
    places = {record: index for index, record in enumerate(table.ids)}
    rows = [row for row in plain_rows("peer/flatfile.csv") if f"RSN{row['rsn']}" in places]
    assert rows
    for row in rows:
        facts = table.metadata(places[f"RSN{row['rsn']}"])
        assert (facts["event"], facts["mechanism"]) == (row["event"], row["mechanism"])
        for column in ("year", "mw", "rjb_km", "rrup_km", "vs30_mps", "lowest_usable_freq_hz"):
            assert facts[column] == pytest.approx(float(row[column]), abs=0.006)


def test_the_summarys_two_depth_columns_are_distances():
    full, selected = flatfile(FULL).metadata(11), flatfile("nga_w2_selected.csv.gz").metadata(0)
    for column in ("rsn", "repi_km", "rhypo_km", "depth_km", "pga_g", "pgv_cm_s", "pgd_cm", "event_lat_deg"):
        assert full[column] == pytest.approx(selected[column], rel=1e-3)
    assert selected["date"] == "1952-07-21"


def test_the_classes_of_rake_are_peers():
    columns = flatfile(FULL).columns
    pairs = {pair for pair in zip(columns["rake_deg"], columns["mechanism"], strict=True) if None not in pair}
    differing = {rake for rake, mechanism in pairs if mechanism_of_rake(rake) != mechanism}
    assert {rake % 30 for rake in differing} <= {0}


def test_esm_is_converted_from_centimetres():
    table, rows = flatfile(ESM), plain_rows(f"flatfiles/{ESM}", ";")
    prefixes = {"h1": "U", "h2": "V", "v": "W", "rotd00": "rotD00", "rotd50": "rotD50", "rotd100": "rotD100"}
    for measure, prefix in prefixes.items():
        spectra = table.spectra_of(measure)
        names = [f"{prefix}_T{period_s:.3f}".replace(".", "_") for period_s in spectra.periods_s]
        assert_allclose(
            spectra.psa_g * 980.665, [[float(row[name] or "nan") for name in names] for row in rows]
        )
    assert table.ids[1] == "AL-2014-0005_AC.KKS.0.HN"
    facts = {"pga_g": 0.071497 / 980.665, "pga_h2_g": 0.073147 / 980.665, "pgv_cm_s": 0.00344151, "mw": 4.07}
    facts |= {"arias_m_s": 1.46337514262e-7, "cav_m_s": 0.00495041314799, "lowest_usable_freq_hz": 0.1875}
    assert {name: table.metadata(1)[name] for name in facts} == pytest.approx(facts)
    assert set(table.columns["mechanism"]) == {None, "strike slip", "reverse"}


def test_the_turkish_flatfile():
    table, rows = flatfile(TURKEY), plain_rows(f"flatfiles/{TURKEY}")
    spectra = table.spectra_of("geomean")
    expected = [[float(row[f"SA({period_s:.3f})"]) for period_s in spectra.periods_s] for row in rows]
    assert np.array_equal(spectra.psa_g, expected)
    assert (set(table.columns["date"]), set(table.columns["mechanism"])) == ({"2023-02-06"}, {"strike slip"})
    assert (table.metadata(0)["lowest_usable_freq_hz"], "region" in table.columns) == (1 / 32, False)
