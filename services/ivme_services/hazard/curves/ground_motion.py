"""Job keys that may differ by tectonic region: the tree of ground-motion models, and some limits."""

import difflib
from collections.abc import Mapping
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from ivme.errors import InputError
from ivme.hazard.gmpe import find_model
from ivme.hazard.sources import check_weights
from ivme.text.table import name_key
from ivme_messages import msg
from ivme_services.sections.fields import Number

DEFAULT = "default"
"""In place of a region's name, for all those that are not named."""

_T = TypeVar("_T")
_Name = Annotated[str, Field(min_length=1, max_length=200)]


def _one_model(value: object) -> object:
    return {value: 1.0} if isinstance(value, str) else value


def _checked(weights: dict[str, float]) -> dict[str, float]:
    """Return the weights by the models' own names, in an order that does not depend on the job file's."""
    named = {find_model(name).name: weight for name, weight in weights.items()}
    if len(named) < len(weights):
        raise InputError(msg("one model is given twice among {names}", names=", ".join(weights)))
    check_weights(msg("the ground-motion models"), named.values())
    return dict(sorted(named.items()))


def _distinct_regions(by_region: dict[str, _T]) -> dict[str, _T]:
    if len(set(map(name_key, by_region))) < len(by_region):
        raise InputError(msg("one region is given twice among {names}", names=", ".join(by_region)))
    return by_region


ModelWeights = Annotated[
    dict[_Name, Annotated[Number, Field(ge=0, le=1)]],
    Field(min_length=1, max_length=50),
    BeforeValidator(_one_model),
    AfterValidator(_checked),
]
ByRegion = Annotated[dict[_Name, _T], Field(min_length=1, max_length=50), AfterValidator(_distinct_regions)]


def _form(value: object) -> str:
    by_region = isinstance(value, dict) and any(
        isinstance(each, dict) or (isinstance(each, str) and each[:1].isalpha()) for each in value.values()
    )
    return "<regions>" if by_region else "<all>"


GroundMotion = Annotated[
    Annotated[ModelWeights, Tag("<all>")] | Annotated[ByRegion[ModelWeights], Tag("<regions>")],
    Discriminator(_form),
]
Regional = Annotated[
    Annotated[_T, Tag("<all>")] | Annotated[ByRegion[_T], Tag("<regions>")],
    Discriminator(lambda value: "<regions>" if isinstance(value, dict) else "<all>"),
]


def by_region(tree: GroundMotion) -> dict[str, dict[str, float]]:
    """Return either form of `ground_motion` as weights by region and model."""
    regions = {name: each for name, each in tree.items() if isinstance(each, dict)}
    return regions or {DEFAULT: {name: each for name, each in tree.items() if not isinstance(each, dict)}}


def for_region(key: str, values: Mapping[str, _T], region: str) -> _T:
    """Return what the job's `key` gives for a region. Names are compared without case or spacing."""
    known = {name_key(name): name for name in values}
    if (name := known.get(name_key(region), known.get(DEFAULT))) is None:
        near = difflib.get_close_matches(region, values, 1)
        hint = (
            msg("is `{near}` misspelt?", near=near[0])
            if near
            else msg("add it, or `{default}`", default=DEFAULT)
        )
        raise InputError(
            msg(
                "{key}: it has nothing for the sources' tectonic region `{region:.80}`; {hint}",
                key=key,
                region=region,
                hint=hint,
            )
        )
    return values[name]
