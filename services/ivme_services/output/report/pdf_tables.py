"""Tables for the PDF, fitted to the page's width."""

from collections.abc import Iterator
from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT

from ivme_services.output.report.document import TONES, Facts, Table, Text
from ivme_services.output.report.pdf_text import BOLD, INK, REGULAR, RULE, paragraph, printable, style, widths

_SIZE, _PAD = 7.2, 3.0
_GAP = 3.0
"""More room before a column of text, which may follow one of numbers."""
_LONGEST_WORD = 190.0
"""A word that is wider, such as a long file name, may be broken."""
_COMFORTABLE, _MOST_SLACK = 75.0, 45.0
_COMMON: list[Any] = [
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LINEBELOW", (0, 0), (-1, -1), 0.3, RULE),
    *((f"{side}PADDING", (0, 0), (-1, -1), _PAD) for side in ("LEFT", "RIGHT")),
    *((f"{side}PADDING", (0, 0), (-1, -1), 2.2) for side in ("TOP", "BOTTOM")),
]


def facts(block: Facts, width: float) -> platypus.Table:
    names, values = style(8.2, textColor="#444444"), style(8.2)
    rows = [[paragraph(name, names), paragraph(value, values)] for name, value in block.pairs]
    share = 0.28 if block.narrow else 0.52
    return platypus.Table(rows, [share * width, (1 - share) * width], style=_COMMON, spaceAfter=7)


def tables(block: Table, width: float) -> Iterator[platypus.Table]:
    """Yield the table; or, if it is too wide, its columns in turns, each time after the first."""
    body, head = style(_SIZE), style(_SIZE, BOLD)
    measured = [
        [widths(cell, head) for cell in block.head],
        *([widths(c, body) for c in r] for r in block.rows),
    ]
    least, most = [], []
    for numeric, title, *cells in zip(block.numeric, *measured, strict=True):
        margins = 2 * _PAD + 0.5 + _GAP * (not numeric)
        word, whole = (max(sizes) for sizes in zip(*cells, strict=True))
        least.append(min(max(title[0], word, min(whole, _COMFORTABLE) * 0.6), _LONGEST_WORD) + margins)
        most.append(max(least[-1], whole + margins))
    turns = [[0]]
    squeezed = sum(min(each, _COMFORTABLE) for each in least) <= width
    for column in range(1, len(least)):
        if not squeezed and len(turns[-1]) > 1 and sum(least[c] for c in [*turns[-1], column]) > width:
            turns.append([0])
        turns[-1].append(column)
    for turn in turns:
        fitted = _fitted([least[c] for c in turn], [most[c] for c in turn], width)
        yield _table(block, turn, fitted, [[row[c][1] for c in turn] for row in measured[1:]])


def _fitted(least: list[float], most: list[float], width: float) -> list[float]:
    if sum(most) <= width:
        return [each + min((width - sum(most)) / len(most), _MOST_SLACK) for each in most]
    if sum(least) > width:
        least, most = [min(each, _COMFORTABLE) for each in least], least
    # Columns are let out together, so that short cells stay on a line and long ones wrap, the longest least.
    low, high = 0.0, width
    for _ in range(24):
        level = (low + high) / 2
        fitted = [min(max(level * b**0.3, a), b) for a, b in zip(least, most, strict=True)]
        low, high = (low, level) if sum(fitted) > width else (level, high)
    return fitted


def _table(block: Table, turn: list[int], fitted: list[float], lengths: list[list[float]]) -> platypus.Table:
    sides = [TA_RIGHT if block.numeric[column] else TA_LEFT for column in turn]
    body = {side: style(_SIZE, alignment=side) for side in sides}

    def cell(text: Text, place: int, length: float) -> object:
        # A paragraph takes twenty times as long as a string, and most cells need none.
        if (
            len(text) == 1
            and not text[0].style
            and length <= fitted[place] - 2 * _PAD - _GAP * (sides[place] == TA_LEFT)
        ):
            return printable(text[0].text)
        return paragraph(text, body[sides[place]])

    head = [
        paragraph(block.head[c], style(_SIZE, BOLD, alignment=s)) for c, s in zip(turn, sides, strict=True)
    ]
    rows = [
        [cell(row[column], place, length[place]) for place, column in enumerate(turn)]
        for row, length in zip(block.rows, lengths, strict=True)
    ]
    commands = [
        *_COMMON,
        ("FONT", (0, 0), (-1, -1), REGULAR, _SIZE, 1.35 * _SIZE),
        *(
            ("LEFTPADDING", (n, 0), (n, -1), _PAD + _GAP)
            for n in range(1, len(turn))
            if sides[n - 1] > sides[n]
        ),
        ("BACKGROUND", (0, 0), (-1, 0), "#eef1f5"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEABOVE", (0, 0), (-1, 0), 0.7, INK),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, INK),
        *(("ALIGN", (n, 0), (n, -1), "RIGHT") for n, side in enumerate(sides) if side == TA_RIGHT),
        *(("BACKGROUND", (0, n), (-1, n), TONES[tone][1]) for n, tone in enumerate(block.tones, 1) if tone),
    ]
    return platypus.Table([head, *rows], fitted, style=commands, repeatRows=1, hAlign="LEFT", spaceAfter=5)
