import json
from collections import Counter

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.hazard.sources import (
    AreaSource,
    Depth,
    FaultSource,
    GutenbergRichter,
    Incremental,
    NodalPlane,
    PointSource,
    YoungsCoppersmith,
    from_json,
    gather_points,
    read_nrml,
    to_json,
)
from tests.ivme.hazard.source_helpers import (
    FAULT_XML,
    LAW_XML,
    MULTI_LAW_XML,
    ZONE_XML,
    multi_point,
    nrml,
    source_model,
)
from tests.reference_data import reference

MODEL = source_model(ZONE_XML, FAULT_XML)


def read(text):
    return read_nrml(text.encode())


def test_every_value_of_a_zone_and_a_fault():
    shared = {"upper_depth_km": 0, "lower_depth_km": 15, "rates": GutenbergRichter(3.5, 1, 5, 6.5)}
    square = ((29, 40), (30, 40), (30, 41), (29, 41))
    assert read(MODEL) == [
        AreaSource(id="Z", polygon=square, planes=(NodalPlane(90, 80, 180),), depths=(Depth(8),), **shared),
        FaultSource(id="F", trace=((29, 40.5), (30, 40.5)), dip_deg=80, rake_deg=180, **shared),
    ]


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("koeri/source_model.xml", {AreaSource: 12, FaultSource: 19}),
        ("illustrative/area_sources.xml", {AreaSource: 21}),
        ("illustrative/faults_and_background.xml", {FaultSource: 57, PointSource: 936}),
    ],
)
def test_real_models_are_read_and_stored_to_the_last_bit(name, counts):
    sources = read_nrml(reference(f"hazard/turkey/{name}").read_bytes())
    assert Counter(map(type, sources)) == counts
    gathered = gather_points(sources, 0.1)
    assert len(gathered) == len(sources) - max(counts.get(PointSource, 0) - 1, 0)
    assert from_json(json.loads(json.dumps(to_json(sources + gathered)))) == sources + gathered


def test_version_04_has_no_groups():
    source = FAULT_XML.replace('id="F"', 'id="F" tectonicRegion="Volcanic"')
    assert read(nrml(f"<sourceModel>{source}</sourceModel>", "0.4"))[0].region == "Volcanic"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1254"])
def test_names_survive_any_encoding(encoding):
    assert read_nrml(MODEL.replace('id="Z"', 'id="Z" name="Iğdır"').encode(encoding))[0].name == "Iğdır"


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (
            '<incrementalMFD minMag="5.05" binWidth="0.1"><occurRates>2 1</occurRates></incrementalMFD>',
            Incremental((5.05, 5.15), (2, 1)),
        ),
        (
            "<arbitraryMFD><occurRates>2 1</occurRates><magnitudes>5 7</magnitudes></arbitraryMFD>",
            Incremental((5, 7), (2, 1)),
        ),
        (
            '<YoungsCoppersmithMFD minmag="5" bValue="1" binWidth="0.1" '
            'characteristicMag="7" characteristicRate="0.01"/>',
            YoungsCoppersmith(1, 5, 7, 0.01, 0.1),
        ),
    ],
)
def test_distributions(law, expected):
    assert read(source_model(FAULT_XML.replace(LAW_XML, law)))[0].rates == expected


def test_multi_point_sources():
    laws = [point.rates for point in read(source_model(multi_point(MULTI_LAW_XML)))]
    assert laws == [GutenbergRichter(3, 1, 4.87, 6.22), GutenbergRichter(2.5, 1, 4.87, 6.5)]
    listed = (
        '<multiMFD kind="incrementalMFD" size="2"><bin_width>0.5</bin_width><min_mag>5</min_mag>'
        "<occurRates>1 2 3 4</occurRates><lengths>2 2</lengths></multiMFD>"
    )
    (grid,) = gather_points(read(source_model(multi_point(listed))), 0.1)
    assert (grid.id, grid.lons.tolist(), grid.magnitudes.tolist()) == ("M", [29.4, 29.6], [5, 5.5])
    np.testing.assert_equal(grid.annual_rates, [[1, 2], [3, 4]])
    with pytest.raises(InputError, match="<occurRates> has 4 values, but <lengths> sums to 5"):
        read(source_model(multi_point(listed.replace("2 2<", "2 3<"))))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("simpleFaultSource", "complexFaultSource", r"<complexFaultSource> \(source 'F'\) is not supported"),
        ("<rake>", "<hypoList/><rake>", "source 'F': <hypoList> in <simpleFaultSource> is not supported"),
        ("</gml:exterior>", "</gml:exterior><gml:interior/>", "<interior> in <Polygon> is not supported"),
        ("<sourceGroup", '<sourceGroup src_interdep="mutex"', 'src_interdep="mutex" in <sourceGroup>'),
        ("<sourceGroup", '<sourceGroup cluster="true"', 'cluster="true"'),
        ("<sourceGroup", '<sourceGroup srcs_weights="0.5 0.5"', "attribute srcs_weights of <sourceGroup>"),
        ('id="F"', 'id="F" scaling_rate="2"', "attribute scaling_rate of <simpleFaultSource>"),
        ('depth="8"', 'depth="8" fixedDipFrac="0.3"', "attribute fixedDipFrac of <hypoDepth>"),
        ("truncGutenbergRichterMFD", "taperedGutenbergRichterMFD", "<taperedGutenbergRichterMFD> is not"),
        ("<rake>", LAW_XML + "<rake>", "has both <truncGutenbergRichterMFD>"),
        ("WC1994", "GSCCascadia", "scaling relation 'GSCCascadia' is not supported"),
        ("<gml:posList>", '<gml:posList srsDimension="3">', 'srsDimension="3"'),
        ("nrml/0.5", "nrml/0.3", "NRML 0.3 is not supported"),
        ('id="F"', 'id="Z"', "source 'Z': two sources have this id"),
        ('id="F"', 'id="F" tectonicRegion="Volcanic"', "it is in 'Volcanic', but its group"),
        ("<dip>80</dip>", "", "<simpleFaultGeometry> lacks <dip>"),
        ("<dip>80</dip>", "<dip>80</dip> 70", "stray text '70'"),
        ('aValue="3.5"', 'aValue="3,5"', "aValue of <truncGutenbergRichterMFD> is '3,5'.*decimal point"),
        ("29 40.5 30 40.5", "29 40.5 30", "has 3 numbers; it needs pairs"),
        ("29 40.5 30 40.5", "29 40.5 29 40.5", "source 'F': the trace has no length"),
        ("30 40 30 41", "30 41 30 40", "source 'Z': the polygon crosses itself"),
        (
            'nodalPlane probability="1"',
            'nodalPlane probability="0.9"',
            "'Z': the weights of the nodal planes sum to 0.9",
        ),
        ("</nrml>", "", "not valid XML, or cut short"),
        ("sourceModel", "logicTree", "one <sourceModel> is expected, but the file holds <logicTree>"),
        ("\n<nrml", '<!DOCTYPE nrml [<!ENTITY a "80">]><nrml', "declares entities, which is not allowed"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(old, new, message):
    assert old in MODEL
    with pytest.raises(InputError, match=message):
        read(MODEL.replace(old, new))
