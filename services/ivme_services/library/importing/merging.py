"""Brings new records into those that a library has, so that no motion is there twice and no fact is lost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

from ivme.records.metadata.usable import within_filter
from ivme.records.model import Header, Metadata
from ivme.records.naming.directions import assumed_warning, is_assumed
from ivme.records.naming.filenames import natural_key
from ivme.records.origins import factor_columns, factors_of, marks, marks_in, origin_of
from ivme.records.quality.flags import is_screened, with_flags
from ivme.text.table import name_key
from ivme_messages import Message, joined, msg
from ivme_services.sections.records.preparing import MEASURES, with_measures
from ivme_services.sections.records.record_set import Entry

_NO_NOTE = Message("")


@dataclass(frozen=True)
class Imported:
    record: str
    """Its id in the library."""
    outcome: Literal["added", "updated", "duplicate"]
    note: Message = _NO_NOTE
    overwritten: bool = False
    """Whether a fact that the library had has changed."""
    renamed: bool = False
    """Whether it was added under another id, since its own was taken."""
    rescaled: bool = False
    """Whether the library has the same recording at another scale."""


class Merger:
    def __init__(self, entries: list[Entry]) -> None:
        self._entries: dict[str, Entry] = {}
        self._by_motion: dict[str, str] = {}
        self._by_name: dict[str, list[str]] = {}
        self._lone: dict[str, list[str]] = {}
        self._by_origin: dict[str, str] = {}
        for entry in entries:
            self._keep(entry)

    def entries(self) -> list[Entry]:
        return sorted(self._entries.values(), key=lambda entry: natural_key(entry.record.id))

    def add(self, new: Entry, *, from_table: bool) -> list[Imported]:
        """With `from_table`, the facts and the order of components that the table gave replace the old.

        All else only fills gaps. A flatfile's row describes every version of its recording.
        """
        same = self._same_motion(new)
        olds = [same] if same else list(self._same_recording(new))[: 1 if new.samples else None]
        outcomes = [self._update(old, new, from_table) for old in olds] or [self._add_new(new)]
        if strays := self._strays(new, outcomes[0].record):
            note = joined(
                "; ", [outcomes[0].note, msg("it takes the place of {names}", names=", ".join(strays))]
            )
            outcome = outcomes[0].outcome
            return [replace(outcomes[0], note=note, outcome="updated" if outcome == "duplicate" else outcome)]
        return outcomes

    def _strays(self, new: Entry, kept: str) -> list[str]:
        """Remove the lone components, of a direction that was only assumed, that are now part of a record."""
        strays = []
        for header in new.record.components.values():
            for key in self._lone.pop(header.digest, []):
                old = self._entries.get(key)
                if old and key != kept.casefold() and len(old.samples) == 1 and not header.direction_assumed:
                    strays.append(self._entries.pop(key).record.id)
        return strays

    def _update(self, old: Entry, new: Entry, from_table: bool) -> Imported:
        merged = _merged(old, new, from_table)
        self._keep(merged)
        notes = [msg("it came as {record}", record=new.record.id)] if new.record.id != old.record.id else []
        if merged == old and list(merged.tabulated) == list(old.tabulated):
            return Imported(old.record.id, "duplicate", joined("; ", notes))
        before, after = old.record.metadata, merged.record.metadata
        notes += [msg("it gained {role}", role=role) for role in merged.samples if role not in old.samples]
        if old.samples and is_screened(merged.record) != is_screened(old.record):
            notes.append(msg("it was screened"))
        if len(merged.tabulated) > len(old.tabulated):
            notes.append(msg("it gained spectra"))
        changes = [
            msg("{name} was {value}", name=name, value=was)
            for name, was in before.items()
            if after.get(name) != was
        ]
        if old.samples and _digest(merged.record.h2) == _digest(old.record.h1) != _digest(merged.record.h1):
            changes.insert(0, msg("h1 is now h2"))
        notes += changes[:10]
        if gained := len(after.keys() - before.keys()):
            notes.append(msg("it gained {count} facts", count=gained))
        return Imported(old.record.id, "updated", joined("; ", notes), bool(changes) and from_table)

    def _add_new(self, new: Entry) -> Imported:
        name = new.record.id
        ids = (f"{name}@{number}" if number > 1 else name for number in count(1))
        free = next(each for each in ids if each.casefold() not in self._entries)
        notes = [msg("the library has another record called {name}", name=name)] if free != name else []
        level = new.record.h1 or new.record.h2
        twin = self._entries.get(self._by_origin.get(origin_of(level), "")) if level else None
        if rescaled := bool(twin and _factor(twin) != _factor(new)):
            assert twin
            notes.append(
                msg(
                    "it is the recording of {record} times {factor:.6g}, where that one is times "
                    "{other_factor:.6g}",
                    record=twin.record.id,
                    factor=_factor(new),
                    other_factor=_factor(twin),
                )
            )
        self._keep(replace(new, record=replace(new.record, id=free)))
        return Imported(free, "added", joined("; ", notes), renamed=free != name, rescaled=rescaled)

    def _same_motion(self, new: Entry) -> Entry | None:
        """Find a record with the same horizontals, or of which one has both and the other either."""
        motion = _motion(new)
        known = filter(None, (self._entries.get(self._by_motion.get(each, "")) for each in sorted(motion)))
        return next((old for old in known if motion <= _motion(old) or _motion(old) <= motion), None)

    def _same_recording(self, new: Entry) -> Iterator[Entry]:
        """Find the records that a flatfile's row describes, or the rows that describe a waveform."""
        name = _unqualified(new.record.id) if new.samples else new.record.id.casefold()
        for old in filter(None, map(self._entries.get, self._by_name.get(name, []))):
            ours, theirs = old.record.metadata, new.record.metadata
            identical = ours == theirs and not (old.samples or new.samples or old.tabulated or new.tabulated)
            if marks(ours) != marks(theirs):  # a flatfile's row does not describe a matched version
                continue
            if _factor(new) != 1:  # a scaled copy must not take the place of its original's row
                continue
            if not (old.samples and new.samples) and (
                identical or old.tabulated.keys() & new.tabulated.keys() or _same_origin(ours, theirs)
            ):
                yield old

    def _keep(self, entry: Entry) -> None:
        key = entry.record.id.casefold()
        if key not in self._entries:
            for name in {key, _unqualified(key)}:
                self._by_name.setdefault(name, []).append(key)
        self._entries[key] = entry
        self._by_motion.update(dict.fromkeys(_motion(entry), key))
        for header in filter(None, (entry.record.h1, entry.record.h2)):
            self._by_origin.setdefault(origin_of(header), key)
            if len(entry.samples) == 1 and is_assumed(header):
                self._lone.setdefault(header.digest, []).append(key)


def _factor(entry: Entry) -> float:
    return factor_columns(entry.record)["total_factor"] or 1.0


def _unqualified(record_id: str) -> str:
    """Return `rsn6` for `RSN6@2` and `RSN6@old`."""
    return record_id.casefold().partition("@")[0]


def _motion(entry: Entry) -> set[str]:
    return {header.digest for header in (entry.record.h1, entry.record.h2) if header}


def _same_origin(ours: Metadata, theirs: Metadata) -> bool:
    return any(
        all(
            name in ours and name in theirs and name_key(str(ours[name])) == name_key(str(theirs[name]))
            for name in names
        )
        for names in (["rsn"], ["event", "station"], ["event_id", "station_code"])
    )


def _merged(old: Entry, new: Entry, from_table: bool) -> Entry:
    more = len(_motion(new)) - len(_motion(old))
    tabled = set(new.record.tabled if new.samples else new.record.metadata) if from_table else set()
    reordered = (
        bool(tabled & {"file_h1", "file_h2"})
        and more == 0
        and _digest(old.record.h1) != _digest(new.record.h1)
    )
    main, other = (new, old) if more > 0 or reordered else (old, new)
    record, samples = main.record, dict(main.samples)
    if record.v is None and other.record.v:
        record, samples["v"] = replace(record, v=other.record.v), other.samples["v"]
    twins = {header.digest: header for header in other.record.components.values()}
    stated = bool(tabled & {"file_h1", "file_h2"})
    informed = {
        role: _informed(h, twins.get(h.digest), stated=stated) for role, h in record.components.items()
    }
    learnt = informed != record.components
    record = record.with_components(informed)

    known = _stated(old)
    facts: Metadata = {
        **known,
        **{name: value for name, value in _stated(new).items() if name in tabled or name not in known},
    }
    if main.samples:
        facts = with_measures(facts, {name: main.record.metadata[name] for name in MEASURES})
        facts = within_filter(facts, (record.h1, record.h2))
        # Either copy's marks hold, in the headers too, where no later table can reach them.
        if marked := marks_in([*old.record.components.values(), *new.record.components.values()]):
            headers = {r: replace(h, metadata={**h.metadata, **marked}) for r, h in record.components.items()}
            record, facts = record.with_components(headers), {**facts, **marked}
    # A table settles doubts about metadata, such as that a record was in no table.
    warnings = new.record.warnings if tabled and new.samples and more == 0 else record.warnings
    if learnt:
        settled = {assumed_warning(h) for h in main.record.components.values() if is_assumed(h)}
        settled -= {assumed_warning(h) for h in informed.values() if is_assumed(h)}
        warnings = tuple(w for w in dict.fromkeys((*warnings, *other.record.warnings)) if w not in settled)
    # The spectra that come last are used, even if they were imported once before.
    tabulated = {key: place for key, place in old.tabulated.items() if key not in new.tabulated}
    tabulated |= {key: old.tabulated.get(key, place) for key, place in new.tabulated.items()}
    record = replace(record, id=old.record.id, metadata=facts, warnings=warnings, tabled=old.record.tabled)
    return Entry(record, samples, tabulated)


def _informed(header: Header, twin: Header | None, *, stated: bool) -> Header:
    """Give a header what another copy of its samples knows: its flags, its factors and its direction."""
    if twin is None or twin.flags is None:
        return header
    assumed = is_assumed(header)
    # `H1` is also how Ivme names the files that it writes, of whatever direction.
    if (
        assumed
        and not twin.direction_assumed
        and not twin.vertical
        and (stated or twin.name not in ("H1", "H2"))
    ):
        assumed, header = False, replace(header, name=twin.name, azimuth_deg=twin.azimuth_deg)
    if factors_of(twin) and not factors_of(header):
        header = replace(header, factors=factors_of(twin), origin=twin.origin)
    return with_flags(
        replace(header, direction_assumed=assumed, shape=header.shape or twin.shape), twin.flags
    )


def _digest(header: Header | None) -> str | None:
    return header.digest if header else None


def _stated(entry: Entry) -> Metadata:
    """Return the facts that files and tables gave, without those that Ivme measured."""
    facts = entry.record.metadata
    if not entry.samples:
        return facts
    listed = {name: facts[f"listed_{name}"] for name in MEASURES if f"listed_{name}" in facts}
    return {name: value for name, value in facts.items() if name not in MEASURES} | listed
