"""Spectra whose values are known on paper, and the refusal of bad arguments."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import ivme
from tests import plain_spectra
from tests.motions import quake, sine


def one(accel, dt, period, damping, **options):
    return ivme.response_spectrum(accel, dt, [period], [damping], **options).item()


def test_resonance_amplifies_by_one_over_twice_the_damping():
    accel = sine(0.1, 1, 0.005, 60)
    assert one(accel, 0.005, 1, 0.05) == approx(1.000, abs=5e-4)
    assert one(accel, 0.005, 1, 0.05, response="sv") == approx(1 / (2 * np.pi), rel=5e-4)
    assert one(accel, 0.005, 1, 0.2) == approx(0.250, abs=5e-4)
    assert one(accel, 0.005, 1, 0.2, response="sa") == approx(0.25 * np.hypot(1, 0.4), rel=5e-4)


@pytest.mark.parametrize("damping", [0, 0.05, 0.5, 0.9])
def test_a_sudden_constant_load_overshoots_as_theory_says(damping):
    half_cycle_s = 0.5 / np.sqrt(1 - damping**2)
    peak = 1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    assert one(np.ones(400), half_cycle_s / 50, 1, damping) == approx(peak, rel=1e-12)


def test_a_stiff_oscillator_follows_the_ground():
    accel = sine(0.1, 1, 0.05, 60)
    accel *= np.hanning(accel.size)
    assert one(accel, 0.05, 0.01, 0.05) == approx(0.100, abs=5e-4)


def test_period_zero_is_exactly_the_pga():
    h1, h2 = quake(0)
    peaks = ivme.rotated_spectra(h1, h2, 0.01, [1, 0], [0.05, 0.2], [0, 90, 180])
    assert peaks[:, 1].tolist() == [[np.abs(h).max() for h in (h1, h2, h1)]] * 2


def test_a_coarsely_sampled_sine_under_both_conventions():
    accel = sine(0.1, 10, 0.02, 60)
    assert one(accel, 0.02, 0.1, 0.05) == approx(0.875, abs=0.005)
    assert one(accel, 0.02, 0.1, 0.05, resampling="band_limited") == approx(1.00, abs=0.005)


def test_band_limited_resampling_recovers_the_finely_sampled_motion():
    t = np.arange(40_001) * 0.0005
    waves = sum(np.sin(2 * np.pi * f * t + f) for f in (0.4, 3.1, 11.3, 19.7)) * np.hanning(t.size)
    periods = [0.02, 0.05, 0.09, 0.3, 2.5]
    true = plain_spectra.rotated(waves, waves, 0.0005, periods, [0.05], [0])[..., 0]
    coarse = ivme.response_spectrum(waves[::40], 0.02, periods, [0.05], resampling="band_limited")
    np.testing.assert_allclose(coarse, true, rtol=3e-3)


def test_the_measures_of_a_motion_along_one_line():
    motion, theta = quake(1)[0], np.radians(30)
    along = plain_spectra.rotated(motion, motion, 0.01, [0.2, 2], [0.05], [0])[..., 0]
    pair = ivme.pair_spectra(
        motion * np.cos(theta), motion * np.sin(theta), 0.01, [0.2, 2], [0.05], [7.5, 30, -90, 202.25]
    )
    assert pair.h1 == approx(along * np.cos(theta))
    assert pair.h2 == approx(along * np.sin(theta))
    assert pair.geomean == approx(along * np.sqrt(np.sin(theta) * np.cos(theta)))
    assert pair.srss == approx(along)
    assert pair.rotd00 == approx(0 * along)
    assert pair.rotd50 == approx(along * np.sqrt(0.5))
    assert pair.rotd100 == approx(along)
    assert (pair.rotd100_angle_deg == 30).all()
    assert pair.rotated == approx(along[..., None] * np.cos(np.radians([22.5, 0, 60, 7.75])))


GOOD = {"h1": [0, 1, 0], "h2": [0, 1, 0], "dt": 0.01, "periods": [1], "damping": [0.05], "angles_deg": [0]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h2": [0, np.nan]}, r"h2\[1\] is NaN"),
        ({"h1": [np.inf]}, r"h1\[0\] is infinite"),
        ({"h1": []}, "h1 is empty"),
        ({"h1": [[0, 1]]}, "h1 must be a flat sequence"),
        ({"h1": ["a"]}, "h1 must be a sequence of numbers"),
        ({"dt": 0}, "dt must be a positive"),
        ({"dt": np.nan}, "dt must be a positive"),
        ({"periods": [1, -1]}, "period cannot be negative"),
        ({"periods": [1e-12]}, "over the limit"),
        ({"damping": [5]}, "for 5 % write 0.05"),
        ({"damping": [1]}, "under 1"),
        ({"damping": [-0.05]}, "from 0"),
        ({"angles_deg": [np.nan]}, "angles_deg"),
        ({"response": "sd"}, "response must be one of psa, sa, sv"),
        ({"resampling": "sinc"}, "resampling must be one of"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ivme.InputError, match=message):
        ivme.rotated_spectra(**GOOD | change)
