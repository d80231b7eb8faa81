import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_trapezoid

from ivme import response_spectrum
from ivme.errors import InputError
from ivme.records.model import Record, samples_digest
from ivme.records.processing import Processing, process, process_record
from tests.components import component
from tests.reference_data import reference

DT = 0.01
FILTER_ONLY = {"demean": False, "taper_fraction": 0, "baseline_degree": None}


def raw(size=4000, seed=0):
    """Shaking with an offset and a drift."""
    time_s = np.arange(size) * DT
    noise = np.random.default_rng(seed).normal(size=size)
    shaking = np.convolve(noise, np.hanning(15), "same") * np.exp(-(((time_s - 15) / 5) ** 2))
    return component(0.03 * shaking + 0.002 + 1e-5 * time_s, corrected=False)


def histories(accel):
    velocity = cumulative_trapezoid(accel, dx=DT, initial=0)
    return velocity, cumulative_trapezoid(velocity, dx=DT, initial=0)


@pytest.mark.parametrize("order", [1, 2, 4, 5])
@pytest.mark.parametrize("hz", [0.25, 0.5, 1, 5, 10, 20])
def test_a_sine_keeps_its_phase_and_takes_the_butterworth_gain(order, hz):
    sine = np.sin(2 * np.pi * hz * DT * np.arange(8000) + 0.3)
    steps = Processing(highpass_hz=0.5, lowpass_hz=10, order=order, pads="remove", **FILTER_ONLY)
    at, low, high = np.tan(np.pi * DT * np.array([hz, 0.5, 10]))
    gain = 1 / (1 + (low / at) ** (2 * order)) / (1 + (at / high) ** (2 * order))
    assert_allclose(process(component(sine), steps).accel_g[3000:5000], gain * sine[3000:5000], atol=1e-9)


@pytest.mark.parametrize("order", [2, 4])
def test_the_gain_is_a_half_at_the_corner_and_half_a_decibel_down_at_the_usable_frequency(order):
    steps = Processing(highpass_hz=0.2, order=order, **FILTER_ONLY)
    response = process(component(np.eye(1, 101, 50)[0]), steps).accel_g
    waves = np.exp(2j * np.pi * DT * np.outer([0.2, steps.lowest_usable_freq_hz], np.arange(response.size)))
    assert_allclose(np.abs(waves @ response), [0.5, 10 ** (-0.5 / 20)], rtol=2e-3)


def test_the_usable_factors_are_those_of_peers_flatfile():
    factors = [Processing(highpass_hz=1, order=order).lowest_usable_freq_hz for order in (2, 4, 8)]
    assert factors == pytest.approx([2.0, 1.4, 1.25], abs=0.03)


def test_the_filter_is_obspys():
    filters = pytest.importorskip("obspy.signal.filter")
    source = raw()
    expected = filters.highpass(np.pad(source.accel_g, 3000), 0.1, 1 / DT, corners=4, zerophase=True)
    assert_allclose(process(source, Processing(highpass_hz=0.1, **FILTER_ONLY)).accel_g, expected, atol=1e-12)
    expected = filters.lowpass(expected, 20, 1 / DT, corners=4, zerophase=True)
    both = process(source, Processing(highpass_hz=0.1, lowpass_hz=20, **FILTER_ONLY))
    assert_allclose(both.accel_g, expected, atol=1e-7)


@pytest.mark.parametrize("pads", ["keep", "remove"])
@pytest.mark.parametrize("degree", [3, 6, 10])
def test_the_ground_ends_at_rest_where_it_began(pads, degree):
    result = process(raw(), Processing(highpass_hz=0.1, pads=pads, baseline_degree=degree))
    for history in histories(result.accel_g):
        assert abs(history[-1]) < 1e-8 * np.abs(history).max()


def test_the_baseline_is_a_small_polynomial():
    steps = {"highpass_hz": 0.1, "pads": "remove"}
    fitted, plain = (
        process(raw(), Processing(**steps, baseline_degree=degree)).accel_g for degree in (6, None)
    )
    time = np.linspace(-1, 1, plain.size)
    assert_allclose(np.polyval(np.polyfit(time, plain - fitted, 4), time), plain - fitted, atol=1e-14)
    assert 0 < np.abs(plain - fitted).max() < 1e-2 * np.abs(plain).max()


def test_the_header_describes_the_new_samples_and_the_source_is_untouched():
    source = raw()
    result = process(source, Processing(highpass_hz=0.1, lowpass_hz=25))
    header = result.header
    assert (header.npts, header.pga_g) == (4000 + 2 * 3000, np.abs(result.accel_g).max())
    assert header.digest == samples_digest(DT, result.accel_g)
    assert (header.corrected, header.highpass_hz, header.lowpass_hz, header.warnings) == (True, 0.1, 25, ())
    assert header.metadata == {"lowest_usable_freq_hz": pytest.approx(0.1423, abs=1e-4)}
    assert [step.split()[0] for step in header.history] == [
        "removed",
        "tapered",
        "added",
        "highpass",
        "lowpass",
        "took",
    ]
    assert samples_digest(DT, source.accel_g) == source.header.digest


def test_filtering_again_never_widens_the_band():
    once = process(raw(), Processing(highpass_hz=0.2, lowpass_hz=20))
    twice = process(once, Processing(highpass_hz=0.1, lowpass_hz=30)).header
    assert (twice.highpass_hz, twice.lowpass_hz, twice.metadata) == (0.2, 20, once.header.metadata)
    assert twice.history[:6] == once.header.history
    assert "corrected already" in twice.warnings[0]


@pytest.mark.parametrize(("pads", "shift"), [("keep", 1500), ("remove", 0)])
def test_components_of_unequal_length_stay_aligned(pads, shift):
    h1, h2, v = (component(np.eye(1, size, 900)[0], start_s=100.0) for size in (2000, 3001, 2500))
    record = Record(id="A", h1=h1, h2=h2, v=v, metadata={"mw": 7, "lowest_usable_freq_hz": 0.05})
    result = process_record(record, Processing(highpass_hz=0.2, pads=pads))
    assert [part.accel_g.argmax() for part in result.components.values()] == [900 + shift] * 3
    assert result.h1.header.start_s + (900 + shift) * DT == pytest.approx(109)
    assert result.metadata == {"mw": 7, "lowest_usable_freq_hz": pytest.approx(0.2847, abs=1e-4)}


@pytest.mark.parametrize(
    ("steps", "doubt"),
    [
        ({"taper_fraction": 0.5}, "the taper took"),
        ({"lowpass_hz": 1}, "changed the peak"),
        ({"highpass_hz": 0.01}, "the record lasts 40 s"),
        ({"pads": "remove", "baseline_degree": None}, "may drift"),
    ],
)
def test_a_doubtful_choice_gets_a_warning(steps, doubt):
    result = process_record(Record(id="A", h1=raw()), Processing(**{"highpass_hz": 0.1} | steps))
    assert doubt in result.warnings[0]


@pytest.mark.parametrize(
    "steps",
    [
        *({"highpass_hz": hz} for hz in (0, np.nan, 1e-300, 50)),
        *({"lowpass_hz": hz} for hz in (0.05, np.inf, 50)),
        *({"order": order} for order in (0, 2.5, 9)),
        {"taper_fraction": 5},
        {"pads": "yes"},
        {"baseline_degree": 2},
    ],
    ids=str,
)
def test_a_bad_choice_is_refused_by_name(steps):
    with pytest.raises(InputError, match=next(iter(steps))):
        process(raw(), Processing(**{"highpass_hz": 0.1} | steps))


@pytest.mark.parametrize(("afad", "peer"), [("N", "000"), ("E", "090")])
def test_afads_raw_bolu_record_becomes_peers(afad, peer):
    """PEER's header gives a corner of 0.05 Hz. Its values are AFAD's cm/s² over 1000, not over 980.665."""
    source = reference(f"records/afad/1999_duzce/19991112165722_1401_mp_RawAcc_{afad}.asc")
    raw_g = np.loadtxt(source, skiprows=64, encoding="utf-8") / 1000
    lines = reference(f"records/peer/RSN1602_DUZCE_BOL{peer}.AT2").read_text().splitlines()
    peers_g = np.array(" ".join(lines[4:]).split(), dtype=float)
    ours_g = process(component(raw_g), Processing(highpass_hz=0.05, pads="remove")).accel_g

    periods_s = np.geomspace(0.05, 8, 25)
    assert_allclose(
        *(response_spectrum(accel, DT, periods_s, [0.05]) for accel in (ours_g, peers_g)), rtol=0.005
    )
    for ours, peers, within in zip(histories(ours_g), histories(peers_g), (0.02, 0.07), strict=True):
        assert np.abs(ours).max() == pytest.approx(np.abs(peers).max(), rel=within)
