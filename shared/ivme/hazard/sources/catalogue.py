"""Earthquake catalogues, with the columns of AFAD, Kandilli, the USGS, ISC and others."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ivme.errors import InputError
from ivme.hazard.sources._columns import PLACE, places, read_places
from ivme.text.columns import BLANKS, Column, Sheet, only
from ivme.text.compression import unpack
from ivme.text.headings import Quantity, Vocabulary, meanings
from ivme.text.left_out import note_warnings
from ivme.text.quantities import QUANTITIES
from ivme.text.table import name_key
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg, verbatim

_MOST_BYTES = 32 << 20
_MW = QUANTITIES["mw"]
_VOCABULARY = Vocabulary(
    *PLACE,
    QUANTITIES["year"].also(remarks=True),
    QUANTITIES["date"].also("time", "local", remarks=True),
    replace(QUANTITIES["depth_km"].also("depth"), converts=True),
    replace(_MW, forms="mw|moment magnitude").also(allowed="magnitude", remarks=True),
    replace(_MW, name="magnitude", forms="magnitude|m|xm").also(allowed="ml ms mb md local", remarks=True),
    Quantity("type", "type|magnitude type|scale|magnitude unit", "magnitude m event", kind=str, remarks=True),
    Quantity("day", "day"),
)
_SCALE = re.compile(r"m(?:w[a-z]{0,2}|[lsbd](?:[a-z]{1,2}|\d\d)?)")
_OTHER_SCALE = re.compile(r"m(?!w)[a-z]{1,4}")
# Kandilli marks a suspected blast `Sm`.
_NOT_EARTHQUAKE = re.compile(r"sm|.*(blast|explosion|patlatma|collapse|burst|landslide).*")
_YEAR = re.compile(
    r"(\d{4})(?:[-./ ]\w|(?:0[1-9]|1[0-2])\d\d(?:$|\D|\d{4})|$).*"  # 1999-08-17, 19990817 and 1999
    r"|\w{1,9}[-./ ]+\w{1,9}[-./ ,]+(\d{4})(?!\d).*"  # 17.08.1999 and Aug 17, 1999
)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Earthquakes, one to an index."""

    years: FloatArray
    """Whole calendar years."""
    lons: FloatArray
    lats: FloatArray
    depths_km: FloatArray
    """NaN where unknown."""
    mw: FloatArray
    converted: NDArray[np.bool_]
    """Whether a magnitude is on another scale, or an unknown one, and was taken for Mw."""
    warnings: tuple[Message, ...] = ()
    unused: tuple[str, ...] = ()
    """The headings of the columns that were not read."""

    def where(self, kept: NDArray[np.bool_]) -> "Catalogue":
        """Return some of the earthquakes."""
        arrays = (self.years, self.lons, self.lats, self.depths_km, self.mw, self.converted)
        return Catalogue(*(array[kept] for array in arrays), self.warnings, self.unused)  # type: ignore[arg-type,call-arg]


def read_catalogue(data: bytes, magnitude_column: str | None = None) -> Catalogue:
    """Read a table of earthquakes. Blasts, repeats and rows without a magnitude are left out, with a warning.

    Unless a column is named, the magnitude is that under `Mw`, or where that is blank or 0 the general one.
    """
    if len(data := unpack(data, _MOST_BYTES)) > _MOST_BYTES:
        raise InputError(
            msg("it has over {most} MiB; leave out the small or distant earthquakes", most=_MOST_BYTES >> 20)
        )
    sheet = read_places(data, _VOCABULARY)
    table, (lons, lats) = sheet.table, places(sheet)
    kinds = [list(map(name_key, sheet.cells(sheet.use(column)))) for column in _type_columns(sheet)]

    def marked(pattern: re.Pattern[str]) -> NDArray[np.bool_]:
        flags = [[bool(pattern.fullmatch(cell)) for cell in cells] for cells in kinds]
        return np.asarray(np.array(flags, bool).reshape(-1, lons.size).any(axis=0))

    mw, converted = _magnitudes(sheet, magnitude_column, marked(_OTHER_SCALE))
    column = sheet.find("depth_km", msg("the depth"))
    depths = sheet.values(column, blanks=BLANKS, marker=-999) if column else np.full(lons.size, np.nan)
    depths[depths == -999] = np.nan
    years, dated = _years(sheet)
    # Rows that give only a year can be alike without being one earthquake.
    seen: Counter[tuple[str, ...]] = Counter()
    repeated = np.zeros(lons.size, bool)
    for index, row in enumerate(table.rows if dated else ()):
        repeated[index] = seen[row.cells] > 0
        seen[row.cells] += 1
    left_out = {
        msg("rows without a magnitude"): np.isnan(mw),
        msg("rows marked as blasts or the like"): marked(_NOT_EARTHQUAKE),
        msg("rows that repeat another row"): repeated,
    }
    warnings = tuple(
        msg(
            "{rows} are left out: {count:,}, from line {line}",
            rows=rows,
            count=flags.sum(),
            line=table.rows[flags.argmax()].line,
        )
        for rows, flags in left_out.items()
        if flags.any()
    )
    if not (kept := ~np.any(list(left_out.values()), axis=0)).any():
        raise InputError(msg("no earthquake remains: {reasons}", reasons=joined("; ", warnings)))
    unused = tuple(column.heading[:40] for column in sheet.unused)
    return Catalogue(
        years, lons, lats, depths, mw, converted, (*warnings, *note_warnings(table)), unused
    ).where(kept)


def _type_columns(sheet: Sheet) -> list[Column]:
    """Return the columns of magnitudes' and events' types. One of scales is known under any heading."""
    named = sheet.all("type")
    return named + [
        column
        for column in sheet.columns
        if column not in named
        and (cells := set(sheet.cells(column)[:200]) - BLANKS)
        and 2 * sum(bool(_SCALE.fullmatch(name_key(cell))) for cell in cells) >= len(cells)
    ]


def _magnitudes(
    sheet: Sheet, chosen: str | None, other_scale: NDArray[np.bool_]
) -> tuple[FloatArray, NDArray[np.bool_]]:
    def read(column: Column) -> FloatArray:
        found = sheet.values(replace(sheet.use(column), match=_VOCABULARY.match("mw")), blanks=BLANKS)
        return np.where(found == 0, np.nan, found)

    def doubtful(column: Column) -> NDArray[np.bool_]:
        if column in sheet.all("mw"):
            return np.zeros_like(other_scale)
        return other_scale | bool(meanings(column.heading) - {"magnitude", "m", "event", "value"})

    if chosen:
        if not (named := [column for column in sheet.columns if column.is_called(chosen)]):
            raise InputError(
                msg(
                    "no column gives the magnitude; name it `{chosen}`. The columns are: {headings}",
                    chosen=chosen[:40],
                    headings=sheet.headings,
                )
            )
        column = only(named, msg("the magnitude"))
        return read(column), doubtful(column)
    moment = sheet.find("mw", verbatim("Mw"))
    general = sheet.find("magnitude", msg("the magnitude")) if sheet.all("magnitude") else None
    if moment and general:
        lacking = np.isnan(mw := read(moment))
        return np.where(lacking, read(general), mw), lacking
    column = moment or general or sheet.need("mw", msg("the magnitude"))
    return read(column), doubtful(column)


def _years(sheet: Sheet) -> tuple[FloatArray, bool]:
    """Return the years, and whether rows have a date. The order of day and month does not matter."""
    table = sheet.table
    if sheet.all("year"):
        years = sheet.values(column := sheet.need("year", msg("the year")))
        if years.min() >= 0 and years.max() < 100:
            raise InputError(
                msg("{heading} has years of two digits; write them with four", heading=column.heading)
            )
        return np.floor(years), bool(sheet.all("date") or sheet.all("day"))
    column = sheet.first("date") or sheet.need("year", msg("the date or year"))
    years = np.empty(len(table.rows))
    for index, row in enumerate(table.rows):
        found = _YEAR.fullmatch(cell := row.cells[column.index])
        years[index] = int(found[1] or found[2]) if found else np.inf
        if years[index] > 2500:
            raise InputError(
                msg(
                    "line {line}: {heading} is {cell!r}, not a date with a year of four digits",
                    line=row.line,
                    heading=column.heading,
                    cell=cell[:40],
                )
            )
    return years, True
