"""`records: {job: ID}`: one job's records, with their factors, as another's input."""

import json

import pytest
from numpy.testing import assert_allclose

from ivme_jobs.garbage import collect
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from tests.running import write_pair

TARGET = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}


@pytest.fixture
def book(ivme_home, records):
    for rsn in (1, 2, 3):
        write_pair(records, rsn)
    return JobBook(FolderStore(ivme_home), "local")


def scale(cli, book, **keys):
    outcome = cli.run({"kind": "scale", "target": TARGET} | keys)
    return outcome.column("factors", "scale_factor"), next(book.ids())


def psa(cli, records, measure):
    return cli.run({"records": records}).column("spectra", "psa_g", measure=measure, period_s=1.0)


def test_a_pair_takes_its_factor_on_both_components(cli, book):
    factors, job = scale(cli, book)
    for measure in ("h1", "h2", "rotd100"):
        assert_allclose(psa(cli, {"job": job}, measure), factors * psa(cli, "records", measure), rtol=1e-12)


def test_components_scaled_apart_take_their_own_factors(cli, book):
    factors, job = scale(cli, book, measure="component")
    assert_allclose(psa(cli, {"job": job}, "h2"), factors[1::2] * psa(cli, "records", "h2"), rtol=1e-12)


def test_a_component_that_was_not_scaled_is_left_out(cli, book):
    _, job = scale(cli, book, measure="h2")
    assert {row["measure"] for row in cli.run({"records": {"job": job}}).rows("spectra")} == {"h2"}


def test_a_filter_sees_the_scaled_motion(cli, book):
    assert cli.run(json.dumps({"kind": "import", "library": "firm", "records": "records"})).status == 0
    _, job = scale(cli, book, records={"library": "firm"}, target=TARGET | {"factor": 9}, measure="h1")
    pga_g = cli.run({"records": {"job": job}, "periods": [0]}).column("spectra", "psa_g")
    least_g = sorted(pga_g)[1] * 0.999
    outcome = cli.run({"records": {"job": job, "where": {"pga_g": {"min": least_g}}}})
    assert len(outcome.rows("records")) == 2


def test_a_suite_that_fails_its_rules_is_not_passed_on_in_silence(cli, book):
    rules = {"code": "tbdy2018", "dimensions": 3, "period_s": 1.0}
    checked = cli.run(json.dumps({"kind": "check", "records": "records", "target": TARGET, "rules": rules}))
    assert checked.summary["compliant"] is False
    assert "NOT shown to comply" in cli.run({"records": {"job": next(book.ids())}}).text


def test_a_job_without_records_is_refused(cli, book):
    _, job = scale(cli, book, measure=["h1", "rotd50"])
    for name, cause in ((job, "has no records to take"), ("0" * 20, "there is no job")):
        outcome = cli.run({"records": {"job": name}})
        assert (outcome.status, cause in outcome.text) == (2, True), outcome.text


def test_the_records_outlive_the_job_that_chose_them(cli, book):
    factors, job = scale(cli, book)
    imported = cli.run(json.dumps({"kind": "import", "library": "suite", "records": {"job": job}}))
    assert imported.summary["added"] == 3
    for each in list(book.ids()):
        book.delete(each)
    assert collect(book.root, older_than_s=0).objects > 0
    assert_allclose(psa(cli, {"library": "suite"}, "h1"), factors * psa(cli, "records", "h1"), rtol=1e-12)
