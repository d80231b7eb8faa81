"""YAML as engineers type it. What YAML would silently misread is refused, or warned of."""

import re
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import Any

import yaml

from ivme_jobs.errors import BadInputError
from ivme_messages import Message, joined, msg, verbatim
from ivme_services.plausible import doubt_as_typed, plausible_range

MOST_VALUES = 1_000_000

_MOST_ITEMS = 100_000
"""No list in any job may be longer."""
_DEEPEST = 40
_LONG = 50_000
"""From so many characters on, libyaml reads the text: it is ten times as fast, but explains less."""
_FENCE = re.compile(r"```\w*\s*")
_TAG = "tag:yaml.org,2002:"
_PAIRS = ("scale_limits", "period_range", "scaling_range", "strength", "stiffness", "mw")


class _Rules(yaml.constructor.SafeConstructor, yaml.resolver.Resolver):
    """Plain values as in YAML 1.2: `010` is ten, and `no`, `1:30` and `1999-08-17` are text."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012
    warnings: list[Message]
    stands_for: dict[str, str]
    """By a study's parameter, the key that it fills."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen: set[str] = set()
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise _fault(key, msg("the key `{value}` is given twice", value=key.value))
                seen.add(key.value)
                self.warnings += _doubts(self.stands_for.get(key.value) or key.value, value)
        for (_, value), (key, _) in pairwise(node.value):
            if _split_by_comma(value, key):
                raise _decimal_comma(value, key)
        return super().construct_mapping(node, deep)

    def construct_sequence(self, node: yaml.SequenceNode, deep: bool = False) -> list[Any]:
        # `[1,2,3]` is three numbers, but `[0,1, 0,2]`, `[0,05]` and `[0,5]` were likely meant as decimals.
        pairs = list(pairwise(node.value))
        if splits := [pair for pair in pairs if _split_by_comma(*pair)]:
            spaced = any(right.start_mark.index > left.end_mark.index + 1 for left, right in pairs)
            repeats = len({str(item.value) for item in node.value}) < len(node.value)
            for left, right in splits:
                lone = len(pairs) == 1 and left.value == "0"
                if spaced or lone or repeats or re.match(r"0\d", right.value):
                    raise _decimal_comma(left, right)
        return super().construct_sequence(node, deep)


for _name, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "merge": r"<<",
    "int": r"[-+]?[0-9]{1,18}",
    # A decimal comma is taken too. One that could part thousands, as in 1,500, is left to the key's range.
    "float": r"(?![-+]?[1-9][0-9]{0,2},[0-9]{3}$)[-+]?(\.[0-9]+|[0-9]+([.,][0-9]+|\.)?)([eE][-+]?[0-9]+)?",
}.items():
    _Rules.add_implicit_resolver(_TAG + _name, re.compile(f"({_pattern})$"), None)
_Rules.add_constructor(_TAG + "int", lambda _, node: int(node.value))
_Rules.add_constructor(_TAG + "float", lambda _, node: float(node.value.replace(",", ".")))


class _Loader(_Rules, yaml.SafeLoader):
    def check_plain(self) -> Any:
        """Take `%5`, the Turkish way to write 5 %, as text, so that its key can say what to write."""
        return self.peek() == "%" or super().check_plain()


class _QuickLoader(_Rules, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    pass


def load_yaml(
    text: str, most_values: int = MOST_VALUES, *, tags: bool = True
) -> tuple[object, list[Message]]:
    """Return the text's values, and warnings about the way that they are typed."""
    lines = text.split("\n")
    tabbed = next((number for number, line in enumerate(lines, 1) if line.lstrip(" ")[:1] == "\t"), None)
    # Editors insert tabs, which YAML forbids. A job that is copied from a manual may keep its fence.
    text = "\n".join("" if _FENCE.fullmatch(line) else line.expandtabs(4) for line in lines)
    kind: Any = _QuickLoader if len(text) > _LONG else _Loader
    try:
        _check_size(yaml.parse(text, kind), most_values, tags)
        loader = kind(text)
        loader.warnings = []
        loader.stands_for = {name: key for key, name in re.findall(r"\b(\w{1,40}): \[?\$(\w+)", text)}
        return loader.get_single_data(), list(dict.fromkeys(loader.warnings))[:10]
    except yaml.MarkedYAMLError as error:
        raise BadInputError(_explained(error, tabbed)) from None
    except OverflowError:
        raise BadInputError(msg("an escape that starts with `\\U` names no character")) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise BadInputError(msg("it is not YAML or JSON: {error}", error=error)) from None


def _explained(error: yaml.MarkedYAMLError, tabbed: int | None) -> Message:
    common = (
        msg("mapping values are not allowed here"),
        msg("could not find expected ':'"),
        msg("found unexpected end of stream"),
    )
    problem, hint = next((each for each in common if each == error.problem), verbatim(error.problem)), None
    if "escape" in problem:
        hint = msg("write a Windows path with / or in single quotes")
    elif tabbed and re.search("block|mapping values", f"{error.context} {problem}"):
        hint = msg(
            "line {line} is indented with a tab, which counts as four spaces, so use spaces alone",
            line=tabbed,
        )
    if error.problem_mark:
        problem = msg("line {line}: {problem}", line=error.problem_mark.line + 1, problem=problem)
    return joined("; ", [problem, hint])


def plain_number(text: str) -> float | None:
    """Return the number that a job file would take this text for, if any."""
    tag = _Loader("").resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
    return float(text.replace(",", ".")) if tag in (_TAG + "int", _TAG + "float") else None


def _check_size(events: Iterator[yaml.Event], most_values: int, tags: bool) -> None:
    """Refuse a text that is too much work, or would unfold into more than it seems, before it is built."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int, int]] = []
    values = items = 0
    for event in events:
        items += 1
        if not tags and getattr(event, "tag", None):
            raise _fault(event, msg("a job file has no use for a tag, which starts with `!`"))
        if isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = size = 1 + len(event.value) // 100
            values += size
        elif isinstance(event, yaml.AliasEvent):
            values += sizes.get(event.anchor, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values, items))
            sizes[event.anchor] = most_values  # until it is closed, an alias to it would never end
            values, items = values + 1, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, items = opened.pop()
            sizes[anchor] = values - before
        if items > _MOST_ITEMS:
            raise _fault(
                event,
                msg(
                    "a list has over {most_items:,} values, which is more than any key takes",
                    most_items=_MOST_ITEMS,
                ),
            )
        if values > most_values:
            raise _fault(
                event,
                msg(
                    "with its aliases written out, it has over {most_values:,} values",
                    most_values=most_values,
                ),
            )
        if len(opened) > _DEEPEST:
            raise _fault(event, msg("it is nested over {deepest} deep", deepest=_DEEPEST))


def _doubts(key: str, node: yaml.Node) -> list[Message]:
    """Judge the numbers under a key by its quantity's range."""
    if (usual := plausible_range(key)) is None:
        return []
    if isinstance(node, yaml.MappingNode):
        return [
            each for name, end in node.value if name.value in ("min", "max") for each in _doubts(key, end)
        ]
    items = node.value if isinstance(node, yaml.SequenceNode) else [node]
    typed = (doubt_as_typed(key, item.value) for item in items if item.tag == _TAG + "float")
    tight = len(items) > 1 and all(_split_by_comma(*pair) for pair in pairwise(items))
    if not tight or usual.most > 500:
        return list(filter(None, typed))
    # A small quantity seldom takes whole values alone, and `[0,2,1,5]` is then 0.2 and 1.5.
    values = [int(item.value) for item in items]
    if values not in (sorted(values), sorted(values, reverse=True)):
        raise _decimal_comma(*items[:2])
    if len({later - one for one, later in pairwise(values)}) == 1 and (
        len(values) > 2 or values[1] == values[0] + 1 or key in _PAIRS
    ):
        return []
    listed = ",".join(item.value for item in items[:12])
    return [
        msg(
            "{key}: `[{listed}]` is read as {count} whole numbers; between brackets, a decimal needs a point",
            key=key,
            listed=listed,
            count=len(values),
        )
    ]


def _split_by_comma(left: yaml.Node, right: yaml.Node) -> bool:
    whole = left.tag == _TAG + "int" and right.tag == _TAG + "int"
    return bool(whole and right.start_mark.index == left.end_mark.index + 1)


def _fault(at: yaml.Node | yaml.Event, problem: Message) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=at.start_mark)  # type: ignore[arg-type]


def _decimal_comma(left: yaml.Node, right: yaml.Node) -> yaml.YAMLError:
    whole, part = left.value, right.value
    if len(part) == 3 and whole != "0":
        return _fault(
            left,
            msg(
                "`{whole},{part}` is ambiguous between brackets; write {whole}.{part} for one number, "
                "{whole}{part} if the comma parts thousands, or `{whole}, {part}` for two",
                whole=whole,
                part=part,
            ),
        )
    return _fault(
        left,
        msg(
            "`{whole},{part}` is ambiguous between brackets; write {whole}.{part} for one number, "
            "or `{whole}, {part}` for two",
            whole=whole,
            part=part,
        ),
    )
