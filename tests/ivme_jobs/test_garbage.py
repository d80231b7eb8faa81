"""`ivme gc` removes only what no job or library refers to."""

import io
import json
import os
import threading
import time

import pytest

from ivme_jobs import garbage
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from ivme_jobs.uploads import store_upload
from tests.distributed.studies import stored_job, zipped_pairs
from tests.running import write_pair


@pytest.fixture
def book(ivme_home):
    return JobBook(FolderStore(ivme_home), "local")


def keys(book):
    return {info.key for info in book.root.list("projects")}


def age(home, days):
    then = time.time() - days * 86_400
    for path in home.rglob("*"):
        os.utime(path, (then, then))


def job_ids(cli):
    return [job["id"] for job in json.loads(cli("jobs", "list", "--json").text)]


def test_a_deleted_job_s_objects_go_and_another_s_stay(cli, records, book, ivme_home):
    write_pair(records, 1)
    expected = cli.run({"plots": True}).rows("spectra")
    first = keys(book)
    cli.run({"periods": [3]})
    write_pair(cli.folder / "others", 2)
    cli.run({"records": "others"})
    cli.run({"records": "others", "periods": [-1]})
    age(ivme_home, 2)
    assert "Removed 0 objects" in cli("gc").text

    *later, kept = job_ids(cli)
    for job in later:
        assert cli("jobs", "delete", job).status == 0
    before = keys(book)
    assert "Removed 0 objects" in cli("gc", "--older-than", 3).text
    assert "Would remove" in cli("gc", "--dry-run").text
    assert keys(book) == before
    cli("gc")
    assert {key for key in keys(book) ^ first if not key.endswith(".json")} == set()
    assert first <= keys(book)
    assert (
        cli("jobs", "fetch", kept, "--out", cli.folder / "again", out=cli.folder / "again").rows("spectra")
        == expected
    )
    assert cli.run({"records": "others"}).summary["records"] == 1

    age(ivme_home, 2)
    cli("gc", "--delete-jobs-older-than", 0)
    assert keys(book) == set()


def test_a_library_and_a_job_on_a_removed_library_keep_their_records(cli, records, book, ivme_home):
    write_pair(records, 1)
    cli("library", "add", "firm", records)
    cli("gc", "--older-than", 0, "--delete-jobs-older-than", 0)
    assert {key.split("/")[2] for key in keys(book)} == {"libraries", "catalogues", "records"}
    cli.run({"records": {"library": "firm"}})
    cli("library", "remove", "firm")
    age(ivme_home, 2)
    cli("gc")
    assert cli.run({"records": {"library": "firm", "version": 1}, "periods": [2]}).summary["records"] == 1
    cli("gc", "--older-than", 0, "--delete-jobs-older-than", 0)
    assert {key.split("/")[2] for key in keys(book)} == {"libraries"}


def test_an_unfinished_job_spares_its_input_and_every_shard(cli, records, book, ivme_home):
    write_pair(records, 1)
    cli.run({})
    cli("jobs", "delete", *job_ids(cli))
    job = stored_job(book, zipped_pairs(1))
    age(ivme_home, 30)
    before = keys(book)
    assert "has an unfinished job" in cli("gc").text
    (removed,) = before - keys(book)
    assert "/uploads/" in removed
    assert all(map(book.store.exists, book.uses(job.id)))


def test_a_fresh_result_keeps_the_old_shards_that_it_was_made_from(cli, records, book, ivme_home):
    write_pair(records, 1)
    cli.run({})
    age(ivme_home, 2)
    cli.run({"periods": [2]})
    cli("gc", "--delete-jobs-older-than", 0)
    assert cli.run({"periods": [4]}).summary["records"] == 1


def test_a_job_waits_while_garbage_is_collected(cli, records, book):
    write_pair(records, 1)
    book.store.put("collecting.json", b"{}")
    assert garbage.is_collecting(book.store)
    assert "already being collected" in cli("gc").text
    seen = []

    def end_collection():
        while not list(book.ids()):
            time.sleep(0.01)
        time.sleep(0.3)
        seen.extend(book.store.list("shards"))
        book.store.delete("collecting.json")

    thread = threading.Thread(target=end_collection)
    thread.start()
    assert cli.run({}).status == 0
    thread.join()
    assert seen == []


def test_a_file_that_is_sent_again_counts_as_new(cli, book, ivme_home):
    again, _ = (store_upload(book.store, io.BytesIO(data), "a") for data in (b"1", b"2"))
    age(ivme_home, 2)
    store_upload(book.store, io.BytesIO(b"1"), "a")
    cli("gc")
    assert [info.key for info in book.store.list("uploads")] == [again.key]
