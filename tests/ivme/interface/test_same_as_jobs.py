"""The functions and the jobs say the same, to the last digit."""

from pathlib import Path

import numpy as np
import pytest

import ivme
from ivme_jobs.errors import ConflictError, NotFoundError
from ivme_services.client import BadInputError, Client
from ivme_services.client.local import Local
from tests.ivme_services.sections.suite.suites import RULES, SOURCE, TBDY, library
from tests.motions import quake
from tests.running import write_pair

pytestmark = pytest.mark.filterwarnings("ignore::ivme.InputWarning")

TARGET = ivme.targets.tbdy2018(0.5, 0.06, "ZB")
RANKED = {"method": "ranked", "scale_limits": [0.05, 20]}
SINGLE = {"code": "dbybhy2007", "period_s": 0.3}


@pytest.fixture
def client(tmp_path, monkeypatch):
    motions = library(tmp_path)
    write_pair(tmp_path / "records", 14, np.clip(motions["RSN14"], -0.05, 0.05))
    (tmp_path / "records" / "broken.AT2").write_text("no record")
    monkeypatch.chdir(tmp_path)
    return Client.local(tmp_path / "home")


def agreed(client, kind, source=SOURCE, **keys):
    result = getattr(ivme, kind)(ivme.read(**source), TARGET, **keys)
    job = client.run({"kind": kind, "records": source, "target": TBDY, "plots": False, **keys})
    summary = client.summary(job)
    assert list(result.warnings) == summary["warnings"]
    assert result.summary == {key: summary[key] for key in result.summary}
    assert set(summary["tables"]) - set(result.tables) <= {"spectra", "husid"}
    for name, table in result.tables.items():
        assert table.to_pylist() == client.table(job, name).select(table.column_names).to_pylist(), name
    return result, job


@pytest.mark.parametrize(
    "keys",
    [
        {"rules": RULES, "scenario": {"mw": 6, "vs30_mps": 400}, **RANKED},
        {"rules": RULES, "scale_limits": [0.05, 20]},
        {"rules": {"code": "ec8", "period_s": 0.3}, "count": 4, **RANKED},
    ],
)
def test_select(client, keys):
    suite, job = agreed(client, "select", **keys)
    written = [path for record in suite.records for path in record.write("out")]
    names = {Path(name).name: name for name in client.summary(job)["files"] if name.endswith(".AT2")}
    assert {path.name for path in written} == names.keys()
    for path in written:
        assert (
            path.read_text().splitlines()[3:] == client.file(job, names[path.name]).decode().splitlines()[3:]
        )


@pytest.mark.parametrize(
    "keys",
    [
        {"rules": RULES},
        {"rules": RULES, "suite": {"1": 2.5, "RSN14": 3}, "analysis": "nonlinear", "scenario": {"mw": 7}},
        {"rules": SINGLE, "suite": [{"record": "RSN2", "scale_factor": 2, "component": "h2"}]},
    ],
)
def test_check(client, keys):
    suite, _ = agreed(client, "check", **keys)
    assert not suite


@pytest.mark.parametrize("factors", ["total", "further"])
def test_check_of_scaled_records(client, factors):
    ivme.read(**SOURCE)[0].scaled(2).write("scaled")
    Path("suite.csv").write_text("record,scale_factor\nRSN1,2\n")
    suite, _ = agreed(client, "check", {"path": "scaled"}, rules=RULES, suite="suite.csv", factors=factors)
    assert suite.records[0].total_factor == {"total": 2, "further": 4}[factors]


@pytest.mark.parametrize("keys", [{}, {"rules": RULES, "measure": "rotd100"}])
def test_match(client, keys):
    write_pair(Path("seed"), 2, quake(2, 600, 0.1))
    matched, job = agreed(client, "match", {"path": "seed"}, period_range=[0.05, 0.5], **keys)
    client.fetch(job, "job")
    matched.records[0].write("ours")
    (theirs,), (ours,) = ivme.read("job/records"), ivme.read("ours")
    np.testing.assert_array_equal(ours.h2.accel_g, theirs.h2.accel_g)
    assert ours.total_factor == pytest.approx(theirs.total_factor)
    assert ours.metadata["matched"] == "yes"
    assert (matched.suite is None) == (not keys)


def test_the_local_client_replaces_every_method_that_calls_a_server():
    own = {name for name in vars(Client) if not name.startswith("_")} - set(vars(Local))
    assert own == {"local", "upload", "run", "table", "dataframe"}


def test_the_local_client_keeps_libraries_and_fails_as_a_server_does(client):
    content = {"kind": "import", "library": "firm", "records": SOURCE}
    job = client.submit(content, idempotency_key="once")
    assert client.submit(content, idempotency_key="once").id == client.wait(job).id
    assert client.records("firm", {"mw": np.array([5, 5.3])}).matching == 2
    assert client.remove_records("firm", ["RSN1"]).records == client.libraries()[0].records == 13
    with pytest.raises(NotFoundError, match="no such table"):
        client.table(job, "nothing")

    failed = client.submit({"kind": "spectra", "records": "records/broken.AT2", "periods": [1]})
    with pytest.raises(BadInputError, match="no usable record"):
        client.wait(failed)
    with pytest.raises(ConflictError):
        client.summary(failed)
    assert [each.id for each in client.jobs(state="failed")] == [failed.id]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_suites_own_table_is_checked_as_its_file_is(client, dimensions):
    records, rules = ivme.read(**SOURCE), RULES | {"dimensions": dimensions}
    suite = ivme.select(records, TARGET, rules, **RANKED)
    table = suite.tables["suite"]
    again = ivme.check(records, TARGET, rules, suite=table)
    assert again.summary["least_excess_pct"] == pytest.approx(suite.summary["least_excess_pct"], abs=1e-6)
    assert again.tables["suite"]["total_factor"].to_pylist() == table["total_factor"].to_pylist()
    assert ivme.check(records, TARGET, rules, suite=table.to_pandas().iloc[[0, 3, 4]]).verdict == "fail"
    with pytest.raises(ivme.InputError, match="factors"):
        ivme.check(suite.records, TARGET, rules, suite=table)
