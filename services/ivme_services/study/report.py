"""The sections of a study's report: its cases, and each step in the words of the step's own kind."""

import json
from dataclasses import replace

from ivme_jobs.objects import Json
from ivme_services.output.report import results
from ivme_services.output.report.compliance import TONES, worded
from ivme_services.output.report.document import Heading, Prose, joined, literal
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.outline import Shown
from ivme_services.output.report.source import Row
from ivme_services.output.report.verdict import WORST_FIRST

_VERDICTS = ("verdict", "static.limits_of_use")
_MOST_STEPS, _MOST_CASES, _MOST_ROWS, _MOST_READ = 20, 200, 40, 8
_MOST_SUMMARY_BYTES = 4 << 20


def write(draft: Draft) -> str | None:
    results.key_figures(draft)
    draft.method()
    _cases(draft)
    _steps(draft)
    return _worst_verdict(draft)


def _worst_verdict(draft: Draft) -> str | None:
    """Return the worst of the steps' verdicts, unless all pass: a study as a whole is never certified."""
    summaries = {step: draft.source.read(f"{step}-summary", 1).columns for step in draft.summary["steps"]}
    tables = [f"{step}-{'summary' if 'verdict' in held else 'checks'}" for step, held in summaries.items()]
    for said in WORST_FIRST[:-1]:
        for table in tables:
            if draft.source.read(table, 1, ["verdict"], {"verdict": [said]}).rows[:1] == [{"verdict": said}]:
                return said
    return None


def _cases(draft: Draft) -> None:
    draft.section("cases")
    excerpt = draft.source.read("cases", _MOST_CASES)
    failed = draft.source.read("cases", _MOST_CASES, where={"state": ["failed"]}).rows
    rows = list({row["case"]: row for row in (*excerpt.rows, *failed)}.values())
    total = draft.summary["cases"]
    cut = draft.words("rows_cut", shown=len(rows), total=total, table=literal("cases", "code"))
    tones = [TONES["fail"] if row["state"] == "failed" else "" for row in rows]
    title, own = draft.table_title("cases"), _parameters(draft, excerpt.columns)
    draft.table(title, excerpt.columns, rows, cut if total > len(rows) else (), tones, own, digits=8)
    results.plots(draft, but=tuple(name for name in draft.summary["files"] if not name.startswith("plots/")))


def _parameters(draft: Draft, columns: list[str]) -> dict[str, str]:
    """Return the user's name of each by its column. They follow the case's number."""
    return dict(zip(columns[1:], draft.summary["parameters"], strict=False))


def _steps(draft: Draft) -> None:
    for step, about in list(draft.summary["steps"].items())[:_MOST_STEPS]:
        part = draft.part(about["kind"])
        title = part.words.fill(part.outline.title) if part.outline.title else literal(about["kind"], "code")
        draft.section("step", step=step, title=title)
        if not about["jobs"]:
            draft.blocks.append(Prose(draft.words("step_not_run")))
            continue
        _method(part, step, about["jobs"])
        _figures(part, step)
        folder = f"{step}/" if about["jobs"] == 1 else None
        if folder:
            names = draft.summary["files"]
            results.plots(part, but=tuple(name for name in names if not name.startswith(folder)), most=4)
        _main_table(part, step)
        _unmet_clauses(part, step)


def _method(part: Draft, step: str, jobs: int) -> None:
    """Give the paragraphs that apply to some of the step's jobs. One with a job's values needs a lone job."""
    names = [n for n in part.summary["files"] if n.startswith(f"{step}/") and n.endswith("/summary.json")]
    contents = (
        part.source.file(name, _MOST_SUMMARY_BYTES) for name in names[:: 1 + len(names) // _MOST_READ]
    )
    summaries: list[Json] = [json.loads(content) for content in contents if content]
    sources = [replace(part.source, summary=summary) for summary in summaries]
    for each_job in sources:
        part.cite_models(each_job)
    for each in part.outline.method:
        source = next((source for source in sources if each.applies(source)), None)
        if source and (jobs == 1 or not each.paths):
            part.paragraph(each, source)


def _figures(part: Draft, step: str) -> None:
    excerpt = part.source.read(f"{step}-summary", _MOST_CASES)
    own = _parameters(part, excerpt.columns)
    rows = excerpt.rows
    tones = [TONES.get(next((row[c] for c in _VERDICTS if row.get(c)), ""), "") for row in rows]
    total = part.summary["tables"][f"{step}-summary"]
    cut = part.words("rows_cut", shown=len(rows), total=total, table=literal(f"{step}-summary", "code"))
    if figures := [name for name in part.outline.figures if name in excerpt.columns]:
        title = part.words("table_step_figures", step=step)
        part.table(title, ["case", *own, *figures], rows, () if excerpt.whole else cut, tones, own)


def _main_table(part: Draft, step: str) -> None:
    if step not in part.summary["tables"]:
        return
    held = part.source.columns(step)
    main = part.outline.main or Shown(step)
    chosen = [name for name in main.columns or held if name in held and name not in _parameters(part, held)]
    title = part.words("table_step_main", step=step)
    shown = replace(main, table=step, columns=list(dict.fromkeys(["case", *chosen])), rows=_MOST_ROWS)
    results.table(part, shown, title)


def _unmet_clauses(part: Draft, step: str) -> None:
    name = f"{step}-{part.outline.clauses}"
    excerpt = part.source.read(name, _MOST_ROWS, where={"verdict": WORST_FIRST[:-1]})
    rows: list[Row] = [worded(part, row) for row in excerpt.rows if row.get("decides") is not False]
    if rows:
        part.blocks.append(Heading(part.words("step_unmet"), 2))
        total = part.summary["tables"][name]
        cut = part.words("rows_cut", shown=len(rows), total=total, table=literal(name, "code"))
        columns = ["case", "clause", "check", "required", "reached", "verdict"]
        title = joined(": ", [literal(step), part.table_title("compliance")])
        part.table(title, columns, rows, () if excerpt.whole else cut, [TONES[r["verdict"]] for r in rows])
