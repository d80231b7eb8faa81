"""Work is addressed by content: a job resumes, and nothing is computed twice."""

import json
import signal
import subprocess
import sys
import time

import pyarrow.parquet as pq

from tests.motions import quake
from tests.running import IVME, Outcome, write_pair


def shard_files(home):
    return {path: path.stat().st_mtime_ns for path in home.glob("projects/*/shards/oscillators/*/*.parquet")}


def records_computed(home):
    return sum(pq.read_metadata(path).num_rows for path in shard_files(home))


def test_ctrl_c_then_the_same_command(cli, records, ivme_home, monkeypatch):
    for rsn in range(1, 41):
        write_pair(records, rsn, quake(rsn, 2000))
    job = {"periods": {"min": 0.001, "max": 0.004, "count": 200}, "damping": [0.02, 0.05, 0.1, 0.2]}
    (cli.folder / "job.json").write_text(json.dumps({"kind": "spectra", "records": "records", **job}))
    command = [*IVME, "run", "job.json", "--out", "out", "--threads", "1"]

    def heed_ctrl_c():  # a shell's background jobs inherit it ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, cwd=cli.folder, stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        while not shard_files(ivme_home) and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
        text = process.communicate(timeout=120)[1].decode()
    assert process.returncode == 1, text
    assert "run the same command to resume" in text
    assert "Traceback" not in text
    kept = shard_files(ivme_home)
    assert 0 < records_computed(ivme_home) < 40

    subprocess.run(command, cwd=cli.folder, check=True, capture_output=True)
    assert kept.items() <= shard_files(ivme_home).items()
    assert records_computed(ivme_home) == 40
    monkeypatch.setenv("IVME_HOME", str(cli.folder / "fresh"))
    assert Outcome(0, "", cli.folder / "out").rows("spectra") == cli.run(job, out="whole").rows("spectra")


def test_added_records_are_the_only_ones_computed(cli, records, ivme_home, monkeypatch):
    for rsn in range(2, 142, 2):
        write_pair(records, rsn, quake(rsn, 40))
    cli.run({})
    for rsn in (1, 33, 77):
        write_pair(records, rsn, quake(rsn, 40))
    grown = cli.run({}).rows("spectra")
    assert records_computed(ivme_home) == 73
    assert cli.run({"records": "records/RSN3*"}).summary["records"] == 6
    assert records_computed(ivme_home) == 73

    monkeypatch.setenv("IVME_HOME", str(cli.folder / "fresh"))
    assert cli.run({}).rows("spectra") == grown


def test_the_two_kinds_share_their_spectra(cli, records, ivme_home):
    write_pair(records, 1)
    cli.run({"damping": [0.05, 0.2], "angles": {"step": 10}})
    assert cli.run({"kind": "damping", "damping": [0.2]}).summary["records"] == 1
    assert records_computed(ivme_home) == 1


def test_a_second_process_compiles_nothing(cli, records):
    write_pair(records, 1)
    cli.run({})
    script = (
        "import sys; from numba.core import event; from ivme_services.cli.main import app\n"
        "with event.install_recorder('numba:compile') as compiled: app(sys.argv[1:], standalone_mode=False)\n"
        "sys.exit(len(compiled.buffer))"
    )
    write_pair(records, 1, quake(2))
    done = subprocess.run([sys.executable, "-c", script, "run", "job.yaml", "--out", "out"], cwd=cli.folder)
    assert done.returncode == 0


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *IVME[1:], "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "run" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pyarrow", "matplotlib", "scipy", "pydantic"}
