"""OpenQuake's logic trees, as the sections `sources` and `ground_motion`."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ivme.errors import InputError
from ivme.hazard.sources import Incremental, check_weights
from ivme.hazard.sources.checks import blaming
from ivme.hazard.sources.elements import Node, document
from ivme_jobs.objects import Json
from ivme_messages import Message, msg
from ivme_services.hazard.sources.notes import on_every_path
from ivme_services.hazard.sources.section import MOST_BRANCHES

# The keys of a change that an uncertainty's numbers give, and whether the moment rate is kept.
_CHANGES = {
    "abGRAbsolute": (("a", "b"), False),
    "bGRAbsolute": (("b",), False),
    "bGRRelative": (("add_b",), True),
    "maxMagGRAbsolute": (("max_mw",), False),
    "maxMagGRRelative": (("add_max_mw",), True),
    "maxMagGRRelativeNoMoBalance": (("add_max_mw",), False),
    "simpleFaultDipAbsolute": (("dip_deg",), False),
    "simpleFaultDipRelative": (("add_dip_deg",), False),
}
_OF_FILES = ("sourceModel", "extendModel")
_TYPES = {"point": "point", "area": "area", "simpleFault": "fault"}
_MODEL_NAME = re.compile(r"\[\s*(\w+)\s*\]|(\w+)(?:\(\))?")
_LONGEST_NAME = 190


@dataclass(frozen=True)
class SourcePath:
    """One way through the tree of source models."""

    ids: tuple[str, ...] = ()
    weight: float = 1.0
    files: tuple[str, ...] = ()
    """As the tree writes them, relative to its own folder."""
    changes: tuple[Json, ...] = ()

    def then(self, step: "SourcePath") -> "SourcePath":
        files, changes = self.files + step.files, self.changes + step.changes
        return SourcePath(self.ids + step.ids, self.weight * step.weight, files, changes)

    def name(self, place: int) -> str:
        whole = "~".join(self.ids)
        return whole if len(whole) <= _LONGEST_NAME else f"{whole[:_LONGEST_NAME]}~{place}"


def _branch_sets(data: bytes) -> Iterator[tuple[str, Node]]:
    tree = document(data, "logicTree")
    tree.optional("logicTreeID")
    sets: list[Node] = []
    for child in tree.children(["logicTreeBranchingLevel", "logicTreeBranchSet"]):
        child.optional("branchingLevelID")
        sets += [child] if child.tag == "logicTreeBranchSet" else child.children(["logicTreeBranchSet"])
    if not sets:
        raise InputError(msg("the tree has no <logicTreeBranchSet>"))
    for count, each in enumerate(sets, 1):
        yield (each.optional("branchSetID") or str(count))[:60], each
    tree.finish()


def _branches(branch_set: Node) -> list[tuple[str, Node, float]]:
    """Return each branch's id, its model, and its weight, made to sum to 1 exactly."""
    found = []
    for branch in branch_set.children(["logicTreeBranch"]):
        if any(weight.optional("imt") for weight in branch.children(["uncertaintyWeight"])):
            raise InputError(
                msg("weights by intensity measure (imt in <uncertaintyWeight>) are not supported")
            )
        weight = branch.child("uncertaintyWeight").number()
        found.append((branch.attribute("branchID"), branch.child("uncertaintyModel"), weight))
    check_weights(msg("its branches"), (weight for _, _, weight in found))
    total = math.fsum(weight for _, _, weight in found)
    return [(branch_id, model, weight / total) for branch_id, model, weight in found]


def model_name(text: str) -> str:
    """Return the name of a ground-motion model that is given with no parameters."""
    if not (found := _MODEL_NAME.fullmatch(text.strip())):
        raise InputError(
            msg("a model with parameters is not supported: {text!r}", text=" ".join(text.split())[:100])
        )
    return found[1] or found[2]


def ground_motion_tree(data: bytes) -> dict[str, dict[str, float]]:
    """Return the weights by tectonic region and model."""
    regions: dict[str, dict[str, float]] = {}
    for set_id, branch_set in _branch_sets(data):
        with blaming(msg("branch set {id!r}", id=set_id)):
            if (kind := branch_set.attribute("uncertaintyType")) != "gmpeModel":
                raise InputError(
                    msg('uncertaintyType="{kind}" is not supported here; gmpeModel is', kind=kind[:60])
                )
            region = branch_set.attribute("applyToTectonicRegionType")
            if (region := "default" if region == "*" else region) in regions:
                raise InputError(msg("an earlier set is for {region!r} too", region=region[:60]))
            weights = regions[region] = {}
            for _, model, weight in _branches(branch_set):
                if weight:
                    name = model_name(model.text())
                    weights[name] = min(round(weights.get(name, 0.0) + weight, 12), 1.0)
                else:
                    model.text()
            branch_set.finish()
    return regions


def source_paths(data: bytes, notes: list[Message]) -> list[SourcePath]:
    """Return every way through the tree that has a weight above 0."""
    paths = [SourcePath()]
    known: set[str] = set()
    reused: set[str] = set()
    sets_so_far = 0
    for set_id, branch_set in _branch_sets(data):
        with blaming(msg("branch set {id!r}", id=set_id)):
            kind = branch_set.attribute("uncertaintyType")
            if kind not in (supported := (*_OF_FILES, *_CHANGES, "incrementalMFDAbsolute")):
                raise InputError(
                    msg(
                        'uncertaintyType="{kind}" is not supported; these are: {names}',
                        kind=kind[:60],
                        names=", ".join(supported),
                    )
                )
            if (kind == "sourceModel") == bool(known):
                raise InputError(msg("the first set, and no other, must be of the type sourceModel"))
            after = set((branch_set.optional("applyToBranches") or "").split()) - {"ALL"}
            for unknown in sorted(after - known):
                raise InputError(
                    msg("applyToBranches names {id!r}, which is no branch of an earlier set", id=unknown[:60])
                )
            for unclear in sorted(after & reused):
                raise InputError(
                    msg(
                        "applyToBranches names {id!r}, which is the branchID in several earlier sets",
                        id=unclear[:60],
                    )
                )
            scope = {} if kind in _OF_FILES else _scope(branch_set)
            steps = [_step(kind, scope, *branch) for branch in _branches(branch_set)]
            branch_set.finish()
            if len(ids := {step.ids[0] for step in steps}) < len(steps):
                raise InputError(msg("two of its branches have one branchID"))
            reused |= known & ids
            known |= ids
            steps = [step for step in steps if step.weight]
            if not after and any(len(path.ids) < sets_so_far for path in paths):
                notes.append(on_every_path(repr(set_id)))
            sets_so_far += 1
            choices = [steps if not after or after & set(path.ids) else [SourcePath()] for path in paths]
            if (count := sum(map(len, choices))) > MOST_BRANCHES:
                raise InputError(
                    msg(
                        "with it the tree has {count:,} source models, over the limit of {most}",
                        count=count,
                        most=MOST_BRANCHES,
                    )
                )
            paths = [path.then(step) for path, own in zip(paths, choices, strict=True) for step in own]
    return paths


def _scope(branch_set: Node) -> Json:
    scope: Json = {}
    if sources := branch_set.optional("applyToSources"):
        scope["sources"] = sources.split()
    if region := branch_set.optional("applyToTectonicRegionType"):
        scope["region"] = region
    if kind := branch_set.optional("applyToSourceType"):
        if kind not in _TYPES:
            raise InputError(msg('applyToSourceType="{kind}" is not supported', kind=kind[:60]))
        scope["type"] = _TYPES[kind]
    return scope


def _step(kind: str, scope: Json, branch_id: str, model: Node, weight: float) -> SourcePath:
    if kind in _OF_FILES:
        if not (files := tuple(model.text().split())) and kind == "sourceModel":
            raise InputError(msg("the branch {id!r} names no file", id=branch_id[:60]))
        return SourcePath((branch_id,), weight, files)
    change: Json
    if kind in _CHANGES:
        keys, keep_moment = _CHANGES[kind]
        if len(values := model.numbers()) != len(keys):
            raise InputError(
                msg(
                    "the branch {id!r} has {count} numbers; {kind} takes {needed}",
                    id=branch_id[:60],
                    count=len(values),
                    kind=kind,
                    needed=len(keys),
                )
            )
        change = {**dict(zip(keys, values, strict=True)), "keep_moment": keep_moment}
    else:
        node = model.child("incrementalMFD")
        law = Incremental.evenly(
            node.value("minMag"), node.value("binWidth"), node.child("occurRates").numbers()
        )
        change = {"magnitudes": list(law.magnitudes), "annual_rates": list(law.annual_rates)}
    return SourcePath((branch_id,), weight, changes=(scope | change,))
