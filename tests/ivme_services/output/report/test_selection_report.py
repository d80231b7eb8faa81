import re

import pyarrow.parquet as pq
import pytest

from ivme_services.output.report import FORMATS
from tests.ivme_services.output.report.reading import (
    ENGLISH_MARK,
    Page,
    pdf_pages,
    squeezed,
    text_of,
    workbook,
)
from tests.motions import quake
from tests.reference_data import reference
from tests.running import at2


def table(bench, job_id, name):
    with bench.jobs.book.store.open(bench.jobs.book.result(job_id).table_key(name)) as file:
        return pq.read_table(file).to_pylist()


def number(text):
    return float(text.replace(",", "."))


def test_it_has_the_site_the_records_and_the_clauses(bench, selected):
    page = bench.page(selected, "tr")
    facts = dict(row for row in page.rows if len(row) == 2)
    # TBDY 2018, Tables 2.1 and 2.2, for ZC: 1.09 × 1.2, and 0.30 × 1.5.
    assert facts["Kısa periyot tasarım spektral ivme katsayısı, SDS"] == "1,308"
    assert facts["1,0 s periyot için tasarım spektral ivme katsayısı, SD1"] == "0,45"
    assert (facts["Yerel zemin sınıfı"], facts["Tekrarlanma periyodu (yıl)"]) == ("ZC", "475")
    assert facts["Periyot aralığı (s)"] == "0,06 – 0,45"

    suite = table(bench, selected, "suite")
    assert len(suite) == 11
    for member in suite:
        rsn = int(member["record"].removeprefix("RSN"))
        about, components = page.rows_with(member["record"])
        assert about[2:4] == [f"{bench.names[rsn % 5]} (2000)", bench.names[rsn % 5]]
        assert about[5] == "doğrultu atımlı"
        expected = [6 + rsn / 10, 10.5 + rsn, 400 + rsn, member["scale_factor"]]
        assert [number(about[place]) for place in (4, 6, 7, 8)] == pytest.approx(expected, rel=1e-12)
        assert components[2] == f"h1: RSN{rsn}_TEST_ST000.AT2 (0°) h2: RSN{rsn}_TEST_ST090.AT2 (90°)"

    assert [row[2:5] for row in page.rows_with("TBDY 2018, 2.5.1.3")] == [
        ["≥ 11", "11", "Sağlanıyor"],
        ["≤ 3", "3", "Sağlanıyor"],
    ]
    (mean,) = page.rows_with("TBDY 2018, 2.5.2.1(b)")
    least = min(row["mean_g"] / row["target_g"] for row in table(bench, selected, "mean"))
    assert (mean[2], number(mean[3].split()[0])) == ("≥ 1,3", pytest.approx(least, abs=5e-4))
    assert "rotd50" not in page.text, "that is the default of a key which TBDY's rules do not use"


def test_the_turkish_report_has_no_english_and_no_decimal_point(bench, selected):
    text = bench.page(selected, "tr").text
    body = text[: text.index("Kaynaklar")]
    assert ENGLISH_MARK not in text
    assert not re.search(r"\b(the|and|of|with|Table|Figure|Mean)\b", body)
    clauses = r"\d+\.\d+\.\d+(\.\d+)?|\(2\.\d\)|Bölüm 2\.5|16\.1"
    assert re.findall(r"\d\.\d", re.sub(clauses, "", body)) == []


def test_the_pdf_has_its_title_block_plots_and_page_numbers(bench, selected):
    fields = {"project": "Çağlayan Köprüsü", "engineer": "Işıl Öğüt", "date": "19.12.2026"}
    pages = pdf_pages(bench.report(selected, "pdf", "tr", **fields))
    assert all(value in pages[0] for value in (*fields.values(), "UYGUN: ", "İmza"))
    assert all(f"Sayfa {page} / {len(pages)}" in text for page, text in enumerate(pages, 1))
    assert all(label in "".join(pages) for label in ("1,3 × hedef spektrum", "Spektral ivme (g)", "Şekil 3."))
    assert "UYGUN DEĞİL" not in "".join(pages)


@pytest.mark.parametrize(("language", "headline"), [("en", "DOES NOT COMPLY"), ("tr", "UYGUN DEĞİL")])
def test_a_failure_by_a_hair_is_on_every_page_and_is_not_rounded_away(bench, selected, language, headline):
    least = min(row["over_floor"] for row in table(bench, selected, "mean"))
    suite = {row["record"]: row["scale_factor"] / least * 0.99999 for row in table(bench, selected, "suite")}
    job = bench.check(suite=suite)
    assert all(headline in text for text in pdf_pages(bench.report(job, "pdf", language)))
    cover = workbook(bench.report(job, "xlsx", language), read_only=True).worksheets[0]
    assert headline in cover["A2"].value
    page = bench.page(job, language)
    assert page.text.count(headline) == 2
    assert number(page.rows_with("TBDY 2018, 2.5.2.1(b)")[0][3].split()[0]) == 1.29999
    assert ENGLISH_MARK not in page.text


def test_a_suite_from_a_flatfile_is_provisional_on_every_page(bench):
    flatfile = str(reference("records/flatfiles/nga_west2_rotd50_30periods.csv.gz"))
    layers = [{"thickness_m": 10, "vs_m_s": 250, "n60": 60}, {"thickness_m": 25, "vs_m_s": 420, "n60": 60}]
    keys = {
        "records": {"flatfile": flatfile, "where": {"mw": [6.5, 7.6], "mechanism": "strike slip"}},
        "target": {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "profile": layers},
        "rules": {"code": "tbdy2018", "period_s": 1.0},
    }
    job = bench.run(bench.selection | keys)
    pages = pdf_pages(bench.report(job, "pdf", "tr"))
    assert all("GEÇİCİ SONUÇ: TASARIMDA KULLANILAMAZ" in text for text in pages)
    text = bench.page(job, "tr").text
    assert "UYGUN:" not in text
    assert "bileşke (SRSS) spektrum yerine √2 × RotD50" in text
    assert "Mw: en az 6,5, en çok 7,6" in text
    assert ENGLISH_MARK not in text


def test_a_pass_against_a_lowered_target_says_so_in_its_banner(bench):
    text = bench.page(bench.run(bench.selection | {"target": bench.target | {"factor": 0.5}})).text
    assert "checked against only 0.5 × the spectrum" in text[: text.index("1. Summary")]
    assert "Horizontal elastic design spectrum" not in text


@pytest.mark.parametrize(
    "keys",
    [
        {
            "rules": {
                "code": "dbybhy2007",
                "period_s": 0.3,
                "dimensions": 3,
                "duration": "both",
                "pga_g": 0.1,
            },
            "target": {"code": "dbybhy2007", "zone": 1, "site_class": "Z2"},
        },
        {
            "rules": {"code": "ec8", "period_s": 0.3},
            "target": {"code": "ec8", "agr": 0.3, "site_class": "B", "spectrum_type": 1},
        },
        {"rules": {"code": "asce7_10", "period_s": 0.3, "near_fault": True}},
        {"rules": {"code": "asce7_16", "period_s": 0.3}},
        {"rules": {"code": "tbdy2018", "period_s": [0.3, 0.4], "isolated": True, "dimensions": 2}},
        {
            "rules": {"code": "custom", "period_range": [0.1, 0.2], "least_records": 20},
            "scale_limits": [2, 3],
        },
    ],
    ids=lambda keys: keys["rules"]["code"],
)
def test_every_codes_clauses_and_warnings_have_their_turkish(bench, keys):
    job = bench.check(
        suite=[{"record": f"RSN{n}", "scale_factor": 1, "component": "h2"} for n in (1, 2)], **keys
    )
    page = bench.page(job, "tr")
    assert re.findall(rf".{{0,120}}{re.escape(ENGLISH_MARK)}", page.text) == []
    verdicts = ("Sağlanıyor", "SAĞLANMIYOR", "DENETLENEMEDİ", "Mühendis kararı")
    assert sum(len(page.rows_with(each)) for each in verdicts) == bench.summary(job)["tables"]["compliance"]
    if bench.summary(job)["measure"] == "component":
        assert page.rows_with("RSN1")[1][2] == "h2: RSN1_TEST_ST090.AT2 (90°)", "h1 does not take the factor"


def test_a_conditional_selection_shows_its_match(bench):
    keys = {"method": "conditional", "conditional": {"period_s": 0.3, "sigma_ln": 0.6}}
    text = bench.page(bench.run(bench.selection | keys), "tr").text
    assert "Kayıt grubunun standart sapması" in text
    assert "Baker, J. W., Jayaram, N. (2008)" in text
    assert ENGLISH_MARK not in text


@pytest.mark.parametrize("report_format", FORMATS)
def test_users_text_stays_text(bench, selected, report_format):
    content = bench.report(selected, report_format, "tr", project="<img src=x> =2+2", engineer="</title>")
    text = squeezed(text_of(content, report_format))
    for name in (*bench.names, "<img src=x> =2+2", "</title>"):
        assert squeezed(name) in text
    if report_format == "html":
        tags = Page(content).tags
        assert not {"script", "img", "a", "b", "iframe", "object"} & {tag for tag, _ in tags}
        assert [each[key] for _, each in tags for key in ("src", "href") if key in each] == ["data:,"]
    if report_format == "xlsx":
        cells = [cell for sheet in workbook(content) for row in sheet.iter_rows() for cell in row]
        assert {cell.data_type for cell in cells} == {"s", "n", "b"}
        assert set(bench.names) <= {cell.value for cell in cells}


@pytest.mark.parametrize("report_format", FORMATS)
def test_a_records_own_name_stays_text(bench, tmp_path, report_format):
    names = bench.names[:3]
    rows = ["record,file_h1,file_h2"]
    for index, name in enumerate(names):
        for accel, part in zip(quake(index, 200), ("000", "090"), strict=True):
            (tmp_path / f"own{index}_{part}.AT2").write_bytes(at2(accel, component=part, station=f"S{index}"))
        rows.append(f"{name},own{index}_000.AT2,own{index}_090.AT2")
    (tmp_path / "names.csv").write_text("\n".join(rows), encoding="utf-8")
    job = bench.check(records={"path": str(tmp_path / "*.AT2"), "metadata": str(tmp_path / "names.csv")})
    assert {row["record"] for row in table(bench, job, "suite")} == set(names)
    text = squeezed(text_of(bench.report(job, report_format, "tr"), report_format))
    assert all(squeezed(name) in text for name in names)


def test_the_workbook_has_every_table_at_full_precision(bench, selected):
    book = workbook(bench.report(selected, "xlsx", "tr"))
    assert book.sheetnames == ["Rapor", *bench.summary(selected)["tables"]]
    titles, keys, *rows = book["mean"].values
    assert titles[:2] == ("Periyot T (s)", "Hedef spektrum (g)")
    for row, expected in zip(rows, table(bench, selected, "mean"), strict=True):
        assert dict(zip(keys, row, strict=True)) == pytest.approx(expected, rel=1e-15)
