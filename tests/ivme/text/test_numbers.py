import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivme.errors import InputError
from ivme.text.numbers import parse_numbers, uses_decimal_comma


def read(text):
    return parse_numbers(text, decimal_comma=uses_decimal_comma(text)).values.tolist()


def assert_equals_float(words):
    assert parse_numbers(" ".join(words)).values.tobytes() == np.array([float(w) for w in words]).tobytes()


@pytest.mark.parametrize("form", ["%.6E", "%.7e", "%.14e", "%.15e", "%.17g", "%.12f", "%.30f"])
def test_random_numbers_equal_float_to_the_bit(form):
    rng = np.random.default_rng(1)
    assert_equals_float([form % x for x in rng.normal(size=5000) * 10.0 ** rng.integers(-30, 30, 5000)])


def test_the_edges_of_the_fast_path_equal_float():
    words = (
        "9007199254740991 9007199254740992 9007199254740993 1e22 1e23 1e-22 1e-23 -0.0 5e-324 1e-400 0e999"
    )
    assert_equals_float(
        [*words.split(), "1.7976931348623157e308", "0." + "0" * 400 + "1e400", "1e-99999999999"]
    )


@given(
    st.lists(
        st.from_regex(r"[+-]?[0-9]{0,12}\.[0-9]{1,12}([eE][+-]?[0-9]{1,2})?", fullmatch=True), max_size=3
    )
)
def test_any_decimal_equals_float(words):
    assert_equals_float(words)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("", []),
        (".1D+01 -2.5d-1 +3.", [1, -0.25, 3]),
        ("-.1E-02-.2E-02", [-0.001, -0.002]),
        ("0.1E-020.2E-02.3E+01", [0.001, 0.002, 3]),
        ("-1.25-2.5 -32768-32767", [-1.25, -2.5, -32768, -32767]),
        ("0,5 -,25E-01\n1,5;2", [0.5, -0.025, 1.5, 2]),
        ("-,1E-02-,2E-02", [-0.001, -0.002]),
        ("0.5,1.5,\n2.5\t3", [0.5, 1.5, 2.5, 3]),
        ("1,2,3", [1, 2, 3]),
        ("1,-2,-3", [1, -2, -3]),
        ("\N{MINUS SIGN}1.5\xa02.5", [-1.5, 2.5]),
    ],
)
def test_layouts(text, values):
    assert read(text) == values


@pytest.mark.parametrize(
    "word",
    [
        "NaN",
        "-Inf",
        "1.#INF",
        "1e999",
        "****",
        "1.2.3",
        "1E",
        "1E-",
        "-",
        ".",
        "1.5-100",
        "1x",
        "1e5.5",
        "1ş",
    ],
)
def test_a_fault_is_named_with_its_line(word):
    with pytest.raises(InputError) as error:
        parse_numbers(f"1.0\n2.0 {word} 3.0\n", first_line=5)
    assert f"line 6: {word!r}" in str(error.value)


@pytest.mark.parametrize(
    ("text", "cut"),
    [
        (".11E-04 .12E-04 .13E-04", False),
        (".11E-04 .12E-04 .13E-0", True),
        (".11E-04 .12E-04 .13", True),
        (".11E-04 .12E-04 .13\n", True),
        (".11E-04 .12E-04 0.0\n", False),
        ("0.1100 0.1200 0.13", True),
        ("0.11 0.125 0.1", False),
        ("1.1e-05 1.25e-05 1.3", True),
    ],
)
def test_a_cut_last_number_is_noticed(text, cut):
    assert parse_numbers(text).cut_short is cut


def test_the_count_is_bounded(monkeypatch):
    monkeypatch.setattr("ivme.text.numbers.MOST_NUMBERS", 4)
    assert parse_numbers("1 2 3 4 \n").values.size == 4
    with pytest.raises(InputError, match="limit of 4 numbers"):
        parse_numbers("1 2 3 4 5")
