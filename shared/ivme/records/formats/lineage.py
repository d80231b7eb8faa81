"""A component's past, as Ivme writes it into an exported file and reads it back."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Self
from urllib.parse import quote, unquote

from ivme.errors import InputError
from ivme.records import origins
from ivme.records.model import Component, Record
from ivme.records.naming.directions import is_assumed
from ivme.records.quality.flags import FLAGS, with_flags
from ivme_messages import Message, msg

_CARRIED: dict[str, type[str | float | int]] = {
    **dict.fromkeys(("event", "event_id", "date", "time", "station", "station_code", "mechanism"), str),
    **dict.fromkeys(("mw", "rjb_km", "rrup_km", "repi_km", "vs30_mps", "lowest_usable_freq_hz"), float),
    **{"year": int, "rsn": int, origins.FIRST_ID: str},
}
"""The facts that a code check reads. None of them changes with the samples' size."""
ASSUMED = "assumed"
_LONGEST_VALUE = 120
_PEAK_TOLERANCE = 0.005
_SCALED_BY = re.compile(r"\bSCALED BY ([^\s;)]*)", re.IGNORECASE)
_NOT_RECORDED = re.compile(r"\bNOT RECORDED(?:: (ARTIFICIAL|SIMULATED))?", re.IGNORECASE)
_ITEM = re.compile(r"\b([a-z][a-z0-9_]*)=([^\s;)]*)")


@dataclass(frozen=True, kw_only=True)
class Lineage:
    """Every field is plain JSON."""

    factors: tuple[float, ...] = ()
    origin: str | None = None
    """These two are as in `Header`."""
    record: str | None = None
    pga_g: float | None = None
    """Of the samples as they were written."""
    direction_assumed: bool = False
    flags: tuple[str, ...] = ()
    history: tuple[Message, ...] = ()
    facts: dict[str, str | float | int] = field(default_factory=dict, hash=False)
    """Those that a code check reads, and the marks of `ivme.records.origins`."""

    @classmethod
    def of(cls, record: Record[Component], role: str, scale_factor: float) -> Self:
        """Return the past of a component that is about to be written, times a factor."""
        header = origins.scaled(record.components[role].header, scale_factor)
        facts = _typed({origins.FIRST_ID: record.id, **record.metadata})
        if facts.get(origins.FIRST_ID) == record.id:
            del facts[origins.FIRST_ID]
        marks = origins.marks(record.metadata) | origins.marks_in(
            p.header for p in record.components.values()
        )
        return cls(
            factors=origins.factors_of(header),
            origin=header.origin,
            record=record.id,
            pga_g=header.pga_g,
            direction_assumed=is_assumed(header),
            flags=header.flags or (),
            history=header.history,
            facts={**facts, **marks},
        )

    @classmethod
    def stated(cls, factors: str | None, items: Mapping[str, str], facts: Mapping[str, object]) -> Self:
        """Return what a file says. `factors` are apart by `*`, and `items` may hold the other fields."""
        try:
            steps = tuple(float(step.replace(",", ".")) for step in (factors or "1").split("*"))
            pga_g = float(items["pga_g"].replace(",", ".")) if "pga_g" in items else None
            if not all(0 < step < math.inf for step in (*steps, math.prod(steps))):
                raise ValueError
        except ValueError:
            raise InputError(
                msg(
                    "the record's description is damaged: its scale factor ({factors!r:.60}) and its peak "
                    "must be numbers above 0",
                    factors=factors,
                )
            ) from None
        return cls(
            factors=steps,
            origin=items.get("origin") or None,
            record=items.get("record") or None,
            pga_g=pga_g,
            direction_assumed=items.get("direction") == ASSUMED,
            flags=tuple(flag for flag in FLAGS if flag in items.get("flags", "").split("+")),
            facts={**_typed(facts), **origins.marks(facts)},
        )

    @classmethod
    def in_note(cls, note: str) -> Self:
        """Read what `note` wrote after an AT2 file's banner."""
        items = {name: unquote(value) for name, value in _ITEM.findall(note)}
        facts: dict[str, object] = dict(items)
        if kind := _NOT_RECORDED.search(note):
            facts[origins.NOT_RECORDED] = kind[1] or "yes"
        if "MATCHED TO A SPECTRUM" in note.upper():
            facts[origins.MATCHED] = "yes"
        total = _SCALED_BY.search(note)
        return cls.stated(items.get("factors") or (total and (total[1] or "?")), items, facts)

    @property
    def total_factor(self) -> float:
        return math.prod(self.factors)

    @property
    def steps(self) -> str:
        return "*".join(map(repr, self.factors))

    def words(self) -> list[str]:
        """Return the marks and the total factor, as an AT2 file's banner words them."""
        kind = str(self.facts.get(origins.NOT_RECORDED, ""))
        return [
            *["NOT RECORDED" + f": {kind.upper()}" * (kind != "yes")] * bool(kind),
            *["MATCHED TO A SPECTRUM"] * (origins.MATCHED in self.facts),
            *[f"SCALED BY {self.total_factor:.12g}"] * (self.total_factor != 1),
        ]

    def doubts(self) -> dict[str, str]:
        """Return the assumed direction and the quality flags, by the names under which they are written."""
        doubts = {"direction": ASSUMED * self.direction_assumed, "flags": "+".join(self.flags)}
        return {name: value for name, value in doubts.items() if value}

    def items(self, known: Collection[str]) -> str:
        """Return it as `name=value`, but for the facts already `known` to the file's reader."""
        items: dict[str, str | None] = {"total_factor": f"{self.total_factor:.6g}"}
        items |= {"record": self.record, "origin": self.origin, "pga_g": f"{self.pga_g:.6g}"}
        items |= {"factors": self.steps} if len(self.factors) > 1 else {}
        items |= self.doubts()
        said = (origins.MATCHED, origins.NOT_RECORDED, *known)
        items |= {name: str(value) for name, value in self.facts.items() if name not in said}
        return " ".join(f"{name}={_quoted(value)}" for name, value in items.items() if value)

    def restored(self, component: Component) -> Component:
        """Return a component that has just been read, with this past."""
        header, factors = component.header, self.factors
        warnings: tuple[Message, ...] = ()
        if self.pga_g and header.pga_g and abs((change := header.pga_g / self.pga_g) - 1) > _PEAK_TOLERANCE:
            factors = (*(step for step in factors if step != 1), float(f"{change:.6g}"))
            warnings = (
                msg(
                    "its peak is {change:.4g} times the one that Ivme wrote, so the samples have been "
                    "changed since; that is taken for a further factor, which makes {total:.4g} in all",
                    change=change,
                    total=math.prod(factors),
                ),
            )
        warnings += tuple(
            msg("it was flagged before it was exported: {flag}", flag=FLAGS[flag])
            for flag in self.flags
            if flag not in (header.flags or ())
        )
        header = replace(
            with_flags(header, self.flags),
            direction_assumed=self.direction_assumed or header.direction_assumed,
            factors=factors,
            origin=self.origin or header.origin,
            # PEER's number pairs components that were scaled apart, and written under two ids.
            recording=("rsn" not in self.facts and self.record) or header.recording,
            history=(*self.history, *header.history),
            metadata={**header.metadata, **self.facts},
            warnings=(*header.warnings, *warnings),
        )
        return Component(header, component.accel_g)


def _typed(facts: Mapping[str, object]) -> dict[str, str | float | int]:
    """Return the facts that are carried, leaving out any that is not of its type."""
    typed: dict[str, str | float | int] = {}
    for name, kind in _CARRIED.items():
        text = str(facts.get(name, "")).strip()
        try:
            if text and (kind is str or math.isfinite(float(text))):
                typed[name] = text if kind is str else kind(float(text))
        except ValueError:
            continue
    return typed


def _quoted(value: str) -> str:
    """Leave no text that this or another program could take for a part of the header."""
    text = quote(value[:_LONGEST_VALUE], safe="*+/:@", errors="replace")
    return re.sub(r"(?i)N(?=PTS)|P(?=ROCESSED)|U(?=N)", lambda found: f"%{ord(found[0]):X}", text)
