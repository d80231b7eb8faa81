"""The job kind `target`, and every form of the key `target`, through the command."""

import json

import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

from ivme_jobs.errors import BadInputError
from ivme_jobs.jobs import JobBook, Outcome
from ivme_jobs.results import ResultWriter
from ivme_jobs.store import FolderStore
from ivme_services.registry import REGISTRY
from tests.reference_data import reference
from tests.running import write_pair

TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZB"}
DBYBHY = {"code": "dbybhy2007", "a0": 0.4, "importance": 1.0, "site_class": "Z3"}


@pytest.fixture
def run(cli):
    def run(target, periods=(0, 1), **keys):
        return cli.run(
            json.dumps({"kind": "target", "target": target, "periods": periods, "plots": False} | keys)
        )

    return run


@pytest.fixture
def book(ivme_home):
    return JobBook(FolderStore(ivme_home), "local")


def refusal(outcome):
    assert outcome.status == 2, outcome.text
    return outcome.text


def test_table_summary_and_plot(run):
    outcome = run(TBDY, [2, 0, 0.1], plots=True)
    assert_allclose(outcome.column("target", "sa_g"), [0.12, 0.3924, 0.981])
    assert_allclose(outcome.column("target", "sd_m")[0], 0.11923, atol=5e-6)
    assert [round(outcome.summary[key], 3) for key in ("sds", "sd1", "ta_s", "tb_s")] == [
        0.981,
        0.24,
        0.049,
        0.245,
    ]
    assert outcome.summary["warnings"] == []
    assert (outcome.out / "plots/target.png").read_bytes().startswith(b"\x89PNG")


def test_default_periods_hold_the_corners_and_stay_in_range(run):
    outcome = run(TBDY | {"component": "vertical"}, None)
    periods = outcome.column("target", "period_s")
    assert (periods[0], periods[-1], periods.size) == (0, 3, 303)
    assert outcome.summary["tbd_s"] in periods


@pytest.mark.parametrize(
    ("target", "sa_g"),
    [
        (DBYBHY, [0.4, 0.6**0.8]),
        ({"code": "dbybhy2007", "zone": 2, "site_class": "z3", "r": 4}, [0.2, 0.75 * 0.6**0.8 / 4]),
        ({"code": "TBDY 2018", "sds": 1, "sd1": 0.5, "level": "dd1"}, [0.4, 0.5]),
        (
            TBDY | {"damping": 0.35, "damping_model": "tbdy2018", "max_direction": "tbdy2018"},
            [0.51012, 0.156],
        ),
        (TBDY | {"factor": 0.9}, [0.35316, 0.216]),
        (
            {"code": "ryteie2019", "building_use": "2b", "site_class": "ZB", "dd2": {"ss": 1, "s1": 0.3}},
            [0.36, 0.24],
        ),
        ({"code": "ec8", "agr": 0.2, "site_class": "A", "spectrum_type": 1, "damping": 0.4}, [0.2, 0.11]),
        (
            {"code": "ASCE 7-10", "ss": 1.5, "s1": 0.6, "site_class": "D", "tl_s": 8, "level": "mce"},
            [0.6, 0.9],
        ),
    ],
)
def test_each_code(run, target, sa_g):
    assert_allclose(run(target).column("target", "sa_g"), sa_g)


def test_a_users_table(run, tmp_path):
    (tmp_path / "spectrum.csv").write_text("period_s,sa_g\n1,0.4\n2,0.2\n")
    assert_allclose(run({"path": "spectrum.csv"}, [1.5]).column("target", "sa_g"), 0.4 / 1.5)
    assert "from 1 to 2 s" in refusal(run({"path": "spectrum.csv"}, [1.5, 3]))
    assert "target: spectrum.csv: the column" in refusal(run({"path": "spectrum.csv", "units": "gal"}))


def test_from_coordinates_and_a_profile(run, tmp_path):
    (tmp_path / "soil.csv").write_text("thickness_m,vs_m_s,cuu\n2,300,\n40,1000,\n")
    grid = str(reference("afad-grid/AFAD_TDTH_parametre.csv"))
    site = {
        "code": "tbdy2018",
        "lat": 41.002,
        "lon": 28.864,
        "grid": grid,
        "level": "DD-2",
        "profile": "soil.csv",
    }
    summary = run(site).summary
    assert (summary["sds"], summary["sd1"]) == pytest.approx((0.981, 0.240), rel=0.01)
    assert (summary["approximate"], summary["site_class"], summary["return_period_yr"]) == (True, "ZB", 475)
    assert summary["warnings"][0].startswith("approximate")
    assert "not used: cuu" in summary["warnings"][1]

    typed = run(site | {"ss": 1.897, "s1": 0.532}).summary
    assert (typed["approximate"], typed["ss"]) == (False, 1.897)
    assert "check the level" in typed["warnings"][0]

    del site["level"]
    assert run(site | {"code": "ryteie2019", "building_use": "1b"}).summary["governing"] == "1.5 × DD-2"


def test_every_file_is_an_upload():
    grid, soil, table = (f"upload:{digit * 64}/name" for digit in "123")
    site = {"code": "tbdy2018", "lat": 40, "lon": 30, "level": "DD-2", "grid": grid, "profile": soil}
    for target, files in ((site, {grid, soil}), (table, {table})):
        assert {
            each.reference for each in REGISTRY.parse({"kind": "target", "target": target}).named_uploads()
        } == files


def test_another_target_job_with_its_damping_and_warnings(run, book):
    first = run(TBDY | {"damping": 0.35, "damping_model": "tbdy2018"}, [0, 1, 2]).summary
    job = next(book.ids())
    second = run({"job": job}, [1.5])
    assert_allclose(second.column("target", "sa_g"), 0.08)
    assert second.summary["damping"] == 0.35
    assert second.summary["warnings"][1:] == first["warnings"] != []
    assert "miss its corners at 0.0489, 0.245 s" in second.summary["warnings"][0]
    assert book.result(job).table_key("target") in book.uses(next(book.ids()))


def test_a_records_spectrum(run, cli, records, book):
    write_pair(records, 1)
    write_pair(records, 2)
    psa_g = cli.run({"damping": [0.05, 0.2]}).column(
        "spectra", "psa_g", record="RSN2", measure="rotd100", damping=0.2
    )
    source = {"job": next(book.ids()), "record": "RSN2", "measure": "rotd100", "damping": 0.2}
    outcome = run(source | {"factor": 2}, [0.2, 1])
    assert_allclose(outcome.column("target", "sa_g"), 2 * psa_g, rtol=1e-15)
    assert outcome.summary["direction"] == "maximum"
    assert "set `record`; it has RSN1, RSN2" in refusal(run(source | {"record": None}))
    assert "no damping 0.1; it has 0.05, 0.2" in refusal(run(source | {"damping": 0.1}))
    assert "target.site: it does not apply" in refusal(run(source | {"site": "A"}))


def hazard_job(book):
    """Store a result with a table `uhs`, and return its job's id."""
    rows = [
        {"site": site, "return_period_yr": years, "period_s": period_s, "sa_g": level * sa_g}
        for site, years, level in (("A", 475.0, 1), ("A", 2475.0, 2), ("7", 475.0, 3))
        for period_s, sa_g in ((0.0, 0.3), (1.0, 0.2))
    ]
    attempt = book.submit(REGISTRY.parse({"kind": "target", "target": TBDY}), embedded=True).attempt
    with ResultWriter(book.store, "a" * 40) as writer:
        writer.append("uhs", pa.Table.from_pylist(rows))
        book.finish(attempt, Outcome("succeeded", result=writer.finish({}, {}, set()).id))
    return attempt.job


def test_a_uniform_hazard_spectrum(run, book):
    source = {"job": hazard_job(book), "site": "A"}
    assert_allclose(run(source | {"return_period_yr": 2475}).column("target", "sa_g"), [0.6, 0.4])
    assert_allclose(run(source | {"probability": 0.1}).column("target", "sa_g"), [0.3, 0.2])
    assert_allclose(run(source | {"site": 7}).column("target", "sa_g"), [0.9, 0.6])
    assert "set `return_period_yr`; it has 475, 2475" in refusal(run(source))
    assert "no return_period_yr 72" in refusal(run(source | {"return_period_yr": 72}))


def test_only_a_job_of_the_project_leads_to_a_result(run, book):
    hazard_job(book)
    run(TBDY)
    job = next(book.ids())
    assert_allclose(run({"job": job, "result": "a" * 40}).column("target", "sa_g"), [0.3924, 0.24])
    with pytest.raises(BadInputError, match=f"target.job: there is no job {job}"):
        REGISTRY.parse({"kind": "target", "target": {"job": job}}).pinned(JobBook(book.root, "other"))


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (TBDY | {"site_clas": "ZC"}, "target.site_clas: unknown key; did you mean `site_class`?"),
        (TBDY | {"a0": 0.4}, "target.a0: unknown key; the keys are"),
        (TBDY | {"code": "tbdy2019"}, "did you mean `tbdy2018`?"),
        (TBDY | {"code": "asce7-22"}, "as a table"),
        (TBDY | {"path": "a.csv"}, "target: give exactly one of"),
        ({"cod": "tbdy2018"}, "is `cod` misspelt?"),
        (7, "target: should be a mapping"),
        (TBDY | {"ss": "high"}, "target.ss: should be a valid number"),
        (TBDY | {"ss": -1}, "target: ss must be above 0"),
        (TBDY | {"s1": None}, "s1 is missing"),
        (TBDY | {"site_class": "ZF"}, "site response analysis"),
        (TBDY | {"site_class": None}, "either site_class or profile"),
        (TBDY | {"sds": 1, "sd1": 0.3}, "leave out ss"),
        (TBDY | {"lat": 40, "lon": 30}, "grid is missing"),
        (TBDY | {"lat": 40, "lon": 30, "grid": "a.csv"}, "needs a level"),
        (TBDY | {"damping": 0.2}, "set damping_model"),
        (TBDY | {"damping": 20}, "target.damping: damping is a fraction"),
        (TBDY | {"damping_model": "ec8"}, "needs `damping`"),
        (TBDY | {"damping": 0.2, "damping_model": "rezaeian_2014"}, "mw and rrup_km in `scenario`"),
        (
            TBDY | {"profile": [{"thickness_m": 30, "vs_ms": 300}]},
            "layers[0].vs_ms: unknown key; did you mean `vs_m_s`",
        ),
        (
            TBDY | {"site_class": None, "profile": [{"thickness_m": 4, "material": "peat"}]},
            "ZF, with 4 m of peat",
        ),
        (DBYBHY | {"zone": 2}, "zone 2 has an a0 of 0.3"),
        (DBYBHY | {"zone": True}, "target.zone"),
        ({"code": "ryteie2019", "building_use": "1a", "site_class": "ZC"}, "needs dd1 and dd2"),
        ({"path": "absent.csv"}, "target.path: cannot read"),
        ({"job": "yesterday"}, "target.job: there is no job"),
    ],
)
def test_bad_targets(run, target, message):
    assert message in refusal(run(target))


def test_another_jobs_design_spectrum_does_not_pass_for_mcer(cli, run, book):
    run({"code": "asce7_16", "ss": 1, "s1": 0.4, "site_class": "C", "tl_s": 8, "level": "design"}, [0, 1, 5])
    write_pair(cli.folder / "records", 1)
    keys = {"target": {"job": next(book.ids())}, "rules": {"code": "asce7_16", "period_s": 1}}
    outcome = cli.run(json.dumps({"kind": "check", "records": "records"} | keys))
    assert "scales records to the MCER spectrum" in outcome.text
