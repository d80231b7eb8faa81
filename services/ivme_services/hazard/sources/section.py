"""The section `sources`: one source model, or a weighted logic tree of them."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme.hazard.sources import check_weights
from ivme_jobs.specs import InputFiles, Section, listed
from ivme_messages import msg
from ivme_services.hazard.sources.entries import (
    AValue,
    BValue,
    Dip,
    Label,
    Magnitude,
    Magnitudes,
    Rates,
    SourceEntry,
    Weight,
)
from ivme_services.sections.fields import Number

MOST_BRANCHES = 200

_Labels = Annotated[list[Label], Field(min_length=1, max_length=10_000), BeforeValidator(listed)]


class SourceChange(Section):
    """A change to some of a model's sources: by default, to all."""

    sources: _Labels | None = None
    """Only those with these ids."""
    region: Label | None = None
    """Only those in this tectonic region."""
    type: Literal["point", "area", "fault"] | None = None
    """Only those of this shape."""
    a: AValue | None = None
    b: BValue | None = None
    max_mw: Magnitude | None = None
    add_b: Number = Field(0.0, ge=-2, le=2)
    add_max_mw: Number = Field(0.0, ge=-5, le=5)
    keep_moment: bool = False
    """Whether the a value follows, so that the source releases the same moment as before."""
    magnitudes: Magnitudes | None = None
    annual_rates: Rates | None = None
    """With `magnitudes`, rates in place of the source's own."""
    dip_deg: Dip | None = None
    """Of a fault."""
    add_dip_deg: Number = Field(0.0, ge=-89, le=89)

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.keep_moment and self.a is not None:
            raise InputError(msg("give a or keep_moment, not both"))
        return self


class SourceModel(Section):
    """Sources from files, written out here, or both."""

    path: InputFiles | None = None
    """Files in YAML, GeoJSON or NRML, and the catalogues that they name; or a folder or zip of them."""
    inline: list[SourceEntry] = Field([], max_length=2000)
    """Sources, with the keys of a YAML source file."""
    defaults: SourceEntry | None = None
    """Keys for the sources, other than NRML's, that neither give them nor find them in their file."""
    changes: list[SourceChange] = Field([], max_length=100)
    """Made in this order."""


class SourceBranchEntry(SourceModel):
    """One model of a logic tree. What the tree itself gives is added to every branch."""

    name: Label
    weight: Weight


class Sources(SourceModel):
    """One source model or, with `branches`, a logic tree. A bare path, or list of paths, is one model."""

    branches: list[SourceBranchEntry] = Field([], max_length=MOST_BRANCHES)
    round_magnitudes: bool = False
    """Whether the ends of each law move to the nearest multiples of the magnitude step, as in OpenQuake."""
    warnings: list[Annotated[str, Field(min_length=1, max_length=1000)]] = Field([], max_length=50)
    """Remarks that the result repeats among its own warnings."""
    ignore_properties: list[Label] = Field([], max_length=200)
    """Properties of GeoJSON features that are no keys of a source."""

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, value: object) -> object:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return {"branches" if "weight" in value[0] else "inline": value}
        return {"path": value} if isinstance(value, str | list) else value

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if not (self.path or self.inline):
            if not self.branches:
                raise InputError(msg("give path, inline or branches"))
            for branch in self.branches:
                if not (branch.path or branch.inline):
                    raise InputError(
                        msg("the branch {name!r} has no sources; give it path or inline", name=branch.name)
                    )
        if self.branches:
            check_weights(msg("the source models"), (branch.weight for branch in self.branches))
            name, count = Counter(branch.name for branch in self.branches).most_common(1)[0]
            if count > 1:
                raise InputError(msg("{count} branches are named {name!r}", count=count, name=name))
        return self
