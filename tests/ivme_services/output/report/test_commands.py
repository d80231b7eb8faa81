import io
import json
import subprocess
import sys
import zipfile

import pytest

from ivme_services.client import BadInputError, Client, ReportOptions
from ivme_services.output.report import FORMATS
from tests.ivme_services.console.serving import Served
from tests.ivme_services.output.report.reading import Page, pdf_pages, text_of

TARGET = json.dumps({"kind": "target", "target": {"code": "tbdy2018", "sds": 1, "sd1": 0.4}, "plots": False})
REPORTS = ["report.html", "report.pdf", "report.xlsx"]


@pytest.fixture(autouse=True)
def shared_home(ivme_home, bench, monkeypatch):
    monkeypatch.setenv("IVME_HOME", str(bench.folder / "home"))


def reports_in(folder):
    return sorted(path.name for path in folder.glob("*report.*"))


def test_a_selection_leaves_its_report_and_the_next_job_takes_it_away(cli, bench):
    out = cli.run(json.dumps(bench.selection)).out
    assert reports_in(out) == REPORTS
    assert "COMPLIES" in pdf_pages((out / "report.pdf").read_bytes())[0]
    assert cli.run(TARGET).status == 0
    assert reports_in(out) == []


def test_options_ask_for_a_report_and_fill_it_in(cli, selected):
    out = cli.run(TARGET, "--report").out
    assert "Target spectrum" in Page((out / "report.html").read_bytes()).text
    assert cli("jobs", "fetch", selected, "--out", out, "--language", "TR", "--project", "Şişli").status == 0
    for each in FORMATS:
        text = text_of((out / f"report.{each}").read_bytes(), each)
        assert "Deprem Kayıtlarının Seçimi" in text
        assert "Şişli" in text


def test_a_report_written_later_does_not_outlive_its_result(cli, selected):
    out = cli.run(TARGET).out
    assert cli("report", selected, "--out", out, "--format", "pdf", "--format", "xlsx").status == 0
    assert reports_in(out) == REPORTS[1:]
    cli.run(TARGET)
    assert reports_in(out) == []


def test_a_users_own_report_is_neither_replaced_nor_removed(cli, bench):
    out = cli.folder / "out"
    out.mkdir()
    for name in REPORTS:
        (out / name).write_text("mine")
    cli.run(json.dumps(bench.selection))
    assert reports_in(out) == [f"ivme-{name}" for name in REPORTS] + REPORTS
    cli.run(TARGET)
    assert {path.name: path.read_text() for path in out.glob("*report.*")} == dict.fromkeys(REPORTS, "mine")


def test_report_writes_one_named_file_and_explains_a_refusal(cli, selected):
    path = cli.folder / "ek" / "Ek 3.pdf"
    assert cli("report", selected, "--out", path, "--language", "tr").status == 0
    assert list(path.parent.iterdir()) == [path]
    for arguments, cause in [
        (("0123456789abcdef0123",), "no job"),
        ((selected, "--format", "html"), "names one pdf file"),
        ((selected, "--project", "x" * 201), "project: should be text of at most 200"),
        ((selected, "--language", "de"), "language"),
    ]:
        outcome = cli("report", *arguments, "--out", path)
        assert (outcome.status, cause in outcome.text) == (2, True), outcome.text


def test_jobs_without_a_report_load_no_renderer():
    code = "import sys, ivme_services.cli.main, ivme_services.cli.run; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"reportlab", "jinja2", "xlsxwriter", "ivme_services.output.report.composing"} & set(
        loaded.split()
    )


def test_the_gateway_gives_the_same_reports(bench, selected, tmp_path):
    with Served(tmp_path, IVME_HOME=str(bench.folder / "home")) as served:
        route = f"/v1/jobs/{selected}/report"
        page = served.http.get(route, params={"language": "tr", "project": "Iğdır"})
        assert page.content == bench.report(selected, "html", "tr", project="Iğdır")
        assert page.headers["content-type"] == "text/html; charset=utf-8"
        assert page.headers["content-security-policy"].startswith("default-src 'none';")
        assert "script" not in page.headers["content-security-policy"]
        for wrong in ({"format": "docx"}, {"language": "de"}, {"engineer": "x" * 201}):
            assert served.http.get(route, params=wrong).status_code == 422
        assert served.http.get(route, headers={"Authorization": ""}).status_code == 401

        with Client(served.url, served.key) as client:
            assert client.report(selected, "pdf", ReportOptions("tr")) == bench.report(selected, "pdf", "tr")
            assert client.report(selected, "html") == bench.report(selected, "html", "en")
            client.fetch(selected, tmp_path / "out")
            with pytest.raises(BadInputError, match="no job"):
                client.report("0123456789abcdef0123")
        archive = zipfile.ZipFile(io.BytesIO(served.http.get(f"/v1/jobs/{selected}/result.zip").content))
        for each in FORMATS:
            name = f"report.{each}"
            assert archive.read(name) == (tmp_path / "out" / name).read_bytes()
