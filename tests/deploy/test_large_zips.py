"""The work on one large zip grows as its size, whatever the order of its files."""

import io
import random
import zipfile

from ivme_jobs.store import FolderStore
from ivme_jobs.uploads import store_upload
from ivme_services.sections import uploaded
from tests.distributed.studies import zipped, zipped_pairs


def test_a_zip_is_listed_once_for_all_its_shards_and_read_in_the_order_of_its_names(tmp_path, monkeypatch):
    names = [f"RSN{rsn}_{part}.AT2" for rsn in range(1, 501) for part in ("000", "090")]
    files = {name: name.encode() for name in random.Random(1).sample(names, len(names))}
    store = FolderStore(tmp_path)
    upload = store_upload(store, io.BytesIO(zipped(files)), "")
    ranges, listings, read_list = uploaded.parts(store, upload), [], zipfile.ZipFile._RealGetContents
    monkeypatch.setattr(zipfile.ZipFile, "_RealGetContents", lambda own: listings.append(read_list(own)))
    members = [member for each in ranges for member in uploaded.stored_members(store, upload, *each)]
    assert (len(ranges), len(listings)) == (8, 1)
    assert [(member.name, member.data.decode()) for member in members] == [(name, name) for name in names]


def test_no_record_is_lost_between_the_pieces_of_a_large_set(cli):
    (cli.folder / "all.zip").write_bytes(zipped_pairs(513, size=20, extra={"9" * 5000: b""}))
    result = cli.run({"records": "all.zip"})
    assert [row["record"] for row in result.rows("records")] == [f"RSN{rsn}" for rsn in range(1, 514)]
    assert result.summary["rejected"] == 1
