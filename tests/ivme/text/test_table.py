import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivme.errors import InputError
from ivme.text.table import name_key, read_table, section_title
from tests.workbooks import workbook

CLEAN = "name,period,sa\nAğrı,0.5,1.25\nBolu,1.0,0.75\n"
TURKISH = CLEAN.replace(",", ";").replace(".", ",")
CELLS = [["name", "period", "sa"], ["Ağrı", 0.5, 1.25], ["Bolu", 1, 0.75]]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        gzip.compress(CLEAN.encode()),
        TURKISH.encode("cp1254"),
        f"sep=;\n{TURKISH}".encode(),
        TURKISH.replace(";", "\t").encode("utf-16"),
        f"Spectra, 2024\n\n{CLEAN}\n,,\nSource: our own analysis\n".encode(),
        f"Title;;\n;;\n{TURKISH}".encode(),
        CLEAN.replace("\n", ",,\n").encode(),
        CLEAN.replace("Bolu,", ' "Bolu" , ').encode(),
        f"{CLEAN}\n -- Another section --\n1,2,3,4,5\n".encode(),
        f"{CLEAN}\n These are as recorded\n File types:\n ,AT2 = Acceleration\n".encode(),
        CLEAN.replace("Bolu", "------\nBolu").encode(),
        workbook(Data=CELLS),
        workbook(About=[["Our spectra"]], Data=[["Title"], [], *CELLS, [], ["Source: our own analysis"]]),
        workbook(Old=CELLS[:2], Data=[*CELLS[:2], ["Bolu", "1,0", "7.5D-1"]], hidden=["Old"]),
    ],
    ids=lambda _: "",
)
def test_a_table_reads_the_same_however_it_was_saved(data):
    table = read_table(data)
    assert table.columns == ("name", "period", "sa")
    rows = [(row.cells[0], *map(table.number, row.cells[1:])) for row in table.rows]
    assert rows == [("Ağrı", 0.5, 1.25), ("Bolu", 1.0, 0.75)]


def test_names_compare_without_case_spacing_or_turkish_dots():
    assert name_key(" İSTASYON  ADI") == name_key("istasyon_adı") == "istasyonadi"
    assert name_key("T1.0") != name_key("T10")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a;b\n1,250;0,5", 1.25),
        ("a;b\n1.250;0.5", 1.25),
        ("a,b\n1.250,7", 1.25),
        ("a;b\n1.250,5;0,5", 1250.5),
        ('a,b\n"1,250.5",0.5', 1250.5),
        ("a;b\n1.250;0,5", None),
        ("a;b\n1.250;7", None),
        ('a,b\n"1,250",0.5', None),
    ],
)
def test_thousands_are_never_guessed(text, value):
    table = read_table(text.encode())
    if value is None:
        with pytest.raises(InputError, match="decimal or a number of thousands"):
            table.number(table.rows[0].cells[0])
    else:
        assert table.number(table.rows[0].cells[0]) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("1,2\n3,4\n", "no line names"),
        ("a,b\n\n1,2,5\n", "line 3 has 3 cells but the header has 2"),
        ('a,b\n1,"x\n2,y\n', "line 2: a quotation mark"),
    ],
)
def test_a_bad_table_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text.encode())


def test_two_sheets_that_could_be_the_table_are_refused():
    with pytest.raises(InputError, match="'DD1' and 'DD2' could each be the table"):
        read_table(workbook(DD1=CELLS, DD2=CELLS))


def test_a_sparse_row_under_a_note_is_still_a_row():
    table = read_table(b"file,mw,rjb,vs30\na.AT2,6,1,300\nThe rest are unchecked\nb.AT2,,,\n")
    assert [row.cells[0] for row in table.rows] == ["a.AT2", "b.AT2"]
    assert [row.line for row in table.notes] == [3]


@given(
    st.lists(st.text("0123456789.,+-eD| ", max_size=7), max_size=5),
    st.sampled_from(["0.5;7", "0,5;7", "0.5;0,5"]),
)
def test_a_column_reads_as_its_cells_do(cells, row):
    def number(cell):
        try:
            return table.number(cell)
        except InputError:
            return None

    table = read_table(f"a;b\n{row}".encode())
    assert [None if value != value else value for value in table.numbers(cells)] == list(map(number, cells))


def test_later_sections_are_kept_apart():
    table = read_table(f"Report,1\n{CLEAN} -- Spectra, as recorded --\nT,a,b\n".encode())
    assert (len(table.rows), table.titles[0].cells) == (2, ("Report", "1"))
    assert [section_title(row.cells) for row in table.rest] == ["Spectra, as recorded", None]


@given(st.text(',;\t"\n\r .-01a#|\0', max_size=30), st.sampled_from(["", "a,b\n", "sep=", '"a\n']))
def test_any_damage_gives_a_table_or_a_refusal(body, head):
    try:
        table = read_table((head + body).encode())
    except InputError:
        return
    assert all(len(row.cells) == len(table.columns) for row in table.rows)
