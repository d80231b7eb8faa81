"""The records to fetch with a provisional suite, in case some cannot be had or fall short."""

from collections import Counter
from dataclasses import asdict

import pyarrow as pa

from ivme.records.metadata.downloads import download_lists
from ivme.suites.procedures.account import FACTS
from ivme.suites.selection import Selection
from ivme.tables import Sink, table_of


def write_spares(selection: Selection, count: int, writer: Sink) -> None:
    """Write the table `spares`, and the lists to paste into each provider's download page."""
    pool, spares = selection.pool, _spare_rows(selection, count)
    rows = []
    for row in spares:
        member = pool.motions.members[row]
        cells: dict[str, object] = {"record": member.record, "event": member.event}
        cells |= {"own_factor": float(pool.fit[row]), "misfit": float(pool.misfit[row])}
        rows.append(cells | {name: member.facts[name] for name in FACTS if name in member.facts})
    writer.append("spares", table_of(rows, {"record": pa.string(), "event": pa.string()}))

    members = (pool.motions.members[row] for row in (*selection.rows, *spares))
    lists = download_lists({member.record: member.facts for member in members if member.stand_ins})
    writer.summary["downloads"] = [asdict(each) for each in lists]
    for each in lists:
        writer.add_file(f"downloads/{each.provider}.txt", each.text().encode())


def _spare_rows(selection: Selection, count: int) -> list[int]:
    """Return the next best candidates, from as many earthquakes as it takes to keep every choice open."""
    pool, spares = selection.pool, list[int]()
    records = set(pool.record[selection.rows].tolist())
    events = Counter(pool.event[selection.rows].tolist())
    for row in pool.ranking.tolist():
        # One more than the rules allow can still stand in for a record of its own earthquake.
        if (
            len(spares) < count
            and pool.record[row] not in records
            and events[pool.event[row]] <= pool.most_from_event
        ):
            spares.append(row)
            records.add(pool.record[row])
            events[pool.event[row]] += 1
    return spares
