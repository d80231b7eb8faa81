"""Correction of a raw accelerogram: mean, taper, zero pads, zero-phase Butterworth filter and baseline."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.records.model import Component, Header, Metadata, Record, prefixed, samples_digest
from ivme.records.origins import origin_of
from ivme.units import FloatArray
from ivme_messages import Message, msg, term

_USABLE = "lowest_usable_freq_hz"
_USABLE_GAIN = 10 ** (-0.5 / 20)
_LEAST_USABLE_FACTOR = 1.25
_PAD_CYCLES_AN_ORDER = 0.75
_LEAST_SAMPLES = 16
_MAX_PAD_SAMPLES = 1_000_000
_TAPER_LOSS = 0.01
_PEAK_CHANGE = 0.1


@dataclass(frozen=True, kw_only=True)
class Processing:
    """The steps, which run in the order of these fields from `demean` on. The corners have no default."""

    highpass_hz: float
    """Where the gain of the two passes together is 1/2."""
    lowpass_hz: float | None = None
    demean: bool = True
    taper_fraction: float = 0.05
    """The part of the record's length, at each end, under half a cosine."""
    order: int = 4
    """The poles of each corner in each pass, as ObsPy's `corners`. The two passes fall as f^(2 order)."""
    pads: Literal["keep", "remove"] = "keep"
    """The filter spreads motion into the pads. Without them, only the baseline step prevents drift."""
    baseline_degree: int | None = 6
    """Of the polynomial that is taken from the displacement. None leaves the step out."""

    def __post_init__(self) -> None:
        if not 0 < self.highpass_hz < math.inf:
            raise InputError(
                msg("highpass_hz must be greater than 0, not {highpass_hz:g}", highpass_hz=self.highpass_hz)
            )
        if self.order not in range(1, 9):
            raise InputError(msg("order must be a whole number from 1 to 8, not {order}", order=self.order))
        if self.lowpass_hz is not None and not self.lowest_usable_freq_hz < self.lowpass_hz < math.inf:
            raise InputError(
                msg(
                    "lowpass_hz ({lowpass_hz:g}) must be above the lowest usable frequency, which is "
                    "{lowest_usable_freq_hz:.3g} Hz for a highpass_hz of {highpass_hz:g}",
                    lowpass_hz=self.lowpass_hz,
                    lowest_usable_freq_hz=self.lowest_usable_freq_hz,
                    highpass_hz=self.highpass_hz,
                )
            )
        if not 0 <= self.taper_fraction <= 0.5:
            raise InputError(
                msg(
                    "taper_fraction must be from 0 to 0.5, not {taper_fraction:g}",
                    taper_fraction=self.taper_fraction,
                )
            )
        if self.pads not in ("keep", "remove"):
            raise InputError(msg("pads must be 'keep' or 'remove', not {pads!r}", pads=self.pads))
        if self.baseline_degree is not None and self.baseline_degree not in range(3, 11):
            raise InputError(
                msg(
                    "baseline_degree must be a whole number from 3 to 10, not {baseline_degree}",
                    baseline_degree=self.baseline_degree,
                )
            )

    @property
    def pad_s(self) -> float:
        """The zeros at each end: half of 1.5 order / corner, the rule of Converse and Brady (1992)."""
        return _PAD_CYCLES_AN_ORDER * self.order / self.highpass_hz

    @property
    def lowest_usable_freq_hz(self) -> float:
        """Where the high-pass takes 0.5 dB, and at least 1.25 times its corner.

        This gives the factors that the NGA-West2 flatfile lists for two passes: 2.0 for order 2, 1.4 for 4.
        """
        factor = math.pow(_USABLE_GAIN / (1 - _USABLE_GAIN), 1 / (2 * self.order))
        return self.highpass_hz * max(factor, _LEAST_USABLE_FACTOR)


def process(component: Component, processing: Processing) -> Component:
    """Return the corrected component, with each step added to its history.

    The pads depend only on `processing` and the time step, so components that began together still do.
    """
    header = component.header
    _check(component, processing)
    accel_g, steps, doubts = component.accel_g, [], []
    if processing.demean:
        mean_g = float(accel_g.mean())
        accel_g = accel_g - mean_g
        steps.append(msg("removed the mean, {mean_g:.4g} g", mean_g=mean_g))
    raw_peak_g = float(np.abs(accel_g).max())

    if count := int(processing.taper_fraction * accel_g.size):
        tapered_g = accel_g * _taper(accel_g.size, count)
        steps.append(msg("tapered {time_s:g} s at each end with half a cosine", time_s=count * header.dt_s))
        if tapered_g @ tapered_g < (1 - _TAPER_LOSS) * (accel_g @ accel_g):
            loss = 1 - (tapered_g @ tapered_g) / (accel_g @ accel_g)
            doubts.append(
                msg(
                    "the taper took {percent:.0f}% of the Arias intensity; lower taper_fraction",
                    percent=100 * loss,
                )
            )
        accel_g = tapered_g

    pad = math.ceil(round(processing.pad_s / header.dt_s, 6))
    accel_g = _filtered(np.pad(accel_g, pad), header.dt_s, processing)
    steps.append(msg("added {time_s:g} s of zeros at each end", time_s=pad * header.dt_s))
    steps += [
        msg(
            "{kind} Butterworth filter at {corner_hz:g} Hz, order {order}, forward and backward",
            kind=term(kind),
            corner_hz=corner_hz,
            order=processing.order,
        )
        for kind, corner_hz in _corners(processing)
    ]
    if processing.pads == "remove":
        accel_g = accel_g[pad : accel_g.size - pad]
        steps.append(msg("removed the pads"))
    if processing.baseline_degree is not None:
        accel_g = accel_g - _baseline(accel_g, int(processing.baseline_degree))
        steps.append(
            msg(
                "took a polynomial of degree {degree} from the displacement",
                degree=processing.baseline_degree,
            )
        )

    accel_g = np.ascontiguousarray(accel_g)
    lead_s = pad * header.dt_s if processing.pads == "keep" else 0
    pga_g = float(np.abs(accel_g).max())
    if abs(pga_g - raw_peak_g) > _PEAK_CHANGE * raw_peak_g:
        doubts.append(
            msg(
                "processing changed the peak from {raw_peak_g:.4g} g to {pga_g:.4g} g",
                raw_peak_g=raw_peak_g,
                pga_g=pga_g,
            )
        )
    corrected = replace(
        header,
        npts=accel_g.size,
        start_s=None if header.start_s is None else header.start_s - lead_s,
        pga_g=pga_g,
        digest=samples_digest(header.dt_s, accel_g),
        corrected=True,
        highpass_hz=max(processing.highpass_hz, header.highpass_hz or 0),
        lowpass_hz=min(filter(None, (processing.lowpass_hz, header.lowpass_hz)), default=None),
        history=(*header.history, *steps),
        origin=origin_of(header),
        metadata=_usable_from(header.metadata, processing.lowest_usable_freq_hz),
        warnings=(*header.warnings, *doubts, *_doubts(header, processing)),
    )
    return Component(corrected, accel_g)


def process_record(record: Record[Component], processing: Processing) -> Record[Component]:
    """Process every component alike, which keeps them aligned. The record gains their new warnings."""
    parts = {role: process(part, processing) for role, part in record.components.items()}
    warnings = [
        warning
        for role, part in parts.items()
        for warning in prefixed(
            part.header.file, part.header.warnings[len(record.components[role].header.warnings) :]
        )
    ]
    usable_hz = max(float(part.header.metadata[_USABLE]) for part in parts.values())
    return replace(
        record,
        h1=parts.get("h1"),
        h2=parts.get("h2"),
        v=parts.get("v"),
        metadata=_usable_from(record.metadata, usable_hz),
        warnings=tuple(dict.fromkeys([*record.warnings, *warnings])),
    )


def _check(component: Component, processing: Processing) -> None:
    dt_s = component.header.dt_s
    if component.accel_g.size < _LEAST_SAMPLES or not np.isfinite(component.accel_g).all():
        raise InputError(msg("processing needs at least {least} samples, all finite", least=_LEAST_SAMPLES))
    for kind, corner_hz in _corners(processing):
        if corner_hz * dt_s >= 0.5:
            raise InputError(
                msg(
                    "{key} ({corner_hz:g}) must be below {limit_hz:g} Hz, half the record's sampling rate",
                    key=f"{kind}_hz",
                    corner_hz=corner_hz,
                    limit_hz=0.5 / dt_s,
                )
            )
    if processing.pad_s / dt_s > _MAX_PAD_SAMPLES:
        raise InputError(
            msg(
                "a highpass_hz of {highpass_hz:g} needs {pad_s:.3g} s of zeros at each end, over the limit "
                "of {limit:,} samples; raise it",
                highpass_hz=processing.highpass_hz,
                pad_s=processing.pad_s,
                limit=_MAX_PAD_SAMPLES,
            )
        )


def _corners(processing: Processing) -> Iterator[tuple[str, float]]:
    yield "highpass", processing.highpass_hz
    if processing.lowpass_hz is not None:
        yield "lowpass", processing.lowpass_hz


def _taper(size: int, count: int) -> FloatArray:
    window = np.ones(size)
    window[:count] = (1 - np.cos(np.pi * np.arange(count) / count)) / 2
    return window * window[::-1]


def _filtered(accel_g: FloatArray, dt_s: float, processing: Processing) -> FloatArray:
    """Filter from rest in each direction. SciPy's `sosfiltfilt` would start from a state of its own."""
    from scipy.signal import butter, sosfilt

    sections = np.vstack(
        [butter(processing.order, hz, kind, fs=1 / dt_s, output="sos") for kind, hz in _corners(processing)]
    )
    return np.asarray(sosfilt(sections, sosfilt(sections, accel_g)[::-1])[::-1])


def _baseline(accel_g: FloatArray, degree: int) -> FloatArray:
    """Return the acceleration of the polynomial that best fits the displacement, and ends as it ends.

    The polynomial starts from rest, and all is integrated by the trapezoidal rule. So the corrected motion
    ends with no velocity and no displacement, to rounding. Time runs from 0 to 1, which keeps the fit sound.
    """
    from scipy.integrate import cumulative_trapezoid
    from scipy.linalg import null_space

    shapes = np.polynomial.legendre.legvander(np.linspace(-1, 1, accel_g.size), degree - 2)
    step = 1 / (accel_g.size - 1)
    velocity = cumulative_trapezoid(np.column_stack([shapes, accel_g]), dx=step, axis=0, initial=0)
    displacement = cumulative_trapezoid(velocity, dx=step, axis=0, initial=0)
    ends = np.array([velocity[-1], displacement[-1]])
    weights = np.linalg.lstsq(ends[:, :-1], ends[:, -1])[0]
    if degree > 3:
        free = null_space(ends[:, :-1])
        left = displacement[:, -1] - displacement[:, :-1] @ weights
        weights += free @ np.linalg.lstsq(displacement[:, :-1] @ free, left)[0]
    return np.asarray(shapes @ weights)


def _usable_from(metadata: Metadata, frequency_hz: float) -> Metadata:
    """Filtering again cannot bring back what an earlier filter took."""
    earlier = metadata.get(_USABLE, 0)
    return {**metadata, _USABLE: max(frequency_hz, 0 if isinstance(earlier, str) else earlier)}


def _doubts(header: Header, processing: Processing) -> Iterator[Message]:
    if header.corrected:
        yield msg("it was corrected already, and has been filtered again")
    duration_s = header.npts * header.dt_s
    if duration_s * processing.lowest_usable_freq_hz < 1:
        yield msg(
            "the record lasts {duration_s:g} s, less than the longest period that the filter passes "
            "({period_s:.3g} s); raise highpass_hz",
            duration_s=duration_s,
            period_s=1 / processing.lowest_usable_freq_hz,
        )
    if processing.pads == "remove" and processing.baseline_degree is None:
        yield msg("with the pads removed and no baseline step, the velocity and displacement may drift")
