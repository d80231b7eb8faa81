"""The console, as people use it."""

import csv
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import ivme
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from ivme_services.cli.demo import write_records
from ivme_services.runtime.keys import revoke_key
from tests.deploy.small_jobs import BILINEAR, BUILDING, TARGET
from tests.motions import quake
from tests.running import at2

NAMES = ["<script>alert(1)</script>", "İğdır Şğ", "<b>R&amp;D</b> %{x}"]


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


def samples_of(at2_file):
    lines = at2_file.decode().splitlines()
    dt_s = float(lines[3].partition("DT=")[2].split()[0].rstrip(","))
    return np.array(" ".join(lines[4:]).split(), float), dt_s


def test_a_new_user_goes_from_an_empty_library_to_a_compliant_suite_and_its_report(visit, project, tmp_path):
    write_records(tmp_path)
    (tmp_path / "records/notes.txt").write_text("to do: ask for the site report\n")
    user = visit()
    user.sees("No library yet")

    user.follow("Libraries")
    user.page.get_by_label("Choose a folder").set_input_files(tmp_path / "records")
    user.page.get_by_label("Choose files").set_input_files(tmp_path / "metadata.csv")
    expect(user.field("Table of metadata")).to_have_value("metadata metadata.csv")
    user.press("Import")
    user.sees("50 added")
    expect(user.page.get_by_role("row").filter(has_text="records/notes.txt")).to_contain_text(
        "not a record file"
    )

    user.follow("Browse the library")
    user.enter({"Magnitude Mw, least": "6,6"})
    listed = rows_of((tmp_path / "metadata.csv").read_bytes())
    user.sees(f"{sum(float(row['mw']) >= 6.6 for row in listed)} of 50 records")
    user.press("Select from these")

    # TBDY 2018, Table 2.1: Fs is 1.2 and F1 is 1.5 here, so SDS is 1.308 and SD1 is 0.45.
    user.enter({"Ss": "1,09", "S1": "0,30", "Site class": "ZC", "Dominant period Tp (s)": "1,0"})
    expect(user.fact("SDS")).to_have_text("1.308")
    user.press("Select and scale")
    user.sees("The suite meets the rules")
    expect(user.page.get_by_role("row").filter(has_text="2.5.2.1(b)")).to_contain_text("Met")
    first = user.job()
    spec = project.http.get(f"/v1/jobs/{first}/spec").json()
    assert (spec["records"]["where"]["mw"]["min"], spec["rules"]["period_s"]) == (6.6, [1.0])

    unwanted = rows_of(project.http.get(f"/v1/jobs/{first}/tables/suite").content)[0]["record"]
    user.press(f"Leave out {unwanted} and solve again")
    user.sees("Left out:")
    user.sees("The suite meets the rules")
    assert user.job() != first

    user.enter({"Table": "suite", "Project": "Şişli Blok A"})
    suite = rows_of(user.download("Download the table as CSV"))
    assert len(suite) == 11
    assert unwanted not in {row["record"] for row in suite}
    report = "".join(
        page.extract_text() for page in PdfReader(io.BytesIO(user.download("Report, PDF"))).pages
    )
    assert all(text in report for text in ["Şişli Blok A", "2.5.2.1", *(row["record"] for row in suite)])

    # The downloaded files themselves meet 2.5.2.1 (b).
    records = zipfile.ZipFile(io.BytesIO(user.download("Records, zip")))
    period_s, srss_g = np.linspace(0.2, 1.5, 66), []
    for row in suite:
        (h1, dt_s), (h2, _) = (
            samples_of(records.read(f"records/at2/{row['record']}_H{n}.AT2")) for n in (1, 2)
        )
        srss_g.append(np.hypot(*ivme.rotated_spectra(h1, h2, dt_s, period_s, [0.05], [0, 90])[0].T))
    assert (np.mean(srss_g, axis=0) >= 1.3 * np.minimum(1.308, 0.45 / period_s)).all()


def test_names_stay_text_in_pages_plots_and_downloads(visit):
    files, table = {}, "record;file_h1;file_h2;event;mw\n"
    for number, name in enumerate(NAMES):
        for role, motion in zip("ab", quake(number, 300), strict=True):
            files[f"{number}{role}.AT2"] = at2(
                motion, component="000" if role == "a" else "090", station=number
            )
        table += f'"{name}";{number}a.AT2;{number}b.AT2;"{name}";6,5\n'
    files |= {"tablo.csv": table.encode("cp1254"), "<img src=x onerror=alert(2)>.txt": b"merhaba"}
    user = visit(locale="tr-TR", size=(390, 800))
    page = user.page
    user.follow("Kütüphaneler")
    user.drop(files)
    user.enter({"Kütüphane": "İğdır Şğ"})
    user.press("İçe aktar")
    user.sees("3 kayıt eklendi")
    expect(page.get_by_role("row").filter(has_text="<img src=x onerror=alert(2)>.txt")).to_contain_text(
        "kaydı değil"
    )

    user.follow("Kütüphaneyi incele")
    user.follow(NAMES[0])
    expect(page.get_by_role("heading", level=1)).to_have_text(NAMES[0])
    expect(user.fact("Mw")).to_have_text("6,5")
    expect(user.fact("Kalite uyarısı")).to_have_text(re.compile("evet|hayır"))
    user.settled()
    expect(page.locator(".legendtext")).to_have_text(["H1", "H2", "RotD50", "RotD100"])

    user.follow("Doğrultu analizi")
    user.enter(
        {"Periyotlar": "list", "Periyotlar (s)": "0,2; 1", "Sönüm oranları (%)": "2,5;", "İşin adı": NAMES[0]}
    )
    user.press("Analizi başlat")
    expect(page.locator(".legendtext")).to_have_text(sorted(NAMES))
    expect(page.get_by_role("heading", level=1)).to_have_text(NAMES[0])
    user.enter({"Çizilecek tablo": "spectra"})
    expect(page.locator(".xtitle")).to_contain_text("Periyot")
    for number, name in enumerate(sorted(NAMES)):
        hover = "(plot, curveNumber) => Plotly.Fx.hover(plot, [{curveNumber, pointNumber: 0}])"
        page.locator(".js-plotly-plot").evaluate(hover, number)
        expect(page.locator(".hovertext .line").first).to_have_text(name)
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    user.enter({"Tablo": "spectra"})
    spectra = rows_of(user.download("Tabloyu CSV olarak indir"))
    assert {row["record"] for row in spectra} == set(NAMES)
    assert {(row["damping"], row["period_s"]) for row in spectra} == {("0.025", "0.2"), ("0.025", "1")}
    sheet = openpyxl.load_workbook(io.BytesIO(user.download("Tabloyu Excel olarak indir"))).active
    assert {cell.value for cell in sheet["A"][1:]} == set(NAMES)
    report = user.download("Rapor, HTML").decode()
    assert NAMES[0] not in report
    assert all(text in report for text in ("&lt;script&gt;alert(1)&lt;/script&gt;", "İğdır Şğ"))


def test_signing_in_and_out(visit, project):
    user = visit(signed_in=False)
    user.sign_in("not-the-key")
    user.sees("This key is unknown")
    assert user.refusals() == [401]
    user.sign_in(project.key)
    user.sees("No library yet")

    # Only the page's own script can act for the user: a request that the browser makes unaided has no rights.
    assert user.context.cookies() == []
    assert user.page.evaluate("fetch('/v1/jobs', {credentials: 'include'}).then(r => r.status)") == 401
    asking = {"Origin": "http://elsewhere.invalid", "Access-Control-Request-Method": "POST"}
    assert "access-control-allow-origin" not in project.http.options("/v1/jobs", headers=asking).headers
    policy = project.http.get("/console/en").headers["content-security-policy"]
    assert all(
        each in policy for each in ("default-src 'none'", "frame-ancestors 'none'", "form-action 'none'")
    )
    assert "unsafe" not in policy

    user.follow("Türkçe")
    user.press("Çıkış")
    expect(user.field("API anahtarı")).to_be_focused()
    assert user.page.evaluate("sessionStorage.length + localStorage.length") == 0
    user.sign_in(project.key)
    user.sees("Henüz kütüphane yok")
    revoke_key(FolderStore(project.home), project.key_id)
    while project.http.get("/v1/limits").is_success:
        user.page.wait_for_timeout(200)
    user.follow("İşler")
    expect(user.field("API anahtarı")).to_be_visible()
    assert set(user.refusals()) == {401}


UNLABELLED = """() => [...document.querySelectorAll("template")].flatMap((view) => {
    const holder = document.body.appendChild(document.createElement("div"));
    holder.append(view.content.cloneNode(true));
    const controls = [...holder.querySelectorAll("input, select, textarea")];
    const found = controls.filter((it) => !it.labels.length && !it.ariaLabel).map((it) => it.outerHTML);
    holder.remove();
    return found;
})"""
NUMBERS = [
    ("1,09", 10, 1.09),
    (" 1.09 ", 10, 1.09),
    (",5", 10, 0.5),
    ("1,5e-1", 10, 0.15),
    ("1,234", 10, 1.234),
    ("0,760", 10_000, 0.76),
    ("1,500", 10_000, "Write 1500 or 1,5."),
    ("1.125", 10_000, "Write 1125 or 1.1250."),
    ("1.000", 10_000, "Write 1000 or 1."),
    ("1.234,5", 10_000, "not a number"),
    ("1 500", 10_000, "not a number"),
    ("0.3g", 10, "not a number"),
    ("0x10", 100, "not a number"),
    ("-1", 10, "from 0 to 10"),
    ("1e999", 10, "from 0 to 10"),
]
LISTS = [
    ("0,2; 1;3", [0.2, 1, 3]),
    ("0,2 0,5", [0.2, 0.5]),
    ("5, 10, 20", [5, 10, 20]),
    ("2,5;", [2.5]),
    ("5,10", "two ways"),
    ("0,1, 0,2", "two ways"),
    ("5,10,20", "semicolons"),
    (";", "not a number"),
]


def test_every_field_has_a_label_and_reads_a_number_as_meant_or_refuses_it(visit):
    user = visit()
    assert user.page.evaluate(UNLABELLED) == []
    script = """async ([reader, cases]) => {
        const numbers = await import("./static/numbers.js");
        return cases.map(([text, most]) => {
            try { return numbers[reader](text, { least: 0, most }); } catch (error) { return error.message; }
        });
    }"""
    for reader, cases in (("readNumber", NUMBERS), ("readList", [(text, 99, it) for text, it in LISTS])):
        for (text, _, meant), read in zip(cases, user.page.evaluate(script, [reader, cases]), strict=True):
            assert meant in read if isinstance(meant, str) else read == meant, text

    user.follow("Design spectrum")
    user.page.get_by_text("Another damping").click()
    user.enter({"Ss": "1,09", "S1": "0,3", "Damping (%)": "0,05"})
    user.press("Save as a job")
    expect(user.field("Site class")).to_be_focused()
    expect(user.field("Damping (%)")).to_have_accessible_description("It must be from 1 to 99.")
    assert user.served.http.get("/v1/jobs").json() == []


def test_the_editor_checks_a_job_runs_it_on_attached_files_and_can_cancel_it(visit, project):
    user = visit()
    user.follow("Job editor")
    user.enter({"Template": "spectra"})
    text = user.field("Job, in YAML or JSON")
    expect(text).to_have_value(project.http.get("/v1/templates/spectra").text)
    text.fill("kind: spectra\nrecords: '*.AT2'\nperods: [1]")
    user.sees("did you mean `periods`")
    text.fill("kind: target\ntarget: {code: tbdy-2018, ss: 1, s1: 0.3, site_class: ZC}\nperiods: [1,3,4]")
    user.sees("is read as 3 whole numbers")
    text.fill("kind: spectra\nrecords: '*.AT2'\nperiods: [0]\ndamping: 0,02\nplots: false")
    user.sees("not among the attached files")
    user.drop({"a.AT2": at2(quake(1, 300)[0])})
    user.sees("The job is valid")

    store = JobBook(FolderStore(project.home), project.name).store
    store.put("collecting.json", b"{}")  # a job waits for `ivme gc`
    user.press("Run")
    user.sees("`ivme gc` is at work")
    user.press("Cancel")
    user.sees("The job was cancelled")
    store.delete("collecting.json")
    user.press("Resume")
    user.sees("Downloads")
    (row,) = rows_of(project.http.get(f"/v1/jobs/{user.job()}/tables/spectra").content)
    assert float(row["psa_g"]) == pytest.approx(np.abs(quake(1, 300)[0]).max())

    user.press("Open in the editor")
    user.sees("The job is valid")
    assert "damping: [0.02]" in text.input_value()
    user.follow("Jobs")
    expect(user.page.locator("tbody .badge")).to_have_text(["Done"])


def test_an_isolated_buildings_failed_checks_head_its_page(visit, project):
    target = TARGET | {"ss": 1.9, "s1": 0.5}
    job = {"kind": "isolation", "building": BUILDING, "isolator": BILINEAR, "target": target, "plots": False}
    user = visit()
    user.open(f"jobs/{project.run(job)}")
    expect(user.page.locator(".verdict.bad").first).to_contain_text("The building does not meet the rules")
    expect(user.page.get_by_role("row").filter(has_text="damping under 0.3")).to_contain_text("Not met")
    expect(user.fact("Damping ratio")).to_have_text("0.05")
