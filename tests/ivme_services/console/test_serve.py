"""`ivme serve`: its key, its store, and what a restart does to a job."""

import stat
import threading

import numpy as np

from ivme.records.writers import write_at2
from ivme_jobs.engines.threads import ThreadEngine
from ivme_jobs.jobs import Attempt
from ivme_jobs.store import FolderStore
from ivme_jobs.units import Report, Unit
from ivme_services.gateway.serving import KEY_FILE, _own_secret
from ivme_services.local import LocalJobs
from ivme_services.runtime.keys import add_key, list_keys, revoke_key
from ivme_services.runtime.settings import Settings
from tests.ivme_services.console.serving import Served, until


def test_a_killed_server_resumes_its_job_under_the_same_key_and_shares_it_with_the_command_line(tmp_path):
    motion_g = np.random.default_rng(1).normal(0, 0.1, 2000)
    with Served(tmp_path) as first:
        assert first.url.startswith("http://127.0.0.1:")
        assert first.http.get("/readyz").json() == {"status": "ok", "store": "ok"}
        path = first.upload(write_at2(motion_g, 0.01, event="A", station="B", component="90"), "one.AT2")
        job = first.submit({"kind": "spectra", "records": {"path": path}, "periods": [0], "plots": False})
        first.process.kill()
    local = LocalJobs(Settings(home=first.home))
    assert not local.status(job).ended

    with Served(tmp_path) as second:
        assert second.ended(job)["state"] == "succeeded"
    assert second.process.returncode == 0
    assert second.key == first.key
    assert len(list_keys(FolderStore(first.home))) == 1
    assert stat.S_IMODE((first.home / KEY_FILE).stat().st_mode) == 0o600
    assert first.key not in second.log.read_text()
    local.fetch(job, tmp_path / "out")
    row = (tmp_path / "out/spectra.csv").read_text().splitlines()[1].split(",")
    assert abs(float(row[4]) - np.abs(motion_g).max()) < 1e-7


def test_a_revoked_key_is_not_brought_back(tmp_path):
    root = FolderStore(tmp_path)
    key = add_key(root, secret := _own_secret(root), "local")
    assert _own_secret(root) == secret
    revoke_key(root, key.id)
    assert _own_secret(root) != secret


def test_threads_take_a_unit_once_and_let_a_small_job_pass_a_huge_one():
    ran, reports, go = [], [], threading.Event()

    def perform(unit):
        ran.append(unit)
        go.wait()
        return Report(unit.name, "done")

    huge = [Unit(Attempt("p", "huge"), 1, shard, "spectra", "1") for shard in range(40)]
    small = Unit(Attempt("p", "small"), 1, 0, "spectra", "1")
    engine = ThreadEngine(perform, threads=1)
    engine.listen(reports.append)
    engine.submit(huge)
    until(lambda: ran)
    engine.submit([*huge, small])
    assert len(engine.held([*huge, small])) == 41
    go.set()
    until(lambda: not engine.held([*huge, small]))
    engine.close()
    assert ran == [*huge[:4], small, *huge[4:]]
    assert len(reports) == 41
    assert not engine.is_running
