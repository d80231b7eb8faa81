"""Messages keep their ids on the way to the command line, which says them in Turkish."""

import json
from dataclasses import asdict

import pyarrow as pa
import pytest

from ivme_jobs.errors import BadInputError
from ivme_jobs.jobs import Outcome
from ivme_jobs.kinds import Task
from ivme_jobs.language import PLOT_LANGUAGE, drawing, plots_in
from ivme_jobs.planning import Planner
from ivme_jobs.steps import run_shard
from ivme_jobs.store import FolderStore
from ivme_jobs.units import Report
from ivme_messages import lines_of, msg, reason, received
from ivme_services.client import Client
from ivme_services.locale import said
from ivme_services.registry import REGISTRY
from tests.running import write_pair

TARGET = {"kind": "target", "target": {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}}


def test_faults_of_a_job_file_are_turkish_only_when_asked(cli, monkeypatch):
    job = {"damping": "%5", "plots": "maybe", "perods": 1}
    turkish = cli.run(job, "--language", "tr")
    assert turkish.status == 2
    assert "verilen: '%5'; %5 için 0.05 yazın" in turkish.text
    assert "perods: bilinmeyen anahtar; `periods` olabilir mi?" in turkish.text
    assert "perods: unknown key; did you mean `periods`?" in cli.run(job).text
    monkeypatch.setenv("IVME_LANGUAGE", "tr")
    assert "plots: `true` veya `false` olmalıdır" in cli.run(job).text
    assert cli("jobs", "list").text.split()[:3] == ["kimlik", "tür", "durum"]


@pytest.mark.parametrize(
    "keys",
    [{"damping": "x"}, {"damping": [-1]}, {"damping": []}, {"records": 5}, {"language": "de"}, {"plots": []}],
)
def test_common_faults_of_pydantic_are_messages(keys):
    with pytest.raises(BadInputError) as refusal:
        REGISTRY.parse({"kind": "spectra", "records": {"path": "a"}} | keys)
    for line in lines_of(reason(refusal.value)):
        assert "should" not in said(line, "tr")


def test_the_flag_fills_in_a_language_that_the_job_does_not_state(cli):
    job = json.dumps(TARGET | {"plots": False})
    assert "language" not in cli.run(job).summary["provenance"]["spec"]
    done = cli.run(job, "--language", "tr")
    assert done.summary["provenance"]["spec"]["language"] == "tr"
    assert "klasörüne yazıldı" in done.text
    stated = cli.run(json.dumps(TARGET | {"plots": False, "language": "en"}), "--language", "tr")
    assert "language" not in stated.summary["provenance"]["spec"]


def test_a_shard_that_draws_has_the_language_in_its_key_and_at_hand(tmp_path):
    seen = []

    def draw(store, shard):
        seen.append(PLOT_LANGUAGE.get())
        return pa.table({"drawn": [1]})

    task, planner = Task("draw", msg("Planning"), "spectra", 1, draw), Planner(FolderStore(tmp_path))
    assert planner.shard(task, drawing({"n": 1})) == planner.shard(task, {"n": 1})
    with plots_in("tr"):
        planner.shard(task, drawing({"n": 1}))
    registry = type("OneTask", (), {"input_errors": (), "task": lambda self, name: task})()
    for shard in planner.missing.values():
        run_shard(registry, planner.store, shard)
    assert seen == ["en", "tr"]


def test_a_typing_warning_keeps_its_id_but_only_its_english_is_in_the_address():
    warning = msg("{place}: `{value}` is read as {number:.10g}", place="a", value="1.500", number=1500.5)
    spec = REGISTRY.parse(TARGET | {"typing_warnings": [warning]})
    sent = REGISTRY.parse(json.loads(json.dumps(spec.model_dump(mode="json"))))
    assert said(sent.typing_warnings[0], "tr") == "a: `1.500` yazımı 1500,5 olarak okundu"
    plain = REGISTRY.parse(TARGET | {"typing_warnings": [f"{warning} ".strip()]})
    assert REGISTRY.result_id(plain) == REGISTRY.result_id(sent)


@pytest.mark.parametrize("id", ["{a:999999999}", "{b}", "{a", "{separator}{parts}", 5])
def test_a_request_s_message_that_cannot_be_rendered_keeps_its_english(id):
    assert said(received({"text": "as sent", "id": id, "values": {"a": 1}}), "tr") == "as sent"


def test_a_request_s_message_cannot_unfold_into_more_than_its_english():
    stored = 1
    for _ in range(8):
        stored = {"text": "as sent", "id": "{a}" * 20, "values": {"a": stored}}
    assert received(stored).id == ""
    assert received({"text": "as sent", "id": "{a:.1f}", "values": {"a": 10**400}}).id == ""


def test_a_failure_keeps_its_id_in_outcomes_reports_and_the_client(tmp_path):
    why = msg("job {job} was cancelled", job="7")
    outcome = Outcome(**json.loads(json.dumps(asdict(Outcome.of_error(BadInputError(why))))))
    report = Report.from_json(json.loads(json.dumps(Report("u", "failed", error=why).to_json())))
    assert said(outcome.why, "tr") == said(report.error, "tr") == "7 işi iptal edildi"
    assert Outcome("failed", error="of release 0.1.0").why == "of release 0.1.0"

    steps = {
        "a": TARGET,
        "b": {"kind": "target", "target": TARGET["target"] | {"ss": {"step": "a", "value": "x"}}},
    }
    with pytest.raises(BadInputError) as failure:
        Client.local(tmp_path).run({"kind": "study", "steps": steps})
    assert "steps.b: target.ss: a adımının özetinde `x` yok" in said(reason(failure.value), "tr")


def test_a_study_keeps_the_messages_of_its_steps_and_hands_on_its_language(cli):
    step = {"kind": "target", "plots": False, "target": TARGET["target"] | {"ss": "$ss", "factor": "$factor"}}
    cases = [{"ss": 1, "factor": 1}, {"ss": "x", "factor": 1}, {"ss": 1, "factor": "1,500"}]
    job = {"kind": "study", "plots": False, "language": "tr", "steps": {"a": step}, "sweep": {"cases": cases}}
    done = cli.run(json.dumps(job), "--language", "tr")
    assert "3 durumdan 1 tanesi BAŞARISIZ oldu (durum 2)" in done.text
    assert "bir sayı olmalıdır" in done.text
    assert "should be a valid number" in done.rows("cases", case=2)[0]["error"]
    assert not [name for name in done.rows("a-summary")[0] if name.startswith("messages")]
    inner = json.loads((done.out / "a" / "case-1" / "summary.json").read_bytes())
    assert inner["provenance"]["spec"]["language"] == "tr"


@pytest.mark.parametrize(("language", "line"), [("en", "Verdict: pass"), ("tr", "Sonuç: uygun")])
def test_a_passing_verdict_is_printed(cli, records, monkeypatch, language, line):
    monkeypatch.setenv("IVME_LANGUAGE", language)
    write_pair(records, 1)
    rules = {"code": "custom", "period_range": [0.2, 1], "least_records": 1}
    job = {
        "kind": "select",
        "records": "records",
        "target": TARGET["target"],
        "rules": rules,
        "scale_limits": [0.01, 100],
    }
    done = cli.run(json.dumps(job | {"count": 1, "plots": False}))
    assert done.summary["verdict"] == "pass"
    assert line in done.text.splitlines()


@pytest.mark.parametrize(
    ("flags", "language"), [(["--report"], "tr"), (["--project", "A"], "tr"), (["--language", "en"], "en")]
)
def test_a_report_is_in_the_jobs_language_unless_told_otherwise(cli, flags, language):
    done = cli.run(json.dumps(TARGET | {"plots": False, "language": "tr"}), *flags)
    assert f'<html lang="{language}">' in (done.out / "report.html").read_text(encoding="utf-8")


def test_so_is_a_report_that_is_asked_for_later(cli, tmp_path):
    client = Client.local()
    job = client.run(TARGET | {"plots": False, "language": "tr"})
    assert cli("report", job.id, "--out", tmp_path / "a.html").status == 0
    assert (tmp_path / "a.html").read_bytes() == client.report(job, "html")
    assert b'<html lang="tr">' in client.report(job, "html")
