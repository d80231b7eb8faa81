"""Where in time a seed has its energy, octave by octave. A wavelet far from it would be a foreign arrival."""

import math

import numpy as np
from scipy import fft, ndimage

from ivme.matching._peaks import IntArray
from ivme.spectra.grids import Range
from ivme.units import FloatArray

_BANDWIDTH = 0.5
"""The standard deviation of a band, in the logarithm of frequency."""
_SMOOTHING_S = 2.0


class Envelopes:
    def __init__(self, seed_g: FloatArray, dt_s: float, range_s: Range) -> None:
        samples = seed_g.shape[1]
        size = fft.next_fast_len(samples)
        spectrum = fft.rfft(seed_g, size)
        log_period = -np.log(np.maximum(fft.rfftfreq(size, dt_s), 1e-9))
        self._shortest_s, shares = range_s[0], []
        for octave in range(round(math.log2(range_s[1] / range_s[0])) + 1):
            period_s = range_s[0] * 2**octave
            band = np.exp(-0.5 * ((log_period - math.log(period_s)) / _BANDWIDTH) ** 2)
            power = (np.abs(fft.ifft(spectrum * band, size)[:, :samples]) ** 2).sum(axis=0)
            power = ndimage.uniform_filter1d(power, math.ceil(_SMOOTHING_S / dt_s))
            shares.append(np.sqrt(np.maximum(power / power.max(), 0)))
        self._shares = np.array(shares)

    def at(self, period_s: FloatArray, sample: IntArray) -> FloatArray:
        """Return the seed's amplitude around each period and sample, as a share of that band's greatest."""
        octave = np.rint(np.log2(period_s / self._shortest_s)).astype(np.intp)
        return self._shares[np.minimum(octave, len(self._shares) - 1), sample]
