"""The figures, plots and tables of a result of any kind."""

import struct
from collections.abc import Collection, Iterator
from itertools import islice

from ivme_services.locale import LANGUAGES
from ivme_services.output.report.charts import COLOURS, Axis, Curve
from ivme_services.output.report.compliance import TONES
from ivme_services.output.report.document import Facts, Picture, Prose, Text, joined, literal, plain
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.outline import Chart, Shown
from ivme_services.output.report.source import Excerpt, Row

_SAID_ELSEWHERE = (
    *("kind", "warnings", "messages", "notices", "tables", "files", "provenance"),
    *("target", "verdict", "compliant"),
)
_OWN_SECTIONS = ("compliance", "rejected", "warnings")
_MOST_FACTS, _MOST_TABLES, _MOST_COLUMNS = 80, 12, 24
_MOST_PLOTS, _MOST_PLOT_BYTES, _MOST_PIXELS = 12, 4 << 20, 8_000_000
_MOST_POINTS, _MOST_ACROSS = 30_000, 10


def key_figures(draft: Draft) -> None:
    pairs = list(islice(_facts(draft, draft.summary, "", ()), _MOST_FACTS + 1))
    if pairs:
        draft.section("summary")
        draft.blocks.append(Facts(pairs[:_MOST_FACTS]))
    if len(pairs) > _MOST_FACTS:
        draft.blocks.append(Prose(draft.words("summary_cut"), small=True))


def _facts(draft: Draft, values: Row, path: str, above: Text) -> Iterator[tuple[Text, Text]]:
    for key, value in values.items():
        if path + key in (*_SAID_ELSEWHERE, *draft.outline.hide) or value in (None, [], ""):
            continue
        known = draft.words.knows(key) or not above
        name = joined(": ", [above, draft.words.name(key) if known else draft.cell("measure", key)])
        if isinstance(value, dict):
            yield from _facts(draft, value, f"{path}{key}.", name)
        elif isinstance(value, list) and all(isinstance(each, dict) and each for each in value):
            for (first, which), *rest in (each.items() for each in value):
                said = joined(", ", [above, _equation(draft, first, which)])
                yield from _facts(draft, dict(rest), f"{path}{key}.", said)
        elif key.endswith(("range_s", "limits")) and isinstance(value, list):
            yield name, joined(" – ", [draft.words.value(end) for end in value])
        else:
            yield name, draft.cell(key, value)


def plots(draft: Draft, but: Collection[str] = (), most: int = _MOST_PLOTS) -> None:
    """Draw the kind's charts from its tables, and add the stored plots that those do not replace."""
    words, own = draft.words, draft.outline.charts * (draft.kind == draft.summary["kind"])
    charts = [chart for chart in own if chart.applies(draft.source)]
    left_out = {*but, *(f"plots/{chart.replaces}" for chart in charts if _chart(draft, chart))}
    names = [name for name in draft.summary["files"] if name.endswith(".png") and name not in left_out]
    shown = 0
    for name in sorted(names, key=lambda name: name.count("/"))[:most]:
        png = draft.source.file(name, _MOST_PLOT_BYTES) or b""
        width, height = struct.unpack(">II", png[16:24]) if png[12:16] == b"IHDR" else (0, 0)
        if 0 < width * height <= _MOST_PIXELS:
            entry = draft.outline.plot_title(name)
            title = joined(" ", [words.fill(entry) if entry else (), literal(f"({name})", "code")])
            if (language := _language_of(png)) != words.language:
                title = joined(" ", [title, words(f"plot_in_{language}")])
            draft.blocks.append(Picture(draft.caption("figure", title), png, (width, height)))
            shown += 1
    if shown < len(names):
        draft.blocks.append(Prose(words("more_plots", count=len(names) - shown), small=True))


def _language_of(png: bytes) -> str:
    """A plot that is not in English says so in its file."""
    return next((each for each in LANGUAGES if f"tEXtLanguage\0{each}".encode() in png[:500]), "en")


def _chart(draft: Draft, chart: Chart) -> bool:
    words = draft.words
    excerpt = draft.source.read(chart.table, _MOST_POINTS, [chart.x, *chart.y, *chart.by], chart.where)
    ys = [name for name in chart.y if name in excerpt.columns]
    if chart.x not in excerpt.columns or not ys:
        return False
    by = [name for name in chart.by if len({row.get(name) for row in excerpt.rows}) > 1]
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in excerpt.rows:
        groups.setdefault(tuple(row[name] for name in by), []).append(row)
    curves = []
    for index, (key, rows) in enumerate(list(groups.items())[: len(COLOURS)]):
        said = [_short(draft, name, value) for name, value in zip(by, key, strict=True)]
        for place, name in enumerate(ys):
            label = plain(joined(", ", [*said, words.name(name) if len(ys) > 1 else ()]))
            colour = COLOURS[(index if by else place) % len(COLOURS)]
            x, y = [row[chart.x] for row in rows], [row[name] for row in rows]
            curves.append(Curve(x, y, label, colour, dashed=bool(by and place)))
    alike = [
        _equation(draft, n, excerpt.rows[0][n])
        for n in chart.by
        if groups and n in excerpt.columns and n not in by
    ]
    title = joined("; ", [words.fill(chart.title), *alike])
    if len(groups) > len(COLOURS) or not excerpt.whole:
        title = joined(" ", [title, words("chart_cut", table=literal(chart.table, "code"))])
    across = Axis(words.name(chart.x), "x" in chart.log, from_zero=False)
    return draft.chart(title, across, Axis(words.name(chart.y_title or ys[0]), "y" in chart.log), curves)


def _short(draft: Draft, name: str, value: object) -> Text:
    """Name a curve in a few letters."""
    if name in ("period_s", "return_period_yr"):
        return draft.words("curve_pga" if value == 0 else f"curve_{name}", value=value)
    return draft.cell(name, value) if isinstance(value, str) else _equation(draft, name, value)


def _equation(draft: Draft, name: str, value: object) -> Text:
    return joined(
        ": " if isinstance(value, str) else " = ", [draft.words.name(name), draft.cell(name, value)]
    )


def tables(draft: Draft) -> None:
    """Print the kind's chosen tables; or, if it has chosen none, the start of each."""
    names = [name for name in draft.summary["tables"] if name not in _OWN_SECTIONS]
    generic = [Shown(name, rows=20) for name in names[:_MOST_TABLES]]
    for shown in draft.outline.show or generic:
        if shown.applies(draft.source):
            table(draft, shown)


def table(draft: Draft, shown: Shown, title: Text = ()) -> None:
    words, name = draft.words, literal(shown.table, "code")
    excerpt = draft.source.read(shown.table, shown.rows, shown.columns, shown.where)
    total, notes = draft.summary["tables"].get(shown.table, 0), []
    if len(excerpt.rows) < total:
        notes.append(words("rows_cut", shown=len(excerpt.rows), total=total, table=name))
    if len(excerpt.columns) > _MOST_COLUMNS:
        notes.append(words("columns_cut", shown=_MOST_COLUMNS, total=len(excerpt.columns)))
    title = title or (words.fill(shown.title) if shown.title else draft.table_title(shown.table))
    if shown.across in excerpt.columns and len({row[shown.across] for row in excerpt.rows}) <= _MOST_ACROSS:
        return _across(draft, title, shown.across, excerpt, joined(" ", notes))
    tones = [TONES["fail"] if row.get("converged") is False else "" for row in excerpt.rows]
    columns = excerpt.columns[:_MOST_COLUMNS]
    draft.table(title, columns, excerpt.rows, joined(" ", notes), tones, digits=shown.digits)
    return None


def _across(draft: Draft, title: Text, across: str, excerpt: Excerpt, note: Text) -> None:
    *keys, last = (name for name in excerpt.columns if name != across)
    rows: dict[tuple[object, ...], Row] = {}
    heads = {row[across]: plain(_short(draft, across, row[across])) for row in excerpt.rows}
    for row in excerpt.rows:
        rows.setdefault(tuple(row[key] for key in keys), row)[heads[row[across]]] = row[last]
    title = joined(": ", [title, draft.words.name(last)])
    draft.table(
        title,
        [*keys, *heads.values()],
        list(rows.values()),
        note,
        own={head: head for head in heads.values()},
    )
