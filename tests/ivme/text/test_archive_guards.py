"""An upload and a local file meet the same guards."""

import io
import zipfile

import pytest

from ivme.text import compression
from ivme.text.archives import File, files_in
from ivme_services.sections import uploaded

READERS = [
    lambda data: files_in(File("a.zip", data)),
    lambda data: uploaded.members(io.BytesIO(data), "a.zip"),
]


def zipped(names, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name in names:
            archive.writestr(name, b"1 2 3")
    return file.getvalue()


@pytest.mark.parametrize("read", READERS)
def test_folders_and_clutter_are_passed_over(read):
    data = zipped(["kayıt\\", "kayıt\\düşey.txt", "__MACOSX/x", "kayıt/.DS_Store"])
    assert list(read(data)) == [File("a.zip/kayıt/düşey.txt", b"1 2 3")]


@pytest.mark.parametrize("read", READERS)
def test_an_unbounded_compression_is_refused(read):
    (file,) = read(zipped(["a"], zipfile.ZIP_BZIP2))
    assert "unusual compression" in file.fault


@pytest.mark.parametrize("read", READERS)
def test_a_long_list_of_files_is_refused(read, monkeypatch):
    monkeypatch.setattr(compression, "_LARGEST_DIRECTORY", 100)
    (file,) = read(zipped("abcdef"))
    assert "list of files is over the limit" in file.fault
