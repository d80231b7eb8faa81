"""A target spectrum: its ordinates, the periods it covers, and where it came from."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ivme.display.cards import Card, Shown, pairs
from ivme.errors import InputError
from ivme.spectra.inputs import LONGEST_PERIOD_S, as_periods
from ivme.units import G_M_S2, FloatArray
from ivme_messages import Message, msg, term, verbatim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Direction = Literal["horizontal", "maximum", "srss", "vertical"]
"""`horizontal` is one component, or an average of two such as the geometric mean or RotD50."""
Parameters = Mapping[str, float | str]

# So that 1.5 × 0.2 s is inside a table that ends at 0.3 s.
_ROUNDING = 1e-9
_LONGEST_SHOWN_S = 8.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Target(Shown):
    """A pseudo-acceleration spectrum, defined over a range of periods and nowhere else."""

    code: str
    """A stable identifier: `tbdy2018`, `dbybhy2007`, `table`, ..."""
    label: Message
    """For a legend or a message."""
    citation: Message
    formula: Callable[[FloatArray], FloatArray] = field(repr=False)
    """Sa in g from periods that are known to be in range."""
    period_range_s: tuple[float, float] = (0.0, LONGEST_PERIOD_S)
    corners_s: tuple[float, ...] = ()
    """Every period at which the slope jumps, rising. A checking grid should include them."""
    plateau_start_s: float | None = None
    """Where a code's rising branch ends."""
    damping: float = 0.05
    direction: Direction = "horizontal"
    parameters: Parameters = field(default_factory=dict)
    """The code's own symbols, such as `sds` or `a0`. Converting the spectrum leaves them as they are."""
    notes: tuple[Message, ...] = ()
    """What is approximate, unconfirmed or doubtful. Every result that uses the target must repeat them."""

    if TYPE_CHECKING:  # A caller may give plain text, which `__post_init__` turns into messages.

        def __init__(
            self,
            *,
            code: str,
            label: str,
            citation: str,
            formula: Callable[[FloatArray], FloatArray],
            period_range_s: tuple[float, float] = ...,
            corners_s: tuple[float, ...] = ...,
            plateau_start_s: float | None = ...,
            damping: float = ...,
            direction: Direction = ...,
            parameters: Parameters = ...,
            notes: tuple[str, ...] = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        notes = tuple(note if isinstance(note, Message) else Message(note) for note in self.notes)
        vars(self).update(label=verbatim(self.label), citation=verbatim(self.citation), notes=notes)

    @property
    def reduced(self) -> bool:
        """Whether it is divided by a behaviour factor: the parameter `r`, or `reduced` where R is unknown."""
        return "r" in self.parameters or bool(self.parameters.get("reduced"))

    @property
    def origin(self) -> str:
        """The `code` of the spectrum that this one derives from, through any number of jobs and tables.

        Besides the codes there are `table`, `uniform_hazard`, `conditional_mean` and `record`.
        """
        return str(self.parameters.get("origin", self.code)) if self.code in ("job", "table") else self.code

    def sa_g(self, period_s: ArrayLike) -> FloatArray:
        """Return a flat array of ordinates, where period 0 is PGA. Outside the range, raise `InputError`."""
        periods_s = as_periods(period_s)
        low, high = self.period_range_s
        outside = periods_s[~self.covers(periods_s)]
        if outside.size:
            farthest = outside.max() if outside.max() > high else outside.min()
            raise InputError(
                msg(
                    "the target ({label}) is defined from {low:.10g} to {high:.10g} s and is never "
                    "extrapolated, but is needed at {farthest:.10g} s",
                    label=self.label,
                    low=low,
                    high=high,
                    farthest=farthest,
                )
            )
        return self.formula(np.clip(periods_s, low, high))

    def sd_m(self, period_s: ArrayLike) -> FloatArray:
        """Return the displacement spectrum, T² g Sa / 4π² (TBDY 2018, eq. 2.4)."""
        return self.sa_g(period_s) * G_M_S2 * (as_periods(period_s) / (2 * np.pi)) ** 2

    def covers(self, period_s: ArrayLike) -> NDArray[np.bool_]:
        """Return, for each period, whether the target is defined there."""
        periods_s, (low, high) = as_periods(period_s), self.period_range_s
        return (periods_s >= low * (1 - _ROUNDING)) & (periods_s <= high * (1 + _ROUNDING))

    def scaled(self, factor: float) -> "Target":
        """Return the target with every ordinate multiplied."""
        require_within("factor", factor, 0, 1000)
        return replace(
            self,
            label=msg("{factor:g} × {label}", factor=factor, label=self.label),
            formula=lambda period_s: factor * self.formula(period_s),
            parameters={**self.parameters, "factor": factor * float(self.parameters.get("factor", 1))},
        )

    def annotated(self, *notes: str, **parameters: float | str) -> "Target":
        """Return the same spectrum with more notes and parameters."""
        merged: Any = tuple(dict.fromkeys([*self.notes, *notes]))
        return replace(self, notes=merged, parameters={**self.parameters, **parameters})

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Return a figure of the acceleration and displacement up to 8 s, and save it if given a path."""
        from ivme.display import figures

        low, high = self.period_range_s
        high = min(high, max(_LONGEST_SHOWN_S, 2 * low))
        period_s = np.union1d(np.linspace(low, high, 400), np.clip(self.corners_s, low, high))
        figure, panels = figures.panels(
            msg("Target spectrum at {damping:g} % damping", damping=100 * self.damping), 2
        )
        panels[0].plot(period_s, self.sa_g(period_s), label=figures.plain(self.label))
        panels[1].plot(period_s, self.sd_m(period_s))
        for panel, label in zip(panels, ("PSA (g)", msg("Displacement (m)")), strict=True):
            figures.period_axis(panel, period_s)
            panel.set(ylabel=label, xlim=(low, high), ylim=(0, None))
        return figures.finished(figure, path)

    def _card(self) -> Card:
        low, high = self.period_range_s
        about = msg(
            "It is {direction}, at {damping:g} % damping, from {low:g} to {high:g} s.",
            direction=term(self.direction),
            damping=100 * self.damping,
            low=low,
            high=high,
        )
        return Card(
            msg("Target {label}", label=self.label),
            [about, pairs(self.parameters), self.citation],
            warnings=self.notes,
        )


def describe_target(target: Target) -> dict[str, Any]:
    """Return what a summary says of its target."""
    about = {key: getattr(target, key) for key in ("code", "label", "citation", "damping", "direction")}
    ranges = {"period_range_s": list(target.period_range_s), "corners_s": list(target.corners_s)}
    return {**about, **target.parameters, "origin": target.origin, "reduced": target.reduced, **ranges}


def require_within(name: str, value: float, above: float, most: float, unit: str = "") -> None:
    """Raise `InputError` unless `above < value <= most`."""
    if not above < value <= most:
        raise InputError(
            msg(
                "{name} must be above {above:g} and at most {most:g}{unit}, not {value:g}",
                name=name,
                above=above,
                most=most,
                unit=unit,
                value=value,
            )
        )


def require_one_of(name: str, value: object, known: Collection[str]) -> None:
    if value not in known:
        raise InputError(
            msg("{name} is one of {names}, not {value!r:.40}", name=name, names=", ".join(known), value=value)
        )
