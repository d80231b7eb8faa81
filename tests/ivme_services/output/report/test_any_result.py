"""The generic report, on results that no kind of today would write."""

import io
import math
import tracemalloc

import numpy as np
import pytest
from PIL import Image

from ivme_services.output.report import FORMATS, as_xlsx
from tests.ivme_services.output.report.reading import (
    ENGLISH_MARK,
    Page,
    pdf_pages,
    squeezed,
    stored,
    text_of,
    workbook,
)


def png():
    file = io.BytesIO()
    Image.new("RGBA", (60, 40), "white").save(file, "png")
    return file.getvalue()


def test_an_unknown_kind_has_a_report(tmp_path):
    tables = {"loads": {"period_s": [0.5, 1.25], "shear_kn": [1200.5, None]}}
    files = {"plots/a.png": png(), "plots/broken.png": b"not a picture"}
    render = stored(tmp_path, "new", {"records": 2}, tables, files, ["a new doubt"], language="tr")
    page = Page(render("html"))
    assert ["Kayıt sayısı", "2"] in page.rows
    assert page.rows_with("0,50") + page.rows_with("1,25") == [["0,50", "1200"], ["1,25", "–"]]
    assert f"a new doubt {ENGLISH_MARK}" in page.text
    assert [each["src"][:22] for tag, each in page.tags if tag == "img"] == ["data:image/png;base64,"]
    assert "gösterilmeyen 1 grafik" in page.text
    assert "şekildeki yazılar İngilizcedir" in "".join(pdf_pages(render("pdf")))


def test_a_huge_result_is_cut_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(as_xlsx, "MOST_CELLS", 2000)
    tables = {"long": {"x": np.arange(2_000_000.0), "y": np.ones(2_000_000)}, "short": {"x": [1, 2, 3]}}
    render = stored(tmp_path, "new", tables=tables, warnings=[f"doubt {n}" for n in range(5000)])
    tracemalloc.start()
    contents = {each: render(each) for each in ("html", "xlsx")}
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16e6, "half of the table's size"
    text = Page(contents["html"]).text
    assert "Cut to 20 rows. The result's table long has 2000000 in all." in text
    assert "And 4900 more" in text
    book = workbook(contents["xlsx"])
    assert book["long"]["C1"].value.startswith("Cut to the first 998 of 2000000 rows")
    assert book["short"].max_row == 2 + 3


@pytest.mark.parametrize("report_format", FORMATS)
def test_odd_values_and_shapes_break_nothing(tmp_path, report_format):
    numbers = [math.nan, math.inf, -math.inf, 0.0, -1e-300, 1e300, None]
    texts = ["a\x00b\x1b\u202e", "地震", "x" * 100_000, "word " * 5000, "", None, "<para><br/>"]
    tables = {
        "odd": {"number": numbers, "text": texts, "list": [[1.5]] * 7, "flag": [True] * 7},
        "wide": {f"a long column's name, number {n}": ["word " * 80] * 2 for n in range(30)},
        "prose": {f"c{n}": ["W" * 400] for n in range(7)},
        "empty": {"x": np.zeros(0)},
        "a" * 40: {"x": [1]},
        "A" * 41: {"x": [1]},
    }
    summary = {"deep": {"er": [{"a": 1, "b": [1, 2]}, {"a": 2}], "none": None}, "many": list(range(10_000))}
    spec = {"kind": "new", "cases": [{"name": "n" * 300}] * 500}
    render = stored(tmp_path, "new", summary, tables, warnings=["; " * 3000, "<"], spec=spec, language="tr")
    text = squeezed(text_of(render(report_format), report_format))
    assert "<para><br/>" in text
    assert ("[U+5730][U+9707]" if report_format == "pdf" else "地震") in text
    assert "\u202e" not in text


@pytest.mark.parametrize(
    ("summary", "headline"),
    [
        ({"compliant": False}, "DOES NOT COMPLY"),
        ({"compliant": True, "verdict": "provisional"}, "PROVISIONAL"),
        ({"compliant": True, "verdict": "unheard of"}, "NOT SHOWN TO COMPLY"),
        ({"compliant": False, "verdict": "pass"}, "NOT SHOWN TO COMPLY"),
    ],
)
def test_only_a_pass_reads_as_one(tmp_path, summary, headline):
    text = Page(stored(tmp_path, "new", summary)("html")).text
    assert headline in text
    assert "COMPLIES" not in text


def test_checks_that_pass_under_a_failing_suite_do_not_read_as_a_pass(tmp_path):
    check = {"clause": ["1"], "check": ["drift"], "required": [2.0], "reached": [1.0], "verdict": ["pass"]}
    doubt = "the suite of job a is NOT shown to comply with its rules (verdict: fail)"
    sound, unsound = (
        Page(stored(tmp_path / name, "new", tables={"compliance": check}, warnings=warnings)("html")).text
        for name, warnings in (("sound", []), ("unsound", [doubt]))
    )
    assert "The checks that were made are met" in sound
    assert "The checks that were made are met" not in unsound
    assert "READ THE WARNINGS" in unsound
