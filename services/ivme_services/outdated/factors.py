"""Factors that were applied to records which had been scaled already."""

import math
import re
from pathlib import PurePosixPath

from ivme.records.origins import MATCHED, factors_in, marks
from ivme_jobs.objects import Json
from ivme_messages import Message, msg
from ivme_services.outdated.stored import Stored

_TABLES = {
    **{"check": "suite", "select": "suite", "scale": "factors", "match": "fit"},
    **{"isolation": "response", "isolation-comparison": "factors"},
}
_WRITTEN = re.compile(r"(.*)_(?:H1|H2|V)\.(?:AT2|txt)", re.DOTALL)
_STATED = re.compile(rb"(?:SCALED BY |scale_factor_applied\W+)(\d+(?:\.\d+)?(?:e[+-]\d+)?)", re.IGNORECASE)
_MOST_FILES, _HEAD_BYTES, _ROUNDED = 400, 600, 0.05


def misstated_factors(old: Stored) -> Message | None:
    """Release 0.1.0 forgot a record's factor, so it might apply it again, and never showed the total."""
    used = old.rows(_TABLES.get(old.kind, ""))
    pasts = _pasts(old, {row["record"]: row for row in used})
    pairs = [(row.get("scale_factor") or 1.0, pasts.get(row["record"], 1.0)) for row in used]
    given = [(factor, past) for factor, past in pairs if factor != 1 and old.kind in ("check", "isolation")]
    if any(past and past != 1 and math.isclose(factor, past, rel_tol=_ROUNDED) for factor, past in given):
        return msg("its records had been scaled by their factors already, and were scaled twice")
    if any(past is None for _, past in given):
        return msg("its records had been through Ivme before, and may have been scaled twice")
    if any(past not in (1, None) for _, past in pairs):
        return msg(
            "its records were scaled already, so the factors that it shows and limits are not the totals"
        )
    if any(past is None for _, past in pairs):
        return msg(
            "its records had been through Ivme before, so the factors that it shows may not be the totals"
        )
    return None


def _pasts(old: Stored, used: dict[str, Json]) -> dict[str, float | None]:
    """Return what each record had been multiplied by: None if that is in doubt, and NaN if it was lost."""
    if not used:
        return {}
    described = {row["record"]: row for row in old.rows("records") if row["record"] in used}
    if old.asked("records.job") and not described:
        return dict.fromkeys(used)
    rows = {name: row | described.get(name, {}) for name, row in used.items()}
    files = {name: _first_file(row) for name, row in rows.items()}
    wanted = set(list(files.values())[:_MOST_FILES])
    wanted = {each for name in wanted for each in _describing(name)}
    heads = dict(old.files(old.asked("records.path") or (), wanted.__contains__, _HEAD_BYTES))

    pasts: dict[str, float | None] = {}
    for name, row in rows.items():
        written = _WRITTEN.fullmatch(files[name])
        head = b"".join(heads.get(each, b"") for each in _describing(files[name]))
        steps = factors_in(str(row.get("processing") or "").split(" | ")[0].split("; "))
        steps += [float(factor) for factor in _STATED.findall(head)[:1]]
        if steps and math.prod(steps) != 1:
            pasts[name] = math.prod(steps)
        elif MATCHED in marks(row):
            pasts[name] = math.nan
        elif written and not steps and b"WRITTEN BY IVME" not in head:
            pasts[name] = None
    return pasts


def _describing(file: str) -> tuple[str, ...]:
    """Return the names of the files in which release 0.1.0 would have written this one's factor."""
    stem = written[1] if (written := _WRITTEN.fullmatch(file)) else PurePosixPath(file).stem
    return file, f"{stem}_info.txt", f"{stem}_info.csv"


def _first_file(row: Json) -> str:
    return PurePosixPath(row.get("file_h1") or row.get("file_h2") or row.get("file_v") or "").name
