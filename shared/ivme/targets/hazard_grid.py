"""Ss and S1 from the grid of AFAD's Türkiye Deprem Tehlike Haritaları. The user supplies the file."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ivme.errors import InputError
from ivme.targets.target import require_one_of
from ivme.targets.tbdy_2018 import RETURN_PERIOD_YR
from ivme.text.columns import Column, read_sheet
from ivme.text.headings import Quantity, Vocabulary
from ivme.text.quantities import QUANTITIES
from ivme.text.ranges import readings
from ivme.text.table import name_key
from ivme_messages import Message, msg, verbatim

_STEP_DEG, _FIRST_DEG = 0.1, 0.05
_REACH = 4
"""Nodes on each side of a site that the spline passes through."""
_MAPPED = {"ss": "Ss", "s1": "S1", "pga_g": "PGA", "pgv_cm_s": "PGV"}


def _at_level(name: str, level: str) -> Quantity:
    symbol = _MAPPED[name].lower()
    forms = f"{symbol} {name_key(level)}|{symbol} {RETURN_PERIOD_YR[level]:g}"
    return replace(QUANTITIES[name], name=f"{_MAPPED[name]}-{level.replace('-', '')}", forms=forms).also(
        allowed="year"
    )


_VOCABULARY = Vocabulary(
    *(QUANTITIES[name].also(remarks=True) for name in ("lat", "lon")),
    *(_at_level(name, level) for name in _MAPPED for level in RETURN_PERIOD_YR),
)


@dataclass(frozen=True)
class MapValues:
    """A site's values on the reference ground. A grid may lack PGA and PGV."""

    ss: float
    s1: float
    notes: tuple[Message, ...]
    pga_g: float | None = None
    pgv_cm_s: float | None = None


class HazardGrid:
    """A table with the columns LAT, LON, Ss-DD1, S1-DD1, ..., and a row for each node, 0.1° apart."""

    def __init__(self, data: bytes) -> None:
        self._sheet = read_sheet(data, _VOCABULARY)
        self._table = self._sheet.table
        axes = [self._sheet.values(self._column(name)).tolist() for name in ("lat", "lon")]
        self._rows: dict[tuple[int, ...], int] = {}
        for index, row in enumerate(self._table.rows):
            steps = [_steps(axis[index]) for axis in axes]
            if any(abs(step - round(step)) > 1e-3 for step in steps):
                raise InputError(
                    msg(
                        "line {line}: the nodes of AFAD's grid lie every 0.1°, at x.x5°; this is not one",
                        line=row.line,
                    )
                )
            first = self._table.rows[self._rows.setdefault(tuple(map(round, steps)), index)]
            if first.cells != row.cells:
                raise InputError(
                    msg(
                        "lines {first} and {second} give one node different values",
                        first=first.line,
                        second=row.line,
                    )
                )

    def at(self, lat: float, lon: float, level: str) -> MapValues:
        """Interpolate by a thin-plate spline through the 8 × 8 nearest nodes. The four nearest must exist."""
        from scipy.interpolate import RBFInterpolator

        require_one_of("level", level, RETURN_PERIOD_YR)
        if not self._covers(lat, lon):
            if self._covers(lon, lat):
                raise InputError(
                    msg(
                        "lat {lat:g}, lon {lon:g} is outside the hazard grid; lat and lon seem swapped, as "
                        "lat {lon:g}, lon {lat:g} is on it",
                        lat=lat,
                        lon=lon,
                    )
                )
            raise InputError(msg("lat {lat:g}, lon {lon:g} is outside the hazard grid", lat=lat, lon=lon))
        site = _steps(lat), _steps(lon)
        spans = (range(math.floor(step) - _REACH + 1, math.floor(step) + _REACH + 1) for step in site)
        nodes = [node for node in product(*spans) if node in self._rows]
        if np.linalg.matrix_rank(np.array(nodes) - nodes[0]) < 2:
            raise InputError(
                msg("the hazard grid has too few nodes around lat {lat:g}, lon {lon:g}", lat=lat, lon=lon)
            )
        values, ranges = {}, []
        for quantity in _MAPPED:
            name = _at_level(quantity, level).name
            if quantity in ("ss", "s1") or self._sheet.all(name):
                column = self._column(name)
                known = {node: self._value(node, column) for node in nodes}
                values[quantity] = float(RBFInterpolator(nodes, list(known.values()))([site])[0])
                around = [known[node] for node in _corners(lat, lon)]
                ranges.append(msg("{least:g} to {most:g}", least=min(around), most=max(around)))
        notes = [
            msg(
                "approximate: Ss {ss:.3f} and S1 {s1:.3f} at {level} are interpolated on the hazard grid "
                "(the nearest nodes have {ss_range} and {s1_range}); design with the values in AFAD's own "
                "report",
                ss=values["ss"],
                s1=values["s1"],
                level=level,
                ss_range=ranges[0],
                s1_range=ranges[1],
            )
        ]
        if lat != lon and self._covers(lon, lat):
            notes.append(
                msg(
                    "the site is taken as {lat:g}° north, {lon:g}° east; swapped, it is on the grid too",
                    lat=lat,
                    lon=lon,
                )
            )
        return MapValues(notes=tuple(notes), **values)

    def _covers(self, lat: float, lon: float) -> bool:
        return abs(lat) <= 90 and abs(lon) <= 180 and all(node in self._rows for node in _corners(lat, lon))

    def _column(self, name: str) -> Column:
        if (column := self._sheet.find(name, verbatim(name))) is None:
            raise InputError(
                msg("the hazard grid has no column {name}", name=name if "-" in name else name.upper())
            )
        return column

    def _value(self, node: tuple[int, ...], column: Column) -> float:
        row = self._table.rows[self._rows[node]]
        if (value := min(readings(row.cells[column.index]), default=1)) <= 0:
            raise InputError(
                msg(
                    "line {line}: {heading} cannot be {value:g}",
                    line=row.line,
                    heading=column.heading,
                    value=value,
                )
            )
        return self._sheet.value(row, column)


def _steps(degrees: float) -> float:
    return round((degrees - _FIRST_DEG) / _STEP_DEG, 9)


def _corners(lat: float, lon: float) -> list[tuple[int, ...]]:
    return list(product(*({math.floor(step), math.ceil(step)} for step in (_steps(lat), _steps(lon)))))
