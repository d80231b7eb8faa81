"""A report words a result by its messages' ids, and reads nothing into a user's text."""

import pyarrow as pa
import pytest

from ivme_jobs.results import Result, ResultWriter
from ivme_jobs.store import FolderStore
from ivme_messages import Message, about, joined, msg, term
from ivme_services import locale
from ivme_services.output.report import ReportOptions, reporter
from ivme_services.output.report.document import Span, plain
from ivme_services.output.report.words import Words
from tests.ivme_services.output.report.reading import ENGLISH_MARK, Page, stored, text_of

SHORT = "`{key}` of {name} is {share:.2f} of S~a~"
PO = f"""
msgid "{SHORT}"
msgstr "{{name}} kaydında `{{key}}`, S~a~ değerinin {{share}} katıdır"

msgid "It is odd"
msgstr "Gariptir"

msgid "Warnings"
msgstr "Başka bir şey"

msgid "misspelt {{name}}"
msgstr "yanlış {{ad}}"
"""
USERS = "A 1.5 ~x~ `y` {z}"


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    (tmp_path / "tr.po").write_text(PO, "utf-8-sig", newline="\r\n")
    monkeypatch.setattr(locale, "_FOLDERS", [*locale._FOLDERS])
    locale.add_folder(tmp_path)
    yield tmp_path
    locale.catalogue.cache_clear()


def test_markup_is_read_in_the_catalogues_words_alone(own_folder):
    text = Words("tr").message(msg(SHORT, key="ratio", name=USERS, share=0.5))
    assert plain(text) == f"{USERS} kaydında ratio, Sa değerinin 0,50 katıdır"
    assert [span for span in text if span.style] == [Span("ratio", "code"), Span("a", "sub")]


def test_text_with_no_id_stays_english_unless_it_is_exactly_an_id(own_folder):
    warnings = ["It is odd", "It is odd indeed", Message("`ratio` of B is 0.50 of S~a~")]
    text = Page(stored(own_folder / "store", "new", warnings=warnings, language="tr")("html")).text
    assert "Gariptir" in text
    assert all(f"{each} {ENGLISH_MARK}" in text for each in warnings[1:])


def test_another_packages_file_cannot_reword_or_break_ivme(own_folder, caplog):
    assert Words("tr").text("warnings") == "Uyarılar"
    assert locale.said(msg("misspelt {name}", name="x"), "tr") == "misspelt x"
    (own_folder / "tr.po").write_text(PO, "cp1254")
    locale.catalogue.cache_clear()
    assert Words("tr").text("warnings") == "Uyarılar"
    assert "the placeholders of its English" in caplog.text
    assert "must be a UTF-8 gettext file" in caplog.text


def reopened(folder, language, warnings=(), checks=()):
    """Return the report of a result that is read back from its store, as text alone."""
    store = FolderStore(folder)
    row = {"clause": "1", "required": 2.0, "reached": 3.0, "verdict": "engineer"}
    with ResultWriter(store, "0" * 64) as writer:
        writer.keep(checks)
        for check in checks:
            writer.append("compliance", pa.Table.from_pylist([row | {"check": check}]))
        for warning in warnings:
            writer.warn(warning)
        origin = {"ivme_version": "1", "algorithm_versions": {}, "spec": {"kind": "new"}, "inputs": []}
        writer.finish({"kind": "new"}, origin, set())
    return reporter("job1", store, Result.find(store, "0" * 64), ReportOptions(language))


@pytest.mark.parametrize("report_format", ["html", "xlsx"])
def test_stored_warnings_and_cells_are_translated_and_their_ids_are_not_shown(own_folder, report_format):
    first, second = (msg(SHORT, key="ratio", name=name, share=0.5) for name in "AB")
    report = reopened(own_folder / "store", "tr", [joined("; ", [first, term("horizontal")])], [second])
    text = text_of(report(report_format), report_format)
    assert "A kaydında ratio, Sa değerinin 0,50 katıdır; yatay" in text
    assert "B kaydında" in text
    assert [each for each in ("{share", "messages", ENGLISH_MARK) if each in text] == []


@pytest.mark.parametrize(
    ("warning", "grave"),
    [
        (about("DO NOT USE.AT2", msg("it is short")), False),
        (about("A", msg("it did NOT converge in {count} steps", count=3)), True),
        (about("A", Message("it did NOT converge")), True),
        ("it did NOT converge", True),
    ],
)
def test_only_ivmes_own_words_make_a_warning_grave(tmp_path, warning, grave):
    assert ("READ THE WARNINGS" in Page(reopened(tmp_path, "en", [warning])("html")).text) == grave


@pytest.mark.parametrize("language", locale.LANGUAGES)
def test_only_ivmes_own_words_give_a_limit_its_sign(tmp_path, language):
    checks = [
        msg("drift of {name}", name="the floor under 2"),
        msg("{name} at most {limit:g}", name="least used floor", limit=2),
        Message("shear at least 2"),
    ]
    rows = Page(reopened(tmp_path, language, checks=checks)("html")).rows_with("3")
    assert [row[2] for row in rows] == ["2", "≤ 2", "≥ 2"]


def test_stored_keys_that_are_no_words_are_put_in_words(tmp_path):
    page = Page(
        stored(tmp_path, "new", tables={"t": {"method": ["tbdy2018"], "clause": ["scale_limits"]}})("html")
    )
    assert ["TBDY 2018", "The user's limit, not a code's"] in page.rows
