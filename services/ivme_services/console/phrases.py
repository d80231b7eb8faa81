"""The console's part of the catalogue: where its ids are written, and what a page gets of their wording."""

import re
from collections.abc import Iterator
from pathlib import Path

from ivme_services.locale import Language, catalogue, local_number, translated

CONTEXT = "console"
"""The context of `t("id")`. That of `tc("sense", "id")` is `console: sense`."""

_CALL = re.compile(r"""(?<![\w.$])(?:t\(|tc\(\s*["']([\w ]+)["'],)\s*(?:"([^"\\]*)"|'([^'\\]*)')\s*[,)]""")


def _context(sense: str | None) -> str:
    return f"{CONTEXT}: {sense}" if sense else CONTEXT


def ids_in(path: Path) -> Iterator[tuple[str, str]]:
    """Yield the context and id of each `t` and `tc` in a script or a template."""
    for sense, *quoted in _CALL.findall(path.read_text("utf-8-sig")):
        yield _context(sense), "".join(quoted)


def phrase(language: Language, sense: str | None, id: str, /, **values: object) -> str:
    """Return a template's phrase."""
    wording = translated(id, language, _context(sense))
    return re.sub(r"\{(\w+)\}", lambda found: _written(values.get(found[1], found[0]), language), wording)


def _written(value: object, language: Language) -> str:
    return local_number(str(value), language) if isinstance(value, float) else str(value)


def for_scripts(language: Language) -> dict[str, dict[str, str]]:
    """Return the console's wording by context and id."""
    found: dict[str, dict[str, str]] = {}
    for (context, id), wording in catalogue(language).items():
        if context and context.partition(":")[0] == CONTEXT:
            found.setdefault(context, {})[id] = wording
    return found
