"""A study of 200 selections over one library: its time, and how often spectra are computed."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from time import perf_counter

from benchmarks.study import PEER, machine
from ivme_jobs import embedded
from ivme_jobs.kinds import Registry, Shard
from ivme_jobs.objects import Json, digest
from ivme_jobs.store import ObjectStore
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings

GRID: Json = {
    "site": ["ZB", "ZC", "ZD", "ZE"],
    "period_s": [0.5, 0.8, 1.0, 1.5, 2.0],
    "ss": [0.7, 0.85, 1.0, 1.15, 1.3],
    "least_mw": [5.5, 6.2],
}
IMPORT = {
    "kind": "import",
    "library": "peer",
    "records": {"path": str(PEER / "*.AT2"), "metadata": str(PEER / "flatfile.csv")},
}


def selection(method: str) -> Json:
    return {
        "kind": "select",
        "records": {"library": "peer", "where": {"mw": {"min": "$least_mw"}}},
        "target": {"code": "tbdy2018", "ss": "$ss", "s1": 0.3, "site_class": "$site"},
        "rules": {"code": "tbdy2018", "dimensions": 3, "period_s": "$period_s"},
        "method": method,
        "formats": [],
        "plots": False,
    }


def timed(jobs: LocalJobs, job: Json) -> tuple[float, Json]:
    start = perf_counter()
    job_id = jobs.run(REGISTRY.parse(job), Path())
    return perf_counter() - start, jobs.book.result(job_id).summary


def counting() -> Counter[tuple[str, str]]:
    """From now on, count the times that each record's spectra are computed on each grid of periods."""
    counts, run_shard = Counter[tuple[str, str]](), embedded.run_shard  # type: ignore[attr-defined]

    def counted(registry: Registry, store: ObjectStore, shard: Shard) -> None:
        run_shard(registry, store, shard)
        if shard.task == "oscillators":
            counts.update([(digest(shard.params), digest(item)) for item in shard.items])

    embedded.run_shard = counted  # type: ignore[attr-defined]
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=["optimal", "ranked"], default="ranked")
    job, counts = selection(parser.parse_args().method), counting()
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        lone_s = []
        for index in range(4):  # the first loads the kernels, and is not counted
            jobs = LocalJobs(Settings(home=Path(scratch, f"lone-{index}")))
            timed(jobs, IMPORT)
            case = {name: values[index % len(values)] for name, values in GRID.items()}
            lone_s.append(timed(jobs, {"kind": "study", "sweep": {"grid": case}, "steps": {"suite": job}})[0])
        jobs = LocalJobs(Settings(home=Path(scratch, "study")))
        records = timed(jobs, IMPORT)[1]["library_records"]
        counts.clear()
        seconds, summary = timed(jobs, {"kind": "study", "sweep": {"grid": GRID}, "steps": {"suite": job}})
    grids = Counter(grid for grid, _ in counts)
    each_s, alone_s = seconds / summary["cases"], sum(lone_s[1:]) / 3
    print(f"{summary['cases']} selections over {records} pairs, of which {summary['failed']} found no suite")
    print(f"{seconds:.0f} s, or {each_s:.2f} s each")
    print(f"one case alone, with no spectra stored, takes {alone_s / each_s:.1f} × that")
    library, *checks = sorted(grids.values(), reverse=True)
    print(f"on the library's grid of periods, the spectra of {library} records were computed")
    print(
        f"suites were then checked on {len(checks)} finer grids of their own, of up to {max(checks)} records"
    )
    print(f"spectra computed: {counts.total():,}; distinct: {len(counts):,}")
    if counts.total() != len(counts):
        raise SystemExit("some spectra were computed more than once")


if __name__ == "__main__":
    main()
