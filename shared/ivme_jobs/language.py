"""The language of the job at hand, in which its plots are drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from ivme_jobs.objects import Json

Language = Literal["en", "tr"]

PLOT_LANGUAGE: ContextVar[Language] = ContextVar("plot_language", default="en")
"""Set while a job is planned or combined, and in a shard that was asked for through `drawing`."""


@contextmanager
def plots_in(language: Language) -> Iterator[None]:
    token = PLOT_LANGUAGE.set(language)
    try:
        yield
    finally:
        PLOT_LANGUAGE.reset(token)


def drawing(params: Json) -> Json:
    """Return the parameters of a shard that draws. They hold the job's language, and so does its key."""
    language = PLOT_LANGUAGE.get()
    return params if language == "en" else params | {PLOT_LANGUAGE.name: language}
