"""A route for the words in which reports give what results store in English."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from ivme_jobs.specs import Section, validate
from ivme_services.gateway.bodies import json_body
from ivme_services.gateway.context import Caller
from ivme_services.gateway.schema import body_of
from ivme_services.output.report import Language
from ivme_services.output.report.document import plain
from ivme_services.output.report.messages import Messages
from ivme_services.output.report.outline import outline_of
from ivme_services.output.report.words import Words, load
from ivme_services.registry import REGISTRY

router = APIRouter(tags=["results"])

MOST_BYTES = 256 << 10

_Texts = Annotated[list[Annotated[str, Field(max_length=1200)]], Field(max_length=500)]


class WordingRequest(Section):
    language: Language
    kind: str = Field("", max_length=80)
    """A kind of job, whose own words come first."""
    names: _Texts = []  # noqa: RUF012
    """Columns, and keys of a summary."""
    tables: _Texts = []  # noqa: RUF012
    messages: _Texts = []  # noqa: RUF012
    """Warnings, clauses, stages and errors."""


class Wording(BaseModel):
    """Plain text, in the order asked. What has no wording comes back as it was."""

    names: list[str]
    tables: list[str]
    messages: list[str]


@router.post("/wording", openapi_extra={"requestBody": body_of(WordingRequest)})
async def get_wording(request: Request, caller: Caller) -> Wording:
    """Return the titles of columns and tables, and Ivme's own sentences, in English or Turkish."""
    return await run_in_threadpool(_wording, validate(WordingRequest, await json_body(request, MOST_BYTES)))


@cache
def _outside_reports() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _wording(asked: WordingRequest) -> Wording:
    if asked.kind:
        REGISTRY.check_name(asked.kind)
    outline, more = outline_of(asked.kind), _outside_reports()
    words = Words(asked.language, {**more["names"], **outline.names})
    messages = Messages(words, [*outline.messages, *more["messages"]])
    titles = {**load("catalogue", "tables"), **outline.tables}
    mark = f" {words.text('untranslated_mark')}"

    def translated(text: str) -> str:
        """A message about a record or a file starts with its name."""
        whose, colon, rest = text.partition(": ")
        if words.turkish and not messages.known(text) and (known := messages.known(rest)):
            return f"{whose}{colon}{plain(known)}"
        return plain(messages(text))

    return Wording(
        names=[plain(words.name(key)) if words.knows(key) else key for key in asked.names],
        tables=[plain(words.fill(titles[name])) if name in titles else name for name in asked.tables],
        messages=[translated(text).replace(mark, "") for text in asked.messages],
    )
