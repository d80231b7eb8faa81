"""Which of a grid's numbers are times, and which are each component's samples."""

from dataclasses import dataclass, replace

import numpy as np

from ivme.errors import InputError
from ivme.records.formats.captions import Caption, Kind, headings
from ivme.records.formats.grid import Grid
from ivme.records.formats.options import ACCELERATION, SKIP, TIME, WRAPPED, ReadOptions, option
from ivme.records.formats.statements import Statements, factor_warnings, seconds_in, statements
from ivme.records.naming.labels import direction_of
from ivme.units import FloatArray, one_g_in
from ivme_messages import Message, joined, msg, term

_Column = tuple[Caption, FloatArray]

_MOST_COLUMNS = 1000
# Fewer rows than this prove nothing by their smoothness.
_ROWS_FOR_EVIDENCE = 30
_ROUGHER = 1.5
_INTEGRAL_CORRELATION = 0.95
_SAME_CORRELATION = 0.9999
# Spreadsheets take g as 9.81, or even as 10.
_G_ROUNDING = 0.025
_LEAST_SWINGS = 4


@dataclass(frozen=True, eq=False)
class Layout:
    """The acceleration columns, and all that the file says of them."""

    columns: list[_Column]
    times_s: FloatArray | None
    stated: Statements
    warnings: tuple[Message, ...] = ()


def layout_of(grid: Grid, options: ReadOptions) -> Layout:
    """Go by the headings, then by the option, then by what the numbers prove. Refuse what is in doubt."""
    grid, size = _without_size_line(grid)
    roles = [role.casefold() for role in options.columns]
    widths = grid.widths
    wrappable = widths[0] > 1 and bool((widths[:-1] == widths[0]).all() and widths[-1] <= widths[0])
    try:
        by_place = grid.columns() if widths.max() <= _MOST_COLUMNS else None
    except InputError:
        if not wrappable:
            raise
        by_place = None
    captions, used = headings(grid.titles, list(by_place), grid.delimiter) if by_place else ([], 0)
    stated = statements(grid.titles[: len(grid.titles) - used])
    if size:
        stated = replace(stated, dt_s=stated.dt_s or size[0])
    warnings = tuple(
        msg("the first line is taken as the count and the time step, {dt_s:g} s", dt_s=dt_s) for dt_s in size
    )
    warnings += factor_warnings(grid.titles)

    if by_place:
        captions = _as_listed(captions, stated.components, next(iter(by_place.values())))
    named = any(caption.evident_kind for caption in captions)
    if wrappable and not named and (flat := _wrapped(grid, stated, roles)):
        times_s, samples, why = flat
        return Layout([(Caption(), samples)], times_s, stated, warnings + why)
    if by_place is None:
        if widths.max() <= _MOST_COLUMNS:
            grid.columns()
        raise InputError(
            msg(
                "a line has {count} values; a record file has at most {limit} columns",
                count=widths.max(),
                limit=_MOST_COLUMNS,
            )
        )

    columns = [_by_sign(*column) for column in zip(captions, by_place.values(), strict=True)]
    if len(columns) > 1 and widths[-1] < widths[-2:][0] and not grid.numbers.data.endswith(b"\n"):
        raise InputError(
            msg("line {line} lacks some of its values: the file is cut short", line=grid.rows[-1])
        )
    if len(roles) == len(columns) and roles != [WRAPPED]:
        columns, conflicts = _as_told(columns, options.columns)
        warnings += conflicts
    else:
        if roles and len(columns) > 1 and not named:
            raise InputError(
                msg(
                    "the option describes {described} columns, but the file has {count}",
                    described=len(roles),
                    count=len(columns),
                )
            )
        if roles and named:
            warnings += (msg("the file's own headings are used, and not the option that describes columns"),)
        columns, doubts = _as_evident(columns)
        warnings += doubts
    accelerations, repeats = _without_repeat(_accelerations(columns))
    return Layout(accelerations, _times_s(columns), stated, warnings + repeats)


def _as_listed(captions: list[Caption], labels: tuple[str, ...], first: FloatArray) -> list[Caption]:
    """Name the columns by a line such as `Components: E N Z`, unless their own headings give directions."""
    skipped = len(captions) - len(labels)
    if not labels or skipped != _rises(first):
        return captions
    if any(direction_of(c.label) or c.kind not in (None, Kind.ACCELERATION) for c in captions[skipped:]):
        return captions
    listed = zip(captions[skipped:], labels, strict=True)
    return captions[:skipped] + [replace(c, kind=Kind.ACCELERATION, label=label) for c, label in listed]


def _by_sign(caption: Caption, values: FloatArray) -> _Column:
    """Take a column headed `T` or `S` as transverse or south, and not as times, if it swings about zero."""
    swings = np.count_nonzero(np.diff(np.sign(values))) > _LEAST_SWINGS
    if caption.kind is Kind.TIME and not caption.unit and direction_of(caption.label) and swings:
        return replace(caption, kind=None), values
    return caption, values


def _without_repeat(columns: list[_Column]) -> tuple[list[_Column], tuple[Message, ...]]:
    """Two unnamed columns pass for two horizontals, but may be one motion in two units or at two scales."""
    if len(columns) != 2 or any(caption.label for caption, _ in columns):
        return columns, ()
    (one, first), (other, second) = columns
    if not _agree(first, second, _SAME_CORRELATION):
        return columns, ()
    if one.unit and other.unit and one_g_in(one.unit) != one_g_in(other.unit):
        ratio = np.abs(first).max() / one_g_in(one.unit) / (np.abs(second).max() / one_g_in(other.unit))
        if abs(ratio - 1) < _G_ROUNDING:
            return columns[:1], (
                msg("the column in {unit} repeats the first, and was passed over", unit=other.unit),
            )
    return columns, (
        msg(
            "the second column of acceleration is a multiple of the first; if they are one component, `skip` "
            "one with {option}",
            option=option("columns"),
        ),
    )


def _without_size_line(grid: Grid) -> tuple[Grid, list[float]]:
    """Drop a first line that counts the samples under it. Return the time step too, if the line has one."""
    widths = grid.widths
    first, rest = grid.numbers.values[: widths[0]].tolist(), int(widths[1:].sum())
    counts = [value for value in first if value in (rest, widths.size - 1) and value >= 10]
    steps = [value for value in first if 0 < value <= 0.1]
    if len(counts) != 1 or len(first) != 1 + len(steps) or len(steps) > 1:
        return grid, []
    below = grid.numbers.values[len(first) :]
    if (below % 1 == 0).all() or (len(first) == 1 == widths[1] and np.abs(below).max() > counts[0] / 2):
        return grid, []  # It may well be a sample.
    numbers = replace(grid.numbers, values=below, offsets=grid.numbers.offsets[len(first) :])
    return replace(grid, numbers=numbers, rows=grid.rows[len(first) :]), steps


def _wrapped(
    grid: Grid, stated: Statements, roles: list[str]
) -> tuple[FloatArray | None, FloatArray, tuple[Message, ...]] | None:
    """Return any times, the samples and any warning, if one component's values run across the lines."""
    widths, values = grid.widths, grid.numbers.values
    width = int(widths[0])
    if len(roles) == width:
        return None
    if width > 2 and width % 2 == 0 == values.size % 2 and values.size > 6 and _rises(values[0::2]):
        return values[0::2], values[1::2], ()
    whole = values[: values.size - values.size % width].reshape(-1, width)
    if len(whole) > 3 and _rises(whole[:, 0]):
        return None
    if roles == [WRAPPED] or stated.npts == values.size or (widths.size == 1 and width > 2):
        return None, values, ()
    if stated.npts == widths.size:
        return None
    if len(whole) >= _ROWS_FOR_EVIDENCE and _runs_across(whole):
        return (
            None,
            values,
            (msg("the {width} values on each line are read as consecutive samples", width=width),),
        )
    if widths[-1] < width:
        raise InputError(
            msg(
                "line {line} has fewer values than the others. If the values run across the lines, say "
                "`wrapped` with {option}; if they are columns, the file is cut short",
                line=grid.rows[-1],
                option=option("columns"),
            )
        )
    return None


def _rises(values: FloatArray) -> bool:
    """Return whether values can be times. One that falls back is reported later, with its place."""
    steps = np.diff(np.clip(values, -1e100, 1e100))
    mostly = (steps > 0).sum() >= steps.size / 20 and (steps < 0).sum() <= steps.size // 150
    return bool(steps.size and values[-1] > values[0] and mostly)


def _roughness(values: FloatArray, following: FloatArray) -> float:
    return float(np.abs(np.clip(following, -1e100, 1e100) - np.clip(values, -1e100, 1e100)).mean())


def _runs_across(whole: FloatArray) -> bool:
    """In wrapped values, a line's last leads on to the next line's first as it does to its neighbours."""
    across = _roughness(whole[:, :-1], whole[:, 1:])
    turning = _roughness(whole[:-1, -1], whole[1:, 0])
    down = _roughness(whole[:-1], whole[1:])
    return down > 1.2 * max(across, turning) and turning < _ROUGHER * across


def _as_told(columns: list[_Column], roles: tuple[str, ...]) -> tuple[list[_Column], tuple[Message, ...]]:
    told, conflicts = [], []
    for place, ((caption, values), role) in enumerate(zip(columns, roles, strict=True), 1):
        kind = {TIME: Kind.TIME, SKIP: Kind.OTHER}.get(role.casefold(), Kind.ACCELERATION)
        label = "" if role.casefold() in (TIME, SKIP, ACCELERATION) else role
        own, given = direction_of(caption.label), direction_of(label)
        own_kind = caption.evident_kind
        clash = own and given and (own.vertical != given.vertical)
        if kind is not Kind.OTHER and (clash or own_kind not in (None, kind)):
            conflicts.append(
                msg("column {place} is not {role} by its own heading, which is used", place=place, role=role)
            )
            told.append((replace(caption, kind=own_kind), values))
        else:
            told.append(
                (replace(caption, kind=kind, label=caption.label if own else label or caption.label), values)
            )
    return told, tuple(conflicts)


def _as_evident(columns: list[_Column]) -> tuple[list[_Column], tuple[Message, ...]]:
    """Give a kind to each column that has none."""
    kinds = [caption.evident_kind for caption, _ in columns]
    if any(caption.kind is Kind.ACCELERATION and not caption.label for caption, _ in columns):
        # Beside a plain `a`, the letters `v`, `u` and `x` are its integrals rather than directions.
        kinds = [c.kind if len(c.label) == 1 else kind for (c, _), kind in zip(columns, kinds, strict=True)]
    for place, (_, column) in enumerate(columns[: min(2, len(columns) - 1)]):
        if kinds[place] is None and _rises(column) and kinds[:place] in ([], [Kind.COUNTER]):
            counts = bool((column % 1 == 0).all()) and column[-1] - column[0] >= column.size - 1
            kinds[place] = Kind.COUNTER if counts else None if Kind.TIME in kinds else Kind.TIME
    open_ = [place for place, kind in enumerate(kinds) if kind is None]
    warnings: tuple[Message, ...] = ()
    if open_ and Kind.ACCELERATION in kinds:
        names = ", ".join(columns[place][0].label or str(place + 1) for place in open_[:6])
        warnings = (msg("columns that are not named as acceleration were passed over: {names}", names=names),)
    elif len(open_) > 1 and not all(columns[place][0].label for place in open_):
        samples = [columns[place][1] for place in open_]
        timed = Kind.TIME in kinds or Kind.COUNTER in kinds
        if len(open_) <= 3 and all(map(_is_integral, samples, samples[1:])):
            open_, warnings = (
                open_[:1],
                (msg("the columns after the first are its integrals, and were passed over"),),
            )
        elif len(open_) > 2 or _is_integral(*samples[::-1]) or not (timed or _run_down(*samples)):
            raise InputError(
                msg(
                    "nothing says what the file's {count} columns are; name each (like time,h1,h2,v), or say "
                    "`wrapped` if one component's values run across the lines, with {option}",
                    count=len(columns),
                    option=option("columns"),
                )
            )
    for place in open_ if Kind.ACCELERATION not in kinds else ():
        kinds[place] = Kind.ACCELERATION
    return [(replace(c, kind=kind), v) for (c, v), kind in zip(columns, kinds, strict=True)], warnings


def _run_down(first: FloatArray, second: FloatArray) -> bool:
    """Return whether two columns are each smoother than the way from one to the other."""
    size = min(first.size, second.size)
    if size < _ROWS_FOR_EVIDENCE:
        return False
    down = (_roughness(first[:-1], first[1:]) + _roughness(second[:-1], second[1:])) / 2
    return _roughness(first[:size], second[:size]) > _ROUGHER * down


def _is_integral(rate: FloatArray, total: FloatArray) -> bool:
    with np.errstate(all="ignore"):
        return _agree(rate[1:] + rate[:-1], np.diff(total), _INTEGRAL_CORRELATION)


def _agree(first: FloatArray, second: FloatArray, correlation: float) -> bool:
    if first.size != second.size or first.size < _ROWS_FOR_EVIDENCE - 1:
        return False
    with np.errstate(all="ignore"):
        return bool(np.corrcoef(first, second)[0, 1] > correlation)


def _accelerations(columns: list[_Column]) -> list[_Column]:
    kinds = [caption.kind for caption, _ in columns]
    if Kind.SPECTRUM in kinds:
        raise InputError(msg("the columns' headings are those of a spectrum, not of an acceleration history"))
    if Kind.ACCELERATION not in kinds:
        held = joined(", ", (term(kind.value) for kind in dict.fromkeys(kinds) if kind))
        raise InputError(msg("no column holds acceleration: the headings name {held}", held=held))
    found = [column for column in columns if column[0].kind is Kind.ACCELERATION]
    if (
        len(columns) > 1
        and Kind.TIME not in kinds
        and any(values.size >= _ROWS_FOR_EVIDENCE and _rises(values) for _, values in found)
    ):
        raise InputError(
            msg(
                "a column taken as acceleration only rises, as times do; mend its heading, or say what each "
                "column is with {option}",
                option=option("columns"),
            )
        )
    return found


def _times_s(columns: list[_Column]) -> FloatArray | None:
    for caption, values in columns:
        if (
            caption.kind is Kind.COUNTER
            and values.size > 1
            and np.ptp(np.diff(np.clip(values, -1e100, 1e100)))
        ):
            raise InputError(
                msg("the first column counts the rows, but not evenly: some are missing or repeated")
            )
    times = [values / round(1 / seconds_in(c.unit)) for c, values in columns if c.kind is Kind.TIME]
    if not times:
        return None
    longest = max(times, key=len)
    if any(not np.array_equal(each, longest[: each.size]) for each in times):
        raise InputError(msg("the file has several columns of time that differ; save each record on its own"))
    if any(values.size > longest.size for caption, values in columns if caption.kind is Kind.ACCELERATION):
        raise InputError(msg("the column of times ends before the accelerations do"))
    return longest
