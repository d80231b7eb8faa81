"""Changes that a branch of a logic tree makes to the sources of a model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ivme.errors import InputError
from ivme.hazard.sources.checks import blaming
from ivme.hazard.sources.model import AreaSource, FaultSource, GridSource, PointSource, Source
from ivme.hazard.sources.rates import GutenbergRichter, Incremental, Rates, YoungsCoppersmith
from ivme.text.table import name_key
from ivme_messages import msg

KINDS = {PointSource: "point", AreaSource: "area", GridSource: "grid", FaultSource: "fault"}


@dataclass(frozen=True, kw_only=True)
class Change:
    """What to change, in which sources. With no `sources`, `region` or `type`, it is in all."""

    sources: Sequence[str] | None = None
    region: str | None = None
    type: str | None = None
    a: float | None = None
    b: float | None = None
    max_mw: float | None = None
    add_b: float = 0.0
    add_max_mw: float = 0.0
    keep_moment: bool = False
    """Whether the a value follows, so that a Gutenberg-Richter law releases the same moment as before."""
    magnitudes: Sequence[float] | None = None
    annual_rates: Sequence[float] | None = None
    dip_deg: float | None = None
    add_dip_deg: float = 0.0

    @cached_property
    def _ids(self) -> frozenset[str]:
        return frozenset(self.sources or ())

    def concerns(self, source: Source) -> bool:
        """Return whether a source is among those to change."""
        named = self.sources is None or source.id in self._ids
        in_region = self.region is None or name_key(self.region) == name_key(source.region)
        return named and in_region and self.type in (None, KINDS[type(source)])


def changed(sources: Sequence[Source], change: Change) -> list[Source]:
    """Return the sources after a change. One that it concerns and cannot be made to is an error."""
    if unknown := sorted(set(change.sources or ()) - {source.id for source in sources}):
        raise InputError(msg("a change names the source {id!r}, which the model lacks", id=unknown[0][:60]))
    concerned = [change.concerns(source) for source in sources]
    if not any(concerned):
        raise InputError(
            msg("a change concerns no source: none is of {region!r:.80}", region=change.region or change.type)
        )
    return [
        _changed(source, change) if flag else source for source, flag in zip(sources, concerned, strict=True)
    ]


def _changed(source: Source, change: Change) -> Source:
    with blaming(msg("changing source {id!r}", id=source.id[:60])):
        if isinstance(source, GridSource):
            raise InputError(msg("a smoothed grid cannot be changed; give the branch a grid of its own"))
        if change.dip_deg is not None or change.add_dip_deg:
            if not isinstance(source, FaultSource):
                raise InputError(msg("only a fault's dip can be changed"))
            dip = source.dip_deg if change.dip_deg is None else change.dip_deg
            source = replace(source, dip_deg=dip + change.add_dip_deg)
        return replace(source, rates=_rates(source.rates, change))


def _rates(law: Rates, change: Change) -> Rates:
    if change.magnitudes or change.annual_rates:
        law = Incremental(tuple(change.magnitudes or ()), tuple(change.annual_rates or ()))
    given = {name: value for name in ("a", "b", "max_mw") if (value := getattr(change, name)) is not None}
    if not (given or change.add_b or change.add_max_mw):
        return law
    if not isinstance(law, GutenbergRichter):
        raise InputError(msg("it has no Gutenberg-Richter law whose a, b or largest magnitude could change"))
    given["b"] = given.get("b", law.b) + change.add_b
    given["max_mw"] = given.get("max_mw", law.max_mw) + change.add_max_mw
    new = replace(law, **given)
    return new.releasing(law.moment_rate_nm_yr) if change.keep_moment else new


def on_whole_bins(source: Source, width: float) -> Source:
    """Return the source with the ends of its law moved to multiples of the bin width, as OpenQuake does.

    An end that lies half-way goes up.
    """
    if isinstance(source, GridSource):
        return source

    def rounded(mw: float, width: float) -> float:
        return round(math.floor(mw / width + 0.5) * width, 9)

    with blaming(
        msg("source {id!r}, with its magnitudes rounded to bins of {width:g}", id=source.id[:60], width=width)
    ):
        law = source.rates
        if isinstance(law, GutenbergRichter):
            law = replace(law, min_mw=rounded(law.min_mw, width), max_mw=rounded(law.max_mw, width))
        elif isinstance(law, YoungsCoppersmith):
            law = replace(law, min_mw=rounded(law.min_mw, law.width or width))
        return source if law == source.rates else replace(source, rates=law)
