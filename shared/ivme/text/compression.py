"""Gzip and zip, with bounds on what a small file may unpack to."""

import gzip
import io
import zipfile
import zlib
from typing import IO

from ivme.errors import InputError
from ivme_messages import msg

MAX_UNPACKED_BYTES = 256 * 2**20

_LARGEST_DIRECTORY = 64 << 20
"""A zip's list of files is read whole, and takes several times its size in memory."""


class TooMuchError(InputError):
    """The data unpacks to more than the limit."""


def unpack(data: bytes, limit_bytes: int = MAX_UNPACKED_BYTES) -> bytes:
    """Return the content of gzip data, and any other data as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            content = stream.read(limit_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(msg("the gzip data is damaged or cut short ({error})", error=error)) from None
    if len(content) > limit_bytes:
        raise TooMuchError(
            msg("it unpacks to more than the limit of {limit_mib:.3g} MiB", limit_mib=limit_bytes / 2**20)
        )
    return content


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
    if end and end[zipfile._ECD_SIZE] > _LARGEST_DIRECTORY:  # type: ignore[attr-defined]
        raise zipfile.BadZipFile(
            msg("its list of files is over the limit of {limit:,} bytes", limit=_LARGEST_DIRECTORY)
        )
    return zipfile.ZipFile(file)
