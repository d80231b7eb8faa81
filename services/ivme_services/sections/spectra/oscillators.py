"""The spectra service's shard, which any kind may ask for: all spectra and intensity measures of records."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.records.model import Header, Record
from ivme.records.report import RecordReport
from ivme.spectra.resampling import Resampling, band_limited_factors, linear_parts
from ivme.units import FloatArray
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import digest
from ivme_jobs.planning import Item, Outputs, Planner
from ivme_jobs.store import ObjectStore
from ivme_messages import loaded, msg, reason
from ivme_services.sections.arrays import packed, unpacked
from ivme_services.sections.records.record_set import RecordSet, sample_loader
from ivme_services.sections.spectra.work import spectra_s

PAIR_MEASURES = ("h1", "h2", "geomean", "srss", "rotd00", "rotd50", "rotd100")
HUSID_FRACTIONS = np.arange(101) / 100

_RECORDS_IN_SHARD = 32
_STEPS_IN_SHARD = 2e9
"""Oscillator steps: a few seconds at most."""
_VALUES_IN_SHARD = 2e6
MOST_VALUES_A_RECORD = 2e7

_SCHEMA = pa.schema(
    {"reason": pa.string(), "measures": pa.list_(pa.string()), "intensity": pa.string()}
    | dict.fromkeys(("peaks", "rotd100_angle_deg", "rotated", "polar", "husid_s"), pa.large_binary())
)


@dataclass(frozen=True)
class Request:
    """What to compute for each record."""

    period_s: list[float]
    damping: list[float]
    angle_deg: list[float]
    responses: list[Literal["psa", "sa", "sv"]]
    resampling: Resampling
    duration_threshold_g: float

    @property
    def grid(self) -> tuple[int, int]:
        return len(self.damping), len(self.period_s)

    def values_a_record(self) -> int:
        return len(self.responses) * len(self.damping) * len(self.period_s) * (len(self.angle_deg) + 9)

    def polar_periods(self) -> list[int]:
        """Return the positions of the periods, up to four, that the polar plots show."""
        distance = np.abs(np.log(np.add(self.period_s, 1e-3))[:, None] - np.log([0.2, 1.0, 3.0, 6.0]))
        chosen = range(len(self.period_s)) if len(self.period_s) <= 4 else distance.argmin(axis=0).tolist()
        return sorted(set(chosen), key=self.period_s.__getitem__)


@dataclass(frozen=True, eq=False)
class Spectra:
    """One record's output. Accelerations are in g, and `sv` in g·s."""

    peaks: dict[str, FloatArray]
    """By measure: [response, damping, period]."""
    intensity: dict[str, dict[str, float]]
    """By component."""
    husid_s: FloatArray
    """[component, fraction]: when each of `HUSID_FRACTIONS` of the Arias intensity is reached."""
    rotd100_angle_deg: FloatArray | None = None
    """[damping, period], of PSA. This and the rest need both horizontals."""
    rotated: FloatArray | None = None
    """[response, angle, damping, period]."""
    polar: FloatArray | None = None
    """PSA at the first damping: [polar period, every degree]."""


def _compute(request: Request, components: dict[str, tuple[FloatArray, float]]) -> dict[str, Any]:
    from ivme.records.intensity import husid_times, intensity_measures
    from ivme.spectra.measures import pair_spectra
    from ivme.spectra.oscillator import response_spectrum

    grid = request.period_s, request.damping
    options = [{"response": name, "resampling": request.resampling} for name in request.responses]
    row: dict[str, Any] = {}
    peaks: dict[str, list[FloatArray]] = {}
    if "h1" in components and "h2" in components:
        (h1, dt_s), (h2, _) = components["h1"], components["h2"]
        pairs = [pair_spectra(h1, h2, dt_s, *grid, request.angle_deg, **each) for each in options]  # type: ignore[arg-type]
        peaks = {measure: [getattr(pair, measure) for pair in pairs] for measure in PAIR_MEASURES}
        row["rotd100_angle_deg"] = packed(pairs[0].rotd100_angle_deg)
        row["rotated"] = packed(np.array([np.moveaxis(pair.rotated, -1, 0) for pair in pairs]))
        row["polar"] = packed(pairs[0].by_degree[0, request.polar_periods()])
    for role, motion in components.items():
        if role not in peaks:
            peaks[role] = [response_spectrum(*motion, *grid, **each) for each in options]  # type: ignore[arg-type]
    intensity = {
        role: vars(intensity_measures(*motion, threshold_g=request.duration_threshold_g))
        for role, motion in components.items()
    }
    return row | {
        "measures": list(peaks),
        "peaks": packed(np.array(list(peaks.values()))),
        "intensity": json.dumps(intensity),
        "husid_s": packed(
            np.array([husid_times(*motion, HUSID_FRACTIONS) for motion in components.values()])
        ),
    }


def _run(store: ObjectStore, shard: Shard) -> pa.Table:
    request, samples = Request(**shard.params), sample_loader(store)
    rows = []
    for item in shard.items:
        components = {role: (samples(*part["place"]), part["dt_s"]) for role, part in item.items()}
        try:
            rows.append(_compute(request, components))
        except InputError as error:
            rows.append({"reason": reason(error).dumped()})
    return pa.Table.from_pylist(rows, _SCHEMA)


def _warm_up() -> None:
    from ivme.display import figures
    from ivme.records.intensity import velocity_and_displacement

    made = np.sin(np.arange(100.0))
    for accel_g in (made, unpacked(packed(made))):  # stored samples are read-only, which is another type
        request = Request([0, 0.05, 1], [0.05], [0], ["psa"], "linear", 0.05)
        _compute(request, dict.fromkeys(("h1", "h2", "v"), (accel_g, 0.01)))
        velocity_and_displacement(accel_g, 0.01)
    figures.png(figures.panels("", 1)[0])
    pa.Table.from_pylist([{}], _SCHEMA)


OSCILLATORS = Task("oscillators", msg("Computing spectra"), "spectra", version=2, run=_run, warm_up=_warm_up)


@dataclass(frozen=True)
class Plan:
    request: Request
    found: RecordSet
    outputs: Outputs

    def report(self) -> RecordReport:
        return RecordReport(self.found, max(self.request.period_s))

    def spectra(self, report: RecordReport) -> Iterator[tuple[Record[Header], Spectra]]:
        """Yield each record that could be computed. The others go to the report."""
        for record, row in zip(self.found.records, self.outputs, strict=True):
            if row["reason"]:
                report.reject(record, loaded(row["reason"]))
            else:
                yield record, _decoded(self.request, row)


def plan_spectra(found: RecordSet, request: Request, planner: Planner) -> Plan:
    """Ask for the spectra that the store lacks."""
    period_s = np.array([period for period in request.period_s if period > 0])
    steps_a_sample: dict[float, float] = {}
    for npts, dt_s in {(h.npts, h.dt_s) for record in found.records for h in record.components.values()}:
        spectra_s(npts, dt_s, period_s, len(request.damping), request.resampling)
    items = []
    for entry in found.entries:
        record, steps = entry.record, 0.0
        for header in record.components.values():
            if header.dt_s not in steps_a_sample:
                finer = band_limited_factors if request.resampling == "band_limited" else linear_parts
                steps_a_sample[header.dt_s] = float(finer(header.dt_s, period_s).sum())
            steps += header.npts * steps_a_sample[header.dt_s] * len(request.damping) * len(request.responses)
        parts = record.components.items()
        items.append(
            Item(
                identity=digest({role: header.digest for role, header in parts}),
                payload={role: {"place": entry.samples[role], "dt_s": h.dt_s} for role, h in parts},
                share=max(
                    1 / _RECORDS_IN_SHARD,
                    steps / _STEPS_IN_SHARD,
                    request.values_a_record() / _VALUES_IN_SHARD,
                ),
            )
        )
    return Plan(request, found, planner.batched(OSCILLATORS, asdict(request), items))


def _decoded(request: Request, row: dict[str, Any]) -> Spectra:
    responses = len(request.responses)
    peaks = unpacked(row["peaks"], -1, responses, *request.grid)
    pair = {}
    if row["polar"]:
        pair = {
            "rotd100_angle_deg": unpacked(row["rotd100_angle_deg"], *request.grid),
            "rotated": unpacked(row["rotated"], responses, len(request.angle_deg), *request.grid),
            "polar": unpacked(row["polar"], -1, 180),
        }
    return Spectra(
        dict(zip(row["measures"], peaks, strict=True)),
        json.loads(row["intensity"]),
        unpacked(row["husid_s"], -1, HUSID_FRACTIONS.size),
        **pair,
    )
