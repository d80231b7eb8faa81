"""What a client does alike with and without a server."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.language import Language, with_language
from ivme_jobs.specs import JobSpec
from ivme_jobs.staging import Sink, stage
from ivme_messages import msg
from ivme_services.status import JobStatus

FilePath = str | os.PathLike[str]
JobRef = str | JobStatus

TRANSFERS = 3


def staged(
    job: Mapping[str, Any] | FilePath, name: str | None, send: Sink, language: Language | None = None
) -> tuple[JobSpec, str]:
    from ivme_services.jobfile.reading import read_job_file
    from ivme_services.registry import REGISTRY

    if isinstance(job, Mapping):
        content, base = json.loads(json.dumps(dict(job), default=plain)), Path()
    else:
        content, base, name = read_job_file(Path(job)), Path(job).parent, name or Path(job).name[:200]
    spec = stage(REGISTRY.parse(with_language(content, language)), base, send, TRANSFERS)
    return spec, (name or "").encode(errors="replace").decode()


def succeeded(status: JobStatus) -> JobStatus:
    if status.state != "succeeded":
        kind = BadInputError if status.bad_input else JobError
        raise kind(
            status.message(status.error) if status.error else msg("job {job} was cancelled", job=status.id)
        )
    return status


def id_of(job: JobRef) -> str:
    return job if isinstance(job, str) else job.id


def plain(value: Any) -> object:
    """Let a job's content hold paths and NumPy values."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise BadInputError(msg("a job cannot hold a {name}", name=type(value).__name__))
