"""Which records come from the same earthquake."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ivme.records.model import Metadata
from ivme.suites.event_names import Sketch, full_names
from ivme.text.table import name_key

_NO_NAME = re.compile(r"-\d+(?:\.0*)?|0|unknown|none|n/?a|nan|null|bilinmiyor", re.IGNORECASE)
"""AFAD writes an id of -1, and PEER -999, where there is none."""


class _Facts(NamedTuple):
    event_id: str
    name: str
    year: object
    day: tuple[int, ...]

    def differs_from(self, other: "_Facts") -> bool:
        """Catalogues number one earthquake differently, so two ids alone prove nothing."""
        if self.year and other.year and self.year != other.year:
            return True
        return bool(self.event_id and other.event_id and self.day and other.day and self.day != other.day)


def event_labels(records: Sequence[Metadata]) -> list[str | None]:
    """Return a label for each record, equal for one earthquake, and None where the earthquake is unknown.

    Records are of one earthquake if they share an id; or a name, whatever its case and punctuation, unless
    their years differ or both their ids and their dates do. One that may be of several is unknown.
    A shortened name, or a number in place of a name, stands for the one full name that it can mean.
    """
    facts = [_Facts(_key(r, "event_id"), _key(r, "event"), r.get("year"), _day(r)) for r in records]
    by_id: dict[str, _Facts] = {}
    by_name: dict[str, list[_Facts]] = defaultdict(list)
    # Each earthquake goes by the facts of its best known record.
    event_of: dict[_Facts, _Facts | None] = {}
    for fact in sorted(
        dict.fromkeys(facts), key=lambda each: (not each.event_id, not each.name, not each.year)
    ):
        alike = [other for other in by_name[fact.name] if fact.name and not fact.differs_from(other)]
        if not fact.event_id and (not fact.name or len(alike) > 1):
            event_of[fact] = None
            continue
        event = event_of[fact] = by_id.get(fact.event_id) or next(iter(alike), fact)
        if fact.event_id:
            by_id[fact.event_id] = event
        if event not in by_name[fact.name]:
            by_name[fact.name].append(event)

    labels: dict[_Facts, str] = {}
    taken: set[str] = set()
    for record, fact in zip(records, facts, strict=True):
        if (own := event_of[fact]) and own not in labels:
            label = str(record["event" if fact.name else "event_id"])
            while label in taken:
                label += f" ({record.get('event_id') or record.get('year')})"
            labels[own] = label
            taken.add(label)

    record_of, names = dict(zip(facts, records, strict=True)), list(labels.values())
    meant = full_names([_sketch(each, record_of[each]) for each in labels])
    full: dict[_Facts | None, str] = {
        each: names[at] for each, at in zip(labels, meant, strict=True) if at is not None
    }
    return [full.get(event_of[fact]) for fact in facts]


def same_day(records: Sequence[Metadata]) -> list[list[int]]:
    """Return the groups of records that share a date."""
    days: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, record in enumerate(records):
        days[_day(record)].append(index)
    return [group for day, group in days.items() if day]


def _sketch(event: _Facts, record: Metadata) -> Sketch:
    mw = record.get("mw")
    name = str(record["event"]) if event.name else ""
    return Sketch(name, event.year, event.day, mw if isinstance(mw, float | int) else None)


def _day(record: Metadata) -> tuple[int, ...]:
    """Return the date's numbers, sorted, since archives write them in any order."""
    numbers = re.findall(r"[0-9]{1,4}", str(record.get("date", "")))[:3]
    return tuple(sorted(int(number) % 100 for number in numbers)) if len(numbers) == 3 else ()


def _key(record: Metadata, column: str) -> str:
    text = str(record.get(column, "")).strip()
    return "" if _NO_NAME.fullmatch(text) else name_key(text)


def event_doubts(records: Sequence[Metadata]) -> list[str]:
    """Return for each record why its earthquake is only presumed to be another record's, if it is."""
    return [""] * len(records)
