"""A report's texts, and an account of which of their numbers have been checked."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

import numpy as np

NUMBER = re.compile(r"(?<![\w.])−?\d+(?:\.\d+)*(?!\w|\.\d)")
"""Digits joined to letters, as in h1, RSN767 or a hash, are part of a name."""

NOT_RESULTS = {
    "clause": r"\d+\.\d+\.\d+[.\d]*|(?<=TBDY 2018, )14\.\d+|Section 2\.5|(?<=16\.5\.2, )16\.10",
    "equation": r"eqs?\. \d+\.\d+(?: (?:to|and) \d+\.\d+)?",
    "table or figure": r"(?:Table|Figure) \d+(?:\.\d+)?",
    "code or standard": r"TBDY 2018|TS EN \d+(?:-\d)?",
    "hazard level": r"DD-[1-4]",
    "year of a citation": r"(?:Jennings|Abrahamson) \d{4}|Newmark's \(1959\)",
    "version": r"Versions of the algorithms \| .*",
    "hash": r"#[0-9a-f]{8}|(?:Job \||job) [0-9a-f]{20}|SHA-256",
}
"""With the sections' own numbers and the list of references, these are all that the audit passes over."""

_BLOCKS = {"h1", "h2", "h3", "p", "li", "dt", "dd", "th", "td", "figcaption", "text", "footer"}


@dataclass(frozen=True)
class Between:
    """What a number may be, before it is rounded for print. A `bound` is no recomputation."""

    low: float
    high: float
    bound: bool = False


def about(value, share):
    return Between(*sorted((value * (1 - share), value * (1 + share))))


def bounded(low, high):
    return Between(low, high, bound=True)


def value_of(printed):
    return float(printed.replace("−", "-"))


def unrounded(printed):
    """Return the numbers that are printed so."""
    half = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    return Between(value_of(printed) - half, value_of(printed) + half)


@dataclass
class Text:
    words: str
    tag: str
    section: str
    at: tuple = ()
    seen: set = field(default_factory=set)

    def numbers(self):
        return NUMBER.findall(self.words)

    def see(self, start=0, end=None):
        self.seen.update(range(start, len(self.words) if end is None else end))


@dataclass
class Figure:
    caption: Text | None = None
    rows: list = field(default_factory=list)
    labels: list = field(default_factory=list)
    lines: list = field(default_factory=list)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.texts, self.figures, self.faults, self.checked = [], [], [], []
        self._section, self._parts, self._figure, self._row, self._at = "", None, None, [], ()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag in _BLOCKS:
            self._parts = []
            self._at = tuple(map(float, re.findall(r"[\d.]+", attributes.get("transform", ""))[:2]))
        elif tag == "figure":
            self._figure = Figure()
            self.figures.append(self._figure)
        elif tag == "polyline":
            points = np.array([point.split(",") for point in attributes.pop("points").split()], float)
            self._figure.lines.append((attributes, points))

    def handle_data(self, data):
        if self._parts is not None:
            self._parts.append(data)

    def handle_endtag(self, tag):
        if tag == "figure":
            self._figure = None
        elif tag == "tr":
            row, self._row = self._row, []
            if self._figure:
                self._figure.rows.append(row)
                self.texts += row
            else:
                self.texts.append(Text(" | ".join(cell.words for cell in row), "fact", self._section))
        elif tag in _BLOCKS:
            words, self._parts = " ".join("".join(self._parts).split()), None
            if tag == "h2":
                self._section = words.partition(" ")[2]
            text = Text(words, tag, self._section, self._at)
            (self._row if tag in ("th", "td") else self.texts).append(text)
            if tag == "figcaption":
                self._figure.caption = text
            elif tag == "text":
                self._figure.labels.append(text)

    def require(self, holds, fault):
        if not holds:
            self.faults.append(fault)

    def compare(self, label, printed, right):
        """Unless `right` is a range, the printed number must be it, rounded. AT2 files keep 8 digits."""
        if isinstance(right, int):
            holds, right = value_of(printed) == right, Between(right, right)
        else:
            right, shown = right if isinstance(right, Between) else about(right, 1e-7), unrounded(printed)
            if not right.bound and "." not in printed and abs(value_of(printed)) < 10:
                shown = about(value_of(printed), 5e-4)  # 1 stands for 1.000, not for 0.6
            holds = shown.low <= right.high and right.low <= shown.high
        self.checked.append((label, printed, right))
        self.require(holds, f"{label}: printed {printed}, recomputed {right.low:.7g} to {right.high:.7g}")

    def says(self, sentence, *right, among=None, whole=False, optional=False):
        """Check every place that has this sentence, with a number at each {}. Return those as printed.

        The sentence's own digits must be there as they are. A None leaves its number to the caller.
        """
        pattern = f"({NUMBER.pattern})".join(map(re.escape, sentence.split("{}")))
        pattern = re.compile(f"^{pattern}$" if whole else rf"{pattern}(?!\d|\.\d)")
        texts = self.texts if among is None else among
        found = [(text, match) for text in texts for match in pattern.finditer(text.words)]
        there = f", but “{texts[0].words}”" if len(texts) == 1 else ""
        self.require(found or optional, f"the report does not say “{sentence}”{there}")
        for text, match in found:
            text.see(*match.span())
            for printed, value in zip(match.groups(), right, strict=True):
                if value is not None:
                    self.compare(sentence, printed, value)
        return found[0][1].groups() if found else None

    def fact(self, label, *right, form="{}"):
        return self.says(f"{label} | {form}", *right, whole=True)

    def cell(self, label, cell, right):
        """`right` is a number, a range, a text, or a sentence with its numbers."""
        if isinstance(right, tuple):
            self.says(*right, among=[cell], whole=True)
        elif isinstance(right, str):
            self.require(cell.words == right, f"{label}: printed “{cell.words}”, not “{right}”")
        elif NUMBER.fullmatch(cell.words):
            self.compare(label, cell.words, right)
        else:
            self.faults.append(f"{label}: printed “{cell.words}”, which is no number")
        cell.see()

    def figure(self, caption):
        found = [each for each in self.figures if each.caption.words.partition(". ")[2] == caption]
        self.require(len(found) == 1, f"{len(found)} tables or figures have the caption “{caption}”")
        for each in found:
            each.caption.see()
        return found[0] if found else Figure()

    def rows(self, caption):
        headings, *rows = self.figure(caption).rows or [[]]
        for heading in headings:
            heading.see()
        return [{h.words: cell for h, cell in zip(headings, row, strict=True)} for row in rows]

    def row(self, caption, row, right):
        name = " ".join(cell.words for cell in list(row.values())[:3])
        for heading, value in right.items():
            self.require(heading in row, f"“{caption}” has no column “{heading}”")
            if heading in row:
                self.cell(f"{caption}, {heading} ({name})", row[heading], value)

    def table(self, caption, right):
        rows = self.rows(caption)
        self.require(len(rows) == len(right), f"“{caption}” has {len(rows)} rows, not {len(right)}")
        for row, values in zip(rows, right, strict=False):
            self.row(caption, row, values)

    def close(self):
        """Return the faults, among them each number that is neither checked nor of a kind passed over."""
        passed_over = re.compile("|".join(NOT_RESULTS.values()))
        for text in self.texts:
            if text.tag == "h2" or text.section == "References":
                continue
            excused = {place for match in passed_over.finditer(text.words) for place in range(*match.span())}
            for match in NUMBER.finditer(text.words):
                known = match.start() in text.seen or match.start() in excused
                self.require(known, f"nothing accounts for {match[0]} in “{text.words}”")
        return list(dict.fromkeys(self.faults))
