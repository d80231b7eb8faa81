"""What a heading or a title says of a spectrum: its direction, damping, level and reduction."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ivme.text.dimensions import sizes
from ivme.text.headings import Heading, fold, meanings, parses, words

Fact = str | float | bool

_SYMBOLS = meanings("sa; psa; sae; saed; sar; sam; se; sve; svd; acceleration")
_SPECTRA = _SYMBOLS | {"target", "spectrum", "uhs", "cms"}
# These say where a spectrum comes from, and nothing that would change its use.
_NEUTRAL = _SPECTRA | meanings(
    "a; g; value; pseudo; response; design; esas; site; sahaya; specific; özel; özgü; uniform; hazard; "
    "level; conditional; koşullu; eşit; mean; median; envelope; zarf; code; yönetmelik; standard; standart; "
    "earthquake; soil; rock; bedrock; kaya; anakaya; surface; absolute; mutlak; total; function; fonksiyon; "
    "user; smooth; smoothed; final; amplitude; genlik; probabilistic; olasılıksal; deterministic; "
    "deterministik; psha; dsha; record; component; direction; doğrultu; unit; class; local; period; t; "
    "project; proje; harita; map; s; e; new; yeni; old; eski; calc; calculated; computed; hesaplanan; "
    "input; girdi; output; data; veri; coefficient"
)
_WORDS: dict[str, tuple[str, Fact]] = {
    **dict.fromkeys(("sae", "se", "elastic"), ("reduced", False)),
    **dict.fromkeys(("sar", "reduced", "r", "ra", "q"), ("reduced", True)),
    **dict.fromkeys(("horizontal", "h", "h1", "h2", "ew", "ns", "x", "y"), ("direction", "not vertical")),
    **dict.fromkeys(("geomean", "rotd50", "gmroti50"), ("direction", "horizontal")),
    **dict.fromkeys(("vertical", "saed", "sve", "svd", "v", "z"), ("direction", "vertical")),
    **dict.fromkeys(("mce", "mcer", "sam"), ("level", "mce")),
    "rotd100": ("direction", "maximum"),
    "srss": ("direction", "srss"),
    "dbe": ("level", "design"),
    "displacement": ("quantity", "displacement"),
    **dict.fromkeys(("velocity", "sv"), ("quantity", "velocity")),
}
# In a title these are too short, or too common, to mean what they do in a heading.
_ONLY_IN_HEADINGS = re.compile(r"(?!sar|mce|dbe).{1,3}|\w \w\w?|sa m", re.IGNORECASE)
_G_IN_OTHER_UNITS = (9.81, 981, 9810, 32.2, 386.1)

_N = r"(?<![a-z\d^])(?<!\d[.,])(\d*[.,]?\d+)(?![.,]?\d)"
_NEXT = r"(\d*[.,]?\d+)(?![.,]?\d)"
_START, _END = r"(?<![a-z])", r"(?![a-z])"
_PERCENT = rf"(?:(?:%|yuzde) ?{_NEXT}|{_N}[ _]?(?:%(?! ?\d)|pct|percent{_END}))"
_YEARS = rf"[-_ ]?(?:years?|yrs?|y|yil(?:lik)?|sene){_END}"
_IS = r"[\s_)\]]*[=:]?\s*"
_DAMPING = (
    rf"(?:{_START}(?:damp(?:ing|ed)?|sonum[a-z]*?|ksi|xi|zeta)|[ξζβ])"
    rf"\.?(?:[ _]?(?:ratio|orani|value))?{_END}"
)
_SPECTRUM = r"(?:p?sa|se|spe[ck]tr|target|hedef|tasarim|design|elasti|dd|mce|tbdy)"
_CHANCE = re.compile(r"exceed|asilma|olasili|probabili|\bpoe\b")
_NAMES = re.compile(
    rf"{_START}(?:tbdy|tdy|tsc|tbec|tbsc|dbybhy|ec|en(?= ?\d)|eurocode|asce(?:/sei)?|afad|tdth|nehrp|ibc"
    rf"|aashto|nbcc?){_END}"
    r"(?:[-_ ]?(?:(?:19|20)\d\d|\d\d?)(?:[-:]\d+)*(?![.,]?\d| ?%(?! ?\d)))?"
    rf"|{_START}z(?:[a-f]|[1-4])(?![a-z\d])|number of [a-z ]+[:=]? *\d+"
    rf"|{_START}(?:ss|s1|sds|sd1|ag|pga|mw|vs30)(?: ?=|(?<=30)) ?[\d.,]*\d(?: ?(?:g|m/s){_END})?"
    rf"|{_START}(?:eq|equation|denk|denklem|madde|clause|tablo|table|sekil|fig)\.? ?\d[\d.]*"
    rf"|{_START}i ?= ?1(?:[.,]0+)?(?![\d.,]*\d)|\(t1\)"
    rf"|{_START}(?:site|saha|bina|building|blok|block|class|sinifi|type|tip)"
    r"[-_ ](?:[a-f]|\d\d?)(?![a-z\d.,%]| %)"
    rf"|{_START}[a-f] blok{_END}"
)
_LEVEL = re.compile(rf"(?:{_START}|(?<=sa)|(?<=sae))dd[-–_ ]?([1-4])(?!\d)")
_PROBABILITY = re.compile(
    rf"{_PERCENT}[a-z _.]{{0,32}}?(?:in|/)[ _]?(\d+)(?:{_YEARS}|(?<=50))"
    rf"|(\d+) ?(?:yilda|yil icinde|years?(?= (?:prob|exce)))[a-z :=]{{0,32}}?{_PERCENT}"
)
_RETURN = re.compile(
    rf"(?:{_START}(?:tr|rp)|return[ _]period"
    r"|(?:tekrarlanma|tekerrur|donus|yinelenme) (?:periyodu|suresi))"
    rf"(?:[ _(]*(?:years?|yr|yil))?{_IS}(\d[.,]?\d+)(?:{_YEARS})?"
    rf"|(?<![\d.,])(?!(?:30|50|100)\D)(\d[.,]\d{{3}}|\d{{2,6}}){_YEARS}"
    r"(?: return period| tekrarlanma periyo\w+)?"
)
_BARE_YEARS = re.compile(rf"(?<![\d.,])(?:(43|72|475|975|2475)(?![\d.,%])|(30|50|100){_YEARS})")
_OF_SYSTEM = re.compile(rf"{_START}[di]e? ?= ?[\d.,]*\d|[/*] ?ie?{_END}")
_MOST_R = 12
_REDUCTION = re.compile(
    rf"(?:{_START}(?:r[axy]?|q|μ)(?:\(t\))?|(?:behaviou?r|modification|reduction) (?:factor|coefficient)"
    rf"|ductility|(?:davranis|azaltma) katsayisi)(?P<gap>{_IS}){_NEXT}(?! ?\(?km)"
)
_DAMPINGS = re.compile(
    rf"{_PERCENT}[-_ ]*(?:(?:of )?critical |viscous |viskoz )?{_DAMPING}"
    rf"|{_DAMPING}[ ,]*(?:\(?[ξζβ]\)?)?(?P<sign> ?[(\[]%[)\]])?{_IS}(?:{_PERCENT}|{_NEXT})"
    rf"|{_N}[-_ ]+{_DAMPING}|{_START}[dhz] ?= ?{_PERCENT}"
)
_FACTOR = re.compile(
    rf"{_N}[ _]?(?:[x×*·]|times)(?=[ _(]*{_SPECTRUM})"
    rf"|(?<!%){_N} ?(?=sa)|{_N} kati?{_END}"
    rf"|(?:[×*·]|(?:{_START}|(?<=sa)|(?<=sae))x) ?{_NEXT}(?= ?(?:[(\[]|$|_))"
    rf"|(?:scale factor|olcek katsayisi|carpan|{_START}sf){_IS}{_NEXT}"
)
_MAXIMUM = re.compile(
    r"(?:max(?:imum)?|maks(?:imum)?|en ?buyuk)[-_. ]*(?:dir(?:ection)?|rotated|yon\w*|dogrultu\w*)"
)
_AXIS = re.compile(r"(?<![a-z])(sa[er]?|[as](?=[xy]))([hvxyz]|(?<=e)r)(?![a-z])", re.IGNORECASE)
_PSEUDO = re.compile(r"(?<![a-z])p(?=sa[emr](?![a-z]))", re.IGNORECASE)
# These tell one spectrum from another, and leave it elastic, horizontal and at 5 %.
_LABELS = re.compile(
    rf"{_START}(?:rev(?:ision|izyon)?|version|versiyon|case|durum|zone|bolge|no)[-_. ]{{0,2}}\d\d?(?![\d.,%])"
    r"|(?<=[_ ])(?:199|20[0-4])\d(?![\d.,%])|\d\d(?:th|\.)? (?:percentile|fractile|yuzdelik)"
    r"|(?<=mean) ?\+ ?(?:1 ?)?(?:sigma|std|σ)"
)
_SERIAL = re.compile(r"(?:(?<=sa)|(?<=sae)|(?<=trum)|(?<=target)|(?<=hedef))[-_ ]?(0?[1-9])(?= ?[(\[]|_|$)")
_PROJECT = re.compile(
    r"\W*(?:proje|project|client|musteri|isveren|company|firma)[a-z ]{0,8}:(?!.*(?:spe[ck]tr|sae))"
)


@dataclass
class Said:
    """What one heading or line says."""

    text: str
    facts: dict[str, set[Fact]] = field(default_factory=lambda: defaultdict(set))
    """By `reduced`, `r`, `direction`, `damping`, `level`, `return_period_yr`, `factor` and `quantity`."""
    sources: dict[str, str] = field(default_factory=dict)
    """The words for a fact that comes from a column beside the heading's."""
    unit: str | None = None
    meanings: frozenset[str] = frozenset()
    unknown: list[str] = field(default_factory=list)
    serial: list[str] = field(default_factory=list)
    """The number of `Sa2`, which is likelier to count spectra than to be a damping ratio."""

    @property
    def in_acceleration(self) -> bool:
        return "acceleration" in sizes(self.unit or "")

    @property
    def names_acceleration(self) -> bool:
        return bool(self.meanings & _SYMBOLS)

    @property
    def is_name(self) -> bool:
        """Whether it is only words such as `Kadıköy`, with no symbol or number."""
        return not (self.names_spectrum or self.facts) and all(x.isalpha() and x[3:] for x in self.unknown)

    @property
    def names_spectrum(self) -> bool:
        return bool(self.meanings & _SPECTRA) or self.meanings == {"a"}


class _Rest:
    """A text from which each statement is taken out as it is read."""

    def __init__(self, text: str) -> None:
        self.written = unicodedata.normalize("NFKC", text)[:300]
        self.folded = "".join(fold(each)[:1] or " " for each in self.written)

    def take(self, pattern: re.Pattern[str]) -> Iterator[tuple[re.Match[str], list[float]]]:
        """Yield each match with its numbers."""
        for found in list(pattern.finditer(self.folded)):
            start, end = found.span()
            self.written, self.folded = (
                text[:start] + " " * (end - start) + text[end:] for text in (self.written, self.folded)
            )
            numbers = [each for each in found.groups() if each and each[-1].isdigit()]
            yield found, [float(each.replace(",", ".")) for each in numbers]


def read_heading(text: str) -> Said:
    """Read the heading of a spectrum's column. Every word is understood, or is among the unknown."""
    said, rest = Said(text), _Rest(text)
    _statements(rest, said.facts, title=False)
    if "r" in said.facts or re.search(r"/ ?\(?r", rest.folded):  # R comes with the importance factor.
        list(rest.take(_OF_SYSTEM))
    list(rest.take(_LABELS))
    said.serial = [found[1] for found, (number,) in rest.take(_SERIAL) if number != 1]
    name = _AXIS.sub(r"\1 \2", _PSEUDO.sub("", " ".join(rest.written.split())))
    heading = _with_unit(parses(re.sub(r"[(\[][\s,;]*[)\]]", "", name).strip(" ,;-_/")))
    said.unit, said.meanings = heading.unit, meanings(heading.name)
    for meaning in said.meanings & _WORDS.keys():
        said.facts[_WORDS[meaning][0]].add(_WORDS[meaning][1])
    if said.meanings & {"saed", "sve"}:
        said.facts["reduced"].add(False)
    # Eurocode 8's Sd is its reduced spectrum; anywhere else it is displacement.
    if "svd" in said.meanings or ("sd" in said.meanings and said.in_acceleration):
        said.facts["reduced"].add(True)
    elif "sd" in said.meanings:
        said.facts["quantity"].add("displacement")
    said.unknown = heading.besides({*_NEUTRAL, *_WORDS, "sd", *["damping"] * ("damping" in said.facts)})
    if len(text) > 120 or (text.strip() and not (said.meanings or said.facts or said.unit or name != text)):
        said.unknown = [text]
    return _settled(said)


def _with_unit(headings: tuple[Heading, ...]) -> Heading:
    """Prefer a unit of acceleration, then one of another response."""
    for dimensions in (("acceleration",), ("speed", "length")):
        for heading in headings:
            if any(dimension in sizes(heading.unit or "") for dimension in dimensions):
                return heading
    return headings[-1]


def read_title(text: str) -> Said:
    """Read a line above or under the table. It may say anything else as well, such as the project's name."""
    said, rest = Said(text), _Rest(text)
    _statements(rest, said.facts, title=True)
    if _PROJECT.match(rest.folded):  # `Proje: Dikey Konutlar` says nothing of the direction.
        return _settled(said)
    # A name may happen to be two known words run together.
    found = [
        word
        for word in words(_AXIS.sub(r"\1 \2", rest.written))
        if len(words(word.written)) == 1 and not _ONLY_IN_HEADINGS.fullmatch(word.written)
    ]
    said.meanings = frozenset(word.meaning for word in found)
    for meaning in said.meanings & _WORDS.keys() - {"sae"}:
        aspect, fact = _WORDS[meaning]
        if aspect != "quantity" or ("spectrum" in said.meanings and not said.names_acceleration):
            said.facts[aspect].add(fact)
    if re.search(r"sae(?:\(t\))? ?/ ?\(?r", rest.folded):
        said.facts["reduced"].add(True)
    return said if re.search(r"elasti[ck] (?:and|ve|&|/) ", rest.folded) else _settled(said)


def _settled(said: Said) -> Said:
    """`Sae / R` and `azaltılmış elastik spektrum` are reduced, and a horizontal SRSS is an SRSS."""
    if True in said.facts.get("reduced", ()):
        said.facts["reduced"] = {True}
    if said.facts.get("direction", set()) - {"not vertical", "vertical"}:
        said.facts["direction"].discard("not vertical")
    return said


def _statements(rest: _Rest, facts: dict[str, set[Fact]], *, title: bool) -> None:
    """Take out what is said with a number."""
    of_chance, of_spectrum = (
        _CHANCE.search(rest.folded),
        re.search(rf"{_START}x?{_SPECTRUM}|factor|katsayi|carpan", rest.folded),
    )
    list(rest.take(_NAMES))
    for found, _ in rest.take(_LEVEL):
        facts["level"].add(f"DD-{found[1]}")
    for found, numbers in rest.take(_PROBABILITY):
        percent, years = numbers[::-1] if found[4] else numbers
        if 0 < percent < 100 and years:
            facts["return_period_yr"].add(float(round(-years / math.log(1 - percent / 100))))
    for found, _ in rest.take(_RETURN):
        written = found[1] or found[2]
        facts["return_period_yr"].add(float(re.sub(r"[.,](?=\d{3}$)", "", written).replace(",", ".")))
    for found, (r,) in rest.take(_REDUCTION):
        # In a title, `R2` is a revision and `R = 25` a distance.
        if not title or (found["gap"] and r <= _MOST_R):
            facts["reduced"].add(r != 1)
            if r > 1:
                facts["r"].add(r)
    for found, (value,) in rest.take(_DAMPINGS):
        in_percent = value >= 1 or re.search("%|pct|percent|yuzde", found[0])
        facts["damping"].add(round(value / 100 if in_percent else value, 9))
    for _, (factor,) in rest.take(_FACTOR):
        is_unit = any(math.isclose(factor, g, rel_tol=0.002) for g in (1, *_G_IN_OTHER_UNITS))
        if not is_unit and (of_spectrum or not title):
            facts["factor"].add(factor)
    if not of_chance and (re.search("spe[ck]tr|sae", rest.folded) or not title):
        for _, (percent,) in rest.take(re.compile(_PERCENT)):
            if percent <= 50:
                facts["damping"].add(round(percent / 100, 9))
            elif percent != 100 and not title:
                facts["factor"].add(round(percent / 100, 9))
    for _, (years,) in () if title else rest.take(_BARE_YEARS):
        facts["return_period_yr"].add(years)
    for _ in rest.take(_MAXIMUM):
        facts["direction"].add("maximum")
