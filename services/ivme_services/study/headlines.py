"""What matters most in each kind's result, for a study to gather and to plot."""

from dataclasses import dataclass, replace

from ivme_jobs.results import Result


@dataclass(frozen=True)
class Headline:
    table: str = ""
    """The main one."""
    figures: tuple[str, ...] = ()
    """Keys of the summary to plot against the parameters."""
    means: tuple[str, ...] = ()
    """Columns of the main table, whose means are plotted likewise."""
    curve: str = ""
    """A column of the main table to plot against period."""
    panels: str = ""
    """A column whose values each get a panel of such curves."""
    one_of: str = ""
    """A column of whose values only `all`, or else the first, is plotted."""
    otherwise: str = ""
    """The main table of a result that lacks the usual one. By default, its first."""


HEADLINES = {
    "spectra": Headline("spectra"),
    "damping": Headline("damping", curve="b_rotated_mean", panels="damping", one_of="group"),
    "import": Headline("imported"),
    "export": Headline("records"),
    "target": Headline("target", ("sds", "sd1"), curve="sa_g"),
    "scale": Headline("factors", means=("scale_factor", "total_factor", "relative_error_pct")),
    "check": Headline("suite", ("mean_excess_pct", "least_excess_pct")),
    "select": Headline("suite", ("mean_excess_pct",), ("scale_factor", "total_factor")),
    "hazard": Headline("uhs", curve="sa_g", panels="return_period_yr", one_of="site", otherwise="curves"),
    "gmpe-ranking": Headline("ranking"),
    "logic-tree-sensitivity": Headline("trees"),
    "site-factors": Headline("site_factors"),
    "match": Headline("fit", means=("mean_misfit_pct", "worst_misfit_pct")),
    "simulate": Headline("motions", means=("pga_g", "d5_95_s")),
    "isolation": Headline(
        "response",
        (
            "static.lower.displacement_m",
            "static.displacement_m",
            "response.disp_max_m",
            "static.base_shear_kn",
        ),
        otherwise="static",
    ),
    "isolation-comparison": Headline("comparison"),
}


def headline_of(result: Result) -> Headline:
    headline, tables = HEADLINES.get(result.summary["kind"], Headline()), result.summary["tables"]
    if headline.table in tables:
        return headline
    return replace(
        headline, table=next(name for name in (headline.otherwise, *tables) if name in tables), curve=""
    )
