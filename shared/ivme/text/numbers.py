"""Long runs of numbers, read fast and equal to Python's `float` to the last bit."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.units import FloatArray
from ivme_messages import joined, msg

MOST_NUMBERS = 10_000_000

_TO_PYTHON = bytes.maketrans(b"dD,", b"ee.")
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\xa0": " ", "\u202f": " "})
_SEPARATING_COMMA = re.compile(r",(?![0-9])|,[^\s;+-]*,")
_NOT_FINITE = re.compile(r"nan|inf|#ind", re.IGNORECASE)
_SHAPE = re.compile(rb"[+-]?\d*(?:[.,](\d*))?(?:[eEdD][+-]?(\d+))?")
_NEIGHBOURS = 12
_SHOWN = 24
_LONGEST = 64


@dataclass(frozen=True, eq=False)
class Numbers:
    """The finite numbers of a text."""

    values: FloatArray
    cut_short: bool
    """Whether the last number looks like the beginning of a longer one, as in a truncated download."""
    data: bytes
    """The text that was read, as UTF-8."""
    offsets: NDArray[np.int64]
    """Where each number begins in `data`."""

    def preceding(self, character: str) -> NDArray[np.intp]:
        """Return how often an ASCII character occurs before each number."""
        places = np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord(character))
        return np.searchsorted(places, self.offsets)

    def lost_exponent(self, columns: int) -> bool:
        """Return whether the last number lacks exponent digits, and is far larger than those above it."""
        above = slice(-1, -columns * _NEIGHBOURS - 2, -columns)
        shapes = [_shape(self.data[start : start + _LONGEST]) for start in self.offsets[above].tolist()]
        return len(shapes) > 1 and _lost_exponent(shapes[::-1], self.values[above][::-1])


def uses_decimal_comma(text: str) -> bool:
    """Return whether the commas can be decimal marks: there is no point, and at most one to a number.

    `1,2` alone on a line passes, so the caller must know the count or the layout by other means.
    """
    return "." not in text and "," in text and not _SEPARATING_COMMA.search(text)


def parse_numbers(text: str, *, decimal_comma: bool = False, first_line: int = 1) -> Numbers:
    """Read numbers apart by spaces, semicolons or commas, or run together as Fortran writes them.

    Exponents take `E` or `D`. Anything else, NaN and infinity included, raises `InputError` with its line,
    counted from `first_line`.
    """
    from ivme.text._scanner import scan  # Brings in the compiler.

    data = (text if text.isascii() else text.translate(_TYPOGRAPHY)).encode(errors="replace")
    capacity = min(len(data) // 2 + 1, MOST_NUMBERS)
    values, spans = np.empty(capacity), np.empty((capacity, 2), np.int64)
    count, fault = scan(np.frombuffer(data, np.uint8), ord("," if decimal_comma else "."), values, spans)
    if fault >= 0 and count == MOST_NUMBERS:
        raise InputError(msg("it holds more than the limit of {limit:,} numbers", limit=MOST_NUMBERS))
    if fault >= 0:
        raise _refusal(data, fault, first_line)
    values, spans = values[:count].copy(), spans[:count]

    hard = np.flatnonzero(np.isnan(values))
    if hard.size:
        plain = data.translate(_TO_PYTHON)
        values[hard] = [float(plain[start:end]) for start, end in spans[hard].tolist()]
        overflowed = hard[np.isinf(values[hard])]
        if overflowed.size:
            raise _refusal(data, int(spans[overflowed[0], 0]), first_line, too_large=True)
    return Numbers(values, _cut_short(data, values, spans), data, spans[:, 0])


def _refusal(data: bytes, offset: int, first_line: int, *, too_large: bool = False) -> InputError:
    before = re.split(rb"[\s;]", data[max(0, offset - _SHOWN) : offset])[-1]
    after = re.split(rb"[\s;]", data[offset : offset + _SHOWN])[0]
    word = (before + after).decode(errors="replace")
    line = first_line + data.count(b"\n", 0, offset)
    if too_large:
        return InputError(msg("line {line}: {word!r} is too large a number", line=line, word=word))
    if _NOT_FINITE.search(word):
        fault = msg("line {line}: {word!r} is not a finite number", line=line, word=word)
    else:
        fault = msg("line {line}: {word!r} is not a number", line=line, word=word)
    at_end = offset + len(after) == len(data)
    return InputError(joined("; ", [fault, msg("the file seems cut short") if at_end else None]))


def _cut_short(data: bytes, values: FloatArray, spans: NDArray[np.int64]) -> bool:
    """Compare the last number's form with its neighbours': `.57E-04` cut to `.57` is still a number."""
    if values.size < 2:
        return False
    shapes = [_shape(data[start:end]) for start, end in spans[-_NEIGHBOURS - 1 :].tolist()]
    *others, (decimals, exponent) = shapes
    # The last line may have been closed after the cut. Then only the jump in size gives it away.
    if _lost_exponent(shapes, values):
        return True
    if spans[-1, 1] < len(data) or len(set(others)) > 1:
        return False
    return exponent < others[0][1] or (exponent == 0 and decimals < others[0][0])


def _lost_exponent(shapes: list[tuple[int, int]], values: FloatArray) -> bool:
    shorter = all(shapes[-1][1] < exponent for _, exponent in shapes[:-1])
    return shorter and bool(abs(values[-1]) / 100 > np.abs(values[-3:-1]).max() > 0)


def _shape(number: bytes) -> tuple[int, int]:
    """Return how many digits the fraction and the exponent have."""
    match = _SHAPE.match(number)
    assert match is not None
    return len(match[1] or b""), len(match[2] or b"")
