import math

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.hazard.sources import (
    Characteristic,
    GutenbergRichter,
    Incremental,
    YoungsCoppersmith,
    read_nrml,
    rupture_area_km2,
)
from ivme.hazard.sources.rates import moment_nm
from tests.reference_data import reference

PEER_MOMENT_RATE = 3e10 * 25e3 * 12e3 * 2e-3


def peer_bins(case):
    (source,) = read_nrml(reference(f"hazard/peer-tests/set1-case{case}/source_model.xml").read_bytes())
    return source.rates.bins(0.1)


def test_gutenberg_richter_bins_end_at_the_largest_magnitude():
    magnitudes, rates = GutenbergRichter(4, 1, 5, 6.2).bins(0.5)
    assert magnitudes.tolist() == [5.25, 5.75, 6.1]
    assert rates == pytest.approx([10**-1 - 10**-1.5, 10**-1.5 - 10**-2, 10**-2 - 10**-2.2], rel=1e-12)
    assert GutenbergRichter(4, 1, 4.5, 7.9).bins(0.1).magnitudes.size == 34


@pytest.mark.parametrize(
    ("case", "law"),
    [
        (5, GutenbergRichter(0, 0.9, 0, 6.5)),
        (7, YoungsCoppersmith(0.9, 0, 6.2, 1)),
    ],
)
def test_laws_that_release_a_slip_rate_give_the_peer_rates(case, law):
    """The cases count the moment of all magnitudes from 0, and list those from 5."""
    expected = peer_bins(case)
    magnitudes, rates = law.releasing(PEER_MOMENT_RATE).bins(0.01)
    assert magnitudes[magnitudes > 5] == pytest.approx(expected.magnitudes)
    if case == 7:
        # The reference levels its box with the bin about 4.945, not with the density at 4.95.
        assert expected.annual_rates[-1] / expected.annual_rates[0] == pytest.approx(10 ** (0.9 * 0.06))
        rates = np.where(magnitudes < 5.95, rates * 10 ** (-0.9 * 0.005), rates)
    assert rates[magnitudes > 5] == pytest.approx(expected.annual_rates, rel=2e-3)


def test_a_total_rate_gives_the_peer_zone():
    rates = GutenbergRichter.from_rate(0.0395, 0.9, 5, 6.5).bins(0.01).annual_rates
    assert rates == pytest.approx(peer_bins(10).annual_rates, rel=1e-4)


@pytest.mark.parametrize(
    "law",
    [
        GutenbergRichter(4, 1, 5, 7.3),
        GutenbergRichter(4, 1.5, 5, 7.3),
        Characteristic(7, 0.01),
        Characteristic(7, 0.01, sigma=0.2),
        YoungsCoppersmith(1, 5, 7.03, 0.01),
    ],
)
def test_the_moment_rate_is_that_of_fine_bins(law):
    magnitudes, rates = law.bins(0.005)
    assert rates @ 10 ** (1.5 * magnitudes + 9.05) == pytest.approx(law.moment_rate_nm_yr, rel=1e-4)
    assert law.bins(0.3).annual_rates.sum() == pytest.approx(rates.sum(), rel=1e-12)
    assert law.releasing(1e17).moment_rate_nm_yr == pytest.approx(1e17)


def test_youngs_and_coppersmiths_equations_16_and_17():
    b, low, top = 0.8, 5.0, 7.25
    law = YoungsCoppersmith(b, low, top - 0.25, 1).with_total_moment(1e17)
    magnitudes, rates = law.bins(0.05)
    beta = b * math.log(10)
    tail = math.exp(-beta * (top - low - 0.5))
    bracket = b * 10**-0.75 / (1.5 - b) + b * math.exp(beta) * (1 - 10**-0.75) / 1.5
    exponential = 1e17 * (1 - tail) / (tail * moment_nm(top) * bracket)
    assert rates[magnitudes < 6.75].sum() == pytest.approx(exponential, rel=1e-6)
    assert law.characteristic_rate == pytest.approx(
        exponential * beta * math.exp(-beta * (top - low - 1.5)) / (2 * (1 - tail))
    )


def test_a_scattered_magnitude_is_a_cut_normal_law():
    magnitudes, rates = Characteristic(7, 1, sigma=0.1).bins(0.1)
    assert magnitudes.tolist() == [6.85, 6.95, 7.05, 7.15]
    assert rates == pytest.approx(np.array([0.135905, 0.341345, 0.341345, 0.135905]) / 0.9545, rel=1e-5)


def test_listed_rates_are_put_in_order():
    magnitudes, rates = Incremental((6, 5, 6), (1, 2, 3)).bins(0.1)
    assert (magnitudes.tolist(), rates.tolist()) == ([5, 6], [2, 4])


@pytest.mark.parametrize(
    ("name", "rake", "log_area"),
    [
        *(("WC1994", rake, 2.88) for rake in (0, 45, -45, 135, -135, 180)),
        ("WC1994", 46, 2.87),
        ("WC1994", -134, 2.87),
        ("PeerMSR", 90, 3),
        ("PointMSR", 0, -4),
        ("Leonard2014_Interplate", 180, 3.01),
        ("Leonard2014_Interplate", -90, 3),
        ("StrasserInterface", 90, 3.188),
        ("ThingbaijamStrikeSlip", 0, 3.108),
    ],
)
def test_areas_at_magnitude_7(name, rake, log_area):
    assert rupture_area_km2(name, 7, rake) == pytest.approx(10**log_area)


def test_reverse_and_normal_ruptures_differ():
    assert np.log10([rupture_area_km2("WC1994", 5, rake) for rake in (90, -90)]) == pytest.approx(
        [0.91, 1.23]
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: GutenbergRichter(4, -1, 5, 7), "the b value is -1"),
        (lambda: GutenbergRichter.from_rate(1, 1e-300, 5, 7), "the b value is 1e-300"),
        (lambda: GutenbergRichter(math.nan, 1, 5, 7), "the a value is nan"),
        (lambda: Incremental((5, 6), (1,)), "2 magnitudes but 1 rates"),
        (lambda: Incremental((5,), (-1,)), "an annual rate is -1"),
        (lambda: YoungsCoppersmith(1, 7, 7, 1), "the smallest magnitude is 7"),
    ],
)
def test_impossible_laws(make, message):
    with pytest.raises(InputError, match=message):
        make()
