"""The samples under a header that says how many there are."""

import numpy as np

from ivme.errors import InputError
from ivme.text.numbers import Numbers, parse_numbers, uses_decimal_comma
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, term

_MOST_MISSING_ROWS = 10


def counted_values(body: str, count: int, key: str, *, first_line: int, width: int = 0) -> FloatArray:
    """Return exactly `count` values. `key` is the header's name for the count.

    Fields of a known `width` may be full to the edge, with neither a space nor a sign between them.
    """
    numbers = free_or_fixed(body, first_line, width)
    check_count(numbers.values.size, count, key)
    check_whole(numbers)
    return numbers.values


def even_columns(body: str, width: int, *, first_line: int, field: int) -> FloatArray:
    """Return `width` columns, as rows of an array. Each value may fill its `field` of characters."""
    numbers = free_or_fixed(body, first_line, field)
    lines, counts = np.unique(numbers.preceding("\n"), return_counts=True)
    if (odd := np.flatnonzero(counts != width)).size:
        raise InputError(
            msg(
                "line {line} has {count} values where the header names {width} columns: the file is damaged "
                "or cut short",
                line=first_line + lines[odd[0]],
                count=counts[odd[0]],
                width=width,
            )
        )
    check_whole(numbers)
    return numbers.values.reshape(-1, width).T


def free_or_fixed(body: str, first_line: int, width: int = 0) -> Numbers:
    """Read numbers that are apart; failing that, fields of `width` characters."""
    if '"' in body:
        body = body.replace('"', " ")
    comma = uses_decimal_comma(body)
    try:
        return parse_numbers(body, decimal_comma=comma, first_line=first_line)
    except InputError:
        lines = [line.rstrip() for line in body.split("\n")]
        if not width or any(len(line) % width for line in lines[:-1]):
            raise
    spaced = (" ".join(line[at : at + width] for at in range(0, len(line), width)) for line in lines)
    return parse_numbers("\n".join(spaced), decimal_comma=comma, first_line=first_line)


def check_count(found: int, stated: int, key: str, what: str = "values") -> None:
    """Refuse a file whose header and samples disagree."""
    if found != stated:
        fault = msg(
            "the header says {stated} points ({key}) but the file holds {found} {what}",
            stated=stated,
            key=key,
            found=found,
            what=term(what),
        )
        raise InputError(joined(": ", [fault, msg("it may be cut short") if found < stated else None]))


def roughly_counted(found: int, stated: int, key: str) -> tuple[Message, ...]:
    """Warn of a count that is a little off, in a format whose real files have such. Refuse a cut file."""
    if found < stated - _MOST_MISSING_ROWS:
        check_count(found, stated, key, "rows")
    if found != stated:
        return (
            msg(
                "the header says {stated} points but the file holds {found}; all of them are used",
                stated=stated,
                found=found,
            ),
        )
    return ()


def check_whole(numbers: Numbers, *, loose_columns: int = 0) -> None:
    """Refuse a file that ends inside a number.

    In `loose_columns` columns, as spreadsheets write them, a last number may well have fewer decimals.
    """
    if numbers.lost_exponent(loose_columns) if loose_columns else numbers.cut_short:
        last = numbers.data[numbers.offsets[-1] :].split()[0][-24:].decode(errors="replace")
        raise InputError(msg("the file is cut short in the middle of its last number, {last!r}", last=last))
