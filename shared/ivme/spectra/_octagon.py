"""An exact test for the points of an orbit that cannot be its peak in any direction.

The peak along a direction is the reach of the orbit's convex hull, mirrored through the origin. The four
points that reach furthest along 0°, 45°, 90° and 135°, with their mirror images, span an octagon inside that
hull; nothing in the octagon can raise a peak (Akl and Toussaint 1978). Each lane has its own octagon.

The four directions also part all others into four sectors. A direction in a sector is a positive mix of the
normal to that sector's edge and one of the sector's two sides. So a point can raise a peak there only if it
passes the edge, or reaches further than a corner along one of those sides.
"""

import math

from ivme._jit import inlined, kernel
from ivme._lanes import (
    WIDTH,
    Lanes,
    Pointer,
    greater_bits,
    larger,
    load,
    magnitude,
    mul_add,
    root,
    shifted,
    splat,
    store,
    where_greater,
)

# For each of the four corners: its reach, its position, and the strip |nx·x + ny·y| <= limit that the edge
# to the next corner forms with its mirror image.
_REACH, _X, _Y, _NX, _NY, _LIMIT, _CORNER = range(0, 7 * WIDTH, WIDTH)
SECTORS = 4
OCTAGON_SIZE = SECTORS * _CORNER

POINT_SIZE = 2 * WIDTH
"""A point is its x in every lane, and then its y."""

# Points on an edge, as all those of a polarised record are, count as inside to within rounding.
_ROUNDING = 1e-14


@inlined
def _move_corner(corner: Pointer, cx: float, cy: float, points: Pointer, count: int) -> None:
    best, best_x, best_y = load(corner, _REACH), load(corner, _X), load(corner, _Y)
    for at in range(0, count * POINT_SIZE, POINT_SIZE):
        x, y = load(points, at), load(points, at + WIDTH)
        reach = magnitude(x if cy == 0 else y if cx == 0 else mul_add(splat(cx), x, y))
        best_x, best_y = where_greater(reach, best, x, best_x), where_greater(reach, best, y, best_y)
        best = larger(reach, best)
    sign = where_greater(splat(0.0), mul_add(splat(cx), best_x, splat(cy) * best_y), splat(-1.0), splat(1.0))
    store(corner, _REACH, best)
    store(corner, _X, sign * best_x)
    store(corner, _Y, sign * best_y)


@kernel
def widen(octagon: Pointer, points: Pointer, count: int) -> None:
    """Move each corner to any point that reaches further. Call `join_corners` before testing again."""
    _move_corner(octagon, 1.0, 0.0, points, count)
    _move_corner(shifted(octagon, _CORNER), 1.0, 1.0, points, count)
    _move_corner(shifted(octagon, 2 * _CORNER), 0.0, 1.0, points, count)
    _move_corner(shifted(octagon, 3 * _CORNER), -1.0, 1.0, points, count)


@inlined
def corner_of(octagon: Pointer, corner: int) -> tuple[Lanes, Lanes]:
    return load(octagon, corner * _CORNER + _X), load(octagon, corner * _CORNER + _Y)


@inlined
def join_corners(octagon: Pointer, x_only: bool) -> Lanes:
    """Work out the edges, and return a radius within which every point of the orbit is inside them."""
    zero = splat(0.0)
    x_reach, y_reach = load(octagon, _REACH), load(octagon, 2 * _CORNER + _REACH)
    radius = where_greater(x_reach, y_reach, y_reach, x_reach)
    for corner in range(4):
        x0, y0 = corner_of(octagon, corner)
        x1, y1 = corner_of(octagon, (corner + 1) % 4)
        sign = splat(-1.0 if corner == 3 else 1.0)
        nx, ny = sign * y1 - y0, x0 - sign * x1
        length = root(mul_add(nx, nx, ny * ny))
        # Where two corners meet there is no edge, and no limit.
        inverse = where_greater(length, zero, splat(1.0) / length, zero)
        nx, ny = nx * inverse, ny * inverse
        limit = where_greater(length, zero, magnitude(mul_add(nx, x0, ny * y0)), splat(math.inf))
        slack = mul_add(magnitude(nx), x_reach, magnitude(ny) * y_reach)
        at = corner * _CORNER
        store(octagon, at + _NX, nx)
        store(octagon, at + _NY, ny)
        store(octagon, at + _LIMIT, mul_add(splat(_ROUNDING), slack, limit))
        radius = where_greater(radius, limit, limit, radius)
    return x_reach if x_only else radius


@inlined
def _across(octagon: Pointer, corner: int, x: Lanes, y: Lanes) -> Lanes:
    at = corner * _CORNER
    return magnitude(mul_add(load(octagon, at + _NX), x, load(octagon, at + _NY) * y))


@inlined
def _beyond(octagon: Pointer, corner: int, x: Lanes, y: Lanes) -> Lanes:
    return _across(octagon, corner, x, y) - load(octagon, corner * _CORNER + _LIMIT)


@kernel
def sectors_passed(octagon: Pointer, points: Pointer, count: int) -> tuple[int, bool]:
    """Return where any of the points could raise a peak, and whether any would move a corner.

    The first is a set of bits, one at `sector * WIDTH + lane`.
    """
    e0 = e1 = e2 = e3 = r0 = r1 = r2 = r3 = splat(0.0)
    for at in range(0, count * POINT_SIZE, POINT_SIZE):
        x, y = load(points, at), load(points, at + WIDTH)
        e0, e1 = larger(e0, _across(octagon, 0, x, y)), larger(e1, _across(octagon, 1, x, y))
        e2, e3 = larger(e2, _across(octagon, 2, x, y)), larger(e3, _across(octagon, 3, x, y))
        r0, r1 = larger(r0, magnitude(x)), larger(r1, magnitude(x + y))
        r2, r3 = larger(r2, magnitude(y)), larger(r3, magnitude(y - x))
    edges, sides = _over(octagon, _LIMIT, e0, e1, e2, e3), _over(octagon, _REACH, r0, r1, r2, r3)
    # A side bounds its own sector and the one before.
    return edges | sides | sides >> WIDTH | sides % 2**WIDTH << (SECTORS - 1) * WIDTH, sides != 0


@inlined
def _over(octagon: Pointer, at: int, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> int:
    bits: int = greater_bits(a, load(octagon, at))
    bits |= greater_bits(b, load(octagon, at + _CORNER)) << WIDTH
    bits |= greater_bits(c, load(octagon, at + 2 * _CORNER)) << 2 * WIDTH
    bits |= greater_bits(d, load(octagon, at + 3 * _CORNER)) << 3 * WIDTH
    return bits


@inlined
def excess(octagon: Pointer, x: Lanes, y: Lanes) -> Lanes:
    """Return how far the point is beyond the edges: inside them, minus its distance to the nearest."""
    # The strips alone do not close an octagon that has collapsed to a line or a point; the box does.
    box = larger(magnitude(x) - load(octagon, _REACH), magnitude(y) - load(octagon, 2 * _CORNER + _REACH))
    first = larger(_beyond(octagon, 0, x, y), _beyond(octagon, 1, x, y))
    second = larger(_beyond(octagon, 2, x, y), _beyond(octagon, 3, x, y))
    return larger(box, larger(first, second))
