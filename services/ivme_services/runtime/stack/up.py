"""Starts the stack, keeps it running, and stops it."""

import fcntl
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

from ivme_jobs.errors import BadInputError, JobError
from ivme_messages import Message, msg, os_reason
from ivme_services.runtime.backend import open_store
from ivme_services.runtime.keys import add_key, check_secret, new_secret
from ivme_services.runtime.logs import configure_logs
from ivme_services.runtime.settings import STACK_SETTINGS, load_server_settings
from ivme_services.runtime.stack import servers
from ivme_services.runtime.stack.supervisor import Child, Supervisor

PROJECT = "default"

_START_S = 120
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(256 << 20), "MALLOC_MMAP_THRESHOLD_": str(32 << 20)}
"""Each shard needs the same few large buffers as the last."""


class _StoppedError(Exception):
    """Ctrl-C or SIGTERM came."""


def run_stack(port: int, data: Path, executor: str, workers: int, say: Callable[[Message], None]) -> None:
    """Return when Ctrl-C or SIGTERM has stopped everything."""
    given = os.environ.get("IVME_API_KEY", "").strip()
    secret = check_secret(given) if given else new_secret()
    configure_logs(load_server_settings().log_level, "up")
    data = data.expanduser().resolve()
    with _owning(data):
        if not servers.is_free(port):
            raise BadInputError(
                msg("--port: {port} is in use, or needs rights that this user lacks", port=port)
            )
        stack = _Stack(data)
        try:
            url = stack.start(port, executor, workers, secret)
            count = msg("{count} workers", count=workers) if workers > 1 else msg("1 worker")
            say(msg("Ivme is up at {url} ({executor}, {workers})", url=url, executor=executor, workers=count))
            say(msg("API key: the one in IVME_API_KEY") if given else msg("API key: {key}", key=secret))
            say(msg("API docs: {url}/docs\nLogs: {logs}\nCtrl-C stops it.", url=url, logs=data / "logs"))
            while True:
                stack.tend()
        except _StoppedError:
            pass
        finally:
            stack.supervisor.stop(["gateway", "worker"])
            (data / STACK_SETTINGS).unlink(missing_ok=True)


class _Stack:
    def __init__(self, data: Path) -> None:
        self._data, self.supervisor = data, Supervisor(data)
        self._stopped = False
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, self._stop)

    def start(self, port: int, executor: str, workers: int, secret: str) -> str:
        data, ports = self._data, servers.free_ports(taken=port)
        store, variables = servers.seaweedfs(data, ports)
        engine, more = servers.valkey(data, ports) if executor == "celery" else servers.dask_scheduler(ports)
        variables |= more | {"IVME_EXECUTOR": executor}
        servers.write_private(data / STACK_SETTINGS, "".join(f"{k}={v}\n" for k, v in variables.items()))
        self.supervisor.add(store)
        self.supervisor.add(engine)
        for number in range(1, workers + 1):
            command = [*servers.IVME, "worker", "--processes", "1"]
            self.supervisor.add(Child(f"worker-{number}", command, _KEEP_FREED_MEMORY | variables))

        root = open_store(load_server_settings(data), retries=0)

        def admit_key() -> None:
            root.check()
            add_key(root, secret, PROJECT, "ivme up", metrics=True)

        self._until(admit_key, "store")  # before the gateway, so that the key works once it is ready
        command = [*servers.IVME, "gateway", "--host", servers.LOOPBACK, "--port", str(port)]
        self.supervisor.add(Child("gateway", command, _KEEP_FREED_MEMORY | variables))
        url = f"http://{servers.LOOPBACK}:{port}"
        with httpx.Client(trust_env=False, verify=False) as http:
            self._until(lambda: http.get(f"{url}/readyz").raise_for_status(), "gateway")
        return url

    def tend(self) -> None:
        time.sleep(0.1)
        if self._stopped:
            raise _StoppedError
        self.supervisor.tend()

    def _until(self, works: Callable[[], object], name: str) -> None:
        deadline = time.monotonic() + _START_S
        while True:
            try:
                works()
                return
            except BadInputError:
                raise
            except (JobError, httpx.HTTPError) as error:
                failing = self.supervisor.failing()
                if failing or time.monotonic() > deadline:
                    path = self.supervisor.log_file(failing or name)
                    tail = "\n".join(path.read_text(errors="replace").splitlines()[-5:])
                    why = msg("it keeps stopping") if failing else error
                    raise JobError(
                        msg(
                            "the {failing} did not start: {why}. {path} ends:\n{tail}",
                            failing=failing or name,
                            why=why,
                            path=path,
                            tail=tail,
                        )
                    ) from None
            self.tend()

    def _stop(self, *_: object) -> None:
        self._stopped = True


@contextmanager
def _owning(data: Path) -> Iterator[None]:
    try:
        data.mkdir(0o700, parents=True, exist_ok=True)
        lock = (data / "lock").open("w")
    except OSError as error:
        raise BadInputError(
            msg("--data: cannot use {data}: {reason}", data=data, reason=os_reason(error))
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BadInputError(msg("--data: another `ivme up` is running on {data}", data=data)) from None
        yield
