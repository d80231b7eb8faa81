"""The job as it was run, and what it was run on."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ivme_jobs.uploads import Upload
from ivme_services.output.report.document import Facts, Prose, Text, joined, literal
from ivme_services.output.report.draft import Draft

_MOST_KEYS, _MOST_ITEMS, _MOST_INPUTS, _MOST_TABLES = 120, 30, 40, 60
_CUSTOM_DEFAULTS = {"measure": "rotd50", "ratio": 1.0, "least_records": 1}
_CODE_DEFAULTS: dict[str, object] = {"isolated": False, "near_fault": False, "upper_multiple": 2.0}
_CODE_DEFAULTS |= {"duration": "bracketed", "duration_threshold_g": 0.05}


def inputs(draft: Draft) -> None:
    """List the job's keys as a job file has them, so that it can be run again."""
    words = draft.words
    draft.section("inputs")
    draft.blocks.append(Prose(words("inputs_text"), small=True))
    pairs = list(islice(_keys(_without_idle_rules(draft.summary["provenance"]["spec"]), ""), _MOST_KEYS + 1))
    draft.blocks.append(Facts(pairs[:_MOST_KEYS], narrow=True))
    if len(pairs) > _MOST_KEYS:
        draft.blocks.append(Prose(words("inputs_cut"), small=True))


def _without_idle_rules(value: Any) -> Any:
    """The section `rules` holds every code's keys. Another code's defaults would read as if they applied."""
    if not isinstance(value, dict):
        return [_without_idle_rules(each) for each in value] if isinstance(value, list) else value
    if "least_records" in value and "code" in value:
        idle = {} if value["code"] == "custom" else _CUSTOM_DEFAULTS
        return {key: each for key, each in value.items() if (_CODE_DEFAULTS | idle).get(key, ...) != each}
    return {key: _without_idle_rules(each) for key, each in value.items()}


def _keys(value: object, path: str) -> Iterator[tuple[Text, Text]]:
    if isinstance(value, dict) and (not path or len(_written(value)) > 240):
        for key, inner in value.items():
            yield from _keys(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, list) and value and isinstance(value[0], dict) and len(_written(value)) > 240:
        for index, inner in enumerate(value):
            yield from _keys(inner, f"{path}[{index}]")
    elif value not in (None, "", [], {}):
        yield literal(path, "code", 120), literal(_written(value), "code")


def _written(value: object) -> str:
    if isinstance(value, dict):
        given = ((key, inner) for key, inner in value.items() if inner not in (None, "", [], {}))
        return "{" + ", ".join(f"{key}: {_written(inner)}" for key, inner in islice(given, 100)) + "}"
    if isinstance(value, list):
        rest = [f"… (+{len(value) - _MOST_ITEMS})"] * (len(value) > _MOST_ITEMS)
        return "[" + ", ".join([*map(_written, value[:_MOST_ITEMS]), *rest]) + "]"
    if isinstance(value, str):
        upload = Upload.parse(value)
        return (upload.name or f"#{upload.sha256[:8]}") if upload else value
    return json.dumps(value)


def provenance(draft: Draft) -> None:
    words, summary, origin = draft.words, draft.summary, draft.summary["provenance"]
    draft.section("provenance")
    versions = ", ".join(f"{name} {number}" for name, number in origin["algorithm_versions"].items())
    counts = list(summary["tables"].items())
    tables = [(*literal(name, "code"), *literal(f" ({rows})")) for name, rows in counts[:_MOST_TABLES]]
    facts = {
        "job": literal(draft.source.job_id, "code"),
        "software": literal(f"Ivme {origin['ivme_version']}"),
        "algorithm_versions": literal(versions, "code", 1000),
        "result_tables": joined(", ", [*tables, literal("…" * (len(counts) > _MOST_TABLES))]),
        "result_files": words.value(len(summary["files"])),
    }
    draft.blocks.append(Facts([(words.name(key), value) for key, value in facts.items()], narrow=True))

    files = origin["inputs"]
    rows = [
        {"file": each["name"] or words("unnamed_upload"), "sha256": literal(each["sha256"], "code")}
        for each in files[:_MOST_INPUTS]
    ]
    left = len(files) - len(rows)
    draft.table(
        words("table_inputs"), ["file", "sha256"], rows, words("more_inputs", count=left) if left else ()
    )
