"""GeoJSON (RFC 7946) as a source model: a feature is a source, and its properties are the source's keys."""

import difflib
import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any

from ivme.errors import InputError
from ivme.hazard.sources.checks import blaming
from ivme_jobs.objects import Json
from ivme_messages import msg
from ivme_services.hazard.sources.entries import SourceEntry

_KEYS = {"Point": "point", "LineString": "trace", "Polygon": "polygon"}
_NESTED = {"planes", "depths", "smoothing", "magnitudes", "annual_rates"}
_OF_THE_GIS = re.compile(
    r"(ogc_)?fid|objectid|shape_(area|leng|length)|description|notes?|comments?|(stroke|fill|marker)(-\w+)?"
)
_DEGREES = re.compile(r"CRS84|EPSG:+([\d.]+:)?(4326|4258|5252)$", re.IGNORECASE)


def is_geojson(content: object) -> bool:
    return isinstance(content, dict) and content.get("type") in ("FeatureCollection", "Feature")


def from_geojson(content: Json, ignored: Collection[str]) -> Json:
    """Return the content of Ivme's own form of source file."""
    if (crs := content.get("crs")) and not _DEGREES.search(name := str(_at(_at(crs, "properties"), "name"))):
        raise InputError(
            msg("its coordinates are in {name}; export it in degrees of WGS 84 (EPSG:4326)", name=name[:60])
        )
    features = content.get("features") if content["type"] == "FeatureCollection" else [content]
    if not isinstance(features, list):
        raise InputError(msg("it has no list of features"))
    if content["type"] == "FeatureCollection":
        _check_members(content)
    skipped = {name.casefold() for name in ignored}
    entries = []
    for count, feature in enumerate(features, 1):
        with blaming(place := msg("feature {number}", number=count)):
            _check_members(feature)
            entry = dict(_properties(_at(feature, "properties") or {}, skipped))
        # A feature's own id is often only its row, and would clash with those of another file.
        if isinstance(label := _at(feature, "id"), str) and not label.isdigit():
            entry.setdefault("id", label)
        with blaming(msg("{place} ({id!s:.60})", place=place, id=entry["id"]) if "id" in entry else place):
            entries.append(entry | _geometry(_at(feature, "geometry")))
    return {"defaults": content.get("defaults"), "warning": content.get("warning"), "sources": entries}


def _check_members(value: object) -> None:
    """GeoJSON lets a program add members of its own, so only those that seem meant for Ivme are refused."""
    for name in value if isinstance(value, dict) else ():
        key = str(name).strip().casefold()
        if key in SourceEntry.model_fields.keys() - {"id", "name"}:
            raise InputError(
                msg("{name:.60} must be among a feature's `properties`, or in `defaults`", name=name)
            )
        for near in difflib.get_close_matches(key, ("defaults", "warning"), 1, 0.8):
            if near != name:
                raise InputError(msg("{name:.60}: unknown key; did you mean `{near}`?", name=name, near=near))


def _at(value: object, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _properties(properties: object, skipped: set[str]) -> Iterator[tuple[str, object]]:
    if not isinstance(properties, dict):
        raise InputError(msg("its properties are not a mapping"))
    seen: set[str] = set()
    for name, value in properties.items():
        key = str(name).strip().casefold()
        if value in (None, "") or key in skipped or _OF_THE_GIS.fullmatch(key):
            continue
        if key in seen or key in _KEYS.values():
            raise InputError(msg("{key:.60} is given twice", key=key))
        seen.add(key)
        if key in _NESTED and isinstance(value, str):  # A GIS keeps a list in a column of text.
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        yield key, value


def _geometry(geometry: object) -> Json:
    kind, places = str(_at(geometry, "type")), _at(geometry, "coordinates")
    if kind.removeprefix("Multi") not in _KEYS or not isinstance(places, list) or not places:
        raise InputError(msg("it needs the coordinates of a Point, a LineString or a Polygon"))
    if kind.startswith("Multi"):
        if len(places) > 1:
            raise InputError(
                msg(
                    "it is a {kind} of {count} parts; make each part a feature, with its own rates",
                    kind=kind,
                    count=len(places),
                )
            )
        return _geometry({"type": kind.removeprefix("Multi"), "coordinates": places[0]})
    if kind == "Point":
        return {"point": _flat(places)}
    if kind == "Polygon":
        if len(places) > 1:
            raise InputError(msg("its polygon has a hole, which is not supported; cut it in two"))
        places = places[0]
    return {_KEYS[kind]: list(map(_flat, places)) if isinstance(places, list) else places}


def _flat(place: object) -> object:
    if not isinstance(place, list) or len(place) != 3:
        return place
    if place[2]:
        raise InputError(msg("its coordinates have heights, which are not read as depths; export it in 2D"))
    return place[:2]
