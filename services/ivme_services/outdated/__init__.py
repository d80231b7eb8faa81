"""Notices on results of release 0.1.0 that hold a fault which has since been mended.

They are found when a result is shown, and nothing that is stored changes. A new result that takes from such
a one keeps the notice in its own summary. Importing this module loads none of the checks.
"""

from collections.abc import Iterable, Iterator

from ivme_jobs.errors import JobError, UnavailableError
from ivme_jobs.jobs import Job
from ivme_jobs.objects import Json
from ivme_jobs.results import Result, summary_messages
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, msg

NOTICE_FILE = "ivme-notice.txt"
"""Beside a result's files, since its `summary.json` stays as it was."""

_UNREADABLE = msg(
    "it could not be examined for that release's faults, as some of its files are missing or damaged"
)


def notices(store: ObjectStore, result: Result) -> list[Message]:
    """Return a sentence for each fault that a result holds or may hold, its own or an earlier job's."""
    summary = result.summary
    if not _is_old(result):
        known = summary_messages(summary)
        return [known.get(notice, Message(notice)) for notice in summary.get("notices", ())]
    own = [
        msg("this result of release 0.1.0 is OUTDATED: {fault}. Run the job again", fault=fault)
        for fault in _faults(store, result)
    ]
    return own + inherited(store, summary["provenance"]["spec"])


def notices_of_job(store: ObjectStore, job: Job) -> list[Message]:
    """Return none for a job without a result. One whose result is damaged says so when that is opened."""
    try:
        result = Result.find(store, job.outcome.result) if job.outcome and job.outcome.result else None
        return notices(store, result) if result else []
    except UnavailableError:
        raise
    except JobError:
        return []


def inherited(store: ObjectStore, spec: Json) -> list[Message]:
    """Return the notices of the results that a job takes through `{job: ID}`."""
    found: list[Message] = []
    for job, result_id in dict(_taken(spec)).items():
        if (result := Result.find(store, result_id)) is None:
            continue
        if not _is_old(result):
            found += notices(store, result)
            continue
        found += [
            msg(
                "this job takes from job {job}, whose result of release 0.1.0 is OUTDATED: {fault}. "
                "Run that job again, and then this one",
                job=job,
                fault=fault,
            )
            for fault in _faults(store, result)
        ]
        found += inherited(store, result.summary["provenance"]["spec"])
    return list(dict.fromkeys(found))


def notice_text(said: Iterable[str]) -> bytes:
    return "".join(f"{notice[:1].upper()}{notice[1:]}.\n" for notice in said).encode()


def _is_old(result: Result) -> bool:
    return str(result.summary.get("provenance", {}).get("ivme_version")).startswith("0.1.")


def _faults(store: ObjectStore, result: Result) -> list[Message]:
    from ivme_services.outdated.faults import faults_of

    try:
        return faults_of(store, result)
    except UnavailableError:
        raise
    except (JobError, ValueError, LookupError):
        return [_UNREADABLE]


def _taken(value: object) -> Iterator[tuple[str, str]]:
    """Yield the id and the result of each job that a spec was pinned to."""
    if isinstance(value, dict):
        if isinstance(value.get("job"), str) and isinstance(value.get("result"), str):
            yield value["job"], value["result"]
        if value.get("kind") == "study":
            yield from (value.get("pins") or {}).get("results", {}).items()
            return
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _taken(inner)
