"""Keeps child processes running, and leaves none behind."""

import ctypes
import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_LARGEST_LOG = 64 << 20

log = logging.getLogger(__name__)


@dataclass
class Child:
    name: str
    command: Sequence[str]
    env: Mapping[str, str] = field(default_factory=dict)
    grace_s: float = 5
    """From SIGTERM to SIGKILL."""
    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0.0
    start_at: float = 0.0
    quick_deaths: int = 0


class Supervisor:
    """Each child has a process group and a log file. `processes.json` gives their process ids."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._children: list[Child] = []
        (folder / "logs").mkdir(exist_ok=True)

    def log_file(self, name: str) -> Path:
        return self._folder / "logs" / f"{name}.log"

    def add(self, child: Child) -> None:
        self._children.append(child)
        self._start(child)

    def tend(self) -> None:
        """Start again whatever has died: at once, or after a growing pause if it keeps dying."""
        now = time.monotonic()
        for child in self._children:
            if child.process and (status := child.process.poll()) is not None:
                _signal_group(child.process, signal.SIGKILL)
                child.quick_deaths = child.quick_deaths + 1 if now - child.started_at < 20 else 0
                child.process, child.start_at = None, now + min(5, max(0, child.quick_deaths - 1))
                log.warning("process died", extra={"child": child.name, "status": status})
            if child.process is None and now >= child.start_at:
                self._start(child)
            self._trim_log(child.name)

    def failing(self) -> str | None:
        """Return the name of a child that has died again and again."""
        return next((child.name for child in self._children if child.quick_deaths >= 3), None)

    def stop(self, *rounds: Sequence[str]) -> None:
        """Stop the children whose names start with any of a round's words, round by round; then the rest."""
        for words in (*rounds, [""]):
            stopping = [c for c in self._children if c.name.startswith(tuple(words))]
            self._children = [child for child in self._children if child not in stopping]
            began = time.monotonic()
            for child in stopping:
                if child.process:
                    child.process.terminate()
            for child in stopping:
                if child.process:
                    with suppress(subprocess.TimeoutExpired):
                        child.process.wait(max(0, began + child.grace_s - time.monotonic()))
                    _signal_group(child.process, signal.SIGKILL)
                    child.process.wait()
        (self._folder / "processes.json").unlink(missing_ok=True)

    def _start(self, child: Child) -> None:
        with self.log_file(child.name).open("ab") as output:
            child.process = subprocess.Popen(
                child.command,
                cwd=self._folder,
                env={**os.environ, **child.env},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=_die_with_parent if sys.platform == "linux" else None,
            )
        child.started_at = time.monotonic()
        ids = {each.name: each.process.pid for each in self._children if each.process}
        with suppress(OSError):  # a full disk must not bring the stack down
            draft = self._folder / "processes.json.part"
            draft.write_text(json.dumps(ids))
            draft.replace(self._folder / "processes.json")

    def _trim_log(self, name: str) -> None:
        with suppress(OSError):
            if (path := self.log_file(name)).stat().st_size > _LARGEST_LOG:
                path.with_suffix(".log.1").write_bytes(path.read_bytes())
                os.truncate(path, 0)


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _signal_group(process: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, number)
