"""The banner that opens a report. Whatever is unknown here never reads as a pass."""

import re

from ivme_services.locale import own_words
from ivme_services.output.report.compliance import TONES, findings, limit_and_value
from ivme_services.output.report.document import Banner, Text, joined, strong
from ivme_services.output.report.draft import Draft

WORST_FIRST = ("fail", "unchecked", "provisional", "pass")

_MOST_CLAUSES, _MOST_GRAVE = 6, 3
_GRAVE = re.compile(r"\b(NOT|FAILS|FAILED|PROVISIONAL|AGAIN)\b|^the rules of |^the mean PGA is held to ")
"""Kinds put the gravest warnings in capitals. The others say that the target is not the code's own."""
_SAID_BY_THE_VERDICT = ("the suite FAILS", "the suite is NOT shown", "the result is PROVISIONAL")


def banner(draft: Draft, warnings: int, said: str | None = None) -> Banner | None:
    """`said` is the verdict of a result whose summary has none of its own."""
    words = draft.words
    own = _own_verdict(draft)
    said = own or said or _worst_clause(draft)
    grave = [each for each in draft.source.warnings() if _GRAVE.search(own_words(each))]
    grave = [each for each in grave if not (own and own_words(each).startswith(_SAID_BY_THE_VERDICT))]
    lines = [strong(draft.message(each)) for each in grave[:_MOST_GRAVE]]
    count = [words("banner_warnings", count=warnings)] * bool(warnings)
    # A building's checks that pass under a suite that fails are no pass.
    if not said or (grave and not own and said == "pass"):
        return Banner("doubt", words("banner_grave"), [*lines, *count]) if grave else None
    key = f"banner_{said}" if own else f"banner_some_{said}"
    return Banner(TONES[said], words(key), [words(f"{key}_text"), *_clauses(draft), *lines, *count])


def _own_verdict(draft: Draft) -> str | None:
    said, compliant = draft.summary.get("verdict"), draft.summary.get("compliant")
    if said is None:
        return {True: "pass", False: "fail"}[compliant] if isinstance(compliant, bool) else None
    return "unchecked" if said not in WORST_FIRST or (said == "pass" and compliant is False) else str(said)


def _worst_clause(draft: Draft) -> str | None:
    for said in WORST_FIRST:
        excerpt = draft.source.read(draft.outline.clauses, 1, ["verdict"], {"verdict": [said]})
        if excerpt.columns and (excerpt.rows or not excerpt.whole):
            return said if excerpt.rows else "unchecked"
    return None


def _clauses(draft: Draft) -> list[Text]:
    words, lines = draft.words, []
    unmet = [row for row in findings(draft, ("fail", "unchecked")) if row.get("decides") is not False]
    for row in sorted(unmet, key=lambda row: row["verdict"] != "fail")[:_MOST_CLAUSES]:
        limit, value = limit_and_value(draft, row)
        told = {name: draft.cell(name, row[name]) for name in ("clause", "check")}
        sort = "unchecked" if row["verdict"] == "unchecked" else "unmet" if row["reached"] is None else "fail"
        line = words(f"banner_clause_{sort}", limit=limit, value=value, **told)
        several = draft.summary.get("designs", 1) > 1
        lines.append(joined(" ", [line, words("of_design", design=row.get("design")) if several else ()]))
    rows = findings(draft)
    counts = {
        "banner_engineer": len({(r["check"], r.get("note")) for r in rows if r["verdict"] == "engineer"}),
        "banner_unconfirmed": len({row["check"] for row in rows if row.get("confirmed") is False}),
    }
    return lines + [words(key, count=count) for key, count in counts.items() if count]
