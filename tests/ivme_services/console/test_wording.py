"""The console's phrases, and the route that translates stored messages."""

import re
from pathlib import Path

import pytest

import ivme_services
from ivme_messages import msg
from ivme_services.console.phrases import ids_in, phrase
from ivme_services.locale import catalogue
from tests.motions import quake
from tests.running import at2

SOURCES = sorted(
    path
    for path in Path(ivme_services.__file__).parent.rglob("*")
    if "console" in path.parts[-4:] and path.suffix in (".js", ".html")
)
MORE = msg("{names} and {count} more", names="{x.y} ~a~", count=2.5)


def wording(project, **asked):
    return project.http.post("/v1/wording", json={"language": "tr"} | asked)


def test_every_phrase_is_a_literal_and_has_turkish_with_the_same_values():
    assert len(SOURCES) > 30
    for path in SOURCES:
        ids = list(ids_in(path))
        assert len(ids) == len(re.findall(r"\btc?\(", path.read_text("utf-8"))), path
        for context, id in ids:
            english, turkish = (
                set(re.findall(r"\{\w+\}", each)) for each in (id, catalogue("tr")[context, id])
            )
            assert english == turkish, id


def test_a_templates_phrase_takes_its_sense_and_the_decimal_mark():
    assert [phrase("tr", sense, "Sign in") for sense in (None, "heading")] == ["Giriş yap", "Giriş"]
    assert [phrase(each, None, "{percent} %", percent=2.5) for each in ("en", "tr")] == ["2.5 %", "%2,5"]


def test_a_refusal_is_translated_from_its_id_and_never_from_its_english(project):
    problem = project.http.get("/v1/libraries/1.5{x}").json()
    answer = wording(project, stored=problem["messages"], messages=[problem["detail"]]).json()
    assert answer["messages"] == [problem["detail"]]
    assert all(text in answer["stored"][0] for text in ("kütüphane", "1.5{x}"))
    assert wording(project, stored=[MORE.stored()], language="en").json()["stored"] == [MORE]
    assert all(text in wording(project, stored=[MORE.stored()]).text for text in ("{x.y} ~a~", "2,5"))


def test_a_cell_is_looked_up_in_a_job_of_the_callers_own_project(served, project):
    files = [project.upload(at2(quake(1)[0]), "a.AT2"), project.upload(at2(quake(2)[0])[:900], "b.AT2")]
    job = project.run({"kind": "import", "library": "firm", "records": files})
    ((why,),) = project.http.get(f"/v1/jobs/{job}/rows/rejected", params={"column": "reason"}).json()["rows"]
    answer = wording(project, job=job, messages=[why], stored=[{"text": why}]).json()
    assert answer["messages"] == answer["stored"]
    assert "yarıda kesilmiş" in answer["stored"][0]
    assert wording(project, messages=[why]).json()["messages"] == [why]
    with (other := served.another_project()).http:
        assert wording(other, job=job, messages=[why]).status_code == 404


def nested(id, depth):
    return {"text": "as sent", "id": id, "values": {"a": nested(id, depth - 1) if depth else ""}}


@pytest.mark.parametrize(
    "stored",
    [
        nested("{a.__class__}", 0),
        nested("{a[0]}", 0),
        nested("{a:>999999999}", 0),
        nested("{a}" * 20, 15),
        nested("{a}" + " " * 5000, 1),
        nested("{a", 0),
        {"text": "as sent", "id": 7},
        {"text": "as sent", "id": None},
        {"text": "as sent", "id": "{a:.1f}", "values": {"a": 10**400}},
        {"text": "as sent", "id": "{a}" * 100, "values": {"a": {"text": "x" * 20_000, "id": "odd"}}},
    ],
    ids=range(10),
)
def test_a_message_that_cannot_be_rendered_comes_back_as_sent(project, stored):
    assert wording(project, stored=[stored]).json()["stored"] == ["as sent"]


@pytest.mark.parametrize("stored", [{}, {"text": 1}, {"text": "a", "values": []}])
def test_what_is_no_message_is_refused(project, stored):
    response = wording(project, stored=[stored])
    assert (response.status_code, "`stored` takes" in response.json()["detail"]) == (422, True)


@pytest.mark.parametrize(("stated", "drawn"), [("", "tr"), ("language: en\n", "en")])
def test_a_job_from_the_turkish_page_is_drawn_in_turkish_unless_it_says_otherwise(
    project, visit, stated, drawn
):
    user = visit(locale="tr-TR")
    user.follow("İş düzenleyici")
    text = "kind: target\nplots: false\ntarget: {code: tbdy2018, ss: 1.09, s1: 0.3, site_class: ZC}\n"
    user.enter({"İş dosyası (YAML veya JSON)": f"{text}plotz: 1"})
    user.sees("bilinmeyen anahtar")
    user.enter({"İş dosyası (YAML veya JSON)": text + stated})
    user.press("Çalıştır")
    assert project.http.get(f"/v1/jobs/{user.job()}/spec").json().get("language", "en") == drawn
    user.sees("Özet")
    user.settled()
    assert "messages" not in user.page.locator("main").inner_text()
