"""miniSEED 2, decoded by ObsPy."""

import io
import re
import struct
import warnings

import numpy as np

from ivme.errors import InputError
from ivme.records.formats.source import Source
from ivme.records.formats.traces import Trace, components_of, obspy_reading
from ivme.records.model import Component
from ivme_messages import msg, verbatim

_RECORD = re.compile(rb"[0-9 \0]{6}[DRQM][ \0][ -~\0]{12}(?:[\x07\x08].[\0\x01].|.[\x07\x08].[\0\x01])", re.S)
_OTHER_VERSIONS = {
    re.compile(rb"MS\x03"): verbatim("miniSEED 3"),
    re.compile(rb"\d{6}V 0(?:05|08|10)"): msg("a full or dataless SEED volume"),
}
_HARMLESS = re.compile("has a fractional second|Number of blockettes in fixed header")
_FIXED_HEADER = 48
_DATA_BLOCKETTE = 1000
# The fewest bytes that a sample takes, by encoding. Steim's two pack up to four and seven in a word.
_SAMPLE_BYTES = {0: 1, 1: 2, 3: 4, 4: 4, 5: 8, 10: 1, 11: 4 / 7, 12: 3, 13: 2, 14: 2, 16: 2, 30: 2, 32: 2}
_MOST_SAMPLES = 50_000_000


def detect(source: Source) -> bool:
    """Return whether the data begins with a SEED record."""
    return any(pattern.match(source.data) for pattern in (_RECORD, *_OTHER_VERSIONS))


def read(source: Source) -> list[Component]:
    """Return the acceleration channels."""
    return components_of(traces(source), source)


def traces(source: Source) -> list[Trace]:
    """Return each run of samples. A channel with a gap gives several."""
    for pattern, version in _OTHER_VERSIONS.items():
        if pattern.match(source.data):
            raise InputError(
                msg("{format}, which is not read; download miniSEED 2 and StationXML instead", format=version)
            )
    _check_records(source.data)
    with obspy_reading("miniSEED"), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", module="obspy")
        import obspy
        from obspy.io.mseed import InternalMSEEDWarning

        stream = obspy.read(io.BytesIO(source.data), format="MSEED", check_compression=False)
        for warning in caught:
            # A failed integrity check is only a warning to the decoder, which goes on with wrong samples.
            if issubclass(warning.category, InternalMSEEDWarning) and not _HARMLESS.search(
                str(warning.message)
            ):
                raise InputError(
                    msg("the miniSEED file is damaged ({cause})", cause=str(warning.message)[:120])
                )
        return [
            Trace(
                id=trace.id,
                start_s=trace.stats.starttime.timestamp,
                dt_s=float(trace.stats.delta),
                samples=_as_doubles(trace.data),
            )
            for trace in stream
            if trace.data.dtype.kind in "if" and trace.data.size
        ]


def _as_doubles(data: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return data.astype(np.float64)


def _check_records(data: bytes) -> None:
    """Check each record's lengths. The decoder trusts them, and drops a cut record without a word."""
    offset = total = 0
    while offset < len(data):
        if not data[offset + 6 : offset + 128].strip(b" \0") and len(data) - offset >= 128:
            offset += 128  # Padding between records.
            continue
        try:
            length, samples = _record(data, offset)
        except (struct.error, ValueError):
            raise InputError(
                msg("the miniSEED record at byte {offset} is damaged or cut short", offset=offset)
            ) from None
        offset, total = offset + length, total + samples
    if total > _MOST_SAMPLES:
        raise InputError(
            msg("the file holds {total:,} samples; cut it to the earthquake's time window", total=total)
        )


def _record(data: bytes, offset: int) -> tuple[int, int]:
    """Return a record's length and its number of samples."""
    if not _RECORD.match(data, offset) or not data[offset + 8 : offset + 20].isascii():
        raise ValueError
    year, day = struct.unpack_from(">HH", data, offset + 20)
    order = ">" if 1900 <= year <= 2100 and 1 <= day <= 366 else "<"
    (samples,) = struct.unpack_from(f"{order}H", data, offset + 30)
    first, blockette = struct.unpack_from(f"{order}HH", data, offset + 44)
    length = sample_bytes = 0.0
    last = _FIXED_HEADER - 1
    while blockette:
        if blockette <= last:
            raise ValueError
        last = blockette
        kind, blockette, encoding, _, power = struct.unpack_from(f"{order}HHBBB", data, offset + last)
        if kind == _DATA_BLOCKETTE:
            length, sample_bytes = 2**power, _SAMPLE_BYTES.get(encoding, 0)
    fits = last + 8 <= length and (not samples or last < first <= length - samples * sample_bytes)
    if not (fits and sample_bytes and 128 <= length <= len(data) - offset):
        raise ValueError
    return int(length), samples
