"""The step that every format ends with: samples in a stated unit become a checked component in g."""

from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.records.model import ORIGIN_LENGTH, Component, Header, Metadata, samples_digest
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import Direction, direction_of
from ivme.records.quality.flags import FLAGS, PLAUSIBLE_PGA_G
from ivme.records.quality.screening import screen
from ivme.units import G_CM_S2, FloatArray, one_g_in
from ivme_messages import Message, msg

# Outside the possible range a file is refused; outside the plausible one it gets a warning.
_POSSIBLE_DT_S = (1e-6, 10.0)
_PLAUSIBLE_DT_S = (1e-4, 0.1)
_POSSIBLE_PGA_G = 1e9

# Headers print their peak to 0.001 cm/s², some of them from before a last resampling.
_PEAK_ROUNDING_G = 0.001 / G_CM_S2
_PEAK_TOLERANCE = 0.002
# The margin above the filter's corner that PEER's flatfiles use for the lowest usable frequency.
_USABLE_MARGIN = 1.25


@dataclass(frozen=True)
class Treatment:
    """What a file says was done to its samples, and what reading did to them. See `Header`."""

    corrected: bool | None = None
    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    history: tuple[Message, ...] = ()


_UNKNOWN = Treatment()


def check_time_step(dt_s: float) -> None:
    """Refuse a time step that no accelerogram has."""
    if dt_s <= 0:
        raise InputError(msg("the time step DT is {dt_s:g} s; it must be greater than 0", dt_s=dt_s))
    least, most = _POSSIBLE_DT_S
    if not least <= dt_s <= most:
        raise InputError(
            msg(
                "the time step DT is {dt_s:g} s; it must be between {least:g} and {most:g} s",
                dt_s=dt_s,
                least=least,
                most=most,
            )
        )


def make_component(
    samples: FloatArray,
    *,
    unit: str,
    dt_s: float,
    file: str,
    name: str,
    metadata: Metadata,
    direction: Direction | None = None,
    recording: str | None = None,
    start_s: float | None = None,
    processing: Treatment = _UNKNOWN,
    stated_peak_g: float | None = None,
    late: bool = False,
    one_of_several: bool = False,
    warnings: tuple[Message, ...] = (),
) -> Component:
    """Convert samples to g, screen them and describe them. `late` is a header's word of a late trigger.

    Without a `direction`, it is the one that `name` gives; or else the file's name, but not for
    `one_of_several` components in the file.
    """
    check_time_step(dt_s)
    if samples.size < 2:
        raise InputError(msg("a record needs at least 2 samples; this has {size}", size=samples.size))
    one_g = one_g_in(unit)
    pga_g = abs(float(max(samples.max(), -samples.min()))) / one_g
    if not pga_g <= _POSSIBLE_PGA_G:
        raise InputError(msg("the peak acceleration is {pga_g:.4g} g: the file is damaged", pga_g=pga_g))
    accel_g = np.ascontiguousarray(samples if one_g == 1 else samples / one_g)
    in_name = parse_file_name(file)
    stated = direction or (direction_of(name) if one_of_several or name != in_name.stem else None)
    if stated is None and not one_of_several:
        stated = direction_of(in_name.component)
    direction = stated or Direction()
    screening = screen(accel_g, dt_s, vertical=direction.vertical)
    faults = screening.faults
    if late:
        faults["starts_late"] = msg("the instrument triggered late, so the start of the shaking is missing")
    warnings += (*_doubts(pga_g, dt_s, unit), *_peak_conflict(pga_g, stated_peak_g), *faults.values())
    highpass_hz, lowpass_hz = _corner(processing.highpass_hz), _corner(processing.lowpass_hz)
    if highpass_hz:
        metadata = {"lowest_usable_freq_hz": round(_USABLE_MARGIN * highpass_hz, 9), **metadata}
    digest = samples_digest(dt_s, accel_g)
    header = Header(
        file=file,
        name=name,
        npts=accel_g.size,
        dt_s=dt_s,
        pga_g=pga_g,
        digest=digest,
        origin=digest[:ORIGIN_LENGTH],
        azimuth_deg=direction.azimuth_deg,
        vertical=direction.vertical,
        direction_assumed=stated is None,
        flags=tuple(flag for flag in FLAGS if flag in faults),
        shape=screening.shape,
        recording=recording,
        start_s=start_s,
        corrected=processing.corrected,
        highpass_hz=highpass_hz,
        lowpass_hz=lowpass_hz,
        history=processing.history,
        metadata=metadata,
        warnings=warnings,
    )
    return Component(header, accel_g)


def _corner(frequency_hz: float | None) -> float | None:
    """Headers write 0 or a negative number for a filter that was not applied."""
    return frequency_hz if frequency_hz and 0 < frequency_hz < 1 / _POSSIBLE_DT_S[0] else None


def _peak_conflict(pga_g: float, stated_g: float | None) -> tuple[Message, ...]:
    if stated_g is None or abs(pga_g - abs(stated_g)) <= _PEAK_TOLERANCE * pga_g + _PEAK_ROUNDING_G:
        return ()
    return (
        msg(
            "the samples' peak is {pga_g:.4g} g but the header says {stated_g:.4g} g; the samples are used, "
            "and may have been changed since the header was written",
            pga_g=pga_g,
            stated_g=abs(stated_g),
        ),
    )


def _doubts(pga_g: float, dt_s: float, unit: str) -> tuple[Message, ...]:
    doubts = []
    if pga_g and not PLAUSIBLE_PGA_G[0] <= pga_g <= PLAUSIBLE_PGA_G[1]:
        doubts.append(
            msg(
                "a peak acceleration of {pga_g:.4g} g is implausible; check that the unit is {unit}",
                pga_g=pga_g,
                unit=unit,
            )
        )
    if not _PLAUSIBLE_DT_S[0] <= dt_s <= _PLAUSIBLE_DT_S[1]:
        doubts.append(msg("a time step of {dt_s:g} s is implausible for an accelerogram", dt_s=dt_s))
    return tuple(doubts)
