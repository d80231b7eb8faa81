"""What TBDY 2018 asks of a target and its site, as rows for any check that uses the target."""

from dataclasses import dataclass

import numpy as np

from ivme.findings import EMPTY, Finding, Verdict
from ivme.targets.site_class import CLASSES
from ivme.targets.standard import STANDARD_ORIGINS, standards
from ivme.targets.target import Target
from ivme.targets.tbdy_2018 import FLOOR_RATIO, RETURN_PERIOD_YR
from ivme_messages import Message, msg, verbatim

Range = tuple[float, float]

_SUPPLIED = ("table", "uniform_hazard", "conditional_mean")
_FLOOR = msg("least ratio of the target to the site's standard spectrum")
_LONGEST_S = 10.0
_DIGITS = 9
"""So that 0.9 × the standard spectrum is not under 0.9 of it."""
_STANDARD = 0.995
"""From this ratio on, a spectrum is the standard one but for the rounding of a table."""


@dataclass(frozen=True)
class _Least:
    ratio: float
    period_s: float


def tbdy2018_findings(target: Target, range_s: Range) -> tuple[Finding, ...]:
    """Return the rows of 2.3, 2.4 and 16.4. `range_s` holds the periods that the job depends on."""
    least = _least(target, range_s)
    return (*_source_rows(target, least), _floor_row(target, least), *_site_rows(target))


def tbdy2018_notes(target: Target, range_s: Range) -> tuple[Message, ...]:
    """Return the warnings that go with the rows. Whoever shows those repeats these."""
    least, held, notes = _least(target, range_s), target.parameters, []
    if least is None and target.origin in (*_SUPPLIED, "job", "record"):
        notes.append(
            msg(
                "the target may be site-specific, and is not checked against the floor of 90 % of the "
                "standard spectrum (TBDY 2018, 2.4.1.2); give the site as `floor` under `target`"
            )
        )
    elif least is None:
        notes.append(
            msg(
                "the target is not a spectrum of TBDY 2018, and is not checked against the floor of 90 % of "
                "the site's standard spectrum (2.4.1.2)"
            )
        )
    elif FLOOR_RATIO <= least.ratio < _STANDARD and target.origin in STANDARD_ORIGINS:
        notes.append(
            msg(
                "the target is {ratio:.3g} % of the standard spectrum at {period_s:.3g} s, which TBDY 2018 "
                "allows only after a site-specific hazard analysis (2.4.1)",
                ratio=100 * least.ratio,
                period_s=least.period_s,
            )
        )
    if _is_capped(target):
        notes.append(
            msg(
                "the rules of TBDY 2018 are checked against RYTEİE 2019's cap of 1.5 × DD-2, whose SDS is "
                "{sds:.3f} against {sds_dd1:.3f} at DD-1; it serves only to assess an existing building",
                sds=float(held["sds"]),
                sds_dd1=float(held["sds_dd1"]),
            )
        )
    return tuple(notes)


def on_its_own(target: Target) -> tuple[tuple[Finding, ...], tuple[Message, ...]]:
    """Return the rows and warnings of a target that no rules are applied to. Other codes' have none."""
    whole_s = target.period_range_s
    least = _least(target, whole_s)
    if target.reduced or (least is None and target.origin not in _SUPPLIED):
        return (), ()
    if target.origin == "ryteie2019":
        return tuple(_site_rows(target)), ()
    rows = tbdy2018_findings(target, whole_s)
    # A coarse table of the standard spectrum is low only between its periods, and has a warning of its own.
    coarse = target.origin == "tbdy2018" and float(target.parameters.get("factor", 1)) >= FLOOR_RATIO
    if least is None or least.ratio >= FLOOR_RATIO or coarse:
        return rows, ()
    return rows, (
        msg(
            "{label} falls to {ratio:.3g} % of the site's standard spectrum, where TBDY 2018, 2.4.1.2 "
            "demands 90 %",
            label=target.label,
            ratio=100 * least.ratio,
        ),
    )


def _row(
    clause: str,
    check: Message,
    verdict: Verdict = "engineer",
    note: Message = EMPTY,
    limit_and_value: tuple[float | None, float | None] = (None, None),
    period_s: float | None = None,
) -> Finding:
    cited = msg("{code}, {clause}", code="TBDY 2018", clause=clause)
    return Finding(cited, check, *limit_and_value, period_s, verdict, True, note)


def _least(target: Target, range_s: Range) -> _Least | None:
    """Return the least ratio to the standard spectrum, if the site is known.

    A site-specific spectrum may be under the floor nowhere, and a conditional mean is held to it at its
    conditioning period (2.5.2.2). A table of the standard spectrum matters only where it is used.
    """
    if target.origin == "conditional_mean" and "conditioning_period_s" in target.parameters:
        range_s = (float(target.parameters["conditioning_period_s"]),) * 2
    elif target.origin not in STANDARD_ORIGINS:
        range_s = (0.0, max(_LONGEST_S, range_s[1]))
    found = []
    for standard in standards(target):
        lows_s, highs_s = zip(range_s, target.period_range_s, standard.period_range_s, strict=True)
        if (low_s := max(lows_s)) <= (high_s := min(highs_s)):
            knots_s = np.clip([low_s, high_s, *target.corners_s, *standard.corners_s], low_s, high_s)
            knots_s = np.unique(knots_s)
            period_s = np.union1d(knots_s, np.linspace(knots_s[:-1], knots_s[1:], 32))
            ratios = np.round(target.formula(period_s) / standard.formula(period_s), _DIGITS)
            found.append(_Least(float(ratios.min()), float(period_s[ratios.argmin()])))
    return min(found, key=lambda each: each.ratio, default=None)


def _is_capped(target: Target) -> bool:
    held = target.parameters
    return held.keys() >= {"sds", "sds_dd1", "governing"} and held["governing"] != held.get("level")


def _source_rows(target: Target, least: _Least | None) -> list[Finding]:
    rows, origin = [], target.origin
    lowered = least is None or least.ratio < _STANDARD
    if target.reduced:
        rows.append(
            _row("2.3.4", msg("the target is an elastic spectrum"), "fail", msg("it is reduced"), (1.0, 0.0))
        )
    if least is not None:
        check = msg(
            "the spectral coefficients are those of the hazard map, at the site and the level required"
        )
        rows.append(_row("2.3.2", check, note=verbatim(target.parameters.get("level", EMPTY))))
    if origin not in STANDARD_ORIGINS or lowered:
        check = msg(
            "the target is the standard elastic spectrum, or comes from a site-specific hazard analysis"
        )
        rows.append(_row("2.4.1.1", check))
    if _is_capped(target):
        note = msg("it is RYTEİE 2019's cap of 1.5 × DD-2, for assessing an existing building")
        rows.append(_row("2.3.4", msg("the target may stand in for the DD-1 spectrum"), note=note))
    if origin == "conditional_mean":
        check = msg(
            "the hazard is site-specific, and suites are conditioned at enough of the building's periods"
        )
        rows.append(_row("2.5.2.2", check))
    if origin == "table" and lowered:
        check = msg(
            "a spectrum from a site response analysis is nowhere under the standard one, except on ZF"
        )
        rows.append(_row("16.5.2.5", check, note=msg("for such a spectrum, set `floor_ratio: 1`")))
    return rows


def _floor_row(target: Target, least: _Least | None) -> Finding:
    if least is None:
        return _row(
            "2.4.1.2", _FLOOR, note=msg("the job does not give the site"), limit_and_value=(FLOOR_RATIO, None)
        )
    values, held = (FLOOR_RATIO, least.ratio), target.parameters
    if least.ratio < FLOOR_RATIO:
        note = msg("no design spectrum may be under 90 % of the standard one")
        return _row("2.4.1.2", _FLOOR, "fail", note, values, least.period_s)
    level, floor_level = str(held.get("level")), str(held.get("standard_level"))
    if RETURN_PERIOD_YR.get(level, 0) > RETURN_PERIOD_YR.get(floor_level, np.inf):
        note = msg(
            "the target is for {level}, but its `floor` for {floor_level}",
            level=level,
            floor_level=floor_level,
        )
        return _row("2.4.1.2", _FLOOR, "unchecked", note, (FLOOR_RATIO, None))
    uniform = target.origin in STANDARD_ORIGINS and least.ratio == round(
        float(held.get("factor", 1)), _DIGITS
    )
    return _row("2.4.1.2", _FLOOR, "pass", EMPTY, values, None if uniform else least.period_s)


def _site_rows(target: Target) -> list[Finding]:
    held = target.parameters
    site_class = str(held["site_class"]) if held.get("site_class") in CLASSES else ""
    special = msg("the soil is not of class ZF, or the target comes from a site response analysis")
    rows = [_row("16.4.1(a)", special, note=verbatim("ZF") if site_class == "ZF" else EMPTY)]
    by_table = msg("the site class follows from a soil investigation, by Table 16.1")
    cover = msg("most soil between a shallow foundation and rock, on ZA or ZB (m)")
    if "profile_depth_m" not in held:
        both = msg("{first} and {second}", first="16.4.1(b)", second="16.4.2")
        rows.append(_row(both, by_table, note=verbatim(site_class or EMPTY)))
        return rows + [_row("16.4.3", cover, limit_and_value=(3.0, None))] * (site_class in ("ZA", "ZB"))
    if site_class == "ZF":
        return rows
    if other := held.get("other_site_class"):
        note = msg(
            "{site_class} is taken, and another reading gives {other}", site_class=site_class, other=other
        )
        rows.append(_row("16.4.1(b)", by_table, note=note))
    else:
        rows.append(_row("16.4.1(b)", by_table, "pass", verbatim(held.get("site_class_reason", EMPTY))))
    depth = msg("least depth of the profile under the foundation (m)")
    rows.append(_row("16.4.2", depth, "pass", EMPTY, (30.0, float(held["profile_depth_m"]))))
    if site_class > "ZB":
        rows.append(_row("16.4.3", cover, "pass", msg("the site is not classed as ZA or ZB")))
    elif "soil_over_rock_m" in held:
        rows.append(_row("16.4.3", cover, "pass", EMPTY, (3.0, float(held["soil_over_rock_m"]))))
    else:
        rows.append(_row("16.4.3", cover, "pass", msg("the foundation is on piles")))
    return rows
