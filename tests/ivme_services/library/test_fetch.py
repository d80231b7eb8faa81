"""`ivme library fetch`, against a stand-in for ESM. No test here can reach the service itself."""

import json
import logging
from itertools import pairwise

import numpy as np
import pytest

from ivme_services.runtime.settings import ServerSettings
from tests.ivme_services.console.serving import Served
from tests.ivme_services.library.esm_stand_in import (
    DUZCE,
    LICENCES,
    NORCIA,
    PAZARCIK,
    TOKEN,
    StandIn,
    motion_cm_s2,
)

FIRST, FAR = f"{PAZARCIK}_TK.4614..HN", f"{PAZARCIK}_TK.0118..HN"


@pytest.fixture(autouse=True)
def esm(ivme_home, monkeypatch):
    with StandIn() as server:
        monkeypatch.setenv("IVME_ESM_URL", server.url)
        monkeypatch.setenv("IVME_ESM_PAUSE_S", "0")
        yield server


@pytest.fixture
def fetch(cli, esm):
    return lambda *options: cli("library", "fetch", "esm", *options)


def held(cli, *options):
    return {row["record"]: row for row in json.loads(cli("library", "show", "esm", "--json", *options).text)}


def test_an_earthquake_is_imported_with_its_facts_and_terms(cli, fetch):
    outcome = fetch("--event", PAZARCIK)
    assert outcome.status == 0, outcome.text
    assert f"Not fetched: {PAZARCIK}_TK.2708..HN: ESM has no processed waveforms" in outcome.text
    records = held(cli)
    assert set(records) == {FIRST, FAR}  # the second is processed only automatically
    facts = records[FIRST]
    expected = {"components": "h1 h2 v", "mw": 7.8, "rjb_km": 1.25, "vs30_mps": 541, "date": "2023-02-06"}
    expected |= {"licence": LICENCES["TK"], "citation": "Made-up archive (2026); doi: 10.0/esm"}
    assert {name: facts[name] for name in expected} == expected
    peak_g = max(np.abs(motion_cm_s2("4614", "", channel)).max() for channel in ("HNE", "HNN")) / 980.665
    assert facts["pga_g"] == pytest.approx(peak_g, rel=1e-5)
    assert records[FAR]["station_code"] == "0118"


@pytest.mark.parametrize("delimiter", ";,")
@pytest.mark.parametrize(
    ("options", "stations"),
    [
        (["--magnitude", "7"], "0118 2708 4614 1401"),
        (["--magnitude", "6,5..7,1"], "NRC NRC 1401"),
        (["--mw", "6", "--distance", "35"], "NRC NRC 4614"),
        (["--mw", "6", "--distance", "35-50", "--country", "Türkiye"], "2708 1401"),
        (["--mw", "4", "--country", "it"], "NRC NRC"),
        (["--date", "12.11.1999"], "1401"),
        (["--date", "2016..2017"], "NRC NRC AMT"),
        (["--event", f"{DUZCE},EMSC-2016*"], "NRC NRC 1401"),
        (["--record", FAR], "0118"),
    ],
)
def test_the_loose_reply_is_filtered_again(esm, fetch, options, stations, delimiter):
    esm.delimiter = delimiter
    outcome = fetch(*options, "--dry-run")
    listed = [line.split(".")[1] for line in outcome.text.splitlines() if line[:3] in ("INT", "TK-", "EMS")]
    assert (outcome.status, listed, esm.downloads()) == (0, stations.split(), []), outcome.text


def test_what_the_search_could_not_judge_is_told(fetch):
    assert "ESM gives no country for 1 records" in fetch("--mw", "4", "--country", "IT", "--dry-run").text
    assert "1 records have no moment magnitude" in fetch("--mw", "4", "--dry-run").text


def test_two_sensors_of_a_station_are_two_records(cli, fetch):
    assert fetch("--event", NORCIA).status == 0
    assert {name: row["licence"] for name, row in held(cli).items()} == {
        f"{NORCIA}_IT.NRC.{location}.HG": LICENCES["IT"] for location in ("00", "01")
    }


def test_a_download_is_the_same_whatever_its_time_stamp(fetch, monkeypatch, tmp_path):
    uploads = []
    for home in ("one", "two"):
        monkeypatch.setenv("IVME_HOME", str(tmp_path / home))
        assert fetch("--event", DUZCE).status == 0
        uploads.append(sorted(path.name for path in (tmp_path / home).glob("projects/*/uploads/*")))
    assert uploads[0] == uploads[1] != []


def test_it_retries_and_paces_itself(cli, esm, fetch, monkeypatch):
    monkeypatch.setenv("IVME_ESM_PAUSE_S", "0.02")
    troubles = [(503, {}, b""), (429, {"Retry-After": "1"}, b""), (200, {"Content-Length": "999"}, b"PK")]
    troubles.append((200, {}, b"PK\x03\x04 and no more"))
    esm.trouble = lambda service, _: troubles.pop(0) if service == "eventdata" and troubles else None
    assert fetch("--event", DUZCE).status == 0
    gaps_s = [later[0] - one[0] for one, later in pairwise(esm.requests)]
    assert np.all(np.array(gaps_s) >= [0.02, 0.04, 1, 0.16, 0.02])
    assert len(held(cli)) == 1


def test_it_resumes_with_what_failed(cli, esm, fetch):
    esm.trouble = lambda _, query: (500, {}, b"") if query.get("station") == "4614" else None
    outcome = fetch("--event", PAZARCIK)
    assert (outcome.status, set(held(cli))) == (1, {FAR}), outcome.text
    esm.trouble, esm.requests = lambda *_: None, []
    assert fetch("--event", PAZARCIK).status == 0
    assert ("0118" in esm.downloads(), set(held(cli))) == (False, {FIRST, FAR})


def test_it_stops_when_the_service_is_down(esm, fetch):
    esm.trouble = lambda service, _: (503, {}, b"") if service == "eventdata" else None
    outcome = fetch("--mw", "6")
    assert (outcome.status, "to resume" in outcome.text, len(esm.downloads())) == (1, True, 15)


def test_a_service_that_knows_only_the_confirmed_parameters_will_do(esm, fetch):
    esm.trouble = lambda service, query: (
        (400, {}, b"") if service == "flatfile" and "eventid" in query else None
    )
    assert "1 added" in fetch("--event", DUZCE).text


@pytest.mark.parametrize("service", ["flatfile", "eventdata"])
def test_a_redirect_to_another_address_is_not_followed(esm, fetch, monkeypatch, service):
    monkeypatch.setenv("IVME_ESM_TOKEN", TOKEN)
    with StandIn() as other:
        elsewhere = 307, {"Location": f"{other.url}/esmws/{service}/1/query"}, b""
        esm.trouble = lambda asked, _: elsewhere if asked == service else None
        outcome = fetch("--event", DUZCE)
        assert (outcome.status, "does not follow" in outcome.text, other.requests) == (1, True, [])


def test_the_token_opens_restricted_records_and_is_kept_nowhere(esm, fetch, monkeypatch, ivme_home, caplog):
    esm.restricted = {"1401"}
    outcome = fetch("--event", DUZCE)
    assert (outcome.status, "it is restricted; set IVME_ESM_TOKEN" in outcome.text) == (2, True)
    monkeypatch.setenv("IVME_ESM_TOKEN", TOKEN)
    with caplog.at_level(logging.DEBUG):
        outcome = fetch("--event", DUZCE)
    assert "1 added" in outcome.text
    assert [b'name="message"' in body for *_, body in esm.requests[-2:]] == [False, True]
    stored = b"".join(path.read_bytes() for path in ivme_home.rglob("*") if path.is_file())
    assert b"secret-of-the-tests" not in stored + (outcome.text + caplog.text).encode()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--country", "TR"], 2, "would take most of ESM"),
        (["--event", "Kocaeli"], 2, "not an id of ESM's"),
        (["--mw", "7..6"], 2, "backwards"),
        (["--mw", "7", "--country", "Atlantis"], 2, "two-letter code"),
        (["--date", "06/02/2023"], 2, "not surely one date"),
        (["--date", "1950"], 2, "no record that meets"),
        (["--mw", "6", "--most", "2"], 2, "finds 6 records"),
    ],
)
def test_a_bad_search_is_refused_and_downloads_nothing(esm, fetch, options, status, message):
    outcome = fetch(*options)
    assert (outcome.status, message in outcome.text, esm.downloads()) == (status, True, []), outcome.text


@pytest.mark.parametrize(
    "body", [b"<html>Maintenance</html>", b"esm_event_id;network_code;station_code\nX;T"]
)
def test_a_reply_that_is_no_whole_table_is_not_taken_for_nothing_found(esm, fetch, body):
    esm.trouble = lambda *_: (200, {}, body)
    assert fetch("--mw", "7").status == 1


def test_a_server_fetches_only_if_its_operator_allows_it(cli, esm, fetch, tmp_path, monkeypatch):
    assert ServerSettings().allow_fetch is False
    own = {"IVME_API_KEY": "the-fetch-tests-own-key", "IVME_ESM_URL": esm.url, "IVME_ESM_PAUSE_S": "0"}
    monkeypatch.setenv("IVME_API_KEY", own["IVME_API_KEY"])
    with Served(tmp_path, **own) as server:
        outcome = fetch("--event", DUZCE, "--server", server.url)
        assert (outcome.status, "IVME_ALLOW_FETCH" in outcome.text, esm.requests) == (2, True, [])
        assert "1 added" in fetch("--event", DUZCE, "--server", server.url, "--here").text
    esm.restricted = {"4614"}
    with Served(tmp_path, **own, IVME_ALLOW_FETCH="true", IVME_ESM_TOKEN=TOKEN) as server:
        assert "2 added" in fetch("--event", PAZARCIK, "--server", server.url).text
        records = held(cli, "--server", server.url)
        assert [row["licence"] for row in records.values()] == [LICENCES["TK"]] * 3
        assert server.http.post("/v1/fetch", json={"min_magnitude": 7, "url": esm.url}).status_code == 422
    assert "secret-of-the-tests" not in server.log.read_text()
