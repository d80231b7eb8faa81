"""Which of ESM's records a search means. ESM's own filter is loose, so its reply is filtered again."""

import csv
import io
import re
from collections import Counter
from fnmatch import fnmatchcase
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, model_validator

from ivme.errors import InputError
from ivme.text import decode
from ivme.text.dates import ORDERS, span_of
from ivme.text.table import name_key
from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import Section, listed
from ivme_messages import Message, joined, msg, term
from ivme_services.library.fetching.service import Service, ServiceError
from ivme_services.sections.fields import Number

Row = dict[str, str]
"""A record's cells that are not blank, by ESM's headings in small letters."""

FACTS = {
    "esm_event_id": "event_id",
    "event_time": "date",
    "ev_nation_code": "region",
    "fm_type_code": "mechanism",
    "mw": "mw",
    "emec_mw": "mw",
    "network_code": "network",
    "station_code": "station_code",
    "preferred_vs30_m_s": "vs30_mps",
    "vs30_m_s": "vs30_mps",
    "vs30_m_s_wa": "vs30_from_slope_mps",
    "preferred_ec8_code": "ec8_class",
    "ec8_code": "ec8_class",
    "epi_dist": "repi_km",
    "hyp_dist": "rhypo_km",
    "jb_dist": "rjb_km",
    "rup_dist": "rrup_km",
    "quality_class": "esm_quality_class",
}
"""The columns that a record keeps, under Ivme's names. Of two for one fact, the first that is given."""

_MAGNITUDES = ("mw", "emec_mw", "ms", "ml", "mb")
_FIELDS = dict.fromkeys([*FACTS, *_MAGNITUDES, "location_code", "channel_code", "processing_type"])
_CODES = ("network_code", "station_code", "location_code", "channel_code")
_COUNTRIES = {
    "TR": "tk turkiye turkey",
    "GR": "greece yunanistan",
    "IT": "italy italya",
    "IR": "iran",
    "AL": "albania arnavutluk",
    "RO": "romania romanya",
}


def _country(text: str) -> str:
    code = next((code for code, names in _COUNTRIES.items() if name_key(text) in names.split()), text.upper())
    if not re.fullmatch(r"[A-Z]{2}", code):
        raise InputError(
            msg("`{text:.40}` is not a country's two-letter code, such as TR, GR or IT", text=text)
        )
    return code


def _date(text: str) -> str:
    spans = {span_of(text, order) for order in ORDERS}
    if None in spans or len(spans) > 1:
        raise InputError(
            msg("`{text:.40}` is not surely one date; write it like 2023-02-06, 2023-02 or 2023", text=text)
        )
    return text


def _event(text: str) -> str:
    if not re.fullmatch(r"[\w*?-]{1,60}", text, re.ASCII) or not re.search(r"[\d*?]", text):
        raise InputError(
            msg(
                "`{text:.60}` is not an id of ESM's, such as INT-20230206_0000008 or TK-1999-0077; without "
                "one, give the earthquake's date",
                text=text,
            )
        )
    return text


_Few = Field(max_length=200)
_Record = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,60}_[A-Za-z0-9]{1,2}\.[A-Za-z0-9.]{1,24}$")]
_Date = Annotated[str, AfterValidator(_date)]


class Search(Section):
    """Which records to fetch. They meet every condition that is given."""

    events: Annotated[list[Annotated[str, AfterValidator(_event)]], _Few, BeforeValidator(listed)] = []  # noqa: RUF012
    """ESM's ids, in which `*` and `?` match anything."""
    records: Annotated[list[_Record], _Few, BeforeValidator(listed)] = []  # noqa: RUF012
    """Ids as ESM's flatfile gives them: `INT-20230206_0000008_TK.4614..HN`."""
    since: _Date | None = None
    until: _Date | None = None
    min_magnitude: Number | None = Field(None, ge=0, le=10)
    max_magnitude: Number | None = Field(None, ge=0, le=10)
    min_distance_km: Number | None = Field(None, ge=0, le=20_000)
    max_distance_km: Number | None = Field(None, ge=0, le=20_000)
    """From the epicentre."""
    countries: Annotated[list[Annotated[str, AfterValidator(_country)]], _Few, BeforeValidator(listed)] = []  # noqa: RUF012
    """Of the epicentre."""
    processing: Literal["best", "MP", "MB", "AP", "CV"] = "best"
    """`best` takes a record that ESM processed by hand, or else automatically. `CV` is raw."""
    most: int = Field(500, ge=1, le=20_000)
    """A search that finds more is refused."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if not (self.events or self.records or self.since or self.min_magnitude):
            raise InputError(
                msg("the search would take most of ESM; give an event, a date or a least magnitude")
            )
        for name, (low, high) in (self._bounds() | {"dates": self._days()}).items():
            if low is not None and high is not None and low > high:  # type: ignore[operator]
                raise InputError(
                    msg(
                        "the range of {name} runs backwards, from {low} to {high}",
                        name=term(name),
                        low=low,
                        high=high,
                    )
                )
        return self

    def _bounds(self) -> dict[str, tuple[float | None, float | None]]:
        return {
            "magnitude": (self.min_magnitude, self.max_magnitude),
            "distance": (self.min_distance_km, self.max_distance_km),
        }

    def _days(self) -> tuple[str | None, str | None]:
        first, last = (span_of(text or "") for text in (self.since, self.until))
        return first[0].isoformat() if first else None, last[1].isoformat() if last else None

    def _event_ids(self) -> list[str]:
        return self.events or list(dict.fromkeys(record.rpartition("_")[0] for record in self.records))

    def query(self) -> dict[str, str]:
        """Return the parameters that the service is known to take."""
        first, last = self._days()
        years = [re.search(r"-((?:19|20)\d\d)(?:\d{4}_|-)", each) for each in self._event_ids()]
        if years and all(years):  # an id holds its year, which narrows the search even if the id is ignored
            named = sorted(year[1] for year in years if year)
            first, last = first or f"{named[0]}-01-01", last or f"{named[-1]}-12-31"
        query = {
            "starttime": first,
            "endtime": last and f"{last}T23:59:59",
            "min-magnitude": self.min_magnitude,
            "max-magnitude": self.max_magnitude,
            "max-epicentral-distance": self.max_distance_km,
            "output-format": "csv",
        }
        return {key: str(value) for key, value in query.items() if value is not None}

    def narrower_query(self) -> dict[str, str]:
        events = {"eventid": ",".join(self._event_ids())} if self._event_ids() else {}
        return self.query() | events | {"include-fields": ",".join(_FIELDS)}

    def verdicts(self, row: Row) -> dict[str, bool | None]:
        """Return whether the row meets each condition, or None where it lacks the value."""
        event, country, day = row["esm_event_id"].upper(), row.get("ev_nation_code"), row.get("event_time")
        found: dict[str, bool | None] = {
            "event": not self.events or any(fnmatchcase(event, each.upper()) for each in self.events),
            "record": not self.records or record_id(row) in self.records,
            "country": not self.countries or (country.upper() in self.countries if country else None),
        }
        values = {"magnitude": magnitude(row)[1], "distance": number(row.get("epi_dist"))}
        for name, (low, high) in self._bounds().items():
            value = values[name]
            within = None if value is None else (low or 0) <= value <= (1e9 if high is None else high)
            found[name] = (low, high) == (None, None) or within
        first, last = self._days()
        found["date"] = not (first or last) or ((first or "") <= day[:10] <= (last or "9") if day else None)
        return found


class Found(BaseModel):
    rows: dict[str, Row]
    """By the record's id."""
    warnings: list[Message]


def record_id(row: Row) -> str:
    """Return the id that the record has when ESM's flatfile is read, so that the two join in a library."""
    return f"{row['esm_event_id']}_" + ".".join(row.get(code, "") for code in _CODES).strip(".")


def number(cell: str | None) -> float | None:
    return float(cell) if cell and re.fullmatch(r"\d{1,9}(\.\d*)?([eE]-?\d)?", cell, re.ASCII) else None


def magnitude(row: Row) -> tuple[str, float | None]:
    """Return the scale and the value: the moment magnitude, if there is one."""
    return next(((scale, m) for scale in _MAGNITUDES if (m := number(row.get(scale)))), ("", None))


def run_search(search: Search, service: Service) -> Found:
    reply = service.ask("flatfile", search.narrower_query())
    if reply.status == 400:  # the two narrowing parameters are known only from other clients
        reply = service.ask("flatfile", search.query())
    if reply.status != 200 and not reply.empty:
        raise ServiceError(
            msg(
                "{address} refused the search, with status {status}",
                address=service.address,
                status=reply.status,
            )
        )
    rows, lacking = dict[str, Row](), Counter[str]()
    for row in [] if reply.empty else _rows(reply.body, service.address):
        verdicts = search.verdicts(row)
        if all(verdicts.values()):
            known = rows.setdefault(record_id(row), row)
            if "manual" in row.get("processing_type", "").lower():  # ESM may list each processing
                known.update(row)
        elif False not in verdicts.values():
            lacking.update(name for name, verdict in verdicts.items() if verdict is None)
    warnings = [
        msg("ESM gives no {name} for {count} records, which were left out", name=term(name), count=count)
        for name, count in lacking.items()
    ]
    others = sum(magnitude(row)[0] not in _MAGNITUDES[:2] for row in rows.values())
    if others and (search.min_magnitude or search.max_magnitude):
        warnings.append(
            msg("{count} records have no moment magnitude, and were chosen by Ms, ML or mb", count=others)
        )
    if absent := [record for record in search.records if record not in rows]:
        warnings.append(msg("the search did not find {names}", names=", ".join(absent)))
    if not rows:
        raise BadInputError(joined("; ", [msg("ESM has no record that meets the search"), *warnings]))
    return Found(rows=dict(sorted(rows.items())), warnings=warnings)


def _rows(body: bytes, address: str) -> list[Row]:
    try:
        text = decode(body).lstrip()
        delimiter = max(";,\t", key=text.partition("\n")[0].count)
        header, *lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    except (InputError, csv.Error, ValueError):
        header, lines = [], []
    names = [name.strip().lower() for name in header]
    if not {"esm_event_id", "network_code", "station_code"} <= set(names):
        raise ServiceError(
            msg(
                "{address} did not answer the search with ESM's table; is IVME_ESM_URL right?",
                address=address,
            )
        )
    if any(len(cells) != len(names) for cells in lines if cells):
        raise ServiceError(
            msg("{address} answered the search with a table that is cut short; try again", address=address)
        )
    rows = (
        {
            name: cell.strip()
            for name, cell in zip(names, cells, strict=True)
            if name in _FIELDS and cell.strip()
        }
        for cells in filter(None, lines)
    )
    return [
        {name: cell for name, cell in row.items() if cell != "--"}
        for row in rows
        if row.keys() >= {"esm_event_id", "network_code", "station_code"}
    ]
