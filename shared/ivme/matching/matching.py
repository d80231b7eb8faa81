"""A recorded motion, scaled and then matched to a goal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ivme.errors import InputError
from ivme.matching._ends import as_written, ending_at, final_state, padded
from ivme.matching._wavelets import reach_s
from ivme.matching.frequency_domain import match_by_fourier
from ivme.matching.goal import Fit, Goal, Method, check_method, check_nyquist
from ivme.matching.time_domain import match_by_wavelets
from ivme.spectra.inputs import as_numbers, check_time_step
from ivme.units import FloatArray
from ivme_messages import msg

MOST_SAMPLES = 300_000
"""Of a component, with its padding."""
_GREATEST_FACTOR = 1e5
_FEWEST_SAMPLES, _FEWEST_ROWS = 16, 10


@dataclass(frozen=True, eq=False)
class Matched:
    """Components that start together and are of one length."""

    accel_g: FloatArray
    """[component, sample], with the digits that an AT2 file keeps."""
    lead: int
    """How many samples come before the seed's first."""
    scale_factors: tuple[float, ...]
    """By which each component was multiplied before it was matched."""
    fits: tuple[Fit, ...]
    """Of `accel_g`: one for each component, or one for a pair that was matched together."""
    steps: tuple[int, ...]
    """As `fits`. 0 where scaling was enough."""

    @property
    def converged(self) -> bool:
        return all(fit.converged for fit in self.fits)


def match(components_g: Sequence[ArrayLike], dt_s: float, goal: Goal, method: Method = "wavelet") -> Matched:
    """Match one component or two. One that does not converge is returned too, and its `Fit` says so.

    Each ends with the velocity and the displacement of the scaled seed, so a permanent offset survives.
    """
    seeds_g = [as_numbers(each, "a component") for each in components_g]
    dt_s = check_time_step(dt_s)
    check_method(method, goal)
    pad = _padding(dt_s, goal)
    _check_seeds(seeds_g, dt_s, goal)
    length = max(seed_g.size for seed_g in seeds_g)
    together = goal.measure != "component"
    groups = [slice(0, 2)] if together else [slice(i, i + 1) for i in range(len(seeds_g))]

    even_g = np.array([padded(seed_g, 0, length) for seed_g in seeds_g])
    start_g = np.array([padded(seed_g, pad, length + 2 * pad) for seed_g in seeds_g])
    motion_g, factors, steps = start_g.copy(), np.ones(len(seeds_g)), []
    for group in groups:
        factors[group], enough = _scale_factor(even_g[group], dt_s, goal)
        start_g[group] *= factors[group, None]
        if enough:
            motion_g[group], count = start_g[group], 0
        elif method == "wavelet":
            motion_g[group], count = match_by_wavelets(start_g[group], dt_s, goal)
        else:
            rise = np.sin(np.linspace(0, np.pi / 2, pad)) ** 2
            window = np.concatenate([rise, np.ones(length), rise[::-1]])
            motion_g[group], count = match_by_fourier(
                start_g[group], dt_s, goal, partial(np.multiply, window)
            )
        steps.append(count)

    # Only the padding that was used is kept.
    (changed,) = np.nonzero((motion_g != start_g).any(axis=0))
    first, end = changed.min(initial=pad), changed.max(initial=pad + length - 1) + 1
    first = max(first - 2, 0) if first < pad else pad
    result_g = []
    for accel_g, seed_g, factor in zip(motion_g[:, first:end], seeds_g, factors, strict=True):
        # A hair under the seed's, so that rounding cannot leave them over.
        state = 0.999 * factor * final_state(seed_g, dt_s)
        untouched = changed.size == 0 and seed_g.size == length
        result_g.append(as_written(accel_g if untouched else ending_at(accel_g, dt_s, state)))
    accel_g = np.array(result_g)
    fits = tuple(goal.fit(accel_g[group], dt_s) for group in groups)
    return Matched(accel_g, int(pad - first), tuple(factors.tolist()), fits, tuple(steps))


def carried(accel_g: FloatArray, dt_s: float, matched: Matched) -> FloatArray:
    """Return another of the seed's components, padded to keep time with the matched ones."""
    size = max(matched.accel_g.shape[1], matched.lead + accel_g.size)
    return as_written(ending_at(padded(accel_g, matched.lead, size), dt_s, final_state(accel_g, dt_s)))


def _padding(dt_s: float, goal: Goal) -> int:
    """Return the samples to add at each end: room for the longest wavelet, and for a peak to move."""
    return math.ceil((reach_s(goal.range_s[1]) + goal.range_s[1] / 2) / dt_s) + 2


def check_size(samples: int, dt_s: float, goal: Goal) -> None:
    if (total := samples + 2 * _padding(dt_s, goal)) > MOST_SAMPLES:
        raise InputError(
            msg(
                "padded for {longest_s:g} s, the motion has {total:,} samples, over the limit of {most:,}; "
                "shorten it, take a longer time step, or end period_range sooner",
                longest_s=goal.range_s[1],
                total=total,
                most=MOST_SAMPLES,
            )
        )


def _check_seeds(seeds_g: list[FloatArray], dt_s: float, goal: Goal) -> None:
    if goal.measure != "component" and len(seeds_g) != 2:
        raise InputError(
            msg(
                "{measure} needs both horizontals; `measure: component` matches a lone one",
                measure=goal.measure,
            )
        )
    if not seeds_g:
        raise InputError(msg("there is no component to match"))
    for seed_g in seeds_g:
        if np.ptp(seed_g) == 0:
            which = msg("a component is silent") if len(seeds_g) > 1 else msg("the record is silent")
            raise InputError(
                msg(
                    "{fault}: every sample is {value:g}, so there is nothing to match",
                    fault=which,
                    value=seed_g[0] + 0,
                )
            )
        if seed_g.size < _FEWEST_SAMPLES:
            raise InputError(msg("{size} samples are too few to match", size=seed_g.size))
        check_size(seed_g.size, dt_s, goal)
    check_nyquist(dt_s, goal.range_s[0])


def _scale_factor(seed_g: FloatArray, dt_s: float, goal: Goal) -> tuple[float, bool]:
    """Return the factor of least logarithmic misfit, and whether it alone meets the goal."""
    ratio = goal.ratio(seed_g, dt_s, goal.periods(0.02))
    log_factor = -float(np.log(np.maximum(ratio, 1e-300)).mean())
    if not abs(log_factor) < math.log(_GREATEST_FACTOR):
        fault = msg("the record is all but silent") if log_factor > 0 else msg("the record is far too strong")
        raise InputError(
            msg(
                "{fault}: it would need a factor of 1e{power:.0f} to reach the target. Check its units",
                fault=fault,
                power=log_factor / math.log(10),
            )
        )
    if own := _factor_of_own_spectrum(seed_g, dt_s, goal):
        return own, True
    factor = math.exp(log_factor)
    for each in (1.0, factor) if abs(log_factor) < 0.005 else (factor,):
        if goal.near(each * ratio) and goal.fit(each * seed_g, dt_s).converged:
            return each, True
    return factor, False


def _factor_of_own_spectrum(seed_g: FloatArray, dt_s: float, goal: Goal) -> float | None:
    """Return the factor, if the target is a table of a multiple of the seed's own spectrum.

    The straight lines between such a table's rows are no reason to change the record.
    """
    (low, high), ratios = goal.range_s, []
    for row, target in enumerate(goal.targets):
        period_s = np.array([each for each in target.corners_s if low <= each <= high])
        if period_s.size < _FEWEST_ROWS:
            return None
        ratios += goal.ratio(seed_g, dt_s, period_s)[row].tolist()
    if max(ratios) > 1.005 * min(ratios):
        return None
    return float(f"{1 / np.median(ratios):.6g}")
