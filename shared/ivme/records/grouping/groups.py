"""Components to records, from their headers alone. docs/components.md states the rules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ivme.records.grouping._assembly import assemble
from ivme.records.grouping._candidates import candidates, partition, with_partners_rows
from ivme.records.grouping._neighbours import with_neighbours
from ivme.records.grouping._pairing import Pairing, Unreadable
from ivme.records.metadata.table import MetadataTable
from ivme.records.model import Header, Record, Rejection
from ivme.records.naming.filenames import natural_key, parse_file_name
from ivme_messages import Message, msg, some


@dataclass(frozen=True)
class Grouping:
    """Every header is in one record or has a rejection."""

    records: list[Record[Header]]
    """In natural order of their ids, which are unique. Each has one time step."""
    rejected: list[Rejection]


def group(
    headers: Sequence[Header],
    table: MetadataTable | None = None,
    unreadable: Sequence[Rejection] = (),
    *,
    keep_unpaired: bool = False,
) -> Grouping:
    """Pair components and join their metadata. The order of the files makes no difference.

    `unreadable` are the files that gave no header: a horizontal whose partner is among them is rejected.
    A record's warnings include those of its components. Every record has a horizontal, unless
    `keep_unpaired` asks for each component that forms no record as a record of its own, with the reason.
    """
    # Of two copies the one with the shorter name is kept: `a.AT2`, not `a (1).AT2`.
    # The sort is stable, so that the components of one file stay in the file's order.
    ordered = sorted(headers, key=lambda h: (h.file.rpartition("/")[0], len(h.file), h.file))
    lost = Unreadable(unreadable, table)
    pairing = Pairing(lost)
    described, doubtful = with_neighbours(candidates(ordered, table))
    pairing.unpaired += doubtful
    distinct = pairing.without_duplicates(with_partners_rows(described))

    records = []
    for recording in partition(distinct, lambda part: part.recording):
        versions = pairing.versions(recording)
        for parts in versions:
            record = assemble(parts, table)
            if len(versions) > 1:
                files = some((each[0].header.file for each in versions), 4)
                warning = msg(
                    "{count} sets of files claim to be this recording ({files}); each is a record of its "
                    "own, and counts in any statistics",
                    count=len(versions),
                    files=files,
                )
                record = _warned(record, warning)
            if record.v is None and (verticals := lost.beside(parts[0], vertical=True)):
                record = _warned(
                    record, msg("its vertical, {names}, could not be read", names=some(verticals, 4))
                )
            records.append(record)
    rejected = pairing.duplicates
    for part, reason in pairing.unpaired:
        if keep_unpaired:
            records.append(
                _warned(assemble([part], table), msg("a job would leave it out: {reason}", reason=reason))
            )
        else:
            rejected.append(Rejection(part.header.file, reason))
    records = sorted(_with_unique_ids(records), key=lambda record: natural_key(record.id))
    rejected = sorted(set(rejected), key=lambda rejection: (natural_key(rejection.file), rejection.reason))
    return Grouping(_with_repeats_flagged(records), rejected)


def _warned(record: Record[Header], warning: Message) -> Record[Header]:
    return replace(record, warnings=(*record.warnings, warning))


def _with_unique_ids(records: list[Record[Header]]) -> list[Record[Header]]:
    """Qualify every id that clashes, so that none passes for the only one: `RSN6@old`, `RSN6@new`."""
    clashing: dict[str, list[Record[Header]]] = {}
    for record in records:
        clashing.setdefault(record.id.casefold(), []).append(record)
    unique, taken, serials = [], set(clashing), Counter[str]()
    for alike in clashing.values():
        if len(alike) == 1:
            unique += alike
            continue
        for record, qualifier in zip(alike, _qualifiers(alike), strict=True):
            name = base = f"{record.id}@{qualifier}"
            while name.casefold() in taken:
                serials[base] += 1
                name = f"{base}~{serials[base] + 1}"
            taken.add(name.casefold())
            unique.append(replace(record, id=name))
    return unique


def _qualifiers(records: Sequence[Record[Header]]) -> list[str]:
    names = [parse_file_name(next(iter(record.components.values())).file) for record in records]
    folders = [name.folder.rpartition("/")[2] for name in names]
    paths = [name.folder.strip("/").replace("/", "_") for name in names]
    extensions = [name.extension.lstrip(".") for name in names]
    labels = ["_".join(next(iter(record.components.values())).name.split()) for record in records]
    stems = [name.stem for name in names]
    for qualifiers in (folders, paths, stems, extensions, labels):
        if all(qualifiers) and len(set(qualifiers)) == len(records):
            return qualifiers
    return stems


def _with_repeats_flagged(records: list[Record[Header]]) -> list[Record[Header]]:
    """Warn of one motion under two identities. Which of them is right, only the user knows."""
    first: dict[frozenset[str], str] = {}
    flagged = []
    for record in records:
        motion = frozenset(header.digest for header in (record.h1, record.h2) if header)
        original = first.setdefault(motion, record.id) if motion else record.id
        if original != record.id:
            record = _warned(record, msg("it has the same samples as {original}", original=original))
        flagged.append(record)
    return flagged
