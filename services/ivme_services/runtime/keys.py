"""API keys. The store holds only each key's SHA-256, from which a random key cannot be found."""

import hashlib
import re
import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass

from ivme_jobs.errors import BadInputError, ConflictError, NotFoundError
from ivme_jobs.jobs import check_project
from ivme_jobs.objects import document, find_document
from ivme_jobs.store import ObjectStore
from ivme_messages import msg


@dataclass(frozen=True)
class ApiKey:
    id: str
    project: str
    name: str
    metrics: bool
    """Whether it may read `/metrics`, which describes all projects' work together."""
    created: float


def new_secret() -> str:
    return f"ivme_{secrets.token_urlsafe(32)}"


def check_secret(secret: str) -> str:
    if not re.fullmatch(r"[!-~]{1,512}", secret):
        raise BadInputError(
            msg("IVME_API_KEY: a key is up to 512 ASCII letters, digits and signs, with no spaces")
        )
    return secret


def stored_key(secret: str) -> str:
    return f"keys/{hashlib.sha256(secret.encode()).hexdigest()}.json"


def add_key(root: ObjectStore, secret: str, project: str, name: str = "", *, metrics: bool = False) -> ApiKey:
    key = ApiKey(secrets.token_hex(6), check_project(project), name, metrics, time.time())
    if root.create(stored_key(check_secret(secret)), document(vars(key))):
        return key
    known = find_key(root, stored_key(secret))
    if known is None or known.project != project:
        raise ConflictError(msg("that key already belongs to another project"))
    return known


def find_key(root: ObjectStore, stored: str) -> ApiKey | None:
    content = find_document(root, stored)
    return ApiKey(**content) if content else None


def list_keys(root: ObjectStore) -> list[ApiKey]:
    return sorted((key for _, key in _all(root)), key=lambda key: (key.project, key.created))


def revoke_key(root: ObjectStore, key_id: str) -> None:
    for stored, key in _all(root):
        if key.id == key_id:
            return root.delete(stored)
    raise NotFoundError(msg("no key has that id; `ivme keys list` shows the ids"))


def _all(root: ObjectStore) -> Iterator[tuple[str, ApiKey]]:
    return ((info.key, key) for info in root.list("keys") if (key := find_key(root, info.key)))
