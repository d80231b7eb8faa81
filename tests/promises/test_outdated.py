"""A result of release 0.1.0 says which of its faults it holds, wherever it is shown."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from ivme_services.client import Client
from ivme_services.local import LocalJobs
from ivme_services.locale import said
from ivme_services.outdated import NOTICE_FILE
from ivme_services.output.report import FORMATS, ReportOptions
from ivme_services.output.report.composing import compose
from ivme_services.output.report.source import Source
from ivme_services.runtime.settings import Settings
from tests.ivme_services.console.serving import Served
from tests.ivme_services.output.report.reading import squeezed, text_of

TWICE, UNCHECKED = "were scaled twice", "14.14.4.2"
FAULTS = {
    "split": ["4 of its records may be of one earthquake"],
    "floor": ["not held to 90 %"],
    **{f"twice from {source}": [TWICE] for source in ("files", "columns", "a job")},
    "totals": ["are not the totals"],
    "provisional": ["`compliant: true`"],
    "matched": ["checked from 0.1 to 0.75 s only"],
    "study": ["in step pick, its stored reports", "in step site, its target's table is headed as reduced"],
    "reduced": ["headed as reduced"],
    "vertical": ["headed as vertical"],
    "damped": ["a damping of 0.2, but was taken for 0.05"],
    "lens": ["ZB in place of ZC"],
    "from the lens": ["whose result of release 0.1.0 is OUTDATED: a stiff lens"],
    "deep clay": ["ZE, where the top 30 m give ZC"],
    "tie": ["on a tie"],
    "no bounds": ["without their lower and upper bounds"],
    "substructure": ["divided by R"],
    "lowered": ["only 0.5 times"],
    "unchecked suite": [UNCHECKED],
    "no vertical": ["lack the vertical component", UNCHECKED],
    "shaken twice": [TWICE],
}


def unpacked(home):
    with zipfile.ZipFile(Path(__file__).with_name("faults-0.1.0.zip")) as archive:
        archive.extractall(home)
    return LocalJobs(Settings(home=home))


@pytest.fixture
def jobs(ivme_home):
    return unpacked(ivme_home)


def named(jobs, name):
    return next(job for job in jobs.book.ids() if jobs.book[job].name == name)


def test_each_fault_is_named_and_no_sound_job_has_a_notice(jobs):
    found = {job.name: job.notices for job in jobs.jobs()}
    assert [name for name in found if name.startswith("sound")] == [name for name in found if not found[name]]
    assert {name for name in found if found[name]} == set(FAULTS)
    for name, faults in FAULTS.items():
        for fault, notice in zip(faults, found[name], strict=True):
            assert fault in notice, name
            assert "again" in notice


def test_every_notice_has_turkish(jobs):
    for notice in (job.message(notice) for job in jobs.jobs() for notice in job.notices):
        words = set(said(notice, "tr").split())
        assert "DEĞİLDİR:" in words
        assert not words & {"the", "its", "it", "was", "may"}, notice


def test_a_studys_own_tables_serve_when_its_steps_results_are_gone(jobs, ivme_home):
    study = named(jobs, "study")
    before, kept = jobs.status(study).notices, jobs.book.result(study).id
    for folder in (ivme_home / "projects/local/results").iterdir():
        if folder.name != kept:
            shutil.rmtree(folder)
    assert jobs.status(study).notices == before


def test_a_damaged_result_is_not_taken_for_a_sound_one(jobs):
    job = named(jobs, "sound check")
    jobs.book.store.delete(jobs.book.result(job).table_key("compliance"))
    assert "could not be examined" in jobs.status(job).notices[0]


def test_the_commands_show_it_and_leave_the_summary_as_it_was(jobs, cli, tmp_path):
    job, out = named(jobs, "lens"), tmp_path / "fetched"
    assert cli("jobs", "list").text.count("succeeded, OUTDATED") == len(FAULTS)
    for command in (("jobs", "show", job), ("jobs", "fetch", job, "--out", out)):
        assert "a stiff lens" in cli(*command).text
    assert "a stiff lens" in cli("report", job, "--out", tmp_path / "report.html").text
    assert "a stiff lens" in (out / NOTICE_FILE).read_text()
    stored = jobs.book.result(job).summary
    assert json.loads((out / "summary.json").read_bytes()) == stored | {"table_format": "csv"}
    assert "OUTDATED" not in cli("jobs", "fetch", named(jobs, "sound table"), "--out", out).text
    assert not (out / NOTICE_FILE).exists()


@pytest.mark.parametrize(
    ("language", "words"), [("en", "OUTDATED: not to"), ("tr", "GÜNCEL DEĞİL: tasarımda")]
)
def test_the_notice_takes_the_place_of_a_reports_green_banner(jobs, language, words):
    def banner(name):
        source = Source.stored(job := named(jobs, name), jobs.book.store, jobs.book.result(job))
        assert source.summary["verdict"] == "pass"
        return compose(source, ReportOptions(language)).verdict

    assert (banner("split").tone, banner("sound select").tone) == ("doubt", "good")
    for each in FORMATS:
        text = text_of(jobs.report(named(jobs, "split"), each, ReportOptions(language)), each)
        assert squeezed(words) in squeezed(text)


@pytest.mark.old_english
def test_a_new_job_that_takes_such_a_result_keeps_the_notice(jobs, cli):
    def taking(job):
        return {"kind": "target", "target": {"job": job}, "periods": [0.2, 0.5], "plots": False}

    lens = named(jobs, "lens")
    first = cli.run(json.dumps(taking(lens)))
    (notice,) = first.summary["notices"]
    assert notice.startswith(f"this job takes from job {lens}")
    assert notice in first.summary["warnings"]
    assert "a stiff lens" in first.text
    latest = next(jobs.jobs())
    assert latest.notices == cli.run(json.dumps(taking(latest.id))).summary["notices"] == [notice]
    assert cli.run(json.dumps({"kind": "study", "steps": {"one": taking(lens)}})).summary["notices"] == [
        notice
    ]
    sound = cli.run(json.dumps(taking(named(jobs, "sound rock")))).summary
    assert "0.1.0" not in json.dumps([sound.get("notices"), sound["warnings"]])


def test_the_api_and_the_client_show_it(tmp_path):
    server = Served(tmp_path)
    job = named(jobs := unpacked(server.home), "lens")
    with server, Client(server.url, server.key) as client:
        assert client.status(job).notices == jobs.status(job).notices
        assert {each.name for each in client.jobs() if each.notices} == set(FAULTS)
        with pytest.warns(UserWarning, match="a stiff lens"):
            assert client.summary(job) == jobs.book.result(job).summary
        client.fetch(job, tmp_path / "out")
        archive = zipfile.ZipFile(io.BytesIO(server.http.get(f"/v1/jobs/{job}/result.zip").content))
    assert archive.read(NOTICE_FILE) == (tmp_path / "out" / NOTICE_FILE).read_bytes()
