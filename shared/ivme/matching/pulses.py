"""Whether matching has taken a velocity pulse out of a record."""

import numpy as np

from ivme.records.intensity import velocity_and_displacement
from ivme.units import FloatArray

_PULSE_SHARE = 0.3
_LEAST_KEPT, _LEAST_KEPT_OF_ANY = 0.8, 0.6


def strongest_cycle(velocity: FloatArray) -> tuple[slice, float]:
    """Return the cycle that holds the peak velocity, and its share of the integral of v²."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(velocity > 0)) + 1, [velocity.size]])
    energy = np.append(np.add.reduceat(velocity**2, edges[:-1]), 0.0)
    peak = int(np.searchsorted(edges, np.abs(velocity).argmax(), "right")) - 1
    first = peak - 1 if energy[peak - 1] > energy[peak + 1] else peak
    cycle = slice(int(edges[first]), int(edges[min(first + 2, edges.size - 1)]))
    return cycle, float(energy[first : first + 2].sum() / (energy.sum() or 1))


def pulse_lost(seed_g: FloatArray, matched_g: FloatArray, dt_s: float, lead: int) -> bool:
    """Return whether the scaled seed's strongest cycle has lost much of its velocity.

    That is a fifth if the cycle stands out as a pulse does, and else 40 % of the record's peak. The seed's
    first sample is the matched motion's sample `lead`.
    """
    before, after = (velocity_and_displacement(accel_g, dt_s)[0] for accel_g in (seed_g, matched_g))
    (cycle, share), peak = strongest_cycle(before), np.abs(before).max()
    if share >= _PULSE_SHARE:
        return bool(np.abs(after[lead:][cycle]).max(initial=0) < _LEAST_KEPT * peak)
    return bool(np.abs(after).max() < _LEAST_KEPT_OF_ANY * peak)
