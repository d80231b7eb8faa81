"""The key `shortlist` of `select`: the waveforms of the records that a table lists, with its facts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from ivme.errors import InputError
from ivme.records.metadata.downloads import download_lists
from ivme.records.metadata.table import MetadataRow, MetadataTable, read_metadata
from ivme.records.metadata.usable import within_filter
from ivme.records.model import Metadata
from ivme.records.origins import marks
from ivme.text.table import name_key
from ivme_jobs.store import ObjectStore
from ivme_messages import joined, msg, some, verbatim
from ivme_services.sections.records.preparing import MEASURES
from ivme_services.sections.records.record_set import Entry, RecordSet
from ivme_services.sections.target.base import opened

_SAME_ORIGIN_S = 65
"""Agencies' origin times differ by seconds, and a table may give only the minute."""


def shortlisted(found: RecordSet, reference: str, store: ObjectStore, count: int) -> RecordSet:
    """Keep the listed records, under the table's ids. Fewer than `count` of them are refused."""
    with opened(store, reference) as (name, data):
        table = read_metadata(data, name)
    versions: dict[MetadataRow, list[Entry]] = defaultdict(list)
    finder = _Finder(table)
    for entry in found.entries:
        if entry.samples and (row := finder.row_of(entry)):
            versions[row].append(entry)

    entries, warnings = [], list(found.warnings)
    for row in filter(versions.__contains__, table.rows):
        best = min(versions[row], key=_drawbacks)
        entries.append(_joined(best, row))
        if len(versions[row]) > 1:
            file = next(iter(best.record.components.values())).file
            told = {"record": _id(row), "count": len(versions[row]), "file": file}
            warnings.append(msg("{record} has {count} versions, and the one in {file} is used", **told))
    if missing := {_id(row): row.facts for row in table.rows if row not in versions}:
        if len(entries) < count:
            lines = [
                msg(
                    "shortlist: only {count} of its {listed} records have waveforms, and the suite needs "
                    "{needed}. These are still missing: {names}",
                    count=len(entries),
                    listed=len(table.rows),
                    needed=count,
                    names=", ".join(missing),
                ),
                *(verbatim(line) for each in download_lists(missing) for line in (each.advice, *each.lines)),
                *(msg("Rejected: {file}: {why}", file=r.file, why=r.reason) for r in found.rejected[:10]),
            ]
            raise InputError(joined("\n", lines))
        warnings.insert(
            0,
            msg(
                "{count} of the {listed} records of the shortlist have no waveforms, and were left out: "
                "{names}",
                count=len(missing),
                listed=len(table.rows),
                names=some(list(missing)),
            ),
        )
    return RecordSet(entries, found.rejected, warnings)


class _Finder:
    """A flatfile and the files seldom name a recording alike, so its station and time identify it too."""

    def __init__(self, table: MetadataTable) -> None:
        self._table = table
        self._by_station: dict[str, list[MetadataRow]] = defaultdict(list)
        for row in table.rows:
            self._by_station[_station(row.facts)].append(row)

    def row_of(self, entry: Entry) -> MetadataRow | None:
        facts = entry.record.metadata
        if marks(facts):  # a flatfile's row does not describe a matched or made-up motion
            return None
        rsn = facts.get("rsn")
        named = self._table.by_record(entry.record.id.partition("@")[0])
        if row := named or (self._table.by_rsn(rsn) if isinstance(rsn, int) else None):
            return row
        rows = list(self._same_place_and_time(facts))
        return rows[0] if len(rows) == 1 else self._table.by_origin(facts)

    def _same_place_and_time(self, facts: Metadata) -> Iterator[MetadataRow]:
        station, moment = _station(facts), _moment(facts)
        for row in self._by_station.get(station, []) if station and moment else []:
            networks = {name_key(str(each["network"])) for each in (facts, row.facts) if "network" in each}
            listed = _moment(row.facts)
            if moment and listed and len(networks) < 2:  # noqa: SIM102
                if abs((listed - moment).total_seconds()) <= _SAME_ORIGIN_S:
                    yield row


def _station(facts: Metadata) -> str:
    """Return `118` for `0118` and `TK-0118`."""
    code = str(facts.get("station_code", facts.get("station", "")))
    return name_key(re.sub(r"^[A-Z0-9]{2}[.-]", "", code)).lstrip("0")


def _moment(facts: Metadata) -> datetime | None:
    with suppress(KeyError, ValueError):
        return datetime.fromisoformat(f"{facts['date']}T{facts['time']}").replace(tzinfo=None)
    return None


def _id(row: MetadataRow) -> str:
    return row.record or (f"RSN{row.rsn}" if row.rsn is not None else next(iter(row.files.values())))


def _drawbacks(entry: Entry) -> tuple[bool, bool, bool, int]:
    """Prefer a whole pair, then one that its archive corrected, then one with a vertical."""
    record = entry.record
    headers = record.components.values()
    raw = any(header.corrected is False for header in headers)
    return record.h2 is None, raw, record.v is None, sum(len(header.history) for header in headers)


def _joined(entry: Entry, row: MetadataRow) -> Entry:
    record = entry.record
    listed = {name: value for name, value in row.facts.items() if name not in MEASURES}
    facts = within_filter({**record.metadata, **listed}, (record.h1, record.h2))
    tabled = tuple(dict.fromkeys([*record.tabled, *listed]))
    return replace(entry, record=replace(record, id=_id(row), metadata=facts, tabled=tabled))
