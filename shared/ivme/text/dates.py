"""Dates as people and archives write them. Whether 06/02/2023 has its day first is the caller's to settle."""

import calendar
import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Literal

from ivme.text.table import name_key

Order = Literal["day", "month"]
"""Which comes first in a date such as 06/02/2023."""
ORDERS: tuple[Order, ...] = ("day", "month")
Span = tuple[date, date]
"""The first and the last day: one day, a month or a year."""

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
)
MONTH_NUMBERS = {name: number for names in _MONTH_NAMES for number, name in enumerate(names.split(), 1)}
_MONTHS = {name[:size]: number for name, number in MONTH_NUMBERS.items() for size in (3, 4, 9)}
_CLOCK = re.compile(
    r"(?:[ ,_]{1,3}|T)(\d\d?[:.]\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:[AP]M)? ?(?:Z|UTC|GMT|[+-]\d\d:?\d\d)?$"
)
_WORD, _YEAR = r"(?P<m>[^\W\d_]{3,9})\.?", r"(?P<y>[12]\d{3})"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}(?:[-/. ](?P<m>\d\d?)(?:[-/. ]{_DAY})?)?",
        rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)(?:_?\d{{4}}(?:\d\d)?)?",
        rf"{_DAY}(?P<mark>[-/. ]) ?(?P<m>\d\d?)(?P=mark) ?{_YEAR}",
        rf"(?P<m>\d\d?)[-/.]{_YEAR}",
        rf"(?:{_DAY}[-/. ]{{0,2}})?{_WORD}[-/., ]{{0,2}}{_YEAR}",
        rf"{_WORD}[- ]{_DAY}[-, ]{{1,2}}{_YEAR}",
        rf"{_YEAR}[-/ ]{_WORD}[-/ ]{_DAY}",
    )
]
_BETWEEN = re.compile(r"\.\.+|[-–—/~]| (?:to|ile|ila) ")


@lru_cache(maxsize=4096)
def span_of(text: str, order: Order = "day") -> Span | None:
    """Return the days that a text names, or None if it is no date. A time of day is passed over."""
    plain = _CLOCK.sub("", " ".join(text[:60].split()))
    found = next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None)
    if found is None:
        return None
    parts, year = found.groupdict(), int(found["y"])
    if parts["m"] is None:
        return date(year, 1, 1), date(year, 12, 31)
    month = int(parts["m"]) if parts["m"].isdecimal() else _MONTHS.get(name_key(parts["m"]), 0)
    try:
        if parts.get("d") is None:
            return date(year, month, 1), date(year, month, calendar.monthrange(year, month)[1])
        day, mark = int(parts["d"]), parts.get("mark")
        # Whoever writes points puts the day first.
        if mark and (month > 12 or (order == "month" and mark != "." and day <= 12)):
            day, month = month, day
        return date(year, month, day), date(year, month, day)
    except ValueError:
        return None


def is_day(value: object) -> bool:
    """Return whether a value is surely one day, and not a number or a code."""
    span = span_of(value) if isinstance(value, str) and not value.replace("_", "").isdecimal() else None
    return span is not None and span[0] == span[1]


def has_clock(text: str) -> bool:
    clock = _CLOCK.search(text.strip())
    return bool(clock and clock[1].strip("0:.,"))


def orders_of(texts: Iterable[str]) -> tuple[Order, ...]:
    """Return the orders that some dates may have: one, if only dates such as 13/02/2023 show theirs."""
    shown: set[Order] = set()
    for text in texts:
        if (found := re.match(r"(\d\d?)[-/ ](\d\d?)[-/ ]\d{4}", text)) and span_of(text):
            shown |= {order for order, part in zip(ORDERS, found.groups(), strict=True) if int(part) > 12}
    return tuple(shown) if len(shown) == 1 else ORDERS


def two_dates(text: str) -> tuple[str, str] | None:
    """Return the ends of a range that is written as one text, such as `06.02.2023 - 20.02.2023`."""
    if len(text) > 80 or span_of(text):
        return None
    halves = ((text[: at.start()].strip(), text[at.end() :].strip()) for at in _BETWEEN.finditer(text))
    return next((ends for ends in halves if all(map(span_of, ends))), None)
