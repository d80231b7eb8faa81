"""One set of components to one record: roles, metadata and warnings."""

from collections.abc import Iterator, Mapping, Sequence

from ivme.records.grouping._candidates import (
    Candidate,
    alike,
    horizontals,
    is_direction_column,
    same_size,
)
from ivme.records.metadata.table import MetadataRow, MetadataTable
from ivme.records.metadata.usable import within_filter
from ivme.records.model import Header, Record, prefixed
from ivme.records.naming.directions import assumed_warning
from ivme.records.naming.filenames import natural_key, parse_file_name
from ivme.records.naming.labels import angle_between_deg, direction_of
from ivme.records.origins import marks_in
from ivme.records.quality.flags import judged
from ivme_messages import Message, msg, some

_RIGHT_ANGLE_TOLERANCE_DEG = 0.5
_LENGTH_TOLERANCE = 0.1
_DT_TOLERANCE = 1e-3
_USABLE = "lowest_usable_freq_hz"


def assemble(parts: Sequence[Candidate], table: MetadataTable | None) -> Record[Header]:
    """Return the record of components that belong together. Its id may yet clash with another's."""
    name = _name(parts)
    rows = list(dict.fromkeys(part.row for part in parts if part.row))
    if table and not rows:
        names = (name, *(part.name.stem for part in parts), *(part.name.recording for part in parts))
        rows = list(dict.fromkeys(filter(None, map(table.by_record, names))))
        rows = [row for row in rows if row.rsn is None or parts[0].rsn is None]
    if table and not rows:
        rows = list(dict.fromkeys(filter(None, (table.by_origin(part.header.metadata) for part in parts))))
    row = rows[0] if len(rows) == 1 else None
    roles, warnings = _roles(parts, row)
    warnings += _doubts(roles)

    facts = _header_facts(parts, table)
    if table and not rows:
        warnings.append(msg("not in the metadata table {file}", file=table.file))
    for each in rows:
        warnings += [*each.warnings, *_disagreements(each, roles)]
    tabled = [f"file_{role}" for role in ("h1", "h2") if row and role in row.files]
    for column in dict.fromkeys(column for each in rows for column in each.facts):
        if is_direction_column(column) and any(part.told and not part.role for part in parts):
            continue
        values = {each.facts[column] for each in rows if column in each.facts}
        if len(values) == 1:
            facts[column] = values.pop()
            tabled.append(column)
        else:
            lines = some((str(each.line) for each in rows), 4)
            warnings.append(
                msg(
                    "lines {lines} of the metadata table disagree on {column}; it is not taken",
                    lines=lines,
                    column=column,
                )
            )

    rsn = parts[0].rsn if parts[0].rsn is not None else row and row.rsn
    headers = {role: part.header for role, part in roles.items()}
    facts |= marks_in(headers.values())
    record = Record(
        id=f"RSN{rsn}" if rsn is not None else (row and row.record) or name,
        h1=headers.get("h1"),
        h2=headers.get("h2"),
        v=headers.get("v"),
        metadata=within_filter(facts, (headers.get("h1"), headers.get("h2"))),
        warnings=tuple(dict.fromkeys(warnings)),
        tabled=tuple(tabled),
    )
    return judged(record)


def _name(parts: Sequence[Candidate]) -> str:
    """Return the headers' id, else the files' shared name, their event and station, or their folder."""
    first = parts[0]
    if first.rsn is not None:
        return f"RSN{first.rsn}"
    if first.header.recording:
        return first.header.recording
    if first.name.recording and len({part.name.recording.casefold() for part in parts}) == 1:
        return first.name.recording
    facts = first.header.metadata
    described = " ".join(str(facts[fact]) for fact in ("event", "station") if fact in facts)
    return "_".join(described.split()) or first.name.folder.rpartition("/")[2] or first.name.stem


def _roles(parts: Sequence[Candidate], row: MetadataRow | None) -> tuple[dict[str, Candidate], list[Message]]:
    """Give `h1` to the horizontal that the row says; failing that, to the first by name or column."""
    level = sorted(horizontals(parts), key=lambda part: natural_key(part.name.stem))
    order, warnings = ["h1", "h2"], []
    listed = {role: row.files[role] for role in order if role in row.files} if row else {}
    if listed:
        stated = [part.role or _role_by_direction(part, listed) for part in level]
        as_sorted = sum(role == wanted for role, wanted in zip(stated, order, strict=False))
        swapped = sum(role == wanted for role, wanted in zip(stated, reversed(order), strict=False))
        if swapped > as_sorted:
            order.reverse()
        if any(part.role is None for part in level) and len(listed) >= len(level):
            rule = msg("the order of the file names") if swapped == as_sorted else msg("their directions")
            files = some(listed.values(), 4)
            warnings.append(
                msg(
                    "the metadata table names other files ({files}); h1 and h2 follow {rule}",
                    files=files,
                    rule=rule,
                )
            )
    roles = dict(zip(order, level, strict=False))
    roles.update(("v", part) for part in parts if part.header.vertical)
    return dict(sorted(roles.items())), warnings


def _role_by_direction(part: Candidate, listed: Mapping[str, str]) -> str | None:
    for role, file in listed.items():
        component = parse_file_name(file).component
        direction = direction_of(component)
        if direction and (
            component.casefold() in (part.name.component.casefold(), part.header.name.casefold())
            or (direction.azimuth_deg is not None and direction.azimuth_deg == part.header.azimuth_deg)
        ):
            return role
    return None


def _doubts(roles: Mapping[str, Candidate]) -> Iterator[Message]:
    for part in roles.values():
        yield from prefixed(part.header.file, part.header.warnings)
    level = horizontals(roles.values())
    yield from (assumed_warning(part.header) for part in level if part.header.direction_assumed)
    if len(level) == 1:
        yield msg(
            "only one horizontal component ({file}): measures of a pair are not available",
            file=level[0].header.file,
        )
    if len(level) < 2:
        return
    first, second = (part.header for part in level)
    one_deg, other_deg = first.azimuth_deg, second.azimuth_deg
    if (
        one_deg is not None
        and other_deg is not None
        and 90 - angle_between_deg(one_deg, other_deg) > _RIGHT_ANGLE_TOLERANCE_DEG
    ):
        yield msg(
            "the horizontals' azimuths, {one_deg:g}° and {other_deg:g}°, are not 90° apart; they are rotated "
            "as if they were",
            one_deg=one_deg,
            other_deg=other_deg,
        )
    if abs(first.npts - second.npts) > _LENGTH_TOLERANCE * max(first.npts, second.npts):
        yield msg(
            "the horizontals differ in length, {npts} and {other_npts} points; measures of the pair use the "
            "shorter length",
            npts=first.npts,
            other_npts=second.npts,
        )
    if first.start_s is not None and second.start_s is not None:
        apart_s = abs(first.start_s - second.start_s)
        if apart_s > 0.51 * first.dt_s:
            yield msg(
                "the horizontals begin {apart_s:.4g} s apart; they are rotated as if they began together",
                apart_s=apart_s,
            )
    if alike(first, second) and same_size(first, second):
        yield msg("the two horizontals have identical samples")
    elif alike(first, second):
        yield msg(
            "the two horizontals are one motion: h2 is h1 times {times:.4g}", times=second.pga_g / first.pga_g
        )
    if first.file != second.file and not all(part.role for part in level):
        yield from _pairing_doubts(*level)


def _pairing_doubts(one: Candidate, other: Candidate) -> Iterator[Message]:
    """Flag a pair that may join two versions of a recording, or two recordings."""
    files = {"first": one.header.file, "second": other.header.file}
    if one.name.folder != other.name.folder:
        yield msg("the horizontals come from different folders: {first} and {second}", **files)
    elif one.rsn is not None and one.version_name != other.version_name:
        yield msg("the horizontals' names differ in more than the component: {first} and {second}", **files)
    elif one.rsn is None and not one.has_origin:
        yield msg(
            "{first} and {second} are paired by their names alone: their headers do not name an event and a "
            "station",
            **files,
        )


def _header_facts(parts: Sequence[Candidate], table: MetadataTable | None) -> dict[str, str | float | int]:
    """Return what the headers say, in the types of the table's columns."""
    stated = {name: value for part in reversed(parts) for name, value in part.header.metadata.items()}
    if limits := [
        part.header.metadata[_USABLE] for part in horizontals(parts) if _USABLE in part.header.metadata
    ]:
        stated[_USABLE] = max(limits)
    if parts[0].rsn is not None:
        stated = {"rsn": parts[0].rsn, **stated}
    facts: dict[str, str | float | int] = {}
    for name, value in stated.items():
        kind = table.columns.get(name, type(value)) if table else type(value)
        if kind in (type(value), str) or (kind is float and isinstance(value, int)):
            facts[name] = kind(value)
    return facts


def _disagreements(row: MetadataRow, roles: Mapping[str, Candidate]) -> Iterator[Message]:
    for role, part in roles.items():
        header = part.header
        if row.dt_s is not None and abs(row.dt_s - header.dt_s) > _DT_TOLERANCE * header.dt_s:
            yield msg(
                "the time step is {dt_s:g} s but the metadata table says {listed_s:g} s",
                dt_s=header.dt_s,
                listed_s=row.dt_s,
            )
        if row.npts.get(role, header.npts) != header.npts:
            yield msg(
                "{file} has {npts} points but the metadata table says {listed}",
                file=header.file,
                npts=header.npts,
                listed=row.npts[role],
            )
        year, listed = header.metadata.get("year"), row.facts.get("year")
        if year and listed and year != listed:
            yield msg(
                "the earthquake's year is {year} in the files but {listed} in the metadata table",
                year=str(year),
                listed=str(listed),
            )
