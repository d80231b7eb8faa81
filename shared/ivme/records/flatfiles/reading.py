"""A flatfile's bytes to records."""

import math
from collections.abc import Sequence

import numpy as np

from ivme.errors import InputError
from ivme.records.flatfiles._blocks import Block, Findings
from ivme.records.flatfiles._columns import long_blocks, wide_blocks
from ivme.records.flatfiles._gathering import record_column, record_spectra, row_ids, rows_by_record
from ivme.records.flatfiles._labels import Labels, Options
from ivme.records.flatfiles._plausibility import amplitude_doubts
from ivme.records.flatfiles._search_report import report_blocks
from ivme.records.flatfiles.model import Flatfile, Spectra
from ivme.records.metadata.columns import VOCABULARY, header_key, known_column
from ivme.records.metadata.derived import complete
from ivme.records.metadata.dialects import PEER_SEARCH, Dialect, dialect_of
from ivme.records.metadata.facts import Facts, typed_facts
from ivme.records.metadata.ordinates import spectral_columns
from ivme.records.model import Rejection
from ivme.text.columns import with_units
from ivme.text.headings import meanings
from ivme.text.table import NoHeaderError, Table, read_table
from ivme_messages import joined, msg

_KEY_ADVICE = msg("the table needs a column that identifies records: rsn, record, file, or event and station")
_BARE_PEAKS = {"pga": "g", "pgv": "cm/s", "pgd": "cm"}


def read_flatfile(
    data: bytes, file: str, units: str | None = None, measure: str | None = None, damping: float | None = None
) -> Flatfile:
    """Read a table of records, as text or xlsx. A bad row is a rejection; a bad table raises `InputError`.

    `units`, `measure` and `damping` describe the spectra of a table that does not. They never convert or
    choose: one that contradicts the table is refused.
    """
    try:
        options = Options(units, measure, damping)
        return _flatfile(with_units(read_table(data, is_column=VOCABULARY.knows)), file, options)
    except NoHeaderError as error:
        raise InputError(
            msg("{file}: {error}; {advice}", file=file, error=error, advice=_KEY_ADVICE)
        ) from None
    except InputError as error:
        raise InputError(msg("{file}: {error}", file=file, error=error)) from None


def _flatfile(table: Table, file: str, options: Options) -> Flatfile:
    if not table.rows:
        raise InputError(msg("the table has a header but no rows"))
    dialect, found = dialect_of(table.columns), Findings()
    facts, blocks = _contents(table, dialect, file, options, found)
    ids = row_ids(facts)
    if not any(ids) and not facts.faults:
        raise InputError(
            msg("{advice}; it has {columns}", advice=_KEY_ADVICE, columns=", ".join(table.columns[:12]))
        )
    _check_rows(table, blocks, found)
    lines = [row.line for row in table.rows]
    records = rows_by_record(ids, lines, facts, blocks, found)
    reasons = [
        msg("line {line}: {error}", line=lines[row], error=fault)
        for row, fault in sorted(found.faults.items())
    ]
    if not records:
        raise InputError(msg("no row can be used; {reason}", reason=reasons[0]))

    names = tuple(str(ids[rows[0]]) for rows in records)
    columns = {
        name: record_column(column, records) for name, column in facts.columns.items() if name != "record"
    }
    spectra = record_spectra(blocks, records, len(lines))
    _check_options(spectra, options)
    implausible = amplitude_doubts(spectra, columns.get("pga_g", [None] * len(names)))
    if implausible:
        index, doubt = min(implausible.items())
        found.warnings.append(
            msg(
                "{count} of {total} records have doubtful amplitudes, such as {record}: {doubt}",
                count=len(implausible),
                total=len(names),
                record=names[index],
                doubt=doubt,
            )
        )
    empty = np.full(len(names), bool(blocks))
    for each in spectra:
        empty &= np.isnan(each.psa_g).all(axis=1)
    doubts = {}
    for index, rows in enumerate(records):
        own = (
            *map(found.doubts.get, rows),
            implausible.get(index),
            msg("it has no spectra") if empty[index] else None,
        )
        if any(own):
            doubts[names[index]] = tuple(dict.fromkeys(filter(None, own)))
    return Flatfile(
        file=file,
        layout=dialect.name,
        ids=names,
        columns=columns,
        kinds={name: facts.kinds[name] for name in columns},
        spectra=tuple(spectra),
        warnings=tuple(dict.fromkeys([*found.warnings, *facts.warnings])),
        record_warnings=doubts,
        rejected=tuple(Rejection(file, reason) for reason in reasons),
    )


def _contents(
    table: Table, dialect: Dialect, file: str, options: Options, found: Findings
) -> tuple[Facts, list[Block]]:
    """Return each row's metadata, and the spectra."""
    header = dialect.header(table.columns)
    blocks: list[Block] = []
    if dialect is not PEER_SEARCH:
        labels = Labels(table, header, dialect, file, options, found)
        if columns := spectral_columns(header, dialect):
            for index in columns:
                header[index] = ""
            blocks = wide_blocks(table, columns, labels, found)
        else:
            blocks = long_blocks(table, header, labels, found)
        _check_header(header, options, found, has_spectra=bool(blocks))
        if passed := [str(row.line) for row in (*table.notes, *table.rest[:1])]:
            notes = msg("lines taken as notes and not as records: {lines}", lines=", ".join(passed[:10]))
            if table.rest:
                notes = msg("{notes}, and all below line {line}", notes=notes, line=passed[-1])
            found.warnings.append(notes)

    facts = typed_facts(table, header)
    complete(facts, dialect)
    facts.fill("event", facts.get("event_id"))
    facts.fill("station", facts.get("station_code"))
    found.faults |= facts.faults
    if dialect is PEER_SEARCH:
        blocks = report_blocks(table, facts.get("rsn"), options, found)
    return facts, blocks


def _check_header(header: list[str], options: Options, found: Findings, *, has_spectra: bool) -> None:
    """Give a bare `PGA` the option's unit, and warn of columns that a user may count on in vain."""
    known = {match.quantity.name for match in map(known_column, header) if match}
    for index, name in enumerate(header):
        key = header_key(name)
        if key in _BARE_PEAKS and not any(column.startswith(key) for column in known):
            united = f"PGA ({options.units})"
            if key == "pga" and options.units and known_column(united):
                header[index] = united
                continue
            found.warnings.append(
                msg(
                    "the column {name!r} states no unit and is kept as it is; name it like '{name} ({unit})'",
                    name=name,
                    unit=_BARE_PEAKS[key],
                )
            )
        elif has_spectra and meanings(name) == {"scale", "factor"}:
            found.warnings.append(
                msg(
                    "the column {name!r} is not applied or undone: the spectra are read as written", name=name
                )
            )


def _check_rows(table: Table, blocks: Sequence[Block], found: Findings) -> None:
    for index, row in enumerate(table.rows):
        if row.short and blocks:  # Its ordinates may have moved to other periods, or the last been cut.
            found.faults.setdefault(index, msg("it has fewer cells than the header"))
        elif row.short:
            found.doubts[index] = msg("line {line} has fewer cells than the header", line=row.line)
    for block in blocks:
        for index in block.rows[(block.psa_g == 0).any(axis=1)].tolist():
            found.doubts.setdefault(
                index, msg("zeros in its {measure} spectrum are taken as missing", measure=block.measure)
            )


def _check_options(spectra: Sequence[Spectra], options: Options) -> None:
    measures = dict.fromkeys(each.measure for each in spectra)
    if measures and options.measure not in (None, *measures):
        raise InputError(
            msg(
                "the option measure is {measure}, but the table's spectra are {names}",
                measure=options.measure,
                names=", ".join(measures),
            )
        )
    ratios = sorted({each.damping for each in spectra})
    if (
        ratios
        and options.damping is not None
        and not any(math.isclose(options.damping, each) for each in ratios)
    ):
        listed = joined(", ", (msg("{number:g}", number=ratio) for ratio in ratios))
        raise InputError(
            msg(
                "the option damping is {damping:g}, but the table's spectra are at {listed}",
                damping=options.damping,
                listed=listed,
            )
        )
