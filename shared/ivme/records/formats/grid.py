"""Plain text to the lines above its numbers, and the numbers in their rows and columns."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.records.formats.facts import NUMBER, PADDING
from ivme.text.numbers import Numbers, parse_numbers, uses_decimal_comma
from ivme.units import FloatArray
from ivme_messages import msg

COMMENT_MARKS = "#%$!/*`"

_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\xa0": " ", "\u202f": " ", "|": ";"})
# A character that no number has, an exponent's letter that follows no digit, or a sign before no number.
_TEXT = re.compile(r'[^0-9.,;"\s](?:(?<![eEdD+-])|(?<=[eEdD])(?<![0-9.,].)|(?<=[+-])(?![0-9.,]))', re.ASCII)
_LINE = re.compile(r".+")
_DIGIT = re.compile(r"[0-9]")
_WORD = re.compile(r'[^\s;"]+')
_NO_VALUE = re.compile(r"[+-]?(?:nan|inf(?:inity)?|null|none|n/?a)|#[\w/]+[!?]|#n/a|#yok|\*{4,}", re.I)
_LIKE_A_SAMPLE = re.compile(r"[+-]?\d*[.,]\d+(?![.,]\d{4}\b|\d)|[+-]?\d+[,;\t]", re.ASCII)
_FIRST_CELL = re.compile(r"(?:[+-]?\d*[.,]\d+(?:[eE][+-]?\d+)?|0)(?:[;\t]|,(?=[-+.\d]*\.))", re.ASCII)
_ONE_NUMBER = re.compile(NUMBER, re.ASCII)
_QUOTED = re.compile(r'"([^"\n]*)"')
_QUOTED_LINE = re.compile(r'"(?=[^"]*\.)[^"]*,[^"]*"')
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3})+(?=,\d)")
_COMMA_IN_NUMBER = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r"\d(?:[ \t]*;|[ \t])[ \t;]*[-+.\d]")
_MOST_TEXT_LINES = 2000
_MOST_NUMERIC_TITLES = 3
_MOST_FOOTER_LINES = 20


class NoNumbersError(InputError):
    """The text has no block of numbers, and so is no record at all."""

    def __init__(self) -> None:
        super().__init__(msg("it has no column of numbers"))


@dataclass(frozen=True, eq=False)
class Grid:
    """A block of numbers and the text above it."""

    titles: list[str]
    """The lines above the numbers that are not empty."""
    numbers: Numbers
    rows: NDArray[np.intp]
    """The line of each number in the file."""
    delimiter: str
    """What separates the cells; a space stands for any run of blanks."""
    notes: list[str]
    """The comments among the numbers, and the lines below them."""

    @property
    def widths(self) -> NDArray[np.intp]:
        """How many numbers each row has."""
        return np.diff(np.flatnonzero(np.diff(self.rows, prepend=-1, append=-1)))

    def columns(self) -> dict[int, FloatArray]:
        """Return the columns by their places. A column may end early, but may have no gap."""
        widths = self.widths
        row = np.repeat(np.arange(widths.size), widths)
        firsts = np.cumsum(widths) - widths
        in_order = np.arange(row.size) - firsts[row]
        even = bool((widths == widths[0]).all())
        if self.delimiter != " ":
            places = self._cells()
            if self._unbroken(row, places) and not (np.diff(places)[np.diff(row) == 0] == 0).any():
                return self._by_place(places)
            if self.delimiter == "\t" and even:  # Tabs that only align the numbers.
                return self._by_place(in_order)
        elif even:
            return self._by_place(in_order)
        usual = int(np.median(widths))
        odd = np.flatnonzero(widths != usual)
        if not odd.size:
            raise InputError(
                msg("the numbers are not in the same columns on every line: some cells are empty")
            )
        raise InputError(
            msg(
                "line {line} has {count} values where most have {usual}: a value is missing, or the file is "
                "cut short",
                line=self.rows[firsts[odd[0]]],
                count=widths[odd[0]],
                usual=usual,
            )
        )

    def _cells(self) -> NDArray[np.intp]:
        """Return how many delimiters precede each number on its line."""
        text = np.frombuffer(self.numbers.data, np.uint8)
        line_starts = np.r_[0, np.flatnonzero(text == ord("\n")) + 1][self.numbers.preceding("\n")]
        before_line = np.searchsorted(np.flatnonzero(text == ord(self.delimiter)), line_starts)
        cells: NDArray[np.intp] = self.numbers.preceding(self.delimiter) - before_line
        return cells

    def _unbroken(self, row: NDArray[np.intp], places: NDArray[np.intp]) -> bool:
        counts = np.bincount(places)
        return bool((row < counts[places]).all())

    def _by_place(self, places: NDArray[np.intp]) -> dict[int, FloatArray]:
        order = np.argsort(places, kind="stable")
        used, starts = np.unique(places[order], return_index=True)
        return dict(zip(used.tolist(), np.split(self.numbers.values[order], starts[1:]), strict=True))


def read_grid(text: str) -> Grid:
    """Find the numbers. Titles, comments and closing notes are set aside; any other text is refused."""
    if not text.isascii() or "|" in text:
        text = text.translate(_TYPOGRAPHY)
    titles, notes, body, first_line = _split(text)
    body, comma = _with_one_mark(body)
    numbers = parse_numbers(body, decimal_comma=comma, first_line=first_line)
    marks = ";\t" if comma else ";,\t"
    delimiter = next((mark for mark in marks if re.search(rf"[\d.] *{mark}[ {mark}]*[-+.\d]", body)), " ")
    return Grid(titles, numbers, numbers.preceding("\n") + first_line, delimiter, notes)


def _text_lines(text: str) -> list[tuple[int, int]]:
    """Return the start and the end of each line that is not only numbers."""
    lines: list[tuple[int, int]] = []
    end = 0
    while found := _TEXT.search(text, end):
        start, end = text.rfind("\n", 0, found.start()) + 1, text.find("\n", found.start())
        end = len(text) if end < 0 else end
        lines.append((start, end))
        if len(lines) > _MOST_TEXT_LINES:
            break
    return lines


def _split(text: str) -> tuple[list[str], list[str], str, int]:
    """Return the titles, the notes, the numbers' text with the notes blanked, and its first line."""
    lines = _text_lines(text)
    top = numeric = 0
    while lines:
        start, end = lines[0]
        above = [line for line in text[top:start].split("\n", 200) if _DIGIT.search(line)]
        numeric += len(above)
        if numeric > _MOST_NUMERIC_TITLES or any(map(_is_sample_row, above)):
            break
        top = end
        del lines[0]
    titles = [line for line in _LINE.findall(text, 0, top) if line.strip(PADDING)]
    if (len(lines) + len(titles) > _MOST_TEXT_LINES and not top < len(text) - 1) or not _DIGIT.search(
        text, top
    ):
        raise NoNumbersError
    first_line = text.count("\n", 0, top) + 1

    pieces, at = [], top
    for index, (start, end) in enumerate(lines):
        pieces.append(text[at:start])
        line, at = text[start:end].strip(PADDING), end
        comment = line[:1] in COMMENT_MARKS and not _NO_VALUE.match(line)
        if not comment and (_is_damaged_row(line) or not _is_footer(text, lines[index:])):
            raise _not_a_number(text, start, end)
    body = "".join([*pieces, text[at:]])
    if not _DIGIT.search(body):
        raise NoNumbersError
    if titles and _is_damaged_row(titles[-1].strip(PADDING)):
        raise _not_a_number(text, start := text.rfind(titles[-1], 0, top), start + len(titles[-1]))
    return titles, [text[start:end].strip(PADDING) for start, end in lines], body, first_line


def _is_sample_row(line: str) -> bool:
    """Tell a row of samples from a title such as `1999` or `17.08.1999`."""
    words = _WORD.findall(line.replace(",", " ") if "." in line else line)
    return all(map(_ONE_NUMBER.fullmatch, words)) and not (len(words) == 1 and words[0].strip("0").isdigit())


def _is_damaged_row(line: str) -> bool:
    words = re.findall(r'[^\s;,"]+', line)
    if words and all(_NO_VALUE.fullmatch(word) or _ONE_NUMBER.fullmatch(word) for word in words):
        return any(map(_NO_VALUE.fullmatch, words)) and set(line) != {"*"}
    if _FIRST_CELL.match(line):
        return True
    worded = sum(word.isalpha() for word in words)
    return bool(_LIKE_A_SAMPLE.match(line)) and worded < 2 and not all(map(str.isdigit, words))


def _is_footer(text: str, lines: list[tuple[int, int]]) -> bool:
    """Return whether no number follows these lines or lies between them."""
    if len(lines) > _MOST_FOOTER_LINES:
        return False
    starts = [start for start, _ in lines[1:]] + [len(text)]
    return not any(_DIGIT.search(text, end, start) for (_, end), start in zip(lines, starts, strict=True))


def _not_a_number(text: str, start: int, end: int) -> InputError:
    line = text.count("\n", 0, start) + 1
    shown = " ".join(text[start:end].split())[:60]
    return InputError(msg("line {line}: {text!r} is not a row of finite numbers", line=line, text=shown))


def _with_one_mark(body: str) -> tuple[str, bool]:
    """Return the text without quotes or thousands separators, and whether its decimal mark is the comma."""
    if '"' in body:
        # Excel quotes a whole line that it did not split into cells.
        whole_lines = all(map(_QUOTED_LINE.fullmatch, body[:2000].strip().split("\n")[:-1]))
        body = body if whole_lines else _QUOTED.sub(lambda cell: _plain_cell(cell[1]), body)
        body = body.replace('"', "")
    if uses_decimal_comma(body):
        return body, True
    if _COMMA_IN_NUMBER.search(body) and _OTHER_SEPARATOR.search(body):
        body = _THOUSANDS.sub(lambda digits: digits[0].replace(".", ""), body)
        if uses_decimal_comma(body):
            return body, True
        raise InputError(
            msg(
                "commas stand inside numbers, beside points or other commas; save the file with one decimal "
                "mark and no thousands separator"
            )
        )
    return body, False


def _plain_cell(cell: str) -> str:
    """In quotes, a comma is no delimiter: it marks the decimals or, before a point, the thousands."""
    return cell.replace(",", "" if "." in cell else ".")
