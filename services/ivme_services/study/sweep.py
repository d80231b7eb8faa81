"""The section `sweep`: a study's cases, each a value for every parameter."""

import difflib
import itertools
import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from ivme.errors import InputError
from ivme.text import ranges
from ivme.text.columns import with_units
from ivme.text.dimensions import divisor
from ivme.text.headings import Vocabulary, parses, words
from ivme.text.left_out import without_totals
from ivme.text.quantities import QUANTITIES, range_of
from ivme.text.table import NoHeaderError, Table, name_key, read_table
from ivme_jobs.errors import BadInputError
from ivme_jobs.objects import Json
from ivme_jobs.specs import InputFile, Section, listed
from ivme_messages import Message, msg
from ivme_services.jobfile.reading import parse_job_text
from ivme_services.sections.fields import Number, tidy

MOST_CASES = 10_000
_MOST_PARAMETERS = 100
_JOB_UNITS = ("g", "s", "m", "m/s", "deg", "t", "kN", "kN/m", "kPa", "years", "-")
_LEVELS = {"dd1", "dd2", "dd3", "dd4"}
_VOCABULARY = Vocabulary(
    *(
        QUANTITIES[name]
        for name in ("ss", "s1", "period_s", "lat", "lon", "mw", "vs30_m_s", "rjb_km", "rrup_km")
    ),
    *(QUANTITIES[name] for name in ("depth_km", "mass_t", "height_m", "stiffness_kn_m", "return_period_yr")),
)

_Name = Annotated[str, Field(min_length=1, max_length=100)]
_Bound = Annotated[Number, Field(ge=-1e15, le=1e15)]


class Range(Section):
    """Evenly spaced values, both ends included."""

    min: _Bound
    max: _Bound
    count: int = Field(ge=2, le=MOST_CASES)
    spacing: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise InputError(msg("min ({min:g}) must be less than max ({max:g})", min=self.min, max=self.max))
        if self.min <= 0 and self.spacing == "log":
            raise InputError(msg("log spacing needs a min above 0"))
        return self

    def values(self) -> list[Any]:
        spaced = np.geomspace if self.spacing == "log" else np.linspace
        return list(map(_whole, tidy(spaced(self.min, self.max, self.count).tolist())))


_Values = Annotated[
    Annotated[list[Any], Field(min_length=1, max_length=MOST_CASES), BeforeValidator(listed), Tag("<list>")]
    | Annotated[Range, Tag("<range>")],
    Discriminator(lambda value: "<range>" if isinstance(value, dict | Range) else "<list>"),
]


@dataclass(frozen=True)
class Cases:
    names: list[str]
    rows: list[Json]
    """A blank is None."""
    warnings: list[Message]


class Sweep(Section):
    """With both a grid and cases, every case is run at every point of the grid."""

    grid: dict[_Name, _Values] = Field({}, max_length=20)
    """The values of each parameter. Every combination is a case."""
    cases: list[Annotated[dict[_Name, Any], Field(max_length=_MOST_PARAMETERS)]] | None = Field(
        None, min_length=1, max_length=MOST_CASES
    )
    """A mapping of parameters to values for each case."""
    table: InputFile | None = None
    """The same as text or xlsx: a column for each parameter and a row for each case."""

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if self.cases is not None and self.table is not None:
            raise InputError(msg("give `cases` or `table`, not both"))
        return self

    def expanded(self, used: Collection[str], read: Callable[[str], bytes]) -> Cases:
        """`used` are the parameters that the steps name. Other columns only label their cases."""
        own = self._listed() if self.table is None else _tabled(read(self.table), used)
        if twice := [name for name in self.grid if name_key(name) in map(name_key, own.names)]:
            raise BadInputError(msg("sweep: `{twice}` is both in the grid and in the cases", twice=twice[0]))
        names = [*own.names, *self.grid]
        meant = {parameter_named(name, names) for name in used}
        if idle := [name for name in self.grid if name not in meant]:
            raise BadInputError(
                msg("sweep.grid: no step uses `{idle}`; write `${idle}` where it belongs", idle=idle[0])
            )
        axes = [each.values() if isinstance(each, Range) else each for each in self.grid.values()]
        if (count := len(own.rows) * math.prod(map(len, axes))) > MOST_CASES:
            raise BadInputError(
                msg(
                    "sweep: it has {count:,} cases, over the limit of {most_cases:,}",
                    count=count,
                    most_cases=MOST_CASES,
                )
            )
        rows = [
            row | dict(zip(self.grid, point, strict=True))
            for row in own.rows
            for point in itertools.product(*axes)
        ]
        warnings = list(own.warnings)
        if labels := [name for name in own.names if name not in meant]:
            warnings.append(
                msg(
                    "sweep: these only label the cases, as no step uses them: {names}",
                    names=", ".join(labels),
                )
            )
        for name in own.names:
            if name in meant and (blank := [n for n, row in enumerate(rows, 1) if row[name] is None]):
                warnings.append(
                    msg(
                        "sweep: {name} is blank in {blank}, so its key is left out there",
                        name=name,
                        blank=numbered(blank),
                    )
                )
        return Cases(names, rows, warnings)

    def _listed(self) -> Cases:
        given = self.cases or [{}]
        names = list(dict.fromkeys(name for case in given for name in case))
        _check_count(names)
        for one, other in itertools.combinations(names, 2):
            if name_key(one) == name_key(other) and not any(one in case and other in case for case in given):
                raise BadInputError(
                    msg(
                        "sweep.cases: `{one}` and `{other}` are one name; spell it one way",
                        one=one,
                        other=other,
                    )
                )
        return Cases(names, [{name: case.get(name) for name in names} for case in given], [])


def parameter_named(name: str, names: Collection[str]) -> str:
    """Return the parameter that `$name` stands for, whatever its case, spacing, language and stated unit."""
    alike = [name] if name in names else [each for each in names if name_key(each) == name_key(name)]
    alike = alike or [each for each in names if _is_heading_of(each, name)]
    if len(alike) == 1:
        return alike[0]
    # A name with other digits is another level, direction or storey, and no slip of the pen.
    similar = [each for each in names if re.findall(r"\d+", each) == re.findall(r"\d+", name)]
    near = alike or difflib.get_close_matches(name, similar, 1, 0.5)
    known = (
        msg("the parameters are {names}", names=", ".join(names))
        if names
        else msg("write `$$` for a plain `$`")
    )
    hint = msg("is it `${near}`?", near=near[0]) if len(near) == 1 and near[0].isidentifier() else known
    raise BadInputError(
        msg("steps: `${name}` is no parameter of the sweep; {hint}", name=name[:80], hint=hint)
    )


def _names(heading: str, name: str) -> bool:
    return name_key(heading) == name_key(name) or _is_heading_of(heading, name)


def _is_heading_of(heading: str, name: str) -> bool:
    """Values are not converted, so a unit that the name lacks must be one in which jobs take values."""
    for column, wanted in itertools.product(parses(heading), parses(name)):
        if _same_words(column.name, wanted.name):
            units = [wanted.unit] if wanted.unit else _units_of(name)
            if not column.unit or any(divisor(column.unit, unit) == 1 for unit in units):
                return True
    return False


def _same_words(one: str, other: str) -> bool:
    first, second = ([word.meaning for word in words(each)] for each in (one, other))
    return bool(first) and (first == second or name_key(one) == name_key(other))


def _units_of(name: str) -> Collection[str]:
    plausible = _range(name)
    return [plausible.unit] if plausible else _JOB_UNITS


def _range(name: str) -> ranges.Range | None:
    """Return the range of the quantity that a parameter's name speaks of."""
    match = _VOCABULARY.nearest(name)
    fits = match and match.divisor == 1 and set(map(name_key, match.stray)) <= _LEVELS
    return range_of(name) or (match.quantity.range if match and fits else None)


def numbered(cases: list[int]) -> Message:
    """Return `case 3` or `cases 1-4, 7`."""
    runs = [[n for _, n in run] for _, run in itertools.groupby(enumerate(cases), lambda at: at[1] - at[0])]
    shown = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:8])
    if more := sum(map(len, runs[8:])):
        return msg("cases {numbers} and {count} more", numbers=shown, count=more)
    return msg("cases {numbers}", numbers=shown) if cases[1:] else msg("case {number}", number=shown)


def _check_count(names: list[str]) -> None:
    if len(names) > _MOST_PARAMETERS:
        raise BadInputError(
            msg(
                "sweep: it has {count:,} parameters, over the limit of {most_parameters}",
                count=len(names),
                most_parameters=_MOST_PARAMETERS,
            )
        )


def _tabled(data: bytes, used: Collection[str]) -> Cases:
    def is_used(heading: str) -> bool:
        return any(_names(heading, name) for name in used)

    try:
        table = without_totals(with_units(_table(data, is_used)))
        places = _places(table)
        meant = {parameter_named(name, places) for name in used if any(_names(each, name) for each in places)}
        plausible = {name: _range(name) for name in meant}
        if not table.rows or len(table.rows) > MOST_CASES:
            raise InputError(
                msg(
                    "it has {count:,} rows; a sweep takes 1 to {most_cases:,}",
                    count=len(table.rows),
                    most_cases=MOST_CASES,
                )
            )
        rows = []
        for row in table.rows:
            case: Json = {}
            for name, place in places.items():
                cell = row.cells[place]
                try:
                    case[name] = _value(cell, table, plausible[name]) if name in meant else cell or None
                except (InputError, BadInputError) as error:
                    raise InputError(
                        msg("line {line}, {name}: {error}", line=row.line, name=name, error=error)
                    ) from None
            rows.append(case)
    except InputError as error:
        raise BadInputError(msg("sweep.table: {error}", error=error)) from None
    aside = ", ".join(str(row.line) for row in (*table.notes, *table.rest)[:10])
    warnings = (
        [msg("sweep.table: these lines are taken as notes, and not as cases: {aside}", aside=aside)]
        if aside
        else []
    )
    return Cases(list(places), rows, warnings)


def _table(data: bytes, is_used: Callable[[str], bool]) -> Table:
    """The header is the line that names the parameters. Failing that, it is the likeliest."""
    try:
        return read_table(data, is_column=is_used)
    except NoHeaderError:
        return read_table(data)


def _places(table: Table) -> Mapping[str, int]:
    places = {name: place for place, name in enumerate(table.columns) if name}
    _check_count(list(places))
    for place, name in enumerate(table.columns):
        if name and places[name] != place:
            raise InputError(msg("two columns are named `{name}`", name=name))
    return places


def _value(cell: str, table: Table, plausible: ranges.Range | None) -> object:
    if not cell:
        return None
    if cell.startswith(("[", "{", '"')):
        return parse_job_text(cell)
    if (
        truth := {"true": True, "dogru": True, "false": False, "yanlis": False}.get(name_key(cell))
    ) is not None:
        return truth
    number = None if re.fullmatch(r"0\d+", cell) else table.number(cell, within=plausible)
    return cell if number is None else _whole(number)


def _whole(number: float) -> float:
    """Return 3 for 3.0, which a count or a seed would refuse."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
