"""No job is lost. Each fault strikes in the middle of a job, under the shipped settings."""

import shutil
import time

import distributed
import psutil
import pytest

from ivme_jobs.engines.celery import TASK, celery_app, queue_name
from ivme_jobs.errors import JobError
from ivme_jobs.jobs import Attempt
from ivme_jobs.units import Unit
from ivme_jobs.worker import MOST_TRIES
from ivme_services.registry import REGISTRY
from ivme_services.runtime.backend import perform
from tests.distributed.studies import Study, problem, spectra_shards, zipped_pairs
from tests.stack import until

on_both = pytest.mark.parametrize("stack", ["celery", "dask"], indirect=True)
# The same dispatcher mends these faults on either engine, and Dask's workers are slow to start again.
on_both_in_ci = pytest.mark.parametrize(
    "stack", ["celery", pytest.param("dask", marks=pytest.mark.exhaustive)], indirect=True
)


@pytest.fixture
def job(project, long):
    """A job in mid-course. Afterwards it must end within 60 s, with the embedded executor's tables."""
    expected = long.tables
    job = long.begun(project)

    def ends_well():
        project.client.wait(job, timeout_s=60)
        assert project.tables(job) == expected
        assert len(spectra_shards(project)) == 12

    return job, ends_well


def busy_child(stack, job):
    """Return the process that has most lately started one of the job's units."""
    seen = len(stack.events(job=job.id, event="unit started"))
    return until(lambda: stack.events(job=job.id, event="unit started")[seen:])[-1]["pid"]


def assert_unfinished(project):
    assert len(spectra_shards(project)) < 12


@on_both
def test_a_worker_s_child_is_killed(stack, project, job):
    job, ends_well = job
    stack.kill(busy_child(stack, job))
    assert_unfinished(project)
    ends_well()


@on_both_in_ci
def test_every_worker_is_killed_whole(stack, project, job):
    job, ends_well = job
    busy_child(stack, job)
    for name in ("worker-1", "worker-2"):
        stack.kill(name)
    assert_unfinished(project)
    ends_well()


@on_both_in_ci
def test_the_gateway_is_killed(stack, project, job):
    stack.kill("gateway")
    assert_unfinished(project)
    job[1]()


@pytest.mark.parametrize("stack", ["dask"], indirect=True)
def test_the_scheduler_is_killed(stack, project, job):
    workers = [stack.pid(name) for name in ("worker-1", "worker-2")]
    with stack.keeping_down("scheduler"):
        assert_unfinished(project)
        until(lambda: project.http.get("/readyz").status_code == 503)
    job[1]()
    assert [stack.pid(name) for name in ("worker-1", "worker-2")] == workers


@pytest.mark.parametrize("data", ["kept", "lost"])
def test_the_broker_restarts(stack, project, job, data):
    with stack.keeping_down("broker"):
        assert_unfinished(project)
        until(lambda: project.http.get("/readyz").status_code == 503)
        assert "broker" in problem(project.http.get("/readyz"), 503)
        if data == "lost":
            shutil.rmtree(stack.data / "broker" / "appendonlydir")
    job[1]()


def test_a_job_is_taken_while_the_broker_is_down(stack, project, small):
    with stack.keeping_down("broker"):
        job = project.client.submit(small.job)
        assert "broker" in until(lambda: project.client.status(job).trouble)
    project.client.wait(job, timeout_s=60)
    assert project.tables(job) == small.tables


@on_both_in_ci
def test_the_store_is_down_for_ten_seconds(stack, project, job):
    job, ends_well = job
    assert_unfinished(project)
    with stack.keeping_down("store"):
        time.sleep(10)
        assert "store" in problem(project.http.get("/readyz"), 503)
        assert "does not answer" in problem(project.http.get(f"/v1/jobs/{job.id}"), 503)
        assert project.http.get("/healthz").is_success
    ends_well()


@on_both
def test_every_unit_is_delivered_twice(stack, project, job):
    job, ends_well = job
    places = [(1, None), (2, None), *((2, shard) for shard in range(12))]
    units = [Unit(Attempt(project.name, job.id), *place, "spectra", REGISTRY.version) for place in places]
    if stack.executor == "celery":
        with celery_app(stack.settings.broker_url.get_secret_value()) as app:
            for unit in units:
                app.send_task(TASK, [unit.to_json()], queue=queue_name("spectra"), priority=unit.rank)
    else:
        with distributed.Client(stack.settings.dask_scheduler, set_as_default=False) as dask:
            dask.gather([dask.submit(perform, unit.to_json(), pure=False) for unit in units])
    ends_well()
    assert stack.events(job=job.id, event="unit was done before")


@on_both_in_ci
def test_a_shard_that_always_kills_its_worker_fails_its_job_with_the_reason(stack, project, small, tmp_path):
    heavy = Study(tmp_path, zipped_pairs(1, 4000), periods={"min": 0.0001, "max": 0.0002, "count": 120})
    job = project.client.submit(heavy.job)
    shard = {"event": "unit started", "unit": f"{project.name}.{job.id}.1.2.0"}
    for tries in range(MOST_TRIES):
        stack.kill(until(lambda: stack.events(**shard)[tries:])[0]["pid"])  # noqa: B023
    with pytest.raises(JobError, match=r"shard 1 of `Computing spectra` .* 4 tries: its worker died"):
        project.client.wait(job, timeout_s=60)
    assert len(stack.events(**shard)) == MOST_TRIES
    assert project.client.wait(project.client.submit(small.job), timeout_s=60).state == "succeeded"


def test_a_second_gateway_finishes_the_first_one_s_job(stack, project, long):
    with stack.another_gateway() as url:
        job = long.begun(project)
        with stack.keeping_down("gateway"):
            assert_unfinished(project)
            until(lambda: project.at(url).get(f"/v1/jobs/{job.id}").json()["state"] == "succeeded")
    assert project.tables(job) == long.tables
    started = [event["unit"] for event in stack.events(job=job.id, event="unit started")]
    assert len(started) == len(set(started))


@on_both_in_ci
def test_a_stopped_worker_finishes_its_shard(stack, project, tmp_path):
    heavy = Study(tmp_path, zipped_pairs(1, 4000), periods={"min": 0.0001, "max": 0.0002, "count": 120})
    job = project.client.submit(heavy.job)
    shard = {"unit": f"{project.name}.{job.id}.1.2.0"}
    pid = until(lambda: stack.events(event="unit started", **shard))[0]["pid"]
    (worker := psutil.Process(pid).parent()).terminate()
    assert not stack.events(event="unit done", **shard)
    until(lambda: stack.events(event="unit done", pid=pid, **shard))
    until(lambda: not worker.is_running())
    project.client.wait(job, timeout_s=60)
    if stack.executor == "celery":  # Dask starts it elsewhere too, as soon as the worker takes its leave
        assert len(stack.events(event="unit started", **shard)) == 1
