"""The layers of a soil profile."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

from ivme.errors import InputError
from ivme.targets.target import require_one_of, require_within
from ivme.text.quantities import QUANTITIES
from ivme_messages import msg

Material = Literal["rock", "soil", "clay", "peat", "organic", "liquefiable", "sensitive", "collapsible"]

ROCK_M_S = 760.0
_WEAK_ROCK_M_S = 360.0
_MEASURED = ("vs_m_s", "n60", "cu_kpa", "plasticity_index", "water_content_pct")


@dataclass(frozen=True)
class Layer:
    thickness_m: float
    vs_m_s: float | None = None
    n60: float | None = None
    cu_kpa: float | None = None
    plasticity_index: float | None = None
    """In percent."""
    water_content_pct: float | None = None
    material: Material | None = None
    """Without it, a layer is rock from a Vs of 760 m/s. Under 360 m/s, Table 16.1 knows no rock."""

    def __post_init__(self) -> None:
        require_within("thickness_m", self.thickness_m, 0, 10_000)
        for name in _MEASURED:
            value, plausible = getattr(self, name), QUANTITIES[name].range
            if value is not None and value not in plausible:
                raise InputError(
                    msg(
                        "{name} must be {plausible}, not {value:g}; check its unit",
                        name=name,
                        plausible=str(plausible),
                        value=value,
                    )
                )
        for name in ("plasticity_index", "water_content_pct"):
            if 0 < (value := getattr(self, name) or 0) < 1:
                raise InputError(
                    msg("{name} is in percent, and {value:g} looks like a fraction", name=name, value=value)
                )
        if self.material is not None:
            require_one_of("material", self.material, get_args(Material))

    @property
    def is_rock(self) -> bool:
        if self.material is None:
            return (self.vs_m_s or 0) >= ROCK_M_S
        return self.material == "rock" and (self.vs_m_s or math.inf) >= _WEAK_ROCK_M_S


def between(layers: Sequence[Layer], top_m: float, bottom_m: float) -> list[Layer]:
    kept, depth_m = [], 0.0
    for layer in layers:
        thickness_m = min(depth_m + layer.thickness_m, bottom_m) - max(depth_m, top_m)
        depth_m += layer.thickness_m
        if thickness_m > 1e-9:
            kept.append(replace(layer, thickness_m=min(thickness_m, layer.thickness_m)))
    return kept


def thickness_of(layers: Sequence[Layer], counts: Callable[[Layer], bool] = lambda _: True) -> float:
    """Rounded, so that thirty layers of 0.1 m are not more than 3 m."""
    return round(sum(layer.thickness_m for layer in layers if counts(layer)), 6)
