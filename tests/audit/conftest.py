"""Runs the jobs whose reports are audited. Only this file of the folder uses Ivme."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from ivme_services.cli.demo import write_records
from ivme_services.cli.main import main
from tests.audit.auditor.handed import Handed


def _ivme(patch, *arguments):
    patch.setattr(sys, "argv", ["ivme", *map(str, arguments)])
    with pytest.raises(SystemExit) as stop:
        main()
    assert not stop.value.code


@pytest.fixture(scope="module")
def hand_over(tmp_path_factory):
    """Return a function that runs a job of jobs/ once, after the job whose exported files it takes."""
    folder = tmp_path_factory.mktemp("audit")
    write_records(folder)

    def run(name):
        job, out = folder / f"{name}.yaml", folder / name
        if out.exists():
            return Handed(folder, name)
        shutil.copy(Path(__file__).parent / "jobs" / job.name, job)
        if earlier := re.search(r"path: (\w+)/records", job.read_text()):
            records = run(earlier[1]).exported
        if name == "check":
            further = [{"record": r, "scale_factor": (110 + 3 * n) / 100} for n, r in enumerate(records)]
            job.write_text(f"{job.read_text()}suite: {json.dumps(further)}\n")
        with pytest.MonkeyPatch.context() as patch:
            patch.delenv("IVME_SERVER", raising=False)
            patch.setenv("IVME_HOME", str(folder / "home"))
            _ivme(patch, "run", job, "--out", out, "--report")
            job_id = re.search(r"· job (\w+)", (out / "report.html").read_text(encoding="utf-8"))[1]
            turkish = ("--language", "tr", "--format", "html", "--format", "pdf")
            _ivme(patch, "report", job_id, *turkish, "--out", folder / f"{name}-tr")
        return Handed(folder, name)

    return run
