"""Binary SAC files of either byte order, decoded by ObsPy."""

import io
import math
import struct
import warnings
from typing import Any

import numpy as np

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import check_count
from ivme.records.formats.source import Source
from ivme.records.formats.traces import Trace, components_of, obspy_reading
from ivme.records.model import Component
from ivme.records.naming.labels import Direction
from ivme_messages import msg, term

_HEADER_BYTES = 632
_VERSION_AT, _COUNT_AT, _TYPE_AT, _EVEN_AT = 304, 316, 340, 420
# Version 7 repeats 22 of the header's numbers as doubles, after the samples.
_FOOTER_BYTES = {6: 0, 7: 176}
_TIME_SERIES = 1
_OTHER_QUANTITIES = {"ivel": "velocity", "idisp": "displacement", "ivolts": "voltage"}
_MAGNITUDES = {"imw": "mw", "iml": "ml", "ims": "ms", "imb": "mb", "imd": "md"}
_NUMBERS = {
    "event_lat_deg": "evla",
    "event_lon_deg": "evlo",
    "repi_km": "dist",
    "station_lat_deg": "stla",
    "station_lon_deg": "stlo",
    "station_elevation_m": "stel",
    "sensor_depth_m": "stdp",
}


def detect(source: Source) -> bool:
    """Return whether the data has SAC's version number in its place."""
    return _byte_order(source.data) is not None


def read(source: Source) -> list[Component]:
    """Return the file's one component.

    SAC's convention is nm/s², but files in cm/s², m/s² and g are as common, so the unit must be given.
    """
    return components_of(traces(source), source)


def traces(source: Source) -> list[Trace]:
    """Return the file's one run of samples."""
    _check_layout(source.data)
    with obspy_reading("SAC"), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", module="obspy")
        from obspy.io.sac import SACTrace

        sac = SACTrace.read(io.BytesIO(_without_distances(source.data)))
        if quantity := _OTHER_QUANTITIES.get(sac.idep):
            raise InputError(msg("a SAC file of {quantity}, not acceleration", quantity=term(quantity)))
        codes = (sac.knetwk, sac.kstnm, sac.khole, sac.kcmpnm)
        reference_s = 0 if sac.nzyear is None else sac.reftime.timestamp
        stated = {fact: _single(getattr(sac, key)) for fact, key in _NUMBERS.items()}
        if scale := _MAGNITUDES.get(sac.imagtyp):
            stated[scale] = _single(sac.mag)
        return [
            Trace(
                id=".".join((code or "").strip(" -").replace(".", "_") for code in codes),
                start_s=reference_s + (sac.b or 0),
                dt_s=_time_step(_single(sac.delta) or 0),
                samples=sac.data.astype(np.float64),
                in_units=sac.idep == "iacc",
                direction=_direction(sac),
                metadata=facts.known({"event": sac.kevnm, **stated}),
            )
        ]


def _byte_order(data: bytes) -> str | None:
    for order in "<>":
        if len(data) >= _COUNT_AT and struct.unpack_from(f"{order}i", data, _VERSION_AT)[0] in _FOOTER_BYTES:
            return order
    return None


def _check_layout(data: bytes) -> None:
    if len(data) < _HEADER_BYTES:
        raise InputError(msg("the SAC file is cut short inside its header"))
    version, npts, kind, even = (
        struct.unpack_from(f"{_byte_order(data)}i", data, at)[0]
        for at in (_VERSION_AT, _COUNT_AT, _TYPE_AT, _EVEN_AT)
    )
    if kind != _TIME_SERIES or not even:
        raise InputError(msg("a SAC file that is not an evenly spaced time series"))
    check_count((len(data) - _HEADER_BYTES - _FOOTER_BYTES[version]) // 4, npts, "NPTS")


def _without_distances(data: bytes) -> bytes:
    """Clear LCALDA, under which ObsPy works out distances by a loop that damaged coordinates never leave."""
    at = _EVEN_AT + 12
    return data[:at] + bytes(4) + data[at + 4 :]


def _single(value: float | None) -> float | None:
    """Return the decimal that a single-precision number stands for."""
    return float(str(np.float32(value))) if value is not None and math.isfinite(value) else None


def _time_step(delta_s: float) -> float:
    """Single precision holds neither 1/300 s nor 0.004 s exactly; a whole rate gives them back."""
    rate_hz = round(1 / delta_s) if 1e-6 <= delta_s <= 1 else 0
    return 1 / rate_hz if rate_hz and math.isclose(1 / rate_hz, delta_s, rel_tol=1e-6) else delta_s


def _direction(sac: Any) -> Direction | None:
    """CMPINC is measured from the vertical. Some writers put the dip there, so a code of N or E wins."""
    inclination, azimuth = _single(sac.cmpinc), _single(sac.cmpaz)
    if inclination in (0, 180) and not (sac.kcmpnm or "").endswith(("N", "E", "1", "2")):
        return Direction(vertical=True)
    return Direction(azimuth % 360) if inclination == 90 and azimuth is not None else None
