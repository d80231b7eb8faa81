"""EN 1998-1:2004, 3.2.2.2, with the recommended values."""

import numpy as np

from ivme.errors import InputError
from ivme.spectra.damping import codes
from ivme.targets.target import Target, require_one_of, require_within
from ivme.units import FloatArray
from ivme_messages import msg

# By spectrum type and ground type: S, TB, TC and TD.
_SHAPES = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
_NOTE = msg(
    "unconfirmed: EN 1998-1 ends its last branch at 4 s (it is continued here), type 2 is for Ms up to 5.5, "
    "and a national annex may replace the recommended S, TB, TC and TD used here"
)


def ec8(
    agr: float, site_class: str, spectrum_type: int, importance: float = 1.0, damping: float = 0.05
) -> Target:
    """Return the horizontal elastic spectrum. `agr` is the PGA on rock, in g; `importance` is γI."""
    require_within("agr", agr, 0, 1.5, " g")
    require_within("importance", importance, 0, 2)
    if spectrum_type not in _SHAPES:
        raise InputError(msg("spectrum_type is 1 or 2, not {spectrum_type}", spectrum_type=spectrum_type))
    require_one_of("site_class", site_class, _SHAPES[spectrum_type])
    s, tb_s, tc_s, td_s = _SHAPES[spectrum_type][site_class]
    ag, eta = importance * agr, 1 / float(codes.ec8(damping))

    def sa_g(period_s: FloatArray) -> FloatArray:
        falling = tc_s / np.maximum(period_s, tc_s) * td_s / np.maximum(period_s, td_s)
        return ag * s * np.interp(period_s, (0, tb_s), (1, 2.5 * eta)) * falling

    return Target(
        code="ec8",
        label=msg("Eurocode 8 type {type}, ground {ground}", type=spectrum_type, ground=site_class),
        citation="EN 1998-1:2004, 3.2.2.2",
        formula=sa_g,
        corners_s=(tb_s, tc_s, td_s),
        plateau_start_s=tb_s,
        damping=damping,
        parameters={"ag": ag, "s": s, "eta": eta, "tb_s": tb_s, "tc_s": tc_s, "td_s": td_s},
        notes=(_NOTE,),
    ).annotated(agr=agr, importance=importance, site_class=site_class, spectrum_type=spectrum_type)
