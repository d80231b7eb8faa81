"""Writes a store with each fault of release 0.1.0, and sound jobs like them. Run it with that release:

    python -m tests.promises.faulty_store tests/promises/faults-0.1.0.zip

A job's name is its key here. The inputs are synthetic.
"""

import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from ivme_jobs.garbage import collect
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings
from tests.motions import quake
from tests.running import at2

TARGET = {"code": "tbdy2018", "ss": 0.8, "s1": 0.1, "site_class": "ZB"}
_ORDINATES = "0,0.29\n0.02,0.72\n0.11,0.72\n0.5,0.16\n2,0.04\n"
_HEADINGS = {"plain": "Sae (g)", "reduced": "SaR (g)", "vertical": "SaeD (g)", "damped": "Sa 20% damping (g)"}
_CLAY = {"thickness_m": 4, "vs_m_s": 140, "cu_kpa": 20, "plasticity_index": 35, "water_content_pct": 50}
_PLACES = ["Ada", "Bor", "Cide", "Datça", "Edirne", "Foça", "Gediz"]


def _write_inputs(folder):
    (folder / "in").mkdir()
    for rsn in range(1, 12):
        for accel, name in zip(np.round(quake(rsn, 200), 3), ("000", "090"), strict=True):
            text = at2(accel, 0.02, name, f"Station {rsn}").replace(b", 1/1/2000", b"")
            (folder / "in" / f"RSN{rsn}_TEST_ST{name}.AT2").write_bytes(text)
    for name, first in (("apart", ["Hopa", "Ilgaz"]), ("split", ["Hopa, Turkey", "Hopa Depremi"])):
        rows = [f'{rsn},"{event}",2000,7' for rsn, event in enumerate([*first * 2, *_PLACES], 1)]
        (folder / f"{name}.csv").write_text("\n".join(["rsn,event,year,mw", *rows]), encoding="utf-8")
    for name, heading in _HEADINGS.items():
        (folder / f"{name}.csv").write_text(f"T (s),{heading}\n{_ORDINATES}")
    (folder / "flat.csv").write_text("record,RotD50 T0.1 (g),RotD50 T0.2 (g),RotD50 T1 (g)\nA,0.5,0.4,0.1\n")


def _suites(ids):
    """Yield jobs, of which the later take the ids and the files of the earlier."""
    files, tbdy = {"path": "in", "metadata": "apart.csv"}, {"code": "tbdy2018", "period_s": 0.5}
    check = {"kind": "check", "records": files, "target": TARGET, "rules": tbdy}
    check["suite"] = {f"RSN{rsn}": 30 for rsn in range(1, 12)}
    custom = {"code": "custom", "period_range": [0.2, 0.4], "least_records": 2}
    small = {"kind": "check", "target": TARGET, "rules": custom}
    select = small | {"kind": "select", "records": "in/RSN[12]_*", "scale_limits": [0.01, 90], "count": 2}
    yield "sound check", check
    yield "split", check | {"records": files | {"metadata": "split.csv"}}
    yield "floor", check | {"target": {"path": "plain.csv"}}
    yield "sound select", select | {"formats": ["at2", "two_column"]}
    suite = "sound select/suite.csv"
    yield "twice from files", small | {"records": "sound select/records/at2", "suite": suite}
    yield "twice from columns", small | {"records": "sound select/records/two_column", "suite": suite}
    yield "twice from a job", small | {"records": {"job": ids["sound select"]}, "suite": suite}
    yield "totals", small | {"records": {"job": ids["sound select"]}}
    yield "sound check of originals", small | {"records": "in", "suite": suite}
    flat = {"records": {"flatfile": "flat.csv"}, "rules": custom | {"least_records": 1}, "count": 1}
    yield "provisional", select | flat
    match = {"kind": "match", "records": files, "target": TARGET, "period_range": [0.1, 0.75]}
    yield "matched", match | {"rules": tbdy}
    steps = {"pick": select | {"plots": False}, "site": {"kind": "target", "plots": False, "periods": [1]}}
    steps["site"]["target"] = {"path": "$table"}
    sweep = {"grid": {"table": ["plain.csv", "reduced.csv"]}}
    yield "study", {"kind": "study", "steps": steps, "sweep": sweep, "reports": ["pick"]}


def _spectra(ids):
    def target(**keys):
        return {"kind": "target", "target": keys, "periods": [0.1, 0.2, 0.5, 1]}

    def site(*layers):
        rows = [each if each is _CLAY else {"thickness_m": each[0], "vs_m_s": each[1]} for each in layers]
        return target(code="tbdy2018", ss=1.2, s1=0.4, profile=rows)

    def hazard(max_mw):
        source = {"id": "one", "point": [30.0, 40.0], "law": "gutenberg_richter", "a": 3.5, "b": 1}
        source |= {"min_mw": 5, "max_mw": max_mw, "scaling": "WC1994", "depth_km": 10, "rake_deg": 0}
        source |= {"upper_depth_km": 0, "lower_depth_km": 20, "strike_deg": 90, "dip_deg": 90}
        return {
            **{"kind": "hazard", "sources": {"inline": [source], "round_magnitudes": True}},
            **{"sites": [{"lon": 30, "lat": 40.1, "vs30_m_s": 760}], "steps": {"magnitude": 0.2}},
            **{"ground_motion": "KAAH15", "periods": [0], "return_periods_yr": [475]},
        }

    yield "sound table", target(path="plain.csv")
    yield "sound vertical table", target(path="vertical.csv", direction="vertical")
    yield "sound damped table", target(path="damped.csv", table_damping=0.2)
    for name in ("reduced", "vertical", "damped"):
        yield name, target(path=f"{name}.csv")
    yield "lens", site((2, 420), (0.4, 900), (4, 480), (30, 1450))
    yield "sound rock", site((2, 420), (30, 1450))
    yield "deep clay", site((40, 450), _CLAY)
    yield "sound clay", site((10, 450), _CLAY, (30, 450))
    yield "from the lens", target(job=ids["lens"])
    yield "tie", hazard(6.5)
    yield "sound hazard", hazard(6.6)


def _buildings(_):
    building = {"base_mass_t": 100, "storeys": [{"height_m": 3, "mass_t": 100, "stiffness_kn_m": 1e5}]}
    slider = {"type": "slider", "friction": 0.03, "radius_m": 2, "coupled": True}
    job = {"kind": "isolation", "building": building, "isolator": slider | {"bounds": "tbdy2018"}}
    static = job | {"target": TARGET | {"s1": 0.4, "level": "DD-1"}}
    shaken = {"records": "in/RSN1_*"}
    yield "sound building", static
    yield "sound histories", job | shaken
    yield "no bounds", static | {"isolator": slider}
    yield "substructure", static | {"static": {"performance": "KK"}}
    yield "lowered", static | {"target": static["target"] | {"factor": 0.5}}
    yield "unchecked suite", static | shaken | {"building": building | {"vertical_period_s": 0.05}}
    yield "no vertical", static | shaken | {"building": building | {"vertical_period_s": 0.2}}
    yield "shaken twice", job | {"records": "sound select/records/at2", "suite": "sound select/suite.csv"}


def _is_bulk(path):
    """Return whether a file would only make the archive large. A study's summaries are kept."""
    if path.parent.name == "files":
        return not path.read_bytes().startswith(b"{")
    return "shards" in path.parts or path.stem in ("mean", "scaled_spectra", "spectra", "husid")


def write(out, folder):
    _write_inputs(folder)
    jobs, ids = LocalJobs(Settings(home=folder / "store")), {}
    for group in (_suites, _spectra, _buildings):
        for name, job in group(ids):
            plots = {"plots": False} if "plots" in REGISTRY[job["kind"]].spec.model_fields else {}
            ids[name] = jobs.run(REGISTRY.parse(job | plots), folder, name)
            if name == "sound select":
                jobs.fetch(ids[name], folder / name)
    collect(jobs.book.root, older_than_s=0)
    whole = {jobs.book.result(ids[name]).id for name in ("split", "sound select", "lens")}
    with zipfile.ZipFile(out, "x", zipfile.ZIP_LZMA) as archive:
        for path in sorted((folder / "store").rglob("*")):
            if path.is_file() and (whole & set(path.parts) or not _is_bulk(path)):
                archive.write(path, path.relative_to(folder / "store"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(Path(sys.argv[1]), Path(scratch))
