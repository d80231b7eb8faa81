"""The equivalent linear system: the displacement that its own effective period and damping give back.

Atasever, Aydoğdu and Erkuş, section 2.2; TBDY 2018, 14.14.2. Plain substitution can circle or find the lesser
of two answers, so each round here tries many displacements and closes in on the greatest that agrees.
"""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ivme.errors import InputError
from ivme.isolation.building import require_positive
from ivme.isolation.isolators import Isolator
from ivme.spectra.damping.model import NO_SCENARIO, REFERENCE_DAMPING
from ivme.targets.other_damping import DAMPING_MODELS
from ivme.targets.target import Target, require_one_of
from ivme.units import FloatArray
from ivme_messages import Message, msg

DampingFactor = Literal["tbdy2018", "aashto", "asce7", "nehrp", "ec8", "lin_chang_2003"]

TBDY_DIRECTION_FACTOR = 1.3
"""From a geometric-mean spectrum to the greatest displacement in any direction (eqs. 14.28 and 14.30)."""
_LEAST_M, _MOST_M = 1e-7, 10.0
_TRIALS, _ROUNDS = 400, 4
_TOLERANCE = 1e-6
_VANISHING = ("aashto", "lin_chang_2003")
"""Their B falls to 0 with the damping, so they would make any spectrum, however weak, yield the isolators."""
_LEAST_DAMPING, _LITTLE_DAMPING = 0.005, 0.02


@dataclass(frozen=True)
class Equivalent:
    displacement_m: float
    period_s: float
    damping: float
    base_shear_kn: float
    """The isolators' force at that displacement."""
    b: float
    """The damping factor, which divides the 5 % spectrum."""
    sa_g: float
    """The 5 % spectrum at the effective period."""
    amplification: float
    notes: tuple[Message, ...] = ()

    @property
    def stiffness_kn_m(self) -> float:
        return self.base_shear_kn / self.displacement_m


def effective(mass_t: float, isolator: Isolator, displacement_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the secant period, and the damping that takes the loop's energy (TBDY 2018, eq. 14A.2)."""
    force_kn = isolator.force_kn(displacement_m)
    omega = np.sqrt(force_kn / (displacement_m * mass_t))
    hysteretic = isolator.loop_area_kj(displacement_m) / (2 * np.pi * force_kn * displacement_m)
    return 2 * np.pi / omega, hysteretic + isolator.viscous_kn_s_m / (2 * mass_t * omega)


def equivalent_system(
    mass_t: float, isolator: Isolator, target: Target, damping_factor: DampingFactor, amplification: float = 1
) -> Equivalent:
    """Solve D = amplification · Sd(T) / B(ξ), or raise `InputError`."""
    require_positive(mass_t=mass_t, amplification=amplification)
    require_one_of("damping_factor", damping_factor, get_args(DampingFactor))
    check_target(target)
    model = DAMPING_MODELS[damping_factor]

    def excess(displacement_m: FloatArray) -> FloatArray:
        """The displacement that the spectrum asks for, over the one tried, less 1."""
        period_s, damping = effective(mass_t, isolator, displacement_m)
        with np.errstate(all="ignore"):
            b = model.formula(period_s, damping, NO_SCENARIO)
            demand_m = np.where(b > 0, amplification * target.sd_m(period_s) / b, np.inf)
        return demand_m / displacement_m - 1

    if damping_factor in _VANISHING and not isolator.strength_kn + isolator.viscous_kn_s_m:
        raise _diverges(
            msg("the isolators have no damping, for which {label} has no factor", label=model.label)
        )
    trial_m = np.geomspace(*_span_m(mass_t, isolator, target), _TRIALS)
    over = excess(trial_m) > 0
    if over[-1] or not over.any():
        raise _diverges(_why(mass_t, isolator, target, float(trial_m[-1 if over[-1] else 0]), over[-1]))
    lesser_m = trial_m[1:][over[:-1] & ~over[1:]][:-1]
    for _ in range(_ROUNDS - 1):
        last = np.flatnonzero(over[:-1])[-1]
        trial_m = np.linspace(trial_m[last], trial_m[last + 1], _TRIALS)
        over = np.concatenate([[True], excess(trial_m[1:]) > 0])
    found_m = trial_m[np.flatnonzero(over[:-1])[-1] + 1 :][:1]
    period_s, damping = (float(each[0]) for each in effective(mass_t, isolator, found_m))
    if damping_factor in _VANISHING and damping < _LEAST_DAMPING:
        raise _diverges(
            msg(
                "{label} has no factor for so little damping ({damping:.2g} %), as the isolators hardly "
                "yield; give `viscous_kn_s_m`, or take the `damping_factor` asce7 or tbdy2018",
                label=model.label,
                damping=100 * damping,
            )
        )
    if not abs(excess(found_m)[0]) < _TOLERANCE:
        raise _diverges(
            msg(
                "near a period of {period_s:.3g} s the spectrum jumps, and no displacement agrees",
                period_s=period_s,
            )
        )
    if damping >= 1:
        raise _diverges(msg("the isolators are damped beyond critical; check viscous_kn_s_m"))

    notes = [
        msg(
            "a displacement of about {displacement_m:.2g} m also agrees; the greatest is taken",
            displacement_m=each,
        )
        for each in lesser_m
    ]
    if damping < _LITTLE_DAMPING:
        notes.append(msg("the effective damping is under 2 %, where the damping factors are only a guess"))
    if found_m[0] < 2 * isolator.yield_m and isolator.strength_kn:
        notes.append(msg("the isolators hardly yield, and the equivalent linear system means little"))
    return Equivalent(
        displacement_m=float(found_m[0]),
        period_s=period_s,
        damping=damping,
        base_shear_kn=float(isolator.force_kn(found_m)[0]),
        b=float(model.evaluate(period_s, damping)),
        sa_g=float(target.sa_g(period_s)[0]),
        amplification=amplification,
        notes=tuple(notes),
    )


def check_target(target: Target) -> None:
    """Raise `InputError` unless the target is horizontal, elastic and at 5 % damping."""
    if not math.isclose(target.damping, REFERENCE_DAMPING):
        raise InputError(
            msg(
                "the target is for {damping:g} % damping; give it at 5 %, since the static method applies "
                "the isolators' own damping",
                damping=100 * target.damping,
            )
        )
    if target.direction not in ("horizontal", "maximum"):
        raise InputError(
            msg(
                "the target's direction is `{direction}`; the static method needs an average horizontal "
                "spectrum or a maximum-direction one",
                direction=target.direction,
            )
        )
    if target.reduced:
        raise InputError(msg("the target is reduced by R, but the static method needs the elastic spectrum"))


def _span_m(mass_t: float, isolator: Isolator, target: Target) -> tuple[float, float]:
    """Return the displacements between which the effective period is one that the target covers."""
    low_s, high_s = target.period_range_s
    first_s, last_s = effective(mass_t, isolator, np.array([_LEAST_M, _MOST_M]))[0]
    if first_s >= high_s or last_s <= low_s:
        raise _diverges(
            msg(
                "the effective period lies from {first_s:.3g} to {last_s:.3g} s, but the target is defined "
                "from {low_s:g} to {high_s:g} s; check the units of the masses (t) and the isolator (kN, m)",
                first_s=first_s,
                last_s=last_s,
                low_s=low_s,
                high_s=high_s,
            )
        )

    def at_m(period_s: float) -> float:
        return isolator.strength_kn / (mass_t * (2 * math.pi / period_s) ** 2 - isolator.k2_kn_m)

    return at_m(low_s) if first_s < low_s else _LEAST_M, at_m(high_s) if last_s > high_s else _MOST_M


def _why(mass_t: float, isolator: Isolator, target: Target, edge_m: float, rising: bool) -> Message:
    if math.isclose(edge_m, _MOST_M if rising else _LEAST_M):
        grows = msg("the displacement grows beyond {edge_m:g} m", edge_m=edge_m)
        fault = grows if rising else msg("the displacement falls under {edge_m:g} m", edge_m=edge_m)
        return msg(
            "{fault}; check the units of the masses (t), the isolator (kN, m) and the spectrum (g)",
            fault=fault,
        )
    at = {"period_s": effective(mass_t, isolator, np.array([edge_m]))[0][0], "label": target.label}
    if rising:
        return msg(
            "the effective period grows beyond {period_s:.4g} s, where the target ({label}) ends; it is "
            "never extrapolated",
            **at,
        )
    return msg(
        "the effective period falls under {period_s:.4g} s, where the target ({label}) begins; it is never "
        "extrapolated",
        **at,
    )


def _diverges(cause: Message) -> InputError:
    return InputError(msg("the static iteration does not converge: {cause}", cause=cause))
