"""A table of metadata that lies among the records, in the archive that holds them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ivme.errors import InputError
from ivme.records.grouping.groups import Grouping, group
from ivme.records.metadata.table import MetadataTable, read_metadata
from ivme.records.model import Header, Rejection, prefixed
from ivme.records.naming.filenames import parse_file_name
from ivme.text.archives import File, files_in
from ivme_messages import Message, msg, reason

_ARCHIVE = re.compile(r".*\.(?:zip|tar|tgz|tar\.gz)(?=/)", re.IGNORECASE | re.DOTALL)
_EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx")
_NAMED_SO = re.compile(r"meta|flatfile|[uü]stveri", re.IGNORECASE)
_LARGEST_BYTES = 32 << 20


@dataclass(frozen=True)
class Described:
    """Records, with what is to be said of the table that describes them."""

    grouping: Grouping
    unreadable: list[Rejection]
    """Without the tables that were used."""
    warnings: list[Message]


def may_be_table(file: File) -> bool:
    """Return whether a file that is no record is worth trying as a table."""
    fits = bool(_ARCHIVE.match(file.name)) and 0 < len(file.data) <= _LARGEST_BYTES
    return fits and parse_file_name(file.name).extension in _EXTENSIONS


def named_table(data: bytes, file: str) -> MetadataTable:
    """Read the table that a user names. If that is an archive, read the one table in it."""
    members = list(files_in(File(file, data)))
    if len(members) == 1 and not members[0].fault:
        return read_metadata(members[0].data, members[0].name)
    if len(members) == 1:
        raise InputError(msg("{file}: {fault}", file=file, fault=members[0].fault))
    tables, faults = _read([each for each in members if parse_file_name(each.name).extension in _EXTENSIONS])
    if len(tables := _preferred(tables)) == 1:
        return tables[0]
    if tables:
        names = ", ".join(table.file for table in tables[:4])
        raise InputError(
            msg(
                "{file} holds {count} tables ({names}); unpack the right one, and name it",
                file=file,
                count=len(tables),
                names=names,
            )
        )
    raise InputError(next(iter(faults.values()), msg("{file} holds no table of metadata", file=file)))


def described(
    headers: Sequence[Header],
    table: MetadataTable | None,
    unreadable: Sequence[Rejection],
    inside: Sequence[File],
    *,
    keep_unpaired: bool = False,
) -> Described:
    """Group the headers by the user's table; failing that, by those `inside` that describe some of them."""
    used: list[str] = [table.file] if table else []
    warnings: list[Message] = []
    reasons: dict[str, Message] = {}
    if table is None and inside:
        tables, reasons = _read(inside)
        chosen = _chosen([each for each in tables if _describes(each, headers)], reasons)
        try:
            table = _joined(chosen) if chosen else None
        except InputError as error:
            reasons |= {
                each.file: msg("the tables in the archives overlap ({error})", error=error) for each in chosen
            }
        else:
            used = [each.file for each in chosen]
            warnings = [
                msg("{file} was found among the records, and is used as their metadata", file=file)
                for file in used
            ]
        warnings += [
            msg("{file} is not used as metadata: {reason}", file=file, reason=why)
            for file, why in reasons.items()
        ]
    if table:
        warnings += prefixed(table.file, table.warnings)
    left = [
        replace(each, reason=reasons.get(each.file, each.reason))
        for each in unreadable
        if each.file not in used
    ]
    lost = [each for each in left if each.file not in reasons]
    return Described(group(headers, table, lost, keep_unpaired=keep_unpaired), left, warnings)


def _read(files: Sequence[File]) -> tuple[list[MetadataTable], dict[str, Message]]:
    """Return the tables, and the fault of each file that is named as one but is none."""
    tables, faults = [], {}
    for file in sorted(files, key=lambda file: file.name):
        try:
            tables.append(read_metadata(file.data, file.name))
        except InputError as error:
            if _is_named_so(file.name):
                faults[file.name] = reason(error)
    return tables, faults


def _is_named_so(file: str) -> bool:
    return bool(_NAMED_SO.search(file.rpartition("/")[2]))


def _preferred(tables: list[MetadataTable]) -> list[MetadataTable]:
    return [table for table in tables if _is_named_so(table.file)] or tables


def _describes(table: MetadataTable, headers: Sequence[Header]) -> bool:
    for header in headers:
        name = parse_file_name(header.file)
        ids = (header.recording or "", name.stem, name.recording, f"RSN{name.rsn}")
        if (
            (name.rsn is not None and table.by_rsn(name.rsn))
            or table.by_file(header.file)
            or table.by_origin(header.metadata)
            or any(map(table.by_record, ids))
        ):
            return True
    return False


def _chosen(tables: list[MetadataTable], reasons: dict[str, Message]) -> list[MetadataTable]:
    """Take one table from each folder of an archive. Between several, only the user can choose."""
    folders: dict[str, list[MetadataTable]] = {}
    for table in tables:
        folders.setdefault(table.file.rpartition("/")[0], []).append(table)
    chosen = []
    for rivals in map(_preferred, folders.values()):
        if len(rivals) == 1:
            chosen += rivals
        else:
            why = msg(
                "it is one of {count} tables in its folder; name the right one as `records.metadata`",
                count=len(rivals),
            )
            reasons |= {table.file: why for table in rivals}
    return chosen


def _joined(tables: Sequence[MetadataTable]) -> MetadataTable:
    if len(tables) == 1:
        return tables[0]
    kinds: dict[str, set[type[str | float | int]]] = {}
    for table in tables:
        for name, kind in table.columns.items():
            kinds.setdefault(name, set()).add(kind)
    columns = {
        name: next(kind for kind in (str, float, int) if kind in found) for name, found in kinds.items()
    }
    rows = [
        replace(
            row,
            facts={name: columns.get(name, type(value))(value) for name, value in row.facts.items()},
        )
        for table in tables
        for row in table.rows
    ]
    warnings = [warning for table in tables for warning in table.warnings]
    return MetadataTable(", ".join(table.file for table in tables), columns, rows, warnings)
