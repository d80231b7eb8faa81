"""Values out of header text: numbers, dates, metadata and the id of a recording."""

import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime

from ivme.errors import InputError
from ivme.records.metadata.mechanisms import mechanism_named
from ivme.text.table import name_key
from ivme_messages import msg

NUMBER = r"[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eEdD][+-]?\d{1,3})?"
PADDING = ' \t\xa0;,"'
"""What a spreadsheet leaves around a line that it saves."""

_NUMBER = re.compile(NUMBER, re.ASCII)
_TO_PYTHON = str.maketrans("dD,−", "ee.-")
_DATE = re.compile(
    r"(?<!\d)(?:(?P<y1>\d{4})(?P<m1>\d\d)(?P<d1>\d\d)|(?P<y2>\d{4})[-/.](?P<m2>\d\d?)[-/.](?P<d2>\d\d?)"
    r"|(?P<d3>\d\d?)[-/.](?P<m3>\d\d?)[-/.](?P<y3>\d{4}))"
    r"(?:[ \t_T,]+(?P<hour>\d\d?):?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?)?(?!\d)",
    re.ASCII,
)
_MONTHS = ("jan|ene", "feb", "mar", "apr|abr", "may", "jun", "jul", "aug|ago", "sep", "oct", "nov", "dec|dic")
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)", rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?", r"(?P<year>\d{4})"
_WORDED_DATES = [
    re.compile(r"\b" + r"(?: +del?)?[ ,/-]+".join(order) + r"(?![\d:])", re.ASCII | re.IGNORECASE)
    for order in ((_YEAR, _MONTH, _DAY), (_DAY, _MONTH, _YEAR), (_MONTH, _DAY, _YEAR))
]
_PLACE = re.compile(rf"({NUMBER}) ?([NS])[ ,-]*({NUMBER}) ?([EW])", re.ASCII | re.IGNORECASE)
_MAGNITUDE = re.compile(r"(?<![a-z])m[wlsbd](?![a-z])", re.IGNORECASE)
# Outside these a value is a header's way of saying that it is unknown.
_RANGES = {
    **dict.fromkeys(("mw", "ml", "ms", "mb", "md", "mj"), (0.01, 10)),
    **dict.fromkeys(("event_lat_deg", "station_lat_deg"), (-90, 90)),
    **dict.fromkeys(("event_lon_deg", "station_lon_deg"), (-180, 360)),
    "vs30_mps": (1, 10_000),
    "repi_km": (0, 20_040),
    "depth_km": (-10, 800),
    "station_elevation_m": (-998, 9000),
    "sensor_depth_m": (0, 20_000),
}

Facts = dict[str, str | float | int]


def number(text: str | None) -> float | None:
    """Return the finite number that begins a text, with either decimal mark."""
    found = _NUMBER.match((text or "").strip().replace("−", "-"))
    value = float(found[0].translate(_TO_PYTHON)) if found else math.nan
    return value if math.isfinite(value) else None


def exact_number(text: str | None, what: str) -> float | None:
    """Return the number that a header line holds, or None if it is blank. Anything else is refused."""
    if not text:
        return None
    if not _NUMBER.fullmatch(text) or (value := number(text)) is None:
        raise InputError(msg("the header's {key} should be a number, not {text!r}", key=what, text=text[:40]))
    return value


def count(text: str | None, what: str) -> int:
    """Return the number of samples that a header line states."""
    value = exact_number(text, what)
    if value is None or not value.is_integer():
        raise InputError(
            msg("the header gives no number of samples ({key}): it is damaged or cut short", key=what)
        )
    return int(value)


def keyed_lines(lines: list[str]) -> dict[str, str]:
    """Return the values of `KEY: value` lines by `name_key`. Of a repeated key, the first counts."""
    pairs = (line.partition(":") for line in reversed(lines))
    return {name_key(key): " ".join(value.strip(PADDING).split()) for key, colon, value in pairs if colon}


def moment(text: str) -> datetime | None:
    """Read `2023/02/06 01:17:32.5`, `20230206_011732` or, with the day first, `06/02/2023 01:17`."""
    found = _DATE.search(text)
    if found is None:
        return None
    year, month, day = (int(found[f"{p}1"] or found[f"{p}2"] or found[f"{p}3"]) for p in "ymd")
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    microsecond = min(round((number(found["fraction"]) or 0) * 1e6), 999_999)
    try:
        return datetime(year, month, day, hour, minute, second, microsecond, UTC)
    except ValueError:
        return None


def worded_moment(text: str) -> datetime | None:
    """Read `15 OCT 1979 - 2317`, `May 2, 1983 16:42`, `2018 February 12 21:15` or `04 de abril del 2010`."""
    found = next(filter(None, (pattern.search(text) for pattern in _WORDED_DATES)), None)
    if found is None:
        return None
    month = next(at for at, names in enumerate(_MONTHS, 1) if found["month"].lower() in names.split("|"))
    return moment(f"{found['year']}/{month}/{found['day']} {text[found.end() :].lstrip(' ,-')}")


def event_at(when: datetime | None, zone: str = "") -> Facts:
    """Return the facts of an earthquake that is known by its time alone. It is named as TADAS would."""
    return {"event": f"{when:%Y%m%d%H%M}", **dated(when, zone)} if when else {}


def dated(when: datetime | None, zone: str = "") -> Facts:
    """Return `date`, `time` and `year`. A time that is not UTC carries its zone."""
    if when is None:
        return {}
    return {"date": when.date().isoformat(), "time": f"{when:%H:%M:%S} {zone}".strip(), "year": when.year}


def located(what: str, text: str) -> Facts:
    """Return the coordinates of the `event` or the `station` from a text like `37.973N, 122.038W`."""
    found = _PLACE.search(text)
    if found is None:
        return {}
    latitude, longitude = (
        (abs(number(found[index]) or 0)) * (-1 if found[index + 1] in "SWsw" else 1) for index in (1, 3)
    )
    return {f"{what}_lat_deg": latitude, f"{what}_lon_deg": longitude}


def magnitudes(text: str) -> Facts:
    """Return each magnitude under its own scale, from `6.5 Mw`, `ML=6.5` or `Mw: 6.0, ML: 5.7`."""
    kinds, values = _MAGNITUDE.findall(text), re.findall(r"\d[.,]\d+|(?<![\d.,])\d(?![\d.,])", text)
    if len(kinds) != len(values):
        return {}
    return {kind.lower(): number(value) or 0 for kind, value in zip(kinds, values, strict=True)}


def known(facts: Mapping[str, str | float | int | None]) -> Facts:
    """Leave out the facts that are blank or impossible."""
    kept: Facts = {}
    for name, value in facts.items():
        least, most = _RANGES.get(name, (-math.inf, math.inf))
        if isinstance(value, str):
            if name == "mechanism" and (mechanism := mechanism_named(value)) is not None:
                value = mechanism
            if any(map(str.isalnum, value)):
                kept[name] = " ".join(value.split())
        elif value is not None and least <= value <= most:
            kept[name] = value
    return kept


def recording_id(when: datetime | None, station: str, *marks: str) -> str | None:
    """Return an id like `20230206011732_TK.3139_raw`, if both the time and the station are known."""
    if when is None or not any(map(str.isalnum, station)):
        return None
    return slug(f"{when.year:04}{when:%m%d%H%M%S}", station, *marks)


def slug(*parts: str) -> str:
    """Join words into an id that can also be a file's name."""
    return "_".join(re.findall(r"(?:[^\W_]|[.-](?=\w))+", " ".join(parts)))[:120]
