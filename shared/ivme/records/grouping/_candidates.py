"""A component with all that bears on which record it belongs to."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from ivme.records.metadata.table import MetadataRow, MetadataTable, path_ends
from ivme.records.model import Header
from ivme.records.naming.filenames import SEPARATORS, FileName, parse_file_name
from ivme.records.naming.labels import Direction, direction_of
from ivme.text.table import name_key
from ivme_messages import msg

# Axes nearer to parallel than to perpendicular cannot stand for the two axes of a plane.
LEAST_ANGLE_DEG = 45

_ORIGIN_FACTS = ("event", "date", "time", "station")
_DIRECTION_COLUMNS = {"component", "comp", "direction", "orientation", "bilesen", "yon", "dogrultu"}
_SAME_SHAPE = 2e-3
_key = lru_cache(maxsize=1024)(name_key)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A header, its file's name taken apart, and its row of the metadata table."""

    header: Header
    name: FileName
    rsn: int | None
    origin: tuple[str, ...]
    """The earthquake and the station that the header names, without case or spacing."""
    row: MetadataRow | None
    role: str | None
    """The role under which the row names this very file."""
    alone: bool = True
    """Whether it is its file's only component."""
    told: bool = False
    """Whether the table gives its direction."""

    @classmethod
    def of(cls, header: Header, table: MetadataTable | None, *, alone: bool = True) -> "Candidate":
        name = _confirmed(parse_file_name(header.file), header)
        stated = header.metadata.get("rsn")
        rsn = stated if isinstance(stated, int) else name.rsn
        row = row_of(header.file, rsn, table)
        origin = tuple(_key(str(header.metadata.get(fact, ""))) for fact in _ORIGIN_FACTS)
        role = _role(header.file, row) if row else None
        return cls(
            header, name, row.rsn if row and rsn is None else rsn, origin, row, role, alone
        )._as_listed()

    def _as_listed(self) -> "Candidate":
        """Give it the direction that the table does, which outranks its header and its name."""
        if self.row is None or self.role is None or not self.alone:
            return self
        header = self.header
        cells = (str(value) for column, value in self.row.facts.items() if is_direction_column(column))
        # A single digit numbers a channel, and is no azimuth.
        label = self.role.upper() or next(
            (c for c in cells if direction_of(c) and not (c.isdigit() and 0 < int(c) < 10)), ""
        )
        if (direction := direction_of(label)) is None:
            return self
        if direction.vertical == header.vertical and not header.direction_assumed:
            kept = direction.azimuth_deg is None
            return replace(self if kept else self.along(direction, label), told=True)
        part = replace(self.along(direction, label), told=True)
        if header.direction_assumed:
            return part
        # `U` and `V` are horizontals to ESM. `UP` is never one, so the doubt stays on the record.
        doubted = header.vertical and header.name.upper() not in ("U", "V", "V1")
        warning = msg(
            "the metadata table lists it as {label}, but it is labelled {name}; the table is used",
            label=label,
            name=header.name,
        )
        name = header.name if doubted else label
        changed = replace(
            part.header, name=name, direction_assumed=doubted, warnings=(*header.warnings, warning)
        )
        return replace(part, header=changed)

    def along(self, direction: Direction, label: str) -> "Candidate":
        """Return it with a direction that is known after all."""
        header = replace(
            self.header,
            name=label,
            azimuth_deg=direction.azimuth_deg,
            vertical=direction.vertical,
            direction_assumed=False,
        )
        return replace(self, header=header)

    def copies(self, other: "Candidate") -> bool:
        """Return whether it has the other's samples, at any scale, and is not said to be another axis."""
        headers = (self.header, other.header)
        if (self.told and other.told) or (
            self.axis != other.axis and not any(h.direction_assumed for h in headers)
        ):
            return False
        return alike(*headers)

    @property
    def recording(self) -> Hashable:
        """A key that the components of one recording share, from the best evidence there is."""
        if self.rsn is not None:
            return self.rsn
        if self.row and any(self.row.files):
            return self.row
        return self.unlisted_recording

    @property
    def unlisted_recording(self) -> Hashable:
        """The key that the header gives, or failing that the file's name."""
        if self.header.recording:
            return self.header.recording if self.has_origin else (self.name.folder, self.header.recording)
        if self.has_origin:
            return self.origin
        return (self.name.folder, self.name.recording.casefold(), self.origin)

    @property
    def has_origin(self) -> bool:
        """Whether the header names both an earthquake and a station."""
        return bool(self.origin[-1]) and any(self.origin[:-1])

    @property
    def version_name(self) -> str:
        """The file's stem less its component, which a suffix may follow: `ELC180_scaled` is `elc_scaled`."""
        if self.name.component:
            return self.name.recording.casefold()
        label = self.header.name.zfill(3) if self.header.name.isdigit() else self.header.name
        before, _, after = self.name.stem.rpartition(label) if label else ("", "", self.name.stem)
        return (before.rstrip("-_. ") + after).casefold()

    @property
    def axis(self) -> Hashable:
        """A key that is equal for components along one direction."""
        if self.header.vertical:
            return None
        return self.header.name.casefold() if self.header.azimuth_deg is None else self.header.azimuth_deg


def _confirmed(name: FileName, header: Header) -> FileName:
    """A number that ends a name is its component if the header gives that azimuth: `H-E12140`."""
    if name.component or header.azimuth_deg is None or not header.name.isdecimal():
        return name
    short = name.stem.endswith(tuple(separator + header.name for separator in SEPARATORS))  # `CARLO-90`
    number = header.name if short else header.name.zfill(3)
    if name.stem == number or not name.stem.endswith(number):
        return name
    return replace(name, recording=name.stem.removesuffix(number).rstrip(SEPARATORS), component=number)


def alike(one: Header, other: Header) -> bool:
    """Return whether two components are one motion, perhaps scaled, reversed or written with other digits."""
    if one.digest == other.digest:
        return True
    if not (one.shape and other.shape and math.isclose(one.dt_s, other.dt_s, rel_tol=_SAME_SHAPE)):
        return False
    return abs(one.shape[0] - other.shape[0]) <= 1 and all(
        math.isclose(ours, theirs, rel_tol=_SAME_SHAPE)
        for ours, theirs in zip(one.shape[1:], other.shape[1:], strict=True)
    )


def same_size(one: Header, other: Header) -> bool:
    """Return whether two peaks differ by no more than rounding."""
    return math.isclose(one.pga_g, other.pga_g, rel_tol=_SAME_SHAPE / 2)


def is_direction_column(column: str) -> bool:
    """Return whether a table's column gives the direction of each row's file."""
    return _key(column) in _DIRECTION_COLUMNS


def candidates(headers: Sequence[Header], table: MetadataTable | None) -> list[Candidate]:
    """Describe each header."""
    in_file = Counter(file for file, _, _ in {(h.file, h.name, h.recording) for h in headers})
    parts = [Candidate.of(header, table, alone=in_file[header.file] == 1) for header in headers]
    return _serials_apart(parts)


def with_partners_rows(parts: list[Candidate]) -> list[Candidate]:
    """A component that the table leaves out, such as a vertical, joins its partners' row."""
    parts = list(parts)
    listed = [part for part in parts if part.row and part.name.rsn is None]
    partners = {
        same[0].unlisted_recording: same[0]
        for same in partition(listed, lambda part: part.unlisted_recording)
        if all(part.row is same[0].row for part in same)
    }
    for index, part in enumerate(parts):
        if part.row is None and part.rsn is None and (partner := partners.get(part.unlisted_recording)):
            parts[index] = replace(part, rsn=partner.rsn, row=partner.row)
    return parts


def _serials_apart(parts: list[Candidate]) -> list[Candidate]:
    """Among `gm_089`, `gm_090` and `gm_091`, the second is a serial number too, and not an azimuth."""
    stems = {(part.name.folder, part.name.stem.casefold()) for part in parts}

    def is_serial(part: Candidate) -> bool:
        name, number = part.name, part.name.component
        if (
            not (number.isdecimal() and part.header.name == number)
            or part.rsn
            or part.told
            or any(part.origin)
        ):
            return False
        before, _, after = name.stem.casefold().rpartition(number)
        return any((name.folder, f"{before}{int(number) + step:03}{after}") in stems for step in (-1, 1))

    return [
        replace(
            part,
            header=replace(part.header, name=part.name.stem, azimuth_deg=None, direction_assumed=True),
            name=replace(part.name, recording=part.name.stem, component=""),
        )
        if is_serial(part)
        else part
        for part in parts
    ]


def row_of(file: str, rsn: int | None, table: MetadataTable | None) -> MetadataRow | None:
    """Return a file's row: by RSN, else by name. A row for another RSN is never the file's."""
    if table is None:
        return None
    if rsn is not None and (row := table.by_rsn(rsn)):
        return row
    row = table.by_file(file)
    return row if row and (rsn is None or row.rsn is None) else None


def _role(file: str, row: MetadataRow) -> str | None:
    ends = path_ends(file)
    for role, listed in row.files.items():
        listed_ends = path_ends(listed)
        # PEER's flatfile has `KOBE\NIS090.AT2` for the download `RSN1111_KOBE_NIS090.AT2`.
        download = f"rsn{row.rsn}_{listed_ends[0].replace('/', '_')}"
        if listed_ends[0] in ends or ends[0] in listed_ends or ends[-1] == download:
            return role
    return None


def partition(parts: Iterable[Candidate], key: Callable[[Candidate], Hashable]) -> list[list[Candidate]]:
    """Split by a key, keeping the order."""
    sets: dict[Hashable, list[Candidate]] = {}
    for part in parts:
        sets.setdefault(key(part), []).append(part)
    return list(sets.values())


def horizontals(parts: Iterable[Candidate]) -> list[Candidate]:
    """Return the components that are not vertical."""
    return [part for part in parts if not part.header.vertical]
