"""A bucket on any S3 server as the object store."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, BinaryIO, cast
from urllib.parse import urlsplit

import certifi
import urllib3
from minio import Minio
from minio.error import MinioException, S3Error

from ivme_jobs.errors import MissingObjectError, StoreError, StoreUnavailableError
from ivme_jobs.store.base import ObjectInfo, ObjectStore, check_key, is_key
from ivme_messages import about, joined, msg, os_reason, verbatim

_PART_BYTES = 32 << 20
_MEDIA_TYPE = "application/vnd.ivme"
"""SeaweedFS gzips what has no type of its own, which makes writes twice and reads ten times as slow."""
_PASSING = {
    "RequestTimeout",
    "TooManyRequests",
    "InternalError",
    "ServiceUnavailable",
    "SlowDown",
    "ConditionalRequestConflict",
    "NoSuchBucket",
}


class S3Store(ObjectStore):
    """The server must honour `If-None-Match` on PUT; `check` finds out."""

    calls_at_once = 8

    def __init__(
        self, endpoint: str, bucket: str, access_key: str, secret_key: str, region: str, retries: int = 2
    ) -> None:
        """A request that fails is sent again `retries` times, at pauses that grow to two seconds."""
        url = urlsplit(endpoint)
        retry = urllib3.Retry(
            retries,
            backoff_factor=0.1,
            backoff_max=2,
            status_forcelist=(429, 500, 502, 503, 504),
            allowed_methods=None,
            raise_on_status=False,
            redirect=False,
        )
        connections = urllib3.PoolManager(
            maxsize=40,
            timeout=urllib3.Timeout(connect=3, read=30),
            retries=retry,
            ca_certs=os.environ.get("SSL_CERT_FILE") or certifi.where(),
        )
        self._client = Minio(
            url.netloc,
            access_key,
            secret_key,
            secure=url.scheme == "https",
            region=region,
            http_client=connections,
        )
        self._bucket, self._endpoint = bucket, endpoint
        self._proven = False

    def check(self) -> None:
        """The first time, also make the bucket if there is none, and try a conditional write."""
        with self._explained("reach", ""):
            if not self._client.bucket_exists(self._bucket):
                self._client.make_bucket(self._bucket)
        if not self._proven:
            key = f"unfinished/{uuid.uuid4().hex}"
            self.create(key, b"1")
            overwritten = self.create(key, b"2")
            self.delete(key)
            if overwritten:
                raise StoreError(
                    msg(
                        "the S3 server at {endpoint} ignores If-None-Match on PUT, without which two "
                        "writers can lose each other's work; upgrade it",
                        endpoint=self._endpoint,
                    )
                )
            self._proven = True

    def put_stream(self, key: str, source: IO[bytes], size: int) -> None:
        with self._explained("write", key):
            self._client.put_object(
                self._bucket,
                check_key(key),
                cast(BinaryIO, source),
                size,
                _MEDIA_TYPE,
                part_size=max(_PART_BYTES, size // 9000),
                num_parallel_uploads=1,  # the SDK's pool reads ahead without bound
            )

    def create(self, key: str, data: bytes) -> bool:
        with self._explained("write", key):
            try:
                # The SDK's public call would send this header as the object's metadata.
                self._client._put_object(self._bucket, check_key(key), data, {"If-None-Match": "*"})
            except S3Error as error:
                if error.code == "PreconditionFailed":
                    return False
                raise
        return True

    def get(self, key: str, start: int = 0, length: int | None = None) -> bytes:
        with self._explained("read", key):
            response = self._client.get_object(self._bucket, check_key(key), start, length or 0)
            try:
                return response.read()
            finally:
                response.close()
                response.release_conn()

    def stat(self, key: str) -> ObjectInfo | None:
        try:
            with self._explained("read", key):
                found = self._client.stat_object(self._bucket, check_key(key))
        except MissingObjectError:
            return None
        if found.last_modified is None or found.content_type == "application/x-directory":
            return None
        return ObjectInfo(key, found.size or 0, found.last_modified.timestamp())

    def list(self, folder: str, after: str = "") -> Iterator[ObjectInfo]:
        with self._explained("read", folder):
            prefix = check_key(folder) + "/"
            for found in self._client.list_objects(self._bucket, prefix, True, after or None):
                if found.object_name and found.last_modified and is_key(found.object_name):
                    yield ObjectInfo(found.object_name, found.size or 0, found.last_modified.timestamp())

    def delete(self, key: str) -> None:
        with self._explained("write", key):
            self._client.remove_object(self._bucket, check_key(key))

    @contextmanager
    def _explained(self, action: str, key: str) -> Iterator[None]:
        place = f"{self._endpoint}/{self._bucket}"
        failure = {
            "reach": msg("cannot reach the store at {place}", place=place),
            "read": msg("cannot read the store at {place}", place=place),
            "write": msg("cannot write to the store at {place}", place=place),
        }[action]
        try:
            yield
        except S3Error as error:
            if error.code == "NoSuchKey":
                raise MissingObjectError(msg("the store has no object {key}", key=key)) from None
            kind = StoreUnavailableError if error.code in _PASSING else StoreError
            # SeaweedFS says no more than this when it has no room.
            full = error.code == "InternalError" and action == "write"
            told = about(failure, verbatim(f"{error.code} ({error.message})"))
            raise kind(joined("; ", [told, msg("its disk may be full") if full else None])) from None
        except MinioException as error:
            raise StoreUnavailableError(about(failure, verbatim(str(error)[:200]))) from error
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error, "reason", None) or error
            raise StoreUnavailableError(
                msg(
                    "{failure}: it does not answer ({cause})", failure=failure, cause=cause.__cause__ or cause
                )
            ) from error
        except OSError as error:
            raise StoreError(about(failure, os_reason(error))) from error
