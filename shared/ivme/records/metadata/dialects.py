"""Published flatfile layouts, and what each defines that its header does not say."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ivme.records.metadata.columns import header_key


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """A layout, known by header cells that no other has together."""

    name: str
    marks: tuple[str, ...] = ()
    """Sets of header cells, apart by `|`. Any one set, complete, marks the layout."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Header cells, and the fuller names that they stand for here. An empty name drops the column."""
    spectra_unit: str | None = None
    damping: float | None = None
    numbered_mechanisms: bool = False

    def header(self, cells: Iterable[str]) -> list[str]:
        """Return the header with the fuller names."""
        renamed = {header_key(cell): name for cell, name in self.renamed.items()}
        return [renamed.get(header_key(cell), cell) for cell in cells]


_PEAKS = {"PGA": "PGA (g)", "PGV": "PGV (cm/s)", "PGD": "PGD (cm)"}

PLAIN = Dialect(name="plain")
PEER_SEARCH = Dialect(
    name="peer_search",
    marks=("Result ID|Record Sequence Number|Spectral Ordinate",),
    # These describe the search and not the record.
    renamed=dict.fromkeys(
        (
            "Result ID",
            "Spectral Ordinate",
            "Mean Squared Error",
            "Scale Factor",
            "Initial-search Scale Factor",
        ),
        "",
    ),
)
PEER = Dialect(
    name="peer",
    marks=(
        "Record Sequence Number|EQID",
        "Record Sequence Number|Earthquake Magnitude",
        "Record Sequence Number|Mechanism Based on Rake Angle",
        "RecId|EqId|ClstD",
    ),
    renamed={"RecId": "rsn", "Damping": "Damping (%)", **_PEAKS},
    spectra_unit="g",
    numbered_mechanisms=True,
)
PEER_SUMMARY = Dialect(
    name="peer_summary",
    marks=("RSN|SSN|EPICENTER_DEPTH(km)|HYPOCENTER_DEPTH(km)|HYPO_DEPTH(km)",),
    # Whatever their names, these two hold PEER's EpiD and HypD.
    renamed={"EPICENTER_DEPTH(km)": "repi_km", "HYPOCENTER_DEPTH(km)": "rhypo_km"},
    numbered_mechanisms=True,
)
ESM = Dialect(
    name="esm",
    marks=("event_id|network_code|station_code|U_pga|V_pga", "esm_event_id|station_code"),
    renamed={
        # The web service's names, where they are not those of the flatfile of 2018.
        "esm_event_id": "event_id",
        "channel_code": "instrument_code",
        "vs30_m_s_WA": "vs30_from_slope_mps",
        "preferred_vs30_m_s": "preferred_vs30_mps",
        "preferred_estimation_method_vs30_ec8": "preferred_vs30_method",
        "hyp_dist": "rhypo_km",
        "U_pga": "PGA h1 (cm/s2)",
        "V_pga": "PGA h2 (cm/s2)",
        "W_pga": "PGA v (cm/s2)",
        "rotD50_pga": "PGA (cm/s2)",
        "rotD50_pgv": "PGV (cm/s)",
        "rotD50_pgd": "PGD (cm)",
        "rotD50_T90": "d5_95_s",
        "rotD50_ia": "Arias (cm/s)",
        "rotD50_CAV": "CAV (cm/s)",
        "vs30_m_sec_WA": "vs30_from_slope_mps",
        "st_elevation": "station_elevation_m",
        "EMEC_Mw": "emec_mw",
        "U_hp": "highpass_h1_hz",
        "V_hp": "highpass_h2_hz",
        "W_hp": "highpass_v_hz",
        "location_code": "location_code",
        "instrument_code": "instrument_code",
    },
    spectra_unit="cm/s2",
    damping=0.05,
)
EGSIM = Dialect(
    name="egsim",
    marks=("gmid|event_id|station_id|event_time", "evt_id|sta_id|evt_time"),
    renamed={
        "region": "attenuation_cluster",
        "longest_period": "longest_period_s",
        "IA": "Arias (m/s)",
        **_PEAKS,
    },
    spectra_unit="g",
)


def dialect_of(header: Iterable[str]) -> Dialect:
    """Return the layout that has this header."""
    keys = set(map(header_key, header))
    for dialect in (PEER_SEARCH, PEER, PEER_SUMMARY, ESM, EGSIM):
        if any(keys.issuperset(map(header_key, marks.split("|"))) for marks in dialect.marks):
            return dialect
    return PLAIN
