"""Motions simulated by the stochastic method, from a point source with one corner frequency (Boore 2003)."""

import math
from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.matching._ends import as_written, ending_at
from ivme.matching.crust import GENERIC_ROCK_MPS, SOFTEST_ROCK_MPS, crustal_amplification
from ivme.targets.target import require_within
from ivme.units import G_CM_S2, FloatArray
from ivme_messages import Message, msg

_RADIATION, _FREE_SURFACE, _ONE_HORIZONTAL = 0.55, 2.0, math.sqrt(0.5)
_PEAK_AT, _END_LEVEL, _WINDOW_DURATIONS = 0.2, 0.05, 2.0
"""The window peaks at a share of its length, and has fallen to a level at its end, after some durations."""
_HARD_ROCK_MPS, _SOFT_ROCK_KAPPA_S = 1500.0, 0.04
_LEAD_S = 4.0
_MOST_SAMPLES = 300_000


@dataclass(frozen=True, kw_only=True)
class PointSource:
    """An earthquake, a path and a site. The defaults are Campbell's (2003) for western North America."""

    mw: float
    distance_km: float
    """To the rupture."""
    vs30_m_s: float = GENERIC_ROCK_MPS
    depth_km: float | None = None
    """Added to the distance in quadrature. By default the pseudo-depth of Yenier and Atkinson (2015), which
    stands in for the rupture's size."""
    stress_bar: float = 100.0
    kappa_s: float = _SOFT_ROCK_KAPPA_S
    q0: float = 180.0
    q_exponent: float = 0.45
    spreading: tuple[tuple[float, float], ...] = ((1.0, 1.0), (40.0, 0.5))
    """From each distance in km on, the amplitude falls with the power beside it. The first is from 1 km."""
    path_duration_s_km: float = 0.05
    shear_velocity_km_s: float = 3.5
    density_g_cm3: float = 2.8
    amplification: tuple[tuple[float, float], ...] = ()
    """Frequencies in Hz and the site's undamped amplification, in place of the generic crust's."""

    def __post_init__(self) -> None:
        require_within("mw", self.mw, 2.99, 8.5)
        require_within("vs30_m_s", self.vs30_m_s, 149, 2800)
        for name in ("stress_bar", "q0", "shear_velocity_km_s", "density_g_cm3"):
            require_within(name, getattr(self, name), 0, 1e5)
        for name in ("distance_km", "kappa_s", "path_duration_s_km"):
            if not getattr(self, name) >= 0:
                raise InputError(msg("{name} cannot be negative", name=name))
        if not self.effective_distance_km >= 1:
            raise InputError(msg("distance_km and depth_km must put the source at least 1 km away"))
        for name in ("spreading", "amplification"):
            firsts = [first for first, _ in getattr(self, name)]
            if np.any(np.diff([0, *firsts]) <= 0):
                raise InputError(
                    msg("{name}: the first number of each pair must be above 0 and the one before", name=name)
                )
        if not self.spreading or self.spreading[0][0] != 1:
            raise InputError(msg("spreading starts from 1 km, as in [[1, 1.0], [40, 0.5]]"))

    @property
    def moment_dyne_cm(self) -> float:
        return float(10 ** (1.5 * (self.mw + 10.7)))

    @property
    def corner_hz(self) -> float:
        return float(4.9e6 * self.shear_velocity_km_s * (self.stress_bar / self.moment_dyne_cm) ** (1 / 3))

    @property
    def effective_distance_km(self) -> float:
        pseudo_depth_km = 10 ** (0.235 * self.mw - 0.405)
        return math.hypot(self.distance_km, pseudo_depth_km if self.depth_km is None else self.depth_km)

    @property
    def duration_s(self) -> float:
        """Of the source, and what the path adds."""
        return 1 / self.corner_hz + self.path_duration_s_km * self.effective_distance_km

    def fourier_cm_s(self, frequency_hz: FloatArray) -> FloatArray:
        """Return the Fourier amplitude of one horizontal's acceleration."""
        f, distance_km, speed_km_s = frequency_hz, self.effective_distance_km, self.shear_velocity_km_s
        shares = _RADIATION * _FREE_SURFACE * _ONE_HORIZONTAL
        source = shares * self.moment_dyne_cm / (4 * math.pi * self.density_g_cm3 * speed_km_s**3) * 1e-20
        starts_km, powers = np.array(self.spreading).T
        spreading = np.prod(
            (starts_km / np.clip(distance_km, starts_km, [*starts_km[1:], math.inf])) ** powers
        )
        loss = f ** (1 - self.q_exponent) * distance_km / (self.q0 * speed_km_s) + self.kappa_s * f
        shape = (2 * math.pi * f) ** 2 / (1 + (f / self.corner_hz) ** 2)
        return np.asarray(source * shape * spreading * np.exp(-math.pi * loss) * self._site(f))

    def _site(self, frequency_hz: FloatArray) -> FloatArray:
        if not self.amplification:
            at_source = 1000 * self.shear_velocity_km_s, self.density_g_cm3
            return crustal_amplification(frequency_hz, self.vs30_m_s, *at_source)
        known_hz, factors = np.array(self.amplification).T
        return np.asarray(np.interp(np.log(np.maximum(frequency_hz, 1e-9)), np.log(known_hz), factors))

    def samples(self, dt_s: float) -> int:
        """Return the length of a motion, which holds the window and the tail of the source's pulse."""
        length_s = 2 * _LEAD_S + 1.3 * _WINDOW_DURATIONS * self.duration_s + 1 / self.corner_hz
        if length_s / dt_s > _MOST_SAMPLES:
            raise InputError(
                msg(
                    "a motion of {length_s:.0f} s would have over {most:,} samples; raise dt",
                    length_s=length_s,
                    most=_MOST_SAMPLES,
                )
            )
        if self.duration_s < 10 * dt_s:
            raise InputError(
                msg(
                    "the shaking lasts {duration_s:.2g} s, under 10 time steps; lower dt",
                    duration_s=self.duration_s,
                )
            )
        return 2 * math.ceil(length_s / dt_s / 2)

    def doubts(self, dt_s: float) -> list[Message]:
        """Return where the model is stretched."""
        doubts = []
        if self.mw > 7 or (self.mw > 6 and self.distance_km < 15):
            doubts.append(
                msg(
                    "a point source has no directivity, pulse or permanent offset, and one corner frequency "
                    "overstates a large earthquake's long periods"
                )
            )
        if self.vs30_m_s < SOFTEST_ROCK_MPS and not self.amplification:
            doubts.append(
                msg(
                    "under {vs30_mps:g} m/s the site's amplification is extrapolated from rock, and is "
                    "linear; give the site's own as `amplification`",
                    vs30_mps=SOFTEST_ROCK_MPS,
                )
            )
        if self.vs30_m_s >= _HARD_ROCK_MPS and self.kappa_s >= _SOFT_ROCK_KAPPA_S:
            doubts.append(
                msg(
                    "a kappa_s of {kappa_s:g} suits soft rock, and on hard rock understates the short "
                    "periods; give the site's own",
                    kappa_s=self.kappa_s,
                )
            )
        amplitudes = self.fourier_cm_s(np.linspace(0, 0.5 / dt_s, 500))
        if amplitudes[-1] > 0.2 * amplitudes.max():
            doubts.append(
                msg(
                    "the model is still strong at {nyquist_hz:g} Hz, where dt cuts it off; lower dt",
                    nyquist_hz=0.5 / dt_s,
                )
            )
        return doubts


def stochastic_motion(
    source: PointSource, dt_s: float, random: np.random.Generator, components: int = 2
) -> FloatArray:
    """Return independent horizontals in g, as [component, sample].

    White noise under the window of Saragoni and Hart is scaled to a mean square Fourier amplitude of 1, and
    then given the model's. The source has the phase of Brune's pulse, so that nothing arrives early.
    """
    samples = source.samples(dt_s)
    share = np.maximum(np.arange(samples) * dt_s - _LEAD_S, 0) / (_WINDOW_DURATIONS * source.duration_s)
    power = -_PEAK_AT * math.log(_END_LEVEL) / (1 + _PEAK_AT * (math.log(_PEAK_AT) - 1))
    window = (share / _PEAK_AT * np.exp(1 - share / _PEAK_AT)) ** power
    window *= np.sin(np.clip((1.3 - share) / 0.3, 0, 1) * np.pi / 2) ** 2
    noise = random.standard_normal((components, samples)) * window
    noise /= np.sqrt((noise**2).sum(axis=1, keepdims=True))
    frequency_hz = np.asarray(np.fft.rfftfreq(samples, dt_s), np.float64)
    model = -source.fourier_cm_s(frequency_hz) * np.exp(-2j * np.arctan(frequency_hz / source.corner_hz))
    motion_g = np.fft.irfft(np.fft.rfft(noise) * model, samples) / (dt_s * G_CM_S2)
    return np.array([as_written(ending_at(accel_g, dt_s, (0, 0))) for accel_g in motion_g])
