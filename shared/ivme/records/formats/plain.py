"""Plain text and CSV: one column, time and acceleration, several columns, or values wrapped across lines."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ivme.errors import InputError
from ivme.records.formats import facts, mentions
from ivme.records.formats.body import check_count, check_whole
from ivme.records.formats.grid import Grid, NoNumbersError, read_grid
from ivme.records.formats.info import Info, info_name, written_as
from ivme.records.formats.layout import Layout, layout_of
from ivme.records.formats.options import ReadOptions
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.side_columns import without_side_columns
from ivme.records.formats.source import Source
from ivme.records.formats.statements import Statements
from ivme.records.formats.times import Sampling, sampling_of
from ivme.records.model import Component
from ivme.records.naming.filenames import FileName, parse_file_name
from ivme.records.naming.labels import Direction, direction_of
from ivme.units import FloatArray
from ivme_messages import Message, msg, term

_ENOUGH_TO_JUDGE = 20
_CHANNEL_NUMBER = re.compile(r"0?[1-9]|")
_SAMPLE_IN_TITLE = re.compile(r"[^\s:=#]{0,12} ?[+-]?\d[.,]\d{2}[\d.,;eE+ -]{0,80}")
_MISTYPED = re.compile(r"(?=.*\d)(?=.*[\dOo][.,][\dOo])[\dOoIl.,;eE+ -]{0,80}\S?[\dOoIl.,;eE+ -]{0,80}")


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a format that wraps plain columns knows about them."""

    component: str = ""
    version: str = ""
    """Sets this recording apart from others under the same file name."""
    metadata: facts.Facts = field(default_factory=dict)
    processing: Treatment = field(default_factory=Treatment)
    info: Info | None = None


def detect(source: Source) -> bool:
    """Return whether the text has a digit. This format is the last resort."""
    return any(digit in source.text for digit in "0123456789")


def read(source: Source) -> list[Component]:
    """Return a component for each column of acceleration."""
    return read_columns(source.text, source.file, source.options, Context())


def read_columns(text: str, file: str, options: ReadOptions, context: Context) -> list[Component]:
    """Read the columns of a text, which may be only a part of the file."""
    name = parse_file_name(file)
    grid, layout = _laid_out(text, options)
    if name.other_quantity:
        raise InputError(
            msg(
                "named as a PEER {quantity} file; if it holds acceleration, rename it",
                quantity=term(name.other_quantity),
            )
        )
    info = next((info for info in options.infos if info.file == info_name(file)), context.info)
    stated = layout.stated
    if info:
        stated = replace(stated, unit=stated.unit or info.unit, dt_s=stated.dt_s or info.dt_s)
    longest = max(values.size for _, values in layout.columns)
    if longest < 2:
        raise NoNumbersError
    if stated.npts is not None:
        check_count(longest, stated.npts, "NPTS", "samples")
    check_whole(grid.numbers, loose_columns=int(grid.widths[-1]))
    sampling = _sampling(layout, stated, options)
    lines = grid.titles + grid.notes
    if layout.times_s is None and stated.dt_s is None:
        mentions.check_step(lines, options)
    warnings = layout.warnings + (() if stated.npts or info else _maybe_lost(grid, layout))

    labels = _labels(layout, context.component or stated.component, name)
    components = []
    for (caption, values), label, recording in zip(
        layout.columns, labels, _recordings(labels, name, context.version), strict=True
    ):
        if name.hinted_quantity and not (caption.unit or stated.unit):
            raise InputError(
                msg(
                    "the name suggests {quantity}, and the file states no unit of acceleration; if it does "
                    "hold acceleration, rename it",
                    quantity=term(name.hinted_quantity),
                )
            )
        _check_thousands(values)
        unit = options.unit_for(caption.unit or stated.unit)
        unread = () if caption.unit or stated.unit else mentions.check_unit(lines, values, options)
        if sampling.uneven_s is not None and _one_sided(values):
            raise InputError(msg("the steps are uneven and the values never change sign, as in a spectrum"))
        conflict = name.conflict_with(label) if len(labels) == 1 else ()
        processing, direction = context.processing, None
        written = info and written_as(info, file, label)
        if info and written:
            if values.size != written.npts:
                key = msg("{key} in {file}", key=f"{written.role}_npts", file=info.file)
                check_count(values.size, written.npts, key, "samples")
            processing = Treatment(written.corrected, written.highpass_hz, written.lowpass_hz)
            direction = Direction(written.azimuth_deg, vertical=written.role == "v")
        component = make_component(
            sampling.even(values),
            unit=unit,
            dt_s=sampling.dt_s,
            file=file,
            name=label,
            metadata={**stated.metadata, **context.metadata},
            direction=direction,
            one_of_several=len(labels) > 1,
            recording=recording,
            processing=replace(processing, history=sampling.history),
            warnings=warnings + unread + sampling.warnings + conflict + _one_sided(values),
        )
        components.append(written.lineage.restored(component) if written else component)
    return components


def _laid_out(text: str, options: ReadOptions) -> tuple[Grid, Layout]:
    try:
        grid = read_grid(text)
        return grid, layout_of(grid, options)
    except InputError:
        # The option counts every column, so none is taken away under it.
        if options.columns or (narrower := without_side_columns(text)) is None:
            raise
    grid = read_grid(narrower)
    return grid, layout_of(grid, options)


def _maybe_lost(grid: Grid, layout: Layout) -> tuple[Message, ...]:
    """Warn of lines that were passed over and may have been samples, where no count can tell."""
    doubts = []
    title = " ".join("".join(grid.titles[-1:]).split())
    if _like_a_sample(title) and not layout.stated.dt_s:
        doubts.append(
            msg(
                "the line above the numbers, {title!r}, is taken as a title and not as a sample",
                title=title[:40],
            )
        )
    if note := next((note for note in grid.notes if note[:1] != "#" and _like_a_sample(note)), None):
        doubts.append(
            msg("the line {text!r} is taken as a note and not as a sample", text=" ".join(note.split())[:40])
        )
    skips = np.flatnonzero(np.diff(grid.rows) > 1)
    if layout.times_s is None and 0 < skips.size < grid.widths.size / 4:
        doubts.append(
            msg("line {line} has no value; the samples around it are joined up", line=grid.rows[skips[0]] + 1)
        )
    return tuple(doubts)


def _like_a_sample(line: str) -> bool:
    """Return whether a line is a sample after a word, or one with letters typed for digits: `O.OO59`."""
    line = " ".join(line.split())
    return bool(_SAMPLE_IN_TITLE.fullmatch(line) or _MISTYPED.fullmatch(line))


def _sampling(layout: Layout, stated: Statements, options: ReadOptions) -> Sampling:
    """Return the time step. A file that lacks it and its unit too is refused for both at once."""
    no_unit = not (options.units or stated.unit or all(caption.unit for caption, _ in layout.columns))
    no_step = layout.times_s is None and stated.dt_s is None and options.dt_s is None
    if no_unit or no_step:
        raise options.lacking(unit=no_unit, step=no_step)
    if layout.times_s is not None:
        return sampling_of(layout.times_s, stated.dt_s, options)
    return Sampling(options.step_for(stated.dt_s))


def _labels(layout: Layout, stated: str, name: FileName) -> list[str]:
    own = [caption.label for caption, _ in layout.columns]
    if len(own) == 1:
        # `Component: 3` numbers a channel, and does not point north.
        said = (own[0] if direction_of(own[0]) else "", stated)
        return [
            next(
                (label for label in said if not _CHANNEL_NUMBER.fullmatch(label)), name.component or name.stem
            )
        ]
    # Columns headed 1, 2 and 3 are numbered, and do not point north.
    own = [f"column {label}" if label.isdigit() and _numbered(own) else label for label in own]
    return [
        label if label and own.count(label) == 1 else f"{label or 'column'} {place}"
        for place, label in enumerate(own, 1)
    ]


def _numbered(labels: list[str]) -> bool:
    numbers = sorted(int(label[:9]) for label in labels if label.isdecimal())
    return len(numbers) > 2 or (len(numbers) == 2 and numbers[1] - numbers[0] < 45)


def _recordings(labels: list[str], name: FileName, version: str) -> list[str | None]:
    """Columns are one recording if they can be; otherwise each is its own, but for those named alike."""
    if len(labels) == 1:
        return [facts.slug(name.recording, version) if version else None]
    directions = [direction_of(label) for label in labels]
    level = sum(not (direction and direction.vertical) for direction in directions)
    unnamed = all(label.startswith("column ") for label in labels)
    if level <= 2 and (unnamed or all(directions)):
        return [facts.slug(name.stem, version)] * len(labels)
    return [facts.slug(name.stem, version, label) for label in labels]


def _check_thousands(values: FloatArray) -> None:
    """Refuse `998`, `1.020`, `-37`: whole numbers with a thousands mark, whose peaks would be lost."""
    marked = np.abs(values[values % 1 != 0])
    whole = np.count_nonzero(values) - marked.size
    if (
        marked.size
        and whole > max(_ENOUGH_TO_JUDGE, values.size / 10)
        and 1 < marked.min() <= marked.max() < 1000
        and values.min() < 0 < values.max()
    ):
        raise InputError(
            msg(
                "the values are whole numbers but for some like {example}, whose mark seems to part "
                "thousands; save the file with no thousands separator",
                example=f"{marked.max():.3f}",
            )
        )


def _one_sided(values: FloatArray) -> tuple[Message, ...]:
    if (
        values.size >= _ENOUGH_TO_JUDGE
        and values.any()
        and np.sign(values.min()) * np.sign(values.max()) >= 0
    ):
        return (
            msg("the values never change sign, as an acceleration history's do; check what the file holds"),
        )
    return ()
