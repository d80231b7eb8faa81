"""A few lines about a thing, as text for a terminal and as HTML for a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from ivme_messages import msg

_MOST_ROWS, _MOST_WARNINGS = 24, 12
_CELL = 'style="text-align:left;padding:2px 12px 2px 0"'


@dataclass(frozen=True)
class Card:
    title: str
    lines: Sequence[str] = ()
    rows: Sequence[Mapping[str, object]] = ()
    warnings: Sequence[str] = ()

    def text(self) -> str:
        grid = [list(map(_printable, row)) for row in self._grid()]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        lines = [*filter(None, self.lines), *table, *self._footnotes()]
        return "\n  ".join(map(_printable, [self.title, *lines]))

    def html(self) -> str:
        """All is escaped, and the classes keep a notebook from reading `$` as the start of a formula."""
        rows = (
            "".join(f"<{tag} {_CELL}>{escape(cell)}</{tag}>" for cell in row)
            for place, row in enumerate(self._grid())
            for tag in ["td" if place else "th"]
        )
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        parts = [
            f"<strong>{escape(self.title)}</strong>",
            *(f"<div>{escape(line)}</div>" for line in self.lines if line),
            f'<table style="margin:6px 0">{table}</table>' if table else "",
            *(f"<div>{escape(line)}</div>" for line in self._footnotes()),
        ]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _grid(self) -> list[list[str]]:
        rows = self.rows[:_MOST_ROWS]
        names = list(dict.fromkeys(name for row in rows for name in row))
        names = [name for name in names if any(row.get(name) is not None for row in rows)]
        return [names, *([_cell(row.get(name)) for name in names] for row in rows)] if rows else []

    def _footnotes(self) -> list[str]:
        lines: list[str] = [
            msg("Warning: {warning}", warning=each) for each in self.warnings[:_MOST_WARNINGS]
        ]
        if len(self.rows) > _MOST_ROWS:
            lines.insert(0, msg("{count} more rows are not shown.", count=len(self.rows) - _MOST_ROWS))
        if len(self.warnings) > _MOST_WARNINGS:
            lines.append(
                msg("{count} more warnings are not shown.", count=len(self.warnings) - _MOST_WARNINGS)
            )
        return lines


class Shown(ABC):
    """Prints as its card."""

    @abstractmethod
    def _card(self) -> Card: ...

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()


def pairs(facts: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={_cell(value)}" for name, value in facts.items())


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.5g}" if isinstance(value, float) else str(value)


def _printable(text: str) -> str:
    """A file's text must not move a terminal's cursor."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
