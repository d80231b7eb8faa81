"""The job file of the kind `import`."""

import secrets
from typing import Literal, Self

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.specs import JobSpec, Section
from ivme_services.sections.records.section import LibraryName, RecordSource


class Submission(Section):
    """An import changes a library, so no two are the same job, even with the same files."""

    token: str
    after_version: int = Field(ge=0)


class ImportSpec(JobSpec):
    """Add records to a library, making it if need be."""

    kind: Literal["import"]
    library: LibraryName
    records: RecordSource
    submission: SkipJsonSchema[Submission | None] = None

    def pinned(self, book: JobBook) -> Self:
        now = Submission(
            token=secrets.token_hex(16), after_version=Libraries(book.store).latest(self.library).number
        )
        return super().pinned(book).model_copy(update={"submission": now})
