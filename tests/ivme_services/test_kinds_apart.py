"""What serves every kind names none, and loads none that it does not need."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ivme_services
from ivme_services.registry import REGISTRY

ROOT = Path(ivme_services.__file__).parent
NAMES = set(REGISTRY.names())
OTHER_MEANINGS = {
    "check": "output/report/{as_xlsx,compliance,draft,verdict}.py study/report.py console/static/words.js "
    "console/static/results/suite.js",
    "damping": "output/report/target.py console/static/results/{result,curves}.js",
    "target": "output/report/{draft,results,target}.py console/static/results/{result,curves}.js "
    "console/static/sections.js console/templates/sections.html",
    "spectra": "console/static/results/curves.js",
    "select": "console/static/dom.js",
    "study": "study/{spec,jobs}.py",
}
"""Where a kind's name is also that of a column, a table, a section or an element; and the study's own."""


def places(word):
    for each in OTHER_MEANINGS.get(word, "").split():
        before, *rest = re.split("[{}]", each)
        yield from (before + name + rest[1] for name in rest[0].split(",")) if rest else [before]


@pytest.mark.parametrize("room", ["study", "output", "console"])
def test_no_kind_is_named(room):
    found = []
    for path in (p for p in (ROOT / room).rglob("*") if p.suffix in (".py", ".js", ".html")):
        place, text = path.relative_to(ROOT).as_posix(), path.read_text("utf-8")
        for line in (ast.unparse(ast.parse(text)) if path.suffix == ".py" else text).splitlines():
            for word in NAMES.intersection(re.findall(r"""(?=["']([\w-]+)["'])""", line)):
                as_a_kind = re.search(rf"""kind\W*{word}\b""", line) and word != "study"
                if as_a_kind or place not in places(word):
                    found.append((place, word))
    assert not found


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("REGISTRY['simulate']", ["simulate"]),
        ("from ivme_services.console.pages import page; page('tr')", []),
    ],
)
def test_only_the_kind_in_use_is_loaded(code, expected):
    script = (
        f"import sys; from ivme_services.registry import REGISTRY; {code}; "
        "print(*(n for n in REGISTRY.names() "
        "if any(m.startswith(REGISTRY.package(n) + '.') for m in sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == expected
