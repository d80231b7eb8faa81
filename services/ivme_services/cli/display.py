"""What the commands show. Users' text is printed as text, never as markup or terminal codes."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ivme_messages import Message

if TYPE_CHECKING:
    from ivme_jobs.embedded import Progress


def say(text: str = "", *, error: bool = False) -> None:
    shown = "".join(char if char.isprintable() or char == "\n" else " " for char in text)
    print(shown, file=sys.stderr if error else sys.stdout)


def say_notices(notices: Sequence[Message]) -> None:
    for notice in notices:
        say(f"Notice: {notice}", error=True)


def say_json(content: object) -> None:
    print(json.dumps(content, indent=2))


def say_table(columns: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    """Print aligned columns. No cell is cut or folded, so an id can be copied and a line searched."""

    def text(value: object) -> str:
        return (
            ""
            if value is None
            else f"{value:.6g}"
            if isinstance(value, float)
            else " ".join(str(value).split())
        )

    lines = [list(columns), *([text(row.get(column)) for column in columns] for row in rows)]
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

        def report(label: str, done: int, total: int) -> None:
            if label not in stages:
                stages[label] = bars.add_task(label)
            bars.update(stages[label], completed=done, total=total)

        yield report
