"""Reads a job file: YAML, JSON, or another program's that a kind can translate."""

import json
import pkgutil
from pathlib import Path
from typing import Any

from ivme.errors import InputError
from ivme.text import decode
from ivme_jobs.errors import BadInputError
from ivme_jobs.specs import with_warnings
from ivme_messages import msg, os_reason, reason
from ivme_services.jobfile.yaml_text import MOST_VALUES, load_yaml
from ivme_services.registry import REGISTRY

_LARGEST = 16 << 20


def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise InputError(msg("a key is given twice"))
    return mapping


def read_job_file(path: Path) -> object:
    """Return the file's content, not yet checked against any kind."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
        if len(data) > _LARGEST:
            raise InputError(
                msg("it has over {largest:,} bytes, so it cannot be a job file", largest=_LARGEST)
            )
        text = decode(data)
        if (suffix := path.suffix.lower()) not in (".yaml", ".yml", ".json"):
            for name in REGISTRY.names():
                if translator := REGISTRY.about(name).job_files.get(suffix):
                    return pkgutil.resolve_name(translator)(text, path.parent)
    except OSError as error:
        raise BadInputError(msg("cannot read the job file: {reason}", reason=os_reason(error))) from None
    except InputError as error:
        raise BadInputError(reason(error)) from None
    return parse_job_text(text)


def parse_job_text(
    text: str, most_yaml: int = _LARGEST, most_values: int = MOST_VALUES, *, tags: bool = True
) -> object:
    """Return the values in a text of YAML or JSON. YAML is slow to read, so its length has a bound."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        return json.loads(text, object_pairs_hook=no_repeats)
    except (ValueError, RecursionError) as error:
        # YAML takes nearly all JSON too, and explains a fault with its line.
        if len(text) > most_yaml:
            raise BadInputError(
                msg("it is not JSON ({error}), and is too long for YAML", error=error)
            ) from None
    content, warnings = load_yaml(text, most_values, tags=tags)
    return with_warnings(content, warnings) if isinstance(content, dict) and "kind" in content else content
