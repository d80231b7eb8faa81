"""One record of a library, as a page draws it: its histories, and its spectra at 5 % damping."""

import numpy as np
from pydantic import BaseModel, ConfigDict

from ivme.records.intensity import intensity_measures, velocity_and_displacement
from ivme.records.model import UNCORRECTED, Component
from ivme.spectra.resampling import linear_parts
from ivme.units import FloatArray
from ivme_jobs.store import ObjectStore
from ivme_messages import msg
from ivme_services.library.replies import Said, WithMessages
from ivme_services.sections.records.catalogue import facts_of
from ivme_services.sections.records.record_set import Entry, record_loader, tabulated_spectra

MOST_STEPS = 30_000_000
"""Of all oscillators, on one component: about a second."""

_DAMPING = 0.05
_PERIODS_S = np.geomspace(0.01, 10, 121)


class _Shown(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class History(_Shown):
    time_s: list[float]
    values: list[float]


class ComponentView(_Shown):
    role: str
    name: str
    file: str
    npts: int
    dt_s: float
    azimuth_deg: float | None
    processing: list[Said]
    intensity: dict[str, float]
    thinned: bool
    """Whether the histories hold only the least and the greatest sample of each short stretch."""
    accel_g: History
    velocity_cm_s: History
    displacement_cm: History


class SpectrumView(_Shown):
    measure: str
    damping: float
    period_s: list[float]
    psa_g: list[float]


class RecordView(_Shown, WithMessages):
    facts: dict[str, str | int | float]
    components: list[ComponentView]
    spectra: list[SpectrumView]
    """From the waveforms at 5 % damping, or else as a flatfile gave them."""
    warnings: list[Said]

    def _sentences(self) -> list[object]:
        return [self.warnings, *(part.processing for part in self.components)]


def view_record(store: ObjectStore, entry: Entry, points: int) -> RecordView:
    """No history has many more than `points` samples."""
    parts = record_loader(store)(entry).components
    warnings = [*entry.record.warnings, *(each for part in parts.values() for each in part.header.warnings)]
    if any(part.header.corrected is False for part in parts.values()):
        warnings.append(UNCORRECTED)
    if not parts:
        found = tabulated_spectra(store, [entry])[entry.record.id]
        spectra = [_spectrum(each.measure, each.damping, each.period_s, each.psa_g) for each in found]
    elif all(_steps(part) <= MOST_STEPS for part in parts.values()):
        spectra = [_spectrum(name, _DAMPING, _PERIODS_S, psa_g) for name, psa_g in _spectra(parts).items()]
    else:
        spectra = []
        warnings.append(
            msg("the record is too long for its spectra to be drawn here; a `spectra` job gives them")
        )
    components = [_component(role, part, points) for role, part in parts.items()]
    facts = {name: value for name, value in facts_of(entry).items() if value is not None}
    return RecordView.model_validate(
        {"facts": facts, "components": components, "spectra": spectra, "warnings": [*dict.fromkeys(warnings)]}
    )


def _steps(part: Component) -> float:
    return part.header.npts * float(linear_parts(part.header.dt_s, _PERIODS_S).sum())


def _spectra(parts: dict[str, Component]) -> dict[str, FloatArray]:
    """The same as a `spectra` job's, in which a pair is cut to its shorter component."""
    from ivme.spectra.measures import pair_spectra
    from ivme.spectra.oscillator import response_spectrum

    grid, spectra = (_PERIODS_S, [_DAMPING]), {}
    if "h1" in parts and "h2" in parts:
        pair = pair_spectra(parts["h1"].accel_g, parts["h2"].accel_g, parts["h1"].header.dt_s, *grid)
        spectra = {name: getattr(pair, name)[0] for name in ("h1", "h2", "rotd50", "rotd100")}
    for role in sorted(parts.keys() - spectra.keys()):
        spectra[role] = response_spectrum(parts[role].accel_g, parts[role].header.dt_s, *grid)[0]
    return spectra


def _spectrum(measure: str, damping: float, period_s: FloatArray, psa_g: FloatArray) -> SpectrumView:
    return SpectrumView(measure=measure, damping=damping, period_s=period_s.tolist(), psa_g=psa_g.tolist())


def _component(role: str, part: Component, points: int) -> ComponentView:
    header = part.header
    velocity_cm_s, displacement_cm = velocity_and_displacement(part.accel_g, header.dt_s)
    return ComponentView(
        role=role,
        name=header.name,
        file=header.file,
        npts=header.npts,
        dt_s=header.dt_s,
        azimuth_deg=header.azimuth_deg,
        processing=list(header.history),
        intensity=vars(intensity_measures(part.accel_g, header.dt_s)),
        thinned=header.npts > points,
        accel_g=_history(part.accel_g, header.dt_s, points),
        velocity_cm_s=_history(velocity_cm_s, header.dt_s, points),
        displacement_cm=_history(displacement_cm, header.dt_s, points),
    )


def _history(values: FloatArray, dt_s: float, points: int) -> History:
    """Thin by keeping each stretch's extremes, so that no peak is lost."""
    kept = np.arange(values.size)
    if values.size > points:
        width = -(-values.size // (points // 2))
        stretches = np.pad(values, (0, -values.size % width), "edge").reshape(-1, width)
        starts = kept[::width]
        extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1), kept[[0, -1]]]
        kept = np.unique(np.concatenate(extremes))
    return History(time_s=(kept * dt_s).round(9).tolist(), values=values[kept].tolist())
