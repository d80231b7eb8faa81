"""Suites that passed without evidence."""

from collections import Counter
from dataclasses import dataclass

from pydantic import TypeAdapter

from ivme.records.model import Header, Record
from ivme.suites.events import event_labels
from ivme.suites.repeats import originals
from ivme_jobs.objects import get_table
from ivme_jobs.results import attachment_key
from ivme_messages import Message, msg
from ivme_services.outdated.stored import Stored

_SHORTEST_S, _USUAL_LONGEST_S = 0.05, 6.0
_FACTS = ("event", "date", "year", "mw", "station")


@dataclass(frozen=True)
class _Offered:
    """Of a record that a result offers to later jobs, all that is needed here."""

    record: Record[Header]


def provisional_pass(old: Stored) -> Message | None:
    if old.summary.get("verdict") == "provisional" and old.summary.get("compliant"):
        return msg(
            "it says `compliant: true` of a suite from tabulated spectra, which is likely to fail "
            "on its waveforms"
        )
    return None


def matched_in_part(old: Stored) -> Message | None:
    """TBDY 2018, 2.5.3 holds a matched suite to the target at all periods."""
    rows = [row for row in old.rows("compliance") if row["clause"] == "TBDY 2018, 2.5.3"]
    if not (old.summary.get("compliant") and any(row["verdict"] == "pass" for row in rows)):
        return None
    # A suite that was matched in this job was raised over the whole range of the match.
    low_s, high_s = old.asked("period_range") or old.summary["period_range_s"]
    usable_s = min((row["usable_s"] for row in old.rows("suite") if row.get("usable_s")), default=None)
    if low_s <= _SHORTEST_S and high_s >= min(usable_s or _USUAL_LONGEST_S, _USUAL_LONGEST_S):
        return None
    return msg(
        "its matched suite was checked from {low_s:g} to {high_s:g} s only, but TBDY 2018, 2.5.3 "
        "asks for all periods",
        low_s=low_s,
        high_s=high_s,
    )


def split_earthquake(old: Stored) -> Message | None:
    limits = [
        row["required"] for row in old.rows("compliance") if _passed(row, "most records from one earthquake")
    ]
    if not limits:
        return None
    records = _records(old)
    labels = dict(zip(records, event_labels([each.metadata for each in records.values()]), strict=True))
    counts = Counter(filter(None, (labels.get(row["record"]) for row in old.rows("suite"))))
    for event, count in counts.most_common(1):
        if count > min(limits):
            return msg(
                "{count} of its records may be of one earthquake, {event}, but were counted under "
                "different names",
                count=count,
                event=event,
            )
    return None


def repeated_recording(old: Stored) -> Message | None:
    if not any(_passed(row, "least number of records") for row in old.rows("compliance")):
        return None
    records = _records(old)
    for name, first in zip(records, originals(list(records.values())), strict=True):
        if name != first:
            return msg(
                "{first} and {name} may be one recording, but were counted as two", first=first, name=name
            )
    return None


def mislabelled_pga(old: Stored) -> Message | None:
    """Only a study stores reports. Any other is written anew, with the right label."""
    if (
        old.has_reports
        and old.kind in ("select", "check")
        and old.summary["measure"] in ("srss", "rotd50", "rotd100")
    ):
        return msg(
            "its stored reports call `scaled_pga_g` the geometric mean of the two peaks, which it is not"
        )
    return None


def _passed(row: dict[str, object], check: str) -> bool:
    return row["check"] == check and row["verdict"] == "pass"


def _records(old: Stored) -> dict[str, Record[Header]]:
    """Return the suite's records as they were offered to later jobs, or else as its table describes them."""
    if old.result_id and old.store.exists(key := attachment_key(old.result_id, "records")):
        entry = TypeAdapter(_Offered)
        records = [
            entry.validate_json(cell).record for cell in get_table(old.store, key)["entry"].to_pylist()
        ]
    else:
        records = [
            Record(
                id=row["record"], metadata={name: row[name] for name in _FACTS if row.get(name) is not None}
            )
            for row in old.rows("suite")
        ]
    return {record.id: record for record in records}
