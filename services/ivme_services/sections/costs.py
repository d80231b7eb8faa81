"""What the work that kinds share is likely to cost.

The rates here and in the kinds' folders were measured with PEER pairs of about 10,000 samples, and with a
source model of 200,000 ruptures.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ivme.spectra.resampling import Resampling
from ivme.units import FloatArray
from ivme_jobs.objects import Json, digest
from ivme_services.kinds import Cost, Counts, Shape
from ivme_services.sections.fields import PeriodRange, period_values
from ivme_services.sections.spectra.work import spectra_s

KB, MB = 1e3, 1e6


def oscillator_cost(job: Json, counts: Counts, dampings: int) -> Cost:
    angles = 180 / job["angles"]["step"] if job.get("angles") else 0
    periods, responses = periods_of(job["periods"]), 3 if job.get("true_response") else 1
    ordinates = counts.records * len(periods) * dampings * responses
    each_s = 0.003 + responses * _spectra_s(counts.shapes, periods, dampings, job["resampling"])
    return Cost(
        counts.records * each_s + ordinates * (5 + 0.3 * angles) * 1e-6, ordinates * (angles + 20) * 20
    )


def motion_costs(
    job: Json, counts: Counts, made: int = 0, own_s: float = 0.05, stored_bytes: float = 0
) -> Iterator[Cost]:
    """Of the records' spectra, and of a suite of `made` of them. The rest is the kind's own work on those."""
    source, rules, records, shapes = job["records"], job.get("rules") or {}, counts.records, counts.shapes
    spectra_of_suite_s, periods = 0.0, periods_of(job.get("periods") or [])
    if ends := rules.get("period_range") or [f * t for t in rules.get("period_s") or [] for f in (0.2, 1.5)]:
        low, high = max(min(ends), 1e-6), max(*ends, 1e-5)
        periods = np.geomspace(
            min(low, 0.04), max(high, 13), int(56 * math.log(max(high, 13) / min(low, 0.04)))
        )
        if not source.get("flatfile"):
            close = np.geomspace(low, high, int(1000 * math.log(high / low)) + 2)
            spectra_of_suite_s = made * _spectra_s(shapes, close)
    each_s = 3e-4 if source.get("flatfile") else 0.005 + _spectra_s(shapes, periods)
    shared = digest([source, "spectra", float(min(periods, default=0)), len(periods)])
    yield Cost(records * each_s, records * 15 * KB, shared)
    yield Cost(own_s + spectra_of_suite_s + records * 3e-4, stored_bytes or records * 200)


def matching_cost(job: Json, made: int, length: float) -> Cost:
    """`length` is as in `Counts`."""
    dampings = job.get("damping")
    effort = max(1, length) * (max(1, len(dampings)) if isinstance(dampings, list) else 1)
    if job["tolerance"] < 0.05 or job["mean_tolerance"] < 0.01:  # it then takes every iteration
        effort *= 4
    return Cost(made * (1.2 * effort + 0.6 * job["plots"]), made * 1.2 * MB * max(1, length))


def curve_costs(job: Json, counts: Counts, soils: int = 1) -> Iterator[Cost]:
    if counts.sites:
        curves = counts.sites * soils * len(periods_of(job["periods"]))
        yield Cost(1 + counts.sites * 0.2 + curves * 0.002, curves * 8 * KB)


def _spectra_s(
    shapes: Sequence[Shape], periods: ArrayLike, dampings: int = 1, resampling: Resampling = "linear"
) -> float:
    return float(np.mean([spectra_s(*shape, periods, dampings, resampling) for shape in set(shapes)]))


def periods_of(periods: list[float] | Json) -> FloatArray:
    return np.array(periods if isinstance(periods, list) else period_values(PeriodRange(**periods)), float)
