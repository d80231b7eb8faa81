"""Artificial motions that are compatible with a spectrum (Fahjan 2008, section 2.1)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ivme.errors import InputError
from ivme.matching.frequency_domain import match_by_fourier
from ivme.matching.goal import Goal, check_nyquist
from ivme.matching.matching import Matched, check_size, match
from ivme.targets.target import require_within
from ivme.units import FloatArray
from ivme_messages import msg

_FOURIER_STEPS = 6
"""More would only sharpen the filter, and wavelets remove the rest with less energy."""


@dataclass(frozen=True)
class Envelope:
    """A smooth rise, a stationary part, and a decay to rest."""

    duration_s: float = 30.0
    rise_s: float = 3.0
    strong_s: float = 10.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_within(name, value, 0, 600, " s")
        if self.duration_s < 1.2 * (self.rise_s + self.strong_s):
            raise InputError(
                msg(
                    "duration_s ({duration_s:g}) leaves no time to decay after rise_s and strong_s; it must "
                    "be at least {least_s:g}",
                    duration_s=self.duration_s,
                    least_s=1.2 * (self.rise_s + self.strong_s),
                )
            )

    def at(self, time_s: FloatArray) -> FloatArray:
        decay_from_s = self.rise_s + self.strong_s
        risen = np.clip(time_s / self.rise_s, 0, 1)
        decayed = np.clip((time_s - decay_from_s) / (self.duration_s - decay_from_s), 0, 1)
        return np.asarray(
            (np.sin(risen * np.pi / 2) * np.cos(decayed * np.pi / 2)) ** 2 / (1 + 4 * decayed**2)
        )


def check_artificial(goal: Goal, envelope: Envelope, dt_s: float) -> None:
    check_nyquist(dt_s, goal.range_s[0])
    check_size(round(envelope.duration_s / dt_s) + 1, dt_s, goal)
    if len(goal.targets) > 1:
        raise InputError(
            msg("an artificial motion is made for one damping; it can be matched to more afterwards")
        )
    if envelope.duration_s < 2 * goal.range_s[1] or envelope.duration_s < 100 * dt_s:
        raise InputError(
            msg(
                "duration_s ({duration_s:g}) must be at least twice the longest period, {longest_s:g} s, and "
                "100 time steps",
                duration_s=envelope.duration_s,
                longest_s=goal.range_s[1],
            )
        )


def artificial_motion(
    goal: Goal, envelope: Envelope, dt_s: float, random: np.random.Generator, components: int = 2
) -> Matched:
    """Return independent components: sinusoids of random phase under the envelope, brought to the goal.

    Their amplitudes are first corrected by target / spectrum, and wavelets finish the match. The envelope
    multiplies the displacement, so the ground ends at rest where it began.
    """
    check_artificial(goal, envelope, dt_s)
    samples = round(envelope.duration_s / dt_s) + 1
    window = envelope.at(np.arange(float(samples)) * dt_s)
    window[:2] = window[-2:] = 0

    def accel_g(displacement: FloatArray) -> FloatArray:
        return np.asarray(np.diff(np.pad(window * displacement[:, :samples], ((0, 0), (1, 1))), 2) / dt_s**2)

    size = fft.next_fast_len(2 * samples, real=True)
    amplitude = _displacement_amplitudes(goal, fft.rfftfreq(size, dt_s))
    sources = fft.irfft(amplitude * np.exp(2j * np.pi * random.random((components, amplitude.size))), size)
    seeds_g = []
    for source in sources[:, None] if goal.measure == "component" else sources[None]:
        level = np.exp(np.log(goal.ratio(accel_g(source), dt_s, goal.periods(0.05))).mean())
        seeds_g += list(match_by_fourier(source / level, dt_s, goal, accel_g, _FOURIER_STEPS)[0])
    return match(seeds_g, dt_s, goal)


def _displacement_amplitudes(goal: Goal, frequency_hz: FloatArray) -> FloatArray:
    """Up to a factor. A lightly damped oscillator has Sa² ∝ f × the power density at its own frequency."""
    period_s = 1 / frequency_hz[1:]
    inside_s = np.clip(period_s, *goal.range_s)
    beyond = np.minimum(period_s / inside_s, inside_s / period_s)
    return np.append(0, goal.sa_g(inside_s)[0] * np.sqrt(inside_s) * beyond**4 * period_s**2)
