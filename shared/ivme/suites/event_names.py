"""One earthquake as different archives name it: `Kocaeli, Turkey`, `KOCAELI_TURKE` or `İzmit Depremi`."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache

from ivme.text.dates import MONTH_NUMBERS
from ivme.text.table import name_key


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FILLERS = _words(
    "earthquake earthquakes eq quake event deprem depremi depremleri main mainshock shock the of"
)
_LANDS = _words(
    "turkey turkiye italy italya greece yunanistan japan japonya taiwan tayvan iran china mexico meksika usa "
    "abd ca california kaliforniya alaska nz zealand chile sili canada armenia ussr nicaragua"
)
_COMMON = _words(
    "valley lake lakes mountain hill hills creek gulf coast offshore springs canyon city island river santa "
    "north south east west northern southern eastern western northwest central near calif "
    "vadisi korfezi denizi golu"
)
"""Words that unrelated places share."""
_SORTS = dict.fromkeys(("aftershock", "aftershocks", "aftshock", "artci", "artcisi"), "aftershock")
_SORTS |= dict.fromkeys(("foreshock", "foreshocks", "oncu"), "foreshock")
_ORDINALS = {"ii": "2", "iii": "3", "first": "1", "second": "2", "birinci": "1", "ikinci": "2"}
_OTHER_NAMES = {
    other: (year, name)
    for year, name, others in (
        (1990, "manjil", "mencil mancil rudbar roudbar"),
        (1995, "aqaba", "akabe nuweiba"),
        (1995, "kobe", "hyogoken hyogo hanshin awaji"),
        (1998, "adana", "ceyhan"),
        (1999, "kocaeli", "izmit golcuk marmara"),
        (1999, "duzce", "kaynasli"),
        (1999, "chichi", "jiji"),
        (2011, "van", "ercis tabanli"),
        (2017, "bodrum", "kos istankoy gokova"),
        (2020, "elazig", "sivrice"),
        (2020, "samos", "sisam izmir seferihisar aegean"),
        (2023, "kahramanmaras", "maras kmaras pazarcik elbistan ekinozu"),
    )
    for other in others.split()
}
MONTHS = {name: number for full, number in MONTH_NUMBERS.items() for name in (full, full[:3])}

_MAGNITUDE = re.compile(
    r"(?:(?<![^\W_])m[wsl]? ?[=:]? ?)?(?<![\d.])(\d[.,]\d\d?)(?![\d.])(?: ?m[wsl]\b)?", re.I
)
_DATE = re.compile(r"(?<!\d)\d{1,4}([-/.])\d\d?\1\d{1,4}(?!\d)")
_YEAR = re.compile(r"19\d\d|20[0-3]\d")
_SPELT_ALIKE = 0.8
_LEAST_LETTERS = 4


@dataclass(frozen=True)
class Name:
    """An earthquake's name, taken apart. A catalogue's number in place of a name has no `place`."""

    text: str
    key: str
    """Equal for names that differ only in case, accents and punctuation."""
    words: tuple[str, ...] = ()
    place: tuple[str, ...] = ()
    """The words that say where, without the country."""
    sort: str = ""
    """`aftershock`, `foreshock` or nothing."""
    number: tuple[str, ...] = ()
    """Which shock of that place: PEER's `-02`, or a letter."""
    year: int | None = None
    mw: float | None = None
    date: str = ""

    def is_another_shock(self, other: "Name") -> bool:
        """Return whether the names themselves say that they are of different shocks."""
        if not (self.place and other.place):
            return False
        if self.sort != other.sort:
            # PEER has one shock as both `Chi-Chi, Taiwan-03` and `Chi-Chi (aftershock 2), Taiwan`.
            plain = other if self.sort else self
            return bool(plain.sort) or plain.number in ((), ("1",))
        if not (self.number and other.number):
            return False
        related = alike(self.place, other.place) or share_a_word(self.place, other.place)
        return self.number != other.number or not related


@lru_cache(maxsize=4096)
def read_name(text: str, year: int | None = None) -> Name:
    """`year` is the record's, if it is known apart from the name."""
    key = name_key(text)
    if re.search(r"\d{5}", text) and not re.search(r"[^\W\d_]{5}", text):
        return Name(text, key)
    date = found[0] if (found := _DATE.search(text)) else ""
    rest = text.replace(date, " ") if date else text
    mw = float(found[1].replace(",", ".")) if (found := _MAGNITUDE.search(rest)) else None
    words = [name_key(word) for word in re.findall(r"[^\W\d_]+|[0-9]+", _repaired(_MAGNITUDE.sub(" ", rest)))]
    for at, word in enumerate(words):
        if at and word in MONTHS and words[at - 1].isdigit():
            date, words[at - 1 : at + 1] = f"{words[at - 1]} {word}", ["", ""]
    if long := next((word for word in words if len(word) == 8 and _YEAR.match(word)), ""):
        date = long
    serial = len(words) == 2 and words[0] in _FILLERS
    stated = [word for word in words if _YEAR.fullmatch(word) and year in (None, int(word)) and not serial][
        :1
    ]
    year = int(stated[0]) if stated else year
    short = [str(year)[2:]] if year and 1965 < year < 2000 and not serial else []
    words = [word for word in words if word and word not in (long, *stated, *short)]
    if all(map(str.isdigit, words)):
        return Name(text, key, year=year, mw=mw, date=date)

    named = [word for word in words if not word.isdigit() and word not in _SORTS and word not in _ORDINALS]
    # A last letter numbers a shock, unless it is what a narrow column left of `Turkey`.
    letters = [
        word for word in named[1:][-1:] if len(word) == 1 and not (word == "t" and named[0] not in _FILLERS)
    ]
    named = named[: len(named) - len(letters)]
    number = [
        _ORDINALS.get(word) or word.lstrip("0") for word in words if word.isdigit() or word in _ORDINALS
    ]
    sort = next((_SORTS[word] for word in words if word in _SORTS), "")
    place = _place(named, year) or (sort,)
    if not set(place) <= _FILLERS:  # PEER's older `(B)` is its `-02`
        letters = [str(ord(letter) - ord("a") + 1) for letter in letters]
    return Name(text, key, tuple(words), place, sort, (*number, *letters), year, mw, date)


def _repaired(text: str) -> str:
    """Undo UTF-8 that was read in a Windows code page, and close the gaps of letters that were lost."""
    for page in ("cp1252", "cp1254"):
        try:
            return text.encode(page).decode().replace("?", "")
        except UnicodeError:
            continue
    return re.sub("[?\ufffd\u0300-\u036f]", "", text)


def _place(words: list[str], year: int | None) -> tuple[str, ...]:
    told = [word for word in words if word not in _FILLERS] or words
    kept = [word for word in told if word not in _LANDS] or told
    if len(set(kept)) > 1 and any(land.startswith(kept[-1]) for land in (*_LANDS, *_FILLERS, "new")):
        kept = kept[:-1]
    known = (_OTHER_NAMES.get(word, (year, word)) for word in kept)
    return tuple(name if year in (None, of) else word for word, (of, name) in zip(kept, known, strict=True))


@lru_cache(maxsize=1 << 16)
def alike(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Return whether two places are one, but for a spelling, a cut, an abbreviation or a word more."""
    if not (one and other):
        return False
    short, long = sorted((one, other), key=lambda words: len("".join(words)))
    cut, whole = "".join(short), "".join(long)
    if cut == whole or (set(short) <= set(long) and not set(short) <= _COMMON):
        return True
    if len(cut) < _LEAST_LETTERS:
        return False
    if whole.startswith(cut) or re.fullmatch("".join(map(_any_start, long)), cut):
        return True
    spelt = ["".join(word for word in words if word not in _COMMON) for words in (short, long)]
    return (
        min(map(len, spelt)) >= _LEAST_LETTERS
        and spelt[0][0] == spelt[1][0]
        and SequenceMatcher(None, min(spelt), max(spelt)).ratio() >= _SPELT_ALIKE
    )


def _any_start(word: str) -> str:
    return "(?:" + "|".join(re.escape(word[:end]) for end in range(1, min(len(word), 20) + 1)) + ")"


def share_a_word(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    return any(len(word) >= _LEAST_LETTERS for word in set(one) & set(other) - _COMMON - _LANDS)


def index_keys(place: tuple[str, ...]) -> set[str]:
    """Return keys of which places that are alike share one, so that not every two need comparing."""
    joined = "".join(place)
    starts = {joined[:at] + joined[at + 1 : _LEAST_LETTERS] for at in range(1, _LEAST_LETTERS)}
    return {*place, *starts} - _COMMON - {""} if place else set()
