"""Reports, made on demand from a stored result. Importing this module loads no renderer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from ivme_jobs.errors import BadInputError

if TYPE_CHECKING:
    from ivme_jobs.results import Result
    from ivme_jobs.store import ObjectStore

Language = Literal["en", "tr"]
ReportFormat = Literal["html", "pdf", "xlsx"]

FORMATS: tuple[ReportFormat, ...] = get_args(ReportFormat)
LONGEST_FIELD = 200
MAKER = "Ivme report"
"""Written in each file's properties, by which a report is told from a user's own file of the same name."""


@dataclass(frozen=True)
class ReportOptions:
    """A report's language and title block. A field left empty can be filled in by hand."""

    language: Language = "en"
    project: str = ""
    engineer: str = ""
    date: str = ""

    def __post_init__(self) -> None:
        if self.language not in get_args(Language):
            raise BadInputError(f"language: it is en or tr, not {self.language!r:.40}")
        for name in ("project", "engineer", "date"):
            value = getattr(self, name)
            if not isinstance(value, str) or len(value) > LONGEST_FIELD:
                raise BadInputError(f"{name}: should be text of at most {LONGEST_FIELD} characters")
            if any("\ud800" <= letter <= "\udfff" for letter in value):
                raise BadInputError(f"{name}: its letters cannot be read; is the terminal's encoding UTF-8?")


def due(kind: str, asked: ReportOptions | None) -> ReportOptions | None:
    """Return the report that goes with a result's files: the one asked for, and always a selection's."""
    return asked or (ReportOptions() if kind == "select" else None)


def reporter(
    job_id: str, store: "ObjectStore", result: "Result", options: ReportOptions
) -> Callable[[ReportFormat], bytes]:
    """Return a function that gives a stored result's report in any format."""
    from ivme_services.output.report.rendering import Report
    from ivme_services.output.report.source import Source

    return Report(Source.stored(job_id, store, result), options).render
