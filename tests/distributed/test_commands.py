"""The command line against a server."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from ivme_services.client import Client
from ivme_services.runtime.stack.servers import free_ports
from tests.distributed.studies import problem, zipped_pairs
from tests.running import write_pair
from tests.stack import Stack, until


@pytest.fixture
def server(stack, project, monkeypatch):
    monkeypatch.setenv("IVME_API_KEY", project.secret)
    return "--server", stack.url


def test_run_on_a_server_writes_what_run_here_does(cli, records, stack, project, server):
    for rsn in range(1, 31):
        write_pair(records, rsn)
    (records / "bozuk ğ.AT2").write_bytes(b"")
    (cli.folder / "table.csv").write_text("rsn,station\n1,=1+1\n")
    job = {"records": {"path": "records", "metadata": "table.csv"}, "plots": True}
    here, there = cli.run(job, out="here"), cli.run(job, *server, out="there")
    assert there.status == 0, there.text
    files = [{p.relative_to(r.out): p.read_bytes() for p in r.out.rglob("*.*")} for r in (here, there)]
    assert files[0] == files[1]

    sent = len(stack.events(project=project.name, path="/v1/uploads"))
    assert cli.run(job, *server, "--format", "xlsx").status == 0
    assert len(stack.events(project=project.name, path="/v1/uploads")) == sent


def test_run_on_a_server_has_the_same_exit_statuses(cli, records, server, monkeypatch):
    (records / "a.AT2").write_bytes(b"")
    for options, status, cause in [
        (server, 2, "the file is empty"),
        (("--server", "localhost:1"), 2, "not a server's address"),
        (("--server", f"http://127.0.0.1:{next(free_ports())}"), 1, "cannot reach the server"),
    ]:
        result = cli.run({}, *options)
        assert (result.status, cause in result.text) == (status, True), result.text
    for key, cause in (("wrong", "unknown or revoked"), ("", "set IVME_API_KEY"), ("anahtar ş", "ASCII")):
        monkeypatch.setenv("IVME_API_KEY", key)
        result = cli.run({}, *server)
        assert (result.status, cause in result.text) == (2, True), result.text


def test_jobs_are_listed_shown_cancelled_retried_fetched_and_deleted(cli, project, server, long):
    job = project.client.submit(long.job, name="[red]\x1b[2J").id
    assert cli("jobs", "cancel", job, *server).status == 0
    listing = cli("jobs", "list", "--state", "cancelled", *server).text
    assert (job in listing, "[red]" in listing, "\x1b" in listing) == (True, True, False)
    assert cli("jobs", "fetch", job, "--out", cli.folder / "out", *server).status == 1
    assert "attempt 2" in cli("jobs", "retry", job, *server).text
    fetched = cli("jobs", "fetch", job, "--out", cli.folder / "out", *server, out=cli.folder / "out")
    assert fetched.summary["records"] == 384
    assert json.loads(cli("jobs", "show", job, "--json", *server).text)["state"] == "succeeded"
    assert cli("jobs", "delete", job, *server).status == 0
    assert cli("jobs", "show", job, *server).status == 2


def test_a_wait_can_time_out(project, long):
    job = project.client.submit(long.job)
    with pytest.raises(TimeoutError):
        project.client.wait(job, timeout_s=0.2)
    project.client.cancel(job)


def test_keys_are_made_listed_and_revoked(cli, stack):
    data = "--data", stack.data
    secret = cli("keys", "create", "büro", *data)
    assert (secret.status, "cannot name a project" in secret.text) == (2, True)
    secret = cli("keys", "create", "buro", "--name", "Ayşe's laptop", *data).text.split()[0]
    assert list(Client(stack.url, secret).jobs()) == []
    listing = cli("keys", "list", "--json", *data).text
    (key,) = (key for key in json.loads(listing) if key["project"] == "buro")
    assert (key["name"], secret in listing) == ("Ayşe's laptop", False)
    assert cli("keys", "revoke", key["id"], *data).status == 0
    until(
        lambda: (
            httpx.get(f"{stack.url}/v1/jobs", headers={"Authorization": f"Bearer {secret}"}).status_code
            == 401
        )
    )


@pytest.mark.parametrize("stack", ["celery", "dask"], indirect=True)
def test_libraries_over_http(cli, records, stack, project, server):
    route = "/v1/libraries/Büro 1/records"
    sources = [{"path": project.upload(zipped_pairs(count))} for count in (3, 5, 4, 6)]
    with ThreadPoolExecutor(4) as pool:
        jobs = list(pool.map(lambda source: project.http.post(route, json=source).json()["id"], sources))
    assert sum(project.client.summary(project.client.wait(job))["added"] for job in jobs) == 6
    page = project.http.get(route, params={"where": '{"rsn": {"min": 2}}', "offset": 1, "limit": 2}).json()
    assert (page["matching"], [row["record"] for row in page["records"]]) == (5, ["RSN3", "RSN4"])
    assert "did you mean `rsn`" in problem(project.http.get(route, params={"where": '{"rsnn": 1}'}), 422)
    assert "cannot name a path" in problem(project.http.post(route, json={"flatfile": "/a.csv"}), 422)

    other = stack.project()
    assert other.client.libraries() == []
    problem(other.http.get(route), 404)
    problem(other.http.post("/v1/jobs", json={"kind": "spectra", "records": {"library": "Büro 1"}}), 422)

    write_pair(records, 50)
    assert "has 7 records" in cli("library", "add", "Büro 1", records, *server).text
    assert "RSN50" in cli("library", "show", "Büro 1", "--where", "rsn>=7", *server).text
    assert "6 records left" in cli("library", "remove", "Büro 1", "RSN1", *server).text


def test_a_job_keeps_the_library_that_it_was_submitted_on(cli, stack, project):
    source = project.upload(zipped_pairs(3))
    project.client.wait(project.client.submit({"kind": "import", "library": "firm", "records": source}))
    with stack.keeping_down("broker"):
        job = project.client.submit({"kind": "spectra", "records": {"library": "firm"}, "plots": False})
        project.client.remove_records("firm", ["RSN1"])
        project.client.remove_library("firm")
    assert project.client.summary(project.client.wait(job, timeout_s=60))["records"] == 3


@pytest.mark.parametrize("stack", ["celery", "dask"], indirect=True)
def test_the_stack_is_on_loopback_alone_and_behind_passwords(stack, project, small):
    project.client.wait(project.client.submit(small.job), timeout_s=120)
    sockets = [each for process in stack.family() for each in process.net_connections()]
    assert {address.ip for each in sockets for address in (each.laddr, each.raddr) if address} == {
        "127.0.0.1"
    }
    assert httpx.get(f"{stack.settings.s3_endpoint}/ivme/").status_code == 403
    secret = stack.settings.s3_secret_key.get_secret_value()
    assert not any(secret in " ".join(process.cmdline()) for process in stack.family())
    assert (stack.data / "settings.env").stat().st_mode & 0o077 == 0


def test_a_second_up_names_what_is_in_its_way(cli, stack):
    assert "another `ivme up`" in cli("up", "--data", stack.data, "--port", next(free_ports())).text
    busy = cli("up", "--data", cli.folder / "data", "--port", stack.port)
    assert (busy.status, "is in use" in busy.text) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        (["gateway"], {}, "IVME_BROKER_URL"),
        (["gateway"], {"IVME_EXECUTOR": "dask"}, "IVME_DASK_SCHEDULER"),
        (["worker"], {"IVME_S3_ENDPOINT": "http://127.0.0.1:1"}, "IVME_S3_SECRET_KEY"),
        (["worker"], {"IVME_MAX_SHARDS": "many"}, "IVME_MAX_SHARDS"),
        (["worker", "--service", "spectrum"], {}, "`spectrum` is unknown"),
    ],
)
def test_a_server_has_no_default_address_or_password(cli, monkeypatch, arguments, variables, cause):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    result = cli(*arguments)
    assert (result.status, cause in result.text) == (2, True)


def test_up_makes_a_key_stops_everything_and_resumes_its_jobs(tmp_path, long):
    with Stack(tmp_path, workers=1, key=None) as first:
        secret = first.output.read_text().partition("API key: ")[2].split()[0]
        client = Client(first.url, secret)
        job = client.submit(long.job)
        until(lambda: client.status(job).stage == "Computing spectra")
        family = first.family()
        os.kill(first.process.pid, signal.SIGINT)
        assert first.process.wait(60) == 0
        assert [each for each in psutil.wait_procs(family, 5)[1] if each.status() != "zombie"] == []
    with Stack(tmp_path, "dask") as second:
        client = Client(second.url, secret)
        assert not client.status(job).ended
        assert client.table(client.wait(job, timeout_s=60), "spectra") == long.tables["spectra"]
