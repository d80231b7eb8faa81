"""Sensitivity to the ground-motion logic tree (Kale 2017, section 2.2).

Candidate trees are groups of models under patterns of weights. The one whose spectra lie nearest the median
of them all is pulled up or down least by any one model.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from ivme.errors import InputError
from ivme.hazard.logic_tree import LogicTree, Part
from ivme.units import FloatArray
from ivme_messages import msg

MOST_TREES = 2000

Weights = dict[str, float]


def _arrangements(models: tuple[str, ...], pattern: Sequence[float]) -> Iterator[Weights]:
    """Yield each distinct way to give a pattern's weights to the models."""
    if not pattern:
        yield {}
        return
    weight = max(pattern)
    rest = [each for each in pattern if each != weight]
    for chosen in combinations(models, len(pattern) - len(rest)):
        for others in _arrangements(tuple(model for model in models if model not in chosen), rest):
            yield dict.fromkeys(chosen, weight) | others


def candidate_trees(
    groups: Iterable[Sequence[str]],
    patterns: Sequence[Sequence[float]],
    below: Mapping[str, float],
    given: Iterable[Weights] = (),
) -> list[Weights]:
    """Return the `given` trees, then each group under every order of each pattern of its size.

    Repeats are dropped, and so is a made tree in which a model's weight is not `below` its limit.
    """
    found: dict[tuple[tuple[str, float], ...], Weights] = {}

    def add(tree: Weights) -> None:
        total = sum(tree.values())
        tree = {model: round(weight / total, 12) for model, weight in sorted(tree.items()) if weight}
        found.setdefault(tuple((model, round(weight, 4)) for model, weight in tree.items()), tree)

    for tree in given:
        add(tree)
    made = (
        tree
        for group in groups
        for pattern in patterns
        if len(pattern) == len(group)
        for tree in _arrangements(tuple(group), pattern)
    )
    for count, tree in enumerate(made):
        if all(tree.get(model, 0) < limit - 1e-9 for model, limit in below.items()):
            add(tree)
        if len(found) > MOST_TREES or count > 10 * MOST_TREES:
            raise InputError(
                msg("there are over {most:,} trees; give fewer models, groups or patterns", most=MOST_TREES)
            )
    return list(found.values())


class Forest:
    """Logic trees that differ only in the weights of their ground-motion models, evaluated at once."""

    def __init__(self, trees: Sequence[LogicTree]) -> None:
        total = sum(trees[0].source_weights.values())
        shares = [tree.parts() for tree in trees]
        every = list(dict.fromkeys(part for each in shares for part in each))
        self._sources: list[tuple[float, list[tuple[list[Part], FloatArray]]]] = []
        for name, weight in trees[0].source_weights.items():
            regions = []
            for region in trees[0].regions[name]:
                parts = [part for part in every if part[:2] == (name, region)]
                matrix = np.array([[each.get(part, 0.0) for part in parts] for each in shares])
                regions.append((parts, matrix / matrix.sum(axis=1, keepdims=True)))
            self._sources.append((weight / total, regions))

    def mean_poe(self, annual_rates: Mapping[Part, FloatArray], years: float) -> FloatArray:
        """Return each tree's `mean_poe`, with the tree as the first axis."""
        mean: FloatArray = np.zeros(())
        for weight, regions in self._sources:
            so_far: FloatArray = np.zeros(())
            for parts, matrix in regions:
                poes = -np.expm1(-years * np.array([annual_rates[part] for part in parts]))
                so_far = so_far + (1 - so_far) * np.einsum("tm,m...->t...", matrix, poes)
            mean = mean + weight * so_far
        return np.minimum(mean, 1)


class Deviations:
    """How far each tree's ln Sa lies from the median, summed over sites, by return period and period."""

    def __init__(self, shape: tuple[int, int, int]) -> None:
        """The shape is the numbers of trees, return periods and periods."""
        self.sites = np.zeros(shape[1:], int)
        self._sum, self._squares, self._largest, self._nearest = np.zeros((4, *shape))

    def add(self, sa_g: FloatArray, candidates: int) -> FloatArray:
        """Count one site, and return the median of the first `candidates` trees. The rest are only compared.

        An ordinate that any candidate lacks does not count, and its median is NaN.
        """
        ln_sa = np.log(sa_g)
        known = ~np.isnan(ln_sa[:candidates]).any(axis=0)
        median = np.median(np.where(known, ln_sa[:candidates], 0.0), axis=0)
        off = np.where(known, ln_sa - median, 0.0)
        nearest = abs(off[:candidates]) <= abs(off[:candidates]).min(axis=0) + 1e-12
        self.sites += known
        self._sum += off
        self._squares += off**2
        self._largest = np.maximum(self._largest, abs(off))
        self._nearest[:candidates] += known * nearest / nearest.sum(axis=0)
        return np.where(known, np.exp(median), np.nan)

    def measures(self, *, overall: bool) -> dict[str, FloatArray]:
        """Return them by tree and, unless `overall`, by return period and period. NaN is for no ordinates."""
        axes = (1, 2) if overall else ()
        count = self.sites.sum() if overall else self.sites
        per = 1 / np.where(count > 0, count, np.nan)
        return {
            "rms_ln_ratio": np.sqrt(self._squares.sum(axes) * per),
            "mean_ln_ratio": self._sum.sum(axes) * per,
            "largest_ln_ratio": np.where(count > 0, self._largest.max(axes), np.nan),
            "nearest_pct": 100 * self._nearest.sum(axes) * per,
        }
