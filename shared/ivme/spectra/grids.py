"""The periods at which a library is searched, and the far closer ones at which a suite is checked."""

import math
from collections.abc import Iterable

import numpy as np

from ivme.units import FloatArray

Range = tuple[float, float]

RESOLUTION = 5e-4
"""The fraction by which the mean of a suite may dip, unseen, between the periods of a check."""

_IN_DECADE = 128
_MAIN_BAND = (-180, 142)
"""From 0.039 to 12.9 s."""
_CHECK_STEP = 1e-3
_DEEPEST_DIP = 4e-3
"""Twice the deepest found between periods `_CHECK_STEP` apart, for three real components."""
_PARTS = 5


def library_bands(range_s: Range) -> list[FloatArray]:
    """Return fixed bands of periods, 1.8 % apart, that cover the range.

    One band serves nearly every building, so a library's spectra are computed once for all of them.
    """
    first, last = math.floor(_step_of(range_s[0])), math.ceil(_step_of(range_s[1]))
    edges = list(_MAIN_BAND)
    while edges[0] > first:
        edges.insert(0, edges[0] - _IN_DECADE // 2)
    while edges[-1] < last:
        edges.append(edges[-1] + _IN_DECADE // 2)
    return [
        _tidy(10 ** (np.arange(low, high + 1) / _IN_DECADE))
        for low, high in zip(edges, edges[1:], strict=False)  # noqa: RUF007
        if low < last and high > first
    ]


def search_periods(range_s: Range) -> FloatArray:
    """Return the range's ends, and the library's periods between them."""
    return _within(range_s, np.concatenate(library_bands(range_s)))


def check_periods(range_s: Range, corners_s: Iterable[float], time_steps_s: Iterable[float]) -> FloatArray:
    """Return periods 0.1 % apart, with the target's corners.

    A spectrum jumps wherever the oscillator's step is divided once more, so both sides of those periods are
    included too.
    """
    low, high = range_s
    even = np.geomspace(low, high, math.ceil(math.log(high / low) / _CHECK_STEP) + 1)
    jumps = [
        10 * dt_s / parts * side
        for dt_s in set(time_steps_s)
        if dt_s > 0
        for parts in range(1, math.floor(10 * dt_s / low) + 1)
        for side in (1, 1 - 1e-7)
    ]
    return _within(range_s, np.concatenate([even, list(corners_s), jumps]))


def closer_periods(period_s: FloatArray, ratio: FloatArray) -> FloatArray:
    """Return more periods, in each interval where the ratio could dip under its lowest known value."""
    near = np.minimum(ratio[:-1], ratio[1:]) <= ratio.min() * (1 + _DEEPEST_DIP)
    inside = period_s[:-1][near, None] + np.diff(period_s)[near, None] * np.arange(1, _PARTS) / _PARTS
    return np.unique(_tidy(inside.ravel()))


def log_weights(period_s: FloatArray) -> FloatArray:
    """Return the weights of an average over ln T, by the trapezoidal rule."""
    steps = np.diff(np.log(period_s))
    weights: FloatArray = (np.append(steps, 0) + np.insert(steps, 0, 0)) / (2 * steps.sum())
    return weights


def _step_of(period_s: float) -> float:
    return _IN_DECADE * math.log10(period_s)


def _within(range_s: Range, period_s: FloatArray) -> FloatArray:
    inside = period_s[(period_s > range_s[0]) & (period_s < range_s[1])]
    return np.unique(_tidy(np.concatenate([inside, range_s])))


def _tidy(period_s: FloatArray) -> FloatArray:
    """Round away the last bits, which differ between machines and would change a stored spectrum's key."""
    return np.array([float(f"{value:.10g}") for value in period_s.tolist()])
