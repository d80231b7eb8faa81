"""What programs depend on, without its prose. `python -m tests.promises.surface` writes the snapshots."""

import importlib
import inspect
import json
import re
import tempfile
from enum import EnumType
from pathlib import Path

import typer.main

from ivme_jobs.engines.threads import ThreadEngine
from ivme_services.cli.main import app
from ivme_services.gateway.app import create_app
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import ServerSettings

SNAPSHOTS = Path(__file__).with_name("snapshots")
_PROSE = ("description", "title", "summary", "examples")


def _flat(value, path=""):
    """Yield a line for each leaf, so that a difference reads well and an addition removes no line."""
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            if key not in _PROSE or path.endswith("/properties"):
                yield from _flat(inner, f"{path}/{key}")
    elif isinstance(value, list) and path.endswith(("/enum", "/required", "/oneOf", "/parameters")):
        yield from (f"{path} {json.dumps(_bare(item), ensure_ascii=False, sort_keys=True)}" for item in value)
    else:
        yield f"{path} {json.dumps(_bare(value), ensure_ascii=False, sort_keys=True)}"


def _bare(value):
    if isinstance(value, list):
        return list(map(_bare, value))
    if isinstance(value, dict):
        return {key: _bare(inner) for key, inner in value.items() if key not in _PROSE}
    return value


def _openapi():
    with tempfile.TemporaryDirectory() as home:
        return create_app(ServerSettings(home=home), ThreadEngine(lambda unit: None, 1)).openapi()


def _options(command, name="ivme"):
    yield name
    for each in command.params:
        default = "required" if each.required else f"default {getattr(each.default, 'value', each.default)}"
        taken = each.type_descriptor.annotation
        kind = "|".join(one.value for one in taken) if isinstance(taken, EnumType) else taken.__name__
        spelt = "/".join([*each.opts, *each.secondary_opts])
        yield f"{name} {spelt} ({kind}, {default}{f', {each.envvar}' if each.envvar else ''})"
    for word, inner in getattr(command, "commands", {}).items():
        yield from _options(inner, f"{name} {word}")


def _arguments(name, function):
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        way = f"place {place}" if each.kind < each.VAR_POSITIONAL else each.kind.description
        plain = isinstance(each.default, bool | int | float | str | None)
        default = "required" if each.default is each.empty else f"default {each.default if plain else '...'}"
        yield f"{name} {each.name} ({way}, {default})"


def _signatures(name, value):
    if (inspect.isclass(value) and issubclass(value, Exception)) or not callable(value):
        yield name
        return
    yield from _arguments(name, value)
    for word, member in vars(value).items() if inspect.isclass(value) else ():
        if not word.startswith("_"):
            plain = not inspect.isfunction(member)
            yield from [f"{name}.{word}"] if plain else _arguments(f"{name}.{word}", member)


def _python():
    """Yield the names that `ivme` and `ivme.targets` export, and those that the manual imports."""
    names = {
        (each, name) for each in ("ivme", "ivme.targets") for name in importlib.import_module(each).__all__
    }
    for page in (SNAPSHOTS.parents[2] / "docs").glob("*.md"):
        for module, listed in re.findall(
            r"^from (ivme\S+) import (.+)", page.read_text("utf-8"), re.MULTILINE
        ):
            names |= {(module, name) for name in listed.split(", ")}
    for module, name in names:
        yield from _signatures(f"{module}.{name}", getattr(importlib.import_module(module), name))


def surfaces():
    """Return the lines of each snapshot. The jobs' schemas are those that the API publishes."""
    schema = _openapi()
    del schema["info"]["version"]
    models, pending, jobs = schema["components"]["schemas"], [kind.spec.__name__ for kind in REGISTRY], {}
    while pending:
        if (name := pending.pop()) in models:
            jobs[name] = models.pop(name)
            parts = json.dumps(jobs[name]).split("#/components/schemas/")[1:]
            pending += [part.partition('"')[0] for part in parts]
    lines = {"openapi": _flat(schema), "jobs": _flat(jobs), "commands": _options(typer.main.get_command(app))}
    lines["settings"] = (f"IVME_{name.upper()}" for name in ServerSettings.model_fields)
    lines["python"] = _python()
    return {name: sorted(each) for name, each in lines.items()}


if __name__ == "__main__":
    for name, lines in surfaces().items():
        (SNAPSHOTS / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
