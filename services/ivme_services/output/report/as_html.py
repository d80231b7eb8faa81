"""A report as one HTML file, with no script and nothing to fetch."""

import base64
from functools import cache

import jinja2

from ivme_services.output.report.charts import FONT_SIZE
from ivme_services.output.report.document import TONES, Document, plain
from ivme_services.output.report.options import MAKER

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
"""The Content-Security-Policy. The file carries it too, for when it is opened from a disk."""


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ivme_services.output.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "path": lambda points: " ".join(f"{x:g},{y:g}" for x, y in points),
        "sort_of": lambda block: type(block).__name__,
        "plain": plain,
    }
    return environment.get_template("report.html")


def as_html(document: Document) -> bytes:
    page = _template().render(doc=document, policy=POLICY, maker=MAKER, tones=TONES, font_size=FONT_SIZE)
    return page.encode()
