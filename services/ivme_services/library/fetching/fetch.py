"""A fetch, in rounds. Its state is in the store, so any process can go on with it."""

import csv
import io
import secrets
import time
from collections.abc import Callable

from pydantic import BaseModel, ConfigDict, Field

from ivme.records.naming.labels import direction_of
from ivme.text.quantities import range_of
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.objects import Json, digest, document, find_document
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload, find_upload, store_upload
from ivme_messages import loaded, msg, reason
from ivme_services.library.fetching.search import FACTS, Found, Row, Search, number, run_search
from ivme_services.library.fetching.service import Service, ServiceError
from ivme_services.library.fetching.waveforms import NoWaveformsError, download
from ivme_services.library.replies import Said, WithMessages

_FOLDER = "shards/fetched"
_MOST_FAILURES = 3
"""In a row. Then the service is taken to be down."""


class FetchRequest(Search):
    """A search, and one round of fetching it."""

    session: str = Field(default_factory=lambda: secrets.token_hex(16), max_length=64)
    """Rounds of one session share one search. A new session searches again, and retries what failed."""
    list_only: bool = False
    """Search, and download nothing."""


class FetchRound(WithMessages, BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    session: str
    found: int
    left: int
    """While any are, send the request again with this `session`."""
    missing: dict[str, Said] = {}
    """By id, why ESM does not give a record."""
    failed: dict[str, Said] = {}
    """By id, why a download failed that may succeed in another session."""
    warnings: list[Said] = []
    listed: list[dict[str, str]] = []
    """With `list_only`, what was found."""
    records: Json | None = None
    """Once none are left, the section `records` of the job that imports them."""

    def _sentences(self) -> list[object]:
        return [self.warnings, self.missing, self.failed]


def fetch_round(
    request: FetchRequest, service: Service, store: ObjectStore, seconds: float = 10
) -> FetchRound:
    """Download for about so long, and at least one record that the store lacks."""
    until = time.monotonic() + seconds
    key = f"{_FOLDER}/{digest([service.address, request.model_dump()])}"
    if (saved := find_document(store, f"{key}-search")) is None:
        saved = run_search(request, service).model_dump(mode="json")
        store.put(f"{key}-search", document(saved))
    found = Found(**saved)
    state = FetchRound(session=request.session, found=len(found.rows), left=0, warnings=found.warnings)
    if request.list_only:
        state.listed = [{"record": record, **_facts(row)} for record, row in found.rows.items()]
        return state
    if state.found > request.most:
        raise BadInputError(
            msg(
                "the search finds {found:,} records, over the limit of {most:,}; narrow it, or raise the "
                "limit with --most",
                found=state.found,
                most=request.most,
            )
        )

    progress = find_document(store, key) or {"notes": {}, "failures": 0}
    notes: dict[str, Json] = progress["notes"]
    for record, row in found.rows.items():
        if record not in notes:
            notes[record] = _fetched(record, row, request.processing, service, store)
            progress["failures"] = progress["failures"] + 1 if "failed" in notes[record] else 0
            if progress["failures"] >= _MOST_FAILURES:
                raise JobError(
                    msg(
                        "{reason}. What was fetched is kept: run the same command to resume",
                        reason=loaded(notes[record]["failed"]),
                    )
                )
            if time.monotonic() >= until:
                break
    store.put(key, document(progress))
    state.left = state.found - len(notes)
    state.missing = {record: loaded(note["missing"]) for record, note in notes.items() if "missing" in note}
    state.failed = {record: loaded(note["failed"]) for record, note in notes.items() if "failed" in note}
    if not state.left and (got := {record: note for record, note in notes.items() if "upload" in note}):
        table = store_upload(store, io.BytesIO(_table(found, got)), "esm.csv")
        state.records = {"path": [note["upload"] for note in got.values()], "metadata": table.reference}
    return state


def fetch_all(
    request: FetchRequest,
    one_round: Callable[[FetchRequest], FetchRound],
    on_round: Callable[[FetchRound], None] = lambda _: None,
) -> FetchRound:
    while True:
        on_round(state := one_round(request))
        if not state.left:
            return state


def _fetched(record: str, row: Row, processing: str, service: Service, store: ObjectStore) -> Json:
    """Return a note of the record's upload, or of why there is none. Only an upload outlasts the session."""
    key = f"{_FOLDER}/{digest([service.address, record, processing])}"
    if (note := find_document(store, key)) and find_upload(store, Upload.of(note["upload"])):
        return note
    try:
        waveforms = download(row, processing, service)
    except NoWaveformsError as error:
        return {"missing": reason(error).stored()}
    except ServiceError as error:
        return {"failed": reason(error).stored()}
    upload = store_upload(store, waveforms.zipped(), "")
    note = {"upload": upload.reference, "facts": _roles(sorted(waveforms.files)) | waveforms.terms()}
    store.put(key, document(note))
    return note


def _roles(files: list[str]) -> dict[str, str]:
    """Name the files in the table, which ties each row to its record."""
    upright = [name for name in files if (way := direction_of(name.split(".")[3])) and way.vertical]
    level = [name for name in files if name not in upright]
    if len(level) == 2 and len(upright) == 1:
        return {"file_h1": level[0], "file_h2": level[1], "file_v": upright[0]}
    return {"file": (level or files)[0]}


def _facts(row: Row) -> dict[str, str]:
    facts: dict[str, str] = {}
    for heading, fact in FACTS.items():
        if heading not in row:
            continue
        if fact == "mw" or fact.endswith(("_km", "_mps")):
            # One impossible cell must not cost the whole table.
            value, usual = number(row[heading]), range_of(fact.replace("_mps", "_m_s"))
            if value is not None and (usual is None or value in usual):
                facts.setdefault(fact, f"{value:.4f}")
        else:
            facts.setdefault(fact, row[heading])
    return facts


def _table(found: Found, notes: dict[str, Json]) -> bytes:
    rows = [{"record": name, **_facts(found.rows[name]), **note["facts"]} for name, note in notes.items()]
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(name for row in rows for name in row))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
