"""The gateway's routes, as an outside script uses them."""

import csv
import io
import json
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import openpyxl
import pyarrow.parquet as pq
import pytest
from prometheus_client.parser import text_string_to_metric_families

from ivme_services.registry import REGISTRY
from tests.distributed.studies import problem
from tests.stack import until


@pytest.fixture
def done(project, small):
    return project.client.wait(project.client.submit(small.job), timeout_s=120).id


def test_submit_follow_and_download_with_plain_http(project, long):
    response = project.http.post("/v1/jobs", json=long.over_http(project), params={"name": "İğdır <b>"})
    assert response.status_code == 202
    assert "has not ended" in problem(
        project.http.get(f"{response.headers['location']}/summary"), 409
    ).replace("as it ", "")
    with project.http.stream("GET", f"{response.headers['location']}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        events = [json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:")]
    done = [event["shards_done"] for event in events]
    assert done == sorted(done)
    assert len(set(done)) > 3
    assert any(event["state"] == "running" and event["seconds_left"] for event in events)
    assert {key: events[-1][key] for key in ("state", "name", "shards_done", "shards_total")} == {
        "state": "succeeded",
        "name": "İğdır <b>",
        "shards_done": 6 + 12,
        "shards_total": 6 + 12,
    }
    assert project.http.get(f"{response.headers['location']}/spec").json()["damping"] == [0.05]


def test_a_table_in_each_format(project, done, small):
    route, expected = f"/v1/jobs/{done}/tables/spectra", small.tables["spectra"]["psa_g"].to_pylist()
    response = project.http.get(route)
    assert response.headers["content-disposition"].startswith('attachment; filename="spectra.csv"')
    assert [float(row["psa_g"]) for row in csv.DictReader(io.StringIO(response.text))] == expected
    parquet = project.http.get(route, params={"format": "parquet"}).content
    assert pq.read_table(io.BytesIO(parquet)) == small.tables["spectra"]
    sheet = openpyxl.load_workbook(
        io.BytesIO(project.http.get(route, params={"format": "xlsx"}).content)
    ).active
    assert [row[4] for row in sheet.values][1:] == pytest.approx(expected, rel=1e-15)
    assert project.client.dataframe(done, "spectra")["psa_g"].tolist() == expected
    assert "it has spectra" in problem(project.http.get(f"/v1/jobs/{done}/tables/nothing"), 404)


def test_the_zip_is_what_run_writes(project, done, tmp_path):
    project.client.fetch(done, tmp_path / "out")
    files = {
        p.relative_to(tmp_path / "out").as_posix(): p.read_bytes() for p in (tmp_path / "out").rglob("*.*")
    }
    archive = zipfile.ZipFile(io.BytesIO(project.http.get(f"/v1/jobs/{done}/result.zip").content))
    assert {name: archive.read(name) for name in archive.namelist()} == files
    plot = project.http.get(f"/v1/jobs/{done}/files/plots/spectra.png")
    assert (plot.headers["content-type"], plot.content) == ("image/png", files["plots/spectra.png"])
    problem(project.http.get(f"/v1/jobs/{done}/files/..%2Fmanifest.json"), 404)


def test_an_idempotency_key_gives_one_job_at_any_gateway(stack, project, small):
    job, headers = small.over_http(project), {"Idempotency-Key": "order 17/../b"}
    with stack.another_gateway() as url, ThreadPoolExecutor(8) as pool:
        gateways = [project.http, project.at(url)] * 4
        answers = list(pool.map(lambda http: http.post("/v1/jobs", json=job, headers=headers), gateways))
    (job_id,) = {answer.json()["id"] for answer in answers}
    assert [job.id for job in project.client.jobs()] == [job_id]
    other = project.http.post("/v1/jobs", json=job | {"damping": [0.1]}, headers=headers)
    assert "different job" in problem(other, 409)
    project.client.wait(job_id, timeout_s=60)
    assert project.http.post("/v1/jobs", json=job, headers=headers).json()["id"] == job_id


def test_listing_pages_and_filters(project, done, small):
    again = [project.client.submit(small.job) for _ in range(4)]
    failed = project.client.submit({"kind": "damping", "records": project.upload(b"no record", "a.AT2")})
    until(lambda: project.client.status(failed).ended)
    newest_first = [failed.id, *(job.id for job in reversed(again)), done]
    pages = [project.http.get("/v1/jobs", params={"limit": 2, "kind": "spectra"})]
    while "next" in pages[-1].links:
        pages.append(project.http.get(pages[-1].url.join(pages[-1].links["next"]["url"])))
    assert [[job["id"] for job in page.json()] for page in pages] == [
        newest_first[1:3],
        newest_first[3:5],
        [done],
    ]
    assert [job.id for job in project.client.jobs()] == newest_first
    assert [job.kind for job in project.client.jobs(state="failed")] == ["damping"]
    recent = project.http.get("/v1/jobs", params={"since": again[-1].created.isoformat()}).json()
    assert [job["id"] for job in recent] == newest_first[:2]


def test_what_a_job_s_state_forbids(project, done, long):
    assert "already succeeded" in problem(project.http.post(f"/v1/jobs/{done}/cancel"), 409)
    assert "only a failed or cancelled" in problem(project.http.post(f"/v1/jobs/{done}/retry"), 409)
    running = project.client.submit(long.job).id
    assert "cancel it first" in problem(project.http.delete(f"/v1/jobs/{running}"), 409)
    assert [project.client.cancel(running).state for _ in range(2)] == ["cancelled"] * 2
    for job in (done, running):
        assert project.http.delete(f"/v1/jobs/{job}").status_code == 204
        problem(project.http.get(f"/v1/jobs/{job}"), 404)
    assert project.http.get("/v1/jobs").json() == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"kind: spectra", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b'{"kind": "spectra", "kind": "damping"}', "given twice"),
        (b'{"kind": "spectrum"}', "did you mean `spectra`"),
        (b'{"kind": "spectra", "records": "x", "perods": [1]}', "did you mean `periods`"),
        (b'{"kind": "spectra", "records": "x", "damping": [5]}', "damping[0]"),
        (b'{"kind": "spectra", "records": "x", "periods": [NaN]}', "periods[0]"),
        (b'{"kind": "spectra", "records": "\\ud800", "\\ud800": 1}', "unicode"),
        (b'{"kind": "spectra", "records": "upload:' + b"0" * 64 + b'"}', "no such upload"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_job_is_refused_with_its_cause(project, body, cause):
    assert cause in problem(project.http.post("/v1/jobs", content=body), 422)
    assert project.http.get("/v1/jobs").json() == []


def test_other_refusals_are_problem_documents_too(project):
    problem(project.http.get("/v1/nothing"), 404)
    problem(project.http.put("/v1/jobs"), 405)
    assert "limit" in problem(project.http.get("/v1/jobs", params={"limit": 0}), 422)
    assert "--data-binary" in problem(project.http.post("/v1/uploads", files={"file": b"1"}), 415)


def test_the_schema_types_every_kind_and_the_docs_need_no_internet(stack):
    schema = httpx.get(f"{stack.url}/openapi.json").json()
    body = schema["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    models = schema["components"]["schemas"]
    for kind in REGISTRY:
        model = models[body["discriminator"]["mapping"][kind.name].rpartition("/")[2]]
        set_by_ivme = {"submission", "model_versions", "pins", "files", "typing_warnings"}
        assert set(model["properties"]) == set(kind.spec.model_fields) - set_by_ivme
    assert set(re.findall(r"#/components/schemas/([\w-]+)", json.dumps(schema))) <= set(models)
    page = httpx.get(f"{stack.url}/docs").text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(links) == 3
    assert "://" not in page
    assert all(httpx.get(stack.url + link).is_success for link in links)


@pytest.mark.parametrize("stack", ["celery", "dask"], indirect=True)
def test_metrics_and_logs(stack, project, long):
    operator = stack.project(metrics=True)

    def metric(name, **labels):
        families = text_string_to_metric_families(operator.http.get("/metrics").text)
        return sum(s.value for f in families for s in f.samples if (s.name, s.labels) == (name, labels))

    until(lambda: metric("ivme_queue_depth", service="spectra") == 0)
    counts = [
        ("ivme_shard_failures_total", {"end": "failed"}),
        ("ivme_jobs_ended_total", {"state": "failed"}),
    ]
    before = [metric(name, **labels) for name, labels in counts]
    job = long.begun(project)
    assert 0 < metric("ivme_queue_depth", service="spectra") < 12
    assert metric("ivme_shard_seconds_sum", task="oscillators") > 0
    project.client.cancel(job)
    project.client.submit({"kind": "spectra", "records": project.upload(b"no record", "a.AT2")})
    until(lambda: [metric(name, **labels) - 1 for name, labels in counts] == before)
    problem(project.http.get("/metrics"), 403)

    told = {(event["role"], event["event"]) for event in stack.events(job=job.id, project=project.name)}
    assert {("gateway", "request"), ("worker", "unit started"), ("worker", "unit done")} <= told
    assert not any(project.secret in path.read_text() for path in stack.data.glob("logs/*"))
