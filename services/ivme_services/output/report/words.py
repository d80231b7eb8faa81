"""The report's wording in one language, as styled text.

An entry of a TOML file is its English, which is its id in `ivme_services.locale`. In it `{name}` is a value,
`~x~` a subscript, and backticks mark a job's key. A user's text is never read for that markup.
"""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from ivme_services.locale import Entry, Language, has_words, list_separator, local_number, pieces, wording
from ivme_services.output.report.document import Span, Text, joined, literal, plain

PLACEHOLDER = re.compile(r"\{([\w.]+)\}")

_MARKUP = re.compile(r"(~[^~ ]+~|`)")
_LONGEST_MESSAGE = 2000
_UNITS = {
    **{
        "kn_s_m": "kN·s/m",
        "kn_m": "kN/m",
        "knm": "kN·m",
        "kn": "kN",
        "cm_s": "cm/s",
        "m_s2": "m/s²",
        "m_s": "m/s",
        "mps": "m/s",
    },
    **{"g": "g", "s": "s", "km": "km", "cm": "cm", "m": "m", "t": "t", "hz": "Hz", "deg": "°", "pct": "%"},
    **{"kpa": "kPa", "kj": "kJ"},
}


@cache
def load(name: str) -> dict[str, Any]:
    """Return a file of the folder `catalogue`."""
    return tomllib.loads((files("ivme_services.output.report") / f"catalogue/{name}.toml").read_text("utf-8"))


def _styled(parts: Iterable[str | Text]) -> Text:
    """Read the markup of the plain strings. A pair of backticks may have a value between them."""
    spans: list[Span] = []
    in_key = False
    for part in parts:
        if not isinstance(part, str):
            spans += [Span(span.text, span.style or "code") for span in part] if in_key else part
            continue
        for index, text in enumerate(_MARKUP.split(part)):
            if text == "`":
                in_key = not in_key
            elif text:
                spans.append(Span(text[1:-1], "sub") if index % 2 else Span(text, "code" if in_key else ""))
    return tuple(spans)


class Words:
    def __init__(self, language: Language, own_names: Mapping[str, Entry] | None = None) -> None:
        self.language = language
        self._names = {**load("names"), **(own_names or {})}
        self._affixes = [key.split("*") for key in self._names if "*" in key]

    def __call__(self, key: str, **values: object) -> Text:
        return self.fill(load("phrases")[key], values)

    def text(self, key: str, **values: object) -> str:
        return plain(self(key, **values))

    def fill(self, entry: Entry, values: Mapping[str, object] | None = None) -> Text:
        parts = enumerate(PLACEHOLDER.split(wording(entry, self.language)))
        return _styled(self.value((values or {})[part]) if index % 2 else part for index, part in parts)

    def message(self, message: str) -> Text:
        """Return a message. What has no translation stays in English, and is marked as such."""
        parts: list[str | Text] = []
        for sort, text in pieces(message, self.language):
            if sort == "english" and has_words(text):
                parts += [literal(text, "foreign", _LONGEST_MESSAGE), " ", self("untranslated_mark")]
            else:
                parts.append(text if sort == "words" else literal(text, longest=_LONGEST_MESSAGE))
        return _styled(parts)

    def knows(self, key: str) -> bool:
        return self._title(key) is not None

    def name(self, key: str) -> Text:
        """Return the title of a column or of a summary's key. One that has none is shown as it is stored."""
        return self._title(key) or literal(key, "code", 80)

    def heading(self, key: str) -> Text:
        short = load("headings").get(key)
        return self.fill(short) if short else self.name(key)

    def _title(self, key: str) -> Text | None:
        if key in self._names:
            return self.fill(self._names[key])
        for suffix, unit in (_UNITS | {"yr": self.text("unit_yr")}).items():
            if key.endswith(f"_{suffix}") and (title := self._of_stem(key.removesuffix(f"_{suffix}"))):
                return (*title, Span(f" ({unit})"))
        return self._of_stem(key)

    def _of_stem(self, stem: str) -> Text | None:
        if stem in self._names:
            return self.fill(self._names[stem])
        for before, after in self._affixes if len(stem) < 80 else ():
            inner = stem.removeprefix(before).removesuffix(after)
            if f"{before}{inner}{after}" == stem and (title := self._of_stem(inner)):
                return self.fill(self._names[f"{before}*{after}"], {"name": title})
        return None

    def value(self, value: object) -> Text:
        match value:
            case tuple():
                return value
            case None:
                return (Span("–"),)
            case bool():
                return self("yes" if value else "no")
            case int() | float():
                return (Span(self.number(value)),)
            case list():
                rest = [self("and_more", count=len(value) - 12)] * (len(value) > 12)
                return joined(list_separator(self.language), [*map(self.value, value[:12]), *rest])
            case dict():
                return self.value([(*self.name(key), Span(": "), *self.value(value[key])) for key in value])
        return literal(value)

    def number(self, value: float, digits: int = 4, *, decimals: int | None = None) -> str:
        """Write significant digits, or fixed decimals. Thousands are not grouped: 1.234 has one reading."""
        if isinstance(value, int) and decimals is None:
            text = str(value)
        elif not math.isfinite(value):
            return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
        elif decimals is not None:
            text = f"{value:.{decimals}f}"
        else:
            text = f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"
        return self.local(text)

    def local(self, number: str) -> str:
        return re.sub("^-", "−", local_number(number, self.language))

    def column(self, values: Sequence[float | None], digits: int = 4) -> list[Text]:
        """Write numbers with the same decimals, and no more than they need, so that they line up."""
        sizes = [abs(value) for value in values if value and math.isfinite(value)]
        decimals = None
        if sizes and min(sizes) >= 1e-4 and max(sizes) < min(1e9, 2e3 * min(sizes)):
            places = [digits - 1 - math.floor(math.log10(size)) for size in (max(sizes), min(sizes))]
            most = max(0, places[0], places[1] - 1)
            decimals = next(d for d in range(most + 1) if all(round(x, d) == round(x, most) for x in sizes))
        return [
            self.value(None) if value is None else (Span(self.number(value, digits, decimals=decimals)),)
            for value in values
        ]
