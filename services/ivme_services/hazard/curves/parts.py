"""A shard computes one part of a logic tree: one region of one source model, under one ground-motion model.

So a tree with other weights, or with one more model, finds the parts that it shares with an earlier one.
"""

import json
import math
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from typing import Any, TypeVar

import pyarrow as pa

from ivme.hazard.curves import Hazard
from ivme.hazard.discretisation import Discretisation, Survey, survey
from ivme.hazard.gmpe import find_model
from ivme.hazard.ruptures import Ruptures
from ivme.hazard.scatter import Scatter
from ivme.hazard.sources import Source
from ivme_jobs.objects import Json, get_table
from ivme_jobs.planning import Outputs
from ivme_jobs.store import ObjectStore
from ivme_services.hazard.curves.calculation import CalculationSpec
from ivme_services.hazard.sources.plan import load_sources

_T = TypeVar("_T")


def part_params(spec: CalculationSpec, reference: str, region: str, model_name: str) -> Json:
    model = find_model(model_name, spec.model_versions.get(model_name))
    return {
        "sources": [reference, region, asdict(spec.discretisation(region))],
        "model": [model.name, model.version],
        "scatter": asdict(spec.scatter()),
        "max_distance_km": spec.limit_km(region),
    }


class _Kept:
    """What was last built from some sources. They are named by content, so it holds for any store."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._built: OrderedDict[str, Any] = OrderedDict()

    def get(
        self, store: ObjectStore, named: list[Any], build: Callable[[list[Source], Discretisation], _T]
    ) -> _T:
        (reference, region, steps), key = named, json.dumps(named, sort_keys=True)
        with self._lock:
            if key not in self._built:
                sources = [each for each in load_sources(store, reference) if each.region == region]
                self._built[key] = build(sources, Discretisation(**steps))
            self._built.move_to_end(key)
            if len(self._built) > self._most:
                self._built.popitem(last=False)
            built: _T = self._built[key]
            return built


_RUPTURES, _SURVEYS = _Kept(2), _Kept(256)


def survey_of(store: ObjectStore, params: Json) -> Survey:
    return _SURVEYS.get(store, params["sources"], survey)


def hazard_of(store: ObjectStore, params: Json) -> Hazard:
    ruptures = _RUPTURES.get(store, params["sources"], Ruptures)
    limit_km = params["max_distance_km"] or math.inf
    return Hazard(ruptures, find_model(*params["model"]), Scatter(**params["scatter"]), limit_km)


def row_reader(store: ObjectStore, outputs: Outputs) -> Callable[[int], dict[str, Any]]:
    """Return a function from an item's place to its row. It holds one shard, as a tree has many parts."""
    table_of: Callable[[str], pa.Table] = lru_cache(1)(lambda key: get_table(store, key))

    def read(item: int) -> dict[str, Any]:
        key, row = outputs.places[item]
        table = table_of(key)
        return {name: table[name][row].as_py() for name in table.column_names}

    return read
