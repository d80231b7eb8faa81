"""A spectrum that is kept from falling under a fraction of another (TBDY 2018, 2.4.1.2)."""

from dataclasses import replace

import numpy as np

from ivme.errors import InputError
from ivme.targets.meaning import SITE
from ivme.targets.site_class import CLASSES, class_by_vs30
from ivme.targets.target import Parameters, Target
from ivme.targets.tbdy_2018 import FLOOR_RATIO
from ivme.units import FloatArray
from ivme_messages import Message, msg, term

_SAMPLES = 32
"""Between neighbouring corners, in the search for crossings."""


def with_floor(target: Target, floor: Target, ratio: float = FLOOR_RATIO) -> Target:
    """Return the larger of `target` and `ratio` × `floor` at every period, not only at a table's own."""
    if target.reduced:
        raise InputError(msg("the floor is an elastic spectrum, but {label} is reduced", label=target.label))
    if (floor.damping, floor.direction) != (target.damping, target.direction):
        raise InputError(
            msg(
                "the floor is {floor_direction} at a damping of {floor_damping:g}, but the spectrum is "
                "{direction} at {damping:g}; give `floor` the `component`, `max_direction` or `damping` "
                "that makes them alike",
                floor_direction=term(floor.direction),
                floor_damping=floor.damping,
                direction=term(target.direction),
                damping=target.damping,
            )
        )
    low_s, high_s = target.period_range_s
    if not floor.covers([low_s, high_s]).all():
        raise InputError(
            msg(
                "the floor ({label}) ends at {end_s:g} s and is never extrapolated, but the spectrum runs "
                "to {high_s:g} s; end the spectrum there too",
                label=floor.label,
                end_s=floor.period_range_s[1],
                high_s=high_s,
            )
        )

    def short(period_s: FloatArray) -> np.ndarray:
        return target.formula(period_s) < ratio * floor.formula(period_s)

    knots_s = np.unique(np.clip([low_s, high_s, *target.corners_s, *floor.corners_s], low_s, high_s))
    period_s = np.unique(np.linspace(knots_s[:-1], knots_s[1:], _SAMPLES))
    under = short(period_s)
    changes = np.flatnonzero(under[:-1] != under[1:])
    before_s, after_s = period_s[changes], period_s[changes + 1]
    for _ in range(50 * bool(changes.size)):
        same = short(middle_s := (before_s + after_s) / 2) == under[changes]
        before_s, after_s = np.where(same, middle_s, before_s), np.where(same, after_s, middle_s)

    ends_s = [*[low_s] * bool(under[0]), *after_s.tolist(), *[high_s] * bool(under[-1])]
    spans = [
        msg("{start:.3g} to {stop:.3g} s", start=start, stop=stop)
        for start, stop in zip(ends_s[::2], ends_s[1::2], strict=True)
    ]
    share = {"percent": 100 * ratio, "floor": floor.label}
    where = spans[0] if spans else None
    for span in spans[1:6]:
        where = msg("{spans}, and {span}", spans=where, span=span)
    notes = (
        [msg("the spectrum is raised to {percent:g} % of {floor} from {spans}", **share, spans=where)]
        if spans
        else []
    )
    return replace(
        target,
        label=msg("{label}, at least {percent:g} % of {floor}", label=target.label, **share),
        formula=lambda at_s: np.maximum(target.formula(at_s), ratio * floor.formula(at_s)),
        corners_s=tuple(np.union1d(knots_s, after_s).tolist()),
    ).annotated(
        *floor.notes, *notes, *_other_ground(target, floor), **_site(target, floor), floor_ratio=ratio
    )


def _other_ground(target: Target, floor: Target) -> list[Message]:
    """The usual case is a hazard for rock on a soil site, which lacks the soil's amplification."""
    own, given = target.parameters.get("site_class"), floor.parameters.get("site_class")
    if own is None and (vs30_m_s := target.parameters.get("vs30_m_s")):
        own = class_by_vs30(float(vs30_m_s))
    if own not in CLASSES or given in (None, own):
        return []
    return [
        msg(
            "the spectrum is for ground of class {own}, but its `floor` is for {given}; check that both are "
            "of the building's site",
            own=own,
            given=given,
        )
    ]


def _site(target: Target, floor: Target) -> Parameters:
    """Return what a floor from TBDY 2018 tells of the site, and the target does not."""
    if floor.origin != "tbdy2018":
        return {}
    own, given = target.parameters, floor.parameters
    site = {} if own.keys() & {"site_class", "ss"} else {key: given[key] for key in SITE if key in given}
    if not own.keys() & {"level", "return_period_yr"}:
        site |= {key: given[key] for key in ("level", "return_period_yr") if key in given}
    site = {key: value for key, value in site.items() if key not in own}
    if own.get("site_class") in CLASSES and "site_class" in given:
        site["site_class"] = max(str(own["site_class"]), str(given["site_class"]))
    return site | {f"standard_{key}": given[key] for key in ("sds", "sd1", "level") if key in given}
