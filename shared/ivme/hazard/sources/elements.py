"""NRML documents, read so that nothing in them is passed over unseen."""

import math
import re
from collections.abc import Collection
from functools import reduce
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from ivme.errors import InputError
from ivme.text import decode
from ivme_messages import joined, msg

_VERSION = re.compile(r"\{https?://openquake\.org/xmlns/nrml/([^}]*)\}")
_SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}"
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def number(text: str, what: str) -> float:
    """Return a finite number."""
    if not _NUMBER.fullmatch(text := text.strip()) or not math.isfinite(value := float(text)):
        fault = msg("{what} is {text!r}, which is not a number", what=what, text=text[:40])
        hint = msg("write it with a decimal point, and part numbers with spaces") if "," in text else None
        raise InputError(joined("; ", [fault, hint]))
    return value


class Node:
    """An element that remembers what was asked of it, so that `finish` can refuse the rest."""

    def __init__(self, element: Element) -> None:
        self.tag = element.tag.rpartition("}")[2]
        self._element = element
        self._attributes = {k: v for k, v in element.attrib.items() if not k.startswith(_SCHEMA_INSTANCE)}
        self._children: list[Node] | None = None
        self._taken = self._text_taken = False

    def _all(self) -> list["Node"]:
        if self._children is None:
            self._children = [Node(child) for child in self._element]
        return self._children

    def tags(self) -> set[str]:
        """Return the tags of the children, taking none."""
        return {child.tag for child in self._all()}

    def children(self, tags: Collection[str] | None = None) -> list["Node"]:
        """Take the children with any of these tags, or all."""
        found = [child for child in self._all() if tags is None or child.tag in tags]
        for child in found:
            child._taken = True
        return found

    def optional_child(self, *tags: str) -> "Node | None":
        """Take the child with one of these tags, if there is one."""
        found = self.children(tags)
        if len(found) > 1:
            raise InputError(
                msg(
                    "<{tag}> has both <{one}> and <{other}>; one is allowed",
                    tag=self.tag,
                    one=found[0].tag,
                    other=found[1].tag,
                )
            )
        return found[0] if found else None

    def child(self, *tags: str) -> "Node":
        """Take the one child with one of these tags."""
        if (found := self.optional_child(*tags)) is None:
            names = reduce(
                lambda one, other: msg("{one} or {other}", one=one, other=other), (f"<{tag}>" for tag in tags)
            )
            raise InputError(msg("<{tag}> lacks {names}", tag=self.tag, names=names))
        return found

    def optional(self, name: str) -> str | None:
        """Take an attribute, if it is there."""
        value = self._attributes.pop(name, None)
        return None if value is None else value.strip()

    def attribute(self, name: str) -> str:
        """Take an attribute."""
        if not (value := self.optional(name)):
            raise InputError(msg("<{tag}> lacks the attribute {name}", tag=self.tag, name=name))
        return value

    def value(self, name: str) -> float:
        """Take an attribute that is a number."""
        return number(self.attribute(name), msg("{name} of <{tag}>", name=name, tag=self.tag))

    def optional_value(self, name: str) -> float | None:
        """Take an attribute that is a number, if it is there."""
        return self.value(name) if name in self._attributes else None

    def only(self, name: str, *harmless: str) -> None:
        """Take an attribute, and refuse it unless it has one of these values."""
        if (value := self.optional(name)) is not None and value.lower() not in harmless:
            raise InputError(
                msg('{name}="{value}" in <{tag}> is not supported', name=name, value=value[:60], tag=self.tag)
            )

    def text(self) -> str:
        """Take the text."""
        self._text_taken = True
        return (self._element.text or "").strip()

    def number(self) -> float:
        """Take a text that is one number."""
        return number(self.text(), f"<{self.tag}>")

    def numbers(self) -> tuple[float, ...]:
        """Take a text that is a list of numbers."""
        what = msg("a value in <{tag}>", tag=self.tag)
        return tuple(number(word, what) for word in self.text().split())

    def finish(self) -> None:
        """Refuse whatever was not taken, here and below."""
        for name in self._attributes:
            raise InputError(
                msg("the attribute {name} of <{tag}> is not supported", name=name[:60], tag=self.tag)
            )
        loose = [child.tail for child in self._element] + [None if self._text_taken else self._element.text]
        for text in loose:
            if text and text.strip():
                raise InputError(
                    msg("<{tag}> holds the stray text {text!r}", tag=self.tag, text=text.strip()[:40])
                )
        for child in self._all():
            if not child._taken:
                raise InputError(
                    msg("<{tag}> in <{parent}> is not supported", tag=child.tag[:60], parent=self.tag)
                )
            child.finish()
        self._element.clear()  # A national model is large, and this frees each source once it is read.
        self._children = []


def document(data: bytes, tag: str) -> Node:
    """Return the one element under `<nrml>`, which must have this tag. Entities are refused."""
    if not (text := decode(data).lstrip()):
        raise InputError(msg("the file is empty"))
    try:
        root = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(msg("the XML has a DOCTYPE or declares entities, which is not allowed")) from None
    except ParseError as error:
        raise InputError(msg("not valid XML, or cut short ({error})", error=error)) from None
    if (version := _VERSION.match(root.tag)) and version[1] not in ("0.4", "0.5"):
        raise InputError(msg("NRML {version} is not supported; 0.4 and 0.5 are", version=version[1][:20]))
    node = Node(root)
    if node.tag != "nrml":
        raise InputError(msg("not an NRML file: it begins with <{tag}>, not <nrml>", tag=node.tag[:60]))
    found = node.children()
    if [child.tag for child in found] != [tag]:
        if not (held := ", ".join(f"<{child.tag[:60]}>" for child in found[:3])):
            raise InputError(msg("one <{tag}> is expected, but the file holds nothing", tag=tag))
        raise InputError(msg("one <{tag}> is expected, but the file holds {held}", tag=tag, held=held))
    return found[0]


def is_xml(data: bytes) -> bool:
    """Return whether a file begins as XML does, in any encoding."""
    return data[:400].lstrip(b"\0\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"<")
