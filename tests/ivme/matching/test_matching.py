"""Matching as a library function."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ivme
from ivme.matching import Goal, match
from ivme.targets import tbdy2018, to_damping
from tests.matching_helpers import integrated, misfit, peer_pair, tbdy_g
from tests.motions import quake

TARGET = tbdy2018(1.09, 0.30, "ZC")
RANGE_S = (0.1, 3.0)
PERIOD_S = np.geomspace(*RANGE_S, 200)


def pair_spectra(pair, dt):
    return ivme.pair_spectra(*pair, dt, PERIOD_S, 0.05)


def polarisation_change(before, after):
    """Return the median turn of the strongest direction, and the mean change in the shape over directions."""
    turn = np.abs((before.rotd100_angle_deg - after.rotd100_angle_deg + 90) % 180 - 90)
    shapes = [np.log(each.by_degree / each.rotd50[..., None]) for each in (before, after)]
    return np.median(turn), np.abs(shapes[0] - shapes[1]).mean()


@pytest.mark.parametrize("measure", ["geomean", "rotd50", "rotd100"])
@pytest.mark.parametrize("rsn", [1762, 1063])  # the second has a strong fault-normal pulse
def test_a_pair_meets_its_measure_and_keeps_its_polarisation(rsn, measure):
    *pair, dt = peer_pair(rsn)
    result = match(pair, dt, Goal((TARGET,), RANGE_S, measure))
    before, after = pair_spectra(pair, dt), pair_spectra(result.accel_g, dt)
    error = np.abs(getattr(after, measure)[0] / tbdy_g(PERIOD_S) - 1)
    assert result.converged
    assert error.mean() <= 0.02
    assert error.max() <= 0.10
    assert result.scale_factors[0] == result.scale_factors[1]
    turn_deg, shape = polarisation_change(before, after)
    assert turn_deg <= 10
    assert shape <= 0.07
    assert np.mean(after.rotd100 / after.rotd50) == pytest.approx(
        np.mean(before.rotd100 / before.rotd50), rel=0.03
    )


def test_components_matched_apart_lose_the_polarisation_that_a_pair_keeps():
    *pair, dt = peer_pair(1762)
    result = match(pair, dt, Goal((TARGET,), RANGE_S))
    turn_deg, shape = polarisation_change(pair_spectra(pair, dt), pair_spectra(result.accel_g, dt))
    assert turn_deg > 20
    assert shape > 0.1


def test_two_dampings_are_met_at_once():
    accel, _, dt = peer_pair(1762)
    damped = to_damping(TARGET, 0.2, "ec8")
    both = match([accel], dt, Goal((TARGET, damped), RANGE_S))
    assert both.converged
    for damping, eta in ((0.05, 1), (0.2, np.sqrt(10 / 25))):
        error = misfit(
            both.accel_g[0], dt, RANGE_S, damping=damping, target=lambda t, eta=eta: eta * tbdy_g(t)
        )
        assert error.mean() <= 0.02
        assert error.max() <= 0.10
    one = match([accel], dt, Goal((TARGET,), RANGE_S))
    assert misfit(one.accel_g[0], dt, RANGE_S, damping=0.2, target=damped.sa_g).mean() > 0.05


def test_the_frequency_method_changes_amplitudes_and_not_phases():
    *pair, dt = peer_pair(1166)
    result = match(pair, dt, Goal((TARGET,), RANGE_S, "rotd50"), "frequency")
    error = np.abs(pair_spectra(result.accel_g, dt).rotd50[0] / tbdy_g(PERIOD_S) - 1)
    assert error.mean() <= 0.02
    assert error.max() <= 0.10
    size = result.accel_g.shape[1]
    band = (np.fft.rfftfreq(size, dt) > 0.5) & (np.fft.rfftfreq(size, dt) < 10)
    seeds = np.array([np.pad(each, (result.lead, size - result.lead - each.size)) for each in pair])
    gains = (np.fft.rfft(result.accel_g) / np.fft.rfft(seeds))[:, band]
    assert np.median(np.abs(np.angle(gains))) < 0.1
    assert np.median(np.abs(np.log(np.abs(gains[0] / gains[1])))) < 0.1
    for history in integrated(result.accel_g[0], dt):
        assert abs(history[-1]) < 0.01 * np.abs(history).max()


def test_a_permanent_offset_survives():
    accel, _, dt = peer_pair(1762)
    time_s = np.arange(accel.size) * dt
    flung = accel + 0.02 * np.sin(np.pi * (time_s - 10) / 3) * ((time_s > 10) & (time_s < 16))
    result = match([flung], dt, Goal((TARGET,), RANGE_S))
    offset_cm = result.scale_factors[0] * integrated(flung, dt)[1][-1]
    assert offset_cm > 100
    assert integrated(result.accel_g[0], dt)[1][-1] == pytest.approx(offset_cm, rel=0.002)


def test_a_record_that_starts_at_once_is_padded_and_does_not_drift():
    accel, _, dt = peer_pair(1762)
    cut = accel[np.abs(accel).argmax() - 20 :]
    result = match([cut, cut[:-300]], dt, Goal((TARGET,), RANGE_S))
    assert result.converged
    assert result.lead * dt > 3
    for seed, factor, matched in zip((cut, cut[:-300]), result.scale_factors, result.accel_g, strict=True):
        for before, after in zip(integrated(factor * seed, dt), integrated(matched, dt), strict=True):
            assert after[-1] == pytest.approx(before[-1], rel=0.002)
            assert abs(after[-1]) <= abs(before[-1])


def test_the_same_input_gives_the_same_samples_whatever_its_scale():
    accel, goal = quake(1)[0], Goal((TARGET,), (0.1, 1.0))
    first, again, larger = (match([each], 0.01, goal) for each in (accel, accel, 4 * accel))
    assert_array_equal(first.accel_g, again.accel_g)
    assert_allclose(larger.accel_g, first.accel_g, atol=1e-5)


@pytest.mark.parametrize(
    ("seeds", "measure", "cause"),
    [
        ([np.zeros(500)], "component", "the record is silent: every sample is 0"),
        ([quake(1)[0], np.full(500, 0.1)], "rotd50", "a component is silent: every sample is 0.1"),
        ([1e-12 * quake(1)[0]], "component", "all but silent"),
        ([quake(1)[0]], "geomean", "needs both horizontals"),
        ([[0, 1, np.nan]], "component", "NaN"),
        ([[0, 1, 0]], "component", "too few"),
        ([np.arange(400_000)], "component", "over the limit"),
    ],
)
def test_a_seed_that_cannot_be_matched_is_refused(seeds, measure, cause):
    with pytest.raises(ivme.InputError, match=cause):
        match(seeds, 0.01, Goal((TARGET,), RANGE_S, measure))
