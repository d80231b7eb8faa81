"""The dispatcher and the worker, step by step, where real engines would make the order a matter of luck."""

import threading

import pytest

from ivme_jobs.dispatcher import Dispatcher
from ivme_jobs.engines.threads import ThreadEngine
from ivme_jobs.errors import ConflictError
from ivme_jobs.garbage import collect
from ivme_jobs.jobs import JobBook
from ivme_jobs.kinds import Shard
from ivme_jobs.libraries import Libraries
from ivme_jobs.store import FolderStore
from ivme_jobs.units import Stage, Unit, write_stage
from ivme_jobs.worker import Worker
from ivme_services.library.importing import kind as import_kind
from ivme_services.registry import REGISTRY
from tests.distributed.studies import stored_job, zipped_pairs
from tests.stack import until


@pytest.fixture
def book(tmp_path):
    return JobBook(FolderStore(tmp_path), "a")


def unit(job, stage, shard=None):
    return Unit(job.attempt, stage, shard, "spectra", REGISTRY.version)


def run_stages(book, job, count):
    worker = Worker(REGISTRY, book.root, 100)
    for number in range(1, count + 1):
        worker.perform(unit(job, number))
        for shard in range(len(Stage.find(book.store, job.attempt, number).keys)):
            worker.perform(unit(job, number, shard))
    return worker


@pytest.fixture
def last_step_of_an_import(book):
    (upload,) = REGISTRY.parse(book.spec(stored_job(book, zipped_pairs(1)).id)).named_uploads()
    spec = REGISTRY.parse({"kind": "import", "library": "firm", "records": upload.reference})
    job = book.submit(spec.pinned(book))
    worker = run_stages(book, job, 2)
    return job, lambda: worker.perform(unit(job, 3))


def test_an_import_cancelled_in_its_last_step_changes_nothing(book, last_step_of_an_import, monkeypatch):
    job, perform = last_step_of_an_import
    plan = import_kind.plan_records
    monkeypatch.setattr(import_kind, "plan_records", lambda *a, **k: book.cancel(job.id) and plan(*a, **k))
    perform()
    assert (book[job.id].outcome.state, list(Libraries(book.store))) == ("cancelled", [])


def test_an_import_that_is_changing_its_library_cannot_be_cancelled(book, last_step_of_an_import):
    job, perform = last_step_of_an_import
    book.commit(job.attempt)
    with pytest.raises(ConflictError, match="no longer"):
        book.cancel(job.id)
    perform()
    assert book.result(job.id).summary["added"] == 1


def test_a_cancelled_job_s_shards_outlive_garbage_collection(book):
    job = stored_job(book, zipped_pairs(1))
    run_stages(book, job, 2)
    book.cancel(job.id)
    collect(book.root, older_than_s=0)
    Worker(REGISTRY, book.root, 100).perform(unit(book.retry(job.id), 1))
    assert book[job.id].outcome.state == "succeeded"


def test_another_release_s_unit_is_put_off(book):
    job = stored_job(book, zipped_pairs(1))
    report = Worker(REGISTRY, book.root, 100).perform(Unit(job.attempt, 1, None, "spectra", "0.0"))
    assert (report.end, "upgrade" in report.error, book[job.id].outcome) == ("again", True, None)


def test_sending_a_huge_stage_does_not_hold_up_a_new_job(book):
    huge = stored_job(book, zipped_pairs(1))
    shards = [Shard("read", f"shards/read/{number}.parquet", {}, []) for number in range(10_000)]
    write_stage(book.store, REGISTRY, unit(huge, 1), shards, 0)

    class Recorder:
        def __init__(self):
            self.units = []

        def submit(self, units):
            if not self.units:
                dispatcher.take_up(stored_job(book, zipped_pairs(1)).attempt)
            self.units += units

        def held(self, units):
            return {each.name for each in units}

        def listen(self, listener):
            pass

        def close(self):
            pass

    engine = Recorder()
    dispatcher = Dispatcher(REGISTRY, book.root, engine, lambda _: None, lambda *_: None)
    dispatcher.start()
    until(lambda: len(engine.units) > 2000)
    dispatcher.stop()
    assert [each.attempt == huge.attempt for each in engine.units].index(False) < 50
    assert len(engine.units) == 2001
    assert dispatcher.progress(huge.attempt).stage_total == 10_000


def test_one_project_s_many_jobs_do_not_hold_up_another_s(book):
    archive, other = zipped_pairs(1), JobBook(book.root, "b")
    worker, go, ended = Worker(REGISTRY, book.root, 100), threading.Event(), []

    def perform(unit):
        go.wait()
        return worker.perform(unit)

    engine = ThreadEngine(perform, threads=1)
    dispatcher = Dispatcher(REGISTRY, book.root, engine, lambda _: None, lambda *end: ended.append(end))
    for number in range(20):
        stored_job(book, archive, periods=[1 + number])
    dispatcher.start()
    until(lambda: dispatcher.unfinished_jobs().total() == 20)
    dispatcher.take_up(stored_job(other, archive).attempt)
    until(lambda: dispatcher.unfinished_jobs().total() == 21)
    go.set()
    until(lambda: len(ended) == 21)
    dispatcher.stop()
    assert {outcome.state for _, outcome in ended} == {"succeeded"}
    assert ended[0][0].project == "b"


def test_a_unit_s_message_holds_only_what_an_older_worker_can_read(book):
    crowded = Unit(stored_job(book, zipped_pairs(1)).attempt, 1, 0, "spectra", "1", siblings=30)
    assert set(crowded.to_json()) == {"attempt", "stage", "shard", "service", "release"}
    assert Unit.from_json(crowded.to_json()) == crowded
