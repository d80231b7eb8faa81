"""The tables that account for a job's records: `records`, `rejected` and `warnings`."""

import pyarrow as pa

from ivme.records.model import UNCORRECTED, Header, Record, Rejection, prefixed
from ivme.records.naming.directions import is_assumed
from ivme.records.origins import factor_columns
from ivme.records.quality.flags import flag_columns
from ivme.records.sets import RecordSet, nothing_usable
from ivme.tables import Sink, table_of
from ivme_messages import Message, joined, msg, verbatim

_WARNINGS_IN_SUMMARY = 20


def own_columns(record: Record[Header]) -> dict[str, object]:
    """Return a record's factor and what is in doubt about it. A table's namesakes become `listed_...`."""
    level = [header for header in (record.h1, record.h2) if header]
    assumed = "yes" if any(map(is_assumed, level)) else "no" if level else None
    own: dict[str, object] = {**factor_columns(record), "direction_assumed": assumed, **flag_columns(record)}
    namesakes = (name for name, value in own.items() if value is not None and name in record.metadata)
    return own | {f"listed_{name}": record.metadata[name] for name in namesakes}


class RecordReport:
    """Every file that a job was given ends up in `records` or in `rejected`."""

    def __init__(self, found: RecordSet, longest_period_s: float = 0) -> None:
        self._rejected, self._general = list(found.rejected), found.warnings
        self._longest_period_s = longest_period_s
        self._rows: list[dict[str, object]] = []
        self._warnings: list[dict[str, object]] = []
        self._beyond_usable = self._uncorrected = 0

    def reject(self, record: Record[Header], reason: Message) -> None:
        files = dict.fromkeys(header.file for header in record.components.values())
        self._rejected += (Rejection(file, reason) for file in files or [record.id])

    def accept(self, record: Record[Header], **columns: object) -> None:
        row: dict[str, object] = {"record": record.id, **columns}
        warnings = list(record.warnings)
        for role, header in record.components.items():
            row.setdefault("dt_s", header.dt_s)
            row[f"file_{role}"], row[f"npts_{role}"] = header.file, header.npts
            row[f"azimuth_{role}_deg"] = header.azimuth_deg
            warnings += prefixed(header.file, header.warnings)
        row.pop("azimuth_v_deg", None)
        if histories := [
            msg("{role}: {steps}", role=role, steps=joined("; ", map(verbatim, header.history)))
            for role, header in record.components.items()
            if header.history
        ]:
            row["processing"] = joined(" | ", histories)
        if any(header.corrected is False for header in record.components.values()):
            self._uncorrected += 1
            self._warnings.append({"record": record.id, "warning": UNCORRECTED, "routine": True})
        row |= {name: value for name, value in own_columns(record).items() if name not in row}
        row |= {f"listed_{name}": record.metadata[name] for name in columns if name in record.metadata}
        self._rows.append(row | {name: value for name, value in record.metadata.items() if name not in row})

        frequency_hz = record.metadata.get("lowest_usable_freq_hz")
        if isinstance(frequency_hz, float | int) and frequency_hz * self._longest_period_s > 1.000001:
            self._beyond_usable += 1
            usable = msg(
                "usable only up to {period_s:.3g} s; its filter lowers the spectrum beyond",
                period_s=1 / frequency_hz,
            )
            self._warnings.append({"record": record.id, "warning": usable, "routine": True})
        self._warnings += ({"record": record.id, "warning": warning} for warning in dict.fromkeys(warnings))

    def require_records(self) -> None:
        if not self._rows:
            raise nothing_usable(self._rejected)

    def write(self, writer: Sink) -> None:
        self.require_records()
        text = pa.string()
        rejected = [vars(rejection) for rejection in sorted(self._rejected, key=lambda r: (r.file, r.reason))]
        writer.append("records", table_of(self._rows, {"record": text}))
        writer.append("rejected", table_of(rejected, {"file": text, "reason": text}))
        warnings = table_of(self._warnings, {"record": text, "warning": text})
        writer.append("warnings", warnings.select(["record", "warning"]))
        writer.summary |= {"records": len(self._rows), "rejected": len(rejected)}

        for warning in self._general:
            writer.warn(warning)
        if self._uncorrected:
            writer.warn(
                msg(
                    "{uncorrected} of {count} records are uncorrected, and their long periods cannot be "
                    "trusted; `records.processing` corrects them, and the table `warnings` names them",
                    uncorrected=self._uncorrected,
                    count=len(self._rows),
                )
            )
        notable = [row for row in self._warnings if "routine" not in row]
        for row in notable[:_WARNINGS_IN_SUMMARY]:
            writer.warn(msg("{record}: {warning}", record=row["record"], warning=row["warning"]))
        if len(notable) > _WARNINGS_IN_SUMMARY:
            writer.warn(
                msg(
                    "{count} more warnings are in the table `warnings`",
                    count=len(notable) - _WARNINGS_IN_SUMMARY,
                )
            )
            self._count_doubts(writer)
        if self._beyond_usable:
            writer.warn(
                msg(
                    "periods up to {longest_period_s:g} s go beyond the usable range of {beyond_usable} of "
                    "{count} records; the table `warnings` names them",
                    longest_period_s=self._longest_period_s,
                    beyond_usable=self._beyond_usable,
                    count=len(self._rows),
                )
            )

    def _count_doubts(self, writer: Sink) -> None:
        """Keep the gravest warnings in the summary, which has no room for all."""
        total = len(self._rows)
        if flagged := sum(row["flagged"] in ("yes", "vertical") for row in self._rows):
            writer.warn(
                msg(
                    "{flagged} of {total} records have quality flags; the table `records` shows which",
                    flagged=flagged,
                    total=total,
                )
            )
        if assumed := sum(row["direction_assumed"] == "yes" for row in self._rows):
            writer.warn(
                msg(
                    "{assumed} of {total} records have a component that is only assumed to be horizontal; "
                    "the table `records` shows which",
                    assumed=assumed,
                    total=total,
                )
            )
