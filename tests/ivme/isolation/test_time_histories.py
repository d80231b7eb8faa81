"""Time histories against closed forms, a linear solution, and the paper's algorithm written out plainly."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, signal

from ivme import InputError
from ivme.isolation import Building, Storey, bilinear, slider
from ivme.isolation.history import time_histories
from ivme.isolation.response import Case, may_peak_later, with_geomean
from ivme.isolation.stepping import Stepping
from tests.ivme.isolation.example import BUILDING, RUBBER, TABLE_5, pair
from tests.motions import quake

G = 9.80665
WEIGHT_KN = BUILDING.weight_kn
COUPLED = [replace(RUBBER, coupled=True), slider(0.05, 4, WEIGHT_KN, coupled=True)]
H1, H2 = quake(1, 800, pga=0.8, smoothing=0.99)


def run(isolator, h1=H1, h2=H2, building=BUILDING, angle_deg=0.0, **stepping):
    case = Case(isolator, angle_deg=angle_deg)
    return time_histories(building, [case], h1, h2, 0.01, Stepping(**stepping), histories="all")[0]


def matrices(building, dashpot):
    """Eq. 2 of the paper: the isolators' displacement, then the floors' relative to the base."""
    mass = np.diag(building.masses_t[1:])
    drift = np.eye(len(mass)) - np.eye(len(mass), k=-1)
    stiffness = drift.T @ np.diag([storey.stiffness_kn_m for storey in building.storeys]) @ drift
    squares, shapes = linalg.eigh(stiffness, mass)
    damping = mass @ shapes @ np.diag(2 * building.damping * np.sqrt(squares)) @ shapes.T @ mass
    row = building.masses_t[None, 1:]
    whole = np.block([[np.array([[building.mass_t]]), row], [row.T, mass]])
    return whole, linalg.block_diag(dashpot, damping), linalg.block_diag(0, stiffness)


def test_an_isolator_that_never_yields_gives_the_linear_solution():
    mass, damping, stiffness = matrices(BUILDING, 9000)
    stiffness[0, 0], size = 2e5, len(mass)
    rates = -np.linalg.solve(mass, np.hstack([stiffness, damping]))
    system = np.vstack([np.eye(size, 2 * size, size), rates]), -np.eye(2 * size, 1, -size), np.eye(2 * size)
    time_s = np.arange(H1.size) * 0.01
    _, state, _ = signal.lsim((*system, np.zeros((2 * size, 1))), G * H1, time_s)  # exact for linear pieces
    accel = state @ rates.T
    accel[:, 1:] += accel[:, :1]
    moved = np.column_stack([state[:, 0], np.diff(state[:, 1:size], prepend=0)])
    shear = -np.cumsum((accel * BUILDING.masses_t)[:, ::-1], axis=1)[:, ::-1]
    exact = np.stack([moved, shear, accel / G], axis=-1)

    for coupled in (False, True):
        response = run(bilinear(2e5, 2e4, 1e9, viscous_kn_s_m=9000, coupled=coupled))
        error = np.abs(response.history[..., 0] - exact).max(axis=0) / np.abs(exact).max(axis=0)
        assert error.max() < 1e-3
        assert response.energy_kj[4] == pytest.approx(0, abs=1e-9 * response.energy_kj[0])


def as_printed(isolator, accel_g, dt, iterations):
    """Eqs. 3 to 8 with full matrices. With several iterations, the correction is made within the step."""
    mass, damping, stiffness = matrices(BUILDING, isolator.viscous_kn_s_m)
    dynamic, first = 4 / dt**2 * mass + 2 / dt * damping + stiffness, np.eye(len(mass))[0]
    k1, k2, strength = isolator.k1_kn_m, isolator.k2_kn_m, isolator.strength_kn
    x, v, a, force, missed, tangent, path = 0 * first, 0 * first, -G * accel_g[0] * first, 0, 0, k1, [0]
    for change_g in np.diff(accel_g):
        load = -mass[0] * G * change_g + (4 / dt * mass + 2 * damping) @ v + 2 * mass @ a
        dx, gained, left = 0 * first, 0, load + missed * first
        for _ in range(iterations):
            step = np.linalg.solve(dynamic + tangent * np.outer(first, first), left)
            dx, assumed = dx + step, gained + tangent * step[0]
            middle, elastic = k2 * (x[0] + dx[0]), force + k1 * dx[0]
            gained = np.clip(elastic, middle - strength, middle + strength) - force
            tangent, missed = k1 if abs(elastic - middle) <= strength else k2, assumed - gained
            left = missed * first
        x, v, a, force = x + dx, 2 / dt * dx - v, 4 / dt**2 * dx - 4 / dt * v - a, force + gained
        path.append(x[0])
    return np.array(path)


def test_both_methods_are_the_papers_equations():
    isolator, paths = replace(RUBBER, viscous_kn_s_m=2000), []
    for method, iterations in (("unbalanced_force", 1), ("iterated", 6)):
        paths.append(run(isolator, method=method, dt_s=0.01, check=False).history[:, 0, 0, 0])
        assert_allclose(paths[-1], as_printed(isolator, H1, 0.01, iterations), atol=1e-9)
    assert np.abs(paths[0]).max() > 4 * RUBBER.yield_m
    assert np.abs(paths[0] - paths[1]).max() > 1e-6


@pytest.mark.parametrize("isolator", [RUBBER, *COUPLED])
def test_both_methods_converge_to_one_answer(isolator):
    corrected = run(isolator, method="unbalanced_force")
    assert corrected.converged
    assert_allclose(corrected.peaks[:, :2], run(isolator).peaks[:, :2], rtol=0.005)


def test_a_rigid_slider_under_a_sudden_steady_push():
    """It swings to 2 (a − μg) R / g, and friction takes μW times that."""
    block = Building(1000)
    response = run(slider(0.05, 2, block.weight_kn, yield_m=1e-6), np.full(150, 0.14), None, block)
    assert_allclose(response.peaks[0, :, 0], [0.36, 0.23 * block.weight_kn, 0.23], rtol=1e-3)
    assert response.energy_kj[4] == pytest.approx(0.05 * block.weight_kn * 0.36, rel=0.005)


@pytest.mark.parametrize("method", ["iterated", "unbalanced_force"])
@pytest.mark.parametrize("isolator", COUPLED)
def test_along_one_line_the_coupled_model_gives_the_one_direction_response(isolator, method):
    stepping = {"method": method, "dt_s": 0.002 if method != "iterated" else None}
    alone = run(replace(isolator, coupled=False), H1, None, **stepping).peaks[..., :1]
    for angle in np.radians([0, 17, 45, 90, 133]):
        along = run(isolator, H1 * np.cos(angle), H1 * np.sin(angle), **stepping)
        assert_allclose(along.peaks, alone * np.abs([np.cos(angle), np.sin(angle), 1]), 1e-7, 1e-9)


@pytest.mark.parametrize("isolator", COUPLED)
def test_the_coupled_resultant_does_not_change_when_the_pair_is_rotated(isolator):
    straight = run(isolator)
    for angle_deg in (10, 45, 77, 160):
        cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
        turned = run(isolator, cos * H1 + sin * H2, cos * H2 - sin * H1)
        assert_allclose(turned.peaks[..., 2], straight.peaks[..., 2], rtol=1e-8)
        assert_allclose(run(isolator, angle_deg=angle_deg).peaks, turned.peaks, rtol=1e-8)
    uncoupled = [run(replace(isolator, coupled=False), angle_deg=angle).peaks[0, 0, 2] for angle in (0, 45)]
    assert abs(uncoupled[0] / uncoupled[1] - 1) > 0.005


@pytest.mark.parametrize("name", ["RSN1166", "RSN1762"])
@pytest.mark.parametrize("building", [BUILDING, Building(BUILDING.mass_t)], ids=["five storeys", "rigid"])
def test_halving_the_step_moves_no_peak_by_half_a_percent_and_energy_balances(building, name):
    stiff = [slider(0.1, 3, WEIGHT_KN, yield_m=1e-4, coupled=coupled) for coupled in (False, True)]
    cases = [Case(isolator, TABLE_5[name][0]) for isolator in (RUBBER, *COUPLED, *stiff)]
    responses = time_histories(building, cases, *pair(name))
    for step_s in {response.dt_s for response in responses}:
        finer = time_histories(building, cases, *pair(name), Stepping(dt_s=step_s / 2, check=False))
        for response, halved in zip(responses, finer, strict=True):
            if response.dt_s == step_s:
                assert_allclose(response.peaks, halved.peaks, rtol=0.005)
                assert response.converged
                assert response.energy_kj[1:5].sum() == pytest.approx(response.energy_kj[0], rel=0.005)


def test_the_energies_are_the_integrals_of_the_histories():
    fine_s = np.arange(10 * H1.size - 9) * 0.001
    ground = np.array([np.interp(fine_s, fine_s[::10], each) for each in (H1, H2)])
    (response,) = time_histories(BUILDING, [Case(COUPLED[0])], *ground, 0.001, histories="all")
    moved, shear = response.history[:, :, 0], response.history[:, :, 1]
    momentum = np.einsum("l,tld->td", BUILDING.masses_t, moved.cumsum(axis=1))
    put_in, _, strain, damped, slipped, _ = response.energy_kj
    assert put_in == pytest.approx(-G * np.trapezoid(ground.T, momentum, axis=0).sum(), rel=1e-3)
    worked, layer = np.trapezoid(shear, moved, axis=0).sum(axis=1), COUPLED[0]
    stored = (
        np.array([layer.k2_kn_m, *(s.stiffness_kn_m for s in BUILDING.storeys)]) * (moved[-1] ** 2).sum(1) / 2
    )
    stored[0] += (
        ((shear[-1, 0] - layer.k2_kn_m * moved[-1, 0]) ** 2).sum() / (layer.k1_kn_m - layer.k2_kn_m) / 2
    )
    assert_allclose(
        [strain, damped, slipped], [stored.sum(), (worked - stored)[1:].sum(), (worked - stored)[0]], 1e-3
    )


def test_the_slabs_peak_at_the_instant_of_yield_is_found_between_steps():
    layer, pulse = slider(0.1, 6, WEIGHT_KN, yield_m=0.002), 0.3 * np.sin(np.linspace(0, np.pi, 21))
    exact = run(layer, pulse, None, dt_s=1e-5, check=False).peaks[0, 2, 0]
    coarse = time_histories(
        BUILDING, [Case(layer)], np.interp(np.arange(101) / 5, np.arange(21), pulse), None, 0.002,
        Stepping(dt_s=0.002, check=False), histories="isolators",
    )[0]  # fmt: skip
    assert abs(coarse.peaks[0, 2, 0] - exact) < abs(np.abs(coarse.history[:, 0, 2, 0]).max() - exact) / 3


def test_a_step_that_is_too_long_is_flagged():
    stiff = slider(0.1, 3, WEIGHT_KN, yield_m=1e-5)
    coarse = run(stiff, dt_s=0.01)
    assert (coarse.dt_s, coarse.converged) == (0.01, False)
    assert coarse.step_change > 0.005


def test_a_result_does_not_depend_on_its_neighbours():
    cases = [Case(each, factor, 20 * factor) for each in (RUBBER, *COUPLED) for factor in (0.5, 1, 2, 3)]
    for case, together in zip(cases, time_histories(BUILDING, cases, H1, H2, 0.01), strict=True):
        assert_array_equal(time_histories(BUILDING, [case], H1, H2, 0.01)[0].peaks, together.peaks)


def test_a_very_stiff_building_is_a_rigid_mass():
    stiff = Building(7355, (Storey(3, BUILDING.mass_t - 7355, 1e12),))
    rigid = run(RUBBER, building=Building(BUILDING.mass_t))
    assert_allclose(run(RUBBER, building=stiff).peaks[0], rigid.peaks[0], rtol=0.002)


def test_a_tail_and_a_shorter_component_are_zeros():
    padded = run(RUBBER, np.append(H1[:200], [0] * 100), np.append(H2[:150], [0] * 150))
    assert_array_equal(run(RUBBER, H1[:200], H2[:150], tail_s=1).history, padded.history)


def test_a_record_cut_short_of_its_peak_is_always_noticed():
    isolator, missed = slider(0.05, 4, BUILDING.weight_kn, coupled=True), 0
    for name in ("RSN1762", "RSN882", "RSN5836", "RSN6953"):
        (h1, h2, dt_s), cases = pair(name), [Case(isolator, TABLE_5[name][0])]
        for end in (np.arange(8, 40, 0.9) / dt_s).astype(int):
            cut, free = (
                time_histories(
                    BUILDING, cases, h1[:end], h2[:end], dt_s, Stepping("iterated", 0.02, False, s)
                )[0]
                for s in (0, 4)
            )
            if free.peaks[0, 0, 2] > 1.005 * cut.peaks[0, 0, 2]:
                missed += cut.energy_kj[1] < 0.05 * cut.energy_kj[5]  # by its speed alone
                assert may_peak_later([isolator], cut.peaks[0, 0, 2:], cut.energy_kj[None])
        (whole,) = time_histories(BUILDING, cases, h1, h2, dt_s, Stepping(dt_s=0.02, check=False))
        assert not may_peak_later([isolator], whole.peaks[0, 0, 2:], whole.energy_kj[None])
    assert missed


def test_the_papers_factors_give_its_table_6_once_the_isolators_have_a_dashpot():
    """The paper has one in eq. 2 but gives no value. This one is fitted: one number for sixteen."""
    isolator, stepping = replace(RUBBER, viscous_kn_s_m=3700), Stepping(dt_s=0.005, check=False)
    peaks = [
        [
            each.peaks
            for each in time_histories(BUILDING, [Case(isolator, f) for f in row], *pair(name), stepping)
        ]
        for name, row in TABLE_5.items()
    ]
    means = with_geomean(np.array(peaks)).mean(axis=0)[..., 2:].transpose(1, 2, 3, 0)
    assert_allclose(means[0, 0], [[0.356, 0.364, 0.365, 0.368], [0.527, 0.542, 0.516, 0.514]], rtol=0.01)
    assert_allclose(means[5, 2], [[0.29, 0.30, 0.29, 0.29], [0.32, 0.33, 0.33, 0.33]], atol=0.015)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"h1": [0, np.nan]}, "NaN"),
        ({"h1": [0, 1e200, 0]}, "do not converge"),
        ({"dt_s": 1e-9}, "too many"),
        ({"method": "euler"}, "method is one of"),
    ],
)
def test_bad_input(keys, cause):
    with pytest.raises(InputError, match=cause):
        run(RUBBER, **keys)
