"""Fonts and paragraphs for the PDF. DejaVu, which matplotlib ships, has the Turkish letters."""

from functools import cache
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from ivme_services.output.report.document import Span, Style, Text

INK, GREY, RULE = "#1f3a5f", "#555555", "#c8ced6"
REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"

_FACES: dict[Style, str] = {"strong": BOLD, "code": "DejaVuSansMono", "foreign": "DejaVuSans-Oblique"}
_SUBSCRIPT, _CODE = 0.75, 0.9


@cache
def font(name: str) -> TTFont:
    """Load a face when it is first used, from matplotlib's folder but without importing matplotlib."""
    spec = find_spec("matplotlib")
    assert spec is not None
    face = TTFont(name, str(Path(str(spec.origin)).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"))
    pdfmetrics.registerFont(face)
    return face


def printable(text: str, face: str = REGULAR) -> str:
    """Write a letter that the font lacks as its code, so that two names never print as the same boxes."""
    glyphs = font(face).face.charToGlyph
    return text if text.isascii() else "".join(c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in text)


def style(size: float, face: str = REGULAR, **more: Any) -> ParagraphStyle:
    font(face)
    more.setdefault("leading", 1.35 * size)
    return ParagraphStyle("", fontName=face, fontSize=size, **more)


def _set_in(span: Span, base: ParagraphStyle) -> tuple[str, str, float]:
    face = _FACES.get(span.style, base.fontName)
    size = base.fontSize * {"sub": _SUBSCRIPT, "code": _CODE}.get(span.style, 1)
    return printable(span.text, face), face, size


def paragraph(text: Text, base: ParagraphStyle, bullet: str | None = None) -> Paragraph:
    parts = []
    for span in text:
        shown, face, size = _set_in(span, base)
        shown = escape(shown, quote=False)
        if span.style == "sub":
            shown = f'<sub size="{size}" rise="{0.22 * base.fontSize}">{shown}</sub>'
        elif span.style == "break":
            shown = "<br/>"
        elif span.style:
            shown = f'<font name="{face}" size="{size}">{shown}</font>'
        parts.append(shown)
    return Paragraph("".join(parts), base, bullet)


def widths(text: Text, base: ParagraphStyle) -> tuple[float, float]:
    """Return the width of the longest word, and of the longest line."""
    words, lines = [0.0], [0.0]
    for span in text:
        lines += [0.0] * (span.style == "break")
        shown, face, size = _set_in(span, base)
        measure = font(face).stringWidth
        first, *rest = [measure(word, size) for word in shown.split(" ")]
        words[-1] += first
        words += rest
        lines[-1] += first + sum(rest) + len(rest) * measure(" ", size)
    return max(words), max(lines)
