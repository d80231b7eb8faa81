"""The auditor stands apart from Ivme, and its own solvers meet outside references."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lsim

from tests.audit.auditor import dynamics
from tests.audit.auditor.motions import G, Motion, spectrum
from tests.audit.auditor.tbdy import Isolator

_ALLOWED = {"collections", "csv", "dataclasses", "functools", "hashlib", "html", "operator", "pathlib", "re"}
_ALLOWED |= {"types", "numba", "numpy", "pypdf", "scipy", "yaml"}


def test_the_auditor_imports_nothing_of_ivme_or_of_the_other_tests():
    imported = set()
    for path in (Path(__file__).parent / "auditor").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                imported.add("." * node.level + (node.module or ""))
    assert {name.partition(".")[0] for name in imported} == _ALLOWED


@pytest.mark.parametrize("period", [0.1, 0.7, 4])
def test_the_oscillator_agrees_with_scipy(period):
    accel, omega = np.random.default_rng(1).normal(size=600), 2 * np.pi / period
    _, response, _ = lsim(([omega**2], [1, 0.1 * omega, omega**2]), accel, 0.01 * np.arange(600))
    assert spectrum(accel, 0.01, np.array([period], float))[0] == pytest.approx(abs(response).max(), rel=1e-9)


def test_a_stiff_building_under_a_steady_push_moves_as_its_energy_says():
    """At the peak, the work m a D equals the area under the bilinear curve up to D."""
    mass, push_g, isolator = 1000, 0.1, Isolator(strength=500, k2=5000, yield_m=0.01)
    pair = tuple(Motion(np.full(300, push_g * share), 0.01) for share in (0.6, 0.8))
    peak = max(np.roots([isolator.k2 / 2, 500 - mass * push_g * G, -500 * isolator.yield_m / 2]))
    peaks = dynamics.peaks(pair, (mass / 2, mass / 2), (1e9,), 0.05, isolator)
    assert peaks[0] == pytest.approx([0.6 * peak, 0.8 * peak, peak], rel=1e-3)
    assert peaks[-2, 2] == pytest.approx(isolator.force(peak), rel=1e-3)
