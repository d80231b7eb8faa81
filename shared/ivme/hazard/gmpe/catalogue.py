"""Find a model by name: Ivme's own, and those that installed packages add."""

import difflib
import hashlib
import importlib
import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, reduce
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from ivme.errors import InputError
from ivme.hazard.gmpe.coefficients import Tabulated
from ivme.hazard.gmpe.model import GroundMotionModel
from ivme_messages import Message, msg, verbatim

ENTRY_POINT_GROUP = "ivme.ground_motion_models"

_MODULES = (
    "kale_2015",
    "akkar_2014",
    "chiou_youngs_2008",
    "zhao_2006",
    "bindi_2014",
    "cauzzi_faccioli_2008",
    "abrahamson_silva_2008",
    "boore_atkinson_2008",
    "campbell_bozorgnia_2008",
    "kalkan_gulkan_2004",
    "sadigh_1997",
)
_ABSENT = {
    "ozb04": msg(
        "Ozb04 (Özbey et al. 2004) is not included, because no open source gives its coefficients. With the "
        "paper at hand, add it as a plug-in (entry-point group {group})",
        group=ENTRY_POINT_GROUP,
    )
}
_SOURCE_SUFFIXES = {".py", ".csv", ".json", ".txt", ".yaml", ".toml", ".npy", ".npz", ".so"}


def model_names() -> list[str]:
    """Return the names of Ivme's models, then those of the plug-ins, which are not loaded for this."""
    own = dict.fromkeys(model.name for model in _own().values())
    return [*own, *sorted(points[0].name for key, points in _plug_ins().items() if key not in _own())]


def find_model(name: str, version: str | None = None) -> GroundMotionModel:
    """Return a model by its short name or OpenQuake's, in any case.

    A worker passes the `version` that the job was planned with, and so refuses to compute with another.
    """
    key = name.strip().casefold()
    points = _plug_ins().get(key, [])
    if len(points) + (key in _own()) > 1:
        owners = [verbatim(point.value) for point in points] + ([msg("Ivme itself")] if key in _own() else [])
        by = reduce(lambda one, other: msg("{one} and by {other}", one=one, other=other), owners)
        raise InputError(
            msg("the model {name} is defined by {owners}: rename the plug-in", name=name, owners=by)
        )
    model = _load(points[0]) if points else _own().get(key)
    if model is None:
        raise InputError(_ABSENT.get(key) or _unknown(name))
    if version is not None and version != model.version:
        raise InputError(
            msg(
                "the job was planned with version {planned} of {name}, but here it is {installed}: install "
                "the same on every machine, and restart the services",
                planned=version,
                name=model.name,
                installed=model.version,
            )
        )
    return model


def is_own(model: GroundMotionModel) -> bool:
    """Return whether the model is one of Ivme's, which are all for shallow crustal earthquakes."""
    return model.name.casefold() in _own()


def _unknown(name: str) -> Message:
    known = {key: model.name for key, model in _own().items()}
    close = difflib.get_close_matches(name[:100].casefold(), known, n=1, cutoff=0.8)
    values = {"name": name[:100], "names": ", ".join(model_names())}
    if not close:
        return msg("there is no ground-motion model {name!r}. The models are {names}", **values)
    return msg(
        "there is no ground-motion model {name!r} (the nearest is {near}). The models are {names}",
        near=known[close[0]],
        **values,
    )


@cache
def _own() -> dict[str, GroundMotionModel]:
    here = Path(__file__).parent
    shared = [here / f"{name}.py" for name in ("_terms", "coefficients", "model")]
    models = {}
    for module in _MODULES:
        model = importlib.import_module(f"{__package__}.{module}").MODEL
        model = _stamped(replace(model, collapsible=True), [here / f"{module}.py", *shared])
        models.update({name.casefold(): model for name in (model.name, *model.aliases)})
    return models


@cache
def _plug_ins() -> dict[str, list[EntryPoint]]:
    found: dict[str, list[EntryPoint]] = {}
    for point in entry_points(group=ENTRY_POINT_GROUP):
        found.setdefault(point.name.casefold(), []).append(point)
    return found


@cache
def _load(point: EntryPoint) -> GroundMotionModel:
    try:
        model = point.load()
    except Exception as error:
        raise InputError(
            msg(
                "the plug-in {name} ({target}) cannot be loaded: {error}",
                name=point.name,
                target=point.value,
                error=error,
            )
        ) from error
    if not isinstance(model, GroundMotionModel):
        raise InputError(
            msg(
                "the plug-in {name} ({target}) is not a GroundMotionModel",
                name=point.name,
                target=point.value,
            )
        )
    # The whole of its package counts: the equation may call on any module or table there.
    top = sys.modules[point.module.partition(".")[0]]
    files = [path for folder in getattr(top, "__path__", []) for path in sorted(Path(folder).rglob("*"))]
    files = [path for path in files if path.suffix in _SOURCE_SUFFIXES and path.is_file()]
    release = f"-{point.dist.version}" if point.dist else ""
    model = replace(model, name=point.name, version=model.version + release)
    return _stamped(model, files or ([Path(top.__file__)] if top.__file__ else []))


def _stamped(model: GroundMotionModel, files: Iterable[Path]) -> GroundMotionModel:
    table = [model.equation.path] if isinstance(model.equation, Tabulated) else []
    digest = hashlib.sha256()
    for path in (*files, *table):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return replace(model, version=f"{model.version}+{digest.hexdigest()[:16]}")
