"""The compiled passes behind `screening`. They measure; what a measure means is decided there."""

import math

import numpy as np
from numpy.typing import NDArray

from ivme._jit import inlined, kernel
from ivme.units import FloatArray

FLAT = 1e-4
"""How near the peak, as a share of it, a sample lies to count as equal."""
BAND, BANDS = 0.02, 20
"""The samples beneath a peak are counted in so many bands, each this share of it."""

_BLOCK_S, _LEAST_BLOCKS = 0.25, 40
_STRONGEST_BLOCKS = 8
_QUIET, _SHAKING, _TAPER = 0.02, 0.1, 0.06
_SPIKE_SAMPLES = 3
_SPIKE_JUMP, _SPIKE_HEIGHT, _SPIKE_HALF_WIDTH_S = 3.0, 5.0, 0.06
_LEAST_SPIKE = 0.5


@inlined
def _largest(motion: FloatArray, start: int, stop: int) -> float:
    largest = 0.0
    for i in range(max(start, 0), min(stop, motion.size)):
        largest = max(largest, abs(motion[i]))
    return largest


@inlined
def _spike(motion: FloatArray, top: int, at: int, dt_s: float) -> tuple[int, int]:
    """Return a spike's samples: a few that leap out and back at the greatest jump, or one narrow peak."""
    second = max(int(1 / dt_s), 20)
    jump = abs(motion[at + 1] - motion[at])
    start = stop = at
    for i in range(max(0, at - second // 2), min(at + second // 2, motion.size - 1)):
        if abs(motion[i + 1] - motion[i]) > jump / _SPIKE_JUMP:
            start, stop = min(start, i), i + 1
    first = last = 0
    if stop - start <= _SPIKE_SAMPLES + 1:
        if start == 0 and abs(motion[0]) > _SPIKE_JUMP * abs(motion[stop]):
            last = stop
        elif stop == motion.size - 1 and abs(motion[stop]) > _SPIKE_JUMP * abs(motion[start]):
            first, last = start + 1, stop + 1
        elif abs(motion[stop] - motion[start]) < jump / 2:
            first, last = start + 1, stop
    peak = abs(motion[top])
    if _largest(motion, first, last) > _LEAST_SPIKE * peak:
        return first, last
    half = max(int(_SPIKE_HALF_WIDTH_S / dt_s + 0.5), 2)
    around = max(_largest(motion, top - second, top - half), _largest(motion, top + half + 1, top + second))
    if peak > _SPIKE_HEIGHT * around:
        return max(0, top - half), min(top + half + 1, motion.size)
    return 0, 0


@inlined
def _count_beneath(motion: FloatArray, least: float, most: float, counts: NDArray[np.int64]) -> None:
    """Fill a row for the highs and one for the lows: the samples in each band, then those at the peak."""
    reach = 1 - BAND * BANDS
    for value in motion:
        if value > reach * most or value < reach * least:
            side = 0 if value > 0 else 1
            depth = 1 - value / (most if value > 0 else least)
            counts[side, min(max(int(depth / BAND), 0), BANDS - 1)] += 1
            counts[side, BANDS] += depth < FLAT


@inlined
def _power(motion: FloatArray, start: int, block: int) -> float:
    total = 0.0
    for value in motion[start : start + block]:
        total += value * value
    return total / block


@inlined
def _is_still(motion: FloatArray, start: int, stop: int) -> bool:
    i = start
    while i < stop and motion[i] == motion[start]:
        i += 1
    return i == stop


@inlined
def _levels(motion: FloatArray, peak: float, dt_s: float) -> tuple[float, float, float, float, int, int]:
    """Return the first block's level, the last's, the last second's and that before a taper; the end; a gap.

    A level is a root mean square, as a share of the strongest two seconds'. Pads do not count as an end.
    """
    block = max(min(int(_BLOCK_S / dt_s + 0.5), motion.size // _LEAST_BLOCKS), 4)
    start, end = 0, motion.size
    while end > 0 and abs(motion[end - 1]) <= _QUIET * peak:
        end -= 1
    while start < end - 1 and motion[start + 1] == motion[0]:
        start += 1
    blocks, lead = end // block, end % block
    if blocks < _STRONGEST_BLOCKS:
        return 0.0, 0.0, 0.0, 0.0, end, -1
    tapered = math.ceil((_TAPER * motion.size - (motion.size - end)) / block)
    power = np.empty(blocks)
    running = strongest = before_taper = 0.0
    for k in range(blocks):
        power[k] = _power(motion, lead + k * block, block)
        running += power[k] - (power[k - _STRONGEST_BLOCKS] if k >= _STRONGEST_BLOCKS else 0.0)
        strongest = max(strongest, running / _STRONGEST_BLOCKS)
        if tapered > 0 and k >= blocks - 1 - tapered:
            before_taper = max(before_taper, running / _STRONGEST_BLOCKS)
    gap = -1
    for k in range(blocks - 2, 1, -1):
        at = lead + k * block
        shaking = power[k - 2] > _SHAKING**2 * strongest
        if shaking and abs(motion[at]) < peak / 3 and _is_still(motion, at, at + 2 * block):
            gap = at
    last_second = (power[blocks - 1] + power[blocks - 2] + power[blocks - 3] + power[blocks - 4]) / 4
    # A short earthquake dies away within a second, and a long quiet follows that is no pad.
    if tapered <= 0 and motion.size - end > 4 * block and not _is_still(motion, end + block, motion.size):
        last_second = 0.0
    return (
        math.sqrt(_power(motion, start, block) / strongest),
        math.sqrt(power[blocks - 1] / strongest),
        math.sqrt(last_second / strongest),
        math.sqrt(before_taper / strongest),
        end,
        gap,
    )


@kernel
def signs(
    accel_g: FloatArray, dt_s: float, motion: FloatArray, counts: NDArray[np.int64]
) -> tuple[
    tuple[int, float, float],
    tuple[float, float],
    tuple[int, float],
    tuple[float, float, float, float, int, int],
]:
    """Fill `motion` with the samples less their mean and any spike, and `counts` as `_count_beneath` does.

    Return the peak's place with the sums of squares and of neighbours' products; the motion's least and
    greatest values; a spike's place and height; and the `_levels`.
    """
    least = most = before = total = accel_g[0]
    energy, lagged, jump = before * before, 0.0, 0.0
    low = high = at = 0
    for i in range(1, accel_g.size):
        value = accel_g[i]
        total, energy, lagged = total + value, energy + value * value, lagged + value * before
        if value < least:
            least, low = value, i
        if value > most:
            most, high = value, i
        if abs(value - before) > jump:
            jump, at = abs(value - before), i - 1
        before = value
    mean = total / accel_g.size
    for i in range(accel_g.size):
        motion[i] = accel_g[i] - mean
    shape = (high if most >= -least else low, energy, lagged)
    if least == most:
        return shape, (0.0, 0.0), (0, 0.0), (0.0, 0.0, 0.0, 0.0, 0, -1)
    least, most = least - mean, most - mean

    first, last = _spike(motion, high if most >= -least else low, at, dt_s)
    spike_at, height = 0, 0.0
    if last > first:
        for i in range(first, last):
            if abs(motion[i]) > height:
                spike_at, height = i, abs(motion[i])
            motion[i] = 0.0
        least = most = 0.0
        for value in motion:
            least, most = min(least, value), max(most, value)
    _count_beneath(motion, min(least, -1e-300), max(most, 1e-300), counts)
    return shape, (least, most), (spike_at, height), _levels(motion, max(most, -least), dt_s)
