"""What a job is likely to cost, from the counts in its job file.

The rates were measured with PEER pairs of about 10,000 samples, and with a source model of 200,000 ruptures.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.resampling import Resampling
from ivme.units import FloatArray
from ivme_jobs.objects import Json, digest
from ivme_services.sections.fields import PeriodRange, period_values
from ivme_services.sections.spectra.work import spectra_s

_KB, _MB = 1e3, 1e6


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    stored_bytes: float
    shared_as: str = ""
    """Costs with the same such name are paid once."""
    at_most: bool = False
    """Whether it may well take less."""


REPORT = Cost(0.35, 900 * _KB)
"""Of one job of a study. It is stored twice: in its shard, and among the result's files."""


class Shape(NamedTuple):
    npts: int
    dt_s: float


_USUAL = Shape(10_000, 0.01)
_LONG_SEARCH_S = 10


@dataclass(frozen=True)
class Counts:
    records: int = 0
    file_bytes: int = 0
    sites: int = 0
    shapes: tuple[Shape, ...] = ()
    """Of some of the records' components."""


def costs_of(job: Json, counts: Counts) -> Iterator[Cost]:
    """`job` has its defaults filled in."""
    kind, records, source = job["kind"], counts.records, job.get("records") or {}
    shapes = _processed(counts.shapes or (_USUAL,), source.get("processing"))
    length = float(np.mean([shape.npts for shape in shapes])) / _USUAL.npts
    yield Cost(0.05, 20 * _KB)
    if job.get("plots"):
        yield Cost(0.4, 150 * _KB)
    if counts.file_bytes:
        yield Cost(
            counts.file_bytes / (40 * _MB), 1.6 * counts.file_bytes, digest([source.get("path"), "read"])
        )
    written = records if kind in ("export", "scale", "check", "match") else records_made(job, records)
    files = written * len(job.get("formats") or [])
    yield Cost(files * 0.02 * length, files * 400 * _KB * length)
    if kind in ("spectra", "damping"):
        angles = 180 / job["angles"]["step"] if job.get("angles") else 0
        periods, dampings = _periods(job["periods"]), len(job["damping"]) + (kind == "damping")
        responses = 3 if job.get("true_response") else 1
        ordinates = records * len(periods) * dampings * responses
        each_s = 0.003 + responses * _spectra_s(shapes, periods, dampings, job["resampling"])
        yield Cost(records * each_s + ordinates * (5 + 0.3 * angles) * 1e-6, ordinates * (angles + 20) * 20)
    elif kind in ("scale", "check", "select", "gmpe-ranking"):
        yield from _suite_costs(job, records, shapes)
    elif kind == "import":
        yield Cost(records * 0.003, records * 170 * _KB)
    elif kind in ("match", "simulate"):
        made = records_made(job, records)
        if kind == "simulate":
            length = (job.get("envelope") or {"duration_s": 30})["duration_s"] / job["dt"] / _USUAL.npts
        effort = max(1, length) * _length_of(job.get("damping"))
        if job["tolerance"] < 0.05 or job["mean_tolerance"] < 0.01:  # it then takes every iteration
            effort *= 4
        yield Cost(made * (1.2 * effort + 0.6 * job["plots"]), made * 1.2 * _MB * max(1, length))
    elif kind == "isolation":
        angles = 180 / job["angles"]["step"] if job.get("angles") else 1
        runs = angles * sum(
            map(_designs, job["isolator"] if isinstance(job["isolator"], list) else [job["isolator"]])
        )
        levels = 1 + len(job["building"]["storeys"])
        yield Cost(records * math.ceil(runs / 8) * _histories_s(job, shapes), records * runs * levels * 200)
    elif kind == "isolation-comparison":
        yield Cost(records * 1.5 * max(1, length), records * _MB)
    elif counts.sites:
        soils = 4 if kind == "site-factors" else 1
        curves = counts.sites * soils * len(_periods(job["periods"]))
        yield Cost(1 + counts.sites * 0.2 + curves * 0.002, curves * 8 * _KB)


def search_s(job: Json, candidates: float = math.inf) -> float:
    """Return the longest that a selection's branch and bound takes. It ends sooner if it proves its suite."""
    if job.get("kind") != "select" or job["method"] != "optimal":
        return 0.0
    from ivme.suites.selection import Optimal

    given = job.get("optimal") or {}
    size = min(candidates, given.get("shortlist", Optimal.shortlist) + 2 * records_made(job, 0))
    return float(size * (0.008 + 1.3e-4 * given.get("nodes", Optimal.nodes)))


def _suite_costs(job: Json, records: int, shapes: list[Shape]) -> Iterator[Cost]:
    kind, source, rules = job["kind"], job["records"], job.get("rules") or {}
    spectra_of_suite_s, periods = 0.0, _periods(job.get("periods") or [])
    if ends := rules.get("period_range") or [f * t for t in rules.get("period_s") or [] for f in (0.2, 1.5)]:
        low, high = max(min(ends), 1e-6), max(*ends, 1e-5)
        periods = np.geomspace(
            min(low, 0.04), max(high, 13), int(56 * math.log(max(high, 13) / min(low, 0.04)))
        )
        if not source.get("flatfile"):
            close = np.geomspace(low, high, int(1000 * math.log(high / low)) + 2)
            spectra_of_suite_s = records_made(job, records) * _spectra_s(shapes, close)
    each_s = 3e-4 if source.get("flatfile") else 0.005 + _spectra_s(shapes, periods)
    shared = digest([source, "spectra", float(min(periods, default=0)), len(periods)])
    yield Cost(records * each_s, records * 15 * _KB, shared)
    own_s = {"optimal": 3.2, "ranked": 0.3, "conditional": 0.5}[job["method"]] if kind == "select" else 0.05
    stored = 1.5 * _MB if kind in ("check", "select") else records * 200
    yield Cost(own_s + spectra_of_suite_s + records * 3e-4, stored)
    longest_s = search_s(job, 2 * records)
    yield Cost(longest_s, 0, at_most=longest_s > _LONG_SEARCH_S)


def _processed(shapes: tuple[Shape, ...], steps: Json | None) -> list[Shape]:
    """Processing adds zeros at both ends."""
    added_s = 1.5 * steps["order"] / steps["highpass_hz"] if steps and steps["pads"] == "keep" else 0
    return [Shape(npts + int(min(added_s / dt_s, 1e9)), dt_s) for npts, dt_s in shapes]


def _spectra_s(
    shapes: list[Shape], periods: ArrayLike, dampings: int = 1, resampling: Resampling = "linear"
) -> float:
    return float(np.mean([spectra_s(*shape, periods, dampings, resampling) for shape in set(shapes)]))


def _histories_s(job: Json, shapes: list[Shape]) -> float:
    """Of one record under up to eight cases."""
    from ivme.isolation.stepping import work
    from ivme_services.isolation.building.sections import BuildingSection

    analysis, levels = job["analysis"], 1 + len(job["building"]["storeys"])
    lengths_s = np.array([npts * dt_s + analysis["tail_s"] for npts, dt_s in shapes])
    steps_s = np.array([shape.dt_s for shape in shapes])
    if analysis["dt_s"] is None:
        return float(0.008 * levels * max(1, levels / 40) * (lengths_s / steps_s).mean() / _USUAL.npts)
    steps = (lengths_s / np.minimum(steps_s, analysis["dt_s"])).mean() * (3 if analysis["check"] else 1)
    return work(BuildingSection(**job["building"]).built(), float(steps)) * 1e-9


def records_made(job: Json, records: int) -> int:
    """Return how many records the job passes on, of so many that it is given."""
    if job["kind"] == "select":
        return int(job.get("count") or 11)
    if job["kind"] == "simulate":
        return int(job.get("count") or 1)
    return len(job["suite"]) if isinstance(job.get("suite"), list) else records


def sites_on(grid: Json) -> int:
    """Return about how many sites a grid has."""
    box = grid.get("box")
    lons, lats = (box[::2], box[1::2]) if box else zip(*grid["polygon"], strict=True)
    step_deg = grid.get("spacing_deg") or grid["spacing_km"] / 111
    narrowing = 1 if grid.get("spacing_deg") else math.cos(math.radians(lats[0]))
    return int(
        (1 + (max(lons) - min(lons)) * narrowing / step_deg) * (1 + (max(lats) - min(lats)) / step_deg)
    )


def _designs(isolator: Json) -> int:
    lists = [value for value in isolator.values() if isinstance(value, list)]
    return math.prod(map(len, lists)) * (3 if isolator.get("bounds") else 1)


def _length_of(values: object) -> int:
    return max(1, len(values)) if isinstance(values, list) else 1


def _periods(periods: list[float] | Json) -> FloatArray:
    return np.array(periods if isinstance(periods, list) else period_values(PeriodRange(**periods)), float)
