"""An OpenQuake job.ini, classical or disaggregation, as the content of a `hazard` job."""

import math
import re
from pathlib import Path
from typing import Any

from ivme.errors import InputError
from ivme.hazard.gmpe import find_model
from ivme.hazard.sources.checks import blaming, within
from ivme.text import decode
from ivme.text.compression import unpack
from ivme_jobs.objects import Json
from ivme_messages import Message, msg
from ivme_services.hazard.hazard.openquake.settings import Settings
from ivme_services.hazard.hazard.openquake.sites import file_bytes, sites_of
from ivme_services.hazard.hazard.openquake.trees import ground_motion_tree, model_name, source_paths
from ivme_services.hazard.sources.notes import (
    FINITE_RUPTURES,
    NO_SAMPLES,
    lacking_disaggregation,
    lacking_outputs,
)

_MOST_NOTES = 20
_MODES = ("classical", "disaggregation")
_SPECTRAL = re.compile(r"SA\(\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*\)")
_REGION = re.compile(r"""tectonicRegion\s*=\s*["']([^"']*)""")
_LEVELS = "intensity_measure_types_and_levels"
_OF_DISAGGREGATION = (
    *("mag_bin_width", "distance_bin_width", "num_epsilon_bins", "epsilon_star"),
    *("disagg_outputs", "num_rlzs_disagg", "rlz_index"),
)


def translate(text: str, folder: Path) -> Json:
    """Return the job. The files that it names are relative to `folder`, and the logic trees are read here."""
    settings = Settings(text, folder)
    if (mode := settings.needed("calculation_mode").lower()) not in _MODES:
        raise InputError(
            msg("calculation_mode = {mode:.60} is not supported; classical and disaggregation are", mode=mode)
        )
    notes: list[Message] = []
    branches = _source_branches(settings, notes)
    job: Json = {
        "kind": "hazard",
        "sources": {"branches": branches, "round_magnitudes": True, "warnings": notes},
        "sites": sites_of(settings, notes),
        "ground_motion": _ground_motion(settings, branches),
        "investigation_time_yr": settings.number("investigation_time"),
        "probabilities": settings.numbers("poes", "poes_disagg"),
        "truncation": settings.number("truncation_level"),
        "max_distance_km": _by_region(settings, "maximum_distance"),
        "steps": {
            "fault_km": settings.number("rupture_mesh_spacing", 5.0),
            "area_km": settings.number("area_source_discretization", 10.0),
            "magnitude": settings.number("width_of_mfd_bin", 0.1),
            "whole_steps": True,
        },
        "fractiles": settings.numbers("quantiles", "quantile_hazard_curves"),
    }
    if settings.text("minimum_magnitude"):
        job["min_magnitude"] = _by_region(settings, "minimum_magnitude")
    if settings.flag("individual_rlzs", "individual_curves"):
        job["branch_curves"] = True
    fixed = _by_period(settings, "iml_disagg") if mode != "classical" and settings.text("iml_disagg") else {}
    if settings.text(_LEVELS) or not fixed:
        levels = dict(sorted((fixed | _by_period(settings, _LEVELS)).items()))
        job |= {"periods": list(levels), "levels_g": list(levels.values())}
    else:
        job["periods"] = list(fixed)
    if mode == "classical":
        for key in _OF_DISAGGREGATION:
            settings.text(key)
    else:
        job["disaggregation"] = _disaggregation(settings, job, fixed, notes)
    notes += _differences(settings, job["max_distance_km"])
    settings.finish()
    del notes[:-_MOST_NOTES]
    return job


def _source_branches(settings: Settings, notes: list[Message]) -> list[Json]:
    if single := settings.path("source_model_file"):
        if settings.text("source_model_logic_tree_file"):
            raise InputError(msg("give source_model_file or source_model_logic_tree_file, not both"))
        return [{"name": "sources", "weight": 1.0, "path": [str(single)]}]
    tree = settings.folder / settings.needed("source_model_logic_tree_file").replace("\\", "/")
    data = file_bytes(tree)
    with blaming(tree.name):
        paths = source_paths(data, notes)
        for name in dict.fromkeys(name.replace("\\", "/") for path in paths for name in path.files):
            if not (tree.parent / name).is_file():
                raise InputError(
                    msg(
                        "it names {name:.200}, but there is no such file in {folder}",
                        name=name,
                        folder=tree.parent,
                    )
                )
    return [
        {
            "name": path.name(place),
            "weight": path.weight,
            "path": [str(tree.parent / name.replace("\\", "/")) for name in path.files],
            "changes": list(path.changes),
        }
        for place, path in enumerate(paths, 1)
    ]


def _ground_motion(settings: Settings, branches: list[Json]) -> dict[str, dict[str, float]]:
    """Return the tree, without a region that has no sources and names a model that Ivme lacks."""
    if (single := settings.text("gsim")) not in ("", "[FromFile]"):
        if settings.text("gsim_logic_tree_file"):
            raise InputError(msg("give gsim or gsim_logic_tree_file, not both"))
        with blaming("gsim"):
            return {"default": {find_model(model_name(single)).name: 1.0}}
    tree = settings.folder / settings.needed("gsim_logic_tree_file").replace("\\", "/")
    data = file_bytes(tree)
    with blaming(tree.name):
        regions, faults = ground_motion_tree(data), {}
        for region, weights in regions.items():
            try:
                for name in weights:
                    find_model(name)
            except InputError as error:
                faults[region] = error
        if faults:
            files = {Path(name) for branch in branches for name in branch["path"]}
            held = {
                each.strip() for path in files for each in _REGION.findall(decode(unpack(file_bytes(path))))
            }
            for region, fault in faults.items():
                if region in held or region == "default" or len(faults) == len(regions):
                    raise InputError(msg("{region:.60}: {fault}", region=region, fault=fault))
    return {region: weights for region, weights in regions.items() if region not in faults}


def _by_region(settings: Settings, key: str) -> Any:
    if "{" not in (text := settings.needed(key)) and "[" not in text:
        return settings.number(key)
    value = settings.literal(key)
    if not isinstance(value, dict) or not all(isinstance(each, float) for each in value.values()):
        raise InputError(
            msg(
                "{key} by magnitude is not supported; give one number, or one for each tectonic region",
                key=key,
            )
        )
    return value


def _by_period(settings: Settings, key: str) -> dict[float, list[float]]:
    if not isinstance(given := settings.literal(key), dict) or not given:
        raise InputError(msg('{key} must be a mapping, such as {{"PGA": [0.1, 0.2]}}', key=key))
    found: dict[float, list[float]] = {}
    for name, levels in given.items():
        if not (spectral := _SPECTRAL.fullmatch(name.strip())) and name.strip() != "PGA":
            raise InputError(
                msg("{key}: {name:.40} is not supported; PGA and SA(period) are", key=key, name=name)
            )
        if (period_s := float(spectral[1]) if spectral else 0.0) in found:
            raise InputError(msg("{key}: {name:.40} is given twice", key=key, name=name))
        levels = found[period_s] = levels if isinstance(levels, list) else [levels]
        if (
            not levels
            or not all(isinstance(level, float) for level in levels)
            or levels != sorted(set(levels))
        ):
            raise InputError(
                msg(
                    "{key}: the levels of {name:.40} must be rising numbers, with decimal points",
                    key=key,
                    name=name,
                )
            )
        within(msg("{key}: a level of {name:.40}", key=key, name=name), levels, 0, 1000, above=True)
    return dict(sorted(found.items()))


def _disaggregation(
    settings: Settings, job: Json, fixed: dict[float, list[float]], notes: list[Message]
) -> Json:
    section: Json = {
        "magnitude_bin": settings.number("mag_bin_width", 1.0),
        "distance_bin_km": settings.number("distance_bin_width"),
        "epsilon_bins": settings.number("num_epsilon_bins", 1),
        "epsilon": "threshold" if settings.flag("epsilon_star") else "exceeding",
    }
    if fixed:
        if any(len(levels) > 1 for levels in fixed.values()):
            raise InputError(msg("iml_disagg: give one level for each intensity measure"))
        section |= {"periods": list(fixed), "levels_g": [levels[0] for levels in fixed.values()]}
    elif not job["probabilities"]:
        raise InputError(msg("a disaggregation needs poes or iml_disagg"))
    count = len(job["sources"]["branches"]) * math.prod(map(len, job["ground_motion"].values()))
    some = {
        "num_rlzs_disagg": 0 < settings.number("num_rlzs_disagg", 0) < count,
        "rlz_index": settings.text("rlz_index"),
    }
    for key, given in some.items():
        if given and count > 1:
            raise InputError(
                msg(
                    "{key} is not supported: Ivme disaggregates the mean of all the branches; leave it out",
                    key=key,
                )
            )
    outputs = settings.text("disagg_outputs").replace(",", " ").split()
    if lacking := [name for name in outputs if not set(name.split("_")) <= {"Mag", "Dist", "Eps"}]:
        notes.append(lacking_disaggregation(" ".join(lacking)))
    return section


def _differences(settings: Settings, max_distance_km: float | dict[str, float]) -> list[Message]:
    """Say where Ivme does exactly what the job lets OpenQuake approximate, and which outputs it lacks."""

    def values(given: Any) -> list[float]:
        return list(given.values()) if isinstance(given, dict) else [given]

    notes = []
    if settings.number("number_of_logic_tree_samples", 0):
        notes.append(NO_SAMPLES)
    near_km = (
        values(_by_region(settings, "pointsource_distance")) if settings.text("pointsource_distance") else []
    )
    if settings.number("ps_grid_spacing", 0) or any(
        each < max(values(max_distance_km), default=0) for each in near_km
    ):
        notes.append(FINITE_RUPTURES)
    if lacking := [key for key in ("max", "std", "disagg_by_src") if settings.flag(key)]:
        notes.append(lacking_outputs(", ".join(lacking)))
    return notes
