"""One record's files from ESM, as a zip that is the same at every download."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass

from ivme_jobs.errors import JobError
from ivme_messages import msg
from ivme_services.library.fetching.search import Row
from ivme_services.library.fetching.service import Service, ServiceError

TERMS = {
    "DATA_LICENSE": "licence",
    "DATA_CITATION": "citation",
    "ORIGINAL_DATA_MEDIATOR_CITATION": "mediator_citation",
    "ORIGINAL_DATA_CREATOR_CITATION": "creator_citation",
}

_STAMP = re.compile(rb"^(DATA_TIMESTAMP_YYYYMMDD_HHMMSS:)[^\r\n]*", re.MULTILINE)
_MOST_BYTES = 256 << 20
_TRIES = 3


class NoWaveformsError(Exception):
    """ESM has answered that it will not give them."""


@dataclass(frozen=True)
class Waveforms:
    files: dict[str, bytes]

    def zipped(self) -> io.BytesIO:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, data in sorted(self.files.items()):
                member = zipfile.ZipInfo(name)
                member.create_system = 3  # the same bytes on every system
                archive.writestr(member, data, zipfile.ZIP_DEFLATED)
        return packed

    def terms(self) -> dict[str, str]:
        """Return the licence and the citations. If the files differ, each of theirs is kept."""
        found = {}
        for key, fact in TERMS.items():
            lines = (re.search(rf"^{key}:(.*)".encode(), data[:20_000], re.M) for data in self.files.values())
            values = (line[1].decode(errors="replace").strip(" :\r\t") for line in lines if line)
            found[fact] = " | ".join(dict.fromkeys(filter(None, values)))
        return found


def download(row: Row, processing: str, service: Service) -> Waveforms:
    query = {
        "eventid": row["esm_event_id"],
        "network": row["network_code"],
        "station": row["station_code"],
        "location": row.get("location_code", ""),  # the service refuses the `--` that its page advises
        "channel": row.get("channel_code", "") + "*",
        "format": "ascii",
        "data-type": "ACC",
    }
    for each in ("MP", "MB", "AP") if processing == "best" else (processing,):
        if files := _files(query | {"processing-type": each}, service):
            return Waveforms(files)
    if processing == "best":
        raise NoWaveformsError(msg("ESM has no processed waveforms of it that are open to you"))
    raise NoWaveformsError(msg("ESM has no {type} waveforms of it that are open to you", type=processing))


def _files(query: dict[str, str], service: Service) -> dict[str, bytes]:
    for _ in range(_TRIES):
        reply = service.ask("eventdata", query, restricted=True)
        if reply.status in (401, 403) and not service.has_token:
            raise NoWaveformsError(msg("it is restricted; set IVME_ESM_TOKEN"))
        if reply.status == 401:
            raise JobError(msg("ESM refuses the token in IVME_ESM_TOKEN; it may have expired"))
        if reply.status == 403:
            raise NoWaveformsError(msg("ESM does not give it for this token"))
        if reply.status != 200 and not reply.empty:
            raise ServiceError(msg("ESM answered with status {status}", status=reply.status))
        if reply.empty or not reply.body.startswith(b"PK"):  # a page of text also means that there are none
            return {}
        try:
            return _unpacked(reply.body, query)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            continue
    raise ServiceError(msg("its zip came damaged each time"))


def _unpacked(body: bytes, query: dict[str, str]) -> dict[str, bytes]:
    """Keep the sensor's accelerations, without the time of the download."""
    files, room = {}, _MOST_BYTES
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        for member in archive.infolist():
            name = re.split(r"[/\\]", member.filename)[-1]
            if _is_asked_for(name, query):
                if (room := room - member.file_size) < 0:
                    raise ServiceError(msg("its files are over {limit_mib} MiB", limit_mib=_MOST_BYTES >> 20))
                files[name] = _STAMP.sub(rb"\1 ", archive.read(member), 1)
    return files


def _is_asked_for(name: str, query: dict[str, str]) -> bool:
    """A name is `NET.STA.LOC.CHA.D.EVENT.ACC.MP.ASC`. A blank location may bring every sensor's files."""
    parts = name.upper().split(".")
    if len(parts) < 6 or parts[-1] != "ASC" or "ACC" not in parts or not re.fullmatch(r"[\w.-]+", name):
        return False
    sensor = [query[key].upper() for key in ("network", "station", "location")]
    return parts[:3] == sensor and parts[3].startswith(query["channel"][:-1].upper())
