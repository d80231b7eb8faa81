"""From a 5 % spectrum to another damping."""

import math
from dataclasses import asdict, replace

import numpy as np

from ivme.errors import InputError
from ivme.spectra.damping import Model, Scenario, published_models
from ivme.spectra.damping.model import NO_SCENARIO, REFERENCE_DAMPING
from ivme.targets.target import Target, require_one_of
from ivme.units import FloatArray
from ivme_messages import joined, msg

_TBDY = Model(
    name="tbdy2018",
    label="TBDY 2018",
    note=msg(
        "η = √(10 / (5 + ξ %)) with no floor, for isolated buildings (chapter 14). The root is unconfirmed."
    ),
    formula=lambda _period_s, damping, _scenario: np.sqrt((5 + 100 * damping) / 10),
)
DAMPING_MODELS = {model.name: model for model in (_TBDY, *published_models())}
_FADE_WITHOUT_PLATEAU_S = 0.2


def to_damping(target: Target, damping: float, model: str, scenario: Scenario = NO_SCENARIO) -> Target:
    """Return the target divided by a model's B, up to the model's longest period.

    Damping cannot change the PGA. So B fades to 1 at T = 0 from the model's shortest period or, if B is the
    same at every period, from the start of the plateau. On a code's spectrum that is the rule of EN 1998-1.
    """
    require_one_of("damping_model", model, DAMPING_MODELS)
    if not math.isclose(target.damping, REFERENCE_DAMPING):
        raise InputError(
            msg(
                "damping models start from 5 %, but {label} is for {damping:g} %",
                label=target.label,
                damping=100 * target.damping,
            )
        )
    chosen = DAMPING_MODELS[model]
    if target.direction == "vertical":
        raise InputError(
            msg("the damping models are for horizontal motion, and cannot convert a vertical spectrum")
        )
    low_s, high_s = target.period_range_s[0], min(target.period_range_s[1], chosen.period_limits_s.high)
    if low_s >= high_s:
        raise InputError(
            msg("{label} ends at {high_s:g} s, before the target begins", label=chosen.label, high_s=high_s)
        )

    def eta(period_s: FloatArray | float) -> FloatArray:
        return 1 / chosen.evaluate(period_s, damping, scenario)

    fade_s, plateau_s = chosen.period_limits_s.low, None
    if eta(fade_s) != 1 and fade_s == 0:
        plateau_s = target.plateau_start_s
        fade_s = plateau_s or _FADE_WITHOUT_PLATEAU_S

    def sa_g(period_s: FloatArray) -> FloatArray:
        before_g, change = target.formula(period_s), eta(np.maximum(period_s, fade_s)) - 1
        share = np.minimum(period_s / fade_s, 1) if fade_s else 1.0
        changed_g = target.formula(np.maximum(period_s, plateau_s)) if plateau_s else before_g
        return before_g + share * change * changed_g

    note = msg("damping factor of {label}: {note}", label=chosen.label, note=chosen.note)
    fading = msg("Here the factor fades to 1 from {fade_s:.3g} s down to 0, so the PGA stays.", fade_s=fade_s)
    earthquake = {key: value for key, value in asdict(scenario).items() if value is not None}
    return replace(
        target.annotated(**earthquake),
        label=msg("{label}, {percent:g} % damping", label=target.label, percent=100 * damping),
        citation=msg("{citation}; damping by {model}", citation=target.citation, model=chosen.label),
        formula=sa_g,
        period_range_s=(low_s, high_s),
        corners_s=tuple(sorted(t for t in {*target.corners_s, fade_s} if t and low_s <= t <= high_s)),
        damping=damping,
    ).annotated(joined(" ", [note, fading if fade_s else None]), damping_model=model)
