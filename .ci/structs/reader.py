"""Reads a document with Python's own parsers, and compares its values with those of treegate.

A value of treegate's must be the next of its name in the document, or else a default that the
schema's files spell out. A value of the document must have been found, if its struct has a field for it.
"""

import base64
import json
import re
import struct
from collections import Counter, deque
from dataclasses import dataclass, field
from math import isnan
from pathlib import Path
from xml.parsers import expat

from header import Compound, Constant, Single, Time, Value

# The names of fields that stand for no name of the document.
OWN_VALUE = {"value", "items", "item"}
TIME = re.compile(
    r"(?:(-?\d{4,})(?:-(\d\d)(?:-(\d\d))?)?)?T?(?:(\d\d):(\d\d):(\d\d)(?:\.(\d+))?)?"
    r"(Z|([+-])(\d\d):(\d\d))?"
)
DEFAULT = re.compile(
    r"""(?:(?:default|fixed|defaultValue)"?\s*[=:]\s*|[)A-Z]\s+)(?:"([^"]*)"|'([^']*)'|([-\w.]+))"""
)


class Mismatch(Exception):
    """The two readers disagree."""


@dataclass
class Node:
    """An element, an attribute or a member. An array is as many nodes as it has items."""

    name: str
    text: str = ""
    children: list["Node"] = field(default_factory=list)
    namespace: str = ""

    def values(self) -> int:
        """How many texts it holds, with those of its descendants."""
        own = bool(self.text.strip()) or not self.children
        return own + sum(child.values() for child in self.children)


def read_xml(path: Path) -> Node:
    """The document node. Attributes come first, and their names begin with `@`."""
    nodes = [Node("")]

    def start(name: str, attributes: dict[str, str]) -> None:
        namespace, _, local = name.rpartition(" ")
        node = Node(local, namespace=namespace)
        for key, value in attributes.items():
            if "XMLSchema-instance " not in key or key.endswith(" nil"):
                node.children.append(Node("@" + key.split(" ")[-1], value))
        nodes[-1].children.append(node)
        nodes.append(node)

    def text(piece: str) -> None:
        nodes[-1].text += piece

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EndElementHandler = lambda _: nodes.pop()
    parser.Parse(path.read_bytes(), True)
    return nodes[0]


def nodes_of(name: str, item: object) -> list[Node]:
    """The nodes for a value of JSON or CBOR."""
    if isinstance(item, list):
        return [node for it in item for node in nodes_of(name, it)]
    if isinstance(item, dict):
        return [Node(name, "", [it for key in item for it in nodes_of(key, item[key])])]
    if isinstance(item, bytes):
        return [Node(name, item.hex())]
    return [Node(name, item if isinstance(item, str) else json.dumps(item))]


def read(path: Path) -> Node:
    """The document node of XML or JSON."""
    if path.suffix == ".json":
        return Node("", "", nodes_of("", json.loads(path.read_bytes())))
    return read_xml(path)


def defaults(schema: Path) -> set[str]:
    """Whatever looks like a default in the files beside a schema."""
    files = [it for it in schema.parent.iterdir() if it.suffix == schema.suffix]
    found = (DEFAULT.findall(it.read_text(errors="replace")) for it in files)
    # That of `xsi:nil` is in no file.
    return {"false"} | {"".join(groups) for matches in found for groups in matches}


def plain(name: str) -> str:
    """What a name and the identifier for it have in common."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


def is_named(identifier: str, name: str) -> bool:
    """Whether `identifier` could have been made from `name`, perhaps to avoid another."""
    stem = re.sub(r"(_attribute|_attr|_\d+)$", "", identifier.lower())
    signs = r"^n(?=\d)|plus|minus|star|percent|less|greater|empty|xml(?=_)"
    spellings = [re.sub(signs, "", it) for it in (identifier.lower(), stem)]
    return plain(name) in map(plain, [identifier, stem, *spellings])


def time(text: str) -> Time | None:
    """The parts of a date or a time."""
    if not (match := TIME.fullmatch(text)):
        return None
    year, month, day, hour, minute, second = (int(it or 0) for it in match.groups()[:6])
    offset = (
        int(f"{match[9]}1") * (int(match[10]) * 60 + int(match[11])) if match[9] else 0
    )
    fraction = int((match[7] or "").ljust(9, "0")[:9])
    return Time(
        year, month, day, hour, minute, second, bool(match[8]), offset, fraction
    )


def is_value_of(value: Value, text: str) -> bool:
    """Whether `text` reads as the scalar `value`."""
    collapsed = " ".join(re.findall(r"[^ \t\r\n]+", text))
    try:
        match value:
            case None:
                return True
            case bool():
                return collapsed in (("true", "1") if value else ("false", "0"))
            case int():
                return value == (float(text) if "." in text else int(text))
            case Single():
                return struct.pack("f", value) == struct.pack("f", float(text))
            case float():
                return value == float(text) or isnan(value) and collapsed == "NaN"
            case Time():
                return value == time(collapsed)
            case Constant(names):
                return any(is_named(name, collapsed) for name in names)
            case bytes():
                return value.hex() == collapsed.lower() or value == base64.b64decode(
                    text
                )
            case _:
                return value in (text, collapsed, re.sub(r"[\t\r\n]", " ", text))
    except ValueError:
        return False


@dataclass
class Comparison:
    """Counts the values that were `equal`, those that were a `default`, and those `left` out."""

    defaults: set[str]
    counts: Counter[str] = field(default_factory=Counter)

    def compare(self, value: Value, node: Node) -> None:
        """Raises `Mismatch` unless `value` is that of `node`."""
        if not isinstance(value, Compound):
            self.scalar(value, node.text, node.name)
            self.counts["left"] += sum(child.values() for child in node.children)
            return
        waiting: dict[str, deque[Node]] = {}
        for child in node.children:
            waiting.setdefault(child.name, deque()).append(child)
        self.take(value, node, waiting, deque(node.text.split()))
        for name, children in waiting.items():
            # A wildcard may admit the same name in another namespace.
            is_own = any(it.namespace in ("", node.namespace) for it in children)
            if is_own and any(is_named(it, name) for it in value.room):
                raise Mismatch(f"`{name}` in `{node.name}` was lost")
            self.counts["left"] += sum(child.values() for child in children)

    def scalar(self, value: Value, text: str, name: str) -> None:
        """An empty element may have a default."""
        if is_value_of(value, text):
            self.counts["equal"] += value is not None
        elif not text and any(is_value_of(value, it) for it in self.defaults):
            self.counts["default"] += 1
        else:
            raise Mismatch(f"`{name}` is {text[:80]!r}, not {str(value)[:80]}")

    def take(
        self,
        values: Compound,
        node: Node,
        waiting: dict[str, deque[Node]],
        words: deque[str],
    ) -> None:
        """Finds `values` among the children that are `waiting`, or in the node's own text."""
        for name, value in values.values:
            queues = [it for key, it in waiting.items() if it and is_named(name, key)]
            fault = self.take_child(value, queues, waiting)
            if queues and fault is None:
                continue
            if isinstance(value, Compound) and (
                not queues or self.is_group(value, waiting)
            ):
                try:
                    self.take(value, node, waiting, words)
                except Mismatch as mismatch:
                    raise fault or mismatch from None
            elif fault:
                raise fault
            elif value is not None and words and is_value_of(value, words[0]):
                self.scalar(value, words.popleft(), name)
            else:
                is_own = plain(name) in OWN_VALUE | {plain(node.name)}
                self.scalar(
                    value,
                    node.text if is_own and is_value_of(value, node.text) else "",
                    name,
                )

    def take_child(
        self, value: Value, queues: list[deque[Node]], waiting: dict[str, deque[Node]]
    ) -> Mismatch | None:
        """Takes `value` for the next child in one of `queues`, or tells why it is none."""
        fault = None
        for queue in queues:
            trial = Comparison(self.defaults)
            try:
                if isinstance(value, (int, float, str, Constant)) and self.is_word(
                    value, queue[0]
                ):
                    queue[0] = Node(queue[0].name, queue[0].text.split(maxsplit=1)[1])
                    self.counts["equal"] += 1
                    return None
                trial.compare(value, queue[0])
            except Mismatch as mismatch:
                fault = fault or mismatch
                continue
            self.counts += trial.counts
            queue.popleft()
            return None
        return fault

    @staticmethod
    def is_word(value: Value, node: Node) -> bool:
        """Whether `value` is the first of several words in a list."""
        words = node.text.split()
        return (
            len(words) > 1
            and not is_value_of(value, node.text)
            and is_value_of(value, words[0])
        )

    @staticmethod
    def is_group(value: Compound, waiting: dict[str, deque[Node]]) -> bool:
        """Whether `value` may be a choice or a sequence that is named after its first member."""
        return any(
            is_named(name, key) for name, _ in value.values[:1] for key in waiting
        )
