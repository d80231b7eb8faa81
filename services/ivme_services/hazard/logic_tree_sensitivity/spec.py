"""The job file of the kind `logic-tree-sensitivity`."""

from itertools import combinations
from math import comb
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ivme.errors import InputError
from ivme.hazard.gmpe import find_model
from ivme.hazard.sensitivity import MOST_TREES, Weights, candidate_trees
from ivme.hazard.sources import check_weights
from ivme.text.table import name_key
from ivme_jobs.specs import Section
from ivme_messages import msg
from ivme_services.hazard.curves.calculation import CalculationSpec
from ivme_services.hazard.curves.ground_motion import DEFAULT, ByRegion, ModelWeights
from ivme_services.sections.fields import Number, Periods

_MOST_MODELS = 20
_FEWEST_TREES = 3
USUAL_PATTERNS = [
    [1 / 3, 1 / 3, 1 / 3],
    [0.4, 0.3, 0.3],
    [0.5, 0.25, 0.25],
    [0.25, 0.25, 0.25, 0.25],
    [0.3, 0.3, 0.3, 0.1],
    [0.5, 0.2, 0.2, 0.1],
]


def _distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise InputError(msg("one model is given twice among {names}", names=", ".join(names)))
    return sorted(names)


def _whole(pattern: list[float]) -> list[float]:
    check_weights(msg("a pattern"), pattern)
    return pattern


_Model = Annotated[
    str, Field(min_length=1, max_length=200), AfterValidator(lambda name: find_model(name).name)
]
_Group = Annotated[list[_Model], Field(min_length=1, max_length=_MOST_MODELS), AfterValidator(_distinct)]
_Share = Annotated[Number, Field(gt=0, le=1)]
_Pattern = Annotated[list[_Share], Field(min_length=1, max_length=_MOST_MODELS), AfterValidator(_whole)]


class Candidates(Section):
    """The trees to compare: groups of models under every order of each pattern of weights of their size."""

    models: _Group | None = None
    """Every group of these that a pattern fits."""
    groups: list[_Group] = Field([], max_length=200)
    """Only these groups, in place of `models`."""
    patterns: list[_Pattern] | None = Field(None, min_length=1, max_length=50)
    """Lists of weights that sum to 1. By default, three for three models and three for four."""
    weight_below: dict[_Model, _Share] = Field({}, max_length=_MOST_MODELS)
    """A tree in which a model has this weight or more is dropped."""
    trees: list[ModelWeights] = Field([], max_length=MOST_TREES)
    """Trees written out, which come first and are never dropped."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.models and self.groups:
            raise InputError(msg("give models or groups, not both"))
        sizes = {len(pattern) for pattern in self.patterns or USUAL_PATTERNS}
        for group in self.groups:
            if len(group) not in sizes:
                raise InputError(
                    msg(
                        "no pattern has {count} weights, for the group {names}",
                        count=len(group),
                        names=", ".join(group),
                    )
                )
        fitting = {len(group) for group in self.groups} or set(range(len(self.models or []) + 1))
        if self.patterns and (idle := sizes - fitting):
            raise InputError(
                msg("a pattern has {count} weights, and no group has so many models", count=min(idle))
            )
        if sum(comb(len(self.models or []), size) for size in sizes) > MOST_TREES:
            raise InputError(msg("there are over {most:,} groups; give fewer models", most=MOST_TREES))
        grouped = {name for group in (self.models or [], *self.groups) for name in group}
        if strangers := [name for name in self.weight_below if name not in grouped]:
            raise InputError(msg("weight_below names {name}, which is in no group", name=strangers[0]))
        if (count := len(self.weights())) < _FEWEST_TREES:
            raise InputError(
                msg(
                    "a median needs {fewest} different trees, and these make {count}; give more models, "
                    "patterns or trees",
                    fewest=_FEWEST_TREES,
                    count=count,
                )
            )
        return self

    def weights(self) -> list[Weights]:
        patterns = self.patterns or USUAL_PATTERNS
        sizes = dict.fromkeys(map(len, patterns))
        groups = self.groups or [
            list(each) for size in sizes for each in combinations(self.models or [], size)
        ]
        return candidate_trees(groups, patterns, self.weight_below, self.trees)


class SensitivitySpec(CalculationSpec):
    """Compares ground-motion logic trees, and finds the one whose hazard is nearest the median of all."""

    kind: Literal["logic-tree-sensitivity"]
    candidates: Candidates
    other_regions: ByRegion[ModelWeights] | None = None
    """Tectonic regions that keep one tree. The candidates are for all the rest."""
    periods: Periods = [0.0, 0.2, 1.0]  # noqa: RUF012
    """In seconds, where 0 is PGA."""
    plots: bool = True

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if not self.return_periods():
            raise InputError(msg("the trees are compared at return periods; give at least one"))
        if DEFAULT in map(name_key, self.other_regions or {}):
            raise InputError(
                msg(
                    "other_regions: `{default}` is where the candidates apply; name each region",
                    default=DEFAULT,
                )
            )
        return self

    def ground_motion_of(self, weights: Weights) -> dict[str, Weights]:
        return {DEFAULT: weights, **(self.other_regions or {})}

    def models(self) -> list[str]:
        trees = [*self.candidates.weights(), *(self.other_regions or {}).values()]
        return sorted({name for tree in trees for name in tree})
