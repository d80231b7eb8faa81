"""Writes a small store for later releases to open: `python -m tests.promises.old_store NAME`.

Add one whenever what is stored changes. Never remake or remove one: it stands for what users have.
"""

import hashlib
import json
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from ivme_jobs.errors import BadInputError
from ivme_jobs.staging import stage
from ivme_jobs.uploads import store_upload
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.keys import add_key
from ivme_services.runtime.settings import Settings
from tests.motions import quake
from tests.running import write_pair

STORES = Path(__file__).with_name("stores")
KEY = "a-key-of-the-test-store"
TARGET = {"code": "tbdy2018", "ss": 0.8, "s1": 0.1, "site_class": "ZB"}
_POINT = {
    **{"id": "one", "point": [30.0, 40.0], "law": "incremental", "magnitudes": [6.5], "annual_rates": [0.02]},
    **{"scaling": "WC1994", "upper_depth_km": 0, "lower_depth_km": 20, "depth_km": 10},
    **{"strike_deg": 90, "dip_deg": 90, "rake_deg": 0},
}


def fingerprint(folder):
    """Return a hash of each table and file of a result that was fetched as Parquet."""
    summary = json.loads((folder / "summary.json").read_bytes())
    parts = {name: (folder / name).read_bytes() for name in summary["files"]}
    for name in summary["tables"]:
        parts[name] = json.dumps(pq.read_table(folder / f"{name}.parquet").to_pydict()).encode()
    parts["summary"] = json.dumps(summary, sort_keys=True).encode()
    return {name: hashlib.sha256(data).hexdigest()[:16] for name, data in parts.items()}


def _jobs():
    firm, one = {"library": "firm", "version": 1}, {"library": "firm", "where": {"record": "RSN1"}}
    rules = {"code": "custom", "period_range": [0.1, 0.4], "measure": "rotd50", "least_records": 2}
    building = {"base_mass_t": 100, "storeys": [{"height_m": 3, "mass_t": 100, "stiffness_kn_m": 1e5}]}
    design = {"kind": "target", "target": TARGET | {"ss": "$ss"}, "periods": [0.2], "plots": False}
    return {
        "first import": {
            "kind": "import",
            "library": "firm",
            "records": {"path": "in", "metadata": "in.csv"},
        },
        "second import": {"kind": "import", "library": "firm", "records": {"flatfile": "flat.csv"}},
        "spectra": {"kind": "spectra", "records": firm, "periods": [0, 0.2, 1]},
        "target": {"kind": "target", "target": TARGET, "periods": [0, 0.02, 0.025, 0.1, 0.2, 1]},
        "select": {
            **{"kind": "select", "records": firm, "target": TARGET, "rules": rules, "method": "ranked"},
            **{"scale_limits": [0.1, 20], "formats": ["at2"]},
        },
        "match": {"kind": "match", "records": one, "target": TARGET, "period_range": [0.1, 0.2]},
        "hazard": {
            **{"kind": "hazard", "sources": [_POINT], "sites": [{"lon": 30, "lat": 40.1, "vs30_m_s": 760}]},
            **{"ground_motion": "KAAH15", "periods": [0, 0.2, 1], "return_periods_yr": [475]},
        },
        "isolation": {
            **{"kind": "isolation", "building": building, "target": TARGET, "records": one},
            "isolator": {"type": "slider", "friction": 0.03, "radius_m": 2, "coupled": True},
        },
        "study": {"kind": "study", "sweep": {"grid": {"ss": [1, 2]}}, "steps": {"design": design}},
        "failed": {"kind": "spectra", "records": {"path": "in/junk.txt"}},
    }


def write(name, folder):
    for rsn in (1, 2, 3):
        write_pair(folder / "in", rsn, np.round(quake(rsn, 300), 4))
    (folder / "in" / "junk.txt").write_text("not a record")
    (folder / "in.csv").write_text("rsn,event,mw\n1,Düzce,7.1\n2,İğdır,6.2\n3,Van,7.2\n", encoding="utf-8")
    (folder / "flat.csv").write_text(
        "record,mw,RotD50 T0.1 (g),RotD50 T0.2 (g),RotD50 T1 (g)\nA,5,0.5,0.4,0.1\n"
    )
    jobs, expected = LocalJobs(Settings(home=folder / "store")), {}
    add_key(jobs.book.root, KEY, "local", "test")
    for label, job in _jobs().items():
        plots = {"plots": False} if "plots" in REGISTRY[job["kind"]].spec.model_fields else {}
        with suppress(BadInputError if label == "failed" else ()):
            job_id = jobs.run(REGISTRY.parse(job | plots), folder, label)
            jobs.fetch(job_id, folder / label, "parquet")
            expected[label] = fingerprint(folder / label)
    waiting = REGISTRY.parse({"kind": "spectra", "records": "in/RSN2_*", "periods": [0], "plots": False})
    jobs.book.submit(stage(waiting, folder, lambda *file: store_upload(jobs.book.store, *file)), "unfinished")
    with zipfile.ZipFile(STORES / f"{name}.zip", "x", zipfile.ZIP_LZMA) as archive:
        archive.writestr("expected.json", json.dumps(expected, indent=1))
        for path in sorted((folder / "store").rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(sys.argv[1], Path(scratch))
