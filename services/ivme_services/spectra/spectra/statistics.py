"""Statistics of PSA over records, by group, measure and angle."""

import math
from typing import IO, Annotated

import numpy as np
from pydantic import Field, model_validator

from ivme.records.model import Header, Record
from ivme.tables import GridTable
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_jobs.specs import Section
from ivme_messages import Message, msg
from ivme_services.sections.fields import Number
from ivme_services.sections.spectra.oscillators import PAIR_MEASURES, Request, Spectra
from ivme_services.spectra.response.groups import ALL, Groups
from ivme_services.spectra.spectra.spool import Spool

COLUMNS = ("mean_g", "median_g", "log_mean_g", "ln_std", "records")

_ROTATED = "rotated"


class Statistics(Section):
    """Statistics of PSA over the records."""

    fractiles: list[Annotated[Number, Field(ge=0, le=1)]] = Field([0.16, 0.84], max_length=21)
    """From 0, the least, to 1, the greatest."""
    groups: Groups | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_yes(cls, value: object) -> object:
        return {} if value is True else value


class StatisticsTables:
    """The tables `statistics` and `fractiles`, and their like by angle."""

    def __init__(self, asked: Statistics, request: Request, file: IO[bytes]) -> None:
        self._asked, self._request, self._spool = asked, request, Spool(file)
        self._fractiles = list(dict.fromkeys(asked.fractiles))
        self._ranks: dict[str, tuple[int, float]] = {}
        self._axes: set[tuple[float | None, ...]] = set()
        self._pairs = 0

    def add(self, record: Record[Header], spectra: Spectra) -> dict[str, str]:
        """Take in a record, and return what the table `records` should say of it."""
        groups = self._asked.groups
        rank, group = groups.place(record, spectra) if groups else ((0, 0.0), ALL)
        self._ranks[group] = rank
        for measure, peaks in spectra.peaks.items():
            self._spool.add((group, measure), peaks[0])
        if self._request.angle_deg and spectra.rotated is not None:
            self._spool.add((group, _ROTATED), spectra.rotated[0])
            self._axes.add(tuple(record.components[role].azimuth_deg for role in ("h1", "h2")))
            self._pairs += 1
        return {"group": group} if groups else {}

    def write(self, writer: ResultWriter) -> None:
        names = sorted(self._ranks, key=lambda name: (self._ranks[name], name))
        writer.keep(name for name in names if isinstance(name, Message))
        groups = {ALL: names} | {name: [name] for name in names}
        grid = {"damping": self._request.damping, "period_s": self._request.period_s}
        self._write(writer, "", groups, {each: [each] for each in (*PAIR_MEASURES, "v")}, grid)
        if self._request.angle_deg:
            axes = {"angle_deg": self._request.angle_deg, **grid}
            self._write(writer, "rotated_", groups, {_ROTATED: []}, axes)
        if self._pairs > 1 and (len(self._axes) > 1 or None in next(iter(self._axes))):
            writer.warn(
                msg(
                    "the statistics by angle count from each record's own h1; the records' azimuths differ "
                    "or are unknown, so one angle is not one compass direction"
                )
            )

    def _write(
        self,
        writer: ResultWriter,
        prefix: str,
        groups: dict[str, list[str]],
        series: dict[str, list[str]],
        axes: dict[str, list[float]],
    ) -> None:
        labels, shape = ["group"] if prefix else ["group", "measure"], [*map(len, axes.values())]
        moments = GridTable(writer, f"{prefix}statistics", labels, axes, COLUMNS)
        fractiles = None
        if self._fractiles:
            by_fractile = {"fractile": self._fractiles, **axes}
            fractiles = GridTable(writer, f"{prefix}fractiles", labels, by_fractile, ["psa_g"])
        for group, members in groups.items():
            for name, label in series.items():
                blocks = self._spool.blocks([(member, name) for member in members], math.prod(shape))
                if found := [_over_records(block, self._fractiles) for block in blocks]:
                    values = np.hstack(found).reshape(-1, *shape)
                    moments.add([group, *label], list(values[: len(COLUMNS)]))
                    if fractiles:
                        fractiles.add([group, *label], [values[len(COLUMNS) :]])
        for table in filter(None, (moments, fractiles)):
            table.flush()


def _over_records(psa_g: FloatArray, fractiles: list[float]) -> FloatArray:
    """From [cell, record], return [each of `COLUMNS` and then each fractile, cell]."""
    psa_g.sort(axis=1)  # so that not even the rounding depends on the records' order
    cells, count = psa_g.shape
    median_g, *others = np.quantile(psa_g, [0.5, *fractiles], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):  # a PSA of zero has no logarithm
        ln = np.log(psa_g)
        ln_std = ln.std(axis=1, ddof=1) if count > 1 else np.full(cells, np.nan)
    log_mean_g = np.exp(ln.mean(axis=1))
    return np.array([psa_g.mean(axis=1), median_g, log_mean_g, ln_std, np.full(cells, count), *others])
