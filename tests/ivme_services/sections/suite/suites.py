"""A made-up library that a TBDY 2018 suite can be chosen from, and the jobs that use it."""

import csv
import json

import numpy as np

from tests.matching_helpers import last_job
from tests.motions import quake
from tests.running import write_pair

TBDY = {"code": "tbdy2018", "ss": 0.5, "s1": 0.06, "site_class": "ZB"}
RULES = {"code": "tbdy2018", "period_s": 0.3}
SOURCE = {"path": "records", "metadata": "facts.csv"}
MECHANISMS = ("strike slip", "reverse", "normal")


def facts(rsn):
    return {
        "rsn": rsn,
        "event": f"Quake {chr(64 + rsn)}{chr(96 + rsn)}",
        "year": 1950 + rsn,
        "date": f"{1950 + rsn}-03-04",
        "station": f"Station {rsn}",
        "mw": round(5 + rsn / 8, 2),
        "rrup_km": 7 * rsn % 60 + 1,
        "vs30_mps": 200 + 130 * (rsn % 5),
        "mechanism": MECHANISMS[rsn % 3],
        "lowest_usable_freq_hz": 0.5,
    }


def library(folder, count=14, size=600):
    """Write the records and their table, and return the motions by id."""
    motions = {
        f"RSN{n}": write_pair(folder / "records", n, quake(n, size, 0.06 + 0.01 * n))
        for n in range(1, count + 1)
    }
    with (folder / "facts.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, list(facts(1)))
        table.writeheader()
        table.writerows(facts(rsn) for rsn in range(1, count + 1))
    return motions


def run(cli, kind, out, **keys):
    usual = {"kind": kind, "records": SOURCE, "target": TBDY, "rules": RULES, "plots": False}
    usual |= {"method": "ranked", "formats": [], "scale_limits": [0.05, 20]} if kind == "select" else {}
    job = {key: value for key, value in (usual | keys).items() if value is not None}
    outcome = cli.run(json.dumps(job), out=out)
    outcome.job = last_job(cli.folder / "ivme-home") if outcome.status == 0 else None
    return outcome


def by_record(outcome, column, table="suite"):
    return {row["record"]: float(row[column]) for row in outcome.rows(table)}


def row_of(outcome, clause, words=""):
    (row,) = [
        row for row in outcome.rows("compliance") if row["clause"].endswith(clause) and words in row["check"]
    ]
    return row


def peak(motion):
    return float(np.abs(motion).max())
