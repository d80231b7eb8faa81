"""The `_SearchResults.csv` that comes in each of PEER's downloads, as facts about the records beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ivme.records.metadata.table import read_metadata
from ivme.records.model import Header, Metadata, Record, Rejection
from ivme_messages import msg

_TITLE = re.compile(rb"PEER Ground Motion Database\W{1,4}Time Series Search Report")


@dataclass(frozen=True)
class SearchResults:
    """What one report says of each record. Every field is plain JSON."""

    file: str
    rows: tuple[Metadata, ...]


def is_search_results(data: bytes) -> bool:
    """Return whether the data begins with the report's title, in any encoding."""
    return bool(_TITLE.search(data[:512].replace(b"\0", b"")))


def read_search_results(data: bytes, file: str) -> SearchResults:
    """Read the table of records, and not the spectra."""
    return SearchResults(file, tuple(row.facts for row in read_metadata(data, file).rows))


def with_search_results(
    records: Sequence[Record[Header]], reports: Sequence[SearchResults]
) -> tuple[list[Record[Header]], list[Rejection]]:
    """Fill the gaps in the records' metadata, by RSN. Return also the reports that list none of them."""
    rsns = {record.metadata.get("rsn") for record in records} - {None}
    listed: dict[object, Metadata] = {}
    unused = []
    for report in sorted(reports, key=lambda report: report.file):
        rows = [row for row in report.rows if row.get("rsn") in rsns]
        for row in rows:
            listed.setdefault(row["rsn"], row)
        if not rows:
            unused.append(
                Rejection(report.file, msg("PEER's search report, which lists none of these records"))
            )
    return [_filled(record, listed.get(record.metadata.get("rsn"), {})) for record in records], unused


def _filled(record: Record[Header], facts: Metadata) -> Record[Header]:
    gained = {name: value for name, value in facts.items() if name not in record.metadata}
    return replace(record, metadata={**record.metadata, **gained}) if gained else record
