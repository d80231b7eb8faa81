"""Peak responses of many oscillators to a pair of components, along many directions.

The oscillator is linear, so each component is integrated once and the responses are rotated. Eight
oscillators run side by side, in three passes, each over far fewer samples than the last:

1. Integrate the whole record, and bound the orbit in each block of steps (`_bounds`).
2. Integrate again the blocks that may leave an octagon inside the orbit's hull, and find the sectors in which
   they do (`_octagon`).
3. Project each of those blocks onto the directions of its sectors (`_projection`).

Every sample that is passed over is inside the hull of others, so the peaks are those of the plain method.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ivme._jit import inlined, kernel
from ivme._lanes import (
    WIDTH,
    Lanes,
    Pointer,
    greater_bits,
    larger,
    load,
    lowest_bit,
    magnitude,
    mul_add,
    pointer,
    root,
    shifted,
    splat,
    splat_from,
    store,
)
from ivme.spectra._bounds import BLOCK, CHECKPOINT_SIZE, RADIUS2, bound_blocks, state_at
from ivme.spectra._octagon import (
    OCTAGON_SIZE,
    POINT_SIZE,
    SECTORS,
    corner_of,
    excess,
    join_corners,
    sectors_passed,
    widen,
)
from ivme.spectra._projection import Directions, Starts, project
from ivme.spectra._recurrence import (
    BOUND,
    PSEUDO_ACCELERATION,
    TABLE_SIZE,
    chord_terms,
    set_oscillator,
    step_and_respond,
)
from ivme.units import FloatArray

_MOST_SEEDS = 192
"""Points held at a time: few enough to stay in the first-level cache."""

# The scratch space: the table of coefficients, these parts, and after the peaks the checkpoints.
_OCTAGON = TABLE_SIZE
_POINTS = _OCTAGON + OCTAGON_SIZE
_PEAKS = _POINTS + _MOST_SEEDS * POINT_SIZE

_STRAIGHT_RAD = 2.0
"""A block over which the oscillator turns less than this is nearly a straight line. Affects speed only."""


@kernel
def _project_points(space: Pointer, count: int, wanted: int, slopes: Pointer, starts: Starts) -> None:
    """Project the points in each sector and lane that has its bit in `wanted`."""
    while wanted:
        bit = lowest_bit(wanted)
        wanted &= wanted - 1
        sector, lane = bit // WIDTH, bit % WIDTH
        along = WIDTH if 0 < sector < SECTORS - 1 else 0
        near, far = shifted(space, _POINTS + lane + along), shifted(space, _POINTS + lane + WIDTH - along)
        start = starts[sector]
        peaks = shifted(space, _PEAKS + lane * starts[SECTORS] + start)
        project(near, far, count, shifted(slopes, start), starts[sector + 1] - start, peaks)


@inlined
def _seed_octagon(space: Pointer, ax: Pointer, ay: Pointer, blocks: int, checkpoints: Pointer) -> Lanes:
    """Span the octagon on the first sample of each strong block. Return the bound on the orbit's radius."""
    greatest2 = splat(0.0)
    for block in range(blocks - 1):
        greatest2 = larger(greatest2, load(checkpoints, block * CHECKPOINT_SIZE + RADIUS2))
    for at in range(_OCTAGON, _OCTAGON + OCTAGON_SIZE):
        space[at] = 0.0
    octagon, seeds, count = shifted(space, _OCTAGON), shifted(space, _POINTS), 0
    for block in range(blocks - 1):
        checkpoint = shifted(checkpoints, block * CHECKPOINT_SIZE)
        if greater_bits(load(checkpoint, RADIUS2), greatest2 * splat(0.1)):
            wx, dx, wy, dy = state_at(checkpoint)
            _, _, x = step_and_respond(space, splat_from(ax, block * BLOCK), wx, dx)
            _, _, y = step_and_respond(space, splat_from(ay, block * BLOCK), wy, dy)
            store(seeds, count * POINT_SIZE, x)
            store(seeds, count * POINT_SIZE + WIDTH, y)
            count += 1
            if count == _MOST_SEEDS:
                widen(octagon, seeds, count)
                count = 0
    widen(octagon, seeds, count)
    return root(greatest2)


@inlined
def _chord_is_inside(
    space: Pointer, checkpoint: Pointer, pga: float, terms: tuple[Lanes, Lanes, Lanes]
) -> bool:
    """Tell whether a block is so straight, and its two ends so far inside the octagon, that all of it is."""
    octagon, scale = shifted(space, _OCTAGON), load(space, BOUND)
    wx, dx, wy, dy = state_at(checkpoint)
    stray = mul_add(terms[1], magnitude(dx) + magnitude(dy), mul_add(terms[2], splat(pga), terms[0]))
    start = excess(octagon, scale * wx, scale * wy)
    wx, dx, wy, dy = state_at(shifted(checkpoint, CHECKPOINT_SIZE))
    end = excess(octagon, scale * (wx + dx), scale * (wy + dy))
    return bool(greater_bits(splat(0.0), larger(start, end) + stray) == 2**WIDTH - 1)


@kernel
def _respond(space: Pointer, ax: Pointer, ay: Pointer, steps: int, checkpoint: Pointer) -> None:
    """Integrate a block again, and make its responses the points."""
    points = shifted(space, _POINTS)
    wx, dx, wy, dy = state_at(checkpoint)
    for n in range(steps):
        wx, dx, x = step_and_respond(space, splat_from(ax, n), wx, dx)
        wy, dy, y = step_and_respond(space, splat_from(ay, n), wy, dy)
        store(points, n * POINT_SIZE, x)
        store(points, n * POINT_SIZE + WIDTH, y)


@kernel
def _search(
    space: Pointer,
    motion: Pointer,
    samples: int,
    response: int,
    straight: bool,
    x_only: bool,
    slopes: Pointer,
    starts: Starts,
) -> None:
    """Run the three passes for the oscillators in the table."""
    ax, ay, block_pga = motion, shifted(motion, samples), shifted(motion, 2 * samples)
    octagon, points = shifted(space, _OCTAGON), shifted(space, _POINTS)
    checkpoints = shifted(space, _PEAKS + WIDTH * starts[SECTORS])
    blocks = samples // BLOCK + 1

    bound_blocks(space, ax, ay, samples, response, checkpoints)
    chord = chord_terms(space, BLOCK + 1, _seed_octagon(space, ax, ay, blocks, checkpoints))
    inner = join_corners(octagon, x_only)
    # A corner stands in for the samples inside it, so it counts even if a later one takes its place.
    for corner in range(SECTORS):
        x, y = corner_of(octagon, corner)
        store(points, corner * POINT_SIZE, x)
        store(points, corner * POINT_SIZE + WIDTH, y)
    _project_points(space, SECTORS, 2 ** (SECTORS * WIDTH) - 1, slopes, starts)
    for block in range(blocks):
        checkpoint, start = shifted(checkpoints, block * CHECKPOINT_SIZE), block * BLOCK
        if not greater_bits(load(checkpoint, RADIUS2), inner * inner):
            continue
        if straight and block + 1 < blocks and _chord_is_inside(space, checkpoint, block_pga[block], chord):
            continue
        steps = min(BLOCK, samples - start)
        _respond(space, shifted(ax, start), shifted(ay, start), steps, checkpoint)
        wanted, moves_a_corner = sectors_passed(octagon, points, steps)
        _project_points(space, steps, wanted, slopes, starts)
        if moves_a_corner and not straight:  # the seeds may have missed a fast oscillator's peaks by far
            widen(octagon, points, steps)
            inner = join_corners(octagon, x_only)


@kernel
def _lay_out_motion(h1: Pointer, h2: Pointer, size: int, scale: float, parts: int, motion: Pointer) -> None:
    """Write both components, scaled and subdivided, and then each block's greatest resultant."""
    samples = (size - 1) * parts + 1
    for accel, fine in ((h1, motion), (h2, shifted(motion, samples))):
        for part in range(parts):
            fraction = part / parts
            for n in range(size - 1):
                fine[n * parts + part] = scale * (accel[n] + fraction * (accel[n + 1] - accel[n]))
        fine[samples - 1] = scale * accel[size - 1]
    for block in range(samples // BLOCK):
        peak2 = 0.0
        for n in range(block * BLOCK, block * BLOCK + BLOCK):
            peak2 = max(peak2, motion[n] * motion[n] + motion[samples + n] * motion[samples + n])
        motion[2 * samples + block] = math.sqrt(peak2)


@kernel
def _run(
    h1: FloatArray,
    h2: FloatArray,
    step_rad: FloatArray,
    damping: FloatArray,
    parts: NDArray[np.intp],
    response: int,
    slopes: FloatArray,
    starts: Starts,
    slot: NDArray[np.intp],
    length: FloatArray,
    scratch: FloatArray,
    motion: FloatArray,
    result: FloatArray,
    rows: NDArray[np.intp],
) -> None:
    x_peak = y_peak = 0.0
    for n in range(h1.size):
        x_peak, y_peak = max(x_peak, abs(h1[n])), max(y_peak, abs(h2[n]))
    # Squares must neither overflow nor vanish, whatever the unit. A power of two scales without rounding.
    scale = math.ldexp(1.0, min(-math.frexp(max(x_peak, y_peak))[1], 1000))

    space = pointer(scratch)
    peaks = shifted(space, _PEAKS)
    first = 0
    while first < step_rad.size:
        if first == 0 or parts[first] != parts[first - 1]:
            _lay_out_motion(pointer(h1), pointer(h2), h1.size, scale, parts[first], pointer(motion))
        last = first
        while last + 1 < min(first + WIDTH, step_rad.size) and parts[last + 1] == parts[first]:
            last += 1
        straight = response == PSEUDO_ACCELERATION
        for lane in range(WIDTH):
            i = min(first + lane, last)
            set_oscillator(space, lane, step_rad[i] / parts[i], damping[i], response)
            straight &= step_rad[i] / parts[i] * BLOCK < _STRAIGHT_RAD
        for at in range(WIDTH * slopes.size):
            peaks[at] = 0.0
        samples = (h1.size - 1) * parts[first] + 1
        _search(space, pointer(motion), samples, response, straight, y_peak == 0, pointer(slopes), starts)
        for lane in range(last + 1 - first):
            row, found = rows[first + lane], shifted(peaks, lane * slopes.size)
            for k in range(slot.size):
                result[row, k] = found[slot[k]] * length[k] * (1.0 / scale)
        first = last + 1


def oscillator_peaks(
    h1: FloatArray,
    h2: FloatArray,
    step_rad: FloatArray,
    damping: FloatArray,
    parts: NDArray[np.intp],
    response: int,
    angles: Directions,
    result: FloatArray,
    rows: NDArray[np.intp],
) -> None:
    """Put the peak responses of oscillator i, by angle, in `result[rows[i]]`.

    Nothing is checked. The components are contiguous, finite and of one length. Oscillator i turns
    `step_rad[i]` between two samples, in `parts[i]` steps. Like oscillators run fastest as neighbours.
    """
    samples = h1.size * int(parts.max())
    blocks = samples // BLOCK + 1
    scratch = np.empty(_PEAKS + WIDTH * angles.slopes.size + blocks * CHECKPOINT_SIZE + WIDTH)
    scratch = scratch[-(scratch.ctypes.data // 8) % WIDTH :]  # start on a cache line
    motion = np.empty(2 * samples + blocks)
    _run(h1, h2, step_rad, damping, parts, response, *angles, scratch, motion, result, rows)
