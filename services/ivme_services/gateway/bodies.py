"""Request bodies, read with a bound."""

import json
from collections.abc import AsyncIterator

from fastapi import Request

from ivme_jobs.errors import BadInputError, TooLargeError
from ivme_messages import Message, msg
from ivme_services.jobfile.reading import no_repeats


async def bounded_body(request: Request, limit: int, why: Message) -> AsyncIterator[bytes]:
    """Yield the body. One whose stated length is over the limit is refused before any of it is read."""
    refusal = TooLargeError(why)
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit:
            raise refusal
        yield chunk


async def json_body(request: Request, limit: int) -> object:
    why = msg("the job is over the limit of {limit:,} bytes (IVME_MAX_JOB_BYTES)", limit=limit)
    chunks = [chunk async for chunk in bounded_body(request, limit, why)]
    return parsed_json(b"".join(chunks), msg("the body"))


def parsed_json(text: str | bytes, what: str) -> object:
    try:
        return whole_characters(json.loads(text, object_pairs_hook=no_repeats), what)
    except (ValueError, RecursionError) as error:
        raise BadInputError(msg("{what} is not JSON: {error}", what=what, error=error)) from None


def whole_characters(content: object, what: str) -> object:
    """Refuse an escape for half a character, which could be neither stored nor quoted in a message."""
    try:
        json.dumps(content, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise BadInputError(
            msg("{what} holds a lone surrogate, which is not valid unicode", what=what)
        ) from None
    return content
