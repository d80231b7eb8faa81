import json

import pyarrow as pa
import pytest

from ivme_jobs.errors import StoreError
from ivme_jobs.objects import get_document, get_table, put_table
from ivme_jobs.store import FolderStore


def test_an_object_from_a_newer_release_is_refused(tmp_path):
    store = FolderStore(tmp_path)
    store.put("a.json", json.dumps({"format": 999}).encode())
    with pytest.raises(StoreError, match="newer Ivme"):
        get_document(store, "a.json")


def test_one_flipped_bit_in_a_stored_table_is_noticed(tmp_path):
    store = FolderStore(tmp_path)
    put_table(store, "a.parquet", pa.table({"values": [b"AAAAAAAA" * 100]}))
    store.put("a.parquet", store.get("a.parquet").replace(b"AAAA", b"AAAC", 1))
    with pytest.raises(StoreError, match=r"a\.parquet is damaged"):
        get_table(store, "a.parquet")
