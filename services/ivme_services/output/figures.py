"""One look for every plot."""

from ivme.display.figures import COLOURS, MOST_PANELS, line_style, panels, period_axis, plain, png, spread

__all__ = ["COLOURS", "MOST_PANELS", "line_style", "panels", "period_axis", "plain", "png", "spread"]
