"""A record's quality flags, from its headers alone. `screening` judges the samples, once, on reading."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ivme.records.model import Component, Header, Record, prefixed
from ivme.records.naming.directions import assumed_warning, is_assumed, reads_as_vertical
from ivme.records.naming.labels import SQUARE_DEG, angle_between_deg
from ivme.records.origins import total_factor
from ivme.records.quality.screening import screen
from ivme_messages import Message, msg

FLAGS = {
    "stops_early": msg("stops during the shaking"),
    "starts_late": msg("starts late"),
    "clipped": msg("clipped"),
    "spike": msg("a lone spike"),
    "dead_channel": msg("a dead channel"),
    "unbalanced": msg("a partner out of all proportion"),
    "impossible_amplitude": msg("an impossible amplitude"),
}
"""Each flag, and what it means in a few words."""
VERTICAL = "vertical_"
"""What precedes a flag that only the vertical has."""
COLUMNS = ("flagged", *(f"flag_{flag}" for flag in FLAGS))
PLAUSIBLE_PGA_G = (1e-6, 5.0)

# How many times one peak may be another.
_DEAD, _OTHER_HORIZONTAL, _OVER_VERTICAL, _OVER_HORIZONTALS = 100, 5, 20, 7


def flags(record: Record[Header], *, vertical: bool = True) -> tuple[str, ...]:
    """Return the horizontals' flags and, with `vertical`, those of the vertical alone: `vertical_clipped`."""
    level = {flag for header in (record.h1, record.h2) if header for flag in header.flags or ()}
    upright = set(record.v.flags or ()) - level if vertical and record.v else set()
    return (*(flag for flag in FLAGS if flag in level), *(VERTICAL + f for f in FLAGS if f in upright))


def is_screened(record: Record[Header]) -> bool:
    """Return whether the record has samples, and all of them have been screened."""
    headers = record.components.values()
    return bool(headers) and all(header.flags is not None for header in headers)


def flag_columns(record: Record[Header]) -> dict[str, str | None]:
    """Return `yes`, `vertical` or `no` for any flag and for each; None if the record is not screened."""
    if not is_screened(record):
        return dict.fromkeys(COLUMNS)
    if not any(header.flags for header in record.components.values()):
        return dict.fromkeys(COLUMNS, "no")
    found = flags(record)
    cells = ["yes" if flag in found else "vertical" if VERTICAL + flag in found else "no" for flag in FLAGS]
    worst = next(cell for cell in ("yes", "vertical", "no") if cell in cells)
    return dict(zip(COLUMNS, (worst, *cells), strict=True))


def with_flags(header: Header, more: Iterable[str]) -> Header:
    """Return the header with these flags too. Any that this release does not know are dropped."""
    wanted = {*more, *(header.flags or ())}
    return replace(header, flags=tuple(flag for flag in FLAGS if flag in wanted))


def judged(record: Record[Header]) -> Record[Header]:
    """Add the flags that follow from the components' peaks as recorded, and their warnings."""
    headers, warnings = record.components, list(record.warnings)
    if not (faults := list(_peak_faults(headers))):
        return record
    for role, flag, warning in faults:
        if headers[role].flags is not None:
            headers[role] = with_flags(headers[role], [flag])
        warnings += [warning] if warning else []
    return replace(record.with_components(headers), warnings=tuple(dict.fromkeys(warnings)))


def screened(record: Record[Component]) -> Record[Header]:
    """Screen a record that release 0.1.0 stored, and mark the directions that it assumed."""
    headers, warnings = {}, list(record.warnings)
    for role, part in record.components.items():
        header = part.header
        if header.flags is None:
            if assumed := is_assumed(header) and (
                reads_as_vertical(header) or not _vouched_for(record, role)
            ):
                warnings.append(assumed_warning(header))
            header = replace(header, direction_assumed=assumed)
            screening = screen(part.accel_g, header.dt_s, vertical=role == "v")
            found = screening.faults
            header = replace(header, shape=screening.shape, warnings=(*header.warnings, *found.values()))
            header = with_flags(header, found)
            warnings += prefixed(header.file, found.values())
        headers[role] = header
    return judged(replace(record.with_components(headers), warnings=tuple(warnings)))


def _vouched_for(record: Record[Component], role: str) -> bool:
    """Return whether a table named the horizontal, or it has a partner at right angles."""
    azimuths = [
        p.header.azimuth_deg for p in (record.h1, record.h2) if p and p.header.azimuth_deg is not None
    ]
    return f"file_{role}" in record.tabled or (
        len(azimuths) == 2 and angle_between_deg(*azimuths) >= SQUARE_DEG
    )


def _peak_faults(headers: dict[str, Header]) -> Iterator[tuple[str, str, Message | None]]:
    """Yield a role, its flag and a warning. The reader has warned of an impossible amplitude already."""
    peaks = {role: header.pga_g / total_factor(header) for role, header in headers.items()}
    for role, peak_g in peaks.items():
        if peak_g and not PLAUSIBLE_PGA_G[0] <= peak_g <= PLAUSIBLE_PGA_G[1]:
            yield role, "impossible_amplitude", None
    # A spike's height, or a dead channel's offset, says nothing of the shaking.
    peaks = {
        r: peak for r, peak in peaks.items() if not {"spike", "dead_channel"} & {*(headers[r].flags or ())}
    }
    strong = max(peaks, key=peaks.__getitem__, default="")
    level = max((role for role in peaks if role != "v"), key=peaks.__getitem__, default="")
    for role, peak_g in peaks.items():
        other = strong if peaks[strong] > _DEAD * peak_g or role in ("v", level) else level
        limit = _OVER_VERTICAL if role == "v" else _OVER_HORIZONTALS if other == "v" else _OTHER_HORIZONTAL
        weak, partner = headers[role], headers[other]
        if peaks[other] > _DEAD * peak_g:
            warning = msg(
                "{file} ({role}) is a dead channel, or in another unit: it peaks at {pga_g:.3g} g, and "
                "{other} at {other_pga_g:.3g} g",
                file=weak.file,
                role=role,
                pga_g=weak.pga_g,
                other=other,
                other_pga_g=partner.pga_g,
            )
            yield role, "dead_channel", warning
        elif peaks[other] > limit * peak_g:
            warning = msg(
                "{file} ({role}) is out of all proportion to its partner: it peaks at {pga_g:.3g} g, and "
                "{other} at {other_pga_g:.3g} g; check their units and gains",
                file=weak.file,
                role=role,
                pga_g=weak.pga_g,
                other=other,
                other_pga_g=partner.pga_g,
            )
            yield role, "unbalanced", warning
