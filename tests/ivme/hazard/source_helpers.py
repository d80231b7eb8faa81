"""Small source models, and a way to plan the sections `sources` and `sites` without a calculation."""

from functools import partial
from typing import Literal

import numpy as np

from ivme_jobs.objects import put_table
from ivme_jobs.planning import PendingError, Planner
from ivme_jobs.specs import JobSpec, validate
from ivme_jobs.staging import stage
from ivme_jobs.store import FolderStore
from ivme_jobs.uploads import store_upload
from ivme_services.hazard.sites.section import Sites, plan_sites
from ivme_services.hazard.sources.plan import READ_SOURCES, load_sources, plan_sources
from ivme_services.hazard.sources.section import Sources

SQUARE = [[29, 40], [30, 40], [30, 41], [29, 41]]
LAYER = {"upper_depth_km": 0, "lower_depth_km": 15}
PLANE = {"strike_deg": 90, "dip_deg": 80, "rake_deg": 180, "depth_km": 8}
LAW = {"a": 3.5, "b": 1, "min_mw": 5, "max_mw": 6.5}
ZONE = {"id": "Z", "polygon": SQUARE, **LAYER, **PLANE, **LAW}
FAULT = {"id": "F", "trace": [[29, 40.5], [30, 40.5]], "dip_deg": 80, "rake_deg": 180, **LAYER, **LAW}

LAYER_XML = "<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth>"
SHAPE_XML = "<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>"
LAW_XML = '<truncGutenbergRichterMFD aValue="3.5" bValue="1" minMag="5" maxMag="6.5"/>'
PLANE_XML = (
    '<nodalPlaneDist><nodalPlane probability="1" strike="90" dip="80" rake="180"/></nodalPlaneDist>'
    '<hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>'
)
ZONE_XML = (
    '<areaSource id="Z"><areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing>'
    "<gml:posList>29 40 30 40 30 41 29 41</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"
    f"{LAYER_XML}</areaGeometry>{SHAPE_XML}{LAW_XML}{PLANE_XML}</areaSource>"
)
FAULT_XML = (
    '<simpleFaultSource id="F"><simpleFaultGeometry><gml:LineString>'
    f"<gml:posList>29 40.5 30 40.5</gml:posList></gml:LineString><dip>80</dip>{LAYER_XML}"
    f"</simpleFaultGeometry>{SHAPE_XML}{LAW_XML}<rake>180</rake></simpleFaultSource>"
)


def nrml(body, version="0.5"):
    namespaces = f'xmlns="http://openquake.org/xmlns/nrml/{version}" xmlns:gml="http://www.opengis.net/gml"'
    return f'<?xml version="1.0" encoding="utf-8"?>\n<nrml {namespaces}>{body}</nrml>'


def source_model(*sources):
    group = f'<sourceGroup tectonicRegion="Active Shallow Crust">{"".join(sources)}</sourceGroup>'
    return nrml(f'<sourceModel name="test">{group}</sourceModel>')


def synthetic_catalogue(seed, a=5.0, b=1.0, since=((4.0, 1990), (5.0, 1950), (6.0, 1900)), end=2019, top=7.5):
    """Return years, places and magnitudes to 0.1. Outside its period, a size is caught three times in ten."""
    rng = np.random.default_rng(seed)
    low, first = since[0][0] - 0.45, since[-1][1]
    above, beyond = 10 ** (a - b * low), 10 ** (a - b * (top + 0.05))
    count = rng.poisson((above - beyond) * (end + 1 - first))
    mw = np.round((a - np.log10(rng.uniform(beyond, above, count))) / b, 1)
    years = rng.integers(first, end + 1, count).astype(float)
    kept = np.any([(mw >= m) & (years >= year) for m, year in since], axis=0) | (rng.random(count) < 0.3)
    return years[kept], rng.uniform(29, 30, count)[kept], rng.uniform(40, 41, count)[kept], mw[kept]


class _Spec(JobSpec):
    kind: Literal["test"] = "test"
    sources: Sources | None = None
    sites: Sites | None = None


class Planning:
    """Plans a section whose files are in a folder."""

    def __init__(self, folder):
        self.folder, self.store, self.shards_run = folder, FolderStore(folder / "store"), 0

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def _staged(self, **keys):
        return stage(validate(_Spec, keys), self.folder, partial(store_upload, self.store))

    def tree(self, sources, step=0.1):
        section = self._staged(sources=sources).sources
        while True:
            try:
                return plan_sources(section, planner := Planner(self.store), step)
            except PendingError:
                for key, shard in planner.missing.items():
                    put_table(self.store, key, READ_SOURCES.run(self.store, shard))
                    self.shards_run += 1

    def sources(self, sources, step=0.1):
        return load_sources(self.store, self.tree(sources, step).branches[0].reference)

    def sites(self, sites):
        return plan_sites(self._staged(sites=sites).sites, Planner(self.store))


def branch_set(kind, *branches, **attributes):
    """Return a set of branches, each given as its id, its model and its weight."""
    inner = "".join(
        f'<logicTreeBranch branchID="{name}"><uncertaintyModel>{model}</uncertaintyModel>'
        f"<uncertaintyWeight>{weight}</uncertaintyWeight></logicTreeBranch>"
        for name, model, weight in branches
    )
    more = "".join(f' {key}="{value}"' for key, value in attributes.items())
    start = f'<logicTreeBranchSet uncertaintyType="{kind}" branchSetID="{branches[0][0]}s"{more}>'
    return f"{start}{inner}</logicTreeBranchSet>"


def logic_tree(*sets):
    return nrml(f'<logicTree logicTreeID="tree">{"".join(sets)}</logicTree>')


def model_set(*models, region="Active Shallow Crust"):
    branches = [(f"g{count}", model, 1 / len(models)) for count, model in enumerate(models)]
    return branch_set("gmpeModel", *branches, applyToTectonicRegionType=region)


def multi_point(rates, source_id="M"):
    return (
        f'<multiPointSource id="{source_id}" name="m"><multiPointGeometry>'
        f"<gml:posList>29.4 40.7 29.6 40.8</gml:posList>{LAYER_XML}</multiPointGeometry>"
        f"{SHAPE_XML}{rates}{PLANE_XML}</multiPointSource>"
    )


MULTI_LAW_XML = (
    '<multiMFD kind="truncGutenbergRichterMFD" size="2"><min_mag>4.87</min_mag><max_mag>6.22 6.5</max_mag>'
    "<a_val>3 2.5</a_val><b_val>1</b_val></multiMFD>"
)
SETTINGS = {
    "calculation_mode": "classical",
    "sites": "29.5 40.6",
    "reference_vs30_value": 760,
    "source_model_logic_tree_file": "sources.xml",
    "gsim_logic_tree_file": "models.xml",
    "investigation_time": 50,
    "truncation_level": 3,
    "maximum_distance": 200,
    "intensity_measure_types_and_levels": '{"PGA": [0.05, 0.2, 0.5]}',
}


def write_job(folder, files=None, **settings):
    """Write a small job.ini and its files. A setting of None is left out."""
    lines = [f"{key} = {value}" for key, value in (SETTINGS | settings).items() if value is not None]
    usual = {
        "job.ini": "\n".join(["[general]", *lines, ""]),
        "sources.xml": logic_tree(branch_set("sourceModel", ("b", "model.xml", 1))),
        "models.xml": logic_tree(model_set("AkkarEtAlRjb2014")),
        "model.xml": source_model(ZONE_XML, FAULT_XML),
    }
    for name, text in (usual | (files or {})).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "job.ini"
