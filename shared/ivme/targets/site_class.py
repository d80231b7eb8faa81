"""The site class of a layered profile (TBDY 2018, 16.4 and Table 16.1)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ivme.errors import InputError
from ivme.targets.layers import ROCK_M_S, Layer, between, thickness_of
from ivme_messages import Message, joined, msg

CLASSES = ("ZA", "ZB", "ZC", "ZD", "ZE", "ZF")

_DEPTH_M = 30.0
_MOST_COVER_M = 3.0
_MEDIUM_STIFF_KPA = 50.0
# For each mean: the value below which a site is ZE, then the greatest values of ZD, ZC and ZB.
_BOUNDS = {"vs_m_s": (180, 360, 760, 1500), "n60": (15, 50), "cu_kpa": (70, 250)}
_MEANS = {"vs_m_s": "vs30_m_s", "n60": "n60_30", "cu_kpa": "cu30_kpa"}


@dataclass(frozen=True)
class Site:
    site_class: str
    reason: Message
    """The rule that decided."""
    means: dict[str, float]
    """Those of `vs30_m_s`, `n60_30` and `cu30_kpa` that the layers give."""
    notes: tuple[Message, ...] = ()
    facts: dict[str, float | str] = field(default_factory=dict)
    """What the clauses are checked on. `other_site_class` is the class by another reading of the code."""


def classify_site(layers: Sequence[Layer], *, foundation_depth_m: float = 0.0, piles: bool = False) -> Site:
    """Classify the layers, listed from the top, that lie under the foundation or pile cap.

    The top 30 m decide (16.4.2), but the soils of class ZF count at any depth. Where the code can be read in
    two ways, a note says so.
    """
    if not 0 <= foundation_depth_m < math.inf:
        raise InputError(
            msg("foundation_depth_m cannot be {foundation_depth_m:g}", foundation_depth_m=foundation_depth_m)
        )
    below = between(layers, foundation_depth_m, math.inf)
    top = between(below, 0, _DEPTH_M)
    whole = thickness_of(top) >= _DEPTH_M
    means = {name: mean for name in _BOUNDS if whole and (mean := _mean(top, name)) is not None}
    named = {_MEANS[name]: mean for name, mean in means.items()}
    facts: dict[str, float | str] = {"foundation_depth_m": foundation_depth_m, "piles": piles}
    facts["profile_depth_m"] = thickness_of(below)
    if special := _special_soil(below):
        deep = msg(
            "layers below the top 30 m make the site ZF: the soils of that class are counted at any depth"
        )
        return Site("ZF", special, named, () if _special_soil(top) else (deep,), facts)
    if not whole:
        raise InputError(
            msg(
                "the layers reach {depth_m:g} m below the foundation, and the site class needs 30 m",
                depth_m=thickness_of(top),
            )
        )
    notes = [
        msg(
            "the site class comes from the layers as given: Ivme does not assess liquefaction or collapse "
            "(ZF)"
        ),
        *_open_end_notes(below),
    ]
    classes = _classes(means)
    if (soft_m := thickness_of(top, _soft_clay)) > 3:
        reason = msg("{soft_m:g} m of soft clay (PI > 20, w > 40 %, cu < 25 kPa)", soft_m=soft_m)
        return Site("ZE", reason, named, tuple(notes), facts)
    if not classes:
        raise InputError(
            msg("the site class needs vs_m_s, n60 or cu_kpa: the same one in every layer of the top 30 m")
        )

    site_class, other = max(classes.values()), min(classes.values())
    reason = joined(
        ", ",
        (
            msg(
                "{name} = {mean:.4g} gives {site_class}", name=_MEANS[name], mean=means[name], site_class=each
            )
            for name, each in classes.items()
        ),
    )
    if site_class != "ZE":
        notes += _soft_clay_notes(top, below)
    if other != site_class:
        notes.append(
            msg(
                "{reason}. TBDY 2018 does not say which governs, and the softest is taken; a stiffer class "
                "can give the higher spectrum at short periods",
                reason=reason,
            )
        )
    notes += _notes_on_means(top, means)
    if other <= "ZB" and not piles:
        cover_m, rock_notes = _cover(top)
        if site_class <= "ZB":
            notes += rock_notes
            facts["soil_over_rock_m"] = cover_m
        if cover_m > _MOST_COVER_M:
            if site_class <= "ZB":
                reason = msg(
                    "{reason}, but {cover_m:g} m of soil between a shallow foundation and rock bars ZA and "
                    "ZB (16.4.3)",
                    reason=reason,
                    cover_m=cover_m,
                )
            site_class, other = max(site_class, "ZC"), "ZC"
    if thickness_of(below, _soft_clay) > 3 and site_class != "ZE":
        other = "ZE"
    for name, softer in _softer_in_part(top, site_class).items():
        if name == "vs_m_s":
            raise InputError(
                msg(
                    "the layers that have vs_m_s make the site {softer} or softer, whatever the others "
                    "have, but {reason}; give vs_m_s for every layer of the top 30 m",
                    softer=softer,
                    reason=reason,
                )
            )
        notes.append(
            msg(
                "the layers that have {name} would make the site {softer} or softer, whatever the others "
                "have",
                name=name,
                softer=softer,
            )
        )
        other = max(other, softer)
    if other != site_class:
        facts["other_site_class"] = other
    return Site(site_class, reason, named, tuple(notes), facts)


def _classes(means: dict[str, float]) -> dict[str, str]:
    """Return the class by each mean. N60 and cu cannot tell ZC from anything stiffer."""
    classes = {name: _class_by(name, mean) for name, mean in means.items()}
    return {n: c for n, c in classes.items() if n == "vs_m_s" or c != "ZC" or classes.get("vs_m_s", c) > "ZB"}


def _softer_in_part(top: Sequence[Layer], site_class: str) -> dict[str, str]:
    """Return the softer class that a measure forces though some layers lack it, were those ever so stiff."""
    found = {}
    for name in _BOUNDS:
        known = [layer for layer in top if getattr(layer, name) is not None]
        if 0 < len(known) < len(top) and (mean := _mean(known, name)) is not None:
            found[name] = _class_by(name, mean)
    return {name: each for name, each in found.items() if each > max(site_class, "ZC")}


def _cover(top: Sequence[Layer]) -> tuple[float, list[Message]]:
    """Return the thickness of soil over the rock that continues downward (16.4.3), and notes on it.

    Rock with soil under it is a lens, unless it is over 3 m thick and twice as thick as all that soil.
    """
    runs = [(rock, thickness_of(list(run))) for rock, run in groupby(top, lambda layer: layer.is_rock)]
    cover_m, soil_m, notes = 0.0, thickness_of(top, lambda layer: not layer.is_rock), []
    for rock, thickness_m in runs:
        under_m = round(soil_m - cover_m, 6)
        if not rock:
            cover_m = round(cover_m + thickness_m, 6)
        elif under_m == 0 or (thickness_m > _MOST_COVER_M and thickness_m >= 2 * under_m):
            if cover_m <= _MOST_COVER_M < soil_m:
                notes.append(
                    msg(
                        "the rock is taken to begin at a layer {thickness_m:g} m thick, though {under_m:g} "
                        "m of softer ground lies under it; if that layer does not continue, the site is ZC "
                        "(16.4.3)",
                        thickness_m=thickness_m,
                        under_m=under_m,
                    )
                )
            break
        elif cover_m <= _MOST_COVER_M < soil_m and not notes:
            notes.append(
                msg(
                    "{thickness_m:g} m of rock with soil under it is taken as a lens, and not as the top of "
                    "the rock (16.4.3)",
                    thickness_m=thickness_m,
                )
            )
    return cover_m, notes


def _soft_clay_notes(top: Sequence[Layer], below: Sequence[Layer]) -> list[Message]:
    """For a site that is not ZE by its top 30 m as they are given."""
    if (maybe_m := thickness_of(top, _likely_soft_clay)) > 3:
        raise InputError(
            msg(
                "{maybe_m:g} m of the profile may be soft clay, which would make the site ZE; give cu_kpa, "
                "plasticity_index and water_content_pct for each such layer",
                maybe_m=maybe_m,
            )
        )
    if (soft_m := thickness_of(below, _soft_clay)) > 3:
        deep_m = soft_m - thickness_of(top, _soft_clay)
        return [
            msg(
                "the profile has {soft_m:g} m of soft clay, of which {deep_m:g} m lies below the top 30 m "
                "and is not counted (TBDY 2018, 16.4.2); Table 16.1 names no depth for it, and if it counts "
                "the site is ZE",
                soft_m=soft_m,
                deep_m=deep_m,
            )
        ]
    if (weak_m := thickness_of(below, _possibly_soft_clay)) > 3:
        return [
            msg(
                "{weak_m:g} m of the profile is soft or loose; if it is soft clay the site is ZE, which "
                "cannot be checked without cu_kpa, plasticity_index and water_content_pct",
                weak_m=weak_m,
            )
        ]
    return []


def _mean(top: Sequence[Layer], name: str) -> float | None:
    """Return the harmonic mean (eq. 16.2), if every layer has the value."""
    values = [getattr(layer, name) for layer in top]
    if None in values:
        return None
    if 0 in values:
        return 0.0
    slowness: float = sum(layer.thickness_m / value for layer, value in zip(top, values, strict=True))
    return round(_DEPTH_M / slowness, 6)


def class_by_vs30(vs30_m_s: float) -> str:
    """Return the class by that mean alone. A hazard model's reference rock, at 760 m/s, is ZB."""
    return "ZB" if vs30_m_s == ROCK_M_S else _class_by("vs_m_s", vs30_m_s)


def _class_by(name: str, mean: float) -> str:
    lowest, *others = _BOUNDS[name]
    return "ZE" if mean < lowest else ("ZD", "ZC", "ZB", "ZA")[sum(mean > bound for bound in others)]


def _notes_on_means(top: Sequence[Layer], means: dict[str, float]) -> list[Message]:
    partial = [n for n in _BOUNDS if n not in means and any(getattr(layer, n) is not None for layer in top)]
    notes = [
        msg("{name} is not averaged, as some layers of the top 30 m lack it", name=name) for name in partial
    ]
    if means.get("vs_m_s") in (360, 760):
        notes.append(
            msg(
                "a Vs30 of {vs_m_s:g} m/s is in two classes of Table 16.1; the softer is taken",
                vs_m_s=means["vs_m_s"],
            )
        )
    return notes


def _soft_clay_tests(layer: Layer) -> list[bool | None]:
    """Return whether cu < 25 kPa, PI > 20 and w > 40 %, with None for a value that is not given."""
    cu_kpa, pi, w = layer.cu_kpa, layer.plasticity_index, layer.water_content_pct
    return [
        None if cu_kpa is None else cu_kpa < 25,
        None if pi is None else pi > 20,
        None if w is None else w > 40,
    ]


def _soft_clay(layer: Layer) -> bool:
    return all(_soft_clay_tests(layer))


def _likely_soft_clay(layer: Layer) -> bool:
    weak, plastic, wet = tests = _soft_clay_tests(layer)
    return False not in tests and bool(weak or (plastic and wet))


def _possibly_soft_clay(layer: Layer) -> bool:
    slow = any(
        (value := getattr(layer, name)) is not None and _class_by(name, value) == "ZE" for name in _BOUNDS
    )
    return _likely_soft_clay(layer) or (slow and False not in _soft_clay_tests(layer))


_SPECIAL: list[tuple[float, Message, Callable[[Layer], bool]]] = [
    (
        0,
        msg("soil that may liquefy or collapse"),
        lambda x: x.material in ("liquefiable", "sensitive", "collapsible"),
    ),
    (3, msg("peat or highly organic clay"), lambda x: x.material in ("peat", "organic")),
    (8, msg("clay with PI > 50"), lambda x: (x.plasticity_index or 0) > 50),
    (
        35,
        msg(
            "soft or medium-stiff clay (taken as cu < {cu_kpa:g} kPa; the code gives no number)",
            cu_kpa=_MEDIUM_STIFF_KPA,
        ),
        lambda x: (x.cu_kpa or math.inf) < _MEDIUM_STIFF_KPA,
    ),
]
"""The soils of class ZF, each after the most of it that another class may have, in m."""


def _special_soil(layers: Sequence[Layer]) -> Message | None:
    """Return what makes the site ZF, if anything does."""
    found = ((thickness_of(layers, counts), most_m, what) for most_m, what, counts in _SPECIAL)
    return next(
        (
            msg("{total_m:g} m of {what}", total_m=total_m, what=what)
            for total_m, most_m, what in found
            if total_m > most_m
        ),
        None,
    )


def _open_end_notes(layers: Sequence[Layer]) -> list[Message]:
    """A boring that stops in one of those soils does not show how thick it is."""
    return [
        msg(
            "the profile ends in a soil of which over {most_m:g} m makes the site ZF (Table 16.1), and "
            "holds {found_m:g} m of it so far; give the layers under it",
            most_m=most_m,
            found_m=thickness_of(layers, counts),
        )
        for most_m, _, counts in _SPECIAL
        if counts(layers[-1])
    ]
