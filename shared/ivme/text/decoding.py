"""Bytes to text, whatever encoding and line ends the file was saved with."""

import codecs
import io
import re

from ivme.errors import InputError
from ivme_messages import msg

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNATURES = {
    b"PK\x03\x04": msg("a zip archive or an Excel workbook"),
    b"\xd0\xcf\x11\xe0": msg("an Excel or Word file"),
    b"\x1f\x8b": msg("gzip-compressed"),
    b"%PDF-": msg("a PDF document"),
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1254", "replace") for byte in range(128, 256)}
_SNIFFED = 1024
_DOS_END_OF_FILE = "\x1a"


def decode(data: bytes) -> str:
    r"""Return the text, with `\n` line ends and no byte-order mark.

    A byte-order mark decides the encoding. Without one: UTF-16 if every other byte is zero, else UTF-8 if
    it is valid, else Windows Turkish (cp1254). Binary data raises `InputError`.
    """
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(msg("not a text file: it is {kind}", kind=kind))
    text = _characters(data)
    if _CONTROL.search(text, 0, _SNIFFED):
        raise InputError(msg("not a text file: it holds binary data"))
    if "\r" in text:
        text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise InputError(msg("line {line} holds zero bytes: the file is damaged, or is not text", line=line))
    return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)


def _characters(data: bytes) -> str:
    if encoding := _evident_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(
                msg(
                    "not valid {encoding} at byte {start}: the file is damaged, or is not text",
                    encoding=encoding.upper(),
                    start=error.start,
                )
            ) from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # A UTF-8 file with a few letters pasted in from the code page keeps its UTF-8.
    mixed = data.decode("utf-8", errors="surrogateescape")
    strays = len(data) - len(mixed.encode(errors="ignore"))
    if len(mixed) - len(mixed.encode("ascii", errors="ignore")) > 2 * strays:
        return mixed.translate(_STRAY_BYTES)
    return data.decode("cp1254", errors="replace")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SNIFFED]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
