"""Line plots, laid out as strokes and labels: sharp in print, in any language, and made in milliseconds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ivme_services.output.report.document import Drawing, Label, Stroke, Text, plain
from ivme_services.output.report.words import Words

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c564b", "#555555")
WIDTH, FONT_SIZE = 490.0, 8.0

_LEFT, _RIGHT, _TOP = 50.0, WIDTH - 12, 8.0
_LETTER = 0.56 * FONT_SIZE
_MOST_DECADES, _RUNS = 7, 400


@dataclass(frozen=True)
class Curve:
    x: Sequence[float | None]
    y: Sequence[float | None]
    label: str = ""
    colour: str = "#000000"
    width: float = 1.3
    dashed: bool = False


@dataclass(frozen=True)
class Axis:
    title: Text
    log: bool = False
    from_zero: bool = True


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float
    ticks: list[float]
    log: bool

    def share(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def _scale(axis: Axis, values: list[float], *, tight: bool) -> _Scale:
    low, high = min(values), max(values)
    if axis.log and high >= 5 * low:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        first = first if tight else max(first, last - _MOST_DECADES)
        low, high = (low, high) if tight else (10.0**first, 10.0**last)
        steps = (1, 2, 5) if high <= 3000 * low else (1,)
        decades = range(first, last + 1, 1 + (last - first) // 12)
        ticks = [float(f"{step}e{decade}") for decade in decades for step in steps]
        return _Scale(low, high, [tick for tick in ticks if low * 0.999 <= tick <= high * 1.001], True)
    low = min(low, 0) if axis.from_zero else low
    span = high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0
    unit = 10.0 ** math.floor(math.log10(span / 8))
    step = next(unit * each for each in (1, 2, 5, 10) if span / (unit * each) <= 8.5)
    if not tight or high - low != span:
        below = 0 if axis.from_zero and low == 0 else 0.02 * span
        low, high = step * math.floor((low - below) / step), step * math.ceil((high + 0.02 * span) / step)
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return _Scale(low, high, [step * count for count in counts], False)


def _points(curve: Curve, x: Axis, y: Axis) -> list[tuple[float, float]]:
    """Return the points that can be drawn. Of many, keep the lowest and the highest of each short run."""
    points = np.array([curve.x, curve.y], np.float64).T
    drawable = (np.abs(points) < 1e100) & ((points > 1e-100) | [not x.log, not y.log])
    points = np.where(np.abs(points) < 1e-100, 0.0, points)[drawable.all(axis=1)]
    points = points[np.argsort(points[:, 0], kind="stable")]
    if (run := len(points) // _RUNS) > 2:
        runs = np.pad(points[:, 1], (0, -len(points) % run), "edge").reshape(-1, run)
        starts = run * np.arange(len(runs))
        points = points[np.unique([0, len(points) - 1, *starts + runs.argmin(1), *starts + runs.argmax(1)])]
    return [(a, b) for a, b in points.tolist()]


def draw(
    words: Words, caption: Text, x: Axis, y: Axis, curves: Sequence[Curve], height: float = 210
) -> Drawing | None:
    """Return the plot, or None if there is no point to draw. A curve of few points has them marked."""
    drawn = [(curve, points) for curve in curves if (points := _points(curve, x, y))]
    if not drawn:
        return None
    across = _scale(x, [a for _, points in drawn for a, _ in points], tight=True)
    up = _scale(y, [b for _, points in drawn for _, b in points], tight=False)
    bottom = _TOP + height

    def place(a: float, b: float) -> tuple[float, float]:
        return round(_LEFT + (_RIGHT - _LEFT) * across.share(a), 2), round(bottom - height * up.share(b), 2)

    strokes, labels = [], []
    for tick in across.ticks:
        strokes.append(Stroke([place(tick, up.low), place(tick, up.high)], "#e0e0e0", 0.5))
        labels.append(Label(place(tick, up.low)[0], bottom + 12, words.number(tick, 6)))
    for tick in up.ticks:
        strokes.append(Stroke([place(across.low, tick), place(across.high, tick)], "#e0e0e0", 0.5))
        labels.append(Label(_LEFT - 4, place(across.low, tick)[1] + 3, words.number(tick, 6), "end"))
    corners = [(_LEFT, _TOP), (_RIGHT, _TOP), (_RIGHT, bottom), (_LEFT, bottom), (_LEFT, _TOP)]
    strokes.append(Stroke(corners, "#555555", 0.6))
    labels.append(Label((_LEFT + _RIGHT) / 2, bottom + 25, plain(x.title)))
    labels.append(Label(9, _TOP + height / 2, plain(y.title), upright=True))

    left, line = _LEFT, bottom + 41
    for curve, points in drawn:
        seen = [place(a, b) for a, b in points if b >= up.low or not up.log]
        dots = len(points) < 8 and not curve.dashed
        strokes += [Stroke(seen, curve.colour, curve.width, curve.dashed, dots)] if seen else []
        if curve.label:
            text = curve.label if len(curve.label) <= 70 else f"{curve.label[:45]}…{curve.label[-24:]}"
            room = 32 + _LETTER * len(text)
            if left > _LEFT and left + room > WIDTH:
                left, line = _LEFT, line + 12
            key = [(left + 9, line - 3)] if len(points) == 1 else [(left, line - 3), (left + 18, line - 3)]
            strokes.append(Stroke(key, curve.colour, curve.width, curve.dashed, len(points) == 1))
            labels.append(Label(left + 22, line, text, "start"))
            left += room
    return Drawing(caption, (WIDTH, line + 5 if left > _LEFT else bottom + 30), strokes, labels)
