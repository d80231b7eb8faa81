"""`ivme library fetch`: searches ESM, downloads what it finds, and imports it."""

import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ivme.text.dates import two_dates
from ivme_jobs.errors import BadInputError, JobError
from ivme_jobs.libraries import check_library_name
from ivme_jobs.objects import Json
from ivme_jobs.specs import validate
from ivme_jobs.store import ObjectStore
from ivme_jobs.uploads import Upload
from ivme_messages import msg, reason
from ivme_services.cli.display import progress_bars, say, say_table, say_warnings
from ivme_services.cli.importing import import_records
from ivme_services.cli.options import typed_value
from ivme_services.cli.run import check_writable, open_jobs
from ivme_services.library.fetching.fetch import FetchRequest, FetchRound, fetch_all, fetch_round
from ivme_services.library.fetching.search import Search
from ivme_services.library.fetching.service import Service
from ivme_services.local import LocalJobs
from ivme_services.runtime.settings import load_settings

_LISTED = ("record", "date", "region", "mw", "repi_km", "vs30_mps")


def search_of(
    lists: dict[str, list[str] | None], magnitude: str, distance: str, dates: str, **others: object
) -> Search:
    """A lone magnitude is the least, a lone distance the greatest, and a lone date all its days."""
    keys: Json = {key: re.findall(r"[^\s,;]+", " ".join(given or [])) for key, given in lists.items()}
    for name, text, lone in (("magnitude", magnitude, "{}.."), ("distance_km", distance, "..{}")):
        text = re.sub(r"(?<=\d) ?[-–] ?(?=\d)", "..", text)
        ends = (text if ".." in text else lone.format(text)).split("..", 1)
        keys |= {
            f"{side}_{name}": typed_value(end) for side, end in zip(("min", "max"), ends, strict=True) if end
        }
    since, until = two_dates(dates) or (dates.split("..", 1) if ".." in dates else (dates, dates))
    return validate(Search, keys | {"since": since or None, "until": until or None} | others)


def fetch_records(
    library: str, search: Search, out: Path | None, server: str | None, *, here: bool, dry_run: bool
) -> None:
    """With `here`, this machine asks ESM even though the library is a server's."""
    try:
        check_library_name(library)
    except ValueError as error:
        raise BadInputError(reason(error)) from None
    if out:
        check_writable(out)
    jobs = open_jobs(None if here else server)
    one_round: Callable[[FetchRequest], FetchRound]
    if isinstance(jobs, LocalJobs):
        one_round = partial(fetch_round, service=Service(load_settings()), store=jobs.book.store, seconds=1)
    else:
        one_round = jobs.fetch_round
    try:
        with progress_bars() as progress:
            progress(msg("Fetching from ESM"), 0, 1)
            state = fetch_all(
                FetchRequest(**search.model_dump(), list_only=dry_run),
                one_round,
                lambda now: progress(msg("Fetching from ESM"), now.found - now.left, now.found),
            )
    except KeyboardInterrupt:
        raise JobError(
            msg("interrupted. What was fetched is kept: run the same command to resume.")
        ) from None
    _tell(state)
    if dry_run:
        return
    if state.records:
        with tempfile.TemporaryDirectory() as folder:
            source = state.records
            if server and isinstance(jobs, LocalJobs):
                source = _as_files(source, jobs.book.store, Path(folder))
            import_records(library, source, out, server)
        say(msg("Each record's licence and citation are in its columns `licence` and `citation`."))
    if state.failed:
        raise JobError(
            msg(
                "{count} records could not be fetched; run the same command to try them again",
                count=len(state.failed),
            )
        )
    if not state.records:
        raise BadInputError(
            msg("ESM gives the waveforms of none of the {found:,} records that it lists", found=state.found)
        )


def _tell(state: FetchRound) -> None:
    say_warnings(state.warnings)
    for record, why in (state.missing | state.failed).items():
        say(msg("Not fetched: {record}: {reason}", record=record, reason=why), error=True)
    if state.listed:
        say_table(_LISTED, [{key: typed_value(cell) for key, cell in row.items()} for row in state.listed])
        say(msg("{found:,} records were found, and nothing was downloaded.", found=state.found))


def _as_files(source: Json, store: ObjectStore, folder: Path) -> Json:
    """Copy this machine's uploads out, for the client to send."""
    for upload in map(Upload.of, [*source["path"], source["metadata"]]):
        (folder / (upload.name or f"{upload.sha256[:16]}.zip")).write_bytes(store.get(upload.key))
    return {
        "path": sorted(map(str, folder.glob("*.zip"))),
        "metadata": str(folder / Upload.of(source["metadata"]).name),
    }
