"""Audits an English report, and compares its PDF and its Turkish version with it."""

import re
from collections import Counter

import pypdf

from . import frame, isolation, matching, selection
from .page import NUMBER, Page

_KINDS = {"select": selection, "check": selection, "match": matching, "isolation": isolation}
_IDIOMS = {"üçü geçemez": "3", "1,0 s": "1 s", "(VS)30": "VS30", "3 boyutlu": "3D"}
_RUNNING = re.compile(r"^(?:Page|Sayfa) \d+ / \d+\nIvme .*\n")


def audit(handed, html):
    """Return the page with what was checked on it, and the faults."""
    page = Page(html)
    clauses = frame.Clauses(page)
    _KINDS[handed.job["kind"]].audit(page, handed, frame.target(page, handed), clauses)
    clauses.close()
    frame.inputs(page, handed)
    frame.provenance(page, handed)
    return page, page.close()


def _with_points(words):
    return re.sub(r"(?<=\d),(?=\d)", ".", words)


def _counted(words):
    return Counter(NUMBER.findall(words.replace("TBDY 2018", "")))


def turkish_faults(english, turkish):
    """Each text must have the numbers of its English counterpart, and each result a decimal comma."""
    english, turkish, faults = english.texts, Page(turkish).texts, []
    if len(english) != len(turkish):
        return [f"the English report has {len(english)} texts, and the Turkish {len(turkish)}"]
    for ours, theirs in zip(english, turkish, strict=True):
        words = theirs.words
        for turkish_way, english_way in _IDIOMS.items():
            words = words.replace(turkish_way, english_way)
        same = _counted(ours.words) == _counted(_with_points(words))
        results = [m[0] for m in NUMBER.finditer(ours.words) if m.start() in ours.seen]
        commas = ours.section == "Inputs" or all(
            each.replace(".", ",") in words for each in results if each.count(".") == 1
        )
        if not same or not commas or "[İngilizce]" in words:
            faults.append(f"“{theirs.words}” is not “{ours.words}”")
    return faults


def pdf_faults(html, pdf):
    """The PDF must have the page's numbers in their order. It may repeat a table's headings."""
    texts = Page(html).texts
    printed = "\n".join(_RUNNING.sub("", page.extract_text()) for page in pypdf.PdfReader(pdf).pages)
    repeated = {number for text in texts if text.tag == "th" for number in text.numbers()}
    wanted = [
        (number, text.words)
        for text in texts
        if text.tag != "footer"
        for number in NUMBER.findall(_with_points(text.words))
    ][::-1]
    for number in NUMBER.findall(_with_points(printed)):
        if wanted and number == wanted[-1][0]:
            wanted.pop()
        elif number not in repeated:
            return [f"the PDF has {number} where the page has {wanted[-1:]}"]
    return [f"the PDF lacks {number} of “{words}”" for number, words in wanted[-1:]]
