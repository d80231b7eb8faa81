"""Which components form a record, and why the others do not."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations

from ivme.records.grouping._candidates import (
    LEAST_ANGLE_DEG,
    Candidate,
    horizontals,
    partition,
    row_of,
    same_size,
)
from ivme.records.metadata.table import MetadataTable
from ivme.records.model import Header, Rejection
from ivme.records.naming.filenames import FileName, parse_file_name
from ivme.records.naming.labels import Direction, angle_between_deg, direction_of
from ivme.records.origins import factors_of
from ivme.text.columns import with_and
from ivme_messages import Message, msg, some, verbatim

_MOST_COMPARED = 24

# What may tell two versions of a recording apart, the surest first.
_VERSION_MARKS: tuple[Callable[[Candidate], Hashable], ...] = (
    lambda part: (part.origin, part.header.recording),
    lambda part: part.header.corrected,
    lambda part: part.name.folder,
    lambda part: part.version_name,
    lambda part: part.name.extension,
)


class Unreadable:
    """Files that could not be read, found by the recording that their names point to."""

    def __init__(self, rejections: Sequence[Rejection], table: MetadataTable | None) -> None:
        self._files: dict[Hashable, list[tuple[str, FileName]]] = defaultdict(list)
        for file in sorted({rejection.file for rejection in rejections}):
            name = parse_file_name(file)
            if name.other_quantity or name.hinted_quantity:
                continue
            self._files[_name_family(name)].append((file, name))
            if row := row_of(file, None, table):
                self._files[row].append((file, name))

    def beside(self, part: Candidate, *, vertical: bool) -> list[str]:
        """Return the files that would have been the vertical, or another horizontal, of this recording."""
        found = []
        for file, name in (*self._files.get(_name_family(part.name), ()), *self._files.get(part.row, ())):
            direction = direction_of(name.component)
            same_component = name.component and name.component == part.name.component
            if bool(direction and direction.vertical) == vertical and not same_component:
                found.append(file)
        return list(dict.fromkeys(found))


def _name_family(name: FileName) -> Hashable:
    recording = (name.folder, name.recording.casefold()) if name.rsn is None else name.rsn
    return recording, name.extension


class Pairing:
    """Sorts the components of one recording into sets that can be computed, and keeps the rejections."""

    def __init__(self, unreadable: Unreadable) -> None:
        self._unreadable = unreadable
        self.duplicates: list[Rejection] = []
        self.unpaired: list[tuple[Candidate, Message]] = []
        """The components that form no record, each with the reason."""

    def without_duplicates(self, parts: Sequence[Candidate]) -> list[Candidate]:
        """Keep one of the files that have the same samples along the same axis of the same recording."""
        kept: dict[Hashable, Candidate] = {}
        numbered: dict[Hashable, Candidate] = {}
        for part in sorted(parts, key=lambda part: (part.role is None, part.rsn is None)):
            motion = (part.header.digest, part.axis)
            first = kept.get((part.recording, motion))
            if (
                first is None
                and part.rsn is None
                and part.role is None
                and any(part.origin)
                and not part.header.recording
            ):
                first = numbered.get((part.origin, motion))  # A renamed copy of a PEER download.
            if first is None:
                kept[part.recording, motion] = part
                numbered.setdefault((part.origin, motion), part)
            elif first.header.file == part.header.file:
                self.duplicates.append(
                    Rejection(part.header.file, msg("given more than once; it is used once"))
                )
            else:
                self.duplicates.append(
                    Rejection(part.header.file, msg("a duplicate of {file}", file=first.header.file))
                )
        return list(kept.values())

    def versions(self, parts: list[Candidate]) -> list[list[Candidate]]:
        """Return each version's one or two horizontals and at most one vertical, all with one time step."""
        return list(self._split(self._without_copies(self._chosen_by_table(parts), scaled=False)))

    def _without_copies(self, parts: list[Candidate], *, scaled: bool) -> list[Candidate]:
        """Of a component and its copy, keep the one that is better described and less scaled."""
        if len(parts) > _MOST_COMPARED:
            return parts
        kept: dict[Candidate, Candidate] = {}
        for part in sorted(parts, key=lambda part: _standing(part, scaled=scaled)):
            header = part.header
            originals = (each for each in kept if part.copies(kept[each]))
            first = next((each for each in originals if scaled or _same_version(each.header, header)), None)
            if first is None:
                kept[part] = part
                continue
            if kept[first].header.direction_assumed and not header.direction_assumed:
                kept[first] = first.along(Direction(header.azimuth_deg, header.vertical), header.name)
            if same_size(first.header, header):
                self.duplicates.append(
                    Rejection(header.file, msg("a duplicate of {file}", file=first.header.file))
                )
            else:
                times = header.pga_g / first.header.pga_g
                why = msg(
                    "a copy of {file}, times {times:.4g}, and so not its partner",
                    file=first.header.file,
                    times=times,
                )
                self._reject([part], why)
        return [kept[part] for part in parts if part in kept]

    def _chosen_by_table(self, parts: list[Candidate]) -> list[Candidate]:
        named = [part for part in parts if part.role]
        if len(horizontals(named)) < 2:
            return parts
        needs_vertical = len(horizontals(named)) == len(named)
        origins = {part.origin for part in named}
        chosen = []
        for part in parts:
            if part.role or (needs_vertical and part.header.vertical and part.origin in origins):
                chosen.append(part)
            else:
                files = some((each.header.file for each in named), 4)
                self._reject(
                    [part], msg("the metadata table names other files for this record: {files}", files=files)
                )
        return chosen

    def _split(self, parts: list[Candidate]) -> Iterator[list[Candidate]]:
        fault = _fault(horizontals(parts))
        copied = len(parts) <= _MOST_COMPARED and any(
            a.copies(b) for a, b in combinations(horizontals(parts), 2)
        )
        if fault is None and not copied:
            if usable := self._usable(parts):
                yield usable
            return
        for mark in _VERSION_MARKS:
            sets = partition(parts, mark)
            if len(sets) > 1 and any(len(horizontals(subset)) > 1 for subset in sets):
                for subset in sets:
                    yield from self._split(subset)
                return
        if copied:
            yield from self._split(self._without_copies(parts, scaled=True))
        elif fault:
            self._reject(parts, fault)

    def _usable(self, parts: list[Candidate]) -> list[Candidate]:
        level = horizontals(parts)
        if not level:
            lost = self._unreadable.beside(parts[0], vertical=False)
            why = (
                msg("{names} could not be read", names=some(lost, 4))
                if lost
                else msg("add the record's horizontal files")
            )
            self._reject(parts, msg("a vertical component with no horizontal to go with it: {why}", why=why))
            return []
        first = level[0]
        if len(level) == 1 and (lost := self._unreadable.beside(first, vertical=False)):
            self._reject(
                parts, msg("the record's other horizontal, {names}, could not be read", names=some(lost, 4))
            )
            return []
        verticals = []
        for part in parts:
            if part.header.vertical:
                if mismatch := _mismatch(part, first):
                    self._reject(
                        [part],
                        msg("this vertical does not go with the horizontals: {mismatch}", mismatch=mismatch),
                    )
                else:
                    verticals.append(part)
        if len(verticals) > 1:
            files = some((part.header.file for part in verticals), 4)
            self._reject(
                verticals,
                msg(
                    "one record has {count} different verticals ({files}); keep one",
                    count=len(verticals),
                    files=files,
                ),
            )
            return level
        return level + verticals

    def _reject(self, parts: Sequence[Candidate], reason: Message) -> None:
        self.unpaired.extend((part, reason) for part in parts)


def _standing(part: Candidate, *, scaled: bool) -> tuple[bool, ...]:
    header = part.header
    return (
        part.role is None,
        bool(factors_of(header)),
        scaled and header.direction_assumed,
        not any(part.origin),
    )


def _same_version(one: Header, other: Header) -> bool:
    """Processing, or a factor near 1, may leave a copy as like its original as rounding does."""
    told_apart = {one.corrected, other.corrected} == {True, False} or factors_of(one) != factors_of(other)
    return same_size(one, other) and not told_apart and one.file != other.file


def _fault(level: Sequence[Candidate]) -> Message | None:
    """Return why these cannot be the horizontals of one record."""
    if len(level) > 2:
        files = some((part.header.file for part in level), 4)
        return msg(
            "one record has {count} horizontal components ({files}); keep two, or name them as file_h1 and "
            "file_h2 in a metadata table",
            count=len(level),
            files=files,
        )
    if len(level) < 2:
        return None
    if mismatch := _mismatch(*level):
        return msg("the horizontals cannot be paired: {mismatch}", mismatch=mismatch)
    first, second = (part.header for part in level)
    if first.azimuth_deg is None or second.azimuth_deg is None:
        parallel = level[0].axis == level[1].axis and direction_of(first.name) is not None
        return msg("the horizontals are parallel: {both}", both=_both(first, second)) if parallel else None
    angle = angle_between_deg(first.azimuth_deg, second.azimuth_deg)
    if angle >= LEAST_ANGLE_DEG:
        return None
    both = _both(first, second)
    if angle:
        return msg("the horizontals are only {angle:g}° from parallel: {both}", angle=angle, both=both)
    return msg("the horizontals are parallel: {both}", both=both)


def _both(*headers: Header) -> Message:
    return with_and(verbatim(f"{header.file} ({header.name})") for header in headers)


def _mismatch(one: Candidate, other: Candidate) -> Message | None:
    first, second = one.header, other.header
    if one.origin != other.origin:
        return _of_two(first, _described(one), second, _described(other))
    if {first.corrected, second.corrected} == {True, False}:
        raw, processed = (second, first) if first.corrected else (first, second)
        return msg(
            "{raw} is uncorrected but {processed} is processed", raw=raw.file, processed=processed.file
        )
    if first.recording and second.recording and first.recording != second.recording and one.has_origin:
        return _of_two(first, first.recording, second, second.recording)
    if first.dt_s != second.dt_s:
        return msg(
            "the time step is {dt_s} s in {file} but {other_dt_s} s in {other_file}",
            dt_s=first.dt_s,
            file=first.file,
            other_dt_s=second.dt_s,
            other_file=second.file,
        )
    return None


def _of_two(first: Header, origin: str, second: Header, other_origin: str) -> Message:
    return msg(
        "{file} is of {origin} but {other_file} is of {other_origin}",
        file=first.file,
        origin=origin,
        other_file=second.file,
        other_origin=other_origin,
    )


def _described(part: Candidate) -> Message:
    facts = part.header.metadata
    event = " ".join(str(facts[name]) for name in ("event", "date", "time") if name in facts)
    station = str(facts["station"]) if "station" in facts else msg("an unnamed station")
    return msg("{event} at {station}", event=event or msg("an unnamed event"), station=station)
