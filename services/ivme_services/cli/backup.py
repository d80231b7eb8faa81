"""`ivme backup` and `ivme restore`: from their options to the two stores."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from ivme.release import version
from ivme_jobs import backup
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.store import FolderStore, ObjectStore
from ivme_jobs.store.base import is_key
from ivme_messages import Message, about, msg, os_reason, reason
from ivme_services.cli.display import progress_bars, say
from ivme_services.runtime.backend import open_store
from ivme_services.runtime.settings import ServerSettings, load_server_settings

_RETRIES = 20


def back_up(root: ObjectStore, place: str, data: Path | None) -> None:
    with _about(place), progress_bars() as progress:
        to = _open_place(place, load_server_settings(data), writing=True)
        made = backup.back_up(root, to, version(), progress)
    say(msg("Backed up {made} to {place}", made=_described(made), place=place))


def restore(root: ObjectStore | None, place: str, data: Path | None) -> None:
    """With no store, only check the backup."""
    with _about(place), progress_bars() as progress:
        source = _open_place(place, load_server_settings(data), writing=False)
        found = backup.restore(source, root, progress) if root else backup.verify(source, progress)
    when = datetime.fromtimestamp(found.created, UTC).isoformat(timespec="seconds")
    facts = {"found": _described(found), "when": when, "release": found.release}
    say(
        msg("Restored {found}, as of {when}, from Ivme {release}", **facts)
        if root
        else msg("The backup is sound: {found}, as of {when}, from Ivme {release}", **facts)
    )


def _described(made: backup.Backup) -> Message:
    return msg("{objects:,} objects, {size:,.1f} MB", objects=made.objects, size=made.bytes / 1e6)


@contextmanager
def _about(place: str) -> Iterator[None]:
    try:
        yield
    except JobError as error:
        raise type(error)(about(place, reason(error))) from error


def _open_place(place: str, settings: ServerSettings, *, writing: bool) -> ObjectStore:
    if "://" in place or place.startswith("s3:"):
        return _open_bucket(place, settings, writing=writing)
    folder = Path(place).expanduser().resolve()
    if settings.s3_endpoint is None and folder.is_relative_to(settings.home.expanduser().resolve()):
        raise BadInputError(msg("it is inside the store's own folder, and would be lost with it"))
    if writing:
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise BadInputError(msg("cannot make the folder: {reason}", reason=os_reason(error))) from None
    return FolderStore(folder)


def _open_bucket(place: str, settings: ServerSettings, *, writing: bool) -> ObjectStore:
    match = re.fullmatch(r"s3://([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])/(.+?)/?", place)
    if not (match and is_key(match[2])):
        raise BadInputError(msg("give a folder, or s3://BUCKET/NAME in ASCII letters, digits and `_.-/`"))
    there = settings.model_copy(update={"s3_bucket": match[1]})
    if settings.backup_s3_endpoint:  # never with the store's own keys, which are for another server
        if not (settings.backup_s3_access_key and settings.backup_s3_secret_key):
            raise BadInputError(
                msg("IVME_BACKUP_S3_ENDPOINT needs IVME_BACKUP_S3_ACCESS_KEY and IVME_BACKUP_S3_SECRET_KEY")
            )
        for name in ("s3_endpoint", "s3_region", "s3_access_key", "s3_secret_key"):
            setattr(there, name, getattr(settings, f"backup_{name}"))
    if there.s3_endpoint is None:
        raise BadInputError(msg("name its S3 server in IVME_BACKUP_S3_ENDPOINT"))
    if (there.s3_endpoint, there.s3_bucket) == (settings.s3_endpoint, settings.s3_bucket):
        raise BadInputError(msg("it is inside the store's own bucket, and would be lost with it"))
    if writing:
        open_store(there).check()
    return open_store(there, _RETRIES if writing else 2).scoped(match[2])
