"""Puts a result's report together, section by section."""

import pkgutil
from collections.abc import Collection

from ivme_services.output.report import compliance, provenance, results, target, verdict
from ivme_services.output.report.document import (
    Banner,
    Bullets,
    Document,
    Heading,
    Prose,
    Text,
    joined,
    literal,
    plain,
    strong,
)
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.options import ReportOptions
from ivme_services.output.report.outline import Shown
from ivme_services.output.report.source import Source
from ivme_services.output.report.suite import Suite

_SUITE_PLOT = "plots/suite.png"
_MOST_WARNINGS, _MOST_OTHER_WARNINGS = 100, 10


def compose(source: Source, options: ReportOptions) -> Document:
    draft = Draft(source, options.language)
    words, summary, said = draft.words, source.summary, None
    suite = Suite(draft) if draft.outline.layout == "suite" else None
    warnings, others = _warnings(draft, suite.records if suite else None)
    if suite:
        _of_a_suite(draft, suite)
    elif ":" in draft.outline.layout:
        said = pkgutil.resolve_name(draft.outline.layout)(draft)
    else:
        _of_any_kind(draft)
    compliance.clauses(draft)
    _warn(draft, warnings, others)
    draft.cite_models(source)
    if works := sorted(draft.cited):
        draft.section("references")
        draft.blocks.append(Bullets([literal(work) for work in works]))
    provenance.inputs(draft)
    provenance.provenance(draft)

    title = words.fill(draft.outline.title) if draft.outline.title else words("title", kind=summary["kind"])
    about = target.described(draft) or {}
    subtitle = [draft.cell("rules", summary["rules"])] if isinstance(summary.get("rules"), str) else []
    subtitle += [words("subtitle_target", label=draft.cell("label", about["label"]))] if about else []
    fields = {"project": options.project, "engineer": options.engineer, "date": options.date, "signature": ""}
    return Document(
        language=options.language,
        title=plain(title),
        subtitle=joined("  ·  ", subtitle),
        title_block=[(words(name), literal(value)) for name, value in fields.items()],
        verdict=_with_notices(draft, verdict.banner(draft, len(warnings), said)),
        blocks=draft.blocks,
        footer=words.text("footer", version=summary["provenance"]["ivme_version"], job=source.job_id),
        page_word=words.text("page"),
    )


def _with_notices(draft: Draft, banner: Banner | None) -> Banner | None:
    """A failure stands, but no other verdict heads a result that is outdated."""
    lines = [strong(draft.message(notice)) for notice in draft.source.notices]
    if not lines:
        return banner
    if banner and banner.tone == "bad":
        return Banner("bad", banner.headline, [*lines, *(line for line in banner.lines if line not in lines)])
    return Banner("doubt", draft.words("banner_outdated"), lines)


def _of_a_suite(draft: Draft, suite: Suite) -> None:
    suite.overview()
    target.site_and_target(draft)
    suite.design_spectrum()
    draft.method()
    suite.criteria()
    suite.members()
    suite.mean_against_target()
    results.plots(draft, but=[_SUITE_PLOT])
    results.tables(draft)


def _of_any_kind(draft: Draft) -> None:
    if draft.outline.layout != "spectrum":
        results.key_figures(draft)
    target.site_and_target(draft)
    draft.method()
    draft.section("results")
    has_suite = {"suite", "mean", "scaled_spectra"} <= draft.summary["tables"].keys()
    results.plots(draft, but=[_SUITE_PLOT] * has_suite)
    results.tables(draft)
    if has_suite:
        Suite(draft).mean_against_target()


def _warnings(draft: Draft, chosen: Collection[str] | None) -> tuple[list[Text], list[Text]]:
    """Return the warnings that bear on the result, and those about candidates that were not chosen.

    The summary repeats only the first of the records' warnings, so the table gives those of the chosen.
    """
    said = [*draft.source.notices, *draft.summary["warnings"]]
    rows = draft.source.read("warnings", 2000, ["record", "warning"]).rows
    rows += draft.source.read("warnings", 2000, where={"record": chosen}).rows if chosen else []
    of_record = {
        f"{row['record']}: {row['warning']}": row for row in rows if {"record", "warning"} <= set(row)
    }
    own = [text for text, row in of_record.items() if row["record"] in (chosen or ())]
    warnings: list[Text] = []
    others: list[Text] = []
    for text in dict.fromkeys([*said, *own]):
        if row := of_record.get(text):
            line = joined(": ", [literal(row["record"]), draft.message(row["warning"])])
            (warnings if chosen is None or row["record"] in chosen else others).append(line)
        else:
            warnings.append(draft.message(text) if len(warnings) < _MOST_WARNINGS else ())
    return warnings, others


def _warn(draft: Draft, warnings: list[Text], others: list[Text]) -> None:
    words = draft.words

    def listed(lines: list[Text], most: int) -> Bullets:
        return Bullets(lines[:most] + [words("more_warnings", count=len(lines) - most)] * (len(lines) > most))

    draft.section("warnings")
    draft.blocks.append(listed(warnings, _MOST_WARNINGS) if warnings else Prose(words("no_warnings")))
    if others:
        draft.blocks += [Heading(words("other_warnings"), 2), listed(others, _MOST_OTHER_WARNINGS)]
    results.table(draft, Shown("rejected", rows=20))
