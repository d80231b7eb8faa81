"""The wavelet, its effect on oscillators, and the search for peaks, against plain integration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme.matching._peaks import extremes
from ivme.matching._wavelets import Bank, reach_s, shift_s, wavelet, width_s
from ivme.spectra.resampling import linear_parts
from tests.matching_helpers import integrated
from tests.motions import quake
from tests.plain_spectra import histories


def test_the_wavelet_has_the_published_width_shift_and_padding():
    assert width_s(1.0) == 1.178
    assert shift_s(1.0, 0.05) == pytest.approx(0.24234, abs=5e-6)
    assert reach_s(10.0) > 3.96 * 0.1**-0.84


@pytest.mark.parametrize(("period", "own_response"), [(1.0, -3.231), (0.1, -3.576)])
def test_an_oscillator_answers_its_own_wavelet_as_the_formulas_say(period, own_response):
    bank = Bank(period / 200, 4000)
    shape = bank.shapes(np.array([period]), np.array([0.05]))
    assert bank.influences(shape, np.array([2000]))[0, 0] == pytest.approx(own_response, rel=0.01)


@pytest.mark.parametrize(("period", "dt", "late"), [(0.04, 0.02, 0.4), (0.3, 0.01, 0), (20, 0.01, 0)])
def test_a_wavelet_leaves_the_ground_at_rest(period, dt, late):
    for history in integrated(np.pad(wavelet(period, 0.05, dt, late)[0], (1, 5000)), dt):
        assert abs(history[-1]) < 1e-9 * np.abs(history).max()


def test_the_influences_are_the_oscillators_responses_to_each_wavelet():
    dt, period_s = 0.02, np.array([0.05, 0.07, 0.11, 0.3, 0.45, 0.8, 1.0, 2.0])
    damping, sample = np.array([0.05, 0.2] * 4), np.array([500, 503, 498, 510, 490, 520, 560, 540])
    parts = linear_parts(dt, period_s).astype(int)
    bank, late = Bank(dt, 1000), parts - 1
    shape = bank.shapes(period_s, damping) + late
    expected = np.empty((8, 8))
    for j, size in enumerate(np.eye(8)):
        accel = bank.added(shape, sample, size)
        for i in range(8):
            expected[i, j] = histories(accel, dt, period_s[i], damping[i])["psa"][
                sample[i] * parts[i] + late[i]
            ]
    assert_allclose(bank.influences(shape, sample), expected, atol=0.03 * np.abs(expected).max())


def test_the_extremes_are_those_of_the_plain_response_along_each_direction():
    motion, dt = quake(3, 700), 0.01
    period_s, angle = np.geomspace(0.03, 4, 11), np.linspace(0, 3, 11)
    parts = linear_parts(dt, period_s).astype(np.intp)
    steps, values = extremes(
        motion, 2 * np.pi * dt / period_s, np.full(11, 0.05), parts, angle, np.zeros(11), 2
    )
    for i, period in enumerate(period_s):
        response = histories(np.cos(angle[i]) * motion[0] + np.sin(angle[i]) * motion[1], dt, period, 0.05)[
            "psa"
        ]
        size = np.pad(np.abs(response), 1)
        (tops,) = np.nonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]))
        expected = tops[np.argsort(-size[1:-1][tops])[:2]]
        assert steps[i].tolist() == expected.tolist()
        assert_allclose(values[i], response[expected], rtol=1e-8)
