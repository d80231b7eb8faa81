"""FDSN StationXML: what each channel measures, in which direction, and its counts per unit."""

import io
import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from ivme.errors import InputError
from ivme.records.formats.facts import number
from ivme_messages import msg

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

ACCELEROMETERS = "NLG"
"""SEED's instrument codes for them: N, and in older data L or G."""

_MOTION = re.compile(r"(?P<length>[cmn]?m)(?P<rate>/s(?:ec)?)?", re.IGNORECASE)
_ROOT = "FDSNStationXML"
_MARKS = tuple(_ROOT.encode(encoding) for encoding in ("ascii", "utf-16-le"))
_SNIFFED = 4096
_PREFIX = "{*}"


@dataclass(frozen=True, kw_only=True)
class Channel:
    """One channel during one epoch. Every field is plain JSON."""

    id: str
    """`CI.CLC..HNE`"""
    start_s: float | None = None
    end_s: float | None = None
    sensitivity: float | None = None
    """Counts per `unit`."""
    unit: str = ""
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    elevation_m: float | None = None
    depth_m: float | None = None
    site: str = ""

    def covers(self, time_s: float) -> bool:
        """Return whether the epoch holds a time, in seconds since 1970."""
        begun = self.start_s is None or self.start_s <= time_s
        return begun and (self.end_s is None or time_s < self.end_s)


@dataclass(frozen=True)
class StationXML:
    """The channels that one file describes."""

    file: str
    channels: tuple[Channel, ...]


def is_stationxml(data: bytes) -> bool:
    """Return whether the data begins as StationXML does."""
    head = data[:_SNIFFED]
    return b"<" in head and any(mark in head for mark in _MARKS)


def read_stationxml(data: bytes, file: str) -> StationXML:
    """Read the channels. Entities are refused, and nothing outside the data is ever fetched."""
    from defusedxml import ElementTree

    channels = []
    network = station = site = ""
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(data.lstrip()), ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                if tag == "Network":
                    network = element.get("code", "").strip()
                elif tag == "Station":
                    station, site = element.get("code", "").strip(), ""
            elif tag == "Site":
                site = _text(element, "Name")
            elif tag == "Channel":
                channels.append(_channel(element, f"{network}.{station}", site))
                element.clear()
    except (SyntaxError, ValueError, LookupError) as error:
        raise InputError(
            msg("the StationXML is damaged, or declares entities ({error})", error=str(error)[:80])
        ) from None
    if not channels:
        raise InputError(msg("the StationXML describes no channel; download it at the level `response`"))
    return StationXML(file, tuple(channels))


def _channel(element: "Element", station: str, site: str) -> Channel:
    location = element.get("locationCode", "").strip(" -")
    sensitivity, unit = _sensitivity(element)
    return Channel(
        id=f"{station}.{location}.{element.get('code', '').strip()}",
        start_s=_seconds(element.get("startDate")),
        end_s=_seconds(element.get("endDate")),
        sensitivity=sensitivity,
        unit=unit,
        azimuth_deg=_number(element, "Azimuth"),
        dip_deg=_number(element, "Dip"),
        latitude_deg=_number(element, "Latitude"),
        longitude_deg=_number(element, "Longitude"),
        elevation_m=_number(element, "Elevation"),
        depth_m=_number(element, "Depth"),
        site=site,
    )


def _sensitivity(channel: "Element") -> tuple[float | None, str]:
    """Return the counts per unit, and the unit.

    Some networks state an accelerometer's response to displacement or to velocity. It then has one zero at
    the origin for each derivative, and the sensitivity holds a factor of 2πf for each.
    """
    value = _number(channel, "Response/InstrumentSensitivity/Value")
    unit = _text(channel, "Response/InstrumentSensitivity/InputUnits/Name")
    motion = _MOTION.fullmatch(unit)
    if not (value and motion and channel.get("code", "").strip()[1:2] in tuple(ACCELEROMETERS)):
        return value, unit
    derivatives = 1 if motion["rate"] else 2
    zeros = channel.iterfind(f".//{_PREFIX}PolesZeros/{_PREFIX}Zero")
    at_origin = sum(_number(zero, "Real") == _number(zero, "Imaginary") == 0 for zero in zeros)
    frequency_hz = _number(channel, "Response/InstrumentSensitivity/Frequency") or 0
    if at_origin != derivatives or not 1e-3 <= frequency_hz <= 1e3:
        return value, unit
    return value / (2 * math.pi * frequency_hz) ** derivatives, f"{motion['length'].lower()}/s2"


def _text(element: "Element", path: str) -> str:
    return element.findtext(_PREFIX + path.replace("/", f"/{_PREFIX}"), "").strip()


def _number(element: "Element", path: str) -> float | None:
    text = _text(element, path)
    return number(repr(float(text))) if text else None  # XML's numbers are strict, but include NaN.


def _seconds(text: str | None) -> float | None:
    if not text:
        return None
    when = datetime.fromisoformat(text.strip())
    return (when if when.tzinfo else when.replace(tzinfo=UTC)).timestamp()
