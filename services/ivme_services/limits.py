"""The bounds on what one request or job may ask of a server."""

from typing import Annotated

from pydantic import BaseModel, ByteSize, Field

_Bytes = Annotated[ByteSize, Field(gt=0)]


class Limits(BaseModel):
    """What a server refuses."""

    max_upload_bytes: _Bytes = ByteSize(8 << 30)
    """One upload."""
    max_unpacked_bytes: _Bytes = ByteSize(64 << 30)
    """All the files in one archive."""
    max_archive_files: int = Field(250_000, ge=1)
    max_job_bytes: _Bytes = ByteSize(4 << 20)
    """A job's JSON."""
    max_shards: int = Field(100_000, ge=1)
    """In one job."""
    max_search_s: int = Field(600, ge=1)
    """The estimated time of one selection's branch and bound, which cannot be shared among workers."""
    max_unfinished_jobs: int = Field(2000, ge=1)
    """In one project."""
    max_requests_a_minute: int = Field(30_000, ge=1)
    """For one key, at one gateway."""
