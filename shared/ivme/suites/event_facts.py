"""What a record says of its earthquake, and whether two records can be of the same one."""

import datetime
import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from typing import Self

from ivme.records.model import Metadata
from ivme.suites.event_names import MONTHS, Name, alike, read_name, share_a_word
from ivme.text.table import name_key

LISTED_EVENT = "listed_event"
"""A fact that holds what a suite's table calls an earthquake that has a name already."""
FACTS = (
    *("event", "event_id", LISTED_EVENT, "date", "time", "year", "mw"),
    *("event_lat_deg", "event_lon_deg"),
)

Point = tuple[float, float]

_NO_NAME = re.compile(r"-\d+(?:\.0*)?|0|unknown|none|n/?a|nan|null|bilinmiyor", re.IGNORECASE)
"""AFAD writes an id of -1, and PEER -999, where there is none."""
_PACKED = re.compile(r"(?<!\d)((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(?:\d\d)?)?(?!\d)", re.ASCII)
_CLOCK = re.compile(
    r"(?<!\d)(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)?|^(\d\d?)\.?(\d\d)(?:[.\d]\d\d?)?$", re.ASCII
)
_SAME_MINUTES, _WIDEST_ZONE_MINUTES, _DAY_MINUTES = 2, 14 * 60, 24 * 60
_TRIGGER_MINUTES = 5
"""A table's time may be when each instrument began to record."""
_OTHER_MW, _OTHER_MW_OF_ONE_NAME = 0.25, 0.5
"""Catalogues give the Samos earthquake of 2020 as 6.6 and as 7.0."""
_SAME_MW, _NOTABLE_MW = 0.15, 6.0
_SAME_KM, _OTHER_KM = 30.0, 200.0
_UNNUMBERED = {"chichi": ("1",), "wenchuan": ("",)}
"""PEER numbers the aftershocks of these, and not the earthquake itself."""
_MAIN_SHOCK = ((), ("921",))
"""Taiwan knows the Chi-Chi earthquake by its date."""
_TWINS_DAY = datetime.date(2023, 2, 6).toordinal()
_TWINS = {"pazarcik": 1, "elbistan": 2, "ekinozu": 2}


class Link(Enum):
    SAME = "they share an id or a name"
    DOUBT = "they may be one earthquake"
    UNRELATED = "nothing joins them, and nothing tells them apart"
    APART = "their facts tell them apart"


@dataclass(frozen=True)
class Sketch:
    """Whatever is unknown is empty or None."""

    event_id: str
    name: Name
    listed: Name
    """The name in a suite's table, or else the same as `name`."""
    year: int | None
    days: frozenset[int]
    """Each day that the date can mean as it is written."""
    swapped: frozenset[int]
    """Those, and the same with the day and the month exchanged, as spreadsheets do."""
    minute: int | None
    mw: float | None
    epicentre: Point | None
    twin: int = 0
    """1 or 2 for the two earthquakes of 6 February 2023, which share a name, a date and nearly a size."""

    @classmethod
    def of(cls, facts: Metadata) -> Self:
        given, text = number_in(facts, "year"), text_in(facts, "event")
        written = str(facts.get("date", ""))
        days, swapped = _days(written, None)
        year = int(given) if given and 1800 < given < 2200 else _year_of(days)
        name = read_name(text, year)
        if not days:
            written = name.date or ("" if name.place else text)
            days, swapped = _days(written, name.year or year)
        mw = number_in(facts, "mw") or name.mw
        listed = read_name(text_in(facts, LISTED_EVENT), year)
        minute = _minute(str(facts.get("time", "")).strip())
        sketch = cls(
            text_in(facts, "event_id").casefold().removesuffix(".0").lstrip("0"),
            _numbered(name, mw),
            _numbered(listed if listed.key else name, mw),
            year or name.year or _year_of(days),
            days,
            swapped,
            minute or _minute_in(written) or (None if name.place else _minute_in(text)),
            mw,
            point_in(facts, "event"),
        )
        return replace(sketch, twin=_twin(sketch))

    @property
    def known(self) -> int:
        """How much is known, for putting the vaguest first."""
        told = self.event_id, self.year, self.days, self.minute, self.mw, self.epicentre, self.twin
        return sum(map(bool, told)) + 2 * bool(self.listed.number and not self.listed.sort)


def link(one: Sketch, other: Sketch) -> Link:
    """Return how two records' earthquakes stand. A suite's table settles doubts, and overrules no fact."""
    found = _by_facts(one, other)
    if found in (Link.SAME, Link.APART) or (one.listed.key, other.listed.key) == (
        one.name.key,
        other.name.key,
    ):
        return found
    if found is Link.UNRELATED and one.listed.key == other.listed.key:
        return Link.SAME
    return Link.APART if one.listed.is_another_shock(other.listed) else found


def _by_facts(one: Sketch, other: Sketch) -> Link:
    gaps = [abs(a - b) for a in one.swapped for b in other.swapped]
    if min(gaps, default=2) > 1 and one.year and other.year and one.year != other.year:
        return Link.APART
    if one.event_id and name_key(one.event_id) == name_key(other.event_id):
        return Link.SAME
    one_name = bool(one.name.key) and one.name.key == other.name.key
    offsets = _offsets(one, other, _TRIGGER_MINUTES if one_name else _SAME_MINUTES)
    apart_km = distance_km(one.epicentre, other.epicentre)
    if min(gaps, default=0) > 1 or offsets == [] or one.name.is_another_shock(other.name):
        return Link.APART
    if apart_km > _OTHER_KM:
        return Link.APART

    like = one_name or alike(one.name.place, other.name.place)
    named = bool(one.name.place) + bool(other.name.place)
    apart_mw = round(abs(one.mw - other.mw), 6) if one.mw and other.mw else math.nan
    most_mw = _OTHER_MW if named == 2 and not like else _OTHER_MW_OF_ONE_NAME
    if one.name.sort != other.name.sort:
        most_mw = _SAME_MW
    # One origin time outweighs two catalogues' ids and magnitudes.
    if not (offsets and 0 in offsets) and (
        one.twin * other.twin == 2
        or apart_mw >= most_mw
        or (named != 1 and _of_one_catalogue(one, other) and not (one_name and apart_mw == 0))
    ):
        return Link.APART
    if one_name:
        return Link.SAME
    if like or offsets or one.days & other.days or (gaps and named == 1):
        return Link.DOUBT
    if one.year and one.year == other.year:
        if apart_mw <= _SAME_MW and share_a_word(one.name.place, other.name.place):
            return Link.DOUBT
        # AFAD gives a date and no name, and PEER's tables a name and no date.
        notable = apart_mw <= _SAME_MW and (one.mw or 0) >= _NOTABLE_MW
        if named == 1 and (other if one.name.place else one).days and (notable or apart_km < _SAME_KM):
            return Link.DOUBT
    return Link.UNRELATED


def _offsets(one: Sketch, other: Sketch, near_minutes: int) -> list[int] | None:
    """Return the time zones, in half hours, by which two origin times can be one; None if one is unknown."""
    if one.minute is None or other.minute is None:
        return None
    shifts = {a - b for a in one.swapped for b in other.swapped}
    if not shifts:
        gap = abs(one.minute - other.minute)
        return None if gap <= near_minutes or abs(gap - 30 * round(gap / 30)) <= _SAME_MINUTES else []
    gaps = [abs(days * _DAY_MINUTES + one.minute - other.minute) for days in shifts]
    return [
        round(gap / 30)
        for gap in gaps
        if gap <= near_minutes
        or (gap <= _WIDEST_ZONE_MINUTES and abs(gap - 30 * round(gap / 30)) <= _SAME_MINUTES)
    ]


def _of_one_catalogue(one: Sketch, other: Sketch) -> bool:
    """Catalogues number one earthquake differently, so two ids prove nothing unless they are of a kind."""
    first, second = (each.event_id or ("" if each.name.place else each.name.key) for each in (one, other))
    if not (first and second) or first == second:
        return False
    if first.isdecimal() and second.isdecimal():
        low, high = sorted((float(first), float(second)))
        return high - low <= max(100, high / 5)
    # What stands before the first digit names the agency; ids without digits are a user's own.
    starts = [re.split(r"\d", each)[0] if re.search(r"\d", each) else None for each in (first, second)]
    return starts[0] == starts[1] and not (first.isdecimal() or second.isdecimal())


def _numbered(name: Name, mw: float | None) -> Name:
    number = _UNNUMBERED.get("".join(name.place))
    return (
        replace(name, number=number)
        if number and name.number in _MAIN_SHOCK and not name.sort and (mw or 7) >= 7
        else name
    )


def _twin(sketch: Sketch) -> int:
    if not (_TWINS_DAY in sketch.swapped or "kahramanmaras" in sketch.listed.place):
        return 0
    if len(named := {_TWINS[word] for word in sketch.listed.words if word in _TWINS}) == 1:
        return named.pop()
    mw = sketch.mw or 0
    return 1 if mw >= 7.7 else 2 if 7.5 <= mw <= 7.6 else 0


def _days(text: str, year: int | None) -> tuple[frozenset[int], frozenset[int]]:
    """Return the days that a date can mean, and those with its day and month exchanged too."""
    packed = _PACKED.search(text)
    words = [name_key(word) for word in re.findall(r"[^\W\d_]+", text)]
    numbers = packed.groups()[:3] if packed else re.findall(r"[0-9]{1,4}", _CLOCK.sub(" ", f" {text}"))[:3]
    values = [int(number) for number in numbers]
    if month := next((MONTHS[word] for word in words if word in MONTHS), None):
        values = sorted(values[:2], key=lambda value: value > 31) + [year or 0] * (len(values) == 1)
        readings, sure = [(values[1], month, values[0])] if len(values) == 2 else [], True
    elif len(values) < 3:
        readings, sure = [], True
    elif values[0] > 31:
        readings, sure = [(values[0], values[1], values[2]), (values[0], values[2], values[1])], True
    else:
        readings, sure = [(values[2], values[1], values[0]), (values[2], values[0], values[1])], False
    days = []
    for in_year, in_month, day in readings:
        with suppress(ValueError):
            century = 0 if in_year > 99 else 1900 if in_year > 32 else 2000
            days.append(datetime.date(century + in_year, in_month, day).toordinal())
    return frozenset(days[:1] if sure else days), frozenset(days)


def _year_of(days: frozenset[int]) -> int | None:
    return datetime.date.fromordinal(min(days)).year if days else None


def _minute(text: str) -> int | None:
    """Midnight is what programs write where they know no time."""
    found = _CLOCK.search(text)
    hour, minute = map(int, filter(None, found.groups())) if found else (0, 0)
    return (60 * hour + minute or None) if hour < 24 and minute < 60 else None


def _minute_in(date: str) -> int | None:
    packed = _PACKED.search(date)
    return _minute(f"{packed[4]}:{packed[5]}" if packed and packed[4] else f" {date}")


def text_in(facts: Metadata, column: str) -> str:
    text = str(facts.get(column, "")).strip()
    return "" if _NO_NAME.fullmatch(text) or not name_key(text) else text


def number_in(facts: Metadata, column: str) -> float | None:
    value = facts.get(column)
    return float(value) if isinstance(value, float | int) and math.isfinite(value) else None


def point_in(facts: Metadata, what: str) -> Point | None:
    """Return where the `event` or the `station` is. Zeros stand for unknown."""
    lat, lon = number_in(facts, f"{what}_lat_deg"), number_in(facts, f"{what}_lon_deg")
    return (lat, lon) if lat and lon else None


def distance_km(one: Point | None, other: Point | None) -> float:
    """Return the distance, nearly enough to tell near from far; NaN if a point is unknown."""
    if one is None or other is None:
        return math.nan
    # Some tables give western longitudes without their sign.
    east_deg = abs(abs((one[1] + 180) % 360 - 180) - abs((other[1] + 180) % 360 - 180))
    return 111.2 * math.hypot(one[0] - other[0], east_deg * math.cos(math.radians(one[0])))
