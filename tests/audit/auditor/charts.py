"""Reads a chart's curves against its axes' numbers, and finds each curve by its legend."""

import numpy as np

from .page import NUMBER, value_of

_POINT = 0.02
"""Coordinates are rounded to 0.01 of a point, in the curve and in the ticks."""
_KINK = 5e-4
"""By so much a spectrum may turn or jump unseen between the periods that one coordinate stands for."""
_BASELINE = 3
"""A label's baseline lies so far under the line that it names."""


def _scale(page, ticks, axis, transform):
    places = np.array([tick.at[axis] - _BASELINE * axis for tick in ticks])
    values = transform([value_of(tick.words) for tick in ticks])
    slope, start = np.polyfit(places, values, 1)
    even = np.abs((values - start) / slope - places).max() < _POINT
    page.require(even, f"an axis is not evenly numbered: {[tick.words for tick in ticks]}")
    for tick in ticks:
        tick.see()
    return lambda place: slope * place + start


def chart(page, caption, curves, log=False):
    """`curves` gives, for each legend, a function from periods to the values of one curve or of several."""
    figure = page.figure(caption)
    ticks = [label for label in figure.labels if NUMBER.fullmatch(label.words)]
    if not ticks:
        return
    across = [tick for tick in ticks if tick.at[1] == ticks[0].at[1]]
    x_of = _scale(page, across, 0, np.log if log else np.array)
    y_of = _scale(page, ticks[len(across) :], 1, np.array)
    legend_y = max(label.at[1] for label in figure.labels) - _BASELINE
    for legend, function in curves.items():
        label = next((each for each in reversed(figure.labels) if each.words == legend), None)
        page.require(label, f"“{caption}” has no curve “{legend}”")
        if not label:
            continue
        label.see()
        keys = [(style, points) for style, points in figure.lines if points[0, 1] == legend_y]
        style, _ = min(keys, key=lambda key: abs(label.at[0] - key[1][-1, 0]))
        drawn = [points for other, points in figure.lines if other == style and points[0, 1] != legend_y]
        found = set()
        for points in drawn:
            sides = [x_of(points[:, 0] + shift) for shift in (-_POINT, 0, _POINT)]
            right = np.array([np.atleast_2d(function(np.exp(x) if log else x)) for x in sides])
            low, high = y_of(points[:, 1] + _POINT) * (1 - _KINK), y_of(points[:, 1] - _POINT) * (1 + _KINK)
            found.update(np.flatnonzero(((low <= right.max(0)) & (right.min(0) <= high)).all(1)))
        whole = drawn and len(found) == len(drawn) == right.shape[1]
        page.require(whole, f"“{caption}”: the curve “{legend}” is not the recomputed one")
