"""`ivme run --dry-run`, and `ivme init`."""

import json
import re

import pytest

from ivme_services.jobfile.reading import parse_job_text, read_job_file
from ivme_services.registry import REGISTRY
from tests.running import write_pair

TARGET = {"code": "tbdy2018", "ss": "$ss", "s1": 0.3, "site_class": "ZB"}
KINDS = [kind.name for kind in REGISTRY]


@pytest.fixture
def dry(cli, records, tmp_path):
    for rsn in (1, 2, 3):
        write_pair(records, rsn)

    def run(job):
        (tmp_path / "job.yaml").write_text(json.dumps(job))
        return cli("run", tmp_path / "job.yaml", "--dry-run")

    return run


def sweep(values, records="records"):
    raw = {"kind": "spectra", "records": records}
    fit = {"kind": "scale", "records": records, "target": TARGET, "periods": [1]}
    return {"kind": "study", "sweep": {"grid": {"ss": values}}, "steps": {"raw": raw, "fit": fit}}


def test_it_counts_cases_and_distinct_jobs_and_stores_nothing(dry, ivme_home):
    outcome = dry(sweep([0.5, 1, 1.5, 1]))
    assert outcome.status == 0, outcome.text
    assert re.search(r"raw\W+spectra\W+1\W", outcome.text)
    assert re.search(r"fit\W+scale\W+3\W", outcome.text)
    assert re.search(r"4 cases: roughly \d+ s of CPU time.* [\d.]+ [kM]B in the store", outcome.text)
    assert not [path for path in ivme_home.rglob("*") if path.is_file()]


def test_it_names_the_cases_at_fault(dry):
    outcome = dry(sweep([1, "high", 2, "high"]))
    assert (outcome.status, "cases 2, 4: steps.fit: target.ss" in outcome.text) == (2, True), outcome.text


@pytest.mark.parametrize(
    ("source", "cause"), [("absent", "no such file"), ({"library": "firm"}, "no library")]
)
def test_it_looks_for_files_and_libraries(dry, source, cause):
    for job in (sweep([1], source), {"kind": "spectra", "records": source}):
        outcome = dry(job)
        assert (outcome.status, cause in outcome.text) == (2, True), outcome.text


def test_a_range_gives_whole_numbers_to_a_key_that_takes_no_others(dry):
    made = {"kind": "simulate", "seed": "$seed", "period_range": [0.1, 1], "target": TARGET | {"ss": 1}}
    seeds = {"seed": {"min": 1, "max": 5, "count": 5}}
    outcome = dry({"kind": "study", "sweep": {"grid": seeds}, "steps": {"made": made}})
    assert (outcome.status, "5 cases" in outcome.text) == (0, True), outcome.text


def test_a_real_run_needs_a_folder(cli, tmp_path):
    outcome = cli("run", tmp_path / "job.yaml")
    assert (outcome.status, "--out" in outcome.text) == (2, True)


@pytest.mark.parametrize("kind", KINDS)
def test_init_writes_a_sound_job_of_every_kind(cli, records, tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    assert cli("init", kind).status == 0
    text = (tmp_path / f"{kind}.yaml").read_text(encoding="utf-8")
    assert text.startswith("# ")
    assert REGISTRY.parse(read_job_file(tmp_path / f"{kind}.yaml")).kind == kind
    write_pair(records, 1)
    outcome = cli("run", f"{kind}.yaml", "--dry-run")
    assert outcome.status == 0 or "no such file" in outcome.text, outcome.text


@pytest.mark.parametrize("kind", KINDS)
def test_the_keys_that_a_template_offers_in_comments_exist(kind):
    lines = REGISTRY.template(kind).splitlines()
    for place, line in enumerate(lines):
        if re.match(r" *# [a-z_0-9]+: ", line):
            text = "\n".join([*lines[:place], line.replace("# ", "", 1), *lines[place + 1 :]])
            try:
                REGISTRY.parse(parse_job_text(text))
            except Exception as error:  # a key may well be offered in place of another
                assert not re.search("unknown|should be", str(error)), line  # noqa: PT017


def test_init_never_replaces_a_file_and_knows_the_kinds(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text("mine")
    assert cli("init", "select", "--out", tmp_path / "mine.yaml").status == 2
    assert (tmp_path / "mine.yaml").read_text() == "mine"
    assert "did you mean `select`?" in cli("init", "selct").text
