import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ivme.errors import InputError
from ivme.records.flatfiles import read_flatfile
from tests.workbooks import workbook

NAN = np.nan
SAID = {"units": "g", "measure": "rotd50", "damping": 0.05}
PLAIN = "record,İstasyon,Mw,T0.200,T1.000\nA,Ağrı,7.1,1.125,0.25\nB,Bolu,-999,0.5,-999\n"
LONG = "record,measure,damping,period_s,psa_g,sd_m\nA,h1,0.05,1,0.3,9\nA,h2,0.05,1,0.4,9\nB,h1,0.05,0,0.1,0\n"
REPORT = """ PEER Ground Motion Database, Time Series Search Report
 -- Summary of PEER Ground Motion Database Search Criteria --
Damping Ratio:, 0.05
Scaling Method:, No Scaling

 -- Summary of Metadata of Selected Records --
Result ID, Spectral Ordinate, Record Sequence Number, Scale Factor, Earthquake Name, Mw, Mechanism, Year
1, RotD50, 7, 1.0, "Duzce_ Turkey", 7.14, Reverse Oblique, 1999

 These records are UNSCALED, AS RECORDED
 Filename Extension:

 -- Scaled Spectra used in Search & Scaling --
Period (sec),Target pSa (g),RSN-7 RotD50 pSa (g)
0.1,0.9,0.35
1.0,0.9,0.07

 -- Unscaled Horizontal & Vertical Spectra, as recorded --
Period (sec),RSN-7 Horizontal-1 pSa (g),RSN-7 Horizontal-2 pSa (g),RSN-7 Vertical pSa (g)
0.1,0.3,0.4,
1.0,0.06,0.08,
"""


def read(text, file="t.csv", **options):
    return read_flatfile(text if isinstance(text, bytes) else text.encode(), file, **options)


def held(flatfile):
    return [(spectra.measure, spectra.damping) for spectra in flatfile.spectra]


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ",").encode("cp1254"),
        PLAIN.replace(",", "\t").replace("0.25", "2.5D-01").encode("utf-16"),
        workbook(
            S=[
                ["record", "İSTASYON", "mw", "T1.000", "T0.200"],
                ["A", "Ağrı", 7.1, 0.25, 1.125],
                ["B", "Bolu", None, None, 0.5],
            ]
        ),
    ],
    ids=lambda _: "",
)
def test_a_plain_table_reads_the_same_however_it_was_saved(data):
    flatfile = read(data, **SAID)
    assert flatfile.ids == ("A", "B")
    assert pa.table(dict(flatfile.columns)).to_pydict() == {"station": ["Ağrı", "Bolu"], "mw": [7.1, None]}
    assert flatfile.metadata(1) == {"station": "Bolu"}
    assert_array_equal(flatfile.spectra_of("rotd50").periods_s, [0.2, 1])
    assert_array_equal(flatfile.spectra_of("rotd50").psa_g, [[1.125, 0.25], [0.5, NAN]])
    assert (flatfile.warnings, flatfile.record_warnings, flatfile.rejected) == ((), {}, ())


@pytest.mark.parametrize(
    ("name", "value", "options"),
    [
        ("T0.200S", 0.5, SAID),
        ("SA(0.2)", 490.3325, SAID | {"units": "gal"}),
        ("sa_0p2", 0.5, SAID),
        ("0.2", 0.5, SAID),
        ("PSA 0,2 s (cm/s²)", 490.3325, {"measure": "rotd50"}),
        ("Sa(T=0.2s) [%g]", 50, {"measure": "rotd50"}),
        ("RotD50_T0_200 (m/s^2)", 4.903325, {}),
        ("Rot D50 T0 200", 0.5, SAID),
        ("psa_rotd50_0.2_g", 0.5, {}),
    ],
)
def test_the_ways_to_name_an_ordinate(name, value, options):
    spectra = read(f"rsn\t{name}\n1\t{value}\n", **options).spectra_of("rotd50")
    assert (spectra.periods_s.tolist(), spectra.psa_g.item()) == ([0.2], pytest.approx(0.5))


def test_a_table_may_have_only_metadata():
    flatfile = read("event,station,T0,T1,T90,T5_95,PGA\nKobe,Nishi Akashi,0.4,1.1,12,11,0.5\n")
    assert (flatfile.ids, flatfile.spectra) == (("Kobe_Nishi_Akashi",), ())
    assert "'PGA' states no unit" in flatfile.warnings[0]
    with pytest.raises(InputError, match=r"no srss spectra .* only metadata"):
        flatfile.spectra_of("srss")


def test_rows_of_one_record_are_gathered():
    flatfile = read(
        "rsn,mw,pga_g,component,damping (%),unit,T1.0\n"
        "1,6,0.1,H1,5,g,0.3\n1,6,0.2,H2,5,cm/s2,392.266\n1,6,0.1,H1,2,g,0.6\n"
    )
    assert held(flatfile) == [("h1", 0.02), *((name, 0.05) for name in ("h1", "h2", "geomean", "srss"))]
    assert [spectra.psa_g.item() for spectra in flatfile.spectra] == pytest.approx(
        [0.6, 0.3, 0.4, 0.12**0.5, 0.5]
    )
    assert flatfile.metadata(0) == {"rsn": 1, "mw": 6}


def test_ivmes_own_spectra_table_is_a_flatfile():
    flatfile = read(LONG)
    assert_array_equal(flatfile.spectra_of("h1").psa_g, [[NAN, 0.3], [0.1, NAN]])
    assert_allclose(flatfile.spectra_of("srss").psa_g, [[0.5], [NAN]])
    assert (flatfile.columns, flatfile.warnings) == ({}, ())


def test_what_is_taken_from_the_name_or_the_pga_is_said():
    flatfile = read("rsn,PGA (cm/s2),T0.010\n1,490,490.3325\n", "firm_RotD100.csv")
    assert flatfile.spectra_of("rotd100").psa_g.item() == 0.5
    assert [warning.split("the option ")[1].split()[0] for warning in flatfile.warnings] == [
        "units",
        "damping",
        "measure",
    ]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PLAIN, {"measure": "srss"}, "give the option units"),
        (PLAIN, {"units": "g"}, "give the option measure"),
        ("rsn,pga_g,T0.1\n1,0.2,3.5\n", {"measure": "srss"}, "give the option units"),
        ("rsn,pga_g,T1.0\n1,0.2,0.3\n", {"measure": "srss"}, "give the option units"),
        (PLAIN, SAID | {"units": "cm"}, "not a known unit"),
        (PLAIN, SAID | {"measure": "max"}, "measure must be one of"),
        (PLAIN, SAID | {"damping": 5}, "damping is a fraction"),
        (LONG, {"units": "m/s2"}, "option units is m/s2, but .* in g"),
        (LONG, {"measure": "rotd50"}, "option measure is rotd50, but"),
        (LONG, {"damping": 0.1}, "option damping is 0.1, but"),
        (LONG.replace("measure", "angle_deg"), {}, "spectra by angle"),
        ("rsn,damping,T1.0\n1,5,0.3\n", SAID, "line 2: the damping is '5'"),
        ("rsn,damping (%),T1.0\n1,0.05,0.3\n", SAID, "line 2: the damping is '0.05'"),
        ("rsn,component,T1.0\n1,GMRotI50,0.3\n", SAID, "the measure 'GMRotI50' is not one of"),
        ("rsn,T1.0,SA(1)\n1,0.3,0.3\n", SAID, "repeats the period 1 s"),
        ("mw,T1.0\n6,0.3\n", SAID, "needs a column that identifies records"),
        ("rsn,T1.0\n", SAID, "no rows"),
        (REPORT[:-9], {}, "line 21 does not have the 4 cells"),
        (REPORT, {"measure": "rotd100"}, "option measure is rotd100, but"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_what_is_unsaid_or_contradicted_is_refused(text, options, cause):
    with pytest.raises(InputError, match=f"^t.csv: .*{cause}"):
        read(text, **options)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("C,,6,big,0.1", "line 4: column T0.200: 'big' is not a number"),
        ("C,,6,-0.2,0.1", "line 4: column T0.200: -0.2 is below 0"),
        ("C,,6,1e300,0.1", "line 4: column T0.200: 1e300 is too large"),
        ('C,,6,"1,250",0.1', "line 4: column T0.200: '1,250' could be a decimal"),
        ("C,,65,0.2,0.1", "line 4: column mw: 65 is above 10"),
        ("C,6,0.2,0.1", "line 4: it has fewer cells"),
        (",,6,0.2,0.1", "line 4: it has no RSN"),
        ("A,Ağrı,7.1,1.125,0.25", "line 4: a duplicate of line 2"),
        ("C,,6,0.2,0.1\nc,,6,0.2,0.3", "line 4: lines 4 and 5 are both for c and disagree"),
    ],
)
def test_a_bad_row_is_rejected_and_the_others_stay(rows, reason):
    flatfile = read(f"{PLAIN}{rows}\n", **SAID)
    assert flatfile.ids == ("A", "B")
    assert flatfile.rejected[0].reason.startswith(reason)
    assert_array_equal(flatfile.spectra[0].psa_g, [[1.125, 0.25], [0.5, NAN]])


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        (",300,310", "peaks at 310 g"),
        ("300,,", "a PGA of 300 g"),
        ("0.2,1.96,1.97", "starts at 1.96 g but its PGA is 0.2 g"),
        ("0.2,0.2,2.1", "jumps from 0.2 g at 0.02 s to 2.1 g at 0.025 s"),
        ("0.2,0.2,0", "zeros in its rotd50 spectrum"),
        ("0.2,-999,", "it has no spectra"),
    ],
)
def test_doubtful_amplitudes_get_a_warning(row, doubt):
    flatfile = read(f"rsn,PGA,T0.020,T0.025\n1,0.2,0.2,0.21\n2,{row}\n", **SAID)
    assert list(flatfile.record_warnings) == ["RSN2"]
    assert doubt in flatfile.record_warnings["RSN2"][0]


def test_a_search_report_gives_its_spectra_by_measure():
    flatfile = read(REPORT)
    facts = {"rsn": 7, "event": "Duzce, Turkey", "mw": 7.14, "mechanism": "reverse oblique", "year": 1999}
    assert flatfile.metadata(0) == facts
    assert [spectra.measure for spectra in flatfile.spectra] == ["h1", "h2", "geomean", "srss", "rotd50"]
    assert_allclose(flatfile.spectra_of("srss").psa_g, [[0.5, 0.1]])
    assert_allclose(flatfile.spectra_of("rotd50").psa_g, [[0.35, 0.07]])


@pytest.mark.parametrize(("old", "new"), [("7, 1.0,", "7, 1.5,"), ("No Scaling", "Minimize MSE")])
def test_scaled_spectra_are_never_taken_as_recorded(old, new):
    flatfile = read(REPORT.replace(old, new))
    assert ("rotd50", 0.05) not in held(flatfile)
    assert "the search scaled its spectra" in flatfile.warnings[0]


def test_a_search_at_another_damping_does_not_label_the_components():
    text = REPORT.replace(":, 0.05", ":, 0.02")
    assert held(read(text)) == [("rotd50", 0.02)]
    assert held(read(text, damping=0.05))[:2] == [("rotd50", 0.02), ("h1", 0.05)]


@settings(max_examples=300)
@given(
    st.sampled_from([PLAIN, LONG, REPORT]),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.text(',;"\n .-019e', max_size=4)
            | st.sampled_from(["1e308", "1e-320", "nan", "-999", "9" * 30]),
        ),
        max_size=3,
    ),
)
def test_any_damage_gives_records_or_a_refusal(text, damages):
    options = SAID if text is PLAIN else {}
    for where, lost, added in damages:
        at = int(where * len(text))
        text = text[:at] + added + text[at + lost :]
    try:
        flatfile = read(text, **options)
    except InputError:
        return
    assert len(set(flatfile.ids)) == len(flatfile.ids) > 0
    for name, column in flatfile.columns.items():
        assert len(pa.array(column)) == len(flatfile.ids)
        assert {type(value) for value in column} <= {flatfile.kinds[name], type(None)}
    for spectra in flatfile.spectra:
        assert spectra.psa_g.shape == (len(flatfile.ids), spectra.periods_s.size)
        assert (np.diff(spectra.periods_s) > 0).all()
        assert not (spectra.psa_g <= 0).any()
        assert not np.isinf(spectra.psa_g).any()
