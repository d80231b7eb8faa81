"""Source models in OpenQuake's NRML, 0.4 and 0.5. What is not understood is refused by name."""

from collections import Counter
from typing import Any

from ivme.errors import InputError
from ivme.hazard.sources._nrml_rates import distribution, rates_of, rates_of_points
from ivme.hazard.sources.checks import blaming
from ivme.hazard.sources.elements import Node, document
from ivme.hazard.sources.model import (
    MOST_SOURCES,
    AreaSource,
    Depth,
    FaultSource,
    NodalPlane,
    PointSource,
    Source,
)
from ivme.hazard.sources.outlines import outline
from ivme_messages import msg

_GEOMETRIES = {
    "pointSource": "pointGeometry",
    "multiPointSource": "multiPointGeometry",
    "areaSource": "areaGeometry",
    "simpleFaultSource": "simpleFaultGeometry",
}


def read_nrml(data: bytes) -> list[Source]:
    """Return the sources of a source model. A multi-point source gives points that share its id."""
    model = document(data, "sourceModel")
    model.optional("name")
    model.optional("investigation_time")  # It concerns only sources with probabilities in place of rates.
    placed: list[tuple[Node, str | None]] = []
    for child in model.children():
        if child.tag == "sourceGroup":
            region = _group_region(child)
            placed += [(node, region) for node in child.children()]
        else:
            placed.append((child, None))
    sources: list[Source] = []
    ids: Counter[str] = Counter()
    for node, region in placed:
        if node.tag not in _GEOMETRIES:
            found = node.optional("id")
            named = msg(" (source {id!r})", id=found[:60]) if found else ""
            raise InputError(
                msg(
                    "<{tag}>{named} is not supported; these are: {names}",
                    tag=node.tag[:60],
                    named=named,
                    names=", ".join(_GEOMETRIES),
                )
            )
        source_id = node.attribute("id")
        ids[source_id] += 1
        with blaming(msg("source {id!r}", id=source_id[:60])):
            if ids[source_id] > 1:
                raise InputError(msg("two sources have this id"))
            sources += _sources(node, source_id, region, MOST_SOURCES - len(sources))
            node.finish()
    model.finish()
    if not sources:
        raise InputError(msg("the source model has no sources"))
    return sources


def _group_region(group: Node) -> str | None:
    """Return the region of a group, whose sources and ruptures must be independent."""
    group.optional("name")
    group.optional("id")
    group.only("src_interdep", "indep")
    group.only("rup_interdep", "indep")
    group.only("cluster", "false")
    group.only("grp_probability", "1", "1.0")
    group.only("tom", "poissontom")
    return group.optional("tectonicRegion")


def _places(node: Node) -> list[tuple[float, float]]:
    node.only("srsDimension", "2")
    if len(values := node.numbers()) % 2 or not values:
        raise InputError(
            msg(
                "<{tag}> has {count} numbers; it needs pairs of longitude and latitude",
                tag=node.tag,
                count=len(values),
            )
        )
    return list(zip(values[::2], values[1::2], strict=True))


def _sources(node: Node, source_id: str, group_region: str | None, room: int) -> list[Source]:
    region = node.optional("tectonicRegion") or group_region
    if not region:
        raise InputError(msg("neither it nor its group has a tectonicRegion"))
    if group_region and region != group_region:
        raise InputError(
            msg(
                "it is in {region!r}, but its group is in {group_region!r}",
                region=region[:60],
                group_region=group_region[:60],
            )
        )
    geometry = node.child(_GEOMETRIES[node.tag])
    shared: dict[str, Any] = {
        "id": source_id,
        "name": node.optional("name") or "",
        "region": region,
        "upper_depth_km": geometry.child("upperSeismoDepth").number(),
        "lower_depth_km": geometry.child("lowerSeismoDepth").number(),
        "scaling": node.child("magScaleRel").text(),
        "aspect_ratio": node.child("ruptAspectRatio").number(),
    }
    law = distribution(node)
    if node.tag == "simpleFaultSource":
        trace = outline(_places(geometry.child("LineString").child("posList")), closed=False)
        dip, rake = geometry.child("dip").number(), node.child("rake").number()
        return [FaultSource(**shared, trace=trace, dip_deg=dip, rake_deg=rake, rates=rates_of(law))]
    shared["planes"] = tuple(
        NodalPlane(*map(plane.value, ("strike", "dip", "rake", "probability")))
        for plane in node.child("nodalPlaneDist").children(["nodalPlane"])
    )
    shared["depths"] = tuple(
        Depth(depth.value("depth"), depth.value("probability"))
        for depth in node.child("hypoDepthDist").children(["hypoDepth"])
    )
    if node.tag == "areaSource":
        ring = geometry.child("Polygon").child("exterior").child("LinearRing").child("posList")
        polygon, spacing = outline(_places(ring), closed=True), geometry.optional_value("discretization")
        return [AreaSource(**shared, polygon=polygon, rates=rates_of(law), spacing_km=spacing)]
    if node.tag == "pointSource":
        places, rates = _places(geometry.child("Point").child("pos")), [rates_of(law)]
        if len(places) > 1:
            raise InputError(msg("<pos> has {count} points; a point source has one", count=len(places)))
    else:
        places = _places(geometry.child("posList"))
        if len(places) > room:
            raise InputError(msg("with it the model has over {most:,} sources and points", most=MOST_SOURCES))
        rates = rates_of_points(law, len(places))
    return [
        PointSource(**shared, lon=lon, lat=lat, rates=each)
        for (lon, lat), each in zip(places, rates, strict=True)
    ]
