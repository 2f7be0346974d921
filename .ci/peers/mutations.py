#!/usr/bin/env python3
"""Compares treegate with a peer on seeded mutations of valid documents.

Each valid document of the manifest is mutated by dropping, repeating, swapping or
renaming an element or an attribute, or by spoiling a value. The exit status is 1 if any
verdict differs, or if nothing was compared.
"""

import argparse
import random
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from peers import argument_parser, ask_peer, folder_for, run, valid_documents

START_TAG = re.compile(rb"""<([^\s/>]+)(?:[^>"']|"[^"]*"|'[^']*')*>""")
ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
EXTERNAL_ID = re.compile(rb"""\b(SYSTEM|PUBLIC)\s+["']""")
# Numbers and dates collapse white space (XML Schema Part 2, 4.3.6); xmllint may forget.
PEER_FAULT = re.compile(r": ' [^']* ' is not a valid value of the atomic type")
ODD_VALUES = (b"", b"x", b"a b", b"0", b"-1", b"1.5", b"361", b"4294967296", b"true")


@dataclass
class Element:
    """Where an element's parts lie in its document's bytes."""

    name: bytes
    start: int
    content_start: int
    content_end: int = 0
    end: int = 0
    next_sibling: "Element | None" = None
    children: list["Element"] = field(default_factory=list)


@dataclass
class Mutant:
    """A mutated document on disk, and how it came about."""

    path: Path
    story: str


class Document:
    """A document that is mutated as bytes, so that all else stays as it was written."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.by_name: dict[bytes, list[Element]] = defaultdict(list)
        self.top = Element(b"", 0, 0)
        self.open: list[Element | None] = [self.top]
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.Parse(text, True)

    def start(self, _name: str, _attributes: dict[str, str]) -> None:
        """Notes an element, unless it comes out of an entity."""
        tag = START_TAG.match(self.text, self.parser.CurrentByteIndex)
        parent = self.open[-1]
        if tag is None or parent is None:
            self.open.append(None)
            return
        element = Element(tag[1], tag.start(), tag.end())
        if parent.children:
            parent.children[-1].next_sibling = element
        parent.children.append(element)
        self.by_name[element.name].append(element)
        self.open.append(element)

    def end(self, _name: str) -> None:
        """Notes where the innermost element ends."""
        element = self.open.pop()
        if element is None:
            return
        if self.text.endswith(b"/>", 0, element.content_start):
            element.content_end = element.end = element.content_start
        else:
            element.content_end = self.parser.CurrentByteIndex
            element.end = self.text.index(b">", element.content_end) + 1

    def pick(self, rng: random.Random) -> Element:
        """Draws a name first, so that rare elements get their turn."""
        return rng.choice(self.by_name[rng.choice(list(self.by_name))])

    def attributes(self, element: Element) -> list[re.Match[bytes]]:
        """An element's attributes, without namespace declarations."""
        found = ATTRIBUTE.finditer(self.text, element.start, element.content_start)
        return [match for match in found if not match[1].startswith(b"xmlns")]

    def splice(self, start: int, end: int, replacement: bytes) -> bytes:
        """The document with one stretch replaced."""
        return self.text[:start] + replacement + self.text[end:]


def drop(document: Document, element: Element, rng: random.Random) -> bytes | None:
    """Removes the element, or one of its attributes."""
    attribute = rng.choice([None, *document.attributes(element)])
    if attribute:
        return document.splice(*attribute.span(), b"")
    if element is document.top.children[0]:
        return None
    return document.splice(element.start, element.end, b"")


def repeat(document: Document, element: Element, _rng: random.Random) -> bytes | None:
    """Writes the element twice."""
    if element is document.top.children[0]:
        return None
    copy = document.text[element.start : element.end]
    return document.splice(element.end, element.end, copy)


def swap(document: Document, element: Element, _rng: random.Random) -> bytes | None:
    """Exchanges the element with its next sibling of another name."""
    other = element.next_sibling
    while other and other.name == element.name:
        other = other.next_sibling
    if other is None:
        return None
    text = document.text
    first, second = text[element.start : element.end], text[other.start : other.end]
    between = text[element.end : other.start]
    return document.splice(element.start, other.end, second + between + first)


def rename(document: Document, element: Element, rng: random.Random) -> bytes | None:
    """Gives an attribute a new name, or the element a new or another element's name."""
    attributes = document.attributes(element)
    if attributes and rng.random() < 1 / 3:
        end = rng.choice(attributes).end(1)
        return document.splice(end, end, b"Z")
    prefix, colon, local = element.name.rpartition(b":")
    other = document.pick(rng).name.rpartition(b":")[2]
    name = prefix + colon + (local + b"Z" if other == local else other)
    rest = document.text[element.start + 1 + len(element.name) : element.content_end]
    end_tag = b"</" + name + b">" if element.end > element.content_end else b""
    return document.splice(element.start, element.end, b"<" + name + rest + end_tag)


def spoil(document: Document, element: Element, rng: random.Random) -> bytes | None:
    """Changes an attribute's value, or the text before the element's first child."""
    spans = [(a.start(2) + 1, a.end(2) - 1) for a in document.attributes(element)]
    if element.end > element.content_end:
        start = element.content_start
        spans.append((start, document.text.index(b"<", start)))
    if not spans:
        return None
    start, end = rng.choice(spans)
    old = document.text[start:end]
    near = (old + b"x", old + b"0", b"-" + old, old + old, b" " + old + b" ")
    return document.splice(start, end, rng.choice(near + ODD_VALUES))


MUTATIONS: tuple[Callable[[Document, Element, random.Random], bytes | None], ...] = (
    drop,
    repeat,
    swap,
    rename,
    spoil,
)


def mutate(document: Document, rng: random.Random) -> Iterator[tuple[str, bytes]]:
    """Yields mutants without end, each after a description."""
    while True:
        mutation, element = rng.choice(MUTATIONS), document.pick(rng)
        text = mutation(document, element, rng)
        if text is not None and text != document.text:
            line = document.text.count(b"\n", 0, element.start) + 1
            name = element.name.decode(errors="replace")
            yield f"{mutation.__name__} at <{name}>, line {line}", text


def write_mutants(
    schema: Path, sources: list[Path], folder: Path, options: argparse.Namespace
) -> list[Mutant]:
    """Writes the mutants of each document that is fit for them."""
    mutants: list[Mutant] = []
    for source in sources:
        text = source.read_bytes()
        document = Document(text) if len(text) <= options.max_size else None
        if document is None or not document.by_name:
            print(f"left out {source.name}: too large, or its markup is not ASCII")
            continue
        prolog = text[: document.top.children[0].start]
        if schema.suffix in (".rng", ".rnc") and EXTERNAL_ID.search(prolog):
            print(f"left out {source.name}: jing would fetch its external entities")
            continue
        stream = mutate(document, random.Random(f"{options.seed} {source.name}"))
        for _, (story, mutated) in zip(range(options.count), stream, strict=False):
            path = folder / f"{len(mutants)}.xml"
            path.write_bytes(mutated)
            mutants.append(Mutant(path, f"{source.name}: {story}"))
    return mutants


def compare(
    schema: Path, sources: list[Path], folder: Path, options: argparse.Namespace
) -> tuple[int, int]:
    """The number of mutants that both judged, and of those on which they differ."""
    mutants = write_mutants(schema, sources, folder, options)
    if not mutants:
        return 0, 0
    complaints = ask_peer(schema, [mutant.path for mutant in mutants], options.jing)
    if complaints is None:
        print(f"left out {schema.name}: the peer cannot judge by it")
        return 0, 0
    # A DTD is read anew with each document's internal subset; the others compile once.
    image = schema if schema.suffix == ".dtd" else folder / "schema.tgi"
    if image != schema:
        status, said = run(schema, options.treegate, "compile", schema, "-o", image)
        if status != 0:
            print(f"{schema.name} does not compile:\n{said}")
            return len(mutants), len(mutants)
    differences = 0
    for mutant in mutants:
        words = ("validate", "--schema", image, mutant.path)
        status, said = run(schema, options.treegate, *words)
        if status == 0 and PEER_FAULT.search(complaints.get(mutant.path, "")):
            print(f"the peer refuses white space around a value: {mutant.story}")
        elif status != int(mutant.path in complaints):
            differences += 1
            print(f"{mutant.path} ({mutant.story})")
            print(f"  treegate: status {status}", *said.splitlines()[:1])
            print(f"  peer: {complaints.get(mutant.path, 'valid')}")
    counts = f"{len(mutants)} mutants, {len(complaints)} invalid, {differences} differ"
    print(f"{schema.name}: {counts}")
    return len(mutants), differences


def parse_arguments() -> argparse.Namespace:
    """Reads the command line."""
    parser = argument_parser(__doc__)
    add = parser.add_argument
    add("--count", type=int, default=20, help="mutants of each document")
    add("--max-size", type=int, default=300_000, help="of a document, in bytes")
    return parser.parse_args()


def main() -> int:
    """Compares the verdicts for each schema in the manifest."""
    options = parse_arguments()
    total = differences = 0
    for schema, documents in valid_documents(options).items():
        with folder_for(schema, options) as folder:
            judged, differing = compare(schema, documents, folder, options)
        total += judged
        differences += differing
    print(
        f"{total - differences} of {total} verdicts agree, or are the peer's known fault"
    )
    return int(differences > 0 or total == 0)


if __name__ == "__main__":
    sys.exit(main())
