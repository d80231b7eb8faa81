"""What miniSEED and SAC share: channels of counts become components, by their StationXML."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.util import find_spec
from threading import Lock

import numpy as np

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.options import Span
from ivme.records.formats.samples import Treatment, check_time_step, make_component
from ivme.records.formats.source import Source
from ivme.records.formats.stationxml import ACCELEROMETERS, Channel
from ivme.records.model import Component
from ivme.records.naming.labels import Direction, direction_of
from ivme.units import FloatArray, is_acceleration
from ivme_messages import Message, joined, msg, reason

# Channels whose starts differ by more than this share of their length are different recordings.
_MOST_TRIMMED = 0.25
_NOTABLE_TRIMMED = 0.05
_MOST_TILT_DEG = 5
_SURFACE_M = 5
_LAST_TIME_S = 1e11
# ObsPy's miniSEED library keeps its error handlers in globals.
_OBSPY = Lock()


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """One channel's samples without a gap, as they are in the file."""

    id: str
    start_s: float
    dt_s: float
    samples: FloatArray
    in_units: bool = False
    """Whether the file says that it holds acceleration, and so not counts."""
    direction: Direction | None = None
    metadata: facts.Facts = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not abs(self.start_s) < _LAST_TIME_S / 2:
            raise InputError(
                msg("the start time of {channel} is impossible: the file is damaged", channel=self.id)
            )

    @property
    def code(self) -> str:
        return self.id.rpartition(".")[2]

    @property
    def span(self) -> Span:
        known = (self.metadata.get(fact) for fact in ("station_lat_deg", "station_lon_deg", "sensor_depth_m"))
        place = tuple(value if isinstance(value, float) else None for value in known)
        end_s = self.start_s + self.dt_s * (self.samples.size - 1)
        return Span(self.id, self.start_s, end_s, () if place[0] is None else place)


class _NotAccelerationError(InputError):
    """A channel of another instrument, which does not spoil the accelerometers beside it."""


@contextmanager
def obspy_reading(kind: str) -> Iterator[None]:
    """Run ObsPy on one thread at a time, and turn whatever it raises into a refusal."""
    if find_spec("obspy") is None:
        raise InputError(
            msg("reading {kind} needs ObsPy; install it with `pip install 'ivme[obspy]'`", kind=kind)
        )
    with _OBSPY:
        try:
            yield
        except (InputError, ImportError):
            raise
        except Exception as error:
            cause = " ".join(str(error).split())[:120] or type(error).__name__
            raise InputError(msg("the {kind} file is damaged ({cause})", kind=kind, cause=cause)) from None


def components_of(traces: Sequence[Trace], source: Source) -> list[Component]:
    """Return the accelerometers' channels, less their means. Other instruments' channels are passed over."""
    spans = [*source.options.spans, *(trace.span for trace in traces)]
    kept: list[tuple[Trace, Channel | None]] = []
    others: dict[str, Message] = {}
    for trace in traces:
        channel = _described(trace, source)
        try:
            _check_instrument(trace, channel)
            kept.append((trace, channel))
        except _NotAccelerationError as error:
            others[trace.id] = reason(error)
    if not kept:
        raise InputError(next(iter(others.values()), msg("the file holds no samples")))
    _check_unbroken([trace for trace, _ in kept])
    passed: tuple[Message, ...] = ()
    if others:
        names = ", ".join(list(others)[:6])
        passed = (msg("channels that are not acceleration were passed over: {names}", names=names),)
    return [_component(trace, channel, source, spans, passed) for trace, channel in kept]


def _check_unbroken(traces: list[Trace]) -> None:
    last: dict[str, Trace] = {}
    for trace in sorted(traces, key=lambda trace: trace.start_s):
        if before := last.get(trace.id):
            gap_s = trace.start_s - before.span.end_s - before.dt_s
            when = f"{_utc(min(trace.start_s, before.span.end_s)):%Y-%m-%d %H:%M:%S}"
            values = {"channel": trace.id, "length_s": abs(gap_s), "time": when}
            if gap_s > 0:
                fault = msg("{channel} has a gap of {length_s:.4g} s at {time}", **values)
            else:
                fault = msg("{channel} has an overlap of {length_s:.4g} s at {time}", **values)
            raise InputError(joined("; ", [fault, msg("a record must be continuous")]))
        last[trace.id] = trace


def _utc(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def _described(trace: Trace, source: Source) -> Channel | None:
    found = [
        (station.file, channel)
        for station in source.options.stations
        for channel in station.channels
        if channel.id == trace.id and channel.covers(trace.start_s)
    ]
    found = [entry for entry in found if entry[1].sensitivity] or found
    if len({(channel.sensitivity, channel.unit.upper(), channel.azimuth_deg) for _, channel in found}) > 1:
        files = ", ".join(sorted({file for file, _ in found}))
        raise InputError(
            msg(
                "the StationXML ({files}) describes {channel} in different ways; keep one",
                files=files,
                channel=trace.id,
            )
        )
    return found[0][1] if found else None


def _check_instrument(trace: Trace, channel: Channel | None) -> None:
    if trace.in_units:
        return
    if channel and channel.unit:
        if not is_acceleration(channel.unit):
            raise _NotAccelerationError(
                msg(
                    "{channel} is not an accelerometer: it measures {unit}",
                    channel=trace.id,
                    unit=channel.unit,
                )
            )
    elif len(trace.code) == 3 and trace.code[1] not in ACCELEROMETERS and not trace.code.isdigit():
        raise _NotAccelerationError(
            msg(
                "{channel} is not an accelerometer, by its channel code; use a channel such as HNE",
                channel=trace.id,
            )
        )


def _component(
    trace: Trace, channel: Channel | None, source: Source, spans: list[Span], warnings: tuple[Message, ...]
) -> Component:
    check_time_step(trace.dt_s)
    if trace.samples.size < 2 or not (np.abs(trace.samples) < 1e30).all():
        raise InputError(
            msg("{channel} has fewer than 2 samples, or some that are not finite numbers", channel=trace.id)
        )
    unit, sensitivity, doubts = _calibration(trace, channel, source)
    history = []
    if sensitivity:
        history.append(
            msg("divided by the sensitivity, {counts:g} counts per {unit}", counts=sensitivity, unit=unit)
        )
    samples = (trace.samples - trace.samples.mean()) / (sensitivity or 1)
    history.append(msg("removed the mean"))

    mates = _mates(trace, spans, source)
    start_s = max(mate.start_s for mate in mates)
    if early := round((start_s - trace.start_s) / trace.dt_s):
        history.append(
            msg("dropped the first {count} samples, to begin with the sensor's other channels", count=early)
        )
        if np.abs(samples[:early]).max() > _NOTABLE_TRIMMED * np.abs(samples).max():
            dropped_s = early * trace.dt_s
            doubts += (
                msg("its first {time_s:g} s, which another channel lacks, were dropped", time_s=dropped_s),
            )
    network, station = (*trace.id.split("."), "")[:2]
    location = "+".join(sorted({_location(mate.channel) for mate in mates}))
    band = "" if trace.code[:-1] == "HN" or len(trace.code) != 3 else trace.code[:-1]
    metadata = {**facts.dated(_utc(start_s)), "network": network, **_site(channel)}
    metadata |= dict.fromkeys(("station", "station_code"), station)
    if channel and (channel.depth_m or 0) > _SURFACE_M:
        doubts += (
            msg(
                "the sensor is {depth_m:g} m deep: it is not the motion of the surface",
                depth_m=channel.depth_m,
            ),
        )
    sensor = ".".join(filter(None, (network, station, location, band))) if station else ""
    return make_component(
        samples[early:],
        unit=unit,
        dt_s=source.options.step_for(trace.dt_s),
        file=source.file,
        name=trace.code or "unnamed",
        metadata=facts.known(metadata) | trace.metadata,
        direction=_direction(trace, channel),
        recording=facts.recording_id(_utc(start_s), sensor, "raw" if sensitivity else ""),
        start_s=trace.start_s + early * trace.dt_s,
        processing=Treatment(corrected=False if sensitivity else None, history=tuple(history)),
        warnings=warnings + doubts,
    )


def _calibration(
    trace: Trace, channel: Channel | None, source: Source
) -> tuple[str, float | None, tuple[Message, ...]]:
    """Return the unit, the counts in one of it if the samples are counts, and any warning."""
    steps = np.diff(trace.samples)
    counts = not trace.in_units and bool(
        np.abs(steps - steps.round()).max() < 0.01 and (np.ptp(trace.samples) >= 1 or not steps.any())
    )
    if trace.in_units or (not counts and source.options.units is not None):
        return source.options.unit_for(None), None, ()
    if channel and channel.unit and channel.sensitivity and 1e-9 < abs(channel.sensitivity) < 1e30:
        doubts: tuple[Message, ...] = ()
        if not counts and channel.sensitivity != 1:
            doubts = (
                msg("the samples are not whole counts; if they are already calibrated, give their unit"),
            )
        return channel.unit, channel.sensitivity, doubts
    if not counts:
        raise InputError(
            msg("{lack}; if they are counts, add the StationXML", lack=source.options.lacking(unit=True))
        )
    if channel:
        lack = msg("its StationXML gives no overall sensitivity; download it at the level `response`")
    elif any(known.id == trace.id for station in source.options.stations for known in station.channels):
        lack = msg("its StationXML has no response for {time}", time=f"{_utc(trace.start_s):%Y-%m-%d %H:%M}")
    else:
        lack = msg("no StationXML gives its response; put the station's StationXML among the files")
    raise InputError(msg("{channel} is in counts, and {lack}", channel=trace.id, lack=lack))


def instrument_of(channel: str) -> str:
    """Return `CI.CLC.HN` for `CI.CLC.01.HNE`: what the channels of one sensor always share."""
    codes = channel.split(".")
    return ".".join((*codes[:2], codes[-1][:-1]))


def _location(channel: str) -> str:
    return (*channel.split("."), "", "")[2]


def _mates(trace: Trace, spans: list[Span], source: Source) -> list[Span]:
    """Return the channels that recorded the same shaking on the same sensor, this one included.

    Some networks give each channel a location code of its own. At one place, those are one sensor.
    """
    own = trace.span
    together = {
        other
        for other in spans
        if instrument_of(other.channel) == instrument_of(own.channel)
        and (other.channel != own.channel or other == own)
        and abs(other.start_s - own.start_s)
        <= _MOST_TRIMMED * min(own.end_s - own.start_s, other.end_s - other.start_s)
    }
    place = _place(own, source)
    beside = [other for other in together if place and _place(other, source) == place]
    if len(beside) > 1 and len({_location(s.channel) for s in beside}) == len(
        {s.channel[-1] for s in beside}
    ) == len(beside):
        return beside
    return [other for other in together if other.channel[:-1] == own.channel[:-1]]


def _place(span: Span, source: Source) -> tuple[float | None, ...]:
    """Return the sensor's latitude, longitude and depth, or nothing if they are not known."""
    for station in source.options.stations:
        for channel in station.channels:
            if (
                channel.id == span.channel
                and channel.covers(span.start_s)
                and channel.latitude_deg is not None
            ):
                return channel.latitude_deg, channel.longitude_deg, channel.depth_m
    return span.place


def _site(channel: Channel | None) -> dict[str, str | float | None]:
    if channel is None:
        return {}
    return {
        "station_name": channel.site,
        "station_lat_deg": channel.latitude_deg,
        "station_lon_deg": channel.longitude_deg,
        "station_elevation_m": channel.elevation_m,
        "sensor_depth_m": channel.depth_m,
    }


def _direction(trace: Trace, channel: Channel | None) -> Direction | None:
    coded = direction_of(trace.code) or direction_of(trace.code[-1:].strip("0123456789"))
    if coded and coded.vertical:
        return coded
    if trace.direction or channel is None or channel.dip_deg is None:
        return trace.direction or coded
    if abs(abs(channel.dip_deg) - 90) <= _MOST_TILT_DEG:
        return Direction(vertical=True)
    if abs(channel.dip_deg) > _MOST_TILT_DEG:
        raise InputError(
            msg(
                "{channel} dips {dip_deg:g}°: it is neither horizontal nor vertical",
                channel=trace.id,
                dip_deg=channel.dip_deg,
            )
        )
    return (coded or Direction()) if channel.azimuth_deg is None else Direction(channel.azimuth_deg % 360)
