"""The fast kernel against the plain method."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ivme
from tests import plain_spectra
from tests.motions import quake, sine

EVERY_DEGREE = np.arange(180.0)


def assert_plain(h1, h2, dt, periods, dampings, angles=EVERY_DEGREE, response="psa"):
    fast = ivme.rotated_spectra(h1, h2, dt, periods, dampings, angles, response=response)
    plain = plain_spectra.rotated(h1, h2, dt, periods, dampings, angles, response)
    # Across a polarised motion the true peak is zero, and both methods give rounding noise.
    allowed = 1e-8 * plain + 1e-11 * plain.max(axis=-1, keepdims=True)
    assert (np.abs(fast - plain) <= allowed).all(), np.abs(fast - plain).max()


SHAPES = {
    "independent": lambda x, y: (x, y),
    "polarised": lambda x, y: (0.8 * x, -0.6 * x),
    "diagonal": lambda x, y: (x, x),
    "other diagonal": lambda x, y: (x, -x),
    "nearly polarised": lambda x, y: (x, 0.5 * x + 1e-4 * y),
    "h1 silent": lambda x, y: (0 * x, y),
    "h2 silent": lambda x, y: (x, 0 * y),
    "silent": lambda x, y: (0 * x, 0 * y),
    "late": lambda x, y: (x[::-1], y[::-1]),
    "one after the other": lambda x, y: (x, y[::-1]),
    "offset": lambda x, y: (x + 0.1, y - 0.2),
    "spikes": lambda x, y: (x * (np.abs(x) > 0.2), y * (np.abs(y) > 0.2)),
    "unequal": lambda x, y: (x, y[: 1 + y.size // 2]),
}


@settings(max_examples=300)
@given(
    seed=st.integers(0, 10_000),
    size=st.integers(1, 50) | st.integers(50, 900),
    shape=st.sampled_from(sorted(SHAPES)),
    dt=st.sampled_from([0.001, 0.005, 0.01, 0.02]),
    periods=st.lists(st.just(0.0) | st.floats(-1.7, 1.4).map(lambda x: 10**x), min_size=1, max_size=5),
    dampings=st.lists(st.just(0.0) | st.floats(0, 0.3) | st.floats(0, 0.999999), min_size=1, max_size=3),
    angles=st.just(range(180)) | st.lists(st.floats(-720, 720), min_size=1, max_size=40),
    response=st.sampled_from(["psa", "psa", "sa", "sv"]),
)
def test_any_motion(seed, size, shape, dt, periods, dampings, angles, response):
    assert_plain(*SHAPES[shape](*quake(seed, size)), dt, periods, dampings, [*angles, 0, 90], response)


@pytest.mark.parametrize("seed", range(6))
def test_a_dense_grid_of_periods(seed):
    """A sample passed over wrongly shows in only a few of a thousand ordinates."""
    h1, h2 = quake(seed, 2500, smoothing=(0.5, 0.9, 0.99)[seed % 3])
    assert_plain(h1, h2, 0.01, np.geomspace(0.06, 15, 60), [0.02, 0.3])


@pytest.mark.parametrize("period", [0.08, 0.16, 1.6, 4.0])
def test_a_growing_circle_keeps_every_sample_on_the_hull(period):
    phase = 2 * np.pi * np.arange(4000) * 0.005 / period
    assert_plain(np.sin(phase), np.cos(phase), 0.005, [period, 1.02 * period], [0, 0.05])


@pytest.mark.parametrize("side", [0, 45, 90, 135, 180])
def test_angles_on_and_beside_the_sides_of_the_sectors(side):
    angles = side + np.array([-1, -1e-9, 0, 1e-9, 1])
    assert_plain(*quake(side, 1500), 0.01, np.geomspace(0.06, 15, 24), [0.02, 0.3], angles)


def test_long_periods_at_a_fine_step_keep_their_precision():
    h1, h2 = quake(1, 60_000)
    assert_plain(h1, h2, 0.0005, [20, 100], [0, 0.05], [0, 30, 90, 160])


def test_a_long_silence_after_the_motion():
    h1, h2 = np.pad(quake(2, 200), ((0, 0), (300, 8000)))
    assert_plain(h1, h2, 0.01, [0.1, 3], [0.05, 0.9])


@pytest.mark.parametrize("factor", [1e-200, 980.665, 1e200])
def test_the_unit_does_not_matter(factor):
    h1, h2 = quake(3)
    arguments = 0.01, [0, 0.05, 0.5, 5], [0.05], EVERY_DEGREE
    scaled = ivme.rotated_spectra(h1 * factor, h2 * factor, *arguments)
    np.testing.assert_allclose(scaled / factor, ivme.rotated_spectra(h1, h2, *arguments), rtol=1e-10)


def test_a_tiny_component_beside_a_large_one_keeps_its_own_spectrum():
    h1, h2 = quake(4)
    periods = np.geomspace(0.05, 10, 20)
    beside = ivme.rotated_spectra(h1, 1e-15 * h2, 0.01, periods, [0.05], [90])
    plain = plain_spectra.rotated(h2, h2, 0.01, periods, [0.05], [0])
    np.testing.assert_allclose(beside, 1e-15 * plain, rtol=1e-8)


def test_threads_do_not_disturb_each_other():
    def spectra(seed):
        return ivme.rotated_spectra(*quake(seed), 0.01, np.geomspace(0.05, 5, 40), [0.05], EVERY_DEGREE)

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(spectra, range(24)))
    np.testing.assert_array_equal(together, [spectra(seed) for seed in range(24)])


def test_strided_read_only_and_plain_sequences_are_all_taken():
    motion = np.stack([sine(0.1, 1, 0.01, 3), sine(0.2, 2, 0.01, 3)], axis=1)
    frozen = motion[:, 1].copy()
    frozen.flags.writeable = False
    plain = plain_spectra.rotated(*motion.T, 0.01, [1], [0.05], [0, 45])
    for pair in ((motion[:, 0], frozen), (motion[:, 0].tolist(), tuple(frozen))):
        np.testing.assert_allclose(ivme.rotated_spectra(*pair, 0.01, (1,), 0.05, range(0, 90, 45)), plain)
