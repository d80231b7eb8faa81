"""What the text above plain columns says of the whole file: the unit, the time step, the component."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.grid import COMMENT_MARKS
from ivme.records.formats.stated_directions import listed_directions, stated_direction
from ivme.text.columns import with_and
from ivme.units import is_acceleration, one_g_in, other_quantity
from ivme_messages import Message, msg, term

COUNTS = re.compile(
    r"counts?|volts?|mv|.?m/s.*|.*(?:\d ?[x*×]? ?(?:g|gal|c?m/s.*)|(?:g|gal|s2|²) ?[/*x×] ?\d+)", re.I
)
SECONDS = {**dict.fromkeys(("s", "sn", "sec", "secs", "second", "seconds", "saniye"), 1.0)}
SECONDS |= dict.fromkeys(("ms", "msec", "millisec", "msn", "millisecond", "milliseconds", "milisaniye"), 1e-3)

_FOLD = str.maketrans("İıŞşĞğÜüÖöÇç", "IiSsGgUuOoCc")
_IS = r"(?:\s*[(\[](?P<before>[a-z]+)[)\]]|_(?P<suffix>m?s|hz))?[\s\"]*(?:[:=;,]|\bis\b|\bof\b)?[\s\";]*"
_VALUE = rf"{_IS}(?P<value>{facts.NUMBER})(?:\s*/\s*(?P<over>\d+(?![\d.])))?\s*(?P<after>[a-z]*)"
_STEP = re.compile(
    r"(?<![a-z])(?:dt|[δ∆]t|delta[ _]?t|time[ _]?(?:step|increment|interval)"
    r"|sampl(?:e|ing)[ _](?:interval|period)"
    rf"|(?:equal )?intervals? of|zaman (?:adimi|araligi)|ornekleme (?:araligi|periyodu)){_VALUE}",
    re.I,
)
_RATE = re.compile(
    r"(?<![a-z])(?:sampl(?:e|ing)[ _](?:rate|freq[a-z]*)|ornekleme (?:frekansi|hizi)"
    rf"|(?:fs|sampling|ornekleme)(?=[ :=]+[\d.,]+ ?(?:k?hz|sps)\b)){_VALUE}",
    re.I,
)
_PER_SECOND = re.compile(
    r"(?<![\w.,])(\d{1,5}(?:[.,]\d+)?) ?(?:sps|samples? ?(?:/|per) ?s(?:ec(?:ond)?)?)\b", re.I
)
_COUNT = re.compile(
    r"(?<![a-z])(?:npts|ndata|number of (?:data )?(?:points|samples|values|data)|(?:nokta|veri) sayisi)"
    r"[\s\"]*[:=;,]?[\s\";]*(\d{1,18})(?![\d]|[.,]\d)",
    re.I,
)
_UNIT_STATED = re.compile(
    r"(?<![a-z])(?:units?|birim(?:i|ler|leri)?)\b[\s\"]*(?:of\b|are\b|[:=;,\t]|(?<=\s))"
    r"[\s\";(\[]*(?:in (?=\w))?([^\s,;\"()\[\]]+)",
    re.I,
)
_UNIT_OF_ACCELERATION = re.compile(
    r"(?<![a-z])(?:acc(?:el[a-z]*)?|ivme(?:si)?)\b\.?"
    r"(?: (?:values|data|time (?:series|history)|kaydi|degerleri))?"
    r"(?:\s*[(\[]([^()\[\]]+)[)\]]|,? in ([^\s,;()]+))(?!\s*[:=]\s*[-+.\d])",
    re.I,
)
_UNIT_OF_VALUES = re.compile(
    r"\b(?:values|data|samples)(?: are)? in ([^\s,;()]+)|^\W*[(\[]([^()\[\]]+)[)\]]\W*$"
    r"|([^\s,;()]+) cinsinden",
    re.I,
)
_MOST_UNIT_WORDS = 5
_A_PEAK = re.compile(r"(?:peak|max(?:imum|\.)?|maks(?:imum|\.)?|en buyuk|spectral)(?: ground| yer)? $", re.I)
_OTHER_TITLE = re.compile(
    r"\W*(?:ground |matched )?(?:(?P<velocity>velocity|hiz)|(?P<displacement>displacement|yer ?degistirme))"
    r"(?: time| histor| record| series| kaydi| in | *[(\[]|\W*$)",
    re.I,
)
_COMPONENT = re.compile(r"(?<![a-z])(?:comp(?:onent)?s?|bilesen(?:ler)?|direction|yon)[\s_:=;,\"]+\w", re.I)
_FACTOR = re.compile(
    r"(?:\b(?:scal(?:e|ing)[ _]factor|multipl(?:ier|y by)|olcek (?:katsayisi|faktoru)|carpan)\b[ :=;,]*"
    rf"|(?:[)\]] ?[x×*]| [x×]) ?(?=10))(?P<value>{facts.NUMBER})",
    re.I,
)
_STATEMENTS = (_FACTOR, _STEP, _RATE, _PER_SECOND, _COUNT, _UNIT_STATED, _COMPONENT)
_FACT_KEYS = {
    "event": ("event", "eventname", "earthquake", "deprem"),
    "station": ("station", "stationname", "stationcode", "istasyon"),
}


@dataclass(frozen=True, kw_only=True)
class Statements:
    """What the titles say of the whole file."""

    unit: str | None
    dt_s: float | None
    npts: int | None
    component: str
    components: tuple[str, ...]
    metadata: facts.Facts


def seconds_in(unit: str | None) -> float:
    """Return the length of a time column's unit. Without one, times are in seconds."""
    if unit and unit.casefold() not in SECONDS:
        raise InputError(
            msg("the time column is in {unit!r}; it should be in seconds or milliseconds", unit=unit[:20])
        )
    return SECONDS[unit.casefold()] if unit else 1


def statements(titles: Sequence[str]) -> Statements:
    """Read the lines above the columns' headings."""
    lines = list(map(_plain, titles))
    keys = facts.keyed_lines([title.lstrip(COMMENT_MARKS) for title in titles])
    named = {fact: next(filter(None, map(keys.get, names)), None) for fact, names in _FACT_KEYS.items()}
    counted = next(filter(None, map(_COUNT.search, lines)), None)
    return Statements(
        unit=_unit(lines),
        dt_s=_time_step(lines),
        npts=int(counted[1]) if counted else None,
        component=stated_direction(lines),
        components=listed_directions(lines),
        metadata=facts.known(named),
    )


def factor_warnings(titles: Sequence[str]) -> tuple[Message, ...]:
    """Warn of a factor in the titles: nothing tells whether the values already have it."""
    for found in filter(None, (_FACTOR.search(_plain(title)) for title in titles)):
        if facts.number(found["value"]) != 1:
            return (
                msg("the header mentions a factor ({text}); it is not applied", text=found[0].strip(" )]")),
            )
    return ()


def _plain(title: str) -> str:
    return " ".join(title[:400].translate(_FOLD).split())


def _closed_up(line: str) -> str:
    """Take the spaces out of a unit such as `m / s2` or `meters per second squared`."""
    words = re.split(r"(?<=[ =:(\[])|(?=[,;)\]])", line) if re.search("(?i)[/-]|per ", line) else [line]
    for start in range(len(words)):
        for end in range(min(start + _MOST_UNIT_WORDS, len(words)), start + 1, -1):
            if is_acceleration(unit := "".join(words[start:end])) and " " in unit.strip():
                closed = "".join(unit.split()) + " " * unit.endswith(" ")
                return "".join([*words[:start], closed, *words[end:]])
    return line


def _unit(lines: list[str]) -> str | None:
    lines = list(map(_closed_up, lines))
    stated: list[str] = [unit.rstrip(".") for line in lines for unit in _UNIT_STATED.findall(line)]
    for line in lines:
        stated += (
            next(filter(None, found.groups())).rstrip(".")
            for pattern in (_UNIT_OF_ACCELERATION, _UNIT_OF_VALUES)
            for found in pattern.finditer(line)
            if not _A_PEAK.search(line, 0, found.start())
        )
    units = {one_g_in(unit): unit for unit in stated if is_acceleration(unit)}
    if len(units) > 1:
        raise InputError(
            msg("the header names more than one unit ({names}); keep one", names=", ".join(units.values()))
        )
    if units:
        return next(iter(units.values()))
    titled = next(filter(None, map(_OTHER_TITLE.match, lines)), None)
    if quantity := (titled and titled.lastgroup) or next(filter(None, map(other_quantity, stated)), None):
        raise InputError(
            msg("the header says that the file holds {quantity}, not acceleration", quantity=term(quantity))
        )
    return next(filter(COUNTS.fullmatch, stated), None)


def _time_step(lines: list[str]) -> float | None:
    steps = set()
    for found in (found for line in lines for found in _STEP.finditer(line)):
        steps.add(_step_s(found))
    if not steps:
        steps = {_step_s(found, rate=True) for line in lines for found in _RATE.finditer(line)} - {0}
        rates = (facts.number(rate) for line in lines for rate in _PER_SECOND.findall(line))
        steps = steps or {1 / rate_hz for rate_hz in rates if rate_hz}
    if len(steps) > 1:
        listed = with_and(msg("{number:g}", number=step) for step in sorted(steps)[:3])
        raise InputError(
            msg("the header names more than one time step ({listed} s); keep one", listed=listed)
        )
    return steps.pop() if steps else None


def _step_s(found: re.Match[str], *, rate: bool = False) -> float:
    """A "sampling rate" that is given in seconds is the step itself."""
    unit = (found["before"] or found["suffix"] or found["after"]).casefold()
    value = (facts.number(found["value"]) or 0) / (int((found["over"] or "1")[:9]) or 1)
    if rate and value and (unit not in SECONDS or value * SECONDS[unit] >= 1):
        return 1 / (value * (1000 if unit == "khz" else 1))
    return value / round(1 / SECONDS.get(unit, 1))


def is_statement(line: str) -> bool:
    """Return whether a line begins with something that is said of the whole file."""
    return any(key.match(_plain(line)) for key in _STATEMENTS)
