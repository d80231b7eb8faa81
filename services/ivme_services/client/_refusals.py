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

_REFUSALS: dict[int, type[JobError]] = {404: NotFoundError, 409: ConflictError, 413: TooLargeError}


def error_of(response: httpx.Response) -> JobError:
    status = response.status_code
    try:
        detail = str(json.loads(response.read())["detail"])
    except (ValueError, LookupError, TypeError):
        detail = f"{response.url} answered {status} {response.reason_phrase}, and not as Ivme's gateway does"
    if status in (502, 503, 504) or (status == 429 and "retry-after" in response.headers):
        return UnavailableError(detail)
    return _REFUSALS.get(status, BadInputError if 400 <= status < 500 else JobError)(detail)
