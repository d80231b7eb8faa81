"""Deprem Bölgelerinde Yapılacak Binalar Hakkında Yönetmelik (2007), sections 2.4 and 2.5."""

from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.targets.target import Target, require_one_of, require_within
from ivme.units import FloatArray
from ivme_messages import msg

A0_BY_ZONE = {1: 0.4, 2: 0.3, 3: 0.2, 4: 0.1}
Reduction = Literal["code", "constant"]

_CORNERS_S = {"Z1": (0.10, 0.30), "Z2": (0.15, 0.40), "Z3": (0.15, 0.60), "Z4": (0.20, 0.90)}
_RA_AT_ZERO = 1.5


def dbybhy2007(
    a0: float,
    site_class: str,
    importance: float = 1.0,
    *,
    r: float | None = None,
    reduction: Reduction = "code",
) -> Target:
    """Return A(T) = A0 I S(T). With `a0` and `importance` 1, that is the bare shape S(T).

    With `r` the spectrum is reduced: by the code's Ra(T), which rises from 1.5 at T = 0 to R at TA, or by
    a `constant` R (Fahjan 2008, eq. 10).
    """
    require_within("a0", a0, 0, 1, " g")
    require_within("importance", importance, 0, 2)
    require_one_of("site_class", site_class, _CORNERS_S)
    require_one_of("reduction", reduction, ("code", "constant"))
    ta_s, tb_s = _CORNERS_S[site_class]
    parameters: dict[str, float | str] = {"a0": a0, "importance": importance, "site_class": site_class}
    label, notes, ra = f"DBYBHY 2007, {site_class}", [], (1.0, 1.0)
    if a0 not in (1, *A0_BY_ZONE.values()):
        notes.append(msg("a0 = {a0:g} is not that of any zone of DBYBHY 2007 (0.4, 0.3, 0.2, 0.1)", a0=a0))
    if not 1 <= importance <= 1.5:
        notes.append(
            msg("importance = {importance:g} is outside the 1 to 1.5 of DBYBHY 2007", importance=importance)
        )
    if r is not None:
        least = _RA_AT_ZERO if reduction == "code" else 1
        if not least <= r <= 10:
            raise InputError(
                msg(
                    "r must be from {least:g} to 10, not {r:g}; leave it out for the elastic spectrum",
                    least=least,
                    r=r,
                )
            )
        ra = (_RA_AT_ZERO if reduction == "code" else r, r)
        label = msg("{label}, R = {r:g}", label=label, r=r)
        parameters |= {"r": r, "reduction": reduction}
        if reduction == "constant":
            notes.append(
                msg(
                    "the whole spectrum is divided by R (Fahjan 2008, eq. 10); below TA = {ta_s:g} s the "
                    "code's own Ra(T) is smaller than R, and its reduced spectrum higher than this one",
                    ta_s=ta_s,
                )
            )
        else:
            notes.append(
                msg(
                    "unconfirmed: below TA = {ta_s:g} s the reduction is Ra(T) = 1.5 + (R − 1.5) T/TA, "
                    "which has not been checked against the text of DBYBHY 2007, 2.5",
                    ta_s=ta_s,
                )
            )

    def sa_g(period_s: FloatArray) -> FloatArray:
        s = np.minimum(1 + 1.5 * period_s / ta_s, 2.5) * (tb_s / np.maximum(period_s, tb_s)) ** 0.8
        return a0 * importance * s / np.interp(period_s, (0, ta_s), ra)

    return Target(
        code="dbybhy2007",
        label=label,
        citation="DBYBHY 2007, 2.4" if r is None else msg("DBYBHY 2007, 2.4 and 2.5"),
        formula=sa_g,
        corners_s=(ta_s, tb_s),
        plateau_start_s=ta_s,
        parameters=parameters | {"ta_s": ta_s, "tb_s": tb_s},
        notes=tuple(notes),
    )
