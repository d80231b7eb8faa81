"""Real servers for the tests: `ivme up` as a user starts it, and further processes beside it."""

import json
import os
import signal
import subprocess
import time
import uuid
from contextlib import contextmanager

import httpx
import psutil

from ivme_jobs.jobs import JobBook
from ivme_services.client import Client
from ivme_services.runtime.backend import open_store
from ivme_services.runtime.keys import add_key, new_secret
from ivme_services.runtime.settings import load_server_settings
from ivme_services.runtime.stack.servers import free_ports
from tests.running import IVME


def until(condition, seconds=60, pause_s=0.02):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(pause_s)
    return value


def answers(url):
    try:
        return httpx.get(url, verify=False).is_success
    except httpx.TransportError:
        return False


def environment(**variables):
    return {k: v for k, v in os.environ.items() if not k.startswith("IVME_")} | variables


class Project:
    """A new project with a key of its own, and so with nothing computed yet."""

    def __init__(self, root, url, **options):
        self.name, self.secret = f"p{uuid.uuid4().hex[:12]}", new_secret()
        self.key = add_key(root, self.secret, self.name, **options)
        self.book = JobBook(root, self.name)
        self.client = Client(url, self.secret, patience_s=60)
        self.http = self.at(url)

    def at(self, url):
        headers = {"Authorization": f"Bearer {self.secret}"}
        return httpx.Client(base_url=url, headers=headers, timeout=60, verify=False)

    def upload(self, data, name="records.zip"):
        response = self.http.post("/v1/uploads", content=data, params={"name": name})
        assert response.status_code == 201, response.text
        return response.json()["reference"]

    def tables(self, job):
        return {name: self.client.table(job, name) for name in self.client.summary(job)["tables"]}


class Stack:
    def __init__(self, folder, executor="celery", workers=2, prefix=(), key="the-tests-own-key"):
        self.data, self.executor, self.workers, self.key = folder / "data", executor, workers, key
        self.port = next(free_ports())
        self.url, self.output = f"http://127.0.0.1:{self.port}", folder / "up.log"
        options = ["--port", self.port, "--data", self.data, "--executor", executor, "--workers", workers]
        self._command = [*prefix, *IVME, "up", *map(str, options)]

    def __enter__(self):
        with self.output.open("wb") as output:
            env = environment(IVME_API_KEY=self.key or "")
            self.process = subprocess.Popen(self._command, env=env, stdout=output, stderr=output)
        try:
            until(lambda: "Ctrl-C" in self.output.read_text() or self.process.poll() is not None, 180)
            assert self.process.poll() is None, self.output.read_text()
        except BaseException:
            self.__exit__()
            raise
        self.settings = load_server_settings(self.data)
        self.root = open_store(self.settings, retries=20)
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        self.process.wait(60)

    def wait_until_ready(self):
        until(lambda: answers(f"{self.url}/readyz"))

    def project(self, **options):
        return Project(self.root, self.url, **options)

    def pid(self, name):
        return json.loads((self.data / "processes.json").read_text())[name]

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill(self, process):
        """kill -9 one of the stack's processes, given by name or id."""
        pid = self.pid(process) if isinstance(process, str) else process
        (victim,) = (member for member in self.family() if member.pid == pid)
        victim.kill()

    @contextmanager
    def keeping_down(self, name):
        """Kill a server, and hold back its restart."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            victim = psutil.Process(self.pid(name))
            self.kill(name)
            until(lambda: all(t.id == victim.pid for t in victim.threads()) and victim.status() == "zombie")
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def events(self, **where):
        """Return the log lines of Ivme's own processes that have these values."""
        paths = [*self.data.glob("logs/worker-*.log"), self.data / "logs/gateway.log"]
        lines = (line for path in paths for line in path.read_text().splitlines(keepends=True))
        events = (json.loads(line) for line in lines if line.startswith("{") and line.endswith("\n"))
        return sorted((e for e in events if where.items() <= e.items()), key=lambda event: event["time"])

    @contextmanager
    def beside(self, *arguments, **variables):
        """Run another `ivme` process on the same servers."""
        shared = dict(line.split("=", 1) for line in (self.data / "settings.env").read_text().splitlines())
        with running(*arguments, **shared | variables) as process:
            yield process

    @contextmanager
    def another_gateway(self, **variables):
        port = next(free_ports())
        with self.beside("gateway", "--port", port, **variables):
            until(lambda: answers(f"http://127.0.0.1:{port}/healthz"))
            yield f"http://127.0.0.1:{port}"


@contextmanager
def running(*arguments, **variables):
    process = subprocess.Popen([*IVME, *map(str, arguments)], env=environment(**variables))
    try:
        yield process
    finally:
        process.terminate()
        process.wait(60)
