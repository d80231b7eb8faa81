"""Damaged input gives sources or a message, and never another exception."""

import random
import re
from contextlib import suppress

import numpy as np
import pytest
import yaml

from ivme.hazard.sources import GridSource
from ivme_jobs.errors import BadInputError
from ivme_services.jobfile.reading import read_job_file
from ivme_services.registry import REGISTRY
from tests.ivme.hazard.source_helpers import (
    FAULT,
    FAULT_XML,
    LAW_XML,
    MULTI_LAW_XML,
    ZONE,
    ZONE_XML,
    Planning,
    multi_point,
    source_model,
    synthetic_catalogue,
    write_job,
)
from tests.ivme_services.hazard.test_source_section import geojson, without

TRIES = 60
ODD = [
    "0",
    "-1",
    "1e-300",
    "1e300",
    "1e999",
    "0.001",
    "1.5",
    "4.99",
    "5",
    "9.75",
    "10",
    "90",
    "-180",
    "800",
    "2500",
    "",
    "x",
    "null",
    "[]",
    "{}",
    "[1]",
    "true",
    '""',
]
BOX = '<YoungsCoppersmithMFD minmag="5" bValue="1" binWidth=".1" characteristicMag="7" totalMomentRate="1"/>'
SMOOTHING = {
    "catalogue": "c.csv",
    "completeness": [{"mw": 4, "since": 1990}, {"mw": 5, "since": 1950}],
    "end_year": 2019,
    "bandwidth_km": 30,
    "spacing_deg": 0.2,
    "rounding": 0.1,
}
SLIPPING = without(FAULT, "a", "max_mw") | {"slip_mm_yr": 2, "mw": 7}
MODELS = {
    "nrml": source_model(ZONE_XML, FAULT_XML.replace(LAW_XML, BOX), multi_point(MULTI_LAW_XML)),
    "geojson": geojson(ZONE, without(FAULT, "a") | {"slip_mm_yr": 2}),
    "laws": yaml.dump(
        [
            SLIPPING | {"law": "youngs_coppersmith"},
            without(SLIPPING, "b", "min_mw") | {"id": "C", "law": "characteristic", "sigma_mw": 0.1},
        ]
    ),
    "weichert": yaml.dump([without(ZONE, "a", "b") | {"smoothing": SMOOTHING}]),
    "aki_utsu": yaml.dump(
        [without(ZONE, "a", "b") | {"smoothing": SMOOTHING | {"method": "aki_utsu", "b": 1}}]
    ),
}


def damaged(text):
    """Yield the text with one or two of its numbers replaced."""
    rng = random.Random(0)
    for _ in range(TRIES):
        pieces = re.split(r"(\b\d[\d.e]*)", text)
        for _ in range(rng.choice([1, 1, 2])):
            pieces[rng.randrange(1, len(pieces), 2)] = rng.choice(ODD)
        yield "".join(pieces)


@pytest.mark.parametrize("name", MODELS)
def test_source_models(tmp_path, name):
    plan, read = Planning(tmp_path), 0
    rows = "".join(
        f"{y:.0f},{lon},{lat},{mw}\n" for y, lon, lat, mw in zip(*synthetic_catalogue(1, a=4.3), strict=True)
    )
    more = [plan.write("c.csv", "year,lon,lat,mw\n" + rows)] if "smoothing" in MODELS[name] else []
    for text in damaged(MODELS[name]):
        with suppress(BadInputError):
            for source in plan.sources([plan.write("m", text), *more]):
                rates = (source if isinstance(source, GridSource) else source.rates.bins(0.1)).annual_rates
                assert np.isfinite(rates).all(), text
            read += 1
    assert 0 < read < TRIES


def test_job_files(tmp_path):
    more = {
        "calculation_mode": "disaggregation",
        "distance_bin_width": 9,
        "num_epsilon_bins": 3,
        "poes": 0.1,
        "pointsource_distance": "{'default': 50}",
        "iml_disagg": "{'SA(1.0)': 0.1}",
    }
    job, read = write_job(tmp_path, **more), 0
    for text in damaged(job.read_text()):
        job.write_text(text)
        with suppress(BadInputError):
            read += REGISTRY.parse(read_job_file(job)).kind == "hazard"
    assert 0 < read < TRIES
