"""What a flatfile holds, by column."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ivme.errors import InputError
from ivme.records.model import Metadata, Rejection
from ivme.units import FloatArray
from ivme_messages import Message, joined, msg


@dataclass(frozen=True, eq=False)
class Spectra:
    """Every record's spectrum of one measure at one damping ratio."""

    measure: str
    damping: float
    periods_s: FloatArray
    """Rising."""
    psa_g: FloatArray
    """[record, period], in the order of the flatfile's ids. Positive, or NaN where missing."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Flatfile:
    """Records in the table's order. Each column, and each array's first axis, is as long as `ids`."""

    file: str
    layout: str
    """`peer`, `peer_search`, `peer_summary`, `esm`, `egsim` or `plain`."""
    ids: tuple[str, ...]
    columns: Mapping[str, tuple[str | float | int | None, ...]]
    """Metadata, with None for a missing value. Known columns have their canonical names and units."""
    kinds: Mapping[str, type[str | float | int]]
    spectra: tuple[Spectra, ...]
    warnings: tuple[Message, ...]
    """About the table as a whole."""
    record_warnings: Mapping[str, tuple[Message, ...]]
    """By id, for the records that have any."""
    rejected: tuple[Rejection, ...]
    """The rows left out. Each reason begins with the line."""

    def metadata(self, index: int) -> Metadata:
        """Return the facts of the record `ids[index]`."""
        return {name: value for name, column in self.columns.items() if (value := column[index]) is not None}

    def spectra_of(self, measure: str, damping: float = 0.05) -> Spectra:
        """Return one set of spectra, or raise `InputError` with those that there are."""
        for spectra in self.spectra:
            if spectra.measure == measure and math.isclose(spectra.damping, damping):
                return spectra
        each_held = (
            msg("{measure} at {damping:g}", measure=each.measure, damping=each.damping)
            for each in self.spectra
        )
        held = joined(", ", each_held) or msg("only metadata")
        raise InputError(
            msg(
                "{file} has no {measure} spectra at a damping of {damping:g}; it has {held}",
                file=self.file,
                measure=measure,
                damping=damping,
                held=held,
            )
        )
