import ast
import re
from importlib.resources import files

import pytest

from ivme_services.output.report.charts import Axis, Curve, draw
from ivme_services.output.report.document import plain
from ivme_services.output.report.outline import outline_of
from ivme_services.output.report.words import Words, load
from ivme_services.registry import REGISTRY

PACKAGE = files("ivme_services.output.report")


def test_every_phrase_that_the_code_names_is_in_the_catalogue():
    sources = [*PACKAGE.iterdir(), files("ivme_services.study") / "report.py"]
    trees = [ast.parse(file.read_text("utf-8")) for file in sources if file.name.endswith(".py")]
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args]
    named = {
        call.args[0].value
        for call in calls
        if re.search(r"words(\.text)?$|\.section$", ast.unparse(call.func))
        and isinstance(call.args[0], ast.Constant)
    }
    assert len(named) > 40
    assert named <= load("phrases").keys()


@pytest.mark.parametrize("kind", [kind.name for kind in REGISTRY])
def test_every_kind_has_a_title_a_method_and_tables(kind):
    outline = outline_of(kind)
    assert outline.title, f"describe the kind in the report.toml of {REGISTRY.package(kind)}"
    assert outline.method
    assert outline.show
    cited = {key for step in outline.method for key in step.cites}
    assert cited <= load("references").keys()
    assert cited or kind in ("import", "export", "study")


@pytest.mark.parametrize(
    ("value", "english", "turkish"),
    [(1234.56, "1235", "1235"), (-0.25, "−0.25", "−0,25"), (123456.7, "123457", "123457"), (-0.0, "0", "0")],
)
def test_numbers(value, english, turkish):
    assert (Words("en").number(value), Words("tr").number(value)) == (english, turkish)


def test_a_column_keeps_the_digits_of_its_small_numbers():
    assert list(map(plain, Words("tr").column([12.5, 0.01234, None]))) == ["12,5000", "0,0123", "–"]
    assert list(map(plain, Words("tr").column([500.0, 2e-7]))) == ["500", "2e-07"]


def test_thinning_a_curve_keeps_its_dip():
    y = [1.0] * 5001
    y[1234] = 0.0
    drawing = draw(Words("en"), (), Axis(()), Axis(()), [Curve(list(range(5001)), y)])
    points = drawing.strokes[-1].points
    assert len(points) < 1000
    assert [height for _, height in points].count(max(height for _, height in points)) == 1
