"""The unit, measure and damping of a table's spectra: from the table, its layout or an option."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.records.flatfiles._blocks import Findings
from ivme.records.metadata.columns import known_column
from ivme.records.metadata.dialects import Dialect
from ivme.records.metadata.facts import is_missing
from ivme.records.metadata.ordinates import MEASURES, measure_named
from ivme.text.headings import Match, Vocabulary
from ivme.text.quantities import QUANTITIES
from ivme.text.table import Table
from ivme.units import FloatArray, one_g_in
from ivme_messages import msg

_USUAL_DAMPING = 0.05
_VOCABULARY = Vocabulary(*(QUANTITIES[name] for name in ("measure", "damping", "unit")))
_IN_FILE_NAME = re.compile(r"(?<![a-z])(?:rotd(?:100|50|00)(?!\d)|geo(?:metric)?[ _-]?mean|srss)(?![a-z])")
# Up to this period a spectrum is within these multiples of the PGA, a span less than that between two units.
_SHORT_PERIOD_S = 0.2
_SHORT_OVER_PGA = (0.6, 4.0)


@dataclass(frozen=True)
class Options:
    """What the user says of the spectra, for a table that does not."""

    units: str | None
    measure: str | None
    damping: float | None

    def __post_init__(self) -> None:
        if self.units is not None:
            one_g_in(self.units)
        if self.measure is not None and self.measure not in MEASURES:
            raise InputError(
                msg(
                    "measure must be one of {names}, not {measure!r}",
                    names=", ".join(MEASURES),
                    measure=self.measure,
                )
            )
        if self.damping is not None and not 0 <= self.damping < 1:
            raise InputError(
                msg(
                    "damping is a fraction from 0 to under 1, such as 0.05, not {damping:g}",
                    damping=self.damping,
                )
            )


class Labels:
    """Answers for each row. The columns that it reads are blanked in `header`, as they are not metadata."""

    def __init__(
        self, table: Table, header: list[str], dialect: Dialect, file: str, options: Options, found: Findings
    ) -> None:
        self._table, self._header, self._dialect = table, header, dialect
        self._file, self._options, self._found = file, options, found

    def _take(self, name: str) -> tuple[Match, list[str]] | None:
        matches = enumerate(map(_VOCABULARY.match, self._header))
        found = [(match, index) for index, match in matches if match and match.quantity.name == name]
        if not found:
            return None
        match, index = min(found, key=lambda each: each[0].rank)
        self._header[index] = ""
        return match, [row.cells[index] for row in self._table.rows]

    def measures(self) -> list[str | None]:
        """Return each row's measure, for columns that do not name one. A row with none has a fault."""
        column = self._take("measure")
        if column is None:
            return [self._options.measure or self._measure_in_file_name()] * len(self._table.rows)
        match, cells = column
        names: dict[str, str | None] = {}
        for cell in set(cells):
            spelt = "rotd" + re.sub(r"[.,]0*$", "", cell) if "rotd" in match.heading.meanings else cell
            names[cell] = (
                self._options.measure if is_missing(cell) else measure_named(spelt) or measure_named(cell)
            )
        for row, cell in enumerate(cells):
            if names[cell] is None:
                self._found.faults.setdefault(
                    row,
                    msg(
                        "the measure {cell!r} is not one of {names}",
                        cell=cell[:40],
                        names=", ".join(MEASURES),
                    ),
                )
        return [names[cell] for cell in cells]

    def _measure_in_file_name(self) -> str:
        name = re.split(r"[/\\]", self._file)[-1].lower()
        named = set(filter(None, map(measure_named, _IN_FILE_NAME.findall(name))))
        if len(named) != 1:
            raise InputError(
                msg(
                    "the table does not say which measure its spectra are; give the option measure, as one "
                    "of {names}",
                    names=", ".join(MEASURES),
                )
            )
        (measure,) = named
        self._found.warnings.append(
            msg(
                "the spectra are taken as {measure}, as the file's name says; the option measure overrides "
                "that",
                measure=measure,
            )
        )
        return measure

    def dampings(self) -> list[float | None]:
        """Return each row's damping ratio. A row with none has a fault."""
        column = self._take("damping")
        stated = self._dialect.damping or self._options.damping
        if column is None:
            if stated is None:
                self._found.warnings.append(
                    msg(
                        "the table does not state its damping, so 5 % is taken; the option damping gives "
                        "another"
                    )
                )
            return [_USUAL_DAMPING if stated is None else stated] * len(self._table.rows)
        match, cells = column
        values = [round(value / match.divisor, 10) for value in self._table.numbers(cells).tolist()]
        ratios = [stated if is_missing(cell) else value for cell, value in zip(cells, values, strict=True)]
        least = 0.002 if match.divisor != 1 else 0  # 0.05 under `Damping (%)` is a slip.
        for row, ratio in enumerate(ratios):
            if ratio is None or not (ratio == 0 or least <= ratio < 1):
                ratios[row] = None
                self._found.faults.setdefault(
                    row,
                    msg(
                        "the damping is {cell!r}; write 0.05 under 'damping', or 5 under 'damping (%)'",
                        cell=cells[row][:40],
                    ),
                )
        return ratios

    def one_g(self, units: Sequence[str | None], periods_s: FloatArray, values: FloatArray) -> FloatArray:
        """Return g in the unit of each of `values`, [row, column], given the units that the columns state."""
        column = self._take("unit") if None in units else None
        stated = {unit: one_g_in(unit) for unit in {*units, *(column[1] if column else ())} if unit}
        if None in units and not column and self._dialect.spectra_unit:
            stated[self._dialect.spectra_unit] = one_g_in(self._dialect.spectra_unit)
        given = self._options.units
        for unit, size in stated.items():
            if given is not None and size != one_g_in(given):
                raise InputError(
                    msg(
                        "the option units is {given}, but the table's spectra are in {unit}",
                        given=given,
                        unit=unit,
                    )
                )

        others: float | FloatArray = math.nan
        if given is not None:
            others = one_g_in(given)
        elif column:
            others = np.array([[stated.get(cell, math.nan)] for cell in column[1]])
            for row in np.flatnonzero(np.isnan(others)).tolist():
                self._found.faults.setdefault(
                    row, msg("its unit is blank; fill it in, or give the option units")
                )
        elif self._dialect.spectra_unit:
            others = one_g_in(self._dialect.spectra_unit)
        elif None in units:
            unstated = np.array([unit is None for unit in units])
            others = self._one_g_of_pga(np.where(unstated, periods_s, math.inf), values)
        own = np.array([stated[unit] if unit else math.nan for unit in units])
        return np.where(np.isnan(own), others, own)

    def _one_g_of_pga(self, periods_s: FloatArray, values: FloatArray) -> float:
        """Return g in the unit that a PGA column states, if the spectra's short end bears that unit out."""
        shortest = int(periods_s.argmin())
        for index, name in enumerate(self._header):
            known = known_column(name)
            if known and known.quantity.name == "pga_g":
                peaks = self._table.numbers([row.cells[index] for row in self._table.rows])
                both = (peaks > 0) & (values[:, shortest] > 0)
                if periods_s[shortest] <= _SHORT_PERIOD_S and both.any():
                    ratio = np.median(np.log(values[both, shortest]) - np.log(peaks[both]))
                    if math.log(_SHORT_OVER_PGA[0]) <= ratio <= math.log(_SHORT_OVER_PGA[1]):
                        self._found.warnings.append(
                            msg(
                                "the spectra state no unit; they agree with the column {name!r} and are "
                                "taken in its unit; the option units overrides that",
                                name=name,
                            )
                        )
                        return known.divisor
        raise InputError(
            msg(
                "the table does not say what unit its spectra are in; give the option units (g, m/s2 or "
                "cm/s2)"
            )
        )
