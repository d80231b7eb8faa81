"""The tables of time histories: each record's peaks, the suite's means, and whole histories."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ivme.isolation import Building, Isolator
from ivme.isolation.response import (
    ACCELERATION,
    DEFORMATION,
    ENERGIES,
    SHEAR,
    TOLERANCE,
    energy_error,
    may_peak_later,
)
from ivme.isolation.stepping import Stepping
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, msg, some
from ivme_services.isolation.building.histories import Analyses, Block, Shaking

AXES = ("x", "y", "geomean", "max")
Columns = dict[str, ArrayLike]
Labels = Mapping[str, Sequence[str]]
"""Text columns, each with a cell for every case."""

_MOST_STOREY_ROWS = 2_000_000


def table(columns: Mapping[str, ArrayLike]) -> pa.Table:
    """Broadcast the columns together and flatten them. NaN becomes an empty cell."""
    arrays = np.broadcast_arrays(*map(np.asarray, columns.values()))
    kinds = {name: pa.bool_() if name == "converged" else None for name in columns}
    return pa.table(
        {n: pa.array(a.ravel(), kinds[n], from_pandas=True) for n, a in zip(columns, arrays, strict=True)}
    )


def by_axis(name: str, values: FloatArray) -> Columns:
    return {name.format(axis): values[..., index] for index, axis in enumerate(AXES)}


def drift_ratios(building: Building, peaks: FloatArray) -> FloatArray:
    """Return [..., level, axis], with NaN at the isolators."""
    return peaks[..., DEFORMATION, :] / np.diff(building.elevations_m, prepend=np.nan)[:, None]


def shear_ratios(building: Building, peaks: FloatArray) -> FloatArray:
    return peaks[..., SHEAR, :] / building.weights_above_kn[:, None]


def overall_columns(building: Building, peaks: FloatArray) -> Columns:
    return {
        **by_axis("disp_{}_m", peaks[..., 0, DEFORMATION, :]),
        **by_axis("base_shear_ratio_{}", shear_ratios(building, peaks)[..., 0, :]),
        "base_shear_max_kn": peaks[..., 0, SHEAR, 3],
        "drift_ratio_max": np.fmax.reduce(drift_ratios(building, peaks)[..., 3], axis=-1),
        **by_axis("roof_accel_{}_g", peaks[..., -1, ACCELERATION, :]),
    }


def storey_table(building: Building, labels: Columns, peaks: FloatArray) -> pa.Table:
    return table(
        {name: np.asarray(cells)[..., None] for name, cells in labels.items()}
        | {"level": np.arange(building.masses_t.size), "elevation_m": building.elevations_m}
        | by_axis("shear_ratio_{}", shear_ratios(building, peaks))
        | by_axis("shear_{}_kn", peaks[..., SHEAR, :])
        | by_axis("drift_ratio_{}", drift_ratios(building, peaks))
        | by_axis("accel_{}_g", peaks[..., ACCELERATION, :])
    )


@dataclass(frozen=True, eq=False)
class Means:
    """Over the suite, by case."""

    records: int
    peaks: FloatArray
    energy_kj: FloatArray
    greatest_m: FloatArray
    deviation_m: FloatArray
    """Of the resultant displacement. NaN for one record."""
    not_converged: NDArray[np.int64]
    """They stay in: the hardest histories are no random sample, and a mean without them would be biased."""
    still_moving: NDArray[np.bool_]
    """Whether some record ends with the energy for a later peak."""


class Audit:
    """Gathers how well the steps converged, and says so."""

    def __init__(self) -> None:
        self._doubtful: dict[str, None] = {}
        self._moving: dict[str, None] = {}
        self._count = self._failed = 0
        self._change, self._error = np.nan, 0.0

    def add(self, block: Block, isolators: list[Isolator]) -> NDArray[np.bool_]:
        """Return, by case, whether a peak may come after the end of some record."""
        bad = block.not_converged
        moving = may_peak_later(isolators, block.peaks[:, :, 0, DEFORMATION, 3], block.energy_kj)
        for names, flags in ((self._doubtful, bad), (self._moving, moving)):
            names.update((s.name, None) for s, row in zip(block.shakings, flags, strict=True) if row.any())
        self._count, self._failed = self._count + bad.size, self._failed + int(bad.sum())
        self._change = float(np.fmax.reduce(block.step_change, axis=None, initial=self._change))
        self._error = max(self._error, float(energy_error(block.energy_kj).max()))
        return np.asarray(moving.any(axis=0))

    def write(self, stepping: Stepping, writer: ResultWriter) -> None:
        change_pct = 100 * self._change if stepping.checked else None
        writer.summary["analysis"] = {
            "method": stepping.method,
            "analyses": self._count,
            "not_converged": self._failed,
            "step_change_pct": change_pct,
            "energy_error_pct": 100 * self._error,
        }
        if self._failed:
            fault = msg("the energy is out by up to {error:.2g} %", error=100 * self._error)
            if change_pct:
                fault = msg(
                    "halving the step moves a peak by up to {change:.2g} %, and {fault}",
                    change=change_pct,
                    fault=fault,
                )
            cure = (
                msg("leave out `analysis.dt_s`, or shorten it")
                if stepping.dt_s
                else msg("try a short `analysis.dt_s`")
            )
            writer.warn(
                msg(
                    "{failed} of {count} time histories have NOT converged to {tolerance:g} % ({names}): "
                    "{fault}; {cure}. They are in the means, which count them in `not_converged`",
                    failed=self._failed,
                    count=self._count,
                    tolerance=100 * TOLERANCE,
                    names=some(self._doubtful),
                    fault=fault,
                    cure=cure,
                )
            )
        if not stepping.checked:
            writer.warn(msg("the time step was not checked by halving (`analysis.check`)"))
        if self._moving:
            writer.warn(
                msg(
                    "the building is still moving at the end of {names}, so a peak may come later; "
                    "`analysis.tail_s` adds free vibration",
                    names=some(list(self._moving)),
                )
            )


def write_responses(
    analyses: Analyses, refused: dict[str, Message], labels: Labels, audit: Audit, writer: ResultWriter
) -> Means:
    """Write each record's rows. The cases at an angle of 0 go to `response` and `storeys`."""
    building, count = analyses.building, sum(each.name not in refused for each in analyses.shakings)
    angle_deg = np.array([case.angle_deg for case in analyses.cases])
    texts = {name: np.array(cells, object) for name, cells in labels.items()}
    by_storey = count * int((angle_deg == 0).sum()) * building.masses_t.size <= _MOST_STOREY_ROWS
    if not by_storey:
        writer.warn(
            msg(
                "the table `storeys` is left out, as it would have over {most:,} rows", most=_MOST_STOREY_ROWS
            )
        )
    size = angle_deg.size
    peaks, energy_kj = np.zeros((size, building.masses_t.size, 3, 4)), np.zeros((size, 6))
    squares, greatest_m, doubtful = np.zeros(size), np.zeros(size), np.zeros(size, np.int64)
    moving = np.full(size, False)
    for block in analyses.blocks(refused):
        cases, resultant_m = np.array(block.cases), block.peaks[:, :, 0, DEFORMATION, 3]
        moving[cases] |= audit.add(block, [analyses.cases[case].isolator for case in block.cases])
        peaks[cases] += block.peaks.sum(axis=0) / count
        energy_kj[cases] += block.energy_kj.sum(axis=0) / count
        doubtful[cases] += block.not_converged.sum(axis=0)
        squares[cases] += (resultant_m**2).sum(axis=0)
        greatest_m[cases] = np.maximum(greatest_m[cases], resultant_m.max(axis=0))

        names = {"record": np.array([[each.name] for each in block.shakings], object)}
        if (straight := angle_deg[cases] == 0).any():
            heads: Columns = {**names, **{name: cells[cases[straight]] for name, cells in texts.items()}}
            writer.append("response", table(heads | _record_columns(building, block, straight)))
            if by_storey:
                writer.append("storeys", storey_table(building, heads, block.peaks[:, straight]))
        if angle_deg.any():
            heads = {**names, **{name: cells[cases] for name, cells in texts.items()}}
            columns = _record_columns(building, block, np.full(cases.size, True))
            writer.append("rotated", table(heads | {"angle_deg": angle_deg[cases]} | columns))
    spread = np.maximum(squares - count * peaks[:, 0, DEFORMATION, 3] ** 2, 0)
    deviation_m = np.sqrt(spread / (count - 1 or np.nan))
    return Means(count, peaks, energy_kj, greatest_m, deviation_m, doubtful, moving)


def _record_columns(building: Building, block: Block, chosen: NDArray[np.bool_]) -> Columns:
    energy_kj, change = block.energy_kj[:, chosen], block.step_change[:, chosen]
    failed = block.not_converged[:, chosen]
    return {
        "scale_factor": [[each.factor] for each in block.shakings],
        "total_factor": [[each.total_factor] for each in block.shakings],
        **overall_columns(building, block.peaks[:, chosen]),
        **_energy_columns(energy_kj),
        "energy_error_pct": 100 * energy_error(energy_kj),
        "dt_s": block.dt_s[:, chosen],
        "step_change_pct": 100 * change,
        "converged": np.where(np.isnan(change) & ~failed, np.array(None), ~failed),
    }


def _energy_columns(energy_kj: FloatArray) -> Columns:
    return {f"energy_{name}_kj": energy_kj[..., index] for index, name in enumerate(ENERGIES)}


def mean_table(building: Building, labels: Mapping[str, ArrayLike], means: Means) -> pa.Table:
    spread = {"disp_max_std_m": means.deviation_m, "disp_max_greatest_m": means.greatest_m}
    columns = overall_columns(building, means.peaks) | spread | _energy_columns(means.energy_kj)
    return table({**labels, "records": means.records, "not_converged": means.not_converged, **columns})


def write_histories(
    histories: Iterable[tuple[Shaking, int, FloatArray]], labels: Labels, writer: ResultWriter
) -> None:
    for shaking, case, history in histories:
        samples, levels = history.shape[:2]
        columns: Columns = {"record": shaking.name, **{name: cells[case] for name, cells in labels.items()}}
        columns = {name: np.array(cell, object) for name, cell in columns.items()}
        columns |= {
            "level": np.arange(levels)[:, None],
            "time_s": np.round(np.arange(samples) * shaking.dt_s, 9),
        }
        for quantity, name in enumerate(("deformation_{}_m", "shear_{}_kn", "accel_{}_g")):
            columns |= {
                name.format(axis): history[:, :, quantity, index].T for index, axis in enumerate("xy")
            }
        writer.append("histories", table(columns))
