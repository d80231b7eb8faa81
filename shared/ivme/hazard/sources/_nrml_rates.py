"""NRML's magnitude-frequency distributions."""

from itertools import accumulate, pairwise

from ivme.errors import InputError
from ivme.hazard.sources.elements import Node
from ivme.hazard.sources.rates import GutenbergRichter, Incremental, Rates, YoungsCoppersmith
from ivme_messages import msg


def distribution(source: Node) -> Node:
    """Take a source's one distribution, of whatever kind."""
    return source.child(
        *sorted(tag for tag in source.tags() if tag.endswith("MFD"))
        or ["incrementalMFD", "truncGutenbergRichterMFD"]
    )


def rates_of(node: Node) -> Rates:
    """Return the rates that an element such as `<incrementalMFD>` gives."""
    match node.tag:
        case "truncGutenbergRichterMFD":
            return GutenbergRichter(*map(node.value, ("aValue", "bValue", "minMag", "maxMag")))
        case "incrementalMFD":
            rates = node.child("occurRates").numbers()
            return Incremental.evenly(node.value("minMag"), node.value("binWidth"), rates)
        case "arbitraryMFD":
            return Incremental(node.child("magnitudes").numbers(), node.child("occurRates").numbers())
        case "YoungsCoppersmithMFD":
            return _youngs_coppersmith(node)
    raise InputError(msg("<{tag}> is not supported", tag=node.tag[:60]))


def _youngs_coppersmith(node: Node) -> YoungsCoppersmith:
    rate, moment = node.optional_value("characteristicRate"), node.optional_value("totalMomentRate")
    if (rate is None) == (moment is None):
        raise InputError(msg("<{tag}> needs one of characteristicRate and totalMomentRate", tag=node.tag))
    if (smallest := node.optional_value("minmag")) is None:
        smallest = node.value("minMag")
    b, mw, width = map(node.value, ("bValue", "characteristicMag", "binWidth"))
    law = YoungsCoppersmith(b, smallest, mw, 1.0 if rate is None else rate, width)
    return law if moment is None else law.with_total_moment(moment)


def rates_of_points(node: Node, count: int) -> list[Rates]:
    """Return the rates of each point of a `<multiMFD>`, in which one value may stand for all."""

    def column(tag: str) -> tuple[float, ...]:
        if len(values := node.child(tag).numbers()) not in (1, count):
            raise InputError(
                msg(
                    "<{tag}> has {count} values, but there are {points} points",
                    tag=tag,
                    count=len(values),
                    points=count,
                )
            )
        return values if len(values) == count else values * count

    def runs(*tags: str) -> list[list[tuple[float, ...]]]:
        lengths = column("lengths")
        if any(length < 1 or length % 1 for length in lengths):
            raise InputError(msg("<lengths> must hold whole numbers above 0"))
        ends = list(accumulate(map(int, lengths), initial=0))
        found = []
        for tag in tags:
            if len(values := node.child(tag).numbers()) != ends[-1]:
                raise InputError(
                    msg(
                        "<{tag}> has {count} values, but <lengths> sums to {total:g}",
                        tag=tag,
                        count=len(values),
                        total=ends[-1],
                    )
                )
            found.append([values[start:end] for start, end in pairwise(ends)])
        return found

    if node.tag != "multiMFD":
        raise InputError(msg("a multi-point source needs <multiMFD>, not <{tag}>", tag=node.tag[:60]))
    if (size := node.optional_value("size")) not in (None, count):
        raise InputError(
            msg("<multiMFD> has size {size:g}, but there are {count} points", size=size, count=count)
        )
    match kind := node.attribute("kind"):
        case "truncGutenbergRichterMFD":
            return list(map(GutenbergRichter, *map(column, ("a_val", "b_val", "min_mag", "max_mag"))))
        case "incrementalMFD":
            return list(map(Incremental.evenly, column("min_mag"), column("bin_width"), *runs("occurRates")))
        case "arbitraryMFD":
            return list(map(Incremental, *runs("magnitudes", "occurRates")))
    raise InputError(msg('<multiMFD kind="{kind}"> is not supported', kind=kind[:60]))
