"""What a report says, apart from how it is rendered. All its text is plain: the renderers escape it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ivme_services.locale import Language

Style = Literal["", "strong", "sub", "code", "foreign", "break"]
"""`foreign` is English in a Turkish report. `break` is a space at which a new line starts."""
Tone = Literal["", "good", "doubt", "bad", "note"]

TONES: dict[Tone, tuple[str, str]] = {
    "good": ("#14632f", "#e6f4ea"),
    "doubt": ("#8a4b00", "#fff0cc"),
    "bad": ("#b3141c", "#fde7e7"),
    "note": ("#1f3a5f", "#eaf0f7"),
}
"""The ink and the paper. A tone only repeats what the words say, so a grey print loses nothing."""

# Controls, halves of surrogate pairs, and marks that would reorder the text around them.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Span(NamedTuple):
    text: str
    style: Style = ""


Text = tuple[Span, ...]


def literal(text: object, style: Style = "", longest: int = 400) -> Text:
    """Return a user's text as it stands, cut in the middle if it is very long."""
    whole = str(text)
    short = whole if len(whole) <= longest else f"{whole[: longest - 30]}…{whole[-29:]}"
    return (Span(_UNSHOWABLE.sub(" ", short), style),) if short else ()


def plain(text: Text) -> str:
    return "".join(span.text for span in text)


def strong(text: Text) -> Text:
    return tuple(Span(span.text, span.style or "strong") for span in text)


def joined(separator: str, texts: Sequence[Text]) -> Text:
    return tuple(span for text in texts if text for span in (Span(separator), *text))[1:]


def stacked(texts: Sequence[Text]) -> Text:
    return tuple(span for text in texts if text for span in (Span(" ", "break"), *text))[1:]


@dataclass(frozen=True)
class Heading:
    text: Text
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Prose:
    text: Text
    small: bool = False


@dataclass(frozen=True)
class Bullets:
    items: list[Text]


@dataclass(frozen=True)
class Facts:
    pairs: list[tuple[Text, Text]]
    narrow: bool = False
    """Whether the names are short, and the values long."""


@dataclass(frozen=True)
class Banner:
    tone: Tone
    headline: Text
    lines: list[Text]


@dataclass(frozen=True)
class Table:
    caption: Text
    head: list[Text]
    rows: list[list[Text]]
    numeric: list[bool]
    """By column."""
    tones: Sequence[Tone] = ()
    """By row."""
    note: Text = ()


@dataclass(frozen=True)
class Picture:
    caption: Text
    png: bytes
    pixels: tuple[int, int]


@dataclass(frozen=True)
class Stroke:
    points: list[tuple[float, float]]
    colour: str
    width: float
    dashed: bool = False
    dots: bool = False
    """Whether each point is marked."""


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    upright: bool = False
    """Whether it reads from the bottom up."""


@dataclass(frozen=True)
class Drawing:
    """A plot as lines and labels, in points from the top left corner."""

    caption: Text
    size: tuple[float, float]
    strokes: list[Stroke]
    labels: list[Label]


Block = Heading | Prose | Bullets | Facts | Banner | Table | Picture | Drawing


@dataclass(frozen=True)
class Document:
    language: Language
    title: str
    subtitle: Text
    title_block: list[tuple[Text, Text]]
    verdict: Banner | None
    """It opens the report. Unless it is good, its headline is also on every page."""
    blocks: list[Block]
    footer: str
    page_word: str
