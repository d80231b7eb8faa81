"""A key sees its own project and nothing else; a job reaches nothing but uploads."""

import hashlib
import io
import re
import subprocess
import sys
import zipfile

import httpx
import pytest

from ivme_services.runtime.keys import revoke_key
from tests.distributed.studies import problem, zipped
from tests.motions import quake
from tests.running import at2
from tests.stack import until

UNUSED_ID = "0" * 20


def routes(stack):
    paths = httpx.get(f"{stack.url}/openapi.json").json()["paths"]
    return [(method, path) for path, methods in paths.items() for method in methods]


def filled(path, job_id=UNUSED_ID):
    return re.sub(r"\{\w+\}", "spectra", path.replace("{job_id}", job_id))


def test_only_the_health_checks_are_open(stack, project):
    for headers in ({}, {"Authorization": "Bearer"}, {"Authorization": f"Bearer {project.secret}x"}):
        with httpx.Client(base_url=stack.url, headers=headers) as http:
            answers = {(method, path): http.request(method, filled(path)) for method, path in routes(stack)}
        assert {path for (_, path), answer in answers.items() if answer.status_code != 401} == {
            "/healthz",
            "/readyz",
        }
        assert problem(answers["get", "/v1/jobs"], 401)
        assert answers["get", "/v1/jobs"].headers["www-authenticate"] == "Bearer"


def test_a_key_is_stored_hashed_and_can_be_revoked(stack, project):
    assert project.http.get("/v1/jobs").is_success
    for info in stack.root.list("keys"):
        assert project.secret not in info.key + stack.root.get(info.key).decode()
    revoke_key(stack.root, project.key.id)
    until(lambda: project.http.get("/v1/jobs").status_code == 401, 10)


def test_another_project_s_job_is_as_one_that_never_was(stack, project, small, long):
    finished = project.client.wait(project.client.submit(small.job), timeout_s=120)
    running, other = project.client.submit(long.job), stack.project()
    on_a_job = [(method, path) for method, path in routes(stack) if "{job_id}" in path]
    assert len(on_a_job) >= 10
    for job in (running, finished):
        project.client.status(job)
        for method, path in on_a_job:
            theirs, none = (other.http.request(method, filled(path, each)) for each in (job.id, UNUSED_ID))
            assert problem(theirs, 404).replace(job.id, UNUSED_ID) == problem(none, 404)
    problem(other.http.get(f"/v1/jobs/..%2F..%2F{project.name}%2Fjobs%2F{finished.id}"), 404)
    assert other.http.get("/v1/jobs").json() == []
    assert project.client.status(finished).state == "succeeded"
    project.client.cancel(running)


def test_nothing_tells_that_another_project_has_a_file_or_a_result(stack, project, small):
    job, headers = small.over_http(project), {"Idempotency-Key": "1"}
    first = project.client.wait(project.http.post("/v1/jobs", json=job, headers=headers).json()["id"])
    other = stack.project()
    sha256 = hashlib.sha256(small.archive).hexdigest()
    assert project.http.get(f"/v1/uploads/{sha256}").is_success
    assert problem(other.http.get(f"/v1/uploads/{sha256}"), 404) == problem(
        other.http.get(f"/v1/uploads/{'0' * 64}"), 404
    )
    assert "no such upload" in problem(other.http.post("/v1/jobs", json=job), 422)

    own = other.http.post("/v1/jobs", json=small.over_http(other), headers=headers).json()
    assert own["id"] != first.id
    assert other.client.wait(own["id"], timeout_s=60).shards_total == first.shards_total > 0


def test_a_job_cannot_name_a_path_or_a_url(stack, project, small):
    local, uploaded = small.folder / "records.zip", project.upload(small.archive)
    for name in (str(local), "records.zip", "*", local.as_uri(), f"{stack.url}/healthz", "upload:../../keys"):
        for records in (name, [uploaded, name], {"path": uploaded, "metadata": name}):
            response = project.http.post("/v1/jobs", json={"kind": "spectra", "records": records})
            assert "cannot name a path or a URL" in problem(response, 422)


def test_names_in_an_archive_or_a_table_reach_no_file(stack, project, small, tmp_path):
    h1, h2 = quake(1, 200)
    on_the_server = tmp_path / "RSN7_TEST_ST090.AT2"
    on_the_server.write_bytes(at2(h2, component="090"))
    archive = io.BytesIO(
        zipped(
            {
                f"{tmp_path}/absolute/RSN1_TEST_ST000.AT2": at2(h1),
                f"{'../' * 12}{tmp_path}/climbing/RSN2_TEST_ST000.AT2": at2(2 * h1, station="Two"),
                "RSN7_TEST_ST000.AT2": at2(3 * h1, station="Seven"),
            }
        )
    )
    with zipfile.ZipFile(archive, "a") as appended:
        link = zipfile.ZipInfo("link.AT2")
        link.external_attr = 0o120777 << 16
        appended.writestr(link, str(on_the_server))
    table = f"rsn,file_h1,file_h2\n7,RSN7_TEST_ST000.AT2,{on_the_server}\n".encode()
    records = {"path": project.upload(archive.getvalue()), "metadata": project.upload(table, "../../t.csv")}
    job = project.client.wait(project.client.submit(small.job | {"records": records}), timeout_s=60)
    tables = project.tables(job)
    assert set(tables["spectra"]["measure"].to_pylist()) == {"h1"}
    assert "records.zip/link.AT2" in tables["rejected"]["file"].to_pylist()
    assert [path.name for path in tmp_path.iterdir()] == [on_the_server.name]


def fuzz(stack, project, folder, config, *more):
    (folder / "schemathesis.toml").write_text(config)
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{stack.url}/openapi.json"]
    options = ["--checks", "not_a_server_error", "--seed", "1", "--max-examples", "25", "--no-color"]
    arguments = [*command, "--header", f"Authorization: Bearer {project.secret}", *options, *more]
    run = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, timeout=1200)
    assert run.returncode == 0, run.stdout + run.stderr
    assert int(re.search(r"(\d+) generated", run.stdout)[1]) > 50


def test_schemathesis_finds_no_server_error(stack, project, small, tmp_path):
    job = project.client.wait(project.client.submit(small.job), timeout_s=120)
    phases = ["--phases", "examples,coverage,fuzzing"]
    # Once with whatever it makes up, and once on a real job, which it must not delete.
    real = f'[parameters]\njob_id = "{job.id}"\n"path.name" = "spectra"\n'
    fuzz(stack, project, tmp_path, "", *phases, "--exclude-name", "POST /v1/jobs")
    fuzz(
        stack,
        project,
        tmp_path,
        real,
        *phases,
        "--include-path-regex",
        "job_id",
        "--exclude-method",
        "DELETE",
    )


@pytest.mark.exhaustive
def test_no_value_of_any_key_of_any_job_gives_a_server_error(stack, project, tmp_path):
    phases = ["--phases", "examples,coverage,fuzzing"]
    fuzz(stack, project, tmp_path, "", *phases, "--include-name", "POST /v1/jobs")
