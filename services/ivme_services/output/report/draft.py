"""A report while it is being written: its blocks, their numbers, and the works that it has cited."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ivme.errors import InputError
from ivme_messages import Message, term
from ivme_services.locale import Language, catalogue, list_separator
from ivme_services.output.report.charts import Axis, Curve, draw
from ivme_services.output.report.document import (
    Block,
    Heading,
    Prose,
    Span,
    Table,
    Text,
    Tone,
    literal,
    strong,
)
from ivme_services.output.report.outline import Step, outline_of
from ivme_services.output.report.source import Row, Source
from ivme_services.output.report.words import Words, load

SENTENCES = {"check", "note", "reason", "warning", "left_out", "error", "site_class_reason"}
"""Columns and keys whose text is Ivme's own English."""
_TERMS = {
    *("measure", "mechanism", "method", "direction", "group", "state", "status", "outcome", "level", "label"),
    *("citation", "rules", "resampling", "reduction", "governing", "component", "bound", "stage"),
    *("summation", "epsilon", "averaging", "relation", "type", "not_recorded", "matched", "site_class"),
    *("target.label", "distribution", "damping_factor", "target", "best", "clause", "spectrum"),
}
"""Those that hold a term of Ivme's, or else a user's own word."""
_VERDICTS = ("verdict", "limits_of_use", "static.limits_of_use")
_FACTORS = ("scale_factor", "total_factor", "total_factor_h1", "total_factor_h2")
_IN_FULL = dict.fromkeys(_FACTORS, 6) | {"lat": 8, "lon": 8}
"""Significant digits of what a reader will type in elsewhere."""


class Draft:
    def __init__(self, source: Source, language: Language) -> None:
        self.source, self.summary = source, source.summary
        self._speak(language, self.summary["kind"])
        self.blocks: list[Block] = []
        self.cited: set[str] = set()
        self._counts: Counter[str] = Counter()

    def _speak(self, language: Language, kind: str) -> None:
        self.kind, self.outline = kind, outline_of(kind)
        self.words = Words(language, self.outline.names)

    def part(self, kind: str) -> "Draft":
        """Return a view that adds to this report, in another kind's words."""
        part = copy.copy(self)
        part._speak(self.words.language, kind)
        return part

    def method(self) -> None:
        steps = [step for step in self.outline.method if step.applies(self.source)]
        if steps:
            self.section("method")
        for step in steps:
            self.paragraph(step, self.source)

    def paragraph(self, step: Step, source: Source) -> None:
        values = {path: source.at(path) for path in step.paths}
        self.blocks.append(Prose(self.words.fill(step.text, values)))
        self.cite(*step.cites)

    def cite(self, *keys: str) -> None:
        """Each is a key of the catalogue's references, or a reference written out."""
        self.cited.update(load("references").get(key, key) for key in keys)

    def cite_models(self, source: Source) -> None:
        """Cite the ground-motion models that the job used, and that are still installed."""
        for name in source.at("spec.model_versions") or ():
            from ivme.hazard.gmpe import find_model

            with suppress(InputError):
                self.cited.add(f"{find_model(name).citation} [{name}].")

    def section(self, key: str, **values: object) -> None:
        self._counts["section"] += 1
        self.blocks.append(Heading((Span(f"{self._counts['section']}. "), *self.words(key, **values))))

    def caption(self, sort: str, title: Text) -> Text:
        """Give a `table` or a `figure` its number."""
        self._counts[sort] += 1
        return (*strong(self.words(sort, number=self._counts[sort])), Span(" "), *title)

    def table_title(self, name: str) -> Text:
        entry = self.outline.tables.get(name) or load("tables").get(name)
        return self.words.fill(entry) if entry else literal(name, "code")

    def message(self, text: str) -> Text:
        """Return one of the result's sentences. An English report has no need to look it up."""
        return self.words.message(text if self.words.language == "en" else self.source.message(text))

    def label(self, text: str) -> Text:
        """Return a text that may just as well be a user's own, and so is not marked if it is unknown."""
        if f"stored_{text}" in load("phrases"):
            return self.words(f"stored_{text}")
        is_id = " " in text and (None, text) in catalogue(self.words.language)
        return self.words.message(self._found(text) or (text if is_id else term(text)))

    def _found(self, text: str) -> Message | None:
        found = text if self.words.language == "en" else self.source.message(text)
        return found if isinstance(found, Message) and found.id not in ("", "{text}") else None

    def is_worded(self, key: str, text: str) -> bool:
        """In a column of any other name, only a whole message is: one word could be a record's id."""
        known = key in _VERDICTS or key in SENTENCES or key in _TERMS
        return known or (key != "" and " " in text and self._found(text) is not None)

    def cell(self, key: str, value: object) -> Text:
        """Return a value of a column or of the summary, in the report's language."""
        if isinstance(value, list):
            return self.words.value([self.cell(key, each) for each in value[:12]] + value[12:])
        if isinstance(value, str) and value:
            if key in _VERDICTS and f"verdict_{value}" in load("phrases"):
                return strong(self.words(f"verdict_{value}"))
            if key.endswith("measure") and f"measure_{value}" in load("phrases"):
                return self.words(f"measure_{value}")
            if self.is_worded(key, value):
                return self.message(value) if key in SENTENCES else self.label(value)
            if key == "weights":
                parts = map(self.words.local, value.split(", "))
                return literal(list_separator(self.words.language).join(parts))
        if isinstance(value, float) and key in _IN_FULL:
            return literal(self.words.number(value, _IN_FULL[key]))
        return self.words.value(value)

    def table(
        self,
        title: Text,
        columns: Sequence[str],
        rows: Sequence[Row],
        note: Text = (),
        tones: Sequence[Tone] = (),
        own: Mapping[str, str] | None = None,
        digits: int = 4,
    ) -> None:
        """Add a table, without the columns that are empty in every row. `own` titles those of the user."""
        own = own or {}
        held = {name: [row.get(name) for row in rows] for name in columns}
        held = {name: cells for name, cells in held.items() if any(c not in (None, "", ()) for c in cells)}
        numeric = [all(c is None or type(c) in (int, float) for c in cells) for cells in held.values()]
        written = [
            self.words.column(cells, _IN_FULL.get(name, digits))
            if number
            else [self.cell("" if name in own else name, cell) for cell in cells]
            for (name, cells), number in zip(held.items(), numeric, strict=True)
        ]
        if held:
            head = [literal(own[name]) if name in own else self.words.heading(name) for name in held]
            body = [list(row) for row in zip(*written, strict=True)]
            self.blocks.append(Table(self.caption("table", title), head, body, numeric, tones, note))

    def chart(self, title: Text, x: Axis, y: Axis, curves: Sequence[Curve], height: float = 210) -> bool:
        drawing = draw(self.words, self.caption("figure", title), x, y, curves, height)
        if drawing:
            self.blocks.append(drawing)
        else:
            self._counts["figure"] -= 1
        return drawing is not None
