"""The section `rules`."""

from ivme.suites.options.rules import Bounds, Count, Positive, RulesSection

__all__ = ["Bounds", "Count", "Positive", "RulesSection"]
