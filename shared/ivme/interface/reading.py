"""`ivme.read`."""

import os
import warnings
from collections.abc import Iterable, Sequence

from ivme.errors import InputError, InputWarning
from ivme.interface.record import FilePath, Records, doubts_of, held
from ivme.records.formats import ReadOptions
from ivme.records.model import prefixed
from ivme.records.reading.loading import read_records
from ivme.records.sets import nothing_usable
from ivme_messages import msg

_MOST_WARNINGS = 20


def read(
    path: FilePath | Iterable[FilePath],
    metadata: FilePath | None = None,
    *,
    units: str | None = None,
    dt: float | None = None,
    columns: Sequence[str] = (),
) -> Records:
    """Return the list of records in a file, folder, glob or zip, or in a list of them.

    `metadata` is a table with a row for each record. `units`, `dt` and `columns` supply what a file does not
    say. A rejected file or a doubt gives an `InputWarning`; if no record is left, it raises `InputError`.
    """
    words = columns.replace(",", " ").split() if isinstance(columns, str) else map(str, columns)
    options = ReadOptions(units=units, dt_s=dt, columns=tuple(words))
    paths = list(path) if isinstance(path, Iterable) and not isinstance(path, str) else [path]
    for each in paths if metadata is None else [*paths, metadata]:
        if not isinstance(each, str | os.PathLike):
            raise InputError(msg("give the path of a file, not a {type}", type=type(each).__name__))
    found, rejected, general = read_records(paths, metadata, options)
    if not found:
        # Verticals alone are worth looking at. A horizontal without its partner stays out of any suite.
        found, others, general = read_records(paths, metadata, options, keep_unpaired=True)
        if not found or any(record.h1 or record.h2 for record in found):
            raise nothing_usable(rejected)
        rejected = others

    lost = [msg("{file} is left out: {reason}", file=each.file, reason=each.reason) for each in rejected]
    doubts = [doubt for record in found for doubt in prefixed(record.id, doubts_of(record))]
    said = [*general, *lost[:_MOST_WARNINGS], *doubts[:_MOST_WARNINGS]]
    if len(lost) > _MOST_WARNINGS:
        said.append(
            msg(
                "{count} more files are left out; the list's `rejected` has them all",
                count=len(lost) - _MOST_WARNINGS,
            )
        )
    if len(doubts) > _MOST_WARNINGS:
        said.append(
            msg(
                "there are {count} more warnings; each record prints its own",
                count=len(doubts) - _MOST_WARNINGS,
            )
        )
    for warning in said:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return Records(map(held, found), rejected, general)
