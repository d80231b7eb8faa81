"""Turkish for the sentences that a result stores in English: warnings, clauses, notes and labels.

A sentence is translated only if it matches a pattern from end to end. Anything else stays, marked as English.
A placeholder's first letter says what it matches: see `_PATTERNS`.
"""

import re
from collections.abc import Sequence
from functools import cache

from ivme_services.output.report.document import Span, Text, joined, literal
from ivme_services.output.report.words import PLACEHOLDER, Entry, Words, load

_PATTERNS = {
    "n": r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?",  # a number
    "q": r"-?\d[\d.]*(?:(?:, | to )\d[\d.]*)*(?:°| km| m/s| m)?",  # some numbers, and perhaps a unit
    "c": r"(?:TBDY|DBYBHY|ASCE|EN|NEHRP) [\d:-]+, \d[\d.]*(?:\([a-z]\))?",  # a code's clause
    "w": r"\S+?",  # a word
    "t": "[^;]+?",  # a user's text
    "a": ".+?",  # the same, semicolons and all
    "l": "[^;]+?",  # names, and perhaps "and 3 more"
    "u": "[^;]+?",  # a label, which is Ivme's or a user's
    "s": "[^;]+?",  # one more sentence
    "m": ".+?",  # any number of them
}
_FIGURES = re.compile(r" \([\d.×= ]+(?:s|g|km|%)?\)")
"""What a list says of a name, as in RSN767 (1.392 × 1.13 = 1.573)."""
_LONGEST, _MOST_PARTS, _DEEPEST = 1200, 12, 5
_MOST_SENTENCES = 10_000
"""Beyond so many different ones, as in a huge table of warnings, the rest stay in English."""


@cache
def _compiled(english: str) -> re.Pattern[str]:
    parts = PLACEHOLDER.split(english)
    return re.compile(
        "".join(f"(?P<{p}>{_PATTERNS[p[0]]})" if i % 2 else re.escape(p) for i, p in enumerate(parts))
    )


class Messages:
    def __init__(self, words: Words, own: Sequence[Entry] = ()) -> None:
        entries = [*own, *load("catalogue", "messages")["messages"]] if words.turkish else []
        self._words = words
        self._exact = {entry[0]: entry for entry in entries if not PLACEHOLDER.search(entry[0])}
        # Looking for a pattern's longest stretch of words first spares compiling and trying most of them.
        self._patterns = [
            (max(PLACEHOLDER.split(entry[0])[::2], key=len), entry)
            for entry in entries
            if entry[0] not in self._exact
        ]
        self._known: dict[str, Text | None] = {}

    def __call__(self, message: str, depth: int = 0) -> Text:
        """Translate a message whole, or else each of the sentences that semicolons join."""
        if not self._words.turkish or len(message) > _LONGEST or message.count("; ") >= _MOST_PARTS:
            return self._words.english(message)
        parts, done, left = message.split("; "), [], []
        while message and parts:
            ends = range(len(parts), 0, -1)
            found = ((end, self.known("; ".join(parts[:end]), depth)) for end in ends)
            end, text = next((each for each in found if each[1]), (1, None))
            if text is None:
                left.append(parts[0])
            parts = parts[end:]
            if left and (text or not parts):
                done.append(self._words.english("; ".join(left)))
                left = []
            done.append(text or ())
        return joined("; ", done)

    def label(self, text: str) -> Text:
        """Translate a text that may just as well be a user's own, and so is not marked if it is unknown."""
        return self.known(text) or literal(text)

    def known(self, sentence: str, depth: int = 0) -> Text | None:
        if sentence not in self._known:
            fits = depth < _DEEPEST and len(sentence) <= _LONGEST and len(self._known) < _MOST_SENTENCES
            self._known[sentence] = self._translated(sentence, depth + 1) if fits else None
        return self._known[sentence]

    def _translated(self, sentence: str, depth: int) -> Text | None:
        if sentence in self._exact:
            return self._words.fill(self._exact[sentence])
        for stretch, entry in self._patterns:
            if stretch in sentence and (match := _compiled(entry[0]).fullmatch(sentence)):
                values = {name: self._part(name[0], part, depth) for name, part in match.groupdict().items()}
                return self._words.fill(entry, values)
        return None

    def _part(self, sort: str, part: str, depth: int) -> Text:
        if sort == "n":
            return (Span(self._words.local(part)),)
        if sort == "q":
            return literal(self._words.local(part.replace(", ", "; ").replace(" to ", " – ")))
        if sort in "ms":
            return self(part, depth)
        if sort == "u":
            return self.known(part, depth) or literal(part)
        if sort == "l":
            part = _FIGURES.sub(lambda figures: self._words.local(figures[0]), part)
        if sort == "l" and (more := re.fullmatch(r"(.+) and (\d+) more", part)):
            return (*literal(more[1]), Span(" "), *self._words("and_more", count=int(more[2])))
        return literal(part)
