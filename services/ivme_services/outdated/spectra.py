"""Targets and hazard curves that were not what they passed for."""

import math
import re

from ivme.errors import InputError
from ivme_jobs.objects import Json
from ivme_jobs.results import Result
from ivme_jobs.uploads import Upload
from ivme_messages import Message, msg
from ivme_services.outdated.stored import Stored

_FLOOR = 0.9
_LIMIT = re.compile(rb"(?:minMag|maxMag|min_mw|max_mw)[\"'>=:\s]+(\d+(?:\.\d+)?)")
_MODEL_BYTES = 64 << 20


def misread_heading(old: Stored) -> Message | None:
    """Release 0.1.0 took any table for an elastic, horizontal spectrum at 5 % damping."""
    for asked in old.sections("table_damping"):
        from ivme.targets import read_spectrum

        about = old.target if asked == old.asked("target") else {}
        try:
            stated = {key: asked.get(key) for key in ("units", "column", "direction", "reduced", "level")}
            upload = Upload.of(asked["path"])
            data, label = old.store.get(upload.key), upload.name or msg("the uploaded file")
            table = read_spectrum(data, label=label, damping=asked["table_damping"], **stated)
        except InputError:
            return msg("its target's table says something that was not read, and may be another spectrum")
        if table.reduced and "r" not in table.parameters.keys() & about.keys():
            return msg("its target's table is headed as reduced by R, but was taken for the elastic spectrum")
        if table.direction == "vertical" and "vertical" not in (asked["direction"], about.get("direction")):
            return msg("its target's table is headed as vertical, but was taken for a horizontal spectrum")
        taken = asked["table_damping"] or (0.05 if asked["damping"] else about.get("damping", table.damping))
        if not math.isclose(table.damping, taken) and (about or not asked["damping"]):
            return msg(
                "its target's table is headed with a damping of {damping:g}, but was taken for {taken:g}",
                damping=table.damping,
                taken=taken,
            )
    return None


def wrong_site_class(old: Stored) -> Message | None:
    """A thin stiff lens was taken for the top of rock, and soft clay counted at any depth."""
    profile, had = old.asked("target.profile"), old.target.get("site_class")
    if not profile or had not in ("ZA", "ZB", "ZE"):
        return None
    from ivme.targets import Layer, classify_site, read_profile
    from ivme_jobs.uploads import Upload

    try:
        layers = [Layer(**layer) for layer in profile["layers"] or ()]
        layers = layers or read_profile(old.store.get(Upload.of(profile["path"]).key))[0]
        site = classify_site(layers, foundation_depth_m=profile["foundation_depth_m"], piles=profile["piles"])
    except InputError:
        return msg("its profile is no longer accepted, and its site class {had} may be wrong", had=had)
    if site.site_class == had:
        return None
    if had == "ZE":
        return msg(
            "soft clay below 30 m made its site class ZE, where the top 30 m give {site_class}",
            site_class=site.site_class,
        )
    return msg(
        "a stiff lens was taken for the top of rock, and made its site class {had} in place of {site_class}",
        had=had,
        site_class=site.site_class,
    )


def unchecked_floor(old: Stored) -> Message | None:
    """TBDY 2018, 2.4.1.2 holds a site-specific spectrum to 90 % of the standard one."""
    suite = str(old.summary.get("rules")).startswith("TBDY") and old.summary.get("compliant")
    if not (suite or any(row["clause"].startswith("TBDY") for row in old.rows("checks"))):
        return None
    share = _share_of_standard(old, old.asked("target") or {})
    if share is None:
        return msg(
            "its target may be site-specific, and was not held to 90 % of the standard spectrum "
            "(TBDY 2018, 2.4.1.2)"
        )
    if suite and share < _FLOOR - 1e-9:
        return msg("its target may lie under 90 % of the standard spectrum, which TBDY 2018, 2.4.1.2 bars")
    return None


def _share_of_standard(old: Stored, target: Json) -> float | None:
    """Return the least that a target is of a code's spectrum, or None if nothing holds it to one."""
    share: float | None = None
    if target.get("code"):
        share = 1.0
    elif target.get("floor"):
        share = (target["floor_ratio"] or _FLOOR) * target["floor"]["factor"]
    elif target.get("result") and (taken := Result.find(old.store, target["result"])):
        earlier = Stored.of(old.store, taken)
        share = _share_of_standard(earlier, earlier.asked("target") or {})
    return share and share * target["factor"]


def magnitude_tie(old: Stored) -> Message | None:
    """A magnitude limit half-way between two multiples of the step went to the even one, and not up."""
    for sources in old.sections("round_magnitudes"):
        if not sources["round_magnitudes"]:
            continue
        step = next((each["steps"]["magnitude"] for each in old.sections("steps") if each["steps"]), 0.1)
        paths = [path for each in (sources, *sources["branches"]) for path in each["path"] or ()]
        texts = (data for _, data in old.files(paths, lambda _: True, _MODEL_BYTES))
        limits = {float(limit) for text in texts for limit in set(_LIMIT.findall(text))}
        limits |= {each[key] for key in ("min_mw", "max_mw") for each in old.sections(key)} - {None}
        shifts = {0.0, *(each["add_max_mw"] for each in old.sections("add_max_mw"))}
        ends = [(limit + shift) / step for limit in limits for shift in shifts]
        if any(round(end) != math.floor(end + 0.5) for end in ends):
            return msg(
                "a source's magnitude limit was rounded down on a tie, so the hazard may be off by "
                "as much as 18 %"
            )
    return None
