"""The site and the target spectrum, as a result's summary describes them."""

import math

from ivme_jobs.objects import Json
from ivme_services.output.report.charts import COLOURS, Axis, Curve
from ivme_services.output.report.document import Bullets, Facts, Prose, Text
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.words import Words, load

_FIRST = (
    *("label", "citation", "origin", "reduced", "r", "direction", "damping", "level", "return_period_yr"),
    *("probability_in_50_yr", "factor", "governing", "floor_ratio", "lat", "lon", "site_class"),
    *("vs30_m_s", "n60_30", "cu30_kpa", "site_class_reason", "ss", "s1", "fs", "f1", "fa", "fv"),
    *("sms", "sm1", "sds", "sd1", "a0", "agr", "importance", "ag", "s", "ta_s", "t0_s", "tb_s"),
)
_UNSAID = (
    *("compared", "code", "period_range_s", "corners_s"),
    *("kind", "warnings", "messages", "notices", "tables", "files", "provenance"),
)
_TITLES = {"origin": "target_origin", "reduced": "target_reduced"}
_LAYER = ("thickness_m", "material", "vs_m_s", "n60", "cu_kpa", "plasticity_index", "water_content_pct")
_CONVERSIONS = ("damping_model", "max_direction", "factor", "r", "floor_ratio")


def described(draft: Draft) -> Json | None:
    """A result that is a spectrum describes it at the top of its summary, and others under `target`."""
    about = draft.summary if draft.outline.layout == "spectrum" else draft.summary.get("target")
    return about if isinstance(about, dict) and "label" in about else None


def site_and_target(draft: Draft) -> None:
    if not (about := described(draft)):
        return
    words = Words(draft.words.language)  # a kind's own `level` or `damping` is not the target's
    draft.section("target")
    cells = {key: draft.cell(key, value) for key, value in about.items() if key not in _UNSAID}
    cells |= _meaning(words, about)
    if about.get("citation") == about["label"]:
        del cells["citation"]
    if _origin(about) == about.get("code"):
        cells.pop("origin", None)
    keys = dict.fromkeys(key for key in (*_FIRST, *cells) if key in cells)
    draft.blocks.append(Facts([(words.name(_TITLES.get(key, key)), cells[key]) for key in keys]))
    if (code := _origin(about)) in load("references"):
        draft.cite(code, *["tbdy2018"] * (code == "ryteie2019"))
    if _is_plain_tbdy(about):
        draft.blocks += [
            Prose(words("tbdy_spectrum")),
            Bullets([words("tbdy_rising"), words("tbdy_falling")]),
        ]
    if layers := draft.source.at("spec.target.profile.layers"):
        cut = words("more_in_summary", count=len(layers) - 60) if len(layers) > 60 else ()
        draft.table(words("soil_profile"), _LAYER, layers[:60], cut)


def _origin(about: Json) -> object:
    return about.get("origin", about.get("code"))


def _meaning(words: Words, about: Json) -> dict[str, Text]:
    """Put in words what the target is, and say so where its source leaves that open."""
    cells = {}
    if (phrase := f"target_from_{_origin(about)}") in load("phrases"):
        cells["origin"] = words(phrase)
    if about.get("reduced") or "r" in about:
        cells["reduced"] = words("target_reduced")
    else:
        cells["reduced"] = words("target_taken_as_elastic" if _origin(about) == "table" else "target_elastic")
    if _origin(about) in ("tbdy2018", "table") and not about.keys() & {"level", "return_period_yr"}:
        cells["level"] = words("target_level_unknown")
    return cells


def design_spectrum(draft: Draft, period_s: list[float], target_g: list[float]) -> None:
    """Plot the whole of TBDY's spectrum, if it is the very one that the result holds over a part."""
    about = described(draft)
    if not about or not _is_plain_tbdy(about):
        return
    sds, sd1, ta_s, tb_s, tl_s = (about[key] for key in ("sds", "sd1", "ta_s", "tb_s", "tl_s"))

    def sae_g(t: float) -> float:
        """TBDY 2018, eq. 2.2."""
        if t <= tb_s:
            return float(sds * min(0.4 + 0.6 * t / ta_s, 1))
        return float(sd1 / t * min(tl_s / t, 1))

    if not all(math.isclose(sae_g(t), sa, rel_tol=1e-9) for t, sa in zip(period_s, target_g, strict=True)):
        return
    words, end_s = draft.words, max(4, math.ceil(period_s[-1]))
    whole_s = sorted({end_s * step / 400 for step in range(401)} | {t for t in (ta_s, tb_s) if t < end_s})
    curves = [
        Curve(whole_s, [sae_g(t) for t in whole_s], words.text("curve_target"), COLOURS[0], 1.0),
        Curve(period_s, target_g, words.text("curve_range"), COLOURS[0], 2.8),
    ]
    axes = Axis(words.name("period_s")), Axis(words.name("sa_g"))
    draft.chart(words("figure_design_spectrum"), *axes, curves, 150)


def _is_plain_tbdy(about: Json) -> bool:
    plain = about.get("direction") == "horizontal" and not about.keys() & set(_CONVERSIONS)
    return plain and _origin(about) == "tbdy2018"
