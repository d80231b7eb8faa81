import numpy as np
import pytest

from ivme.suites import rules
from ivme.suites.selection import Brief, NoSuiteError, Ranked, select
from ivme_messages import loaded, reason
from ivme_services.locale import said
from tests.made_up_suites import FLAT, motions, wavy


def test_a_row_is_said_in_turkish_after_it_is_stored():
    suite = motions(0.5 * np.ones_like(wavy(1, 3)))
    audit = rules.custom(FLAT, (0.2, 1.5), "srss").audit(suite, np.ones(3), suite.at)
    (failed,) = (row for row in audit.findings if row.verdict == "fail")
    assert failed.note.startswith("from 0.2 to 1.5 s; multiplying every factor by 2.00")
    turkish = said(loaded(failed.note.dumped()), "tr")
    assert turkish.startswith("0,2 s ile 1,5 s arasında; tüm ölçek katsayıları 2,00")


def test_a_label_is_translated_but_for_the_name_of_its_code():
    label = rules.tbdy2018(FLAT, (1.0, 1.2), 3, isolated=True).label
    assert label == "TBDY 2018, 3D, isolated"
    assert said(label, "tr") == "TBDY 2018, 3 boyutlu hesap, deprem yalıtımlı bina"


def test_why_there_is_no_suite_keeps_the_reasons_of_those_left_out():
    library = motions(wavy(1, 3))
    brief = Brief(count=3, exclude=(library.members[0].record,))
    with pytest.raises(NoSuiteError) as caught:
        select(library, rules.custom(FLAT, (0.2, 1.5), "srss"), brief, Ranked())
    first, *others = said(reason(caught.value), "tr").splitlines()
    assert first.endswith("yalnızca 2 kayıt uygun; 1 kayıt eksik")
    assert {"  1: `exclude` listesinde", "  `exclude` anahtarını kaldırın"} <= set(others)
