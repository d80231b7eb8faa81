"""The furthest reach of a set of points along many directions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ivme._jit import inlined
from ivme._lanes import WIDTH, Pointer, larger, load, magnitude, mul_add, splat_from, store
from ivme.spectra._octagon import POINT_SIZE, SECTORS
from ivme.units import FloatArray

Starts = tuple[int, ...]
"""Where each sector's slopes begin, and then where the last ends."""


class Directions(NamedTuple):
    """Angles, laid out for `project` in the octagon's four sectors of 45°.

    |x·cos θ + y·sin θ| is |cos θ|·|x + y·tan θ| near the x axis and |sin θ|·|y + x·cot θ| near the y axis:
    one multiplication for each point and angle. The first and last sectors hold tangents, and the others
    cotangents.
    """

    slopes: FloatArray
    starts: Starts
    slot: NDArray[np.intp]
    """Where each angle's slope stands."""
    length: FloatArray
    """Each angle's |cos θ| or |sin θ|."""


def directions(angles_deg: FloatArray) -> Directions:
    """Lay out angles of any size and order. Multiples of 90° give the components exactly."""
    from_x = (angles_deg + 45.0) % 180.0 - 45.0
    near_y = from_x > 45.0
    from_axis = np.radians(np.where(near_y, 90.0 - from_x, from_x))
    sector = np.where(near_y, 1 + (from_x > 90.0), 3 * (from_x < 0.0))
    members = sector[:, None] == np.arange(SECTORS)
    counts = members.cumsum(axis=0)
    starts = np.zeros(SECTORS + 1, np.intp)
    starts[1:] = (-(-counts[-1] // WIDTH) * WIDTH).cumsum()
    slot = (starts[sector] + counts[members] - 1).astype(np.intp)
    slopes = np.zeros(starts[-1])
    slopes[slot] = np.tan(from_axis)
    return Directions(slopes, tuple(starts.tolist()), slot, np.cos(from_axis))


@inlined
def project(near: Pointer, far: Pointer, count: int, slopes: Pointer, slots: int, peaks: Pointer) -> None:
    """Raise each slot's peak to |near + far·slope| of the points, which stand `POINT_SIZE` apart."""
    whole = slots - slots % (3 * WIDTH)
    for at in range(0, whole, 3 * WIDTH):  # three at a time share the reading of a point
        s0, s1, s2 = load(slopes, at), load(slopes, at + WIDTH), load(slopes, at + 2 * WIDTH)
        p0, p1, p2 = load(peaks, at), load(peaks, at + WIDTH), load(peaks, at + 2 * WIDTH)
        for point in range(0, count * POINT_SIZE, POINT_SIZE):
            a, b = splat_from(near, point), splat_from(far, point)
            p0 = larger(p0, magnitude(mul_add(s0, b, a)))
            p1 = larger(p1, magnitude(mul_add(s1, b, a)))
            p2 = larger(p2, magnitude(mul_add(s2, b, a)))
        store(peaks, at, p0)
        store(peaks, at + WIDTH, p1)
        store(peaks, at + 2 * WIDTH, p2)
    for at in range(whole, slots, WIDTH):
        slope, peak = load(slopes, at), load(peaks, at)
        for point in range(0, count * POINT_SIZE, POINT_SIZE):
            peak = larger(peak, magnitude(mul_add(slope, splat_from(far, point), splat_from(near, point))))
        store(peaks, at, peak)
