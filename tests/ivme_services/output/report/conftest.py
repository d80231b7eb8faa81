import csv

import pytest

from ivme_services.local import LocalJobs
from ivme_services.output.report import ReportOptions
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings
from tests.ivme_services.output.report.reading import Page
from tests.motions import quake
from tests.running import write_pair

NAMES = ("<script>alert(1)</script>", "İğdır Şğ", "=1+1", "<b>&amp; {x} ~y~ `z`", "<r>rich</r>")
"""Of earthquakes and stations."""


class Bench:
    """Twelve made-up pairs in a store that the tests share."""

    names = NAMES

    def __init__(self, folder):
        self.folder, self.jobs = folder, LocalJobs(Settings(home=folder / "home", threads=1))
        with (folder / "table.csv").open("w", encoding="utf-8", newline="") as file:
            table = csv.writer(file)
            table.writerow(["rsn", "time", "event", "station", "mw", "rjb_km", "vs30_mps", "mechanism"])
            for rsn in range(1, 13):
                write_pair(folder / "records", rsn, quake(rsn, 400))
                name = NAMES[rsn % len(NAMES)]
                table.writerow(
                    [
                        rsn,
                        f"12:{10 + 4 * (rsn % len(NAMES))}:00",
                        name,
                        name,
                        6 + rsn / 10,
                        10.5 + rsn,
                        400 + rsn,
                        "strike slip",
                    ]
                )
        self.records = {"path": str(folder / "records"), "metadata": str(folder / "table.csv")}
        self.target = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC", "level": "DD-2"}
        self.selection = {
            "kind": "select",
            "records": self.records,
            "target": self.target,
            "rules": {"code": "tbdy2018", "dimensions": 3, "period_s": 0.3},
            "method": "ranked",
            "scale_limits": [0.01, 100],
            "formats": [],
            "plots": False,
        }

    def run(self, job):
        return self.jobs.run(REGISTRY.parse(job), self.folder)

    def check(self, **keys):
        return self.run({k: v for k, v in self.selection.items() if k != "method"} | {"kind": "check"} | keys)

    def summary(self, job_id):
        return self.jobs.book.result(job_id).summary

    def report(self, job_id, report_format, language="en", **fields):
        return self.jobs.report(job_id, report_format, ReportOptions(language, **fields))

    def page(self, job_id, language="en"):
        return Page(self.report(job_id, "html", language))


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("reports"))


@pytest.fixture(scope="session")
def selected(bench):
    return bench.run(bench.selection)
