import codecs
import gzip
import subprocess
import sys

import pytest

from ivme.errors import InputError
from ivme.text import decode
from ivme.text.compression import unpack

TEXT = "İstasyon: Düzce Şehir, Ağrı\nline two\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1254"]
)
def test_every_encoding_and_line_end_gives_the_same_text(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding)) == TEXT


def test_doubled_marks_and_the_dos_end_of_file_are_dropped():
    assert decode(codecs.BOM_UTF8 * 2 + b"a\n\x1a") == "a\n"


def test_a_code_page_letter_in_a_utf8_file_spoils_nothing():
    assert decode(TEXT.encode() + "ş".encode("cp1254")) == TEXT + "ş"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04abc", "zip archive"),
        (bytes(range(256)), "binary"),
        (bytes(512), "binary"),
        (b"1\n" * 1000 + bytes(9), "line 1001 holds zero bytes"),
        (TEXT.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
    ids=["zip", "binary", "zeros", "zeroed end", "cut UTF-16"],
)
def test_what_is_not_text_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data)


def test_gzip_is_bounded_and_checked():
    packed = gzip.compress(bytes(1001))
    assert unpack(packed, 1001) == bytes(1001)
    with pytest.raises(InputError, match="more than the limit"):
        unpack(packed, 1000)
    with pytest.raises(InputError, match="damaged or cut short"):
        unpack(packed[:-5])


@pytest.mark.parametrize(
    ("modules", "heavy"),
    [
        ("ivme.text, ivme.text.table", "numpy numba pyarrow"),
        ("ivme.records, ivme.records.grouping.groups, ivme.records.formats", "numba pyarrow scipy pandas"),
    ],
)
def test_imports_are_light(modules, heavy):
    code = f"import sys, {modules}; assert not set({heavy!r}.split()) & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
