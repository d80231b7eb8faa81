"""The tables `spectra`, `rotated`, `intensity` and `husid`."""

import numpy as np
import pyarrow as pa

from ivme.tables import GridTable, table_of
from ivme.units import G_M_S2, FloatArray
from ivme_jobs.results import ResultWriter
from ivme_services.sections.spectra.oscillators import HUSID_FRACTIONS, Request, Spectra


class SpectraTables:
    def __init__(self, writer: ResultWriter, request: Request, *, by_angle: bool) -> None:
        self._writer = writer
        self._inverse_omega_s = np.array(request.period_s) / (2 * np.pi)
        self._no_angle = np.full(request.grid, np.nan)
        self._intensity: list[dict[str, object]] = []
        grid = {"damping": request.damping, "period_s": request.period_s}
        true = ["sa_g", "sv_m_s"] if len(request.responses) > 1 else []
        values = ["psa_g", "psv_m_s", "sd_m", *true, "rotd100_angle_deg"]
        self._spectra = GridTable(writer, "spectra", ["record", "measure"], grid, values)
        self._rotated = None
        if by_angle:
            axes = {"angle_deg": request.angle_deg, **grid}
            self._rotated = GridTable(writer, "rotated", ["record"], axes, ["psa_g", *true])
        fractions = {"arias_fraction": HUSID_FRACTIONS}
        self._husid = GridTable(writer, "husid", ["record", "component"], fractions, ["time_s"])

    def add(self, record_id: str, spectra: Spectra) -> None:
        for measure, peaks in spectra.peaks.items():
            psv_m_s = peaks[0] * (G_M_S2 * self._inverse_omega_s)
            angle = spectra.rotd100_angle_deg if measure == "rotd100" else None
            columns = [peaks[0], psv_m_s, psv_m_s * self._inverse_omega_s, *_true_columns(peaks)]
            self._spectra.add([record_id, measure], [*columns, self._no_angle if angle is None else angle])
        if self._rotated and spectra.rotated is not None:
            self._rotated.add([record_id], [spectra.rotated[0], *_true_columns(spectra.rotated)])
        for (role, measures), time_s in zip(spectra.intensity.items(), spectra.husid_s, strict=True):
            self._intensity.append({"record": record_id, "component": role, **measures})
            self._husid.add([record_id, role], [time_s])

    def finish(self) -> None:
        for table in (self._spectra, self._rotated, self._husid):
            if table:
                table.flush()
        labels = {"record": pa.string(), "component": pa.string()}
        self._writer.append("intensity", table_of(self._intensity, labels))


def _true_columns(peaks: FloatArray) -> list[FloatArray]:
    return [peaks[1], peaks[2] * G_M_S2] if len(peaks) > 1 else []
