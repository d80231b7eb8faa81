"""Eurocode 8, NEHRP and ASCE 7 against outside tables, and the conversions that apply to any target."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ivme import InputError
from ivme.spectra.damping import Scenario
from ivme.targets import (
    asce7,
    dbybhy2007,
    ec8,
    ryteie2019,
    tabulated,
    tbdy2018,
    to_damping,
    to_maximum_direction,
)
from tests.reference_data import reference

TBDY = tbdy2018(1.09, 0.3, "ZC")
TABLE = tabulated([0, 0.1, 0.5, 4], [0.4, 1, 0.9, 0.1])


def published(name):
    with reference(f"coefficients/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_every_ec8_shape():
    rows = published("ec8_2004_horizontal")
    assert len(rows) == 10
    for row in rows:
        s, tb, tc, td = (float(row[key]) for key in ("S", "TB_s", "TC_s", "TD_s"))
        sa_g = ec8(0.25, row["ground_type"], int(row["spectrum_type"]), 1.2).sa_g([0, tb / 2, tb, tc, td, 4])
        assert_allclose(sa_g, 0.3 * s * np.array([1, 1.75, 2.5, 2.5, 2.5 * tc / td, 2.5 * tc * td / 16]))


@pytest.mark.parametrize(("damping", "eta"), [(0.02, (10 / 7) ** 0.5), (0.2, 0.4**0.5), (0.4, 0.55)])
def test_ec8_damping_leaves_the_pga(damping, eta):
    expected = 0.3 * np.array([1, (1 + 2.5 * eta) / 2, 2.5 * eta, eta])
    for target in (ec8(0.3, "A", 1, damping=damping), to_damping(ec8(0.3, "A", 1), damping, "ec8")):
        assert_allclose(target.sa_g([0, 0.075, 0.3, 1]), expected)
        assert target.damping == damping
        assert "unconfirmed" in target.notes[0]


def test_every_us_site_coefficient():
    rows = published("us_site_coefficients")
    assert len(rows) == 134
    for row in rows:
        edition = {"NEHRP-2015": "nehrp2015", "ASCE7-10": "asce7_10"}[row["edition"]]
        mapped = float(row["mapped_value_g"])
        ss, s1 = (mapped, 0.05) if row["coefficient"] == "Fa" else (0.7, mapped)
        target = asce7(edition, ss, s1, row["site_class"].upper(), 8, "design")
        assert target.parameters[row["coefficient"].lower()] == float(row["value"]), row
        assert any("site-specific" in note for note in target.notes) == (row["site_specific_flag"] == "1"), (
            row
        )


def test_the_us_spectrum_and_its_mce():
    periods, expected = [0, 0.06, 0.12, 0.6, 2, 8, 16], np.array([0.4, 0.7, 1, 1, 0.3, 0.075, 0.01875])
    assert_allclose(asce7("asce7_10", 1.5, 0.6, "D", 8, "design").sa_g(periods), expected)
    assert_allclose(asce7("asce7_10", 1.5, 0.6, "D", 8, "mce").sa_g(periods), 1.5 * expected)


def test_maximum_direction_ratios_are_the_published_ones():
    names = {"nehrp2009_maps": "nehrp2009", "nehrp2009_huang": "huang_2008", "bssc_usgs": "bssc"}
    rows = published("max_direction_factors") + [
        {**row, "set": "shahi_baker_2014", "factor": row["ratio"], "status": "confirmed"}
        for row in published("shahi_baker2014_rotd100_rotd50")
    ]
    assert len(rows) == 38
    for row in rows:
        target, period = to_maximum_direction(TBDY, names.get(row["set"], row["set"])), float(row["period_s"])
        assert_allclose(target.sa_g(period) / TBDY.sa_g(period), float(row["factor"]))
        assert any("unconfirmed" in note for note in target.notes) == (row["status"] == "unconfirmed")


@pytest.mark.parametrize(
    ("ratios", "period_s", "ratio"),
    [
        ("shahi_baker_2014", 12**0.5, 1.2536),
        ("shahi_baker_2014", 0, 1.1924),
        ("bssc", 5.5, 1.275),
        ("tbdy2018", 3, 1.3),
    ],
)
def test_maximum_direction_between_periods(ratios, period_s, ratio):
    assert_allclose(to_maximum_direction(TBDY, ratios).sa_g(period_s), ratio * TBDY.sa_g(period_s))


@pytest.mark.parametrize("target", [TBDY, TABLE])
@pytest.mark.parametrize(
    ("model", "eta"),
    [("tbdy2018", 0.6325), ("asce7", 1 / 1.5), ("aashto", 4**-0.3), ("rezaeian_2014", 0.5881)],
)
def test_twenty_percent_damping(target, model, eta):
    damped = to_damping(target, 0.2, model, Scenario(mw=7, rrup_km=10))
    assert_allclose(damped.sa_g([0, 1]) / target.sa_g([0, 1]), [1, eta], atol=5e-5)


@pytest.mark.parametrize(
    "target",
    [
        TBDY,
        TABLE,
        tbdy2018(0.4, 0.12, "ZE", vertical=True),
        ryteie2019("2a", "ZF", {"DD-2": (1, 0.3)}, "mid_rise"),
        dbybhy2007(0.4, "Z4", r=6),
        ec8(0.3, "D", 2, damping=0.15),
        asce7("asce7_16", 1.2, 0.4, "C", 6, "mce"),
        to_maximum_direction(TBDY, "shahi_baker_2014"),
        to_damping(TBDY, 0.3, "nehrp"),
        to_damping(TBDY, 0.3, "orientation_study"),
        to_damping(TABLE, 0.3, "tbdy2018"),
        to_damping(TABLE, 0.3, "hubbard_mavroeidis_2011", Scenario(pulse_period_s=2)),
    ],
    ids=lambda target: target.label,
)
def test_no_spectrum_jumps_at_a_corner(target):
    corners_s = np.array(target.corners_s)
    assert corners_s.size >= 2
    assert (np.diff(corners_s) > 0).all()
    low_s, high_s = target.period_range_s
    left, right = (target.sa_g(np.clip(corners_s + step, low_s, high_s)) for step in (-1e-10, 1e-10))
    assert_allclose(left, right, rtol=1e-7)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ec8(2.94, "B", 1), "agr must be"),
        (lambda: ec8(0.3, "S1", 1), "one of A"),
        (lambda: ec8(0.3, "B", 3), "1 or 2"),
        (lambda: asce7("asce7_16", 1, 0.4, "E", 8, "mce"), "site-specific"),
        (lambda: asce7("asce7_10", 1, 0.4, "F", 8, "mce"), "site response"),
        (lambda: to_maximum_direction(asce7("asce7_10", 1, 0.4, "C", 8, "mce"), "bssc"), "is `maximum`"),
        (lambda: to_maximum_direction(tbdy2018(1, 0.3, "ZC", vertical=True), "bssc"), "is `vertical`"),
        (lambda: to_damping(to_damping(TBDY, 0.1, "ec8"), 0.2, "ec8"), "start from 5 %"),
        (lambda: to_damping(TBDY, 20, "ec8"), "write 0.2"),
        (lambda: to_damping(TBDY, 0.2, "rezaeian_2014"), "needs mw and rrup_km"),
        (lambda: to_damping(TBDY, 0.4, "orientation_study"), "0.1 to 0.3"),
        (lambda: to_damping(TBDY, 0.2, "orientation_study").sa_g(7), "0 to 6 s"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
