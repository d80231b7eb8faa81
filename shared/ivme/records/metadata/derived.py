"""Facts that follow from a table's other facts, and one spelling for dates and mechanisms."""

import datetime
import re
from functools import lru_cache

from ivme.records.metadata.columns import find_column
from ivme.records.metadata.dialects import EGSIM, ESM, PEER, PEER_SEARCH, PLAIN, Dialect
from ivme.records.metadata.facts import RSN, Facts, Value
from ivme.records.metadata.mechanisms import MECHANISMS, mechanism_named, mechanism_of_rake
from ivme.text.dates import span_of
from ivme_messages import msg

_USABLE_OVER_CORNER = 1.25
_CLOCK = r"(?:[ T](?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)Z?)?"
# With slashes, the day and the month could be either way round.
_DATES = (
    re.compile(rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_CLOCK}", re.ASCII),
    re.compile(rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{{4}}){_CLOCK}", re.ASCII),
)
_NAMED_MONTH = re.compile(rf"(?P<day>[^:]{{0,6}}[^\W\d_]{{3}}[^:]{{0,20}}?){_CLOCK}")
_PEER_CODES = {f"{code}{end}": name for code, name in enumerate(MECHANISMS) for end in ("", ".0", ",0")}


def complete(facts: Facts, dialect: Dialect) -> None:
    """Add to `facts` what follows from them. A value that the table gives is never replaced by one."""
    _dates(facts)
    _mechanisms(facts, dialect)
    if "record" in facts.columns:
        numbered = (RSN.fullmatch(str(record)) for record in facts.get("record"))
        facts.fill("rsn", (int(found[1]) if found else None for found in numbered))
    if dialect is PEER:
        _peer_dates(facts)
    elif dialect is PEER_SEARCH:
        for name in ("event", "station"):  # The report has `"Duzce_ Turkey"`, with its quotation marks.
            facts.put(name, (text and str(text).strip('" ').replace("_ ", ", ") for text in facts.get(name)))
    elif dialect is ESM:
        _esm(facts)
    elif dialect is EGSIM:
        _egsim(facts)
    elif dialect is PLAIN:
        _other_scales(facts)


def _other_scales(facts: Facts) -> None:
    pairs = zip(facts.get("mw"), facts.get("magnitude_type"), strict=True)
    scales = {str(scale) for value, scale in pairs if value is not None and scale is not None}
    if others := sorted(scale for scale in scales if not scale.casefold().startswith("mw")):
        facts.warnings.append(
            msg("magnitudes of the type {names} are taken as `mw`, unconverted", names=", ".join(others[:5]))
        )


def _dates(facts: Facts) -> None:
    if "date" in facts.columns:
        parts = [_moment(text) for text in facts.get("date")]
        facts.put("date", (date for date, _, _ in parts))
        facts.fill("time", (time for _, time, _ in parts))
        facts.fill("year", (year for _, _, year in parts))
        if unsure := next((date for date, _, year in parts if date and not year), None):
            facts.warnings.append(
                msg("dates such as {example!r} are kept as text; write them like 2023-02-06", example=unsure)
            )


@lru_cache(maxsize=1024)
def _moment(text: Value | None) -> tuple[Value | None, str | None, int | None]:
    """Return the ISO date, the time and the year; or the text as it is, if it is not surely a date."""
    for style in _DATES:
        if (found := style.fullmatch(str(text))) and (date := _iso(*found.group("year", "month", "day"))):
            return date, found["time"], int(found["year"])
    # A month's name leaves no doubt.
    if (
        (named := _NAMED_MONTH.fullmatch(str(text)))
        and (span := span_of(named["day"]))
        and len(set(span)) == 1
    ):
        return span[0].isoformat(), named["time"], span[0].year
    return text, None, None


def _iso(year: Value, month: Value, day: Value) -> str | None:
    try:
        return datetime.date(int(year), int(month), int(day)).isoformat()
    except (ValueError, OverflowError):
        return None


def _mechanisms(facts: Facts, dialect: Dialect) -> None:
    codes = _PEER_CODES if dialect.numbered_mechanisms else {}
    written = facts.get("mechanism")
    names = {text: codes.get(str(text)) or mechanism_named(str(text)) for text in set(written) - {None}}
    if strange := sorted(repr(text) for text, name in names.items() if name is None):
        facts.warnings.append(
            msg(
                "mechanisms kept as written: {names}; Ivme's are {known}",
                names=", ".join(strange[:5]),
                known=", ".join(MECHANISMS),
            )
        )
    facts.put("mechanism", (text if names.get(text) is None else names[text] or None for text in written))
    rakes = _numbers(facts, "rake_deg")
    facts.fill("mechanism", (None if rake is None else mechanism_of_rake(rake) for rake in rakes))


def _numbers(facts: Facts, name: str) -> list[float | None]:
    return [None if value is None or isinstance(value, str) else float(value) for value in facts.get(name)]


def _code(value: Value | None) -> str:
    """Return a code as text, without the `.0` that a program may have given a whole number."""
    return "" if value is None else str(value).removesuffix(".0")


def _peer_dates(facts: Facts) -> None:
    """MODY is the month and the day as one number, which may have a leading zero."""
    days = (_code(day) for day in facts.get(find_column("MODY", facts.columns) or ""))
    pairs = zip(facts.get("year"), days, strict=True)
    facts.fill("date", (_iso(year, day[:-2], day[-2:]) if year else None for year, day in pairs))


def _esm(facts: Facts) -> None:
    codes = map(facts.get, ("network", "station_code", "location_code", "instrument_code"))
    ids = []
    for event, *sensor in zip(facts.get("event_id"), *codes, strict=True):
        name = ".".join(map(_code, sensor)).strip(".")
        ids.append(f"{event}_{name}" if event and sensor[1] else None)
    facts.fill("record", ids)
    facts.fill("mw", _numbers(facts, "emec_mw"))
    preferred = map(facts.get, ("preferred_vs30_method", "vs30_from_slope_mps"))
    facts.fill(
        "vs30_mps",
        (
            None if vs30 == from_slope or "topograph" in str(method).casefold() else vs30
            for vs30, method, from_slope in zip(
                _numbers(facts, "preferred_vs30_mps"), *preferred, strict=True
            )
        ),
    )
    corners = zip(_numbers(facts, "highpass_h1_hz"), _numbers(facts, "highpass_h2_hz"), strict=True)
    facts.fill(
        "lowest_usable_freq_hz",
        (_USABLE_OVER_CORNER * max(one, other) if one and other else None for one, other in corners),
    )


def _egsim(facts: Facts) -> None:
    periods = _numbers(facts, "longest_period_s")
    facts.fill("lowest_usable_freq_hz", (1 / period if period and period > 0 else None for period in periods))
    dates, swapped = facts.get("date"), 0
    for index, record in enumerate(map(str, facts.get("record"))):
        year, month, day = record[:4], record[4:6], record[6:8]
        if month != day and dates[index] == f"{year}-{day}-{month}" and _iso(year, month, day):
            dates[index] = f"{year}-{month}-{day}"
            swapped += 1
    if swapped:
        facts.warnings.append(
            msg(
                "in {count} rows the date has the day and month of the record's id swapped; the id's are "
                "used",
                count=swapped,
            )
        )
