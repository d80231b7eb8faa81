import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from ivme.errors import InputError
from ivme.hazard.sources.catalogue import Catalogue, read_catalogue
from ivme.hazard.sources.cells import lattice
from ivme.hazard.sources.recurrence import Completeness, fit_recurrence
from ivme.hazard.sources.smoothing import Smoothing, smooth, smoothed_counts
from tests.ivme.hazard.source_helpers import synthetic_catalogue

SQUARE = ((29, 40), (30, 40), (30, 41), (29, 41))
PERIODS = Completeness(((4.0, 1990), (5.0, 1950), (6.0, 1900)), 2019)
ONE_PERIOD = Completeness(((4.0, 1990),), 2019)


def catalogue(years, lons, lats, mw):
    return Catalogue(years, lons, lats, np.full(mw.size, 10.0), mw, np.zeros(mw.size, bool))


def distances_km(lons, lats, lon, lat):
    lats, lat, apart = np.radians(lats), np.radians(lat), np.radians(lons - lon)
    return 6371 * np.arccos(
        np.minimum(np.sin(lats) * np.sin(lat) + np.cos(lats) * np.cos(lat) * np.cos(apart), 1)
    )


def test_aki_and_utsus_closed_form():
    mw = np.array([4.0, 4.0, 4.1, 4.1, 4.2, 4.3, 4.4, 4.6, 4.9, 5.4, 3.9])
    fit = fit_recurrence(mw, np.full(11, 2000.0), ONE_PERIOD, 7, "aki_utsu")
    assert fit.b == pytest.approx(math.log10(math.e) / (4.4 - 3.95))
    assert fit.b_sigma == pytest.approx(fit.b / math.sqrt(10))
    assert 10 ** (fit.a - fit.b * 3.95) == pytest.approx(10 / 30)


def test_weichert_is_the_maximum_of_the_poisson_likelihood():
    years, _, _, mw = synthetic_catalogue(2)
    fit = fit_recurrence(mw, years, PERIODS, 7.5)
    centres = np.arange(40, 76) / 10
    first = np.select([centres >= 6, centres >= 5], [1900, 1950], 1990)
    counts = np.array([((mw == m) & (years >= year)).sum() for m, year in zip(centres, first, strict=True)])

    def misfit(law):
        due = (
            (2020 - first) * 10 ** (law[0] - law[1] * centres) * (10 ** (law[1] / 20) - 10 ** (-law[1] / 20))
        )
        return (due - counts * np.log(due)).sum()

    best = minimize(misfit, [5, 1], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})
    assert [fit.a, fit.b] == pytest.approx(best.x, abs=1e-5)
    assert fit.counts.tolist() == counts.tolist()


@pytest.mark.parametrize("method", ["weichert", "aki_utsu"])
def test_fits_find_the_law_and_their_own_error(method):
    fits = []
    for seed in range(150):
        years, _, _, mw = synthetic_catalogue(seed, a=4.6, b=0.9, top=9)
        fits.append(fit_recurrence(mw, years, PERIODS, 9, method))
    b = np.array([fit.b for fit in fits])
    assert b.mean() == pytest.approx(0.9, abs=0.01)
    assert b.std() == pytest.approx(np.mean([fit.b_sigma for fit in fits]), rel=0.15)
    assert np.mean([10 ** (fit.a - 4 * fit.b) for fit in fits]) == pytest.approx(10, rel=0.015)


def test_a_given_b_needs_few_earthquakes_and_later_ones_do_not_count():
    fit = fit_recurrence(np.array([4.5, 4.2, 4.4]), np.array([1990.0, 2019, 2020]), ONE_PERIOD, 6, b=1)
    assert (fit.b, fit.b_sigma, fit.used.tolist()) == (1, 0, [True, True, False])
    assert 10 ** (fit.a - 3.95) - 10 ** (fit.a - 6.05) == pytest.approx(2 / 30)


def test_magnitudes_that_are_not_rounded_get_no_half_step():
    mw = 4 + np.random.default_rng(0).exponential(1 / math.log(10), 500)
    fit = fit_recurrence(mw, np.full(500, 2000.0), ONE_PERIOD, 9, "aki_utsu")
    assert fit.b == pytest.approx(math.log10(math.e) / (mw.mean() - 4), rel=2e-3)


@pytest.mark.parametrize("method", ["weichert", "aki_utsu"])
@pytest.mark.parametrize("cut", [3, 4])
@pytest.mark.parametrize("coarse_share", [0.85, 0.4])
def test_magnitudes_of_mixed_precision_give_the_true_law(coarse_share, cut, method):
    rng = np.random.default_rng(0)
    exact = 3.5 + rng.exponential(1 / math.log(10), 150_000)
    mw = np.where(rng.random(exact.size) < coarse_share, exact.round(1), exact.round(2))
    mw = mw[mw >= cut]
    fit = fit_recurrence(mw, np.full(mw.size, 2000.0), ONE_PERIOD, 9, method)
    assert fit.b == pytest.approx(1, abs=0.015)
    assert 10 ** (fit.a - 5 * fit.b) == pytest.approx(exact.size / 30 * 10**-1.5, rel=0.04)


def test_one_epicentre_becomes_frankels_kernel():
    events = catalogue(*(np.array([each]) for each in (2000.0, 30.025, 40.025, 5.0)))
    box = ((28, 38.5), (32, 38.5), (32, 41.5), (28, 41.5))
    found = smooth(events, Smoothing(box, ONE_PERIOD, 7, bandwidth_km=20, spacing_deg=0.05, b=1))
    apart = distances_km(found.lons, found.lats, 30.025, 40.025)
    cell_km2 = (0.05 * 111.19493) ** 2 * np.cos(np.radians(found.lats))
    assert found.shares == pytest.approx(
        np.exp(-((apart / 20) ** 2)) * cell_km2 / (math.pi * 20**2), rel=1e-3
    )
    assert 58 < apart.max() <= 60


def test_smoothing_is_the_direct_sum_and_keeps_a_uniform_density_to_the_edge():
    cells = lattice(((29, 60), (32, 60), (29, 62)), 0.2, 0.2, 1000, centres=True)
    lons, lats = cells.points()
    counts = np.random.default_rng(1).poisson(2, cells.inside.shape) * cells.inside * 1.0
    apart, areas = distances_km(lons[:, None], lats[:, None], lons, lats), np.cos(np.radians(lats))
    kernel = np.exp(-((apart / 30) ** 2)) * (apart <= 90)
    direct = areas * (kernel @ counts[cells.inside]) / (kernel @ areas)
    assert smoothed_counts(cells, counts, 30)[cells.inside] == pytest.approx(direct, rel=1e-7)
    counts[cells.inside] = areas
    assert smoothed_counts(cells, counts, 30) == pytest.approx(counts)


def test_the_180th_meridian_changes_nothing():
    years, lons, lats, mw = synthetic_catalogue(3)
    here = smooth(catalogue(years, lons, lats, mw), Smoothing(SQUARE, PERIODS, 7.5))
    across = ((179.5, 40), (-179.5, 40), (-179.5, 41), (179.5, 41))
    there = smooth(catalogue(years, (lons + 330.5) % 360 - 180, lats, mw), Smoothing(across, PERIODS, 7.5))
    assert there.shares == pytest.approx(here.shares)
    assert there.lons == pytest.approx((here.lons + 330.5) % 360 - 180)


def test_a_uniform_share_is_spread_by_area():
    found = smooth(catalogue(*synthetic_catalogue(3)), Smoothing(SQUARE, PERIODS, 7.5, uniform_share=1))
    areas = np.cos(np.radians(found.lats))
    assert (found.shares, found.warnings) == (pytest.approx(areas / areas.sum()), ())


def test_doubts_are_told():
    events, how = catalogue(*synthetic_catalogue(4)), Smoothing(SQUARE, PERIODS, 7.5)
    swarm = replace(events, years=np.where(np.arange(events.mw.size) % 5, events.years, 1999))
    for told, given, settings in (
        ("the most are in 1999); remove aftershocks", swarm, how),
        ("the empty years lower the rates", events.where(events.years >= 1990), how),
        ("the empty years lower the rates", events.where(events.years < 2015), how),
        ("only 0 earthquakes are below Mw 4.05", events.where(events.mw > 4.05), how),
        ("must be carried by other sources", events, replace(how, max_mw=6)),
        ("not marked as Mw", replace(events, converted=events.mw < 5), how),
        ("rests on only", events.where(events.lons < 29.08), how),
    ):
        assert told in " ".join(smooth(given, settings).warnings)


def test_faults_are_named():
    events, how = catalogue(*synthetic_catalogue(4)), Smoothing(SQUARE, PERIODS, 7.5)
    for message, given, settings in (
        ("longitude and latitude may be swapped", replace(events, lons=events.lats, lats=events.lons), how),
        ("0 earthquakes are within the periods", events, replace(how, max_depth_km=5)),
        ("positive downwards", replace(events, depths_km=-events.depths_km), replace(how, max_depth_km=5)),
        ("is 10000", replace(events, depths_km=events.depths_km * 1000), replace(how, max_depth_km=40)),
        ("do not follow a Gutenberg-Richter law", replace(events, mw=events.mw * 0 + 4), how),
        ("widen its spacing", events, replace(how, spacing_deg=0.001)),
        ("spans too many cells", events, replace(how, spacing_deg=0.0025, bandwidth_km=100)),
    ):
        with pytest.raises(InputError, match=message):
            smooth(given, settings)
    with pytest.raises(InputError, match="must be complete for at least as long"):
        Completeness(((4, 1900), (5, 1950)), 2020)


KANDILLI = """No    |Deprem Kodu|Olus tarihi|Olus zamani|Enlem|Boylam|Der(km)|xM|MD|ML|Mw|Ms|Mb|Tip|Yer
000001|20110304050607|2011.03.04|05:06:07.10|40.5000|29.2500|008.0|4.7|0.0|4.7|4.6|0.0|0.0|Ke|KÖRFEZ (ÖRNEK)
000002|19980102030405|1998.01.02|03:04:05.00|40.7500|29.5000|012.5|4.1|4.1|0.0||0.0|0.0|Ke|GÖL
000003|19980103030405|1998.01.03|13:04:05.00|40.7500|29.5000|000.0|3.1|3.1|0.0|0.0|0.0|0.0|Sm|OCAK
""".replace("|", "\t")


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (KANDILLI, "marked as blasts or the like are left out: 1, from line 4"),
        (
            "Date,Longitude,Latitude,Depth,Rms,Type,Magnitude,Location\n"
            + "04/03/2011 05:06:07,29.25,40.5,8,0.3,MW,4.6,Körfez\n" * 2
            + "02/01/1998 03:04:05,29.5,40.75,12.5,0.4,ML,4.1,Göl\n",
            "that repeat another row are left out: 1, from line 3",
        ),
        (
            "Tarih (UTC);Enlem;Boylam;Derinlik (km);Tip;Büyüklük\n4.3.2011 05:06;40,5;29,25;8;Mw;4,6\n"
            "2 Ocak 1998;40,75;29,5;12,5;Md;4,1\n3.1.1998;40;29;5;;\n",
            "without a magnitude are left out: 1, from line 4",
        ),
        (
            "time,latitude,longitude,depth,mag,magType,type\n"
            "2011-03-04T05:06:07.100Z,40.5,29.25,8,4.6,mww,earthquake\n"
            "1998-01-02T03:04:05Z,40.75,29.5,12.5,4.1,mb,earthquake\n"
            "1998-01-02T09:00:00Z,40,29,0,3,ml,quarry blast\n",
            "marked as blasts",
        ),
    ],
    ids=["Kandilli", "AFAD", "Turkish spreadsheet", "USGS"],
)
def test_catalogues_as_agencies_lay_them_out(text, left_out):
    found = read_catalogue(text.encode("cp1254"))
    columns = [found.years, found.lons, found.lats, found.depths_km, found.mw, found.converted]
    assert np.transpose(columns).tolist() == [
        [2011, 29.25, 40.5, 8, 4.6, 0],
        [1998, 29.5, 40.75, 12.5, 4.1, 1],
    ]
    assert [left_out in warning for warning in found.warnings] == [True]


def test_a_column_of_magnitudes_can_be_chosen():
    found = read_catalogue(KANDILLI.encode(), "xM")
    assert (found.mw.tolist(), found.converted.all()) == ([4.7, 4.1], True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,lon,lat,mw\n17/08/99,29,40,5\n", "line 2: date is '17/08/99', not a date with a year of four"),
        ("date,lon,lat,mw\n36389,29,40,5\n", "line 2: date is '36389'"),
        ("date,lon,lat,mw\n17081999,29,40,5\n", "line 2: date is '17081999'"),
        ("year,lon,lat,mw\n99,29,40,5\n", "years of two digits"),
        ("year,lon,lat,mw\n1999,29,40,74\n", "line 2: mw is 74"),
        ("year,lon,lat,mw\n1999,29,40,7.Nis\n", "line 2: mw is '7.Nis', not a number"),
        ("year,lon,lat,ms\n1999,29,40,7\n", "no column gives the magnitude"),
        ("year,lon,lat,mw\n1999,29,40,\n", "no earthquake remains: rows without a magnitude"),
        ("lon,lat,mw\n29,40,7\n", "no column gives the date or year"),
    ],
)
def test_faults_in_catalogues_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_catalogue(text.encode())
