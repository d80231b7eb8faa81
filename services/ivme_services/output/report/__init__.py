"""Reports, made on demand from a stored result. Importing this module loads no renderer."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ivme_services.locale import Language
from ivme_services.output.report.options import (
    FORMATS,
    LONGEST_FIELD,
    ReportFormat,
    ReportOptions,
    TitleBlock,
)

if TYPE_CHECKING:
    from ivme_jobs.objects import Json
    from ivme_jobs.results import Result
    from ivme_jobs.store import ObjectStore

__all__ = [
    "FORMATS",
    "LONGEST_FIELD",
    "Language",
    "ReportFormat",
    "ReportOptions",
    "TitleBlock",
    "due",
    "reporter",
    "settled",
]


def settled(summary: "Json", asked: ReportOptions | None) -> ReportOptions:
    """Return the options of a result's report. Unless they state a language, it is the job's."""
    if asked and not isinstance(asked, TitleBlock):
        return asked
    language = summary["provenance"]["spec"].get("language", "en")
    return ReportOptions(**vars(asked or TitleBlock()) | {"language": language})


def due(summary: "Json", asked: ReportOptions | None) -> ReportOptions | None:
    """Return the report that goes with a result: the one asked for, or one that its kind always has."""
    from ivme_services.registry import REGISTRY

    kind = summary["kind"]
    wanted = asked or (REGISTRY.usable(kind) and REGISTRY.about(kind).always_reported)
    return settled(summary, asked) if wanted else None


def reporter(
    job_id: str, store: "ObjectStore", result: "Result", options: ReportOptions
) -> Callable[[ReportFormat], bytes]:
    """Return a function that gives a stored result's report in any format."""
    from ivme_services.output.report.rendering import Report
    from ivme_services.output.report.source import Source

    return Report(Source.stored(job_id, store, result), options).render
