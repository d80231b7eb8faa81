"""A user's table of a spectrum."""

import pytest
from numpy.testing import assert_allclose

from ivme import InputError
from ivme.targets import read_spectrum, tabulated
from tests.workbooks import workbook


def test_log_log_between_points_and_an_error_outside():
    target = tabulated([2, 1], [0.2, 0.4])
    assert_allclose(target.sa_g(1.5), 0.4 / 1.5)
    assert target.sa_g([1, 2]).tolist() == [0.4, 0.2]
    for period_s in (0, 0.99, 2.01):
        with pytest.raises(InputError, match=f"from 1 to 2 s.*at {period_s} s"):
            target.sa_g([1.5, period_s])


def test_straight_from_pga_and_lenient_to_rounding_at_the_end():
    assert_allclose(tabulated([0, 0.1, 0.3], [0.4, 1, 0.9]).sa_g([0, 0.05, 1.5 * 0.2]), [0.4, 0.7, 0.9])


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (b"period_s,sa_g\n1,0.4\n2,0.2\n", {}),
        (b"period_s,psa_m_s2,sd_m\n1,3.92266,9\n2,1.96133,9\n", {}),
        ("Yatay spektrum\nPeriyot (sn);İvme [cm/s²]\n1,0;392,266\n2,0;196,133\n".encode("cp1254"), {}),
        ("T\tSae(T) (g)\r\n1\t0.4\r\n2\t0.2\r\n".encode("utf-16"), {}),
        (b"T (s)   Sa (g)\n  1.0   0.4\n  2.0   0.2\n", {}),
        (b"T (s),Sa\n-,g\n1,0.4\n2,0.2\n", {}),
        (b"# T Sa/g\n1 0.4\n2 0.2\n", {}),
        (b"Period,Sa\n(s),(%g)\n1,40\n2,20\n", {}),
        (b"T,Sae(T)\n1,0.4\n1,0.4\n2,0.2\n", {"units": "g"}),
        (b"1.0 0.4\n\n2.0 0.2\n", {"units": "g"}),
        (b"1,0.4\n2,0.2\n", {"units": "g"}),
        (b"1,0\t0,4\n2,0\t0,2\n", {"units": "g"}),
        (b"T,DD-1 (g),DD-2 (g)\n1,0.8,0.4\n2,0.4,0.2\n", {"column": "DD-2"}),
        (workbook(Notes=[["By hand"]], Data=[["T (s)", "Sa (g)"], [1, 0.4], [2, 0.2]]), {}),
        (workbook(Data=[[1, 0.4], [2, 0.2]]), {"units": "g"}),
    ],
    ids=range(15),
)
def test_tables_as_people_save_them(data, options):
    assert_allclose(read_spectrum(data, **options).sa_g([1, 2]), [0.4, 0.2])


def test_a_column_of_damping_is_believed():
    assert read_spectrum(b"period_s,sa_g,damping\n1,0.4,0.2\n2,0.2,0.2\n").damping == 0.2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("T,Sa\n1,0.4\n2,0.2", {}, "does not give the unit"),
        ("1,0.4\n2,0.2", {}, "does not give the unit"),
        ("T,Sa (g)\n1,0.4\n2,0.2", {"units": "m/s2"}, "is in g, but"),
        ("T,Sa (m/s)\n1,0.4\n2,0.2", {"units": "g"}, "one of velocity"),
        ("T (ms),sa_g\n100,0.4\n200,0.2", {}, "in seconds"),
        ("Frequency,sa_g\n1,0.4\n2,0.2", {}, "no column is the period"),
        ("T,sd_m\n1,0.4\n2,0.2", {"units": "g"}, "no column is the acceleration"),
        ("T,Sae (g),SaeD (g)\n1,0.4,0.1\n2,0.2,0.1", {}, "name one with `column`"),
        ("1,0,0,4\n2,0,0,2", {"units": "g"}, "two columns"),
        ("T,sa_g\n1,0.4\n2,", {}, "line 3: sa_g is empty"),
        ("T,sa_g\n1,0.4\n2,#REF!", {}, "line 3.*not a number"),
        ("T,sa_g\n1,0.4\n1,0.5\n2,0.2", {}, "1 s is given twice"),
        ("T,sa_g\n1,0.4\n2,0", {}, "above 0"),
        ("T,sa_g\n-1,0.4\n2,0.2", {}, "negative"),
        ("T,sa_g\n1,392\n2,196", {}, "check its unit"),
        ("T,sa_g\n1,0.4", {}, "two periods"),
        ("T,sa_g\n", {}, "no rows"),
        ("", {}, "empty"),
        ("T,sa_g,damping\n1,0.4,0.2\n2,0.2,0.2", {"damping": 0.05}, "both 0.05 and 0.2"),
    ],
)
def test_bad_tables(text, options, message):
    with pytest.raises(InputError, match=message):
        read_spectrum(text.encode(), **options)
