"""The sites of a job.ini, as the section `sites`."""

import re
from pathlib import Path

from ivme.errors import InputError
from ivme.hazard.sources.checks import blaming
from ivme.hazard.sources.elements import number
from ivme.hazard.sources.site_table import NOT_GIVEN
from ivme.text import decode
from ivme_jobs.objects import Json
from ivme_messages import Message, msg
from ivme_services.hazard.hazard.openquake.settings import Settings
from ivme_services.hazard.sources.notes import OWN_GRID

_REFERENCE = {
    "vs30_m_s": "reference_vs30_value",
    "z1pt0_m": "reference_depth_to_1pt0km_per_sec",
    "z2pt5_km": "reference_depth_to_2pt5km_per_sec",
}


def file_bytes(path: Path, most: int = 64 << 20) -> bytes:
    """Return a file that the job names."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(msg("cannot read {path}: {reason}", path=path, reason=error.strerror)) from None
    if len(data) > most:
        raise InputError(msg("{path} has over {most} MiB", path=path, most=most >> 20))
    return data


def sites_of(settings: Settings, notes: list[Message]) -> Json:
    """Return the section. A site model gives the sites, or the ground of sites that are given otherwise."""
    section: Json = {key: settings.number(name, NOT_GIVEN) for key, name in _REFERENCE.items()}
    section = {key: value for key, value in section.items() if value != NOT_GIVEN}
    if (kind := settings.text("reference_vs30_type") or "inferred") not in ("measured", "inferred"):
        raise InputError(
            msg("reference_vs30_type is {kind!r}; it must be measured or inferred", kind=kind[:40])
        )
    section["measured"] = kind == "measured"
    model, table = settings.path("site_model_file"), settings.path("sites_csv")
    given = [key for key in ("sites", "sites_csv", "region") if settings.text(key)]
    if len(given) > 1:
        raise InputError(msg("give {one} or {other}, not both", one=given[0], other=given[1]))
    if not given:
        if model is None:
            raise InputError(msg("there are no sites: give sites, sites_csv, site_model_file or region"))
        return section | {"path": str(model)}
    if model:
        section["nearest"] = str(model)
    elif not table:
        settings.needed("reference_vs30_value")
    if table:
        return section | _table(table)
    with blaming(given[0]):
        places = [_place(each.split()) for each in settings.text(given[0]).split(",") if each.strip()]
    if given == ["region"]:
        notes.append(OWN_GRID)
        corners = [[place["lon"], place["lat"]] for place in places]
        return section | {"grid": {"polygon": corners, "spacing_km": settings.number("region_grid_spacing")}}
    if names := settings.text("siteid").replace(",", " ").split():
        if len(names) != len(places):
            raise InputError(
                msg("siteid has {count} names for {sites} sites", count=len(names), sites=len(places))
            )
        places = [place | {"name": name} for place, name in zip(places, names, strict=True)]
    return section | {"inline": places}


def _place(words: list[str]) -> Json:
    if len(words) not in (2, 3):
        raise InputError(
            msg("{text!r} is not a longitude and a latitude, with decimal points", text=" ".join(words)[:60])
        )
    lon, lat, *depth = (number(word, msg("a coordinate")) for word in words)
    if any(depth):
        raise InputError(msg("a site at a depth of {depth:g} km is not supported", depth=depth[0]))
    return {"lon": lon, "lat": lat}


def _table(path: Path) -> Json:
    """An older sites_csv has no header, and only coordinates."""
    with blaming(f"sites_csv {path.name}"):
        data = file_bytes(path)
        text = "" if data.startswith((b"PK", b"\x1f\x8b")) else decode(data)
        if not text.strip() or re.search(r"[^\W\d_eE]", text):
            return {"path": str(path)}
        return {
            "inline": [
                _place(line.replace(",", " ").split()) for line in text.split("\n") if line.strip(", ")
            ]
        }
