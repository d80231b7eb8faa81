"""Puts a finished figure into another language. The services, which hold the catalogue, say which."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from ivme_messages import Message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUMBER = re.compile(r"[-−+]?\d[\d.,]*(e[-−+]?\d+)*\s?[°%]?")
_POINT_IN_FORMULA = re.compile(r"(?<=\d)\.(?=\d)")


class Wording(NamedTuple):
    language: str
    sentence: Callable[[Message], str]
    number: Callable[[str], str]

    def __call__(self, text: str) -> str:
        """Anything but a message is a user's text, and stays as it is."""
        return self.sentence(text) if isinstance(text, Message) and text.id else text

    def tick(self, text: str) -> str:
        if text.startswith("$\\mathdefault"):  # in a formula, a bare comma is followed by a space
            return _POINT_IN_FORMULA.sub(f"{{{self.number('.')}}}", text)
        return self.number(text) if _NUMBER.fullmatch(text) and not isinstance(text, Message) else self(text)


_sources: list[Callable[[], Wording | None]] = []


def take_from(source: Callable[[], Wording | None]) -> None:
    """Name the function that is asked for the wording of each figure. It gives None for English."""
    _sources[:] = [source]


def current() -> Wording | None:
    return _sources[0]() if _sources else None


def reword(figure: "Figure", wording: Wording) -> None:
    """Translate the texts that are messages, which Matplotlib keeps as it was given them."""
    from matplotlib.text import Text
    from matplotlib.ticker import Formatter

    class Ticks(Formatter):
        def __init__(self, english: Formatter) -> None:
            self._english = english

        def __call__(self, x: float, pos: int | None = None) -> str:
            return wording.tick(self._english(x, pos))

        def format_ticks(self, values: Any) -> list[str]:
            return list(map(wording.tick, self._english.format_ticks(values)))

        def get_offset(self) -> str:
            return wording.number(self._english.get_offset())

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        axis.set_major_formatter(Ticks(axis.get_major_formatter()))
        axis.set_minor_formatter(Ticks(axis.get_minor_formatter()))
    for text in figure.findobj(Text):
        text.set_text(wording(text.get_text()))
    for title in figure.texts:
        title.set_wrap(True)  # Turkish runs longer
