import ast
import re
from importlib.resources import files

import pytest

from ivme_services.output.report.charts import Axis, Curve, draw
from ivme_services.output.report.document import plain
from ivme_services.output.report.messages import Messages
from ivme_services.output.report.outline import outline_of, outlined
from ivme_services.output.report.words import PLACEHOLDER, Words, load
from ivme_services.registry import REGISTRY

PACKAGE = files("ivme_services.output.report")
KINDS = outlined()


def entries():
    for name in ("phrases", "names", "headings", "tables"):
        yield from load("catalogue", name).values()
    yield from load("catalogue", "messages")["messages"]
    for outline in map(outline_of, KINDS):
        yield from (
            *filter(None, [outline.title]),
            *(step.text for step in outline.method),
            *outline.messages,
        )
        yield from (each.title for each in (*outline.charts, *outline.show) if each.title)
        yield from (*outline.tables.values(), *outline.plots.values(), *outline.names.values())


def test_every_entry_is_in_both_languages_with_the_same_values():
    for english, turkish in entries():
        assert english.strip(), turkish
        assert turkish.strip(), english
        assert set(PLACEHOLDER.findall(english)) == set(PLACEHOLDER.findall(turkish)), english
        assert english != turkish or not re.search(r"\b(the|of|and|is)\b", english), english
        assert not re.search(r"(?<![\d.])0\.\d+(?!\.?\d)", PLACEHOLDER.sub("", turkish)), turkish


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
    assert named <= load("catalogue", "phrases").keys()


@pytest.mark.parametrize("kind", [kind.name for kind in REGISTRY])
def test_every_kind_has_a_title_a_method_and_tables(kind):
    outline = outline_of(kind)
    assert outline.title, f"describe the kind in the report.toml of {REGISTRY.package(kind)}"
    assert outline.method
    assert outline.show
    cited = {key for step in outline.method for key in step.cites}
    assert cited <= load("catalogue", "references").keys()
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


def test_a_message_is_translated_only_where_it_matches_whole():
    translate = Messages(Words("tr"))
    assert plain(translate("too short: A 1.5, B and 3 more")) == "süresi yetersiz: A 1.5, B ve 3 tane daha"
    assert plain(translate("from 0.2 to 1.5 s; something new; and more; with h1 along X")) == (
        "0,2 s ile 1,5 s arasında; something new; and more [İngilizce]; h1 bileşenleri X doğrultusunda"
    )
    assert plain(translate("from 0.2 to 1.5 s only")) == "from 0.2 to 1.5 s only [İngilizce]"
