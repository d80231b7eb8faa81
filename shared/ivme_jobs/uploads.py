"""Users' files in the store, each under the SHA-256 of its bytes."""

import hashlib
import re
import time
from dataclasses import dataclass
from typing import IO

from ivme_jobs.objects import document
from ivme_jobs.store import ObjectInfo, ObjectStore
from ivme_messages import msg

_REFERENCE = re.compile(r"upload:([0-9a-f]{64})(?:/(.+))?", re.DOTALL)


@dataclass(frozen=True)
class Upload:
    sha256: str
    name: str = ""
    """What to call the file in results. A zip with no name is a plain bag of files, and goes unmentioned."""

    @staticmethod
    def parse(reference: str) -> "Upload | None":
        """Return the upload that `upload:<sha256>/<name>` stands for, or None for any other text."""
        match = _REFERENCE.fullmatch(reference)
        return Upload(match[1], match[2] or "") if match else None

    @staticmethod
    def of(reference: str) -> "Upload":
        """Return the upload in a spec whose files have been resolved."""
        upload = Upload.parse(reference)
        if upload is None:
            raise ValueError(msg("{reference} is not in the store", reference=reference))
        return upload

    @property
    def reference(self) -> str:
        return f"upload:{self.sha256}/{self.name}" if self.name else f"upload:{self.sha256}"

    @property
    def key(self) -> str:
        return f"uploads/{self.sha256}"


def measure(file: IO[bytes]) -> tuple[str, int]:
    """Return a seekable file's SHA-256 and size, and rewind it."""
    file.seek(0)
    sha256 = hashlib.sha256()
    while chunk := file.read(1 << 20):
        sha256.update(chunk)
    size = file.tell()
    file.seek(0)
    return sha256.hexdigest(), size


def store_upload(store: ObjectStore, file: IO[bytes], name: str) -> Upload:
    sha256, size = measure(file)
    upload = Upload(sha256, name)
    if find_upload(store, upload) is None:
        store.put_stream(upload.key, file, size)
    return upload


def find_upload(store: ObjectStore, upload: Upload) -> ObjectInfo | None:
    """Look for a file that someone is about to send, and let garbage collection take it for a new one."""
    info = store.stat(upload.key)
    if info and time.time() - info.modified > 600:
        store.put(f"wanted/{upload.sha256}", document({}))
    return info
