"""The language of the job at hand, in which its plots are drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeVar, cast

from ivme_jobs.objects import Json

Language = Literal["en", "tr"]

_Content = TypeVar("_Content")

PLOT_LANGUAGE: ContextVar[Language] = ContextVar("plot_language", default="en")
"""Set while a job is planned or combined, and in a shard that was asked for through `drawing`."""


@contextmanager
def plots_in(language: Language) -> Iterator[None]:
    token = PLOT_LANGUAGE.set(language)
    try:
        yield
    finally:
        PLOT_LANGUAGE.reset(token)


def with_language(content: _Content, language: Language | None) -> _Content | Json:
    """Return a job's content with the language filled in, unless it states its own."""
    unstated = isinstance(content, dict) and "language" not in content
    return cast(Json, content) | {"language": language} if unstated and language else content


def drawing(params: Json) -> Json:
    """Return the parameters of a shard that draws. They hold the job's language, and so does its key."""
    language = PLOT_LANGUAGE.get()
    return params if language == "en" else params | {PLOT_LANGUAGE.name: language}
