"""A route for the words in which reports give what results store in English."""

from functools import cache
from typing import Annotated

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from ivme_jobs.errors import BadInputError
from ivme_jobs.jobs import JobBook
from ivme_jobs.objects import Json
from ivme_jobs.specs import Section, validate
from ivme_messages import Message, msg, received
from ivme_services.gateway.bodies import json_body
from ivme_services.gateway.context import Book
from ivme_services.gateway.schema import body_of
from ivme_services.locale import Language, pieces, said
from ivme_services.output.report.document import plain
from ivme_services.output.report.outline import outline_of
from ivme_services.output.report.words import Words, load
from ivme_services.registry import REGISTRY

router = APIRouter(tags=["results"])

MOST_BYTES = 256 << 10
MOST_SIGNS = 1 << 20
"""Of the translations in one reply. An id that repeats a nested value could otherwise grow without end."""

_SIGNS_OF_A_PIECE = 20

_Texts = Annotated[list[Annotated[str, Field(max_length=1200)]], Field(max_length=500)]


class WordingRequest(Section):
    language: Language
    kind: str = Field("", max_length=80)
    """A kind of job, whose own words come first."""
    names: _Texts = []  # noqa: RUF012
    """Columns, and keys of a summary."""
    tables: _Texts = []  # noqa: RUF012
    messages: _Texts = []  # noqa: RUF012
    """The English of stages and stored words, or of the warnings and cells of `job`."""
    job: str = Field("", max_length=80)
    """A job that has succeeded, in whose result a text with no id is looked up."""
    stored: list[Json] = Field([], max_length=500)
    """Entries of any reply's `messages`, each `{"text", "id", "values"}`. Only `text` is needed."""


class Wording(BaseModel):
    """Plain text, in the order asked. What has no wording comes back as it was."""

    names: list[str]
    tables: list[str]
    messages: list[str]
    stored: list[str] = Field([], exclude_if=lambda stored: not stored)


@router.post("/wording", openapi_extra={"requestBody": body_of(WordingRequest)})
async def get_wording(request: Request, book: Book) -> Wording:
    """Return the titles of columns and tables, and Ivme's own sentences, in English or Turkish."""
    asked = validate(WordingRequest, await json_body(request, MOST_BYTES))
    return await run_in_threadpool(_wording, asked, book)


def _wording(asked: WordingRequest, book: JobBook) -> Wording:
    if asked.kind:
        REGISTRY.check_name(asked.kind)
    outline = outline_of(asked.kind)
    words, titles = Words(asked.language, outline.names), {**load("tables"), **outline.tables}
    result = book.result(asked.job) if asked.job else None
    of_the_job = cache(lambda: result.messages(book.store) if result and asked.language != "en" else {})
    messages = [*map(Message, asked.messages), *map(_received, asked.stored)]
    texts = _said([each if each.id else of_the_job().get(each, each) for each in messages], asked.language)
    return Wording(
        names=[plain(words.name(key)) if words.knows(key) else key for key in asked.names],
        tables=[plain(words.fill(titles[name])) if name in titles else name for name in asked.tables],
        messages=texts[: len(asked.messages)],
        stored=texts[len(asked.messages) :],
    )


def _received(stored: Json) -> Message:
    try:
        return received(stored)
    except ValueError:
        raise BadInputError(
            msg("`stored` takes entries of a reply's `messages`, each with its `text`")
        ) from None


def _said(messages: list[Message], language: Language) -> list[str]:
    """Once `MOST_SIGNS` are used up, the rest stay in English."""
    room = MOST_SIGNS

    def one(message: Message) -> str:
        nonlocal room
        for _, text in pieces(message, language):
            if (room := room - len(text) - _SIGNS_OF_A_PIECE) < 0:
                return message
        return said(message, language).encode(errors="replace").decode()

    return list(map(one, messages))
