"""Reports in a result's folder: Ivme's own are replaced, and a user's file of the same name never is."""

import os
import zipfile
import zlib
from pathlib import Path

from ivme_services.output.report.options import FORMATS, MAKER, ReportFormat

_STEMS = ("report", "ivme-report")
_LOOKED_AT = 1 << 18


def report_path(folder: Path, report_format: ReportFormat) -> Path:
    usual, spare = (folder / f"{stem}.{report_format}" for stem in _STEMS)
    return spare if os.path.lexists(usual) and not _is_ours(usual) else usual


def remove_reports(folder: Path) -> None:
    """They are known by their content, as `ivme report` may have added one that no summary lists."""
    for path in (folder / f"{stem}.{suffix}" for stem in _STEMS for suffix in FORMATS):
        if _is_ours(path):
            path.unlink()


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
                return f">{MAKER}<".encode() in properties.read(_LOOKED_AT)
        if path.suffix == ".pdf":
            return f"/Creator ({MAKER})".encode() in path.read_bytes()
        with path.open("rb") as page:
            return f'<meta name="generator" content="{MAKER}">'.encode() in page.read(_LOOKED_AT)
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False
