"""The section `suite`: records and their scale factors, as a list, a mapping or a table."""

from typing import Annotated

from pydantic import BeforeValidator, Discriminator, Field, Tag

from ivme.suites.procedures.listing import Member, listed_in
from ivme.suites.suite_file import Listed
from ivme_jobs.specs import InputFile, Section
from ivme_jobs.store import ObjectStore
from ivme_messages import Message
from ivme_services.sections.target.base import opened


class SuiteFile(Section):
    path: InputFile
    """A table with the columns `record` and `scale_factor`; perhaps `component` and `event` too."""


def _spelt_out(value: object) -> object:
    if isinstance(value, str):
        return {"path": value}
    if isinstance(value, dict) and "path" not in value:
        return [{"record": record, "scale_factor": factor} for record, factor in value.items()]
    return value


Suite = Annotated[
    Annotated[list[Member], Field(min_length=1), Tag("<list>")] | Annotated[SuiteFile, Tag("<file>")],
    Discriminator(lambda value: "<file>" if isinstance(value, dict | SuiteFile) else "<list>"),
    BeforeValidator(_spelt_out),
]


def listed_rows(
    suite: list[Member] | SuiteFile | None, store: ObjectStore
) -> tuple[list[Listed], list[Message]]:
    """Return the suite's rows, and warnings about its file."""
    if not isinstance(suite, SuiteFile):
        return [Listed(**member.model_dump()) for member in suite or ()], []
    with opened(store, suite.path) as (name, data):
        return listed_in(name, data)
