"""Jobs for the servers to run, with the embedded executor's answer to each."""

import io
import zipfile
from functools import cached_property

import pyarrow.parquet as pq

from ivme_jobs.uploads import store_upload
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings
from tests.motions import quake
from tests.running import at2
from tests.stack import until


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def zipped_pairs(count, size=200, extra=None):
    files = {
        f"RSN{rsn}_TEST_ST{name}.AT2": at2(accel, 0.01, name, f"Station {rsn}")
        for rsn in range(1, count + 1)
        for accel, name in zip(quake(rsn, size), ("000", "090"), strict=True)
    }
    return zipped(files | (extra or {}))


class Study:
    def __init__(self, folder, archive, **keys):
        self.folder, self.archive = folder, archive
        (folder / "records.zip").write_bytes(archive)
        self.job = {
            "kind": "spectra",
            "records": {"path": str(folder / "records.zip")},
            "plots": False,
        } | keys

    def over_http(self, project, **keys):
        return self.job | {"records": {"path": project.upload(self.archive)}} | keys

    @cached_property
    def tables(self):
        jobs = LocalJobs(Settings(home=self.folder / "home"))
        summary = jobs.fetch(jobs.run(REGISTRY.parse(self.job), self.folder), self.folder / "out", "parquet")
        return {name: pq.read_table(self.folder / "out" / f"{name}.parquet") for name in summary["tables"]}

    def begun(self, project):
        """Submit the job, and return it when its first shards of spectra are done and most are not."""
        job = project.client.submit(self.job)
        until(lambda: (now := project.client.status(job)).stage == "Computing spectra" and now.stage_done)
        return job


def spectra_shards(project):
    return [info for info in project.book.store.list("shards/oscillators") if info.key.endswith(".parquet")]


def problem(response, status):
    """Check that the response is a problem document of this status, and return its detail."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    content = response.json()
    assert (content["status"], content["type"]) == (status, "about:blank")
    assert content["title"]
    return content["detail"]


def stored_job(book, archive, **keys):
    """Record a job for workers, with no gateway."""
    upload = store_upload(book.store, io.BytesIO(archive), "records.zip")
    job = {"kind": "spectra", "records": upload.reference, "periods": [1], "plots": False}
    return book.submit(REGISTRY.parse(job | keys))
