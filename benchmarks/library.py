"""Importing AT2 pairs on one core, and filtering a large library."""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.job import run
from benchmarks.kernel import seconds
from benchmarks.study import machine, write_derived_pairs
from ivme.records.metadata.mechanisms import MECHANISMS
from ivme_jobs.jobs import JobBook
from ivme_jobs.libraries import Libraries
from ivme_jobs.store import FolderStore, ObjectStore
from ivme_services.library.browsing import Shelf
from ivme_services.sections.records.catalogue import Catalogue, next_version

WHERE = {"mw": [6.5, 7.6], "rjb_km": [None, 30], "mechanism": "strike slip", "pgv_cm_s": [20, None]}


def grow(store: ObjectStore, size: int) -> list[dict[str, str | float | int]]:
    """Make the library `large` by repeating the imported records with made-up metadata. Return that."""
    libraries, random = Libraries(store), np.random.default_rng(1)
    real, entries = Catalogue.load(store, libraries.open("firm")).entries(), []
    for index in range(size):
        entry = real[index % len(real)]
        made_up: dict[str, str | float | int] = {
            "event": f"Earthquake {index // 50}",
            "station": f"Station {random.integers(5000)}",
            "mechanism": MECHANISMS[random.integers(5)],
            "mw": round(random.uniform(4, 8), 2),
            "rjb_km": random.uniform(0, 200),
            "vs30_mps": random.uniform(150, 1000),
        }
        entries.append(
            replace(
                entry,
                record=replace(entry.record, id=f"R{index}", metadata={**entry.record.metadata, **made_up}),
            )
        )
    libraries.commit(next_version(store, libraries.latest("large"), entries, "benchmark"))
    return [dict(entry.record.metadata) for entry in entries]


def main() -> None:
    import pandas as pd

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=2000)
    parser.add_argument("--records", type=int, default=100_000)
    arguments = parser.parse_args()
    print(machine())
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch:
        folder, pairs = Path(scratch), arguments.pairs
        write_derived_pairs(folder / "records", pairs)
        (folder / "one.yaml").write_text("{kind: import, library: firm, records: records/RSN100000_*}")
        (folder / "job.yaml").write_text("{kind: import, library: firm, records: records}")
        run(folder / "one.yaml")  # compiles the kernels, if nothing has yet
        import_s, _ = run(folder / "job.yaml")
        start = time.perf_counter()
        for path in (folder / "records").iterdir():
            np.array(path.read_text().split("\n", 4)[4].split(), float)
        numpy_s = time.perf_counter() - start
        print(f"Import of {pairs} AT2 pairs on one core, from starting Python to the stored library:")
        print(f"  {pairs / import_s:.0f} pairs a second; NumPy parses their numbers at {pairs / numpy_s:.0f}")

        store = JobBook(FolderStore(folder / "home"), "local").store
        pd.DataFrame(grow(store, arguments.records)).to_csv(folder / "flatfile.csv")
        query = "6.5 <= mw <= 7.6 and rjb_km <= 30 and mechanism == 'strike slip' and pgv_cm_s >= 20"
        matching = Shelf(store).records("large", WHERE).matching
        assert matching == len(pd.read_csv(folder / "flatfile.csv").query(query))
        ours = seconds(lambda: Shelf(store).records("large", WHERE, limit=matching))
        theirs = seconds(lambda: pd.read_csv(folder / "flatfile.csv").query(query))
        print(f"A filter that keeps {matching} of {arguments.records} records, from the store:")
        print(f"  {ours:.3f} s; pandas on the same table as CSV takes {theirs / ours:.1f} × as long")


if __name__ == "__main__":
    main()
