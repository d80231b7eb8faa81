"""Failures that have a cause worth telling, and need no traceback."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ivme_messages import Message


class JobError(Exception):
    """The job could not be done."""

    if TYPE_CHECKING:  # Ivme's own code gives a message. Other programs may give what `Exception` takes.

        def __init__(self, message: Message) -> None: ...


class BadInputError(JobError):
    """The job, or a file that it names, is at fault."""


class StoreError(JobError):
    """The object store refused or failed."""


class StoreFullError(StoreError):
    """There is no room for the object."""


class MissingObjectError(StoreError):
    """There is no object under the key."""


class CancelledError(JobError):
    """The job was cancelled while it ran."""


class UnavailableError(JobError):
    """A server did not answer. The same call may well succeed later."""


class StoreUnavailableError(StoreError, UnavailableError):
    """The object store did not answer, or answered that it has failed."""


class NotFoundError(BadInputError):
    """The project has no such job, or whatever else was asked for."""


class ConflictError(BadInputError):
    """What was asked does not fit the present state, such as retrying a job that is still running."""


class TooLargeError(BadInputError):
    """The input is over a stated limit."""
