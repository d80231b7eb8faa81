"""Nonlinear time histories of an isolated building, with the step halved until the peaks stand still."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ivme._lanes import WIDTH
from ivme.errors import InputError
from ivme.isolation._newmark import MODE_SPACE, integrate
from ivme.isolation.building import Building
from ivme.isolation.response import TOLERANCE, Case, Response
from ivme.isolation.stepping import Method, Stepping, check_work, may_refine
from ivme.spectra.inputs import as_numbers, check_time_step
from ivme.targets.target import require_one_of
from ivme.units import G_M_S2, FloatArray
from ivme_messages import msg

_NEGLIGIBLE = 1e-3
"""Of the resultant: a direction with less than this is hardly moving, and its error is no matter."""


def time_histories(
    building: Building,
    cases: Sequence[Case],
    h1_g: ArrayLike,
    h2_g: ArrayLike | None,
    dt_s: float,
    stepping: Stepping = Stepping(),  # noqa: B008
    *,
    histories: Literal["none", "isolators", "all"] = "none",
) -> list[Response]:
    """Run each case on one record, from rest. A case's result does not depend on the others.

    The ground's acceleration is linear between samples, and the shorter component is followed by zeros.
    """
    require_one_of("method", stepping.method, get_args(Method))
    dt_s = check_time_step(dt_s)
    components = [as_numbers(h1_g, "h1"), as_numbers([0] if h2_g is None else h2_g, "h2")]
    samples = stepping.samples(max(each.size for each in components), dt_s)
    firsts = [stepping.first_parts(building, case.isolator, dt_s) for case in cases]
    check_work(building, samples, max(firsts, default=1), stepping)
    ground = np.zeros((samples, 2))
    for column, accel_g in enumerate(components):
        ground[: accel_g.size, column] = accel_g
    kept = {"none": 0, "isolators": 1, "all": building.masses_t.size}[histories]

    found: dict[int, Response] = {}
    waiting = dict(enumerate(firsts))
    # Two steps can agree by chance, so three must. That is judged by how far the resultants move, so that
    # the step nearly never depends on how a pair is turned.
    moved = [math.inf] * len(cases)
    while waiting:
        parts = min(waiting.values())
        batch = [index for index, wanted in waiting.items() if wanted == parts][: 1 if kept else WIDTH]
        ran = _run(building, [cases[index] for index in batch], ground, dt_s, parts, stepping.method, kept)
        for index, fine in zip(batch, ran, strict=True):
            coarse, done = found.get(index), not stepping.checked
            found[index] = fine
            if coarse:
                change = _changes(coarse, fine)
                found[index] = replace(coarse if stepping.dt_s else fine, step_change=float(change.max()))
                before, moved[index] = moved[index], float(change[..., 2].max())
                settled = found[index].converged and before <= TOLERANCE and moved[index] <= TOLERANCE / 2
                last = bool(stepping.dt_s) or not may_refine(building, samples, parts, firsts[index])
                done = settled or last
            if done:
                del waiting[index]
            else:
                waiting[index] *= 2
    return [found[index] for index in range(len(cases))]


def _changes(coarse: Response, fine: Response) -> FloatArray:
    size = np.maximum(fine.peaks, _NEGLIGIBLE * fine.peaks[..., 2:])
    return np.abs(coarse.peaks - fine.peaks) / np.where(size > 0, size, 1)


def _run(
    building: Building,
    cases: list[Case],
    ground: FloatArray,
    dt_s: float,
    parts: int,
    method: Method,
    kept: int,
) -> list[Response]:
    modes, levels, rate = building.modes, building.masses_t.size, 2 * parts / dt_s
    spring, dashpot = modes.omega_rad_s**2, 2 * building.damping * modes.omega_rad_s
    give = 1 / (rate * rate + rate * dashpot + spring)
    modal = np.column_stack([spring, dashpot, modes.mass_t, give, (spring + rate * dashpot) * give])
    shapes = np.stack([np.diff(modes.shapes, axis=0, prepend=0), -modes.shapes], axis=-1)
    lanes = np.array([_lane(case) for case in cases + cases[:1] * (WIDTH - len(cases))]).T
    squares, ends = _aligned(levels, 3, 3, WIDTH), np.zeros((6, WIDTH))
    history = np.zeros((len(ground), kept, 3, 2))
    inputs = building.masses_t, modal.ravel(), shapes.ravel(), lanes.ravel(), _aligned(levels * MODE_SPACE)
    outputs = squares.ravel(), ends.ravel(), history.ravel()
    integrate(ground.ravel(), dt_s, parts, method == "unbalanced_force", *inputs, *outputs, kept)
    if not (np.isfinite(squares).all() and np.isfinite(ends).all()):
        raise InputError(
            msg("the time steps do not converge: the response overflows; check the record's units")
        )
    peaks = np.sqrt(squares)
    peaks[:, 2] /= G_M_S2
    history[:, :, 2] /= G_M_S2
    return [
        Response(peaks[..., lane], ends[:, lane], dt_s / parts, history=history if kept else None)
        for lane in range(len(cases))
    ]


def _lane(case: Case) -> list[float]:
    layer, angle, size = case.isolator, math.radians(case.angle_deg), case.factor * G_M_S2
    springs = [layer.strength_kn / layer.yield_m, layer.k2_kn_m, layer.yield_m, layer.viscous_kn_s_m]
    return [*springs, float(layer.coupled), size * math.cos(angle), size * math.sin(angle)]


def _aligned(*shape: int) -> FloatArray:
    """Return zeros in which no row of lanes straddles two cache lines."""
    size = math.prod(shape)
    room = np.zeros(size + WIDTH)
    start = -(room.ctypes.data // room.itemsize) % WIDTH
    return room[start : start + size].reshape(shape)
