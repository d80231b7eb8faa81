"""`ivme serve` as a user starts it."""

import copy
import os
import re
import subprocess
import sys
import time
import uuid

import httpx

from ivme_jobs.store import FolderStore
from ivme_services.runtime.keys import add_key, new_secret

# Whatever only a deployment needs cannot be imported.
_WITHOUT_SERVERS = """
import sys
sys.modules.update(dict.fromkeys(["celery", "kombu", "dask", "distributed", "redis", "minio"]))
from ivme_services.cli.main import main
main()
"""


def until(condition, seconds=120):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.05)
    return value


class Served:
    def __init__(self, folder, **variables):
        self.home, self.printed, self.log = folder / "home", folder / "printed.txt", folder / "log.txt"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("IVME_")}
        self._variables = inherited | {"IVME_HOME": str(self.home), "IVME_LOG_LEVEL": "debug"} | variables

    def __enter__(self):
        command = [sys.executable, "-c", _WITHOUT_SERVERS, "serve", "--port", "0", "--threads", "2"]
        with self.printed.open("wb") as printed, self.log.open("ab") as log:
            self.process = subprocess.Popen(command, env=self._variables, stdout=printed, stderr=log)
        try:
            until(lambda: "Ctrl-C" in self.printed.read_text() or self.process.poll() is not None)
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.process.kill()
            raise
        text = self.printed.read_text()
        self.url = re.search(r"http://\S+", text)[0]
        self.key = self._variables.get("IVME_API_KEY") or re.search(r"API key: (\S+)", text)[1]
        return self._connected()

    def another_project(self):
        """Return the same server under the key of a new, empty project."""
        other = copy.copy(self)
        other.key, other.name = new_secret(), f"p{uuid.uuid4().hex}"
        other.key_id = add_key(FolderStore(self.home), other.key, other.name).id
        return other._connected()

    def _connected(self):
        headers = {"Authorization": f"Bearer {self.key}"}
        self.http = httpx.Client(
            base_url=self.url, headers=headers, timeout=120, trust_env=False, verify=False
        )
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.wait(60)

    def upload(self, data, name):
        return self.http.post("/v1/uploads", content=data, params={"name": name}).json()["reference"]

    def submit(self, job):
        response = self.http.post("/v1/jobs", json=job)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def ended(self, job_id):
        def status():
            found = self.http.get(f"/v1/jobs/{job_id}").json()
            return found["state"] not in ("queued", "running") and found

        return until(status)

    def run(self, job):
        status = self.ended(self.submit(job))
        assert status["state"] == "succeeded", status["error"]
        return status["id"]
