"""Gathers every id, and brings `tr.po` up to date: `make messages`.

Given the folder of a kind from another package, it does the same for that folder's own `tr.po`.
"""

import ast
import sys
import tomllib
from collections.abc import Iterable, Iterator
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po

from ivme_services.console.phrases import ids_in
from ivme_services.locale import TERM, Entry, Key, has_words, key_of, read_folder
from ivme_services.locale.terms import TERMS

FOLDER = Path(__file__).parent / "locale"
PACKAGES = [Path(str(files(name))) for name in ("ivme", "ivme_jobs", "ivme_messages", "ivme_services")]

_HEADER = b'msgid ""\nmsgstr ""\n"Language: tr\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'
_CONTEXTS = {"msg": None, "term": TERM}


def gathered(packages: Iterable[Path]) -> dict[Key, list[str]]:
    """Return each id with the files that hold it."""
    found: dict[Key, list[str]] = {}
    for package in packages:
        for path in sorted(package.rglob("*.*")):
            for key in dict.fromkeys(_keys_in(path)):
                found.setdefault(key, []).append(path.relative_to(package.parent).as_posix())
    return found


def _keys_in(path: Path) -> Iterator[Key]:
    if path == FOLDER / "terms.py":
        yield from ((TERM, word) for word in TERMS)
    elif path.suffix == ".py":  # Babel's own extractor misses a message deep among another's values
        for call in ast.walk(ast.parse(path.read_bytes())):
            match call:
                case ast.Call(ast.Name(name), [ast.Constant(str(id)), *_]) if name in _CONTEXTS:
                    yield _CONTEXTS[name], id
    elif path.suffix == ".toml" and path.name != "references.toml":
        yield from map(key_of, _entries(path, tomllib.loads(path.read_text("utf-8-sig"))))
    elif path.suffix in (".js", ".html") and "console" in path.parts:
        yield from ids_in(path)


def _entries(path: Path, content: dict[str, Any]) -> Iterator[Entry]:
    if path.parent.name == "catalogue":
        yield from content.values()
    elif path.name in ("kind.toml", "report.toml"):
        yield from (each for key in ("tables", "plots", "names") for each in content.get(key, {}).values())
        yield from ({"context": TERM, "text": word} for word in content.get("terms", ()))
        parts = [part for key in ("method", "show", "charts", "forms") for part in content.get(key, ())]
        for part in (content, content.get("main", {}), *parts):
            yield from (part[key] for key in ("title", "text", "label") if key in part)
            yield from part.get("step", ())


def catalogue_file(found: dict[Key, list[str]], turkish: dict[Key, str]) -> bytes:
    """Return `tr.po`. It has no dates or line numbers, so it changes only when an id does."""
    catalog, file = Catalog(), BytesIO()
    for context, id in sorted(found, key=lambda key: (key[1].casefold(), key[1], key[0] or "")):
        text = turkish.get((context, id), "")
        if has_words(id) or text not in ("", id):
            places = [(name, 0) for name in found[context, id]]
            catalog.add(id, text, places, context=context).flags.clear()
    write_po(file, catalog, width=0, omit_header=True, include_lineno=False)
    return _HEADER + file.getvalue().rstrip() + b"\n"


def update(folder: Path, packages: Iterable[Path]) -> list[Key]:
    """Write the folder's `tr.po` again, keeping its Turkish. Return the ids that lack any."""
    found, turkish = gathered(packages), read_folder(folder, "tr")
    if folder != FOLDER:
        found = {key: found[key] for key in found.keys() - read_folder(FOLDER, "tr").keys()}
    (folder / "tr.po").write_bytes(catalogue_file(found, turkish))
    return [key for key in found if has_words(key[1]) and key not in turkish]


if __name__ == "__main__":
    own = [Path(name).resolve() for name in sys.argv[1:2]]
    if own and not own[0].is_dir():
        sys.exit(f"{own[0]} is no folder; give the one that holds the kind's kind.py")
    lacking = update(own[0] if own else FOLDER, own or PACKAGES)
    sys.stdout.writelines([*(f"{id}\n" for _, id in lacking), f"Ids with no Turkish: {len(lacking)}\n"])
