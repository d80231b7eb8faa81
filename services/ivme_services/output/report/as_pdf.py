"""A report as an A4 PDF. The same document always gives the same bytes."""

import io
import threading
from collections.abc import Iterator
from functools import partial
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether

from ivme_services.output.report import document as parts
from ivme_services.output.report import pdf_tables
from ivme_services.output.report.charts import FONT_SIZE, WIDTH
from ivme_services.output.report.document import TONES, Document, literal, plain
from ivme_services.output.report.options import MAKER
from ivme_services.output.report.pdf_text import (
    BOLD,
    GREY,
    INK,
    REGULAR,
    RULE,
    font,
    paragraph,
    printable,
    style,
)

_LEFT, _TOP, _BOTTOM = 62.0, 58.0, 52.0
"""The wider margin is on the left, for binding."""
_RIGHT_EDGE = _LEFT + WIDTH
_SHORT_TABLE = 16
_ONE_AT_A_TIME = threading.Lock()
"""ReportLab's fonts are shared, and keep a reading position."""

rl_config.useA85 = 0  # it only makes the file larger, and slowly


def as_pdf(document: Document) -> bytes:
    file = io.BytesIO()
    with _ONE_AT_A_TIME:
        font(REGULAR)
        frame = platypus.Frame(_LEFT, _BOTTOM, WIDTH, A4[1] - _TOP - _BOTTOM, 0, 0, 0, 0)
        template = platypus.BaseDocTemplate(
            file,
            pagesize=A4,
            pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=partial(_margins, document))],
            title=document.title,
            author=plain(document.title_block[1][1]),
            subject=plain(document.subtitle),
            creator=MAKER,
            lang=document.language,
            invariant=True,
            initialFontName=REGULAR,
        )
        story = [*_opening(document), *(each for block in document.blocks for each in _flowables(block))]
        template.build(_headings_kept(story), canvasmaker=partial(_Numbered, document.page_word))
    return file.getvalue()


class _Numbered(Canvas):
    """Each page refers to a form that holds its number. The forms are filled once the count is known."""

    def __init__(self, page_word: str, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._page_word = page_word

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for page in range(1, count + 1):
            self.beginForm(f"page{page}")
            self.setFont(REGULAR, 7.5)
            self.drawRightString(_RIGHT_EDGE, 30, f"{self._page_word} {page} / {count}")
            self.endForm()
        super().save()


def _margins(document: Document, canvas: Canvas, _: object) -> None:
    canvas.saveState()
    canvas.doForm(f"page{canvas.getPageNumber()}")
    canvas.setStrokeColor(RULE)
    canvas.setLineWidth(0.5)
    canvas.line(_LEFT, 41, _RIGHT_EDGE, 41)
    canvas.setFillColor(GREY)
    canvas.setFont(REGULAR, 6.5)
    canvas.drawString(_LEFT, 30, printable(document.footer))
    if canvas.getPageNumber() > 1:
        project = printable(plain(document.title_block[0][1]))
        canvas.drawString(_LEFT, A4[1] - 48, printable(document.title))
        canvas.drawRightString(_RIGHT_EDGE, A4[1] - 48, project[:50] + "…" * (len(project) > 50))
    if document.verdict and document.verdict.tone != "good":
        canvas.setFillColor(TONES[document.verdict.tone][0])
        canvas.rect(_LEFT, A4[1] - 38, WIDTH, 16, stroke=0, fill=1)
        canvas.setFillColor("#ffffff")
        canvas.setFont(BOLD, 8.5)
        canvas.drawCentredString(_LEFT + WIDTH / 2, A4[1] - 33, plain(document.verdict.headline))
    canvas.restoreState()


def _opening(document: Document) -> Iterator[Flowable]:
    yield paragraph(literal(document.title), style(16, BOLD, textColor=INK, spaceAfter=3))
    yield paragraph(document.subtitle, style(9, textColor=GREY))
    cells = [
        [
            paragraph(name, style(6.8, textColor=GREY)),
            paragraph(value or literal("\u00a0"), style(9, spaceBefore=2)),
        ]
        for name, value in document.title_block
    ]
    look: list[Any] = [("GRID", (0, 0), (-1, -1), 0.7, INK), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    look.append(("BOTTOMPADDING", (0, 0), (-1, -1), 10))
    shares = (0.38, 0.27, 0.16, 0.19)
    yield platypus.Table(
        [cells], [WIDTH * share for share in shares], style=look, spaceBefore=9, spaceAfter=9
    )
    if document.verdict:
        yield from _flowables(document.verdict)


def _flowables(block: parts.Block) -> Iterator[Flowable]:
    small, caption = style(7.2, textColor=GREY, spaceAfter=6), style(8.2, spaceBefore=7, spaceAfter=4)
    match block:
        case parts.Heading():
            yield _Heading(block)
        case parts.Prose():
            yield paragraph(block.text, small if block.small else style(8.8, spaceAfter=5, leading=12.6))
        case parts.Bullets():
            item = style(8.4, leftIndent=11, spaceAfter=3, bulletFontName=REGULAR, bulletFontSize=8.4)
            yield from (paragraph(text, item, "•") for text in block.items)
        case parts.Facts():
            yield pdf_tables.facts(block, WIDTH)
        case parts.Banner():
            ink, paper = TONES[block.tone]
            lines = [paragraph(block.headline, style(12.5, BOLD, textColor=ink, spaceAfter=2))]
            lines += [paragraph(line, style(8.6, spaceBefore=2)) for line in block.lines]
            look: list[Any] = [("BACKGROUND", (0, 0), (0, 0), paper), ("BOX", (0, 0), (0, 0), 1.6, ink)]
            look += [(f"{side}PADDING", (0, 0), (0, 0), 8) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
            yield platypus.Table([[lines]], [WIDTH], style=look, spaceAfter=4)
        case parts.Table():
            whole = [paragraph(block.caption, caption), *pdf_tables.tables(block, WIDTH)]
            whole += [paragraph(block.note, small)] if block.note else []
            yield from [_Together(whole)] if len(block.rows) <= _SHORT_TABLE else [CondPageBreak(90), *whole]
        case parts.Picture() | parts.Drawing():
            caption.alignment, caption.spaceBefore, caption.spaceAfter = TA_CENTER, 3, 9
            yield _Together([_figure(block), paragraph(block.caption, caption)])


class _Together(KeepTogether):
    def __init__(self, flowables: list[Flowable]) -> None:
        super().__init__(flowables)
        self.members = flowables


def _headings_kept(story: list[Flowable]) -> list[Flowable]:
    """Never end a page with a heading."""
    kept: list[Flowable] = []
    for each in story:
        if kept and isinstance(kept[-1], _Heading):
            heading = kept.pop()
            if isinstance(each, _Together):
                kept.append(_Together([heading, *each.members]))
            else:
                kept += [CondPageBreak(130), heading, each]
        else:
            kept.append(each)
    return kept


def _figure(block: parts.Picture | parts.Drawing) -> Flowable:
    if isinstance(block, parts.Drawing):
        return _Plot(block)
    width, height = block.pixels
    scale = min(WIDTH / width, 325 / height, 0.48)
    return platypus.Image(io.BytesIO(block.png), scale * width, scale * height)


class _Heading(Flowable):
    """A heading with its rule, and its place in the reader's list of bookmarks."""

    def __init__(self, block: parts.Heading) -> None:
        super().__init__()
        self._text, self._major = printable(plain(block.text), BOLD), block.level == 1
        self.width, self.height = WIDTH, 17
        self.spaceBefore, self.spaceAfter = (11, 5) if self._major else (4, 1)

    def draw(self) -> None:
        canvas = self.canv
        canvas.setFillColor(INK)
        canvas.setFont(BOLD, 11 if self._major else 9)
        canvas.drawString(0, 5, self._text)
        if self._major:
            canvas.setStrokeColor(INK)
            canvas.setLineWidth(0.6)
            canvas.line(0, 0, WIDTH, 0)
            canvas.bookmarkHorizontal(self._text, 0, 24)
            canvas.addOutlineEntry(self._text, self._text)


class _Plot(Flowable):
    def __init__(self, drawing: parts.Drawing) -> None:
        super().__init__()
        self._drawing, (self.width, self.height) = drawing, drawing.size
        self.spaceBefore = 4

    def draw(self) -> None:
        canvas, top = self.canv, self.height
        canvas.setLineJoin(1)
        for stroke in self._drawing.strokes:
            canvas.setStrokeColor(stroke.colour)
            canvas.setFillColor(stroke.colour)
            canvas.setLineWidth(stroke.width)
            canvas.setDash([5, 3] if stroke.dashed else [])
            # The path's own operators: formatting thousands of points through a path object is slow.
            steps = (f"{x:g} {top - y:.2f} {'l' if n else 'm'}" for n, (x, y) in enumerate(stroke.points))
            canvas.addLiteral(" ".join(steps) + " S")
            for x, y in stroke.points if stroke.dots else ():
                canvas.circle(x, top - y, stroke.width + 1, stroke=0, fill=1)
        canvas.setFillColor("#000000")
        canvas.setFont(REGULAR, FONT_SIZE)
        writers = {
            "start": canvas.drawString,
            "middle": canvas.drawCentredString,
            "end": canvas.drawRightString,
        }
        for label in self._drawing.labels:
            canvas.saveState()
            canvas.translate(label.x, top - label.y)
            canvas.rotate(90 * label.upright)
            writers[label.anchor](0, 0, printable(label.text))
            canvas.restoreState()
