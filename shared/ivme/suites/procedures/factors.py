"""What a job's factors mean for records that may be scaled already."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from operator import mul
from typing import Literal

from ivme.errors import InputError
from ivme.records.model import Header
from ivme.records.origins import MATCHED, factors_of, marks, total_factor
from ivme.records.sets import Entry
from ivme.suites.events import with_listed_event
from ivme.suites.procedures.past import SAME, listed_marks, written_total
from ivme.suites.suite_file import Listed
from ivme_messages import Message, msg, some

Meaning = Literal["further", "total"]
"""`further` multiplies a record as it comes. `total` counts from the motion as recorded."""

_ROUNDED = 0.05
_NAMED_BY_IVME = re.compile(r".*_(?:H1|H2|V)\.(?:AT2|txt)", re.DOTALL)


@dataclass(frozen=True)
class Asked:
    """A row of a suite, with the components that its factor multiplies."""

    row: Listed
    entry: Entry
    roles: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.entry.record.id

    @property
    def headers(self) -> list[Header]:
        return [header for role, header in self.entry.record.components.items() if role in self.roles]

    @property
    def had(self) -> float:
        """The record's total factor so far; of components that differ, the greater."""
        return max(map(total_factor, self.headers), default=1.0)

    def repeats(self, factor: float, tolerance: float) -> bool:
        """Return whether the factor is the record's total so far, or one of the steps to it."""
        steps = [factors_of(header) for header in self.headers]
        known = {known for each in steps for known in (*each, *accumulate(each, mul))}
        return factor != 1 and any(math.isclose(factor, each, rel_tol=tolerance) for each in known)


def with_listed_past(entry: Entry, row: Listed) -> Entry:
    """Give a record its row's earthquake and, if its files have lost their description, the row's past.

    The table's peaks are those of the files that were written with it, and so tell them from the originals.
    """
    record = replace(entry.record, metadata=with_listed_event(entry.record.metadata, row.event))
    bare = {role: h for role, h in record.components.items() if not (h.factors or factors_of(h))}
    if not (total := written_total(row, bare)):
        return replace(entry, record=record)
    record = replace(record, metadata={**record.metadata, **listed_marks(row)})
    if abs(total - 1) > 2 * SAME:
        parts = record.components | {role: replace(h, factors=(total,)) for role, h in bare.items()}
        note = msg(
            "its peaks are those of the suite's table, so it is taken as scaled by {total:.4g} already",
            total=total,
        )
        record = replace(record.with_components(parts), warnings=(*record.warnings, note))
    return replace(entry, record=record)


def further_factors(
    asked: Sequence[Asked], meaning: Meaning | None, common: float = 1.0, key: str = "suite"
) -> tuple[list[float], list[Message]]:
    """Return what to multiply each record by, as it comes, and the warnings. `common` multiplies them all.

    Raise `InputError` if the job does not say what its factors mean, and a record has its factor already.
    """
    if meaning is None:
        _refuse_repeats(asked, common, key)
    factors, again, unknown, stale = [], [], [], []
    for each in asked:
        own, total = each.row.scale_factor, each.row.total_factor
        if own is None or meaning == "total":
            factor = common * (total or own or 1.0) / each.had
            # A table's totals have been rounded, and a record that has its total stays as it is.
            factors.append(1.0 if math.isclose(factor, 1, rel_tol=1e-9) else factor)
            agrees = not (own and total) or _close(own, total) or each.repeats(total / own, SAME) or own == 1
        else:
            factors.append(common * own)
            agrees = not total or _close(own * each.had, total)
            if factors[-1] != 1 and each.had != 1:
                told = {
                    "name": each.name,
                    "had": each.had,
                    "by": factors[-1],
                    "total": each.had * factors[-1],
                }
                again.append(msg("{name} ({had:.4g} × {by:.4g} = {total:.4g})", **told))
        stale += [each.name] * (not agrees)
        unknown += [each.name] * (factors[-1] != 1 and any(map(_past_unknown, each.headers)))
    used = "total_factor" if meaning == "total" else "scale_factor"
    return factors, [*_of_seeds(asked), *_warnings(again, unknown, stale, used)]


def _of_seeds(asked: Sequence[Asked]) -> Iterator[Message]:
    listed = [each for each in asked if MATCHED in listed_marks(each.row)]
    if names := [each.name for each in listed if MATCHED not in marks(each.entry.record.metadata)]:
        yield msg(
            "the suite's table is of matched records, but the files of {names} are NOT those records; they "
            "are checked as scaled ones, and the result says nothing of the matched suite",
            names=some(names),
        )


def _refuse_repeats(asked: Sequence[Asked], common: float, key: str) -> None:
    given = [(each, own) for each in asked if (own := each.row.scale_factor) is not None]

    def repeated(tolerance: float) -> list[tuple[Asked, float]]:
        return [(e, f) for e, own in given for f in {own, common * own} if e.repeats(f, tolerance)]

    # One factor may be near a record's by chance. If most are, they were typed with fewer digits.
    rough = repeated(_ROUNDED)
    if found := repeated(SAME) or (rough if 2 * len(rough) > len(given) else []):
        (first, factor), names = found[0], list(dict.fromkeys(each.name for each, _ in found))
        raise InputError(
            msg(
                "{key}: these records have been scaled by their factors already: {names}. {name} stands at "
                "{had:.4g} times the motion as recorded, and would come to {total:.4g}. Say `factors: total` "
                "if the factors count from the motions as recorded, or `factors: further` if the records "
                "are to be scaled again",
                key=key,
                names=some(names),
                name=first.name,
                had=first.had,
                total=first.had * factor,
            )
        )
    if old := [e.name for e, own in given if common * own != 1 and any(map(_imported_by_0_1, e.headers))]:
        raise InputError(
            msg(
                "{key}: {names} came from files that Ivme wrote, and release 0.1.0 did not keep their scale "
                "factors when it imported them. Import the files into a new library, or say `factors: "
                "further`",
                key=key,
                names=some(old),
            )
        )


def _warnings(again: list[Message], unknown: list[str], stale: list[str], used: str) -> Iterator[Message]:
    if again:
        yield msg(
            "records that were scaled already are scaled AGAIN, and `total_factor` shows the product: "
            "{names}; with `factors: total` the job's factors count from the motions as recorded",
            names=some(again),
        )
    if unknown:
        yield msg(
            "the files of {names} are named as Ivme names its own, but nothing says whether they are scaled "
            "already; they are taken as recorded, so make sure that they are NOT scaled twice",
            names=some(unknown),
        )
    if stale:
        yield msg(
            "the suite's `scale_factor` and `total_factor` do NOT agree with what is known of {names}; "
            "`{used}` is taken, so make sure that the table was made for these files",
            names=some(stale),
            used=used,
        )


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=SAME)


def _past_unknown(header: Header) -> bool:
    as_table = header.file.endswith((".csv", ".xlsx")) and header.name in ("h1", "h2")
    return not (header.factors or factors_of(header)) and bool(
        as_table or _NAMED_BY_IVME.fullmatch(header.file)
    )


def _imported_by_0_1(header: Header) -> bool:
    return header.origin is None and header.file.endswith(".AT2") and _past_unknown(header)
