"""The section `models` of a damping job."""

from pydantic import Field

from ivme.records.model import Header, Record
from ivme.spectra.damping import (
    HatzigeorgiouCoefficients,
    Model,
    MollaioliCoefficients,
    Scenario,
    published_models,
)
from ivme_jobs.specs import Section
from ivme_services.sections.fields import Number


class Hatzigeorgiou(Section):
    """Coefficients of Hatzigeorgiou 2010, from the paper."""

    c1: Number
    c2: Number
    c3: Number
    c4: Number
    c5: Number


class Mollaioli(Section):
    """Coefficients of Mollaioli et al. 2014 for one range of pulse periods, from the paper."""

    a: Number
    b: Number
    c: Number
    d: Number
    e: Number
    f: Number


class Models(Section):
    """What the published models need. A record's own metadata comes before the values given here."""

    mw: Number | None = Field(None, gt=0, le=10)
    rrup_km: Number | None = Field(None, ge=0)
    pulse_period_s: Number | None = Field(None, gt=0)
    hatzigeorgiou: Hatzigeorgiou | None = None
    mollaioli: Mollaioli | None = None

    def scenario(self, record: Record[Header]) -> Scenario:
        values = (
            record.metadata.get(name, getattr(self, name)) for name in ("mw", "rrup_km", "pulse_period_s")
        )
        return Scenario(*(None if isinstance(value, str) else value for value in values))

    def published(self) -> list[Model]:
        first, second = self.hatzigeorgiou, self.mollaioli
        return published_models(
            hatzigeorgiou=HatzigeorgiouCoefficients(**first.model_dump()) if first else None,
            mollaioli=MollaioliCoefficients(**second.model_dump()) if second else None,
        )
