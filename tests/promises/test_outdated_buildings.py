"""A building of 0.1.0 gets a notice where today's rules would not take its bounds or its shear."""

import pytest

from ivme_services.outdated.buildings import no_bounds, reduced_substructure
from ivme_services.outdated.stored import Stored


def stored(spec, level="DD-1"):
    summary = {"kind": "isolation", "target": {"level": level}, "provenance": {"spec": spec}}
    return Stored(None, summary, lambda _: [{"name": "period", "verdict": "pass"}])


@pytest.mark.parametrize(
    ("kind", "strength", "stiffness", "noticed"),
    [
        ("bilinear", [1.0, 1.0], [0.9, 1.2], True),
        ("bilinear", [0.8, 1.3], [1.0, 1.0], True),
        ("slider", [1.0, 1.4], [1.0, 1.0], True),
        ("slider", [0.7, 1.4], [1.0, 1.0], False),
        ("bilinear", [0.8, 1.3], [0.9, 1.2], False),
    ],
)
def test_a_factor_left_at_one_was_no_bound(kind, strength, stiffness, noticed):
    isolator = {"type": kind, "bounds": {"strength": strength, "stiffness": stiffness}}
    assert bool(no_bounds(stored({"isolator": isolator}))) == noticed


@pytest.mark.parametrize(
    ("level", "noticed"), [("DD-1", True), (None, True), ("DD-2", False), ("DD-3", False)]
)
def test_r_was_right_at_the_lesser_levels(level, noticed):
    assert bool(reduced_substructure(stored({"static": {"r_factor": 1.5}}, level))) == noticed
