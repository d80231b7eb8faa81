"""Selection to TBDY 2018 in 3D, from the PEER pairs and from a flatfile: the excess, and the time taken."""

import argparse
import json
import tempfile
from itertools import product
from pathlib import Path

from benchmarks.job import run
from benchmarks.study import PEER, machine
from ivme.records.writers import FORMATS

SOURCES: dict[str, object] = {
    "pairs": {"path": str(PEER / "*.AT2"), "metadata": str(PEER / "flatfile.csv")},
    "flatfile": {"flatfile": str(PEER.parent / "flatfiles" / "nga_west2_rotd50_30periods.csv.gz")},
}
SITES = ("ZB", "ZC", "ZD", "ZE")
PERIODS_S = (0.5, 1.0, 2.0, 4.0)
MOST_EXCESS_PCT, MOST_SECONDS = 3.0, 10.0


def select(
    folder: Path, source: str, site: str, period_s: float, *, keep_store: bool, **keys: object
) -> tuple[float, dict[str, float]]:
    """Return the command's seconds, and its summary."""
    job = {
        "kind": "select",
        "records": SOURCES[source],
        "target": {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": site},
        "rules": {"code": "tbdy2018", "dimensions": 3, "period_s": period_s},
        "scale_limits": [0.25, 4],
    }
    (folder / "job.json").write_text(json.dumps(job | keys))
    seconds, _ = run(folder / "job.json", keep_store=keep_store)
    summary = json.loads((folder / "out" / "summary.json").read_bytes())
    if summary["verdict"] not in ("pass", "provisional"):
        raise SystemExit(f"the suite for {site} and {period_s:g} s does not comply")
    return seconds, summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", choices=list(SOURCES), action="append")
    parser.add_argument("--cold", action="store_true", help="start every case from an empty store")
    parser.add_argument("--formats", nargs="*", choices=FORMATS, default=list(FORMATS), help="to write")
    options = parser.parse_args()
    print(machine())
    bare: dict[str, object] = {"method": "ranked", "formats": [], "plots": False}
    for source in options.source or SOURCES:
        with tempfile.TemporaryDirectory() as scratch:
            folder, rows = Path(scratch), []
            select(folder, source, "ZA", 1, keep_store=False, **bare)  # compiles the kernels, if need be
            cold_s, _ = select(folder, source, "ZA", 1, keep_store=False, formats=options.formats)
            print(f"\n{source}: {cold_s:.1f} s for ZA and 1 s, from an empty store")
            print("site  Tp (s)  ranked (%)  optimal (%)  gap (points)  time (s)")
            for site, period_s in product(SITES, PERIODS_S):
                seconds, optimal = select(
                    folder, source, site, period_s, keep_store=not options.cold, formats=options.formats
                )
                ranked = select(folder, source, site, period_s, keep_store=True, **bare)[1]["mean_excess_pct"]
                excess, gap = optimal["mean_excess_pct"], optimal["optimality_gap_pct"]
                print(f"{site:4}  {period_s:6g}  {ranked:10.2f}  {excess:11.2f}  {gap:12.2f}  {seconds:8.1f}")
                rows.append((excess <= MOST_EXCESS_PCT, excess <= ranked, seconds <= MOST_SECONDS))
            goals = f"excess ≤ {MOST_EXCESS_PCT:g} %", "no worse than ranked", f"time ≤ {MOST_SECONDS:g} s"
            met = zip(goals, map(sum, zip(*rows, strict=True)), strict=True)
            print("; ".join(f"{goal}: {count} of {len(rows)}" for goal, count in met))


if __name__ == "__main__":
    main()
