"""A worker has no port to probe, so it shows its health by a file's age."""

from contextlib import suppress
from pathlib import Path

from ivme_jobs.errors import BadInputError
from ivme_messages import msg, os_reason

EVERY_S = 2.0


class Heartbeat:
    """The file is touched every few seconds while the worker can take work, busy or not."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        if path:
            try:
                path.touch()
                path.unlink()
            except OSError as error:
                raise BadInputError(
                    msg(
                        "IVME_HEARTBEAT_FILE: cannot write {path}: {reason}",
                        path=path,
                        reason=os_reason(error),
                    )
                ) from None

    def beat(self) -> None:
        if self._path:
            with suppress(OSError):  # the file then grows old, which tells of it
                self._path.touch()
