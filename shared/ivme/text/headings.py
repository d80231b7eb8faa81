"""A heading, understood by its parts: the words for a quantity, its symbol, its unit and what qualifies it.

`Kayma Dalgası Hızı, Vs (m/sn)` is the meanings `shear`, `wave`, `velocity` and `vs`, and a unit. It names
a `Quantity` if it has all the meanings of one of that quantity's forms, and only others that it allows.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from ivme.text.dimensions import divisor, sizes
from ivme.text.lexicon import meaning_of
from ivme.text.ranges import PLAIN, Range

_LONGEST_HEADING, _LONGEST_PHRASE, _LONGEST_COMPOUND = 120, 5, 32
_ATOM = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)?|%")
_APART = re.compile("[;/=+*]")
_CAMEL = re.compile("(?<=[a-z])(?=[A-Z])")
_ACCENT = re.compile("[\u0300-\u036f]")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_OF_PERIOD = re.compile(r"(?<=\w)\(\s*T\s*\)")
_GAP = re.compile(r"[-_/,:\s]+|(?=[%°]$)")
_RUN_IN = re.compile(
    r"(?:(?P<length>c?m)s(?:ec|n)?(?P<squared>2)?|m?g|gal|sn?|sec|[ckm]?m|mps|kpa|deg(?:rees?)?|hz|pct)$",
    re.IGNORECASE,
)
_UNBROKEN = re.compile(r"[^\W\d_]{2}[^\s_]{3,40}")
_LINKS = frozenset(
    ("nin", "nun", "of", "the", "for", "in", "at", "and", "with", "ve", "icin", "ile", "cinsinden")
)
_STATED_UNIT = "+unit"


class Word(NamedTuple):
    meaning: str
    """From the lexicon. A word that is not in it means itself."""
    written: str


def fold(text: str) -> str:
    """Return a text without case and accents."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).replace("ı", "i")
    return text.casefold()


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[Word, ...]:
    """Return the words of a text. Spacing does not matter: `Vs,30` is one word, and `magType` two."""
    if len(phrases := _APART.split(text)) > 1:
        return tuple(word for phrase in phrases for word in words(phrase))
    written = _ATOM.findall(_CAMEL.sub(" ", unicodedata.normalize("NFKC", text)))
    atoms = [fold(atom).replace(",", ".") for atom in written]
    found, at = [], 0
    while at < len(atoms):
        for end in range(min(len(atoms), at + _LONGEST_PHRASE), at, -1):
            # An ending is never a word of its own: the S of `Enlem (S)` makes no plural.
            if meaning := meaning_of("".join(atoms[at:end]), len(atoms[end - 1]) - 1):
                found.append(Word(meaning, " ".join(written[at:end])))
                break
        else:
            # A symbol's number is an atom of its own, as in `SPTN60`.
            numbered = atoms[at + 1 : at + 2] and atoms[at + 1].isdigit() and not _compound(atoms[at])
            if numbered and (parts := _compound(atoms[at] + atoms[at + 1])):
                end = at + 2
                found += [Word(part, "".join(written[at:end])) for part in parts]
            elif atoms[at] not in _LINKS:
                found += [Word(part, written[at]) for part in _compound(atoms[at]) or [atoms[at]]]
        at = end
    return tuple(found)


@lru_cache(maxsize=4096)
def _compound(atom: str) -> tuple[str, ...]:
    """Return the meanings of words that are run together, or nothing if a part is unknown."""
    for end in range(len(atom), 1, -1) if len(atom) <= _LONGEST_COMPOUND else ():
        if (first := meaning_of(atom[:end])) and (end == len(atom) or _compound(atom[end:])):
            return first, *_compound(atom[end:])
    return ()


def meanings(text: str) -> frozenset[str]:
    """Return what the words of a text mean."""
    return frozenset(word.meaning for word in words(text))


@dataclass(frozen=True)
class Heading:
    """One way to read a heading."""

    name: str
    """The text without its unit."""
    unit: str | None

    @cached_property
    def meanings(self) -> frozenset[str]:
        return meanings(self.name) | ({_STATED_UNIT} if self.unit else set())

    def besides(self, known: Iterable[str]) -> list[str]:
        """Return the words, as written, that have none of these meanings."""
        known = set(known)
        return list(dict.fromkeys(word.written for word in words(self.name) if word.meaning not in known))


@lru_cache(maxsize=4096)
def parses(text: str) -> tuple[Heading, ...]:
    """Return the ways to part a heading from its unit, the likeliest first. The last has no unit.

    There are several since only the quantity tells that `(Ms)` is a magnitude and not milliseconds.
    """
    if len(text) > _LONGEST_HEADING or PLAIN.fullmatch(text):
        return (Heading("", None),)
    text = _OF_PERIOD.sub(" ", unicodedata.normalize("NFKC", text.replace("º", "°"))).strip("#$*: ")
    return *_with_units(text), Heading(text, None)


def _with_units(text: str) -> Iterator[Heading]:
    for bracket in reversed(list(_BRACKETS.finditer(text))):
        parts = [part.strip() for part in re.split("[,;]", bracket[1])]
        for unit in parts:
            if sizes(plain := re.sub(r"^in | cinsinden$", "", unit)):
                rest = ", ".join(part for part in parts if part and part != unit)
                name = f"{text[: bracket.start()]}{rest and f'({rest})'} {text[bracket.end() :]}"
                yield Heading(name.strip(), plain)
    for gap in _GAP.finditer(text):
        if gap.start() and sizes(unit := text[gap.end() :]):
            yield Heading(text[: gap.start()], unit)
    # `rjbkm` and `PGAcms2`, but not `damping`.
    end = _RUN_IN.search(text)
    name = text[: end.start()] if end else ""
    if end and name[-1:].isalnum() and _ends_known(name) and (name[-1].isdigit() or not _is_word(text)):
        yield Heading(name, f"{end['length']}/s{end['squared'] or ''}" if end["length"] else end[0])


def _is_word(text: str) -> bool:
    return bool(meaning_of(fold(_ATOM.findall(text)[-1])))


def _ends_known(text: str) -> bool:
    return any(meaning_of(word.meaning) for word in words(text)[-1:])


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a column can hold."""

    name: str
    forms: str
    """The sets of meanings that name it, apart by `|`, the likeliest first. `+unit` asks for a unit."""
    allowed: str = ""
    """Meanings that may stand beside those and change nothing."""
    range: Range = field(default_factory=Range)
    kind: type[str] | type[int] | type[float] = float
    converts: bool = False
    """Whether it may be given in another unit than its range's."""
    remarks: bool = False
    """Whether anything may stand in brackets, as in `Date (dd.mm.yyyy)`."""
    hints: str = ""
    """Meanings by which a column may be this quantity under another name. `+unit` is any unit of its kind."""

    def is_hinted_by(self, text: str) -> bool:
        """Return whether a heading has one of the `hints`."""
        hints = set(self.hints.split())
        in_unit = _STATED_UNIT in hints and divisor(parses(text)[0].unit or "", self.range.unit)
        return bool(in_unit or hints & meanings(text))

    @cached_property
    def _forms(self) -> list[frozenset[str]]:
        return [frozenset(form.split()) for form in self.forms.split("|")]

    def also(self, forms: str = "", allowed: str = "", *, remarks: bool = False) -> "Quantity":
        """Return the quantity for a kind of table in which less needs saying."""
        more = "|".join(filter(None, (self.forms, forms)))
        return replace(self, forms=more, allowed=f"{self.allowed} {allowed}", remarks=remarks)

    def read(self, heading: Heading) -> "Match | None":
        """Return how a heading fits, if it has all the meanings of a form."""
        held = [form for form in self._forms if form - {_STATED_UNIT} <= heading.meanings]
        if not held:
            return None
        whole = [form for form in held if form <= heading.meanings]
        known = {"value", *self.allowed.split()}.union(*whole or held)
        if self.remarks:
            known |= heading.meanings - meanings(_BRACKETS.sub(" ", heading.name)) - {"error"}
        size = 1.0
        stray = heading.besides(known)
        if heading.unit and (self.range.unit or heading.unit != "-"):
            size = divisor(heading.unit, self.range.unit) or 0.0
            stray += [] if size else [heading.unit]
        fullest = max(whole or held, key=len)
        rank = (self._forms.index(fullest), size != 1, len(heading.meanings - {_STATED_UNIT}))
        return Match(self, heading, rank, size or 1.0, tuple(stray), len(fullest), bool(whole))


@dataclass(frozen=True)
class Match:
    """How a heading fits a quantity."""

    quantity: Quantity
    heading: Heading
    rank: tuple[int, ...]
    """Of two columns for one quantity, the lower is the likelier."""
    divisor: float
    """From the heading's unit to the quantity's."""
    stray: tuple[str, ...]
    """The words, or the unit, that the quantity does not explain."""
    parts: int
    complete: bool
    """False if a unit is needed and there is none."""

    @property
    def understood(self) -> bool:
        return self.complete and not self.stray

    @property
    def usable(self) -> bool:
        return self.understood and (self.divisor == 1 or self.quantity.converts)


def _letters(text: str) -> str:
    return "".join(_ATOM.findall(text.casefold()))


class Vocabulary:
    """The quantities of one kind of table."""

    def __init__(self, *quantities: Quantity) -> None:
        self.quantities = {quantity.name: quantity for quantity in quantities}
        self._by_meaning: dict[str, list[Quantity]] = {}
        for quantity in quantities:
            for meaning in set(quantity.forms.replace("|", " ").split()) - {_STATED_UNIT}:
                self._by_meaning.setdefault(meaning, []).append(quantity)
        self._by_letters = {_letters(name): name for name in self.quantities if "_" in name}
        allowed = (word for quantity in quantities for word in quantity.allowed.split())
        self._words = {*self._by_meaning, *allowed, *_LINKS}
        self._pieces = lru_cache(maxsize=4096)(self._split)
        self.nearest = lru_cache(maxsize=4096)(self._nearest)

    def _nearest(self, text: str) -> Match | None:
        """Return the quantity that a heading names, or failing that the one that it speaks of."""
        found = self._best(parses(self._by_letters.get(_letters(text), text)))
        if not (found and found.understood) and _UNBROKEN.fullmatch(text):
            parted = self._best(self._parted(text))
            return parted if parted and parted.understood else found
        return found

    def _parted(self, text: str) -> Iterator[Heading]:
        """Yield the readings of a heading whose words and unit are run together, as `pgah1cm/s2`."""
        for heading in (*parses(text), *(Heading(text[:at], text[at:]) for at in range(2, len(text)))):
            pieces = self._pieces(_letters(fold(heading.name)))
            # Almost anything can be spelt with single letters.
            letters = sum(len(piece) == 1 and piece.isalpha() for piece in pieces)
            if letters < min(2, len(pieces)) and (heading.unit is None or sizes(heading.unit)):
                yield Heading(" ".join(pieces), heading.unit)

    def _split(self, letters: str) -> tuple[str, ...]:
        """Return the known words that some letters spell, or nothing."""
        for end in range(len(letters), 0, -1):
            first, rest = letters[:end], letters[end:]
            if (first in self._words or meaning_of(first, 0)) and (not rest or self._pieces(rest)):
                return first, *self._pieces(rest)
        return ()

    def _best(self, headings: Iterable[Heading]) -> Match | None:
        fits = [
            match
            for heading in headings
            for quantity in dict.fromkeys(
                each for meaning in sorted(heading.meanings) for each in self._by_meaning.get(meaning, ())
            )
            if (match := quantity.read(heading))
        ]
        return min(
            fits,
            key=lambda m: (not m.understood, not (m.understood or m.heading.unit), len(m.stray), -m.parts),
            default=None,
        )

    def match(self, text: str) -> Match | None:
        """Return the quantity that a heading names, with every part of the heading understood."""
        found = self.nearest(text)
        return found if found and found.understood else None

    def knows(self, text: str) -> bool:
        """Return whether a cell is one of these quantities' headings."""
        return self.match(text) is not None
