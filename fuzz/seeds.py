#!/usr/bin/env python3
"""Writes seeds for each fuzz target to fuzz/corpus, from the project's own samples.

Usage: fuzz/seeds.py [MANIFEST...]

A manifest lists further schemas and documents, in the second and third of its tab-separated columns.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.parsers import expat

FUZZ = Path(__file__).resolve().parent
SAMPLES = FUZZ.parent / "tests/compatibility"
# In the order of src/samples.rs.
XML = ["host", "manual", "not-short", "page", "shop", "values"]
RANKED = ["find", "list", "not-find", "swap"]
SYMBOLS = [b"nil", b"a", b"b", b"g", b"f"]
READERS = ["dtd", "xsd", "rng", "rnc", "cddl", "timbuk", "rules"]
LONGEST = 4096

Seed = tuple[str, list[bytes]]


def events(document: bytes) -> bytes:
    """The script of calls.c that gives a document as events."""
    calls: list[str] = []

    def split(name: str) -> str:
        return name if "\n" in name else "\n" + name

    def start(name: str, attributes: dict[str, str]) -> None:
        calls.append("s" + split(name))
        calls.extend(f"a{split(key)}\n{value}" for key, value in attributes.items())

    parser = expat.ParserCreate(namespace_separator="\n")
    parser.StartNamespaceDeclHandler = lambda prefix, uri: calls.append(
        f"n{prefix or ''}\n{uri}"
    )
    parser.StartElementHandler = start
    parser.CharacterDataHandler = lambda text: calls.append("t" + text)
    parser.EndElementHandler = lambda _: calls.append("e")
    parser.Parse(document)
    return "\n".join([*calls, "z"]).encode()


def calls(image: int, format: int, script: bytes) -> Seed:
    return "calls", [bytes([image, format, 15]) + bytes(7) + script]


def sample_seeds(name: str) -> Iterator[Seed]:
    command, *cases = (SAMPLES / f"v1/{name}.cases").read_bytes().splitlines()
    source = SAMPLES / command.split()[3].decode()
    schema, image = source.read_bytes(), (SAMPLES / f"v1/{name}.tgi").read_bytes()
    number = (XML + RANKED).index(name)
    for document in (case.split(b" ", 1)[1] for case in cases):
        yield source.suffix[1:], [schema, document]
        yield "image", [image, document]
        if name in XML:
            yield "xml", [document, bytes([number])]
            yield "questions", [schema, document, schema]
            yield calls(number, 0, events(document))
            yield calls(number, 1, b"cgf" + document + b"\nz")
            continue
        names = [each for each in re.findall(rb"\w+", document) if each in SYMBOLS]
        binary = b"\x89TGB" + bytes(map(SYMBOLS.index, names))
        yield "term", [document, bytes([RANKED.index(name)])]
        yield "binary", [binary, bytes([RANKED.index(name)])]
        yield "image", [image, binary, b"\x01"]
        yield calls(number, 0, b"".join(b"y" + each + b"\n" for each in names) + b"z")
        yield calls(number, 2, b"cf" + document + b"\nz")


def manual_seeds() -> Iterator[Seed]:
    """The rules that the manual shows."""
    text = (FUZZ.parent / "docs/rules.md").read_bytes()
    for block in re.findall(rb"(?m)(?:^    .*\n)+", text):
        yield "rules", [block, b"f(a,b)" if b"alphabet" in block else b"<a><b/></a>"]
    for path in re.findall(rb"`(?:--\w+ ')?(/[^`']+)'?`", text):
        yield "rules", [b"forbid r: " + path.replace(b"\\|", b"|"), b"<a><b/></a>"]


def json_schema_seeds() -> Iterator[Seed]:
    """The schemas that the tests of JSON Schema spell out."""
    for path in (FUZZ.parent / "tests/json_schema").glob("*.rs"):
        for schema in re.findall(rb'"(\{\'[^"]*)"', path.read_bytes()):
            yield "json_schema", [schema.replace(b"'", b'"'), b'{"a": [1, "b", 1.0]}']


def cddl_seeds() -> Iterator[Seed]:
    """The schemas that the tests of CDDL spell out."""
    for path in (FUZZ.parent / "tests/cddl").glob("*.rs"):
        for schema in re.findall(rb'"(a = [^"]*)"', path.read_bytes()):
            yield "cddl", [schema.replace(b"\\n", b"\n"), b"\x82\x01\xa1\x01\x02"]


def listed_seeds(manifest: Path) -> Iterator[Seed]:
    for row in manifest.read_text().splitlines()[1:]:
        paths = [manifest.parent / name for name in row.split("\t")[1:3]]
        schema, document = (p.read_bytes() if p.is_file() else b"" for p in paths)
        if not schema:
            yield "xml", [document]
            yield "dtd", [document]
        elif paths[0].suffix == ".json":
            yield "json_schema", [schema, document]
        elif paths[0].suffix[1:] in READERS:
            yield paths[0].suffix[1:], [schema, document]
            yield "questions", [schema, document, schema]


def main() -> None:
    seeds = [seed for name in XML + RANKED for seed in sample_seeds(name)]
    seeds += manual_seeds()
    seeds += json_schema_seeds()
    seeds += cddl_seeds()
    seeds += (seed for path in sys.argv[1:] for seed in listed_seeds(Path(path)))
    for target, parts in seeds:
        seed = b"\n~~\n".join(parts)
        if len(seed) <= LONGEST or target == "image":
            folder = FUZZ / "corpus" / target
            folder.mkdir(parents=True, exist_ok=True)
            (folder / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


if __name__ == "__main__":
    main()
