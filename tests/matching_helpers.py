"""What the tests of matching share. The target and the integration here owe nothing to the product."""

import json
import re

import numpy as np
from scipy.integrate import cumulative_trapezoid

import ivme
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from tests.reference_data import reference

TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.30, "site_class": "ZC"}


def tbdy_g(period_s):
    """For ZC, Fs is 1.2 and F1 is 1.5."""
    sds, sd1 = 1.2 * 1.09, 1.5 * 0.30
    return np.minimum(np.minimum(sds * (0.4 + 3 * period_s * sds / sd1), sds), sd1 / period_s)


def misfit(accel, dt, range_s, count=200, damping=0.05, target=tbdy_g):
    period_s = np.geomspace(*range_s, count)
    return np.abs(ivme.response_spectrum(accel, dt, period_s, damping)[0] / target(period_s) - 1)


def read_at2(path):
    lines = path.read_text().splitlines()
    return np.array(" ".join(lines[4:]).split(), float), float(re.search(r"DT= *([\d.]+)", lines[3])[1])


def peer_files(rsn):
    files = reference("records/peer").glob(f"RSN{rsn}_*.AT2")
    return sorted(file for file in files if not file.stem.endswith("UP"))


def peer(*rsns):
    files = [str(file) for rsn in rsns for file in peer_files(rsn)]
    return {"path": files, "metadata": str(reference("records/peer/flatfile.csv"))}


def peer_pair(rsn):
    (h1, dt), (h2, _) = map(read_at2, peer_files(rsn))
    return h1, h2, dt


def integrated(accel_g, dt):
    velocity = cumulative_trapezoid(980.665 * accel_g, dx=dt, initial=0)
    return velocity, cumulative_trapezoid(velocity, dx=dt, initial=0)


def run(cli, kind, out="out", **keys):
    plots = {} if kind in ("import", "export") else {"plots": False}
    return cli.run(json.dumps({"kind": kind, **plots, **keys}), out=out)


def last_job(home):
    return next(JobBook(FolderStore(home), "local").ids())


def refusal(outcome):
    assert outcome.status == 2, outcome.text
    assert "Traceback" not in outcome.text
    return " ".join(outcome.text.split())
