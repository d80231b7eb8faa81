import datetime
import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from ivme.errors import InputError
from ivme.text.workbook import is_workbook, sheet_rows
from tests.workbooks import edited, workbook

SMALL = workbook(Data=[["t", "a"], [0.01, 2.66e-6]])
OLD = b"\xd0\xcf\x11\xe0" + bytes(100) + "Workbook".encode("utf-16-le")


def with_formula(*value):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet("S").write_formula("B1", "=1+1", None, *value)
    return buffer.getvalue()


def test_visible_sheets_give_their_cells_as_text():
    rows = [[" Ağrı ", None, 3, None], [], [2.66e-6, 1 / 3, datetime.datetime(1999, 8, 17)], [None]]
    data = workbook(Empty=[], Secret=[[1]], Data=rows, hidden=["Secret"])
    assert sheet_rows(data) == [("Data", [["Ağrı", "", "3"], [], ["2.66e-06", repr(1 / 3), "1999-08-17"]])]


def test_a_formula_gives_its_saved_value():
    assert sheet_rows(with_formula(2)) == [("S", [["", "2"]])]


@pytest.mark.parametrize("size", [b"A1:A1", b"A1:XFD1048576"])
def test_the_stated_size_is_not_believed(size):
    assert sheet_rows(edited(SMALL, lambda xml: xml.replace(b"A1:B2", size))) == sheet_rows(SMALL)


def test_workbooks_are_told_from_other_files():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("inner.xlsx", SMALL)
    assert all(map(is_workbook, [SMALL, SMALL[:-200], OLD]))
    assert not any(map(is_workbook, [b"", b"a,b", buffer.getvalue(), buffer.getvalue()[:-30], OLD[:50]]))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (OLD, "save it as .xlsx"),
        (SMALL[:-200], "damaged or cut short"),
        (edited(SMALL, lambda xml: xml[:-150]), "damaged or cut short"),
        (edited(SMALL, lambda xml: None), "sheets is missing"),
        (edited(SMALL, lambda xml: xml + b" " * 2**23), "unpacks to 8 MiB"),
        (edited(SMALL, lambda xml: xml.replace(b'<row r="2"', b'<row r="2000000000"')), "spans more than"),
        (workbook(S=[[1, "=A1*2"]]), "formula in B1 has no saved value"),
        (with_formula(), "formula in B1 has no saved value"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_workbook_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        sheet_rows(data)


@settings(max_examples=60)
@given(
    st.sampled_from([None, "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]),
    st.floats(0, 1),
    st.integers(0, 9),
    st.binary(max_size=4) | st.sampled_from([b"9" * 12, b"-", b"<", b'"']),
)
def test_any_damage_gives_rows_or_a_refusal(part, where, lost, added):
    def damage(data):
        at = int(where * len(data))
        return data[:at] + added + data[at + lost :]

    data = edited(SMALL, damage, part) if part else damage(SMALL)
    try:
        sheets = sheet_rows(data) if is_workbook(data) else []
    except InputError:
        return
    assert all(isinstance(cell, str) for _, rows in sheets for row in rows for cell in row)
