"""Formats that Ivme knows and does not read. Each is refused by name, with what to get in its place."""

import re

from ivme.errors import InputError
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme_messages import Message, msg

_HDF5 = b"\x89HDF\r\n\x1a\n"
_FLAGS = re.IGNORECASE | re.MULTILINE
# A word that is quick to look for, the mark itself, and the refusal.
_MARKS = (
    (
        "accelerogram",
        re.compile(r"OF +UNCORRECTED +ACCELEROGRAM +DATA +OF\b|^\W*STATION +USC ?#", _FLAGS),
        msg(
            "a file in USC's format, which Ivme does not read; download the record from PEER as AT2, or from "
            "strongmotioncenter.org as COSMOS V2"
        ),
    ),
    (
        "ds file",
        re.compile(r"^\W*VOL\dDS FILE\b", _FLAGS),
        msg(
            "a file of Iran's BHRC, which Ivme does not read; download the record from ESM as ASCII or from "
            "PEER as AT2"
        ),
    ),
    (
        "accelerogram",
        re.compile(r"^\W*UNCORRECTED +ACCELEROGRAM +DATA\b", _FLAGS),
        msg(
            "a file in the layout of CSMIP Volume 1, which is uncorrected; download the record's V2 file, or "
            "its COSMOS file (V1c or V2c) from strongmotioncenter.org"
        ),
    ),
    (
        "fourier",
        re.compile(r"^\W*RESPONSE +AND +FOURIER +AMPLITUDE +SPECTRA", _FLAGS),
        msg("a CSMIP Volume 3 file, which holds spectra; download the record's V2 file"),
    ),
)


def is_hdf5(data: bytes) -> bool:
    """Return whether the data begins as HDF5, and so ASDF, does."""
    return data.startswith(_HDF5)


def detect(source: Source) -> bool:
    """Return whether the file is in one of these formats."""
    return _refusal(source) is not None


def read(source: Source) -> list[Component]:
    """Refuse the file."""
    refusal = _refusal(source)
    assert refusal
    raise InputError(refusal)


def _refusal(source: Source) -> Message | None:
    if is_hdf5(source.data):
        return msg(
            "an ASDF or other HDF5 file, which Ivme does not read; download the record as ASCII (ESM and "
            "ITACA offer it), or as miniSEED with its StationXML"
        )
    return next((why for word, mark, why in _MARKS if source.says(word) and mark.search(source.head)), None)
