import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivme.errors import InputError
from ivme.records.metadata.columns import find_column
from ivme.records.metadata.table import read_metadata
from tests.reference_data import reference


def table(text):
    return read_metadata(text.encode(), "table.csv")


def test_aliases_get_canonical_names_and_other_columns_keep_theirs():
    text = (
        "Kayıtlar;;\n\nRSN;DEPREM ADI;İSTASYON;Magnitude;Rjb (km);Rrup (m);Vs30 (m/sec);Pulse period;Zemin\n"
        "RSN6;Düzce;0905;7,14;-999;1200;;4,5;ZD\n"
    )
    facts = read_metadata(text.encode("cp1254"), "t.csv").by_rsn(6).facts
    known = {"rsn": 6, "event": "Düzce", "station": "0905", "mw": 7.14, "pulse_period_s": 4.5}
    assert facts == known | {"Rrup (m)": 1200, "Zemin": "ZD"}
    names = ("zemin", "Magnitude", "mw", "rjb")
    assert [find_column(name, facts) for name in names] == ["Zemin", "mw", "mw", None]


def test_a_column_has_one_type():
    read = table("rsn,mw,count,weight,label,code\n1,6,1,1,1,0905\n2,6.5,n/a,2.5,B,1401\n3,-999.0,3,-999,,7\n")
    assert read.columns == {"rsn": int, "mw": float, "count": int, "weight": float, "label": str, "code": str}
    assert all(type(value) is read.columns[name] for row in read.rows for name, value in row.facts.items())
    assert read.by_rsn(3).facts == {"rsn": 3, "count": 3, "code": "7"}


def test_the_canonical_name_wins_over_an_alias():
    assert table("rsn,magnitude,Mw\n1,5.9,6.1\n").by_rsn(1).facts == {"rsn": 1, "magnitude": 5.9, "mw": 6.1}


def test_a_whole_number_may_have_a_thousands_separator():
    assert table('rsn,npts_h1,mw\n"1,602","5,590",7.14\n').by_rsn(1602).npts == {"h1": 5590}


def test_rows_are_found_by_file_unless_that_is_ambiguous():
    read = table("file_h1,file_h2\nA\\x.AT2,A\\y.AT2\nB/x.AT2,B/z.AT2\n")
    assert read.by_file("data/a/X.at2").line == 2
    assert read.by_file("z.AT2").line == 3
    assert read.by_file("x.AT2") is None
    assert read.by_file("C/z.AT2") is None


def test_a_short_row_is_flagged():
    assert "fewer cells" in table("rsn,mw,rjb,vs30\n1,6.5,300\n").by_rsn(1).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "needs a column that identifies records"),
        ("event,mw\nKobe,6.9\n", "needs a column that identifies records"),
        ("rsn,mw\n", "no rows"),
        ("rsn,mw\n1,6\n1,6\n", "lines 2 and 3 are both for RSN 1; keep one"),
        ("rsn,mw\n1,6\n1,7\n", "lines 2 and 3 are both for RSN 1 and disagree on mw"),
        ("record,mw\na,6\nA,6\n", "both for record 'A'"),
        ("file_h1,file_h2\na,b\nc,a\n", "both for the file 'a'"),
        ("id,file_h1,file_h2\n1,a,a\n", "names the file 'a' twice"),
        ("rsn,mw\n1,6\n,7\n", "line 3 has no RSN"),
        ("rsn,mw\n1,big\n", "line 2, column mw: 'big' is not a number"),
        ("rsn,mw\n1.5,6\n", "not a whole number"),
        ("rsn,mw\n1,65\n", "65 is above 10"),
        ("rsn,rjb\n1,-1\n", "-1 is below 0"),
        ("rsn,mw,MW\n1,6,7\n", "columns 2 and 3 are both 'mw'"),
    ],
)
def test_a_bad_table_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=f"^table.csv: .*{cause}"):
        table(text)


@given(st.text(',;\t"\n .-019eRSN#²', max_size=40), st.sampled_from(["rsn,mw,x\n", "file;id;x\n", "sep="]))
def test_any_damage_gives_a_table_or_a_refusal(body, head):
    try:
        read = table(head + body)
    except InputError:
        return
    assert all(type(value) is read.columns[name] for row in read.rows for name, value in row.facts.items())


@pytest.mark.parametrize(
    ("file", "rsn", "event", "rrup_km"),
    [
        ("peer/flatfile.csv", 6, "Imperial Valley-02", 6.09),
        ("peer_west1/flatfile.csv", 161, "Imperial Valley-06", 10.42),
        ("flatfiles/nga_w2_selected.csv.gz", 12, "Kern County", 117.75),
        ("flatfiles/peer_search_rotd50/_SearchResults.csv", 20, "Northern Calif-03", 27.02),
    ],
)
def test_peers_tables(file, rsn, event, rrup_km):
    facts = read_metadata(reference(f"records/{file}").read_bytes(), file).by_rsn(rsn).facts
    assert (facts["event"], facts["rrup_km"]) == (event, rrup_km)
    assert {"station", "mw", "rjb_km", "vs30_mps"} <= set(facts)


def test_a_peak_is_converted_only_from_a_stated_unit():
    read = table("rsn,PGA (%g),PGV (m/s),Arias (cm/s),PGD,PGA h1 (cm/s2)\n1,25,0.5,120,7,-980.665\n")
    facts = {"rsn": 1, "pga_g": 0.25, "pgv_cm_s": 50, "arias_m_s": 1.2, "PGD": 7, "pga_h1_g": 1}
    assert read.by_rsn(1).facts == facts
    assert [find_column(name, facts) for name in ("PGV (cm/s)", "PGV (m/s)")] == ["pgv_cm_s", None]


def test_mechanisms_get_one_vocabulary_and_numbers_are_not_guessed():
    read = table("rsn,mechanism,rake\n1,Strike-Slip,\n2,TERS,\n3,U,-100\n4,,135\n5,2,90\n")
    assert [row.facts["mechanism"] for row in read.rows] == [
        "strike slip",
        "reverse",
        "normal",
        "reverse oblique",
        "2",
    ]
    assert "kept as written: '2'" in read.warnings[0]


def test_a_date_is_respelt_only_where_its_order_is_sure():
    read = table("rsn,Tarih\n1,06.02.2023 04:17\n2,2023/2/6\n3,06/02/2023\n")
    assert [row.facts["date"] for row in read.rows] == ["2023-02-06", "2023-02-06", "06/02/2023"]
    assert [row.facts.get("year") for row in read.rows] == [2023, 2023, None]
    assert "'06/02/2023' are kept as text" in read.warnings[0]


def test_spectra_are_not_metadata_and_repeated_names_are_kept_apart():
    facts = table("rsn,T0.100,T1.000,T0,Unused,Unused\n1,0.5,0.2,0.3,a,b\n").by_rsn(1).facts
    assert facts == {"rsn": 1, "T0": 0.3, "Unused": "a", "Unused (column 6)": "b"}


@pytest.mark.parametrize(
    ("file", "header", "vs30_mps"),
    [
        ("esm_sa_flatfile_2018.csv", {"event_id": "AL-2014-0005", "network": "AC", "station": "KKS"}, 745),
        (
            "Turkey_20230206_flatfile_geometric_mean.csv.gz",
            {"event_id": "543428", "network": "TK", "station": "0119"},
            485,
        ),
    ],
)
def test_rows_are_found_by_event_and_station(file, header, vs30_mps):
    read = read_metadata(reference(f"records/flatfiles/{file}").read_bytes(), file)
    assert read.by_origin(header).facts["vs30_mps"] == vs30_mps
    assert read.by_origin(header | {"network": "XX"}) is None


def test_a_vs30_or_magnitude_of_zero_is_missing_and_another_scale_is_reported():
    table = read_metadata(b"rsn,Magnitude,Magnitude type,Vs30,Rjb\n1,0,,0,0\n2,5.5,ML,400,3\n", "t.csv")
    assert table.by_rsn(1).facts == {"rsn": 1, "rjb_km": 0}
    assert "the type ML are taken as `mw`" in table.warnings[0]
