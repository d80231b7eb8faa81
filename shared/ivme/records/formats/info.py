"""The `_info` file that Ivme writes beside bare columns, to say what they cannot."""

import csv
import io
import re
from dataclasses import dataclass, replace

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.lineage import ASSUMED, Lineage
from ivme.records.naming.labels import direction_of
from ivme.records.origins import factors_in, recalled
from ivme.text import decode
from ivme.text.table import name_key
from ivme_messages import msg

# An editor or a spreadsheet may have saved it again, in another encoding or with other quotes and delimiters.
_START = re.compile(
    rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?(?:record: .*\nlayout: "
    rb'|"?name"?(?P<delimiter>[,;\t])"?value"?\r?\n"?record"?[,;\t].*\n"?layout)'
)
_ESCAPE = re.compile(r"(?:(?<=: )|(?<=;))'(?= *[=+@-])")
"""What kept a spreadsheet from running a text as a formula."""
_FACT = re.compile(r"(?:(?:unscaled record|record before this factor): )?(\w+): (.*)")
_DESCRIBED = re.compile(r"(?P<stem>.+?)(?:_(?P<role>H1|H2|V)\.txt|(?<!_info)\.csv)")


@dataclass(frozen=True, kw_only=True)
class Written:
    """One component, as it was written. Every field is plain JSON."""

    role: str
    npts: int
    azimuth_deg: float | None
    corrected: bool | None
    highpass_hz: float | None
    lowpass_hz: float | None
    lineage: Lineage


@dataclass(frozen=True, kw_only=True)
class Info:
    """What one such file says."""

    file: str
    unit: str
    dt_s: float | None
    components: tuple[Written, ...]


def info_name(file: str) -> str | None:
    """Return the name of the file that would describe this one."""
    found = file.endswith((".txt", ".csv")) and _DESCRIBED.fullmatch(file)
    return f"{found['stem']}_info{file[-4:]}" if found else None


def written_as(info: Info, file: str, label: str) -> Written | None:
    """Return the component that a file's name, or else a column's label, stands for."""
    found = _DESCRIBED.fullmatch(file)
    role = ((found and found["role"]) or label).lower()
    return next((part for part in info.components if part.role == role), None)


def is_info(data: bytes) -> bool:
    """Return whether the data begins as Ivme's description of a record does."""
    return bool(_start(data))


def _start(data: bytes) -> re.Match[bytes] | None:
    return _START.match(data[:4096].replace(b"\0", b""))


def read_info(data: bytes, file: str) -> Info:
    """Read the unit, the time step, and each component's direction, processing and past."""
    text = decode(data)
    try:
        delimiter = (start := _start(data)) and start["delimiter"]
        rows = csv.reader(io.StringIO(text), delimiter=delimiter.decode()) if delimiter else None
        lines = [_ESCAPE.sub("", ": ".join(row)) for row in rows] if rows else text.split("\n")
    except csv.Error as error:
        raise InputError(msg("the record's description is damaged ({error})", error=error)) from None
    keys = facts.keyed_lines(lines)
    components = tuple(
        Written(
            role=role,
            npts=facts.count(keys[f"{role}npts"], f"{role}_npts"),
            azimuth_deg=facts.number(keys.get(f"{role}azimuthdeg")),
            corrected={"yes": True, "no": False}.get(keys.get(f"{role}corrected", "")),
            highpass_hz=facts.number(keys.get(f"{role}highpasshz")),
            lowpass_hz=facts.number(keys.get(f"{role}lowpasshz")),
            lineage=_lineage(role, keys, lines),
        )
        for role in ("h1", "h2", "v")
        if f"{role}npts" in keys
    )
    dt_s = facts.exact_number(keys.get("dts"), "dt_s")
    return Info(file=file, unit=keys.get("unit", ""), dt_s=dt_s, components=components)


def _lineage(role: str, keys: dict[str, str], lines: list[str]) -> Lineage:
    """Release 0.1.0 wrote only the last factor, and told of the earlier ones among the steps."""
    pairs = [(found[1], found[2].strip()) for found in map(_FACT.match, lines) if found]
    history = tuple(recalled(value) for name, value in pairs if name == f"{role}_processing")
    factors = keys.get(f"{role}factors") or keys.get(f"{role}totalfactor")
    if factors is None:
        factors = "*".join([*map(repr, factors_in(history)), keys.get("scalefactorapplied", "1")])
    names = {"record": "record", "origin": f"{role}_origin", "pga_g": f"{role}_scaled_pga_g"}
    names |= {doubt: f"{role}_{doubt}" for doubt in ("direction", "flags")}
    items = {item: keys[name_key(name)] for item, name in names.items() if name_key(name) in keys}
    if "origin" not in items and role != "v" and f"{role}azimuthdeg" not in keys:  # as 0.1.0 wrote it
        stated = direction_of(keys.get(f"{role}component", role))
        items["direction"] = ASSUMED * (stated is None or stated.vertical)
    return replace(Lineage.stated(factors, items, dict(reversed(pairs))), history=history)
