"""Record files, one module a format. The content decides the format; the extension does not."""

from dataclasses import replace
from typing import Protocol

from ivme.errors import InputError
from ivme.records.formats import (
    afad_text,
    asa,
    cosmos,
    csmip,
    cwa,
    dyna,
    excel,
    geonet,
    itaca,
    knet,
    mseed,
    peer,
    plain,
    sac,
    seismosoft,
    smc,
    unread,
)
from ivme.records.formats.grid import NoNumbersError
from ivme.records.formats.info import Info, info_name, is_info, read_info
from ivme.records.formats.options import OverruledError, ReadOptions, Span
from ivme.records.formats.source import Source
from ivme.records.formats.stationxml import StationXML, is_stationxml, read_stationxml
from ivme.records.model import Component
from ivme.text.compression import unpack
from ivme_messages import msg, reason

__all__ = [
    "Info",
    "ReadOptions",
    "Span",
    "StationXML",
    "info_name",
    "read_components",
    "read_stationxml",
    "survey",
]


class _Format(Protocol):
    def detect(self, source: Source) -> bool: ...

    def read(self, source: Source) -> list[Component]: ...


# Tried in order. Those that may hold zero bytes go first, because `Source.text` refuses binary data.
_FORMATS: tuple[_Format, ...] = (
    excel,
    mseed,
    sac,
    smc,
    peer,
    dyna,
    afad_text,
    knet,
    csmip,
    cosmos,
    geonet,
    cwa,
    asa,
    itaca,
    unread,
    seismosoft,
    plain,
)
_NO_OPTIONS = ReadOptions()


def read_components(data: bytes, file: str, options: ReadOptions = _NO_OPTIONS) -> list[Component]:
    """Return the acceleration histories in a file's bytes, in g, or raise `InputError` with the cause."""
    source = Source(unpack(data), file, options)
    if is_stationxml(source.data):
        raise InputError(msg("a StationXML file, which describes a station and holds no record"))
    if unread.is_hdf5(source.data):
        return unread.read(source)
    try:
        for module in _FORMATS:
            if module.detect(source):
                return module.read(source)
    except OverruledError as overruled:
        parts = read_components(source.data, file, overruled.without)
        return [
            replace(p, header=replace(p.header, warnings=(reason(overruled), *p.header.warnings)))
            for p in parts
        ]
    except NoNumbersError:
        pass
    if not source.text.strip():
        raise InputError(msg("the file is empty"))
    raise InputError(
        msg("not a record file: it has neither the header of a known format nor a column of numbers")
    )


def survey(data: bytes, file: str) -> StationXML | Info | tuple[Span, ...] | None:
    """Return what a file has to tell others, through the `ReadOptions` with which they are then read.

    That is a StationXML's channels, Ivme's description of bare columns, or a miniSEED or SAC file's spans.
    """
    source = Source(unpack(data), file, _NO_OPTIONS)
    if is_stationxml(source.data):
        return read_stationxml(source.data, file)
    if is_info(source.data):
        return read_info(source.data, file)
    for module in (mseed, sac):
        if module.detect(source):
            return tuple(trace.span for trace in module.traces(source))
    return None
