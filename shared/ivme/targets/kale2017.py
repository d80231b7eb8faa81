"""The design spectrum that Kale (2017) proposes for the North Anatolian Fault (section 5.1, Tables 3 to 5).

Teknik Dergi, doi:10.18400/tekderg.331837. Its list of symbols swaps SADS and SAD1; the equations govern.
"""

import csv
from functools import cache
from pathlib import Path

from ivme.errors import InputError
from ivme.hazard.weibull import Weibull, WeibullFit
from ivme.targets._two_period import check_ordinates, order_notes, shape
from ivme.targets.target import Target, require_one_of, require_within
from ivme.targets.tbdy_2018 import TL_S
from ivme_messages import msg, term

VS30_M_S = {"rock": 760.0, "stiff": 520.0, "soft": 255.0, "very_soft": 180.0}
RETURN_PERIODS_YR = (72, 475, 2475)

_NOTE = msg(
    "Kale (2017) is a research proposal and no code: it was fitted to hazard on one stretch of the North "
    "Anatolian Fault, at periods up to 4 s"
)


@cache
def published_fits() -> dict[tuple[str, str, int], WeibullFit]:
    """Return the tables by relation (`ts_pga`, `fa_pga`, `fa_ss`, `fv_s1`), soil and return period.

    Rock has only `ts_pga`, since its factors are 1.
    """
    rows = csv.DictReader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines())
    return {
        (row["relation"], row["soil"], int(row["return_period_yr"])): WeibullFit(
            Weibull(*(float(row[name]) for name in "abcd")), float(row["sigma"]), float(row["r_squared"])
        )
        for row in rows
    }


def kale2017_from_pga(pga: float, soil: str, return_period_yr: int, tl_s: float = TL_S) -> Target:
    """Return the spectrum from the PGA on rock, in g: SDS = 2.5 Fa PGA (eq. 5), and TS from eq. 3."""
    check_ordinates(pga=pga)
    fa = _published("fa_pga", soil, return_period_yr, pga)
    sds = 2.5 * fa * pga
    sd1 = sds * _published("ts_pga", soil, return_period_yr, pga)
    return _spectrum(sds, sd1, tl_s, soil, return_period_yr, "PGA").annotated(pga=pga, fa=fa)


def kale2017_from_spectral(
    ss: float, s1: float, soil: str, return_period_yr: int, tl_s: float = TL_S
) -> Target:
    """Return the spectrum from Sa(0.2 s) and Sa(1 s) on rock, in g (eq. 6)."""
    check_ordinates(ss=ss, s1=s1)
    fa, fv = _published("fa_ss", soil, return_period_yr, ss), _published("fv_s1", soil, return_period_yr, s1)
    target = _spectrum(fa * ss, fv * s1, tl_s, soil, return_period_yr, msg("Ss and S1"))
    return target.annotated(*order_notes(ss=ss, s1=s1), ss=ss, s1=s1, fa=fa, fv=fv)


def _published(relation: str, soil: str, return_period_yr: int, rock_g: float) -> float:
    require_one_of("site_class", soil, VS30_M_S)
    if return_period_yr not in RETURN_PERIODS_YR:
        raise InputError(
            msg(
                "Kale (2017) has the return periods 72, 475 and 2475 years, not {return_period_yr:g}",
                return_period_yr=return_period_yr,
            )
        )
    if soil == "rock" and relation != "ts_pga":
        return 1.0
    return float(published_fits()[relation, soil, return_period_yr].curve(rock_g))


def _spectrum(sds: float, sd1: float, tl_s: float, soil: str, return_period_yr: int, route: str) -> Target:
    require_within("tl_s", tl_s, 0, 100, " s")
    formula, t0_s, ts_s = shape(sds, sd1, tl_s)
    corners = {"t0_s": t0_s, "ts_s": ts_s, "tl_s": tl_s}
    site: dict[str, float | str] = {"site_class": soil, "vs30_m_s": VS30_M_S[soil]}
    return Target(
        code="kale2017",
        label=msg(
            "Kale (2017), {soil}, {return_period_yr:g} years, from {route}",
            soil=term(soil.replace("_", " ")),
            return_period_yr=return_period_yr,
            route=route,
        ),
        citation=msg("Kale (2017), eqs. 2 to 6 and Tables 3 to 5"),
        formula=formula,
        corners_s=(t0_s, ts_s, tl_s),
        plateau_start_s=t0_s,
        parameters={"sds": sds, "sd1": sd1, **corners, **site, "return_period_yr": return_period_yr},
        notes=(_NOTE,),
    )
