"""A report's languages, formats and title block."""

from dataclasses import dataclass
from typing import Literal, get_args

from ivme_jobs.errors import BadInputError
from ivme_messages import msg
from ivme_services.locale import LANGUAGES, Language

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
        if self.language not in LANGUAGES:
            raise BadInputError(msg("language: it is en or tr, not {given!r:.40}", given=self.language))
        for name in ("project", "engineer", "date"):
            value = getattr(self, name)
            if not isinstance(value, str) or len(value) > LONGEST_FIELD:
                raise BadInputError(
                    msg("{key}: should be text of at most {most} characters", key=name, most=LONGEST_FIELD)
                )
            if any("\ud800" <= letter <= "\udfff" for letter in value):
                raise BadInputError(
                    msg("{key}: its letters cannot be read; is the terminal's encoding UTF-8?", key=name)
                )


class TitleBlock(ReportOptions):
    """Options that state no language, and so leave it to the job."""
