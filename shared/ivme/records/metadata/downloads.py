"""Lists of records, in the form in which each archive takes them."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass

from ivme_messages import Message, msg

_ESM = re.compile(r"[A-Za-z]+-[\w-]+_\w{1,2}\.\w+(?:\.\w*){0,2}", re.ASCII)
_TADAS = re.compile(r"(\d{14})_(?:TK[.-])?(\d{3,4})(?:_\w+)?", re.ASCII)
_TK_STATION = re.compile(r"TK[ ._-]+(\d{3,4})")

_PROVIDERS = {
    "peer": (
        100,
        ",",
        msg("At ngawest2.berkeley.edu, paste a line into the search's box RSN(s), and download."),
    ),
    "afad": (
        10,
        ", ",
        msg(
            "At tadas.afad.gov.tr, download a line at a time: a guest may take ten records. Each name is the "
            "earthquake's time in UTC, which may be a few seconds off AFAD's, and the station's code."
        ),
    ),
    "esm": (20, ",", msg("These commands bring the records from ESM into the library `esm`.")),
    "other": (1, "", msg("Ivme does not know which archive has these records.")),
}
"""How many records go on a line, what stands between them, and what to do with the lines."""


@dataclass(frozen=True)
class DownloadList:
    provider: str
    """`peer`, `afad`, `esm` or `other`."""
    advice: Message
    lines: list[str]
    """Each is as much as the archive takes at a time."""
    records: list[str]

    def text(self) -> str:
        return "\n".join([self.advice, *self.lines]) + "\n"


def download_lists(records: Mapping[str, Mapping[str, object]]) -> list[DownloadList]:
    """Sort records, given as their metadata by id, by the archive that has them. Their order is kept."""
    names: dict[str, dict[str, str]] = {provider: {} for provider in _PROVIDERS}
    for record, facts in records.items():
        provider, name = _known_as(record, facts)
        names[provider][record] = name
    lists = []
    for provider, named in names.items():
        size, between, advice = _PROVIDERS[provider]
        wanted = list(dict.fromkeys(named.values()))
        lines = [between.join(wanted[start : start + size]) for start in range(0, len(wanted), size)]
        if provider == "esm":
            lines = [f"ivme library fetch esm --record {shlex.quote(line)}" for line in lines]
        if lines:
            lists.append(DownloadList(provider, advice, lines, list(named)))
    return lists


def _known_as(record: str, facts: Mapping[str, object]) -> tuple[str, str]:
    plain = record.partition("@")[0]
    if rsn := re.fullmatch(r"(?:RSN)?(\d+)", str(facts.get("rsn") or plain * plain.startswith("RSN"))):
        return "peer", rsn[1]
    if _ESM.fullmatch(plain):
        return "esm", plain
    if named := _TADAS.fullmatch(plain):
        return "afad", f"{named[1]}_{named[2]:0>4}"
    code = f"{facts.get('network', '')} {facts.get('station_code', facts.get('station', ''))}".strip()
    moment = re.sub(r"\D", "", f"{facts.get('date', '')}{facts.get('time', '')}")[:14]
    if (station := _TK_STATION.search(code)) and len(moment) >= 8:
        return "afad", f"{moment}_{station[1]:0>4}"
    described = ", ".join(str(facts[name]) for name in ("event", "date", "station") if facts.get(name))
    return "other", " ".join((f"{record} ({described})" if described else record).split())
