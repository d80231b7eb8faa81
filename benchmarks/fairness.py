"""A small job of one project, alone and then behind many jobs of another."""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.distributed import Server, running, uploaded
from benchmarks.study import machine, write_derived_pairs, write_job
from ivme_services.client import Client


def small_job_s(server: Server, project: str, job: Path) -> float:
    with Client(server.url, server.key(project)) as client:
        content = uploaded(client, job)
        start = time.perf_counter()
        client.wait(client.submit(content))
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=30)
    parser.add_argument("--executor", choices=("celery", "dask"), action="append")
    arguments = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_derived_pairs(folder / "small" / "records", 1)
        write_derived_pairs(folder / "large" / "records", 100)
        small, large = (write_job(folder / name / "job.json", "records") for name in ("small", "large"))
        for executor in arguments.executor or ("celery", "dask"):
            with (
                running(executor, folder / "stack", small) as server,
                Client(server.url, server.key("busy")) as busy,
            ):
                alone_s, content = small_job_s(server, "alone", small), uploaded(busy, large)
                start = time.perf_counter()
                dampings = [
                    [0.05 + n / 1000, 0.1 + n / 1000] for n in range(arguments.jobs)
                ]  # none is cached
                queued = [busy.submit(content | {"damping": each}) for each in dampings]
                behind_s = small_job_s(server, "behind", small)
                for job in queued:
                    busy.wait(job)
                print(
                    f"{executor}: {alone_s:.1f} s alone, {behind_s:.1f} s behind {len(queued)} jobs", end=" "
                )
                print(f"of 100 pairs, which take {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
