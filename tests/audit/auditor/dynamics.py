"""The isolated shear building in time, by explicit central differences where Ivme's method is implicit."""

from functools import cache

import numba
import numpy as np
from scipy.linalg import eigh

from .motions import G

_STEP_S = 0.0002


@cache
def fixed_base(masses, stiffnesses, damping):
    """Return the first period, and the stiffness and damping matrices for motion relative to the slab."""
    drift = np.eye(len(masses)) - np.eye(len(masses), k=-1)
    mass, stiffness = np.diag(masses), drift.T @ np.diag(stiffnesses) @ drift
    squares, modes = eigh(stiffness, mass)
    dashpots = mass @ modes @ np.diag(2 * damping * np.sqrt(squares)) @ modes.T @ mass
    return 2 * np.pi / np.sqrt(squares[0]), stiffness, dashpots


@numba.njit
def _shake(ground, parts, step, masses, stiffness, dashpots, strength, k2, yield_m):
    levels = len(masses)
    u, v, force = np.zeros((levels, 2)), np.zeros((levels, 2)), np.zeros((levels, 2))
    lead, now, peaks = np.zeros(2), np.zeros((levels + 2, 2)), np.zeros((levels + 2, 3))
    for n in range((len(ground) - 1) * parts):
        sample, share = n // parts, n % parts / parts
        for axis in range(2):
            a = ground[sample, axis] * (1 - share) + ground[sample + 1, axis] * share
            for i in range(levels):
                v[i, axis] += step * (force[i, axis] / masses[i] - a)
                u[i, axis] += step * v[i, axis]
            lead[axis] += strength / yield_m * step * v[0, axis]
        inside = strength / max(strength, np.sqrt(lead[0] ** 2 + lead[1] ** 2))  # one circular yield surface
        for axis in range(2):
            lead[axis] *= inside
            for i in range(levels):
                force[i, axis] = 0
                for j in range(levels):
                    force[i, axis] -= stiffness[i, j] * u[j, axis] + dashpots[i, j] * v[j, axis]
                now[i, axis] = u[i, axis] - u[i - 1, axis] if i else u[0, axis]
            now[levels, axis] = lead[axis] + k2 * u[0, axis]
            force[0, axis] -= now[levels, axis]
            now[levels + 1, axis] = force[levels - 1, axis] / masses[levels - 1]
        for i in range(levels + 2):
            peaks[i, 0] = max(peaks[i, 0], now[i, 0] ** 2)
            peaks[i, 1] = max(peaks[i, 1], now[i, 1] ** 2)
            peaks[i, 2] = max(peaks[i, 2], now[i, 0] ** 2 + now[i, 1] ** 2)
    return np.sqrt(peaks)


@cache
def peaks(pair, masses, stiffnesses, damping, isolator, step_s=_STEP_S):
    """Return the peaks along x, along y and of the resultant.

    The rows are the isolators' displacement, each storey's drift, the isolators' force and the roof's
    acceleration. `masses` begins with the slab's.
    """
    _, stiffness, dashpots = fixed_base(masses[1:], stiffnesses, damping)
    relative = np.hstack([-np.ones((len(stiffnesses), 1)), np.eye(len(stiffnesses))])
    ground = np.zeros((max(len(each.accel_g) for each in pair), 2))
    for axis, motion in enumerate(pair):
        ground[: len(motion.accel_g), axis] = G * motion.accel_g
    parts = round(pair[0].dt / step_s)
    matrices = (relative.T @ matrix @ relative for matrix in (stiffness, dashpots))
    spring = map(float, (isolator.strength, isolator.k2, isolator.yield_m))
    return _shake(ground, parts, pair[0].dt / parts, np.array(masses, float), *matrices, *spring)
