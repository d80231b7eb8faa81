"""Mexico's standard acceleration file, ASA 2.0, from UNAM, CIRES and CICESE: a column for each channel."""

import math
import re

import numpy as np

from ivme.errors import InputError
from ivme.records.formats import facts, sensors
from ivme.records.formats.body import even_columns, free_or_fixed, roughly_counted
from ivme.records.formats.samples import Treatment, make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of
from ivme.units import G_CM_S2, FloatArray, one_g_in
from ivme_messages import msg

_FLAGS = re.IGNORECASE | re.MULTILINE
_BANNER = re.compile(r"^\W*ARCHIVO +EST.NDAR +DE +ACELERACI.N", _FLAGS)
_RULE = r'\s*"?-{5,}\+.*'
_HEADINGS = re.compile(rf"^\W*DATOS +DE +ACELERACI.N.*{_RULE}\n(?P<lines>(?s:.{{0,800}}?))^{_RULE}", _FLAGS)
_HEADER_WITHIN = 1 << 15
_LATITUDE = rf"({facts.NUMBER})\W*LAT\w*\W*([NS])"
_LONGITUDE = rf"({facts.NUMBER})\W*LON\w*\W*([EWO])"
_MAGNITUDE = re.compile(r"\b(M[wlsbd]) *= *(\d(?:[.,]\d+)?)", _FLAGS)
_QUALITY = re.compile(r"CALIDAD DEL ACELEROGRAMA(?s:(.*?))(?:=====|COMENTARIOS)", _FLAGS)
_POOR = re.compile(r"INCOMPLETO|NO\s+CONFIABLE|DUDOSO|(?<!SIN )GLITCH", _FLAGS)
_BEARING = re.compile(r"([NS])([\dO]{2})([EWO])")
_WIDTH = 10
_STEP_ROUNDING = 0.02


def detect(source: Source) -> bool:
    """Return whether the file has the format's banner."""
    return source.says("archivo est") and bool(_BANNER.search(source.head))


def read(source: Source) -> list[Component]:
    """Return every channel, raw. Beyond three, each three with one vertical are taken as one sensor."""
    headings = _HEADINGS.search(source.text, 0, _HEADER_WITHIN)
    if headings is None:
        raise InputError(
            msg("the ASA header does not end in `DATOS DE ACELERACION`: it is damaged or cut short")
        )
    header = source.text[: headings.end()]
    keys = facts.keyed_lines(header.split("\n"))
    labels = _labels(headings["lines"], _by_channel(keys, "orientacion"))
    counts = [facts.count(each, "NUM. TOTAL DE MUESTRAS") for each in _by_channel(keys, "numtotaldemuestras")]
    columns = _columns(source.text[len(header) :], len(labels), counts, header.count("\n") + 1)
    unit = source.options.unit_for(_value(keys, "unidadesdelosdatos").partition("(")[0].strip())
    peaks = dict(enumerate(_by_channel(keys, "acelmaxgal")))

    date = _value(keys, "fechadelsismo")
    clock = _value(keys, "horaepicentro")
    origin = facts.moment(f"{date} {clock}") or facts.worded_moment(f"{date} {clock}")
    metadata = _metadata(header, keys) | facts.event_at(origin)
    if origin and not re.search(r"\d:\d", clock):
        del metadata["time"]
    recording = facts.recording_id(origin, str(metadata.get("station", "")), "raw")
    quality = _QUALITY.search(header)
    flagged = (sensors.FLAGGED,) if quality and _POOR.search(quality[1]) else ()
    components = [
        make_component(
            samples,
            unit=unit,
            dt_s=source.options.step_for(_time_step(keys, place, samples.size)),
            file=source.file,
            name=label,
            one_of_several=len(labels) > 1,
            metadata=metadata,
            recording=recording or facts.slug(parse_file_name(source.file).stem),
            processing=Treatment(corrected=False),
            stated_peak_g=_other_peak_g(peaks.get(place, ""), samples, unit),
            warnings=flagged
            + (roughly_counted(samples.size, counts[place], "NUM. TOTAL DE MUESTRAS") if counts else ()),
        )
        for place, (label, samples) in enumerate(zip(labels, columns, strict=True))
    ]
    verticals = [part.header.vertical for part in components]
    in_threes = all(sum(verticals[at : at + 3]) == 1 for at in range(0, len(verticals), 3))
    numbers = [place + 1 - (place % 3 if in_threes else 0) for place in range(len(components))]
    return sensors.arrays_apart(components, list(map(str, numbers)))


def _value(keys: dict[str, str], start: str) -> str:
    """Writers differ in how a key ends: `[GMT]`, `(GMT)` or nothing."""
    return next((value for key, value in keys.items() if key.startswith(start)), "")


def _by_channel(keys: dict[str, str], start: str) -> list[str]:
    """Return the values of `/0.004/0.004/0.004`, from the lines for channels 1 to 6 and 7 to 12."""
    lines = (_value(keys, start + channels).strip("/ ") for channels in ("c1c6", "c7c12"))
    return [value.strip() for line in lines if line for value in line.split("/")]


def _labels(headings: str, oriented: list[str]) -> list[str]:
    """Return the directions above the columns, which the line ORIENTACION may repeat."""
    rows = [row for row in headings.split("\n") if row.strip(facts.PADDING) and "CANAL" not in row.upper()]
    cells = re.split(r'[\s"]+|[;,](?=[+-]?\w)', "".join(rows[:1]))
    above, stated = ([_label(cell) for cell in each if _label(cell)] for each in (cells, oriented))
    if not (above or stated):
        raise InputError(msg("the ASA header gives no direction for its channels: it is damaged"))
    if len(above) == len(stated):
        for one, other in zip(above, stated, strict=True):
            first, second = direction_of(one), direction_of(other)
            if first and second and first.vertical != second.vertical:
                raise InputError(
                    msg(
                        "the header's ORIENTACION is {stated} but the columns are headed {headings}; mend "
                        "the one that is wrong",
                        stated="/".join(stated),
                        headings="/".join(above),
                    )
                )
        return [one if direction_of(one) else other for one, other in zip(above, stated, strict=True)]
    return stated or above


def _label(cell: str) -> str:
    """Real files have `V;+`, `+V` and `E--W`, and the letter O both for a zero and for west."""
    label = cell.upper().strip(" +-;,").partition(";")[0].replace("--", "-")
    if bearing := _BEARING.fullmatch(label):
        return bearing[1] + bearing[2].replace("O", "0") + bearing[3].replace("O", "W")
    return label


def _columns(body: str, width: int, counts: list[int], first_line: int) -> list[FloatArray]:
    if counts and len(counts) != width:
        raise InputError(
            msg(
                "the ASA header names {width} channels but counts the samples of {count}",
                width=width,
                count=len(counts),
            )
        )
    try:
        return list(even_columns(body, width, first_line=first_line, field=_WIDTH))
    except InputError:
        if len(set(counts)) < 2:
            raise
    # A channel that ends early leaves its field blank.
    lines = body.split("\n")
    fields = ("\n".join(line[at : at + _WIDTH] for line in lines) for at in range(0, width * _WIDTH, _WIDTH))
    columns = [free_or_fixed(field, first_line).values for field in fields]
    if [column.size for column in columns] != counts:
        raise InputError(msg("the channels do not have the lengths that NUM. TOTAL DE MUESTRAS gives them"))
    return columns


def _time_step(keys: dict[str, str], place: int, npts: int) -> float | None:
    """The interval is rounded, so the rate is used where both agree."""
    interval_s, rate_hz, duration_s = (
        facts.number("".join(_by_channel(keys, start)[place : place + 1]))
        for start in ("intervalodemuestreo", "veldemuestreo", "duraciondelregistros")
    )
    dt_s = 1 / rate_hz if rate_hz else interval_s
    decimated = facts.number(_value(keys, "factordedecimacion")) not in (None, 0, 1)
    if interval_s and dt_s and not math.isclose(interval_s, dt_s, rel_tol=_STEP_ROUNDING):
        if not decimated:
            raise InputError(
                msg(
                    "the header names more than one time step ({interval_s:g} and {dt_s:g} s)",
                    interval_s=interval_s,
                    dt_s=dt_s,
                )
            )
        dt_s = interval_s
    # After decimation, only the duration tells whether the header's step is the old one or the new.
    if decimated and dt_s and not math.isclose(npts * dt_s, duration_s or 0, rel_tol=_STEP_ROUNDING):
        raise InputError(
            msg(
                "the record was decimated, and its duration does not confirm the time step of {dt_s:g} s; "
                "mend INTERVALO DE MUESTREO",
                dt_s=dt_s,
            )
        )
    return dt_s


def _other_peak_g(printed: str, samples: FloatArray, unit: str) -> float | None:
    """Return the header's peak, unless it is only the samples' own with fewer decimals."""
    if (peak_gal := facts.number(printed)) is None:
        return None
    own_gal = float(np.abs(samples).max(initial=0)) / one_g_in(unit) * G_CM_S2
    last_place = 10.0 ** -len(printed.replace(",", ".").partition(".")[2][:12])
    return None if abs(own_gal - abs(peak_gal)) <= last_place else peak_gal / G_CM_S2


def _metadata(header: str, keys: dict[str, str]) -> facts.Facts:
    found: dict[str, str | float | None] = {
        "station": _value(keys, "clavedelaestacion") or _value(keys, "nombredelaestacion"),
        "station_code": _value(keys, "clavedelaestacion"),
        "station_name": _value(keys, "nombredelaestacion"),
        "station_elevation_m": facts.number(_value(keys, "altitud")),
        "depth_km": facts.number(_value(keys, "profundidadfocal")),
    }
    for what, key in (("station", "DE LA ESTACI.N"), ("event", "DEL EPICENTRO")):
        if place := re.search(rf"COORDENADAS {key}\W*?{_LATITUDE}\W*?{_LONGITUDE}", header, _FLAGS):
            side = place[4].upper().replace("O", "W")
            found |= facts.located(what, f"{place[1]}{place[2]} {place[3]}{side}")
    found |= {kind.lower(): facts.number(size) for kind, size in _MAGNITUDE.findall(_value(keys, "magnitud"))}
    return facts.known(found)
