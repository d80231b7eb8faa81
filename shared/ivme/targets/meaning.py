"""What a target means, as it travels: in a job's keys, and in the columns of an exported table."""

import math
import re
from dataclasses import replace

from ivme.errors import InputError
from ivme.targets.standard import departure, own_standard, restored
from ivme.targets.target import Parameters, Target, require_one_of, require_within
from ivme.targets.tbdy_2018 import RETURN_PERIOD_YR
from ivme.text.columns import Column, number
from ivme.text.table import Table, name_key
from ivme_messages import msg, term

LEVELS = (*RETURN_PERIOD_YR, "design", "mce")
SITE = (
    *("site_class", "site_class_reason", "other_site_class", "vs30_m_s", "n60_30", "cu30_kpa"),
    *("foundation_depth_m", "profile_depth_m", "soil_over_rock_m", "piles", "lat", "lon", "approximate"),
    *("ss", "s1"),
)
"""The parameters that describe a site."""

_ONE_SITE = {"site_class": 0.0, "lat": 0.02, "lon": 0.02}
"""By how much each may differ between two spectra of one site."""
_PREFIX = "meta_"
"""Keeps the columns apart from a user's own, and from the parameters of a study."""
_WORDS = (
    "origin",
    "direction",
    "level",
    "site_class",
    "governing",
    "damping_model",
    "max_direction",
    "standard_level",
)
_FLAGS = ("reduced", "approximate")
_NUMBERS = (
    *("return_period_yr", "conditioning_period_s", "factor", "importance", "lat", "lon", "vs30_m_s"),
    *("ss", "s1", "sds", "sd1", "sds_dd1", "floor_ratio", "standard_sds", "standard_sd1"),
    *("mw", "rrup_km", "pulse_period_s"),
)
_KEYS = {name_key(_PREFIX + key): key for key in (*_WORDS, *_FLAGS, *_NUMBERS)} | {"level": "level"}
_ORIGINS = (
    *("tbdy2018", "ryteie2019", "dbybhy2007", "ec8", "asce7_10", "asce7_16", "nehrp2015", "kale2017"),
    *("table", "uniform_hazard", "conditional_mean", "record", "job"),
)
_TRUTH = {"true": True, "dogru": True, "1": True, "false": False, "yanlis": False, "0": False}
_ROUNDED = 0.02
"""A table that was saved with few digits departs so far from its formula."""


def level_name(text: str) -> str:
    """Spell `dd1` or `DD 1` as `DD-1`, and `MCER` as `mce`."""
    key = name_key(text)
    return f"DD-{key[2]}" if re.fullmatch(r"dd\d", key) else {"mcer": "mce"}.get(key, key)


def level_at(return_period_yr: float) -> str | None:
    """Return the level of TBDY 2018 that has this return period, but for rounding."""
    near = (
        each for each, yr in RETURN_PERIOD_YR.items() if math.isclose(yr, return_period_yr, rel_tol=0.025)
    )
    return next(near, None)


def stated(target: Target, *, level: str | None = None, reduced: bool | None = None) -> Target:
    """Add what a job says of a spectrum, and refuse what the spectrum's own source contradicts."""
    held = target.parameters
    if reduced is not None:
        if held.keys() & {"r", "reduced"} and reduced != target.reduced:
            raise InputError(
                msg(
                    "`reduced` is {reduced}, but {label} is marked as {marked}; leave the key out, or give "
                    "another spectrum",
                    reduced=str(reduced).lower(),
                    label=target.label,
                    marked=term("reduced" if target.reduced else "elastic"),
                )
            )
        target = target.annotated(reduced=reduced)
    if level is None:
        return target
    require_one_of("level", level, LEVELS)
    own, years = held.get("level"), held.get("return_period_yr")
    if own is None and years is not None and level in RETURN_PERIOD_YR:
        own = level_at(float(years)) or msg("{years:.0f} years", years=float(years))
    if own not in (None, level):
        raise InputError(
            msg(
                "the level is given as {level}, but {label} is for {own}; a level names a spectrum and does "
                "not change it, so give the spectrum of the level that you need",
                level=level,
                label=target.label,
                own=own,
            )
        )
    if years is None and level in RETURN_PERIOD_YR and target.origin != "ryteie2019":  # its cap has none
        target = target.annotated(return_period_yr=RETURN_PERIOD_YR[level])
    return target.annotated(level=level)


def require_one_site(one: Target, other: Target) -> None:
    """Refuse two spectra of one building that name different ground or different places."""
    for key, tolerance in _ONE_SITE.items():
        first, second = one.parameters.get(key), other.parameters.get(key)
        if first is None or second is None or first == second:
            continue
        if isinstance(first, str) or isinstance(second, str) or abs(first - second) > tolerance:
            raise InputError(
                msg(
                    "the two spectra are of different sites: {key} is {first} in {first_label}, but "
                    "{second} in {second_label}; give both for the building's own site",
                    key=key,
                    first=first,
                    first_label=one.label,
                    second=second,
                    second_label=other.label,
                )
            )


def inherited(target: Target) -> Parameters:
    """Return the parameters that stay true of a spectrum of another shape that is made from this one."""
    held = target.parameters
    kept = (*SITE, "r", "reduced", "factor", "level", "return_period_yr", "max_direction")
    own = {f"standard_{key}": held[key] for key in ("sds", "sd1") if own_standard(target)}
    return own | {key: value for key, value in held.items() if key in kept or key.startswith("standard_")}


def as_columns(target: Target) -> Parameters:
    """Return the further columns by which a table of the target keeps its meaning."""
    columns: dict[str, float | str] = {"damping": target.damping}
    if target.direction != "horizontal":
        columns["direction"] = target.direction
    if "r" in target.parameters:
        columns["reduced_by_r"] = target.parameters["r"]
    held = {
        **target.parameters,
        "origin": target.origin,
        "direction": target.direction,
        "reduced": target.reduced,
    }
    kept = {key: held[key] for key in (*_WORDS, *_FLAGS, *_NUMBERS) if key in held}
    return columns | {_PREFIX + key: float(v) if key in _NUMBERS else v for key, v in kept.items()}


def with_columns(target: Target, table: Table) -> Target:
    """Return a table's spectrum with the meaning that its `meta_` columns, or a column `level`, give it."""
    for index, heading in enumerate(table.columns):
        key = _KEYS.get(name_key(heading))
        value = _constant(table, Column(index, heading, None), key) if key else None
        if key is None or value is None:
            continue
        if key == "direction":
            if value != target.direction:
                raise InputError(
                    msg(
                        "the table's direction is given as both {first} and {second}",
                        first=term(str(value)),
                        second=term(target.direction),
                    )
                )
        elif key == "reduced":
            # An exported table whose heading was later changed to `SaR` is reduced.
            target = target if target.reduced else target.annotated(reduced=value)
        elif key != "level":
            target = target.annotated(**{key: value})
        else:
            target = stated(target, level=str(value))
    if (departure(target) or 0) <= _ROUNDED:
        return restored(target)
    held = {key: value for key, value in target.parameters.items() if key not in ("origin", "factor")}
    held["standard_sds"], held["standard_sd1"] = held.pop("sds"), held.pop("sd1")
    return replace(target, parameters=held).annotated(
        msg(
            "the table's ordinates are not those of the code's spectrum that its `meta_` columns describe, "
            "so it is taken as a site-specific spectrum of that site"
        )
    )


def _word(column: Column, key: str, cell: str) -> str:
    if key.endswith("level"):
        return level_name(cell)
    if key == "origin":
        require_one_of(msg("the column {heading}", heading=column.heading), cell.lower(), _ORIGINS)
    return cell[:40].lower() if key in ("origin", "direction") else cell[:40]


def _constant(table: Table, column: Column, key: str) -> float | str | None:
    """Return the one value of a column. Rows that were added by hand may leave it empty."""
    rows = {row.cells[column.index]: row for row in table.rows if row.cells[column.index]}
    values: set[float | str] = set()
    for cell, row in rows.items():
        if key in _NUMBERS:
            values.add(number(table, row, column))
        elif key in _FLAGS:
            require_one_of(msg("the column {heading}", heading=column.heading), name_key(cell), _TRUTH)
            values.add(_TRUTH[name_key(cell)])
        else:
            values.add(_word(column, key, cell))
    if name_key(column.heading) == "level" and not values & set(LEVELS):
        return None
    if len(values) > 1:
        first, second = sorted(map(str, values))[:2]
        raise InputError(
            msg(
                "the column {heading} holds both {first} and {second}; keep one spectrum",
                heading=column.heading,
                first=first,
                second=second,
            )
        )
    value = next(iter(values), None)
    if isinstance(value, float) and key not in ("lat", "lon", "rrup_km", "conditioning_period_s"):
        require_within(msg("the column {heading}", heading=column.heading), value, 0, 1e9)
    return value
