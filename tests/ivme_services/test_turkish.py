"""Every message has its Turkish. After changing one, run `make messages` and fill in `locale/tr.po`."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ivme_services import extraction
from ivme_services.locale import has_words, placeholders, read_folder

EXAMPLE = Path(__file__).parents[2] / "examples/own-kind/firm_pendulum"
# Not in a clause (2.5.1, Denk. 2.4), a version, a placeholder or what the user must type.
DECIMAL_POINT = re.compile(
    r"(?<![\w.])0\.\d+(?!\.?\d)|(?<![\w.])\d+\.\d{1,2} ?(?:s|g|km|m|Hz|kat\w*)\b|%\d+\.\d"
)
FOR_PROGRAMMERS = {"AssertionError", "AttributeError", "KeyError", "NotImplementedError", "RuntimeError"}
FOR_THE_LOG = {"not a stored message", "another page has that route"}


@pytest.fixture(scope="module")
def ids():
    return extraction.gathered(extraction.PACKAGES)


@pytest.fixture(scope="module")
def turkish():
    return read_folder(extraction.FOLDER, "tr")


@pytest.fixture(scope="module")
def calls_and_raises():
    return [
        (f"{path.relative_to(package.parent)}:{node.lineno}", node)
        for package in extraction.PACKAGES
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call | ast.Raise)
    ]


def test_every_id_has_its_turkish(ids, turkish):
    assert len(ids) > 2000
    assert [key for key in ids if has_words(key[1]) and key not in turkish] == []


def test_the_catalogue_is_up_to_date_and_has_no_stale_entry(ids, turkish):
    is_current = (extraction.FOLDER / "tr.po").read_bytes() == extraction.catalogue_file(ids, turkish)
    assert is_current, "run `make messages`"


def test_both_languages_have_the_same_placeholders(turkish):
    assert [id for (_, id), text in turkish.items() if placeholders(text) != placeholders(id)] == []


def test_turkish_prose_is_turkish_and_has_decimal_commas(turkish):
    prose = [re.sub(r"`[^`]*`|\{[^{}]*\}", "_", text) for text in turkish.values()]
    assert [text for text in prose if DECIMAL_POINT.search(text)] == []
    assert [id for (_, id), text in turkish.items() if id == text and re.search(r"\b(the|of|is)\b", id)] == []


def test_every_id_is_a_literal(calls_and_raises):
    made = [
        (at, node) for at, node in calls_and_raises if getattr(getattr(node, "func", 0), "id", 0) == "msg"
    ]
    assert len(made) > 1000
    assert [at for at, call in made if not isinstance(call.args[0], ast.Constant)] == []


def plain_words(node):
    """Return whether an expression is text with words that is no message."""
    match node:
        case ast.Constant(str(text)):
            return has_words(text)
        case ast.JoinedStr() | ast.Call(ast.Attribute(ast.Constant(str()))):
            return True
        case ast.BinOp():
            return any(map(plain_words, (node.left, node.right))) or "msg(" in ast.unparse(node)
        case ast.IfExp():
            return any(map(plain_words, (node.body, node.orelse)))
    return False


def test_no_error_is_raised_with_plain_text(calls_and_raises):
    raised = [
        (at, node.exc) for at, node in calls_and_raises if isinstance(getattr(node, "exc", 0), ast.Call)
    ]
    for_users = [(at, call) for at, call in raised if ast.unparse(call.func) not in FOR_PROGRAMMERS]
    assert len(for_users) > 300
    plain = [(at, call.args[0]) for at, call in for_users if any(map(plain_words, call.args[:1]))]
    assert [at for at, text in plain if getattr(text, "value", None) not in FOR_THE_LOG] == []


def test_a_kind_from_another_package_gets_its_own_file(tmp_path):
    (tmp_path / "kind.py").write_text('msg("own {a}", a=joined("", [msg("inner")]))\nmsg("Warnings")')
    (tmp_path / "report.toml").write_text('title = { text = "Own", context = "title" }\nterms = ["swing"]')
    (tmp_path / "tr.po").write_text('msgid "inner"\nmsgstr "iç"\n\nmsgid "gone"\nmsgstr "yok"\n', "utf-8")
    lacking = extraction.update(tmp_path, [tmp_path])
    assert set(lacking) == {(None, "own {a}"), ("title", "Own"), ("term", "swing")}
    assert read_folder(tmp_path, "tr") == {(None, "inner"): "iç"}
    assert f"#: {tmp_path.name}/kind.py\n" in (tmp_path / "tr.po").read_text("utf-8")


def test_the_example_has_all_its_turkish(turkish):
    own = read_folder(EXAMPLE, "tr")
    assert {key for key in extraction.gathered([EXAMPLE]) if key not in turkish} <= own.keys()


def test_english_reads_no_catalogue():
    code = (
        "import sys, ivme_services.registry; from ivme_services.output.report.words import Words;"
        "words = Words('en'); words('yes'), words.value([1.5]), words.message('x');"
        "sys.exit('babel' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
