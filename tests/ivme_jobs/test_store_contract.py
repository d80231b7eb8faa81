"""What every store promises."""

import io
import uuid
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from ivme_jobs.errors import MissingObjectError, StoreError
from ivme_jobs.store import FolderStore
from ivme_services.runtime.backend import open_store


@pytest.fixture(params=["folder", "scoped", "s3"])
def store(request, tmp_path):
    if request.param == "s3":
        bucket = f"contract-{uuid.uuid4().hex}"
        settings = request.getfixturevalue("stack").settings.model_copy(update={"s3_bucket": bucket})
        s3 = open_store(settings)
        s3.check()
        return s3
    folder = FolderStore(tmp_path / "store")
    if request.param == "scoped":
        folder.put("projects/a-b/x/theirs", b"not ours")
        return folder.scoped("projects/a")
    return folder


def test_put_get_replace_and_delete(store):
    assert store.stat("x/a") is None
    for data in (b"first", b"", bytes(range(256)) * 150_000):
        store.put("x/a", data)
        assert store.get("x/a") == data
        assert (store.stat("x/a").key, store.stat("x/a").size) == ("x/a", len(data))
    assert not store.exists("x")
    store.delete("x/a")
    store.delete("x/a")
    for read in (store.get, store.open):
        with pytest.raises(MissingObjectError):
            read("x/a")


def test_ranges_and_seeking(store):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("one", b"1" * 200_000)
        archive.writestr("two", b"2")
    store.put("a.zip", data.getvalue())
    assert store.get("a.zip", 3, 7) == data.getvalue()[3:10]
    assert store.get("a.zip", 200_000) == data.getvalue()[200_000:]
    with store.open("a.zip") as file:
        assert zipfile.ZipFile(file).read("two") == b"2"


def test_listing_reaches_any_depth_and_stays_in_its_folder(store):
    keys = ["x/a-1", "x/a.json", "x/a/1", "x/a/2/deep", "x/b"]
    for key in [*reversed(keys), "xy/other", "x.json"]:
        store.put(key, b"1")
    assert sorted(info.key for info in store.list("x")) == keys
    assert list(store.list("nothing")) == []


def test_a_long_listing_is_in_key_order_from_any_place(store):
    keys = [f"x/{number:04}.json" for number in range(1100)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda key: store.put(key, b"1"), keys))
    assert [info.key for info in store.list("x")] == keys
    assert [info.key for info in store.list("x", after="x/0049.zzz")] == keys[50:]


def test_only_one_of_many_creates_a_key(store):
    with ThreadPoolExecutor(8) as pool:
        won = list(pool.map(lambda n: store.create("x/once", str(n).encode()), range(16)))
    assert won.count(True) == 1
    assert store.get("x/once") == str(won.index(True)).encode()


def test_a_failed_write_leaves_the_old_object_whole(store):
    class Breaks(io.BytesIO):
        def read(self, size=-1):
            if self.tell():
                raise OSError(5, "Input/output error")
            return super().read(1000)

    store.put("x/a", b"old")
    with pytest.raises(StoreError, match="Input/output error"):
        store.put_stream("x/a", Breaks(bytes(5000)), 5000)
    assert [(info.key, info.size) for info in store.list("x")] == [("x/a", 3)]


@pytest.mark.parametrize("key", ["", "../a-b/x/theirs", "x/../../y", "/etc/passwd", "x//y", "x\\y", "x/a\n"])
def test_no_key_reaches_outside(store, key):
    for use in (store.get, store.delete, lambda key: store.put(key, b"1")):
        with pytest.raises(ValueError, match="not a store key"):
            use(key)
