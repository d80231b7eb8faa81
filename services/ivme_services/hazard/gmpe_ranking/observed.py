"""The records' 5 %-damped spectra, computed or tabulated, with gaps where they have no value."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ivme.errors import InputError
from ivme.records.model import Metadata
from ivme.suites.stand_ins import recipes
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_messages import Message, msg
from ivme_services.sections.records.record_set import Entry, RecordSet, Tabulated, tabulated_spectra
from ivme_services.sections.suite.motion_source import MotionSource

_DAMPING = 0.05
_WIDEST_GAP = 1.5
"""A tabulated spectrum is interpolated only between periods that are within this ratio."""
_INTERPOLATED = msg("spectra are interpolated between tabulated periods")
_SHORTEST_FOR_PGA = msg("Sa at 0.01 s stands in for PGA")


@dataclass
class Observed:
    psa_g: dict[str, FloatArray] = field(default_factory=dict)
    """By record id, at each period, or NaN."""
    refused: dict[str, Message] = field(default_factory=dict)
    notes: Counter[Message] = field(default_factory=Counter)
    """What is approximate, and for how many records."""


def plan_observed(entries: list[Entry], period_s: FloatArray, measure: str, planner: Planner) -> Observed:
    """The periods rise. Records with waveforms wait for their shards."""
    observed = Observed()
    if waveforms := [entry for entry in entries if entry.samples]:
        source = MotionSource(RecordSet(waveforms), planner, measure, _DAMPING)
        flexible_s = period_s[period_s > 0]
        try:
            motions = source.motions(flexible_s)
        except InputError:
            if len(waveforms) == len(entries) or len(source.refused) < len(waveforms):
                raise
        else:
            for member, psa_g in zip(motions.members, motions.psa_g, strict=True):
                observed.psa_g[member.record] = np.append([member.pga_g], psa_g)[-period_s.size :]
        observed.refused |= source.refused

    tabulated = [entry for entry in entries if not entry.samples]
    tables = tabulated_spectra(planner.store, tabulated)
    for record in (entry.record for entry in tabulated):
        held = {t.measure: t for t in reversed(tables[record.id]) if math.isclose(t.damping, _DAMPING)}
        psa_g, notes = np.full(period_s.size, np.nan), set[Message]()
        for recipe in recipes(measure, held):
            psa_g = recipe.made({name: _at(held[name], period_s, notes) for name in recipe.sources}, period_s)
            notes.add(recipe.note)
        if period_s[0] == 0 and np.isnan(psa_g[0]):
            psa_g[0] = _pga_g(record.metadata, measure, held, notes)
        if np.isnan(psa_g).all():
            observed.refused[record.id] = msg(
                "it has no 5 %-damped {measure} value at any of the periods", measure=measure
            )
        else:
            observed.psa_g[record.id] = psa_g
            observed.notes.update(sorted(filter(None, notes)))
    return observed


def _at(table: Tabulated, period_s: FloatArray, notes: set[Message]) -> FloatArray:
    known_s, last = table.period_s, table.period_s.size - 1
    above = np.minimum(np.searchsorted(known_s, period_s * (1 - 1e-6)), last)
    exact = np.abs(known_s[above] - period_s) <= 1e-6 * period_s
    psa_g = np.where(exact, table.psa_g[above], np.nan)
    for index in np.flatnonzero(~exact & (above > 0) & (period_s < known_s[last])):
        pair = slice(above[index] - 1, above[index] + 1)
        (low_s, high_s), (low_g, high_g) = known_s[pair], table.psa_g[pair]
        if high_s <= low_s * _WIDEST_GAP * (1 + 1e-6):
            psa_g[index] = low_g * (high_g / low_g) ** math.log(period_s[index] / low_s, high_s / low_s)
            notes.add(_INTERPOLATED)
    return psa_g


def _pga_g(metadata: Metadata, measure: str, held: dict[str, Tabulated], notes: set[Message]) -> float:
    """Return the PGA from the metadata's columns, or else from the spectrum's short end."""
    h1, h2, both = (_positive(metadata.get(name)) for name in ("pga_h1_g", "pga_h2_g", "pga_g"))
    geomean = math.sqrt(h1 * h2)
    for pga_g in (geomean, both) if measure == "geomean" else (both, geomean):
        if pga_g > 0:
            return pga_g
    shortest_s = np.array([0.01])
    for recipe in recipes(measure, held):
        pga_g = recipe.made(
            {name: _at(held[name], shortest_s, set()) for name in recipe.sources}, shortest_s
        )[0]
        if pga_g > 0:
            notes.add(_SHORTEST_FOR_PGA)
            return float(pga_g)
    return math.nan


def _positive(value: object) -> float:
    return float(value) if isinstance(value, float | int) and value > 0 else math.nan
