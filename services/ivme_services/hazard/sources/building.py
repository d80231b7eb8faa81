"""Turns a source's keys, and the defaults behind them, into a source. A key that has no use is an error."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ivme.errors import InputError
from ivme.hazard import sources
from ivme.hazard.sources.catalogue import Catalogue
from ivme.hazard.sources.checks import within
from ivme.hazard.sources.model import MOST_GRID_RATES
from ivme.hazard.sources.outlines import Outline, check_trace, outline, trace_length_km
from ivme.hazard.sources.recurrence import Completeness
from ivme.hazard.sources.smoothing import Smoothed, Smoothing, smooth
from ivme_jobs.objects import Json
from ivme_messages import Message, msg
from ivme_services.hazard.sources.entries import SmoothingEntry, SourceEntry

_RIGIDITY_GPA = 30.0
_MOST_SMOOTHED = 100
_MOST_EFFORT = 5.0


class _Keys:
    """A source's own keys, then those of each set of defaults."""

    def __init__(self, layers: Sequence[SourceEntry]) -> None:
        self._layers = [
            {key: value for key, value in vars(layer).items() if value is not None} for layer in layers
        ]
        self.unused = dict.fromkeys(self._layers[0])
        self.asked: set[str] = set()
        self.size = sum(
            len(each) for layer in self._layers for each in layer.values() if isinstance(each, list)
        )

    def get(self, key: str, default: Any = None) -> Any:
        self.unused.pop(key, None)
        self.asked.add(key)
        return next((layer[key] for layer in self._layers if key in layer), default)

    def __getitem__(self, key: str) -> Any:
        if (value := self.get(key)) is None:
            raise InputError(msg("{key} is missing", key=key))
        return value

    def choice(self, *keys: str) -> str:
        """Return which of some keys that exclude each other is given nearest to the source."""
        self.asked.update(keys)
        for layer in self._layers:
            if len(given := [key for key in keys if key in layer]) > 1:
                raise InputError(msg("give {one} or {other}, not both", one=given[0], other=given[1]))
            if given:
                return given[0]
        raise InputError(msg("{one} or {other} is missing", one=", ".join(keys[:-1]), other=keys[-1]))


@dataclass
class Builder:
    """Builds the sources of one model, and keeps what it learns from catalogues."""

    magnitude_step: float
    fits: list[Json] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    _asked: set[str] = field(default_factory=set)
    _values: int = 0
    _effort: float = 0.0

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > MOST_GRID_RATES:
            raise InputError(
                msg(
                    "with it the model has over {most:,} rates and coordinates; widen spacing_deg or "
                    "steps.magnitude, or keep only the sources near the sites",
                    most=MOST_GRID_RATES,
                )
            )

    def source(
        self, source_id: str, layers: Sequence[SourceEntry], catalogues: Callable[[SmoothingEntry], Catalogue]
    ) -> sources.Source:
        keys = _Keys(layers)
        keys.get("id")
        self._count(keys.size)
        shared = {key: keys[key] for key in ("upper_depth_km", "lower_depth_km")} | {"id": source_id}
        shared |= {
            key: value for key in ("name", "region", "scaling", "aspect_ratio") if (value := keys.get(key))
        }
        made: sources.Source
        if (shape := keys.choice("point", "polygon", "trace")) == "trace":
            check_trace(trace := outline(keys["trace"], closed=False))
            width_km = (keys["lower_depth_km"] - keys["upper_depth_km"]) / math.sin(
                math.radians(keys["dip_deg"])
            )
            rates = _rates(keys, width_km * trace_length_km(trace))
            made = sources.FaultSource(
                **shared, trace=trace, dip_deg=keys["dip_deg"], rake_deg=keys["rake_deg"], rates=rates
            )
        elif shape == "point":
            lon, lat = keys["point"]
            made = sources.PointSource(**shared, **_ruptures(keys), lon=lon, lat=lat, rates=_rates(keys))
        else:
            polygon = outline(keys["polygon"], closed=True)
            shared |= _ruptures(keys)
            if keys.choice("a", "annual_rate", "annual_rates", "smoothing") == "smoothing":
                made = self._smoothed(shared, polygon, keys, catalogues(keys["smoothing"]))
            else:
                spacing = keys.get("spacing_km")
                made = sources.AreaSource(**shared, polygon=polygon, rates=_rates(keys), spacing_km=spacing)
        for key in keys.unused:
            raise InputError(msg("{key} has no use in a source with this shape and law", key=key))
        self._asked |= keys.asked
        return made

    def check_defaults(self, defaults: Sequence[SourceEntry]) -> None:
        """Warn of defaults that no source has a use for, once all are built."""
        given = {key for each in defaults for key, value in vars(each).items() if value is not None}
        if idle := sorted(given - self._asked):
            self.warnings.append(
                msg(
                    "defaults: no source of a model has a use for {names}. NRML takes no defaults, and a "
                    "smoothed source takes its b only from `smoothing`",
                    names=", ".join(idle),
                )
            )

    def _smoothed(
        self, shared: Json, polygon: Outline, keys: _Keys, catalogue: Catalogue
    ) -> sources.GridSource:
        within(msg("the number of smoothed sources"), len(self.fits) + 1, 1, _MOST_SMOOTHED)
        entry: SmoothingEntry = keys["smoothing"]
        periods = Completeness(
            tuple(sorted((each.mw, each.since) for each in entry.completeness)), entry.end_year
        )
        options = entry.model_dump(exclude={"catalogue", "completeness", "end_year", "magnitude_column"})
        found = smooth(catalogue, Smoothing(polygon, periods, keys["max_mw"], **options))
        law = sources.GutenbergRichter(found.recurrence.a, found.recurrence.b, keys["min_mw"], keys["max_mw"])
        magnitudes, rates = law.bins(self.magnitude_step)
        self._count(found.shares.size * rates.size)
        self._effort += found.effort
        if self._effort > _MOST_EFFORT:
            raise InputError(msg("the model's grids are too fine for their bandwidths; widen spacing_deg"))
        self.fits.append(_fit_report(shared["id"], entry, found, law, float(rates.sum())))
        self.warnings += [
            msg("source {id!r}: {warning}", id=shared["id"], warning=each) for each in found.warnings
        ]
        return sources.GridSource(
            **shared,
            lons=found.lons,
            lats=found.lats,
            magnitudes=magnitudes,
            annual_rates=np.outer(found.shares, rates),
        )


def _fit_report(
    source_id: str, entry: SmoothingEntry, found: Smoothed, law: sources.GutenbergRichter, rate: float
) -> Json:
    fit = found.recurrence
    every = max(1, round(0.1 / (fit.edges[1] - fit.edges[0])))
    above = {"events": fit.counts, "observed_annual_rate": fit.counts / fit.years}
    curve = {name: np.cumsum(each[::-1])[::-1][::every] for name, each in above.items()}
    top = 10 ** (fit.a - fit.b * fit.edges[-1]) if entry.method == "weichert" else 0.0
    mw = fit.edges[:-1:every]
    curve |= {
        "mw": mw.round(9),
        "years": fit.years[::every],
        "fitted_annual_rate": 10 ** (fit.a - fit.b * mw) - top,
    }
    row = {"source": source_id, "method": entry.method, "events": int(fit.used.sum()), "a": fit.a, "b": fit.b}
    row |= {"b_sigma": fit.b_sigma, "min_mw": law.min_mw, "max_mw": law.max_mw, "annual_rate": rate}
    return {
        "row": row | {"cells": found.shares.size},
        "curve": {name: each.tolist() for name, each in curve.items()},
    }


def _ruptures(keys: _Keys) -> Json:
    if keys.choice("strike_deg", "planes") == "planes":
        planes = [sources.NodalPlane(**vars(plane)) for plane in keys["planes"]]
    else:
        planes = [sources.NodalPlane(keys["strike_deg"], keys["dip_deg"], keys["rake_deg"])]
    if keys.choice("depth_km", "depths") == "depths":
        depths = [sources.Depth(**vars(depth)) for depth in keys["depths"]]
    else:
        depths = [sources.Depth(keys["depth_km"])]
    return {"planes": tuple(planes), "depths": tuple(depths)}


def _rates(keys: _Keys, fault_area_km2: float | None = None) -> sources.Rates:
    name = keys.get("law", "gutenberg_richter")
    if name == "incremental":
        return sources.Incremental(tuple(keys["magnitudes"]), tuple(keys["annual_rates"]))
    if "annual_rates" in keys.unused or ("mw" in keys.unused and name == "gutenberg_richter"):
        raise InputError(
            msg("these keys need another `law`: incremental, characteristic or youngs_coppersmith")
        )
    ways = ["a"] * (name == "gutenberg_richter") + ["annual_rate", "slip_mm_yr"]
    way = keys.choice(*ways)
    if way == "a":
        return sources.GutenbergRichter(keys["a"], keys["b"], keys["min_mw"], keys["max_mw"])
    rate = keys["annual_rate"] if way == "annual_rate" else 1.0
    law: sources.GutenbergRichter | sources.Characteristic | sources.YoungsCoppersmith
    if name == "gutenberg_richter":
        law = sources.GutenbergRichter.from_rate(rate, keys["b"], keys["min_mw"], keys["max_mw"])
    elif name == "characteristic":
        law = sources.Characteristic(keys["mw"], rate, keys.get("sigma_mw", 0.0))
    else:
        law = sources.YoungsCoppersmith(keys["b"], keys["min_mw"], keys["mw"], rate)
    if way == "annual_rate":
        return law
    if fault_area_km2 is None:
        raise InputError(msg("slip_mm_yr is for faults; give a or annual_rate"))
    within(
        msg("the fault's area in km2, between its upper and lower depths"), fault_area_km2, 0, 1e9, above=True
    )
    return law.releasing(keys.get("rigidity_gpa", _RIGIDITY_GPA) * fault_area_km2 * keys["slip_mm_yr"] * 1e12)
