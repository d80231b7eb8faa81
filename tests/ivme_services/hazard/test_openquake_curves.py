"""Laws and uncertainties that the reference models lack, against curves from OpenQuake engine 3.26.2."""

import json

import pytest

from ivme_services.jobfile.reading import read_job_file
from tests.ivme.hazard.source_helpers import (
    FAULT_XML,
    LAW_XML,
    MULTI_LAW_XML,
    branch_set,
    logic_tree,
    multi_point,
    source_model,
    write_job,
)

BOX = '<YoungsCoppersmithMFD minMag="5" bValue="1" binWidth="0.1" characteristicMag="6.75" {}/>'
LISTED = "<arbitraryMFD><occurRates>0.02 0.004</occurRates><magnitudes>5.7 6.83</magnitudes></arbitraryMFD>"
MOMENT_XML = FAULT_XML.replace(LAW_XML, BOX.format('totalMomentRate="1e17"'))
LISTED_XML = FAULT_XML.replace(LAW_XML, LISTED)


def curve(cli, folder, source, *sets):
    """Return the probabilities in 50 years of a PGA above 0.05, 0.2 and 0.5 g."""
    files = {
        "model.xml": source_model(source),
        "points.xml": source_model(multi_point(MULTI_LAW_XML)),
        "more.xml": source_model(MOMENT_XML.replace('"F"', '"Y"')),
        "sources.xml": logic_tree(branch_set("sourceModel", ("b", "model.xml", 1)), *sets),
    }
    job = json.dumps(
        read_job_file(write_job(folder, files, sites="29.5 40.4", rupture_mesh_spacing=2.5))
        | {"plots": False}
    )
    return cli.run(job).column("curves", "poe")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (FAULT_XML, [0.4749909, 0.08567683, 0.00759406]),
        (multi_point(MULTI_LAW_XML), [0.04919701, 0.0003582314, 0]),
        (LISTED_XML, [0.5431212, 0.2055065, 0.04783263]),
        (
            FAULT_XML.replace(LAW_XML, BOX.format('characteristicRate="0.004"')),
            [0.3427304, 0.141776, 0.03671071],
        ),
        (MOMENT_XML, [0.4419142, 0.1914283, 0.05065254]),
    ],
    ids=["Gutenberg-Richter", "points with ends off the bins", "arbitrary", "box by rate", "box by moment"],
)
def test_laws(cli, tmp_path, source, expected):
    assert curve(cli, tmp_path, source) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        ("bGRRelative", "+0.2", [0.5452484, 0.09413046, 0.007444469]),
        ("bGRAbsolute", "0.9", [0.8740509, 0.2620816, 0.0269842]),
        ("abGRAbsolute", "3 0.85", [0.690629, 0.162103, 0.01622125]),
        ("maxMagGRRelative", "0.47", [0.3035356, 0.05667223, 0.006910752]),
        ("maxMagGRAbsolute", "7.1", [0.4938084, 0.1056327, 0.01368629]),
        ("maxMagGRRelativeNoMoBalance", "0.5", [0.4921666, 0.1035246, 0.01290605]),
        ("simpleFaultDipRelative", "-35", [0.5314914, 0.1750166, 0.03282155]),
        ("simpleFaultDipAbsolute", "30", [0.5199264, 0.1609081, 0.02955018]),
    ],
)
def test_uncertainties(cli, tmp_path, kind, value, expected):
    changed = branch_set(kind, ("c", value, 1), applyToSources="F")
    assert curve(cli, tmp_path, FAULT_XML, changed) == pytest.approx(expected, rel=0.005)


def test_an_extended_model(cli, tmp_path):
    sets = branch_set("extendModel", ("e", "points.xml", 1)), branch_set("extendModel", ("f", "more.xml", 1))
    assert curve(cli, tmp_path, FAULT_XML, *sets) == pytest.approx(
        [0.7214146, 0.260969, 0.05786194], rel=0.005
    )


def test_listed_rates_take_the_place_of_a_law(cli, tmp_path):
    rates = (
        '<incrementalMFD minMag="5.7" binWidth="1.13"><occurRates>0.02 0.004</occurRates></incrementalMFD>'
    )
    changed = branch_set("incrementalMFDAbsolute", ("c", rates, 1), applyToSources="F")
    assert curve(cli, tmp_path, FAULT_XML, changed) == pytest.approx(
        [0.5431212, 0.2055065, 0.04783263], rel=0.005
    )
