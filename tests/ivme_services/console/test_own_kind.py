"""A kind from another package: examples/own-kind, beside some that are faulty."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from ivme_services.kinds import GENERAL_SERVICE, SERVICES
from tests.ivme_services.console.serving import Served
from tests.running import IVME

EXAMPLE = Path(__file__).parents[3] / "examples" / "own-kind"
SECONDS_PENDULUM_M = 0.99362
"""The length that swings in 2 s under standard gravity."""
VARIANT = """
from dataclasses import replace
from typing import Literal
from firm_pendulum.kind import PENDULUM, SWING, PendulumSpec as Base, _combine

class PendulumSpec(Base):
    kind: Literal["queued"]

TASK = replace(SWING, name="queued.swing", service="firm")
QUEUED = replace(
    PENDULUM, spec=PendulumSpec, service="firm", tasks=(TASK,),
    plan=lambda spec, planner: planner.shard(TASK, {"radius_m": spec.radius_m}),
)

class Unnamed(Base):
    kind: Literal["unnamed"]

UNNAMED = replace(PENDULUM, spec=Unnamed)
"""
FAULTS = {
    "broken": ("others.absent:KIND", "No module named 'others.absent'"),
    "plain": ("others.kind:TASK", "should be an ivme_services.kinds.Kind"),
    "misnamed": ("others.kind:QUEUED", "its spec calls it `queued`"),
    "unnamed": ("others.kind:UNNAMED", "name its task `unnamed.pendulum.swing`"),
    "twice": ("others.kind:A", "others.kind:B has the same name"),
}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Return a PYTHONPATH on which the packages lie as an installer leaves them."""
    site = tmp_path_factory.mktemp("site")
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    (site / "others").mkdir()
    (site / "others" / "__init__.py").touch()
    (site / "others" / "kind.py").write_text(VARIANT)
    for name, points in {
        "firm_pendulum": project["entry-points"]["ivme.kinds"],
        "others": {name: place for name, (place, _) in FAULTS.items()} | {"queued": "others.kind:QUEUED"},
        "rival": {"twice": "others.kind:B", "target": "others.kind:QUEUED"},
    }.items():
        (info := site / f"{name}-1.0.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        lines = "".join(f"{kind} = {place}\n" for kind, place in points.items())
        (info / "entry_points.txt").write_text(f"[ivme.kinds]\n{lines}")
    return os.pathsep.join([str(site), str(EXAMPLE)])


@pytest.fixture(scope="module")
def served(installed, tmp_path_factory):
    with Served(tmp_path_factory.mktemp("own"), PYTHONPATH=installed) as server:
        yield server


def test_the_command_line_has_it(installed, tmp_path):
    def ivme(*words):
        variables = os.environ | {"PYTHONPATH": installed, "IVME_HOME": str(tmp_path / "home")}
        done = subprocess.run([*IVME, *words], cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    assert "Ivme has a kind of that name" in ivme("init", "pendulum")
    assert "pendulum" in ivme("run", "pendulum.yaml", "--dry-run")
    ivme("run", "pendulum.yaml", "--out", "out")
    assert json.loads((tmp_path / "out/summary.json").read_text())["sliding_s"] == pytest.approx(3, abs=1e-3)


def test_the_api_and_the_report_have_it(project):
    schema = project.http.get("/openapi.json").json()
    body = schema["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    model = body["discriminator"]["mapping"]["pendulum"].rpartition("/")[2]
    assert "radius_m" in schema["components"]["schemas"][model]["properties"]
    job = project.run({"kind": "pendulum", "radius_m": SECONDS_PENDULUM_M})
    assert project.http.get(f"/v1/jobs/{job}/summary").json()["sliding_s"] == pytest.approx(2, abs=1e-4)
    for language, text in {"en": "swings as a pendulum 0.9936 m long", "tr": "0,9936 m boyunda"}.items():
        report = project.http.get(f"/v1/jobs/{job}/report", params={"format": "html", "language": language})
        assert text in report.text


def test_a_study_sweeps_it_and_plots_its_headline(project):
    steps = {"swing": {"kind": "pendulum", "radius_m": "$r"}}
    sweep = {"grid": {"r": [SECONDS_PENDULUM_M, 4 * SECONDS_PENDULUM_M]}}
    job = project.run({"kind": "study", "steps": steps, "sweep": sweep})
    rows = project.http.get(f"/v1/jobs/{job}/rows/swing", params={"column": "sliding_s"}).json()["rows"]
    assert [period for (period,) in rows] == pytest.approx([2, 4], abs=1e-4)
    files = project.http.get(f"/v1/jobs/{job}/summary").json()["files"]
    assert any(name.startswith("plots/swing") for name in files)
    assert "Sliding period" in project.http.get(f"/v1/jobs/{job}/report", params={"format": "html"}).text


def test_the_console_has_its_title_template_form_and_view(project, visit):
    assert project.http.get("/v1/templates/pendulum").text.startswith("# The sliding period")
    user = visit()
    user.follow("Pendulum")
    user.enter({"Radius (m)": str(4 * SECONDS_PENDULUM_M)})
    user.press("Compute")
    user.sees("One swing takes 4")
    expect(user.page.locator("h1")).to_have_text("Pendulum bearing")


def test_a_service_that_has_no_worker_is_served_by_one_that_has(project, installed):
    project.run({"kind": "study", "steps": {"a": {"kind": "queued", "radius_m": 1}}})
    script = "from ivme_services.registry import REGISTRY as R"
    script += "; print(R.task('queued.swing').service, *R.services)"
    variables = os.environ | {"PYTHONPATH": installed}
    done = subprocess.run([sys.executable, "-c", script], env=variables, capture_output=True, text=True)
    assert done.stdout.split() == [GENERAL_SERVICE, *sorted(SERVICES)], done.stderr


@pytest.mark.parametrize("name", FAULTS)
def test_a_faulty_kind_is_refused_with_its_fault(project, name):
    response = project.http.post("/v1/jobs", json={"kind": name})
    assert response.status_code == 422
    assert FAULTS[name][1] in response.text


def test_ivmes_own_kind_keeps_its_name(project):
    assert "kind: target" in project.http.get("/v1/templates/target").text
