"""Faults that show in one component's samples. docs/quality.md gives the rules and what they catch.

Every rule compares the motion with itself, so none depends on its unit or on a scale factor.
"""

import math

import numpy as np

from ivme.units import FloatArray

_LEAST_SAMPLES, _LEAST_S = 100, 2.0
_BLOCK_S = 0.25
_STRONGEST_BLOCKS, _LEAST_BLOCKS = 8, 40
# Shares of the peak.
_QUIET, _SHAKING = 0.02, 0.1
# Shares of the strongest shaking: the root mean square of the strongest two seconds.
_LAST_BLOCK, _LAST_SECOND, _BEFORE_TAPER = 0.25, 0.5, 0.75
_FIRST_BLOCK, _FIRST_BLOCK_VERTICAL = 0.4, 0.7
_TAPER = 0.06
_LEAST_GAP_S = 0.5

_SPIKE_SAMPLES = 3
_SPIKE_JUMP, _SPIKE_HEIGHT, _SPIKE_HALF_WIDTH_S = 3.0, 5.0, 0.06
_LEAST_SPIKE = 0.5

_FLAT = 1e-4
_LEAST_LEVELS = 50
_BAND, _BANDS, _PILED = 0.02, 20, 3.5
_LEAST_PILED, _LEAST_VISITS = 16, 5


def screen(accel_g: FloatArray, dt_s: float, *, vertical: bool = False) -> dict[str, str]:
    """Return a warning for each flag that the samples earn."""
    least, most = float(accel_g.min()), float(accel_g.max())
    if least == most:
        return {"dead_channel": f"a dead channel: every sample is {'the same' if most else 'zero'}"}
    if accel_g.size < _LEAST_SAMPLES or accel_g.size * dt_s < _LEAST_S:
        return {}
    found = {}
    motion = accel_g - accel_g.mean()
    size = np.abs(motion)
    if (spike := _spike(motion, size, dt_s)) and size[spike].max() > _LEAST_SPIKE * size.max():
        at = spike.start + int(size[spike].argmax())
        found["spike"] = (
            f"a lone spike of {size[at]:.3g} g at {at * dt_s:.2f} s is unlike the motion around it"
        )
        motion[spike] = size[spike] = 0
    peak = float(size.max())
    for sign in (1, -1):
        if count := _clipped(motion, size, sign, peak):
            level_g = abs(most if sign > 0 else least)
            found["clipped"] = f"it is clipped: {count} samples lie flat at about {level_g:.3g} g"
    return found | _breaks(motion, size, peak, dt_s, vertical)


def shape_of(accel_g: FloatArray) -> tuple[float, ...]:
    """Return the peak's place, the energy and the roughness: what a copy keeps, at any scale or rounding."""
    at = max(int(accel_g.argmax()), int(accel_g.argmin()), key=lambda index: abs(accel_g[index]))
    energy = _energy(accel_g)
    if not energy > 0 or not accel_g[at] ** 2 > 0:
        return ()
    lagged = float(np.einsum("i,i", accel_g[1:], accel_g[:-1]))
    return at, float(f"{energy / accel_g[at] ** 2:.6g}"), float(f"{1 - lagged / energy:.6g}")


def _energy(values: FloatArray) -> float:
    return float(np.einsum("i,i", values, values))  # `@` would wake the BLAS threads


def _spike(motion: FloatArray, size: FloatArray, dt_s: float) -> slice | None:
    """Find a few samples that leap out and back, or one narrow peak that dwarfs the second around it."""
    second, top = max(round(1 / dt_s), 20), int(size.argmax())
    jumps = np.abs(motion[1:] - motion[:-1])
    at = int(jumps.argmax())
    first = max(0, at - second // 2)
    near = jumps[first : at + second // 2]
    steep = first + np.flatnonzero(near > jumps[at] / _SPIKE_JUMP)
    if steep[-1] - steep[0] <= _SPIKE_SAMPLES:
        start, stop = int(steep[0]), int(steep[-1]) + 1
        if start == 0 and size[0] > _SPIKE_JUMP * size[stop]:
            return slice(0, stop)
        if stop == jumps.size and size[-1] > _SPIKE_JUMP * size[start]:
            return slice(start + 1, stop + 1)
        if abs(motion[stop] - motion[start]) < jumps[at] / 2 and stop - start > 1:
            return slice(start + 1, stop)
    half = max(round(_SPIKE_HALF_WIDTH_S / dt_s), 2)
    around = (size[max(0, top - second) : max(0, top - half)], size[top + half + 1 : top + second])
    if size[top] > _SPIKE_HEIGHT * max(side.max(initial=0) for side in around):
        return slice(max(0, top - half), top + half + 1)
    return None


def _clipped(motion: FloatArray, size: FloatArray, sign: int, peak: float) -> int:
    """Return how many samples lie at a ceiling on one side. Beneath a true peak they only grow denser."""
    top = float(motion.max() if sign > 0 else -motion.min())
    if top < peak / 3:
        return 0
    floor = top * (1 - _BAND * _BANDS)
    places = np.flatnonzero(motion > floor if sign > 0 else motion < -floor)
    depths = 1 - size[places] / top
    flat = places[depths < _FLAT]
    if flat.size < 3 and places.size < _LEAST_PILED:
        return 0
    if flat.size >= 3 and 2 * flat.size > np.count_nonzero(depths < _BAND):
        # A motion of a few counts, or of few digits, has equal samples by rounding alone.
        levels = np.unique((motion / top).round(7))
        step = np.diff(levels).min(initial=1)
        if (np.diff(flat) == 1).any():
            return flat.size if step < 1 / _LEAST_LEVELS else 0
        return flat.size if step < _FLAT and levels.size > motion.size / 3 else 0
    # A filter, or the sensor's own give, spreads the flat tops over a band.
    bands = np.minimum((depths / _BAND).astype(np.intp), _BANDS - 1)
    counts = np.bincount(bands, minlength=_BANDS).tolist()
    for band in range(_BANDS // 2):
        piled = counts[band] + counts[band + 1]
        if piled >= _LEAST_PILED and piled > _PILED * sum(counts[band + 3 : band + 9]) / 3:
            visits = 1 + np.count_nonzero(np.diff(places[bands <= band + 1]) > 1)
            # A sine, or a motion of few digits, returns to the very same values.
            varied = np.unique(depths.round(7)).size > depths.size / 3
            if visits >= _LEAST_VISITS and varied:
                return int(piled)
    return 0


def _breaks(motion: FloatArray, size: FloatArray, peak: float, dt_s: float, vertical: bool) -> dict[str, str]:
    """Judge the two ends, and look for a gap. Pads that were added after a cut do not hide it."""
    block = max(min(round(_BLOCK_S / dt_s), motion.size // _LEAST_BLOCKS), 4)
    end = motion.size - int((size[::-1] > _QUIET * peak).argmax())
    blocks = motion[end % block : end].reshape(-1, block)
    power = np.einsum("ij,ij->i", blocks, blocks) / block
    if power.size < _STRONGEST_BLOCKS or not peak > 0:
        return {}
    running = np.convolve(power, np.full(_STRONGEST_BLOCKS, 1 / _STRONGEST_BLOCKS), "valid")
    strongest = float(running.max())

    def share(mean_square: float) -> float:
        return math.sqrt(mean_square / strongest) if strongest else 0

    found = {}
    taper = math.ceil((_TAPER * motion.size - (motion.size - end)) / block)
    endings = {
        _LAST_BLOCK: share(power[-1]),
        _LAST_SECOND: share(power[-4:].mean()),
        _BEFORE_TAPER: share(running[-max(taper, 0) - 1 :].max()),
    }
    if shares := [level for limit, level in endings.items() if level >= limit]:
        found["stops_early"] = (
            f"it ends in strong shaking: it stops at {end * dt_s:.1f} s, while the motion is at "
            f"{min(max(shares), 1) * 100:.0f} % of its strongest"
        )
    start = int((motion != motion[0]).argmax()) - 1
    level = share(_energy(motion[start : start + block]) / block)
    if level >= (_FIRST_BLOCK_VERTICAL if vertical else _FIRST_BLOCK):
        found["starts_late"] = (
            f"it starts late: the motion is at {min(level, 1) * 100:.0f} % of its strongest from the outset"
        )
    still = (blocks[:, 0] == blocks[:, -1]) & (blocks[:, 0] == blocks[:, block // 2])
    for index in np.flatnonzero(still[2:] & ~still[1:-1]) + 2:
        gap = blocks[index : index + round(_LEAST_GAP_S / _BLOCK_S)]
        if share(power[index - 2]) > _SHAKING and not np.ptp(gap) and abs(gap[0, 0]) < peak / 3:
            at_s = (end % block + index * block) * dt_s
            found["dead_channel"] = f"a dead channel: it records nothing for a time, from about {at_s:.1f} s"
            break
    return found
