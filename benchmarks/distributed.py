"""A large study through the gateway and each engine, against the embedded executor on the same cores."""

import argparse
import asyncio
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.study import IVME, machine, write_derived_pairs, write_job
from ivme_jobs.embedded import usable_cores
from ivme_services.client import Client
from ivme_services.jobfile.reading import read_job_file
from ivme_services.runtime.backend import open_store
from ivme_services.runtime.keys import add_key, new_secret
from ivme_services.runtime.settings import load_server_settings
from ivme_services.runtime.stack.servers import LOOPBACK, free_ports

CLIENTS, POLL_EVERY_S = 50, 1.0

_T = TypeVar("_T")


def timed(work: Callable[[], _T]) -> tuple[float, _T]:
    os.sync()
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def ivme(*arguments: object, **variables: str) -> None:
    command = [*IVME, *map(str, arguments)]
    subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)


@dataclass(frozen=True)
class Server:
    port: int
    data: Path

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}"

    def key(self, project: str) -> str:
        """A new project has nothing stored."""
        secret = new_secret()
        add_key(open_store(load_server_settings(self.data)), secret, project)
        return secret


@contextmanager
def running(executor: str, data: Path, small_job: Path) -> Iterator[Server]:
    server = Server(next(free_ports()), data)
    command = [*IVME, "up", "--port", str(server.port), "--data", str(data), "--executor", executor]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            process.stdout.readline()
            with Client(server.url, server.key("warm")) as client:
                client.wait(client.submit(small_job))
            time.sleep(3)  # for the other workers to finish loading
            yield server
        finally:
            process.terminate()
    shutil.rmtree(data)


def poll(port: int, secret: str, job_id: str) -> list[float]:
    """Return the time of each answer to clients that poll the job until it ends."""
    request = (
        f"GET /v1/jobs/{job_id} HTTP/1.1\r\nHost: ivme\r\nAuthorization: Bearer {secret}\r\n\r\n".encode()
    )
    times: list[float] = []

    async def client(number: int) -> None:
        await asyncio.sleep(POLL_EVERY_S * number / CLIENTS)
        reader, writer = await asyncio.open_connection(LOOPBACK, port)
        for _ in range(600):
            start = time.perf_counter()
            writer.write(request)
            answer = await reader.readuntil(b"}")
            times.append(time.perf_counter() - start)
            assert answer.startswith(b"HTTP/1.1 200"), answer
            if b'"finished":null' not in answer:
                break
            await asyncio.sleep(POLL_EVERY_S)
        writer.close()

    async def everyone() -> None:
        await asyncio.gather(*map(client, range(CLIENTS)))

    asyncio.run(everyone())
    return times


def run_command(job: Path, *options: str, **variables: str) -> float:
    """Return the seconds of `ivme run`, from an empty folder store."""
    out, home = job.parent / "out", job.parent / "home"
    arguments = ("run", job, "--out", out, "--format", "parquet", *options)
    seconds, _ = timed(lambda: ivme(*arguments, IVME_HOME=str(home), **variables))
    for folder in (out, home):
        shutil.rmtree(folder, ignore_errors=True)
    return seconds


def uploaded(client: Client, job: Path) -> dict[str, object]:
    content = read_job_file(job)
    assert isinstance(content, dict)
    return content | {"records": client.upload(job.parent / "records")}


def one_round(server: Server, job: Path, project: str) -> list[float]:
    """Return the seconds of the embedded run, the upload, the job, the job again, and the download."""
    embedded_s = run_command(job)
    with Client(server.url, server.key(project)) as client:
        upload_s, study = timed(lambda: uploaded(client, job))
        first_s, _ = timed(lambda: client.wait(client.submit(study)))
        again_s, done = timed(lambda: client.wait(client.submit(study)))
        fetch_s, _ = timed(lambda: client.fetch(done, job.parent / "out", "parquet"))
    shutil.rmtree(job.parent / "out")
    return [embedded_s, upload_s, first_s, again_s, fetch_s]


def through(server: Server, job: Path, rounds: int) -> None:
    # By turns, so that a slow minute slows both alike.
    times = np.array([one_round(server, job, f"round-{number}") for number in range(rounds)])
    embedded_s, upload_s, first_s, again_s, fetch_s = np.median(times, axis=0)
    ratios = times[:, 2] / times[:, 0]
    whole = np.median(times[:, [1, 2, 4]].sum(axis=1) / times[:, 0])
    print(f"  embedded `ivme run`: {embedded_s:.1f} s")
    print(f"  from submission to success: {first_s:.1f} s, {np.median(ratios):.2f} × embedded", end=" ")
    print(f"({ratios.min():.2f} to {ratios.max():.2f})")
    print(f"  with the upload ({upload_s:.1f} s) and the download ({fetch_s:.1f} s): {whole:.2f} ×")
    print(f"  submitted again: {again_s:.2f} s, {again_s / first_s:.1%} of the first time")

    secret = server.key("polled")
    with Client(server.url, secret) as client:
        latencies = poll(server.port, secret, client.submit(uploaded(client, job)).id)
    median, high = 1000 * np.percentile(latencies, [50, 95])
    print(f"  {CLIENTS} clients, each polling every {POLL_EVERY_S:g} s while it runs once more:", end=" ")
    print(f"median {median:.1f} ms, 95th percentile {high:.1f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--executor", choices=("celery", "dask"), action="append")
    arguments = parser.parse_args()
    print(machine())
    print(f"{arguments.pairs} pairs derived from the real ones; 100 periods, 4 dampings, 18 angles")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_derived_pairs(folder / "records", arguments.pairs)
        job = write_job(folder / "job.json", "records")
        small = write_job(folder / "one.json", "records/RSN100000_*")
        run_command(small)  # compiles the kernels, if nothing has yet
        for executor in arguments.executor or ("celery", "dask"):
            print(f"{executor}, {usable_cores()} workers; medians of {arguments.rounds} rounds")
            with running(executor, folder / "stack", small) as server:
                through(server, job, arguments.rounds)


if __name__ == "__main__":
    main()
