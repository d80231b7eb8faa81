"""Every number of a report is recomputed from the files that come with it, by code that is not Ivme's."""

import random
import re

import pytest

from tests.audit.auditor.page import NUMBER, value_of
from tests.audit.auditor.reports import audit, pdf_faults, turkish_faults

each_report = pytest.mark.parametrize("name", ["select", "check", "match", "isolation", "superstructure"])


def report(handed, language=""):
    folder = handed.folder / f"{handed.name}{language}"
    return (folder / "report.html").read_text(encoding="utf-8"), folder / "report.pdf"


@each_report
def test_every_number_is_what_its_label_says(hand_over, name):
    handed = hand_over(name)
    page, faults = audit(handed, report(handed)[0])
    assert not faults, "\n".join(faults)
    assert len(page.checked) > 300


@each_report
def test_the_pdf_and_the_turkish_report_have_the_same_numbers(hand_over, name):
    handed = hand_over(name)
    english, turkish = report(handed), report(handed, "-tr")
    page, _ = audit(handed, english[0])
    faults = turkish_faults(page, turkish[0]) + pdf_faults(*english) + pdf_faults(*turkish)
    assert not faults, "\n".join(faults)


def altered(printed):
    """Return a number that is 3 % and two last digits greater."""
    decimals = len(printed.partition(".")[2])
    return f"{value_of(printed) * 1.03 + 2 * 10**-decimals:.{decimals}f}"


@each_report
def test_an_altered_number_is_found(hand_over, name):
    handed = hand_over(name)
    html = report(handed)[0]
    cells = [m for m in re.finditer(r">([\d.]+)</(?:td|text)>", html) if NUMBER.fullmatch(m[1])]
    solver = re.compile(r"(gap|allowed|step|error)[^<]*</th><td$")  # these are only bounded
    cells = [cell for cell in cells if not solver.search(html[cell.start() - 50 : cell.start()])]
    for cell in random.Random(1).sample(cells, 8):
        forged = html[: cell.start(1)] + altered(cell[1]) + html[cell.end(1) :]
        assert audit(handed, forged)[1], html[cell.start() - 200 : cell.end()]


@pytest.mark.parametrize(
    ("name", "true", "false", "fault"),
    [
        ("select", "is: SRSS of the two", "is: geometric mean of the two", "does not say"),
        ("select", "the shorter of the two", "the longer of the two", "does not say"),
        ("select", ">Mean</text>", ">Median</text>", "has no curve “Mean”"),
        ("select", "</main>", "<h2>Notes</h2><p>The mean PGV is 61.2 cm/s.</p></main>", "accounts for 61.2"),
        ("check", "NOT MET", "Met", "not “NOT MET”"),
        ("check", "DOES NOT COMPLY", "COMPLIES", "does not say “DOES NOT COMPLY”"),
        ("check", "s1: 0.532", "s1: 0.352", "the input ('target', 's1')"),
        ("match", "PGV after (cm/s)", "PGV after (m/s)", "has no column"),
        ("isolation", "Drift ratio, resultant", "Drift ratio, x", "has no column"),
    ],
)
def test_an_altered_label_is_found(hand_over, name, true, false, fault):
    handed = hand_over(name)
    html = report(handed)[0].replace("\u00a0", " ")
    assert true in html
    assert fault in "\n".join(audit(handed, html.replace(true, false))[1])


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("check", ">Scale factor<", ">Total factor<"),
        ("select", ">Mean</text>", ">1.3 × target</text>"),
        ("match", ">PGV before", ">PGV after"),
        ("isolation", ">Displacement (m)<", ">With torsion (m)<"),
    ],
)
def test_exchanged_labels_are_found(hand_over, name, first, second):
    handed = hand_over(name)
    parts = report(handed)[0].replace("\u00a0", " ").split(first)
    forged = second.join(part.replace(second, first) for part in parts)
    assert any("recomputed" in fault for fault in audit(handed, forged)[1])


def test_a_number_altered_in_one_version_alone_is_found(hand_over):
    handed = hand_over("select")
    (english, pdf), (turkish, _) = report(handed), report(handed, "-tr")
    page, _ = audit(handed, english)
    assert turkish_faults(page, turkish.replace(">1,308<", ">1,380<", 1))
    assert turkish_faults(page, turkish.replace(">1,308<", ">1.308<", 1))
    assert pdf_faults(english.replace(">1.308<", ">1.380<", 1), pdf)
