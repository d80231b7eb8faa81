"""The equivalent static force method, against the paper's Table 2 and the codes' formulas by hand."""

from contextlib import suppress
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ivme import InputError
from ivme.isolation import Building, Plan, Storey, bilinear, checks, equivalent_system, slider, storey_forces
from ivme.isolation.isolators import tbdy2018_bounds
from ivme.isolation.static import DampingFactor
from ivme.targets import Target, asce7, dbybhy2007, tbdy2018, to_damping
from tests.ivme.isolation.example import BUILDING, RUBBER, TABLE_2, one_second_g

G = 9.80665
MASS_T, WEIGHT_KN = BUILDING.mass_t, BUILDING.weight_kn
DD1 = tbdy2018(1.897, 0.532, "ZC")


def spectrum(formula, periods_s=(0.01, 1000)):
    return Target(code="table", label="made up", citation="", formula=formula, period_range_s=periods_s)


@pytest.mark.parametrize("name", TABLE_2)
def test_table_2(name):
    printed = TABLE_2[name]
    system = equivalent_system(MASS_T, RUBBER, spectrum(lambda t: one_second_g(name) / t), "aashto")
    for key in ("displacement_m", "damping", "period_s"):
        assert round(getattr(system, key), 2) == printed[key]
    shear_kn = storey_forces(BUILDING, system, "york_ryan").shear_kn
    assert_allclose(
        [system.base_shear_kn, *shear_kn[:2]], np.take(list(printed.values()), [3, 3, 4]), atol=0.5
    )


def test_a_uniform_building_has_the_textbook_modes():
    modes = Building(1, (Storey(3, 200, 3e5),) * 7).modes
    assert_allclose(modes.omega_rad_s, 2 * np.sqrt(3e5 / 200) * np.sin(np.arange(1, 14, 2) * np.pi / 30))
    assert_allclose([modes.mass_t.sum(), *modes.shapes.sum(axis=1)], [1400, *[1] * 7])


@pytest.mark.parametrize(
    ("factor", "b"),
    [
        ("tbdy2018", lambda xi: np.sqrt((5 + 100 * xi) / 10)),
        ("ec8", lambda xi: np.sqrt((5 + 100 * xi) / 10)),
        ("aashto", lambda xi: (xi / 0.05) ** 0.3),
        ("asce7", lambda xi: 1.2 + 3 * (xi - 0.1)),
        ("nehrp", lambda xi: 1.2 + 3 * (xi - 0.1)),
    ],
)
def test_a_slider_settles_where_plain_substitution_does(factor, b):
    moved_m = 0.3
    for _ in range(200):  # TBDY 2018, annex 14B
        period_s = 2 * np.pi / np.sqrt(G * (0.05 / moved_m + 1 / 4))
        damping = 2 / np.pi * 0.05 / (0.05 + moved_m / 4)
        moved_m = 1.3 * G * 0.532 * 1.468 * period_s / (4 * np.pi**2 * b(damping))
    found = equivalent_system(MASS_T, slider(0.05, 4, WEIGHT_KN, yield_m=1e-9), DD1, factor, 1.3)
    assert_allclose([found.displacement_m, found.period_s, found.damping], [moved_m, period_s, damping], 1e-7)


def test_a_linear_isolator_with_a_dashpot_is_an_oscillator():
    omega = 2 * np.pi / 3
    linear = bilinear(MASS_T * omega**2, MASS_T * omega**2, 1, viscous_kn_s_m=2 * 0.2 * MASS_T * omega)
    found = equivalent_system(MASS_T, linear, DD1, "asce7")
    assert_allclose([found.period_s, found.damping, found.displacement_m], [3, 0.2, DD1.sd_m(3)[0] / 1.5])


def test_of_two_solutions_the_greater_is_taken_and_the_other_named():
    bump = spectrum(lambda t: (0.45 + 0.9 * np.exp(-(((t - 3.7) / 0.15) ** 2))) / t)
    found = equivalent_system(MASS_T, RUBBER, bump, "aashto")
    lesser = equivalent_system(MASS_T, RUBBER, spectrum(lambda t: 0.45 / t), "aashto")
    assert found.period_s > 3.6 > lesser.period_s
    assert f"about {lesser.displacement_m:.1f}" in found.notes[0]


@given(st.lists(st.floats(-6, 13), min_size=4, max_size=4), st.sampled_from(get_args(DampingFactor)))
def test_any_sizes_give_a_true_solution_or_an_input_error(powers, factor):
    mass_t, fy_kn, *stiffness = 10 ** np.array(powers)
    with suppress(InputError):
        found = equivalent_system(mass_t, bilinear(max(stiffness), min(stiffness), fy_kn), DD1, factor)
        assert found.base_shear_kn == pytest.approx(mass_t * G * found.sa_g / found.b, rel=1e-5)


def test_the_distributions():
    system = equivalent_system(MASS_T, RUBBER, spectrum(lambda t: one_second_g("GO") / t), "aashto")
    masses_t, heights_m = np.array([5965, 5773, 5725, 5036, 4335]), np.array([5.1, 9.6, 14.1, 18.6, 23.1])
    asce = storey_forces(BUILDING, system, "asce7_16")
    first_kn, shares = (
        53089 * (26834 / 34189) ** (1 - 2.5 * 0.18332),
        masses_t * heights_m ** (14 * 0.18332 * 0.768),
    )
    assert_allclose(asce.force_kn, [53089 - first_kn, *first_kn * shares / shares.sum()], 1e-3)
    tbdy = storey_forces(BUILDING, replace(system, amplification=1.3), "tbdy2018", r_factor=1.5)
    assert_allclose(tbdy.force_kn, [0, *53089 / 1.3 / 1.5 * masses_t * heights_m / (masses_t @ heights_m)])
    assert_allclose(storey_forces(Building(MASS_T), system, "york_ryan").shear_kn, [53089])


def test_tbdy_default_bounds():
    assert_allclose(tbdy2018_bounds("lead_rubber"), [[0.595, 1.075 * 1.495], [0.765, 1.225 * 1.495]])
    assert_allclose(tbdy2018_bounds("high_damping_rubber"), [[0.595, 1.225 * 1.495], [0.765, 1.3 * 1.495]])
    assert_allclose(tbdy2018_bounds("slider"), [[0.595, 1.15 * 1.495], [1, 1]])


def test_the_torsion_factor():
    assert Plan(30, 30).torsion_factor() == pytest.approx(1.15)
    assert Plan(60, 20, -2).torsion_factor() == pytest.approx(1 + 12 * (2 + 3) * 30 / 4000)
    assert Plan(30, 30, 0, 3).torsion_factor() == pytest.approx(1 + 12 * 4.5 * 15 / 1800)


def verdicts(found):
    return {check.name: check.verdict for check in found}


def test_tbdy_limits_of_use():
    solved = [(RUBBER, equivalent_system(MASS_T, RUBBER, DD1, "tbdy2018", 1.3))]
    found = verdicts(checks.tbdy2018_limits(BUILDING, solved, DD1, None))
    assert [name for name, verdict in found.items() if verdict == "fail"] == ["storeys", "height"]
    assert found["vertical_period"] == "unchecked"

    low = Building(7355, (Storey(5, 6000, 4e6),) * 4)
    assert set(verdicts(checks.tbdy2018_limits(low, solved, DD1, 0.1)).values()) == {"pass", "engineer"}
    at_limits = [(RUBBER, replace(solved[0][1], period_s=4.0, damping=0.3))]
    found = verdicts(checks.tbdy2018_limits(low, at_limits, tbdy2018(1.9, 0.5, "ZE"), 0.11))
    assert {found[name] for name in ("site_class", "period", "damping", "vertical_period")} == {"fail"}
    found = verdicts(checks.tbdy2018_limits(low, solved, DD1.annotated(level="DD-2"), 0.1))
    assert found["period"] == "unchecked"


@pytest.mark.parametrize(("radius_m", "verdict"), [(4, "pass"), (30, "fail")])
def test_recentring(radius_m, verdict):
    layer = slider(0.05, radius_m, WEIGHT_KN)
    system = equivalent_system(MASS_T, layer, DD1, "tbdy2018", 1.3)
    gain, period = checks.tbdy2018_recentring(BUILDING, [(layer, system)], DD1)
    expected = [system.displacement_m / 2 / radius_m, 2 * np.pi * np.sqrt(radius_m / G)]
    assert_allclose([gain.reached, period.reached], expected)
    assert gain.verdict == period.verdict == verdict


def test_asce_limits_are_marked_unconfirmed():
    target = asce7("asce7_10", 1.5, 0.6, "D", 8, "mce")
    found = checks.asce7_16_limits(
        BUILDING, [(RUBBER, equivalent_system(MASS_T, RUBBER, target, "asce7"))], target
    )
    assert not any(check.confirmed for check in found)
    assert [verdicts(found)[name] for name in ("site_class", "separation", "storeys")] == [
        "pass",
        "pass",
        "engineer",
    ]


@pytest.mark.parametrize(
    ("isolator", "target", "cause"),
    [
        (RUBBER, spectrum(lambda t: 0.8 / t, (0.1, 3)), "grows beyond 3 s, where the target"),
        (RUBBER, spectrum(lambda t: 0.1 / t, (3.5, 9)), "falls under 3.5 s"),
        (RUBBER, spectrum(lambda t: 0.8 / t, (0.1, 1)), "check the units"),
        (bilinear(915263, 0, 17390), spectrum(np.ones_like), "grows beyond 10 m"),
        (RUBBER, spectrum(lambda t: np.where(t < 3.2, 0.5, 0.05)), "the spectrum jumps"),
        (bilinear(9e5, 9e5, 1), DD1, "no damping"),
        (RUBBER, spectrum(lambda t: 0.02 / t), "hardly yield"),  # Sd is 6 mm, and AASHTO's B would give 19
        (replace(RUBBER, viscous_kn_s_m=1e6), DD1, "beyond critical"),
    ],
)
def test_an_iteration_that_does_not_converge_says_why(isolator, target, cause):
    with pytest.raises(InputError, match=f"does not converge.*{cause}"):
        equivalent_system(MASS_T, isolator, target, "aashto")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bilinear(100, 101, 1), r"k2_kn_m \(101\) is above k1_kn_m"),
        (lambda: bilinear(100, -1, 1), "k2_kn_m must be 0 or more"),
        (lambda: Building(0), "base_mass_t must be above 0"),
        (lambda: Storey(3, 0, 1), "mass_t must be above 0"),
        (lambda: slider(0.05, np.nan, 1), "radius_m must be above 0"),
        (lambda: Building(1, (Storey(3, 1, 1), Storey(3, 1, 1e13))).modes, "differ too widely"),
        (lambda: Plan(10, 10, 6), "outside"),
        (lambda: equivalent_system(1, RUBBER, to_damping(DD1, 0.2, "ec8"), "ec8"), "give it at 5 %"),
        (lambda: equivalent_system(1, RUBBER, tbdy2018(1, 0.3, "ZC", vertical=True), "ec8"), "vertical"),
        (lambda: equivalent_system(1, RUBBER, dbybhy2007(0.4, "Z3", r=4), "ec8"), "reduced by R"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
