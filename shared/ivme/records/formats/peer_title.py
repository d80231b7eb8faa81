"""The line of a PEER header that names the earthquake, the station and the component.

Northridge-01, 1/17/1994, Newhall - Fire Sta, UP
NORTHRIDGE EQ 1/17/94, 12:31, LEONA VALLEY #3, 090 (CDMG STATION 24307)
ERZIKAN 03/13/92 1719, ERZIKAN EAST-WEST COMP
Example_2011-08-23, 8/23/2011, STA, BHZ00
"""

import re

from ivme.records.naming.labels import direction_of

_WHEN = re.compile(
    r"(?<![\d/.])(?P<date>\d\d?[/.]\d\d?[/.](?:(?P<year>\d{4})|\d\d)|(?P<iso_year>\d{4})-\d\d-\d\d)(?!\d)"
    # After a comma, four digits are a station's code unless they have a colon.
    r"(?:(?: |,? ?(?=\d\d?:))(?P<time>\d\d?:?\d\d(?::\d\d(?:\.\d+)?)?)(?= ?,))?",
    re.ASCII,
)
# The line is cut at 80 columns, so the bracket may be left open.
_AGENCY = re.compile(r" ?\([^()]*\)?$")
_COMPONENT_WORD = re.compile(r" (?:COMP(?:ONENT)?|DEG(?:REES)?)\.?$", re.IGNORECASE)
_WRITTEN_OUT = re.compile(r"(.+) (EAST-WEST|NORTH-SOUTH|VERTICAL|UP|DOWN)", re.IGNORECASE)


def parse_title(title: str) -> tuple[dict[str, str | int], str]:
    """Return those of `event`, `date`, `time`, `year` and `station` that are there, and the component."""
    title = " ".join(title.split())
    facts: dict[str, str | int] = {}
    if when := _WHEN.search(title):
        # NGA-East has a date in the earthquake's name, before the date itself.
        if title.startswith(", ", when.end()):
            when = _WHEN.match(title, when.end() + 2) or when
        event, rest = title[: when.start()], title[when.end() :]
        facts |= {key: when[key] for key in ("date", "time") if when[key]}
        if year := when["year"] or when["iso_year"]:
            facts["year"] = int(year)
    elif "," in title:
        event, _, rest = title.partition(",")
    else:
        return {}, ""
    station, label = _station_and_label(rest.strip(" ,"), dated=when is not None)
    names = {"event": event.strip(" ,"), "station": station.strip(" ,")}
    return {key: name for key, name in names.items() if name} | facts, label


def _station_and_label(text: str, *, dated: bool) -> tuple[str, str]:
    station, comma, label = _AGENCY.sub("", text).rpartition(",")
    label = _COMPONENT_WORD.sub("", label.strip())
    if comma or direction_of(label):
        return station, label
    if words := _WRITTEN_OUT.fullmatch(label):
        return words[1], words[2]
    return (text, "") if dated else ("", label)
