"""What the commands show. Users' text is printed as text, never as markup or terminal codes."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ivme_messages import Message, msg

if TYPE_CHECKING:
    from ivme_jobs.embedded import Progress
    from ivme_services.status import JobStatus


_language = "en"


def speak(language: str) -> None:
    """Set the language of all that is shown from now on."""
    global _language
    _language = language


def worded(text: str) -> str:
    """Return a message in the command's language. Any other text stays as it is."""
    if _language == "en" or not isinstance(text, Message):
        return text
    from ivme_services.locale import said

    return said(text, "tr")


def say(text: str = "", *, error: bool = False) -> None:
    shown = "".join(char if char.isprintable() or char == "\n" else " " for char in worded(text))
    print(shown, file=sys.stderr if error else sys.stdout, flush=True)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(msg("Warning: {warning}", warning=warning), error=True)


def say_rejected(file: str, why: str) -> None:
    say(" ".join(worded(msg("Rejected: {file}: {reason}", file=file, reason=why)).splitlines()), error=True)


def say_notices(status: "JobStatus") -> None:
    for notice in status.notices:
        say(msg("Notice: {notice}", notice=status.message(notice)), error=True)


def say_json(content: object) -> None:
    print(json.dumps(content, indent=2))


def say_table(columns: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    """Print aligned columns. No cell is cut or folded, so an id can be copied and a line searched."""

    def text(value: object) -> str:
        if isinstance(value, float):
            return worded(msg("{number:.6g}", number=value))
        return "" if value is None else " ".join(worded(str(value)).split())

    lines = [list(map(worded, columns)), *([text(row.get(column)) for column in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        say("  ".join(map(str.ljust, line, widths)).rstrip())


@contextmanager
def progress_bars() -> Iterator["Progress"]:
    """Show a bar for each stage, on standard error."""
    from rich.console import Console
    from rich.progress import BarColumn, TaskID, TaskProgressColumn, TextColumn, TimeRemainingColumn
    from rich.progress import Progress as Bars

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    stages: dict[str, TaskID] = {}
    with Bars(*columns, console=Console(stderr=True), refresh_per_second=5) as bars:

        def report(label: Message, done: int, total: int) -> None:
            if label not in stages:
                stages[label] = bars.add_task(worded(label))
            bars.update(stages[label], completed=done, total=total)

        yield report
