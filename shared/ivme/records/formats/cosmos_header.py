"""What the header of one COSMOS series says of its earthquake, station, direction and processing."""

import re
from dataclasses import dataclass
from datetime import datetime

from ivme.records.formats import facts, sensors
from ivme.records.formats.samples import Treatment
from ivme.records.naming.labels import Direction, direction_of
from ivme_messages import Message, msg

_FLAGS = re.IGNORECASE | re.MULTILINE | re.ASCII
_CODES = re.compile(
    r"Code: ?(?P<network>\w*) ?-(?P<code>\S*)(?: {1,6}(?-i:[A-Z&]{2,4}) )?(?P<name>.*)"  # After the agency.
    r"|^\W*Station: *(?P<old>\S+)",
    _FLAGS,
)
_CHANNEL = re.compile(
    r"Sta Chan?\b[ :]*(?P<number>\d+|\?)[ :]+(?P<label>.*?) *(?:deg\w*|\(|Location|$)", _FLAGS
)
_LOCATION = re.compile(r"\bLocation:(.*)", _FLAGS)
_SCNL = re.compile(r"<SCNL>[^.\s]*\.(?P<channel>\w{3})\.\w*\.(?P<location>\w*)", _FLAGS)
_CLOCK = re.compile(
    r"(?:(?P<iso>\d{4}[/-]\d\d?[/-]\d\d?)|(?P<month>\d\d?)/ ?(?P<day>\d\d?)/ ?(?P<year>\d{4}|\d\d))[,\s]+"
    r"(?P<hour>\d\d?): ?(?P<minute>\d\d?)(?:: *(?P<second>\d{0,2})(?P<fraction>[.,]\d+)?)?"
    r" *(?P<zone>[A-Z]{3}\b)?"
)
_UNNAMED = re.compile(
    r"^(?:Record|Rcrd) of\b|\bEarthquake of\b.*|\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) .*\d:\d.*", _FLAGS
)
_MAGNITUDE = re.compile(r"\b(M[wlsbd]) ?= *(\d[.,]\d+)", _FLAGS)
_FIRST_YEAR = 1933

# Places in the two tables, counted from 1 as the format's description does.
_STATION_TYPE, _AZIMUTH, _RELATIVE_AZIMUTH, _PROBLEM = 19, 54, 55, 76
_VS30 = 4
_REAL_FACTS = {
    "station_lat_deg": 1,
    "station_lon_deg": 2,
    "station_elevation_m": 3,
    "event_lat_deg": 10,
    "event_lon_deg": 11,
    "depth_km": 12,
    "mw": 13,
    "ms": 14,
    "ml": 15,
    "repi_km": 17,
}
# The word in the text, the place among the reals, and the text's rounding.
_CORNERS = (("below", 54, 0.0051), ("above", 57, 0.051))
_AXES = {
    400: "Up",
    401: "Down",
    402: "Vertical",
    500: "H1",
    501: "H2",
    600: "L",
    601: "T",
    700: "H1",
    701: "H2",
}
_STRUCTURES = {5: sensors.BUILDING, 10: sensors.BUILDING, 11: sensors.BRIDGE, 12: sensors.DAM}
_STRUCTURES |= dict.fromkeys((13, 14, 15, 20), msg("a structure"))
_UNFIXED_PROBLEM = 2


@dataclass(frozen=True)
class CosmosHeader:
    """The lines of text, the known integers and reals by their places, and the comments."""

    version: float
    text: str
    integers: dict[int, float]
    reals: dict[int, float]
    comments: str

    @property
    def is_current(self) -> bool:
        """Whether the tables are laid out as in version 1.2. In 1.0 only the first places are."""
        return self.version >= 1.2

    @property
    def corrected(self) -> bool:
        """Whether the series is of volume 2."""
        title = self.text.partition("(")[0].casefold()
        return "uncorrected" not in title and ("corrected" in title or self.integers.get(1) == 2)

    @property
    def channel_number(self) -> str:
        """The channel's number at the station, or nothing."""
        channel = _CHANNEL.search(self.text)
        return channel["number"].strip("?") if channel else ""

    @property
    def location(self) -> str:
        """Where the sensor is, in the header's words."""
        found = _LOCATION.search(self.text)
        return " ".join(found[1].strip(facts.PADDING).split()) if found else ""

    def orientation(self) -> tuple[str, Direction | None, tuple[Message, ...]]:
        """Return a label, its direction and any warning. A vertical by any of four accounts is a vertical.

        Real verticals have an azimuth of 0 and the word `Other`, and only their SEED channel tells.
        """
        channel, scnl = _CHANNEL.search(self.text), _SCNL.search(self.comments)
        azimuth, relative = (
            int(self.integers.get(place, 0)) * self.is_current for place in (_AZIMUTH, _RELATIVE_AZIMUTH)
        )
        labels = (
            str(azimuth) if 1 <= azimuth <= 360 else _AXES.get(azimuth, ""),
            channel["label"].strip(facts.PADDING) if channel else "",
            scnl["channel"] if scnl else "",
            _AXES.get(relative, ""),
        )
        stated = [(label, direction) for label in labels if (direction := direction_of(label))]
        vertical = [each for each in stated if each[1].vertical]
        level = [each for each in stated if not each[1].vertical and each[0].strip("0")]
        if vertical and level:
            doubt = msg(
                "the header gives the direction both as {vertical} and as {level}; it is taken as vertical",
                vertical=vertical[0][0],
                level=level[0][0],
            )
            return *vertical[0], (doubt,)
        if stated:
            return *(vertical or stated)[0], ()
        return "", None, ()

    def processing(self) -> Treatment:
        """Return the filter's corners: the text's, with the reals' further decimals where they agree."""
        if not self.corrected:
            return Treatment(corrected=False)
        corners = []
        for word, place, rounding in _CORNERS:
            found = re.search(rf"\b{word}:? *({facts.NUMBER}) *Hz", self.text, _FLAGS)
            printed = facts.number(found[1]) if found else None
            precise = self.reals.get(place) if self.is_current else None
            corners.append(
                precise if precise and abs(precise - (printed or precise)) <= rounding else printed
            )
        return Treatment(True, corners[0], corners[1])

    def metadata(self) -> facts.Facts:
        """Return the facts. Without an origin time, the date is that of the first sample."""
        when, zone = self._when()
        title = "".join([line for line in self.text.split("\n") if line.strip(facts.PADDING)][1:2])
        name = _UNNAMED.sub("", title.strip(facts.PADDING)).strip().split("  ")[0]
        vs30 = self.reals.get(_VS30, 0)
        found: dict[str, str | float | None] = {
            **facts.event_at(when, zone),
            **facts.known({"event": name}),
            **{kind.lower(): facts.number(size) for kind, size in _MAGNITUDE.findall(self.text)},
            **facts.known({fact: self.reals.get(place) for fact, place in _REAL_FACTS.items()}),
            "vs30_mps": vs30 * 1000 if vs30 < 10 else vs30,  # Some write it in km/s.
            "sensor": self.location,
        }
        if codes := _CODES.search(self.text):
            code, station = codes["code"] or codes["old"], (codes["name"] or "").strip(facts.PADDING)
            found |= {"network": codes["network"], "station": code or station, "station_code": code}
            found["station_name"] = station
        return facts.known(found)

    def recording(self) -> str | None:
        """Return the id of the sensor's recording.

        Some arrays give each channel its own location code, so the words for the place count first.
        """
        known, scnl = self.metadata(), _SCNL.search(self.comments)
        if "station" not in known:
            return None
        place = scnl["location"] if scnl and not self.location else ""
        band = scnl["channel"][:2].upper().removesuffix("HN") if scnl else ""
        sensor = ".".join(filter(None, (str(known.get("network", "")), str(known["station"]), place, band)))
        return facts.recording_id(self._when()[0], sensor, self.location, "" if self.corrected else "raw")

    def start_s(self) -> float | None:
        """Return the time of the first sample, if it is given in UTC."""
        start, zone = self._moment("start time")
        return start.timestamp() if start and not zone else None

    def doubts(self) -> tuple[Message, ...]:
        """Warn of a sensor off the ground, and of a problem that the network did not mend."""
        doubts = sensors.location_doubts(self.location)
        if not self.is_current:
            return doubts
        structure = _STRUCTURES.get(int(self.integers.get(_STATION_TYPE, 0)))
        if structure and not doubts and not re.search("free.?field", self.location, _FLAGS):
            doubts = (sensors.recorded_at(structure),)
        return doubts + (sensors.FLAGGED,) * (self.integers.get(_PROBLEM) == _UNFIXED_PROBLEM)

    def _when(self) -> tuple[datetime | None, str]:
        origin = self._moment("Origin")
        return origin if origin[0] else self._moment("start time")

    def _moment(self, key: str) -> tuple[datetime | None, str]:
        """Read a time with its year or its month first. Return its zone too, unless that is UTC."""
        line = re.search(rf"{key} *:(.*)", self.text, _FLAGS)
        found = _CLOCK.search(line[1]) if line else None
        if found is None:
            return None, ""
        year = int(found["year"] or 0)
        year = year if year >= 100 else _FIRST_YEAR + (year - _FIRST_YEAR) % 100
        date = found["iso"] or f"{year}/{found['month']}/{found['day']}"
        clock = ":".join(
            found[part].zfill(2) if found[part] else "00" for part in ("hour", "minute", "second")
        )
        zone = found["zone"] or ""
        return facts.moment(f"{date} {clock}{found['fraction'] or ''}"), "" if zone in (
            "UTC",
            "GMT",
        ) else zone
