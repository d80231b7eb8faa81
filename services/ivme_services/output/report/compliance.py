"""The clauses that a verdict rests on, each with its limit and its value."""

import re
from collections.abc import Collection

from ivme_services.locale import own_words
from ivme_services.output.report.document import Prose, Text, Tone, joined, literal, stacked
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.source import Row

TONES: dict[str, Tone] = {"pass": "good", "provisional": "doubt", "unchecked": "bad", "fail": "bad"}

_COLUMNS = ("clause", "check", "required", "reached", "verdict")
_MOST_CLAUSES = 120
_SIGNS = {
    "≥": re.compile(r"^(least|average ratio) | at least \S+$"),
    "≤": re.compile(r"^(most|largest) | at most \S+$"),
    "<": re.compile(r" under \S+$"),
    ">": re.compile(r" above \S+$"),
}
_FACTOR_LIMITS = re.compile(r"scale factors from (\S+) to (\S+)")


def findings(draft: Draft, verdicts: Collection[str] = ()) -> list[Row]:
    where = {"verdict": verdicts} if verdicts else None
    excerpt = draft.source.read(draft.outline.clauses, _MOST_CLAUSES, where=where)
    return excerpt.rows if set(_COLUMNS) <= set(excerpt.columns) else []


def clauses(draft: Draft) -> None:
    words, name, rows = draft.words, draft.outline.clauses, findings(draft)
    if not rows:
        return
    draft.section("compliance")
    total = draft.summary["tables"][name]
    cut = words("rows_cut", shown=len(rows), total=total, table=literal(name, "code"))
    columns = [*["design"] * (draft.summary.get("designs", 1) > 1), *_COLUMNS, "note"]
    shown, tones = [worded(draft, row) for row in rows], [TONES.get(row["verdict"], "") for row in rows]
    draft.table(draft.table_title("compliance"), columns, shown, cut if total > len(rows) else (), tones)
    if any(row["verdict"] == "engineer" for row in rows):
        draft.blocks.append(Prose(words("engineer_note"), small=True))


def worded(draft: Draft, row: Row) -> Row:
    limit, value = limit_and_value(draft, row)
    if row.get("period_s") and "name" not in row:  # beside an isolation check it is a study's parameter
        value = stacked([value, draft.words("at_period", period=row["period_s"])])
    if row.get("name") in ("static_drift", "history_drift"):  # two checks with the same words
        row = row | {"check": joined(" ", [draft.message(row["check"]), draft.words(row["name"])])}
    return row | {"required": limit, "reached": value, "note": note(draft, row)}


def note(draft: Draft, row: Row) -> Text:
    text = row.get("note") or ""
    # This clause's note is an earthquake's name, which is the user's text, or a doubt about it.
    if text and row.get("check") == "most records from one earthquake" and row.get("verdict") != "unchecked":
        return draft.label(text)
    return draft.message(text) if " " in text else draft.label(text)


def limit_and_value(draft: Draft, row: Row) -> tuple[Text, Text]:
    """Give as many digits as it takes to tell the two apart, so that rounding never hides a shortfall."""
    words, limit, value = draft.words, row["required"], row["reached"]
    if not isinstance(limit, int | float) or not isinstance(value, int | float | None):
        return words.value(limit), words.value(value)
    check = own_words(draft.source.message(row["check"] or ""))
    sign = next((f"{sign}\u00a0" for sign, pattern in _SIGNS.items() if pattern.search(check)), "")
    if (ends := _FACTOR_LIMITS.fullmatch(check)) and ends[1] != ends[2]:
        sign = "≥\u00a0" if f"{limit:g}" == ends[1] else "≤\u00a0"
    if value is None:
        return literal(sign + words.number(limit)), words.value(None)
    most = 12 if row["verdict"] == "fail" else 6
    digits = next((n for n in range(4, most) if words.number(limit, n) != words.number(value, n)), most)
    return literal(sign + words.number(limit, digits)), literal(words.number(value, digits))
