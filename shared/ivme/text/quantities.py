"""Every quantity that a table or a job file can give: the meanings that name it, and its plausible range."""

from collections.abc import Mapping
from dataclasses import replace

from ivme.text.headings import Quantity
from ivme.text.ranges import Range


def _text(name: str, forms: str, allowed: str = "") -> Quantity:
    return Quantity(name, forms, allowed, kind=str)


def _peak(name: str, forms: str, most: float, unit: str, allowed: str = "") -> Quantity:
    """Some tables give a peak with its sign."""
    return Quantity(name, forms, allowed, Range(-most, most, unit), converts=True)


def _file(name: str, *sides: str) -> Quantity:
    forms = "|".join(f"file {side}|file {side} acceleration" for side in sides)
    return _text(name, f"{forms}|{sides[0]}" if name != "file_v" else forms, "name component record")


_LATITUDE, _LONGITUDE = Range(-90, 90, "deg"), Range(-180, 360, "deg")
_TURN, _MAGNITUDE, _DISTANCE = Range(-360, 360, "deg"), Range(-3, 10), Range(0, 20_000, "km")
_SECONDS, _SAMPLES, _DEPTH = Range(0, 3600, "s"), Range(0, 1e9), Range(0, 10_000, "m")
_NORTH, _EAST = "north n k y coordinate decimal dd wgs84", "east e d x coordinate decimal dd wgs84"
_APART = "distance source site station fault r"
_SHEAR = "shear s wave velocity mean soil"

_OF_RECORDS = (
    Quantity("rsn", "rsn|record sequence number|nga", "number id peer record", Range(0, 1e15), int),
    _text("record", "record|record id|record name|gmid|id|record number|record code|event record"),
    _file("file_h1", "h1", "horizontal 1", "1", "ew"),
    _file("file_h2", "h2", "horizontal 2", "2", "ns"),
    _file("file_v", "v", "vertical", "z"),
    _text("file", "file|file name|record file"),
    _text("event", "event|event name"),
    _text("event_id", "event id|event number|event code"),
    _text(
        "date",
        "date|event date|origin date|date time|date clock|event time|origin time",
        "event origin utc gmt",
    ),
    _text("time", "time|clock", "utc gmt"),
    Quantity("year", "year", "event", Range(-5000, 2500), int),
    _text("region", "region|country|event country code"),
    Quantity("mw", "mw|moment magnitude|magnitude", "event m", _MAGNITUDE),
    Quantity("ml", "ml|local magnitude", "magnitude event", _MAGNITUDE),
    Quantity("ms", "ms|surface wave magnitude", "magnitude event", _MAGNITUDE),
    _text("magnitude_type", "magnitude type|magnitude scale|magnitude unit|m type", "event"),
    _text(
        "mechanism",
        "mechanism|fault type|mechanism based on rake angle|fm type code",
        "fault type source hypocenter",
    ),
    Quantity("strike_deg", "strike|strike 1|es strike", "angle fault", _TURN),
    Quantity("dip_deg", "dip|dip 1|es dip", "angle fault", Range(0, 180, "deg")),
    Quantity("rake_deg", "rake|rake 1|es rake", "angle fault", _TURN),
    Quantity("event_lat_deg", "event lat|hypocenter lat|epicenter lat", _NORTH, _LATITUDE),
    Quantity("event_lon_deg", "event lon|hypocenter lon|epicenter lon", _EAST, _LONGITUDE),
    Quantity("depth_km", "event depth|hypocenter depth|depth +unit", "", Range(-10, 800, "km")),
    _text("station", "station|station name", "record"),
    _text("station_code", "station code|station id|station number"),
    _text("network", "network|network code"),
    Quantity("station_lat_deg", "station lat", _NORTH, _LATITUDE),
    Quantity("station_lon_deg", "station lon", _EAST, _LONGITUDE),
    Quantity(
        "vs30_m_s",
        "vs30|vs 30|velocity 30|vs30 measured +unit",
        f"{_SHEAR} vs top ilk m station site selected analysis",
        Range(50, 4000, "m/s"),
        hints="vs velocity +unit",
    ),
    _text("ec8_class", "ec8 class|ec8 code", "site soil"),
    Quantity("rjb_km", "rjb|jb distance", f"{_APART} jb", _DISTANCE),
    Quantity("rrup_km", "rrup|rupture distance|closest distance", _APART, _DISTANCE),
    Quantity("repi_km", "repi|epicenter distance", _APART, _DISTANCE),
    Quantity("rhypo_km", "rhypo|hypocenter distance", _APART, _DISTANCE),
    Quantity("rx_km", "rx", _APART, Range(-20_000, 20_000, "km")),
    _peak("pga_g", "pga +unit", 10, "g"),
    _peak("pga_h1_g", "pga h1 +unit", 10, "g"),
    _peak("pga_h2_g", "pga h2 +unit", 10, "g"),
    _peak("pga_v_g", "pga v +unit|pga vertical +unit", 10, "g"),
    _peak("pgv_cm_s", "pgv +unit", 2000, "cm/s"),
    _peak("pgd_cm", "pgd +unit", 100_000, "cm"),
    Quantity("arias_m_s", "arias +unit|ia +unit", "intensity", Range(0, 900, "m/s"), converts=True),
    Quantity("cav_m_s", "cav +unit", "", Range(0, 900, "m/s"), converts=True),
    Quantity("d5_75_s", "d575|5 75 duration", "significant duration %", _SECONDS),
    Quantity("d5_95_s", "d595|5 95 duration", "significant duration %", _SECONDS),
    Quantity(
        "lowest_usable_freq_hz",
        "lowest usable frequency|lowest frequency +unit",
        "mean component",
        Range(0, 500, "Hz"),
    ),
    Quantity("pulse_period_s", "pulse period|tpulse|t pulse", "tp velocity", Range(0, 100, "s")),
    Quantity("dt_s", "dt|time step|sampling step|δt", "", Range(0, 10, "s")),
    Quantity("npts_h1", "npts h1", "", _SAMPLES, int),
    Quantity("npts_h2", "npts h2", "", _SAMPLES, int),
    Quantity("npts_v", "npts v|npts vertical", "", _SAMPLES, int),
)
_OF_SPECTRA = (
    Quantity(
        "period_s",
        "period|t",
        "natural vibration spectrum building structural oscillator",
        Range(0, 100, "s"),
    ),
    Quantity(
        "sa_g", "psa|sa|spectrum acceleration|sae", "pseudo acceleration", Range(0, 20, "g"), converts=True
    ),
    Quantity("damping", "damping", "ratio viscous viskoz function", Range(0, 1, "-"), converts=True),
    _text("measure", "measure|rotd percentile|rotd|component"),
    _text("unit", "unit"),
    Quantity("ss", "ss", "", Range(0, 10, "g")),
    Quantity("s1", "s1", "", Range(0, 10, "g")),
    Quantity("return_period_yr", "return period", "", Range(10, 1e8, "years")),
    Quantity("scale_factor", "scale factor|factor|scale|sf", "amplitude genlik α a f k", Range(0, 999)),
    Quantity("total_factor", "total factor|total scale|total sf", "", Range(0, 999)),
)
_OF_SITES = (
    Quantity("lat", "lat", _NORTH, _LATITUDE),
    Quantity("lon", "lon", _EAST, _LONGITUDE),
    _text("vs30_measured", "vs30 measured|measured|vs30 type"),
    Quantity("z1pt0_m", "z1", "depth", Range(0, 5000, "m"), converts=True),
    Quantity("z2pt5_km", "z2.5", "depth", Range(0, 20, "km"), converts=True),
    Quantity("ztor_km", "ztor|depth top rupture", "fault", Range(0, 800, "km")),
    Quantity("width_km", "width|rupture width|es width", "fault", Range(0, 900, "km")),
    Quantity("usable_period_s", "maximum period|longest period", "usable", Range(0, 1000, "s")),
    Quantity("thickness_m", "thickness|h|hi|δh", "layer soil i d t", Range(0, 999, "m")),
    Quantity("top_m", "top", "depth layer z", _DEPTH),
    Quantity("bottom_m", "bottom", "depth layer z", _DEPTH),
    Quantity(
        "vs_m_s",
        "vs|swv|shear velocity|s velocity",
        f"{_SHEAR} layer measured i masw remi sismik seismic",
        Range(10, 5000, "m/s"),
        hints="vs30 velocity +unit",
    ),
    Quantity("n60", "n60", "spt n blows count corrected mean i", Range(0, 1000, "blows")),
    Quantity(
        "cu_kpa",
        "cu|undrained strength|undrained cohesion",
        "undrained shear strength cohesion mean i",
        Range(1, 100_000, "kPa"),
        hints="undrained",
    ),
    Quantity(
        "plasticity_index", "plasticity index|pi", "plasticity", Range(0, 1000, "%"), hints="plasticity"
    ),
    Quantity("water_content_pct", "watercontent|w|ω", "natural n", Range(0, 3000, "%")),
    _text("material", "material", "type name soil layer description"),
)
_OF_BUILDINGS = (
    Quantity("mass_t", "mass|kutle", "", Range(20, 1e6, "t")),
    Quantity("height_m", "height|yukseklik", "", Range(0.5, 500, "m")),
    Quantity("stiffness_kn_m", "stiffness|rijitlik", "", Range(1000, 1e11, "kN/m")),
)

OF_RECORDS = tuple(
    replace(each, name="vs30_mps") if each.name == "vs30_m_s" else each for each in _OF_RECORDS
)
"""The facts about a record, under the names that its metadata has."""
QUANTITIES: Mapping[str, Quantity] = {
    each.name: each for each in (*_OF_RECORDS, *OF_RECORDS, *_OF_SPECTRA, *_OF_SITES, *_OF_BUILDINGS)
}
_SAME_AS = {"base_mass_t": "mass_t"}


def range_of(key: str) -> Range | None:
    """Return the plausible range of the quantity that a job key or a column of Ivme's names."""
    quantity = QUANTITIES.get(_SAME_AS.get(key, key))
    return quantity.range if quantity and quantity.kind is not str else None
