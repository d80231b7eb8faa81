"""Records as `Motions`: computed spectra where there are waveforms, else tabulated ones."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ivme.errors import InputError
from ivme.records.model import Component, Header, Record
from ivme.records.naming.directions import is_assumed
from ivme.records.origins import FIRST_ID, MATCHED, NOT_RECORDED, UNCONVERGED, marks, total_factor
from ivme.records.quality.flags import flags
from ivme.records.report import RecordReport
from ivme.records.sets import Entry, RecordSet, Tabulated
from ivme.suites.durations import Bracket
from ivme.suites.events import event_doubts, event_labels
from ivme.suites.motions import Motion, Motions, interpolated
from ivme.suites.repeats import originals, recording_doubts
from ivme.suites.stand_ins import Recipe, recipes, table_step
from ivme.text.columns import with_and
from ivme.units import FloatArray
from ivme_messages import Message, msg, reason, verbatim

_SINGLE = ("h1", "h2", "v")


@dataclass(frozen=True, eq=False)
class _Row:
    motion: Motion
    psa_g: FloatArray
    components_g: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Measured:
    """What is computed from one record's samples."""

    peaks_g: list[dict[str, FloatArray]]
    """For each band, by measure: the peak acceleration, and then PSA at the band's periods."""
    significant_s: dict[str, float]
    brackets: dict[str, Bracket]
    """By role, as are the durations. Empty unless they were asked for."""


class Bench(Protocol):
    """What keeps the records' numbers and computes on them: a job's shards, or this process."""

    def load(self, entry: Entry) -> Record[Component]: ...

    def tabulated(self, entries: list[Entry]) -> dict[str, list[Tabulated]]: ...

    def measured(
        self, entries: list[Entry], bands: Sequence[FloatArray], damping: float, *, brackets: bool
    ) -> list[Measured | Message]:
        """Return what is measured of each entry, or why it cannot be."""


class MotionSource:
    """In a job, `motions` and `at` wait for shards, so only a plan may call them."""

    def __init__(
        self, found: RecordSet, bench: Bench, measure: str, damping: float, *, brackets: bool = False
    ) -> None:
        self.entries = {entry.record.id: entry for entry in found.entries}
        self.refused: dict[str, Message] = {}
        """Why a record gave no motion, by id."""
        self._found, self.bench = found, bench
        self._measure, self._damping, self._brackets = measure, damping, brackets
        self._tables = bench.tabulated([e for e in found.entries if not e.samples])
        records, facts = found.records, [record.metadata for record in found.records]
        known = event_labels(facts), event_doubts(facts), originals(records), recording_doubts(records)
        self._identities = dict(zip(self.entries, zip(*known, strict=True), strict=True))

    def motions(self, period_s: FloatArray, bands: Sequence[FloatArray] = ()) -> Motions:
        """Return every record that has the measure. With `bands`, interpolate between their periods."""
        rows = self._rows(self._found.entries, period_s, bands)
        if not rows:
            if len(reasons := set(self.refused.values())) == 1 and not self._found.rejected:
                raise InputError(
                    msg(
                        "records: no record can be used, each for this reason: {reason}", reason=reasons.pop()
                    )
                )
            self.report().require_records()
        return _joined(rows, period_s)

    def at(self, members: Sequence[Motion], period_s: FloatArray) -> Motions:
        """Return some of the motions at exactly these periods."""
        entries = [self.entries[name] for name in dict.fromkeys(member.record for member in members)]
        rows = {(row.motion.record, row.motion.measure): row for row in self._rows(entries, period_s, ())}
        for member in members:
            if (member.record, member.measure) not in rows:
                raise InputError(
                    msg("{name}: {reason}", name=member.name, reason=self.refused[member.record])
                )
        return _joined([rows[member.record, member.measure] for member in members], period_s)

    def alone(self, member: Motion, suite: Sequence[Motion]) -> Record[Component]:
        """Return what a member's factor multiplies: its record, or the one component that is scaled."""
        record = self.bench.load(self.entries[member.record])
        if member.measure not in record.components:
            return record
        shared = sum(each.record == record.id for each in suite) > 1
        return replace(
            record.with_components({member.measure: record.components[member.measure]}),
            id=f"{record.id}-{member.measure}" if shared else record.id,
            metadata={FIRST_ID: record.id, **record.metadata},
        )

    def report(self) -> RecordReport:
        report = RecordReport(self._found)
        for record in self._found.records:
            if record.id in self.refused:
                report.reject(record, self.refused[record.id])
            else:
                report.accept(record)
        return report

    def _rows(self, entries: list[Entry], period_s: FloatArray, bands: Sequence[FloatArray]) -> list[_Row]:
        by_record: dict[str, list[_Row]] = defaultdict(list)
        computed = self._computed([entry for entry in entries if entry.samples], period_s, bands)
        for row in (*computed, *self._tabulated([e for e in entries if not e.samples], period_s)):
            by_record[row.motion.record].append(row)
        return [row for entry in entries for row in by_record[entry.record.id]]

    def _motion(self, entry: Entry, measure: str) -> Motion:
        frequency_hz = _number(entry, "lowest_usable_freq_hz")
        usable_s = 1 / frequency_hz if frequency_hz > 0 else math.nan
        name, marked = entry.record.id, marks(entry.record.metadata)
        headers = entry.record.components.items()
        event, event_doubt, original, recording_doubt = self._identities[name]
        return Motion(
            name,
            measure,
            event,
            event_doubt=event_doubt,
            recording_doubt=recording_doubt,
            usable_s=usable_s,
            original=original,
            matched=MATCHED in marked,
            not_recorded=marked.get(NOT_RECORDED, ""),
            applied=tuple(total_factor(h) for role, h in headers if role in roles_of(measure)) or (1.0,),
            facts=entry.record.metadata,
            doubts=_doubts(entry.record, measure),
        )

    def _computed(
        self, entries: list[Entry], period_s: FloatArray, bands: Sequence[FloatArray]
    ) -> Iterator[_Row]:
        if not entries:
            return
        found = self.bench.measured(entries, bands or [period_s], self._damping, brackets=self._brackets)
        known_s, places = np.unique(np.concatenate(bands or [period_s]), return_index=True)
        matched = self._measure == "srss" and any(MATCHED in marks(r.metadata) for r in self._found.records)
        for entry, measured in zip(entries, found, strict=True):
            if isinstance(measured, str):
                self.refused[entry.record.id] = measured
                continue
            first = measured.peaks_g[0]
            peaks = {m: np.concatenate([band[m][1:] for band in measured.peaks_g]) for m in first}
            names = [each.measure for each in recipes(self._measure, peaks) if not each.note]
            pair = ["h1", "h2"] if "rotd50" in peaks and (matched or self._measure == "rotd100") else []
            if not names:
                held = with_and(map(verbatim, entry.record.components))
                self.refused[entry.record.id] = msg(
                    "it has no {measure} spectrum, having only {held}", measure=self._measure, held=held
                )
            elif not all(first[name].min() > 0 for name in (*names, *pair, *roles_of(names[0]))):
                self.refused[entry.record.id] = msg("a component has no motion")
            else:
                psa_g = np.array([peaks[name] for name in (*names, *pair)])
                psa_g = interpolated(known_s, psa_g[:, places], period_s) if bands else psa_g
                for name, values in zip(names, psa_g, strict=False):
                    motion = self._measured(entry, name, measured)
                    yield _Row(motion, values, psa_g[-2:] if pair else None)

    def _measured(self, entry: Entry, measure: str, measured: Measured) -> Motion:
        roles = roles_of(measure)
        return replace(
            self._motion(entry, measure),
            pga_g=float(measured.peaks_g[0][measure][0]),
            significant_s=min(measured.significant_s[role] for role in roles),
            brackets=tuple(measured.brackets[role] for role in roles if measured.brackets),
            dt_s=entry.record.components[roles[0]].dt_s,
        )

    def _tabulated(self, entries: list[Entry], period_s: FloatArray) -> Iterator[_Row]:
        """Records with the same columns are interpolated together."""
        alike: dict[object, list[tuple[Entry, dict[str, Tabulated]]]] = defaultdict(list)
        for entry in entries:
            tables = reversed(self._tables[entry.record.id])
            held = {each.measure: each for each in tables if math.isclose(each.damping, self._damping)}
            alike[tuple((name, each.period_s.tobytes()) for name, each in held.items())].append((entry, held))
        for group in alike.values():
            ways = recipes(self._measure, group[0][1])
            try:
                if not ways:
                    raise InputError(
                        msg(
                            "it has no waveforms, and no tabulated {measure} spectrum at a damping of "
                            "{damping:g}",
                            measure=self._measure,
                            damping=self._damping,
                        )
                    )
                rows = [row for recipe in ways for row in self._made(recipe, group, period_s)]
            except InputError as error:
                self.refused |= {entry.record.id: reason(error) for entry, _ in group}
            else:
                yield from rows

    def _made(
        self, recipe: Recipe, group: list[tuple[Entry, dict[str, Tabulated]]], period_s: FloatArray
    ) -> Iterator[_Row]:
        spectra_g, notes, step = {}, [recipe.note], 0.0
        for name in recipe.sources:
            known_s, values = group[0][1][name].period_s, np.array([held[name].psa_g for _, held in group])
            spectra_g[name] = interpolated(known_s[known_s > 0], values[:, known_s > 0], period_s)
            if not np.isin(period_s, known_s).all():
                step = max(step, table_step(known_s, period_s))
                notes.append(
                    msg("tabulated spectra are interpolated, and may hide dips between their periods")
                )
        pga_g = {name: np.array([_pga_g(entry, held[name]) for entry, held in group]) for name in spectra_g}
        peaks_g = recipe.made(pga_g, np.zeros(1)).tolist()
        stand_ins = tuple(dict.fromkeys(filter(None, notes)))
        for (entry, _), psa_g, peak_g in zip(group, recipe.made(spectra_g, period_s), peaks_g, strict=True):
            motion, lasts_s = self._motion(entry, recipe.measure), _number(entry, "d5_95_s")
            motion = replace(motion, pga_g=peak_g, significant_s=lasts_s, stand_ins=stand_ins)
            yield _Row(replace(motion, table_step=step, estimated=bool(recipe.note)), psa_g)


def _doubts(record: Record[Header], measure: str) -> tuple[str, ...]:
    used = {role: header for role, header in record.components.items() if role in roles_of(measure)}
    found = {
        "direction": any(map(is_assumed, used.values())),
        "quality": bool(flags(record.with_components(used))),
        "uncorrected": any(header.corrected is False for header in used.values()),
        "unconverged": UNCONVERGED in marks(record.metadata),
    }
    return tuple(doubt for doubt, holds in found.items() if holds)


def roles_of(measure: str) -> tuple[str, ...]:
    return (measure,) if measure in _SINGLE else ("h1", "h2")


def _number(entry: Entry, column: str) -> float:
    value = entry.record.metadata.get(column)
    return float(value) if isinstance(value, float | int) else math.nan


def _pga_g(entry: Entry, table: Tabulated) -> float:
    if table.period_s[0] == 0:
        return float(table.psa_g[0])
    return abs(_number(entry, f"pga_{table.measure}_g" if table.measure in _SINGLE else "pga_g"))


def _joined(rows: list[_Row], period_s: FloatArray) -> Motions:
    parts = [row.components_g for row in rows if row.components_g is not None]
    return Motions(
        tuple(row.motion for row in rows),
        period_s,
        np.array([row.psa_g for row in rows]),
        np.array(parts) if len(parts) == len(rows) else None,
    )
