"""The record that a Python user holds: it prints, plots, scales and writes itself."""

import math
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ivme.display.cards import Card, Shown, pairs
from ivme.errors import InputError, InputWarning
from ivme.records import model, origins
from ivme.records.model import UNCORRECTED, Component, Header, Rejection, prefixed, samples_digest
from ivme.records.quality.flags import flags
from ivme.units import FloatArray
from ivme_messages import Message, msg, verbatim

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure

FilePath = str | os.PathLike[str]

_FACTS = ("event", "date", "station", "mw", "rrup_km", "vs30_mps")
_PAIR_MEASURES = ("h1", "h2", "geomean", "srss", "rotd00", "rotd50", "rotd100")


class Record(Shown, model.Record[Component]):
    """What one station recorded of one earthquake: `h1`, `h2` and `v`, each with its `accel_g` and `header`.

    It never changes. Its methods return new records, which keep the total factor and the origin.
    """

    @property
    def dt_s(self) -> float:
        return next(iter(self.components.values())).header.dt_s

    @property
    def total_factor(self) -> float:
        """The factor from the motion as recorded; of horizontals that differ, the greater."""
        return origins.factor_columns(headers_of(self))["total_factor"] or 1.0

    def scaled(self, factor: float) -> "Record":
        """Return the record with every component multiplied."""
        if not 0 < factor < math.inf:
            raise InputError(msg("the factor must be greater than 0, not {factor:g}", factor=factor))
        parts = {}
        for role, part in self.components.items():
            accel_g, header = float(factor) * part.accel_g, origins.scaled(part.header, float(factor))
            parts[role] = Component(replace(header, digest=samples_digest(header.dt_s, accel_g)), accel_g)
        return held(self.with_components(parts))

    def processed(self, highpass_hz: float, **steps: Any) -> "Record":
        """Return the record filtered and corrected. `steps` are those of `ivme.records.processing`."""
        from ivme.records.processing import Processing, process_record

        record = held(process_record(self, Processing(highpass_hz=highpass_hz, **steps)))
        for warning in record.warnings[len(self.warnings) :]:
            warnings.warn(warning, InputWarning, stacklevel=2)
        return record

    def spectra(self, periods: ArrayLike, damping: float = 0.05) -> "pa.Table":
        """Return PSA in g: a row for each period, and a column for each component and measure of the pair."""
        import pyarrow as pa

        from ivme.spectra.inputs import as_periods

        period_s = as_periods(periods)
        usable_hz = self.metadata.get("lowest_usable_freq_hz")
        if isinstance(usable_hz, float | int) and usable_hz * period_s.max() > 1.000001:
            warning = msg(
                "{record} is usable only up to {period_s:.3g} s; its filter lowers the spectrum beyond",
                record=self.id,
                period_s=1 / usable_hz,
            )
            warnings.warn(warning, InputWarning, stacklevel=2)
        psa_g = psa_by_measure(self, period_s, float(damping))
        return pa.table({"period_s": period_s} | {f"{name}_g": each for name, each in psa_g.items()})

    def write(self, folder: FilePath, format: str = "at2", *, units: str = "g") -> list[Path]:
        """Write the record's files, in place of any of the same names, and return their paths."""
        from ivme.records.writers import write_record

        files = {Path(folder, name): data for name, data in write_record(self, format, units=units).items()}
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, data in files.items():
            path.write_bytes(data)
        return list(files)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Return a figure of the accelerations and their spectra, and save it if given a path."""
        from ivme.display import figures

        figure, (history, spectra) = figures.panels(figures.plain(self.id), 2)
        period_s = np.geomspace(0.02, 10, 120)
        psa_g = psa_by_measure(self, period_s, 0.05)
        for role, part in self.components.items():
            label = figures.plain(f"{role} ({part.header.name})")
            history.plot(self.dt_s * np.arange(part.accel_g.size), part.accel_g, linewidth=0.6, label=label)
            spectra.plot(period_s, psa_g[role])
        title = msg("Total factor {factor:.4g}", factor=self.total_factor)
        history.set(title=title, xlabel=msg("Time (s)"), ylabel=msg("Acceleration (g)"))
        spectra.set(title=msg("Spectra at 5 % damping"), ylabel="PSA (g)", ylim=(0, None))
        figures.period_axis(spectra, period_s)
        return figures.finished(figure, path)

    def _card(self) -> Card:
        rows = [
            {"component": role, "name": h.name, "npts": h.npts, "dt_s": h.dt_s, "pga_g": h.pga_g}
            | {"total_factor": origins.total_factor(h)}
            for role, h in headers_of(self).components.items()
        ]
        return Card(msg("Record {record}", record=self.id), [pairs(_facts(self))], rows, doubts_of(self))


class Records(Shown, list[Record]):
    """A list of records, with the files that were `rejected` and the `warnings` about them as a whole."""

    def __init__(
        self,
        records: Iterable[Record] = (),
        rejected: Sequence[Rejection] = (),
        warnings: Sequence[str] = (),
    ) -> None:
        super().__init__(records)
        self.rejected, self.warnings = tuple(rejected), tuple(map(verbatim, warnings))

    def __getitem__(self, key: Any) -> Any:
        """Take a place, a slice or an id."""
        if not isinstance(key, str):
            found = super().__getitem__(key)
            return Records(found) if isinstance(key, slice) else found
        for record in self:
            if record.id == key:
                return record
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        """Take a record or an id."""
        return any(record.id == key for record in self) if isinstance(key, str) else super().__contains__(key)

    def table(self) -> "pa.Table":
        """Return a row for each record, as in a job's table `records`."""
        from ivme.records.report import RecordReport
        from ivme.records.sets import RecordSet
        from ivme.tables import Collected

        report, out = RecordReport(RecordSet([])), Collected()
        for record in self:
            report.accept(headers_of(record))
        report.write(out)
        return out.tables["records"]

    def _card(self) -> Card:
        rows = [
            {"record": record.id, "components": " ".join(record.components), **_facts(record)}
            | {"total_factor": record.total_factor}
            for record in self
        ]
        doubts = [
            msg("{file} is left out: {reason}", file=each.file, reason=each.reason) for each in self.rejected
        ]
        doubts += [doubt for record in self for doubt in prefixed(record.id, doubts_of(record))]
        return Card(msg("Records: {count}", count=len(self)), [], rows, [*self.warnings, *doubts])


def held(record: model.Record[Component]) -> Record:
    """Return the record with samples that cannot be written to."""
    for part in record.components.values():
        part.accel_g.setflags(write=False)
    return Record(**vars(record) | {"metadata": dict(record.metadata)})


def headers_of(record: model.Record[Component]) -> model.Record[Header]:
    return record.with_components({role: part.header for role, part in record.components.items()})


def doubts_of(record: model.Record[Component]) -> list[Message]:
    headers = headers_of(record).components.values()
    doubts = [*record.warnings, *(warning for h in headers for warning in prefixed(h.file, h.warnings))]
    if any(header.corrected is False for header in headers):
        doubts.append(UNCORRECTED)
    return list(dict.fromkeys(doubts))


def psa_by_measure(
    record: model.Record[Component], period_s: FloatArray, damping: float
) -> dict[str, FloatArray]:
    from ivme.spectra.measures import pair_spectra
    from ivme.spectra.oscillator import response_spectrum

    psa_g = {}
    if record.h1 and record.h2:
        pair = pair_spectra(record.h1.accel_g, record.h2.accel_g, record.h1.header.dt_s, period_s, [damping])
        psa_g = {measure: getattr(pair, measure)[0] for measure in _PAIR_MEASURES}
    for role, part in record.components.items():
        if role not in psa_g:
            psa_g[role] = response_spectrum(part.accel_g, part.header.dt_s, period_s, [damping])[0]
    return psa_g


def _facts(record: Record) -> dict[str, object]:
    facts: dict[str, object] = {name: record.metadata[name] for name in _FACTS if name in record.metadata}
    found = flags(headers_of(record))
    return facts | origins.marks(record.metadata) | ({"flags": " ".join(found)} if found else {})
