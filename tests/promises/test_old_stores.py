"""Every store that a release has written opens whole, and can be built on."""

import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme_jobs.embedded import run_embedded
from ivme_jobs.garbage import collect
from ivme_services.library.browsing import Shelf
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.keys import find_key, stored_key
from ivme_services.runtime.settings import Settings
from tests.motions import quake
from tests.promises.old_store import KEY, STORES, TARGET, fingerprint

PGA_G = [np.abs(np.round(quake(rsn, 300)[0], 4)).max() for rsn in (1, 2, 3)]


@pytest.fixture(params=sorted(path.name for path in STORES.glob("*.zip")))
def jobs(request, tmp_path, ivme_home):
    with zipfile.ZipFile(STORES / request.param) as archive:
        archive.extractall(tmp_path)
    (tmp_path / "store").rename(ivme_home)
    return LocalJobs(Settings(home=ivme_home))


def ids(jobs):
    return {job.name: job.id for job in jobs.jobs()}


@pytest.mark.parametrize("collected", [False, True])
def test_every_result_is_as_it_was_written(jobs, tmp_path, collected):
    expected = json.loads((tmp_path / "expected.json").read_bytes())
    if collected:
        collect(jobs.book.root, older_than_s=0)
    states = {job.name: job.state for job in jobs.jobs()}
    assert states == dict.fromkeys(expected, "succeeded") | {"failed": "failed", "unfinished": "queued"}
    for name, parts in expected.items():
        jobs.fetch(ids(jobs)[name], tmp_path / name, "parquet")
        assert fingerprint(tmp_path / name) == parts


def test_its_key_its_library_and_its_job_files(jobs):
    assert find_key(jobs.book.root, stored_key(KEY)).project == "local"
    records = Shelf(jobs.book.store).records("firm").records
    assert [(row["record"], row.get("event"), row["mw"]) for row in records] == [
        ("A", None, 5),
        ("RSN1", "Düzce", 7.1),
        ("RSN2", "İğdır", 6.2),
        ("RSN3", "Van", 7.2),
    ]
    for job in jobs.jobs():
        assert REGISTRY.parse(jobs.book.spec(job.id)).kind == job.kind


def test_new_jobs_build_on_its_records_and_results(jobs, cli):
    def pga_g(records):
        return cli.run({"records": records, "periods": [0, 0.37]}).column("spectra", "psa_g", measure="h1")[
            ::2
        ]

    assert_allclose(pga_g({"library": "firm"}), PGA_G)
    assert len(pga_g({"job": ids(jobs)["select"]})) == 2
    flat = {"library": "firm", "where": {"record": "A"}}
    scaled = cli.run({"kind": "scale", "records": flat, "target": TARGET, "periods": [1]})
    assert_allclose(scaled.column("factors", "scale_factor"), 0.8)  # SD1 is 0.08 g, and the record has 0.1
    taken = {"kind": "target", "target": {"job": ids(jobs)["target"]}, "periods": [1], "plots": False}
    assert_allclose(cli.run(json.dumps(taken)).column("target", "sa_g"), 0.08)


def test_its_unfinished_job_can_be_finished(jobs):
    spec = REGISTRY.parse(jobs.book.spec(ids(jobs)["unfinished"]))
    assert run_embedded(REGISTRY, jobs.book.store, spec).summary["records"] == 1


def test_its_results_have_reports(jobs, cli, tmp_path):
    for name in ("select", "hazard", "study"):
        outcome = cli("report", ids(jobs)[name], "--out", tmp_path / name)
        assert outcome.status == 0, outcome.text
        assert (tmp_path / name / "report.pdf").read_bytes().startswith(b"%PDF")
