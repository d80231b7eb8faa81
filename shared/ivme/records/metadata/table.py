"""A table of facts about records: a PEER flatfile, or a user's own."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ivme.errors import InputError
from ivme.records.metadata.columns import VOCABULARY
from ivme.records.metadata.derived import complete
from ivme.records.metadata.dialects import dialect_of
from ivme.records.metadata.facts import Value, typed_facts
from ivme.records.metadata.ordinates import spectral_columns
from ivme.records.model import Metadata
from ivme.text.columns import with_units
from ivme.text.left_out import note_warnings
from ivme.text.table import NoHeaderError, Row, Table, name_key, read_table
from ivme_messages import Message, msg, verbatim

_FILE_COLUMNS = {"file_h1": "h1", "file_h2": "h2", "file_v": "v", "file": ""}
_NPTS_COLUMNS = {"npts_h1": "h1", "npts_h2": "h2", "npts_v": "v"}
_KEY_COLUMNS = ("rsn", "record", *_FILE_COLUMNS)
_KEY_ADVICE = msg(
    "the table needs a column that identifies records: rsn, record, file, or file_h1 and file_h2"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class MetadataRow:
    """What the table says of one record."""

    line: int
    facts: Metadata
    """What joins the record. The fields below only find and check its files."""
    rsn: int | None = None
    record: str | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    """By role: `h1`, `h2`, `v`, or the empty string for a file with no stated role."""
    dt_s: float | None = None
    npts: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()


class MetadataTable:
    """Rows that can be found by RSN, record id or file name. No two rows have the same key."""

    def __init__(
        self,
        file: str,
        columns: Mapping[str, type[Value]],
        rows: Sequence[MetadataRow],
        warnings: Sequence[Message] = (),
    ) -> None:
        self.file = file
        self.warnings = tuple(warnings)
        """About the table as a whole."""
        self.columns = dict(columns)
        """The type of each column of facts."""
        self.rows = tuple(rows)
        self._by_rsn: dict[int, MetadataRow] = {}
        self._by_record: dict[str, MetadataRow] = {}
        self._by_path: dict[str, list[MetadataRow]] = defaultdict(list)
        self._by_path_end: dict[str, list[MetadataRow]] = defaultdict(list)
        self._by_origin: dict[tuple[str, str], list[MetadataRow]] = defaultdict(list)
        for row in self.rows:
            self._index(row)
            if origin := _origin(row.facts):
                self._by_origin[origin].append(row)

    def _index(self, row: MetadataRow) -> None:
        if row.rsn is not None:
            if (first := self._by_rsn.setdefault(row.rsn, row)) is not row:
                raise _repeated(first, row, verbatim(f"RSN {row.rsn}"))
        elif row.record is not None and (other := self._by_record.get(row.record.casefold(), row)) is not row:
            raise _repeated(other, row, msg("record {record!r}", record=row.record))
        if row.record is not None:
            self._by_record.setdefault(row.record.casefold(), row)
        for file in row.files.values():
            path, *ends = path_ends(file)
            # A row with an RSN is found by it, so its file names need not be unique.
            for other in self._by_path[path][-1:]:
                if other is row and row.rsn is None:
                    raise InputError(
                        msg("line {line} names the file {file!r} twice", line=row.line, file=file)
                    )
                if other is not row and (row.rsn is None or other.rsn is None):
                    raise _repeated(other, row, msg("the file {file!r}", file=file))
            self._by_path[path].append(row)
            for end in ends:
                self._by_path_end[end].append(row)

    def by_rsn(self, rsn: int) -> MetadataRow | None:
        """Return the row with this PEER record sequence number."""
        return self._by_rsn.get(rsn)

    def by_record(self, record: str) -> MetadataRow | None:
        """Return the row with this record id, in any case."""
        return self._by_record.get(record.casefold())

    def by_origin(self, facts: Metadata) -> MetadataRow | None:
        """Return the one row with the event id, network and station code that a file's header gives."""
        rows = self._by_origin.get(_origin(facts) or ("", ""), [])
        return rows[0] if len(rows) == 1 else None

    def by_file(self, file: str) -> MetadataRow | None:
        """Return the one row that names this file. Either side may leave out leading folders."""
        ends = path_ends(file)
        rows = next(filter(None, map(self._by_path.get, ends)), None) or self._by_path_end.get(ends[0], [])
        return rows[0] if len(rows) == 1 else None


def _origin(facts: Metadata) -> tuple[str, str] | None:
    """The network and the code are run together, since some tables have them as one: `TK-3139`."""
    code = facts.get("station_code", facts.get("station"))
    if "event_id" not in facts or code is None:
        return None
    return name_key(str(facts["event_id"])), name_key(f"{facts.get('network', '')} {code}")


def path_ends(file: str) -> list[str]:
    """Return `a/b/c`, `b/c` and `c` for `A\\B\\C.AT2`: the forms in which two paths are compared."""
    path = file.casefold().replace("\\", "/").removesuffix(".gz").removesuffix(".at2")
    parts = [part for part in path.split("/") if part not in ("", ".", "..")] or [""]
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _repeated(first: MetadataRow, second: MetadataRow, key: Message) -> InputError:
    differing = [
        name for name in {**first.facts, **second.facts} if first.facts.get(name) != second.facts.get(name)
    ]
    values = {"first": first.line, "second": second.line, "key": key}
    if not differing:
        return InputError(msg("lines {first} and {second} are both for {key}; keep one", **values))
    names = ", ".join(differing[:5])
    return InputError(
        msg(
            "lines {first} and {second} are both for {key} and disagree on {names}; keep one",
            **values,
            names=names,
        )
    )


def read_metadata(data: bytes, file: str) -> MetadataTable:
    """Read a table keyed by RSN, record id or file names. An `InputError` names the file and the line.

    Known columns get their canonical names; others keep their own. A column is whole numbers, real numbers
    or text from top to bottom. Blanks and -999 are missing. A flatfile's spectra are left out.
    """
    try:
        return _metadata(with_units(read_table(data, is_column=VOCABULARY.knows)), file)
    except NoHeaderError as error:
        raise InputError(
            msg("{file}: {error}; {advice}", file=file, error=error, advice=_KEY_ADVICE)
        ) from None
    except InputError as error:
        raise InputError(msg("{file}: {error}", file=file, error=error)) from None


def _metadata(table: Table, file: str) -> MetadataTable:
    dialect = dialect_of(table.columns)
    header = dialect.header(table.columns)
    for index in spectral_columns(header, dialect):
        header[index] = ""
    facts = typed_facts(table, header)
    complete(facts, dialect)
    if not any(name in facts.columns for name in _KEY_COLUMNS):
        raise InputError(
            msg("{advice}; it has {columns}", advice=_KEY_ADVICE, columns=", ".join(table.columns[:12]))
        )
    if not table.rows:
        raise InputError(msg("the table has a header but no rows"))
    if facts.faults:
        first = min(facts.faults)
        raise InputError(msg("line {line}, {fault}", line=table.rows[first].line, fault=facts.faults[first]))
    rows = [
        _row(
            row, {name: value for name, value in zip(facts.columns, values, strict=True) if value is not None}
        )
        for row, *values in zip(table.rows, *facts.columns.values(), strict=True)
    ]
    finders = (*_FILE_COLUMNS, *_NPTS_COLUMNS, "dt_s", "record")
    kinds = {name: kind for name, kind in facts.kinds.items() if name not in finders}
    return MetadataTable(file, kinds, rows, [*facts.warnings, *note_warnings(table)])


def _row(row: Row, facts: dict[str, Value]) -> MetadataRow:
    if not any(name in facts for name in _KEY_COLUMNS):
        raise InputError(msg("line {line} has no RSN, record id or file name", line=row.line))
    warnings: tuple[Message, ...] = ()
    if row.short:
        warnings = (msg("line {line} of the metadata table has fewer cells than its header", line=row.line),)
    return MetadataRow(
        line=row.line,
        rsn=int(facts["rsn"]) if "rsn" in facts else None,
        record=str(facts.pop("record", "")) or None,
        files={role: str(facts.pop(name)) for name, role in _FILE_COLUMNS.items() if name in facts},
        npts={role: int(facts.pop(name)) for name, role in _NPTS_COLUMNS.items() if name in facts},
        dt_s=float(facts.pop("dt_s")) if "dt_s" in facts else None,
        facts=facts,
        warnings=warnings,
    )
