"""A small job of each kind, whose Turkish report must have all that its outline promises."""

import re

import pytest

from ivme_services.output.report import ReportOptions
from ivme_services.output.report.composing import compose
from ivme_services.output.report.document import Facts, Table, plain
from ivme_services.output.report.outline import outline_of
from ivme_services.output.report.source import Source
from tests.deploy.small_jobs import BILINEAR, BUILDING
from tests.ivme_services.output.report.reading import pdf_pages

POINT = {
    **{"id": "one", "point": [30.0, 40.0], "law": "incremental", "magnitudes": [6.5], "annual_rates": [0.02]},
    **{"scaling": "PointMSR", "upper_depth_km": 0, "lower_depth_km": 20, "depth_km": 10},
    **{"strike_deg": 90, "dip_deg": 90, "rake_deg": 0},
}
PLACES = [{"name": f"s{n}", "lon": 30.0, "lat": 40.03 + 0.02 * n**2} for n in range(6)]
HAZARD = {
    "sources": [POINT],
    "sites": {"inline": PLACES, "vs30_m_s": 760},
    "periods": [0, 0.1, 0.2, 0.3, 1, 4],
    "return_periods_yr": [475],
}
TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}
ISOLATED = {
    "building": {"base_mass_t": 100, "storeys": [{"height_m": 3, "mass_t": 100, "stiffness_kn_m": 2e5}]},
    "isolator": {"type": "slider", "friction": 0.06, "radius_m": 6, "coupled": True, "bounds": "tbdy2018"},
    "records": "few",
    "target": TBDY | {"level": "DD-1"},
}
JOBS = {
    "isolation": ISOLATED,
    "isolation-comparison": ISOLATED | {"methods": ["P-GO", "T1-MY"]},
    "spectra": {"records": "few", "periods": [0.1, 1]},
    "damping": {"records": "few", "periods": [0.2, 0.5, 1, 2, 3], "damping": [0.1, 0.2], "groups": None},
    "import": {"records": "few", "library": "firm"},
    "export": {"records": "few", "formats": ["at2"]},
    "target": {"target": TBDY, "compare": [TBDY | {"site_class": "ZD"}]},
    "scale": {"records": "few", "target": TBDY, "periods": [0.2, 0.3]},
    "match": {
        "records": "few",
        "target": TBDY,
        "period_range": [0.2, 0.4],
        "method": "frequency",
        "suite": True,
    },
    "hazard": HAZARD
    | {
        "ground_motion": "KAAH15",
        "disaggregation": {"periods": [1]},
        "conditional_spectrum": {"period_s": 1},
    },
    "site-factors": HAZARD
    | {"ground_motion": "KAAH15", "sites": {"inline": PLACES, "each_vs30_m_s": [760, 255]}},
    "logic-tree-sensitivity": HAZARD | {"candidates": {"models": ["KAAH15", "ASB14", "BA08"]}},
    "gmpe-ranking": {"records": "all", "models": ["KAAH15", "ASB14"], "periods": [0.2, 1], "trellis": None},
}


def run(bench, kind):
    records = {"all": bench.records, "few": bench.records | {"where": {"rsn": {"max": 2}}}}
    job = {"kind": kind, **JOBS[kind]} | ({} if kind in ("import", "export") else {"plots": False})
    return bench.run(job | ({"records": records[job["records"]]} if "records" in job else {}))


def composed(bench, job):
    source = Source.stored(job, bench.jobs.book.store, bench.jobs.book.result(job))
    return source, compose(source, ReportOptions("tr"))


@pytest.mark.parametrize("kind", JOBS)
def test_a_kinds_report_is_complete_and_in_turkish(bench, kind):
    source, document = composed(bench, job := run(bench, kind))
    outline, held = outline_of(kind), source.summary["tables"]
    assert held.keys() & {shown.table for shown in outline.show}
    for shown in (shown for shown in outline.show if shown.table in held and shown.table != "records"):
        assert set(shown.columns or ()) <= set(source.columns(shown.table))
    for chart in (chart for chart in outline.charts if chart.table in held):
        assert {chart.x, *chart.y, *chart.by} <= set(source.columns(chart.table))

    tables = [block for block in document.blocks if isinstance(block, Table)]
    facts = [block for block in document.blocks if isinstance(block, Facts) and not block.narrow]
    titles = [text for table in tables for text in (table.caption, *table.head)]
    titles += [name for block in facts for name, _ in block.pairs]
    assert [plain(text) for text in titles if any(span.style == "code" for span in text)] == []
    page = bench.report(job, "html", "tr").decode()
    assert re.findall('<i lang="en">(.*?)</i>', page) == []
    assert "Yöntem</h2>" in page


def test_hazard_gives_its_spectra_and_cites_its_models(bench):
    source, _ = composed(bench, job := run(bench, "hazard"))
    page = bench.page(job)
    (sa_g,) = source.read("uhs", 1, ["sa_g"], {"site": ["s0"], "period_s": [1]}).rows
    (row,) = (row for row in page.rows_with("s0") if row[1] == "1.0" and len(row) == 3)
    assert float(row[2]) == pytest.approx(sa_g["sa_g"], abs=5e-4)
    assert "Kale et al. (2015)" in page.text


def test_an_isolated_buildings_failed_check_is_in_its_banner(bench):
    page = bench.page(run(bench, "isolation"))
    assert "least number of records: 2 (limit ≥\u00a011)" in page.text[: page.text.index("1. Summary")]
    assert page.text.count("DOES NOT COMPLY") == 2
    assert ["Ground-motion level", "DD-1"] in page.rows_with("DD-1")


def test_a_selection_names_the_filters_that_it_took_from_a_hazard_job(bench):
    causes = {"job": run(bench, "hazard"), "site": "s0", "by": "mw", "mw_margin": 1}
    text = bench.page(bench.run(bench.selection | {"disaggregation": causes})).text
    assert re.search(r"Mw: at least 5\S*, at most [78]", text)
    assert "every record given was a candidate" not in text


def test_a_study_shows_its_failed_cases_and_its_failing_suites(bench):
    check = {key: bench.selection[key] for key in ("records", "rules", "plots")} | {"kind": "check"}
    steps = {
        "design": {"kind": "target", "target": TBDY | {"site_class": "$s"}, "plots": False},
        "suite": check | {"target": {"step": "design"}, "suite": {"RSN1": 1}},
    }
    job = bench.run({"kind": "study", "sweep": {"grid": {"s": ["ZC", "ZF"]}}, "steps": steps, "plots": False})
    assert all("SOME CONDITIONS ARE NOT MET" in text for text in pdf_pages(bench.report(job, "pdf")))
    page = bench.page(job)
    assert "1 of 2 cases FAILED" in page.text[: page.text.index("1. Summary")]
    assert page.rows_with("Outcome")[0][:2] == ["Case", "s"]
    assert ["1", "TBDY 2018, 2.5.1.3", "least number of records", "≥ 11", "1", "NOT MET"] in page.rows
    assert "at least 11 sets of records" in page.text


def test_a_study_tells_of_a_failed_check_among_several_designs(bench):
    target = TBDY | {"ss": 1.9, "s1": 0.5, "site_class": "ZB"}
    isolator = BILINEAR | {"fy_kn": [2200, 2400]}
    step = {"kind": "isolation", "building": BUILDING, "isolator": isolator, "target": target, "plots": False}
    text = bench.page(bench.run({"kind": "study", "steps": {"building": step}})).text
    assert "SOME CONDITIONS ARE NOT MET" in text[: text.index("1. Summary")]


def test_a_study_cites_the_models_of_its_steps(bench):
    step = JOBS["gmpe-ranking"] | {"kind": "gmpe-ranking", "records": bench.records, "plots": False}
    text = bench.page(bench.run({"kind": "study", "steps": {"ranked": step}})).text
    assert "[KAAH15]" in text
    assert "[ASB14]" in text
