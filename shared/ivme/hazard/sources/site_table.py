"""Tables of sites: Ivme's own, and OpenQuake's site models in CSV or NRML."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ivme.errors import InputError
from ivme.hazard.sources._columns import PLACE, places, read_places
from ivme.hazard.sources.checks import blaming, within
from ivme.hazard.sources.elements import document, is_xml
from ivme.hazard.sources.outlines import check_places
from ivme.text.columns import BLANKS, Column, Sheet
from ivme.text.headings import Quantity, Vocabulary, meanings
from ivme.text.left_out import note_warnings, refuse_blank_rows
from ivme.text.quantities import QUANTITIES
from ivme.text.ranges import Range
from ivme.text.table import name_key
from ivme.units import FloatArray
from ivme_messages import Message, msg, verbatim

VS30_RANGE_M_S = (float(QUANTITIES["vs30_m_s"].range.least), float(QUANTITIES["vs30_m_s"].range.most))
DEEPEST_Z1PT0_M = float(QUANTITIES["z1pt0_m"].range.most)
DEEPEST_Z2PT5_KM = float(QUANTITIES["z2pt5_km"].range.most)
NOT_GIVEN = -999.0
"""How OpenQuake's files leave a basin depth to the ground-motion model."""

_VOCABULARY = Vocabulary(
    *PLACE,
    Quantity(
        "name",
        "custom site id|name|site|site name|station|station name|site id|id|building|place",
        "site station building place name code number",
        kind=str,
        remarks=True,
    ),
    replace(QUANTITIES["vs30_m_s"], converts=True),
    *(QUANTITIES[name] for name in ("vs30_measured", "z1pt0_m", "z2pt5_km")),
    Quantity("depth", "depth", range=Range(unit="km"), converts=True),
)
_YES = re.compile(r"1(\.0+)?|true|yes|y|measured|evet|dogru")
_NO = re.compile(r"0(\.0+)?|false|no|n|inferred|hayir|yanlis")


@dataclass(frozen=True, eq=False)
class SiteTable:
    """Sites, with an empty name or NaN for what the table does not say. A basin depth may be `NOT_GIVEN`."""

    names: list[str]
    lons: FloatArray
    lats: FloatArray
    vs30_m_s: FloatArray
    measured: FloatArray
    """1 or 0."""
    z1pt0_m: FloatArray
    z2pt5_km: FloatArray
    unused: tuple[str, ...] = ()
    """The columns that were not understood."""
    notes: tuple[Message, ...] = ()
    """A warning for each line that is no site."""


def read_sites(data: bytes) -> SiteTable:
    """Read a table with a row for each site."""
    if is_xml(data):
        return _from_nrml(data)
    sheet = read_places(data, _VOCABULARY)
    refuse_blank_rows(sheet.table, msg("a site"))
    lons, lats = places(sheet)
    label = next((sheet.use(each) for each in sheet.all("name") if _names_sites(sheet, each)), None)
    # OpenQuake's column. A `Derinlik` is more often a borehole's or a foundation's.
    depth = next((sheet.use(each) for each in sheet.all("depth") if each.is_called("depth")), None)
    if depth and np.nan_to_num(sheet.values(depth, blanks=BLANKS)).any():
        raise InputError(
            msg(
                "{heading} is not 0 everywhere; sites below or above the ground are not supported",
                heading=depth.heading,
            )
        )
    measured = np.full(lons.size, np.nan)
    if sheet.all("vs30_measured") and (
        column := sheet.find("vs30_measured", msg("whether Vs30 was measured"))
    ):
        for index, row in enumerate(sheet.table.rows):
            with blaming(msg("line {line}", line=row.line)):
                measured[index] = _flag(row.cells[column.index], column.heading)
    return SiteTable(
        sheet.cells(label) if label else [""] * lons.size,
        lons,
        lats,
        _quantity(sheet, "vs30_m_s", msg("Vs30")),
        measured,
        _quantity(sheet, "z1pt0_m", msg("Z1.0")),
        _quantity(sheet, "z2pt5_km", msg("Z2.5")),
        tuple(column.heading[:40] for column in sheet.unused),
        tuple(note_warnings(sheet.table)),
    )


def _names_sites(sheet: Sheet, column: Column) -> bool:
    """A building or a place may have several sites."""
    cells = sheet.cells(column)
    return len(set(cells)) == len(cells) or not meanings(column.heading) & {"building", "place"}


def _flag(cell: str, heading: str) -> float:
    word = name_key(cell.replace(",", "."))
    if cell and ("-" in cell or not (_YES.fullmatch(word) or _NO.fullmatch(word))):
        raise InputError(
            msg(
                "{heading} is {cell!r}; write 1 for measured or 0 for inferred",
                heading=heading,
                cell=cell[:40],
            )
        )
    return float(bool(_YES.fullmatch(word))) if cell else np.nan


def _quantity(sheet: Sheet, name: str, what: Message) -> FloatArray:
    if column := sheet.find(name, what):
        return sheet.values(column, blanks=BLANKS, marker=np.nan if name == "vs30_m_s" else NOT_GIVEN)
    return np.full(len(sheet.table.rows), np.nan)


def _from_nrml(data: bytes) -> SiteTable:
    model = document(data, "siteModel")
    names, rows = [], []
    for count, site in enumerate(model.children(["site"]), 1):
        with blaming(msg("site {number}", number=count)):
            site.only("backarc", "false", "0")
            lon, lat, vs30 = map(site.value, ("lon", "lat", "vs30"))
            check_places(lon, lat)
            within(verbatim("vs30"), vs30, *VS30_RANGE_M_S)
            depths = []
            for name, deepest in (("z1pt0", DEEPEST_Z1PT0_M), ("z2pt5", DEEPEST_Z2PT5_KM)):
                if (depth := site.optional_value(name)) is None:
                    depth = np.nan
                elif depth != NOT_GIVEN:
                    within(verbatim(name), depth, 0, deepest)
                depths.append(depth)
            names.append(site.optional("custom_site_id") or "")
            rows.append((lon, lat, vs30, _flag(site.optional("vs30Type") or "", "vs30Type"), *depths))
    model.finish()
    if not rows:
        raise InputError(msg("the site model has no sites"))
    lons, lats, speeds, measured, z1pt0, z2pt5 = np.array(rows).T
    return SiteTable(names, lons, lats, speeds, measured, z1pt0, z2pt5)
