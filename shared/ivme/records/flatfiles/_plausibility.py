"""Amplitudes that suggest a wrong unit or a damaged cell."""

from collections.abc import Iterator, Sequence

import numpy as np

from ivme.records.flatfiles.model import Spectra
from ivme.records.metadata.facts import Value
from ivme.units import FloatArray
from ivme_messages import Message, msg

_MOST_PGA_G = 5.0
_PLAUSIBLE_PEAK_G = (1e-7, 15.0)
_RIGID_PERIOD_S = 0.02
_RIGID_OVER_PGA = (0.5, 4.0)
_NEAR_PERIODS = 1.5
_JUMP = 8.0


def amplitude_doubts(spectra: Sequence[Spectra], pgas: Sequence[Value | None]) -> dict[int, Message]:
    """Return the first doubt about each record that has one, by its index."""
    pga_g = np.array([np.nan if pga is None else pga for pga in pgas], dtype=float)
    doubts = {
        index: msg("a PGA of {pga_g:.4g} g is implausible; check the unit", pga_g=pga_g[index])
        for index in np.flatnonzero(pga_g > _MOST_PGA_G).tolist()
    }
    for each in spectra:
        for index, doubt in _doubts(each, pga_g):
            doubts.setdefault(index, doubt)
    return doubts


def _doubts(spectra: Spectra, pga_g: FloatArray) -> Iterator[tuple[int, Message]]:
    name, periods_s, psa_g = spectra.measure, spectra.periods_s, spectra.psa_g
    peak_g = np.fmax.reduce(psa_g, axis=1)
    least, most = _PLAUSIBLE_PEAK_G
    for index in np.flatnonzero((peak_g < least) | (peak_g > most)).tolist():
        doubt = msg(
            "its {measure} spectrum peaks at {peak_g:.4g} g, which is implausible; check the unit",
            measure=name,
            peak_g=peak_g[index],
        )
        yield index, doubt

    if periods_s[0] <= _RIGID_PERIOD_S and name not in ("v", "rotd00"):
        least, most = _RIGID_OVER_PGA
        for index in np.flatnonzero((psa_g[:, 0] < least * pga_g) | (psa_g[:, 0] / most > pga_g)).tolist():
            doubt = msg(
                "its {measure} spectrum starts at {psa_g:.4g} g but its PGA is {pga_g:.4g} g",
                measure=name,
                psa_g=psa_g[index, 0],
                pga_g=pga_g[index],
            )
            yield index, doubt

    near = periods_s[1:] / _NEAR_PERIODS <= periods_s[:-1]
    jumps = near & (np.abs(np.diff(np.log(psa_g), axis=1)) > np.log(_JUMP))
    for index in np.flatnonzero(jumps.any(axis=1)).tolist():
        at = jumps[index].argmax()
        start, end = (
            msg("{psa_g:.4g} g at {period_s:g} s", psa_g=psa_g[index, i], period_s=periods_s[i])
            for i in (at, at + 1)
        )
        yield (
            index,
            msg("its {measure} spectrum jumps from {start} to {end}", measure=name, start=start, end=end),
        )
