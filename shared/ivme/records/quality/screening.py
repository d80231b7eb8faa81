"""Faults that show in one component's samples. docs/quality.md gives the rules and what they catch.

Every rule compares the motion with itself, so none depends on its unit or on a scale factor.
"""

from dataclasses import dataclass

import numpy as np

from ivme.units import FloatArray
from ivme_messages import Message, msg

_LEAST_SAMPLES, _LEAST_S = 100, 2.0
# Shares of the strongest shaking: the root mean square of the strongest two seconds.
_LAST_BLOCK, _LAST_SECOND, _BEFORE_TAPER = 0.25, 0.5, 0.75
_FIRST_BLOCK, _FIRST_BLOCK_VERTICAL = 0.4, 0.7

_LEAST_FLAT, _LEAST_LEVELS, _NEAR_LEVELS = 3, 50, 6.5
_PILED, _LEAST_PILED, _LEAST_VISITS = 3.5, 16, 5


@dataclass(frozen=True)
class Screening:
    faults: dict[str, Message]
    """A warning for each flag that the samples earn."""
    shape: tuple[float, ...]
    """The peak's place, the energy and the roughness: what a copy keeps, at any scale or rounding."""


def screen(accel_g: FloatArray, dt_s: float, *, vertical: bool = False) -> Screening:
    """Judge at least two finite samples."""
    from ivme.records.quality._signs import BANDS, signs  # Brings in the compiler.

    accel_g = np.require(accel_g, np.float64, ["C", "W"])
    motion, counts = np.empty(accel_g.size), np.zeros((2, BANDS + 1), np.int64)
    (top, energy, lagged), (least, most), spike, levels = signs(accel_g, float(dt_s), motion, counts)
    square = float(accel_g[top]) ** 2
    if (least == most and not spike[1]) or not square:
        if square:
            return Screening({"dead_channel": msg("a dead channel: every sample is the same")}, ())
        return Screening({"dead_channel": msg("a dead channel: every sample is zero")}, ())
    shape = (top, round(energy / square, 4), float(f"{1 - lagged / energy:.6g}"))
    if accel_g.size < _LEAST_SAMPLES or accel_g.size * dt_s < _LEAST_S:
        return Screening({}, shape)

    faults = _breaks(*levels, dt_s, vertical)
    if spike[1]:
        faults["spike"] = msg(
            "a lone spike of {height_g:.3g} g at {time_s:.2f} s is unlike the motion around it",
            height_g=spike[1],
            time_s=spike[0] * dt_s,
        )
    for extreme, beneath in zip((most, least), counts.tolist(), strict=True):
        if abs(extreme) > max(most, -least) / 3 and (count := _clipped(motion, extreme, beneath)):
            level_g = abs(accel_g[(motion / extreme).argmax()])
            faults["clipped"] = msg(
                "it is clipped: {count} samples lie flat at about {level_g:.3g} g",
                count=count,
                level_g=level_g,
            )
    return Screening(faults, shape)


def _clipped(motion: FloatArray, extreme: float, beneath: list[int]) -> int:
    """Return how many samples lie at a ceiling on one side. Beneath a true peak they only grow denser."""
    from ivme.records.quality._signs import BAND, BANDS, FLAT

    flat = beneath[BANDS]
    if flat >= _LEAST_FLAT and 2 * flat > beneath[0]:
        # A motion of a few counts, or of few digits, has equal samples by rounding alone.
        levels = np.unique((motion / extreme).round(7))
        step = np.diff(levels).min(initial=1)
        if (np.diff(np.flatnonzero(motion / extreme > 1 - FLAT)) == 1).any():
            near = np.count_nonzero(motion / extreme > 1 - _NEAR_LEVELS * step) - flat
            return flat if step < 1 / _LEAST_LEVELS and flat > near else 0
        return flat if step < FLAT and levels.size > motion.size / 3 else 0
    # A filter, or the sensor's own give, spreads the flat tops over a band.
    for band in range(BANDS // 2):
        piled = beneath[band] + beneath[band + 1]
        if piled >= _LEAST_PILED and piled > _PILED * sum(beneath[band + 3 : band + 9]) / 3:
            depths = 1 - motion / extreme
            visits = 1 + np.count_nonzero(np.diff(np.flatnonzero(depths < (band + 2) * BAND)) > 1)
            # A sine returns to the very same values.
            upper = depths[depths < BAND * BANDS]
            if visits >= _LEAST_VISITS and np.unique(upper.round(7)).size > upper.size / 3:
                return piled
    return 0


def _breaks(
    first: float,
    last: float,
    last_second: float,
    before_taper: float,
    end: int,
    gap: int,
    dt_s: float,
    vertical: bool,
) -> dict[str, Message]:
    faults = {}
    endings = ((last, _LAST_BLOCK), (last_second, _LAST_SECOND), (before_taper, _BEFORE_TAPER))
    if levels := [level for level, limit in endings if level >= limit]:
        faults["stops_early"] = msg(
            "it ends in strong shaking: it stops at {time_s:.1f} s, while the motion is at {percent:.0f} % "
            "of its strongest",
            time_s=end * dt_s,
            percent=min(max(levels), 1) * 100,
        )
    if first >= (_FIRST_BLOCK_VERTICAL if vertical else _FIRST_BLOCK):
        faults["starts_late"] = msg(
            "it starts late: the motion is at {percent:.0f} % of its strongest from the outset",
            percent=min(first, 1) * 100,
        )
    if gap >= 0:
        faults["dead_channel"] = msg(
            "a dead channel: it records nothing for a time, from about {time_s:.1f} s", time_s=gap * dt_s
        )
    return faults
