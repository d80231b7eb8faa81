"""A column of times to a time step."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.records.formats.options import ReadOptions, option
from ivme.records.formats.samples import check_time_step
from ivme.units import FloatArray
from ivme_messages import Message, msg

# As fractions of a step. A missing row shifts the times by a whole one, far beyond either.
_MOST_ROUNDING = 0.4
_MOST_DRIFT = 0.05
_MOST_INTERPOLATED = 5_000_000
_LONGEST_S = 1e12


@dataclass(frozen=True, eq=False)
class Sampling:
    """A time step, and the way to it from uneven times."""

    dt_s: float
    uneven_s: FloatArray | None = None
    history: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    def even(self, samples: FloatArray) -> FloatArray:
        """Return the samples at the time step. They may end before the times do."""
        if self.uneven_s is None:
            return samples
        times_s = self.uneven_s[: samples.size]
        count = math.floor((times_s[-1] - times_s[0]) / self.dt_s + 1e-6) + 1
        if count > _MOST_INTERPOLATED:
            raise InputError(
                msg(
                    "at a step of {dt_s:g} s the times would need {count:,} samples",
                    dt_s=self.dt_s,
                    count=count,
                )
            )
        even: FloatArray = np.interp(times_s[0] + self.dt_s * np.arange(count), times_s, samples)
        return even


def sampling_of(times_s: FloatArray, stated_s: float | None, options: ReadOptions) -> Sampling:
    """Return the step of the times, which may be rounded. `stated_s` is the step that a header gives."""
    if times_s.size < 2:
        raise InputError(msg("a record needs at least 2 samples; this has {size}", size=times_s.size))
    if np.abs(times_s).max() > _LONGEST_S:
        raise InputError(msg("the times are impossibly large: the file is damaged"))
    steps_s = np.diff(times_s)
    if (steps_s < 0).any() or times_s[-1] == times_s[0]:
        at = int(steps_s.argmin())
        raise InputError(
            msg(
                "the times do not rise: {later_s:g} s follows {earlier_s:g} s",
                later_s=times_s[at + 1],
                earlier_s=times_s[at],
            )
        )

    if stated_s is not None and _rounds_to(times_s, stated_s):
        return Sampling(options.step_for(stated_s))
    if dt_s := _even_step(times_s):
        if stated_s is not None and not math.isclose(stated_s, dt_s, rel_tol=0.02):
            raise InputError(
                msg(
                    "the header's time step is {stated_s:g} s but the times are {dt_s:g} s apart",
                    stated_s=stated_s,
                    dt_s=dt_s,
                )
            )
        return Sampling(options.step_for(dt_s))
    if options.dt_s is not None and _rounds_to(times_s, options.dt_s):
        return Sampling(options.dt_s)

    at = int(np.abs(steps_s - np.median(steps_s)).argmax())
    uneven = msg(
        "the time steps are uneven, from {least_s:.4g} to {most_s:.4g} s ({later_s:g} s follows "
        "{earlier_s:g} s)",
        least_s=steps_s.min(),
        most_s=steps_s.max(),
        later_s=times_s[at + 1],
        earlier_s=times_s[at],
    )
    if options.dt_s is None:
        raise InputError(
            msg(
                "{uneven}; mend the times, or give a step to interpolate to with {option}",
                uneven=uneven,
                option=option("dt"),
            )
        )
    done = msg("interpolated linearly to {dt_s:g} s", dt_s=options.dt_s)
    warning = msg(
        "{uneven}; the samples were interpolated linearly to {dt_s:g} s", uneven=uneven, dt_s=options.dt_s
    )
    return Sampling(options.dt_s, times_s, (done,), (warning,))


def _offsets(times_s: FloatArray, dt_s: float) -> FloatArray:
    offsets: FloatArray = times_s - times_s[0] - dt_s * np.arange(times_s.size)
    return offsets


def _resolution(times_s: FloatArray) -> float:
    """Return the place of the last decimal that the times were printed with."""
    for decimals in range(1, 9):
        if np.allclose(times_s, times_s.round(decimals), rtol=1e-14, atol=1e-11):
            return 10.0**-decimals
    return 0


def _rounds_to(times_s: FloatArray, dt_s: float) -> bool:
    """Return whether the times are this step's multiples, printed with too few decimals if need be."""
    check_time_step(dt_s)
    resolution = _resolution(times_s)
    # Times that repeat show that they are coarser than the step. Otherwise rounding cannot explain much.
    repeat = (np.diff(times_s) == 0).any()
    tolerance = 0.51 * resolution if repeat else min(0.51 * resolution, _MOST_ROUNDING * dt_s)
    return bool(np.abs(_offsets(times_s, dt_s)).max() <= tolerance + 1e-6 * dt_s)


def _even_step(times_s: FloatArray) -> float | None:
    """Return the simplest step that explains the times: exactly, else as rounded, else as drifting."""
    mean_s = float(times_s[-1] - times_s[0]) / (times_s.size - 1)
    if mean_s < 1e-9:
        return None
    noise = 1e-9 * mean_s + 4 * float(np.spacing(np.abs(times_s).max()))
    rounding = min(1.02 * _resolution(times_s), _MOST_ROUNDING * mean_s)
    # E-notation keeps a number of digits rather than of decimals, so that late times are the coarsest.
    late = min(1.02 * _resolution(times_s[-min(times_s.size, 200) :]), _MOST_ROUNDING * mean_s)
    for tolerance in (noise, rounding, _MOST_DRIFT * mean_s, late):
        for dt_s in _near(mean_s):
            if np.ptp(_offsets(times_s, dt_s)) <= tolerance:
                return dt_s
    return None


def _near(mean_s: float) -> Iterator[float]:
    """Yield ever closer round steps, and the steps of round rates such as 256 Hz."""
    for digits in range(1, 13):
        yield float(f"{mean_s:.{digits}g}")
        if digits <= 4 and (rate_hz := float(f"{1 / mean_s:.{digits}g}")).is_integer():
            yield 1 / rate_hz
