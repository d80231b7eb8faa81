"""COSMOS files (V1c, V2c), versions 1.0 and 1.2. A series follows text, integers, reals and comments."""

import re

from ivme.errors import InputError
from ivme.records.formats import facts, sensors
from ivme.records.formats.body import counted_values, free_or_fixed
from ivme.records.formats.cosmos_header import CosmosHeader
from ivme.records.formats.samples import make_component
from ivme.records.formats.source import Source
from ivme.records.model import Component
from ivme.records.naming.filenames import parse_file_name
from ivme.units import is_acceleration, one_g_in, other_quantity
from ivme_messages import msg

_FLAGS = re.IGNORECASE | re.MULTILINE | re.ASCII
_VERSION = re.compile(r"\(Format +v(\d\d?[.,]\d+) +with +\d+ +text lines\)", _FLAGS)
_TABLE = re.compile(r'^[ \t"]*(\d{1,4}) +(?:Integer|Real).header values follow.*', _FLAGS)
_COMMENTS = re.compile(r'^[ \t"]*\d+ +Comment line.*(?:\n[ \t"]*(?:\|.*|[;,]*$))*+', _FLAGS)
_SERIES = re.compile(r'^[ \t"]*(?P<npts>\d{1,18}) +(?P<what>[a-z][a-z. ]*?) *\b(?:pts|points)\b.*', _FLAGS)
_AFTER_SERIES = re.compile(r'\n[ \t"]*+(?:/&|End.of.data|\d++ ++[a-z])', _FLAGS)
_FIELD = re.compile(r"\( *\d*[IFEG]([1-9]\d?)[.,\d ]*\)", _FLAGS)
_UNIT = re.compile(r"units *= *(?P<name>[^(,]*?)[. ]*(?:\( *(?P<code>\d\d?)\)|,|Format|$)", _FLAGS)
_RATE = re.compile(rf"({facts.NUMBER}) *(?:pts|samples)/sec", _FLAGS)
_DURATION = re.compile(rf"approx\.? *({facts.NUMBER}) *sec", _FLAGS)
_OTHER_QUANTITY = re.compile(r"veloc|displ|spectr|press|strain|angul|rotat", _FLAGS)
_UNITS = {
    2: "g",
    4: "cm/s2",
    5: "cm/s",
    6: "cm",
    7: "in/s2",
    8: "in/s",
    9: "in",
    10: "gal",
    11: "mg",
    12: "ug",
}
# Places in the two tables, counted from 1 as the format's description does.
_VOLUME, _QUANTITY, _UNIT_CODE = 1, 2, 3
_RAW_DT_S, _DT_MS, _PEAK = 34, 62, 64


def detect(source: Source) -> bool:
    """Return whether the file's title names a version of the format."""
    return source.says("text lines") and bool(_VERSION.search(source.head))


def read(source: Source) -> list[Component]:
    """Return each series of acceleration. Other series are passed over; volumes 0 and 3 are refused."""
    text = source.text
    marks = list(_VERSION.finditer(text))
    starts = [text.rfind("\n", 0, mark.start()) + 1 for mark in marks]
    components, numbers, line = [], [], text.count("\n", 0, starts[0]) + 1
    for mark, start, end in zip(marks, starts, [*starts[1:], len(text)], strict=True):
        block, title = text[start:end], text[start : mark.start()]
        if re.search(r"\bcounts\b", title, _FLAGS):
            raise _counts()
        if not _OTHER_QUANTITY.search(title):
            header, series = _header(block, facts.number(mark[1]) or 0, line)
            if header.integers.get(_QUANTITY, 1) == 1 and not _OTHER_QUANTITY.search(series["what"]):
                components.append(_component(source, header, series, line, several=len(marks) > 1))
                numbers.append(header.channel_number or str(len(components)))
        line += block.count("\n")
    if not components:
        title = " ".join(text[starts[0] : marks[0].start()].split())[:40]
        raise InputError(
            msg(
                "a COSMOS file ({title}) with no acceleration history; use the record's `acc.V2c` or V1c "
                "file",
                title=title,
            )
        )
    return sensors.arrays_apart(components, numbers)


def _counts() -> InputError:
    return InputError(
        msg("a COSMOS volume 0 file, which holds raw counts; download the record's V1c or V2c file")
    )


def _damaged(line: int) -> InputError:
    return InputError(msg("the COSMOS header at line {line} is damaged or cut short", line=line))


def _header(block: str, version: float, line: int) -> tuple[CosmosHeader, re.Match[str]]:
    """Return the header, and the line that announces the samples."""
    integers = _TABLE.search(block)
    reals = integers and _TABLE.search(block, integers.end())
    comments = reals and _COMMENTS.search(block, reals.end())
    series = comments and _SERIES.search(block, comments.end())
    if not (integers and reals and comments and series):
        raise _damaged(line)
    text = block[: integers.start()]
    stated = re.search(r"unspecified *:(.*)", text, _FLAGS)
    unknown = {-999, *map(facts.number, re.findall(facts.NUMBER, stated[1] if stated else ""))}
    tables = []
    for table, following in ((integers, reals), (reals, comments)):
        first_line = line + block.count("\n", 0, table.end())
        values = free_or_fixed(block[table.end() : following.start()], first_line, _width(table[0])).values
        if values.size != int(table[1]):
            raise _damaged(line)
        tables.append({at: n for at, n in enumerate(values.tolist(), 1) if n not in unknown and abs(n) < 1e9})
    return CosmosHeader(version, text, tables[0], tables[1], comments[0]), series


def _width(line: str) -> int:
    field = _FIELD.search(line, max(0, line.casefold().find("format")))
    return int(field[1]) if field else 0


def _component(
    source: Source, header: CosmosHeader, series: re.Match[str], line: int, *, several: bool
) -> Component:
    block = series.string
    unit = source.options.unit_for(_unit(series[0], header))
    after = _AFTER_SERIES.search(block, series.end())
    samples = counted_values(
        block[series.end() : after.start() + 1 if after else len(block)],
        int(series["npts"]),
        "acceleration pts",
        first_line=line + block.count("\n", 0, series.end()),
        width=_width(series[0]),
    )
    dt_s = source.options.step_for(_time_step(series[0], header))
    label, direction, warnings = header.orientation()
    duration = _DURATION.search(series[0])
    stated_s, length_s = facts.number(duration[1]) if duration else None, samples.size * dt_s
    if stated_s and abs(stated_s - length_s) > 1 + 0.02 * length_s:
        warnings += (
            msg(
                "the samples last {length_s:g} s but the header says about {stated_s:g} s",
                length_s=length_s,
                stated_s=stated_s,
            ),
        )
    peak = header.reals.get(_PEAK) if header.is_current else None
    return make_component(
        samples,
        unit=unit,
        dt_s=dt_s,
        file=source.file,
        name=label or f"channel {header.channel_number}".strip(),
        one_of_several=several,
        metadata=header.metadata(),
        direction=direction,
        recording=header.recording() or facts.slug(parse_file_name(source.file).recording, header.location),
        start_s=header.start_s(),
        processing=header.processing(),
        stated_peak_g=peak / one_g_in(unit) if peak else None,
        warnings=warnings + header.doubts(),
    )


def _unit(line: str, header: CosmosHeader) -> str | None:
    """The line above the samples names the unit and gives its code. The integers repeat the code."""
    found = _UNIT.search(line)
    name = found["name"].strip(facts.PADDING) if found else ""
    if "count" in name.casefold() or header.integers.get(_VOLUME) == 0:
        raise _counts()
    code = int(found["code"]) if found and found["code"] else None
    coded = _UNITS.get(code or (0 if name else int(header.integers.get(_UNIT_CODE, 0))))
    if (
        name
        and coded
        and is_acceleration(name)
        and (other_quantity(coded) or one_g_in(name) != one_g_in(coded))
    ):
        raise InputError(
            msg("the header names more than one unit ({names}); keep one", names=f"{name}, {coded}")
        )
    return name if is_acceleration(name) or other_quantity(name) or not coded else coded


def _time_step(line: str, header: CosmosHeader) -> float | None:
    """Processing may have resampled the record, so the recorder's own step serves for a raw one only."""
    if header.is_current and (dt_ms := header.reals.get(_DT_MS)):
        return dt_ms / 1000
    if (rate := _RATE.search(line)) and (rate_hz := facts.number(rate[1])):
        return 1 / rate_hz
    return header.reals.get(_RAW_DT_S) if header.is_current and not header.corrected else None
