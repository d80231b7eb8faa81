"""Reads reports as their readers' programs would, and stores results to report on."""

import io
import re
from html.parser import HTMLParser

import openpyxl
import pyarrow as pa
import pypdf

from ivme_jobs.results import ResultWriter
from ivme_jobs.store import FolderStore
from ivme_services.output.report import ReportOptions, reporter

ENGLISH_MARK = "[İngilizce]"


def squeezed(text):
    """A line may break anywhere, so texts are compared without their spaces."""
    return re.sub(r"\s", "", text)


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.rows, self._parts = [], [], []
        self._cell_from = 0
        self.feed(content.decode())
        self.text = "".join(self._parts)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._cell_from = len(self._parts) if tag in ("td", "th", "style") else self._cell_from
        self.rows += [[]] * (tag == "tr")

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1].append(" ".join("".join(self._parts[self._cell_from :]).split()))
        if tag == "style":
            del self._parts[self._cell_from :]

    def handle_data(self, data):
        self._parts.append(data)

    def rows_with(self, cell):
        return [row for row in self.rows if cell in row]


def pdf_pages(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def workbook(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def text_of(content, report_format):
    if report_format == "html":
        return Page(content).text
    if report_format == "pdf":
        return "\n".join(pdf_pages(content))
    sheets = (sheet for sheet in workbook(content, read_only=True) if sheet.title != "mean")
    return "\n".join(str(cell) for sheet in sheets for row in sheet.values for cell in row if cell)


def stored(folder, kind, summary=None, tables=None, files=None, warnings=(), spec=None, language="en"):
    """Store a result as a kind would, and return the function that renders its report."""
    store = FolderStore(folder)
    with ResultWriter(store, "0" * 64) as writer:
        writer.summary |= summary or {}
        for name, columns in (tables or {}).items():
            writer.append(name, pa.table(columns))
        for name, data in (files or {}).items():
            writer.add_file(name, data)
        for warning in warnings:
            writer.warn(warning)
        origin = {"ivme_version": "1", "algorithm_versions": {}, "spec": spec or {"kind": kind}, "inputs": []}
        result = writer.finish({"kind": kind}, origin, set())
    return reporter("job1", store, result, ReportOptions(language))
