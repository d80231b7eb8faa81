import csv
import gzip
import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ivme.errors import InputError
from ivme.records.formats import read_components
from ivme.records.intensity import husid_curve, husid_times, intensity_measures, velocity_and_displacement
from tests.motions import quake, sine
from tests.reference_data import reference

G = 9.80665


def read(relative):
    (component,) = read_components(reference(f"records/{relative}").read_bytes(), relative)
    return component.accel_g, component.header.dt_s


def rows_by_rsn(relative):
    path = reference(f"records/{relative}")
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return {int(row.get("rsn") or row["RSN"]): row for row in csv.DictReader(file)}


class TestClosedForms:
    def test_a_constant_acceleration(self):
        accel_g, t = [-0.2] * 1001, np.linspace(0, 10, 1001)
        expected = (0.2, 200 * G, 1000 * G, math.pi * G / 2 * 0.4, 2 * G, 7, 9, 10, 10)
        assert_allclose(astuple(intensity_measures(accel_g, 0.01)), expected)
        assert_allclose(velocity_and_displacement(accel_g, 0.01), [-20 * G * t, -10 * G * t**2])
        assert_allclose(husid_curve(accel_g, 0.01), t / 10)
        assert_allclose(husid_times(accel_g, 0.01, [1, 0, 0.12345]), [10, 0, 1.2345])

    def test_a_sine(self):
        # 0.1 g at 1 Hz is over half its amplitude for 2/3 of the time, from 1/12 s after each zero.
        measures = intensity_measures(sine(0.1, 1, 0.001, 20), 0.001)
        mean_cm_s = 10 * G / (2 * math.pi)
        peaks = (0.1, 2 * mean_cm_s, 20 * mean_cm_s)
        energy = (math.pi * G / 2 * 0.1, 4 * G / math.pi)
        assert_allclose(astuple(measures), (*peaks, *energy, 14, 18, 20 - 1 / 6, 40 / 3), rtol=1e-5)

    def test_the_energy_of_a_ramp_grows_as_the_cube_of_time(self):
        fractions = np.linspace(0, 1, 101)
        assert_allclose(husid_times(np.linspace(0, 1, 5001), 0.002, fractions), 10 * np.cbrt(fractions), 1e-5)

    @pytest.mark.parametrize(
        ("accel_g", "bracketed_s", "uniform_s"),
        [
            ([0, 0.1, 0], 1, 1),
            ([0, -0.1, 0, 0, 0.2, 0], 4.25, 2.5),
            ([0.1, -0.1], 1, 0.5),
            ([-0.05, 0.15, -0.05], 1, 1),
            ([0.05, 0.05, -0.05], 0, 0),
        ],
    )
    def test_threshold_crossings_are_interpolated(self, accel_g, bracketed_s, uniform_s):
        measures = intensity_measures(accel_g, 1)
        assert measures.bracketed_duration_s == pytest.approx(bracketed_s)
        assert measures.uniform_duration_s == pytest.approx(uniform_s)

    def test_a_level_stretch_of_the_husid_curve_is_reached_at_its_start(self):
        assert_allclose(husid_times([0, 0, 1, 0, 0, 0, 1, 0, 0], 1, [0, 0.25, 0.5, 1]), [0, 2, 3, 7])

    @pytest.mark.parametrize("accel_g", [[0.0] * 50, [0.0], [-0.3]])
    def test_silent_and_one_sample_records_give_zeros(self, accel_g):
        assert astuple(intensity_measures(accel_g, 0.01)) == (abs(accel_g[0]), *[0] * 8)
        assert_array_equal(husid_curve(accel_g, 0.01), np.zeros(len(accel_g)))
        assert_array_equal(husid_times(accel_g, 0.01, [0, 0.5, 1]), 0)
        assert_array_equal(velocity_and_displacement(accel_g, 0.01), 0)


@given(seed=st.integers(0, 10_000), size=st.integers(2, 200), threshold_g=st.floats(0.001, 0.35))
def test_durations_agree_with_a_count_on_a_fine_grid(seed, size, threshold_g):
    accel_g = quake(seed, size)[0]
    t = np.linspace(0, size - 1, 1000 * (size - 1) + 1)
    over = t[np.abs(np.interp(t, np.arange(size), accel_g)) > threshold_g]
    measures = intensity_measures(accel_g, 1, threshold_g=threshold_g)
    assert measures.bracketed_duration_s == pytest.approx(np.ptp(over) if over.size else 0, abs=0.002)
    assert measures.uniform_duration_s == pytest.approx(over.size / 1000, abs=0.03)
    assert measures.uniform_duration_s <= measures.bracketed_duration_s


def test_a_strided_read_only_array_is_taken_as_it_is():
    accel_g = quake(1)[0]
    accel_g.flags.writeable = False
    for view in (accel_g, accel_g[::2]):
        assert intensity_measures(view, 0.01) == intensity_measures(view.tolist(), 0.01)


@pytest.fixture(scope="module")
def pairs():
    """PEER's pairs, less RSN 832: its files are an older processing than the one that PEER tabulates."""
    return {
        rsn: [read(f"peer/{row[column]}") for column in ("file_h1", "file_h2")]
        for rsn, row in rows_by_rsn("peer/flatfile.csv").items()
        if rsn != 832
    }


class TestPublishedValues:
    def test_peers_velocity_and_displacement_files(self):
        stem = "formats/peer_west2/RSN1616_DUZCE_362-E"
        for ours, suffix in zip(velocity_and_displacement(*read(f"{stem}.AT2")), ("VT2", "DT2"), strict=True):
            body = reference(f"records/{stem}.{suffix}").read_text().split("\n", 4)[4]
            theirs = np.array(body.split(), dtype=float)
            # These files were made with g = 980.5 cm/s².
            assert_allclose(ours * 9.805 / G, theirs, rtol=0, atol=1e-6 * np.abs(theirs).max())

    def test_peers_rotd50_of_pgv_and_pgd(self, pairs):
        published = rows_by_rsn("reference/peer_rotd50.csv")
        angles = np.radians(np.arange(180))
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        for rsn, pair in pairs.items():
            size = min(accel_g.size for accel_g, _ in pair)
            histories = np.array([velocity_and_displacement(accel_g[:size], dt_s) for accel_g, dt_s in pair])
            for i, column in enumerate(("pgv_cm_s", "pgd_cm")):
                rotd50 = np.median(np.abs(directions @ histories[:, i]).max(axis=1))
                # The table implies g = 981 cm/s², which is 0.034 % more than standard gravity.
                assert rotd50 == pytest.approx(float(published[rsn][column]), rel=4e-4), rsn
            measures = intensity_measures(pair[0][0][:size], pair[0][1])
            assert_allclose((measures.pgv_cm_s, measures.pgd_cm), np.abs(histories[0]).max(axis=1))

    def test_peers_durations_and_arias_intensity(self, pairs):
        """PEER lists the greater of the two horizontals' values, to one decimal."""
        published = rows_by_rsn("flatfiles/NGA-West2_flatfile.csv.gz")
        columns = {
            "d5_75_s": "5-75%Duration(sec)",
            "d5_95_s": "5-95%Duration(sec)",
            "arias_m_s": "AriasIntensity(m/sec)",
        }
        listed = [rsn for rsn in pairs if published[rsn][columns["arias_m_s"]]]
        assert len(listed) == 158
        for rsn in listed:
            both = [intensity_measures(*component) for component in pairs[rsn]]
            for field, column in columns.items():
                ours = max(getattr(measures, field) for measures in both)
                assert ours == pytest.approx(float(published[rsn][column]), abs=0.06), (rsn, field)

    @pytest.mark.parametrize(
        ("file", "factor", "significant_s", "bracketed_s"),
        [
            ("RSN1158_KOCAELI_DZC180", 3.53, 11.7, 14.7),
            ("RSN175_IMPVALL.H_H-E12230", 8.31, 19.4, 27.8),
            ("RSN180_IMPVALL.H_H-E05140", 2.39, 8.2, 10.4),
            ("RSN182_IMPVALL.H_H-E07230", 2.69, 4.8, 8.3),
            ("RSN832_LANDERS_ABY090", 5.08, 25.2, 32.8),
        ],
    )
    def test_durations_in_fahjan_2008(self, file, factor, significant_s, bracketed_s):
        """Tables 1-4, whose records are scaled to seismic zone 2 (A0 = 0.3)."""
        accel_g, dt_s = read(f"peer/{file}.AT2")
        measures = intensity_measures(accel_g * factor * 0.3, dt_s)
        assert measures.d5_95_s == pytest.approx(significant_s, abs=0.15)
        assert measures.bracketed_duration_s == pytest.approx(bracketed_s, abs=0.1)


@pytest.mark.parametrize(
    "function",
    [intensity_measures, husid_curve, velocity_and_displacement, lambda a, dt: husid_times(a, dt, [0.5])],
)
@pytest.mark.parametrize(
    ("accel_g", "dt_s", "message"),
    [
        ([], 0.01, "accel_g is empty"),
        ([0, math.nan], 0.01, r"accel_g\[1\] is NaN"),
        ([math.inf, 0], 0.01, "infinite"),
        ([[0, 1], [1, 0]], 0.01, "flat sequence"),
        ([1e308, 1e308], 0.01, "too large"),
        ([0, 1], 0, "time step"),
        ([0, 1], -0.01, "time step"),
        ([0, 1], math.nan, "time step"),
    ],
)
def test_a_bad_record_is_refused(function, accel_g, dt_s, message):
    with pytest.raises(InputError, match=message):
        function(accel_g, dt_s)


@pytest.mark.parametrize("bad", [-0.05, math.nan, math.inf])
def test_a_bad_threshold_or_fraction_is_refused(bad):
    with pytest.raises(InputError, match="threshold_g"):
        intensity_measures([0, 1], 0.01, threshold_g=bad)
    with pytest.raises(InputError, match="fraction"):
        husid_times([0, 1], 0.01, [0.5, bad])


def test_a_percentage_is_not_a_fraction():
    with pytest.raises(InputError, match="from 0 to 1, not 95"):
        husid_times([0, 1], 0.01, [0.05, 95])
