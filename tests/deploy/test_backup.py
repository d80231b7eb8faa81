"""A backup is whole even if the store is in use, and a restore overwrites nothing."""

import hashlib
import io
import json
import subprocess
import uuid
from functools import partial

import pytest

from ivme_jobs.backup import back_up, restore
from ivme_jobs.errors import StoreError
from ivme_jobs.garbage import collect
from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.objects import get_document
from ivme_jobs.results import manifest_key
from ivme_jobs.store import FolderStore
from ivme_jobs.uploads import store_upload
from ivme_services.client import Client
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.keys import add_key, new_secret
from ivme_services.runtime.settings import Settings
from tests.distributed.studies import stored_job, zipped_pairs
from tests.running import write_pair
from tests.stack import Stack


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def run(home, records, **job):
    job = {"kind": "spectra", "periods": [1], "plots": False} if "kind" not in job else job
    return LocalJobs(Settings(home=home)).run(REGISTRY.parse(job | {"records": str(records)}), home)


@pytest.fixture
def backed_up(cli, records, tmp_path):
    write_pair(records, 1)
    assert cli("library", "add", "Büro", records).status == 0
    assert cli.run({"records": {"library": "Büro"}}).status == 0
    assert cli("keys", "create", "buro").status == 0
    assert cli("backup", tmp_path / "yedek ğ").status == 0
    return tmp_path / "yedek ğ"


def test_a_folder_store_comes_back_byte_for_byte(cli, backed_up, ivme_home, tmp_path, monkeypatch):
    subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=backed_up, check=True)
    assert backed_up.stat().st_mode & 0o077 == 0
    monkeypatch.setenv("IVME_HOME", str(tmp_path / "new"))
    assert "is sound" in cli("restore", backed_up, "--check").text
    assert not (tmp_path / "new").exists()
    assert cli("restore", backed_up).status == 0
    assert contents(tmp_path / "new") == contents(ivme_home)
    assert cli.run({"records": {"library": "Büro"}, "periods": [3]}).summary["records"] == 1


def test_nothing_is_overwritten(cli, backed_up, records, ivme_home):
    write_pair(records, 2)
    cli.run({})
    before = contents(backed_up), contents(ivme_home)
    for command, cause in (("backup", "holds a backup already"), ("restore", "holds other work")):
        result = cli(command, backed_up)
        assert (result.status, cause in result.text) == (2, True), result.text
    assert (contents(backed_up), contents(ivme_home)) == before


@pytest.mark.parametrize(
    ("pattern", "harm", "cause"),
    [
        ("objects/**/tables/spectra.parquet", lambda data: data[:-1] + b"2", "does not match its checksum"),
        ("objects/**/uploads/*", None, "it lacks objects/projects/local/uploads/"),
        ("SHA256SUMS", lambda data: data.partition(b"\n")[2], "SHA256SUMS does not match"),
        ("backup.json", None, "never finished"),
        ("backup.json", lambda _: b"[]", "not as Ivme writes it"),
        ("backup.json", lambda data: data[:30], "damaged"),
        ("backup.json", lambda data: data.replace(b'"format": 1', b'"format": 2'), "a newer Ivme"),
    ],
)
def test_damage_is_named_and_a_restore_goes_on_once_it_is_mended(
    cli, backed_up, ivme_home, tmp_path, monkeypatch, pattern, harm, cause
):
    path = next(backed_up.glob(pattern))
    sound = path.read_bytes()
    path.write_bytes(harm(sound)) if harm else path.unlink()
    monkeypatch.setenv("IVME_HOME", str(tmp_path / "new"))
    for options in (["--check"], []):
        result = cli("restore", backed_up, *options)
        assert (result.status > 0, cause in result.text) == (True, True), result.text
    assert not [*(tmp_path / "new").glob("projects/*/jobs"), *(tmp_path / "new").glob("projects/*/libraries")]
    path.write_bytes(sound)
    assert cli("restore", backed_up).status == 0
    assert contents(tmp_path / "new") == contents(ivme_home)


def test_a_list_that_names_a_file_outside_the_store_is_refused(cli, backed_up, tmp_path, monkeypatch):
    sums = f"{hashlib.sha256(b'').hexdigest()}  objects/keys/../../outside\n".encode()
    (backed_up / "outside").touch()
    (backed_up / "SHA256SUMS").write_bytes(sums)
    facts = json.loads((backed_up / "backup.json").read_text())
    facts |= {"objects": 1, "sums_sha256": hashlib.sha256(sums).hexdigest()}
    (backed_up / "backup.json").write_text(json.dumps(facts))
    monkeypatch.setenv("IVME_HOME", str(tmp_path / "new"))
    assert "not as Ivme writes it" in cli("restore", backed_up).text


def test_a_bad_place_is_refused_with_its_cause(cli, ivme_home, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for command, place, cause in [
        ("backup", tmp_path / "a", "the store is empty"),
        ("backup", ivme_home / "inner", "inside the store's own folder"),
        ("backup", tmp_path / "file", "cannot make the folder"),
        ("backup", "s3://Bucket", "s3://BUCKET/NAME"),
        ("backup", "s3://bucket/monday", "IVME_BACKUP_S3_ENDPOINT"),
        ("restore", tmp_path / "absent", "there is no backup"),
    ]:
        result = cli(command, place)
        assert (result.status, cause in result.text) == (2, True), result.text
    monkeypatch.setenv("IVME_BACKUP_S3_ENDPOINT", "http://127.0.0.1:1")
    assert "IVME_BACKUP_S3_SECRET_KEY" in cli("backup", "s3://bucket/monday").text


class Busy(FolderStore):
    """Lets something else use the store just before the backup's nth listing of a folder, or nth read."""

    def __init__(self, root, method, turn, meanwhile):
        super().__init__(root)
        self.calls, own = iter(range(10**6)), getattr(FolderStore(root), method)

        def interrupted(*arguments):
            if next(self.calls) == turn:
                meanwhile()
            return own(*arguments)

        setattr(self, method, interrupted)


def assert_whole(root):
    book = JobBook(root, "local")
    needed = [key for version in Libraries(book.store) for key in version.keys]
    for job in map(book.find, book.ids()):
        assert book.spec(job.id)
        needed += [*book.uses(job.id), manifest_key(job.outcome.result)]
    for info in book.store.list("results"):
        if info.key.endswith("manifest.json"):
            manifest = get_document(book.store, info.key)
            tables = manifest["summary"]["tables"]
            needed += manifest["used"] + [
                info.key.replace("manifest.json", f"tables/{t}.parquet") for t in tables
            ]
    assert [key for key in needed if not book.store.exists(key)] == []


@pytest.mark.parametrize(("method", "turns"), [("list", range(10)), ("get", range(0, 24, 3))])
def test_a_backup_is_whole_whenever_jobs_come_and_go(tmp_path, method, turns):
    write_pair(tmp_path / "old", 1)
    write_pair(tmp_path / "new", 2)
    seen = set()

    def come_and_go(home, old):
        run(home, tmp_path / "new")
        JobBook(FolderStore(home), "local").delete(old)
        assert collect(FolderStore(home), older_than_s=0).objects

    for turn in turns:
        home, copy, back = (FolderStore(tmp_path / f"{name}-{turn}") for name in ("home", "copy", "back"))
        kept, old = (
            run(home.root, tmp_path / "old", kind="import", library="a"),
            run(home.root, tmp_path / "old"),
        )
        back_up(Busy(home.root, method, turn, partial(come_and_go, home.root, old)), copy, "0")
        restore(copy, back)
        assert_whole(back)
        ids = list(JobBook(back, "local").ids())
        assert kept in ids
        seen.add(len(ids))
    assert seen == ({1, 2} if method == "list" else {1})


def test_a_library_that_is_collected_from_under_a_backup_fails_it(tmp_path, ivme_home, records):
    write_pair(records, 1)
    job, book = run(ivme_home, records, kind="import", library="a"), JobBook(FolderStore(ivme_home), "local")

    def remove_and_collect():
        Libraries(book.store).remove("a")
        book.delete(job)
        collect(book.root, older_than_s=0)

    with pytest.raises(StoreError, match=r"the library `a` .* lacks"):
        back_up(Busy(ivme_home, "list", 8, remove_and_collect), FolderStore(tmp_path / "copy"), "0")
    assert not (tmp_path / "copy" / "backup.json").exists()


def test_from_a_folder_through_s3_and_back(cli, records, ivme_home, tmp_path, monkeypatch):
    """Jobs, results, libraries and keys all work on the other side."""
    book, secret = JobBook(FolderStore(ivme_home), "local"), new_secret()
    add_key(book.root, secret, "local")
    write_pair(records, 1)
    cli("library", "add", "firm", records)
    done, unfinished = run(ivme_home, records), stored_job(book, zipped_pairs(3)).id
    large = store_upload(book.store, io.BytesIO(bytes(range(256)) * 70_000), "large")
    LocalJobs(Settings(home=ivme_home)).fetch(done, tmp_path / "before")

    bucket = f"s3://backups-{uuid.uuid4().hex}"
    with Stack(tmp_path, workers=1) as stack, Client(stack.url, secret) as client:
        monkeypatch.setenv("IVME_BACKUP_S3_ENDPOINT", stack.settings.s3_endpoint)
        monkeypatch.setenv("IVME_BACKUP_S3_ACCESS_KEY", stack.settings.s3_access_key)
        monkeypatch.setenv("IVME_BACKUP_S3_SECRET_KEY", stack.settings.s3_secret_key.get_secret_value())
        assert "own bucket" in cli("backup", "s3://ivme/monday", "--data", stack.data).text
        assert "bucket does not exist" in cli("restore", f"{bucket}/monday").text
        assert cli("backup", f"{bucket}/monday").status == 0
        assert cli("restore", f"{bucket}/monday", "--data", stack.data).status == 0
        assert client.summary(client.wait(unfinished, timeout_s=60))["records"] == 3
        client.fetch(done, tmp_path / "after")
        assert contents(tmp_path / "after") == contents(tmp_path / "before")
        job = client.submit({"kind": "spectra", "records": {"library": "firm"}, "plots": False})
        assert cli("backup", tmp_path / "busy", "--data", stack.data).status == 0
        expected = client.table(client.wait(job, timeout_s=60), "spectra")
        assert cli("backup", f"{bucket}/tuesday", "--data", stack.data).status == 0

        for name, place in (("first", tmp_path / "busy"), ("second", f"{bucket}/tuesday")):
            monkeypatch.setenv("IVME_HOME", str(tmp_path / name))
            assert cli("restore", place).status == 0
            assert job.id in cli("jobs", "list").text
            assert (
                hashlib.sha256((tmp_path / name / "projects/local" / large.key).read_bytes()).hexdigest()
                == large.sha256
            )
    fetched = cli("jobs", "fetch", job.id, "--out", tmp_path / "last", out=tmp_path / "last")
    assert fetched.column("spectra", "psa_g").tolist() == expected["psa_g"].to_pylist()
