"""Numbers, dates and paths in job files, as engineers type them."""

import time
import unicodedata

import pyarrow as pa
import pytest

from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import Section, validate
from ivme_services.jobfile.reading import parse_job_text
from ivme_services.registry import REGISTRY
from ivme_services.sections.records.where import Where, apply_where
from tests.running import write_pair

TARGET = "target:\n  code: tbdy2018\n  site_class: ZC\n  s1: 0,300\n  ss: "
SPECTRA = "kind: spectra\nrecords: r\n"


def parsed(text):
    return REGISTRY.parse(parse_job_text(text))


def building(mass="4200", stiffness="2500000", isolator="{type: slider, friction: 0.05, radius_m: 3}"):
    return (
        f"kind: isolation\nplots: false\n{TARGET}1.5\nisolator: {isolator}\n"
        f"building:\n  base_mass_t: {mass}\n"
        f"  storeys:\n    - height_m: 3,200\n      mass_t: 3100\n      stiffness_kn_m: {stiffness}\n"
    )


@pytest.mark.parametrize("typed", ["1,250", "1,25", "1.250", "'1,25'", "1,250 g", "1.25g"])
def test_the_range_of_ss_settles_its_mark(typed):
    spec = parsed(f"kind: target\n{TARGET}{typed}")
    assert (spec.target.ss, spec.target.s1) == (1.25, 0.3)
    assert REGISTRY.warnings(spec) == []


@pytest.mark.parametrize("typed", ["2.500.000", "2,500,000", "2 500 000", "2.500.000,0", "2500000 kN/m"])
def test_thousands_marks_that_can_be_nothing_else_are_read(typed):
    assert parsed(building(stiffness=typed)).building.storeys[0].stiffness_kn_m == 2.5e6


def test_a_comma_taken_for_a_thousands_mark_is_told():
    spec = parsed(building(mass="4,200"))
    assert (spec.building.base_mass_t, spec.building.storeys[0].height_m) == (4200, 3.2)
    assert REGISTRY.warnings(spec) == ["building.base_mass_t: `4,200` is read as 4200"]
    assert REGISTRY.parse(spec.model_dump(mode="json")) == spec  # as a server gets it


def test_an_implausible_number_leads_the_warnings_of_the_result(cli):
    first = cli.run(building(mass="4.250")).summary["warnings"][0]
    assert first.startswith("building.base_mass_t: 4.25 is outside the plausible range")
    assert first.endswith("write 4250")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (building(mass="42.500"), "`42.500` is read as 42.5; if its mark parts the thousands, write 42500"),
        (building(mass="4200000"), "check its unit"),
        (building(isolator="{type: bilinear, k1_kn_m: 5e5, k2_kn_m: 5e4, fy_kn: 6.100}"), "write 6100"),
        ("kind: spectra\nrecords: {path: r, where: {vs30_mps: {min: 1.250}}}", "write 1250"),
        ("kind: spectra\nrecords: {path: r, where: {vs30_mps: {min: 1.000}}}", "write 1000"),
        (SPECTRA + "periods: [1,5]", "`[1,5]` is read as 2 whole numbers"),
        (SPECTRA + "periods: [0,2,3,5]", "4 whole numbers"),
    ],
)
def test_a_doubtful_number_is_warned_of(text, warning):
    (found,) = REGISTRY.warnings(parsed(text))
    assert warning in found


@pytest.mark.parametrize(
    "text",
    [
        *(REGISTRY.template(kind.name) for kind in REGISTRY),
        SPECTRA + "periods: [1,2,3]",
        SPECTRA + "periods: [3,2,1]",
        f"```yaml\n{SPECTRA}```\n",
        SPECTRA + "periods: [0.5,2,1]",
        "kind: spectra\nrecords: {path: r, where: {rsn: [175,6,1158], mw: [6,8], vs30_mps: [0, 9999]}}",
    ],
    ids=lambda text: text[-30:],
)
def test_a_sound_job_gets_no_warning(text):
    assert REGISTRY.warnings(parsed(text)) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SPECTRA + "periods: [0,3,1,2]", "`0,3` is ambiguous"),
        (SPECTRA + "periods: [1,5,2]", "`1,5` is ambiguous"),
        (SPECTRA + "periods: [0,75,1]", "`0,75` is ambiguous"),
        ("kind: study\nsteps: {a: {periods: $T}}\nsweep: {grid: {T: [0,4,1,2]}}", "`0,4` is ambiguous"),
        (SPECTRA + "periods: 0,2; 1,5", r"like \[0.2, 1.5\]"),
        ("kind: target\ntarget:\n\tcode: ec8\n  agr: 0.2", "line 3 is indented with a tab"),
        (SPECTRA + "damping: %5", "for 5 % write 0.05"),
        (SPECTRA + "damping: % 2,5", "for 2.5 % write 0.025"),
        (SPECTRA + "damping: [%5, 10%]", r"damping\[1\]: .* for 10 % write 0.1"),
        (building(mass="42,500"), "write 42.500 or 42500"),
        (building(mass="4200 kg"), "in the key's own unit"),
        ("kind: simulate\nscenario: {mw: 7, distance_km: 9, vs30_m_s: 1.130}", "write 1130"),
    ],
)
def test_what_could_be_misread_is_refused_with_the_fix(text, message):
    with pytest.raises(BadInputError, match=message):
        parsed(text)


def test_a_huge_list_is_refused_before_it_is_read():
    text = SPECTRA + "periods: [" + ", ".join(["0.125"] * 700_000) + "]"
    began = time.process_time()
    with pytest.raises(BadInputError, match="line 3: a list has over 100,000 values"):
        parsed(text)
    assert time.process_time() - began < 2


def test_a_long_text_is_read_by_the_same_rules():
    text = "# " + "x" * 60_000 + f"\nkind: target\n{TARGET}1,250"
    assert parsed(text).target.ss == 1.25
    with pytest.raises(BadInputError, match="line 7: `0,2` is ambiguous"):
        parsed(text.replace("1,250", "[0,2,1,5]"))


class Query(Section):
    where: Where


def kept(condition, dates, column="date"):
    query = validate(Query, parse_job_text(f"where:\n  {column}: {condition}"))
    query = validate(Query, query.model_dump(mode="json"))
    passed = apply_where(query.where, len(dates), [column], lambda _: pa.chunked_array([dates]))
    return passed.rows.to_pylist(), passed.warnings


COLUMNS = [
    ["1999-08-17", "1999-09-13", "1999-11-12", "2011-10-23"],
    ["17.08.1999", "13.9.1999", "12.11.1999 16:57", "23.10.2011"],
    ["17 Ağustos 1999", "Sep 13, 1999", "12-Nov-1999", "23 EKİM 2011"],
    ["19990817", "1999/09/13", "1999-11-12T16:57:20Z", "20111023_104122"],
]


@pytest.mark.parametrize("dates", COLUMNS)
@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("[1999-08-17, 1999-11-12]", [0, 1, 2]),
        ("[17.08.1999, 12.11.1999]", [0, 1, 2]),
        ("[17/08/1999, 12/11/1999]", [0, 1, 2]),
        ("[08/17/1999, 11/12/1999]", [0, 1, 2]),
        ("[19990817, 19991112]", [0, 1, 2]),
        ("[17 Ağustos 1999, 12 Kasım 1999]", [0, 1, 2]),
        ("17.08.1999 - 12.11.1999", [0, 1, 2]),
        ("1999-08-17..1999-11-12", [0, 1, 2]),
        ("[1999-09, 2011]", [1, 2, 3]),
        ("[1999-09-01, null]", [1, 2, 3]),
        ("{max: 13.09.1999}", [0, 1]),
        ("12.11.1999", [2]),
        ("1999", [0, 1, 2]),
        ("{any_of: [1999-08-17, 1999-11-12]}", [0, 2]),
        ("{none_of: 13 September 1999}", [0, 2, 3]),
    ],
)
def test_dates_match_in_any_spelling(condition, rows, dates):
    assert kept(condition, dates) == (rows, [])


def test_any_column_of_dates_takes_a_range():
    assert kept("[1999-09-01, 1999-12-01]", COLUMNS[1], "installed")[0] == [1, 2]


def test_a_day_and_month_are_never_guessed_in_silence():
    with pytest.raises(BadInputError, match="`12/11/1999` could be 1999-11-12 or 1999-12-11"):
        kept("12/11/1999", COLUMNS[0])
    with pytest.raises(BadInputError, match="the records' `12/11/1999` could be"):
        kept("1999-11-12", ["12/11/1999", "01/05/2003"])
    assert kept("12/11/1999", ["12/11/1999", "11/12/1999"]) == ([0], [])
    rows, (warning,) = kept("1999-11-12", ["12/11/1999", "17/08/1999"])
    assert rows == [0]
    assert "`12/11/1999` is read as 1999-11-12" in warning


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("[12.11.1999, 17.08.1999]", "backwards"),
        ("[1999-08-17, 1999-11-31]", "not a date"),
        ("17.08.99", "not a date"),
    ],
)
def test_a_bad_date_is_refused(condition, message):
    with pytest.raises(BadInputError, match=message):
        kept(condition, COLUMNS[0])


def test_what_a_date_filter_passes_over_is_told():
    assert "`summer`, are not dates" in kept("[1999-01-01, null]", ["summer", "1999-08-17"])[1][0]
    assert "not its time" in kept("1999-08-17 12:00", COLUMNS[0])[1][0]


@pytest.mark.parametrize(
    "path", [r"Kayıtlar\Şubat", r".\Kayıtlar\Şubat\\", r"KAYITLAR\şubat", r"Kayıtlar\*\*.AT2"]
)
def test_a_windows_path_is_found(cli, tmp_path, path):
    write_pair(tmp_path / "Kayıtlar" / unicodedata.normalize("NFD", "Şubat"), 7)
    (tmp_path / "Kayıtlar" / "t.csv").write_text("rsn,mw\n7,6.5\n")
    job = f"kind: spectra\nplots: false\nperiods: 1\nrecords:\n  path: {path}\n  metadata: Kayıtlar\\t.csv"
    assert cli.run(job).column("records", "mw") == [6.5]


@pytest.mark.parametrize(
    ("path", "advice"), [(r'"data\records"', "single quotes"), (r"C:\data", "no Windows drives")]
)
def test_a_windows_path_that_cannot_work_is_explained(cli, path, advice):
    assert advice in cli.run(f"kind: spectra\nrecords: {path}").text
