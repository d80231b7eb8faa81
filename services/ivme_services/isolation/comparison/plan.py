"""What a comparison has found, before it is written or drawn."""

from dataclasses import dataclass

import numpy as np

from ivme.isolation import Building
from ivme.records.report import RecordReport
from ivme.targets import Target
from ivme.units import FloatArray
from ivme_messages import Message
from ivme_services.isolation.building.histories import Analyses, Shaking
from ivme_services.isolation.building.statics import Choices, Solution

MATCHED, STATIC = "matched", "static"
MEASURES = {"GO": "geomean", "MY": "rotd100"}
"""The paper's names for the two spectra: geometrik ortalama and maksimum yön."""


@dataclass(frozen=True, eq=False)
class Fitted:
    """The records after one way of fitting."""

    spectrum: str
    shakings: list[Shaking]
    period_s: FloatArray
    psa_g: FloatArray
    """[shaking, period], in the spectrum's measure."""
    matched_s: list[float] | None = None

    def mean_g(self, refused: dict[str, Message]) -> FloatArray:
        return np.asarray(self.psa_g[[each.name not in refused for each in self.shakings]].mean(axis=0))


@dataclass(frozen=True)
class Comparison:
    building: Building
    bound: str
    targets: dict[str, Target]
    choices: Choices
    solutions: dict[str, Solution]
    fitted: dict[str, Fitted]
    analyses: dict[str, Analyses]
    refused: dict[str, Message]
    """A record that fails under one method is left out of all, so that the means are of the same records."""
    report: RecordReport
    warnings: list[Message]
