"""The catalogue, and numbers as each language writes them.

An entry is `key = ["English", "Türkçe"]`. In it `{name}` is a value, `~x~` a subscript, and backticks mark
a job's key. That markup is read before the values go in, so a user's text is never taken for it.
"""

import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from ivme_services.output.report.document import Span, Text, joined, literal, plain
from ivme_services.output.report.options import Language

Entry = Sequence[str]
PLACEHOLDER = re.compile(r"\{([\w.]+)\}")

_MARKUP = re.compile(r"(\{[\w.]+\}|~[^~ ]+~|`[^`]+`)")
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
def names_in(folder: str) -> list[str]:
    held = files("ivme_services.output.report").joinpath(folder).iterdir()
    return sorted(file.name.removesuffix(".toml") for file in held if file.name.endswith(".toml"))


@cache
def load(folder: str, name: str) -> dict[str, Any]:
    """Return a TOML file of the package with its topics, such as `names.sites`; or nothing if it has none."""
    merged: dict[str, Any] = {}
    for part in (each for each in names_in(folder) if each.partition(".")[0] == name):
        content = tomllib.loads(
            (files("ivme_services.output.report") / folder / f"{part}.toml").read_text("utf-8")
        )
        merged |= content | (
            {"messages": content["messages"] + merged["messages"]} if "messages" in merged else {}
        )
    return merged


class Words:
    def __init__(self, language: Language, own_names: Mapping[str, Entry] | None = None) -> None:
        self.language, self.turkish = language, language == "tr"
        self._names = {**load("catalogue", "names"), **(own_names or {})}
        self._affixes = [key.split("*") for key in self._names if "*" in key]

    def __call__(self, key: str, **values: object) -> Text:
        return self.fill(load("catalogue", "phrases")[key], values)

    def text(self, key: str, **values: object) -> str:
        return plain(self(key, **values))

    def fill(self, entry: Entry, values: Mapping[str, object] | None = None) -> Text:
        spans: list[Span] = []
        for index, part in enumerate(_MARKUP.split(entry[self.turkish])):
            if index % 2 == 0:
                spans += [Span(part)] if part else []
            elif part[0] == "{":
                spans += self.value((values or {})[part[1:-1]])
            else:
                spans.append(Span(part[1:-1], "sub" if part[0] == "~" else "code"))
        return tuple(spans)

    def english(self, text: str) -> Text:
        """Return text that has no translation, marked as such in a Turkish report."""
        if not self.turkish:
            return literal(text, longest=2000)
        return (*literal(text, "foreign", 2000), Span(" "), *self("untranslated_mark"))

    def knows(self, key: str) -> bool:
        return self._title(key) is not None

    def name(self, key: str) -> Text:
        """Return the title of a column or of a summary's key. One that has none is shown as it is stored."""
        return self._title(key) or literal(key, "code", 80)

    def heading(self, key: str) -> Text:
        short = load("catalogue", "headings").get(key)
        return self.fill(short) if short else self.name(key)

    def _title(self, key: str) -> Text | None:
        if key in self._names:
            return self.fill(self._names[key])
        for suffix, unit in (_UNITS | {"yr": "yıl" if self.turkish else "yr"}).items():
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
                return joined("; " if self.turkish else ", ", [*map(self.value, value[:12]), *rest])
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
        return re.sub("^-", "−", number.replace(".", ",") if self.turkish else number)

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
