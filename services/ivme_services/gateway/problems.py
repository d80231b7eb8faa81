"""Every refusal and failure, as an RFC 9457 problem document."""

import json
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from ivme.errors import InputError
from ivme_jobs import errors
from ivme_jobs.faults import pydantic_says
from ivme_jobs.objects import Json
from ivme_messages import Message, about, joined, lines_of, msg, stored_messages

MEDIA_TYPE = "application/problem+json"

_STATUSES = {
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.TooLargeError: 413,
    errors.BadInputError: 422,
    errors.UnavailableError: 503,
    errors.StoreFullError: 507,
    errors.JobError: 500,
}


class Problem(BaseModel):
    """RFC 9457. `detail` names the cause."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    messages: list[Json] = []
    """The id and values of `detail` and of each of its lines, from which they can be translated."""


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    content = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    messages = stored_messages([detail, lines_of(detail)] if isinstance(detail, Message) else [])
    return Response(json.dumps(content | {"messages": messages}), status, headers, MEDIA_TYPE)


def explain_errors(app: FastAPI) -> None:
    @app.exception_handler(errors.JobError)
    async def known(_: Request, error: errors.JobError) -> Response:
        status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
        return problem(status, str(error), {"Retry-After": "2"} if status == 503 else None)

    @app.exception_handler(InputError)
    async def unsound(_: Request, error: InputError) -> Response:
        return problem(422, str(error))

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, error.detail, error.headers)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        return problem(
            422,
            joined("\n", (about(str(fault["loc"][-1]), pydantic_says(fault)) for fault in error.errors())),
        )

    @app.exception_handler(ClientDisconnect)
    async def cut_short(_: Request, error: ClientDisconnect) -> Response:
        return problem(400, msg("the request was cut short"))

    @app.exception_handler(Exception)
    async def unforeseen(_: Request, error: Exception) -> Response:
        return problem(500, msg("a fault in Ivme; the gateway's log has the cause"))
