"""A record's predictors, from its metadata as flatfiles name them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ivme.errors import InputError
from ivme.hazard.gmpe.scenario import POSSIBLE
from ivme.records.metadata.columns import find_column, header_key
from ivme.records.model import Metadata
from ivme.text.columns import BLANKS
from ivme.text.headings import Vocabulary
from ivme.text.quantities import QUANTITIES as _KNOWN
from ivme_messages import msg

_PEER = "Northern CA/Southern CA - "
_VOCABULARY = Vocabulary(
    *(
        _KNOWN[name]
        for name in ("ztor_km", "width_km", "vs30_measured", "z1pt0_m", "z2pt5_km", "usable_period_s")
    )
)
# Each quantity's columns in Ivme's metadata or a publisher's flatfile. Those of `_VOCABULARY` come first.
_NAMES = {
    "magnitude": "mw",
    "rake_deg": "rake_deg",
    "dip_deg": "dip_deg",
    "ztor_km": "depth to top of fault rupture model|es z top|z top",
    "width_km": "",
    "hypo_depth_km": "depth_km",
    "rjb_km": "rjb_km",
    "rrup_km": "rrup_km",
    "rx_km": "rx_km",
    "rhypo_km": "rhypo_km",
    "repi_km": "repi_km",
    "vs30_m_s": "vs30_mps",
    "vs30_proxy_m_s": "vs30_from_slope_mps",
    "vs30_measured": "measured/inferred class|vs30 meas type",
    "z1pt0_m": f"{_PEER}S4 Z1 (m)|{_PEER}H11 Z1 (m)",
    "z2pt5_km": f"{_PEER}S4 Z2.5 (m)|{_PEER}H11 Z2.5 (m)",
    "usable_period_s": "",
}
QUANTITIES = tuple(_NAMES)
_POSSIBLE = POSSIBLE | {
    "dip_deg": (0.0, 180.0),
    "repi_km": POSSIBLE["rjb_km"],
    "vs30_proxy_m_s": POSSIBLE["vs30_m_s"],
    "usable_period_s": (0.0, math.inf),
}
_YES = {"1", "true", "yes", "y", "t", "measured", "dogru", "evet"}
_NO = {"0", "false", "no", "n", "f", "inferred", "yanlis", "hayir"}
_THOUSANDS = re.compile(r"[1-9][.,][0-9]{3}")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class PredictorColumns:
    """Which columns hold each quantity."""

    names: Mapping[str, Sequence[str]]

    @classmethod
    def of(
        cls, records: Sequence[Metadata], chosen: Mapping[str, str], *, z1pt0: bool = True
    ) -> "PredictorColumns":
        """Find the columns by their usual names, but for those that the user has chosen.

        Without `z1pt0`, no model reads that depth, so a doubt about its unit is no reason to stop.
        """
        held = list(dict.fromkeys(name for record in records for name in record))
        by_key = {header_key(name): name for name in reversed(held)}
        names = {}
        for quantity, usual in _NAMES.items():
            coded = [by_key[key] for key in map(header_key, usual.split("|")) if key and key in by_key]
            names[quantity] = [*_named(quantity, [name for name in held if name not in coded]), *coded]
            if quantity in chosen:
                if (column := find_column(chosen[quantity], held)) is None:
                    raise InputError(
                        msg(
                            "columns.{quantity}: the records have no column {chosen!r:.60}",
                            quantity=quantity,
                            chosen=chosen[quantity],
                        )
                    )
                names[quantity] = [column]
        if not z1pt0:
            names["z1pt0_m"] = []
        for column in names["z1pt0_m"]:
            depths = [depth for record in records if isinstance(depth := record.get(column), float | int)]
            if (
                "z1pt0_m" not in chosen
                and not header_key(column).endswith("m")
                and 0 < max(depths or [0]) < 5
            ):
                raise InputError(
                    msg(
                        "the column {column!r} states no unit, and seems to be in km. Give Z1.0 in metres; "
                        "if it is in metres, name the column '{column} (m)'",
                        column=column,
                    )
                )
        return cls(names)

    def read(self, record: Metadata) -> dict[str, float]:
        """Return the quantities that the record has. `InputError` names a cell that cannot be right."""
        found = {}
        for quantity, columns in self.names.items():
            for column in columns:
                if column in record and (value := _value(quantity, column, record[column])) is not None:
                    found[quantity] = value
                    break
        if found.get("dip_deg", 0.0) > 90.0:
            found["dip_deg"] = 180.0 - found["dip_deg"]
        return found


def _named(quantity: str, columns: Sequence[str]) -> list[str]:
    """Return the columns whose headings name a quantity in a unit that is read, the likeliest first."""
    ranks = {
        name: (match.rank[:2], not match.heading.unit)
        for name in columns
        if (match := _VOCABULARY.match(name))
        and match.quantity.name == quantity
        and (match.divisor == 1 or (quantity, match.heading.unit) == ("z2pt5_km", "m"))
        and match.heading.meanings not in ({"measured"}, {"vs30", "type"})
    }
    return sorted(ranks, key=ranks.__getitem__)


def _value(quantity: str, column: str, cell: str | float) -> float | None:
    """A column with one bad cell is all text, so its other cells are read here."""
    if isinstance(cell, str) and cell.strip().casefold() in BLANKS:
        return None
    if quantity == "vs30_measured":
        return float(_measured(column, cell))
    if isinstance(cell, str) and not _NUMBER.fullmatch(cell.strip()):
        raise InputError(msg("column {column}: {cell!r} is not a number", column=column, cell=cell[:40]))
    in_metres = quantity == "z2pt5_km" and re.search(r"[\W_]m\W*$", column, re.IGNORECASE)
    if isinstance(cell, str) and (in_metres or "_m" in quantity) and _THOUSANDS.fullmatch(cell.strip()):
        raise InputError(
            msg(
                "column {column}: {cell!r} could be a decimal or a number of thousands",
                column=column,
                cell=cell,
            )
        )
    value = float(cell.replace(",", ".") if isinstance(cell, str) else cell)
    if value == -999.0:
        return None
    if in_metres:
        value /= 1000.0
    low, high = _POSSIBLE[quantity]
    if not low <= value <= high:
        raise InputError(
            msg(
                "column {column}: {cell} cannot be {quantity}, which is from {low:g} to {high:g}",
                column=column,
                cell=cell,
                quantity=quantity,
                low=low,
                high=high,
            )
        )
    return value


def _measured(column: str, cell: str | float) -> bool:
    text = cell.strip() if isinstance(cell, str) else f"{cell:g}"
    if header_key(column) == header_key("measured/inferred class"):  # PEER's: 0 is a measurement.
        return text.partition(".")[0] == "0"
    if header_key(column) == header_key("vs30 meas type"):  # ESM's: the method, where there was one.
        return True
    word = header_key(re.sub(r"[.,]0*$", "", text))
    if word not in _YES | _NO:
        raise InputError(
            msg("column {column}: {text!r} is neither yes (1) nor no (0)", column=column, text=text[:40])
        )
    return word in _YES
