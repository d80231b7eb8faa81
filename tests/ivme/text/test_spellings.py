"""Headings without their spaces, and dates with a month's name."""

import pytest

from ivme.records.metadata.columns import known_column
from ivme.records.metadata.table import read_metadata
from ivme.suites.suite_file import read_suite
from ivme.targets.profile_file import read_profile


@pytest.mark.parametrize(
    ("heading", "name", "divisor"),
    [
        ("filenameh1", "file_h1", 1),
        ("FILENAMEV", "file_v", 1),
        ("fmtypecode", "mechanism", 1),
        ("Joyner-Booredistkm", "rjb_km", 1),
        ("pgah2cm/s2", "pga_h2_g", 980.665),
        ("pga%g", "pga_g", 100),
        ("PGVm/sn", "pgv_cm_s", 0.01),
    ],
)
def test_words_and_units_may_be_run_together(heading, name, divisor):
    match = known_column(heading)
    assert (match.quantity.name, match.divisor) == (name, pytest.approx(divisor))


@pytest.mark.parametrize("heading", ["filesize", "rrupm", "magnitudeerror", "eventful", "stationary"])
def test_other_words_are_not_taken_apart_into_a_quantity(heading):
    assert known_column(heading) is None


def test_blow_counts_under_one_word_are_used():
    layers, unused = read_profile(b"h;Vs;SPTN60 (darbe/30cm)\n30;400;12\n")
    assert (layers[0].n60, unused) == (12, [])


@pytest.mark.parametrize(
    ("written", "time"), [("12 Nov 1999", None), ("12 Kasım 1999 16:57", "16:57"), ("Nov 12, 1999", None)]
)
def test_a_date_may_name_its_month(written, time):
    table = read_metadata(f"file;date\na;{written}\n".encode(), "m.csv")
    facts = table.rows[0].facts
    assert (facts["date"], facts["year"], facts.get("time")) == ("1999-11-12", 1999, time)
    assert not table.warnings


def test_a_suite_names_an_unused_factor_unless_ivme_wrote_it():
    table = b"record,scale_factor,own_factor,total_factor_h1,total_factor_h2,Site factor\na,2,1.5,3,4,5\n"
    (row,), warnings = read_suite(table)
    assert (row.scale_factor, warnings) == (2, ["these columns are not used: Site factor"])
