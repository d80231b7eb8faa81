"""AT2 files, their response spectra and their intensity measures, by the manual's conventions."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numba
import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import expm

G = 9.80665


@dataclass(frozen=True, eq=False)
class Motion:
    accel_g: np.ndarray
    dt: float
    title: str = ""

    def times(self, factor):
        return replace(self, accel_g=self.accel_g * factor)

    def factor_from(self, other):
        factor = float(self.accel_g @ other.accel_g / (other.accel_g @ other.accel_g))
        assert np.allclose(self.accel_g, factor * other.accel_g, rtol=3e-7, atol=0), "not a scaled copy"
        return factor

    def _integral(self, values):
        return cumulative_trapezoid(values, dx=self.dt, initial=0)

    @cached_property
    def velocity_cm_s(self):
        return self._integral(100 * G * self.accel_g)

    @cached_property
    def measures(self):
        arias = np.pi / (2 * G) * self._integral((G * self.accel_g) ** 2)
        start, end = np.interp([0.05, 0.95], arias / arias[-1], self.dt * np.arange(len(arias)))
        return {
            "PGA": np.abs(self.accel_g).max(),
            "PGV": np.abs(self.velocity_cm_s).max(),
            "PGD": np.abs(self._integral(self.velocity_cm_s)).max(),
            "IA": arias[-1],
            "D5–95": end - start,
        }


@cache
def read_at2(path):
    title, _, unit, sizes, samples = path.read_text().split("\n", 4)
    count, dt = re.search(r"NPTS= *(\d+), *DT= *([\d.]+)", sizes).groups()
    accel_g = np.array(samples.split(), float)
    assert unit.strip().endswith("UNITS OF G"), path
    assert len(accel_g) == int(count), path
    return Motion(accel_g, float(dt), title)


@cache
def _transition(periods, step, damping):
    """Return what one step makes of ω²u and ωv, from the exponential of the system with a ramp as input."""
    angle = 2 * np.pi * step / np.frombuffer(periods)
    system = np.zeros((len(angle), 4, 4))
    system[:, 0, 1], system[:, 1, 0], system[:, 1, 1] = angle, -angle, -2 * damping * angle
    system[:, 1, 2], system[:, 2, 3] = -angle, 1
    return np.ascontiguousarray(expm(system)[:, :2].reshape(-1, 8).T)


@numba.njit(fastmath=True)
def _peaks(accel, parts, t):
    count = t.shape[1]
    u, v, peak = np.zeros(count), np.zeros(count), np.zeros(count)
    for i in range(len(accel) - 1):
        rise = (accel[i + 1] - accel[i]) / parts
        for part in range(parts):
            now = accel[i] + part * rise
            for j in range(count):
                moved = t[0, j] * u[j] + t[1, j] * v[j] + t[2, j] * now + t[3, j] * rise
                v[j] = t[4, j] * u[j] + t[5, j] * v[j] + t[6, j] * now + t[7, j] * rise
                u[j] = moved
                peak[j] = max(peak[j], abs(moved))
    return peak


def spectrum(accel_g, dt, periods, damping=0.05):
    """Return the pseudo-acceleration. A step is divided until a period has ten points."""
    parts, psa = np.ceil(10 * dt / periods - 1e-9).astype(int), np.empty(len(periods))
    for count in np.unique(parts):
        alike = np.flatnonzero(parts == count)
        for chosen in np.array_split(alike, len(alike) // 256 + 1):  # so many stay in the processor's cache
            psa[chosen] = _peaks(accel_g, count, _transition(periods[chosen].tobytes(), dt / count, damping))
    return psa


@cache
def _spectra(pairs, periods):
    periods, length = np.frombuffer(periods), lambda pair: min(len(each.accel_g) for each in pair)
    return np.array([[spectrum(m.accel_g[: length(pair)], m.dt, periods) for m in pair] for pair in pairs])


def spectra(pairs, periods):
    """Return [pair, component, period]. The longer component of a pair is cut to the shorter."""
    return _spectra(tuple(pairs), np.array(periods, float).tobytes())


def srss(pairs, periods):
    return np.sqrt((spectra(pairs, periods) ** 2).sum(1))
