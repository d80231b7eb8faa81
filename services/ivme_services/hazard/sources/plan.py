"""The shard that reads one source model, and the tree of such models that a job has."""

import json
from dataclasses import dataclass

import pyarrow as pa

from ivme.errors import InputError
from ivme.hazard.sources import GridSource, Source, YoungsCoppersmith, from_json, gather_points, to_json
from ivme.hazard.sources.changes import KINDS, Change, changed, on_whole_bins
from ivme.hazard.sources.checks import within
from ivme.hazard.sources.model import MOST_GRID_RATES
from ivme.hazard.sources.rates import moment_nm
from ivme.release import version
from ivme_jobs.kinds import Shard, Task
from ivme_jobs.objects import Json, get_table
from ivme_jobs.planning import Planner
from ivme_jobs.specs import Section
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, loaded, msg
from ivme_services.hazard.sources.notes import restored
from ivme_services.hazard.sources.section import SourceBranchEntry, Sources

_FINDINGS = b"ivme.findings"
_MOST_CHANGED = 600_000
SOURCE_COLUMNS = {
    **dict.fromkeys(("source", "name", "type", "region"), pa.string()),
    **dict.fromkeys(("first_mw", "last_mw", "annual_rate", "moment_rate_nm_yr"), pa.float64()),
}
_SCHEMA = pa.schema({**SOURCE_COLUMNS, "json": pa.large_string()})


@dataclass(frozen=True)
class SourceBranch:
    """One source model of a tree."""

    name: str
    weight: float
    reference: str
    """What `load_sources` takes. It depends on the model's content, and not on its name or weight."""
    regions: tuple[str, ...]
    count: int
    fits: list[Json]
    """For each smoothed source, the `row` and the `curve` of its fit."""


@dataclass(frozen=True)
class SourceTree:
    branches: list[SourceBranch]
    """Those with a weight above 0. The weights sum to 1 exactly."""
    warnings: list[Message]

    @property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(region for branch in self.branches for region in branch.regions))


def _read(store: ObjectStore, shard: Shard) -> pa.Table:
    from ivme_services.hazard.sources.building import Builder
    from ivme_services.hazard.sources.entries import SourceEntry
    from ivme_services.hazard.sources.files import ModelReader, at_fault

    given, step = shard.params, shard.params["magnitude_step"]
    builder = Builder(step)
    with at_fault("sources"):
        reader = ModelReader(
            store, builder, [SourceEntry(**each) for each in given["defaults"]], given["ignored"]
        )
        reader.read(given["files"], [SourceEntry(**each) for each in given["inline"]])
        sources, warnings = reader.sources, builder.warnings
        within(
            msg("the number of changes times sources"),
            len(given["changes"]) * _size(sources),
            0,
            _MOST_CHANGED,
        )
        for change in given["changes"]:
            sources = changed(sources, Change(**change))
        if given["round_magnitudes"]:
            warnings += _unlike_openquake(sources, step)
            sources = [on_whole_bins(source, step) for source in sources]
        _check_size(sources, step)
        sources = gather_points(sources, step)
        rows = [_row(source, step) for source in sources]
        if not any(row["annual_rate"] for row in rows):
            raise InputError(msg("the model has no earthquakes: it has no sources, or all their rates are 0"))
    regions = list(dict.fromkeys(source.region for source in sources))
    stored = [each.stored() for each in warnings]
    findings = {"regions": regions, "count": len(sources), "fits": builder.fits, "warnings": stored}
    return pa.Table.from_pylist(rows, _SCHEMA.with_metadata({_FINDINGS: json.dumps(findings)}))


def _size(sources: list[Source]) -> int:
    """Count a source with a long outline, which is checked again at each change, as several."""
    return sum(1 + len(getattr(each, "polygon", ()) or getattr(each, "trace", ())) // 20 for each in sources)


def _check_size(sources: list[Source], step: float) -> None:
    size = 0
    for source in sources:
        size += (source if isinstance(source, GridSource) else source.rates.bins(step)).annual_rates.size
        if size > MOST_GRID_RATES:
            raise InputError(
                msg(
                    "the model has over {most:,} rates; widen steps.magnitude, or keep only the sources "
                    "near the sites",
                    most=MOST_GRID_RATES,
                )
            )


def _unlike_openquake(sources: list[Source], step: float) -> list[Message]:
    for source in sources:
        if not isinstance(source, GridSource) and isinstance(law := source.rates, YoungsCoppersmith):
            edges = [(law.mw + side) / (law.width or step) for side in (-0.25, 0.25)]
            if any(abs(edge - round(edge)) > 1e-6 for edge in edges):
                return [
                    msg(
                        "the characteristic box of source {id!r}, and perhaps of others, does not fill "
                        "whole bins. Ivme keeps it exact; OpenQuake's results may be several % apart",
                        id=source.id,
                    )
                ]
    return []


def _row(source: Source, step: float) -> Json:
    if isinstance(source, GridSource):
        magnitudes, rates = source.magnitudes, source.annual_rates.sum(axis=0)
    else:
        magnitudes, rates = source.rates.bins(step)
    return {
        "source": source.id,
        "name": source.name,
        "type": KINDS[type(source)],
        "region": source.region,
        "first_mw": magnitudes[0],
        "last_mw": magnitudes[-1],
        "annual_rate": rates.sum(),
        "moment_rate_nm_yr": rates @ list(map(moment_nm, magnitudes)),
        "json": json.dumps(to_json([source])[0]),
    }


READ_SOURCES = Task("sources", msg("Reading the source models"), "hazard", version=3, run=_read)
SOURCE_TASKS = (READ_SOURCES,)
"""What `plan_sources` asks for. A kind that calls it lists these among its tasks."""


def plan_sources(section: Sources, planner: Planner, magnitude_step: float = 0.1) -> SourceTree:
    """Return the tree's branches, waiting for them to be read. Grids are binned at the magnitude step."""
    branches = [b for b in section.branches if b.weight] or [SourceBranchEntry(name="sources", weight=1.0)]
    keys = planner.shards(READ_SOURCES, [_params(section, branch, magnitude_step) for branch in branches])
    planner.wait()
    total = sum(branch.weight for branch in branches)
    found, warnings = [], list(map(restored, section.warnings))
    for branch, key in zip(branches, keys, strict=True):
        facts = json.loads(get_table(planner.store, key, ["type"]).schema.metadata[_FINDINGS])
        regions = tuple(facts["regions"])
        found.append(
            SourceBranch(branch.name, branch.weight / total, key, regions, facts["count"], facts["fits"])
        )
        warnings += map(loaded, facts["warnings"])
    return SourceTree(found, list(dict.fromkeys(warnings)))


def _params(tree: Sources, branch: SourceBranchEntry, magnitude_step: float) -> Json:
    def plain(entries: list[Section]) -> list[Json]:
        return [entry.model_dump(mode="json", exclude_defaults=True) for entry in entries]

    return {
        "files": [*(tree.path or []), *(branch.path or [])],
        "inline": plain([*tree.inline, *branch.inline]),
        "defaults": plain([each for each in (branch.defaults, tree.defaults) if each]),
        "changes": plain([*tree.changes, *branch.changes]),
        "ignored": tree.ignore_properties,
        "round_magnitudes": tree.round_magnitudes,
        "magnitude_step": magnitude_step,
        "release": version(),
    }


def load_sources(store: ObjectStore, reference: str) -> list[Source]:
    """Return a branch's sources. None is a `PointSource`: those are gathered into grids."""
    return from_json(map(json.loads, get_table(store, reference, ["json"])["json"].to_pylist()))
