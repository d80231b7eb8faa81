"""The DYNA layout of AFAD's TADAS, ESM and ITACA: lines of `KEY: value`, then one sample a line."""

import re

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.body import counted_values
from ivme.records.formats.mentions import check_unit
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import FileName, parse_file_name
from ivme.records.naming.labels import direction_of
from ivme.units import is_acceleration, one_g_in, other_quantity
from ivme_messages import msg, term

_OWN_KEY = re.compile(
    r'^[ \t"]*(EVENT_NAME|EVENT_DATE_YYYYMMDD|STATION_CODE|SAMPLING_INTERVAL_S|NDATA) *:', re.I | re.M
)
_KEY_LINE = re.compile(r'^[ \t"]*[A-Z][\w/^ .()-]*:.*', re.I | re.M)
_QUANTITIES = {"spectr": "response spectrum", "veloc": "velocity", "displ": "displacement"}
_RAW = re.compile(r"\b(?:none|raw|un(?:process|correct)ed|not? process|converted)", re.IGNORECASE)
_AFAD_VERSION = re.compile(r"\d_([am]p)_", re.IGNORECASE)
_LOCATION_CODE = re.compile(r"[0-9A-Z]{1,2}")
_LOW_CUT, _HIGH_CUT = "lowcutfrequencyhz", "highcutfrequencyhz"
_NUMBERS = {
    "event_lat_deg": "eventlatitudedegree",
    "event_lon_deg": "eventlongitudedegree",
    "depth_km": "eventdepthkm",
    "mw": "magnitudew",
    "ml": "magnitudel",
    "ms": "magnitudes",
    "station_lat_deg": "stationlatitudedegree",
    "station_lon_deg": "stationlongitudedegree",
    "station_elevation_m": "stationelevationm",
    "sensor_depth_m": "sensordepthm",
    "vs30_mps": "vs30ms",
    "repi_km": "epicentraldistancekm",
}
_TEXTS = {
    "event_id": "eventid",
    "mechanism": "focalmechanism",
    "network": "network",
    "station": "stationcode",
    "station_code": "stationcode",
    "station_name": "stationname",
    "ec8_class": "siteclassificationec8",
    "licence": "datalicense",
    "citation": "datacitation",
    "mediator_citation": "originaldatamediatorcitation",
    "creator_citation": "originaldatacreatorcitation",
}


def detect(source: Source) -> bool:
    """Return whether the file has at least two of the layout's own keys."""
    return len({key.upper() for key in _OWN_KEY.findall(source.head)}) >= 2


def read(source: Source) -> list[Component]:
    """Return the file's one component. Velocity, displacement and spectrum files are refused."""
    text = source.text
    end = [line.end() for line in _KEY_LINE.finditer(source.head)][-1]
    lines = text[:end].split("\n")
    keys = facts.keyed_lines(lines)
    _check_quantity(keys)
    npts = facts.count(keys.get("ndata"), "NDATA")
    samples = counted_values(text[end:], npts, "NDATA", first_line=len(lines))
    unit = source.options.unit_for(keys.get("units"))
    dt_s = source.options.step_for(facts.exact_number(keys.get("samplingintervals"), "SAMPLING_INTERVAL_S"))

    doubts = () if keys.get("units") else check_unit(lines, samples, source.options)

    name = parse_file_name(source.file)
    label = keys.get("stream") or keys.get("component") or name.component or name.stem
    processing, version = _processing(keys, name)
    origin = facts.moment(f"{keys.get('eventdateyyyymmdd', '')} {keys.get('eventtimehhmmss', '')}")
    start = facts.moment(keys.get("datetimefirstsampleyyyymmddhhmmss", ""))
    stated = {fact: facts.number(keys.get(key)) for fact, key in _NUMBERS.items()}
    named = {fact: keys.get(key, "").lstrip(": ") for fact, key in _TEXTS.items()}
    return [
        make_component(
            samples,
            unit=unit,
            dt_s=dt_s,
            file=source.file,
            name=label,
            direction=direction_of(label) or direction_of(name.component),
            metadata=facts.known({"event": _event(keys), **facts.dated(origin), **named, **stated}),
            recording=facts.recording_id(origin or start, _sensor(keys, label), version),
            start_s=start.timestamp() if start else None,
            processing=processing,
            stated_peak_g=_peak_g(keys),
            warnings=doubts + name.conflict_with(label),
            late=keys.get("latenormaltriggered", "").upper() == "LT",
        )
    ]


def _check_quantity(keys: dict[str, str]) -> None:
    stated = keys.get("datatype", "").casefold()
    quantity = next((name for word, name in _QUANTITIES.items() if word in stated), None)
    if quantity := quantity or other_quantity(keys.get("units", "")):
        raise InputError(
            msg(
                "an AFAD or ESM {quantity} file, not an acceleration history; use the ACC file",
                quantity=term(quantity),
            )
        )


def _event(keys: dict[str, str]) -> str | None:
    """ESM names an event by its region, which many share; its id tells them apart."""
    name, code = keys.get("eventname", ""), keys.get("eventid", "")
    if name.casefold() in ("", "none"):
        return code
    return name if any(map(str.isdigit, name)) or not code else f"{name} {code}"


def _sensor(keys: dict[str, str], label: str) -> str:
    """Return `TK.3139`, with the location and the instrument where a station may have several."""
    if not keys.get("stationcode"):
        return ""
    location = keys.get("location", "")  # AFAD writes a place's name here.
    codes = (
        keys.get("network"),
        keys["stationcode"],
        location if _LOCATION_CODE.fullmatch(location) else "",
        label[:2].upper() if len(label) == 3 and label[:2].isalpha() and label[:2].upper() != "HN" else "",
    )
    return ".".join(filter(None, codes))


def _processing(keys: dict[str, str], name: FileName) -> tuple[Treatment, str]:
    """Return the processing, and a word for this version of the recording.

    AFAD's raw files also say BASELINE REMOVED and BUTTERWORTH. Only the corners show a filter.
    """
    method = keys.get("processing", "").casefold()
    # AFAD's names tell automatic from manual processing more reliably than its headers do.
    named = _AFAD_VERSION.search(name.stem)
    version = named[1].lower() if named else "mp" if "manual" in method else "ap" * ("automatic" in method)
    # A third party that filters a file again puts its own corners under keys with a prefix.
    prefixes = [key.removesuffix(_LOW_CUT) for key in keys if key.endswith(_LOW_CUT) and keys[key]]
    prefix = max(prefixes, key=len, default="")
    highpass_hz, lowpass_hz = (facts.number(keys.get(prefix + key)) for key in (_LOW_CUT, _HIGH_CUT))
    if prefix:
        version += " refiltered"
    elif "rawacc" in name.stem.casefold() or _RAW.search(f"{method} {keys.get('datatype', '')}"):
        highpass_hz = None
    if highpass_hz is None or highpass_hz <= 0:
        return Treatment(corrected=False), "raw"
    return Treatment(True, highpass_hz, lowpass_hz), version


def _peak_g(keys: dict[str, str]) -> float | None:
    for key, unit in (("pgacms2", "cm/s2"), ("pgams2", "m/s2"), ("pga", keys.get("units", ""))):
        if (peak := facts.number(keys.get(key))) is not None and is_acceleration(unit):
            return peak / one_g_in(unit)
    return None
