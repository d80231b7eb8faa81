"""Take the records that fit best, each on its own; then lift them together until the suite complies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ivme.errors import InputError
from ivme.suites.factors import least_squares_factor, relative_error_pct
from ivme.suites.motions import Motions
from ivme.suites.rules.clauses import MeanPga
from ivme.suites.selection.method import Method, Proposal, liftable
from ivme.suites.selection.pool import Pool
from ivme.targets.target import Target
from ivme_messages import Message, msg, verbatim

FAHJAN_PERIODS_S = np.arange(1, 501) / 100
_MOST_SHAPE_FACTOR = 20


@dataclass(frozen=True, kw_only=True)
class Ranked(Method):
    fit: Literal["log_mean", "fahjan2008"] = "log_mean"
    """`log_mean` fits over the rules' range. `fahjan2008` is the eight steps of that paper's section 5.6."""
    lift: bool = True

    @property
    def lifts(self) -> bool:
        return self.lift

    def screened(self, pool: Pool, library: Motions) -> Pool:
        if self.fit == "log_mean":
            return pool.near(pool.fit, 1)
        target = pool.rules.target
        psa_g, target_g = library.at(FAHJAN_PERIODS_S).psa_g, target.sa_g(FAHJAN_PERIODS_S)
        fit = least_squares_factor(psa_g, target_g)
        shape_factor = fit / intensity(target)
        pool = replace(pool, score=relative_error_pct(fit[:, None] * psa_g, target_g)).without(
            np.maximum(shape_factor, 1 / shape_factor) > _MOST_SHAPE_FACTOR,
            msg("its αST is outside 1/{most} to {most}", most=_MOST_SHAPE_FACTOR),
        )
        pool, pga_g = pool.near(fit, 1), fit * [member.pga_g for member in library.members]
        for clause in pool.rules.clauses:
            if isinstance(clause, MeanPga) and clause.least_g:
                pool = pool.without(
                    pga_g < clause.least_g,
                    msg("its scaled PGA is under {least_g:g} g", least_g=clause.least_g),
                )
        return pool

    def propose(self, pool: Pool, margin: float, *, any_suite: bool = False) -> Proposal:
        if self.lift:
            return liftable(pool, Pool.best, margin)
        return Proposal([rows] if (rows := pool.best()) else [])

    def looser(self) -> Iterator[list[tuple[Message, Method]]]:
        if self.fit != "log_mean":
            yield [(verbatim("ranked: {fit: log_mean}"), replace(self, fit="log_mean"))]


def intensity(target: Target) -> float:
    """Return A0·I, which turns a factor for the bare shape S(T) into one for A(T) (Fahjan 2008, eq. 5)."""
    if target.code != "dbybhy2007":
        raise InputError(
            msg("the steps of Fahjan (2008) need a DBYBHY 2007 target, not {label}", label=target.label)
        )
    return float(target.sa_g(target.corners_s[0])[0]) / 2.5
