"""The Dockerfile, docker-compose.yml and their scripts. installed/test_running.py starts their commands."""

import os
import platform
import re
import shutil
import subprocess
import sys
import time

import pytest

import ivme
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import ServerSettings
from tests.deploy.files import PROJECT, Checkout, linter, output
from tests.stack import environment

DEPLOY = PROJECT / "deploy"
FILES = [PROJECT / "docker-compose.yml", *DEPLOY.iterdir(), *(PROJECT / "k8s").rglob("*.yaml")]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the image's scripts are for Linux")


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_the_dockerfile_and_the_scripts_pass_their_linters():
    assert output(linter("hadolint"), "--failure-threshold", "style", DEPLOY / "Dockerfile") == ""
    assert output(linter("shellcheck"), *DEPLOY.glob("*.sh"), PROJECT / ".ci/run") == ""


def test_the_image_is_not_root_and_is_sent_all_that_it_copies():
    text = (DEPLOY / "Dockerfile").read_text()
    assert re.findall(r"^USER (.*)", text.rpartition("\nFROM")[2], re.MULTILINE) == ["10001:10001"]
    sent = set(re.findall(r"^!(.*)", (PROJECT / ".dockerignore").read_text(), re.MULTILINE))
    copied = [name for line in re.findall(r"^COPY ([^-].*) ", text, re.MULTILINE) for name in line.split()]
    assert {name.split("/")[0] for name in copied} == sent


def test_every_variable_is_a_real_setting():
    real = {f"IVME_{name.upper()}" for name in ServerSettings.model_fields}
    named = {name for path in FILES for name in re.findall(r"IVME_\w+", path.read_text())}
    assert len(named) >= 8
    assert named - real == set()


def test_every_image_has_one_exact_version():
    pattern = re.compile(r"(?:image:|^FROM) (?!base\b)(\S+)", re.MULTILINE)
    images = {name.rpartition("/")[2] for path in FILES for name in pattern.findall(path.read_text())}
    assert sorted(re.fullmatch(r"(\w+):\d+\.\d+.*", name)[1] for name in images) == [
        "ivme",
        "python",
        "redis",
        "seaweedfs",
    ]
    assert f"ivme:{ivme.__version__}" in images


def test_one_command_makes_the_secrets_once_and_starts_it(checkout):
    first, env = checkout.up(), checkout.folder / ".env"
    assert first[1:3] == ["compose build", "compose up --detach --wait"]
    assert "keys create" in first[-1]
    assert env.stat().st_mode & 0o077 == 0
    secrets = set(re.findall(r"[0-9a-f]{48}", env.read_text()))
    assert len(secrets) == 3

    env.write_text(env.read_text() + "IVME_MAX_SHARDS=7")
    assert not any("down" in line or "keys create" in line for line in checkout.up())
    assert any("down" in line for line in checkout.up("dask"))
    checkout.up()
    assert set(re.findall(r"[0-9a-f]{48}", env.read_text())) == secrets
    variables = checkout.services()["worker-dask"]["environment"]
    assert (variables["IVME_EXECUTOR"], variables["IVME_MAX_SHARDS"]) == ("dask", "7")


def test_there_is_no_default_secret(checkout):
    (checkout.folder / ".env").write_text("COMPOSE_PROFILES=celery\n")
    with pytest.raises(AssertionError, match=r"run deploy/up\.sh"):
        checkout.services()


@pytest.mark.parametrize("executor", ["celery", "dask"])
def test_each_service_has_a_worker_and_only_the_gateway_can_be_reached(checkout, executor):
    checkout.up(executor)
    output(linter("docker-compose"), "config", "--quiet", cwd=checkout.folder, env=environment())
    services = checkout.services()
    workers = [each["command"][2:] for each in services.values() if each["command"][:2] == ["ivme", "worker"]]
    expected = [["--service", name] for name in REGISTRY.services] if executor == "celery" else [[]]
    assert sorted(workers) == expected
    assert ("redis" in services, "scheduler" in services) == (executor == "celery", executor == "dask")
    for name, service in services.items():
        assert service["healthcheck"]["test"]
        assert (service["read_only"], service["cap_drop"]) == (True, ["ALL"])
        assert ("ports" in service) == ("outside" in service["networks"]) == (name == "gateway")
        assert not re.search(r"[0-9a-f]{48}", " ".join(service["command"]))
        if name in ("redis", "store"):
            assert [(each["source"], each["target"]) for each in service["volumes"]] == [(name, "/data")]


@on_linux
def test_the_probe_fails_when_the_heartbeat_is_absent_or_old(tmp_path):
    path = tmp_path / "heartbeat"

    def passes():
        env = environment(IVME_HEARTBEAT_FILE=str(path))
        return subprocess.run([DEPLOY / "heartbeat.sh", "20"], env=env, capture_output=True).returncode == 0

    assert not passes()
    path.touch()
    assert passes()
    os.utime(path, (time.time() - 25,) * 2)
    assert not passes()


@pytest.mark.skipif(platform.machine() != "x86_64" or not shutil.which("ld.so"), reason="needs x86-64 glibc")
@pytest.mark.parametrize(
    ("baked", "lacking", "taken"),
    [
        (["x86-64-v2", "x86-64-v3", "x86-64-v4"], "-AVX512F,-AVX2", "x86-64-v2"),
        (["x86-64-v2", "x86-64-v3", "x86-64-v4"], "-AVX512F,-FMA", "x86-64-v2"),
        (["x86-64-v2"], "", "x86-64-v2"),
        (["x86-64-v4"], "-AVX512F", ""),
    ],
)
def test_the_entry_point_takes_no_kernels_that_the_processor_cannot_run(tmp_path, baked, lacking, taken):
    script = shutil.copytree(DEPLOY, tmp_path / "bin") / "kernels.sh"
    for level in baked:
        (tmp_path / "kernels" / level).mkdir(parents=True)
        (tmp_path / "kernels" / level / level).touch()
    env = environment(GLIBC_TUNABLES=f"glibc.cpu.hwcaps={lacking}", TMPDIR=str(tmp_path / "tmp"))
    assert output(script, "exec", "sh", "-c", 'echo "$NUMBA_CPU_NAME"', env=env).strip() == taken
    assert [path.name for path in tmp_path.glob("tmp/kernels/*")] == taken.split()
