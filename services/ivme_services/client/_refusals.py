"""A gateway's answer, as the error that it stands for."""

import json

import httpx

from ivme_jobs.errors import (
    BadInputError,
    ConflictError,
    JobError,
    NotFoundError,
    TooLargeError,
    UnavailableError,
)
from ivme_messages import Message, msg, received

_REFUSALS: dict[int, type[JobError]] = {404: NotFoundError, 409: ConflictError, 413: TooLargeError}


def error_of(response: httpx.Response) -> JobError:
    status = response.status_code
    try:
        problem = json.loads(response.read())
        text = str(problem["detail"])
        detail = next(
            (received(each) for each in problem.get("messages", ()) if each["text"] == text), Message(text)
        )
    except (ValueError, LookupError, TypeError):
        detail = msg(
            "{url} answered {status} {reason_phrase}, and not as Ivme's gateway does",
            url=response.url,
            status=status,
            reason_phrase=response.reason_phrase,
        )
    if status in (502, 503, 504) or (status == 429 and "retry-after" in response.headers):
        return UnavailableError(detail)
    return _REFUSALS.get(status, BadInputError if 400 <= status < 500 else JobError)(detail)
