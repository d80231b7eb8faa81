"""A target's label, notes and site class keep their ids, also when another job takes the target."""

import json

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.targets import Target
from ivme_jobs.jobs import JobBook
from ivme_jobs.store import FolderStore
from ivme_services.locale import said
from ivme_services.sections.target.codes import Tbdy2018

SITE = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3}


def test_plain_text_from_a_user_is_the_same_in_turkish():
    target = Target(code="own", label="Rev. 1.5 {a}", citation="mine", formula=np.ones_like, notes=("a.b",))
    assert said(target.scaled(1.3).label, "tr") == "1,3 × Rev. 1.5 {a}"
    assert [said(note, "tr") for note in target.annotated("c.d").notes] == ["a.b", "c.d"]


def test_a_target_from_a_job_is_still_translated(cli, ivme_home):
    book = JobBook(FolderStore(ivme_home), "local")
    source = SITE | {"profile": [{"thickness_m": 30, "vs_m_s": 412.5}], "max_direction": "tbdy2018"}
    cli.run(json.dumps({"kind": "target", "target": source, "plots": False}))
    second = cli.run(json.dumps({"kind": "target", "target": {"job": next(book.ids())}, "plots": False}))
    kept, summary = book.result(next(book.ids())).messages(book.store), second.summary
    (row,) = second.rows("compliance", clause="TBDY 2018, 16.4.1(b)")
    assert row["note"] == "vs30_m_s = 412.5 gives ZC"
    assert said(kept[row["note"]], "tr") == "vs30_m_s = 412,5 için ZC"
    assert said(kept[summary["label"]], "tr") == "TBDY 2018, ZC, en büyük doğrultu"
    assert "sıvılaşma" in said(kept[summary["warnings"][0]], "tr")


def test_a_damping_model_asks_for_the_scenario():
    keys = SITE | {"site_class": "ZB", "damping": 0.2, "damping_model": "rezaeian_2014"}
    with pytest.raises(InputError, match="needs mw and rrup_km in `scenario`") as caught:
        Tbdy2018.model_construct(**keys).build(None)
    turkish = "Rezaeian vd. 2014 için `scenario` altında mw ve rrup_km verilmelidir"
    assert said(str(caught.value), "tr") == turkish
